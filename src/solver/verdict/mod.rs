//! Why a run ends: the evidence for each status, and the sentence that gives it.

pub(super) mod curvature;
pub(super) mod feasibility;
pub(super) mod rays;
pub(super) mod sentence;
pub(super) mod start;

use super::stop::Stop;

pub(crate) enum Ending {
    /// With the negative curvature found, if any, and the user's criterion that fired.
    Converged {
        saddle: Option<f64>,
        criterion: Option<Stop>,
    },
    IterationLimit,
    /// The user's criterion fired at a point that fails the KKT test.
    Criterion(Stop),
    /// Neither the point nor the parameters change any more.
    Motionless {
        blocked: bool,
    },
    /// The tuned profile ran out of patience.
    NoProgress,
    /// The method's own rule stopped it at a point that fails the KKT test.
    Finished,
    /// The subproblem is unbounded below.
    Dived,
    /// At a local minimum of the violation. A search from there may have found a feasible point.
    Infeasible {
        feasible_elsewhere: bool,
    },
    Unbounded,
    /// With what is not finite, and what to try.
    NonFinite(String),
}
