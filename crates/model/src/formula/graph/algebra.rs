//! Constructors for the graph's arithmetic nodes, which apply the algebraic identities that make
//! them cheaper to evaluate. The caller has already checked the shapes.
//!
//! No rule multiplies out a sum, because that could cause cancellation that the formula as written
//! avoids.

use std::sync::Arc;

use super::op::{Gather, Op, Positions, Reduce, Reduction};
use super::primitive::{Binary, Elementary, ROW_DOTS, Real, SQRT};
use super::{Graph, Id};
use crate::formula::shape::Shape;

impl Graph {
    fn combined(&self, a: Id, b: Id) -> Shape {
        if self[a].shape.is_scalar() {
            self[b].shape
        } else {
            self[a].shape
        }
    }

    /// An array with one value in every entry.
    pub fn filled(&mut self, value: f64, shape: Shape) -> Id {
        if shape.is_scalar() {
            self.number(value)
        } else {
            self.add(
                Op::Linear {
                    weights: Vec::new(),
                    offset: Real(value),
                },
                &[],
                shape,
            )
        }
    }

    pub fn identity(&mut self, n: usize) -> Id {
        let ones = self.filled(1.0, Shape::new(n, 1));
        self.diagonal(ones)
    }

    /// Splits a node c·x into c and x, so that the factor can be moved elsewhere. Any other node
    /// gives 1 and itself, as does one whose c is so large or small that moving it could overflow
    /// or underflow.
    pub(super) fn unscaled(&self, id: Id) -> (f64, Id) {
        match (&self[id].op, self[id].args.as_slice()) {
            (
                Op::Linear {
                    weights,
                    offset: Real(0.0),
                },
                &[inner],
            ) if (1e-30..1e30).contains(&weights[0].0.abs())
                && self[inner].shape == self[id].shape =>
            {
                (weights[0].0, inner)
            }
            _ => (1.0, id),
        }
    }

    /// Σ weight·term.
    pub fn linear(&mut self, terms: &[(f64, Id)]) -> Id {
        let (mut weights, mut args, mut offset, mut shape) =
            (Vec::new(), Vec::new(), 0.0, Shape::SCALAR);
        for &(weight, term) in terms {
            if let Some(value) = self.literal(term) {
                offset += weight * value;
                continue;
            }
            let (scale, inner) = Some(self.unscaled(term))
                .filter(|(scale, _)| (weight * scale).is_normal())
                .unwrap_or((1.0, term));
            weights.push(Real(weight * scale));
            args.push(inner);
            shape = shape.combined(self[inner].shape).unwrap_or(shape);
        }
        match (weights.as_slice(), offset) {
            ([], _) => self.number(offset),
            ([Real(1.0)], 0.0) => args[0],
            _ => self.add(
                Op::Linear {
                    weights,
                    offset: Real(offset),
                },
                &args,
                shape,
            ),
        }
    }

    pub fn scaled(&mut self, weight: f64, a: Id) -> Id {
        self.linear(&[(weight, a)])
    }

    pub fn difference(&mut self, a: Id, b: Id) -> Id {
        self.linear(&[(1.0, a), (-1.0, b)])
    }

    /// The entrywise product.
    pub fn multiply(&mut self, a: Id, b: Id) -> Id {
        if let Some((weight, other)) = self
            .literal(a)
            .map(|a| (a, b))
            .or(self.literal(b).map(|b| (b, a)))
        {
            return self.scaled(weight, other);
        }
        let ((s, a), (t, b)) = (self.unscaled(a), self.unscaled(b));
        let product = match self[a].op {
            Op::Norm if a == b => self.dot(self[a].args[0], self[a].args[0]),
            _ => self.add(Op::Multiply, &[a.min(b), a.max(b)], self.combined(a, b)),
        };
        self.scaled(s * t, product)
    }

    /// The entrywise quotient. Division by a literal becomes multiplication by its reciprocal,
    /// unless `a` is constant: `n/10` must be exact when it is used as a size or an index.
    pub fn divide(&mut self, a: Id, b: Id) -> Id {
        match self.literal(b) {
            Some(divisor) if !self[a].is_constant && divisor.recip().is_normal() => {
                self.scaled(divisor.recip(), a)
            }
            _ => self.add(Op::Divide, &[a, b], self.combined(a, b)),
        }
    }

    /// The entrywise power.
    pub fn power(&mut self, base: Id, exponent: Id) -> Id {
        let shape = self.combined(base, exponent);
        match self
            .literal(exponent)
            .filter(|_| self.literal(base).is_none())
        {
            Some(0.0) => self.filled(1.0, shape),
            Some(0.5) => self.map(&SQRT, base),
            Some(1.0) => base,
            Some(2.0) => self.multiply(base, base),
            Some(n) if n.fract() == 0.0 && n.abs() <= 64.0 => {
                self.add(Op::WholePower(n as i32), &[base], shape)
            }
            _ => self.add(Op::Power, &[base, exponent], shape),
        }
    }

