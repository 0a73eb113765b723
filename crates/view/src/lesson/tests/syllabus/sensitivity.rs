//! The claims of the lesson on the least cost against a bound.

use super::super::basics::price_at;
use super::super::*;

#[test]
fn sensitivity() {
    check(
        "sensitivity",
        &[tangent, becoming_active, taking_over, equality, exercises],
    );
}

/// The least of 3z − 4x on the circle of the sphere at this height.
fn least_at(height: f64) -> f64 {
    3.0 * height - 4.0 * (1.0 - height * height).sqrt()
}

/// The least cost at this height or above.
fn least_above(height: f64) -> f64 {
    least_at(height.max(-0.6))
}

/// Whether a whole trace lies on the graph of a function.
fn follows(points: &[[f64; 2]], graph: impl Fn(f64) -> f64, margin: f64) -> bool {
    points.len() == 41 && points.iter().all(|&[x, y]| (y - graph(x)).abs() < margin)
}

fn cost(page: &Page, height: f64) -> f64 {
    page.with_slider("height", height)[0].last().cost
}

fn tangent(page: &Page) {
    let [x, _, z] = page.slopes();
    page.gives("Minimise 3z − 4x", &[z, -x]);
    let [run, _] = page.runs();
    let end = run.last();
    page.gives(
        "At height 0 the least cost is −4, and μ = 3",
        &[end.point[2], end.cost, end.mu[0]],
    );
    let line = |height: f64| end.cost + end.mu[0] * height;
    page.gives(
        "For height 0.6 the tangent predicts −2.2",
        &[0.6, line(0.6)],
    );
    page.gives(
        "−1.4 at 0.6, and −5 at −0.6, where the tangent says −5.8",
        &[cost(page, 0.6), 0.6, cost(page, -0.6), -0.6, line(-0.6)],
    );
    let diagram = page.answer_diagram(Layer::Trace);
    let trace = curve(&diagram, "cost");
    page.says("The trace solves", follows(&trace, least_above, 1e-4));
    page.says(
        "Its curve is convex here",
        (trace.windows(3)).all(|w| w[0][1] + w[2][1] - 2.0 * w[1][1] > -1e-4),
    );
    let slope = (least_at(1e-4) - least_at(-1e-4)) / 2e-4;
    page.says(
        "the line of slope μ stays tangent",
        follows(
            &curve(&diagram, "slope mu[1]"),
            |height| least_at(0.0) + slope * height,
            1e-3,
        ),
    );
}

fn becoming_active(page: &Page) {
    let [corner] = page.quote("Below height −0.6 it is empty");
    let [below, at, above] = [-0.1, 0.0, 0.1].map(|change| {
        let [run, _] = page.with_slider("height", corner + change);
        run.last().clone()
    });
    page.says(
        "g = 0, and yet μ = 0",
        at.g[0].abs() < 1e-3 && at.mu[0] < 1e-3,
    );
    page.says(
        "it stands still, and then moves with the boundary",
        near(&below.point, &at.point, 1e-3) && above.g[0].abs() < 1e-5,
    );
    page.says(
        "It has a corner where the active set changes",
        follows(
            &curve(&page.diagram(Layer::Trace, ""), "mu[1]"),
            |height| price_at(height).max(0.0),
            2e-3,
        ),
    );
    page.says(
        "the level piece runs smoothly into the rising one",
        follows(
            &curve(&page.answer_diagram(Layer::Trace), "cost"),
            least_above,
            1e-4,
        ),
    );
    let quotients = |step: f64| {
        let [a, b, c] = [0.0, 1.0, 2.0].map(|k| least_above(corner + k * step));
        [(b - a) / step, (a - 2.0 * b + c) / (step * step)]
    };
    let [left, right] = [-1e-4, 1e-4].map(quotients);
    page.says("it is differentiable", (left[0] - right[0]).abs() < 1e-3);
    page.gives("from 0 to 7.8", &[left[1], right[1]]);
}

