//! The claims of the lesson on second-order conditions.

use super::super::*;

#[test]
fn second_order() {
    check(
        "second-order",
        &[parabola, bending, across, weakly_active, exercises],
    );
}

/// The slope and the curvature in the middle of a slice, by central differences of what is drawn.
fn derivatives(diagram: &Diagram) -> [f64; 2] {
    let points = curve(diagram, "on the manifold");
    let middle = points.len() / 2;
    let [[_, a], [_, b], [t, c]] = [middle - 1, middle, middle + 1].map(|i| points[i]);
    [(c - a) / (2.0 * t), (a - 2.0 * b + c) / (t * t)]
}

fn curvature(page: &Page, change: &str) -> f64 {
    derivatives(&page.diagram(Layer::Slice, change))[1]
}

fn is_saddle(run: &Run) -> bool {
    run.verdict.as_ref().is_some_and(|verdict| verdict.saddle)
}

/// The cost at the point of the sphere near (1, 0, 0) that has this y and z.
fn cost_at(page: &Page, change: &str, y: f64, z: f64) -> f64 {
    let mut problem = open(&adjusted(&page.screen, change)).problem();
    problem.evaluate(&[(1.0 - y * y - z * z).sqrt(), y, z], &mut [0.0], &mut [])
}

fn parabola(page: &Page) {
    let [run, _] = page.runs();
    page.says(
        "f = x² + (y − 1)²",
        page.values_at(&[0.0, 1.0])[0] == 0.0 && page.values_at(&[2.0, 0.0])[0] == 5.0,
    );
    page.gives("The origin is a KKT point, with μ = 2", &run.last().mu);
    page.says("No.", is_saddle(&run) && run.last().point == [0.0, 0.0]);
    page.says(
        "the cost is 1 − x² + x⁴, and falls on both sides",
        [-0.5_f64, -0.01, 0.01, 0.5].into_iter().all(|x| {
            let values = page.values_at(&[x, x * x]);
            near(&values, &[1.0 - x * x + x.powi(4), 0.0], 1e-12) && values[0] < 1.0
        }),
    );
    let [slope, lagrangian] = derivatives(&page.answer_diagram(Layer::Slice));
    page.gives(
        "its curvature is −2, where the cost's is 2",
        &[lagrangian, curvature(page, "")],
    );
    let on_boundary = 2.0 * (page.values_at(&[1e-3, 1e-6])[0] - 1.0) / 1e-6;
    page.says(
        "the line and the boundary give L the same curvature",
        near(&[slope, lagrangian], &[0.0, on_boundary], 1e-3),
    );
}

fn bending(page: &Page) {
    let [x, _, z] = page.slopes();
    page.gives("f = −3x − 2z", &[x, -z]);
    let bent = |bend: f64| format!("sliders = {{ bend = {bend} }}");
    let [limit] = page.quote("Beyond 0.75");
    for bend in [0.0, limit - 0.05, limit + 0.05, 2.0] {
        let [run, _] = page.with_slider("bend", bend);
        let end = run.last();
        page.gives("(1, 0, 0) is a KKT point", &end.point);
        page.gives("with μ = 2", &end.mu);
        let cost = curvature(page, &format!("{}\nslice = {{ of = 'cost' }}", bent(bend)));
        let lagrangian = curvature(page, &bent(bend));
        page.gives("a curvature of 3 there", &[cost]);
        if bend > 0.0 {
            let share = (lagrangian - cost) / bend;
            page.gives("The curvature of g is −2", &[share / end.mu[0]]);
            page.gives("the Lagrangian's is 3 − 4", &[cost, -share]);
        }
        let falls = cost_at(page, &bent(bend), 0.01, bend * 1e-4) < end.cost;
        page.says(
            "no longer a minimiser",
            falls == (bend > limit) && is_saddle(&run) == falls,
        );
    }
    let [shown] = page.quote("At 1.2, shown here");
    page.gives(
        "At 0.75 itself the curvature is 0",
        &[limit, curvature(page, &bent(limit))],
    );
    let revealed = derivatives(&page.answer_diagram(Layer::Slice))[1];
    page.says(
        "calls the point a saddle",
        is_saddle(&page.revealed()[0]) && (revealed - 3.0 + 4.0 * shown).abs() < 1e-2,
    );
}

