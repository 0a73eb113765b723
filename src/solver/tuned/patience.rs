//! Gives up on a run that has stopped improving, long before its iteration limit.

use crate::solver::algorithm::SolverState;
use crate::solver::outer::{Response, Safeguarding, Solve};
use crate::solver::parameters::{KKT_TOLERANCE, VIOLATION_TOLERANCE};
use crate::solver::record::{Iteration, Safeguard};

/// Iterations in a row that may improve nothing.
const IDLE_ITERATIONS: usize = 30;
/// Evaluations that may be spent on subproblems that stay unsolved.
const WASTED_EVALUATIONS: usize = 100_000;
/// It is an improvement to bring the KKT error below this share of the least so far.
const LESS_ERROR: f64 = 0.9;
/// So is lowering the cost by this share.
const LESS_COST: f64 = 1e-6;

#[derive(Default)]
pub(super) struct Patience {
    /// The least KKT error so far, and the cost at the last improvement.
    best: Option<(f64, f64)>,
    idle: usize,
    wasted: usize,
}

impl Safeguarding for Patience {
    fn at_start(&mut self, _: &mut SolverState, _: &mut Vec<Safeguard>) {
        *self = Self::default();
    }

    fn while_unconverged(
        &mut self,
        state: &mut SolverState,
        solve: &Solve,
        record: &mut Iteration,
    ) -> Option<Response> {
        if state.overrides.stop.is_some() || record.passes_kkt() {
            return None;
        }
        if solve.inner.report.gradient_norm > solve.inner.report.tolerance {
            self.wasted += solve.inner.evaluations;
        }
        let error = (record.violation / VIOLATION_TOLERANCE)
            .max(record.stationarity / (KKT_TOLERANCE * record.gradient_scale))
            .max(record.complementarity / KKT_TOLERANCE);
        let (least_error, last_cost) = *self.best.get_or_insert((error, record.cost));
        let fell = record.cost < last_cost - LESS_COST * (1.0 + last_cost.abs());
        if error < LESS_ERROR * least_error || fell {
            (self.idle, self.best) = (0, Some((error.min(least_error), record.cost)));
        } else {
            self.idle += 1;
        }
        (self.idle >= IDLE_ITERATIONS || self.wasted >= WASTED_EVALUATIONS)
            .then_some(Response::GiveUp)
    }

    fn between_iterations(&mut self, _: &mut SolverState, record: &mut Iteration) {
        if record.ends_in_restart() {
            *self = Self::default();
        }
    }
}
