//! The cost, the Lagrangian or a subproblem near one point: its gradient, its Riemannian Hessian, and
//! its values along geodesics.

use riemann_core::internal::{Geometry, orthogonalize, random_direction, travel};
use riemann_core::kernel::{Eigen, View, advance, all_finite, axpy, scale};
use riemann_core::manifold::Manifold;
use riemann_core::problem::{Problem, Weights};
use riemann_core::solver::{Penalty, Term};

use super::evaluator::Evaluator;

/// A vector counts as lying in a span if no more than this share of its length is outside.
const DEPENDENT: f64 = 1e-7;

#[derive(Clone, Copy)]
pub(crate) enum Function<'a> {
    /// f + μᵀg + λᵀh, which is the cost if there are no multipliers.
    Lagrangian(&'a [f64], &'a [f64]),
    Subproblem(&'a Penalty),
}

/// A unit tangent vector v with ⟨v, Hess v⟩.
pub(crate) type Curved = (Vec<f64>, f64);

pub(crate) struct Local<'a> {
    /// As the run sees it, which may be flat.
    pub manifold: Box<dyn Manifold>,
    problem: Box<dyn Problem>,
    function: Function<'a>,
    pub point: Vec<f64>,
    pub value: f64,
    /// The Riemannian gradient.
    pub gradient: Vec<f64>,
    euclidean: Vec<f64>,
    /// The values of g and then h at the point.
    pub constraints: Vec<f64>,
    /// The first and the second derivative of each constraint's term.
    weights: Vec<f64>,
    curvatures: Vec<f64>,
    /// Whether the manifold has a formula for its geodesics. Otherwise its retraction stands in.
    pub has_geodesics: bool,
}

impl<'a> Local<'a> {
    /// `None` if the value or the gradient is not finite at the point.
    pub fn new(
        evaluator: &Evaluator,
        geometry: Geometry,
        function: Function<'a>,
        point: &[f64],
    ) -> Option<Self> {
        let posed = (
            evaluator.outline.manifold.build() as _,
            Box::new(evaluator.problem.clone()) as _,
        );
        let (manifold, problem) = geometry.pose(posed, Default::default()).ok()?;
        let (inequalities, zero) = (problem.inequalities(), vec![0.0; point.len()]);
        let none = vec![0.0; inequalities + problem.equalities()];
        let mut local = Self {
            has_geodesics: manifold.exponential(point, &zero, 0.0, &mut zero.clone()),
            manifold,
            problem,
            function,
            point: point.to_vec(),
            value: 0.0,
            gradient: Vec::new(),
            euclidean: zero,
            constraints: Vec::new(),
            weights: none.clone(),
            curvatures: none,
        };
        (local.value, local.constraints) = local.evaluate(point);
        let (g, h) = local.constraints.split_at(inequalities);
        let (a, b) = local.weights.split_at_mut(inequalities);
        match function {
            Function::Lagrangian(mu, lambda) => {
                let given = (a.iter_mut().zip(mu)).chain(b.iter_mut().zip(lambda));
                given.for_each(|(weight, multiplier)| *weight = *multiplier);
            }
            Function::Subproblem(penalty) => {
                penalty.weights(g, h, a, b);
                penalty.curvatures(g, h, &mut local.curvatures);
                // The interior-point method never asks for those of its barrier, −β·log(−g).
                if let Term::Barrier { beta, .. } = penalty.term {
                    let terms = local.curvatures.iter_mut().zip(g);
                    terms.for_each(|(curvature, g)| *curvature = beta / (g * g));
                }
            }
        }
        (local.problem).gradient(point, 1.0, a, b, &mut local.euclidean);
        local.gradient.clone_from(&local.euclidean);
        (local.manifold).riemannian_gradient(point, &mut local.gradient);
        (local.value.is_finite() && all_finite(&local.gradient)).then_some(local)
    }

    /// The function's value at `q`, and those of the constraints.
    fn evaluate(&mut self, q: &[f64]) -> (f64, Vec<f64>) {
        let mut constraints = vec![0.0; self.weights.len()];
        let (g, h) = constraints.split_at_mut(self.problem.inequalities());
        let f = self.problem.evaluate(q, g, h);
        let value = match self.function {
            Function::Subproblem(penalty) => penalty.value(f, g, h),
            Function::Lagrangian(mu, lambda) => {
                let terms = mu.iter().zip(&*g).chain(lambda.iter().zip(&*h));
                // A constraint without a multiplier may be undefined here, and does no harm.
                let terms = terms.filter(|(multiplier, _)| **multiplier != 0.0);
                f + terms.map(|(multiplier, c)| multiplier * c).sum::<f64>()
            }
        };
        (value, constraints)
    }

    pub fn inequalities(&self) -> usize {
        self.problem.inequalities()
    }