fn across(page: &Page) {
    let [run, _] = page.runs();
    page.gives("The point (1, 0, 0)", &run.last().point);
    page.gives("with μ = 1", &run.last().mu);
    page.gives("has curvature 2", &[curvature(page, "")]);
    let turned = |angle: f64| curvature(page, &format!("slice = {{ angle = {angle} }}"));
    let [angle] = page.quote("past 45°");
    page.says(
        "the Lagrangian curves downwards",
        turned(angle - 1.0) > 0.0 && turned(angle + 1.0) < 0.0,
    );
    page.gives("the curvature is −2", &[turned(90.0)]);
    let [slope, _] = derivatives(&page.answer_diagram(Layer::Slice));
    page.gives("it rises at the rate 1", &[slope]);
    page.gives(
        "it rises at the rate 1",
        &[cost_at(page, "", 0.0, -1e-4) / 1e-4],
    );
    page.says("No.", converged(&run) && rises_all_round(page, "", 0.05));
}

/// Whether the cost is above 0 on the feasible half of a circle round (1, 0, 0).
fn rises_all_round(page: &Page, change: &str, radius: f64) -> bool {
    (0..=18).all(|step| {
        let (sin, cos) = f64::from(10 * step).to_radians().sin_cos();
        cost_at(page, change, radius * cos, -radius * sin) > 0.0
    })
}

fn weakly_active(page: &Page) {
    let [weak] = page.quote("at a pull of 0.1");
    page.gives("At 0.1 it is", &[weak]);
    for pull in [0.0, weak, 0.3, 1.0] {
        let change = format!("sliders = {{ pull = {pull} }}");
        let [run, _] = page.after(&change);
        page.says(
            "The same point is a KKT point, with μ = pull",
            near(&run.last().point, &[1.0, 0.0, 0.0], 1e-4) && near(&run.last().mu, &[pull], 1e-3),
        );
        page.gives("along the boundary is 2", &[curvature(page, &change)]);
        page.says(
            "At 0 it is not",
            rises_all_round(page, &change, 0.01) == (pull > 0.0)
                && is_saddle(&run) == (pull == 0.0),
        );
    }
    let change = format!("sliders = {{ pull = {weak} }}\nslice = {{ angle = 90 }}");
    let slice = curve(&page.diagram(Layer::Slice, &change), "on the manifold");
    let feasible = &slice[slice.len() / 2 + 1..];
    page.says(
        "behind a low ridge",
        feasible[0][1] > 0.0 && feasible[feasible.len() - 1][1] < 0.0,
    );
    let [slope, curvature] = derivatives(&page.answer_diagram(Layer::Slice));
    page.says("the slope is gone", slope.abs() < 1e-9);
    page.gives("directions of curvature −2", &[curvature]);
}

fn exercises(page: &Page) {
    // The boundary is a circle of radius r, on which the cost is a constant less 4r·cos(t/r).
    // The wrong answer is the cost's own curvature along the geodesic.
    page.computes(
        "reduced",
        "height",
        2,
        |height| {
            let r = (1.0 - height * height).sqrt();
            8.0 * r * (1.0 - (1e-3 / r).cos()) / 1e-6
        },
        |height| 4.0 * (1.0 - height * height).sqrt() - 3.0 * height,
    );
    // Both multipliers are 1, so a critical direction is orthogonal to both axes.
    page.chooses("vertex", "A strict local minimiser");
    // The Lagrangian is c·x⁴, whose Hessian is zero at the origin.
    page.chooses("silent", "always holds");
}
