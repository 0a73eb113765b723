//! Newton's equations by conjugate gradients, for problems that are too large to factorise.

use super::{Direction, Inertia, LinearSolver, RightSide};
use crate::kernel::{add_products, axpy, scale};
use crate::manifold::{normal_entries, random_direction};
use crate::problem::Weights;
use crate::solver::evaluator::{Evaluator, Hessian, Sample, Scales};
use crate::solver::newton::conjugate::ConjugateGradients;

/// An equation is replaced by a quadratic penalty with this D, in the scaled problem.
const EQUATION: f64 = 1e6;
/// The most products for one solution.
const PRODUCTS: usize = 1000;
/// The diagonal of JᵀDJ is estimated from so many vectors of random signs. That is exact for bounds.
const PROBES: u64 = 4;
/// The least relative residual that is asked for, as rounding allows no less.
const ROUNDING: f64 = 1e-13;

pub(super) struct Iterative {
    hessian: Hessian,
    system: ConjugateGradients,
    /// ‖W·x‖ for a random unit vector x. It stands for W in the preconditioner.
    curvature: f64,
}

impl Iterative {
    pub fn new(like: &Sample) -> Self {
        let mut system = ConjugateGradients::new(like);
        system.products = PRODUCTS;
        Self {
            hessian: Hessian::new(like),
            system,
            curvature: 0.0,
        }
    }
}

impl LinearSolver for Iterative {
    fn linearise(&mut self, evaluator: &mut Evaluator, at: &Sample, weights: Weights, _: bool) {
        self.hessian.move_to(evaluator, at, weights);
        let x = random_direction(evaluator.manifold, &at.p, 0);
        let product = &mut self.system.residual;
        self.curvature = match self.hessian.apply(evaluator, at, &x, product) {
            true => evaluator.manifold.norm(&at.p, product),
            false => 0.0,
        };
    }

    fn prepare(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        curvatures: &[f64],
        shift: f64,
        scales: &Scales,
    ) -> Inertia {
        for (i, &given) in curvatures.iter().enumerate() {
            self.hessian.curvatures[i] = match given {
                f64::INFINITY => {
                    EQUATION * (scales.cost + shift) / scales.of(i, at.inequalities).powi(2)
                }
                _ => given,
            };
        }
        self.system.shift = shift;
        if !evaluator.manifold.is_embedded() {
            return Inertia::Unknown;
        }
        // The preconditioner leaves the equalities out. A few dense ones add only a few eigenvalues,
        // which cost conjugate gradients one step each.
        let (diagonal, mut probe) = (&mut self.system.diagonal, vec![0.0; at.p.len()]);
        *diagonal = vec![self.curvature + shift; at.p.len()];
        for seed in 0..PROBES {
            let mut signed = normal_entries(at.inequalities, seed);
            for (x, d) in signed.iter_mut().zip(curvatures) {
                *x = d.sqrt().copysign(*x);
            }
            signed.resize(curvatures.len(), 0.0);
            evaluator.given_gradient(at, 0.0, &signed, &mut probe);
            for (sum, x) in diagonal.iter_mut().zip(&probe) {
                *sum += x * x / PROBES as f64;
            }
        }
        Inertia::Unknown
    }

    fn solve(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        right: RightSide,
        out: &mut Direction,
    ) -> bool {
        let (hessian, system, manifold) = (&mut self.hessian, &mut self.system, evaluator.manifold);
        out.dy.fill(0.0);
        for (i, residual) in right.residuals.iter().enumerate() {
            out.dy[i] = hessian.curvatures[i] * residual;
        }
        evaluator.gradient(at, 0.0, &out.dy, &mut system.residual);
        axpy(1.0, right.gradient, &mut system.residual);
        scale(-1.0, &mut system.residual);
        let length = manifold.norm(&at.p, &system.residual);
        let accuracy = (right.accuracy / length).clamp(ROUNDING, 0.1);
        let is_convex = system.solve(manifold, &at.p, accuracy, hessian.operator(evaluator, at));
        out.x.copy_from_slice(&system.solution);
        out.jx.copy_from_slice(&system.jx);
        add_products(&hessian.curvatures, &out.jx, &mut out.dy);
        is_convex && length.is_finite()
    }
}
