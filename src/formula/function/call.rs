//! One call, as its function sees it: the arguments, ways to check them, and the graph.

use std::ops::Range;

use crate::formula::error::{Result, fail};
use crate::formula::graph::{Builder, Generator, Graph, Id, Op, Real, Value};
use crate::formula::shape::Shape;
use crate::limits::FORMULA_MEMORY;

pub(super) struct Call<'c, 'a> {
    pub name: &'static str,
    pub builder: &'c mut Builder<'a>,
    pub args: &'c [Value],
    pub span: &'c Range<usize>,
}

impl Call<'_, '_> {
    /// The result of the call.
    pub fn node(&mut self, build: &dyn Fn(&mut Graph) -> Id) -> Result<Value> {
        self.builder.build(self.span, build)
    }

    /// The result, as `op` on the first argument.
    pub fn unary(&mut self, op: Op, shape: Shape) -> Result<Value> {
        let a = self.args[0].id;
        self.node(&|graph| graph.add(op.clone(), &[a], shape))
    }

    /// The result, as a constant made from these numbers.
    pub fn generate(
        &mut self,
        generator: &'static Generator,
        numbers: &[f64],
        shape: Shape,
    ) -> Result<Value> {
        let numbers = || numbers.iter().copied().map(Real).collect();
        self.node(&|graph| graph.add(Op::Generate(generator, numbers()), &[], shape))
    }

    /// Argument `k`, if its shape `fits`. Otherwise the error says `what` is needed.
    pub fn require(&self, k: usize, fits: fn(Shape) -> bool, what: &str) -> Result<(Id, Shape)> {
        let value = &self.args[k];
        if fits(value.shape) {
            return Ok((value.id, value.shape));
        }
        let found = self.builder.describe(value);
        self.refuse(k, format!("`{}` needs {what}, but {found}", self.name))
    }

    /// The first argument, if it is square.
    pub fn square(&self) -> Result<(Id, Shape)> {
        self.require(0, Shape::is_square, "a square matrix")
    }

    pub fn refuse<T>(&self, k: usize, message: impl Into<String>) -> Result<T> {
        fail(&self.args[k].span, message)
    }

    /// Argument `k` as a constant number, which an error calls `role`.
    pub fn constant(&mut self, k: usize, role: &str) -> Result<f64> {
        self.builder.constant(&self.args[k], role)
    }

    /// Argument `k` as a number of rows or columns.
    pub fn size(&mut self, k: usize) -> Result<usize> {
        let limit = FORMULA_MEMORY / size_of::<f64>();
        match self.builder.whole(&self.args[k], "a size")? {
            ..1.0 => self.refuse(k, "a size must be at least 1"),
            size if size > limit as f64 => {
                self.refuse(k, format!("this size is too large: the limit is {limit}"))
            }
            size => Ok(size as usize),
        }
    }
}
