//! What a problem file states of the things that the page's controls can override.
//!
//! Comparing two of these tells what an edit has set anew, however the file spells it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::adjustments::Adjustments;
use crate::experiment::file::File;
use crate::experiment::file::data::slider_fields;
use crate::experiment::file::runs::Runs;
use crate::experiment::file::settings::setting_key;
use crate::text::syntax::{self, Node, Value};
use riemann_core::gather::Gather;
use riemann_core::solver::{Method, Profile};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Stated {
    /// The variables' manifolds.
    pub(super) manifold: String,
    /// Their starts, with the data that those are computed from.
    start: String,
    sliders: BTreeMap<String, f64>,
    /// The file's own profile, and then those that its runs have.
    profiles: Vec<Profile>,
    /// The settings that all runs share, by key.
    shared: BTreeMap<String, String>,
    /// A run that has a rule has no method here.
    runs: Vec<(Option<Method>, BTreeMap<String, String>)>,
}

/// A value without its layout: its comments, spaces, quotation marks and the form of its numbers.
fn plain(node: &Node) -> String {
    match &node.value {
        Value::Text(text) => text.split_whitespace().collect::<Vec<_>>().join(" "),
        Value::Number(x) => x.to_string(),
        Value::Switch => node.raw.into(),
        Value::List(items) => format!(
            "[{}]",
            items.iter().map(plain).collect::<Vec<_>>().join(",")
        ),
        Value::Table(entries) => entries
            .iter()
            .map(|entry| format!("{}={};", entry.key, plain(&entry.node)))
            .collect(),
    }
}

fn starts(file: &File) -> String {
    let starts = file.variables.iter();
    let mut text: String = starts
        .map(|variable| variable.start.map(plain).unwrap_or_default() + ";")
        .collect();
    let words = |text: &str| {
        text.split(|c: char| !c.is_alphanumeric() && c != '_')
            .filter(|word| word.starts_with(|c: char| !c.is_ascii_digit()))
            .map(String::from)
            .gather::<std::collections::BTreeSet<_>>()
    };
    // An entry of [data] can use only those above it.
    let mut used = words(&text);
    for entry in file.data.iter().rev() {
        if used.contains(&entry.key) {
            let value = plain(&entry.node);
            used.extend(words(&value));
            text += &value;
        }
    }
    text
}

impl Stated {
    /// `None` if the text has an error in its syntax, its keys, its sliders or its settings.
    pub(super) fn read(text: &str) -> Option<Self> {
        let entries = syntax::parse(text).ok()?;
        let file = File::read(&entries).ok()?;
        let runs = Runs::read(&file).ok()?;
        let by_key = |settings: &[crate::experiment::file::runs::Setting]| {
            let settings = settings.iter();
            settings
                .map(|setting| (setting.key.into(), setting.value.to_string()))
                .gather()
        };
        let sliders = file.sliders.iter().map(|entry| {
            let ([value, ..], _) = slider_fields(entry).ok()?;
            Some((entry.key.clone(), value.number("a slider").ok()?))
        });
        let manifolds = file.variables.iter().map(|variable| {
            let count = variable.count.map(plain).unwrap_or_default();
            format!("{}^{count};", plain(variable.manifold))
        });
        let own = file.profile.map(|_| runs.profile);
        let recipes = runs.recipes.iter();
        Some(Self {
            manifold: manifolds.collect(),
            start: starts(&file),
            sliders: sliders.collect::<Option<Vec<_>>>()?.into_iter().gather(),
            profiles: own
                .into_iter()
                .chain(recipes.clone().filter_map(|run| run.profile))
                .collect(),
            shared: by_key(&runs.shared),
            runs: recipes
                .map(|run| (run.built_in(), by_key(&run.settings)))
                .collect(),
        })
    }

    /// The value that a run is given for a key: its own, or else the shared one.
    fn setting(&self, run: Option<usize>, key: &str) -> Option<&String> {
        let own = run.and_then(|run| self.runs.get(run)?.1.get(key));
        own.or(self.shared.get(key))
    }

    /// Takes back each adjustment of something that this states otherwise than `before`.
    pub(super) fn overrule(&self, before: &Self, adjustments: &mut Adjustments) {
        let Adjustments {
            sliders,
            start,
            profile,
            panels,
        } = adjustments;
        sliders.retain(|name, _| self.sliders.get(name) == before.sliders.get(name));
        start.take_if(|_| self.start != before.start || self.manifold != before.manifold);
        profile.take_if(|_| self.profiles != before.profiles);
        let method_of = |stated: &Self, run: usize| stated.runs.get(run).map(|(method, _)| *method);
        for (side, panel) in panels.iter_mut().enumerate() {
            if method_of(self, side) != method_of(before, side) {
                (panel.run, panel.method) = (None, None);
            }
            // As in `Runs::recipe`: the chosen run, or else the first of the chosen method.
            let shown = std::iter::once(panel.run.unwrap_or(side))
                .chain(0..self.runs.len())
                .find(|&run| panel.method.is_none() || Some(panel.method) == method_of(self, run));
            panel.settings.retain(|typed, _| {
                let key = setting_key(typed).unwrap_or(typed);
                self.setting(shown, key) == before.setting(shown, key)
            });
        }
    }
}
