//! The units of the variables in a run: chosen at its start, and chosen again where it would give up.
//!
//! A start says little about the size of a variable that ends many orders of magnitude away from it.

use std::iter::zip;
use std::sync::Arc;

use crate::solver::algorithm::{Context, SolverState};
use crate::solver::evaluator::{Evaluator, Units};
use crate::solver::parameters::choices::Profile;
use crate::solver::record::Safeguard;
use crate::solver::verdict::Ending;

/// The most times that a run begins afresh.
const RESTARTS: usize = 6;
/// One that gives up after so many evaluations does not.
const EVALUATIONS: usize = 30_000;
/// It does so only if some variable's size has changed by this factor.
const CHANGE: f64 = 30.0;

#[derive(Default)]
pub(super) struct Resizing {
    pub units: Arc<Units>,
    /// The start of the run, in the given variables.
    pub first_point: Vec<f64>,
    restarts: usize,
    /// Whether the run has yet to try its start in the given units.
    may_retry: bool,
    /// The given point from which the next iteration begins afresh.
    pub pending: Option<Vec<f64>>,
    /// Whether that is the start, for another method.
    is_anew: bool,
}

/// The user's own subproblem and inner solver work on the given variables.
fn may_scale(run: &Context) -> bool {
    let is_users = run.overrides.subproblem.is_some() || run.overrides.inner_solver.is_some();
    run.state.parameters.profile == Profile::Tuned && !is_users
}

impl Resizing {
    /// Turns the state's start from the given variables into the run's.
    pub fn begin(&mut self, run: &mut Context) {
        let start = run.state.start.clone();
        if run.state.iterations() == 0 {
            self.first_point.clone_from(&start);
        }
        let is_anew = std::mem::take(&mut self.is_anew);
        if !may_scale(run) {
            self.units = Arc::default();
        } else if is_anew || !run.state.is_resumed() && run.state.iterations() == 0 {
            (self.units, self.restarts) = (run.evaluator.find_units(&start), 0);
            self.may_retry = !self.units.are_given();
        }
        if run.state.parameters.profile == Profile::Textbook {
            run.evaluator.check_in_units_of(&start);
        }
        run.state.start = self.units.scaled_point(&start);
        run.evaluator.state.units = self.units.clone();
        if !self.units.are_given() || run.state.iterations() > 0 && !is_anew {
            let sizes = || self.units.sizes.iter().copied();
            let (smallest, largest) = (sizes().reduce(f64::min), sizes().reduce(f64::max));
            run.notes.push(Safeguard::Resized {
                smallest: smallest.unwrap_or(1.0),
                largest: largest.unwrap_or(1.0),
            });
        }
    }

    /// Has the next iteration begin again from the start, as a new run would.
    pub fn begin_anew(&mut self) {
        (self.pending, self.is_anew) = (Some(self.first_point.clone()), true);
    }

    /// Whether the run is to go on in other units, instead of in the present ones or ending for this reason.
    pub fn intervenes(&mut self, run: &mut Context, ending: Option<&Ending>) -> bool {
        let shrinkage = run.state.shrinkage.take();
        let SolverState { at, parameters, .. } = &*run.state;
        let may_go_on = may_scale(run) && run.state.iterations() < parameters.max_iterations;
        let is_wanted = match ending {
            Some(ending) => ending.may_be_units() && run.evaluator.state.evaluations <= EVALUATIONS,
            None => shrinkage.is_some(),
        };
        if !(may_go_on && is_wanted) {
            return false;
        }
        let (point, is_finite) = (self.units.given_point(&at.p).into_owned(), at.is_finite());
        // Where the cost has fallen far at a feasible point, its own unit is out of date.
        let has_fallen = matches!(ending, Some(Ending::Diverged)) && at.is_feasible();
        let units = (is_finite && self.restarts < RESTARTS).then(|| match shrinkage {
            Some(factors) => Arc::new(self.units.times(&factors)),
            None => run.evaluator.find_units(&point),
        });
        if let Some(units) =
            units.filter(|units| has_fallen || differ(units, &self.units, run.evaluator))
        {
            (self.units, self.pending) = (units, Some(point));
            self.restarts += 1;
            return true;
        }
        // The given units may have suited the start better than those that were found for it.
        let is_retried = self.may_retry
            && ending.is_some_and(|ending| !matches!(ending, Ending::Infeasible { .. }));
        if is_retried {
            (self.units, self.pending, self.may_retry) =
                (Arc::default(), Some(self.first_point.clone()), false);
        }
        is_retried
    }
}

fn differ(a: &Units, b: &Units, evaluator: &Evaluator) -> bool {
    let [a, b] = [a, b].map(|units| {
        units
            .multiplied(&vec![1.0; evaluator.entries()])
            .into_owned()
    });
    zip(a, b).any(|(a, b)| a.max(b) > CHANGE * a.min(b))
}
