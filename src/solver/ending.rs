//! Whether a run ends after an iteration, and for what reason.

use super::curvature::least_curvature;
use super::feasibility::{
    Settling, follow_ray, infeasibility, is_at_pole, is_feasible_to_rounding, open_valley,
    owes_nothing_to_violation, restore, settling,
};
use super::inner::Outcome;
use super::keys::Value;
use super::record::{InnerStop, Iteration, KKT_TOLERANCE, VIOLATION_TOLERANCE};
use super::run::Run;
use super::stop::{Progress, Stop};
use super::subproblem::Sample;
use crate::kernel::norm;

/// Once ϵ is at its floor, a step below this ends the run too.
const SMALL_CHANGE: f64 = 1e-10;
/// The tuned profile gives up after this many iterations that improve nothing.
const PATIENCE: usize = 30;
/// Or after this many evaluations on subproblems that it could not solve.
const WASTE: usize = 100_000;

pub(super) enum Ending {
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

/// The recent course of a run.
#[derive(Default)]
pub(super) struct Watch {
    /// The infeasibility when it last fell clearly, and ρ then.
    plateau: Option<(f64, f64)>,
    /// The least distance from passing the KKT test so far, and the least cost.
    best: Option<(f64, f64)>,
    idle: usize,
    /// Evaluations spent on subproblems that stayed unsolved.
    wasted: usize,
    /// The size of the point when a ray was last tried.
    ray_tried_at: f64,
}

impl Watch {
    /// Whether ρ has grown a thousandfold and left the infeasibility about as it was.
    fn is_on_plateau(&mut self, infeasibility: f64, rho: f64) -> bool {
        let (level, rho_then) = *self.plateau.get_or_insert((infeasibility, rho));
        let unchanged = (0.9 * level..1.1 * level).contains(&infeasibility);
        let reached = rho >= 1e3 * rho_then;
        if reached || !unchanged {
            self.plateau = Some((infeasibility, rho));
        }
        reached && unchanged
    }

    fn is_out_of_patience(&mut self, record: &Iteration, outcome: &Outcome) -> bool {
        if outcome.report.gradient_norm > outcome.report.tolerance {
            self.wasted += outcome.evaluations;
        }
        let error = (record.violation / VIOLATION_TOLERANCE)
            .max(record.stationarity / (KKT_TOLERANCE * record.gradient_scale))
            .max(record.complementarity / KKT_TOLERANCE);
        let (least_error, last_cost) = *self.best.get_or_insert((error, record.cost));
        let fell = record.cost < last_cost - 1e-6 * (1.0 + last_cost.abs());
        self.idle = if error < 0.9 * least_error || fell {
            0
        } else {
            self.idle + 1
        };
        if self.idle == 0 {
            self.best = Some((error.min(least_error), record.cost));
        }
        self.idle >= PATIENCE || self.wasted >= WASTE
    }
}

impl Run<'_> {
    /// Says what is not finite at the start, if anything is.
    pub(super) fn fault_at_start(&mut self) -> Option<String> {
        let undefined = |what: &str| {
            format!(
                "{what} at the start. Try a start of your own, at which every formula and its derivative is defined."
            )
        };
        let at = &mut self.at;
        if !at.f.is_finite() {
            return Some(undefined(&format!("The cost is {}", Value::Number(at.f))));
        }
        if let Some(i) = at.constraints.iter().position(|value| !value.is_finite()) {
            let (kind, index) = match i.checked_sub(at.inequalities) {
                None => ("Inequality", i),
                Some(j) => ("Equality", j),
            };
            return Some(undefined(&format!(
                "{kind} {} is {}",
                index + 1,
                Value::Number(at.constraints[i])
            )));
        }
        let count = at.constraints.len();
        let what = if !self
            .subproblem
            .weighted_norm(at, 0.0, &vec![1.0; count])
            .is_finite()
        {
            "A constraint's gradient"
        } else if at.is_finite() {
            return None;
        } else if !self
            .subproblem
            .weighted_norm(at, 1.0, &vec![0.0; count])
            .is_finite()
        {
            "The cost's gradient"
        } else {
            return Some("The penalised cost or its gradient overflows at the start. Try a smaller rho, or a start nearer the feasible set.".into());
        };
        Some(undefined(&format!("{what} is not finite")))
    }

    /// After a subproblem that dived or kept running outwards, looks for a feasible ray. If there
    /// is one, the iterate moves onto it.
    pub(super) fn examine_dive(&mut self, anchor: &Sample, outcome: &Outcome) -> Option<Ending> {
        let may_be_pole = outcome.blocked || outcome.report.stop == InnerStop::Diverged;
        if may_be_pole
            && self.at.violation() <= VIOLATION_TOLERANCE
            && is_at_pole(&mut self.subproblem, &self.at)
        {
            return Some(Ending::Unbounded);
        }
        let size = norm(&self.at.p);
        let dived = outcome.report.stop == InnerStop::Diverged && self.is_past_horizon();
        let drifts = outcome.report.stop != InnerStop::Tolerance
            && self.at.f < anchor.f
            && size
                > 2.0
                    * self
                        .watch
                        .ray_tried_at
                        .max(5.0 * norm(&self.start).max(1.0));
        if !dived && !drifts {
            return None;
        }
        self.watch.ray_tried_at = size;
        let base = restore(&mut self.subproblem, &anchor.p);
        if base.f.is_finite() && is_feasible_to_rounding(&mut self.subproblem, &base) {
            let mut witness = follow_ray(&mut self.subproblem, &base, &self.at)
                .or_else(|| dived.then(|| open_valley(&mut self.subproblem, &base, &self.at))?)?;
            if witness.is_finite() {
                owes_nothing_to_violation(&mut self.subproblem, &base, &mut witness)
                    .then_some(())?;
                self.at = witness;
            }
            return Some(Ending::Unbounded);
        }
        // The cost is no guide here, as it draws every subproblem away.
        let hopeless = dived
            && self.parameters.tuned
            && base.is_finite()
            && matches!(settling(&mut self.subproblem, &base), Settling::Infeasible)
            && self.find_feasible(&base).is_none();
        hopeless.then(|| {
            self.at = base;
            Ending::Infeasible {
                feasible_elsewhere: false,
            }
        })
    }

