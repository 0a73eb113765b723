//! The types by which a function of the language supplies its value and its derivatives, so that
//! the graph need not know each function.
//!
//! For an operation y = φ(a), a dot marks a tangent (the derivative in a given direction) and a bar
//! marks an adjoint. There are three derivative rules:
//!
//! - `pull` is the pullback of reverse mode, ā += φ′(a)ᵀȳ.
//! - `push` is the pushforward of forward mode, ẏ = φ′(a)ȧ.
//! - `curve` is the second-order term ∇²⟨ȳ, φ⟩(a)·ȧ, which is the tangent of the pullback for a
//!   fixed ȳ.
//!
//! Gradients need only `pull`, and Hessian-vector products need all three.

use std::hash::{Hash, Hasher};

use crate::formula::array::Array;
use crate::formula::shape::Shape;
use riemann_core::kernel::{View, add_products, axpy, dot, fill};

/// The arguments of an operation, by position.
pub(in crate::formula) type Args<'a, 'b> = &'b dyn Fn(usize) -> View<'a>;

/// A smooth function of one number, applied entry by entry.
pub(in crate::formula) struct Elementary {
    pub name: &'static str,
    pub value: fn(x: f64) -> f64,
    /// The derivative at `x`, where the value is `y`.
    pub slope: fn(x: f64, y: f64) -> f64,
    /// The second derivative there, where the first is `slope`.
    pub curvature: fn(x: f64, y: f64, slope: f64) -> f64,
}

/// A function of two numbers, applied entry by entry.
pub(in crate::formula) struct Binary {
    pub name: &'static str,
    pub value: fn(a: f64, b: f64) -> f64,
    /// The partial derivatives with respect to a and to b.
    pub slopes: [fn(a: f64, b: f64) -> f64; 2],
    /// The second partial derivatives ∂²/∂a², ∂²/∂a∂b and ∂²/∂b². The tests and masks of `where` have none.
    pub curvatures: Option<Curvatures>,
}

type Curvatures = fn(a: f64, b: f64) -> [f64; 3];

/// The square root. It is defined here because the graph itself turns the power ½ into it.
pub(in crate::formula) const SQRT: Elementary = Elementary {
    name: "sqrt",
    value: f64::sqrt,
    slope: |_, y| 0.5 / y,
    curvature: |_, _, slope| -2.0 * slope * slope * slope,
};

/// A differentiable operation on dense arrays.
pub(in crate::formula) struct Primitive {
    pub name: &'static str,
    /// Overwrites `out` with the value.
    pub forward: fn(args: Args, out: &mut [f64], scratch: &mut [f64]),
    /// Adds to `into` the adjoint of one argument.
    pub pull: fn(from: Pull, into: &mut [f64], scratch: &mut [f64]),
    /// Overwrites `out` with the tangent of the result, or returns `false` if it has no formula for
    /// that. The tangent of a scalar result then comes from `pull`, and that of an array from a
    /// central difference of `forward`.
    pub push: fn(along: Motion, out: &mut [f64], scratch: &mut [f64]) -> bool,
    /// Adds to `into` the tangent of what `pull` adds, for a fixed adjoint, or returns `false` if
    /// it has no formula for that. A central difference of `pull` is then taken.
    pub curve: fn(from: Curve, into: &mut [f64], scratch: &mut [f64]) -> bool,
    /// The length of the scratch that `forward` and `pull` need, for a first argument of this
    /// shape. `push` and `curve` get that plus four times the size of the largest argument.
    pub scratch: fn(first: Shape) -> f64,
    /// About how many multiply-adds the value takes.
    pub work: fn(first: Shape) -> f64,
    /// The kink that the arguments are at, if any, unless the adjoint is too small for it to affect
    /// the gradient.
    pub kink: fn(from: Pull) -> Option<Kink>,
}

/// The inner product of each row of one matrix with that of another.
pub(in crate::formula) const ROW_DOTS: Primitive = Primitive {
    name: "row dots",
    forward: |args, out, _| row_dots(args(0), args(1), out),
    pull: |from, into, _| add_scaled_rows(from.adjoint.data, (from.args)(1 - from.k), into),
    push: |along, out, _| {
        fill(0.0, out);
        for k in (0..2).filter(|&k| along.varies[k]) {
            add_row_dots((along.tangents)(k), (along.args)(1 - k), out);
        }
        true
    },
    curve: |from, into, _| {
        add_scaled_rows(from.adjoint.data, (from.along.tangents)(1 - from.k), into);
        true
    },
    scratch: |_| 0.0,
    work: |first| 16.0 * first.size(),
    kink: |_| None,
};

