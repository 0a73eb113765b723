//! The spaces on which problems are posed.
//!
//! Points and tangent vectors are arrays of the manifold's [`shape`](Manifold::shape), stored
//! column by column in a slice.

/// A Riemannian manifold.
pub trait Manifold {
    /// Rows and columns of a point.
    fn shape(&self) -> (usize, usize);
    /// The dimension of a tangent space.
    fn dimension(&self) -> usize;
    /// The metric at `p`.
    fn inner(&self, p: &[f64], x: &[f64], y: &[f64]) -> f64;
    /// Projects `x` onto the tangent space at `p`.
    fn project(&self, p: &[f64], x: &mut [f64]);
    /// Turns the Euclidean gradient `x` into the Riemannian one.
    fn riemannian_gradient(&self, p: &[f64], x: &mut [f64]);
    /// Writes to `out` the point reached from `p` along `t·x`.
    fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]);
    /// Carries `x` from the tangent space at `p` to that at `q`.
    fn transport(&self, p: &[f64], q: &[f64], x: &mut [f64]);
    /// The distance between two points.
    fn distance(&self, p: &[f64], q: &[f64]) -> f64;
    /// A random point, the same for the same seed.
    fn random_point(&self, seed: u64) -> Vec<f64>;
    /// Whether `p` is a point of the manifold, up to rounding.
    fn contains(&self, p: &[f64]) -> bool;
    /// Moves `p` onto the manifold. Returns `false` if there is no sensible way.
    fn nearest(&self, p: &mut [f64]) -> bool;
}
