//! Spectral functions and distances: values in closed form, and gradients at their hard places.

use std::f64::consts::{E, LN_2, PI, SQRT_2};

use riemann_lab::Problem;
use riemann_lab::experiment::Experiment;
use riemann_lab::formula::Formulas;

use crate::support::*;

#[test]
fn values_match_closed_forms() {
    let (cosh, sinh) = (1_f64.cosh(), 1_f64.sinh());
    let cases: &[(&str, &[f64])] = &[
        ("eigvals([2 1; 1 2])", &[1.0, 3.0]),
        ("svdvals([3 0 0; 0 -4 0])", &[4.0, 3.0]),
        ("svdvals([1 1; 1 1; 0 0])", &[2.0, 0.0]),
        ("opnorm([1 1; 0 1])", &[(1.0 + 5_f64.sqrt()) / 2.0]),
        ("sqrtm([5 4; 4 5])", &[2.0, 1.0, 1.0, 2.0]),
        ("expm([0 1; 1 0])", &[cosh, sinh, sinh, cosh]),
        ("expm([0 -pi/2; pi/2 0])", &[0.0, 1.0, -1.0, 0.0]),
        (
            "logm([cosh(1) sinh(1); sinh(1) cosh(1)])",
            &[0.0, 1.0, 1.0, 0.0],
        ),
        ("logsumexp([1000, 1000])", &[1000.0 + LN_2]),
        ("1e20*log1p(1e-20)", &[1.0]),
        ("atan2(1, -1)", &[0.75 * PI]),
        ("sum([1 2; 3 4], 1)*[1, 10]", &[64.0]),
        ("mean([1 2; 3 4], 2)", &[1.5, 3.5]),
        ("prod([1 2; 3 4], 1)", &[3.0, 8.0]),
        (
            "[mean([1 2; 3 4]), prod([1 2; 3 4]), max([1 2; 3 4]), min([1 2; 3 4])]",
            &[2.5, 24.0, 4.0, 1.0],
        ),
        ("reshape([1, 2, 3, 4, 5, 6], 2, 3)[1, :]", &[1.0, 3.0, 5.0]),
        ("hcat([1, 2], [3 4; 5 6])", &[1.0, 2.0, 3.0, 5.0, 4.0, 6.0]),
        ("vcat([1, 2]', [3 4; 5 6])", &[1.0, 3.0, 5.0, 2.0, 4.0, 6.0]),
        ("triu([1 2; 3 4])", &[1.0, 0.0, 2.0, 4.0]),
        (r"[2 0; 1 1]\[2, 3]", &[1.0, 2.0]),
        (r"[1 0; 1 1; 1 2]\[0, 2, 1]", &[0.5, 0.5]),
    ];
    for (formula, expected) in cases {
        assert_close(&entries(formula), expected, 1e-13, formula);
    }
}

#[test]
fn the_logarithm_of_a_sum_of_exponentials_does_not_overflow() {
    let mut problem = Formulas::minimize("log(sum(exp(p)))")
        .build((2, 1))
        .unwrap();
    assert_close(
        &values(&mut problem, &[900.0; 2]),
        &[900.0 + LN_2],
        1e-15,
        "the value",
    );
    assert_close(
        &gradient(&mut problem, &[900.0; 2], &[1.0]),
        &[0.5; 2],
        1e-12,
        "the gradient",
    );
}

#[test]
fn a_product_has_its_gradient_at_a_zero() {
    let mut problem = Formulas::minimize("prod(p)").build((3, 1)).unwrap();
    assert_eq!(
        gradient(&mut problem, &[2.0, 0.0, 5.0], &[1.0]),
        [0.0, 10.0, 0.0]
    );
}

#[test]
fn matrix_functions_have_their_gradients_at_repeated_eigenvalues() {
    let triple = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    let double = [2.0, 0.5, 0.5, 0.5, 2.0, 0.5, 0.5, 0.5, 2.0];
    let nearly = [1.0, 1e-9, 0.0, 0.0, 1.0 + 1e-13, 0.0, 0.0, 0.0, 3.0];
    let distinct = [3.0, 0.2, -0.4, 0.7, 2.0, 0.1, 0.3, -0.5, 1.0];
    let smooth = [
        "logm(p + p')",
        "sqrtm(p + p')",
        "expm(p + p')",
        "expm(p - p')",
        "sqrtm(p*p')",
        "sum(eigvals(p + p').^3)",
        "sum(log(svdvals(p)))",
        "sum(svdvals(p[:, 1:2]))",
        "logsumexp(eigvals(p + p'))",
    ];
    let simple = [
        "eigvals(p + p')",
        "svdvals(p)",
        "svdvals(p[1:2, :])",
        "opnorm(p)",
    ];
    for (formulas, points) in [
        (&smooth[..], &[triple, double, nearly, distinct][..]),
        (&simple, &[distinct]),
    ] {
        for formula in formulas {
            let mut problem = Formulas::minimize("0")
                .subject_to(&format!("{formula} = 0"))
                .build((3, 3))
                .unwrap();
            points
                .iter()
                .for_each(|p| assert_gradient(&mut problem, p, formula));
        }
    }
}

