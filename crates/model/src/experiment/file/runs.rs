//! `[settings]` and `[[run]]`: the runs that a file asks for.

use std::collections::BTreeMap;
use std::ops::Range;

use super::File;
use super::data::formula_text;
use super::settings::{AUTO, check_node, read_method, read_profile, setting_key};
use crate::experiment::rule::{Entrant, OwnRule};
use crate::formula::Scope;
use crate::text::error::{InputError, Result};
use crate::text::names;
use crate::text::syntax::{Entry, Node, fields};
use riemann_core::internal::RulePart;
use riemann_core::solver::{Method, Profile, SettingError, Settings, Value};

#[derive(Clone)]
pub(crate) struct Setting {
    pub key: &'static str,
    pub value: Value,
    pub span: Option<Range<usize>>,
}

/// A `[[run]]`.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub method: Method,
    /// Where the file names the method.
    span: Option<Range<usize>>,
    pub label: Option<String>,
    pub profile: Option<Profile>,
    pub settings: Vec<Setting>,
    /// It has no formulas until [`Runs::compile_rules`] has given it them.
    pub rule: Option<OwnRule>,
}

impl Recipe {
    pub fn plain(method: Method) -> Self {
        Self {
            method,
            span: None,
            label: None,
            profile: None,
            settings: Vec::new(),
            rule: None,
        }
    }

    fn read(node: &Node) -> Result<Self> {
        let mut recipe = Self::plain(Method::Alm);
        let (mut others, mut tuned) = (Vec::new(), None);
        for entry in node.entries("[[run]]")? {
            let (node, known) = (&entry.node, ["method", "label", "profile", "rule"]);
            match names::find(&entry.key, &known) {
                Some("method") => {
                    (recipe.method, recipe.span) =
                        (word(node, read_method)?, Some(node.span.clone()))
                }
                Some("label") => recipe.label = Some(node.text("the label")?.into()),
                Some("rule") => recipe.rule = Some(OwnRule::default()),
                Some(_) => {
                    recipe.profile = Some(word(node, read_profile)?);
                    tuned = (recipe.profile == Some(Profile::Tuned)).then_some(node);
                }
                None if names::find(&entry.key, &RulePart::NAMES[..2]).is_some() => {
                    return Err(entry.error("a term belongs under a line [run.rule]"));
                }
                None if setting_key(&entry.key).is_err()
                    && names::nearest(&entry.key, &known).is_some() =>
                {
                    names::choose("key", &entry.key, &known).map_err(|why| entry.error(why))?;
                }
                None => others.push(entry),
            }
        }
        recipe.settings = read_settings(&others)?;
        if recipe.rule.is_some() {
            if let Some(span) = recipe
                .span
                .as_ref()
                .filter(|_| recipe.method != Method::Alm)
            {
                return Err(InputError::at(
                    span,
                    "a rule replaces parts of alm, and of no other method; leave `method` out",
                ));
            }
            if let Some(node) = tuned {
                return Err(
                    node.error("a run with a rule is in the textbook profile; leave `profile` out")
                );
            }
        }
        Ok(recipe)
    }

    /// Its method, unless a rule makes it the user's own.
    pub fn built_in(&self) -> Option<Method> {
        self.rule.is_none().then_some(self.method)
    }

    /// What it is called unless it has a label.
    pub fn name(&self) -> &'static str {
        (self.built_in()).map_or(OwnRule::LABEL, |method| method.definition().label)
    }

    /// Its settings before any is given.
    pub fn defaults(&self, profile: Profile) -> Settings {
        let Some(rule) = &self.rule else {
            return Settings::new(self.method, self.profile.unwrap_or(profile));
        };
        let mut settings = Settings::new(self.method, Profile::Textbook);
        settings.set_rule(rule.for_solver());
        settings
    }

    pub fn label(&self) -> String {
        self.label.clone().unwrap_or_else(|| self.name().into())
    }
}

fn word<T>(node: &Node, read: fn(&str) -> Result<T, String>) -> Result<T> {
    read(node.text("this value")?).map_err(|why| node.error(why))
}

/// The rule of a `[[run]]`, if it has one.
fn read_rule(run: &Node, scope: &Scope) -> Result<Option<OwnRule>> {
    let mut entries = run.entries("[[run]]")?.iter();
    let Some(entry) = entries.find(|entry| names::find(&entry.key, &["rule"]).is_some()) else {
        return Ok(None);
    };
    let nodes = fields(entry.node.entries("[run.rule]")?, RulePart::NAMES)?;
    let mut texts = [None; 5];
    for (text, node) in texts.iter_mut().zip(nodes) {
        *text = node
            .map(|node| formula_text(node, "a formula of the rule", scope))
            .transpose()?;
    }
    OwnRule::new(texts, scope)
        .map(Some)
        .map_err(|(part, error)| {
            nodes[part as usize]
                .unwrap_or(run)
                .error_within(&error.span, error.message)
        })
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
pub(crate) struct Runs {
    pub profile: Profile,
    pub shared: Vec<Setting>,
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
        runs.check()?;
        Ok(runs)
    }

    /// Checks the settings of every run, and keeps those of the first.
    fn check(&mut self) -> Result<()> {
        let all = self.recipes.iter().map(|recipe| self.settings(recipe));
        self.first = all.collect::<Result<Vec<_>>>()?.swap_remove(0);
        Ok(())
    }

    /// Reads the formulas of the rules, which may name the data and the sliders.
    pub fn compile_rules(&mut self, file: &File, scope: &Scope) -> Result<()> {
        if self.recipes.iter().all(|recipe| recipe.rule.is_none()) {
            return Ok(());
        }
        for (recipe, node) in self.recipes.iter_mut().zip(file.runs) {
            recipe.rule = read_rule(node, scope)?;
        }
        self.check()
    }

    pub fn entrants(&self) -> Vec<Entrant> {
        let entrant = |recipe: &Recipe| {
            let (rule, mut settings) = (recipe.rule.clone()?, BTreeMap::new());
            for setting in &recipe.settings {
                settings.insert(setting.key.into(), setting.value.to_string());
            }
            Some(Entrant {
                label: recipe.label(),
                rule,
                settings,
            })
        };
        self.recipes.iter().filter_map(entrant).collect()
    }

    pub fn first(&self) -> &Settings {
        &self.first
    }

    pub fn labels(&self) -> Vec<(String, Option<Method>)> {
        self.recipes
            .iter()
            .map(|recipe| (recipe.label(), recipe.built_in()))
            .collect()
    }

    /// Points an error at the setting that it is about, or else at the run's method.
    pub fn place(&self, recipe: &Recipe, error: InputError) -> InputError {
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

    pub fn settings(&self, recipe: &Recipe) -> Result<Settings> {
        let mut settings = recipe.defaults(self.profile);
        let refuse = |error: SettingError| {
            self.place(recipe, InputError::new(error.to_string()).about(&error.key))
        };
        let defaults = settings.clone();
        let shared = self.shared.iter().filter(|setting| {
            defaults.uses(setting.key) && recipe.settings.iter().all(|own| own.key != setting.key)
        });
        for Setting { key, value, .. } in shared.chain(&recipe.settings) {
            if !matches!(value, Value::Word(word) if word == AUTO) {
                settings.set(key, value.clone()).map_err(refuse)?;
            }
        }
        settings.validate().map_err(refuse)?;
        Ok(settings)
    }
}
