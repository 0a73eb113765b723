//! Newton's method on the KKT conditions themselves, from a point that nearly satisfies them.
//!
//! It linearises μᵢgᵢ = 0, which gives inequality i the curvature Dᵢ = μᵢ/|gᵢ|. So one that is nearly
//! active acts as an equation, and one with a small multiplier drops out, without a guess of which is which.

use super::system::{Direction, NewtonSystem, RightSide};
use crate::kernel::{all_finite, axpy, dot};
use crate::problem::Weights;
use crate::solver::evaluator::{Evaluator, Hessian, Sample, Scales};

/// The Hessian's shift is measured in this share of the cost's size. It is then near the Hessian's own
/// rounding, and hides no flat valley.
const SMALL_SHIFT: f64 = 1e-4;
/// The shares of a step that are tried, until all is finite. The second stays inside a domain that ends at a constraint.
const SHARES: [f64; 4] = [1.0, 0.999, 0.5, 0.1];
/// A scaled curvature beyond this factor from 1 is taken as ∞ or 0. It would slow the factorisation with underflows.
const EXTREME: f64 = 1e16;
/// A step is lengthened by at most this factor, and is at most so many length scales long.
const LONGEST: f64 = 1e6;

pub(crate) struct ActiveSetNewton {
    system: NewtonSystem,
    direction: Direction,
    scales: Scales,
    /// The inequalities whose multipliers the last step would have made negative.
    is_released: Vec<bool>,
}

impl ActiveSetNewton {
    /// `cost_size` is that of the cost's terms.
    pub fn new(evaluator: &mut Evaluator, at: &Sample, cost_size: f64) -> Self {
        let cost = SMALL_SHIFT
            * if cost_size.is_normal() {
                cost_size
            } else {
                evaluator.state.scales.cost
            };
        Self {
            system: NewtonSystem::new(evaluator, at),
            direction: Direction::new(at),
            scales: Scales {
                cost,
                ..Scales::clone(&evaluator.state.scales)
            },
            is_released: vec![false; at.inequalities],
        }
    }

    /// The point and the multipliers after one step, unless it cannot be taken.
    pub fn step(&mut self, evaluator: &mut Evaluator, at: &Sample) -> Option<Sample> {
        self.system.linearise(evaluator, at, 1.0, &at.weights);
        self.system.curvatures.fill(f64::INFINITY);
        for (i, &g) in at.g().iter().enumerate() {
            if g < 0.0 || self.is_released[i] {
                let unit = self.scales.cost / self.scales.of(i, at.inequalities).powi(2);
                self.system.curvatures[i] = match at.weights[i] / g.abs().max(f64::MIN_POSITIVE) {
                    curvature if curvature > EXTREME * unit => f64::INFINITY,
                    curvature if curvature < unit / EXTREME => 0.0,
                    curvature => curvature,
                };
            }
        }
        let right = RightSide {
            gradient: &at.gradient,
            residuals: &at.constraints,
            accuracy: 1e-3 * at.gradient_norm,
        };
        let shift =
            (self.system).solve(evaluator, at, right, 0.0, &self.scales, &mut self.direction)?;
        if shift == 0.0 && at.weights.is_empty() && evaluator.is_large_and_sparse() {
            evaluator.note_convex(at);
        }
        let mut weights = at.weights.clone();
        axpy(1.0, &self.direction.dy, &mut weights);
        for (weight, is_released) in weights.iter_mut().zip(&mut self.is_released) {
            (*is_released, *weight) = (*weight < 0.0, weight.max(0.0));
        }
        let (length, mut to) = (self.length(evaluator, at, &weights), at.clone());
        SHARES.into_iter().find_map(|share| {
            evaluator.visit(&at.p, &self.direction.x, share * length, &mut to);
            to.value = to.f;
            (to.f.is_finite() && all_finite(&to.constraints)).then_some(())?;
            evaluator.set_multipliers(&mut to, 1.0, &weights);
            to.gradient_norm.is_finite().then_some(())
        })?;
        Some(to)
    }

    /// The multiple of the step to take. It stops at an inequality that had no part in the step. And along a
    /// valley that is flatter than the Hessian's shift, it goes on to where the curvature says the minimum is.
    fn length(&self, evaluator: &mut Evaluator, at: &Sample, weights: &[f64]) -> f64 {
        let Direction { x, jx, .. } = &self.direction;
        let crossings = (0..at.inequalities).filter(|&i| at.constraints[i] < 0.0 && jx[i] > 0.0);
        let room = crossings
            .map(|i| -at.constraints[i] / jx[i])
            .fold(LONGEST, f64::min);
        let longest = evaluator.longest_step(at, LONGEST) / evaluator.manifold.norm(&at.p, x);
        let slope = evaluator.manifold.inner(&at.p, &at.gradient, x) + dot(weights, jx)
            - dot(&at.weights, jx);
        let restoring: f64 = weights.iter().zip(jx).map(|(y, jx)| (y * jx).abs()).sum();
        let mut wanted = 1.0;
        if room > 2.0 && restoring < -0.01 * slope {
            let (mut hessian, mut product) = (Hessian::new(at), x.clone());
            hessian.move_to(
                evaluator,
                at,
                Weights {
                    cost: 1.0,
                    constraints: weights,
                },
            );
            if evaluator.has_hessian() && hessian.apply(evaluator, at, x, &mut product) {
                let minimum = -slope / evaluator.manifold.inner(&at.p, x, &product);
                wanted = if minimum > 2.0 { minimum } else { 1.0 };
            }
        }
        wanted.min(room).min(longest)
    }
}