/// Between two variables of this manifold.
fn pair(manifold: &str, cost: &str) -> Experiment {
    let text = format!("minimize = '{cost}'\n[variables]\na = '{manifold}'\nb = '{manifold}'");
    Experiment::parse(&text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

/// Compares the gradient with differences along the manifold.
fn assert_slopes(experiment: &Experiment, p: &[f64], what: &str) {
    let (manifold, mut problem) = (experiment.manifold(), experiment.problem());
    let mut found = gradient(&mut problem, p, &[1.0]);
    manifold.riemannian_gradient(p, &mut found);
    for k in 0..4 {
        let (mut direction, mut q) = (scattered(p.len(), 7 * k), p.to_vec());
        manifold.project(p, &mut direction);
        let [before, after] = [-1e-6, 1e-6].map(|t| {
            manifold.retract(p, &direction, t, &mut q);
            values(&mut problem, &q)[0]
        });
        assert_close(
            &[manifold.inner(p, &found, &direction)],
            &[(after - before) / 2e-6],
            1e-6,
            what,
        );
    }
}

#[test]
fn dist_is_the_manifolds_own_distance_and_its_square_is_smooth_where_the_points_meet() {
    for name in [
        "real",
        "euclidean(2, 3)",
        "symmetric(3)",
        "skew(3)",
        "sphere(3)",
        "oblique(3, 2)",
        "torus(3)",
        "hyperbolic(3)",
        "spd(3)",
        "rotations(2)",
        "rotations(3)",
        "rotations(5)",
        "grassmann(5, 2)",
        "simplex(3)",
    ] {
        let (plain, squared) = (pair(name, "dist(a, b)"), pair(name, "dist(a, b)^2"));
        let factor = Experiment::parse(&format!("manifold = '{name}'\nminimize = '0'"))
            .unwrap()
            .manifold();
        for seed in 0..5 {
            let (a, b) = (factor.random_point(seed), factor.random_point(seed + 9));
            let (apart, together) = ([&a[..], &b].concat(), [&a[..], &a].concat());
            assert_close(
                &values(&mut plain.problem(), &apart),
                &[factor.distance(&a, &b)],
                1e-11,
                name,
            );
            assert_close(
                &values(&mut plain.problem(), &together),
                &[0.0],
                1e-11,
                name,
            );
            assert_slopes(&plain, &apart, name);
            assert_slopes(&squared, &apart, name);
            assert_slopes(&squared, &together, name);
        }
    }
}

#[test]
fn dist_has_a_finite_gradient_at_antipodes() {
    let turn = [
        1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0, 0.0, -1.0, 0.0, 0.0, 0.0, 1.0,
    ];
    let cases: [(&str, &[f64], f64); 5] = [
        ("sphere(2)", &[0.0, 0.6, 0.8, 0.0, -0.6, -0.8], PI),
        (
            "oblique(2, 2)",
            &[1.0, 0.0, 0.0, 1.0, -1.0, 0.0, 0.0, -1.0],
            SQRT_2 * PI,
        ),
        ("torus(1)", &[0.0, PI], PI),
        ("rotations(3)", &turn, SQRT_2 * PI),
        ("grassmann(2, 1)", &[1.0, 0.0, 0.0, 1.0], PI / 2.0),
    ];
    for (name, p, distance) in cases {
        let experiment = pair(name, "dist(a, b)^2");
        let (manifold, mut problem) = (experiment.manifold(), experiment.problem());
        assert_close(
            &values(&mut problem, p),
            &[distance * distance],
            1e-12,
            name,
        );
        let mut slope = gradient(&mut problem, p, &[1.0]);
        manifold.riemannian_gradient(p, &mut slope);
        assert!(
            manifold.norm(p, &slope) <= 2.001 * SQRT_2 * distance,
            "{name}: {slope:?}"
        );
        // Just beside the antipode it is exact again.
        let (mut direction, mut q) = (scattered(p.len(), 3), p.to_vec());
        manifold.project(p, &mut direction);
        manifold.retract(p, &direction, 1e-3, &mut q);
        assert_slopes(&experiment, &q, name);
    }
}

#[test]
fn dist_takes_its_manifold_from_either_argument_and_moves_data_onto_it() {
    for (manifold, cost, p, expected) in [
        (
            "sphere(2)",
            "dist([0, 0, 7], p)",
            &[1.0, 0.0, 0.0][..],
            PI / 2.0,
        ),
        ("sphere(1)", "dist(p, p + [0, 1])", &[1.0, 0.0], PI / 4.0),
        (
            "oblique(2, 2)",
            "dist(p[:, 1], p[:, 2])",
            &[1.0, 0.0, 0.0, 1.0],
            PI / 2.0,
        ),
        ("torus(1)", "dist(p, 6)", &[0.0], 2.0 * PI - 6.0),
        ("spd(1)^2", "distance(p[1], p[2])", &[1.0, E * E], 2.0),
        ("simplex(1)", "dist(p, [1, 3])", &[0.5, 0.5], PI / 6.0),
    ] {
        let experiment =
            Experiment::parse(&format!("manifold = '{manifold}'\nminimize = '{cost}'")).unwrap();
        let mut problem = experiment.problem();
        assert_eq!(problem.inequalities(), 0);
        assert_close(&values(&mut problem, p), &[expected], 1e-12, cost);
    }
}
