//! `manifold`, or `[variables]`: what the unknowns are.

use std::ops::Range;

use super::family::Name;
use crate::formula::Scope;
use crate::limits;
use crate::text::error::Result;
use crate::text::names;
use crate::text::number::superscript;
use crate::text::syntax::{Entry, Node, Value, fields};
use riemann_core::format::quote;
use riemann_core::internal::Family;
use riemann_core::internal::{Kind, MOST_SIZES, Variable, Variables};

/// A manifold's text is not divided into more sizes or factors than this.
const MOST_PARTS: usize = 20;

/// A variable as the file gives it.
pub(crate) struct Declaration<'e, 'a> {
    /// Its entry under `[variables]`, unless it is the point of `manifold`.
    pub entry: Option<&'e Entry<'a>>,
    pub manifold: &'e Node<'a>,
    pub count: Option<&'e Node<'a>>,
    pub start: Option<&'e Node<'a>>,
}

/// A manifold's text, taken apart.
struct Written<'a> {
    name: Name<'a>,
    /// The bytes of each size, and of the exponent of a power.
    sizes: Vec<Range<usize>>,
    power: Option<Range<usize>>,
}

impl<'e, 'a> Declaration<'e, 'a> {
    pub fn read(entry: &'e Entry<'a>) -> Result<Self> {
        let is_bound =
            |entry: &&Entry| ["min", "max", "lower", "upper", "bounds"].contains(&&*entry.key);
        if let Some(bound) = entry
            .node
            .entries("")
            .unwrap_or_default()
            .iter()
            .find(is_bound)
        {
            return Err(
                bound.error("a variable's bounds go in `subject_to`, as in \"0 <= t <= 1\"")
            );
        }
        let [manifold, count, start] = match &entry.node.value {
            Value::Table(entries) => fields(entries, ["in", "count", "start"])?,
            _ => [Some(&entry.node), None, None],
        };
        let manifold = manifold.ok_or_else(|| {
            entry.error(format!(
                "{} needs its manifold, as in {{ in = \"sphere(2)\" }}",
                quote(&entry.key)
            ))
        })?;
        Ok(Self {
            entry: Some(entry),
            manifold,
            count,
            start,
        })
    }

    /// Reads `sphere(2)`, `Stiefel (n, 2)`, `sphere 2`, `S²` or `sphere(2)^6`.
    fn written(&self) -> Result<(&'e str, Written<'e>)> {
        let node = self.manifold;
        if let Value::List(items) = &node.value {
            let factors = items
                .iter()
                .map(|item| item.text("a manifold"))
                .collect::<Result<Vec<_>>>()?;
            return Err(node.error(as_variables(&factors)));
        }
        let text = node.text("the manifold")?.trim_end();
        if let Some(advice) = product(text) {
            return Err(node.error(advice));
        }
        // A power's exponent follows the last bracket, or a name that takes no size.
        let is_raised = |c: char| c == '^' || superscript(c).is_some();
        let outside = outside_brackets(text).find(|&(at, c)| {
            is_raised(c)
                && (text[..at].trim_end().ends_with(')') || names::fold(&text[..at]) == "real")
        });
        if outside.is_none() && outside_brackets(text).filter(|&(_, c)| c == '^').count() > 1 {
            return Err(node
                .error("two powers need brackets, as in `(R^2)^3` for three points of the plane"));
        }
        let (mut base, power) = match outside {
            Some((at, c)) => (
                0..text[..at].trim_end().len(),
                Some(at + usize::from(c == '^')..text.len()),
            ),
            None => (0..text.len(), None),
        };
        if text[base.clone()].starts_with('(') && text[base.clone()].ends_with(')') {
            base = 1..base.end - 1;
        }
        let (name, sizes) = split(node, &text[..base.end], base.start)?;
        Ok((text, Written { name, sizes, power }))
    }

    /// Whether its sizes need nothing that is not yet in `scope`.
    fn is_known(&self, scope: &Scope) -> Result<bool> {
        let (text, Written { sizes, power, .. }) = self.written()?;
        let count = self.count.map(|node| node.text("`count`")).transpose()?;
        let texts = sizes.into_iter().chain(power).map(|span| &text[span]);
        Ok(texts.chain(count).all(|text| scope.evaluate(text).is_ok()))
    }