    pub fn inner(&self, x: &[f64], y: &[f64]) -> f64 {
        self.manifold.inner(&self.point, x, y)
    }

    /// The point Exp(t·v).
    pub fn along_geodesic(&self, v: &[f64], t: f64) -> Vec<f64> {
        let mut q = self.point.clone();
        travel(
            &*self.manifold,
            self.has_geodesics,
            &self.point,
            v,
            t,
            &mut q,
        );
        q
    }

    pub fn on_geodesic(&mut self, v: &[f64], t: f64) -> f64 {
        let q = self.along_geodesic(v, t);
        if all_finite(&q) {
            self.evaluate(&q).0
        } else {
            f64::NAN
        }
    }

    /// The value at p + t·v, which need not be a point of the manifold.
    pub fn on_line(&mut self, v: &[f64], t: f64) -> f64 {
        let mut q = self.point.clone();
        advance(&self.point, v, t, &mut q);
        self.evaluate(&q).0
    }

    /// The Riemannian gradient of one constraint, counting the inequalities first.
    pub fn normal(&mut self, index: usize) -> Vec<f64> {
        let (mut weights, mut normal) = (vec![0.0; self.weights.len()], self.point.clone());
        weights[index] = 1.0;
        let (a, b) = weights.split_at(self.inequalities());
        self.evaluate(&normal);
        self.problem.gradient(&self.point, 0.0, a, b, &mut normal);
        self.manifold.riemannian_gradient(&self.point, &mut normal);
        normal
    }

    /// The Riemannian Hessian applied to `v`.
    pub fn hessian(&mut self, v: &[f64]) -> Vec<f64> {
        let (mut product, mut jv) = (vec![f64::NAN; v.len()], self.weights.clone());
        self.evaluate(&self.point.clone());
        let weights = Weights {
            cost: 1.0,
            constraints: &self.weights,
        };
        if let Some(exact) = self.problem.hessian_products() {
            exact.hessian_product(
                &self.point,
                weights,
                &self.curvatures,
                v,
                &mut jv,
                &mut product,
            );
        }
        (self.manifold).riemannian_hessian(&self.point, &self.euclidean, v, &mut product);
        product
    }

    /// The unit vector along the part of `x` that is orthogonal to the orthonormal `basis`, if there is such a part.
    pub fn unit_outside(&self, basis: &[Vec<f64>], mut x: Vec<f64>) -> Option<Vec<f64>> {
        let (manifold, p) = (&*self.manifold, &self.point);
        let whole = manifold.norm(p, &x);
        // The second pass removes what rounding left in the first.
        orthogonalize(manifold, p, basis, &mut x);
        manifold.project(p, &mut x);
        let length = orthogonalize(manifold, p, basis, &mut x);
        scale(1.0 / length, &mut x);
        (length > DEPENDENT * whole && all_finite(&x)).then_some(x)
    }

    /// Some unit vector that is orthogonal to `basis`, the same each time.
    pub fn any_outside(&self, basis: &[Vec<f64>]) -> Option<Vec<f64>> {
        let random = random_direction(&*self.manifold, &self.point, 1 + basis.len() as u64);
        self.unit_outside(basis, random)
    }

    /// The least and the most curved of the directions that are orthogonal to the orthonormal `across`.
    ///
    /// This is the Lanczos method with at most `steps` products. The result is exact if there are no
    /// more directions than that, and otherwise lies within the true range.
    pub fn extremes(&mut self, across: &[Vec<f64>], steps: usize) -> Option<[Curved; 2]> {
        let (mut basis, mut products) = (across.to_vec(), Vec::<Vec<f64>>::new());
        let size = steps.min(self.manifold.dimension().checked_sub(across.len())?);
        for _ in 0..size {
            let next = (products.last()).and_then(|last| self.unit_outside(&basis, last.clone()));
            let next = next.or_else(|| self.any_outside(&basis))?;
            products.push(self.hessian(&next));
            basis.push(next);
        }
        let basis = &basis[across.len()..];
        let entry = |at: usize| self.inner(&basis[at % size], &products[at / size]);
        let matrix: Vec<f64> = (0..size * size).map(entry).collect();
        let eigen = Eigen::new(View::new(&matrix, size, size));
        let curved = |index: usize| {
            let (mut v, shares) = (vec![0.0; self.point.len()], eigen.vectors().column(index));
            // An eigenvector has no sign of its own. This one keeps its sign as the point moves.
            let sign = 1.0_f64.copysign(shares[0]);
            (shares.iter().zip(basis)).for_each(|(share, e)| axpy(sign * share, e, &mut v));
            (v, eigen.values[index])
        };
        (size > 0 && all_finite(&eigen.values)).then(|| [0, size - 1].map(curved))
    }
}
