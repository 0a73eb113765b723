//! The condition of an exercise: comparisons of formulas, joined by `and`, `or` and `not`.

use std::ops::Range;

use crate::plot::ending::is_in_name;
use riemann_core::format::quote;
use riemann_model::limits::LESSON_NESTING;

type Relation = fn(&f64, &f64) -> bool;

/// A sign comes before any that it begins with.
const RELATIONS: [(&str, Relation); 10] = [
    ("<=", f64::le),
    (">=", f64::ge),
    ("==", f64::eq),
    ("!=", f64::ne),
    ("≤", f64::le),
    ("≥", f64::ge),
    ("≠", f64::ne),
    ("<", f64::lt),
    (">", f64::gt),
    ("=", f64::eq),
];

pub(super) enum Goal<'t> {
    Any(Vec<Goal<'t>>),
    All(Vec<Goal<'t>>),
    Not(Box<Goal<'t>>),
    /// Formulas, with a relation between each and the next. One alone holds where it is not 0.
    Chain(Vec<&'t str>, Vec<Relation>),
}

/// The bytes outside all brackets at which `length` finds something, given the text before and from there.
fn outside_brackets(text: &str, length: &dyn Fn(&str, &str) -> Option<usize>) -> Vec<Range<usize>> {
    let (mut found, mut depth) = (Vec::<Range<usize>>::new(), 0);
    for (at, c) in text.char_indices() {
        depth += i32::from("([".contains(c)) - i32::from(")]".contains(c));
        if depth == 0 && found.last().is_none_or(|last| last.end <= at) {
            found.extend(length(&text[..at], &text[at..]).map(|length| at..at + length));
        }
    }
    found
}

/// The pieces of `text` between these bytes.
fn between<'t>(text: &'t str, cuts: &[Range<usize>]) -> Vec<&'t str> {
    let starts = std::iter::once(0).chain(cuts.iter().map(|cut| cut.end));
    let ends = cuts.iter().map(|cut| cut.start).chain([text.len()]);
    starts
        .zip(ends)
        .map(|(start, end)| text[start..end].trim())
        .collect()
}

fn split_at_word<'t>(text: &'t str, word: &str) -> Vec<&'t str> {
    let length = |before: &str, from: &str| {
        let after = from.strip_prefix(word)?;
        (!before.ends_with(is_in_name) && !after.starts_with(is_in_name)).then_some(word.len())
    };
    between(text, &outside_brackets(text, &length))
}

fn relation(text: &str) -> Option<(&'static str, Relation)> {
    RELATIONS
        .into_iter()
        .find(|(sign, _)| text.starts_with(sign))
}

impl<'t> Goal<'t> {
    pub fn parse(text: &'t str) -> Result<Self, String> {
        Self::nested(text.trim(), 0)
    }

    fn nested(text: &'t str, depth: usize) -> Result<Self, String> {
        if depth > LESSON_NESTING {
            return Err(format!(
                "this goal is nested deeper than the limit of {LESSON_NESTING}"
            ));
        }
        let inner = |text: &'t str| Self::nested(text.trim(), depth + 1);
        for (word, join) in [("or", Self::Any as fn(_) -> _), ("and", Self::All)] {
            if let parts @ [_, _, ..] = &split_at_word(text, word)[..] {
                return parts
                    .iter()
                    .copied()
                    .map(inner)
                    .collect::<Result<_, _>>()
                    .map(join);
            }
        }
        if let Some(rest) = text
            .strip_prefix("not")
            .filter(|rest| !rest.starts_with(is_in_name))
        {
            return Ok(Self::Not(Box::new(inner(rest)?)));
        }
        // The first bracket closes at the very end if nothing else is outside all brackets.
        if text.starts_with('(')
            && text.ends_with(')')
            && outside_brackets(text, &|_, _| Some(1)).len() == 1
        {
            return inner(&text[1..text.len() - 1]);
        }
        let signs = outside_brackets(text, &|_, from| relation(from).map(|(sign, _)| sign.len()));
        let sides = between(text, &signs);
        if sides.contains(&"") {
            return Err(format!(
                "a formula is missing in {}; a goal reads like `converged and evaluations < 60`",
                quote(text)
            ));
        }
        let relations = signs.into_iter().filter_map(|sign| relation(&text[sign]));
        Ok(Self::Chain(
            sides,
            relations.map(|(_, holds)| holds).collect(),
        ))
    }

    /// Its formulas, in their order.
    pub fn formulas(&self) -> Vec<&'t str> {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().flat_map(Self::formulas).collect(),
            Self::Not(part) => part.formulas(),
            Self::Chain(sides, _) => sides.clone(),
        }
    }

    /// Whether it holds, where `values` gives the entries of each of its formulas in turn.
    /// A comparison of arrays holds if it does in every entry.
    pub fn holds(&self, values: &mut dyn Iterator<Item = Vec<f64>>) -> Result<bool, String> {
        match self {
            Self::Any(parts) => parts
                .iter()
                .try_fold(false, |any, part| Ok(any | part.holds(values)?)),
            Self::All(parts) => parts
                .iter()
                .try_fold(true, |all, part| Ok(all & part.holds(values)?)),
            Self::Not(part) => part.holds(values).map(|holds| !holds),
            Self::Chain(texts, relations) => {
                let sides: Vec<Vec<f64>> = values.take(texts.len()).collect();
                let length = sides.iter().map(Vec::len).max().unwrap_or(0);
                for (side, text) in sides.iter().zip(texts) {
                    if side.iter().any(|entry| entry.is_nan()) {
                        return Err(format!("{} is not a number", quote(text)));
                    }
                    if ![1, length].contains(&side.len()) {
                        return Err(format!(
                            "{} differs in size from what it is compared with",
                            quote(text)
                        ));
                    }
                }
                let entry = |side: usize, index: usize| sides[side][index % sides[side].len()];
                Ok((0..length).all(|index| match relations[..] {
                    [] => entry(0, index) != 0.0,
                    _ => (relations.iter().enumerate())
                        .all(|(side, holds)| holds(&entry(side, index), &entry(side + 1, index))),
                }))
            }
        }
    }
}
