//! Adding nodes for pieces of a formula's text, with errors that quote those pieces.

use std::ops::Range;
use std::rc::Rc;

use super::fold::NOT_FINITE;
use super::{Graph, Id};
use crate::formula::array::Array;
use crate::formula::error::{FormulaError, Result, fail, varies};
use crate::formula::shape::Shape;
use crate::limits::{FORMULA_OPERATIONS, NOTES};
use riemann_core::format::quote;
use riemann_core::internal::Kind;
use riemann_core::kernel::all_finite;

/// A part of the formula that has been checked.
#[derive(Clone)]
pub(in crate::formula) struct Value {
    pub id: Id,
    pub shape: Shape,
    pub span: Range<usize>,
    /// If it is a list, the shape of an item. The node then has a column for each item.
    pub item: Option<Shape>,
    /// The manifold on which it lies, if it is a variable or a part of one that is itself a point
    /// of a manifold. For a list it is the manifold of each item.
    pub home: Option<Rc<Kind>>,
}

impl Value {
    /// A plain array.
    pub fn new(graph: &Graph, id: Id, span: &Range<usize>) -> Self {
        Self {
            id,
            shape: graph[id].shape,
            span: span.clone(),
            item: None,
            home: None,
        }
    }
}

pub(in crate::formula) struct Builder<'a> {
    pub graph: Graph,
    /// The formula to which the spans refer.
    pub text: &'a str,
    /// What the reader should know about how the text was understood.
    pub notes: Vec<String>,
    /// Pairs of a matrix that must be symmetric and its transpose, with the error if it is not.
    pub symmetric: Vec<([Id; 2], FormulaError)>,
}

impl Builder<'_> {
    pub fn note(&mut self, note: String) {
        if self.notes.len() < NOTES && !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn quote(&self, span: &Range<usize>) -> String {
        quote(&self.text[span.clone()])
    }

    /// Describes a value for a message, as in "`A*p` is a 3 × 1 column".
    pub fn describe(&self, value: &Value) -> String {
        let text = self.quote(&value.span);
        match value.item {
            Some(item) => format!("{text} is a list of {}, each {item}", value.shape.cols),
            None => format!("{text} is {}", value.shape),
        }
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
            Some(value) if !value.is_finite() && !self.graph.is_in_branch => {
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
            _ => Ok(Value::new(&self.graph, id, span)),
        }
    }

    /// Requires a number that does not depend on the variables.
    fn require_number(&self, value: &Value, role: &str) -> Result<()> {
        if !value.shape.is_scalar() || value.item.is_some() {
            return fail(
                &value.span,
                format!("{role} must be a number, but {}", self.describe(value)),
            );
        }
        self.require_data(value, role)
    }

    pub fn require_data(&self, value: &Value, role: &str) -> Result<()> {
        if self.graph[value.id].is_constant {
            Ok(())
        } else {
            fail(
                &value.span,
                format!("{role} cannot depend on the variables"),
            )
        }
    }

    /// The value of a constant number that the structure of the formula depends on.
    pub fn constant(&mut self, value: &Value, role: &str) -> Result<f64> {
        self.require_number(value, role)?;
        match self.graph[value.id].turns {
            Some(_) => varies(&value.span),
            None => match self.graph.evaluate(value.id)? {
                number if number.is_nan() => fail(&value.span, NOT_FINITE),
                number => Ok(number),
            },
        }
    }

    /// A constant number in each turn of the present loop, or a single one for all turns.
    pub fn in_each_turn(&mut self, value: &Value, role: &str) -> Result<Array> {
        self.require_number(value, role)?;
        self.entries(value)
    }

    /// The entries of a constant. If it differs between the turns of a loop, there is a row for each.
    pub fn entries(&mut self, value: &Value) -> Result<Array> {
        let id = self.stacked(value.id);
        let array = match self.graph.literal(id) {
            Some(number) => Array::scalar(number),
            None => {
                self.graph.place.1 = value.span.clone();
                self.graph.reserve(self.graph[id].dense_bytes(), 0.0)?;
                let array = self.graph.fold(&[id])?.remove(0).densified();
                self.graph.budget.bytes -= self.graph[id].dense_bytes();
                array
            }
        };
        // A size, an index or a loop must be finite even in a branch that is not taken.
        match all_finite(array.stored()) {
            true => Ok(array),
            false => fail(&value.span, NOT_FINITE),
        }
    }

    /// The vectorised node, with a row for each turn, if `id` differs between the turns of a loop.
    /// Otherwise it is `id` itself.
    pub fn stacked(&mut self, id: Id) -> Id {
        self.graph[id]
            .turns
            .map_or(id, |turns| self.graph.vectorised(id, turns))
    }

    /// A constant whole number.
    pub fn whole(&mut self, value: &Value, role: &str) -> Result<f64> {
        let number = self.constant(value, role)?;
        as_whole(number).map_or_else(
            || {
                fail(
                    &value.span,
                    format!("{role} must be a whole number, but this is {number}"),
                )
            },
            Ok,
        )
    }
}

/// The nearest integer, if `number` differs from it only by rounding error, as `0.1*30` does.
pub(in crate::formula) fn as_whole(number: f64) -> Option<f64> {
    let whole = number.round();
    ((number - whole).abs() <= 1e-12 * number.abs().min(1e9)).then_some(whole)
}
