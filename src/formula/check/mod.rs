//! From a syntax tree to the graph, checking names and shapes on the way.
//!
//! A notation whose meaning depends on shapes, such as `·` or `**`, is replaced in the tree by
//! the plain one, so that the formula is shown as it was understood.

mod arithmetic;
mod call;
mod index;
mod names;

use std::ops::Range;

use names::{Meaning, Names};

use super::error::{Result, Source, fail};
use super::graph::{Graph, Id, Op};
use super::scope::Scope;
use super::shape::Shape;
use super::syntax::{Comparison, Expr, Form, Relation, parse_comparison, parse_expression};
use crate::limits::FORMULA_OPERATIONS;
use crate::text::format::quote;

pub(super) struct Checker<'a> {
    pub graph: Graph,
    /// What the reader should know about how the text was understood.
    pub notes: Vec<String>,
    names: Names<'a>,
    text: &'a str,
    /// What `end` means in the index being checked.
    end: Option<usize>,
}

/// A part of the formula that has been checked.
#[derive(Clone)]
struct Value {
    id: Id,
    shape: Shape,
    span: Range<usize>,
}

impl<'a> Checker<'a> {
    /// For formulas in a point of this shape, or for data if there is none.
    pub fn new(scope: &'a Scope, point: Option<Shape>) -> Self {
        Checker {
            graph: Graph::new(scope.budget()),
            notes: Vec::new(),
            names: Names { scope, point },
            text: "",
            end: None,
        }
    }

    pub fn expression(&mut self, text: &'a str, source: Source) -> Result<(Expr, Id)> {
        (self.text, self.graph.place.0) = (text, source);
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
        (self.text, self.graph.place.0) = (text, source);
        self.relations().map_err(|error| error.within(source))
    }

    fn relations(&mut self) -> Result<(Comparison, Vec<(bool, Id)>)> {
        let (mut comparison, strict) = parse_comparison(self.text, &|name| self.names.known(name))?;
        if strict {
            self.note(
                "`<` and `>` are read as `<=` and `>=`: a solution may lie on the boundary.".into(),
            );
        }
        let (mut left, mut relations) = (self.expr(&mut comparison.first)?, Vec::new());
        for (relation, side) in &mut comparison.rest {
            let right = self.expr(side)?;
            self.same_shape("compare", &left, &right)?;
            self.graph.place.1 = left.span.start..right.span.end;
            let (a, b) = if *relation == Relation::AtLeast {
                (right.id, left.id)
            } else {
                (left.id, right.id)
            };
            relations.push((*relation == Relation::Equal, self.graph.difference(a, b)));
            left = right;
        }
        Ok((comparison, relations))
    }

    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn quote(&self, span: &Range<usize>) -> String {
        quote(&self.text[span.clone()])
    }

    /// "`A*p` is a 3 × 1 column".
    fn describe(&self, value: &Value) -> String {
        format!("{} is {}", self.quote(&value.span), value.shape)
    }

    fn mismatch<T>(&self, verb: &str, left: &Value, right: &Value, hint: &str) -> Result<T> {
        let message = format!(
            "cannot {verb} these shapes: {}, but {}{hint}",
            self.describe(left),
            self.describe(right)
        );
        fail(&(left.span.start..right.span.end), message)
    }

    /// Requires equal shapes, unless one is a number.
    fn same_shape(&self, verb: &str, left: &Value, right: &Value) -> Result<Shape> {
        let hint = if left.shape == right.shape.transposed() {
            ". Transpose one of them with `'`"
        } else {
            ""
        };
        left.shape
            .combined(right.shape)
            .map_or_else(|| self.mismatch(verb, left, right, hint), Ok)
    }

    /// Builds the node for the text at `span`.
    fn build(&mut self, span: &Range<usize>, build: &dyn Fn(&mut Graph) -> Id) -> Result<Value> {
        self.graph.place.1 = span.clone();
        let id = build(&mut self.graph);
        match self.graph.literal(id) {
            _ if self.graph.size() > FORMULA_OPERATIONS => fail(
                span,
                format!(
                    "the formulas have too many operations: the limit is {FORMULA_OPERATIONS}. Write them with vectors and matrices"
                ),
            ),
            Some(value) if !value.is_finite() => {
                let state = if value.is_nan() {
                    "undefined"
                } else {
                    "infinite"
                };
                fail(
                    span,
                    format!(
                        "{} is {state}, and every number must be finite",
                        self.quote(span)
                    ),
                )
            }
            _ => Ok(Value {
                id,
                shape: self.graph[id].shape,
                span: span.clone(),
            }),
        }
    }

    fn expr(&mut self, expr: &mut Expr) -> Result<Value> {
        let span = &expr.span;
        match &mut expr.form {
            Form::Number(value) => self.build(span, &|graph| graph.number(*value)),
            Form::Name(name) => self.name(name, span),
            Form::Negate(inner) => self.unary(inner, span, |graph, a| graph.scaled(-1.0, a)),
            Form::Transpose(inner) => self.unary(inner, span, Graph::transposed),
            Form::Sum(terms) => self.sum(terms, span),
            Form::Product(factors) => self.product(factors, span),
            Form::Power(base, raise, exponent) => self.power(base, raise, exponent, span),
            Form::Index(base, subscripts) => self.index(base, subscripts, span),
            Form::Call(function, arguments) => self.call(*function, arguments, span),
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
        self.build(span, &|graph| build(graph, inner))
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
            Some(Meaning::Number(value)) => self.build(span, &|graph| graph.number(value)),
            Some(Meaning::Data(array)) => self.build(span, &|graph| graph.data(array)),
            Some(Meaning::Point) => self.build(span, &|graph| graph.add(Op::Point, &[], shape)),
            Some(Meaning::Entry(entry)) => {
                name.retain(|c| c != '_');
                self.build(span, &|graph| {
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
                        self.describe(&entry)
                    ),
                );
            }
            entries[at / shape.cols + at % shape.cols * shape.rows] = entry.id;
        }
        self.build(span, &|graph| graph.list(&entries, shape))
    }

    /// The value of a constant number that the structure of the formula depends on.
    fn constant(&mut self, value: &Value, role: &str) -> Result<f64> {
        if !value.shape.is_scalar() {
            return fail(
                &value.span,
                format!("{role} must be a number, but {}", self.describe(value)),
            );
        }
        if !self.graph[value.id].is_constant {
            return fail(&value.span, format!("{role} cannot depend on p"));
        }
        self.graph.evaluate(value.id)
    }

    /// A constant whole number. Rounding errors, as in `0.1*30`, are forgiven.
    fn whole(&mut self, value: &Value, role: &str) -> Result<f64> {
        let number = self.constant(value, role)?;
        if (number - number.round()).abs() > 1e-12 * number.abs().min(1e9) {
            return fail(
                &value.span,
                format!("{role} must be a whole number, but this is {number}"),
            );
        }
        Ok(number.round())
    }
}
