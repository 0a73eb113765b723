//! What is solved: one of the file's runs, with what the user changes on top.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::experiment::Experiment;
use crate::experiment::file::runs::{Recipe, Runs, Setting};
use crate::experiment::file::settings::{check_setting, setting_key};
use crate::experiment::rule::{Entrant, OwnRule};
use crate::text::error::{InputError, Result};
use riemann_core::kernel::all_finite;
use riemann_core::solver::{Method, Profile, Settings};

/// One side of the comparison.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Panel {
    /// Which `[[run]]`. By default, the panel's own index.
    pub run: Option<usize>,
    /// Another method: the file's first run of it that has no rule, if there is one.
    pub method: Option<Method>,
    /// Key → text as typed. Keys that the method lacks are ignored.
    pub settings: BTreeMap<String, String>,
}

impl Panel {
    /// The method of panel `index`, where the file's runs have these methods. `None` stands for a run with a rule.
    pub fn method_among(&self, methods: &[Option<Method>], index: usize) -> Option<Method> {
        let chosen = self.run.and_then(|run| methods.get(run));
        let other = match methods.first() {
            Some(Some(Method::Alm)) => Method::Epm,
            _ => Method::Alm,
        };
        let stated = chosen.or(methods.get(index)).copied();
        self.method.or(stated.unwrap_or(Some(other)))
    }
}

/// All that one solve needs besides the problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub label: String,
    pub settings: Settings,
    /// The formulas of the rule that the settings have.
    pub rule: Option<OwnRule>,
    pub start: Vec<f64>,
    /// Whether the start differs from the file's.
    pub is_start_moved: bool,
    /// Its entries that are random. The solver moves them inside their bounds, and to where the formulas are finite.
    pub drawn: Vec<Range<usize>>,
}

impl Plan {
    /// With a time limit of so many seconds, unless it has a shorter one.
    pub fn within(mut self, seconds: Option<f64>) -> Self {
        if let Some(seconds) = seconds {
            let limit = self
                .settings
                .number("max_seconds")
                .map_or(seconds, |own| own.min(seconds));
            (self.settings.set("max_seconds", limit)).expect("every method has a time limit");
        }
        self
    }

    /// Its method, unless a rule makes it the user's own.
    pub fn built_in(&self) -> Option<Method> {
        self.rule.is_none().then_some(self.settings.method())
    }

    /// Gives the settings a fresh copy of the rule's code, which serialising leaves out.
    pub(super) fn renew_rule(&mut self) {
        if let Some(rule) = &self.rule {
            self.settings.set_rule(rule.for_solver());
        }
    }
}

impl Experiment {
    /// The file's run `index`, with a panel's changes.
    #[doc(hidden)]
    pub fn plan(
        &self,
        index: usize,
        panel: &Panel,
        profile: Option<Profile>,
        start: Option<&[f64]>,
    ) -> Result<Plan> {
        self.plan_of(self.runs.recipe(index, panel, profile)?, start)
    }

    /// The file's ALM under another run's rule and settings, and then under these `settings`.
    #[doc(hidden)]
    pub fn entrant_plan(
        &self,
        entrant: &Entrant,
        settings: &BTreeMap<String, String>,
        start: Option<&[f64]>,
    ) -> Result<Plan> {
        let alm = Panel {
            method: Some(Method::Alm),
            ..Panel::default()
        };
        let mut recipe = self.runs.recipe(0, &alm, None)?;
        (recipe.label, recipe.rule) = (Some(entrant.label.clone()), Some(entrant.rule.clone()));
        let defaults = recipe.defaults(Profile::Textbook);
        recipe.settings.retain(|setting| defaults.uses(setting.key));
        recipe.change(&entrant.settings)?;
        recipe.change(settings)?;
        self.plan_of(recipe, start)
    }

    fn plan_of(&self, recipe: Recipe, start: Option<&[f64]>) -> Result<Plan> {
        // The file alone passed these checks, so the fault is in the changes and has no place in it.
        let settings = self.runs.settings(&recipe).map_err(|error| InputError {
            place: None,
            ..error
        })?;
        let own = self.first_point(&settings);
        let moved = start
            .and_then(|start| self.fit(start))
            .filter(|start| *start != own);
        Ok(Plan {
            label: recipe.label(),
            is_start_moved: moved.is_some(),
            drawn: if moved.is_some() {
                Vec::new()
            } else {
                self.unstarted()
            },
            start: moved.unwrap_or(own),
            settings,
            rule: recipe.rule,
        })
    }

    /// Start number `index` of a comparison: `None` for the file's own, and then seeded random points.
    #[doc(hidden)]
    pub fn nth_start(&self, index: usize) -> Option<Vec<f64>> {
        (index > 0).then(|| self.manifold().random_point(index as u64))
    }

    /// The nearest point of the manifold, if there is one.
    #[doc(hidden)]
    pub fn fit(&self, point: &[f64]) -> Option<Vec<f64>> {
        let (manifold, mut point) = (self.manifold(), point.to_vec());
        let (rows, cols) = manifold.shape();
        let sound = point.len() == rows * cols && all_finite(&point);
        (sound && manifold.nearest(&mut point) && manifold.contains(&point)).then_some(point)
    }
}

impl Runs {
    /// The run of panel `index`, with the panel's changes in it.
    pub fn recipe(&self, index: usize, panel: &Panel, profile: Option<Profile>) -> Result<Recipe> {
        let chosen = panel
            .run
            .and_then(|run| self.recipes.get(run))
            .or(self.recipes.get(index));
        let methods: Vec<_> = self.recipes.iter().map(Recipe::built_in).collect();
        let method = panel.method_among(&methods, index);
        let found = chosen
            .into_iter()
            .chain(&self.recipes)
            .find(|recipe| recipe.built_in() == method);
        let plain = || Recipe::plain(method.unwrap_or(Method::Alm));
        let mut recipe = found.cloned().unwrap_or_else(plain);
        // A run with a rule stays in the textbook profile.
        recipe.profile = profile.filter(|_| method.is_some()).or(recipe.profile);
        recipe.change(&panel.settings)?;
        if let Some(label) = found.and_then(|written| self.corrected_label(written, &recipe)) {
            recipe.label = Some(label);
        }
        Ok(recipe)
    }
}

impl Recipe {
    /// Takes those of the typed settings that the run uses.
    fn change(&mut self, settings: &BTreeMap<String, String>) -> Result<()> {
        let defaults = self.defaults(Profile::Textbook);
        for (typed, text) in settings {
            let key = setting_key(typed).map_err(InputError::new)?;
            if defaults.uses(key) {
                let value =
                    check_setting(key, text).map_err(|why| InputError::new(why).about(key))?;
                self.settings.retain(|setting| setting.key != key);
                self.settings.push(Setting {
                    key,
                    value,
                    span: None,
                });
            }
        }
        Ok(())
    }
}
