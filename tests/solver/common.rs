//! Problems and helpers that several tests share.

use riemann_lab::manifold::Sphere;
use riemann_lab::solver::Iteration;
use riemann_lab::{Closures, Settings, Solver};

pub const CAP_START: [f64; 3] = [-0.6, -0.8, 0.0];

/// Minimise 6x + 3y + 5z on the sphere, with z ≥ 0.2, y ≤ 0.9 and x − y = 0.1.
pub fn cap() -> Closures<'static> {
    Closures::new(
        |p| 6.0 * p[0] + 3.0 * p[1] + 5.0 * p[2],
        |_| vec![6.0, 3.0, 5.0],
    )
    .inequality(|p| 0.2 - p[2], |_| vec![0.0, 0.0, -1.0])
    .inequality(|p| p[1] - 0.9, |_| vec![0.0, 1.0, 0.0])
    .equality(|p| p[0] - p[1] - 0.1, |_| vec![1.0, -1.0, 0.0])
}

pub fn cap_solver<'a>(settings: &Settings) -> Solver<'a> {
    Solver::new(Sphere::new(2), cap(), settings)
        .unwrap()
        .start(CAP_START)
        .unwrap()
}

/// The records from k = 1 to the end.
pub fn history(solver: &mut Solver) -> Vec<Iteration> {
    std::iter::from_fn(|| solver.step().cloned()).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= tolerance;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(close),
        "{found:?} is not within {tolerance:e} of {expected:?}"
    );
}
