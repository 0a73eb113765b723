//! A solve as a value: its history, its verdict and what it cost.

pub(super) mod iterates;
mod label;
pub(super) mod plan;
pub(super) mod report;
pub(super) mod row;
mod starts;
pub(super) mod summary;

use std::ops::Range;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use self::plan::Plan;
use super::Experiment;
use super::factored::InFactors;
use super::outline::Outline;
use crate::experiment::run::row::HistoryRow;
use crate::limits;
use crate::text::error::Result;
use riemann_core::clock;
use riemann_core::internal::{Seconds, Tally, TrialResult, start_point};
use riemann_core::problem::Problem;
use riemann_core::solver::{
    Interrupt, Iteration, Method, Safeguard, SendSolver, Settings, Verdict,
};

/// How much of a solve is kept.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Detail {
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
#[serde(remote = "Self")]
pub struct Run {
    pub plan: Plan,
    /// Which of the plan's starts it is from. 0 is the given one.
    pub start_index: usize,
    /// What all the starts came to, once this is known to be the best of several. The evaluations
    /// and the seconds are then those of them all.
    #[serde(skip)]
    pub tally: Option<Tally>,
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
    /// The notes of `auto`'s choices, each with the k of its record, which the history may not keep.
    chosen: Vec<(usize, Safeguard)>,
    /// The numbers in the vectors of the records after the start.
    stored: usize,
    /// How many records after the start have lost their vectors.
    thinned: usize,
    /// How many inner steps the records have come with.
    steps: usize,
    /// How many the solver took, whether or not their records are kept.
    steps_taken: usize,
}

impl Serialize for Run {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Self::serialize(self, serializer)
    }
}

/// A rule arrives without its code, which the pictures of the subproblems need.
impl<'de> Deserialize<'de> for Run {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut run = Self::deserialize(deserializer)?;
        run.plan.renew_rule();
        for record in &mut run.history {
            record.penalty.restore_rule(run.plan.settings.rule());
        }
        Ok(run)
    }
}

impl Run {
    /// A run that has only its start.
    pub(crate) fn new(plan: Plan, start: Iteration) -> Self {
        Self {
            plan,
            start_index: 0,
            tally: None,
            chosen: choices_in(&start).collect(),
            history: vec![start],
            verdict: None,
            evaluations: 0,
            seconds: 0.0,
            stored: 0,
            thinned: 0,
            steps: 0,
            steps_taken: 0,
        }
    }

    /// The last record, which holds the answer of a finished run.
    pub fn last(&self) -> &Iteration {
        self.history.last().expect("a run has a start")
    }

