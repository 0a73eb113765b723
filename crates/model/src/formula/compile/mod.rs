//! From the text of a cost and its constraints to a problem.

mod naming;
mod numeric;
mod operator;
mod probe;
mod reading;
mod values;

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use self::numeric::{Numeric, Portable};
pub(crate) use self::operator::Operator;
pub(crate) use self::values::{Output, compile_values};

use self::reading::Reading;
use super::array::Array;
use super::check::Checker;
use super::error::{FormulaError, Place, Result, Source};
use super::graph::{Graph, Id, Rewritten, Value};
use super::problem::FormulaProblem;
use super::scope::Scope;
use super::syntax::{
    Epigraph, Survey, check_length, condition_mathml, definition_mathml, expression_mathml,
};
use super::tape::{Roots, Tape};
use crate::limits::{CONSTRAINTS, NOTES, POINT_ENTRIES};
use riemann_core::format::quote;
use riemann_core::internal::Variables;

/// A problem's formulas.
#[derive(Clone, Copy)]
pub(crate) struct Statement<'a> {
    pub cost: &'a str,
    /// If so, the problem minimises −`cost`.
    pub maximize: bool,
    pub constraints: &'a [&'a str],
    /// Names with their formulas, in order.
    pub definitions: &'a [(String, &'a str)],
}

impl<'a> Statement<'a> {
    fn texts(&self) -> impl Iterator<Item = (Source, &'a str)> {
        let definitions = self
            .definitions
            .iter()
            .enumerate()
            .map(|(i, (_, text))| (Source::Definition(i), *text));
        let constraints = self
            .constraints
            .iter()
            .enumerate()
            .map(|(i, text)| (Source::Constraint(i), *text));
        definitions
            .chain([(Source::Cost, self.cost)])
            .chain(constraints)
    }

    fn survey(&self, scope: &Scope) -> Survey {
        let mut survey = Survey::default();
        self.texts()
            .for_each(|(_, text)| survey.add(text, &|name| scope.known(name)));
        survey
    }

    fn text(&self, source: Source) -> &'a str {
        match source {
            Source::Constraint(index) => self.constraints[index],
            Source::Definition(index) => self.definitions[index].1,
            Source::Cost | Source::Data => self.cost,
        }
    }

    fn quote(&self, (source, span): &Place) -> String {
        quote(self.text(*source).get(span.clone()).unwrap_or_default())
    }

    /// An error about the whole of one formula.
    fn refuse<T>(&self, source: Source, message: String) -> Result<T> {
        Err(FormulaError::new(&(0..self.text(source).len()), message).within(source))
    }
}

/// What the formulas are functions of.
#[derive(Clone, Copy)]
pub(crate) enum Unknowns<'a> {
    /// A point with these rows and columns, on a manifold that is not known.
    Shape(usize, usize),
    Variables(&'a Variables),
}

pub(crate) struct Compiled {
    pub problem: FormulaProblem,
    pub shown: Typeset,
    pub constraints: Vec<Constraint>,
    /// The problem without its kinks, if it has any that can be rewritten.
    pub rewritten: Option<(Typeset, Vec<String>)>,
    /// What the formulas call the point of a `manifold`.
    pub point_name: String,
    /// The work that went into constants, the scope's included, in the units of [`FormulaProblem::work`].
    pub setup: usize,
}

/// Whole `<math>` elements, in which the user's text is escaped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Typeset {
    pub cost: String,
    pub definitions: Vec<String>,
}

/// One constraint as the user wrote it, which may stand for many.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Constraint {
    /// Whole `<math>` elements, in which the user's text is escaped.
    pub mathml: String,
    /// The constraint as it was understood, in plain notation.
    pub text: String,
    /// Its inequalities among all of the problem's.
    pub g: Range<usize>,
    /// Its equalities among all of the problem's.
    pub h: Range<usize>,
}

