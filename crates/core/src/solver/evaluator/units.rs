//! The units of the variables. A solver works on p, and the problem is called at origin + size·p.
//!
//! Samples, gradients and matrices are all in terms of p. Records, saved states and the user's own
//! functions are in terms of the given variables.

use std::borrow::Cow;
use std::iter::zip;

use crate::Manifold;
use crate::problem::{Bound, Pattern};

/// A size and an origin for each entry of a point, or neither if the variables are taken as given.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Units {
    pub sizes: Vec<f64>,
    pub origins: Vec<f64>,
}

impl Units {
    pub fn are_given(&self) -> bool {
        self.sizes.is_empty()
    }

    /// Whether these can be the units of a point of this manifold.
    pub fn suit(&self, manifold: &dyn Manifold) -> bool {
        let (rows, columns) = manifold.shape();
        let is_sound =
            |(size, origin): (&f64, &f64)| *size > 0.0 && size.is_finite() && origin.is_finite();
        self.sizes.len() == self.origins.len()
            && (self.are_given() || self.sizes.len() == rows * columns)
            && zip(&self.sizes, &self.origins).all(is_sound)
    }

    /// The given variables at `p`, which may lack the last entries.
    pub fn given_point<'a>(&self, p: &'a [f64]) -> Cow<'a, [f64]> {
        if self.are_given() {
            return p.into();
        }
        let each = zip(p, &self.sizes).zip(&self.origins);
        each.map(|((p, size), origin)| origin + size * p).collect()
    }

    /// The inverse of [`given_point`](Self::given_point).
    pub fn scaled_point(&self, given: &[f64]) -> Vec<f64> {
        let mut p = given.to_vec();
        for ((p, size), origin) in zip(&mut p, &self.sizes).zip(&self.origins) {
            *p = (*p - origin) / size;
        }
        p
    }

    /// Multiplies by the sizes. That turns a step into a given one, and a given gradient into one in p.
    pub fn multiplied<'a>(&self, x: &'a [f64]) -> Cow<'a, [f64]> {
        let mut x = Cow::from(x);
        if !self.are_given() {
            self.multiply(x.to_mut());
        }
        x
    }

    /// The same in place.
    pub fn multiply(&self, x: &mut [f64]) {
        zip(x, &self.sizes).for_each(|(x, size)| *x *= size);
    }

    /// For each entry, the factor by which the length of a Riemannian gradient grows when the given
    /// variable is replaced by p. That is the size, unless the metric is relative to the point.
    pub fn gradient_factors(&self, manifold: &dyn Manifold) -> Vec<f64> {
        let mut factors = self.sizes.clone();
        for block in manifold.blocks().into_iter().filter(|_| !self.are_given()) {
            let first = block.entries.start;
            factors[first - block.basis..first].fill(self.sizes[first]);
            if block.is_relative {
                factors[block.entries].fill(1.0);
            }
        }
        factors
    }

    /// These units, each multiplied by its factor.
    pub fn times(&self, factors: &[f64]) -> Self {
        let mut origins = self.origins.clone();
        origins.resize(factors.len(), 0.0);
        Self {
            sizes: self.multiplied(factors).into(),
            origins,
        }
    }

    pub(super) fn scale_jacobian(&self, pattern: &Pattern, values: &mut [f64]) {
        if !self.are_given() {
            pattern.scale(values, |_, j| self.sizes[j]);
        }
    }

    pub(super) fn scale_hessian(&self, pattern: &Pattern, values: &mut [f64]) {
        if !self.are_given() {
            pattern.scale(values, |i, j| self.sizes[i] * self.sizes[j]);
        }
    }

    pub(super) fn scale_bound(&self, bound: &mut Bound) {
        if !self.are_given() {
            let (size, origin) = (self.sizes[bound.entry], self.origins[bound.entry]);
            (bound.slope, bound.edge) = (bound.slope * size, (bound.edge - origin) / size);
        }
    }

    /// How far entry `j` is from the given variable's zero when p is 0, as a multiple of its size.
    pub fn offset(&self, j: usize) -> f64 {
        self.origins
            .get(j)
            .map_or(0.0, |origin| (origin / self.sizes[j]).abs())
    }
}
