//! Reading a problem file. Its top level is here: which key holds what.

pub(super) mod data;
mod family;
pub(super) mod formulas;
pub(super) mod marks;
pub(super) mod picture;
pub(super) mod runs;
pub(super) mod settings;
pub(super) mod space;
pub(super) mod start;

use self::settings::setting_key;
use self::space::Declaration;
use crate::formula::Scope;
use crate::limits;
use crate::text::error::{InputError, Result};
use crate::text::names;
use crate::text::syntax::{Entry, Node, Value, corrected, fields};
use riemann_core::format::quote;

/// The newest format that this version reads.
const FORMAT: usize = 1;

const KEYS: [&str; 16] = [
    "format",
    "title",
    "description",
    "manifold",
    "minimize",
    "maximize",
    "subject_to",
    "start",
    "profile",
    "variables",
    "define",
    "data",
    "sliders",
    "settings",
    "run",
    "picture",
];

/// The first of [`KEYS`] are plain values, and the others tables.
const PLAIN: usize = 9;

/// What other modelling languages call our keys.
const SYNONYMS: [(&str, &[&str]); 7] = [
    ("minimize", &["objective", "cost", "min", "f", "function"]),
    (
        "subject_to",
        &["constraints", "constraint", "st", "suchthat"],
    ),
    ("start", &["x0", "p0", "initial", "init", "guess"]),
    ("settings", &["options", "solver"]),
    ("title", &["name"]),
    ("variables", &["vars", "unknowns"]),
    ("define", &["definitions", "let", "where"]),
];

/// A problem file's parts, not yet evaluated.
pub(super) struct File<'e, 'a> {
    pub title: &'e str,
    pub description: &'e str,
    pub variables: Vec<Declaration<'e, 'a>>,
    pub definitions: &'e [Entry<'a>],
    /// Without one, any feasible point will do.
    pub cost: Option<&'e Node<'a>>,
    pub maximize: bool,
    pub constraints: &'e [Node<'a>],
    pub profile: Option<&'e Node<'a>>,
    pub data: &'e [Entry<'a>],
    pub sliders: &'e [Entry<'a>],
    pub settings: &'e [Entry<'a>],
    pub runs: &'e [Node<'a>],
    pub picture: &'e [Entry<'a>],
}

impl<'e, 'a> File<'e, 'a> {
    /// The scope in which its sliders and data are to be defined.
    pub fn empty_scope(&self) -> Scope {
        match self.variables[0].entry {
            Some(_) => Scope::with_variables(),
            None => Scope::new(),
        }
    }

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
            variables,
            define,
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
        let named = section(variables, "[variables]")?;
        let variables = match (manifold, start, named) {
            (None, _, []) => {
                return Err(missing(
                    "manifold; add a line such as manifold = \"sphere(2)\", or [variables]",
                ));
            }
            (Some(manifold), start, []) => vec![Declaration {
                entry: None,
                manifold,
                count: None,
                start,
            }],
            (Some(node), ..) | (_, Some(node), _) => {
                return Err(node.error(
                    "[variables] takes the place of `manifold` and `start`; give each its own, as in \
                     t = { in = \"euclidean(2)\", start = [0, 1] }",
                ));
            }
            _ => named.iter().map(Declaration::read).collect::<Result<_>>()?,
        };
        let constraints = match subject_to {
            Some(Node {
                value: Value::Text(text),
                ..
            }) if text.trim().is_empty() => &[],
            _ => list(subject_to),
        };
        let cost = match (minimize, maximize) {
            (Some(cost), None) | (None, Some(cost)) => Some(cost),
            (Some(_), Some(second)) => {
                return Err(second.error("give `minimize` or `maximize`, not both"));
            }
            (None, None) if !constraints.is_empty() => None,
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
            variables,
            definitions: section(define, "[define]")?,
            cost,
            maximize: maximize.is_some(),
            constraints,
            profile,
            data,
            sliders,
            settings,
            runs: list(runs),
            picture,
        })
    }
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
    } else if let Some(line) = corrected(&format!("{} = {}", entry.key, entry.node.raw))
        .filter(|_| entry.key.contains([' ', '+', '*', '^', '(', '[']))
    {
        format!("write `{line}`")
    } else if folded == "method" {
        "a method belongs under a line [[run]]".into()
    } else if folded == "rule" {
        "a rule belongs to a run: write a line [[run]], and then a line [run.rule]".into()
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
