//! The three applications, with budgets of evaluations, which do not depend on the machine.

use riemann_lab::experiment::Experiment;
use riemann_lab::{Method, Settings, Solution, Status};

use crate::common::{preset, solve, tuned};

/// Solves a preset at another size.
fn solve_at(id: &str, (given, n): (usize, usize), settings: &Settings) -> Solution {
    let text = preset(id).replace(&format!("value = {given},"), &format!("value = {n},"));
    let solution = solve(&Experiment::parse(&text).unwrap(), settings);
    assert!(solution.point.len().is_multiple_of(n));
    assert_eq!(
        solution.verdict.status,
        Status::Converged,
        "{id}, n = {n}: {}",
        solution.verdict
    );
    solution
}

#[test]
fn k_means_reaches_a_good_clustering_from_several_starts() {
    let experiment = Experiment::parse(&preset("k-means")).unwrap();
    for seed in 0..3 {
        let solution = solve(&experiment, &tuned(Method::Alm).with("seed", seed).unwrap());
        assert!(
            solution.cost <= -450.0 && solution.violation <= 1e-6,
            "seed {seed}: {}",
            solution.cost
        );
        assert_eq!(solution.verdict.status, Status::Converged);
    }
}

#[test]
fn tuned_alm_needs_few_evaluations() {
    let settings = tuned(Method::Alm);
    assert!(solve_at("nonnegative-pca", (150, 1000), &settings).evaluations <= 150);
    assert!(solve_at("balanced-cut", (200, 1000), &settings).evaluations <= 460);
}

#[test]
fn tuned_epm_agrees_with_tuned_alm() {
    for (id, sizes) in [
        ("nonnegative-pca", (150, 300)),
        ("balanced-cut", (200, 1760)),
    ] {
        let [alm, epm] =
            [Method::Alm, Method::Epm].map(|method| solve_at(id, sizes, &tuned(method)).cost);
        assert!(
            (epm - alm).abs() <= 5e-3 * alm.abs(),
            "{id}: {epm} against {alm}"
        );
    }
}
