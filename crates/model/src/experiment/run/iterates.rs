//! The rows of a run's history, as tables and charts show them.
//!
//! A run with constraints has a row for each outer iteration. One without usually has a single outer
//! iteration, and so has a row for each inner step.

use super::Run;
use riemann_core::solver::Iteration;

/// The start, the end of an outer iteration, or an inner step before that end.
#[derive(Clone, Copy, Debug)]
pub struct Iterate<'a> {
    /// The outer iteration that it belongs to.
    pub record: &'a Iteration,
    /// How many inner steps of that iteration are done; `None` at its end.
    pub inner: Option<usize>,
    /// Empty if it was not kept.
    pub point: &'a [f64],
    pub cost: f64,
    pub stationarity: f64,
    /// The time since the run began.
    pub seconds: f64,
    /// The work since then.
    pub total: Work,
    /// The work since the row before.
    pub own: Work,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// Steps of the inner solver.
    pub steps: usize,
    pub evaluations: usize,
}

impl Iterate<'_> {
    /// As [`Iteration::kkt_error`]. Without constraints it is ‖grad f‖ / max(1, ‖grad f‖).
    pub fn kkt_error(&self) -> f64 {
        match self.inner {
            Some(_) => self.stationarity / self.stationarity.max(1.0),
            None => self.record.kkt_error(),
        }
    }
}

impl Run {
    /// The rows in order, from the start. A record stands for its own last inner step, so that it
    /// includes whatever the safeguards and the checks did after that step.
    pub fn iterates(&self) -> Vec<Iterate<'_>> {
        let (mut rows, mut before) = (Vec::<Iterate>::new(), Work::default());
        for record in &self.history {
            let mut add = |inner, point, [cost, stationarity, seconds]: [f64; 3], total: Work| {
                let last = rows.last().map_or(Work::default(), |row| row.total);
                let own = Work {
                    steps: total.steps - last.steps,
                    evaluations: total.evaluations - last.evaluations,
                };
                rows.push(Iterate {
                    record,
                    inner,
                    point,
                    cost,
                    stationarity,
                    seconds,
                    total,
                    own,
                });
            };
            let steps = record.inner_steps.iter();
            for at in steps.filter(|at| at.step < record.inner_iterations) {
                let total = Work {
                    steps: before.steps + at.step,
                    evaluations: at.evaluations,
                };
                let values = [at.cost, at.gradient_norm, at.seconds.0];
                add(Some(at.step), &at.point, values, total);
            }
            before = Work {
                steps: before.steps + record.inner_iterations,
                evaluations: before.evaluations + record.evaluations,
            };
            let values = [record.cost, record.stationarity, record.seconds.0];
            add(None, &record.point, values, before);
        }
        rows
    }
}
