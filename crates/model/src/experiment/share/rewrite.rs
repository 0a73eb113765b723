//! Writes the page's adjustments into a problem file, and leaves the rest as the user typed it.

use std::ops::Range;

use super::adjustments::Adjustments;
use crate::experiment::Experiment;
use crate::experiment::document::Document;
use crate::experiment::file::File;
use crate::experiment::file::data::slider_fields;
use crate::experiment::file::runs::{Recipe, Setting};
use crate::experiment::file::space::Declaration;
use crate::experiment::run::plan::Panel;
use crate::text::error::Result;
use crate::text::names;
use crate::text::syntax::{self, Entry, Node};
use riemann_core::format::write_number;
use riemann_core::gather::sort_by;
use riemann_core::internal::Variable;
use riemann_core::solver::Value;

/// The text of a file that, with no adjustments, gives the same two runs as `document` with them.
/// Settings that are not valid are left out, and their keys are returned with it.
pub fn write_adjustments(
    document: &Document,
    adjustments: &Adjustments,
) -> Result<(String, Vec<String>)> {
    let experiment = Experiment::open(document, &adjustments.sliders)?;
    let (adjustments, left_out) = &experiment.valid_part(adjustments);
    let entries = syntax::parse(&document.text)?;
    let file = File::read(&entries)?;
    let mut edits = Edits {
        text: &document.text,
        changes: Vec::new(),
    };

    for (entry, slider) in file.sliders.iter().zip(&experiment.outline.sliders) {
        let (nodes, _) = slider_fields(entry)?;
        let values = [
            slider.value,
            slider.min.min(slider.value),
            slider.max.max(slider.value),
        ];
        for (node, value) in nodes.into_iter().zip(values) {
            if node.number("a slider")? != value {
                edits.changes.push((node.span.clone(), write_number(value)));
            }
        }
    }
    // Every file has one of these above its first header.
    let anchor = ["minimize", "maximize", "subject_to"]
        .iter()
        .find_map(|key| find(&entries, key));
    let anchor = &anchor.expect("a file has a cost or a constraint").node;
    let (variables, mut appended) = (&experiment.outline.manifold, String::new());
    match adjustments
        .start
        .as_ref()
        .filter(|start| experiment.fit(start).is_some())
    {
        None => {}
        Some(start) if variables.are_named => {
            edits.remove(&entries, "variables");
            appended += "\n[variables]\n";
            for (declaration, (variable, at)) in file.variables.iter().zip(variables.places()) {
                appended += &write_variable(declaration, variable, &start[at])?;
            }
        }
        Some(start) => edits.set(
            &entries,
            "start",
            &write_start(&variables.list[0], start),
            anchor,
        ),
    }
    if let Some(profile) = adjustments.profile {
        edits.set(&entries, "profile", &format!("\"{profile}\""), anchor);
    }

    let runs = &experiment.runs;
    let overruled =
        adjustments.profile.is_some() && runs.recipes.iter().any(|run| run.profile.is_some());
    if overruled
        || adjustments
            .panels
            .iter()
            .any(|panel| *panel != Panel::default())
    {
        edits.remove(&entries, "run");
        let shown = |i: usize| {
            adjustments.panels[i]
                .run
                .filter(|&run| run < runs.recipes.len())
                .unwrap_or(i)
        };
        let hidden = (0..file.runs.len()).filter(|&run| run != shown(0) && run != shown(1));
        let panels = [0, 1].map(|i| runs.recipe(i, &adjustments.panels[i], adjustments.profile));
        for recipe in panels
            .into_iter()
            .chain(hidden.map(|run| Ok(runs.recipes[run].clone())))
        {
            appended += &write_run(&recipe?, adjustments.profile.is_none());
        }
    }
    let text = edits.apply();
    let text = if appended.is_empty() {
        text
    } else {
        format!("{}\n{appended}", text.trim_end())
    };
    Ok((text, left_out.clone()))
}

/// The text of a problem file without one of its top-level keys, such as `run`.
pub fn without_key(text: &str, key: &str) -> Result<String> {
    let changes = Vec::new();
    let mut edits = Edits { text, changes };
    edits.remove(&syntax::parse(text)?, key);
    Ok(edits.apply())
}

