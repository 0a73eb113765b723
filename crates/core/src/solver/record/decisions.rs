//! The updates after a subproblem, with the numbers from which the lab explains them.

use serde::{Deserialize, Serialize};

use super::InnerReport;
use crate::solver::parameters::schedule::Shrink;

/// The updates that follow a subproblem, each with the numbers that decided it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Decisions {
    /// How the subproblem went.
    pub inner: InnerReport,
    /// The updates of at most 12 multipliers, μ before λ. Among more, those clipped at a bound
    /// are chosen first, then those that moved most. Empty for a method without multipliers.
    pub multipliers: Vec<MultiplierUpdate>,
    /// How many of all the multipliers were clipped at μ_max, λ_min or λ_max.
    pub clipped: usize,
    /// What became of ρ.
    pub rho: RhoUpdate,
    /// What became of ϵ.
    pub epsilon: Shrink,
    /// What became of u, for EPM.
    pub u: Option<Shrink>,
}

/// One multiplier's update: `after` = clip(`before` + `rho`·`constraint`), unless the user's rule gives it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct MultiplierUpdate {
    /// Whether this is a λ. Otherwise it is a μ.
    pub equality: bool,
    /// Its place among the λ or among the μ, from 0.
    pub index: usize,
    /// Its value in the subproblem.
    pub before: f64,
    /// ρ for this constraint in the problem's own units. In the textbook profile it is just ρ.
    pub rho: f64,
    /// The constraint's value.
    pub constraint: f64,
    /// The sum before clipping.
    pub unclipped: f64,
    /// Its value in the next subproblem.
    pub after: f64,
    /// The bound that it met, which is then the value of `after`.
    pub clip: Option<Clip>,
}

/// A bound on a multiplier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Clip {
    /// μ ≥ 0: the inequality is slack.
    Zero,
    /// λ_min
    Lower,
    /// μ_max or λ_max
    Upper,
}

/// The update of ρ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct RhoUpdate {
    /// Which way it went.
    pub change: RhoChange,
    /// The test that decided.
    pub test: RhoTest,
    /// θ_ρ: growing divides by it, and falling multiplies.
    pub theta: f64,
    /// ρ in the next subproblem.
    pub next: f64,
}

/// Which way ρ went.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RhoChange {
    /// To ρ/θ_ρ.
    Grew,
    /// It did not change.
    Stayed,
    /// To θ_ρ·ρ.
    Fell,
    /// It was to grow, and met its ceiling, which is then the next ρ.
    Capped,
}

/// The test that decided the update of ρ.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum RhoTest {
    /// ρ grows if σ > τ·σ_before.
    OnStall(Comparison),
    /// ρ grows if σ ≤ θ_ρ·σ_before.
    OnProgress(Comparison),
    /// The adaptive rule let ρ fall, as σ ≤ 1e-3 and σ ≤ θ_ρ·τ·σ_before.
    NearSolution(Comparison),
    /// ρ stays, since a σ this small may be rounding error, which a larger ρ would not lower.
    Held {
        /// σ in the problem's own units, unless those are extreme; for a method without σ, the violation.
        sigma: f64,
        /// The level at or below which ρ stays.
        floor: f64,
    },
    /// EPM: ρ grows if the violation is at least u.
    Violation {
        /// The violation, in the same units as u.
        violation: f64,
        /// The u just used.
        u: f64,
    },
    /// The quadratic penalty's ρ grows in every iteration.
    Always,
    /// The user's rule set ρ.
    Own,
    /// A [`Safeguard`](super::Safeguard) of this iteration set ρ.
    Safeguard,
    /// There are no constraints, or the subproblem had no solution to update from.
    Skipped,
}

/// σ against a multiple of the σ before it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Comparison {
    /// This iteration's σ.
    pub sigma: f64,
    /// The last iteration's, or ∞ at first.
    pub before: f64,
    /// The multiple.
    pub factor: f64,
    /// `factor`·`before`
    pub threshold: f64,
}
