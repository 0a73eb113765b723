//! The cross product, and a vector as a diagonal.

use super::call::Call;
use super::{Function, Notation};
use crate::formula::error::Result;
use crate::formula::graph::Value;
use crate::formula::shape::Shape;

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("cross", "a, b", cross).written(Notation::Infix("×")),
    Function::new("diag", "a", diag).also(&["diagm"]),
];

fn cross(call: &mut Call) -> Result<Value> {
    let vector = |k| call.require(k, |shape| shape.size() == 3.0, "vectors of 3 entries");
    let ((a, _), (b, _)) = (vector(0)?, vector(1)?);
    call.node(&|graph| graph.cross(a, b))
}

fn diag(call: &mut Call) -> Result<Value> {
    let fits = |shape: Shape| shape.is_square() || shape.is_vector();
    let (a, _) = call.require(0, fits, "a vector or a square matrix")?;
    call.node(&|graph| graph.diagonal(a))
}
