//! Lessons: screens of prose, each of which sets up the lab.
//!
//! A lesson file has a `title`, a `summary` and some `[[screen]]` tables:
//!
//! | key | meaning |
//! | --- | --- |
//! | `text` | paragraphs, parted by empty lines |
//! | `question`, `answer` | something to predict, and what happens |
//! | `problem` | a problem file without its runs |
//! | `left`, `right` | a `[[run]]` each, as an inline table |
//! | `open` | how the lab is adjusted when the screen opens |
//! | `reveal` | what changes on top of that when the answer is shown |
//!
//! A screen without `problem`, `left` or `right` keeps that of the screen before it. `open` and
//! `reveal` may have `cursor` (an iteration, or `"end"`; at first 0), `show`, `sweep`, `sliders`,
//! `settings` (for both panels), `profile` and `start`.

use crate::experiment::{Shared, read_profile};
use crate::text::error::InputError;
use crate::text::syntax::{self, Entry, Node, fields};

#[derive(Clone, Copy, Debug)]
pub(crate) struct LessonFile {
    pub(crate) id: &'static str,
    pub(crate) text: &'static str,
}

macro_rules! lessons {
    ($($id:literal),*) => {
        &[$(LessonFile { id: $id, text: include_str!(concat!("../../../assets/lessons/", $id, ".toml")) }),*]
    };
}

/// In teaching order.
pub(crate) const LESSONS: &[LessonFile] = lessons![
    "forces",
    "plain-penalty",
    "multipliers",
    "bounds",
    "penalty-rule",
    "exactness",
    "smoothing",
    "cost",
    "failure"
];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lesson {
    pub(crate) title: String,
    /// One line, for the list of lessons.
    pub(crate) summary: String,
    pub(crate) screens: Vec<Screen>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Screen {
    /// Plain paragraphs.
    pub(crate) text: Vec<String>,
    /// Asks the reader to predict, and then to try.
    pub(crate) question: Option<String>,
    /// Shown on request.
    pub(crate) answer: Option<String>,
    /// The lab as the screen opens.
    pub(crate) setup: Shared,
    /// The lab when the answer is shown. Its document is that of `setup`.
    pub(crate) reveal: Option<Shared>,
}

type Result<T, E = InputError> = std::result::Result<T, E>;

impl LessonFile {
    pub(crate) fn read(&self) -> Result<Lesson, String> {
        let lesson = syntax::parse(self.text).and_then(|entries| lesson(&entries));
        lesson.map_err(|error| format!("lesson {}: {}", self.id, error.locate(self.text)))
    }
}

fn required<'e, 'a>(node: Option<&'e Node<'a>>, key: &str) -> Result<&'e Node<'a>> {
    node.ok_or_else(|| InputError::new(format!("`{key}` is missing")))
}

/// `text` on one line.
fn unwrapped(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn line(node: &Node) -> Result<String> {
    node.text("this").map(unwrapped)
}

fn lesson(entries: &[Entry]) -> Result<Lesson> {
    let [title, summary, tables] = fields(entries, ["title", "summary", "screen"])?;
    let title = line(required(title, "title")?)?;
    let keys = [
        "text", "question", "answer", "problem", "left", "right", "open", "reveal",
    ];
    let (mut screens, mut kept) = (Vec::new(), [None; 3]);
    for table in required(tables, "screen")?.items() {
        let [text, question, answer, problem, left, right, open, reveal] =
            fields(table.entries("[[screen]]")?, keys)?;
        kept = [problem.or(kept[0]), left.or(kept[1]), right.or(kept[2])];

        let mut setup = Shared::default();
        setup.document.text = document(&title, required(kept[0], "problem")?, &kept[1..])?;
        setup.view.cursor = Some(0);
        let changed = |node: &Node, from: &Shared| adjusted(from, node.entries("{ cursor = 1 }")?);
        if let Some(open) = open {
            setup = changed(open, &setup)?;
        }
        let text = required(text, "text")?.text("the text")?;
        screens.push(Screen {
            text: text.split("\n\n").map(unwrapped).collect(),
            question: question.map(line).transpose()?,
            answer: answer.map(line).transpose()?,
            reveal: reveal.map(|node| changed(node, &setup)).transpose()?,
            setup,
        });
    }
    let summary = line(required(summary, "summary")?)?;
    Ok(Lesson {
        title,
        summary,
        screens,
    })
}

/// The problem file that Edit shows.
fn document(title: &str, problem: &Node, runs: &[Option<&Node>]) -> Result<String> {
    let mut text = format!(
        "title = {}\n{}",
        syntax::write_string(title),
        problem.text("the problem")?
    );
    for run in runs.iter().flatten() {
        text += "\n[[run]]\n";
        for entry in run.entries("{ method = \"alm\" }")? {
            text += &format!("{} = {}\n", entry.key, entry.node.raw);
        }
    }
    Ok(text)
}

/// The lab after the changes of an `open` or a `reveal`.
fn adjusted(from: &Shared, changes: &[Entry]) -> Result<Shared> {
    let keys = [
        "cursor", "show", "sweep", "sliders", "settings", "profile", "start",
    ];
    let [cursor, show, sweep, sliders, settings, profile, start] = fields(changes, keys)?;
    let mut lab = from.clone();
    let words = |node: &Node| node.items().iter().map(line).collect::<Result<Vec<_>>>();
    if let Some(node) = cursor {
        let end = node.text("the cursor")? == "end";
        lab.view.cursor = if end {
            None
        } else {
            Some(node.whole("the cursor", 0)?)
        };
    }
    if let Some(node) = show {
        lab.view.show = words(node)?;
    }
    if let Some(node) = sweep {
        lab.view.sweep = Some(
            words(node)?
                .try_into()
                .map_err(|_| node.error("a sweep has two settings"))?,
        );
    }
    if let Some(node) = sliders {
        for Entry { key, node, .. } in node.entries("{ height = 0.5 }")? {
            lab.adjustments
                .sliders
                .insert(key.clone(), node.number(key)?);
        }
    }
    if let Some(node) = settings {
        for Entry { key, node, .. } in node.entries("{ rho = 10 }")? {
            for panel in &mut lab.adjustments.panels {
                panel.settings.insert(key.clone(), line(node)?);
            }
        }
    }
    if let Some(node) = profile {
        lab.adjustments.profile =
            Some(read_profile(node.text("the profile")?).map_err(|why| node.error(why))?);
    }
    if let Some(node) = start {
        let entries = node.items().iter().map(|entry| entry.number("the start"));
        lab.adjustments.start = Some(entries.collect::<Result<_>>()?);
    }
    Ok(lab)
}

#[cfg(test)]
mod tests;
