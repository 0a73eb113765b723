//! Further formulas of a problem's variables, of which only the values are wanted.

use super::reading::Reading;
use super::{Statement, Unknowns};
use crate::formula::error::{Place, Result, Source};
use crate::formula::problem::FormulaProblem;
use crate::formula::scope::Scope;
use crate::formula::syntax::check_length;
use crate::formula::tape::{Roots, Tape};
use riemann_core::format::quote;

/// What a formula gives. A list has a column for each item.
#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub rows: usize,
    pub columns: usize,
    /// If it is a list, the rows and the columns of an item.
    pub item: Option<(usize, usize)>,
    pub is_constant: bool,
}

/// Compiles `texts` with the names of the problem `statement`, as a problem whose equalities are
/// their entries, of which there may be `most`. An error has the place of a text among the constraints.
pub(crate) fn compile_values(
    unknowns: Unknowns,
    scope: &Scope,
    statement: Statement,
    point_name: &str,
    texts: &[&str],
    most: usize,
) -> Result<(FormulaProblem, Vec<Output>)> {
    let survey = statement.survey(scope);
    let mut reading = Reading::new(unknowns, scope, survey.origin, point_name);
    reading.read(Statement {
        cost: "0",
        constraints: &[],
        ..statement
    })?;
    let statement = Statement {
        constraints: texts,
        ..statement
    };
    let (mut ids, mut outputs, mut length, mut numbers) = (Vec::new(), Vec::new(), 0, 0.0);
    for (index, text) in texts.iter().enumerate() {
        let source = Source::Constraint(index);
        length = check_length(length, text).map_err(|error| error.within(source))?;
        let (_, value) = reading.checker.expression(text, source)?;
        numbers += value.shape.size();
        if numbers > most as f64 {
            let message = format!(
                "with {} the picture passes its limit of {most} numbers",
                quote(text)
            );
            return statement.refuse(source, message);
        }
        ids.push(value.id);
        outputs.push(Output {
            rows: value.shape.rows,
            columns: value.shape.cols,
            item: value.item.map(|item| (item.rows, item.cols)),
            is_constant: reading.checker.builder.graph[value.id].is_constant,
        });
    }
    let roots = Roots {
        variables: &reading.variables,
        cost: reading.cost,
        g: &[],
        h: &ids,
        kinks: &[],
    };
    let tape = Tape::new(
        &mut reading.checker.builder.graph,
        roots,
        &|place: &Place| statement.quote(place),
    )?;
    Ok((FormulaProblem::new(tape), outputs))
}
