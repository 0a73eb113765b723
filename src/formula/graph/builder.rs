//! Adding nodes for pieces of a formula's text, with errors that quote those pieces.

use std::ops::Range;

use super::{Graph, Id};
use crate::formula::error::{Result, fail};
use crate::formula::shape::Shape;
use crate::limits::FORMULA_OPERATIONS;
use crate::text::format::quote;

/// A part of the formula that has been checked.
#[derive(Clone)]
pub(in crate::formula) struct Value {
    pub id: Id,
    pub shape: Shape,
    pub span: Range<usize>,
}

pub(in crate::formula) struct Builder<'a> {
    pub graph: Graph,
    /// The formula to which the spans refer.
    pub text: &'a str,
}

impl Builder<'_> {
    pub fn quote(&self, span: &Range<usize>) -> String {
        quote(&self.text[span.clone()])
    }

    /// "`A*p` is a 3 × 1 column".
    pub fn describe(&self, value: &Value) -> String {
        format!("{} is {}", self.quote(&value.span), value.shape)
    }

    pub fn mismatch<T>(&self, verb: &str, left: &Value, right: &Value, hint: &str) -> Result<T> {
        let message = format!(
            "cannot {verb} these shapes: {}, but {}{hint}",
            self.describe(left),
            self.describe(right)
        );
        fail(&(left.span.start..right.span.end), message)
    }

    /// Requires equal shapes, unless one is a number.
    pub fn same_shape(&self, verb: &str, left: &Value, right: &Value) -> Result<Shape> {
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
    pub fn build(
        &mut self,
        span: &Range<usize>,
        build: &dyn Fn(&mut Graph) -> Id,
    ) -> Result<Value> {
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

    /// The value of a constant number that the structure of the formula depends on.
    pub fn constant(&mut self, value: &Value, role: &str) -> Result<f64> {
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
    pub fn whole(&mut self, value: &Value, role: &str) -> Result<f64> {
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
