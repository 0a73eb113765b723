//! The operations of the graph, each with its value and its reverse-mode rule on dense arrays.
//! `tangent` and `entrywise` have the rules that second derivatives need.

mod difference;
mod each;
mod entrywise;
mod gather;
mod reduce;
mod tangent;

use std::sync::Arc;

pub(in crate::formula) use self::each::Each;
pub(in crate::formula) use self::entrywise::{Entrywise, quiet_product};
pub(in crate::formula) use self::gather::{Gather, Positions};
pub(in crate::formula) use self::reduce::{Reduce, Reduction};
use super::primitive::{
    Args, Binary, COUNTS, Elementary, Generator, Kink, NEAR_KINK, Norms, Primitive, Pull, Real,
};
use crate::formula::error::Place;
use crate::formula::shape::Shape;
use riemann_core::kernel::{
    View, axpy, dot, fill, for_each_in_tiles, invert, multiply_add, norm, total,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::formula) enum Op {
    /// A variable, by its number.
    Unknown(usize),
    /// Inside a loop, the row of its argument that belongs to the present turn.
    Turn,
    Number(Real),
    Data {
        address: usize,
    },
    Generate(&'static Generator, Vec<Real>),

    // The operations from here to `Larger` work entry by entry. A scalar argument is broadcast.
    /// offset + Σ weightᵢ·argumentᵢ.
    Linear {
        weights: Vec<Real>,
        offset: Real,
    },
    Map(&'static Elementary),
    /// An integer power, whose exponent is never 0.
    WholePower(i32),
    Power,
    Multiply,
    Divide,
    Combine(&'static Binary),
    /// The maximum of two arguments, with the place in the text that messages about its kink quote.
    Larger(Arc<Place>),

    Transpose,
    /// The submatrix that starts at this entry and has the node's shape.
    Block {
        row: usize,
        col: usize,
    },
    Gather(Arc<Gather>),
    /// The entries of all arguments in sequence. The list holds the offset at which each argument
    /// begins.
    Join(Vec<usize>),
    /// The matrix with this diagonal.
    Diagonal,
    /// The diagonal of a matrix.
    DiagonalOf,
    /// A matrix product, with whether each factor is transposed.
    Product([bool; 2]),
    Dot,
    /// ⟨x, y⟩ where y is Sx or xS for a symmetric constant S. Its gradient 2y needs no second product.
    Quadratic,
    Sum,
    Norm,
    Reduce(Arc<Reduce>),
    Inverse,
    Each(Arc<Each>),
    Primitive(&'static Primitive),
}

impl Op {
    pub fn is_entrywise(&self) -> bool {
        matches!(
            self,
            Op::Linear { .. }
                | Op::Map(_)
                | Op::WholePower(_)
                | Op::Power
                | Op::Multiply
                | Op::Divide
                | Op::Combine(_)
                | Op::Larger(_)
        )
    }

    /// Whether it is a test or a mask of `where`.
    pub fn is_choice(&self) -> bool {
        matches!(self, Op::Combine(function) if function.curvatures.is_none())
    }

    /// The scratch that [`forward`](Self::forward) and [`pull`](Self::pull) need for this first argument.
    pub fn scratch(&self, first: Shape) -> f64 {
        match self {
            Op::Inverse => elimination_scratch(first),
            Op::Primitive(primitive) => (primitive.scratch)(first),
            Op::Reduce(reduce) if reduce.reduction == Reduction::Product => first.rows as f64,
            Op::Each(each) => each.op.scratch(each.args[0]),
            _ => 0.0,
        }
    }

    /// Overwrites `out`, of this `shape`, with the value.
    pub fn forward(&self, args: Args, shape: Shape, out: &mut [f64], scratch: &mut [f64]) {
        let data = |k: usize| args(k).data;
        match self {
            Op::Unknown(_) | Op::Turn | Op::Number(_) | Op::Data { .. } | Op::Generate(..) => {
                unreachable!("this is given, not computed")
            }
            Op::Linear { weights, offset } => {
                fill(offset.0, out);
                for (k, Real(weight)) in weights.iter().enumerate() {
                    match data(k) {
                        [x] => out.iter_mut().for_each(|y| *y += weight * x),
                        x => axpy(*weight, x, out),
                    }
                }
            }
            Op::Map(function) => out
                .iter_mut()
                .zip(data(0))
                .for_each(|(y, x)| *y = (function.value)(*x)),
            Op::WholePower(n) => out
                .iter_mut()
                .zip(data(0))
                .for_each(|(y, x)| *y = whole_power(*x, *n)),
            Op::Power => combine(data(0), data(1), out, |y, a, b| *y = libm::pow(a, b)),
            Op::Multiply => combine(data(0), data(1), out, |y, a, b| *y = a * b),
            Op::Divide => combine(data(0), data(1), out, |y, a, b| *y = a / b),
            Op::Combine(function) => {
                combine(data(0), data(1), out, |y, a, b| *y = (function.value)(a, b))
            }
            Op::Larger(_) => combine(data(0), data(1), out, |y, a, b| *y = larger(a, b)),
            Op::Gather(gather) => gather.forward(data(0), out),
            Op::Reduce(reduce) => reduce.forward(args(0), out),
            Op::Each(each) => each.forward(args, out, scratch),
            Op::Transpose => {
                let a = data(0);
                for_each_in_tiles(shape.rows, shape.cols, |i, j| {
                    out[i + j * shape.rows] = a[j + i * shape.cols]
                });
            }
            Op::Block { row, col } => {
                let a = args(0);
                for (out, column) in out
                    .chunks_exact_mut(shape.rows)
                    .zip(a.data.chunks_exact(a.rows).skip(*col))
                {
                    out.copy_from_slice(&column[*row..][..shape.rows]);
                }
            }
            Op::Join(starts) => {
                for (k, &start) in starts.iter().enumerate() {
                    match data(k) {
                        [x] => out[start] = *x,
                        x => out[start..][..x.len()].copy_from_slice(x),
                    }
                }
            }
            Op::Diagonal => {
                out.fill(0.0);
                out.iter_mut()
                    .step_by(shape.rows + 1)
                    .zip(data(0))
                    .for_each(|(y, x)| *y = *x);
            }
            Op::DiagonalOf => out
                .iter_mut()
                .zip(data(0).iter().step_by(shape.rows + 1))
                .for_each(|(y, x)| *y = *x),
            Op::Product([left, right]) => {
                out.fill(0.0);
                multiply_add(
                    args(0).transposed_if(*left),
                    args(1).transposed_if(*right),
                    out,
                );
            }
            Op::Dot | Op::Quadratic => out[0] = dot(data(0), data(1)),
            Op::Sum => out[0] = total(data(0)),
            Op::Norm => out[0] = norm(data(0)),
            Op::Primitive(primitive) => (primitive.forward)(args, out, scratch),
            Op::Inverse => {
                out.copy_from_slice(data(0));
                if invert(out, shape.rows, scratch).is_singular {
                    out.fill(f64::NAN);
                }
            }
        }
    }

    /// Adds to `into` the adjoint of one argument.
    pub fn pull(&self, from: Pull, into: &mut [f64], scratch: &mut [f64]) {
        let Pull {
            k,
            args,
            value,
            adjoint,
        } = from;
        let (a, w) = (args(k), adjoint.data);
        match self {
            Op::Unknown(_) | Op::Turn | Op::Number(_) | Op::Data { .. } | Op::Generate(..) => {
                unreachable!("this does not depend on an argument")
            }
            Op::Linear { weights, .. } if into.len() == 1 => into[0] += weights[k].0 * total(w),
            Op::Linear { weights, .. } => axpy(weights[k].0, w, into),
            Op::Map(function) => chain_rule(w, a.data, value, into, function.slope),
            Op::WholePower(n) => chain_rule(w, a.data, value, into, |x, _| {
                f64::from(*n) * whole_power(x, n - 1)
            }),
            Op::Power if k == 0 => chain_rule(w, a.data, args(1).data, into, |a, b| {
                weighted(b, libm::pow(a, b - 1.0))
            }),
            Op::Power => chain_rule(w, args(0).data, value, into, |a, y| {
                weighted(y, libm::log(a))
            }),
            Op::Multiply if into.len() > 1 => combine(w, args(1 - k).data, into, |sum, w, b| {
                *sum += weighted(w, b)
            }),
            Op::Multiply => {
                into[0] += w
                    .iter()
                    .zip(args(1 - k).data)
                    .map(|(w, b)| weighted(*w, *b))
                    .sum::<f64>()
            }
            Op::Divide if k == 0 => chain_rule(w, args(1).data, value, into, |b, _| 1.0 / b),
            Op::Divide => chain_rule(w, a.data, value, into, |b, y| -y / b),
            Op::Transpose => for_each_in_tiles(a.rows, a.cols, |i, j| {
                into[i + j * a.rows] += w[j + i * a.cols]
            }),
            Op::Block { row, col } => {
                for (w, column) in w
                    .chunks_exact(adjoint.rows)
                    .zip(into.chunks_exact_mut(a.rows).skip(*col))
                {
                    axpy(1.0, w, &mut column[*row..][..adjoint.rows]);
                }
            }
            Op::Combine(function) => {
                chain_rule(w, args(0).data, args(1).data, into, function.slopes[k])
            }
            // At a tie each argument gets half of the adjoint, so the derivative of |x| at 0 is
            // taken to be 0.
            Op::Larger(_) => chain_rule(w, a.data, args(1 - k).data, into, |own, other| {
                0.5 * (f64::from(own > other) + f64::from(own >= other))
            }),
            Op::Gather(gather) => gather.pull(w, into),
            Op::Reduce(reduce) => reduce.pull(from, into, scratch),
            Op::Each(each) => each.pull(from, into, scratch),
            Op::Join(starts) => axpy(1.0, &w[starts[k]..][..into.len()], into),
            Op::Diagonal => into
                .iter_mut()
                .zip(w.iter().step_by(adjoint.rows + 1))
                .for_each(|(sum, w)| *sum += w),
            Op::DiagonalOf => into
                .iter_mut()
                .step_by(a.rows + 1)
                .zip(w)
                .for_each(|(sum, w)| *sum += w),
            Op::Product(transposed) => {
                // For Y = AB, Ā = ȲBᵀ and B̄ = AᵀȲ.
                let other = args(1 - k).transposed_if(!transposed[1 - k]);
                let (left, right) = if k == 0 {
                    (adjoint, other)
                } else {
                    (other, adjoint)
                };
                if transposed[k] {
                    multiply_add(right.transposed(), left.transposed(), into)
                } else {
                    multiply_add(left, right, into)
                }
            }
            Op::Dot => axpy(w[0], args(1 - k).data, into),
            Op::Quadratic => axpy(2.0 * w[0], args(1).data, into),
            Op::Sum => into.iter_mut().for_each(|sum| *sum += w[0]),
            Op::Norm => Norms::OfWhole.pull(from, into, &mut [0.0]),
            Op::Primitive(primitive) => (primitive.pull)(from, into, scratch),
            Op::Inverse => {
                // For Y = A⁻¹, Ā = −YᵀȲYᵀ.
                let (y, product) = (
                    View::new(value, a.rows, a.rows).transposed(),
                    &mut scratch[..value.len()],
                );
                product.fill(0.0);
                multiply_add(y, adjoint, product);
                product.iter_mut().for_each(|x| *x = -*x);
                multiply_add(View::new(product, a.rows, a.rows), y, into);
            }
        }
    }

    /// The kink that the operation is at, if any. Entries with a negligible adjoint are ignored.
    pub fn kink(&self, from: Pull) -> Option<Kink> {
        match self {
            Op::Norm => from.zero_length(),
            Op::Primitive(primitive) => (primitive.kink)(from),
            Op::Each(each) => each.kink(from),
            Op::Reduce(reduce) => reduce.is_tied(from).then_some(Kink::Pieces),
            Op::Larger(_) => {
                let entry = |k: usize, i: usize| (from.args)(k).data[i % (from.args)(k).data.len()];
                let is_tied = |(i, &w): (usize, &f64)| {
                    w.abs() > COUNTS && (entry(0, i) - entry(1, i)).abs() <= NEAR_KINK
                };
                from.adjoint
                    .data
                    .iter()
                    .enumerate()
                    .any(is_tied)
                    .then_some(Kink::Pieces)
            }
            _ => None,
        }
    }
}

/// The larger number, or NaN if one of them is.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// The scratch for Gaussian elimination on a square matrix: a copy of it, and its row swaps.
pub(in crate::formula) fn elimination_scratch(matrix: Shape) -> f64 {
    matrix.size() + matrix.rows as f64
}

/// The work of that elimination.
pub(in crate::formula) fn elimination_work(matrix: Shape) -> f64 {
    2.0 * (matrix.rows as f64).powi(3)
}

/// xⁿ by repeated squaring.
#[inline]
pub(in crate::formula) fn whole_power(x: f64, n: i32) -> f64 {
    let (mut square, mut bits, mut result) = (x, n.unsigned_abs(), 1.0);
    while bits > 0 {
        result *= if bits & 1 == 1 { square } else { 1.0 };
        (square, bits) = (square * square, bits >> 1);
    }
    if n < 0 { 1.0 / result } else { result }
}

/// weight·slope, with 0·∞ and 0·NaN taken to be 0. A term with weight zero, such as an inactive
/// constraint, then cannot spoil the gradient where its own derivative is infinite.
#[inline]
fn weighted(weight: f64, slope: f64) -> f64 {
    if weight == 0.0 { 0.0 } else { weight * slope }
}

/// intoᵢ ← intoᵢ + wᵢ·slope(aᵢ, bᵢ) wherever wᵢ is not zero. `a`, `b` and `into` may each be one
/// number for all entries.
#[inline(always)]
fn chain_rule(w: &[f64], a: &[f64], b: &[f64], into: &mut [f64], slope: impl Fn(f64, f64) -> f64) {
    let n = w.len();
    if a.len() == n && b.len() == n && into.len() == n {
        for i in 0..n {
            if w[i] != 0.0 {
                into[i] += w[i] * slope(a[i], b[i]);
            }
        }
        return;
    }
    for i in (0..n).filter(|&i| w[i] != 0.0) {
        let at = |count: usize| i.min(count - 1);
        into[at(into.len())] += w[i] * slope(a[at(a.len())], b[at(b.len())]);
    }
}

#[inline(always)]
fn combine(a: &[f64], b: &[f64], out: &mut [f64], update: impl Fn(&mut f64, f64, f64)) {
    match (a, b) {
        ([a], b) => out.iter_mut().zip(b).for_each(|(y, b)| update(y, *a, *b)),
        (a, [b]) => out.iter_mut().zip(a).for_each(|(y, a)| update(y, *a, *b)),
        (a, b) => out
            .iter_mut()
            .zip(a)
            .zip(b)
            .for_each(|((y, a), b)| update(y, *a, *b)),
    }
}