/// The Euclidean norm of each row.
pub(in crate::formula) const ROW_NORMS: Primitive = Primitive {
    name: "row norms",
    forward: |args, out, _| {
        row_dots(args(0), args(0), out);
        out.iter_mut().for_each(|y| *y = y.sqrt());
    },
    pull: |from, into, scratch| Norms::OfRows.pull(from, into, scratch),
    push: |along, out, _| {
        Norms::OfRows.push(along, out);
        true
    },
    curve: |from, into, scratch| {
        Norms::OfRows.curve(from, into, scratch);
        true
    },
    scratch: |first| first.rows as f64,
    kink: |from| from.zero_length(),
    ..ROW_DOTS
};

/// The derivatives of Euclidean norms y = ‖a‖, which are ∇y = a/y and ∇²y = (I − ∇y∇yᵀ)/y.
///
/// At a = 0 the norm is not differentiable, and both are taken to be 0. For the gradient that is
/// the subgradient of least norm.
#[derive(Clone, Copy)]
pub(super) enum Norms {
    /// One norm of all entries of the argument.
    OfWhole,
    /// One norm for each row of the argument.
    OfRows,
}

impl Norms {
    /// Adds (ȳ/y)·a to `into`. `weights` is scratch with room for one number for each norm.
    #[inline(always)]
    pub fn pull(self, from: Pull, into: &mut [f64], weights: &mut [f64]) {
        let norms = from.value;
        let weights = over_norms(from.adjoint.data, norms, weights);
        self.add_scaled(weights, norms, (from.args)(0), into);
    }

    /// Overwrites `out` with ẏ = ⟨a, ȧ⟩/y.
    #[inline(always)]
    pub fn push(self, along: Motion, out: &mut [f64]) {
        let (a, tangent) = ((along.args)(0), (along.tangents)(0));
        match self {
            Self::OfWhole => out[0] = dot(a.data, tangent.data),
            Self::OfRows => row_dots(a, tangent, out),
        }
        for (product, &y) in out.iter_mut().zip(along.value.data) {
            *product = over_norm(*product, y);
        }
    }

    /// Adds ȳ·∇²y·ȧ = (ȳ/y)·(ȧ − a·ẏ/y) to `into`, with `weights` as in [`pull`](Self::pull).
    #[inline(always)]
    pub fn curve(self, from: Curve, into: &mut [f64], weights: &mut [f64]) {
        let norms = from.along.value.data;
        let weights = over_norms(from.adjoint.data, norms, weights);
        self.add_scaled(weights, norms, (from.along.tangents)(0), into);
        for ((weight, &tangent), &y) in weights.iter_mut().zip(from.tangent).zip(norms) {
            *weight = over_norm(-*weight * tangent, y);
        }
        self.add_scaled(weights, norms, (from.along.args)(0), into);
    }

    /// The same derivatives for one entry `a`, as [`Entrywise`](super::Entrywise) lists them.
    pub fn partials(a: f64, y: f64) -> [f64; 5] {
        let r = over_norm(1.0, y);
        [a * r, 0.0, r, 0.0, -r]
    }

    /// Adds to `into` each entry of `a` times the weight of the norm that it belongs to.
    #[inline(always)]
    fn add_scaled(self, weights: &[f64], norms: &[f64], a: View, into: &mut [f64]) {
        match self {
            Self::OfWhole if norms[0] == 0.0 => {}
            Self::OfWhole => axpy(weights[0], a.data, into),
            Self::OfRows => add_scaled_rows(weights, a, into),
        }
    }
}

/// x/y, or 0 if the norm y is 0.
#[inline]
fn over_norm(x: f64, y: f64) -> f64 {
    if y == 0.0 { 0.0 } else { x / y }
}

/// Writes [`over_norm`] of each pair to the start of `out`, and returns that part.
#[inline(always)]
fn over_norms<'o>(x: &[f64], norms: &[f64], out: &'o mut [f64]) -> &'o mut [f64] {
    let out = &mut out[..norms.len()];
    for ((quotient, &x), &y) in out.iter_mut().zip(x).zip(norms) {
        *quotient = over_norm(x, y);
    }
    out
}

