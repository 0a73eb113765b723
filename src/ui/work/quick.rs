//! Solves a small problem in the page itself. A worker's answer would come a frame later.

use std::sync::{Arc, Weak};

use super::opened::LastOpened;
use crate::ui::state::Input;
use riemann_core::clock;
use riemann_core::internal::SMALL;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Detail, Document, Plan, Run};

/// Seconds that both runs may usually take.
const QUICK: f64 = 0.008;

/// A run is given up after so many operations, some 15 ms' worth, with each evaluation charged
/// `OVERHEAD` besides. They are counted and not timed, since a browser is slow while it compiles.
const WORK: usize = 20_000_000;
const OVERHEAD: usize = 2000;

/// Seconds after which a run is given up all the same, for the work that is not counted.
const PATIENCE: f64 = 1.0;

#[derive(Default)]
pub(super) struct QuickSolver {
    document: Weak<Document>,
    opened: LastOpened,
    /// The seconds of its last two solves, wherever those were. One slow solve may be the browser's doing.
    recent: [f64; 2],
}

impl QuickSolver {
    /// The problem and both its runs, unless they are for the workers. Those also report any error.
    pub fn solve(
        &mut self,
        Input {
            document,
            adjustments,
        }: &Input,
    ) -> Option<(&Experiment, Vec<Run>)> {
        if !self.document.ptr_eq(&Arc::downgrade(document)) {
            *self = Self {
                document: Arc::downgrade(document),
                ..Self::default()
            };
        }
        if self.recent.iter().all(|&seconds| seconds > QUICK) {
            return None;
        }
        let sliders = &adjustments.sliders;
        let open = || Experiment::open_at_once(document, sliders).ok_or(());
        let experiment = self.opened.get_or_open(sliders, open).ok()?;
        let plans = experiment.plans(adjustments).ok()?;
        let runs: Option<Vec<Run>> = plans.iter().map(|plan| attempt(experiment, plan)).collect();
        if runs.is_none() {
            self.recent = [f64::INFINITY; 2];
        }
        Some((experiment, runs?))
    }

    /// Takes note of how long the last input took.
    pub fn learn(&mut self, runs: &[Run]) {
        self.recent = [self.recent[1], runs.iter().map(|run| run.seconds).sum()];
    }
}

/// The whole run, if it is short.
fn attempt(experiment: &Experiment, plan: &Plan) -> Option<Run> {
    let evaluations = WORK / (experiment.outline().work + OVERHEAD);
    // It can be stopped only between outer iterations, so not even one of those may be long.
    if plan
        .settings
        .number("inner_iterations")
        .is_some_and(|steps| steps > evaluations as f64)
    {
        return None;
    }
    let deadline = clock::now() + PATIENCE;
    // The variables of rewritten kinks can make a problem large, and only the workers have the code for that.
    let is_small = |run: &Run| {
        let added = run.history[0]
            .lifted
            .iter()
            .map(|lifted| lifted.point.len());
        plan.start.len() + added.sum::<usize>() <= SMALL
    };
    let mut is_short =
        |run: &Run| is_small(run) && run.evaluations <= evaluations && clock::now() < deadline;
    let run = experiment.run(plan, Detail::Full, &mut is_short).ok()?;
    (run.verdict.is_some() && is_small(&run)).then_some(run)
}
