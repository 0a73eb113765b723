//! The claims of the lesson on duality.

use super::super::*;

#[test]
fn duality() {
    check("duality", &[lower_bound, gap, closing, ascent, exercises]);
}

/// The least value of a cost that is −4x plus a function of z, and its z, by brute force on the meridian y = 0.
fn least(of_z: impl Fn(f64) -> f64) -> [f64; 2] {
    let heights = (-10_000..=10_000).map(|i| f64::from(i) / 1e4);
    let values = heights.map(|z| [of_z(z) - 4.0 * (1.0 - z * z).sqrt(), z]);
    values.min_by(|a, b| a[0].total_cmp(&b[0])).unwrap()
}

/// The augmented dual function of 3z − 4x − 4z² under z = 0, and the z of its minimiser.
fn dual(lambda: f64, rho: f64) -> [f64; 2] {
    least(|z| (3.0 + lambda) * z + (rho / 2.0 - 4.0) * z * z)
}

/// Where the best of the page's starts ends with these sliders.
fn end(page: &Page, sliders: &str) -> Iteration {
    let state = adjusted(&page.screen, &format!("sliders = {{ {sliders} }}"));
    let solved = Solved::new(&state, false, Detail::Last).unwrap();
    solved.runs[0].last().clone()
}

/// ALM on the constrained problem, which the page of exercises poses.
fn alm(page: &Page, rho: f64) -> Run {
    let change = format!("sliders = {{ a = 4 }}\nsettings = {{ rho = {rho} }}");
    let [run, _] = solve(&adjusted(page.lesson.screens.last().unwrap(), &change));
    run
}

fn peak(curve: &[[f64; 2]]) -> [f64; 2] {
    *curve.iter().max_by(|a, b| a[1].total_cmp(&b[1])).unwrap()
}

fn follows(curve: &[[f64; 2]], q: impl Fn(f64) -> f64) -> bool {
    curve.len() > 40 && curve.iter().all(|&[at, y]| (y - q(at)).abs() < 1e-5)
}

fn lower_bound(page: &Page) {
    let [x, _, z] = page.slopes();
    page.gives("f = 3z − 4x", &[z, -x]);
    let q = |mu: f64| 0.6 * mu - (3.0 - mu).hypot(4.0);
    let [level] = page.quote("g = 0.6 − z");
    let primal = page.values_at(&[0.8, 0.0, level])[0];
    page.gives("its least cost, −1.4", &[primal]);
    page.gives("At μ = 0, q is −5", &[0.0, page.runs()[0].last().cost]);

    let diagram = page.answer_diagram(Layer::Trace);
    let traced = curve(&diagram, "dual");
    page.says("The trace draws q", follows(&traced, q));
    page.says(
        "under the line “primal”",
        follows(&curve(&diagram, "primal"), |_| primal) && peak(&traced)[1] <= primal + 1e-9,
    );
    let is_concave = |y: &[[f64; 2]]| y[0][1] + y[2][1] < 2.0 * y[1][1];
    page.says("It is concave", traced.windows(3).all(is_concave));
    let g = level - end(page, "\"μ\" = 2").point[2];
    page.says(
        "its slope is g at the minimiser",
        ((q(2.001) - q(1.999)) / 0.002 - g).abs() < 1e-4,
    );
    let [mu] = page.quote("the Lagrange multiplier μ = 6");
    let top = end(page, &format!("\"μ\" = {mu}"));
    page.says(
        "the peak touches the line",
        near(&[top.cost, top.point[2]], &[primal, level], 1e-5),
    );
}

fn gap(page: &Page) {
    let [a, b, c] = page.quote("f = 3z − 4x − 4z²");
    let solved = alm(page, 30.0);
    let solution = solved.last();
    page.gives("solution is (1, 0, 0)", &solution.point);
    page.gives(
        "the primal value −4 and the multiplier λ = −3",
        &[solution.cost, solution.lambda[0]],
    );

    let traced = curve(&page.answer_diagram(Layer::Trace), "dual");
    page.says(
        "needs the global minimum",
        follows(&traced, |at| least(|z| (a + at) * z - c * z * z)[0]),
    );
    let [lambda, top] = peak(&traced);
    page.gives("past −3", &[lambda]);
    page.gives("in a corner, at −5", &[top]);
    page.gives("the primal value by 1", &[solution.cost - top]);
    let sides = ["-2.999", "-3.001"].map(|at| end(page, &format!("\"λ\" = {at}")).point[2]);
    page.gives("from z = −0.866 to 0.866", &sides);

    let change = "sliders = { \"λ\" = -3 }\nstart = [1, 0, 0]\nsettings = { starts = 1 }";
    let [stuck, _] = page.after(change);
    page.says(
        "At λ = −3 the solution is a stationary point of the Lagrangian, but a saddle",
        near(&stuck.last().point, &solution.point, 1e-5)
            && (stuck.last().cost + b).abs() < 1e-9
            && stuck.verdict.as_ref().unwrap().saddle,
    );
}

