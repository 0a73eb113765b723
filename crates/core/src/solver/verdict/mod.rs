//! Why a run ends. An [`Ending`] names the reason, `sentence` puts it into words, and each of the other
//! modules is a numerical test that an ending relies on.

pub(super) mod accuracy;
pub(super) mod confirm;
pub(super) mod curvature;
pub(super) mod doubt;
pub(super) mod edge;
pub(super) mod feasibility;
pub(super) mod multipliers;
pub(super) mod rays;
pub(super) mod sentence;

pub(super) mod start;

use super::evaluator::{Evaluator, Halt, Sample};
use super::record::Iteration;
use super::record::accuracy::{Accuracy, Doubt};
use super::record::status::Status;
use super::record::stop::Stop;
use crate::problem::Failure;

/// The reason why a run ends. Several reasons share one [`Status`].
pub(crate) enum Ending {
    /// The KKT test passes. `saddle` is the negative curvature found there, if any, and `criterion` is
    /// the user's criterion if it fired.
    Converged {
        saddle: Option<f64>,
        criterion: Option<Stop>,
    },
    /// The KKT test passes at the manifold's edge, but the Lagrangian is lower inside.
    Edge,
    /// The run has ended at a point that passes the KKT test only because of the problem's units.
    Doubtful(Doubt),
    /// The run has stopped at a point where the problem is not differentiable. The text says where.
    Kink(String),
    IterationLimit,
    /// The user's criterion fired at a point that fails the KKT test.
    Criterion(Stop),
    /// Neither the point nor the parameters change any more. It is `blocked` if the last steps led to
    /// where the problem is undefined.
    Motionless {
        blocked: bool,
    },
    /// The iterates still move, but have stopped improving.
    NoProgress,
    /// The method's own rule stopped it at a point that fails the KKT test.
    Finished,
    /// The iterates diverged, but no feasible path was found on which the cost falls without limit.
    Diverged,
    /// No feasible point was seen or found. If `least` is `None`, the run ends at a local minimum of
    /// the violation. Otherwise it is the violation at the local minimum that was found from there.
    Infeasible {
        least: Option<f64>,
    },
    /// The run ends at a local minimum of the violation, although a feasible point is known.
    Trapped,
    Unbounded,
    /// Something is not finite at the start. The text says what, and what to try.
    NonFinite(String),
    /// One of the problem's functions reported an error.
    Failed(Failure),
    /// The user's rule gave a number with which the run cannot go on. The text says which, and where.
    BadRule(String),
    /// The time limit or an interrupt stopped it.
    Halted(Halt),
}

impl Ending {
    fn status(&self) -> Status {
        match self {
            Self::Converged { .. } => Status::Converged,
            Self::IterationLimit | Self::Criterion(_) => Status::IterationLimit,
            Self::Edge | Self::Doubtful(_) | Self::Kink(_) | Self::Diverged | Self::Trapped => {
                Status::Stalled
            }
            Self::Motionless { .. } | Self::NoProgress | Self::Finished => Status::Stalled,
            Self::Infeasible { .. } => Status::Infeasible,
            Self::Unbounded => Status::Unbounded,
            Self::NonFinite(_) => Status::NonFinite,
            Self::Failed(_) | Self::BadRule(_) => Status::Failed,
            Self::Halted(Halt::TimeLimit) => Status::TimeLimit,
            Self::Halted(Halt::Interrupted) => Status::Interrupted,
        }
    }

    /// Whether the run has only failed to get any nearer to passing the KKT test, which rounding can cause.
    pub fn may_be_rounding(&self) -> bool {
        matches!(
            self,
            Self::IterationLimit | Self::Motionless { .. } | Self::NoProgress | Self::Finished
        )
    }

    /// Whether the method has only failed to get any further, so that another may do better.
    pub fn is_lack_of_progress(&self) -> bool {
        matches!(
            self,
            Self::Motionless { .. }
                | Self::NoProgress
                | Self::Diverged
                | Self::Trapped
                | Self::Edge
        )
    }

    /// Whether variables in unsuitable units can be the cause.
    pub fn may_be_units(&self) -> bool {
        matches!(
            self,
            Self::Motionless { .. }
                | Self::NoProgress
                | Self::Diverged
                | Self::Trapped
                | Self::Infeasible { .. }
        )
    }

    /// Whether the run ends at a point whose multipliers may mean something.
    pub fn has_multipliers(&self) -> bool {
        !matches!(
            self,
            Self::Diverged
                | Self::Trapped
                | Self::Infeasible { .. }
                | Self::Unbounded
                | Self::NonFinite(_)
                | Self::Failed(_)
                | Self::BadRule(_)
                | Self::Halted(_)
        )
    }

    /// Changes the ending to [`Doubtful`](Self::Doubtful) if the run gave up at such a point.
    pub fn or_doubt(self, last: &Iteration) -> Self {
        match last.accuracy {
            Accuracy::Doubtful(doubt) if self.may_be_rounding() => Self::Doubtful(doubt),
            _ => self,
        }
    }

    /// Changes the ending to [`Kink`](Self::Kink) if the run gave up short of stationarity at a point
    /// where the problem is not differentiable, such as the minimum of |x|.
    pub fn or_kink(self, evaluator: &mut Evaluator, at: &Sample, last: &Iteration) -> Self {
        if self.may_be_rounding() && last.stationarity > last.tolerance.kkt * last.gradient_scale {
            evaluator.kink(at).map_or(self, Self::Kink)
        } else {
            self
        }
    }
}

/// The Riemannian gradient of w·f + weightsᵀ(g, h), as a new vector.
fn gradient(evaluator: &mut Evaluator, at: &Sample, w: f64, weights: &[f64]) -> Vec<f64> {
    let mut gradient = vec![0.0; at.p.len()];
    evaluator.gradient(at, w, weights, &mut gradient);
    gradient
}

/// The Riemannian gradient of constraint `i`, counting the inequalities first.
fn constraint_gradient(evaluator: &mut Evaluator, at: &Sample, i: usize) -> Vec<f64> {
    let mut weights = vec![0.0; at.weights.len()];
    weights[i] = 1.0;
    gradient(evaluator, at, 0.0, &weights)
}
