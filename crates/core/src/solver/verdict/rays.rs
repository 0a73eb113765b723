//! Tests whether the cost falls without limit along feasible points, for the status `unbounded`.
//!
//! A subproblem can diverge although the problem has a minimum, so divergence alone shows nothing. These
//! tests look for the feasible points themselves: along a ray, in a curved valley, or next to a pole.

use super::feasibility::{Restoration, is_feasible_to_rounding, restore};
use crate::kernel::{advance, dot, norm};
use crate::solver::evaluator::{Evaluator, Sample};

/// A ray is followed until the point has grown by this factor, or the cost is about to overflow.
const FAR: f64 = 1e20;
const OVERFLOWING: f64 = -1e300;

/// Minimises the violation all the way to zero. Far from the origin, even a violation within the
/// tolerance can account for the whole fall in cost. The bounds are not kept, so that L-BFGS runs
/// first, because Newton's steps would also move the point along the ray.
fn restore_fully(evaluator: &mut Evaluator, p: &[f64]) -> Sample {
    let restoration = Restoration {
        bounds: None,
        ..Restoration::of_run(evaluator)
    };
    restoration.minimise(evaluator, p, 0.0).0
}

/// x + t·y
fn plus(x: &[f64], t: f64, y: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; x.len()];
    advance(x, y, t, &mut sum);
    sum
}

/// Gives each matrix UWᵀ in `p` the U that it has in `like`. A line in W alone is a line of matrices.
fn hold_bases(evaluator: &Evaluator, like: &Sample, p: &mut [f64]) {
    for block in evaluator.manifold.blocks() {
        let basis = block.entries.start - block.basis..block.entries.start;
        p[basis.clone()].copy_from_slice(&like.p[basis]);
    }
}

/// Follows the feasible set outwards from the feasible `base` through `towards`, in steps that
/// grow fourfold, for as long as each lowers the cost by about as much as the one before, or more.
///
/// If that goes on as far as [`FAR`], it returns the farthest finite point whose violation was within
/// the tolerance, or else the first finite one.
pub(crate) fn follow_ray(
    evaluator: &mut Evaluator,
    base: &Sample,
    towards: &Sample,
) -> Option<Sample> {
    let mut heading = plus(&towards.p, -1.0, &base.p);
    let mut stride = (1e6 * base.extent() / norm(&heading)).min(1.0);
    let (mut last, mut farthest) = (base.clone(), None);
    // `steady` counts the latest steps in a row whose fall in cost was at least 0.9 of the one before.
    let (mut fall_before, mut steady, one) = (0.0, 0, evaluator.state.scales.one());
    for round in 0..400 {
        let mut p = plus(&last.p, stride, &heading);
        hold_bases(evaluator, if round == 0 { towards } else { &last }, &mut p);
        evaluator.manifold.nearest(&mut p).then_some(())?;
        let next = restore_fully(evaluator, &p);
        let fall = last.f - next.f;
        (fall > 0.0 && is_feasible_to_rounding(evaluator, &next)).then_some(())?;
        steady = if fall >= 0.9 * fall_before {
            steady + 1
        } else {
            0
        };
        let is_deep = |at: &Sample| at.f < -FAR * FAR * (one + base.f.abs());
        if next.is_finite() && (farthest.is_none() || !is_deep(&last) && next.is_feasible()) {
            farthest = Some(next.clone());
        }
        let is_far = next.extent() > FAR * base.extent() || next.f < OVERFLOWING;
        if is_far || round >= steady + 8 {
            let holds =
                is_far && (steady >= 3 || steady > round) && is_open(evaluator, &last, &next);
            return holds.then(|| farthest.unwrap_or(last));
        }
        heading = plus(&next.p, -1.0, &last.p);
        (last, fall_before, stride) = (next, fall, 4.0);
    }
    None
}

