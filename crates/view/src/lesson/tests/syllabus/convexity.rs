//! The claims of the lesson on geodesic convexity.

use super::super::*;
use super::hessian::{GEODESIC, LINE, derivatives, on_great_circle, turned};
use std::f64::consts::PI;

/// Whether the samples of a slice along its geodesic never bend downwards.
fn is_convex(slice: &Diagram) -> bool {
    let points = curve(slice, GEODESIC);
    (points.windows(3)).all(|three| three[0][1] + three[2][1] >= 2.0 * three[1][1] - 1e-12)
}

#[test]
fn convexity() {
    check(
        "convexity",
        &[covariance, one_mean, great_circle, cap, exercises],
    );
}

fn covariance(page: &Page) {
    let slice = turned(page, 0);
    page.says(
        "it sags under the dotted tangent",
        derivatives(&slice, LINE)[2] < -0.1,
    );
    for angle in (-180..180).step_by(30) {
        page.says("There is none", is_convex(&turned(page, angle)));
    }
    // The Hessian's least eigenvalue is that of p⁻¹S, for S = [1.5, 0.5; 0.5, 1] and a diagonal p.
    let least = |a: f64, b: f64| {
        let (mean, determinant) = ((1.5 / a + 1.0 / b) / 2.0, 1.25 / (a * b));
        mean - (mean * mean - determinant).sqrt()
    };
    page.gives("here 0.16", &[least(5.0, 4.0)]);
    for (a, b) in [(5.0, 4.0), (0.3, 2.0), (40.0, 1.0)] {
        let change = format!("start = [{a}, 0, 0, {b}]\nslice = {{ along = \"least-curved\" }}");
        let [_, _, curvature] = derivatives(&page.diagram(Layer::Slice, &change), GEODESIC);
        page.says(
            "it is positive at every p",
            curvature > 0.0 && (curvature / least(a, b) - 1.0).abs() < 1e-3,
        );
    }
    // With A = [1, 0; 1, 1] and D = diag(1, −2), the diagonal of A⁻¹SA⁻ᵀ is (1.5, 1.5).
    for t in [-1.0, 0.5, 1.0_f64] {
        let (a, b) = (t.exp(), (-2.0 * t).exp());
        let value = page.values_at(&[a, a, a, a + b])[0];
        page.says(
            "a sum of exponentials with positive weights",
            (value + t - 1.5 / a - 1.5 / b).abs() < 1e-9,
        );
    }
}

fn one_mean(page: &Page) {
    let ([run, _], manifold) = (page.runs(), page.step("cursor = 0").manifold);
    for turn in 0..12 {
        let (sin, cos) = (f64::from(turn) * PI / 6.0).sin_cos();
        let [other, _] = page.after(&format!("start = [{}, {}]", 0.93 * cos, 0.93 * sin));
        page.says(
            "Just one",
            converged(&other) && near(&other.last().point, &run.last().point, 1e-4),
        );
    }
    // The horizontal diameter is the geodesic tanh(t/2), and the town lies in any direction from it.
    let [bound] = page.quote("a curvature of at least 2");
    for town in [[0.5, 0.0], [0.1, 0.85], [-0.7, -0.45], [0.0, 0.1]] {
        let squared = |t: f64| manifold.distance(&[(t / 2.0).tanh(), 0.0], &town).powi(2);
        let curvature = (squared(1e-3) - 2.0 * squared(0.0) + squared(-1e-3)) / 1e-6;
        page.says("in every direction", curvature > bound - 1e-4);
        if town[0] == 0.0 {
            let d = squared(0.0).sqrt();
            assert!((curvature - 2.0 * d / d.tanh()).abs() < 1e-4);
        }
    }
    let shown = &page.screen.reveal.as_ref().unwrap().view.show;
    page.says(
        "The map now colours each start",
        shown.iter().any(|layer| layer == "basins"),
    );
}

fn great_circle(page: &Page) {
    page.says("the slice is a convex bowl", is_convex(&turned(page, 0)));
    let whole = page.answer_diagram(Layer::Slice);
    let points = curve(&whole, GEODESIC);
    let (behind, ahead) = (points[0], points[points.len() - 1]);
    page.gives("Reach to 3.14", &[ahead[0]]);
    page.says("It does not, and", !is_convex(&whole));
    page.says(
        "two ends are the same point",
        (ahead[1] - behind[1]).abs() < 0.01,
    );
    let ([north, _], [south, _]) = (page.runs(), page.after("start = [0.1, -0.1, -0.99]"));
    for (phrase, run, z) in [
        ("least at the north pole", &north, 1.0),
        ("end at the south pole", &south, -1.0),
    ] {
        // The towns lie at the latitude arctan 0.25.
        let cost = 3.0 * (PI / 2.0 - z * 0.25_f64.atan()).powi(2);
        page.says(
            phrase,
            converged(run)
                && near(&run.last().point, &[0.0, 0.0, z], 1e-3)
                && (run.last().cost - cost).abs() < 1e-6,
        );
    }
    page.gives(
        "the cost 9.89, against 5.27",
        &[south.last().cost, north.last().cost],
    );
}

fn cap(page: &Page) {
    let slice = |away: f64, angle: f64| {
        let change = format!("sliders = {{ away = {away} }}\nslice = {{ angle = {angle} }}");
        page.diagram(Layer::Slice, &change)
    };
    let curvature = |away: f64, angle: f64| derivatives(&slice(away, angle), GEODESIC)[2];
    for away in [30.0, 89.0, 91.0, 150.0_f64] {
        let (d, across) = (away.to_radians(), curvature(away, 90.0));
        page.gives("with the curvature 2", &[curvature(away, 0.0)]);
        page.says("2d cot d", (across - 2.0 * d / d.tan()).abs() < 1e-2);
        page.says("It ends at 90°", (across > 0.0) == (away < 90.0));
    }
    let equator = curve(&slice(90.0, 90.0), GEODESIC);
    page.says(
        "its slice is level",
        (equator.iter()).all(|at| (at[1] - PI * PI / 4.0).abs() < 1e-9),
    );
    let [value, _, curvature] = derivatives(&page.answer_diagram(Layer::Slice), GEODESIC);
    page.gives(
        "at 110° the curvature is −1.40",
        &[value.sqrt().to_degrees(), curvature],
    );
}

fn exercises(page: &Page) {
    /// The first angle from the pole, in degrees, at which the meridian or the geodesic across it bends downwards.
    fn edge(w: f64, is_across: bool) -> f64 {
        let bends_down = |angle: &f64| {
            let (sin, cos) = angle.to_radians().sin_cos();
            let v = match is_across {
                true => [0.0, 1.0, 0.0],
                false => [cos, 0.0, -sin],
            };
            on_great_circle(|[_, _, z]| -z - w * z * z, [sin, 0.0, cos], v)[1] < 0.0
        };
        let mut angles = (1..18_000).map(|i| 0.01 * f64::from(i));
        angles.find(bends_down).unwrap()
    }
    page.gives("with w = 0.5", &[-page.slopes()[2] - 1.0]);
    for w in [0.2, 1.5] {
        page.says(
            "The meridians are the first",
            edge(w, false) < edge(w, true),
        );
    }
    page.computes("cap", "w", 1, |w| edge(w, false), |w| edge(w, true));
    // Along these geodesics, log det p is linear, and tr p is a sum of exponentials with positive weights.
    page.chooses("odd", "−tr p");
}
