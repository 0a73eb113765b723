//! Whether a point at the manifold's edge is a minimum of the closed set too.
//!
//! The Riemannian gradient fades towards an open edge whether or not the cost could fall by leaving
//! it. So the Lagrangian is tried at points inside.

use crate::kernel::advance;
use crate::manifold::NEAR_EDGE;
use crate::solver::subproblem::Subproblem;
use crate::solver::subproblem::sample::Sample;

/// The shares of the manifold's step that are tried.
const SHARES: [f64; 6] = [0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-5];
/// A fall below this share of the cost's unit is what the KKT test leaves anywhere.
const NEGLIGIBLE: f64 = 1e-8;

/// A point inside at which the Lagrangian is clearly lower, for a KKT test with this s.
pub(crate) fn lower_inside(subproblem: &mut Subproblem, at: &mut Sample, s: f64) -> Option<Sample> {
    if subproblem.manifold.edge_gap(&at.p) >= NEAR_EDGE {
        return None;
    }
    let mut step = subproblem.euclidean_gradient(at);
    subproblem.manifold.leave_edge(&at.p, &mut step);
    if step.iter().all(|&x| x == 0.0) {
        return None;
    }
    let mut p = at.p.clone();
    SHARES.into_iter().find_map(|share| {
        advance(&at.p, &step, share, &mut p);
        let inside = subproblem
            .manifold
            .nearest(&mut p)
            .then(|| subproblem.sample_at(&p))?;
        inside.is_lower_than(at, NEGLIGIBLE * s).then_some(inside)
    })
}
