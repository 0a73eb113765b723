//! Tests, and the choice between two branches by a test.
//!
//! A test is an array of ones and zeros. Both branches are computed, each is masked, and the two are added.
//! A mask selects and does not multiply, so a NaN that it hides leaves the value alone and gets a zero adjoint.

use super::primitive::Binary;
use super::{Graph, Id};

/// A function that is constant wherever it is continuous.
const fn step(name: &'static str, value: fn(f64, f64) -> f64) -> Binary {
    Binary {
        name,
        value,
        slopes: [|_, _| 0.0, |_, _| 0.0],
        curvatures: None,
    }
}

pub(in crate::formula) const LESS: Binary = step("<", |a, b| f64::from(a < b));
pub(in crate::formula) const AT_MOST: Binary = step("<=", |a, b| f64::from(a <= b));
pub(in crate::formula) const EQUAL: Binary = step("=", |a, b| f64::from(a == b));
pub(in crate::formula) const UNEQUAL: Binary = step("!=", |a, b| f64::from(a != b));
pub(in crate::formula) const BOTH: Binary = step("and", f64::min);
pub(in crate::formula) const EITHER: Binary = step("or", f64::max);
/// The first argument where the second is 1, and otherwise 0.
const MASKED: Binary = Binary {
    slopes: [|_, test| test, |_, _| 0.0],
    ..step("if", |a, test| if test == 0.0 { 0.0 } else { a })
};

impl Graph {
    pub fn negation(&mut self, test: Id) -> Id {
        let zero = self.number(0.0);
        self.combine(&EQUAL, test, zero)
    }

    /// `a` where the test holds, and `b` elsewhere.
    pub fn choose(&mut self, test: Id, a: Id, b: Id) -> Id {
        // Under a test of the data alone, the branch stands for itself, so that its kinks can be rewritten.
        if let Some(holds) = self.literal(test) {
            let (taken, other) = if holds == 0.0 { (b, a) } else { (a, b) };
            let has_shape = self[taken].shape == self[other].shape || self[other].shape.is_scalar();
            if has_shape && !self[taken].is_constant {
                return taken;
            }
        }
        let fails = self.negation(test);
        let (a, b) = (
            self.combine(&MASKED, a, test),
            self.combine(&MASKED, b, fails),
        );
        self.linear(&[(1.0, a), (1.0, b)])
    }
}
