//! The cost, `subject_to` and `[define]`, compiled with errors at their places in the file.

use std::collections::BTreeSet;

use super::File;
use super::data::formula_text;
use super::start::other_count;
use crate::formula::{self, Compiled, Scope, Source, Statement, Unknowns};
use crate::manifold::Variables;
use crate::text::error::Result;
use crate::text::format::quote;
use crate::text::syntax::{Entry, Node, Value};

pub(crate) fn compile(file: &File, variables: &Variables, scope: &Scope) -> Result<Compiled> {
    let named = variables.list.iter().filter(|_| variables.are_named);
    let mut taken: BTreeSet<String> = named.map(|variable| variable.name.clone()).collect();
    let definitions: Vec<_> = file
        .definitions
        .iter()
        .map(|entry| definition(entry, scope, &mut taken))
        .collect::<Result<_>>()?;
    let constraints: Vec<_> = file
        .constraints
        .iter()
        .map(|node| constraint(node, scope))
        .collect::<Result<_>>()?;
    let statement = Statement {
        cost: file
            .cost
            .map_or(Ok("0"), |cost| formula_text(cost, "the cost", scope))?,
        maximize: file.maximize,
        constraints: &constraints,
        definitions: &definitions,
    };
    formula::compile(Unknowns::Variables(variables), scope, statement).map_err(|error| {
        let node = match error.source {
            Source::Constraint(i) => &file.constraints[i],
            Source::Definition(i) => &file.definitions[i].node,
            _ => file.cost.unwrap_or(file.variables[0].manifold),
        };
        // Both "4 × 1" and "3 ×" or "× 3" in the message show a sphere(3) that was meant to have three entries.
        let is_misfit = |(n, _): &(usize, String)| {
            let has = |size: String| error.message.contains(&size);
            has(format!(" {} × 1 ", n + 1)) != has(format!(" 1 × {} ", n + 1))
                && (has(format!(" {n} × ")) || has(format!(" × {n} ")))
        };
        let misfit = variables
            .list
            .iter()
            .filter_map(|variable| other_count(variable.kind))
            .find(is_misfit);
        let hint = misfit.map_or(String::new(), |(_, advice)| {
            format!(" (Note that {advice}.)")
        });
        node.error_within(&error.span, error.message + &hint)
    })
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
    match entry.node.value {
        Value::List(_) => Ok((name, entry.node.raw)),
        _ => Ok((name, formula_text(&entry.node, "a definition", scope)?)),
    }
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
