//! Four lanes of arithmetic: one AVX2 register, or two of simd128.

use std::ops::{Add, Mul};

#[derive(Clone, Copy)]
pub(super) struct Quad(pub [f64; 4]);

impl Quad {
    #[inline(always)]
    pub fn splat(x: f64) -> Quad {
        Quad([x; 4])
    }

    /// The sum of the lanes of each of four.
    ///
    /// Out of line, so that the compiler does not arrange the loop before it across the four.
    #[inline(never)]
    pub fn totals(quads: &[Quad; 4]) -> Quad {
        Quad(quads.map(|Quad([a, b, c, d])| (a + c) + (b + d)))
    }
}

impl Add for Quad {
    type Output = Quad;

    #[inline(always)]
    fn add(self, Quad(y): Quad) -> Quad {
        let Quad(x) = self;
        Quad([x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]])
    }
}

impl Mul for Quad {
    type Output = Quad;

    #[inline(always)]
    fn mul(self, Quad(y): Quad) -> Quad {
        let Quad(x) = self;
        Quad([x[0] * y[0], x[1] * y[1], x[2] * y[2], x[3] * y[3]])
    }
}
