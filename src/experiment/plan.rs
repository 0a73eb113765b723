//! What is solved: one of the file's runs, with what the user changes on top.

use serde::{Deserialize, Serialize};

use super::Experiment;
use super::adjustments::{Adjustments, Panel};
use crate::solver::{Profile, Settings, Value};
use crate::text::error::{InputError, Result};

/// All that one solve needs besides the problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub label: String,
    pub settings: Settings,
    pub start: Vec<f64>,
}

impl Experiment {
    /// Refuses a run that does not fit the constraints, while its place in the file is known.
    pub(super) fn check_runs(&self) -> Result<()> {
        for recipe in &self.runs.recipes {
            let mut given = self.runs.shared.iter().chain(&recipe.settings);
            if !recipe.method.definition().takes_inequalities
                || given.any(|setting| matches!(setting.value, Value::List(_)))
            {
                self.solver(&self.runs.settings(recipe)?)
                    .map_err(|error| self.runs.place(recipe, error))?;
            }
        }
        Ok(())
    }

    /// The two panels. A file with one run is compared with the other default method.
    pub(crate) fn plans(&self, adjustments: &Adjustments) -> Result<[Plan; 2]> {
        let plan = |i: usize| {
            self.plan(
                i,
                &adjustments.panels[i],
                adjustments.profile,
                adjustments.start.as_deref(),
            )
        };
        Ok([plan(0)?, plan(1)?])
    }

    /// The file's run `index`, with a panel's changes.
    pub(crate) fn plan(
        &self,
        index: usize,
        panel: &Panel,
        profile: Option<Profile>,
        start: Option<&[f64]>,
    ) -> Result<Plan> {
        let recipe = self.runs.recipe(index, panel, profile)?;
        // The file alone passed these checks, so the fault is in the changes and has no place in it.
        let settings = self.runs.settings(&recipe).map_err(|error| InputError {
            place: None,
            ..error
        })?;
        Ok(self.plan_from(recipe.label(), settings, start))
    }

    pub(super) fn plan_from(
        &self,
        label: String,
        settings: Settings,
        start: Option<&[f64]>,
    ) -> Plan {
        let given = start
            .and_then(|start| self.fit(start))
            .or_else(|| self.start.clone());
        let start = given.unwrap_or_else(|| {
            let seed = settings.number("seed").unwrap_or(0.0) as u64;
            self.manifold().random_point(seed)
        });
        Plan {
            label,
            settings,
            start,
        }
    }

    /// The nearest point of the manifold, if there is one.
    pub(crate) fn fit(&self, point: &[f64]) -> Option<Vec<f64>> {
        let (manifold, mut point) = (self.manifold(), point.to_vec());
        let (rows, cols) = manifold.shape();
        let sound = point.len() == rows * cols && point.iter().all(|x| x.is_finite());
        (sound && manifold.nearest(&mut point) && manifold.contains(&point)).then_some(point)
    }
}