    pub fn map(&mut self, function: &'static Elementary, a: Id) -> Id {
        let is_exp = |id: Id| matches!(self[id].op, Op::Map(inner) if inner.name == "exp");
        // log Σ exp is taken in one step, which cannot overflow.
        match (&self[a].op, self[a].args.as_slice()) {
            (Op::Sum, &[terms]) if function.name == "log" && is_exp(terms) => {
                self.reduce_all(Reduction::LogSumExp, self[terms].args[0])
            }
            (Op::Reduce(sums), &[terms])
                if function.name == "log" && sums.reduction == Reduction::Sum && is_exp(terms) =>
            {
                self.reduce(Reduction::LogSumExp, self[terms].args[0], sums.ends.clone())
            }
            _ => self.add(Op::Map(function), &[a], self[a].shape),
        }
    }

    /// Applies a function of two numbers entry by entry.
    pub fn combine(&mut self, function: &'static Binary, a: Id, b: Id) -> Id {
        self.add(Op::Combine(function), &[a, b], self.combined(a, b))
    }

    /// The entrywise maximum. It records the current place in the text, for messages about its
    /// kink.
    pub fn larger(&mut self, a: Id, b: Id) -> Id {
        self.add(
            Op::Larger(Arc::new(self.place.clone())),
            &[a, b],
            self.combined(a, b),
        )
    }

    pub fn absolute(&mut self, a: Id) -> Id {
        let negative = self.scaled(-1.0, a);
        self.larger(negative, a)
    }

    /// Reduces, in every column of `a`, each of the consecutive ranges of rows that have these
    /// `ends`.
    pub fn reduce(&mut self, reduction: Reduction, a: Id, ends: Positions) -> Id {
        let shape = Shape::new(ends.len(), self[a].shape.cols);
        match (&reduction, &self[a].op, self[a].args.as_slice()) {
            _ if ends == Positions::even(1, 1, self[a].shape.rows) => a,
            (Reduction::Sum, ..) if shape.is_scalar() => self.sum(a),
            // max |v| is the largest of v and −v together, which is one kink instead of many.
            (Reduction::Largest(_), Op::Larger(_), &[x, y])
                if shape.is_scalar() && self[x].shape == self[y].shape =>
            {
                let both = self.join(&[x, y], Shape::new(2 * self[a].shape.rows, 1));
                self.reduce_all(reduction, both)
            }
            _ => self.add(
                Op::Reduce(Arc::new(Reduce { reduction, ends })),
                &[a],
                shape,
            ),
        }
    }

    /// Reduces all entries of `a` to one number.
    pub fn reduce_all(&mut self, reduction: Reduction, a: Id) -> Id {
        let (len, a) = (self[a].shape.len(), self.flattened(a));
        self.reduce(reduction, a, Positions::even(len, 1, 1))
    }

    pub fn norm(&mut self, a: Id) -> Id {
        let (scale, inner) = self.unscaled(a);
        let inner = self.untransposed(inner).unwrap_or(inner);
        if self.is_factored(inner) {
            let square = self.dot(inner, inner);
            let root = self.map(&SQRT, square);
            return self.scaled(scale.abs(), root);
        }
        let entries = self.on_support([a]);
        self.add(Op::Norm, &entries, Shape::SCALAR)
    }

    pub fn transposed(&mut self, a: Id) -> Id {
        match self[a].op {
            _ if self[a].is_symmetric => a,
            Op::Transpose => self[a].args[0],
            _ => self.add(Op::Transpose, &[a], self[a].shape.transposed()),
        }
    }

    pub fn transposed_if(&mut self, transposed: bool, a: Id) -> Id {
        if transposed { self.transposed(a) } else { a }
    }

    /// A row or a column, as a column.
    pub fn column(&mut self, a: Id) -> Id {
        self.transposed_if(self[a].shape.cols > 1, a)
    }

    /// The two factors of `a`, if it is a product with more entries than either, such as ppᵀ. A
    /// part of such a product is cheaper to compute from the factors.
    pub fn thin_factors(&mut self, a: Id) -> Option<(Id, Id)> {
        let (&Op::Product(transposed), &[left, right]) = (&self[a].op, self[a].args.as_slice())
        else {
            return None;
        };
        let is_larger =
            self[a].shape.size() > self[left].shape.size().max(self[right].shape.size());
        is_larger.then(|| {
            (
                self.transposed_if(transposed[0], left),
                self.transposed_if(transposed[1], right),
            )
        })
    }

