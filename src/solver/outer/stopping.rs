//! Whether a run ends after an iteration, and for what reason.

use super::safeguarding::{Impasse, KktPoint, Response, Safeguarding, Solve};
use super::update::Outlook;
use crate::manifold::AT_EDGE;
use crate::solver::algorithm::SolverState;
use crate::solver::parameters::VIOLATION_TOLERANCE;
use crate::solver::record::Iteration;
use crate::solver::stop::{Progress, Stop};
use crate::solver::verdict::Ending;
use crate::solver::verdict::feasibility::{Settling, infeasibility, settling};

/// Once ϵ is at its floor, a step below this ends the run too.
const SMALL_CHANGE: f64 = 1e-10;
/// A relative change of a multiplier below this is rounding.
const SETTLED: f64 = 1e-12;
/// On a feasible problem, a ρ larger by this factor lowers the violation by about as much.
const PLATEAU_GROWTH: f64 = 1e3;
/// So the run is on a plateau if the violation has stayed within these multiples of what it was.
const PLATEAU: [f64; 2] = [0.9, 1.1];

#[derive(Default)]
pub(super) struct Stopping {
    /// The infeasibility when it last changed clearly, and ρ then.
    plateau: Option<(f64, f64)>,
}

impl Stopping {
    pub fn test(
        &mut self,
        state: &mut SolverState,
        safeguards: &mut [Box<dyn Safeguarding>],
        solve: &Solve,
        outlook: Outlook,
        record: &mut Iteration,
    ) -> Option<Ending> {
        let criterion = fired_criterion(state, record);
        let at_limit = state.iterations() >= state.parameters.max_iterations;
        let safeguards = if at_limit || criterion.is_some() {
            &mut []
        } else {
            safeguards
        };
        let own_rules = state.overrides.stop.is_none();
        // Why the run stops here, unless the point passes the KKT test.
        let mut halt = match &criterion {
            Some(criterion) => Some(Ending::Criterion(criterion.clone())),
            None if own_rules && outlook.finished => Some(Ending::Finished),
            None if own_rules && is_motionless(state, outlook, record) => {
                Some(Ending::Motionless {
                    blocked: solve.inner.blocked,
                })
            }
            None => at_limit.then_some(Ending::IterationLimit),
        };

        if record.passes_kkt() && (halt.is_some() || state.stops_at_kkt()) {
            let mut point = KktPoint::new(state, record, halt.is_some());
            if safeguards
                .iter_mut()
                .any(|safeguard| safeguard.at_kkt_point(state, &mut point, record))
            {
                return None;
            }
            if point.inside.is_some() {
                return halt.map(|_| Ending::Edge);
            }
            let at_edge = state.subproblem.manifold.edge_gap(&state.at.p) < AT_EDGE;
            let negative = point
                .least_curvature(state)
                .filter(|least| least.is_negative());
            let saddle = negative.map(|least| least.curvature);
            return Some(Ending::Converged {
                saddle,
                criterion,
                at_edge,
            });
        }
        if criterion.is_some() {
            return halt;
        }
        match safeguards
            .iter_mut()
            .find_map(|safeguard| safeguard.while_unconverged(state, solve, record))
        {
            Some(Response::GoOn) => return None,
            Some(Response::GiveUp) => halt = halt.or(Some(Ending::NoProgress)),
            None => {}
        }
        if record.violation > VIOLATION_TOLERANCE
            && (self.is_on_plateau(state, record) || halt.is_some())
        {
            return test_feasibility(state, safeguards, solve, record, halt);
        }
        halt
    }

    /// Whether ρ has grown by much and left the infeasibility about as it was.
    fn is_on_plateau(&mut self, state: &SolverState, record: &Iteration) -> bool {
        let now = (infeasibility(&record.penalty, &state.at), record.rho);
        let (level, rho) = *self.plateau.get_or_insert(now);
        let unchanged = (PLATEAU[0] * level..PLATEAU[1] * level).contains(&now.0);
        let reached = record.rho >= PLATEAU_GROWTH * rho;
        if reached || !unchanged {
            self.plateau = Some(now);
        }
        reached && unchanged
    }
}

/// The ending at an infeasible point, where the run has stopped improving or is about to `halt`.
fn test_feasibility(
    state: &mut SolverState,
    safeguards: &mut [Box<dyn Safeguarding>],
    solve: &Solve,
    record: &mut Iteration,
    halt: Option<Ending>,
) -> Option<Ending> {
    let (infeasible, lower) = match settling(&mut state.subproblem, &state.at) {
        Settling::Infeasible => (true, None),
        Settling::Reducible(lower) => (false, Some(lower)),
        Settling::Unknown => (false, None),
    };
    let stuck = infeasible || halt.is_some() || record.step <= SMALL_CHANGE || solve.inner.blocked;
    let mut impasse = Impasse::new(lower);
    if stuck
        && safeguards
            .iter_mut()
            .any(|safeguard| safeguard.at_impasse(state, &mut impasse, record))
    {
        None
    } else if !infeasible {
        halt
    } else if state.restorations() > 0 {
        // A feasible point is known, though the run has lost it.
        Some(Ending::NoProgress)
    } else {
        let feasible_elsewhere = impasse.feasible_point(state).is_some();
        Some(Ending::Infeasible { feasible_elsewhere })
    }
}

/// The part of the user's criterion that holds, if one does.
fn fired_criterion(state: &SolverState, record: &Iteration) -> Option<Stop> {
    let progress = Progress {
        iterations: state.iterations(),
        evaluations: state.subproblem.evaluations,
        cost: record.cost,
        violation: record.violation,
        gradient_norm: record.stationarity,
        step: record.step,
        epsilon: state.epsilon(),
        solved: record.passes_kkt(),
    };
    state.overrides.stop.as_ref()?.fired(&progress).cloned()
}

/// A short step ends the run only once ϵ, u, ρ and the multipliers have stopped changing too.
fn is_motionless(state: &SolverState, outlook: Outlook, record: &Iteration) -> bool {
    let (parameters, used, next) = (
        &state.parameters,
        &record.penalty,
        &state.subproblem.penalty,
    );
    let at_floor = state.epsilon() <= parameters.epsilon.floor;
    let short = record.step < parameters.min_stepsize || (at_floor && record.step < SMALL_CHANGE);
    let mut multipliers = used
        .mu
        .iter()
        .zip(&next.mu)
        .chain(used.lambda.iter().zip(&next.lambda));
    let settled = used.rho == next.rho
        && multipliers.all(|(used, next)| (used - next).abs() <= SETTLED * (1.0 + used.abs()));
    short
        && !outlook.expects_progress
        && state.epsilon() == record.epsilon
        && used.u() == next.u()
        && (settled || record.passes_kkt())
}
