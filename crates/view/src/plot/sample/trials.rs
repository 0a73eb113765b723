//! Many solves of one problem, from different starts or with different settings.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::plot::draw::axis::Axis;
use crate::plot::draw::geometry::extent;
pub(crate) use riemann_core::internal::TrialResult;
use riemann_core::solver::{Method, Profile};
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Detail, Entrant, Panel, Plan};

/// What one solve changes in a run's plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Trial {
    Start(Vec<f64>),
    /// One of the plan's own `starts`, if it has several and so many.
    NthStart(usize),
    /// A method passes over a key that it lacks.
    Settings([(String, f64); 2]),
    /// A method from a numbered start, with these settings as typed, in each profile instead of each panel.
    Case {
        method: Method,
        start: usize,
        settings: BTreeMap<String, String>,
    },
    /// Likewise a run with a rule, which has only the textbook profile.
    RuleCase {
        entrant: Arc<Entrant>,
        start: usize,
        settings: BTreeMap<String, String>,
    },
}

/// One outcome for each panel; `None` where the trial's settings contradict the others.
pub type TrialResults = [Option<TrialResult>; 2];

impl Trial {
    pub fn attempt(&self, experiment: &Experiment, plans: &[Plan; 2]) -> TrialResults {
        [0, 1].map(|index| self.attempt_one(experiment, &plans[index], Profile::ALL[index]))
    }

    /// A case takes `profile`, and the others change `plan`.
    pub fn attempt_one(
        &self,
        experiment: &Experiment,
        plan: &Plan,
        profile: Profile,
    ) -> Option<TrialResult> {
        let mut plan = plan.clone();
        match self {
            Self::Case {
                method,
                start,
                settings,
            } => {
                let panel = Panel {
                    run: None,
                    method: Some(*method),
                    settings: settings.clone(),
                };
                plan = experiment
                    .plan(
                        0,
                        &panel,
                        Some(profile),
                        experiment.nth_start(*start).as_deref(),
                    )
                    .ok()?;
            }
            Self::RuleCase { .. } if profile != Profile::Textbook => return None,
            Self::RuleCase {
                entrant,
                start,
                settings,
            } => {
                let start = experiment.nth_start(*start);
                plan = experiment
                    .entrant_plan(entrant, settings, start.as_deref())
                    .ok()?;
            }
            Self::Start(start) => plan.start.clone_from(start),
            Self::NthStart(index) if plan.settings.starts() <= 1.max(*index) => return None,
            Self::NthStart(_) => {}
            Self::Settings(changes) => {
                for (key, value) in changes {
                    if plan.settings.uses(key) {
                        plan.settings.set(key, *value).ok()?;
                    }
                }
            }
        }
        let run = match *self {
            Self::NthStart(index) => experiment.run_from(index, &plan, Detail::Last, &mut |_| true),
            Self::Settings(_) => experiment.run_all(&plan, Detail::Last, &|_| {}),
            _ => experiment.run(&plan, Detail::Last, &mut |_| true),
        };
        let mut result = run.ok()?.result()?;
        if !matches!(self, Self::Start(_) | Self::NthStart(_)) {
            result.point = Vec::new();
        }
        Some(result)
    }
}

/// A picture that is filled in one trial at a time.
pub trait TrialMap {
    /// The trials with their numbers, in the order that shows the picture soonest.
    fn trials(&self) -> Vec<(usize, Trial)>;

    fn record(&mut self, number: usize, results: TrialResults);

    /// Which of several problems a trial is of.
    fn problem(&self, _number: usize) -> usize {
        0
    }

    /// Does every trial here and now.
    fn complete(&mut self, experiment: &Experiment, plans: &[Plan; 2]) {
        for (number, trial) in self.trials() {
            self.record(number, trial.attempt(experiment, plans));
        }
    }
}

/// A logarithmic scale over the evaluations that runs needed to reach a minimum.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WorkScale {
    pub range: [f64; 2],
}

impl WorkScale {
    pub fn new<'a>(results: impl Iterator<Item = &'a TrialResult>) -> Self {
        let solved = results.filter(|result| result.is_minimum());
        Self {
            range: extent(solved.map(|result| result.evaluations as f64)).unwrap_or([1.0, 1.0]),
        }
    }

    pub fn share(self, result: &TrialResult) -> f64 {
        Axis::linear(self.range[0].ln(), self.range[1].ln()).share((result.evaluations as f64).ln())
    }
}
