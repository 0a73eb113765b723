//! The claims of the lesson on rates of convergence.

use super::super::*;

#[test]
fn rates() {
    check("rates", &[linear, faster, price, work, exercises]);
}

/// The gradient's norm at the start and after each inner step.
fn errors(run: &Run) -> Vec<f64> {
    run.iterates().iter().map(|at| at.stationarity).collect()
}

fn steps_to(errors: &[f64], bound: f64) -> f64 {
    errors.iter().position(|&error| error < bound).unwrap() as f64
}

fn stated(diagram: &Diagram) -> Vec<f64> {
    let found = numbers(&diagram.note);
    found.iter().map(|(_, number)| number.value).collect()
}

/// The order and the factor under a diagram of the rate.
fn fit(diagram: &Diagram) -> [f64; 2] {
    [0, 1].map(|index| stated(diagram)[index])
}

fn linear(page: &Page) {
    let [run, _] = page.runs();
    let e = errors(&run);
    let [steps, coarse] = page.quote("taken 29 steps to get the error under 10⁻⁴");
    page.says(
        "Gradient descent has taken",
        steps_to(&e, coarse) == steps && page.screen.setup.view.inner == Some(steps as usize),
    );
    let [fine] = page.quote("take it under 10⁻⁸");
    page.gives("Only 13 more", &[steps_to(&e, fine) - steps]);

    let [order, factor] = fit(&page.answer_diagram(Layer::Rate));
    page.gives("the order, here 1.0", &[order]);
    page.gives("the factor, 0.5", &[factor]);
    page.gives("the same, 3.3 steps", &[-1.0 / factor.log10()]);
    let late = steps as usize;
    page.says(
        "parallel to the diagonal",
        (e[late..].windows(2)).all(|pair| (pair[1] / pair[0] - factor).abs() < 1e-3),
    );
    page.says("its slow start", e[10] / e[9] > 0.8);

    // The minimiser is (0.8, 0, 0.6), and the cost curves least towards y.
    let along = |t: f64| page.values_at(&[0.8 * t.cos(), t.sin(), 0.6 * t.cos()])[0];
    let m = 2.0 * (along(1e-3) - along(0.0)) / 1e-6;
    page.gives("m = 0.5", &[m]);
    let iterates = run.iterates();
    let t = (iterates[late + 1].point[1] - iterates[late].point[1]).abs() / e[late];
    page.gives("settled at t = 1", &[t]);
    page.says("the factor is 1 − tm", (1.0 - t * m - factor).abs() < 1e-3);
}

fn faster(page: &Page) {
    let diagram = page.diagram(Layer::Rate, "");
    let dots = curve(&diagram, "one step");
    let ratios: Vec<f64> = dots.iter().map(|[before, after]| after / before).collect();
    page.says(
        "bend away from the diagonal",
        ratios[ratios.len() - 8..].is_sorted_by(|a, b| a > b),
    );
    let [last] = page.quote("ratios fall to 0.002");
    page.says(
        "ratios fall",
        (ratios[ratios.len() - 1] - last).abs() < 5e-4,
    );
    let [run, _] = page.runs();
    page.says(
        "keep all its steps",
        inner_steps(&run) <= setting(&run, "memory"),
    );
    page.gives("The fitted order, 1.2", &fit(&diagram)[..1]);
    let elsewhere = page.diagram(Layer::Rate, "start = [0, -0.6, 0.8]");
    page.says(
        "it changes with the start",
        (fit(&elsewhere)[0] - fit(&diagram)[0]).abs() > 0.15,
    );

    let e = errors(&page.revealed()[0]);
    let [coarse, steps] = page.quote("under 10⁻³ after 3 steps");
    page.says("Newton's error", steps_to(&e, coarse) == steps);
    let [fine] = page.quote("take it under 10⁻¹²");
    page.gives("Just 2 more", &[steps_to(&e, fine) - steps]);
    page.gives("from 6.6×10⁻⁴ to 3.8×10⁻⁸", &e[3..5]);
    let diagram = page.answer_diagram(Layer::Rate);
    page.says(
        "which the diagram leaves out",
        e[5] < 1e-14 && curve(&diagram, "one step").len() == 4,
    );
    page.says(
        "about doubles the correct digits",
        (e[4].ln() / e[3].ln() - 2.0).abs() < 0.4,
    );
    page.gives("a line of slope 2.0", &fit(&diagram)[..1]);
}

