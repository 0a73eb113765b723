//! The cost, `subject_to` and `[define]`, compiled with errors at their places in the file.

use std::collections::BTreeSet;

use super::File;
use super::data::formula_text;
use super::start::other_count;
use crate::formula::{self, Compiled, FormulaProblem, Output, Scope, Source, Statement, Unknowns};
use crate::limits::PICTURE_NUMBERS;
use crate::text::error::Result;
use crate::text::syntax::{Entry, Node, Value};
use riemann_core::format::quote;
use riemann_core::gather::Gather;
use riemann_core::internal::{Variable, Variables};

/// The formulas of a picture, and what each gives.
pub(crate) type Values = (FormulaProblem, Vec<Output>);

/// The texts of a file's formulas.
pub(crate) struct Texts<'e> {
    cost: &'e str,
    maximize: bool,
    constraints: Vec<&'e str>,
    pub definitions: Vec<(String, &'e str)>,
}

impl<'e> Texts<'e> {
    pub fn read(file: &File<'e, '_>, variables: &Variables, scope: &Scope) -> Result<Self> {
        let named = variables.list.iter().filter(|_| variables.are_named);
        let mut taken: BTreeSet<String> = named.map(|variable| variable.name.clone()).gather();
        Ok(Self {
            definitions: (file.definitions.iter())
                .map(|entry| definition(entry, scope, &mut taken))
                .collect::<Result<_>>()?,
            constraints: (file.constraints.iter())
                .map(|node| constraint(node, scope))
                .collect::<Result<_>>()?,
            cost: file
                .cost
                .map_or(Ok("0"), |cost| formula_text(cost, "the cost", scope))?,
            maximize: file.maximize,
        })
    }

    pub fn statement(&self) -> Statement<'_> {
        Statement {
            cost: self.cost,
            maximize: self.maximize,
            constraints: &self.constraints,
            definitions: &self.definitions,
        }
    }
}

/// Also compiles what the picture draws, which may use the same names.
pub(crate) fn compile(
    file: &File,
    variables: &Variables,
    scope: &Scope,
    drawn: &[&Node],
) -> Result<(Compiled, Option<Values>)> {
    let written = Texts::read(file, variables, scope)?;
    let statement = written.statement();
    let unknowns = Unknowns::Variables(variables);
    let compiled = formula::compile(unknowns, scope, statement).map_err(|error| {
        let node = match error.source {
            Source::Constraint(i) => &file.constraints[i],
            Source::Definition(i) => &file.definitions[i].node,
            _ => file.cost.unwrap_or(file.variables[0].manifold),
        };
        // Both "4 × 1" and "3 ×" or "× 3" in the message show a sphere(3) that was meant to have three entries.
        let advice = |variable: &Variable| {
            let ((n, advice), rows) = (other_count(variable.kind)?, variable.kind.shape().0);
            let has = |size: String| error.message.contains(&size);
            let is_misfit = has(format!(" {rows} × 1 ")) != has(format!(" 1 × {rows} "))
                && (has(format!(" {n} × ")) || has(format!(" × {n} ")));
            let is_past_the_end = has(format!("entry {n} of p, which has only {rows}"))
                || (has(format!("no entry {n}:")) && has(format!(" {rows} × 1 ")));
            (is_misfit || is_past_the_end).then(|| format!(" (Note that {advice}.)"))
        };
        let hint = variables.list.iter().find_map(advice).unwrap_or_default();
        node.error_within(&error.span, error.message + &hint)
    })?;
    if drawn.is_empty() {
        return Ok((compiled, None));
    }
    let texts: Vec<_> = drawn
        .iter()
        .map(|node| text_or_list(node, "a formula", scope))
        .collect::<Result<_>>()?;
    let values = formula::compile_values(
        unknowns,
        scope,
        statement,
        &compiled.point_name,
        &texts,
        PICTURE_NUMBERS,
    )
    .map_err(|error| {
        let node = match error.source {
            Source::Constraint(i) => drawn[i],
            Source::Definition(i) => &file.definitions[i].node,
            _ => drawn[0],
        };
        node.error_within(&error.span, error.message)
    })?;
    Ok((compiled, Some(values)))
}

/// A formula in quotes, or a list that is one as it stands.
fn text_or_list<'e>(node: &'e Node, what: &str, scope: &Scope) -> Result<&'e str> {
    match node.value {
        Value::List(_) => Ok(node.raw),
        _ => formula_text(node, what, scope),
    }
}

/// A name that is not yet `taken`, and its formula.
fn definition<'e>(
    entry: &'e Entry,
    scope: &Scope,
    taken: &mut BTreeSet<String>,
) -> Result<(String, &'e str)> {
    let name = scope
        .free_name(&entry.key)
        .map_err(|why| entry.error(why))?;
    if !taken.insert(name.clone()) {
        return Err(entry.error(format!("{} is defined twice", quote(&entry.key))));
    }
    Ok((name, text_or_list(&entry.node, "a definition", scope)?))
}

/// The text of an entry of `subject_to`. A formula runs on over line ends, so `x >= 0` above
/// `y >= 0` would be the chain x ≥ 0·y ≥ 0.
fn constraint<'e>(node: &'e Node, scope: &Scope) -> Result<&'e str> {
    const COMPARISONS: [char; 7] = ['<', '>', '=', '≤', '≥', '⩽', '⩾'];
    let text = formula_text(node, "a constraint", scope)?;
    let (mut offset, mut complete) = (0, false);
    for line in text.split_inclusive('\n') {
        let (content, compares) = (line.trim(), line.contains(COMPARISONS));
        let continues = content.starts_with(COMPARISONS)
            || ["for ", "if ", "and ", "or "]
                .iter()
                .any(|word| content.starts_with(word));
        if complete && compares && !continues {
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
