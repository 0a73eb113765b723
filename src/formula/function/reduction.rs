//! One number from whole arrays.

use super::call::Call;
use super::{Function, Notation};
use crate::formula::error::{Result, fail};
use crate::formula::graph::{Op, Value};
use crate::formula::shape::Shape;

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("sum", "a", sum)
        .written(Notation::Prefix("∑"))
        .reducing()
        .hinting(|count| (count > 1).then_some(ROW_SUMS)),
    Function::new("dot", "a, b", dot)
        .also(&["vdot"])
        .written(Notation::Fenced("⟨", 2, "⟩"))
        .reducing(),
    Function::new("norm", "a[, 2]", norm)
        .written(Notation::Fenced("‖", 1, "‖"))
        .reducing(),
    Function::new("trace", "A", trace)
        .also(&["tr"])
        .written(Notation::Renamed("tr")),
];

const ROW_SUMS: &str = "It adds all entries; the row sums of an n × k matrix are `A*ones(k)`";

fn sum(call: &mut Call) -> Result<Value> {
    let a = call.args[0].id;
    call.node(&|graph| graph.sum(a))
}

fn dot(call: &mut Call) -> Result<Value> {
    let (a, b) = (&call.args[0], &call.args[1]);
    if a.shape.is_vector() && a.shape == b.shape.transposed() {
        return call.node(&|graph| graph.trace(&[a.id, b.id]));
    }
    if a.shape == b.shape {
        return call.node(&|graph| graph.dot(a.id, b.id));
    }
    let hint = if a.shape.is_scalar() || b.shape.is_scalar() {
        ". The whole point is `p`, and `x` is only its first entry"
    } else if a.shape.cols == b.shape.rows {
        ". The matrix product is `a*b`"
    } else {
        ""
    };
    call.builder.mismatch("take `dot` of", a, b, hint)
}

fn norm(call: &mut Call) -> Result<Value> {
    if call.args.len() > 1
        && (call.constant(1, "the order of a norm")? != 2.0 || !call.args[0].shape.is_vector())
    {
        let message = "`norm(a)` is the Euclidean norm of a vector, or the Frobenius norm of a matrix. \
                       The 1-norm, the maximum norm and the spectral norm are not smooth: bound the entries with constraints, as in `-t <= a <= t`";
        return fail(call.span, message);
    }
    call.unary(Op::Norm, Shape::SCALAR)
}

fn trace(call: &mut Call) -> Result<Value> {
    let (a, _) = call.square()?;
    call.node(&|graph| graph.trace(&[a]))
}