    /// Decides whether the run ends with this record. In the tuned profile a safeguard may step in
    /// instead. `finished` is the method's own rule.
    pub(super) fn judge(
        &mut self,
        record: &mut Iteration,
        outcome: &Outcome,
        finished: bool,
        discarded: bool,
    ) -> Option<Ending> {
        let passes = record.passes_kkt();
        let at_limit = self.k - self.first_k >= self.parameters.max_iterations;
        let motionless = self.is_motionless(record, outcome);
        let criterion = self.hooks.stop.as_ref().and_then(|stop| {
            let progress = Progress {
                iterations: self.k - self.first_k,
                evaluations: self.subproblem.evaluations,
                cost: record.cost,
                violation: record.violation,
                gradient_norm: record.stationarity,
                step: record.step,
                epsilon: self.epsilon,
                solved: passes,
            };
            stop.fired(&progress).cloned()
        });
        let own_rule = self.hooks.stop.is_none();
        let stops = at_limit || criterion.is_some() || (own_rule && (motionless || finished));
        let may_intervene = self.parameters.tuned && !at_limit && criterion.is_none();

        if passes && (stops || (own_rule && self.parameters.stop_at_kkt)) {
            if may_intervene && !stops && self.refine(record) {
                return None;
            }
            // A run that has hardly moved has had no chance to slide off a saddle.
            let spent = self.subproblem.evaluations;
            let steps = if spent < 30 {
                40
            } else {
                (spent / 12).clamp(6, 40)
            };
            let bend = least_curvature(
                &mut self.subproblem,
                &mut self.at,
                record.gradient_scale,
                steps,
            );
            if may_intervene
                && bend
                    .as_ref()
                    .is_some_and(|bend| self.leave_saddle(record, bend))
            {
                return None;
            }
            let saddle = bend
                .filter(|bend| bend.is_negative())
                .map(|bend| bend.curvature);
            return Some(Ending::Converged { saddle, criterion });
        }
        if let Some(criterion) = criterion {
            return Some(Ending::Criterion(criterion));
        }
        if may_intervene && !discarded {
            if self.shield(record, outcome) {
                return None;
            }
            self.ease(record, outcome);
            self.hold_rho(record);
        }
        let weary = own_rule
            && self.parameters.tuned
            && !passes
            && self.watch.is_out_of_patience(record, outcome);
        let level = infeasibility(&record.penalty, &self.at);
        if record.violation > VIOLATION_TOLERANCE
            && (self.watch.is_on_plateau(level, record.rho) || stops || weary)
        {
            let (infeasible, lower) = match settling(&mut self.subproblem, &self.at) {
                Settling::Infeasible => (true, None),
                Settling::Reducible(lower) => (false, Some(lower)),
                Settling::Unknown => (false, None),
            };
            let stuck =
                infeasible || stops || weary || record.step <= SMALL_CHANGE || outcome.blocked;
            if may_intervene && stuck && self.start_over(record, lower) {
                return None;
            }
            if infeasible {
                // After a restoration a feasible point is known, though the run has lost it.
                return Some(if self.tuning.restorations == 0 {
                    // The tuned profile has just made this search.
                    let feasible_elsewhere =
                        !may_intervene && self.find_feasible(&self.at.clone()).is_some();
                    Ending::Infeasible { feasible_elsewhere }
                } else {
                    Ending::NoProgress
                });
            }
        }
        if own_rule && finished {
            Some(Ending::Finished)
        } else if own_rule && motionless {
            Some(Ending::Motionless {
                blocked: outcome.blocked,
            })
        } else if at_limit {
            Some(Ending::IterationLimit)
        } else if weary {
            Some(Ending::NoProgress)
        } else {
            if may_intervene && !discarded {
                self.rescale_if_moved(record);
            }
            None
        }
    }

    /// A short step ends the run only once ϵ, u, ρ and the multipliers have stopped changing too.
    fn is_motionless(&self, record: &Iteration, outcome: &Outcome) -> bool {
        let (used, next) = (&record.penalty, &self.subproblem.penalty);
        let at_floor = self.epsilon <= self.parameters.epsilon.floor;
        let short =
            record.step < self.parameters.min_stepsize || (at_floor && record.step < SMALL_CHANGE);
        let mut multipliers = used
            .mu
            .iter()
            .zip(&next.mu)
            .chain(used.lambda.iter().zip(&next.lambda));
        let settled = used.rho == next.rho
            && multipliers.all(|(used, next)| (used - next).abs() <= 1e-12 * (1.0 + used.abs()));
        // A stiff subproblem is solved in tiny steps, and the next one may get further.
        let working = self.parameters.tuned && outcome.report.stop == InnerStop::IterationLimit;
        short
            && !working
            && self.epsilon == record.epsilon
            && used.u() == next.u()
            && (settled || record.passes_kkt())
    }
}
