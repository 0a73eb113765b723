//! Checking calls of functions.

use std::ops::Range;

use super::names::Meaning;
use super::{Checker, Value};
use crate::formula::error::{Result, fail};
use crate::formula::function::Function;
use crate::formula::generate::Generator;
use crate::formula::graph::{Op, Real};
use crate::formula::shape::Shape;
use crate::formula::syntax::{Expr, Form};
use crate::limits::FORMULA_MEMORY;

impl Checker<'_> {
    pub(super) fn call(
        &mut self,
        function: Function,
        arguments: &mut [Expr],
        span: &Range<usize>,
    ) -> Result<Value> {
        let mut values = Vec::with_capacity(arguments.len());
        for argument in &mut *arguments {
            values.push(self.expr(argument)?);
        }
        if matches!(function, Function::Sum | Function::Dot | Function::Norm)
            && values[0].shape.is_scalar()
        {
            self.note_entry_for_point(function, &arguments[0]);
        }
        self.apply(function, &values, span)
    }

    /// `norm(x)` or `sum(x.^2)` is valid, but was almost certainly meant of the whole point.
    fn note_entry_for_point(&mut self, function: Function, argument: &Expr) {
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
                function.name()
            ));
        }
    }

    #[inline(never)]
    pub(super) fn apply(
        &mut self,
        function: Function,
        args: &[Value],
        span: &Range<usize>,
    ) -> Result<Value> {
        let (a, shape) = (args[0].id, args[0].shape);
        let require = |holds: bool, value: &Value, what: &str| match holds {
            true => Ok(()),
            false => fail(
                &value.span,
                format!(
                    "`{}` needs {what}, but {}",
                    function.name(),
                    self.describe(value)
                ),
            ),
        };
        match function {
            Function::Trace
            | Function::Det
            | Function::LogDet
            | Function::Inv
            | Function::Laplacian => {
                require(shape.is_square(), &args[0], "a square matrix")?;
            }
            Function::Diag => require(
                shape.is_square() || shape.is_vector(),
                &args[0],
                "a vector or a square matrix",
            )?,
            Function::Cross => {
                args.iter().try_for_each(|arg| {
                    require(arg.shape.size() == 3.0, arg, "vectors of 3 entries")
                })?;
            }
            Function::Standardize if !self.graph[a].is_constant => {
                return fail(span, "`standardize` is for data, and cannot depend on p");
            }
            _ => {}
        }
        match function {
            Function::Entrywise(function) => self.build(span, &|graph| graph.map(function, a)),
            Function::Sum => self.build(span, &|graph| graph.sum(a)),
            Function::Dot => self.dot(&args[0], &args[1], span),
            Function::Norm => self.norm(args, span),
            Function::Trace => self.build(span, &|graph| graph.trace(&[a])),
            Function::Cross => self.build(span, &|graph| graph.cross(a, args[1].id)),
            Function::Diag => self.build(span, &|graph| graph.diagonal(a)),
            Function::Det => self.build(span, &|graph| graph.add(Op::Det, &[a], Shape::SCALAR)),
            Function::LogDet => {
                self.build(span, &|graph| graph.add(Op::LogDet, &[a], Shape::SCALAR))
            }
            Function::Inv => self.build(span, &|graph| graph.add(Op::Inverse, &[a], shape)),
            Function::Standardize => self.build(span, &|graph| {
                graph.add(Op::Generate(Generator::Standardize), &[a], shape)
            }),
            Function::Laplacian => self.build(span, &|graph| {
                let ones = graph.filled(1.0, Shape::new(shape.rows, 1));
                let degrees = graph.product(a, ones);
                let degrees = graph.diagonal(degrees);
                graph.difference(degrees, a)
            }),
            _ => self.generate(function, args, span),
        }
    }

    fn dot(&mut self, a: &Value, b: &Value, span: &Range<usize>) -> Result<Value> {
        let is_turned = a.shape.is_vector() && a.shape == b.shape.transposed();
        if a.shape != b.shape && !is_turned {
            let hint = match (
                a.shape.is_scalar() || b.shape.is_scalar(),
                a.shape.cols == b.shape.rows,
            ) {
                (true, _) => ". The whole point is `p`, and `x` is only its first entry",
                (_, true) => ". The matrix product is `a*b`",
                _ => "",
            };
            return self.mismatch("take `dot` of", a, b, hint);
        }
        self.build(span, &|graph| {
            if is_turned {
                graph.trace(&[a.id, b.id])
            } else {
                graph.dot(a.id, b.id)
            }
        })
    }

    fn norm(&mut self, args: &[Value], span: &Range<usize>) -> Result<Value> {
        if let Some(order) = args.get(1)
            && (self.constant(order, "the order of a norm")? != 2.0 || !args[0].shape.is_vector())
        {
            let message = "`norm(a)` is the Euclidean norm of a vector, or the Frobenius norm of a matrix. \
                           The 1-norm, the maximum norm and the spectral norm are not smooth: bound the entries with constraints, as in `-t <= a <= t`";
            return fail(span, message);
        }
        self.build(span, &|graph| {
            graph.add(Op::Norm, &[args[0].id], Shape::SCALAR)
        })
    }

    /// The functions that make an array from its size.
    fn generate(
        &mut self,
        function: Function,
        args: &[Value],
        span: &Range<usize>,
    ) -> Result<Value> {
        let n = self.size(&args[0])?;
        let (generator, cols) = match function {
            Function::Eye => return self.build(span, &|graph| graph.identity(n)),
            Function::Randn => (
                Generator::Normal {
                    seed: self.seed(&args[2])?,
                },
                self.size(&args[1])?,
            ),
            Function::Rand => (
                Generator::Uniform {
                    seed: self.seed(&args[2])?,
                },
                self.size(&args[1])?,
            ),
            Function::Spike => {
                let support = self
                    .constant(&args[1], "the number of nonzero entries")?
                    .round();
                if !(1.0..=n as f64).contains(&support) {
                    return fail(
                        &args[1].span,
                        format!("the number of nonzero entries must be from 1 to {n}"),
                    );
                }
                (
                    Generator::Spike {
                        support: support as usize,
                        seed: self.seed(&args[2])?,
                    },
                    1,
                )
            }
            Function::Planted if n < 2 => {
                return fail(
                    &args[0].span,
                    "a graph with two halves needs at least 2 nodes",
                );
            }
            Function::Planted => {
                let (within, across) = (self.probability(&args[1])?, self.probability(&args[2])?);
                (
                    Generator::Planted {
                        within,
                        across,
                        seed: self.seed(&args[3])?,
                    },
                    n,
                )
            }
            _ => {
                let shape = Shape::new(n, args.get(1).map_or(Ok(1), |cols| self.size(cols))?);
                return self.build(span, &|graph| {
                    graph.filled(f64::from(function == Function::Ones), shape)
                });
            }
        };
        self.build(span, &|graph| {
            graph.add(Op::Generate(generator), &[], Shape::new(n, cols))
        })
    }

    fn size(&mut self, value: &Value) -> Result<usize> {
        let (size, limit) = (
            self.whole(value, "a size")?,
            FORMULA_MEMORY / size_of::<f64>(),
        );
        match size {
            ..1.0 => fail(&value.span, "a size must be at least 1"),
            _ if size > limit as f64 => fail(
                &value.span,
                format!("this size is too large: the limit is {limit}"),
            ),
            _ => Ok(size as usize),
        }
    }

    fn seed(&mut self, value: &Value) -> Result<u64> {
        match self.whole(value, "a seed")? {
            seed @ 0.0..=9e15 => Ok(seed as u64),
            _ => fail(&value.span, "a seed must be a whole number from 0 to 9e15"),
        }
    }

    fn probability(&mut self, value: &Value) -> Result<Real> {
        match self.constant(value, "a probability")? {
            probability @ 0.0..=1.0 => Ok(Real(probability)),
            other => fail(
                &value.span,
                format!("a probability must be from 0 to 1, but this is {other}"),
            ),
        }
    }
}
