//! Second derivatives: closed forms, patterns, hard places, and what the other tables leave out.

use riemann_lab::Problem;
use riemann_lab::experiment::Experiment;
use riemann_lab::formula::Formulas;
use riemann_lab::problem::{HessianProducts, Kinks, SparseDerivatives};

use crate::curvature::*;
use crate::memory::usage;
use crate::support::*;

#[test]
fn the_matrices_match_closed_forms() {
    let formulas = Formulas::minimize("100*(y - x^2)^2 + (1 - x)^2")
        .subject_to("x*z <= 1")
        .subject_to("2*x = z");
    let mut problem = formulas.build((3, 1)).unwrap();
    let patterns = Patterns::of(&mut problem);
    assert_eq!(patterns.jacobian, [(0, 0), (0, 2), (1, 0), (1, 2)]);
    assert_eq!(patterns.hessian, [(0, 0), (1, 0), (1, 1), (2, 0), (2, 2)]);
    assert_eq!(patterns.is_affine, [false, true]);
    values(&mut problem, &[1.0, 1.0, 3.0]);
    let [jacobian, hessian] = patterns.matrices(&mut problem, &[1.0, 5.0, 7.0]);
    assert_eq!(jacobian, [3.0, 1.0, 2.0, -1.0]);
    assert_eq!(hessian, [802.0, -400.0, 200.0, 5.0, 0.0]);
}

#[test]
fn functions_of_arrays() {
    let p = [3.0, 0.2, -0.4, 0.7, 2.0, 0.1, 0.3, -0.5, 1.0];
    for formula in [
        "log1p(p.^2) + atan2(p, p') + atan2(p, p[2, 1])",
        "abs(p).^3 + max(p, 0.25).^2 + min(p.^2, p' + 0.05)",
        "max(p.^2)*min(p)",
        "[prod(p), logsumexp(p), mean(p.^3)]",
        "prod(p, 1) + sum(sin(p), 1) + prod(p, 2)'",
        "prod(p - 2, 1)",
        "triu(p)*tril(p) + diag(diag(p))*p'",
        "hcat(p, c)*vcat(p, c')",
        "[norm(p[:, i] - c) for i in 1:3]",
        "[dot(p[:, i], sin(p[i, :])) for i in 1:3]",
        "[det(p + i*A) + logdet(p + i*eye(3)) for i in 1:3]",
        "sum(inv(p + i*A)*p for i in 1:3)",
        "sum(diag(p[:, i])*p[:, i]*p[i, :] for i in 1:3)",
        "sum(eigvals(p + p' + i*diag(c)).^3 for i in 1:2)",
        "[max(p[:, i].^2) + logsumexp(p[:, i]) + prod(p[:, i]) for i in 1:3]",
        "trace(sin(p)'*A*sin(p))^2",
        "eigvals(p + p')",
        "svdvals(p[1:2, :])",
        "logm(p*p') + sqrtm(p + p') + expm(p)",
    ] {
        assert_derivatives(&mut constrained(formula, (3, 3)), &p, formula);
    }
}

#[test]
fn norms_of_arrays_rows_and_columns() {
    for formula in [
        "norm(p)",
        "[norm(p[i, :]) for i in 1:3]",
        "[norm(p[:, j]) for j in 1:3]",
    ] {
        for shape in [(3, 3), (3, 40), (40, 3)] {
            let p = scattered(shape.0 * shape.1, 0);
            assert_derivatives(&mut constrained(formula, shape), &p, formula);
        }
    }
}

