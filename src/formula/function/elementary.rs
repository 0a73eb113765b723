//! Smooth functions of one number, applied entry by entry.

use std::f64::consts::{LOG2_E, LOG10_E};

use super::{Function, Notation, Rule};
use crate::formula::graph::{Elementary, SQRT};

pub(super) const FUNCTIONS: &[Function] = &[
    entrywise("sin", f64::sin, |x, _| x.cos()),
    entrywise("cos", f64::cos, |x, _| -x.sin()),
    entrywise("tan", f64::tan, |_, y| 1.0 + y * y),
    entrywise("asin", f64::asin, |x, _| {
        1.0 / ((1.0 - x) * (1.0 + x)).sqrt()
    })
    .also(&["arcsin"]),
    entrywise("acos", f64::acos, |x, _| {
        -1.0 / ((1.0 - x) * (1.0 + x)).sqrt()
    })
    .also(&["arccos"]),
    entrywise("atan", f64::atan, |x, _| 1.0 / (1.0 + x * x)).also(&["arctan"]),
    entrywise("sinh", f64::sinh, |x, _| x.cosh()),
    entrywise("cosh", f64::cosh, |x, _| x.sinh()),
    entrywise("tanh", f64::tanh, |x, _| x.cosh().powi(-2)),
    entrywise("asinh", f64::asinh, |x, _| 1.0 / x.hypot(1.0)).also(&["arcsinh", "arsinh"]),
    entrywise("acosh", f64::acosh, |x, _| {
        1.0 / ((x - 1.0).sqrt() * (x + 1.0).sqrt())
    })
    .also(&["arccosh", "arcosh"]),
    entrywise("atanh", f64::atanh, |x, _| 1.0 / ((1.0 - x) * (1.0 + x)))
        .also(&["arctanh", "artanh"]),
    entrywise("exp", f64::exp, |_, y| y),
    entrywise("log", f64::ln, |x, _| 1.0 / x)
        .also(&["ln"])
        .hinting(|count| (count == 2).then_some("In base b, write `log(a)/log(b)`")),
    entrywise("log10", f64::log10, |x, _| LOG10_E / x),
    entrywise("log2", f64::log2, |x, _| LOG2_E / x),
    entrywise(SQRT.name, SQRT.value, SQRT.slope).written(Notation::Radical),
];

/// `slope(x, y)` is the derivative at `x`, where the value is `y`.
const fn entrywise(
    name: &'static str,
    value: fn(f64) -> f64,
    slope: fn(f64, f64) -> f64,
) -> Function {
    Function::with_rule(
        name,
        "a",
        Rule::Entrywise(Elementary { name, value, slope }),
    )
}