fn price(page: &Page) {
    // The order, the factor, the least and the greatest eigenvalue, and the condition number.
    let shown = |rho: f64| {
        let change = format!("settings = {{ rho = {rho} }}");
        let [order, factor] = fit(&page.diagram(Layer::Rate, &change));
        let slice = stated(&page.diagram(Layer::Slice, &change));
        [order, factor, slice[2], slice[3], slice[4]]
    };
    let rho = steady_rho(&page.runs()[0]);
    let [_, factor, .., condition] = shown(rho);
    page.gives(
        "With ρ = 5, the factor is 0.61 and the condition number is 1.64",
        &[rho, factor, condition],
    );
    let rho = steady_rho(&page.revealed()[0]);
    let [_, factor, .., condition] = shown(rho);
    page.gives(
        "At ρ = 100 they are 0.0725 and 13.8",
        &[rho, factor, condition],
    );

    let [fast, mild] = page.quote("a factor under 0.1 and a condition number under 5");
    let agrees = |a: f64, b: f64| (a / b - 1.0).abs() < 0.01;
    for rho in [3.0, 20.0, 50.0, 200.0] {
        let [order, factor, least, most, condition] = shown(rho);
        // The Lagrangian is −4x − 3z plus a constant, whose Hessian at (0.8, 0, 0.6) is 5·I, and ‖grad h‖ = 0.8.
        let across = 5.0 + 0.64 * rho;
        page.says("No:", factor >= fast || condition >= mild);
        page.says("product is always one", agrees(factor * condition, 1.0));
        page.gives("curvature stays 5", &[least]);
        page.says("raises it to 5 + 0.64ρ", agrees(most, across));
        page.says("5/(5 + 0.64ρ)", agrees(factor, 5.0 / across));
        page.says("falls like 1/ρ", factor * rho < 5.0 / 0.64);
        page.says("The order stays one", order == 1.0);
    }
}

fn work(page: &Page) {
    let ([soft, _], [stiff, _]) = (page.runs(), page.revealed());
    page.gives(
        "From ρ = 5 to 1000, the iterations fall from 27 to 3",
        &[
            steady_rho(&soft),
            steady_rho(&stiff),
            iterations(&soft),
            iterations(&stiff),
        ],
    );
    page.exceeds(
        "more than 5 times",
        evaluations(&stiff) / evaluations(&soft),
    );
    let [bound] = page.quote("up to ρ = 100");
    let traced = curve(&page.answer_diagram(Layer::Trace), "evaluations");
    let level = traced.iter().take_while(|point| point[0] <= bound);
    let level: Vec<f64> = level.map(|point| point[1] / evaluations(&soft)).collect();
    page.says(
        "roughly level",
        level.len() > 20 && level.iter().all(|share| (0.8..1.7).contains(share)),
    );
    let [soft, stiff] = [5, 1000].map(|rho| {
        let change = format!("settings = {{ rho = {rho}, inner = \"lbfgs\" }}");
        evaluations(&page.after(&change)[0])
    });
    page.says("its work about halves", (stiff / soft - 0.5).abs() < 0.1);
}

fn exercises(page: &Page) {
    /// The steps for a digit at the factor (κ − 1)/(κ + 1).
    fn steps(condition: f64) -> f64 {
        -1.0 / ((condition - 1.0) / (condition + 1.0)).log10()
    }
    /// The Lagrangian's curvature is 4/x, and ‖grad h‖ = x.
    fn condition(height: f64) -> f64 {
        1.0 + 100.0 * (1.0 - height * height).powf(1.5) / 4.0
    }
    let slice = page.diagram(Layer::Slice, "slice = { of = \"subproblem\" }");
    page.says(
        "the condition number of its last subproblems",
        (stated(&slice)[4] - condition(0.5)).abs() < 0.06,
    );
    page.computes(
        "digit",
        "height",
        2,
        |height| steps(condition(height)),
        condition,
    );
    // The ratios 1/(k + 1) tend to 0, and log((k + 1)!)/log(k!) tends to 1.
    page.chooses("factorial", "no order above one");
    // Newton's step is −4t³/(12t²) = −t/3.
    page.chooses("quartic", "2/3");
}
