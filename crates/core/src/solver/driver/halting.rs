//! The end of a run that is stopped in the middle of an iteration.
//!
//! From the stop on, every value of the problem is NaN, so nothing that the iteration has decided can be
//! trusted. Only the point that it had reached is kept. It is evaluated again, compared with the earlier
//! iterates, and the best of them makes the last record.

use std::sync::Arc;

use super::best::Fallbacks;
use super::run::Run;
use crate::kernel::all_finite;
use crate::solver::algorithm::{Overrides, SolverState};
use crate::solver::evaluator::{Evaluator, Sample};
use crate::solver::record::solution::State;
use crate::solver::record::{Iteration, Safeguard};
use crate::solver::verdict::Ending;
use crate::solver::verdict::sentence::verdict;

impl Run {
    /// [`advance`](Self::advance), but the time limit or an interrupt ends the run with a record of its best point.
    pub fn advance_or_halt(
        &mut self,
        evaluator: &mut Evaluator,
        overrides: &mut Overrides,
    ) -> bool {
        if !evaluator.state.watch.is_set() {
            return self.advance(evaluator, overrides);
        }
        let (before, spent) = (self.save(), evaluator.state.all_evaluations());
        let last = self.record.clone();
        evaluator.state.watch.start();
        match last {
            // `begin` arms the watch once it has evaluated the start.
            None => self.fallbacks = Fallbacks::default(),
            Some(_) => evaluator.state.watch.arm(),
        }
        let is_made = self.advance(evaluator, overrides);
        let Some(halt) = evaluator.state.disarm() else {
            last.into_iter().for_each(|last| self.fallbacks.offer(last));
            return is_made;
        };

        let cut = self
            .record
            .take()
            .expect("a stopped iteration has a record");
        let record = self.salvage(evaluator, cut, last.clone(), &before);
        // A resumed run goes on from the point reached, with the parameters that this iteration began with.
        evaluator
            .state
            .set_scales(Arc::new(before.penalty.scales.clone()));
        (self.resizing.units, self.resizing.pending) = (evaluator.state.units.clone(), None);
        self.algorithm.load(before);
        let ending = (evaluator.state.failure.clone()).map_or(Ending::Halted(halt), Ending::Failed);
        if let (Ending::Failed(_), Some(last)) = (&ending, last) {
            // The problem has failed in those last calls, and an iteration that fails leaves no record.
            self.end = Some((
                verdict(
                    &ending,
                    None,
                    false,
                    &last,
                    (&self.state.parameters, &self.state.names),
                ),
                None,
            ));
            self.record = Some(last);
            return false;
        }
        self.publish(evaluator, record, Some(ending), spent);
        true
    }

    /// The last record, from that of the iteration that was `cut` short and that of the one before it.
    fn salvage(
        &mut self,
        evaluator: &mut Evaluator,
        cut: Iteration,
        last: Option<Iteration>,
        before: &State,
    ) -> Iteration {
        let Some(last) = last else {
            let start = evaluator.sample_at(&self.state.start);
            return describe_start(&mut self.state, evaluator, start, &cut, before);
        };
        // The multipliers may have been spoilt although the point has not.
        let is_sound = all_finite(&cut.mu_estimate) && all_finite(&cut.lambda_estimate);
        let at = all_finite(&cut.point)
            .then(|| sample(evaluator, &cut.point, if is_sound { &cut } else { &last }))
            .filter(|at| at.is_finite() && at.gradient_norm.is_finite())
            .unwrap_or_else(|| sample(evaluator, &last.point, &last));
        let describe = |state: &mut SolverState, evaluator: &mut Evaluator, at| {
            state.at = at;
            match last.beta {
                Some(_) => Iteration {
                    rho: 0.0,
                    beta: last.beta,
                    ..state.describe(evaluator, last.penalty.clone(), 0.0)
                },
                None => state.describe(evaluator, before.penalty.clone(), before.epsilon),
            }
        };
        let mut record = describe(&mut self.state, evaluator, at);
        let step = evaluator.manifold.distance(&last.point, &record.point);
        let inner_iterations = match last.beta {
            Some(_) => usize::from(cut.point != last.point),
            None => cut.inner_iterations,
        };

        self.fallbacks.offer(last.clone());
        if let Some(better) = self.fallbacks.better_than(&record) {
            let reached = std::mem::take(&mut self.state.at);
            let at = sample(evaluator, &better.point, better);
            record = describe(&mut self.state, evaluator, at);
            record.safeguards.push(Safeguard::Recalled { k: better.k });
            self.state.at = reached;
        }
        Iteration {
            step,
            inner_iterations,
            inner_path: cut.inner_path,
            inner_steps: cut.inner_steps,
            ..record
        }
    }
}

/// The problem at `point`, which is in the given variables, with the multipliers that `record` has estimated.
fn sample(evaluator: &mut Evaluator, point: &[f64], record: &Iteration) -> Sample {
    let mut at = evaluator.sample_at(&evaluator.state.units.scaled_point(point));
    let multipliers = [&record.mu_estimate[..], &record.lambda_estimate].concat();
    evaluator.set_multipliers(&mut at, 1.0, &multipliers);
    at
}

/// The record of a run that was stopped before its method had chosen the first parameters.
fn describe_start(
    state: &mut SolverState,
    evaluator: &mut Evaluator,
    start: Sample,
    cut: &Iteration,
    before: &State,
) -> Iteration {
    state.at = start;
    let record = state.describe(evaluator, before.penalty.clone(), before.epsilon);
    match cut.beta {
        // A saved state has β where the other methods have ϵ.
        Some(_) => Iteration {
            rho: 0.0,
            epsilon: 0.0,
            beta: Some(before.epsilon),
            ..record
        },
        None => record,
    }
}
