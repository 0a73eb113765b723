//! Tests whether a point lies at the open edge of a manifold, and whether the Lagrangian is lower inside.
//!
//! The Riemannian gradient tends to zero towards such an edge, even if the cost falls inwards. For
//! positive definite 1 × 1 matrices its norm is x·|f′(x)|, so f = (x − 1)² passes the KKT test near
//! x = 0. Only the Lagrangian's values at points inside show that this is no minimum.

use crate::kernel::{advance, norm};
use crate::manifold::{AT_EDGE, Block, NEAR_EDGE, random_direction};
use crate::solver::evaluator::{Evaluator, Sample};

/// These fractions of the step that `Manifold::leave_edge` gives are tried in turn.
const SHARES: [f64; 6] = [0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-5];
/// A fall below this share of s is ignored, since any point that passes the KKT test may leave that much.
const NEGLIGIBLE: f64 = 1e-8;
/// The Riemannian gradient is short only because of the metric if ‖p‖ times the length of the
/// Euclidean gradient is this many times as large.
const GRADIENT_RATIO: f64 = 100.0;
/// The step that turns the factors of a matrix, as a share of its norm.
const TURN: f64 = 10.0 * AT_EDGE;

/// If `at` is near the edge, looks for a point farther inside at which the Lagrangian is clearly lower.
pub(crate) fn lower_inside(
    evaluator: &mut Evaluator,
    at: &Sample,
    start: &[f64],
) -> Option<Sample> {
    // A cone looks the same at every scale, so the distance to its tip is compared with the start's.
    let has_shrunk = evaluator.manifold.closed().is_some() && norm(&at.p) < NEAR_EDGE * norm(start);
    let gap = evaluator.manifold.edge_gap(&at.p);
    if gap >= NEAR_EDGE && !has_shrunk {
        return None;
    }
    lower_from(evaluator, at, at, has_shrunk.then_some(start)).or_else(|| {
        let blocks = evaluator.manifold.blocks().into_iter();
        let mut factored = blocks.filter(|block| block.basis > 0 && gap < AT_EDGE);
        factored.find_map(|block| {
            let from = turned(evaluator, at, &block);
            lower_from(evaluator, at, &from, None)
        })
    })
}

/// The gradient in the factors of UWᵀ shows that in the matrix only along their columns. Where the rank
/// has almost dropped, a very short random step gives the unused columns new directions.
fn turned(evaluator: &mut Evaluator, at: &Sample, block: &Block) -> Sample {
    let mut direction = random_direction(evaluator.manifold, &at.p, 0xed6e);
    direction[..block.entries.start - block.basis].fill(0.0);
    direction[block.entries.end..].fill(0.0);
    let length = TURN * norm(&at.p[block.entries.clone()]).max(1.0);
    let t = length / evaluator.manifold.norm(&at.p, &direction);
    let mut turned = at.clone();
    evaluator.visit(&at.p, &direction, t, &mut turned);
    turned
}

/// Looks along the step that leaves the edge at `from`. `start` is given if `at` is far smaller than it.
fn lower_from(
    evaluator: &mut Evaluator,
    at: &Sample,
    from: &Sample,
    start: Option<&[f64]>,
) -> Option<Sample> {
    let mut step = evaluator.euclidean_gradient(from);
    evaluator.manifold.leave_edge(&from.p, &mut step);
    if step.iter().all(|&x| x == 0.0) {
        return None;
    }
    let (mut p, s) = (at.p.clone(), natural_gradient_scale(evaluator, at));
    // That step is no longer than the point, so very near a cone's tip it shows no clear fall.
    let as_the_start = start.map(|start| SHARES.map(|share| share * norm(start) / norm(&at.p)));
    SHARES
        .into_iter()
        .chain(as_the_start.into_iter().flatten())
        .find_map(|share| {
            advance(&from.p, &step, share, &mut p);
            let inside = evaluator
                .manifold
                .nearest(&mut p)
                .then(|| evaluator.sample_at(&p))?;
            inside.is_lower_than(at, NEGLIGIBLE * s).then_some(inside)
        })
}

/// Whether the point lies at the edge, or so near that its gradient is short only for that reason.
pub(crate) fn is_at_edge(evaluator: &mut Evaluator, at: &Sample) -> bool {
    let gap = evaluator.manifold.edge_gap(&at.p);
    gap < AT_EDGE
        || gap < NEAR_EDGE && (is_short_by_metric(evaluator, at) || is_at_tip(evaluator, at))
}

fn is_short_by_metric(evaluator: &mut Evaluator, at: &Sample) -> bool {
    let s = natural_gradient_scale(evaluator, at);
    let gradient = evaluator.flat_gradient(at);
    norm(&gradient) * norm(&at.p) > GRADIENT_RATIO * at.gradient_norm.max(at.tolerance.kkt * s)
}

/// Whether the solution is the tip of a cone, such as the zero matrix. The Lagrangian is then lower
/// at p/100, but by no more than its short gradient suggests.
fn is_at_tip(evaluator: &mut Evaluator, at: &Sample) -> bool {
    let nearer: Vec<f64> = at.p.iter().map(|x| 0.01 * x).collect();
    evaluator.manifold.closed().is_some() && {
        let there = evaluator.sample_at(&nearer);
        there.is_lower_than(at, 0.0) && !there.is_lower_than(at, GRADIENT_RATIO * at.gradient_norm)
    }
}

fn natural_gradient_scale(evaluator: &mut Evaluator, at: &Sample) -> f64 {
    evaluator.in_natural_units(at, |evaluator, at| evaluator.gradient_scale(at))
}