#[test]
fn a_norm_of_zero_adds_nothing_to_any_derivative() {
    // The first row and the first column are zero, so the other norms are those of the rest.
    let p = [0.0, 0.0, 0.0, 0.0, 2.0, 0.1, 0.0, -0.5, 1.0];
    let derivatives = |formula: &str, p: &[f64]| {
        let mut problem = Formulas::minimize(formula).build((3, 3)).unwrap();
        assert_matrices(&mut problem, p, formula);
        let gradient = gradient(&mut problem, p, &[1.0]);
        let [_, product] = product(&mut problem, &[1.0], &[], &scattered(9, 0));
        [gradient, product].concat()
    };
    for part in ["p[i, :]", "p[:, i]"] {
        let [all, nonzero] = [1, 2].map(|first| format!("sum(norm({part}) for i in {first}:3)"));
        assert_derivatives(&mut constrained(&nonzero, (3, 3)), &p, &nonzero);
        let expected = derivatives(&nonzero, &p);
        assert_close(&derivatives(&all, &p), &expected, 1e-14, &all);
    }
    assert_eq!(derivatives("norm(p)", &[0.0; 9]), [0.0; 18]);
}

#[test]
fn matrix_functions_at_repeated_eigenvalues() {
    let double = [2.0, 0.5, 0.5, 0.5, 2.0, 0.5, 0.5, 0.5, 2.0];
    let nearly = [1.0, 1e-9, 0.0, 0.0, 1.0 + 1e-13, 0.0, 0.0, 0.0, 1.00002];
    for formula in ["logm(p + p')", "sqrtm(p + p')", "expm(p - p')"] {
        for p in [double, nearly] {
            assert_derivatives(&mut constrained(formula, (3, 3)), &p, formula);
        }
    }
}

#[test]
fn distances() {
    for manifold in [
        "sphere(3)",
        "oblique(3, 2)",
        "torus(2)",
        "hyperbolic(2)",
        "spd(3)",
        "simplex(3)",
        "rotations(3)",
        "grassmann(4, 2)",
    ] {
        let text =
            format!("minimize = 'dist(a, b)^2'\n[variables]\na = '{manifold}'\nb = '{manifold}'");
        let experiment = Experiment::parse(&text).unwrap();
        let mut solver = experiment.solver(&experiment.settings()).unwrap();
        let (mut problem, p) = (experiment.problem(), &solver.current().point);
        assert_product(&mut problem, p, manifold);
        // Across some manifolds the product is not symmetric, so only xᵀHx is compared.
        let (patterns, x) = (Patterns::of(&mut problem), scattered(p.len(), 0));
        values(&mut problem, p);
        let [_, hessian] = patterns.matrices(&mut problem, &[1.0]);
        let term = |(&(i, j), entry): (&(usize, usize), f64)| {
            entry * x[i] * x[j] * if i == j { 1.0 } else { 2.0 }
        };
        let found = patterns.hessian.iter().zip(hessian).map(term).sum();
        let [_, out] = product(&mut problem, &[1.0], &[], &x);
        let expected = out.iter().zip(&x).map(|(y, x)| y * x).sum();
        assert_close(&[found], &[expected], 1e-7, manifold);
    }
}

#[test]
fn constant_matrices_in_every_form() {
    for matrix in ["randn(37, 37, 1)", "G + G'", "L", "L*diag(G[:, 1])"] {
        let formulas = Formulas::minimize("trace(p'*M*p) + sum(sin(M'*p))")
            .define("G", "randn(37, 37, 2)")
            .define("L", "laplacian(planted(37, 0.05, 0.01, 1))")
            .define("M", matrix)
            .subject_to("(M*p).^2 <= 1")
            .subject_to("sin(p')*M = 0")
            .subject_to("cos(p')*M' = 0");
        let (mut problem, p) = (formulas.build((37, 2)).unwrap(), scattered(74, 0));
        assert_product(&mut problem, &p, matrix);
        assert_matrices(&mut problem, &p, matrix);
    }
}

#[test]
fn long_arrays_in_strips() {
    let formulas = Formulas::minimize("sum(sin(p).*p./(2 + p))").subject_to("exp(p) <= 2");
    let (mut problem, p) = (formulas.build((20_000, 1)).unwrap(), scattered(20_000, 0));
    assert_product(&mut problem, &p, "strips");
    assert_matrices(&mut problem, &p, "strips");
}