    /// The part of `a` of this shape that starts at this entry.
    pub fn block(&mut self, a: Id, row: usize, col: usize, shape: Shape) -> Id {
        let Some((left, right)) = self.thin_factors(a) else {
            return self.plain_block(a, row, col, shape);
        };
        let inner = self[left].shape.cols;
        let left = self.plain_block(left, row, 0, Shape::new(shape.rows, inner));
        let right = self.plain_block(right, 0, col, Shape::new(inner, shape.cols));
        self.product(left, right)
    }

    fn plain_block(&mut self, a: Id, row: usize, col: usize, shape: Shape) -> Id {
        match self[a].op {
            _ if shape == self[a].shape => a,
            Op::Join(_) if shape.is_scalar() && self[a].args.len() == self[a].shape.len() => {
                self[a].args[row + col * self[a].shape.rows]
            }
            Op::Transpose => {
                let block = self.plain_block(self[a].args[0], col, row, shape.transposed());
                self.transposed(block)
            }
            _ => {
                let down = Positions::even(row, 1, shape.rows);
                let across = Positions::even(col, 1, shape.cols).times(self[a].shape.rows);
                self.sampled(a, &Arc::new(Gather { down, across }), shape)
                    .unwrap_or_else(|| self.add(Op::Block { row, col }, &[a], shape))
            }
        }
    }

    /// The diagonal matrix of a vector, or the diagonal of a square matrix.
    pub fn diagonal(&mut self, a: Id) -> Id {
        let shape = self[a].shape;
        if shape.is_vector() {
            let (a, n) = (self.column(a), shape.len());
            return if n == 1 {
                a
            } else {
                self.add(Op::Diagonal, &[a], Shape::new(n, n))
            };
        }
        let Some((left, right)) = self.thin_factors(a) else {
            return self.add(Op::DiagonalOf, &[a], Shape::new(shape.rows, 1));
        };
        // diag(AB) = (A ⊙ Bᵀ)·1.
        let (right, ones) = (
            self.transposed(right),
            self.filled(1.0, Shape::new(self[left].shape.cols, 1)),
        );
        let terms = self.multiply(left, right);
        self.product(terms, ones)
    }

    pub fn sum(&mut self, a: Id) -> Id {
        let ((scale, a), shape) = (self.unscaled(a), self[a].shape);
        let sum = match (&self[a].op, self[a].args.as_slice()) {
            _ if shape.is_scalar() => a,
            (Op::Multiply, &[x, y]) if self[x].shape == self[y].shape => self.dot(x, y),
            (Op::Primitive(primitive), &[x, y]) if primitive.name == ROW_DOTS.name => {
                self.dot(x, y)
            }
            (Op::Product(_), _) => {
                let (left, right) = (
                    self.filled(1.0, Shape::new(1, shape.rows)),
                    self.filled(1.0, Shape::new(shape.cols, 1)),
                );
                self.trace(&[left, a, right])
            }
            (Op::Transpose, &[inner]) if self[a].has_factors => self.sum(inner),
            _ => {
                let entries = self.on_support([a]);
                self.add(Op::Sum, &entries, Shape::SCALAR)
            }
        };
        self.scaled(scale, sum)
    }

    /// ⟨A, B⟩ = tr(AᵀB), for two arrays of one shape.
    pub fn dot(&mut self, a: Id, b: Id) -> Id {
        let [a, b] = self.on_support([a, b]);
        let a = self.transposed(a);
        self.trace(&[a, b])
    }

    /// The cross product of two vectors of three entries.
    pub fn cross(&mut self, a: Id, b: Id) -> Id {
        let (a, b) = (self.column(a), self.column(b));
        let entries = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| {
            let [plus, minus] = [(i, j), (j, i)].map(|(i, j)| {
                let (a, b) = (
                    self.block(a, i, 0, Shape::SCALAR),
                    self.block(b, j, 0, Shape::SCALAR),
                );
                self.multiply(a, b)
            });
            self.difference(plus, minus)
        });
        self.join(&entries, Shape::new(3, 1))
    }

    /// Aⁿ of a square matrix, by repeated squaring.
    pub fn matrix_power(&mut self, a: Id, n: i32) -> Id {
        match n {
            0 => self.identity(self[a].shape.rows),
            1 => a,
            ..0 => {
                let inverse = self.add(Op::Inverse, &[a], self[a].shape);
                self.matrix_power(inverse, n.saturating_neg())
            }
            _ => {
                let half = self.matrix_power(a, n / 2);
                let square = self.pair(half, half);
                if n % 2 == 0 {
                    square
                } else {
                    self.pair(square, a)
                }
            }
        }
    }
}
