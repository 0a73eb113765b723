//! Checking entries and ranges of an array.

use std::ops::Range;

use super::Checker;
use super::names::Meaning;
use crate::formula::error::{Result, fail};
use crate::formula::graph::Value;
use crate::formula::shape::Shape;
use crate::formula::syntax::{Expr, Form, Subscript};

impl Checker<'_> {
    pub(super) fn index(
        &mut self,
        base: &mut Expr,
        subscripts: &mut [Subscript],
        span: &Range<usize>,
    ) -> Result<Value> {
        let array = self.expr(base)?;
        let shape = array.shape;
        if let Form::Name(name) = &base.form
            && matches!(self.names.lookup(name), Some(Meaning::Entry(_)))
            && self.names.point != Some(Shape::SCALAR)
        {
            return fail(
                span,
                format!(
                    "`{name}` is a single entry of the point. The whole point is `p`: write `p[i]`"
                ),
            );
        }
        let (rows, cols) = match subscripts {
            [only] if shape.cols == 1 => (self.subscript(only, &array, shape.rows, "entry")?, 0..1),
            [only] if shape.rows == 1 => (0..1, self.subscript(only, &array, shape.cols, "entry")?),
            [row, col] => (
                self.subscript(row, &array, shape.rows, "row")?,
                self.subscript(col, &array, shape.cols, "column")?,
            ),
            _ => {
                let form = if shape.is_vector() {
                    "one index"
                } else {
                    "two indices: `[i, j]` for an entry, `[i, :]` for a row, `[:, j]` for a column"
                };
                return fail(
                    span,
                    format!("{}, so it takes {form}", self.builder.describe(&array)),
                );
            }
        };
        self.builder.build(span, &|graph| {
            graph.block(
                array.id,
                rows.start,
                cols.start,
                Shape::new(rows.len(), cols.len()),
            )
        })
    }

    /// The positions, from 0, that a subscript picks among `count`.
    fn subscript(
        &mut self,
        subscript: &mut Subscript,
        array: &Value,
        count: usize,
        noun: &str,
    ) -> Result<Range<usize>> {
        match subscript {
            Subscript::All => Ok(0..count),
            Subscript::One(index) => self
                .position(index, array, count, noun)
                .map(|at| at..at + 1),
            Subscript::Range(first, last) => {
                let range = self.position(first, array, count, noun)?
                    ..self.position(last, array, count, noun)? + 1;
                if range.is_empty() {
                    fail(
                        &(first.span.start..last.span.end),
                        "this range is empty: it ends before it starts",
                    )
                } else {
                    Ok(range)
                }
            }
        }
    }

    fn position(
        &mut self,
        index: &mut Expr,
        array: &Value,
        count: usize,
        noun: &str,
    ) -> Result<usize> {
        let outer = self.end.replace(count);
        let index = self.expr(index)?;
        self.end = outer;
        let position = self.builder.whole(&index, "an index")?;
        if position < 1.0 {
            let hint = if position == 0.0 {
                "the first has index 1"
            } else {
                "the last has index `end`"
            };
            return fail(
                &index.span,
                format!(
                    "there is no {noun} {}: entries count from 1, and {hint}",
                    position + 0.0
                ),
            );
        }
        if position > count as f64 {
            return fail(
                &index.span,
                format!(
                    "there is no {noun} {}: {}",
                    position.min(1e18),
                    self.builder.describe(array)
                ),
            );
        }
        Ok(position as usize - 1)
    }
}
