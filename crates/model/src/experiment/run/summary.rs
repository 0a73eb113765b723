//! A run in a few words: how it ended, and what was changed for it. The page, the figures and the
//! JSON report all take their wording from here.

use super::Run;
use super::label::{equation, setting};
use crate::experiment::outline::Outline;
use riemann_core::format::count;
use riemann_core::solver::{Multipliers, Status, Value};

/// How far a run's last point can be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    /// It is a local minimum, as far as the tests can tell.
    Good,
    /// It passes the KKT test, but only with multipliers that diverge.
    Doubtful,
    /// It is a saddle, or fails the KKT test.
    Bad,
}

impl Run {
    /// Such as "converged in 22, to a saddle". `None` until the run from every start has ended.
    pub fn short_verdict(&self) -> Option<(String, Tone)> {
        let verdict = self.verdict.as_ref().filter(|_| !self.is_provisional())?;
        // A run without constraints has a single outer iteration as a rule, so its inner steps are counted.
        let k = match self.is_constrained() {
            true => self.last().k.to_string(),
            false => count(self.steps_taken, "step"),
        };
        Some(match verdict.status {
            Status::Converged if verdict.saddle => {
                (format!("converged in {k}, to a saddle"), Tone::Bad)
            }
            Status::Converged if verdict.multipliers == Some(Multipliers::Diverging) => (
                format!("converged in {k}, multipliers diverge"),
                Tone::Doubtful,
            ),
            Status::Converged => (format!("converged in {k}"), Tone::Good),
            status => (format!("{status} after {k}"), Tone::Bad),
        })
    }

    /// Each setting that differs from its default, as in "ρ = 2.5".
    pub fn changed_settings(&self) -> Vec<String> {
        let changed = self.plan.settings.changed();
        changed.map(|(key, value)| setting(key, value)).collect()
    }

    /// Each slider that is not at the file's value, and the start if it is not the file's.
    pub fn changed_inputs(&self, outline: &Outline) -> Vec<String> {
        let sliders = outline
            .sliders
            .iter()
            .filter(|slider| slider.value != slider.file_value)
            .map(|slider| equation(&slider.name, &Value::Number(slider.value)));
        let start = self
            .plan
            .is_start_moved
            .then(|| equation("start", &self.plan.start.as_slice().into()));
        sliders.chain(start).collect()
    }
}
