//! Makes a random start usable: inside the simple bounds, where the problem is finite, and not far too large.

use std::ops::Range;

use crate::kernel::scale;
use crate::solver::evaluator::{Bounds, Evaluator};
use crate::solver::verdict::start::fault_at_start;

/// So many other random points are tried where the problem is not finite.
const ATTEMPTS: u64 = 48;
/// In turn, their flat variables are multiplied by these. Each is tried with positive entries first,
/// since logarithms and roots are the usual cause.
const SIZES: [f64; 8] = [1.0, 0.1, 10.0, 1e-2, 1e2, 1e-4, 1e4, 1e-8];
/// A cost that still falls after so many divisions of the start by 10 says nothing about its size.
const MOST_DIVISIONS: usize = 20;

/// Changes the `drawn` entries of `start`, which are those that the user has not given. If no point is
/// found at which all is finite, they are only moved inside their bounds.
pub(crate) fn make_usable(
    evaluator: &mut Evaluator,
    start: &mut Vec<f64>,
    drawn: &[Range<usize>],
    seed: u64,
) {
    let mut is_flat = vec![false; start.len()];
    for block in evaluator.manifold.blocks() {
        is_flat[block.entries].fill(block.is_flat);
    }
    let entries = || drawn.iter().cloned().flatten();
    let has_bounds = evaluator.counts().0 > 0 && entries().any(|j| is_flat[j]);
    let bounds = has_bounds.then(|| {
        let at = evaluator.values_at(start);
        Bounds::find(evaluator, &at)
    });
    let settle = |evaluator: &mut Evaluator, p: &mut Vec<f64>| {
        if let Some(bounds) = &bounds {
            entries()
                .filter(|&j| is_flat[j])
                .for_each(|j| p[j] = inside(p[j], bounds.ranges[j]));
        }
        evaluator.lift(p);
    };
    if has_bounds {
        settle(evaluator, start);
    }
    let is_finite = |evaluator: &mut Evaluator, p: &[f64]| {
        let at = evaluator.sample_at(p);
        fault_at_start(evaluator, &at).is_none()
    };
    if is_finite(evaluator, start) {
        return shrink(evaluator, start, drawn);
    }
    for attempt in 0..ATTEMPTS {
        let (random, mut p) = (
            evaluator
                .manifold
                .random_point(seed.wrapping_add(attempt + 1)),
            start.clone(),
        );
        let size = SIZES[attempt as usize / 2 % SIZES.len()];
        for j in entries() {
            p[j] = match (is_flat[j], attempt % 2) {
                (false, _) => random[j],
                (true, 0) => size * random[j].abs(),
                (true, _) => size * random[j],
            };
        }
        settle(evaluator, &mut p);
        if is_finite(evaluator, &p) {
            *start = p;
            return;
        }
    }
}

/// A drawn matrix of fixed rank has entries near 1. Fitted to far smaller data, it would lose rank before it
/// fitted them. So it is divided by 10 for as long as each division lowers the cost tenfold, and the result
/// is kept if there were two or more. Any other factor whose entries share a unit is treated alike.
fn shrink(evaluator: &mut Evaluator, start: &mut Vec<f64>, drawn: &[Range<usize>]) {
    let mut blocks = evaluator.manifold.blocks();
    blocks.retain(|block| {
        let is_drawn = drawn.iter().any(|it| it.contains(&block.entries.start));
        is_drawn && !block.is_flat && !block.is_relative
    });
    if blocks.is_empty() {
        return;
    }
    let mut at = evaluator.values_at(start);
    for divisions in 0..MOST_DIVISIONS {
        let mut p = at.p.clone();
        for block in &blocks {
            scale(0.1, &mut p[block.entries.clone()]);
        }
        let smaller = evaluator.values_at(&p);
        let is_better = (0.0..0.1 * at.f).contains(&smaller.f)
            && smaller.strict_violation() <= at.strict_violation();
        if !is_better {
            if divisions >= 2 {
                *start = at.p;
            }
            return;
        }
        at = smaller;
    }
}

/// `x` if it is within the range, and otherwise a value inside that is as random as `x`.
fn inside(x: f64, [low, high]: [f64; 2]) -> f64 {
    if (low < x && x < high) || low > high {
        return x;
    }
    let (edge, inwards) = if x <= low { (low, 1.0) } else { (high, -1.0) };
    let share = 0.1 + 0.8 * x.abs() / (1.0 + x.abs());
    edge + inwards * share * (high - low).min(edge.abs().max(1.0))
}
