//! The operations that a function of the language can bring along, without the graph knowing them.

use std::hash::{Hash, Hasher};

use crate::formula::array::Array;
use crate::formula::shape::Shape;
use crate::kernel::View;

/// The arguments of an operation, by position.
pub(in crate::formula) type Args<'a, 'b> = &'b dyn Fn(usize) -> View<'a>;

/// A smooth function of one number, applied entry by entry.
pub(in crate::formula) struct Elementary {
    pub name: &'static str,
    pub value: fn(x: f64) -> f64,
    /// The derivative at `x`, where the value is `y`.
    pub slope: fn(x: f64, y: f64) -> f64,
}

/// The graph makes this one itself, from the power ½.
pub(in crate::formula) const SQRT: Elementary = Elementary {
    name: "sqrt",
    value: f64::sqrt,
    slope: |_, y| 0.5 / y,
};

/// A differentiable operation on dense arrays.
pub(in crate::formula) struct Primitive {
    pub name: &'static str,
    /// Overwrites `out` with the value.
    pub forward: fn(args: Args, out: &mut [f64], scratch: &mut [f64]),
    /// Adds to `into` the adjoint of one argument.
    pub pull: fn(from: Pull, into: &mut [f64], scratch: &mut [f64]),
    /// The numbers of scratch that these two need, for a first argument of this shape.
    pub scratch: fn(first: Shape) -> f64,
    /// About how many multiply-adds the value takes.
    pub work: fn(first: Shape) -> f64,
}

/// What the adjoint of argument `k` is computed from.
#[derive(Clone, Copy)]
pub(in crate::formula) struct Pull<'a, 'b> {
    pub k: usize,
    pub args: Args<'a, 'b>,
    /// The result, and its adjoint.
    pub value: &'b [f64],
    pub adjoint: View<'b>,
}

/// A maker of constants, from some numbers and at most one array.
pub(in crate::formula) struct Generator {
    pub name: &'static str,
    pub make: fn(Shape, numbers: &[Real], array: Option<&Array>) -> Array,
    /// About how many entries the result stores, if it is sparse.
    pub nonzeros: fn(Shape, numbers: &[Real]) -> Option<f64>,
}

/// Function pointers cannot be compared reliably, so a value that holds some goes by its `name`.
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

identified_by_name!(Elementary, Primitive, Generator);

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
