//! What is solved: the file's `[settings]` and `[[run]]`, and what the user changes on top.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Experiment;
use super::error::{InputError, Result};
use super::file::File;
use super::names;
use super::settings::{check_node, check_setting, read_method, read_profile, setting_key};
use super::syntax::{Entry, Node};
use crate::solver::{Method, Profile, SettingError, Settings, Value};

/// What the page changes on top of the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Adjustments {
    pub sliders: BTreeMap<String, f64>,
    /// Ignored unless it fits the manifold, which a slider or an edit may have changed.
    pub start: Option<Vec<f64>>,
    pub profile: Option<Profile>,
    pub panels: [Panel; 2],
}

/// One side of the comparison.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Panel {
    /// Which `[[run]]`. By default, the panel's own index.
    pub run: Option<usize>,
    /// Another method: the file's first run of it, if there is one.
    pub method: Option<Method>,
    /// Key → text as typed. Keys that the method lacks are ignored.
    pub settings: BTreeMap<String, String>,
}

/// All that one solve needs besides the problem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Plan {
    pub label: String,
    pub settings: Settings,
    pub start: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Setting {
    pub key: &'static str,
    pub value: Value,
    span: Option<Range<usize>>,
}

/// A `[[run]]`.
#[derive(Clone)]
pub(super) struct Recipe {
    pub method: Method,
    /// Where the file names the method.
    span: Option<Range<usize>>,
    pub label: Option<String>,
    pub profile: Option<Profile>,
    pub settings: Vec<Setting>,
}

impl Recipe {
    fn plain(method: Method) -> Self {
        Self {
            method,
            span: None,
            label: None,
            profile: None,
            settings: Vec::new(),
        }
    }

    fn read(node: &Node) -> Result<Self> {
        let mut recipe = Self::plain(Method::Alm);
        let mut others = Vec::new();
        for entry in node.entries("[[run]]")? {
            let (node, known) = (&entry.node, ["method", "label", "profile"]);
            match names::find(&entry.key, &known) {
                Some("method") => {
                    (recipe.method, recipe.span) =
                        (word(node, read_method)?, Some(node.span.clone()))
                }
                Some("label") => recipe.label = Some(node.text("the label")?.into()),
                Some(_) => recipe.profile = Some(word(node, read_profile)?),
                None if setting_key(&entry.key).is_err()
                    && names::nearest(&entry.key, &known).is_some() =>
                {
                    names::choose("key", &entry.key, &known).map_err(|why| entry.error(why))?;
                }
                None => others.push(entry),
            }
        }
        recipe.settings = read_settings(&others)?;
        Ok(recipe)
    }

    fn label(&self) -> String {
        self.label
            .clone()
            .unwrap_or_else(|| label(self.method).into())
    }
}

/// What a run of this method is called unless its file says otherwise.
pub(crate) fn label(method: Method) -> &'static str {
    match method {
        Method::Alm => "ALM",
        Method::Epm => "EPM",
        Method::ClassicAlm => "Classic ALM",
        Method::QuadraticPenalty => "Quadratic penalty",
    }
}

fn word<T>(node: &Node, read: fn(&str) -> Result<T, String>) -> Result<T> {
    read(node.text("this value")?).map_err(|why| node.error(why))
}

fn read_settings(entries: &[&Entry]) -> Result<Vec<Setting>> {
    let mut settings: Vec<Setting> = Vec::new();
    for entry in entries {
        if names::fold(&entry.key) == "method" {
            return Err(entry.error("a method belongs under a line [[run]]"));
        }
        let key = setting_key(&entry.key).map_err(|why| entry.error(why))?;
        if settings.iter().any(|setting| setting.key == key) {
            return Err(entry.error(format!("`{key}` is given twice")));
        }
        let value = check_node(key, &entry.node).map_err(|why| entry.node.error(why).about(key))?;
        settings.push(Setting {
            key,
            value,
            span: Some(entry.node.span.clone()),
        });
    }
    Ok(settings)
}

