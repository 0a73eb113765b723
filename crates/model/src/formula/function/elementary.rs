//! Smooth functions of one number or two, applied entry by entry.

use std::f64::consts::{LOG2_E, LOG10_E};

use super::call::Call;
use super::{Claim, Function, Notation, Rule};
use crate::formula::error::Result;
use crate::formula::graph::{Binary, Elementary, SQRT, Value};

pub(super) const FUNCTIONS: &[Function] = &[
    entrywise("sin", libm::sin, |x, _| libm::cos(x), |_, y, _| -y),
    entrywise("cos", libm::cos, |x, _| -libm::sin(x), |_, y, _| -y),
    entrywise("tan", libm::tan, |_, y| 1.0 + y * y, |_, y, s| 2.0 * y * s),
    entrywise(
        "asin",
        libm::asin,
        |x, _| 1.0 / ((1.0 - x) * (1.0 + x)).sqrt(),
        |x, _, s| x * s * s * s,
    )
    .also(&["arcsin"]),
    entrywise(
        "acos",
        libm::acos,
        |x, _| -1.0 / ((1.0 - x) * (1.0 + x)).sqrt(),
        |x, _, s| x * s * s * s,
    )
    .also(&["arccos"]),
    entrywise(
        "atan",
        libm::atan,
        |x, _| 1.0 / (1.0 + x * x),
        |x, _, s| -2.0 * x * s * s,
    )
    .also(&["arctan"])
    .hinting(|count| (count == 2).then_some("The angle of (x, y) is `atan2(y, x)`")),
    entrywise("sinh", libm::sinh, |x, _| libm::cosh(x), |_, y, _| y),
    entrywise("cosh", libm::cosh, |x, _| libm::sinh(x), |_, y, _| y),
    entrywise(
        "tanh",
        libm::tanh,
        |x, _| libm::cosh(x).powi(-2),
        |_, y, s| -2.0 * y * s,
    ),
    entrywise(
        "asinh",
        libm::asinh,
        |x, _| 1.0 / libm::hypot(x, 1.0),
        |x, _, s| -x * s * s * s,
    )
    .also(&["arcsinh", "arsinh"]),
    entrywise(
        "acosh",
        // libm gives a number for some arguments far below −1.
        |x| if x < 1.0 { f64::NAN } else { libm::acosh(x) },
        |x, _| 1.0 / ((x - 1.0).sqrt() * (x + 1.0).sqrt()),
        |x, _, s| -x * s * s * s,
    )
    .also(&["arccosh", "arcosh"]),
    entrywise(
        "atanh",
        libm::atanh,
        |x, _| 1.0 / ((1.0 - x) * (1.0 + x)),
        |x, _, s| 2.0 * x * s * s,
    )
    .also(&["arctanh", "artanh"]),
    entrywise("exp", libm::exp, |_, y| y, |_, y, _| y),
    entrywise("log", libm::log, |x, _| 1.0 / x, |_, _, s| -s * s)
        .also(&["ln"])
        .hinting(|count| (count == 2).then_some("In base b, write `log(a)/log(b)`")),
    entrywise(
        "log1p",
        libm::log1p,
        |x, _| 1.0 / (1.0 + x),
        |_, _, s| -s * s,
    )
    .claiming(Claim::Yields)
    .written(Notation::Renamed("log1p")),
    entrywise("log10", libm::log10, |x, _| LOG10_E / x, |x, _, s| -s / x),
    entrywise("log2", libm::log2, |x, _| LOG2_E / x, |x, _, s| -s / x),
    entrywise(SQRT.name, SQRT.value, SQRT.slope, SQRT.curvature).written(Notation::Radical),
    Function::new("atan2", "y, x", atan2)
        .also(&["arctan2"])
        .entry_by_entry()
        .written(Notation::Renamed("atan2")),
];

/// The angle of the point (x, y). At the origin its slopes are taken to be 0.
pub(super) const ATAN2: Binary = Binary {
    name: "atan2",
    value: libm::atan2,
    slopes: [|y, x| over_square(x, y), |y, x| -over_square(y, x)],
    curvatures: Some(|y, x| {
        let (c, s) = (over_square(x, y), over_square(y, x));
        [-2.0 * c * s, s * s - c * c, 2.0 * c * s]
    }),
};

/// a/(a² + b²)
fn over_square(a: f64, b: f64) -> f64 {
    if a == 0.0 {
        0.0
    } else {
        1.0 / (a + b * (b / a))
    }
}

fn atan2(call: &mut Call) -> Result<Value> {
    call.same_shapes()?;
    let (y, x) = (call.args[0].id, call.args[1].id);
    call.node(&|graph| graph.combine(&ATAN2, y, x))
}

/// `slope(x, y)` is the derivative at `x`, where the value is `y`, and `curvature(x, y, s)` the
/// second derivative, where the first is `s`.
const fn entrywise(
    name: &'static str,
    value: fn(f64) -> f64,
    slope: fn(f64, f64) -> f64,
    curvature: fn(f64, f64, f64) -> f64,
) -> Function {
    Function::with_rule(
        name,
        "a",
        Rule::Entrywise(Elementary {
            name,
            value,
            slope,
            curvature,
        }),
    )
    .reserved()
}

#[cfg(test)]
mod tests {
    use crate::experiment::Experiment;
    use riemann_core::Problem;

    #[test]
    fn acosh_has_no_value_below_one() {
        let experiment = Experiment::parse("manifold = 'euclidean(1)'\nminimize = 'acosh(x)'");
        let mut problem = experiment.unwrap().problem();
        for x in (0..3000).map(|i| -(1.01_f64.powi(i))) {
            assert!(problem.evaluate(&[x], &mut [], &mut []).is_nan(), "{x}");
        }
    }
}
