//! The setting `geometry`: a problem on its manifold, under the flat metric, or in flat space with
//! the manifold's equations among its constraints.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::kernel::{axpy, dot};
use crate::manifold::{Euclidean, Flat, Frame};
use crate::problem::{
    Bound, Failure, HessianProducts, Kinks, SizeError, SparseDerivatives, Sparsity, Weights,
};
use crate::solver::evaluator::FrameEquations;
use crate::solver::parameters::choices::Geometry;
use crate::solver::parameters::value::SettingError;
use crate::{Manifold, Problem};

pub type Posed<'a> = (Box<dyn Manifold + 'a>, Box<dyn Problem + 'a>);

impl Geometry {
    /// Where a run moves, and what it solves there. The problem must have been prepared. The patterns of
    /// its sparse derivatives are kept in `sparse`, so that they outlast the result.
    pub fn pose<'a>(
        self,
        (manifold, problem): Posed<'a>,
        sparse: Arc<OnceLock<FrameEquations>>,
    ) -> Result<Posed<'a>, SettingError> {
        let refuse = |why: &str| Err(SettingError::new("geometry", format!("= \"{self}\" {why}")));
        match self {
            Self::Manifold => Ok((manifold, problem)),
            Self::Flat if manifold.is_isometric() => Ok((manifold, problem)),
            _ if problem.gradient_is_riemannian() => refuse("needs a Euclidean gradient"),
            Self::Flat => Ok((Box::new(Flat(manifold)), problem)),
            Self::Equations => {
                let Some(frames) = manifold.frames() else {
                    return refuse(
                        "needs a manifold of unit or orthonormal columns: sphere, oblique, stiefel, grassmann \
                         or rotations, alone or with euclidean, real and torus",
                    );
                };
                let (rows, columns) = manifold.shape();
                let entries = rows * columns;
                let problem = WithEquations {
                    problem,
                    frames,
                    entries,
                    sparse,
                };
                Ok((Box::new(Euclidean::new(entries)), Box::new(problem)))
            }
        }
    }
}

/// A problem in flat space, whose own equalities are followed by the equations of the frames.
struct WithEquations<'a> {
    problem: Box<dyn Problem + 'a>,
    frames: Vec<Frame>,
    entries: usize,
    /// What [`SparseDerivatives::sparsity`] has found.
    sparse: Arc<OnceLock<FrameEquations>>,
}

impl WithEquations<'_> {
    /// The two columns of each equation.
    fn pairs(&self) -> impl Iterator<Item = [Range<usize>; 2]> {
        self.frames.iter().flat_map(|frame| frame.pairs())
    }

    /// Adds the gradient of the weighted sum of the equations. They are quadratic, so at `p` = x this is
    /// also their Hessian times x.
    fn add_gradient(&self, p: &[f64], weights: impl IntoIterator<Item = f64>, out: &mut [f64]) {
        for ([a, b], weight) in self.pairs().zip(weights) {
            axpy(weight, &p[a.clone()], &mut out[b.clone()]);
            axpy(weight, &p[b], &mut out[a]);
        }
    }

    /// How many constraints the problem itself has.
    fn own_constraints(&self) -> usize {
        self.problem.inequalities() + self.problem.equalities()
    }

    /// The weights of the problem's own functions, and those of the equations.
    fn split<'w>(&self, mut weights: Weights<'w>) -> (Weights<'w>, &'w [f64]) {
        let (own, rest) = weights.constraints.split_at(self.own_constraints());
        weights.constraints = own;
        (weights, rest)
    }
}

#[deny(clippy::missing_trait_methods)]
impl Problem for WithEquations<'_> {
    fn inequalities(&self) -> usize {
        self.problem.inequalities()
    }

    fn equalities(&self) -> usize {
        let equations = self.frames.iter().map(|frame| frame.equations());
        self.problem.equalities() + equations.sum::<usize>()
    }

    fn evaluate(&mut self, p: &[f64], g: &mut [f64], h: &mut [f64]) -> f64 {
        let (own, rest) = h.split_at_mut(self.problem.equalities());
        for ([a, b], value) in self.pairs().zip(rest) {
            *value = dot(&p[a.clone()], &p[b.clone()]) - f64::from(a == b);
        }
        let cost = self.problem.evaluate(p, g, own);
        if self.frames.iter().any(|frame| frame.is_mirrored(p)) {
            f64::NAN
        } else {
            cost
        }
    }

    fn gradient(&mut self, p: &[f64], w: f64, a: &[f64], b: &[f64], out: &mut [f64]) {
        let (own, rest) = b.split_at(self.problem.equalities());
        self.problem.gradient(p, w, a, own, out);
        self.add_gradient(p, rest.iter().copied(), out);
    }

    fn gradient_is_riemannian(&self) -> bool {
        self.problem.gradient_is_riemannian()
    }

    fn prepare(&mut self, p: &[f64]) -> Result<(), SizeError> {
        self.problem.prepare(p)
    }

    fn hessian_products(&mut self) -> Option<&mut dyn HessianProducts> {
        self.problem.hessian_products().is_some().then_some(self)
    }

    fn sparse_derivatives(&mut self) -> Option<&mut dyn SparseDerivatives> {
        self.problem.sparse_derivatives().is_some().then_some(self)
    }

    fn bounds(&self) -> Vec<Bound> {
        self.problem.bounds()
    }

    fn kinks(&self) -> Option<&dyn Kinks> {
        self.problem.kinks()
    }

    fn take_failure(&mut self) -> Option<Failure> {
        self.problem.take_failure()
    }
}

impl HessianProducts for WithEquations<'_> {
    fn hessian_product(
        &mut self,
        p: &[f64],
        weights: Weights,
        curvatures: &[f64],
        x: &[f64],
        jx: &mut [f64],
        out: &mut [f64],
    ) {
        let (own, multipliers) = self.split(weights);
        let count = own.constraints.len();
        if let Some(products) = self.problem.hessian_products() {
            products.hessian_product(p, own, &curvatures[..count], x, &mut jx[..count], out);
        }
        for ([a, b], slope) in self.pairs().zip(&mut jx[count..]) {
            *slope = dot(&p[a.clone()], &x[b.clone()]) + dot(&x[a], &p[b]);
        }
        self.add_gradient(x, multipliers.iter().copied(), out);
        self.add_gradient(p, (count..jx.len()).map(|i| curvatures[i] * jx[i]), out);
    }
}

impl SparseDerivatives for WithEquations<'_> {
    fn sparsity(&mut self, budget: usize) -> Option<Sparsity> {
        let sizes = (self.entries, self.own_constraints());
        let problem = self.problem.sparse_derivatives()?;
        match FrameEquations::new(&self.frames, problem, sizes, budget)? {
            Ok((equations, sparsity)) => {
                self.sparse.get_or_init(|| equations);
                Some(sparsity)
            }
            // A malformed pattern goes to the caller as it is, who reports it.
            Err(_) => problem.sparsity(budget),
        }
    }

    fn jacobian(&mut self, p: &[f64], values: &mut [f64]) {
        if let (Some(equations), Some(problem)) =
            (self.sparse.get(), self.problem.sparse_derivatives())
        {
            equations.jacobian(problem, p, values);
        }
    }

    fn hessian(&mut self, p: &[f64], weights: Weights, values: &mut [f64]) {
        let (own, multipliers) = self.split(weights);
        if let (Some(equations), Some(problem)) =
            (self.sparse.get(), self.problem.sparse_derivatives())
        {
            equations.hessian(
                |values| problem.hessian(p, own, values),
                multipliers,
                values,
            );
        }
    }
}
