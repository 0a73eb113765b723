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

#[derive(Default)]
pub(super) struct GaussNewton {
    /// Whether the present step takes it.
    pub is_taken: bool,
    /// The weights of the present step's Lagrangian.
    cost_weight: f64,
    multipliers: Vec<f64>,
    last_cost: Option<f64>,
    /// How many steps are left until the Hessian is tried again, and how many that was at first.
    wait: usize,
    last_wait: usize,
}

impl GaussNewton {
    /// Chooses the matrix of a step from this point.
    pub fn choose(&mut self, at: &Sample, weights: Weights) {
        let last = self.last_cost.replace(at.f);
        self.is_taken = self.wait > 0 || last.is_none_or(|last| at.f <= FAST * last);
        self.wait = self.wait.saturating_sub(1);
        self.cost_weight = weights.cost;
        weights.constraints.clone_into(&mut self.multipliers);
    }

    /// Has the next step take it.
    pub fn prefer(&mut self) {
        self.wait = self.wait.max(1);
    }

    /// Takes it after all, because the Hessian is not convex. Returns the weights of the step.
    pub fn fall_back(&mut self) -> Weights<'_> {
        self.last_wait = (2 * self.last_wait).clamp(1, LONGEST_WAIT);
        (self.is_taken, self.wait) = (true, self.last_wait);
        Weights {
            cost: self.cost_weight,
            constraints: &self.multipliers,
        }
    }
}
