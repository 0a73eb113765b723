//! One run solved at one value after another of a slider or a setting.

use serde::{Deserialize, Serialize};

use crate::experiment::Experiment;
use crate::experiment::file::settings::setting_key;
use crate::experiment::outline::Outline;
use crate::experiment::run::{Run, plan::Plan};
use crate::experiment::share::adjustments::Adjustments;
use crate::experiment::values::ProblemFile;
use crate::text::error::Result;
use crate::text::names;
use riemann_core::format::{quote, write_number};
use riemann_core::internal::{Form, Key};

/// What a chain varies.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Parameter {
    Slider(String),
    Setting(String),
}

impl Parameter {
    /// The problem's slider of this name, or else the setting.
    pub fn find(outline: &Outline, name: &str) -> Result<Self, String> {
        let sliders: Vec<&str> = outline.sliders.iter().map(|slider| &*slider.name).collect();
        let exact = sliders.iter().copied().find(|slider| *slider == name);
        if let Some(slider) = exact.or_else(|| names::find(name, &sliders)) {
            return Ok(Self::Slider(slider.into()));
        }
        let key = setting_key(name).map_err(|_| match &sliders[..] {
            [] => format!(
                "{} is no setting, and the problem has no sliders",
                quote(name)
            ),
            _ => format!(
                "{} is neither a setting nor one of the sliders {}",
                quote(name),
                sliders.join(", ")
            ),
        })?;
        match Key::find(key).map(|key| key.form) {
            Ok(Form::Number | Form::Whole | Form::Numbers) => Ok(Self::Setting(key.into())),
            _ => Err(format!("the setting `{key}` is not a number")),
        }
    }
}

/// Along a slider, each solve starts at the last solution, and so follows it as it moves. Along a
/// setting the solution stays where it is and the work is of interest, so each solve starts as the run does.
pub struct Chain<'a> {
    file: ProblemFile<'a>,
    adjustments: Adjustments,
    /// Which of the adjustments' panels.
    panel: usize,
    over: &'a Parameter,
    opened: Option<Experiment>,
    solution: Option<Vec<f64>>,
}

impl<'a> Chain<'a> {
    pub fn new(
        file: ProblemFile<'a>,
        adjustments: &Adjustments,
        panel: usize,
        over: &'a Parameter,
    ) -> Self {
        Self {
            file,
            adjustments: adjustments.clone(),
            panel,
            over,
            opened: None,
            solution: None,
        }
    }

    /// The problem at this value, and what `run` makes of it. It is an error if either is invalid there.
    pub fn solve(
        &mut self,
        value: f64,
        run: &dyn Fn(&Experiment, &Plan) -> Result<Run>,
    ) -> Result<(&Experiment, Run)> {
        let Adjustments {
            sliders,
            start,
            profile,
            panels,
        } = &mut self.adjustments;
        let panel = &mut panels[self.panel];
        match self.over {
            Parameter::Slider(name) => {
                sliders.insert(name.clone(), value);
                self.opened = None;
            }
            Parameter::Setting(key) => _ = panel.settings.insert(key.clone(), write_number(value)),
        }
        let experiment = match self.opened.take() {
            Some(opened) => opened,
            None => {
                (self.file).read(|text, tables| Experiment::open_with(text, tables, sliders))?
            }
        };
        let experiment = &*self.opened.insert(experiment);
        let from = |start: Option<&[f64]>| {
            run(
                experiment,
                &experiment.plan(self.panel, panel, *profile, start)?,
            )
        };
        let is_minimum = |run: &Run| run.result().is_some_and(|result| result.is_minimum());
        let is_stopped = |run: &Run| run.status().is_some_and(|status| status.is_stopped());

        // The last solution may have become a saddle, or lie where the formulas are undefined.
        let continued = (self.solution.as_deref()).map(|solution| from(Some(solution)));
        let solved = match continued {
            Some(Ok(run)) if is_minimum(&run) || is_stopped(&run) => run,
            _ => from(start.as_deref())?,
        };
        if is_minimum(&solved) && matches!(self.over, Parameter::Slider(_)) {
            self.solution = Some(solved.last().point.clone());
        }
        Ok((experiment, solved))
    }
}
