//! Reading a problem file. Its top level is here: which key holds what.

pub(super) mod data;
pub(super) mod picture;
pub(super) mod runs;
pub(super) mod settings;
pub(super) mod space;

use self::settings::setting_key;
use crate::limits;
use crate::text::error::{InputError, Result};
use crate::text::format::quote;
use crate::text::names;
use crate::text::syntax::{Entry, Node, Value, fields};

/// The newest format that this version reads.
const FORMAT: usize = 1;

const KEYS: [&str; 14] = [
    "format",
    "title",
    "description",
    "manifold",
    "minimize",
    "maximize",
    "subject_to",
    "start",
    "profile",
    "data",
    "sliders",
    "settings",
    "run",
    "picture",
];

/// The first of [`KEYS`] are plain values, and the others tables.
const PLAIN: usize = 9;

/// What other modelling languages call our keys.
const SYNONYMS: [(&str, &[&str]); 5] = [
    ("minimize", &["objective", "cost", "min", "f", "function"]),
    (
        "subject_to",
        &["constraints", "constraint", "st", "suchthat"],
    ),
    ("start", &["x0", "p0", "initial", "init", "guess"]),
    ("settings", &["options", "solver"]),
    ("title", &["name"]),
];

/// A problem file's parts, not yet evaluated.
pub(super) struct File<'e, 'a> {
    pub title: &'e str,
    pub description: &'e str,
    pub manifold: &'e Node<'a>,
    pub cost: &'e Node<'a>,
    pub maximize: bool,
    pub constraints: &'e [Node<'a>],
    pub start: Option<&'e Node<'a>>,
    pub profile: Option<&'e Node<'a>>,
    pub data: &'e [Entry<'a>],
    pub sliders: &'e [Entry<'a>],
    pub settings: &'e [Entry<'a>],
    pub runs: &'e [Node<'a>],
    pub picture: &'e [Entry<'a>],
}

impl<'e, 'a> File<'e, 'a> {
    pub fn read(entries: &'e [Entry<'a>]) -> Result<Self> {
        // A newer file may well have keys that are unknown here, so its format speaks first.
        for entry in entries
            .iter()
            .filter(|entry| names::fold(&entry.key) == "format")
        {
            let format = entry.node.whole("`format`", 1)?;
            if format > FORMAT {
                return Err(entry.node.error(format!(
                    "this file has format {format}, and this Riemann Lab reads format {FORMAT}; \
                     open it with a newer version"
                )));
            }
        }
        entries.iter().try_for_each(check_key)?;
        let [
            _,
            title,
            description,
            manifold,
            minimize,
            maximize,
            subject_to,
            start,
            profile,
            data,
            sliders,
            settings,
            runs,
            picture,
        ] = fields(entries, KEYS)?;

        let text = |node: Option<&'e Node<'a>>, what| node.map_or(Ok(""), |node| node.text(what));
        let list = |node: Option<&'e Node<'a>>| node.map_or(&[][..], Node::items);
        let section = |node: Option<&'e Node<'a>>, header| {
            let entries = node.map_or(Ok(&[][..]), |node| node.entries(header))?;
            check_section(entries, header).map(|()| entries)
        };
        let (data, sliders) = (section(data, "[data]")?, section(sliders, "[sliders]")?);
        let (settings, picture) = (
            section(settings, "[settings]")?,
            section(picture, "[picture]")?,
        );
        for run in list(runs) {
            section(Some(run), "[[run]]")?;
        }
        if let Some(run) = list(runs).get(limits::RUNS) {
            return Err(run.error(format!(
                "there are more than the limit of {} runs",
                limits::RUNS
            )));
        }
        let missing = |what| InputError::at(&(0..0), format!("the file has no {what}"));
        let manifold = manifold
            .ok_or_else(|| missing("manifold; add a line such as manifold = \"sphere(2)\""))?;
        let cost = match (minimize, maximize) {
            (Some(cost), None) | (None, Some(cost)) => cost,
            (Some(_), Some(second)) => {
                return Err(second.error("give `minimize` or `maximize`, not both"));
            }
            (None, None) => return Err(missing("cost; add a line such as minimize = \"x + y\"")),
        };
        if let Some(node) = list(subject_to).get(limits::FORMULAS) {
            return Err(node.error(format!(
                "the constraints pass the limit of {} entries here; \
                 write many constraints as one on arrays, such as A*p <= b",
                limits::FORMULAS
            )));
        }
        Ok(Self {
            title: text(title, "the title")?,
            description: text(description, "the description")?,
            manifold,
            cost,
            maximize: maximize.is_some(),
            constraints: match subject_to {
                Some(Node {
                    value: Value::Text(text),
                    ..
                }) if text.trim().is_empty() => &[],
                _ => list(subject_to),
            },
            start,
            profile,
            data,
            sliders,
            settings,
            runs: list(runs),
            picture,
        })
    }
}