fn row_dots(a: View, b: View, out: &mut [f64]) {
    fill(0.0, out);
    add_row_dots(a, b, out);
}

fn add_row_dots(a: View, b: View, out: &mut [f64]) {
    (0..a.cols).for_each(|j| add_products(a.column(j), b.column(j), out));
}

/// into ← into + diag(weights)·A
fn add_scaled_rows(weights: &[f64], a: View, into: &mut [f64]) {
    for (j, into) in into.chunks_exact_mut(a.rows).enumerate() {
        add_products(weights, a.column(j), into);
    }
}

/// A place where a function has no gradient.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::formula) enum Kink {
    /// A norm or a distance is zero.
    Zero,
    /// Two eigenvalues or singular values are equal, or a singular value is zero.
    Tie,
    /// Two pieces of `abs`, `max` or `min` are equal.
    Pieces,
}

/// A value within this distance of a kink is taken to be at the kink.
pub(in crate::formula) const NEAR_KINK: f64 = 1e-5;
/// A kink is reported only if its adjoint is larger than this, because the jump in the gradient is
/// proportional to the adjoint. In |x|³, for example, the adjoint of |x| vanishes at 0, and the
/// function is smooth.
pub(in crate::formula) const COUNTS: f64 = 1e-4;

/// The inputs of `pull`, which computes the adjoint of argument `k`.
#[derive(Clone, Copy)]
pub(in crate::formula) struct Pull<'a, 'b> {
    pub k: usize,
    pub args: Args<'a, 'b>,
    /// The result, and its adjoint.
    pub value: &'b [f64],
    pub adjoint: View<'b>,
}

impl Pull<'_, '_> {
    /// Reports a kink if an entry of the result, which is a norm or a distance, is near zero and
    /// has an adjoint above [`COUNTS`].
    pub fn zero_length(self) -> Option<Kink> {
        let mut lengths = self.value.iter().zip(self.adjoint.data);
        lengths
            .any(|(&y, w)| y <= NEAR_KINK && w.abs() > COUNTS)
            .then_some(Kink::Zero)
    }
}

/// The inputs of `push`: an operation's arguments, their tangents and its result.
#[derive(Clone, Copy)]
pub(in crate::formula) struct Motion<'a, 'b> {
    pub args: Args<'a, 'b>,
    /// The tangents of the arguments. That of a constant is zero.
    pub tangents: Args<'a, 'b>,
    /// Whether each of the first two arguments exists and depends on the variables.
    pub varies: [bool; 2],
    pub value: View<'b>,
}

/// The inputs of `curve`, which computes the second-order term for argument `k`.
#[derive(Clone, Copy)]
pub(in crate::formula) struct Curve<'a, 'b> {
    pub k: usize,
    pub along: Motion<'a, 'b>,
    /// The result's tangent, and its adjoint.
    pub tangent: &'b [f64],
    pub adjoint: View<'b>,
}

impl<'a, 'b> Motion<'a, 'b> {
    pub fn pull(self, k: usize, adjoint: View<'b>) -> Pull<'a, 'b> {
        Pull {
            k,
            args: self.args,
            value: self.value.data,
            adjoint,
        }
    }
}

/// A function that makes a constant array, such as `randn`, from some numbers and at most one
/// array.
pub(in crate::formula) struct Generator {
    pub name: &'static str,
    pub make: fn(Shape, numbers: &[Real], array: Option<&Array>) -> Array,
    /// About how many entries the result stores, if it is sparse.
    pub nonzeros: fn(Shape, numbers: &[Real]) -> Option<f64>,
}

/// Implements equality and hashing by the field `name`, because function pointers cannot be
/// compared reliably.
macro_rules! identified_by_name {
    ($($type:ty),*) => {$(
        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.name == other.name
            }
        }

        impl Eq for $type {}

        impl std::hash::Hash for $type {
            fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
                std::hash::Hash::hash(self.name, state);
            }
        }

        impl std::fmt::Debug for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str(self.name)
            }
        }
    )*};
}

pub(in crate::formula) use identified_by_name;

identified_by_name!(Elementary, Binary, Primitive, Generator);

/// A number that is compared by its bits, so that it can be part of a key.
#[derive(Clone, Copy, Debug)]
pub(in crate::formula) struct Real(pub f64);

impl PartialEq for Real {
    fn eq(&self, other: &Real) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Real {}

impl Hash for Real {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.to_bits());
    }
}
