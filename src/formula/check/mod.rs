//! From a syntax tree to the graph, checking names and shapes on the way.
//!
//! A notation whose meaning depends on shapes, such as `·` or `**`, is replaced in the tree by
//! the plain one, so that the formula is shown as it was understood.

mod arithmetic;
mod call;
mod index;
mod names;

use std::ops::Range;

use self::names::{Meaning, Names};
use super::error::{Result, Source, fail};
use super::graph::{Builder, Graph, Id, Op, Value};
use super::scope::Scope;
use super::shape::Shape;
use super::syntax::{Comparison, Expr, Form, Relation, parse_comparison, parse_expression};
use crate::text::format::quote;

pub(super) struct Checker<'a> {
    pub builder: Builder<'a>,
    /// What the reader should know about how the text was understood.
    pub notes: Vec<String>,
    names: Names<'a>,
    /// What `end` means in the index being checked.
    end: Option<usize>,
}

impl<'a> Checker<'a> {
    /// For formulas in a point of this shape, or for data if there is none.
    pub fn new(scope: &'a Scope, point: Option<Shape>) -> Self {
        Checker {
            builder: Builder {
                graph: Graph::new(scope.budget.get()),
                text: "",
            },
            notes: Vec::new(),
            names: Names { scope, point },
            end: None,
        }
    }

    pub fn expression(&mut self, text: &'a str, source: Source) -> Result<(Expr, Id)> {
        (self.builder.text, self.builder.graph.place.0) = (text, source);
        let checked =
            parse_expression(text, &|name| self.names.known(name)).and_then(|mut expr| {
                let id = self.expr(&mut expr)?.id;
                Ok((expr, id))
            });
        checked.map_err(|error| error.within(source))
    }

    /// A constraint, and for each of its relations whether it is an equality and the g or h that it gives.
    pub fn comparison(
        &mut self,
        text: &'a str,
        source: Source,
    ) -> Result<(Comparison, Vec<(bool, Id)>)> {
        (self.builder.text, self.builder.graph.place.0) = (text, source);
        self.relations().map_err(|error| error.within(source))
    }

    fn relations(&mut self) -> Result<(Comparison, Vec<(bool, Id)>)> {
        let (mut comparison, strict) =
            parse_comparison(self.builder.text, &|name| self.names.known(name))?;
        if strict {
            self.note(
                "`<` and `>` are read as `<=` and `>=`: a solution may lie on the boundary.".into(),
            );
        }
        let (mut left, mut relations) = (self.expr(&mut comparison.first)?, Vec::new());
        for (relation, side) in &mut comparison.rest {
            let right = self.expr(side)?;
            self.builder.same_shape("compare", &left, &right)?;
            self.builder.graph.place.1 = left.span.start..right.span.end;
            let (a, b) = if *relation == Relation::AtLeast {
                (right.id, left.id)
            } else {
                (left.id, right.id)
            };
            relations.push((
                *relation == Relation::Equal,
                self.builder.graph.difference(a, b),
            ));
            left = right;
        }
        Ok((comparison, relations))
    }

    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn expr(&mut self, expr: &mut Expr) -> Result<Value> {
        let span = &expr.span;
        match &mut expr.form {
            Form::Number(value) => self.builder.build(span, &|graph| graph.number(*value)),
            Form::Name(name) => self.name(name, span),
            Form::Negate(inner) => self.unary(inner, span, |graph, a| graph.scaled(-1.0, a)),
            Form::Transpose(inner) => self.unary(inner, span, Graph::transposed),
            Form::Sum(terms) => self.sum(terms, span),
            Form::Product(factors) => self.product(factors, span),
            Form::Power(base, raise, exponent) => self.power(base, raise, exponent, span),
            Form::Index(base, subscripts) => self.index(base, subscripts, span),
            Form::Call(function, arguments) => self.call(function, arguments, span),
            Form::List(rows) => self.list(rows, span),
        }
    }

    fn unary(
        &mut self,
        inner: &mut Expr,
        span: &Range<usize>,
        build: fn(&mut Graph, Id) -> Id,
    ) -> Result<Value> {
        let inner = self.expr(inner)?.id;
        self.builder.build(span, &|graph| build(graph, inner))
    }

    fn name(&mut self, name: &mut String, span: &Range<usize>) -> Result<Value> {
        let shape = self.names.point.unwrap_or(Shape::SCALAR);
        let end = self
            .end
            .filter(|_| name == "end")
            .map(|end| Meaning::Number(end as f64));
        match end.or_else(|| self.names.lookup(name)) {
            None => fail(span, self.names.unknown(name)),
            Some(Meaning::Both) => fail(
                span,
                format!(
                    "{} is both data and an entry of p. Give the data another name",
                    quote(name)
                ),
            ),
            Some(Meaning::Number(value)) => self.builder.build(span, &|graph| graph.number(value)),
            Some(Meaning::Data(array)) => self.builder.build(span, &|graph| graph.data(array)),
            Some(Meaning::Point) => self
                .builder
                .build(span, &|graph| graph.add(Op::Point, &[], shape)),
            Some(Meaning::Entry(entry)) => {
                name.retain(|c| c != '_');
                self.builder.build(span, &|graph| {
                    let point = graph.add(Op::Point, &[], shape);
                    graph.block(point, entry % shape.rows, entry / shape.rows, Shape::SCALAR)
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
                        "an entry of a list must be a number, but {}",
                        self.builder.describe(&entry)
                    ),
                );
            }
            entries[at / shape.cols + at % shape.cols * shape.rows] = entry.id;
        }
        self.builder
            .build(span, &|graph| graph.list(&entries, shape))
    }
}
