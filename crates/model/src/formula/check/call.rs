//! Checking calls of functions.

use std::ops::Range;

use super::{Checker, Treatment};
use crate::formula::error::Result;
use crate::formula::function::{Aggregate, Function};
use crate::formula::graph::Value;
use crate::formula::syntax::{Expr, Form};

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        function: &'static Function,
        arguments: &mut [Expr],
        span: &Range<usize>,
    ) -> Result<Value> {
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            values.push(match &argument.form {
                Form::Name(name)
                    if function.name == "norm" && values.len() == 1 && self.is_infinity(name) =>
                {
                    self.infinity(&argument.span)
                }
                _ if function.chooses() && !values.is_empty() => self.branch(argument)?,
                _ if function.takes_lists => self.array_or_list(argument)?,
                _ => self.expr(argument)?,
            });
        }
        let compares =
            matches!(function.over_loop, Some(Aggregate::Max | Aggregate::Min)) && values.len() > 1;
        if !function.is_entrywise && !compares {
            values
                .iter()
                .for_each(|value| self.treat(value, Treatment::Array));
        }
        self.note_call(function, &values, span);
        function.apply(&mut self.builder, &values, span)
    }

    fn is_infinity(&self, name: &str) -> bool {
        name.eq_ignore_ascii_case("inf") && self.names.lookup(name).is_none()
    }

    /// The order of a norm, which is the only number that may be infinite.
    fn infinity(&mut self, span: &Range<usize>) -> Value {
        let id = self.builder.graph.number(f64::INFINITY);
        Value::new(&self.builder.graph, id, span)
    }
}
