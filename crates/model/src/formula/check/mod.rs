//! From a syntax tree to the graph, checking names and shapes on the way.
//!
//! A notation whose meaning depends on shapes, such as `·` or `**`, is replaced in the tree by
//! the plain one, so that the formula is shown as it was understood.

mod arithmetic;
mod call;
mod index;
mod loops;
mod names;
mod pasted;
mod test;
mod turns;

use std::ops::Range;

use self::names::Meaning;
pub(super) use self::names::{Names, entry_number, is_identity, spelled};
pub(super) use self::pasted::{MatrixInequality, Treatment};
use super::error::{COMPLEX, Result, Source, fail};
use super::graph::{Builder, Graph, Id, Value};
use super::scope::Scope;
use super::shape::Shape;
use super::syntax::{
    Comparison, Condition, Expr, Form, Origin, Relation, parse_condition, parse_expression,
};
use riemann_core::format::quote;

/// The g and the h of a constraint, in this order.
pub(super) type Relations = [Vec<Id>; 2];

pub(super) struct Checker<'a> {
    pub builder: Builder<'a>,
    pub names: Names<'a>,
    /// How far the text has treated `x`, the first entry, as an array.
    pub treats_x: Treatment,
    pub matrix_inequalities: Vec<MatrixInequality>,
    /// Where the present text names that entry, in order.
    x_at: Vec<usize>,
    origin: Origin,
    /// What `end` means in the index being checked.
    end: Option<usize>,
    /// How many turns the loops around have together, if they are vectorised.
    turns: Option<usize>,
}

impl<'a> Checker<'a> {
    /// For formulas of the data alone, until variables are added to its names.
    pub fn new(scope: &'a Scope, origin: Origin) -> Self {
        Checker {
            builder: Builder {
                graph: Graph::new(scope.budget.get()),
                text: "",
                notes: Vec::new(),
                symmetric: Vec::new(),
            },
            names: Names::new(scope),
            treats_x: Treatment::Number,
            matrix_inequalities: Vec::new(),
            x_at: Vec::new(),
            origin,
            end: None,
            turns: None,
        }
    }

    /// Turns to another formula, and places the errors of `check` in it.
    fn within<T>(
        &mut self,
        text: &'a str,
        source: Source,
        check: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        (self.builder.text, self.builder.graph.place.0, self.x_at) = (text, source, Vec::new());
        check(self).map_err(|error| {
            if error.source == Source::Data {
                error.within(source)
            } else {
                error
            }
        })
    }

    /// A formula whose value is an array or a list.
    pub fn expression(&mut self, text: &'a str, source: Source) -> Result<(Expr, Value)> {
        self.within(text, source, |this| {
            let (mut expr, notes) = parse_expression(text, &|name| this.names.known(name))?;
            notes.into_iter().for_each(|note| this.builder.note(note));
            let value = this.array_or_list(&mut expr)?;
            Ok((expr, value))
        })
    }

    pub fn constraint(&mut self, text: &'a str, source: Source) -> Result<(Condition, Relations)> {
        self.within(text, source, |this| {
            let (mut condition, notes) = parse_condition(text, &|name| this.names.known(name))?;
            notes.into_iter().for_each(|note| this.builder.note(note));
            let relations = match condition.clauses.as_slice() {
                [] => this.relations(&mut condition.comparison)?,
                _ => this.looped_relations(&mut condition)?,
            };
            Ok((condition, relations))
        })
    }

    fn relations(&mut self, comparison: &mut Comparison) -> Result<Relations> {
        let (mut left, mut relations) = (self.expr(&mut comparison.first)?, Relations::default());
        for (relation, side) in &mut comparison.rest {
            let right = self.expr(side)?;
            self.watch_x(&left, &right, Treatment::Array);
            self.builder.same_shape("compare", &left, &right)?;
            self.builder.graph.place.1 = left.span.start..right.span.end;
            let (a, b) = if *relation == Relation::AtLeast {
                (right.id, left.id)
            } else {
                (left.id, right.id)
            };
            let difference = self.builder.graph.difference(a, b);
            if *relation != Relation::Equal {
                self.watch_inequality(&left, &right, difference);
            }
            relations[usize::from(*relation == Relation::Equal)].push(difference);
            left = right;
        }
        Ok(relations)
    }

    fn expr(&mut self, expr: &mut Expr) -> Result<Value> {
        let value = self.array_or_list(expr)?;
        if value.item.is_some() {
            self.refuse_list(&value)
        } else {
            Ok(value)
        }
    }

