//! What can be set: the keys, their values, and the numbers that a method reads.

pub(super) mod choices;
pub(super) mod keys;
pub(super) mod schedule;
pub(super) mod value;

use self::choices::{InnerMethod, PenaltyRule, Profile, Smoothing};
use self::schedule::Schedule;

/// The largest violation that the KKT test accepts.
pub(crate) const VIOLATION_TOLERANCE: f64 = 1e-6;
/// The largest stationarity, relative to s, and the largest complementarity that it accepts.
pub(crate) const KKT_TOLERANCE: f64 = 1e-5;

/// Settings resolved against a problem.
pub(crate) struct Parameters {
    pub profile: Profile,
    /// Whether the method carries multipliers from one iteration to the next.
    pub keeps_multipliers: bool,
    pub constrained: bool,
    /// `None` leaves the first ρ to the tuned profile.
    pub rho: Option<f64>,
    pub theta_rho: f64,
    pub rho_max: f64,
    pub tau: f64,
    pub penalty_rule: PenaltyRule,
    pub mu: Vec<f64>,
    pub lambda: Vec<f64>,
    pub mu_max: f64,
    pub lambda_min: f64,
    pub lambda_max: f64,
    pub smoothing: Smoothing,
    pub u: Schedule,
    pub u_is_given: bool,
    pub epsilon: Schedule,
    pub max_iterations: usize,
    pub min_stepsize: f64,
    pub stop_at_kkt: bool,
    pub inner: InnerMethod,
    pub inner_iterations: usize,
    pub memory: usize,
    pub warm_start: bool,
    pub seed: u64,
}
