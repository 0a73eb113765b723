//! The claims of the lesson on line searches and trust regions.

use super::super::*;
use super::hessian::{GEODESIC, lowest, on_great_circle, turned};
use riemann_core::kernel::norm;

/// The number of trials, the accepted step, and what it gains.
fn search(slice: &Diagram) -> [f64; 3] {
    let rejected = (slice.chart.series.iter()).find(|series| series.label == "rejected");
    let trials = 1 + rejected.map_or(0, |series| series.points.len());
    let [t, value] = curve(slice, "accepted")[0];
    [trials as f64, t, curve(slice, "")[0][1] - value]
}

/// The trust-region step for g = (−2, −3) and H = diag(bend, 9), by bisection on the shift.
fn best_step(bend: f64, radius: f64) -> [f64; 2] {
    let step = |shift: f64| [2.0 / (bend + shift), 3.0 / (9.0 + shift)];
    let (mut low, mut high) = ((-bend).max(0.0), 1e3);
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        match norm(&step(middle)) > radius {
            true => low = middle,
            false => high = middle,
        }
    }
    step(high)
}

#[test]
fn line_search() {
    check(
        "line-search",
        &[mere_decrease, halving_ends, subproblem, ratio, exercises],
    );
}

fn mere_decrease(page: &Page) {
    let level = page.diagram(Layer::Slice, "slice = { reach = 1.58 }");
    let (start, [_, t, gain]) = (curve(&level, "")[0][1], search(&level));
    page.says(
        "that line is level",
        curve(&level, "Armijo line").iter().all(|at| at[1] == start),
    );
    let [bottom, least] = lowest(&curve(&level, GEODESIC));
    page.gives(
        "A step of 1.58 crosses the valley, and gains only 0.07 of a possible 1.52",
        &[t, gain, start - least],
    );
    // The slice is −5 cos(0.8 − t).
    page.gives("only 0.07", &[5.0 * ((0.8 - t).cos() - 0.8_f64.cos())]);
    let tilted = page.answer_diagram(Layer::Slice);
    let [armijo, tangent] = ["Armijo line", "first order"].map(|label| curve(&tilted, label)[100]);
    page.gives(
        "With c = 0.25",
        &[(armijo[1] - start) / (tangent[1] - start)],
    );
    let [trials, half, _] = search(&tilted);
    page.says(
        "that step is rejected, and its half lands near the bottom",
        trials == 2.0 && half == t / 2.0 && (half - bottom).abs() < 0.02,
    );
}

fn halving_ends(page: &Page) {
    let [trials, _, gain] = search(&turned(page, 0));
    page.gives("passes at trial 3", &[trials]);
    let [c] = page.quote("Armijo c to 0.9");
    let greedy = page.answer_diagram(Layer::Slice);
    let [trials, _, less] = search(&greedy);
    page.gives(
        "at trial 5, but it gains less: 0.29 instead of 0.77",
        &[trials, less, gain],
    );
    let (start, [t, tangent]) = (curve(&greedy, "")[0][1], curve(&greedy, "first order")[100]);
    let (slope, [bottom, least]) = ((tangent - start) / t, lowest(&curve(&greedy, GEODESIC)));
    page.says(
        "the valley's bottom would be rejected",
        least > start + c * bottom * slope,
    );
    // The parabola t² − 2t has the slope −2, and its bottom at t = 1.
    let [one, two] = page.quote("c > 1/2");
    page.says("as a parabola's is", 1.0 - 2.0 == one / two * -2.0);
    for angle in [-120, -90, -89, -45, 45, 89, 90, 180_i32] {
        let change = format!("slice = {{ c = {c}, angle = {angle} }}");
        let slice = page.diagram(Layer::Slice, &change);
        let passes = (slice.chart.series.iter()).any(|series| series.label == "accepted");
        page.says("Only from a turn of 90° on", passes == (angle.abs() < 90));
    }
    page.says("c = 10⁻⁴", riemann_core::internal::DECREASE == 1e-4);
    page.says(
        "Wolfe's curvature condition",
        riemann_core::internal::CURVATURE == 0.9,
    );
}

