//! The KKT test in the problem's own units, as far as rounding allows.

use super::ROUNDING;
use super::terms::Terms;
use crate::kernel::scale;
use crate::solver::evaluator::{Evaluator, Sample};
use crate::solver::parameters::Tolerance;

/// No gradient is put down to rounding that is above this share of the cost's.
const MOST_ROUNDING: f64 = 1e-3;
/// The cost is also taken this share farther from the origin.
const OUTWARDS: f64 = 1e-3;

/// A residual counts as 0 here if it may be all rounding.
pub(super) fn passes_to_rounding(
    evaluator: &mut Evaluator,
    at: &Sample,
    tolerance: Tolerance,
) -> bool {
    let (Tolerance { kkt, violation }, s) =
        (tolerance, evaluator.given_cost_gradient_norm(at).max(1.0));
    // Multipliers that diverge would excuse any gradient.
    let cost_size = evaluator
        .cost_gradient_norm(at)
        .max(evaluator.state.scales.cost);
    if at.gradient_norm > MOST_ROUNDING * cost_size {
        return false;
    }
    let mut terms = Terms::of_digits(evaluator, at);
    let passes = |evaluator: &Evaluator, terms: &Terms| {
        let Terms {
            prober,
            gradient: sizes,
            ..
        } = terms;
        let is_curved_noise =
            prober.curved_norm(evaluator, at, &at.gradient) <= ROUNDING * sizes[at.p.len()];
        let mut gradient = at.gradient.clone();
        for (j, entry) in gradient.iter_mut().enumerate() {
            let is_noise = if prober.is_free[j] {
                at.gradient[j].abs() <= ROUNDING * sizes[j]
            } else {
                is_curved_noise
            };
            *entry *= f64::from(!is_noise);
        }
        let holds = |(i, &value): (usize, &f64)| {
            let noise = ROUNDING * terms.of_constraint(i);
            match i < at.inequalities && value < 0.0 {
                true => -value <= kkt.max(noise) || at.weights[i] <= kkt * s,
                false => value.abs() <= violation.max(noise),
            }
        };
        at.constraints.iter().enumerate().all(holds)
            && evaluator.given_norm(at, &gradient) <= kkt * s
    };
    while !passes(evaluator, &terms) {
        if !terms.probe(evaluator, at) {
            return false;
        }
    }
    at.f.is_finite() && s.is_finite() && !falls_outwards(evaluator, at)
}

/// Far along a ray on which the cost is unbounded, every entry of the gradient may be all rounding. The
/// cost itself keeps its digits there, and still falls in proportion to the point.
fn falls_outwards(evaluator: &mut Evaluator, at: &Sample) -> bool {
    let units = &evaluator.state.units;
    let mut given = units.given_point(&at.p).into_owned();
    scale(1.0 + OUTWARDS, &mut given);
    let mut p = units.scaled_point(&given);
    evaluator.manifold.nearest(&mut p) && {
        let farther = evaluator.values_at(&p);
        let rate = (at.f - farther.f) / (OUTWARDS * at.f.abs());
        (0.1..10.0).contains(&rate) && farther.strict_violation() <= at.strict_violation()
    }
}
