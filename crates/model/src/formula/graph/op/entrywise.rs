//! The first and second partial derivatives of one entry of a result. Both Hessian-vector products
//! and the sparse Hessian are built from them.

use super::{Op, weighted, whole_power};
use crate::formula::graph::primitive::{Binary, Elementary, Norms};

/// A scalar y as a function of the scalars a and b. Sums and products are not here, because their
/// derivatives are constants or values that the tape already has.
#[derive(Clone, Copy)]
pub(in crate::formula) enum Entrywise {
    Map(&'static Elementary),
    WholePower(i32),
    Divide,
    Power,
    Combine(&'static Binary),
    Larger,
    /// This and `LogSumExp` reduce many entries a to one y. Their Hessians are a diagonal plus a
    /// term of rank one, Σₐ cₐ·∇a∇aᵀ + c·∇y∇yᵀ. To fit that into five partials, b stands for y
    /// itself, ∂²y/∂a² for cₐ and ∂²y/∂b² for c.
    Norm,
    LogSumExp,
}

impl Entrywise {
    pub fn of(op: &Op) -> Option<Entrywise> {
        Some(match *op {
            Op::Map(function) => Self::Map(function),
            Op::WholePower(n) => Self::WholePower(n),
            Op::Divide => Self::Divide,
            Op::Power => Self::Power,
            Op::Combine(function) => Self::Combine(function),
            Op::Larger(_) => Self::Larger,
            _ => return None,
        })
    }

    /// ∂y/∂a, ∂y/∂b, ∂²y/∂a², ∂²y/∂a∂b and ∂²y/∂b², in this order.
    pub fn partials(self, a: f64, b: f64, y: f64) -> [f64; 5] {
        match self {
            Self::Map(function) => {
                let slope = (function.slope)(a, y);
                [slope, 0.0, (function.curvature)(a, y, slope), 0.0, 0.0]
            }
            Self::WholePower(n) => {
                let (slope, m) = (whole_power(a, n - 1), f64::from(n));
                [
                    m * slope,
                    0.0,
                    weighted(m * (m - 1.0), whole_power(a, n - 2)),
                    0.0,
                    0.0,
                ]
            }
            Self::Divide => {
                let r = 1.0 / b;
                [r, -y * r, 0.0, -r * r, 2.0 * y * r * r]
            }
            Self::Power => {
                let (lower, log) = (libm::pow(a, b - 1.0), libm::log(a));
                [
                    weighted(b, lower),
                    weighted(y, log),
                    weighted(b * (b - 1.0), libm::pow(a, b - 2.0)),
                    weighted(lower, 1.0 + b * log),
                    weighted(y, log * log),
                ]
            }
            Self::Combine(function) => {
                let [aa, ab, bb] = function.curvatures.map_or([0.0; 3], |of| of(a, b));
                [
                    function.slopes[0](a, b),
                    function.slopes[1](a, b),
                    aa,
                    ab,
                    bb,
                ]
            }
            Self::Larger => {
                let share = 0.5 * (f64::from(a > b) + f64::from(a >= b));
                [share, 1.0 - share, 0.0, 0.0, 0.0]
            }
            Self::Norm => Norms::partials(a, y),
            Self::LogSumExp => {
                let share = libm::exp(a - y);
                [share, 0.0, share, 0.0, -1.0]
            }
        }
    }

    /// Whether each of the [`partials`](Self::partials) can be other than zero.
    pub fn pattern(self) -> [bool; 5] {
        match self {
            Self::Map(_) | Self::WholePower(_) => [true, false, true, false, false],
            Self::Divide => [true, true, false, true, true],
            Self::Combine(function) if function.curvatures.is_some() => [true; 5],
            Self::Power => [true; 5],
            Self::Larger | Self::Combine(_) => [true, true, false, false, false],
            Self::Norm | Self::LogSumExp => [true, false, true, false, true],
        }
    }
}

/// a·b, with 0·∞ and 0·NaN taken to be 0 in either order. An infinite derivative, such as that of
/// √x at 0, then does no harm where its tangent or its adjoint is zero.
#[inline]
pub(in crate::formula) fn quiet_product(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.is_nan() && (a == 0.0 || b == 0.0) {
        0.0
    } else {
        product
    }
}
