//! The claims of the lesson on the Riemannian Hessian.

use super::super::*;
use riemann_core::kernel::dot;

pub(super) const GEODESIC: &str = "on the manifold";
pub(super) const LINE: &str = "on the straight line";

/// The value, the slope and the curvature of a slice's curve at its middle, by central differences.
pub(super) fn derivatives(diagram: &Diagram, label: &str) -> [f64; 3] {
    let points = curve(diagram, label);
    let middle = points.len() / 2;
    let [[_, before], [t, value], [h, after]] = [middle - 1, middle, middle + 1].map(|i| points[i]);
    assert!(t.abs() < 1e-12);
    [
        value,
        (after - before) / (2.0 * h),
        (after - 2.0 * value + before) / (h * h),
    ]
}

/// The page's slice, turned by an angle in degrees.
pub(super) fn turned(page: &Page, angle: i32) -> Diagram {
    page.diagram(Layer::Slice, &format!("slice = {{ angle = {angle} }}"))
}

/// The sample at which a curve is least.
pub(super) fn lowest(points: &[[f64; 2]]) -> [f64; 2] {
    *points.iter().min_by(|a, b| a[1].total_cmp(&b[1])).unwrap()
}

/// The slope and the curvature of `f` along the great circle from `p` with the unit velocity `v`.
pub(super) fn on_great_circle(f: impl Fn([f64; 3]) -> f64, p: [f64; 3], v: [f64; 3]) -> [f64; 2] {
    let h = 1e-4;
    let [before, value, after] =
        [-h, 0.0, h].map(|t: f64| f([0, 1, 2].map(|i| p[i] * t.cos() + v[i] * t.sin())));
    [
        (after - before) / (2.0 * h),
        (after - 2.0 * value + before) / (h * h),
    ]
}

#[test]
fn hessian() {
    check(
        "hessian",
        &[linear_cost, saddle, overshoot, no_minimum, exercises],
    );
}

fn linear_cost(page: &Page) {
    let [x, _, z] = page.slopes();
    page.gives("f = 3z − 4x", &[z, -x]);
    let [value, _, curvature] = derivatives(&turned(page, 0), GEODESIC);
    page.says(
        "the slice has no curvature either",
        near(&[value, curvature], &[0.0, 0.0], 1e-6),
    );
    let [value, slope, curvature] = derivatives(&page.answer_diagram(Layer::Slice), GEODESIC);
    page.gives("where f = −5", &[value]);
    page.gives("It is 5", &[curvature]);
    page.says("to the minimiser", slope.abs() < 1e-6);
    for start in ["[0.8, 0, -0.6]", "[0, -0.8, 0.6]", "[0.6, -0.8, 0]"] {
        for angle in [0, 50, 90] {
            let change = format!("start = {start}\nslice = {{ angle = {angle} }}");
            let slice = page.diagram(Layer::Slice, &change);
            let [value, _, curvature] = derivatives(&slice, GEODESIC);
            page.says("= −f(p)", (curvature + value).abs() < 1e-3);
            page.says("it never bends", derivatives(&slice, LINE)[2].abs() < 1e-6);
        }
    }
}

fn saddle(page: &Page) {
    let [x, y, z] = page.slopes();
    page.gives("f = x² + 2y² + 4z²", &[y / x, z / x]);
    page.gives("eigenvalues 2, 4 and 8", &[2.0 * x, 2.0 * y, 2.0 * z]);
    let [run, _] = page.runs();
    page.gives("the start (0, −1, 0)", &run.history[0].point);
    page.says("it is a saddle", run.verdict.as_ref().unwrap().saddle);
    let bends = |slice: Diagram| [LINE, GEODESIC].map(|label| derivatives(&slice, label)[2]);
    let [line, most] = bends(page.diagram(Layer::Slice, ""));
    page.gives("∇f = 4 from every curvature", &[line - most]);
    page.gives("8 − 4 = 4", &[line, 2.0 * y, most]);
    let [line, least] = bends(page.answer_diagram(Layer::Slice));
    page.gives("2 − 4 = −2", &[line, 2.0 * y, least]);
    for angle in (-180..180).step_by(30) {
        let slice = turned(page, angle);
        page.says(
            "every slice starts level",
            derivatives(&slice, GEODESIC)[1].abs() < 1e-6,
        );
        let ([line, curvature], (sin, cos)) =
            (bends(slice), f64::from(angle).to_radians().sin_cos());
        page.says("Every straight line bends upwards", line > 1.0);
        page.says(
            "it swings between",
            (curvature - 2.0 * (x - y) * cos * cos - 2.0 * (z - y) * sin * sin).abs() < 1e-2,
        );
    }
}

