//! Newton's method, with truncated conjugate gradients on Hessian-vector products.

use super::line_search::LineSearch;
use super::{Descent, downhill, steepest_step};
use crate::kernel::axpy;
use crate::solver::subproblem::Subproblem;
use crate::solver::subproblem::hessian::Hessian;
use crate::solver::subproblem::sample::Sample;

/// The most products for one direction, however large the manifold.
const PRODUCTS: usize = 200;

/// Solves H·x = b in a tangent space.
pub(in crate::solver) struct ConjugateGradients {
    pub solution: Vec<f64>,
    /// Holds b on entry.
    pub residual: Vec<f64>,
    direction: Vec<f64>,
    product: Vec<f64>,
}

impl ConjugateGradients {
    pub fn new(entries: usize) -> Self {
        let zero = || vec![0.0; entries];
        Self {
            solution: zero(),
            residual: zero(),
            direction: zero(),
            product: zero(),
        }
    }

    /// Iterates until the residual has shrunk by the factor `accuracy`. At a direction of negative
    /// curvature it steps as if the curvature were positive and stops, so ⟨x, b⟩ is never negative.
    pub fn solve(
        &mut self,
        subproblem: &mut Subproblem,
        at: &Sample,
        hessian: &mut Hessian,
        accuracy: f64,
    ) {
        let Self {
            solution,
            residual,
            direction,
            product,
        } = self;
        solution.fill(0.0);
        direction.copy_from_slice(residual);
        let mut square = subproblem.manifold.inner(&at.p, residual, residual);
        let goal = accuracy * accuracy * square;
        for _ in 0..PRODUCTS.min(2 * subproblem.manifold.dimension()) {
            if square <= goal || !hessian.apply(subproblem, at, direction, product) {
                return;
            }
            let curvature = subproblem.manifold.inner(&at.p, direction, product);
            let alpha = square / curvature.abs();
            if !alpha.is_finite() {
                return;
            }
            axpy(alpha, direction, solution);
            if curvature < 0.0 {
                return;
            }
            axpy(-alpha, product, residual);
            let before = square;
            square = subproblem.manifold.inner(&at.p, residual, residual);
            for (direction, residual) in direction.iter_mut().zip(&*residual) {
                *direction = residual + square / before * *direction;
            }
        }
    }
}

pub(super) struct Newton {
    hessian: Hessian,
    system: ConjugateGradients,
}

impl Newton {
    pub fn new(like: &Sample) -> Self {
        Self {
            hessian: Hessian::allocate(like),
            system: ConjugateGradients::new(like.p.len()),
        }
    }
}

impl Descent for Newton {
    fn step(
        &mut self,
        subproblem: &mut Subproblem,
        at: &Sample,
        search: &mut LineSearch,
    ) -> Option<f64> {
        self.hessian.move_to(subproblem, at);
        downhill(at, &mut self.system.residual);
        // An accuracy of √‖grad‖ converges superlinearly. In few dimensions, more is cheap.
        let loosest = if subproblem.manifold.dimension() <= 20 {
            1e-4
        } else {
            0.1
        };
        let accuracy = (at.gradient_norm / subproblem.penalty.scales.cost)
            .sqrt()
            .min(loosest);
        self.system
            .solve(subproblem, at, &mut self.hessian, accuracy);
        let direction = &mut self.system.solution;
        subproblem.manifold.project(&at.p, direction);
        // Where the curvature is next to nothing, the step's length means nothing.
        let first =
            (subproblem.length_scale(at) / subproblem.manifold.norm(&at.p, direction)).min(1.0);
        let step = search
            .search(subproblem, at, direction, first)
            .or_else(|| steepest_step(subproblem, at, direction, search))?;
        Some(step.length)
    }
}
