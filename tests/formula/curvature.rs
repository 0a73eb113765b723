//! Checking second derivatives: products against differences, and sparse matrices against products.

use riemann_lab::Problem;
use riemann_lab::problem::{SparseDerivatives, Weights};

use crate::support::*;

/// Formulas remember the point that they evaluated last, and do not read it again.
const UNREAD: &[f64] = &[];

fn sparse(problem: &mut dyn Problem) -> &mut dyn SparseDerivatives {
    problem.sparse_derivatives().unwrap()
}

/// The first weight is the cost's.
pub fn lagrangian(weights: &[f64]) -> Weights<'_> {
    Weights {
        cost: weights[0],
        constraints: &weights[1..],
    }
}

/// What `SparseDerivatives::sparsity` gives: for each entry of the two matrices its row and column.
pub struct Patterns {
    pub jacobian: Vec<(usize, usize)>,
    pub hessian: Vec<(usize, usize)>,
    pub is_affine: Vec<bool>,
}

impl Patterns {
    pub fn of(problem: &mut dyn Problem) -> Patterns {
        let sparsity = sparse(problem).sparsity(usize::MAX).unwrap();
        let [jacobian, hessian] = [sparsity.jacobian, sparsity.hessian].map(|pattern| {
            let row = |i: usize| pattern.columns_of(i).iter().map(move |&j| (i, j as usize));
            let places: Vec<_> = (0..pattern.rows()).flat_map(row).collect();
            assert!(places.is_sorted_by(|a, b| a < b));
            places
        });
        Patterns {
            jacobian,
            hessian,
            is_affine: sparsity.is_affine,
        }
    }

    /// The entries of both matrices at the point last evaluated. The first weight is the cost's.
    pub fn matrices(&self, problem: &mut dyn Problem, weights: &[f64]) -> [Vec<f64>; 2] {
        let [mut jacobian, mut hessian] =
            [&self.jacobian, &self.hessian].map(|places| vec![f64::NAN; places.len()]);
        sparse(problem).hessian(UNREAD, lagrangian(weights), &mut hessian);
        sparse(problem).jacobian(UNREAD, &mut jacobian);
        [jacobian, hessian]
    }
}

/// J·x and (∇²L + Jᵀ·diag(curvatures)·J)·x at the point last evaluated.
pub fn product(
    problem: &mut dyn Problem,
    weights: &[f64],
    curvatures: &[f64],
    x: &[f64],
) -> [Vec<f64>; 2] {
    let (mut jx, mut out) = (vec![f64::NAN; curvatures.len()], vec![f64::NAN; x.len()]);
    let products = problem.hessian_products().unwrap();
    products.hessian_product(
        UNREAD,
        lagrangian(weights),
        curvatures,
        x,
        &mut jx,
        &mut out,
    );
    [jx, out]
}

/// Compares a product with fourth-order central differences of the values and of the gradient.
#[track_caller]
pub fn assert_product(problem: &mut dyn Problem, p: &[f64], what: &str) {
    const STEP: f64 = 2e-5;
    let at_p = values(problem, p);
    let (weights, x) = (scattered(at_p.len(), 3), scattered(p.len(), 5));
    let [jx, out] = product(problem, &weights, &vec![0.0; at_p.len() - 1], &x);
    let (mut expected, mut largest) = (vec![0.0; at_p.len() + p.len()], 1.0_f64);
    for (t, weight) in [(1.0, 8.0), (-1.0, -8.0), (2.0, -1.0), (-2.0, 1.0)] {
        let q: Vec<f64> = p.iter().zip(&x).map(|(p, x)| p + t * STEP * x).collect();
        let there = [values(problem, &q), gradient(problem, &q, &weights)].concat();
        for (sum, y) in expected.iter_mut().zip(there) {
            *sum += weight * y / (12.0 * STEP);
            largest = largest.max(y.abs());
        }
    }
    let tolerance = 1e-6_f64.max(1e-10 * largest);
    assert_close(
        &jx,
        &expected[1..at_p.len()],
        tolerance,
        &format!("J·x of {what}"),
    );
    assert_close(
        &out,
        &expected[at_p.len()..],
        tolerance,
        &format!("H·x of {what}"),
    );
}