    fn variable(&self, scope: &Scope) -> Result<Variable> {
        let (node, (text, Written { name, sizes, power })) = (self.manifold, self.written()?);
        let mut sizes = sizes
            .into_iter()
            .map(|span| size(node, text, span, scope))
            .collect::<Result<Vec<_>>>()?;
        match (name.counts_entries, sizes.as_mut_slice()) {
            (true, [0 | 1]) => {
                return Err(node.error(format!(
                    "{} has no direction to move in; it needs at least 2 entries",
                    quote(text)
                )));
            }
            (true, [entries]) => *entries -= 1,
            _ => {}
        }
        let count = match (self.count, power) {
            (Some(count), Some(_)) => return Err(count.error("give `count` or a power, not both")),
            (Some(count), None) => {
                let text = count.text("`count`")?;
                Some((count, size(count, text, 0..text.len(), scope)?))
            }
            (None, Some(span)) => Some((node, size(node, text, span, scope)?)),
            (None, None) => None,
        };
        if let Some((node, 0)) = count {
            return Err(node.error("a list needs at least 1 point"));
        }
        let too_large = || {
            node.error(format!(
                "a point of {} has more than the limit of {} entries",
                quote(text),
                limits::POINT_ENTRIES
            ))
        };
        if sizes.iter().any(|&n| n > limits::POINT_ENTRIES) {
            return Err(too_large());
        }
        let variable = Variable {
            name: self.entry.map_or(Ok("p".into()), |entry| {
                scope.free_name(&entry.key).map_err(|why| entry.error(why))
            })?,
            kind: Kind::new(name.family, &sizes).map_err(|why| node.error(why))?,
            count: count.map(|(_, count)| count),
        };
        if variable.factored().entries() > limits::POINT_ENTRIES {
            return Err(too_large());
        }
        if let Some(note) = name.note(variable.kind) {
            scope.note(note);
        }
        Ok(variable)
    }
}

/// The variables as they are shown. Matrices of a fixed rank are factored if they would pass the limit.
pub(crate) fn variables(declarations: &[Declaration], scope: &Scope) -> Result<Variables> {
    let (mut list, mut names, mut entries) = (Vec::new(), std::collections::BTreeSet::new(), 0);
    for declaration in declarations {
        let variable = declaration.variable(scope)?;
        entries += variable.factored().entries();
        if entries > limits::POINT_ENTRIES {
            let message = format!(
                "with this one the variables have more than the limit of {} entries",
                limits::POINT_ENTRIES
            );
            return Err(declaration.manifold.error(message));
        }
        if let (false, Some(entry)) = (names.insert(variable.name.clone()), declaration.entry) {
            return Err(entry.error(format!("{} is defined twice", quote(&entry.key))));
        }
        list.push(variable);
    }
    let variables = Variables {
        list,
        are_named: declarations[0].entry.is_some(),
    };
    Ok(match variables.entries() > limits::POINT_ENTRIES {
        true => variables.factored(),
        false => variables,
    })
}

/// Refuses variables that are too large before any data is made for them, where that is possible.
pub(crate) fn check_early(declarations: &[Declaration], scope: &Scope) -> Result<()> {
    for declaration in declarations {
        if declaration.is_known(scope)? {
            declaration.variable(scope)?;
        }
    }
    Ok(())
}

fn size(node: &Node, text: &str, span: Range<usize>, scope: &Scope) -> Result<usize> {
    let plain: Option<String> = text[span.clone()].trim().chars().map(superscript).collect();
    let array = scope
        .evaluate(plain.as_deref().unwrap_or(&text[span.clone()]))
        .map_err(|error| {
            node.error_within(
                &(span.start + error.span.start..span.start + error.span.end),
                error.message,
            )
        })?;
    match array.get(0, 0) {
        n if array.shape() == (1, 1) && n >= 0.0 && n.fract() == 0.0 => Ok(n as usize),
        _ => Err(node.error_within(&span, "a manifold's size must be a positive whole number")),
    }
}

fn outside_brackets(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0_isize;
    text.char_indices().filter(move |&(_, c)| {
        depth +=
            isize::from(matches!(c, '(' | '[' | '{')) - isize::from(matches!(c, ')' | ']' | '}'));
        depth == 0
    })
}

/// The stretches of `text` between the characters, outside brackets, at which `divides` holds.
fn divided(text: &str, divides: impl Fn(usize, char) -> bool) -> Vec<Range<usize>> {
    let (mut start, end) = (0, (text.len(), ' '));
    let cuts = outside_brackets(text)
        .filter(|&(at, c)| divides(at, c))
        .chain([end]);
    let parts = cuts.map(|(at, c)| std::mem::replace(&mut start, at + c.len_utf8())..at);
    parts
        .filter(|part| !text[part.clone()].trim().is_empty())
        .take(MOST_PARTS)
        .collect()
}

/// Whether the character at `at` is a times sign, as in `3x3` or `S^2 x R`.
fn is_times(text: &str, at: usize, c: char) -> bool {
    c == '×'
        || (c == 'x'
            && text[..at].ends_with(|c: char| c.is_numeric() || ") ".contains(c))
            && text.len() > at + 1)
}

