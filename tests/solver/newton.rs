//! The tuned profile's second-order subproblems: when it chooses them, and what they solve.

use riemann_lab::manifold::Euclidean;
use riemann_lab::solver::Safeguard;
use riemann_lab::{Closures, Method, Settings, Solver, Status};

use crate::common::{
    assert_close, file, flat, history, preset, safeguards, solve, solver_of, tuned,
};

const METHODS: [Method; 3] = [Method::Alm, Method::Epm, Method::InteriorPoint];

/// Whether Newton's equations are factorised, and how many bounds are kept, if the run turns to them.
fn second_order(notes: &[Safeguard]) -> Option<(bool, usize)> {
    notes.iter().find_map(|note| match *note {
        Safeguard::SecondOrder {
            factorised, bounds, ..
        } => Some((factorised, bounds)),
        _ => None,
    })
}

#[test]
fn the_inner_solver_is_chosen_from_the_problem() {
    let sparse = flat(
        "(x - 2)^2 + y^2",
        &["x + y = 1", "0 <= x <= 1"],
        &[0.5, 0.5],
    );
    let alm = tuned(Method::Alm);
    assert_eq!(second_order(&safeguards(&sparse, &alm)), Some((true, 2)));
    let dense = file(&preset("nonnegative-pca"));
    assert_eq!(second_order(&safeguards(&dense, &alm)), None);
    let chosen = alm.with("inner", "lbfgs").unwrap();
    assert_eq!(second_order(&safeguards(&sparse, &chosen)), None);
}

#[test]
fn an_ill_conditioned_chain_takes_few_evaluations() {
    // Vanishing second differences leave the lines, and the nearest to i² has the slope n + 1.
    let n = 200.0;
    let chain = file(
        "manifold = 'euclidean(200)'\nstart = 'zeros(200)'\n\
         minimize = 'sum((p[i] - (i/200)^2)^2 for i in 1:200)'\n\
         subject_to = 'p[i - 1] - 2*p[i] + p[i + 1] = 0 for i in 2:199'",
    );
    let line = |i: f64| ((n + 1.0) * i - (n + 1.0) * (n + 2.0) / 6.0) / (n * n);
    let expected: Vec<f64> = (1..=200).map(|i| line(f64::from(i))).collect();
    for method in METHODS {
        let solution = solve(&chain, &tuned(method));
        assert_eq!(solution.verdict.status, Status::Converged, "{method:?}");
        assert_close(&solution.point, &expected, 1e-3);
        assert!(
            solution.evaluations < 200,
            "{method:?}: {}",
            solution.evaluations
        );
    }
}

#[test]
fn simple_bounds_are_kept_strictly_where_the_cost_ends_at_them() {
    // The least of Σ xᵢ·(log xᵢ + cᵢ) on the simplex is at softmax(−c). The start is on the bounds.
    let entropy = flat(
        "x*log(x) + y*(log(y) + 3) + z*(log(z) + 12)",
        &["x + y + z = 1", "p >= 0"],
        &[0.0, 0.0, 5.0],
    );
    let weights = [0.0, -3.0, -12.0].map(f64::exp);
    let expected = weights.map(|weight| weight / weights.iter().sum::<f64>());
    for method in METHODS {
        let mut solver = solver_of(&entropy, &tuned(method));
        let records = history(&mut solver);
        assert!(
            records
                .iter()
                .flat_map(|record| &record.point)
                .all(|&x| x > 0.0)
        );
        assert_eq!(solver.verdict().unwrap().status, Status::Converged);
        assert_close(&solver.current().point, &expected, 1e-5);
    }
}

#[test]
fn closures_get_their_second_derivatives_by_differences() {
    // Σ sᵢxᵢ² with Σ xᵢ = 1 is least at xᵢ ∝ 1/sᵢ.
    let stiffness: Vec<f64> = (0..12).map(|i| 10_f64.powf(0.5 * f64::from(i))).collect();
    let total: f64 = stiffness.iter().map(|s| 1.0 / s).sum();
    let expected: Vec<f64> = stiffness.iter().map(|s| 1.0 / (s * total)).collect();
    let newton = tuned(Method::Alm).with("inner", "newton").unwrap();
    for settings in [newton, tuned(Method::InteriorPoint)] {
        let problem = Closures::new(
            |p| p.iter().zip(&stiffness).map(|(x, s)| s * x * x).sum(),
            |p| p.iter().zip(&stiffness).map(|(x, s)| 2.0 * s * x).collect(),
        )
        .equality(|p| p.iter().sum::<f64>() - 1.0, |p| vec![1.0; p.len()]);
        let solution = Solver::new(Euclidean::new(12), problem, &settings)
            .unwrap()
            .solve();
        assert_eq!(solution.verdict.status, Status::Converged);
        assert_close(&solution.point, &expected, 1e-5);
    }
}

#[test]
fn a_problem_too_large_to_factorise_is_solved_by_products() {
    let pca = file(&preset("nonnegative-pca").replace("value = 150,", "value = 1000,"));
    let newton: Settings = tuned(Method::Alm).with("inner", "newton").unwrap();
    assert_eq!(second_order(&safeguards(&pca, &newton)), Some((false, 0)));
    let first_order = solve(&pca, &tuned(Method::Alm)).cost;
    for settings in [newton, tuned(Method::InteriorPoint)] {
        let solution = solve(&pca, &settings);
        assert_eq!(solution.verdict.status, Status::Converged);
        assert_close(&[solution.cost], &[first_order], 1e-4);
    }
}

#[test]
fn every_method_projects_onto_non_negative_orthonormal_columns() {
    // C = X·Lᵀ with a dominant diagonal in L, so X is the nearest such matrix (Lai and Yoshise).
    let data = "[data]\nX = '[0.6, 0, 0; 0.8, 0, 0; 0, 0.28, 0; 0, 0.96, 0; 0, 0, 1]'\n\
                C = \"X*[3.2, 0.7, 0.1; 0.4, 3.9, 0.5; 0.8, 0.3, 3.6]'\"";
    let expected = [
        [0.6, 0.8, 0.0, 0.0, 0.0],
        [0.0, 0.0, 0.28, 0.96, 0.0],
        [0.0, 0.0, 0.0, 0.0, 1.0],
    ];
    for (manifold, constraints) in [
        ("stiefel(5, 3)", "['p >= 0']"),
        ("oblique(5, 3)", "['p >= 0', 'norm(p*ones(3))^2 = 3']"),
    ] {
        let projection = file(&format!(
            "manifold = '{manifold}'\nminimize = '-2*sum(C.*p)'\nsubject_to = {constraints}\nstart = 'C'\n{data}"
        ));
        for method in METHODS {
            let solution = solve(&projection, &tuned(method));
            assert_eq!(
                solution.verdict.status,
                Status::Converged,
                "{manifold}, {method:?}"
            );
            assert_close(&solution.point, expected.as_flattened(), 1e-4);
        }
        let exact = solve(
            &projection,
            &tuned(Method::Alm).with("tolerance", 1e-9).unwrap(),
        );
        assert_close(&exact.point, expected.as_flattened(), 1e-8);
    }
}