    /// The name of its method, as reports give it.
    pub fn method_name(&self) -> &'static str {
        match self.plan.rule {
            Some(_) => "alm with a rule",
            None => self.plan.settings.method().name(),
        }
    }

    /// Whether it has any constraint: one that was written, a kink's, or the manifold's own.
    pub fn is_constrained(&self) -> bool {
        let start = &self.history[0];
        !(start.g.is_empty() && start.h.is_empty()) || start.lifted.is_some()
    }

    /// The method that made this record, which under `auto` is the one chosen.
    pub fn method_of(&self, record: &Iteration) -> Method {
        match self.plan.settings.method() {
            Method::Auto if record.beta.is_some() => Method::InteriorPoint,
            Method::Auto => Method::Alm,
            method => method,
        }
    }

    /// Under `auto`, each method that was chosen, with the first iteration that it made and the reason.
    pub fn choices(&self) -> impl Iterator<Item = (Method, usize, &'static str)> {
        self.chosen.iter().filter_map(|&(k, note)| {
            let Safeguard::Chose {
                is_interior,
                reason,
                ..
            } = note
            else {
                return None;
            };
            let method = if is_interior {
                Method::InteriorPoint
            } else {
                Method::Alm
            };
            Some((method, k + 1, reason.clause()))
        })
    }

    /// Whether this record is a Newton step of the interior-point method, which has no ρ or ϵ.
    pub fn is_interior_at(&self, record: &Iteration) -> bool {
        self.method_of(record) == Method::InteriorPoint && self.is_constrained()
    }

    /// Whether its last record is.
    pub fn is_interior(&self) -> bool {
        self.is_interior_at(self.last())
    }

    /// The ρ and the ϵ of a record, if its method has such things.
    pub fn rho_and_epsilon(&self, record: &Iteration) -> [Option<f64>; 2] {
        [record.rho, record.epsilon].map(|value| (!self.is_interior_at(record)).then_some(value))
    }

    /// Where to look for the central path, if the run has a barrier and has ended.
    pub fn path_end(&self) -> Option<riemann_core::internal::PathEnd> {
        let last = self.last();
        Some(riemann_core::internal::PathEnd {
            beta: last.barrier()?,
            typical_beta: self.history.iter().find_map(Iteration::barrier)?,
            is_saddle: self.verdict.as_ref()?.saddle,
            point: last.point.clone(),
            mu: last.mu_estimate.clone(),
            lambda: last.lambda_estimate.clone(),
        })
    }

    /// The verdict's status.
    pub fn status(&self) -> Option<riemann_core::Status> {
        self.verdict.as_ref().map(|verdict| verdict.status)
    }

    /// How it ended, if it has.
    pub fn result(&self) -> Option<TrialResult> {
        let (verdict, last) = (self.verdict.as_ref()?, self.last());
        Some(TrialResult {
            status: verdict.status,
            saddle: verdict.saddle,
            evaluations: self.evaluations,
            cost: last.cost,
            violation: last.violation,
            point: last.point.clone(),
        })
    }

    /// Makes the best run stand for all the starts.
    pub fn conclude(&mut self, tally: Tally, seconds: f64) {
        (self.evaluations, self.seconds) = (tally.evaluations, seconds);
        self.tally = Some(tally);
    }

    /// Whether it has further starts, and is not yet known to be the best.
    pub fn is_provisional(&self) -> bool {
        self.tally.is_none() && self.plan.settings.starts() > 1
    }

    /// Drops every record and inner step between the start and the last record.
    fn abridge(&mut self) {
        let last = self.history.len() - 1;
        self.history[last].inner_steps = Vec::new();
        self.history.drain(1..last.max(1));
        (self.stored, self.thinned) = (0, 0);
    }

    /// Adds a record, and keeps the history within its bound.
    pub fn push(&mut self, mut record: Iteration) {
        self.chosen.extend(choices_in(&record));
        self.steps_taken += record.inner_iterations;
        self.steps += record.inner_steps.len();
        if self.steps > limits::HISTORY_STEPS {
            record.inner_steps = Vec::new();
        }
        record.penalty.restore_rule(self.plan.settings.rule());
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

fn choices_in(record: &Iteration) -> impl Iterator<Item = (usize, Safeguard)> {
    let notes = record.safeguards.iter().map(|&note| (record.k, note));
    notes.filter(|(_, note)| matches!(note, Safeguard::Chose { .. }))
}

impl Experiment {
    #[doc(hidden)]
    pub fn outline(&self) -> &Outline {
        &self.outline
    }

    /// Solves from the given start alone. `progress` is called after the start and after each
    /// iteration, and cancels by returning `false`; the run then has no verdict.
    #[doc(hidden)]
    pub fn run(
        &self,
        plan: &Plan,
        detail: Detail,
        progress: &mut dyn FnMut(&Run) -> bool,
    ) -> Result<Run> {
        self.run_from(0, plan, detail, progress)
    }

    /// [`run`](Self::run), from any one of the plan's starts.
    #[doc(hidden)]
    pub fn run_from(
        &self,
        start_index: usize,
        plan: &Plan,
        detail: Detail,
        progress: &mut dyn FnMut(&Run) -> bool,
    ) -> Result<Run> {
        self.run_until(None, start_index, plan, detail, progress)
    }

    /// [`run_from`](Self::run_from), which an interrupt ends with its best point.
    #[doc(hidden)]
    pub fn run_until(
        &self,
        interrupt: Option<&Interrupt>,
        start_index: usize,
        plan: &Plan,
        detail: Detail,
        progress: &mut dyn FnMut(&Run) -> bool,
    ) -> Result<Run> {
        let began = clock::now();
        let (settings, start, drawn) = plan_start(&self.outline, start_index, plan);
        let mut solver = self.fastest_solver(&settings, (&start, drawn))?;
        if let Some(interrupt) = interrupt {
            solver = solver.interruptible(interrupt.clone());
        }
        let negate = self.outline.maximize;
        Ok(follow(
            (solver, self.in_factors.as_ref()),
            began,
            negate,
            start_index,
            plan,
            detail,
            progress,
        ))
    }
}

/// [`Experiment::run_from`] for any problem. With `negate`, costs are recorded with the other sign.
pub fn run_plan(
    outline: &Outline,
    problem: &mut (dyn Problem + Send),
    negate: bool,
    start_index: usize,
    plan: &Plan,
    detail: Detail,
    progress: &mut dyn FnMut(&Run) -> bool,
) -> Result<Run> {
    let began = clock::now();
    let (settings, start, drawn) = plan_start(outline, start_index, plan);
    let solver = super::solver(
        (outline, &outline.manifold),
        problem,
        &settings,
        (&start, drawn),
    )?;
    Ok(follow(
        (solver, None),
        began,
        negate,
        start_index,
        plan,
        detail,
        progress,
    ))
}

/// The settings for a solver, one of the plan's starts, and the entries of that which are random.
fn plan_start(
    outline: &Outline,
    start_index: usize,
    plan: &Plan,
) -> (Settings, Vec<f64>, Vec<Range<usize>>) {
    let seed = plan.settings.number("seed").unwrap_or(0.0) as u64;
    let start = start_point(&*outline.manifold.build(), &plan.start, seed, start_index);
    let mut plan = plan.clone();
    plan.renew_rule();
    let drawn = if start_index == 0 {
        plan.drawn
    } else {
        Vec::new()
    };
    (plan.settings, start, drawn)
}

/// Steps a solver to its end, and keeps its records. The run's time counts from `origin`.
fn follow(
    (solver, in_factors): (SendSolver, Option<&InFactors>),
    mut origin: f64,
    negate: bool,
    start_index: usize,
    plan: &Plan,
    detail: Detail,
    progress: &mut dyn FnMut(&Run) -> bool,
) -> Run {
    let paths = detail == Detail::Full && plan.start.len() <= SMALL_POINT;
    let mut solver = solver
        .with_inner_path(paths)
        .with_inner_steps(detail != Detail::Last);
    // Subtracting from zero keeps a cost of 0 from showing as -0.
    let signed = |cost: f64| if negate { 0.0 - cost } else { cost };
    // The clock less `origin` is the time spent solving, which leaves out that spent in `progress`.
    let own = |record: &Iteration, origin: f64| {
        let mut record = record.clone();
        if let Some(in_factors) = in_factors {
            in_factors.show(&mut record.point);
            let is_kept = record.inner_steps.len() <= PATH_NUMBERS / record.point.len();
            for step in &mut record.inner_steps {
                step.point.truncate(if is_kept { usize::MAX } else { 0 });
                in_factors.show(&mut step.point);
            }
        }
        (record.cost, record.seconds) = (signed(record.cost), Seconds(clock::now() - origin));
        for step in &mut record.inner_steps {
            (step.cost, step.seconds) = (signed(step.cost), Seconds(step.seconds.0 - origin));
        }
        thin(&mut record.inner_path, PATH_NUMBERS / record.point.len());
        record
    };
    let mut run = Run::new(plan.clone(), own(solver.current(), origin));
    run.start_index = start_index;
    loop {
        run.verdict = solver.verdict().cloned();
        run.evaluations = solver.evaluations();
        run.seconds = clock::now() - origin;
        if !progress(&run) || run.verdict.is_some() {
            return run;
        }
        origin = clock::now() - run.seconds;
        if let Some(record) = solver.step() {
            if detail == Detail::Last {
                run.history.truncate(1);
                run.stored = 0;
            }
            run.push(own(record, origin));
        }
    }
}

/// Keeps `most` points, evenly spaced and with both ends.
fn thin(path: &mut Vec<Vec<f64>>, most: usize) {
    if path.len() > most {
        let last = path.len() - 1;
        let index = |i: usize| i * last / (most - 1);
        *path = (0..most)
            .map(|i| std::mem::take(&mut path[index(i)]))
            .collect();
    }
}
