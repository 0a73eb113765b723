//! What the formulas call the point of a `manifold`: `p`, `x`, or a name of their own.

use super::reading::{NO_NUMBER, Reading};
use super::{Statement, Unknowns};
use crate::formula::check::{Treatment, entry_number, is_identity, spelled};
use crate::formula::error::{FormulaError, Result, nearest};
use crate::formula::function::Function;
use crate::formula::scope::Scope;
use crate::formula::syntax::other_spelling;
use riemann_core::format::quote;
use riemann_core::gather::Gather;

const FIRST_ENTRY: &str =
    "`x` is only the first entry here, though it is used like an array. The whole point is `p`.";
const WHOLE_POINT: &str =
    "`x` is used as an array, so it is read as the whole point everywhere, not as the first entry";

/// The most unknown names that are considered for the point.
const MOST_UNKNOWN: usize = 8;

/// Reads the formulas with the name for the point that they show.
pub(super) fn read<'a>(
    unknowns: Unknowns,
    scope: &'a Scope,
    statement: Statement<'a>,
) -> Result<Reading<'a>> {
    let survey = statement.survey(scope);
    let begin = |name: &str| Reading::new(unknowns, scope, survey.origin, name);
    let read_as = |name: &str, why: &str| {
        let mut reading = begin(name);
        reading.checker.builder.note(format!("{why}."));
        match reading.read(statement) {
            Ok(()) => Ok(reading),
            Err(error) => Err(FormulaError {
                message: format!("{}. {why}", error.message.trim_end_matches('.'))
                    .replace("?.", "?"),
                ..error
            }),
        }
    };
    let defined: std::collections::BTreeSet<&str> = statement
        .definitions
        .iter()
        .map(|(name, _)| name.as_str())
        .gather();
    let is_free = |name: &&String| {
        spelled(name, |name| {
            scope.get(name).map(drop).or(defined.get(name).map(drop))
        })
        .is_none()
            && *name != "pi"
    };
    let (of_point, mut unknown): (Vec<&String>, Vec<&String>) = survey
        .names
        .iter()
        .filter(is_free)
        .filter(|name| *name != "e")
        .partition(|name| *name == "p" || entry_number(name).is_some());
    // `α` and `alpha` are one name.
    unknown.retain(|name| {
        name.is_ascii() || other_spelling(name).is_none_or(|other| !survey.names.contains(other))
    });

    let mut plain = begin("p");
    if matches!(unknowns, Unknowns::Variables(variables) if variables.are_named) {
        return plain.read(statement).map(|()| plain);
    }
    // `Ax` is more likely a product than the point.
    let may_be_point = |name: &str| {
        plain.checker.names.split(name).is_none()
            && Function::all().all(|function| function.name != name)
    };
    if let ([], [name]) = (of_point.as_slice(), unknown.as_slice())
        && may_be_point(name)
    {
        return match read_as(
            name,
            &format!(
                "{} is the only unknown name, so it is read as the point",
                quote(name)
            ),
        ) {
            Err(error) if error.message.starts_with(NO_NUMBER) || is_identity(name) => {
                plain.read(statement).and(Err(error))
            }
            reading => reading,
        };
    }
    if of_point.is_empty() && unknown.len() > 1 {
        // The error belongs to the name that is not the point: an identity matrix, or a slip for data.
        let mut candidates: Vec<&String> = unknown.iter().copied().take(MOST_UNKNOWN).collect();
        candidates.retain(|name| {
            may_be_point(name) && !is_identity(name) && nearest(name, &mut scope.names()).is_none()
        });
        let Err(mut error) = plain.read(statement) else {
            return Ok(plain);
        };
        let blamed = statement.text(error.source).get(error.span.clone());
        match candidates.as_slice() {
            _ if !candidates.iter().any(|name| blamed == Some(name)) => {}
            [name] => return read_as(name, &format!("{} is read as the point", quote(name))),
            names => {
                let names: Vec<String> = names.iter().map(|name| quote(name)).collect();
                error.message = format!(
                    "unknown names {}. One of them can be the point; define the others under [data], or name several unknowns under [variables]",
                    names.join(", ")
                );
            }
        }
        return Err(error);
    }
    let has_x_alone = of_point == ["x"];
    if has_x_alone && !plain.checker.names.has("x") {
        return read_as("x", "`x` is read as the whole point");
    }
    let result = plain.read(statement);
    let treatment = if survey.indexes_x {
        Treatment::Array
    } else {
        plain.checker.treats_x
    };
    let is_past_a_limit = result
        .as_ref()
        .is_err_and(|error| error.message.contains("the limit"));
    let is_a_number = plain.checker.builder.graph[plain.variables[0]]
        .shape
        .is_scalar();
    if has_x_alone
        && (treatment > Treatment::Number || result.is_err())
        && !is_past_a_limit
        && !(is_a_number && result.is_ok())
    {
        let whole = read_as("x", WHOLE_POINT);
        if whole.is_ok() || treatment == Treatment::Array {
            return whole;
        }
    }
    if treatment == Treatment::Array && !is_a_number
        || (has_x_alone && treatment == Treatment::Either)
    {
        plain.checker.builder.note(FIRST_ENTRY.into());
    }
    result.map(|()| plain)
}