fn subproblem(page: &Page) {
    let model = |x: f64, y: f64| page.values_at(&[x, y])[0];
    page.gives(
        "m = −2x − 3y + 1/2(bend ⋅ x² + 9y²)",
        &[
            (model(1.0, 0.0) - model(-1.0, 0.0)) / 2.0,
            (model(0.0, -1.0) - model(0.0, 1.0)) / 2.0,
            model(1.0, 0.0) + model(-1.0, 0.0),
            2.0,
            model(0.0, 1.0) + model(0.0, -1.0),
        ],
    );
    let step = |bend: f64, radius: f64| {
        let [run, _] = page.after(&format!("sliders = {{ bend = {bend}, radius = {radius} }}"));
        let point = run.last().point.clone();
        page.says(
            "The blue step is the best",
            converged(&run) && near(&point, &best_step(bend, radius), 1e-3),
        );
        point
    };
    let steps = [0.05, 0.2, 0.6, 1.5, 2.05, 2.4].map(|radius| step(1.0, radius));
    let angles = steps.each_ref().map(|v| v[1].atan2(v[0]).to_degrees());
    page.says(
        "close to steepest descent",
        (angles[0] - 3.0_f64.atan2(2.0).to_degrees()).abs() < 4.0,
    );
    page.says("It turns", angles[..5].is_sorted_by(|a, b| a > b));
    page.gives("minimiser (2, 0.33)", &steps[5]);
    page.gives("From a radius of 2.03 on", &[norm(&steps[4])]);
    for bend in [-0.1, -1.0] {
        for radius in [0.2, 1.5, 2.4] {
            page.says(
                "It lies on the rim",
                (norm(&step(bend, radius)) - radius).abs() < 1e-3,
            );
        }
    }
}

fn ratio(page: &Page) {
    let cost = |[x, y, _]: [f64; 3]| -2.0 * x - 3.0 * y + (x * x + 9.0 * y * y) / 2.0;
    let model = |x: f64, y: f64| page.values_at(&[x, y])[0];
    let decreases = |radius: f64| {
        let [x, y] = best_step(-1.0, radius);
        let q = [x, y, 1.0].map(|entry| entry / norm(&[x, y, 1.0]));
        [-cost(q), -model(x, y)]
    };
    let exact = |radius: f64| decreases(radius)[0] / decreases(radius)[1];
    let [along_x, along_y] =
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|v| on_great_circle(cost, [0.0, 0.0, 1.0], v));
    page.says(
        "Its gradient is right",
        near(
            &[along_x[0], along_y[0]],
            &[model(1e-6, 0.0) / 1e-6, model(0.0, 1e-6) / 1e-6],
            1e-4,
        ),
    );
    page.gives(
        "is −1 instead of 1",
        &[model(1.0, 0.0) + model(-1.0, 0.0), along_x[1]],
    );
    let radius = page.slider_for("", "radius");
    let [actual, predicted] = decreases(radius);
    page.gives("1.68/8.1 = 0.21", &[actual, predicted, exact(radius)]);
    // The thresholds are those of Absil, Mahony and Sepulchre (2008), chapter 7, with ρ′ = 0.1.
    let [one, four, refusal] = page.quote("Under 1/4, it shrinks the radius, and under 0.1");
    page.says(
        "it shrinks the radius",
        (refusal..one / four).contains(&exact(radius)),
    );
    let [three, four] = page.quote("Over 3/4");
    page.says("reach a ratio of 3/4", exact(0.5) > three / four);
    page.gives("at the radius 0.5 it is 0.79", &[0.5, exact(0.5)]);
    let trace = curve(&page.answer_diagram(Layer::Trace), "actual/predicted");
    page.says(
        "the chart shows it",
        trace.len() > 30 && trace.iter().all(|&[at, r]| (r - exact(at)).abs() < 1e-3),
    );
    page.gives("tending to 1", &[trace[0][1]]);
}

fn exercises(page: &Page) {
    /// The last step on a fine grid along (0.6, 0.8) that meets Armijo's condition.
    fn longest(w: f64, c: f64) -> f64 {
        let passes = |t: &f64| {
            let (x, y) = (0.6 * t, 0.8 * t);
            -3.0 * x - 4.0 * y + (x * x + w * y * y) / 2.0 <= -5.0 * c * t
        };
        let steps = (1..).map(|i| 2e-4 * f64::from(i));
        steps.take_while(passes).last().unwrap()
    }
    let cost = |x: f64, y: f64| page.values_at(&[x, y])[0];
    let w = cost(0.0, 1.0) + cost(0.0, -1.0);
    page.gives(
        "f = −3x − 4y + (x² + wy²)/2, with w = 4",
        &[cost(1.0, 0.0) - 0.5, w / 2.0 - cost(0.0, 1.0), 2.0, w],
    );
    page.computes("longest", "w", 3, |w| longest(w, 0.25), |w| longest(w, 0.5));
    let radius = |student: &str, shift: f64| {
        let w = page.slider_for(student, "w");
        let length = norm(&[3.0 / (1.0 + shift), 4.0 / (w + shift)]);
        json!({ "radius": (100.0 * length).round() / 100.0 })
    };
    page.accepts("shift", |student| radius(student, 1.0));
    page.refuses("shift", |student| radius(student, 2.0));
    // The ratio is 0.6/4 = 0.15.
    page.chooses("verdict", "It takes the step, and shrinks");
}