/// Whether no inequality lies in the way of the straight line from `near` through `far`, however far on.
/// Those that are active already do not count, since the ray bends to follow them.
fn is_open(evaluator: &mut Evaluator, near: &Sample, far: &Sample) -> bool {
    let heading = plus(&far.p, -1.0, &near.p);
    [1e3, 1e10, 1e30, 1e100].into_iter().all(|stride| {
        let mut p = plus(&far.p, stride, &heading);
        hold_bases(evaluator, far, &mut p);
        !evaluator.manifold.nearest(&mut p) || {
            let beyond = evaluator.values_at(&p);
            let crosses = |i: usize| {
                let (before, slack) = (-near.constraints[i], -far.constraints[i]);
                slack > far.tolerance.violation / far.strictness(i)
                    && (0.1 * before..=before).contains(&slack)
                    && beyond.constraints[i] > 1e-3 * slack
            };
            !(0..far.inequalities).any(crosses)
        }
    })
}

/// The test for iterates that diverged along a narrow curved valley, which a ray would leave. It returns
/// a feasible point near `far` if the cost there is below −10⁹·(1 + |f|), with f taken at `base`, and
/// the feasible set also has a point 10⁷ times as far that way, and the valley is too narrow to follow.
pub(crate) fn open_valley(
    evaluator: &mut Evaluator,
    base: &Sample,
    far: &Sample,
) -> Option<Sample> {
    let feasible = restore_fully(evaluator, &far.p);
    let fell = feasible.is_finite()
        && feasible.f < -1e9 * (evaluator.state.scales.one() + base.f.abs())
        && feasible.extent() > 0.5 * far.extent();
    (fell && is_feasible_to_rounding(evaluator, &feasible)).then_some(())?;
    let heading = plus(&feasible.p, -1.0, &base.p);
    let mut along = |stride: f64| {
        let mut p = plus(&base.p, stride, &heading);
        evaluator
            .manifold
            .nearest(&mut p)
            .then(|| restore(evaluator, &p))
    };
    let (twice, beyond) = (along(2.0)?, along(1e8)?);
    // A ray that stays in the valley has been followed already, and has found its lowest point.
    let is_narrow = twice.f > 1e3 * feasible.f.abs();
    let is_ahead = dot(&beyond.p, &heading) > 1e7 * dot(&heading, &heading);
    (is_narrow
        && is_ahead
        && is_feasible_to_rounding(evaluator, &beyond)
        && is_open(evaluator, base, &feasible))
    .then_some(feasible)
}

/// Whether `at` is feasible and next to a pole of the cost, like that of log x at 0. Each time that
/// the distance to `at` shrinks a hundredfold, the cost must fall by about as much as before, or more.
pub(crate) fn is_at_pole(evaluator: &mut Evaluator, at: &Sample) -> bool {
    let mut behind = at.clone();
    let costs = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12].map(|distance| {
        let t = distance * at.extent() / at.gradient_norm;
        evaluator.visit(&at.p, &at.gradient, t, &mut behind);
        if behind.strict_violation() <= evaluator.state.tolerance.violation {
            behind.f
        } else {
            f64::NAN
        }
    });
    let steady =
        |costs: &[f64]| costs[0] > costs[1] && costs[1] - costs[2] >= 0.9 * (costs[0] - costs[1]);
    at.strict_violation() <= 1e-14 && at.f < costs[4] && costs.windows(3).all(steady) && {
        // A bound such as x ≥ 10⁻¹⁵ may keep the point from a pole at 0.
        let nearer = at.p.iter().map(|&x| {
            if x.abs() < 1e-10 * at.extent() {
                1e-30 * x
            } else {
                x
            }
        });
        let nearer = evaluator.values_at(&Vec::from_iter(nearer));
        !(0..at.inequalities).any(|i| nearer.constraints[i] > 2.0 * at.constraints[i].max(0.0))
    }
}

/// Whether the cost has fallen from `base` to `far` by much more than the violation at `far` explains.
/// To first order, making `far` feasible costs at most ‖grad f‖ times its distance from the constraints.
pub(crate) fn owes_nothing_to_violation(
    evaluator: &mut Evaluator,
    base: &Sample,
    far: &Sample,
) -> bool {
    let distance = evaluator.scaled_violation(far);
    let slope = evaluator.cost_gradient_norm(far);
    distance * slope <= 0.01 * (base.f - far.f)
}
