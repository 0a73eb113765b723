//! From the text of a cost and its constraints to a problem.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::array::Array;
use super::check::Checker;
use super::error::{FormulaError, Result, Source};
use super::graph::Op;
use super::problem::FormulaProblem;
use super::scope::Scope;
use super::shape::Shape;
use super::syntax::{check_length, comparison_mathml, expression_mathml};
use super::tape::Tape;
use crate::limits::{CONSTRAINTS, POINT_ENTRIES};

pub(crate) struct Compiled {
    pub problem: FormulaProblem,
    /// A whole `<math>` element.
    pub cost_mathml: String,
    pub constraints: Vec<Constraint>,
    /// Sentences on how the text was understood.
    pub notes: Vec<String>,
    /// The work that went into constants, the scope's included, in the units of [`FormulaProblem::work`].
    pub setup: usize,
}

/// One constraint as the user wrote it, which may stand for many.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Constraint {
    /// A whole `<math>` element, in which the user's text is escaped.
    pub mathml: String,
    /// The constraint as it was understood, in plain notation.
    pub text: String,
    /// Its inequalities among all of the problem's.
    pub g: Range<usize>,
    /// Its equalities among all of the problem's.
    pub h: Range<usize>,
}

/// The problem in a point with these rows and columns. If `maximize`, it minimises −`cost`.
pub(crate) fn compile(
    (rows, cols): (usize, usize),
    scope: &Scope,
    cost: &str,
    maximize: bool,
    constraints: &[&str],
) -> Result<Compiled> {
    let shape = Shape::new(rows, cols);
    let refuse = |source, text: &str, message: String| {
        Err(FormulaError::new(&(0..text.len()), message).within(source))
    };
    if !(1.0..=POINT_ENTRIES as f64).contains(&shape.size()) {
        return refuse(
            Source::Cost,
            cost,
            format!("the point is {shape}, but it must have from 1 to {POINT_ENTRIES} entries"),
        );
    }
    let mut length = check_length(0, cost).map_err(|error| error.within(Source::Cost))?;
    for (index, text) in constraints.iter().enumerate() {
        length =
            check_length(length, text).map_err(|error| error.within(Source::Constraint(index)))?;
    }
    let mut checker = Checker::new(scope, Some(shape));
    checker.builder.graph.place = (Source::Cost, 0..cost.len());
    let point = checker.builder.graph.add(Op::Point, &[], shape);

    let (expr, value) = checker.expression(cost, Source::Cost)?;
    let cost_shape = checker.builder.graph[value].shape;
    if !cost_shape.is_scalar() {
        let hint = "Reduce it with `sum`, `dot`, `norm` or `trace`";
        return refuse(
            Source::Cost,
            cost,
            format!("the cost must be a number (a scalar), but this is {cost_shape}. {hint}"),
        );
    }
    let minimised = checker
        .builder
        .graph
        .scaled(if maximize { -1.0 } else { 1.0 }, value);

    // Inequalities first, then equalities.
    let (mut nodes, mut counts, mut described) = ([Vec::new(), Vec::new()], [0, 0], Vec::new());
    let mut constant = None;
    for (index, text) in constraints.iter().enumerate() {
        let (comparison, relations) = checker.comparison(text, Source::Constraint(index))?;
        if relations
            .iter()
            .all(|&(_, id)| checker.builder.graph[id].is_constant)
        {
            constant.get_or_insert(index + 1);
        }
        let [g, h] = counts;
        for (is_equality, id) in relations {
            let shape = checker.builder.graph[id].shape;
            if (counts[0] + counts[1]) as f64 + shape.size() > CONSTRAINTS as f64 {
                let message = format!(
                    "too many constraints: this is {shape} with one for each entry, and the limit is {CONSTRAINTS} in all"
                );
                return refuse(Source::Constraint(index), text, message);
            }
            nodes[usize::from(is_equality)].push(id);
            counts[usize::from(is_equality)] += shape.len();
        }
        described.push(Constraint {
            mathml: comparison_mathml(&comparison),
            text: comparison.to_string(),
            g: g..counts[0],
            h: h..counts[1],
        });
    }
    if let Some(number) = constant {
        checker.note(format!(
            "Constraint {number} does not depend on the point, so it holds everywhere or nowhere."
        ));
    }

    let (tape, workspace) = Tape::new(
        &mut checker.builder.graph,
        point,
        minimised,
        &nodes[0],
        &nodes[1],
    )?;
    let problem = FormulaProblem::new(tape, workspace, counts);
    Ok(Compiled {
        problem,
        cost_mathml: expression_mathml(&expr),
        constraints: described,
        notes: checker.notes,
        setup: checker.builder.graph.budget.work as usize,
    })
}

impl Scope {
    /// The value of a formula without p.
    pub fn evaluate(&self, text: &str) -> Result<Array> {
        self.read.set(check_length(self.read.get(), text)?);
        let mut checker = Checker::new(self, None);
        let (_, id) = checker.expression(text, Source::Data)?;
        let array = checker.builder.graph.fold(&[id])?.remove(0);
        self.budget.set(checker.builder.graph.budget);
        Ok(array.settled())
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
        compile((100, 1), &scope, cost, false, constraints).unwrap()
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
    fn a_doubtful_reading_is_noted_once() {
        assert!(
            compiled("norm(p)", &["x <= 1", "y =< 1", "z ≥ 0"])
                .notes
                .is_empty()
        );
        for (cost, constraints, words) in [
            ("x", &["x < 1", "y > 0"][..], "`<=`"),
            ("sum(x.^2) + sum(x)", &[], "whole point is `p`"),
            ("x", &["x = 1", "1 <= 2"], "Constraint 2"),
        ] {
            let notes = compiled(cost, constraints).notes;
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