fn closing(page: &Page) {
    let traced = curve(&page.answer_diagram(Layer::Trace), "dual");
    page.says("ρ/2 h²", follows(&traced, |at| dual(at, 6.0)[0]));
    let [lambda, top] = peak(&traced);
    page.gives("still at λ = −3", &[lambda]);
    page.says("touches the line", (top + 4.0).abs() < 1e-6);

    let at = |rho: f64| end(page, &format!("\"ρ\" = {rho}"));
    let [enough] = page.quote("Any ρ ≥ 4");
    let is_closed = |rho| (at(rho).cost + 4.0).abs() < 1e-6 && dual(lambda, rho)[0] >= -4.0 - 1e-9;
    page.says(
        "closes it exactly",
        is_closed(enough) && is_closed(16.0) && !is_closed(enough - 0.1),
    );
    let rising = [0.0, 2.0, 3.0, 3.9].map(at);
    page.says(
        "can only improve as ρ grows",
        rising.is_sorted_by(|a, b| a.cost < b.cost),
    );
    page.says(
        "the two minimisers move together",
        rising.is_sorted_by(|a, b| a.point[2].abs() > b.point[2].abs()),
    );
    let across = |t: f64| page.values_at(&[t.cos(), 0.0, t.sin()])[0];
    page.gives(
        "the curvature −4",
        &[(across(1e-3) - 2.0 * across(0.0) + across(-1e-3)) / 1e-6],
    );
}

fn ascent(page: &Page) {
    let [rho] = page.quote("with ρ = 12");
    let traced = curve(&page.diagram(Layer::Trace, ""), "dual");
    let slope = |at: f64| (dual(at + 0.01, rho)[0] - dual(at - 0.01, rho)[0]) / 0.02;
    page.says("on q_ρ", follows(&traced, |at| dual(at, rho)[0]));
    page.gives(
        "the slope is h = −0.362, so the next multiplier is −4.34",
        &[slope(0.0), rho * slope(0.0)],
    );

    // The reader's multipliers, typed to two decimals.
    let by_hand = |rho: f64, steps: usize| -> Vec<f64> {
        let step = |lambda: &f64| {
            let h = end(page, &format!("\"λ\" = {lambda:.2}, \"ρ\" = {rho}")).point[2];
            Some((100.0 * (lambda + rho * h)).round() / 100.0)
        };
        std::iter::successors(Some(0.0), step)
            .take(steps + 1)
            .collect()
    };
    let typed = by_hand(rho, 3);
    page.gives("Yes: −4.34, −2.34, −3.33", &typed[1..]);
    let run = alm(page, rho);
    let own: Vec<f64> = run.history[..4].iter().map(|row| row.lambda[0]).collect();
    page.says(
        "ALM's own multipliers",
        steady_rho(&run) == rho && near(&own, &typed, 0.01),
    );
    page.says(
        "Each step overshoots, but lands higher",
        typed.is_sorted_by(|&a, &b| {
            (a + 3.0) * (b + 3.0) < 0.0 && dual(a, rho)[0] < dual(b, rho)[0]
        }),
    );

    let [soft] = page.quote("Would you with ρ = 6");
    page.says(
        "With ρ = 6 you never settle",
        by_hand(soft, 12).iter().all(|at| (at + 3.0).abs() > 1.0),
    );
    page.says("raises ρ", rhos(&alm(page, soft)).len() > 1);
    // The change of the slope h with λ is the dual's curvature.
    let curvature = |rho: f64| {
        let change = format!(
            "sliders = {{ \"λ\" = -2.99, \"ρ\" = {rho} }}\nsettings = {{ epsilon = 1e-9 }}"
        );
        page.after(&change)[0].last().point[2] / 0.01
    };
    let factor = |rho: f64| 1.0 + rho * curvature(rho);
    for rho in [soft, rho] {
        page.says(
            "the curvature −1/(ρ − 4)",
            (curvature(rho) + 1.0 / (rho - 4.0)).abs() < 1e-3,
        );
        page.says(
            "by −4/(ρ − 4)",
            (factor(rho) + 4.0 / (rho - 4.0)).abs() < 1e-2,
        );
    }
    let [bound] = page.quote("only for ρ > 8");
    page.says(
        "That shrinks it",
        factor(bound + 0.1) > -1.0 && factor(bound - 0.1) < -1.0,
    );
}

fn exercises(page: &Page) {
    page.computes(
        "gap",
        "a",
        3,
        |a| -4.0 - least(|z| -a * z * z)[0],
        |a| a - 4.0,
    );
    page.computes(
        "closing",
        "a",
        2,
        // The least ρ at which the penalty lifts every point to the primal value.
        |a| {
            let needed = |z: f64| 2.0 * (a * z * z + 4.0 * (1.0 - z * z).sqrt() - 4.0) / (z * z);
            (1..=1000)
                .map(|i| needed(f64::from(i) / 1e3))
                .fold(0.0, f64::max)
        },
        |a| 2.0 * a,
    );
    // A local minimum of the Lagrangian is no lower bound.
    page.accepts("certificate", |_| json!(2));
    page.refuses("certificate", |_| json!(1));
}