pub(crate) fn compile(unknowns: Unknowns, scope: &Scope, statement: Statement) -> Result<Compiled> {
    if let Unknowns::Shape(rows, cols) = unknowns
        && !(1.0..=POINT_ENTRIES as f64).contains(&(rows as f64 * cols as f64))
    {
        let message = format!(
            "the point is {rows} × {cols}, but it must have from 1 to {POINT_ENTRIES} entries"
        );
        return statement.refuse(Source::Cost, message);
    }
    let mut length = 0;
    for (source, text) in statement.texts() {
        length = check_length(length, text).map_err(|error| error.within(source))?;
    }
    let mut reading = naming::read(unknowns, scope, statement)?;
    probe::check_symmetry(&mut reading.checker.builder, &reading.variables, unknowns)?;
    probe::note_matrix_inequalities(&mut reading.checker, &reading.variables, unknowns);
    let (mut problem, rewritten) = lay_out(&mut reading, statement)?;
    probe::check_bases(&mut problem, unknowns, statement, &reading.constraints)?;

    for place in &rewritten.piecewise {
        let text = statement.quote(place);
        reading.checker.builder.note(format!(
            "The kink of {text} cannot be rewritten exactly where it stands, so it is differentiated piece by piece."
        ));
    }
    let of_data = scope.notes.borrow();
    problem.notes = of_data
        .iter()
        .chain(&reading.checker.builder.notes)
        .take(NOTES)
        .cloned()
        .collect();
    Ok(Compiled {
        problem,
        shown: reading.typeset(statement),
        rewritten: (!rewritten.replaced.is_empty())
            .then(|| reading.typeset_without(&rewritten, statement)),
        setup: reading.checker.builder.graph.budget.work as usize,
        constraints: reading.constraints,
        point_name: reading.point_name,
    })
}

/// The problem as it is written, holding the one without kinks if there is that.
fn lay_out(reading: &mut Reading, statement: Statement) -> Result<(FormulaProblem, Rewritten)> {
    let Reading {
        checker,
        variables,
        cost,
        relations: [g, h],
        ..
    } = reading;
    let graph = &mut checker.builder.graph;
    let rewritten = graph.rewrite_kinks(&[&[*cost], &g[..]].concat(), h, variables.len())?;
    let (more, kinks): (Vec<Id>, Vec<Id>) = rewritten.variables.iter().copied().unzip();
    if rewritten
        .minimised
        .iter()
        .chain(&*h)
        .map(|&id| graph[id].shape.size())
        .sum::<f64>()
        > CONSTRAINTS as f64 + 1.0
    {
        let message = format!(
            "too many constraints: without its kinks the problem passes the limit of {CONSTRAINTS}"
        );
        return Err(graph[kinks[0]].error(message));
    }
    let quote = |place: &Place| statement.quote(place);
    let roots = Roots {
        variables,
        cost: *cost,
        g,
        h,
        kinks: &kinks,
    };
    let mut problem = FormulaProblem::new(Tape::new(graph, roots, &quote)?);
    if !more.is_empty() {
        let roots = Roots {
            variables: &[&variables[..], &more].concat(),
            cost: rewritten.minimised[0],
            g: &rewritten.minimised[1..],
            kinks: &[],
            h,
        };
        problem.without_kinks = Some(Arc::new(FormulaProblem::new(Tape::new(
            graph, roots, &quote,
        )?)));
    }
    Ok((problem, rewritten))
}

impl Reading<'_> {
    fn typeset(&self, statement: Statement) -> Typeset {
        let definitions = statement.definitions.iter().zip(&self.definitions);
        Typeset {
            cost: expression_mathml(&self.cost_tree),
            definitions: definitions
                .map(|((name, _), expr)| definition_mathml(name, expr))
                .collect(),
        }
    }

    /// Replaces the kinks in the trees, unless one of their uses was kept. Also returns all the constraints that there are then.
    fn typeset_without(
        &mut self,
        kinks: &Rewritten,
        statement: Statement,
    ) -> (Typeset, Vec<String>) {
        let is_taken = |name: &str| self.checker.names.has(name);
        let mut epigraph = Epigraph::new(&kinks.replaced, &kinks.kept, &is_taken);
        for (index, expr) in self.definitions.iter_mut().enumerate() {
            epigraph.rewrite(expr, Source::Definition(index), &[]);
        }
        epigraph.rewrite(&mut self.cost_tree, Source::Cost, &[]);
        for (index, condition) in self.conditions.iter_mut().enumerate() {
            for side in condition.comparison.sides() {
                epigraph.rewrite(side, Source::Constraint(index), &condition.clauses);
            }
        }
        let constraints = self
            .conditions
            .iter()
            .chain(&epigraph.bounds)
            .map(condition_mathml)
            .collect();
        (self.typeset(statement), constraints)
    }
}

