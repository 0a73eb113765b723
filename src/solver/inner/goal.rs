//! When the inner solver stops.

use crate::solver::parameters::{KKT_TOLERANCE, VIOLATION_TOLERANCE};
use crate::solver::subproblem::Subproblem;
use crate::solver::subproblem::sample::Sample;

#[derive(Clone, Copy)]
pub(crate) struct Goal {
    pub tolerance: f64,
    /// Replaces the tolerance where the rest of the KKT test passes.
    pub finish: Option<Finish>,
    pub iterations: usize,
    pub min_step: f64,
    pub violation_limit: Option<ViolationLimit>,
    pub divergence_limit: DivergenceLimit,
    /// The size of the numbers from which the cost is computed, for judging its rounding.
    pub magnitude: f64,
    /// Whether L-BFGS begins with the pairs that it has, instead of afresh.
    pub keeps_curvature: bool,
    /// ϵ, for a criterion that asks for it.
    pub epsilon: f64,
}

/// The gradient norm at which the KKT test passes.
#[derive(Clone, Copy)]
pub(crate) struct Finish {
    pub tolerance: f64,
    /// The KKT test's s.
    pub gradient_scale: f64,
}

/// A subproblem counts as unbounded beyond this size of the point, or below this value.
#[derive(Clone, Copy)]
pub(crate) struct DivergenceLimit {
    pub size: f64,
    pub value: f64,
}

impl DivergenceLimit {
    pub const NONE: Self = Self {
        size: f64::INFINITY,
        value: f64::NEG_INFINITY,
    };

    pub fn is_passed(&self, at: &Sample) -> bool {
        at.value < self.value || (self.size.is_finite() && crate::kernel::norm(&at.p) > self.size)
    }
}

impl Goal {
    /// Stops only at `tolerance`, or after `iterations` steps.
    pub fn plain(tolerance: f64, iterations: usize) -> Self {
        Self {
            tolerance,
            finish: None,
            iterations,
            min_step: 0.0,
            violation_limit: None,
            divergence_limit: DivergenceLimit::NONE,
            magnitude: 0.0,
            keeps_curvature: true,
            epsilon: tolerance,
        }
    }

    pub(super) fn tolerance_at(&self, at: &Sample) -> f64 {
        match self.finish {
            Some(Finish {
                tolerance,
                gradient_scale,
            }) if at.gradient_norm <= tolerance.max(self.tolerance)
                && at.violation() <= VIOLATION_TOLERANCE
                && at.complementarity(gradient_scale) <= KKT_TOLERANCE =>
            {
                tolerance
            }
            _ => self.tolerance,
        }
    }
}

/// How far outside the feasible set a subproblem may go, in the scaled violation.
#[derive(Clone, Copy)]
pub(crate) struct ViolationLimit {
    pub violation: f64,
    /// It must also exceed this share of the length scale, which grows along a feasible ray.
    pub share: f64,
}

impl ViolationLimit {
    pub(super) fn is_broken(&self, subproblem: &Subproblem, at: &Sample) -> bool {
        let violation = subproblem.scaled_violation(at);
        violation > self.violation && violation > self.share * subproblem.length_scale(at)
    }
}
