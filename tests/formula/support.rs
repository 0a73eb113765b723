//! Evaluating problems, and checking their gradients against differences.

use riemann_lab::Problem;
use riemann_lab::formula::{FormulaProblem, Formulas};

/// The point at which formulas in three variables are compared.
pub const POINT: [f64; 3] = [0.3, 0.5, 0.7];

/// Adds the data that the tables of formulas use.
pub fn with_data(formulas: Formulas) -> Formulas {
    formulas
        .vector("c", [6.0, 3.0, 5.0])
        .matrix("A", (3, 3), [2.0, 1.0, 0.0, -1.0, 3.0, 1.0, 0.5, 0.0, 4.0])
        .matrix("B", (2, 3), [1.0, 4.0, 2.0, 5.0, 3.0, 6.0])
        .number("n", 3.0)
        .number("alpha", 0.25)
}

/// The cost, then the inequalities, then the equalities.
pub fn values(problem: &mut dyn Problem, p: &[f64]) -> Vec<f64> {
    let (mut g, mut h) = (
        vec![0.0; problem.inequalities()],
        vec![0.0; problem.equalities()],
    );
    let cost = problem.evaluate(p, &mut g, &mut h);
    [vec![cost], g, h].concat()
}

/// The gradient of the sum of [`values`] with these weights.
pub fn gradient(problem: &mut dyn Problem, p: &[f64], weights: &[f64]) -> Vec<f64> {
    values(problem, p);
    let (a, b) = weights[1..].split_at(problem.inequalities());
    let mut out = vec![f64::NAN; p.len()];
    problem.gradient(p, weights[0], a, b, &mut out);
    out
}

/// The entries of a formula without p, column by column.
pub fn entries(formula: &str) -> Vec<f64> {
    let formulas = Formulas::minimize("0")
        .define("result", formula)
        .subject_to("result = 0");
    values(
        &mut formulas
            .build((1, 1))
            .unwrap_or_else(|error| panic!("{formula}: {error}")),
        &[0.0],
    )
    .split_off(1)
}

/// Numbers without a pattern, between −1 and 1.
pub fn scattered(count: usize, offset: usize) -> Vec<f64> {
    (offset..offset + count)
        .map(|i| ((i * i) as f64 * 0.7 + 1.0).sin())
        .collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, what: &str) {
    assert_eq!(found.len(), expected.len(), "{what}");
    let scale = expected.iter().fold(1.0_f64, |scale, x| scale.max(x.abs()));
    for (at, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!(
            (found - expected).abs() <= tolerance * scale,
            "{what}: entry {at} is {found}, not {expected}"
        );
    }
}

/// Compares a weighted gradient with fourth-order central differences: along every axis of a small
/// point, and along scattered directions of a large one.
#[track_caller]
pub fn assert_gradient(problem: &mut dyn Problem, p: &[f64], what: &str) {
    const STEP: f64 = 2e-5;
    let at_p = values(problem, p);
    let weights = scattered(at_p.len(), 0);
    let gradient = gradient(problem, p, &weights);
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let scale = 1.0 + dot(&gradient, &gradient).sqrt() + 1e-3 * dot(&at_p, &at_p).sqrt();
    for k in 0..if p.len() <= 16 { p.len() } else { 3 } {
        let direction = if p.len() <= 16 {
            (0..p.len()).map(|i| f64::from(i == k)).collect()
        } else {
            scattered(p.len(), k)
        };
        let mut along = |t: f64| {
            let q: Vec<f64> = p
                .iter()
                .zip(&direction)
                .map(|(p, d)| p + t * STEP * d)
                .collect();
            dot(&values(problem, &q), &weights)
        };
        let slope = (8.0 * (along(1.0) - along(-1.0)) - (along(2.0) - along(-2.0))) / (12.0 * STEP);
        let found = dot(&gradient, &direction);
        assert!(
            (found - slope).abs() <= 1e-6 * scale,
            "{what}: slope {k} is {found}, not {slope}"
        );
    }
}

/// The problem whose only constraint is that this formula is 0.
pub fn constrained(formula: &str, shape: (usize, usize)) -> FormulaProblem {
    let formulas = with_data(Formulas::minimize("0")).subject_to(&format!("{formula} = 0"));
    formulas
        .build(shape)
        .unwrap_or_else(|error| panic!("{formula}: {error}"))
}