fn write_variable(declaration: &Declaration, variable: &Variable, start: &[f64]) -> Result<String> {
    let is_bare = variable.name.is_ascii();
    let name = if is_bare {
        variable.name.clone()
    } else {
        syntax::write_string(&variable.name)
    };
    let mut text = format!(
        "{name} = {{ in = {}",
        syntax::write_string(declaration.manifold.text("the manifold")?)
    );
    match declaration.count {
        Some(Node {
            raw,
            value: syntax::Value::Number(_),
            ..
        }) => text += &format!(", count = {raw}"),
        Some(count) => {
            text += &format!(", count = {}", syntax::write_string(count.text("`count`")?))
        }
        None => {}
    }
    Ok(format!(
        "{text}, start = {} }}\n",
        write_start(variable, start)
    ))
}

pub(super) fn write_start(variable: &Variable, start: &[f64]) -> String {
    let (rows, _) = variable.kind.shape();
    if variable.count.is_none() {
        return write_point(start, rows);
    }
    let points = start
        .chunks(variable.kind.entries())
        .map(|point| format!("  {},\n", write_point(point, rows)));
    format!("[\n{}]", points.collect::<String>())
}

fn write_point(point: &[f64], rows: usize) -> String {
    if point.len() == rows {
        return Value::from(point).to_string();
    }
    let row = |i| {
        format!(
            "  {},\n",
            Value::List(point.iter().skip(i).step_by(rows).copied().collect())
        )
    };
    format!("[\n{}]", (0..rows).map(row).collect::<String>())
}

fn write_run(recipe: &Recipe, with_profile: bool) -> String {
    let mut text = format!("\n[[run]]\nmethod = \"{}\"\n", recipe.method);
    if let Some(label) = &recipe.label {
        text += &format!("label = {}\n", syntax::write_string(label));
    }
    if let Some(profile) = recipe.profile.filter(|_| with_profile) {
        text += &format!("profile = \"{profile}\"\n");
    }
    for Setting { key, value, .. } in &recipe.settings {
        text += &match value {
            Value::Word(word) => format!("{key} = \"{word}\"\n"),
            _ => format!("{key} = {value}\n"),
        };
    }
    if let Some(rule) = &recipe.rule {
        text += "\n[run.rule]\n";
        for (key, formula) in rule.texts() {
            text += &format!("{key} = {}\n", syntax::write_string(formula));
        }
    }
    text
}

struct Edits<'a> {
    text: &'a str,
    changes: Vec<(Range<usize>, String)>,
}

fn find<'e, 'a>(entries: &'e [Entry<'a>], key: &str) -> Option<&'e Entry<'a>> {
    entries
        .iter()
        .find(|entry| names::find(&entry.key, &[key]).is_some())
}

impl Edits<'_> {
    /// The whole lines that `span` touches, without the last line end.
    fn lines(&self, span: Range<usize>) -> Range<usize> {
        let start = self.text[..span.start].rfind('\n').map_or(0, |i| i + 1);
        start
            ..self.text[span.end..]
                .find('\n')
                .map_or(self.text.len(), |i| span.end + i)
    }

    /// Replaces the value of a top-level key, or adds the key on a line below `anchor`.
    fn set(&mut self, entries: &[Entry], key: &str, value: &str, anchor: &Node) {
        match find(entries, key) {
            Some(entry) if !matches!(entry.node.value, syntax::Value::Table(_)) => {
                self.changes.push((entry.node.span.clone(), value.into()));
            }
            _ => {
                self.remove(entries, key);
                let end = self.lines(anchor.span.clone()).end;
                self.changes.push((end..end, format!("\n{key} = {value}")));
            }
        }
    }

    /// Removes a top-level key, whether it is written inline, under headers or with dots.
    fn remove(&mut self, entries: &[Entry], key: &str) {
        let Some(entry) = find(entries, key) else {
            return;
        };
        let (mut spans, mut nodes) = (vec![entry.key_span.clone()], vec![&entry.node]);
        while let Some(node) = nodes.pop() {
            spans.push(node.span.clone());
            match &node.value {
                syntax::Value::List(items) => nodes.extend(items),
                syntax::Value::Table(entries) => {
                    nodes.extend(entries.iter().map(|entry| &entry.node))
                }
                _ => {}
            }
        }
        for span in spans {
            let lines = self.lines(span);
            self.changes.push((
                lines.start..self.text.len().min(lines.end + 1),
                String::new(),
            ));
        }
    }

    fn apply(mut self) -> String {
        sort_by(&mut self.changes, |a, b| a.0.start.cmp(&b.0.start));
        let (mut text, mut at) = (String::new(), 0);
        for (span, with) in &self.changes {
            text += &self.text[at..span.start.max(at)];
            text += with;
            at = at.max(span.end);
        }
        text + &self.text[at..]
    }
}