/// Compares the sparse matrices with a product, after both were used at another point.
#[track_caller]
pub fn assert_matrices(problem: &mut dyn Problem, p: &[f64], what: &str) {
    let patterns = Patterns::of(problem);
    let diagonal = patterns.hessian.iter().filter(|(i, j)| i == j);
    assert!(diagonal.count() == p.len() && patterns.hessian.iter().all(|(i, j)| j <= i));
    let m = values(problem, &p.iter().map(|p| 1.01 * p).collect::<Vec<_>>()).len() - 1;
    let (weights, curvatures, x) = (scattered(m + 1, 1), scattered(m, 2), scattered(p.len(), 7));
    let [elsewhere, _] = patterns.matrices(problem, &weights);
    product(problem, &weights, &curvatures, &x);

    values(problem, p);
    product(problem, &scattered(m + 1, 4), &curvatures, &x);
    let [jacobian, hessian] = patterns.matrices(problem, &weights);
    let (mut jx, mut out) = (vec![0.0; m], vec![0.0; p.len()]);
    for ((&(i, j), entry), other) in patterns.jacobian.iter().zip(&jacobian).zip(elsewhere) {
        jx[i] += entry * x[j];
        assert!(!patterns.is_affine[i] || *entry == other, "{what}");
    }
    for (&(i, j), entry) in patterns.jacobian.iter().zip(jacobian) {
        out[j] += entry * curvatures[i] * jx[i];
    }
    for (&(i, j), entry) in patterns.hessian.iter().zip(hessian) {
        out[i] += entry * x[j];
        out[j] += if i == j { 0.0 } else { entry * x[i] };
    }
    let expected = product(problem, &weights, &curvatures, &x);
    assert_close(&jx, &expected[0], 1e-7, &format!("the Jacobian of {what}"));
    assert_close(&out, &expected[1], 1e-7, &format!("the Hessian of {what}"));
}

/// Checks the first and the second derivatives, in all their forms.
#[track_caller]
pub fn assert_derivatives(problem: &mut dyn Problem, p: &[f64], what: &str) {
    assert_gradient(problem, p, what);
    assert_product(problem, p, what);
    // Large dense matrices would make the random tests slow.
    if sparse(problem).sparsity(50_000).is_some() {
        assert_matrices(problem, p, what);
    }
}

#[test]
fn a_sum_of_squares_has_the_gauss_newton_matrix() {
    use riemann_lab::formula::Formulas;
    let build = |cost: &str| Formulas::minimize(cost).build((2, 1)).unwrap();
    for cost in [
        "x^2 + y",
        "x*y",
        "x^4 + y^2",
        "norm(p)",
        "3",
        "1 - x^2 - y^2",
    ] {
        assert!(!sparse(&mut build(cost)).is_least_squares(), "{cost}");
    }
    // The residuals are xy and sin x, whose gradients are (y, x) and (cos x, 0).
    let (x, y) = (0.7_f64, -1.3);
    let expected = [y * y + x.cos().powi(2), x * y, x * x].map(|entry| 2.0 * entry);
    let costs = [
        "(x*y)^2 + sin(x)^2",
        "norm([x*y, sin(x)])^2",
        "sum([x*y, sin(x)].^2)",
        "sum(norm([x*y, sin(x)]*k)^2 for k in 1:20)/2870",
    ];
    for cost in costs {
        let (mut problem, mut found) = (build(cost), [0.0; 3]);
        assert!(sparse(&mut problem).is_least_squares(), "{cost}");
        Patterns::of(&mut problem);
        problem.evaluate(&[x, y], &mut [], &mut []);
        sparse(&mut problem).gauss_newton(UNREAD, lagrangian(&[1.0]), &mut found);
        let mut errors = found.iter().zip(expected).map(|(a, b)| (a - b).abs());
        assert!(errors.all(|error| error < 1e-12), "{cost}: {found:?}");
    }
}
