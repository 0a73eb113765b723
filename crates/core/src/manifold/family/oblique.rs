use super::sphere::{Sphere, is_unit, normalize};
use crate::kernel::unrolled;
use crate::manifold::Frame;
use crate::manifold::definition::{Definition, single_row};
use crate::manifold::product::Power;
use crate::manifold::{Manifold, is_array};

pub(super) const DEFINITION: Definition = Definition {
    name: "oblique",
    aliases: &[],
    label: "Oblique",
    about: "The matrices whose columns each have length 1: several points of one sphere. \
            It is used for correlations, packings and cuts of graphs.",
    symbol: |sizes| format!("Ob({}, {})", sizes[0], sizes[1]),
    usage: "two sizes, rows and columns, as in oblique(3, 2)",
    points: "have columns of length 1; no column may be zero",
    build: |sizes| match *sizes {
        [n, k] => Some(Box::new(Oblique::new(n, k))),
        _ => None,
    },
    fault: single_row,
};

/// The n × k matrices with unit columns: k points on a sphere. Its retraction normalises each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Oblique {
    n: usize,
    k: usize,
}

impl Oblique {
    /// `k` unit columns of `n` entries each.
    pub fn new(n: usize, k: usize) -> Self {
        Self { n, k }
    }

    fn spheres(&self) -> Power<Sphere> {
        Power::new(Sphere::new(self.n.saturating_sub(1)), self.k)
    }
}

/// Calls `$function` with the column length as a constant where it is 2 or 3. There are often
/// thousands of such columns, and a loop over two entries costs more than its arithmetic.
macro_rules! by_column_length {
    ($function:ident($n:expr, $($argument:expr),*)) => {
        match $n {
            2 => $function(2, $($argument),*),
            3 => $function(3, $($argument),*),
            n => $function(n.max(1), $($argument),*),
        }
    };
}

#[inline(always)]
fn column_dot(n: usize, a: &[f64], b: &[f64]) -> f64 {
    // The sum starts at −0 because −0 + a = a for every a, so the compiler can omit that addition.
    let mut sum = -0.0;
    unrolled!(for i in 0..n => sum += a[i] * b[i]);
    sum
}

#[inline(always)]
fn project_columns(n: usize, p: &[f64], x: &mut [f64]) {
    for (p, x) in p.chunks_exact(n).zip(x.chunks_exact_mut(n)) {
        let (p, x) = (&p[..n], &mut x[..n]);
        let along = column_dot(n, p, x);
        unrolled!(for i in 0..n => x[i] -= along * p[i]);
    }
}

#[inline(always)]
fn hessian_columns(n: usize, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
    let points = p.chunks_exact(n).zip(gradient.chunks_exact(n));
    let vectors = x.chunks_exact(n).zip(product.chunks_exact_mut(n));
    for ((p, gradient), (x, product)) in points.zip(vectors) {
        let (x, product) = (&x[..n], &mut product[..n]);
        let radial = column_dot(n, p, gradient);
        unrolled!(for i in 0..n => product[i] -= radial * x[i]);
    }
    project_columns(n, p, product);
}

/// A unit vector plus a tangent vector has length at least 1, so no square underflows.
#[inline(always)]
fn retract_columns(n: usize, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
    let columns = p.chunks_exact(n).zip(x.chunks_exact(n));
    for ((p, x), out) in columns.zip(out.chunks_exact_mut(n)) {
        let (p, x, out) = (&p[..n], &x[..n], &mut out[..n]);
        unrolled!(for i in 0..n => out[i] = p[i] + t * x[i]);
        let factor = 1.0 / column_dot(n, out, out).sqrt();
        unrolled!(for i in 0..n => out[i] *= factor);
    }
}

impl Manifold for Oblique {
    fn shape(&self) -> (usize, usize) {
        (self.n, self.k)
    }

    fn dimension(&self) -> usize {
        self.n.saturating_sub(1) * self.k
    }

    fn project(&self, p: &[f64], x: &mut [f64]) {
        by_column_length!(project_columns(self.n, p, x));
    }

    /// In each column, the projection of H − (pᵀG)·x, as on a sphere (Boumal 2023, chapter 7).
    fn riemannian_hessian(&self, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
        by_column_length!(hessian_columns(self.n, p, gradient, x, product));
    }

    fn nearest(&self, p: &mut [f64]) -> bool {
        p.len() == self.n * self.k && p.chunks_exact_mut(self.n.max(1)).all(normalize)
    }

    fn contains(&self, p: &[f64]) -> bool {
        is_array(p, self.n * self.k) && p.chunks_exact(self.n.max(1)).all(is_unit)
    }

    fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
        by_column_length!(retract_columns(self.n, p, x, t, out));
    }

    fn exponential(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) -> bool {
        self.spheres().exponential(p, x, t, out)
    }

    fn logarithm(&self, p: &[f64], q: &[f64], out: &mut [f64]) -> bool {
        self.spheres().logarithm(p, q, out)
    }

    fn distance(&self, p: &[f64], q: &[f64]) -> f64 {
        self.spheres().distance(p, q)
    }

    fn longest_step(&self) -> f64 {
        2.0 * (self.k as f64).sqrt()
    }

    fn is_embedded(&self) -> bool {
        true
    }

    fn split(&self, visit: &mut dyn FnMut(&dyn Manifold, usize)) -> bool {
        self.spheres().split(visit)
    }

    fn frames(&self) -> Option<Vec<Frame>> {
        Some(
            (0..self.k)
                .map(|j| Frame::new(self.n, 1).shifted(j * self.n))
                .collect(),
        )
    }
}
