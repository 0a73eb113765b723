use crate::kernel::advance;
use crate::manifold::definition::Definition;
use crate::manifold::{Manifold, is_array};

pub(super) const DEFINITION: Definition = Definition {
    name: "euclidean",
    aliases: &["r", "ℝ", "euclidian"],
    label: "Euclidean space",
    symbol: |sizes| match sizes[0] {
        1 => "ℝ".into(),
        n => format!("ℝ<sup>{n}</sup>"),
    },
    usage: "one size, as in euclidean(2)",
    points: "have finite entries",
    build: |sizes| match *sizes {
        [n] => Some(Box::new(Euclidean::new(n))),
        _ => None,
    },
    fault: |_| None,
};

/// ℝⁿ with its usual metric.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Euclidean {
    n: usize,
}

impl Euclidean {
    /// The space of `n` numbers.
    pub fn new(n: usize) -> Self {
        Self { n }
    }
}

impl Manifold for Euclidean {
    fn shape(&self) -> (usize, usize) {
        (self.n, 1)
    }

    fn dimension(&self) -> usize {
        self.n
    }

    fn project(&self, _p: &[f64], _x: &mut [f64]) {}

    fn nearest(&self, p: &mut [f64]) -> bool {
        self.contains(p)
    }

    fn contains(&self, p: &[f64]) -> bool {
        is_array(p, self.n)
    }

    fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
        advance(p, x, t, out);
    }

    fn is_embedded(&self) -> bool {
        true
    }
}
