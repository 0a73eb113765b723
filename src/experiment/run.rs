//! A solve as a value: its history, its verdict and what it cost.

use serde::{Deserialize, Serialize};

use super::Experiment;
use super::plan::Plan;
use crate::manifold::Kind;
use crate::problem::Problem;
use crate::solver::{Error, Iteration, Solver, Status, Verdict};
use crate::text::error::{InputError, Result};
use crate::{clock, limits};

/// How much of a solve is kept.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Detail {
    /// Every record, with its inner path if the point is small.
    Full,
    /// Every record.
    Rows,
    /// The start and the last record, for maps and sweeps.
    Last,
}

/// Inner paths are kept for points of at most so many entries.
const SMALL_POINT: usize = 4096;

/// An inner path is thinned until it has no more numbers than this.
const PATH_NUMBERS: usize = 1 << 16;

/// A solve, finished or under way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Run {
    pub(crate) plan: Plan,
    /// The start, and then one record for each outer iteration. Costs are the file's own, also
    /// for `maximize`.
    ///
    /// The vectors in it hold at most 8 million numbers, besides those of the start and the last
    /// record. Past that, the oldest records have empty vectors and keep their other values.
    pub history: Vec<Iteration>,
    /// How the solve ended, or `None` if it has not.
    pub verdict: Option<Verdict>,
    /// Evaluations of the problem, all included.
    pub evaluations: usize,
    /// The time spent solving; zero on WebAssembly outside the page.
    pub seconds: f64,
    /// The numbers in the vectors of the records after the start.
    stored: usize,
    /// How many records after the start have lost their vectors.
    thinned: usize,
}

impl Run {
    /// A run that has only its start.
    pub(crate) fn new(plan: Plan, start: Iteration) -> Self {
        Self {
            plan,
            history: vec![start],
            verdict: None,
            evaluations: 0,
            seconds: 0.0,
            stored: 0,
            thinned: 0,
        }
    }

    /// The last record, which holds the answer of a finished run.
    pub fn last(&self) -> &Iteration {
        self.history.last().expect("a run has a start")
    }

    /// The verdict's status.
    pub fn status(&self) -> Option<Status> {
        self.verdict.as_ref().map(|verdict| verdict.status)
    }

    /// Adds a record, and keeps the history within its bound.
    pub(crate) fn push(&mut self, record: Iteration) {
        self.stored += record.stored_numbers();
        self.history.push(record);
        while self.stored > limits::HISTORY_NUMBERS && self.thinned + 2 < self.history.len() {
            self.thinned += 1;
            let oldest = &mut self.history[self.thinned];
            self.stored = self.stored.saturating_sub(oldest.stored_numbers());
            oldest.drop_vectors();
        }
    }
}

impl Experiment {
    /// The file's first run, with every record.
    #[cfg(test)]
    pub(crate) fn first_run(&self) -> Run {
        let plan = self.plan_from(String::new(), self.settings(), None);
        self.run(&plan, Detail::Rows, &mut |_| true).unwrap()
    }

    /// Solves. `progress` is called after the start and after each iteration, and cancels by
    /// returning `false`; the run then has no verdict.
    pub(crate) fn run(
        &self,
        plan: &Plan,
        detail: Detail,
        progress: &mut dyn FnMut(&Run) -> bool,
    ) -> Result<Run> {
        run_plan(
            self.outline.manifold,
            &mut self.problem(),
            self.outline.maximize,
            plan,
            detail,
            progress,
        )
    }
}

/// A solver at the plan's start.
pub(super) fn solver<'a>(
    manifold: Kind,
    problem: impl Problem + 'a,
    plan: &Plan,
) -> Result<Solver<'a>> {
    let solver = if problem.inequalities() + problem.equalities() == 0 {
        Solver::unconstrained(manifold.build(), problem, &plan.settings)
    } else {
        Solver::new(manifold.build(), problem, &plan.settings)
    };
    solver
        .and_then(|solver| solver.start(&plan.start))
        .map_err(|error| match error {
            Error::Setting(error) => InputError::new(error.message).about(&error.key),
            _ => InputError::new(error.to_string()),
        })
}

/// [`Experiment::run`] for any problem. With `negate`, costs are recorded with the other sign.
pub(crate) fn run_plan(
    manifold: Kind,
    problem: &mut dyn Problem,
    negate: bool,
    plan: &Plan,
    detail: Detail,
    progress: &mut dyn FnMut(&Run) -> bool,
) -> Result<Run> {
    let mut since = clock::now();
    let paths = detail == Detail::Full && plan.start.len() <= SMALL_POINT;
    let mut solver = solver(manifold, problem, plan)?.with_inner_path(paths);

    let own = |record: &Iteration| {
        let mut record = record.clone();
        // Subtracting from zero keeps a cost of 0 from showing as -0.
        record.cost = if negate {
            0.0 - record.cost
        } else {
            record.cost
        };
        thin(&mut record.inner_path, PATH_NUMBERS / record.point.len());
        record
    };
    let mut run = Run::new(plan.clone(), own(solver.current()));
    loop {
        run.verdict = solver.verdict().cloned();
        run.evaluations = solver.evaluations();
        run.seconds += clock::now() - since;
        if !progress(&run) || run.verdict.is_some() {
            return Ok(run);
        }
        since = clock::now();
        if let Some(record) = solver.step() {
            if detail == Detail::Last {
                run.history.truncate(1);
                run.stored = 0;
            }
            run.push(own(record));
        }
    }
}

/// Keeps `most` points, with both ends, and more of the early steps, in which the most happens.
fn thin(path: &mut Vec<Vec<f64>>, most: usize) {
    if path.len() > most {
        let spare = path.len() - most;
        let index = |i: usize| i + spare * i * i / (most - 1).pow(2);
        *path = (0..most)
            .map(|i| std::mem::take(&mut path[index(i)]))
            .collect();
    }
}
