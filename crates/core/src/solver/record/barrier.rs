//! A step of the interior-point method, with the numbers from which the lab explains it.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BarrierStep {
    /// How this step's β came about.
    pub rule: BetaRule,
    /// What was added to the Hessian to make the model convex, in units of the cost, or 0.
    pub shift: f64,
    /// The length of the whole Newton step in the tangent space.
    pub length: f64,
    /// The share of it that the fraction-to-boundary rule allows, at most 1.
    pub allowed: f64,
    /// The share that was taken, which is 0 if none was acceptable.
    pub taken: f64,
    /// The share that the multipliers μ took of their step.
    pub dual_taken: f64,
    /// Whether a second-order correction for the curvature of the constraints was added to the step.
    pub is_corrected: bool,
    /// The measure by which the line search accepted or rejected steps.
    pub merit: Merit,
    /// The mean of μᵢsᵢ after the step, which aims at β.
    pub gap: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum BetaRule {
    /// β = `factor`·`gap`, where `gap` is the mean of μᵢsᵢ before the step, and `factor` is the
    /// smaller of θ_β and the square root of the residual.
    Centring { factor: f64, gap: f64 },
    /// β stays, since the scaled residual of its barrier problem is above `threshold`.
    Held { error: f64, threshold: f64 },
    /// The barrier problem of the β `before` was solved to this scaled residual, so β fell.
    Lowered { before: f64, error: f64 },
    /// The step for β = 0 would take the mean of μᵢsᵢ from `gap` to `reached`. β is `gap` times the cube
    /// of their ratio, or more where that is unsafe.
    Predicted { gap: f64, reached: f64 },
    /// There are no inequalities, and so no barrier.
    Absent,
}

/// Each pair is before and after the step.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Merit {
    /// The norm of all four KKT residuals together, with β = 0, must fall.
    Residual([f64; 2]),
    /// The scaled Σ|gᵢ + sᵢ| + Σ|hⱼ| or the barrier cost f − β·Σ log sᵢ must fall, and no earlier
    /// pair in the filter may be better in both.
    Filter {
        violation: [f64; 2],
        barrier: [f64; 2],
    },
}
