//! How a run ended.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::solver::parameters::choices::named;

named! {
    /// How a run ended.
    pub Status as "status" {
        /// The point passes the KKT test.
        Converged = "converged",
        /// It does not, and a limit was reached.
        IterationLimit = "iteration-limit",
        /// It does not, and no more progress is possible.
        Stalled = "stalled",
        /// The iterates settled at a local minimum of the violation that is not zero.
        Infeasible = "infeasible",
        /// The cost falls without limit along points that are feasible to rounding.
        Unbounded = "unbounded",
        /// The cost, a constraint or a gradient is NaN or infinite at the start.
        NonFinite = "non-finite",
    }
}

/// The outcome of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// How it ended.
    pub status: Status,
    /// The numbers behind the status and, after a failure, what to try.
    pub reason: String,
    /// Whether negative curvature was found at a converged point, which is then no minimum.
    pub saddle: bool,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.status, self.reason)
    }
}
