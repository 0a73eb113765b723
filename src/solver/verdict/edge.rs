//! Whether a point at the manifold's edge is a minimum of the closed set too.
//!
//! The Riemannian gradient fades towards an open edge whether or not the cost could fall by leaving
//! it. So the Lagrangian is tried at points inside.

use crate::kernel::{advance, dot};
use crate::manifold::NEAR_EDGE;
use crate::solver::subproblem::Subproblem;
use crate::solver::subproblem::sample::Sample;

/// The shares of the manifold's step that are tried.
const SHARES: [f64; 6] = [0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-5];
/// A fall below this share of the cost's unit is what the KKT test leaves anywhere.
const NEGLIGIBLE: f64 = 1e-8;
/// The relative rounding error of the Lagrangian.
const ROUNDING: f64 = 1e-12;

/// A point inside at which the Lagrangian is clearly lower, for a KKT test with this s.
pub(crate) fn lower_inside(subproblem: &mut Subproblem, at: &mut Sample, s: f64) -> Option<Sample> {
    if subproblem.manifold.edge_gap(&at.p) >= NEAR_EDGE {
        return None;
    }
    let mut step = subproblem.euclidean_gradient(at);
    subproblem.manifold.leave_edge(&at.p, &mut step);
    let lagrangian = |sample: &Sample| sample.f + dot(&at.weights, &sample.constraints);
    let (level, mut p) = (lagrangian(at), at.p.clone());
    let shares = SHARES
        .into_iter()
        .filter(|_| step.iter().any(|&x| x != 0.0));
    shares.into_iter().find_map(|share| {
        advance(&at.p, &step, share, &mut p);
        let inside = subproblem
            .manifold
            .nearest(&mut p)
            .then(|| subproblem.sample_at(&p))?;
        (inside.is_finite()
            && lagrangian(&inside) < level - NEGLIGIBLE * s - ROUNDING * level.abs())
        .then_some(inside)
    })
}
