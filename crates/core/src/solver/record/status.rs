//! How a run ended.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::problem::Failure;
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
        /// One of the problem's own functions reported an error, or a problem file's rule gave a number
        /// with which the run cannot go on. That is the verdict's `failure`.
        Failed = "failed",
        /// The time given by the setting `max_seconds` ran out.
        TimeLimit = "time-limit",
        /// An [`Interrupt`](crate::solver::Interrupt) ended the run.
        Interrupted = "interrupted",
    }
}

impl Status {
    /// Whether the run was stopped from outside, so that the status says nothing about the problem.
    #[doc(hidden)]
    pub fn is_stopped(self) -> bool {
        matches!(self, Self::TimeLimit | Self::Interrupted)
    }

    /// How the reason of a stopped run begins.
    pub(crate) fn stop_in_words(self) -> &'static str {
        match self {
            Self::TimeLimit => "The time limit was reached",
            _ => "The run was interrupted",
        }
    }
}

named! {
    /// Whether the multipliers at the end of a run exist and are unique.
    pub Multipliers as "multipliers" {
        /// The gradients of the active constraints are independent, so no other multipliers would do.
        Unique = "unique",
        /// They are dependent, and the estimates stay bounded: they are one choice of many.
        NotUnique = "not-unique",
        /// The estimates grow without bound as the point becomes feasible: no multipliers exist there.
        Diverging = "diverging",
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
    /// Whether the multipliers are unique. `None` if the point is not nearly feasible, the cost is
    /// unbounded, or too many constraints are active to tell.
    #[serde(default)]
    pub multipliers: Option<Multipliers>,
    /// The error that ended a run whose status is `Failed`. It is not serialised.
    #[serde(skip)]
    pub failure: Option<Failure>,
}

impl Verdict {
    /// Turns the verdict of the best start into that of a solve which was stopped with this `status`, when
    /// it had `begun` so many of its `starts`.
    #[doc(hidden)]
    pub fn stop_among_starts(&mut self, status: Status, begun: usize, starts: usize) {
        if starts == 1 {
            return;
        }
        let share = format!("{begun} of {starts} starts begun");
        self.reason = match self.status == status {
            true => format!("{} That is the best run, with {share}.", self.reason),
            false => format!(
                "{} with {share}. The best of them ended as {self}",
                status.stop_in_words()
            ),
        };
        self.status = status;
    }

    /// Whether the reason warns that the multipliers are not unique, or diverge.
    #[doc(hidden)]
    pub fn has_doubtful_multipliers(&self) -> bool {
        matches!(
            self.multipliers,
            Some(Multipliers::NotUnique | Multipliers::Diverging)
        )
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.status, self.reason)
    }
}