fn overshoot(page: &Page) {
    let [x, _, z] = page.slopes();
    page.gives("f = 3z − 4x", &[z, -x]);
    let slice = page.answer_diagram(Layer::Slice);
    let [value, slope, curvature] = derivatives(&slice, GEODESIC);
    let parabola =
        |&[t, model]: &[f64; 2]| (model - value - t * slope - 0.5 * t * t * curvature).abs() < 1e-3;
    page.says("1/2 t²", curve(&slice, "second order").iter().all(parabola));
    let away = page.slider_for("", "away");
    let [bottom, least] = lowest(&curve(&slice, GEODESIC));
    page.gives(
        "At 40°, the bottom of the slice lies at the distance 0.70",
        &[away, bottom],
    );
    // The curvature of a linear cost is −f.
    page.gives("3.83, while the true one grows to 5", &[curvature, -least]);
    let step = curve(&slice, "solver's step")[0][0];
    page.gives("3.21/3.83 = 0.84", &[-slope, curvature, step]);
    let miss = |away: f64| {
        let change = format!("sliders = {{ away = {away} }}\nslice = {{ along = \"step\" }}");
        let step = curve(&page.diagram(Layer::Slice, &change), "solver's step")[0][0];
        page.says(
            "the step has the length tan θ",
            (step - away.to_radians().tan()).abs() < 1e-6,
        );
        step.to_degrees() - away
    };
    page.says("It overshoots", miss(5.0) > 0.0 && miss(45.0) > 0.0);
    page.gives(
        "From 40° the step misses by 8°, and from 10° by only 0.1°",
        &[away, miss(away), 10.0, miss(10.0)],
    );
}

fn no_minimum(page: &Page) {
    let [run, _] = page.runs();
    let away = dot(&run.history[0].point, &[0.8, 0.0, -0.6]).acos();
    page.gives("140° from the minimiser", &[away.to_degrees()]);
    let slice = page.answer_diagram(Layer::Slice);
    let [_, slope, curvature] = derivatives(&slice, "second order");
    page.gives(
        "just as steeply as at 40°",
        &[(-slope / 5.0).asin().to_degrees()],
    );
    page.gives(
        "top at −0.84. The curvature is −3.83",
        &[-slope / curvature, derivatives(&slice, GEODESIC)[2]],
    );
    // Along the meridian the cost is −5 cos θ, so Newton's step is −tan θ.
    let end = (0..5).fold(away, |angle, _| angle - angle.tan());
    page.says("converges to the maximiser", end.cos() < -1.0 + 1e-12);
    for angle in [0, 45, 90] {
        let change = format!("sliders = {{ away = 90 }}\nslice = {{ angle = {angle} }}");
        let [_, _, curvature] = derivatives(&page.diagram(Layer::Slice, &change), GEODESIC);
        page.says("At 90° the Hessian is zero", curvature.abs() < 1e-6);
    }
    let step = page.step("");
    page.says(
        "goes downhill instead",
        dot(&step.direction, &step.gradient) < 0.0
            && converged(&run)
            && near(&run.last().point, &[0.8, 0.0, -0.6], 1e-4),
    );
}

fn exercises(page: &Page) {
    fn cost(b: f64, w: f64) -> impl Fn([f64; 3]) -> f64 {
        move |[x, y, z]| b * z - x * x - w * y * y
    }
    const P: [f64; 3] = [0.0, 0.8, -0.6];
    const V: [f64; 3] = [0.0, 0.6, 0.8];
    let [_, y, z] = page.slopes();
    page.gives("with w = 2", &[-y]);
    page.gives("First take b = 1", &[z]);
    page.gives("p = (0, 0.8, −0.6)", &page.runs()[0].history[0].point);
    page.gives("v = (0, 0.6, 0.8)", &page.step("").direction);
    // The wrong answer leaves out the sphere's term of the Hessian.
    page.computes(
        "step",
        "w",
        3,
        |w| {
            let [slope, curvature] = on_great_circle(cost(1.0, w), P, V);
            -slope / curvature
        },
        |w| (0.96 * w - 0.8) / (0.72 * w),
    );
    // Each curvature at the pole grows by as much as b does.
    let threshold = |student: &str, v: [f64; 3]| {
        let f = cost(0.0, page.slider_for(student, "w"));
        json!({ "b": -on_great_circle(f, [0.0, 0.0, -1.0], v)[1] })
    };
    page.accepts("threshold", |student| threshold(student, [0.0, 1.0, 0.0]));
    page.refuses("threshold", |student| threshold(student, [1.0, 0.0, 0.0]));
    // Any other curve adds the product of the gradient and its own intrinsic acceleration.
    page.chooses("curves", "is a critical point");
}
