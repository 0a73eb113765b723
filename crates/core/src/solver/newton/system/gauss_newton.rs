//! When a large sum of squares takes the Gauss–Newton matrix in place of its Hessian.
//!
//! That matrix has no negative curvature, and serves well while the residuals shrink. The Hessian is needed
//! for fast convergence where they do not vanish. The choice is that of Fletcher and Xu (1987).

use crate::problem::Weights;
use crate::solver::evaluator::Sample;

/// The Gauss–Newton matrix is kept for as long as a step leaves at most this share of the cost.
const FAST: f64 = 0.8;
/// After each Hessian that is not convex, it is kept for twice as many steps, up to this number.
const LONGEST_WAIT: usize = 4;
/// A step is slow if it changes the cost by less than this share, and leaves more than half of the gradient.
const SLOW: f64 = 1e-3;
/// After so many slow steps in a row the Hessian is shifted instead. The iterates may be near a saddle, which
/// only its negative curvature leads away from quickly.
const SLOW_STEPS: usize = 3;

#[derive(Default)]
pub(super) struct GaussNewton {
    /// Whether the present step takes it.
    pub is_taken: bool,
    /// The weights of the present step's Lagrangian.
    cost_weight: f64,
    multipliers: Vec<f64>,
    /// The cost and the gradient norm before the last step.
    last: Option<[f64; 2]>,
    slow_steps: usize,
    /// Whether the next step takes it whatever has happened.
    pub is_preferred: bool,
    /// How many steps are left until the Hessian is tried again, and how many that was at first.
    wait: usize,
    last_wait: usize,
}

impl GaussNewton {
    /// Chooses the matrix of a step from this point.
    pub fn choose(&mut self, at: &Sample, weights: Weights) {
        self.is_taken = std::mem::take(&mut self.is_preferred) || {
            let last = self.last.replace([at.f, at.gradient_norm]);
            let is_slow = last.is_some_and(|[cost, gradient]| {
                (at.f - cost).abs() < SLOW * cost.abs() && at.gradient_norm > 0.5 * gradient
            });
            self.slow_steps = if is_slow { self.slow_steps + 1 } else { 0 };
            let is_waiting = self.wait > 0 && self.slow_steps < SLOW_STEPS;
            self.wait = self.wait.saturating_sub(1);
            is_waiting || last.is_none_or(|[cost, _]| at.f <= FAST * cost)
        };
        self.cost_weight = weights.cost;
        weights.constraints.clone_into(&mut self.multipliers);
    }

    /// Takes it after all, because the Hessian is not convex. Returns the weights of the step, unless it
    /// is taken already or would be slow.
    pub fn fall_back(&mut self) -> Option<Weights<'_>> {
        (!self.is_taken && self.slow_steps < SLOW_STEPS).then_some(())?;
        self.last_wait = (2 * self.last_wait).clamp(1, LONGEST_WAIT);
        (self.is_taken, self.wait) = (true, self.last_wait);
        Some(Weights {
            cost: self.cost_weight,
            constraints: &self.multipliers,
        })
    }
}
