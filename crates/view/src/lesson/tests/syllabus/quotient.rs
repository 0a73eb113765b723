//! The claims of the lesson on Stiefel and Grassmann.

use super::super::*;

#[test]
fn quotient() {
    check("quotient", &[frames, level, planes, newton, exercises]);
}

/// The curvature along a slice, and the Hessian's least and greatest eigenvalues, as they stand under it.
fn curvatures(diagram: &Diagram) -> [f64; 3] {
    let found = numbers(&diagram.note);
    [1, 2, 3].map(|index| found[index].1.value)
}

/// The frame of the x and y axes, turned about z.
fn spun(angle: f64) -> [f64; 6] {
    let (sin, cos) = angle.sin_cos();
    [cos, sin, 0.0, -sin, cos, 0.0]
}

/// The entries of a diagonal A: the cost is a quadratic form in each column.
fn diagonal(page: &Page) -> [f64; 3] {
    [0, 1, 2].map(|i| page.values_at(&[0, 1, 2, 3, 4, 5].map(|j| f64::from(i == j)))[0])
}

fn frames(page: &Page) {
    page.gives("diag(1, 2, 4)", &diagonal(page));
    page.says(
        "columns on the x and y axes",
        near(&page.runs()[0].last().point, &spun(0.0), 1e-6),
    );
    let [turn] = page.quote("Drag turn to 40");
    let [run, _] = page.with_slider("turn", turn);
    page.says(
        "They end turned by 40° as well, on the equator",
        converged(&run) && near(&run.last().point, &spun(turn.to_radians()), 1e-6),
    );
    page.gives("the cost is still 3", &[run.last().cost]);
    let is_least = |p: [f64; 6]| (page.values_at(&p)[0] - run.last().cost).abs() < 1e-9;
    let circle = || (0..7).map(|angle| spun(f64::from(angle)));
    page.says("a whole circle of them", circle().all(is_least));
    page.says(
        "swapping its columns gives a second circle",
        circle().all(|[a, b, c, d, e, f]| is_least([d, e, f, a, b, c]) && d * b - e * a < 0.0),
    );
}

fn level(page: &Page) {
    let dimension = open(&page.screen.setup)
        .outline()
        .manifold
        .build()
        .dimension();
    page.says("has three dimensions", dimension == 3);
    let diagram = page.answer_diagram(Layer::Slice);
    let slice = curve(&diagram, "on the manifold");
    page.says(
        "The slice is level",
        slice.len() > 10 && slice.iter().all(|point| (point[1] - 3.0).abs() < 1e-6),
    );
    page.gives("the least eigenvalue is 0", &curvatures(&diagram)[1..2]);
    let [angle] = page.quote("Set Turn to 90");
    let change = format!("cursor = \"end\"\nslice = {{ angle = {angle} }}");
    let tipped = |t: f64| page.values_at(&[t.cos(), 0.0, t.sin(), 0.0, 1.0, 0.0])[0];
    for curvature in [
        curvatures(&page.diagram(Layer::Slice, &change))[0],
        2.0 * (tipped(1e-3) - tipped(0.0)) / 1e-6,
    ] {
        page.gives("with the curvature 6", &[curvature]);
    }
}

fn planes(page: &Page) {
    let dimension = open(&page.screen.setup)
        .outline()
        .manifold
        .build()
        .dimension();
    page.says("two dimensions are left", dimension == 2);
    page.gives("diag(1, 2, a), and the slider has a = 4", &diagonal(page));
    page.gives(
        "They are 4 and 6",
        &curvatures(&page.answer_diagram(Layer::Slice))[1..],
    );
    let eigenvalues = |a: f64| {
        let change = format!("cursor = \"end\"\nsliders = {{ a = {a} }}");
        let [_, least, most] = curvatures(&page.diagram(Layer::Slice, &change));
        [least, most]
    };
    for a in [2.5, 6.0] {
        page.says(
            "2(a − 2) and 2(a − 1)",
            near(&eigenvalues(a), &[2.0 * (a - 2.0), 2.0 * (a - 1.0)], 1e-9),
        );
    }
    let [a] = page.quote("At a = 2");
    page.says("a gap closes", eigenvalues(a) == [0.0, 2.0]);
    let state = adjusted(&page.screen, "settings = { starts = 6 }");
    let run = &Solved::new(&state, false, Detail::Last).unwrap().runs[0];
    page.says(
        "one minimum",
        converged(run) && run.tally.as_ref().unwrap().minima.len() == 1,
    );
}

/// The least eigenvalue at a tilt in degrees. The unit spin has the curvature 0, the tip of the second
/// column has `own`, and the gradient's norm over √2 couples the two.
fn least_eigenvalue(tilt: f64) -> f64 {
    let (sin, cos) = tilt.to_radians().sin_cos();
    let own = 2.0 * (4.0 * cos * cos + sin * sin - 2.0);
    let coupling = 6.0 * sin * cos / 2.0_f64.sqrt();
    (own - own.hypot(2.0 * coupling)) / 2.0
}

fn newton(page: &Page) {
    let shown = |tilt: f64| {
        let change = format!("sliders = {{ tilt = {tilt} }}");
        curvatures(&page.diagram(Layer::Slice, &change))[1]
    };
    let (far, close) = (page.slider_for("", "tilt"), 3.0);
    let ways: [&dyn Fn(f64) -> f64; 2] = [&shown, &least_eigenvalue];
    for least in ways {
        page.gives(
            "At 30° the Hessian there has a negative eigenvalue, −0.972",
            &[far, least(far)],
        );
        page.gives(
            "At 3° the least eigenvalue is still −0.0123",
            &[close, least(close)],
        );
        page.says("No tilt is small enough", least(1.0) < 0.0);
    }
    let model = curve(&page.diagram(Layer::Slice, ""), "second order");
    page.says("curves downwards", model[0][1] < model[model.len() / 2][1]);
    page.says(
        "still arrives",
        converged(&page.runs()[0]) && converged(&page.revealed()[0]),
    );
}

fn exercises(page: &Page) {
    let change = "slice = { along = \"least-curved\" }\nsettings = { epsilon = 1e-7 }";
    let [_, least, most] = curvatures(&page.diagram(Layer::Slice, change));
    page.says(
        "the condition number of the Hessian",
        near(
            &[least, most],
            &[2.0 * (5.0 - 3.0), 2.0 * (12.0 - 1.0)],
            1e-9,
        ),
    );
    page.computes("condition", "a", 3, |a| 22.0 / (2.0 * (a - 3.0)), |_| 12.0);
    // The vertical space has k(k − 1)/2 dimensions.
    page.chooses("zeros", "6");
    // Only ppᵀ, the projector onto the plane, is unchanged by p → pQ.
    page.chooses("invariant", "pp");
}