impl Scope {
    /// The value of a formula without variables.
    pub fn evaluate(&self, text: &str) -> Result<Array> {
        self.evaluate_with(text, |graph, value| {
            let array = graph.fold(&[value.id])?.remove(0);
            Ok(array.settled().of_items(value.item))
        })
    }

    /// What `compute` makes of the graph of such a formula.
    fn evaluate_with<T>(
        &self,
        text: &str,
        compute: impl FnOnce(&mut Graph, &Value) -> Result<T>,
    ) -> Result<T> {
        self.read.set(check_length(self.read.get(), text)?);
        let mut survey = Survey::default();
        survey.add(text, &|name| self.known(name));
        let mut checker = Checker::new(self, survey.origin);
        let (_, value) = checker.expression(text, Source::Data)?;
        let builder = &mut checker.builder;
        probe::check_symmetry(builder, &[], Unknowns::Shape(0, 0))?;
        let computed = compute(&mut builder.graph, &value)?;
        // The tables of its loops are freed with the graph.
        builder.graph.budget.bytes = self.budget.get().bytes;
        self.budget.set(builder.graph.budget);
        builder.notes.drain(..).for_each(|note| self.note(note));
        Ok(computed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compiled(cost: &str, constraints: &[&str]) -> Compiled {
        let mut scope = Scope::new();
        for (name, formula) in [
            ("A", "randn(100, 100, 1)"),
            ("S", "A + A'"),
            ("D", "eye(100) + zeros(100, 100)"),
        ] {
            scope
                .define(name, scope.evaluate(formula).unwrap())
                .unwrap();
        }
        let statement = Statement {
            cost,
            maximize: false,
            constraints,
            definitions: &[],
        };
        compile(Unknowns::Shape(100, 1), &scope, statement).unwrap()
    }

    #[test]
    fn constraints_are_described_as_understood() {
        let described = compiled("x", &["0 ≤ p < 2x_1**2", "2·x = y"]).constraints;
        let parts: Vec<_> = described
            .into_iter()
            .map(|each| (each.text, each.g, each.h))
            .collect();
        assert_eq!(
            parts,
            [
                ("0 <= p <= 2*x1^2".into(), 0..200, 0..0),
                ("2*x = y".into(), 200..200, 0..1)
            ]
        );
    }

    #[test]
    fn a_kink_that_is_both_minimised_and_maximised_is_shown_as_it_is() {
        let bounds = |cost| compiled(cost, &[]).rewritten.unwrap().1.len();
        assert_eq!(
            (bounds("max(abs(x) - 1, y)"), bounds("abs(abs(x) - 1)")),
            (3, 1)
        );
    }

    #[test]
    fn a_doubtful_reading_is_noted_once() {
        assert!(
            compiled("norm(p)", &["x <= 1", "y =< 1", "z ≥ 0"])
                .problem
                .notes
                .is_empty()
        );
        for (cost, constraints, words) in [
            ("x", &["x < 1", "y > 0"][..], "`<=`"),
            ("sum(x.^2) + sum(x)", &[], "the whole point"),
            ("sum(x.^2) + sum(x) + y", &[], "only the first entry"),
            ("x", &["x = 1", "1 <= 2"], "Constraint 2"),
        ] {
            let notes = compiled(cost, constraints).problem.notes.to_vec();
            assert!(
                matches!(notes.as_slice(), [note] if note.contains(words)),
                "{notes:?}"
            );
        }
    }

    #[test]
    fn a_product_is_computed_once_and_only_if_it_depends_on_p() {
        let products =
            |cost, constraints| (compiled(cost, constraints).problem.work() as f64 / 1e4).floor();
        assert_eq!(products("p'*A*p", &[]), 1.0);
        assert_eq!(
            products("p'*S*p", &["S*p <= 1", "sum(sin(1)*p'*S) = 0"]),
            1.0
        );
        assert_eq!(products("p'*A'*A*p", &["A*p = 0"]), 1.0);
        assert_eq!(products("norm(inv(A)*(A + S)*p)", &[]), 1.0);
        assert_eq!(products("sum(A*p)", &[]), 0.0);
        assert_eq!(products("p'*D*p", &[]), 0.0);
    }
}
