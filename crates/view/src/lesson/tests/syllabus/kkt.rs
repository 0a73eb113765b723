//! The claims of the lesson on cones and the KKT conditions.

use super::super::*;

const INSIDE: &str = "The pull lies in the cone of gradients";
const OUTSIDE: &str = "The pull lies outside the cone of gradients";

#[test]
fn kkt() {
    check("kkt", &[corner, signs, four_conditions, cusp, exercises]);
}

/// What the picture says of itself in this state.
fn picture(page: &Page, state: &PageState) -> String {
    let solved = Solved::new(state, false, Detail::Full).unwrap();
    let (mut renderer, view) = solved.view(&page.screen, [400.0; 2]);
    renderer.describe(&view, &[])
}

fn answer(page: &Page) -> &PageState {
    page.screen.reveal.as_ref().unwrap()
}

/// The cost and the two inequalities, as a function of the point.
fn values(state: &PageState) -> impl FnMut(&[f64]) -> [f64; 3] + use<> {
    let mut problem = open(state).problem();
    move |p| {
        let mut g = [0.0; 2];
        [problem.evaluate(p, &mut g, &mut []), g[0], g[1]]
    }
}

/// The point of the sphere at a small distance from (1, 0, 0), so many degrees anticlockwise from east.
fn beside_corner(degrees: f64) -> [f64; 3] {
    let (t, (sin, cos)) = (1e-4_f64, degrees.to_radians().sin_cos());
    [t.cos(), t.sin() * cos, t.sin() * sin]
}

fn corner(page: &Page) {
    let state = |wedge: f64, angle: f64| {
        let change = format!("sliders = {{ wedge = {wedge}, angle = {angle} }}");
        adjusted(&page.screen, &change)
    };
    // The costs of the feasible points on a small circle round the corner, one for each degree.
    let costs = |wedge: f64, angle: f64| -> Vec<f64> {
        let mut at = values(&state(wedge, angle));
        let circle = (0..360).map(|degrees| at(&beside_corner(degrees.into())));
        let feasible = circle.filter(|[_, a, b]| a.max(*b) <= 1e-15);
        feasible.map(|[cost, ..]| cost).collect()
    };
    let held = |wedge: f64| {
        let angles = (18..66).map(|step| 5.0 * f64::from(step) + 2.5);
        let holds = |&angle: &f64| costs(wedge, angle).iter().all(|&cost| cost > -1.0);
        5.0 * angles.filter(holds).count() as f64
    };
    let [wide, narrow] = page.quote("from 45° to 20°");
    page.says(
        "a wedge of the globe",
        page.slider_for("", "wedge") == wide && costs(narrow, 200.0).len() as f64 == narrow + 1.0,
    );
    page.gives("Through 160°, up from 135°", &[held(narrow), held(wide)]);
    for (angle, finding) in [
        (narrow + 88.0, OUTSIDE),
        (narrow + 92.0, INSIDE),
        (268.0, INSIDE),
        (272.0, OUTSIDE),
    ] {
        page.says(
            "whose edges are at right angles to the wedge's",
            picture(page, &state(narrow, angle)).contains(finding),
        );
    }
}

fn signs(page: &Page) {
    // Cramer's rule, with difference quotients to the east and to the north.
    let mut at = values(&page.screen.setup);
    let [[f, a, b], [g, c, d]] = [0.0, 90.0].map(|degrees| {
        let [ahead, behind] = [degrees, degrees + 180.0].map(|way| at(&beside_corner(way)));
        [0, 1, 2].map(|i| ahead[i] - behind[i])
    });
    let weights = [b * g - d * f, c * f - a * g].map(|x| x / (a * d - b * c));
    page.gives("μ₁ = 0.37 and μ₂ = −0.5", &weights);
    page.says(
        "opens with the pull outside",
        picture(page, &page.screen.setup).contains(OUTSIDE),
    );
    let [run, _] = page.revealed();
    let end = run.last();
    page.says("It lets go of g₂", converged(&run) && end.g[1] < -0.4);
    page.says(
        "Sliding along g₁ = 0 is feasible and leads downhill",
        end.g[0].abs() < 1e-5 && (end.cost + 1.25_f64.sqrt()).abs() < 1e-5,
    );
    page.says(
        "until the pull lies on the ray",
        picture(page, answer(page)).contains(INSIDE),
    );
}

