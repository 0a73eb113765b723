//! One reading of a problem's formulas, with the point under one name.

use std::rc::Rc;

use super::{Constraint, Statement, Unknowns};
use crate::formula::check::{Checker, Relations};
use crate::formula::error::{Result, Source};
use crate::formula::graph::{Id, Op, Value};
use crate::formula::scope::Scope;
use crate::formula::shape::Shape;
use crate::formula::syntax::{Condition, Expr, Form, Origin, condition_mathml};
use crate::limits::CONSTRAINTS;
use riemann_core::internal::Kind;

/// How the error about a cost that is no number begins.
pub(super) const NO_NUMBER: &str = "the cost must be a number";

pub(super) struct Reading<'a> {
    pub checker: Checker<'a>,
    pub point_name: String,
    pub variables: Vec<Id>,
    /// What is minimised.
    pub cost: Id,
    pub relations: Relations,
    pub constraints: Vec<Constraint>,
    pub cost_tree: Expr,
    pub conditions: Vec<Condition>,
    pub definitions: Vec<Expr>,
}

impl<'a> Reading<'a> {
    /// Has only the variables yet. Under the name `p`, the point's entries have their names too.
    pub fn new(unknowns: Unknowns, scope: &'a Scope, origin: Origin, point_name: &str) -> Self {
        let (mut checker, mut variables) = (Checker::new(scope, origin), Vec::new());
        checker.builder.graph.place = (Source::Cost, 0..0);
        let mut add =
            |name: Option<&str>, point: Shape, count: Option<usize>, home: Option<Rc<Kind>>| {
                let graph = &mut checker.builder.graph;
                let (shape, item) = match count {
                    None => (point, None),
                    Some(count) if point.is_scalar() => (Shape::new(count, 1), None),
                    Some(count) => (Shape::new(point.len(), count), Some(point)),
                };
                let id = graph.add(Op::Unknown(variables.len()), &[], shape);
                let factors = home.as_ref().and_then(|kind| kind.factors());
                let whole = factors.map_or(id, |factors| graph.factored(id, factors.sizes()));
                let value = Value {
                    item,
                    home,
                    ..Value::new(graph, whole, &(0..0))
                };
                variables.push(id);
                match name {
                    None if point_name == "p" => checker.names.define_point(value),
                    _ => checker.names.define(name.unwrap_or(point_name), value),
                }
            };
        match unknowns {
            Unknowns::Shape(rows, cols) => add(None, Shape::new(rows, cols), None, None),
            Unknowns::Variables(all) => {
                for variable in &all.list {
                    let ((rows, cols), name) = (
                        variable.kind.shape(),
                        all.are_named.then_some(&*variable.name),
                    );
                    add(
                        name,
                        Shape::new(rows, cols),
                        variable.count,
                        Some(Rc::new(variable.kind)),
                    );
                }
            }
        }
        Self {
            cost: variables[0],
            checker,
            point_name: point_name.into(),
            variables,
            relations: Relations::default(),
            constraints: Vec::new(),
            cost_tree: Expr::new(Form::Number(0.0), 0..0),
            conditions: Vec::new(),
            definitions: Vec::new(),
        }
    }

    pub fn read(&mut self, statement: Statement<'a>) -> Result<()> {
        for (index, (name, text)) in statement.definitions.iter().enumerate() {
            let (expr, value) = self.checker.expression(text, Source::Definition(index))?;
            self.checker.names.define(name, value);
            self.definitions.push(expr);
        }
        let (expr, cost) = self.checker.expression(statement.cost, Source::Cost)?;
        if !cost.shape.is_scalar() {
            let hint = "Reduce it with `sum`, `dot`, `norm` or `trace`";
            let found = cost
                .item
                .map_or(cost.shape.to_string(), |_| "a list".into());
            return statement.refuse(
                Source::Cost,
                format!("{NO_NUMBER} (a scalar), but this is {found}. {hint}"),
            );
        }
        self.cost_tree = expr;
        self.cost = self
            .checker
            .builder
            .graph
            .scaled(if statement.maximize { -1.0 } else { 1.0 }, cost.id);
        (0..statement.constraints.len())
            .try_for_each(|index| self.read_constraint(statement, index))
    }

    fn read_constraint(&mut self, statement: Statement<'a>, index: usize) -> Result<()> {
        let source = Source::Constraint(index);
        let (condition, relations) = self.checker.constraint(statement.text(source), source)?;
        let builder = &mut self.checker.builder;
        let before = self
            .constraints
            .last()
            .map_or([0; 2], |last| [last.g.end, last.h.end]);
        let sizes = relations.each_ref().map(|nodes| {
            nodes
                .iter()
                .map(|&id| builder.graph[id].shape.size())
                .sum::<f64>()
        });
        if (before[0] + before[1]) as f64 + sizes[0] + sizes[1] > CONSTRAINTS as f64 {
            let count = sizes[0] + sizes[1];
            let message = format!(
                "too many constraints: this gives {count}, one for each entry, and the limit is {CONSTRAINTS} in all"
            );
            return statement.refuse(source, message);
        }
        let is_constant = sizes != [0.0; 2]
            && relations
                .iter()
                .flatten()
                .all(|&id| builder.graph[id].is_constant);
        if is_constant
            && !builder
                .notes
                .iter()
                .any(|note| note.starts_with("Constraint "))
        {
            let number = index + 1;
            builder.note(format!("Constraint {number} does not depend on the point, so it holds everywhere or nowhere."));
        }
        let [g, h] = [0, 1].map(|k| before[k]..before[k] + sizes[k] as usize);
        self.relations
            .iter_mut()
            .zip(relations)
            .for_each(|(all, more)| all.extend(more));
        self.constraints.push(Constraint {
            mathml: condition_mathml(&condition),
            text: condition.to_string(),
            g,
            h,
        });
        self.conditions.push(condition);
        Ok(())
    }
}
