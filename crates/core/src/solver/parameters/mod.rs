//! What can be set: the keys, their values, and the numbers that a method reads.

pub(super) mod choices;
pub(super) mod keys;
pub(super) mod rule;
pub(super) mod schedule;
pub(super) mod value;

use serde::{Deserialize, Serialize};

use self::choices::{InnerMethod, PenaltyRule, Profile, Smoothing};
use self::rule::Rule;
use self::schedule::Schedule;

/// The bounds of the KKT test.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tolerance {
    /// The bound on the complementarity, and on the stationarity divided by s = max(1, ‖grad f‖).
    pub kkt: f64,
    /// The bound on the largest violation.
    pub violation: f64,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self {
            kkt: 1e-5,
            violation: 1e-6,
        }
    }
}

impl Tolerance {
    /// The bounds for the setting `tolerance`. That on the violation is a tenth of it.
    pub fn new(kkt: f64) -> Self {
        let usual = Self::default();
        Self {
            kkt,
            violation: usual.violation * (kkt / usual.kkt),
        }
    }

    /// The ratio of this tolerance to the default one.
    pub fn looseness(self) -> f64 {
        self.kkt / Self::default().kkt
    }
}

/// The norm in which a method minimises the violations, as its ρ grows.
#[derive(Clone, Copy)]
pub(crate) enum Norm {
    Euclidean,
    /// The 1-norm, of the exact penalty.
    Sum,
}

/// The settings of one run, with the defaults filled in for its problem. Most fields are named after their keys.
#[derive(Clone)]
pub(crate) struct Parameters {
    pub profile: Profile,
    /// Whether the method carries multipliers from one iteration to the next.
    pub keeps_multipliers: bool,
    /// Whether the problem has any constraint.
    pub constrained: bool,
    pub norm: Norm,
    pub tolerance: Tolerance,
    /// `None` leaves the first ρ to the tuned profile.
    pub rho: Option<f64>,
    pub theta_rho: f64,
    pub rho_max: f64,
    pub tau: f64,
    pub penalty_rule: PenaltyRule,
    /// The user's own terms and updates.
    pub rule: Option<Rule>,
    pub mu: Vec<f64>,
    pub lambda: Vec<f64>,
    pub mu_max: f64,
    pub lambda_min: f64,
    pub lambda_max: f64,
    pub smoothing: Smoothing,
    pub u: Schedule,
    /// Whether the user set the first u, so that the tuned profile must leave it alone.
    pub u_is_given: bool,
    /// `None` leaves the first β to the tuned profile.
    pub beta: Option<f64>,
    pub theta_beta: f64,
    /// Whether the user set it, and so asks for the rule in which it is used.
    pub theta_beta_is_given: bool,
    /// It is 1 where no fraction to the boundary is set.
    pub to_boundary: f64,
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