/// What to write instead, if `text` is a product of manifolds.
fn product(text: &str) -> Option<String> {
    let (name, rest) = text.split_at(
        text.find(|c: char| !c.is_alphabetic())
            .unwrap_or(text.len()),
    );
    let inner = rest.trim_matches(['(', ')', '[', ']', ' ', '^']);
    let (text, parts) = match &*names::fold(name) {
        "se" | "specialeuclidean" | "specialeuclideangroup" | "specialeuclideanfactory" => {
            let table =
                format!("[variables]\nR = \"rotations({inner})\"\nt = \"euclidean({inner})\"");
            return Some(format!(
                "{} is a rotation and a shift; in place of this line write\n{table}",
                quote(text)
            ));
        }
        "product" | "productmanifold" => {
            let inner = rest
                .trim()
                .strip_prefix('(')?
                .strip_suffix(')')?
                .trim_matches(['[', ']']);
            (inner, divided(inner, |_, c| c == ','))
        }
        _ => (
            text,
            divided(text, |at, c| {
                matches!(c, '*' | '⊗' | ',') || is_times(text, at, c)
            }),
        ),
    };
    let factors: Vec<&str> = parts.into_iter().map(|part| text[part].trim()).collect();
    let is_manifold = |factor: &&str| {
        // In `R^n*matrices`, a word without a size is data, and part of the first size.
        let is_size = factors[0].contains('^') && factor.chars().all(char::is_lowercase);
        Name::read(
            factor
                .split(|c: char| !c.is_alphabetic() && c != '.')
                .next()
                .unwrap_or_default(),
        )
        .is_ok_and(|name| !is_size || name.family == Family::Real)
    };
    (factors.len() > 1 && factors.iter().all(is_manifold)).then(|| as_variables(&factors))
}

fn as_variables(factors: &[&str]) -> String {
    let lines = factors
        .iter()
        .zip('a'..='t')
        .map(|(factor, name)| format!("\n{name} = \"{}\"", quote(factor).trim_matches('`')));
    format!(
        "a product gives each factor a name; in place of this line write\n[variables]{}",
        lines.collect::<String>()
    )
}

/// The name that is written from `start` on, and the bytes of each size.
fn split<'a>(node: &Node, text: &'a str, start: usize) -> Result<(Name<'a>, Vec<Range<usize>>)> {
    let name_end = text[start..]
        .find(|c: char| !c.is_alphabetic() && !c.is_whitespace() && c != '.')
        .map_or(text.len(), |at| start + at);
    let (typed, rest) = (&text[start..name_end], &text[name_end..]);
    let name = Name::read(typed).map_err(|why| node.error_within(&(start..name_end), why))?;
    let sizes = rest.strip_prefix(['^', '-', '_']).unwrap_or(rest);
    let from = text.len() - sizes.len();
    let inner = match sizes.chars().next() {
        Some('(' | '{') if sizes.ends_with([')', '}']) => from + 1..text.len() - 1,
        Some('(') if sizes == rest => {
            return Err(
                node.error_within(&(name_end..text.len()), "the manifold must end with `)`")
            );
        }
        _ => from..text.len(),
    };
    let sizes = &text[inner.clone()];
    let parts = divided(sizes, |at, c| {
        matches!(c, ',' | ';') || is_times(sizes, at, c)
    });
    let spans = parts
        .into_iter()
        .map(|part| inner.start + part.start..inner.start + part.end);
    let spans = spans.take(MOST_SIZES + 1).collect();
    Ok((name, without_keywords(node, text, spans)?))
}

/// The sizes at `spans` without the keywords of Python, as in `Stiefel(n=5, p=2)`.
fn without_keywords(
    node: &Node,
    text: &str,
    spans: Vec<Range<usize>>,
) -> Result<Vec<Range<usize>>> {
    // The toolboxes' keywords for sizes, in the order in which they all take them.
    let mut keywords = ["dim", "m", "n", "p", "k", "r"].into_iter();
    let value = |span: Range<usize>| match text[span.clone()].split_once('=') {
        Some((keyword, value))
            if keyword
                .trim()
                .chars()
                .all(|c| c.is_alphabetic() || c == '_') =>
        {
            if keywords.any(|known| known == keyword.trim()) {
                return Ok(span.end - value.len()..span.end);
            }
            let keyword = quote(keyword.trim());
            let message = format!(
                "{keyword} is not read here; give only the sizes, with the rows first, as in `stiefel(5, 2)`"
            );
            Err(node.error_within(&span, message))
        }
        _ => Ok(span),
    };
    spans.into_iter().map(value).collect()
}
