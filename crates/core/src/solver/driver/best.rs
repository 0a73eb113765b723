//! The best point of a run, which the tuned profile returns if the run does not converge, and either
//! profile if it is stopped.

use crate::solver::algorithm::{Cause, Course};
use crate::solver::parameters::Tolerance;
use crate::solver::record::accuracy::{Accuracy, Doubt, Residual};
use crate::solver::record::{Iteration, Safeguard};
use crate::solver::verdict::Ending;

/// Its record, and the course of its iteration, which says whether the run then left that point.
#[derive(Default)]
pub(crate) struct Best(Option<(Iteration, Course)>);

/// Orders feasible points by their cost, and after them the others by their violation. A KKT point is
/// preferred to one whose cost is lower by less than the tolerance.
fn rank(record: &Iteration) -> [f64; 2] {
    let (Tolerance { kkt, violation }, scales) = (record.tolerance, &record.penalty.scales);
    if record.passes_kkt() {
        return [
            violation,
            record.cost - kkt * (scales.one() + record.cost.abs()),
        ];
    }
    let strict = match scales.are_moderate() {
        true => record.violation,
        false => scales.strict_violation(&record.g, &record.h),
    };
    let relative = match record.accuracy {
        Accuracy::Doubtful(Doubt {
            residual: Residual::Violation { .. },
            share,
            ..
        }) => share,
        _ => 0.0,
    };
    [strict.max(relative).max(violation), record.cost]
}

impl Best {
    pub fn offer(&mut self, record: &Iteration, course: Course) {
        let is_best = (self.0.as_ref()).is_none_or(|(best, _)| rank(record) <= rank(best));
        if is_best {
            let record = Iteration {
                inner_path: Vec::new(),
                inner_steps: Vec::new(),
                ..record.clone()
            };
            self.0 = Some((record, course));
        }
    }

    /// If the run gives up at a worse point, puts the best one in its last record. Returns
    /// that point's multipliers, μ before λ.
    pub fn recall(&mut self, record: &mut Iteration, ending: &mut Ending) -> Option<Vec<f64>> {
        use Ending::*;
        let gives_up = matches!(
            ending,
            IterationLimit
                | Motionless { .. }
                | NoProgress
                | Diverged
                | Trapped
                | Infeasible { least: Some(_) }
        );
        let (best, course) = self
            .0
            .take()
            .filter(|(best, _)| gives_up && rank(best) < rank(record))?;
        // The run had passed the KKT test there, and went on in search of a better point.
        if best.passes_kkt() {
            let converged = |saddle| Converged {
                saddle,
                criterion: None,
            };
            *ending = match course {
                Course::Restarted(Cause::Edge) => Edge,
                Course::Restarted(Cause::Saddle(curvature)) => converged(Some(curvature)),
                _ => converged(None),
            };
        } else if matches!(ending, Diverged | Trapped) {
            *ending = NoProgress;
        }
        record.safeguards.push(Safeguard::Recalled { k: best.k });
        let weights = [&best.mu_estimate[..], &best.lambda_estimate].concat();
        (record.point, record.cost, record.g, record.h) = (best.point, best.cost, best.g, best.h);
        (record.mu_estimate, record.lambda_estimate) = (best.mu_estimate, best.lambda_estimate);
        (record.violation, record.stationarity) = (best.violation, best.stationarity);
        (record.complementarity, record.gradient_scale) =
            (best.complementarity, best.gradient_scale);
        record.accuracy = best.accuracy;
        Some(weights)
    }
}

/// The records that a stopped run can fall back on. They are kept only if the run can be stopped.
#[derive(Default)]
pub(super) struct Fallbacks {
    start: Option<Iteration>,
    /// The best of those after the start.
    best: Option<Iteration>,
}

impl Fallbacks {
    pub fn offer(&mut self, record: Iteration) {
        if self.start.is_none() {
            self.start = Some(record);
        } else if (self.best.as_ref()).is_none_or(|best| rank(&record) <= rank(best)) {
            self.best = Some(record);
        }
    }

    /// The record to return instead of `reached`, if there is a better one.
    ///
    /// The iterates of a penalty method are slightly infeasible until the end, so a feasible start would
    /// outrank them all. It is therefore taken only if its cost is no higher either.
    pub fn better_than(&self, reached: &Iteration) -> Option<&Iteration> {
        let earlier = self.best.as_ref().filter(|best| rank(best) < rank(reached));
        let iterate = earlier.unwrap_or(reached);
        let is_better = |start: &&Iteration| {
            let is_no_worse = start.cost <= iterate.cost && start.violation <= iterate.violation;
            is_no_worse && rank(start) < rank(iterate)
        };
        self.start.as_ref().filter(is_better).or(earlier)
    }
}