#[test]
fn the_problem_without_kinks() {
    let formulas = Formulas::minimize("norm(sin(p), 1) + max(p.^2)").subject_to("abs(x*y) <= 1");
    let mut problem = formulas.build((3, 1)).unwrap();
    values(&mut problem, &POINT);
    let p = [&POINT[..], &problem.values()].concat();
    assert_derivatives(&mut problem.rewritten().unwrap(), &p, "kinks");
}

#[test]
fn patterns_are_tight() {
    let (n, block) = (70 * 14, 14 * 15 / 2);
    for (cost, entries) in [
        ("dot(C, p)", n),
        ("norm(p - C)^2", n),
        ("sum(exp(p))", n),
        ("norm(p*ones(14))^2", 70 * block),
        ("sum(norm(p[i, :]) for i in 1:70)", 70 * block),
        ("sum(p[i, 1]*p[i + 1, 1] for i in 1:69)", n + 69),
        (
            "trace(p'*eye(70)*p) + dot(eye(70)[:, 1:14], p)^2",
            n + block - 14,
        ),
    ] {
        let formulas = Formulas::minimize(cost)
            .define("C", "randn(70, 14, 1)")
            .subject_to("p >= 0");
        let mut problem = formulas.build((70, 14)).unwrap();
        let patterns = Patterns::of(&mut problem);
        assert_eq!(
            (patterns.jacobian.len(), patterns.hessian.len()),
            (n, entries),
            "{cost}"
        );
        assert!(patterns.is_affine.iter().all(|&is_affine| is_affine));
        assert_matrices(&mut problem, &scattered(n, 0), cost);
    }
}

#[test]
fn a_zero_weight_silences_an_infinite_curvature() {
    let formulas = Formulas::minimize("sqrt(x)*y")
        .subject_to("sqrt(p) <= 1")
        .subject_to("p.^0.3 <= 1./p");
    let (mut problem, weights) = (formulas.build((2, 1)).unwrap(), [0.0, 0.0, 1.0, 0.0, 0.0]);
    let patterns = Patterns::of(&mut problem);
    values(&mut problem, &[0.0, 4.0]);
    assert_eq!(
        patterns.matrices(&mut problem, &weights)[1],
        [0.0, 0.0, -1.0 / 32.0]
    );
    assert_eq!(
        product(&mut problem, &weights, &[0.0; 4], &[1.0; 2])[1],
        [0.0, -1.0 / 32.0]
    );
}

#[test]
fn what_is_over_budget_is_refused_in_little_memory() {
    for cost in ["sum(p)^2", "norm(p)", "prod(p)", "p'*A*p"] {
        let formulas = Formulas::minimize(cost).define("A", "randn(1000, 1000, 1)");
        let mut problem = formulas.build((1000, 1)).unwrap();
        let (sparsity, usage) = usage(|| problem.sparsity(100_000));
        assert!(sparsity.is_none() && usage.peak < 500_000, "{cost}");
    }
}

#[test]
fn only_the_first_call_allocates() {
    let mut problem = constrained(
        "sum(sin(A*p)) + logdet(p'*p) + norm(inv(p)) + prod(p)",
        (3, 3),
    );
    let mut hessian = vec![0.0; Patterns::of(&mut problem).hessian.len()];
    let (p, mut out) = (scattered(9, 0), [0.0; 9]);
    let mut all = |weight: f64| {
        problem.evaluate(&p, &mut [], &mut [0.0]);
        problem.hessian_product(
            &p,
            lagrangian(&[1.0, weight]),
            &[1.0],
            &p,
            &mut [0.0],
            &mut out,
        );
        problem.jacobian(&p, &mut out);
        problem.hessian(&p, lagrangian(&[1.0, weight]), &mut hessian);
    };
    all(1.0);
    assert_eq!(usage(|| all(2.0)).1.total, 0);
}