fn four_conditions(page: &Page) {
    let origin = page.values_at(&[0.0, 0.0]);
    page.gives("f = (x − 2)² + y²", &[origin[0].sqrt()]);
    page.gives("g = x² + y² − 1", &[-origin[1]]);
    // Which conditions fail. The table must show the same residuals.
    let broken = |[place, mu]: [f64; 2]| -> Vec<usize> {
        let [left, here, right] = [-0.5, 0.0, 0.5].map(|dx| page.values_at(&[place + dx, 0.0]));
        let slope = right[0] - left[0] + mu * (right[1] - left[1]);
        let g = here[1];
        let change = format!("sliders = {{ place = {place}, mu = {mu} }}");
        let state = adjusted(&page.screen, &change);
        let solved = Solved::new(&state, false, Detail::Full).unwrap();
        let table = solved.texts(&page.screen.values).into_iter();
        let number = |text: Result<String, String>| text.unwrap().replace('−', "-").parse();
        let table: Vec<f64> = table.map(|text| number(text).unwrap()).collect();
        page.says("needs now", near(&table, &[slope, g, mu, mu * g], 1e-9));
        page.says(
            "You choose a point",
            solved.runs[0].history[0].point == [place, 0.0],
        );
        let fails = [slope != 0.0, g > 0.0, mu < 0.0, mu * g != 0.0];
        (0..4).filter(|&i| fails[i]).collect()
    };
    let opening = ["place", "mu"].map(|name| page.slider_for("", name));
    page.says("At first all four hold", broken(opening).is_empty());
    page.gives(
        "dual feasibility μ ≥ 0 1",
        &[0.0, page.runs()[0].last().mu[0]],
    );
    for (condition, phrase) in [
        "(1, 0) breaks stationarity",
        "(2, 0) breaks primal feasibility",
        "(−1, −3), shown here, breaks dual feasibility",
        "(0.5, 3) breaks complementarity",
    ]
    .into_iter()
    .enumerate()
    {
        page.says(phrase, broken(page.quote(phrase)) == [condition]);
    }
    let [run, _] = page.revealed();
    let cost_on_rim = |k: i32| {
        let (y, x) = f64::from(k).to_radians().sin_cos();
        page.values_at(&[x, y])[0]
    };
    page.says(
        "the worst feasible point",
        (0..360)
            .step_by(15)
            .all(|k| cost_on_rim(k) <= run.history[0].cost + 1e-12),
    );
}

fn cusp(page: &Page) {
    let mut at = values(answer(page));
    let grid = (-40..=40).flat_map(|i| (-40..=40).map(move |j| [i, j]));
    let feasible: Vec<[f64; 2]> = grid
        .map(|[i, j]| [f64::from(i) * 1e-3, f64::from(j) * 1e-5])
        .filter(|p| at(p)[1..].iter().all(|&g| g <= 0.0))
        .collect();
    page.says(
        "the tangent cone is only the ray to the right",
        feasible.len() > 41 && feasible.iter().all(|[x, y]| y.abs() <= 2e-3 * x),
    );
    page.says(
        "The origin is still the minimiser",
        feasible.iter().all(|p| at(p)[0] >= 0.0) && at(&[0.0, 0.0]) == [0.0; 3],
    );
    let [east, north] = [[1e-6, 0.0], [0.0, 1e-6]].map(|p| at(&p).map(|value| value / 1e-6));
    page.says(
        "It jumps to the whole x-axis",
        near(&east, &[1.0, 0.0, 0.0], 1e-9),
    );
    page.says(
        "The gradients are now opposite",
        near(&north, &[0.0, -1.0, 1.0], 1e-9),
    );
    let nearly = adjusted(&page.screen, "sliders = { opening = 0.05 }");
    page.says(
        "misses the pull",
        picture(page, &nearly).contains(INSIDE) && picture(page, answer(page)).contains(OUTSIDE),
    );
}

fn exercises(page: &Page) {
    page.computes("weights", "slope", 2, |s| 1.0 + 3.0 / s, |s| 3.0 / s);
    let [run, _] = page.with_slider("slope", 1.5);
    page.says("What is μ₁?", near(&run.last().mu, &[3.0, 2.0], 1e-3));
    // (0, 1) + μ₁(0, −1) + μ₂(0, 1) is zero whenever μ₁ = 1 + μ₂.
    page.chooses("cusp", "and yet there are multipliers");
    // The gradient of y² is zero on the axis, and so rules out no direction.
    page.chooses("squared", "The tangent cone is the axis");
}
