use super::stiefel::Stiefel;
use crate::kernel::scale;
use crate::manifold::Manifold;
use crate::manifold::definition::{Definition, single_row};
use crate::manifold::matrix::has_positive_determinant;

pub(super) const DEFINITION: Definition = Definition {
    name: "rotations",
    aliases: &["so", "rotation"],
    label: "Rotations",
    symbol: |sizes| format!("SO({})", sizes[0]),
    usage: "one size, as in rotations(2)",
    points: "are orthogonal with determinant 1",
    build: |sizes| match *sizes {
        [n] => Some(Box::new(Rotations::new(n))),
        _ => None,
    },
    fault: single_row,
};

/// SO(n): the orthogonal n × n matrices of determinant 1, under the Frobenius inner product.
///
/// It is one of the two components of `Stiefel::new(n, n)`, and shares its retraction and its
/// stand-in for the distance, ‖p − q‖.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rotations {
    n: usize,
}

impl Rotations {
    /// The rotations of ℝⁿ.
    pub fn new(n: usize) -> Self {
        Self { n }
    }

    fn orthogonal(&self) -> Stiefel {
        Stiefel::new(self.n, self.n)
    }
}

impl Manifold for Rotations {
    fn shape(&self) -> (usize, usize) {
        (self.n, self.n)
    }

    fn dimension(&self) -> usize {
        self.orthogonal().dimension()
    }

    fn project(&self, p: &[f64], x: &mut [f64]) {
        self.orthogonal().project(p, x);
    }

    /// A reflection is refused: many rotations are equally near to it.
    fn nearest(&self, p: &mut [f64]) -> bool {
        self.orthogonal().nearest(p) && has_positive_determinant(self.n, p)
    }

    fn contains(&self, p: &[f64]) -> bool {
        self.orthogonal().contains(p) && has_positive_determinant(self.n, p)
    }

    // p + x = p(I + Ω) with Ω skew, whose determinant is positive, so the Q factor is a rotation.
    fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
        self.orthogonal().retract(p, x, t, out);
    }

    fn random_point(&self, seed: u64) -> Vec<f64> {
        let mut p = self.orthogonal().random_point(seed);
        if !has_positive_determinant(self.n, &p) {
            scale(-1.0, &mut p[..self.n]);
        }
        p
    }

    fn longest_step(&self) -> f64 {
        2.0
    }

    fn is_embedded(&self) -> bool {
        true
    }
}
