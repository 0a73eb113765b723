//! The spaces on which problems are posed.
//!
//! Points and tangent vectors are arrays of the manifold's [`shape`](Manifold::shape), stored
//! column by column in a slice. Implement [`Manifold`] to add your own, and join any of them in a
//! [`Product`] or a [`Power`].

mod block;
mod closed_cone;
mod definition;
mod factored;
mod family;
mod flat;
mod forward;
mod frame;
mod kind;
mod matrix;
mod motion;
mod product;
mod variables;

#[doc(hidden)]
pub use block::Block;
pub use family::types::*;
pub(crate) use flat::Flat;
#[doc(hidden)]
pub use frame::Frame;
pub(crate) use frame::exact_frames;
pub(crate) use matrix::{add_identity, cholesky, solve_lower, solve_upper};
pub(crate) use motion::{
    difference_quotient, length_scale, normal_entries, orthogonalize, random_direction, travel,
};
pub(crate) use product::for_each_factor;
pub use product::{Power, Product, SendProduct};

pub(crate) mod internal {
    pub use super::factored::Factored;
    pub use super::family::{Family, arc};
    pub use super::kind::{Kind, MOST_SIZES};
    pub use super::matrix::exponential;
    pub use super::motion::{orthogonalize, random_direction, travel};
    pub use super::variables::{PRODUCT, Variable, Variables};
}

use crate::kernel::{advance, all_finite, dot};

/// How far a point may be from satisfying a manifold's equations and still belong to it.
const MEMBERSHIP: f64 = 1e-9;

/// A point lies at an edge if its [`Manifold::edge_gap`] is below this.
pub(crate) const AT_EDGE: f64 = 1e-6;
/// A point lies near an edge if its [`Manifold::edge_gap`] is below this.
pub(crate) const NEAR_EDGE: f64 = 1e-2;

/// A Riemannian manifold.
///
/// The provided methods are right for a submanifold of ℝⁿ with the usual inner product. Every
/// slice has as many entries as [`shape`](Self::shape) says.
pub trait Manifold {
    /// Rows and columns of a point.
    fn shape(&self) -> (usize, usize);

    /// The dimension of a tangent space.
    fn dimension(&self) -> usize;

    /// Projects `x` onto the tangent space at `p`.
    fn project(&self, p: &[f64], x: &mut [f64]);

    /// Moves `p` onto the manifold. Returns `false` if there is no sensible way.
    fn nearest(&self, p: &mut [f64]) -> bool;

    /// Whether `p` is a point of the manifold, up to rounding.
    fn contains(&self, p: &[f64]) -> bool;

    /// The metric at `p`.
    fn inner(&self, _p: &[f64], x: &[f64], y: &[f64]) -> f64 {
        dot(x, y)
    }

    /// The length of the tangent vector `x` at `p`.
    fn norm(&self, p: &[f64], x: &[f64]) -> f64 {
        self.inner(p, x, x).sqrt()
    }

    /// Turns the Euclidean gradient `x` into the Riemannian one.
    fn riemannian_gradient(&self, p: &[f64], x: &mut [f64]) {
        self.project(p, x);
    }

    /// Turns `product`, the Euclidean Hessian of a function applied to the tangent vector `x`, into
    /// the Riemannian Hessian applied to `x`. `gradient` is that function's Euclidean gradient at `p`.
    ///
    /// Every built-in manifold has a formula for it. Their documentation writes G for `gradient` and H
    /// for `product`, and cites Boumal, *An Introduction to Optimization on Smooth Manifolds* (2023).
    /// The provided method takes a finite difference of [`riemannian_gradient`](Self::riemannian_gradient),
    /// which is good to about seven digits.
    fn riemannian_hessian(&self, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
        motion::hessian_by_differences(self, p, gradient, x, product);
    }

