//! Checking calls of functions.

use std::ops::Range;

use super::Checker;
use super::names::Meaning;
use crate::formula::error::Result;
use crate::formula::function::Function;
use crate::formula::graph::Value;
use crate::formula::shape::Shape;
use crate::formula::syntax::{Expr, Form};

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        function: &'static Function,
        arguments: &mut [Expr],
        span: &Range<usize>,
    ) -> Result<Value> {
        let mut values = Vec::with_capacity(arguments.len());
        for argument in &mut *arguments {
            values.push(self.expr(argument)?);
        }
        if function.reduces && values[0].shape.is_scalar() {
            self.note_entry_for_point(function, &arguments[0]);
        }
        function.apply(&mut self.builder, &values, span)
    }

    /// `norm(x)` or `sum(x.^2)` is valid, but was almost certainly meant of the whole point.
    fn note_entry_for_point(&mut self, function: &'static Function, argument: &Expr) {
        let base = if let Form::Power(base, ..) = &argument.form {
            base
        } else {
            argument
        };
        if matches!(&base.form, Form::Name(name) if name == "x")
            && matches!(self.names.lookup("x"), Some(Meaning::Entry(_)))
            && self.names.point != Some(Shape::SCALAR)
        {
            self.note(format!(
                "`{}` is applied to `x`, which is only the first entry. The whole point is `p`.",
                function.name
            ));
        }
    }
}