/// The text of an entry of `subject_to`. A formula runs on over line ends, so `x >= 0` above
/// `y >= 0` would be the chain x ≥ 0·y ≥ 0.
pub(super) fn constraint<'e>(node: &'e Node) -> Result<&'e str> {
    const COMPARISONS: [char; 7] = ['<', '>', '=', '≤', '≥', '⩽', '⩾'];
    let text = node.text("a constraint")?;
    let (mut offset, mut complete) = (0, false);
    for line in text.split_inclusive('\n') {
        let (content, compares) = (line.trim(), line.contains(COMPARISONS));
        if complete && compares && !content.starts_with(COMPARISONS) {
            let start = offset + line.len() - line.trim_start().len();
            return Err(node.error_within(
                &(start..start + content.len()),
                "give each constraint its own entry in a list, as in [\"x >= 0\", \"y >= 0\"]; \
                 to continue one, end the line above with an operator",
            ));
        }
        if !content.is_empty() {
            let continued = content.ends_with(COMPARISONS)
                || content.ends_with(['+', '-', '−', '*', '/', '^', '(', '[', ',']);
            complete = (complete || compares) && !continued;
        }
        offset += line.len();
    }
    Ok(text)
}

/// Explains a top-level key that is right elsewhere.
fn check_key(entry: &Entry) -> Result<()> {
    if names::find(&entry.key, &KEYS).is_some() {
        return Ok(());
    }
    let (key, folded) = (quote(&entry.key), names::fold(&entry.key));
    let advice = if let Some((ours, _)) = SYNONYMS
        .iter()
        .find(|(_, theirs)| theirs.contains(&&*folded))
    {
        format!("did you mean `{ours}`?")
    } else if folded == "method" {
        "a method belongs under a line [[run]]".into()
    } else if setting_key(&entry.key).is_ok() {
        "a setting belongs under a line [settings]".into()
    } else if let Some(near) = names::nearest(&entry.key, &KEYS) {
        format!("did you mean `{near}`?")
    } else {
        format!(
            "the keys are {}, and your own names belong under a line [data]",
            KEYS.join(", ")
        )
    };
    Err(entry.error(format!("unknown key {key}; {advice}")))
}

/// In TOML a key belongs to the header above it, so `start` after `[data]` would be data.
fn check_section(entries: &[Entry], header: &str) -> Result<()> {
    if let Some(entry) = entries.get(limits::NAMES) {
        return Err(entry.error(format!(
            "{header} has more than the limit of {} entries",
            limits::NAMES
        )));
    }
    let misplaced = entries.iter().find_map(|entry| {
        let key = names::find(&entry.key, &KEYS[..PLAIN])?;
        (key != "profile" || header != "[[run]]").then_some((entry, key))
    });
    misplaced.map_or(Ok(()), |(entry, key)| {
        Err(entry.error(format!(
            "`{key}` is under {header} here; move it above the first line in brackets"
        )))
    })
}
