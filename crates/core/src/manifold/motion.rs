//! Steps and directions on any manifold.

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};

use super::Manifold;
use crate::kernel::{axpy, scale};

/// `count` standard normal numbers.
pub(crate) fn normal_entries(count: usize, seed: u64) -> Vec<f64> {
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
    (0..count)
        .map(|_| StandardNormal.sample(&mut generator))
        .collect()
}

/// A random tangent vector at `p`, of length 1 unless the tangent space is a single point.
pub fn random_direction(manifold: &dyn Manifold, p: &[f64], seed: u64) -> Vec<f64> {
    let mut x = normal_entries(p.len(), seed);
    manifold.whiten(p, &mut x, true);
    manifold.project(p, &mut x);
    let length = manifold.norm(p, &x);
    if length > 0.0 {
        scale(1.0 / length, &mut x);
    }
    x
}

/// Removes from `x` its parts along the orthonormal `basis`, and returns the length left.
pub fn orthogonalize(manifold: &dyn Manifold, p: &[f64], basis: &[Vec<f64>], x: &mut [f64]) -> f64 {
    for vector in basis {
        axpy(-manifold.inner(p, vector, x), vector, x);
    }
    manifold.norm(p, x)
}

/// Writes to `out` the point reached from `p` along `t·x`: by the exponential map if `geodesic`, and
/// otherwise by the manifold's own retraction.
pub fn travel(
    manifold: &dyn Manifold,
    geodesic: bool,
    p: &[f64],
    x: &[f64],
    t: f64,
    out: &mut [f64],
) {
    if !geodesic {
        return manifold.retract(p, x, t, out);
    }
    // `nearest` removes the rounding error, which would otherwise build up from step to step.
    if !(manifold.exponential(p, x, t, out) && manifold.nearest(out)) {
        out.fill(f64::NAN);
    }
}

/// The typical distance over which a function varies near `p`. Finite differences take a small
/// fraction of it as their step.
pub(crate) fn length_scale(manifold: &(impl Manifold + ?Sized), p: &[f64]) -> f64 {
    match manifold.longest_step() {
        f64::INFINITY => manifold.norm(p, p).max(1.0),
        longest => 0.5 * longest,
    }
}

/// Differentiates a vector field along `x`, by a finite difference. The field is `here` at `p`, and
/// `there` at the point `q` that is reached along `t·x`. The result overwrites `there`, and `scratch`
/// is any slice of the same length.
pub(crate) fn difference_quotient(
    manifold: &(impl Manifold + ?Sized),
    [p, q]: [&[f64]; 2],
    (x, t): (&[f64], f64),
    here: &[f64],
    there: &mut [f64],
    scratch: &mut [f64],
) {
    if manifold.is_embedded() {
        manifold.project(p, there);
    } else {
        scratch.copy_from_slice(x);
        manifold.transport_along(p, x, t, q, scratch);
        manifold.transport_along(q, scratch, -t, p, there);
    }
    for (there, here) in there.iter_mut().zip(here) {
        *there = (*there - here) / t;
    }
    manifold.project(p, there);
}

/// [`Manifold::riemannian_hessian`] for a manifold that has no formula for it. The Riemannian gradient
/// is linear in the Euclidean one, so its derivative has two parts: that of the Euclidean gradient,
/// and that of the conversion applied to a fixed Euclidean gradient.
pub(super) fn hessian_by_differences(
    manifold: &(impl Manifold + ?Sized),
    p: &[f64],
    gradient: &[f64],
    x: &[f64],
    product: &mut [f64],
) {
    manifold.riemannian_gradient(p, product);
    let t = 1e-8 * length_scale(manifold, p) / manifold.norm(p, x);
    if !t.is_finite() {
        return;
    }
    let [mut here, mut there, mut q, mut scratch] = [(); 4].map(|()| gradient.to_vec());
    manifold.riemannian_gradient(p, &mut here);
    manifold.retract(p, x, t, &mut q);
    manifold.riemannian_gradient(&q, &mut there);
    difference_quotient(manifold, [p, &q], (x, t), &here, &mut there, &mut scratch);
    axpy(1.0, &there, product);
}