fn taking_over(page: &Page) {
    let [run, _] = page.runs();
    let end = run.last();
    page.gives("μ₁ + μ₂ = 3", &[end.mu[0] + end.mu[1]]);
    page.gives("to end with μ₁ = 1.5", &end.mu[..1]);
    for mu in [[3.0, 0.0], [0.0, 3.0]] {
        let change = format!("start = [1, 0, 0]\nsettings = {{ mu = {mu:?} }}");
        let [run, _] = page.after(&change);
        page.says(
            "the least and the greatest valid μ₁",
            converged(&run) && near(&run.last().mu, &mu, 1e-6),
        );
    }
    let multipliers = page.diagram(Layer::Trace, "");
    let [first, second] = [0, 1].map(|i| &multipliers.chart.series[i].points);
    page.says(
        "change places with a jump",
        first.iter().zip(second).all(|(&[height, a], &[_, b])| {
            let expected = match height < 0.0 {
                true => [0.0, 3.0],
                false => [price_at(height), 0.0],
            };
            height.abs() < 1e-9 || near(&[a, b], &expected, 1e-2)
        }),
    );
    let [_, step] = page.quote("from 0 by 0.01");
    let [left, right] = [-step, step].map(|height| cost(page, height) - end.cost);
    page.gives("Raising costs 0.03", &[right]);
    page.gives(
        "slope 0 on the left and 3 on the right",
        &[left / step, right / step],
    );
    let diagram = page.answer_diagram(Layer::Trace);
    let trace = curve(&diagram, "cost");
    page.says(
        "the least cost itself has a corner",
        follows(&trace, |height| least_at(height.max(0.0)), 1e-4),
    );
    let line = curve(&diagram, "slope mu[1]");
    page.says(
        "its line touches the corner, and predicts neither side",
        (trace.iter().zip(line)).all(|(&[height, y], [_, on])| y - on > height.abs() - 1e-4),
    );
}

fn equality(page: &Page) {
    let [run, _] = page.runs();
    let end = run.last();
    page.gives("At height 0.6 the solution", &end.point[2..]);
    page.gives("What is λ at height 0.6", &end.point[2..]);
    page.gives("multiplier was μ = 6", &[price_at(end.point[2])]);
    page.gives("It is −6", &end.lambda);
    let diagram = page.answer_diagram(Layer::Trace);
    let trace = curve(&diagram, "cost");
    let [lowest] = page.quote("The trace falls until height −0.6");
    page.says(
        "no level piece",
        follows(&trace, least_at, 1e-4) && price_at(lowest).abs() < 1e-12,
    );
    let slope = (least_at(0.6001) - least_at(0.5999)) / 2e-4;
    page.says(
        "so the slope is −λ",
        follows(
            &curve(&diagram, "slope -lambda[1]"),
            |height| least_at(0.6) + slope * (height - 0.6),
            1e-2,
        ),
    );
    let lambda = |height| page.with_slider("height", height)[0].last().lambda[0];
    let [turn] = page.quote("Below height −0.6 the curve falls");
    page.says(
        "λ is positive",
        lambda(turn - 0.02) > 0.1 && lambda(turn + 0.02) < -0.1,
    );
}

fn exercises(page: &Page) {
    // The corner is where the two boundaries cross the meridian y = 0 together.
    page.computes(
        "corner",
        "tilt",
        2,
        |tilt| price_at(tilt / tilt.hypot(1.0)),
        price_at,
    );
    let at = |height: f64| {
        let [run, _] = page.after(&format!("sliders = {{ tilt = 0.75, height = {height} }}"));
        run.last().cost
    };
    page.says(
        "is level, and then has a corner",
        near(
            &[0.0, 0.55, 0.65].map(at),
            &[0.6, 0.6, 0.65].map(least_at),
            1e-4,
        ),
    );
    // The least cost is max(b, 0)², and the multiplier 2·max(b, 0).
    page.chooses("smooth", "The multiplier, but not");
    // One more kilogram lowers the constraint's function by 1/200.
    page.accepts("units", |_| json!("0.25"));
    page.refuses("units", |_| json!("50"));
}