/// The runs that a file asks for.
pub(super) struct Runs {
    profile: Profile,
    shared: Vec<Setting>,
    pub recipes: Vec<Recipe>,
    first: Settings,
}

impl Runs {
    pub fn read(file: &File) -> Result<Self> {
        let profile = file
            .profile
            .map_or(Ok(Profile::Textbook), |node| word(node, read_profile))?;
        let shared = read_settings(&file.settings.iter().collect::<Vec<_>>())?;
        let mut recipes = file
            .runs
            .iter()
            .map(Recipe::read)
            .collect::<Result<Vec<_>>>()?;
        if recipes.is_empty() {
            recipes = vec![Recipe::plain(Method::Alm), Recipe::plain(Method::Epm)];
        }
        let mut runs = Self {
            profile,
            shared,
            recipes,
            first: Settings::new(Method::Alm, profile),
        };
        let all = runs.recipes.iter().map(|recipe| runs.settings(recipe));
        runs.first = all.collect::<Result<Vec<_>>>()?.swap_remove(0);
        Ok(runs)
    }

    pub fn first(&self) -> &Settings {
        &self.first
    }

    pub fn labels(&self) -> Vec<(String, Method)> {
        self.recipes
            .iter()
            .map(|recipe| (recipe.label(), recipe.method))
            .collect()
    }

    /// The run of panel `index`, with the panel's changes in it.
    pub fn recipe(&self, index: usize, panel: &Panel, profile: Option<Profile>) -> Result<Recipe> {
        let chosen = panel
            .run
            .and_then(|run| self.recipes.get(run))
            .or(self.recipes.get(index));
        let other = if self.first.method() == Method::Alm {
            Method::Epm
        } else {
            Method::Alm
        };
        let method = panel
            .method
            .or(chosen.map(|recipe| recipe.method))
            .unwrap_or(other);
        let found = chosen
            .into_iter()
            .chain(&self.recipes)
            .find(|recipe| recipe.method == method);
        let mut recipe = found.cloned().unwrap_or_else(|| Recipe::plain(method));
        recipe.profile = profile.or(recipe.profile);
        for (typed, text) in &panel.settings {
            let key = setting_key(typed).map_err(InputError::new)?;
            if Settings::has(method, key) {
                let value =
                    check_setting(key, text).map_err(|why| InputError::new(why).about(key))?;
                recipe.settings.retain(|setting| setting.key != key);
                recipe.settings.push(Setting {
                    key,
                    value,
                    span: None,
                });
            }
        }
        Ok(recipe)
    }

    /// Points an error at the setting that it is about, or else at the run's method.
    fn place(&self, recipe: &Recipe, error: InputError) -> InputError {
        let span = match &error.setting {
            Some(key) => {
                let mut given = self.shared.iter().chain(&recipe.settings);
                given
                    .rfind(|setting| setting.key == key)
                    .and_then(|setting| setting.span.as_ref())
            }
            None => recipe.span.as_ref(),
        };
        match span {
            Some(span) => error.or_at(span),
            None => error,
        }
    }

    fn settings(&self, recipe: &Recipe) -> Result<Settings> {
        let mut settings = Settings::new(recipe.method, recipe.profile.unwrap_or(self.profile));
        let refuse = |error: SettingError| {
            self.place(recipe, InputError::new(error.to_string()).about(&error.key))
        };
        let shared = self
            .shared
            .iter()
            .filter(|setting| Settings::has(recipe.method, setting.key));
        for Setting { key, value, .. } in shared.chain(&recipe.settings) {
            settings.set(key, value.clone()).map_err(refuse)?;
        }
        settings.validate().map_err(refuse)?;
        Ok(settings)
    }
}

impl Experiment {
    /// Refuses a run that does not fit the constraints, while its place in the file is known.
    pub(super) fn check_runs(&self) -> Result<()> {
        for recipe in &self.runs.recipes {
            let mut given = self.runs.shared.iter().chain(&recipe.settings);
            if recipe.method == Method::ClassicAlm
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