    /// Writes to `out` the point reached from `p` along `t·x`, or NaN if there is none.
    fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
        advance(p, x, t, out);
        if !self.nearest(out) {
            out.fill(f64::NAN);
        }
    }

    /// Transports the vector `x` from the tangent space at `p` to that at `q`.
    fn transport(&self, _p: &[f64], q: &[f64], x: &mut [f64]) {
        self.project(q, x);
    }

    /// Transports `x` to `q`, which [`retract`](Self::retract) reached from `p` along
    /// `t·direction`. The provided method uses only the two ends of that path. The path itself
    /// matters only where a retraction can be reflected at a boundary.
    fn transport_along(&self, p: &[f64], _direction: &[f64], _t: f64, q: &[f64], x: &mut [f64]) {
        self.transport(p, q, x);
    }

    /// Writes to `out` the point that the geodesic from `p` with velocity `x` reaches at time `t`.
    /// Returns `false` if the manifold has no formula for it, as the provided method does.
    fn exponential(&self, _p: &[f64], _x: &[f64], _t: f64, _out: &mut [f64]) -> bool {
        false
    }

    /// Writes to `out` the velocity of a shortest geodesic that leaves `p` and reaches `q` at time 1.
    /// Returns `false` if the manifold has no formula for it, as the provided method does.
    fn logarithm(&self, _p: &[f64], _q: &[f64], _out: &mut [f64]) -> bool {
        false
    }

    /// The distance between two points. The provided method approximates it by ‖p − q‖.
    fn distance(&self, p: &[f64], q: &[f64]) -> f64 {
        chord(p, q)
    }

    /// A random point, the same for the same seed.
    fn random_point(&self, seed: u64) -> Vec<f64> {
        let (rows, columns) = self.shape();
        let mut p = normal_entries(rows * columns, seed);
        self.nearest(&mut p);
        p
    }

    /// Turns the random point `p` into a start near `centre`. Each factor that is a vector space is
    /// shifted to `centre` and scaled to the size of its entries. Other factors stay as they are.
    #[doc(hidden)]
    fn scatter(&self, _centre: &[f64], _p: &mut [f64]) {}

    /// The length of the longest step worth trying. It is finite if a longer step would wrap around
    /// the manifold, or would reach points that floating-point numbers cannot tell from its edge.
    fn longest_step(&self) -> f64 {
        f64::INFINITY
    }

    /// Whether the metric is the dot product and transport is projection. Saying so lets L-BFGS
    /// project once a step instead of transporting every pair that it stores.
    fn is_embedded(&self) -> bool {
        false
    }

    /// Whether it is an embedded manifold, perhaps in other coordinates. [`whiten`](Self::whiten) then
    /// turns its metric into the dot product.
    #[doc(hidden)]
    fn is_isometric(&self) -> bool {
        self.is_embedded()
    }

    /// Writes the tangent vector `x` of such a manifold in coordinates that vary smoothly with `p`, and
    /// in which the metric is the dot product. With `undo`, it converts from those coordinates.
    #[doc(hidden)]
    fn whiten(&self, _p: &[f64], _x: &mut [f64], _undo: bool) {}

    /// How far `p` is from an edge: a boundary that is not part of the manifold, such as the
    /// singular matrices for [`Spd`]. The scale is such that 1 is far.
    ///
    /// The Riemannian gradient can tend to zero towards an edge although the cost could still fall.
    /// So near one, a run converges only if the step of [`leave_edge`](Self::leave_edge) does not
    /// lower the Lagrangian.
    fn edge_gap(&self, _p: &[f64]) -> f64 {
        f64::INFINITY
    }

    /// Turns the Euclidean gradient `x` into a descent step in the surrounding space that leads
    /// away from the edge, or into zero if there is none. The solver tries fractions of this step,
    /// and moves each trial point onto the manifold with [`nearest`](Self::nearest).
    fn leave_edge(&self, _p: &[f64], x: &mut [f64]) {
        x.fill(0.0);
    }

    /// The same set under a metric in which the edge is at a finite distance, for a manifold whose
    /// own metric makes it slow to move along the edge. Only first-order methods may use it.
    #[doc(hidden)]
    fn closed(&self) -> Option<Box<dyn Manifold + '_>> {
        None
    }

    /// The projection onto the tangent space that is orthogonal in the dot product, whatever the
    /// manifold's own metric is.
    #[doc(hidden)]
    fn project_flat(&self, p: &[f64], x: &mut [f64]) {
        self.project(p, x);
    }

    /// [`riemannian_hessian`](Self::riemannian_hessian) for the same set with the dot product as its
    /// metric, whatever the manifold's own metric is.
    #[doc(hidden)]
    fn flat_hessian(&self, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
        if self.is_embedded() {
            self.riemannian_hessian(p, gradient, x, product);
        } else {
            motion::hessian_by_differences(&Flat(self), p, gradient, x, product);
        }
    }

    /// The blocks of a point that have orthonormal columns, or `None` if the manifold is not
    /// defined by such blocks alone. A solver can then impose them as equality constraints in ℝⁿ.
    #[doc(hidden)]
    fn frames(&self) -> Option<Vec<Frame>> {
        None
    }

    /// If this is a product, calls `visit` with each factor and the place of its first entry, and returns `true`.
    #[doc(hidden)]
    fn split(&self, _visit: &mut dyn FnMut(&dyn Manifold, usize)) -> bool {
        false
    }

    /// The blocks of a point that can be measured in other units, in the order of their entries.
    #[doc(hidden)]
    fn blocks(&self) -> Vec<Block> {
        Vec::new()
    }
}

/// ‖p − q‖
pub(crate) fn chord(p: &[f64], q: &[f64]) -> f64 {
    p.iter()
        .zip(q)
        .map(|(p, q)| (p - q) * (p - q))
        .sum::<f64>()
        .sqrt()
}

/// Whether `p` has `count` entries, all finite.
fn is_array(p: &[f64], count: usize) -> bool {
    p.len() == count && all_finite(p)
}
