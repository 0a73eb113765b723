//! The lesson on modelling, against spherical trigonometry and searches that use no solver.

use std::sync::Arc;

use crate::lesson::tests::*;

type Place = [f64; 3];

/// The point at this latitude and longitude, in degrees.
fn place(latitude: f64, longitude: f64) -> Place {
    let (up, round) = (latitude.to_radians(), longitude.to_radians());
    [up.cos() * round.cos(), up.cos() * round.sin(), up.sin()]
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn degrees(a: &[f64], b: &[f64]) -> f64 {
    dot(a, b).clamp(-1.0, 1.0).acos().to_degrees()
}

fn longitude(p: &[f64]) -> f64 {
    p[1].atan2(p[0]).to_degrees()
}

fn islands() -> [Place; 3] {
    [place(20.0, 150.0), place(-20.0, 150.0), place(0.0, -130.0)]
}

fn flights(p: &[f64]) -> [f64; 3] {
    islands().map(|island| degrees(p, &island))
}

fn longest(p: &[f64]) -> f64 {
    flights(p).into_iter().fold(0.0, f64::max)
}

/// The point of least cost on a grid of the whole sphere, which is then refined about that point.
fn search(cost: impl Fn(&[f64]) -> f64) -> Place {
    let mut best = [0.0, 0.0];
    for step in [1.0, 0.02] {
        let offsets = || (-180..=180).map(|i| f64::from(i) * step);
        let grid =
            offsets().flat_map(|up| offsets().map(move |round| [best[0] + up, best[1] + round]));
        let costs = grid.map(|at| (cost(&place(at[0], at[1])), at));
        best = costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
    }
    place(best[0], best[1])
}

/// The page's problem file after an edit.
fn text_with(page: &Page, old: &str, new: &str) -> String {
    let text = &page.screen.setup.document.text;
    assert!(text.contains(old), "{old}");
    text.replace(old, new)
}

/// Where the run ends after an edit. It must converge.
fn end_after(page: &Page, old: &str, new: &str) -> Vec<f64> {
    let mut lab = page.screen.setup.clone();
    Arc::make_mut(&mut lab.document).text = text_with(page, old, new);
    let [run, _] = solve(&lab);
    assert!(converged(&run), "{new}");
    run.last().point.clone()
}

fn end(page: &Page) -> Vec<f64> {
    end_after(page, "", "")
}

/// The point of the equator that is equally far from the islands: cos 20° cos t = cos(80° − t).
fn circumcentre() -> Place {
    let (half, across) = (20f64.to_radians(), 80f64.to_radians());
    let t = ((half.cos() - across.cos()) / across.sin()).atan();
    place(0.0, 150.0 + t.to_degrees())
}

fn mean() -> Place {
    search(|p| dot(&flights(p), &flights(p)))
}

fn unknown(page: &Page) {
    let [east, aside] = page.quote("longitude 150° east, 20° north and south");
    let [west] = page.quote("on the equator at 130° west");
    let told = [place(aside, east), place(-aside, east), place(0.0, -west)];
    let p = place(10.0, 30.0);
    let squares = told.map(|island| degrees(&p, &island).to_radians().powi(2));
    page.says(
        "the least sum of squared distances",
        told == islands() && near(&page.values_at(&p), &[squares.iter().sum()], 1e-12),
    );
    let average = (2.0 * east - west) / 3.0;
    page.gives(
        "longitudes 150, 150 and −130, and says 57° east",
        &[east, east, -west, average],
    );
    let mean = mean();
    page.says(
        "On the equator",
        mean[2].abs() < 1e-3 && near(&end(page), &mean, 1e-3),
    );
    page.gives(
        "at 177° east, which is 121° from",
        &[longitude(&mean), degrees(&mean, &place(0.0, average))],
    );
}

fn wanted(page: &Page) {
    let [a, b, c] = flights(&mean());
    page.gives(
        "has to fly 53°, while that of A and B flies 33°",
        &[c, a.max(b)],
    );
    let (cost, centre) = ("max(dist(p, A), dist(p, B), dist(p, C))", circumcentre());
    page.says(cost, near(&end(page), &centre, 1e-4));
    page.gives("To 172° west", &[-longitude(&centre)]);
    for flight in flights(&centre) {
        page.gives("all three flights are 42° long", &[flight]);
    }
    page.says(
        "No move shortens them all",
        longest(&search(longest)) >= longest(&centre),
    );

    // In the right triangle between A, the equator and Fermat's point, tan 60° = tan 20° / sin t.
    let t = (20f64.to_radians().tan() / 3f64.sqrt()).asin();
    let (sum, fermat) = (
        "dist(p, A) + dist(p, B) + dist(p, C)",
        place(0.0, 150.0 + t.to_degrees()),
    );
    let searched = search(|p| flights(p).iter().sum());
    page.says(
        sum,
        near(&end_after(page, cost, sum), &fermat, 1e-4) && near(&searched, &fermat, 1e-3),
    );
    page.gives("moves to 162° east", &[longitude(&fermat)]);
    page.gives("C is 68° away", &[flights(&fermat)[2]]);
    let routes = islands().map(|island| {
        let along = dot(&island, &fermat);
        [0, 1, 2].map(|i| (island[i] - along * fermat[i]) / (1.0 - along * along).sqrt())
    });
    for i in 0..3 {
        page.gives(
            "routes meet at 120°",
            &[degrees(&routes[i], &routes[(i + 1) % 3])],
        );
    }
}

fn forbidden(page: &Page) {
    let (volcano, [radius]) = (place(5.0, -172.0), page.quote("at least 20° from it"));
    let p = place(10.0, 30.0);
    page.says(
        "dist(p, V) >= 20*deg",
        near(
            &page.values_at(&p)[1..],
            &[(radius - degrees(&p, &volcano)).to_radians()],
            1e-12,
        ),
    );
    // The edge of the zone, by the bearing from the volcano.
    let (north, east) = (place(95.0, -172.0), place(0.0, -82.0));
    let edge = |step: i32| {
        let ((across, up), (out, within)) = (
            (f64::from(step) / 100.0).to_radians().sin_cos(),
            radius.to_radians().sin_cos(),
        );
        [0, 1, 2].map(|i| within * volcano[i] + out * (up * north[i] + across * east[i]))
    };
    let is_dip = |&step: &i32| {
        [-1, 1]
            .iter()
            .all(|side| longest(&edge(step)) < longest(&edge(step + side)))
    };
    let mut dips: Vec<Place> = (0..36_000).filter(is_dip).map(edge).collect();
    dips.sort_by(|a, b| longest(a).total_cmp(&longest(b)));
    let (south, north) = (dips[0], dips[1]);
    let best = search(|p| match degrees(p, &volcano) >= radius {
        true => longest(p),
        false => f64::INFINITY,
    });
    page.says(
        "On the edge of the zone, south of the volcano",
        south[2] < volcano[2] && near(&end(page), &south, 1e-3) && near(&best, &south, 2e-3),
    );
    page.gives(
        "grown from 42° to 48°",
        &[longest(&circumcentre()), longest(&south)],
    );
    let around = (0..360).map(|bearing| {
        let (across, up) = f64::from(bearing).to_radians().sin_cos();
        place(
            north[2].asin().to_degrees() + up,
            longitude(&north) + across,
        )
    });
    let mut feasible = around.filter(|p| degrees(p, &volcano) >= radius);
    page.says(
        "The northern edge has another local minimiser",
        north[2] > volcano[2] && feasible.all(|p| longest(&p) > longest(&north)),
    );
    page.gives("minimiser, at 53°", &[longest(&north)]);
    let slip = end_after(page, ">=", "<=");
    page.says(
        "The run converges again",
        near(&slip, &circumcentre(), 1e-4),
    );
    page.gives("only 5° from the volcano", &[degrees(&slip, &volcano)]);
}

/// The exercise takes each of the `right` models, which end at `answer`, and none of the `wrong` ones.
fn judges(
    page: &Page,
    id: &str,
    placeholder: &str,
    answer: Place,
    right: &[[&str; 2]],
    wrong: &[[&str; 2]],
) {
    let model = |[cost, constraints]: &[&str; 2]| format!("{cost}\nsubject_to = [{constraints}]");
    let file = |lines| json!({ "problem": text_with(page, placeholder, &model(lines)) });
    for lines in right {
        assert!(
            near(&end_after(page, placeholder, &model(lines)), &answer, 1e-4),
            "{lines:?}"
        );
        page.accepts(id, |_| file(lines));
    }
    page.refuses(
        id,
        |_| json!({ "problem": page.screen.setup.document.text }),
    );
    for lines in wrong {
        page.refuses(id, |_| file(lines));
    }
}

fn telescope(page: &Page) {
    let ([sun], [haze]) = (
        page.quote("at least 40° away"),
        page.quote("at least 25° above"),
    );
    let (x, z) = (sun.to_radians().cos(), haze.to_radians().sin());
    let corner = [x, (1.0 - x * x - z * z).sqrt(), z];
    let best = search(|p| match p[0] <= x && p[2] >= z {
        true => -dot(p, &[6.0, 2.0, 1.0]),
        false => f64::INFINITY,
    });
    assert!(near(&best, &corner, 2e-3));
    let (near_comet, both) = (
        "minimize = 'dist(p, comet)'",
        "'dist(p, sun) >= 40*deg', 'z >= sin(25*deg)'",
    );
    judges(
        page,
        "telescope",
        "minimize = \"-z\"\nsubject_to = []",
        corner,
        &[
            [near_comet, both],
            [
                "maximize = 'dot(p, comet)'",
                "'dot(p, sun) <= cos(40*deg)', 'dist(p, up) <= 65*deg'",
            ],
        ],
        &[
            [near_comet, ""],
            [near_comet, "'dist(p, sun) >= 40*deg'"],
            [near_comet, "'z >= sin(25*deg)'"],
            [
                near_comet,
                "'dot(p, sun) >= cos(40*deg)', 'z >= sin(25*deg)'",
            ],
            [near_comet, "'dist(p, sun) >= 40*deg', 'z >= 25*deg'"],
            [near_comet, "'dist(p, sun) >= 40', 'z >= sin(25*deg)'"],
            ["minimize = 'dot(p, comet)'", both],
            ["minimize = '0'", both],
        ],
    );
    page.chooses("attitude", "rotations(3)");
}

fn panel(page: &Page) {
    let [tilt] = page.quote("at least 60° from lying flat");
    let suns = [
        [0.0, -0.8, 0.6],
        [0.6, 0.0, 0.8],
        [2.0, 2.0, 1.0].map(|x| x / 3.0),
    ];
    let best = search(|p| match p[2] <= tilt.to_radians().cos() {
        true => suns.iter().map(|sun| -dot(p, sun)).fold(f64::MIN, f64::max),
        false => f64::INFINITY,
    });
    // At z = 1/2 the morning and the evening give the same power where x = 0.2 − 2.2y, and x² + y² = 3/4.
    let y = (0.88 - (0.88f64.powi(2) + 4.0 * 5.84 * 0.71).sqrt()) / (2.0 * 5.84);
    let answer = [0.2 - 2.2 * y, y, 0.5];
    assert!(near(&best, &answer, 2e-3));
    let (weakest, snow) = (
        "maximize = 'min(dot(p, morning), dot(p, noon), dot(p, evening))'",
        "'z <= cos(60*deg)'",
    );
    judges(
        page,
        "panel",
        "minimize = \"-z\"",
        answer,
        &[
            [weakest, snow],
            [
                "minimize = 'max(dist(p, morning), dist(p, noon), dist(p, evening))'",
                "'dist(p, [0, 0, 1]) >= 60*deg'",
            ],
        ],
        &[
            [weakest, ""],
            [weakest, "'z >= cos(60*deg)'"],
            [weakest, "'z <= sin(60*deg)'"],
            ["maximize = 'dot(p, morning + noon + evening)'", snow],
            ["maximize = 'dot(p, noon)'", snow],
            ["minimize = '0'", snow],
        ],
    );
}

#[test]
fn modelling() {
    check("modelling", &[unknown, wanted, forbidden, telescope, panel]);
}