    fn refuse_list(&self, list: &Value) -> Result<Value> {
        let hint = "Pick an item with `[i]`, as in `sum(… for i in 1:n)`, or put them side by side with `hcat`";
        fail(
            &list.span,
            format!("{}. {hint}", self.builder.describe(list)),
        )
    }

    fn array_or_list(&mut self, expr: &mut Expr) -> Result<Value> {
        let span = &expr.span;
        match &mut expr.form {
            Form::Number(value) => self.builder.build(span, &|graph| graph.number(*value)),
            Form::Name(name) => self.name(name, span),
            Form::Negate(inner) => self.negate(inner, span),
            Form::Transpose(inner) => self.transpose(inner, span),
            Form::Sum(terms) => self.sum(terms, span),
            Form::Product(factors) => self.product(factors, span),
            Form::Power(base, raise, exponent) => self.power(base, raise, exponent, span),
            Form::Index(base, subscripts) => self.index(base, subscripts, span),
            Form::Call(function, arguments) => self.call(function, arguments, span),
            Form::List(rows) => self.list(rows, span),
            Form::Loop(function, term, clauses) => self.looped(*function, term, clauses, span),
            Form::Compare(comparison) => self.compare(comparison, span),
            Form::Not(test) => self.not(test, span),
            Form::Connect(connective, tests) => self.connect(*connective, tests, span),
        }
    }

    fn negate(&mut self, inner: &mut Expr, span: &Range<usize>) -> Result<Value> {
        let inner = self.expr(inner)?.id;
        self.builder.build(span, &|graph| graph.scaled(-1.0, inner))
    }

    fn transpose(&mut self, inner: &mut Expr, span: &Range<usize>) -> Result<Value> {
        let inner = self.expr(inner)?;
        self.treat(&inner, Treatment::Array);
        self.builder
            .build(span, &|graph| graph.transposed(inner.id))
    }

    #[inline(never)]
    fn name(&mut self, name: &mut String, span: &Range<usize>) -> Result<Value> {
        let end = self
            .end
            .filter(|_| name == "end")
            .map(|end| Meaning::Number(end as f64));
        let follows_digit = self.builder.text[..span.start].ends_with(|c: char| c.is_ascii_digit());
        match end.or_else(|| self.names.lookup(name)) {
            None if follows_digit && matches!(name.as_str(), "i" | "j") => fail(
                span,
                format!("unknown name `{name}`: no loop has it. {COMPLEX}"),
            ),
            None => fail(span, self.names.unknown(name)),
            Some(Meaning::Both) => fail(
                span,
                format!(
                    "{} is both data and an entry of p. Give the data another name",
                    quote(name)
                ),
            ),
            Some(Meaning::Number(value)) => self.builder.build(span, &|graph| graph.number(value)),
            Some(Meaning::Data(array)) => {
                let value = self.builder.build(span, &|graph| graph.data(array))?;
                Ok(Value {
                    item: array.item,
                    ..value
                })
            }
            Some(Meaning::Turns(values)) => self.builder.build(span, &|graph| {
                let values = graph.data(values);
                graph.turn(values, Shape::SCALAR)
            }),
            Some(Meaning::Own(value)) => Ok(Value {
                span: span.clone(),
                ..value.clone()
            }),
            Some(Meaning::Entry(point, entry)) => {
                name.retain(|c| c != '_');
                self.x_at
                    .extend((name == "x" && !point.shape.is_scalar()).then_some(span.start));
                let rows = point.shape.rows;
                let value = self.builder.build(span, &|graph| {
                    graph.block(point.id, entry % rows, entry / rows, Shape::SCALAR)
                })?;
                // In one dimension, the entry is the point.
                Ok(Value {
                    home: point.home.clone().filter(|_| point.shape.is_scalar()),
                    ..value
                })
            }
        }
    }

    fn list(&mut self, rows: &mut [Vec<Expr>], span: &Range<usize>) -> Result<Value> {
        let shape = Shape::new(rows.len(), rows[0].len());
        let mut entries = vec![0; shape.len()];
        for (at, entry) in rows.iter_mut().flatten().enumerate() {
            let entry = self.expr(entry)?;
            if !entry.shape.is_scalar() {
                return fail(
                    &entry.span,
                    format!(
                        "an entry of a list must be a number, but {}. `hcat` and `vcat` join arrays",
                        self.builder.describe(&entry)
                    ),
                );
            }
            entries[at / shape.cols + at % shape.cols * shape.rows] = entry.id;
        }
        self.builder
            .build(span, &|graph| graph.join(&entries, shape))
    }
}
