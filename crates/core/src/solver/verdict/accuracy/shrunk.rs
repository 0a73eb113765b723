//! Variables that have ended far below their units.
//!
//! Either they belong at 0, and their units remain the only measure of how near they are. Or the answer is
//! tiny but not 0, as when the start was random and the data are in nanometres, and the units are too large.

use std::iter::zip;

use crate::kernel::norm;
use crate::solver::evaluator::{Evaluator, Sample, magnitude, random_shares, violations};

/// A variable below this share of its unit may be on its way to 0.
pub(super) const VANISHING: f64 = 0.1;
/// A value at 0 may be rounding error if it is below this share of the function's slope there.
const ROUNDING: f64 = 1e-15;
/// That slope is measured over this step. And rounding error does not change over the shorter one, as a true value does.
const STEPS: [f64; 2] = [1e-10, 1e-25];
/// A function that is undefined at 0, as x·log x is, is evaluated at this x to find its limit.
const NEAR_ZERO: f64 = 1e-140;
/// A function's value counts as 0 below this.
pub(super) const LEAST_VALUE: f64 = 1e-90;
/// 0 is infeasible if a constraint's violation there exceeds this share of its change when the other variables move.
const INFEASIBLE: f64 = 0.1;
/// A unit is too large if a move of this share of it changes the cost by so many times its size.
pub(super) const MOVE: f64 = 0.1;
const TOO_LARGE: f64 = 100.0;
/// It then shrinks by this factor, and at most so often.
const SHRINKAGE: f64 = 0.03;
const SHRINKINGS: i32 = 30;

/// The entries that are small, each with its size: its own if it is flat, and otherwise its block's norm.
pub(super) fn small_entries(evaluator: &Evaluator, at: &Sample) -> Vec<(usize, f64)> {
    let mut small = Vec::new();
    for block in evaluator.blocks() {
        let whole = norm(&at.p[block.entries.clone()]);
        let sizes = block
            .entries
            .map(|j| (j, if block.is_flat { at.p[j].abs() } else { whole }));
        small.extend(sizes.filter(|&(_, size)| size < VANISHING));
    }
    small
}

/// The values at `at` with each small entry at this size instead. A block that is not flat keeps its shape.
pub(super) fn values_with(
    evaluator: &mut Evaluator,
    at: &Sample,
    small: &[(usize, f64)],
    size: impl Fn(f64) -> f64,
) -> Vec<f64> {
    let (mut p, shares) = (at.p.clone(), random_shares(at.p.len(), 0));
    for &(j, own) in small {
        let is_whole = own > p[j].abs();
        p[j] = if is_whole {
            p[j] / own * size(own).max(1e-100)
        } else {
            (size(own) * shares[j]).copysign(p[j])
        };
    }
    let there = evaluator.values_at(&p);
    there.constraints.into_iter().chain([there.f]).collect()
}

/// The values of the constraints, and then the cost, once the small entries are 0.
pub(super) fn values_at_zero(
    evaluator: &mut Evaluator,
    at: &Sample,
    small: &[(usize, f64)],
) -> Vec<f64> {
    let mut values = values_with(evaluator, at, small, |_| 0.0);
    if values.iter().any(|value| value.is_nan()) {
        let limits = values_with(evaluator, at, small, |_| NEAR_ZERO);
        for (value, limit) in zip(&mut values, limits).filter(|(value, _)| value.is_nan()) {
            *value = limit;
        }
    }
    values
}

/// Whether each constraint, and then the cost, is 0 once the small entries are. An undefined value counts as 0.
pub(super) fn vanishing(
    evaluator: &mut Evaluator,
    at: &Sample,
    small: &[(usize, f64)],
) -> Vec<bool> {
    let values = values_at_zero(evaluator, at, small);
    let is_zero = |value: &f64| value.is_nan() || value.abs() < LEAST_VALUE;
    if values.iter().all(is_zero) {
        return vec![true; values.len()];
    }
    let [beside, next] = STEPS.map(|step| values_with(evaluator, at, small, |_| step));
    let is_rounding = |i: usize| {
        next[i] == values[i]
            && values[i].abs() <= ROUNDING * (beside[i] - values[i]).abs() / STEPS[0]
    };
    (0..values.len())
        .map(|i| is_zero(&values[i]) || is_rounding(i))
        .collect()
}

/// Whether a constraint keeps the small entries a tiny distance from 0, both `at` the point and at a `moved` one.
fn is_zero_infeasible(
    evaluator: &mut Evaluator,
    [at, moved]: [&Sample; 2],
    small: &[(usize, f64)],
    vanishes: &[bool],
) -> bool {
    let [here, there] = [at, moved].map(|at| values_at_zero(evaluator, at, small));
    let away = values_with(evaluator, at, small, |_| MOVE);
    let (g, h) = here[..at.constraints.len()].split_at(at.inequalities);
    violations(g, h)
        .enumerate()
        .filter(|&(i, _)| !vanishes[i])
        .any(|(i, violation)| {
            violation > INFEASIBLE * magnitude(there[i] - here[i])
                && TOO_LARGE * violation < magnitude(away[i] - here[i])
        })
}

/// The factor by which each entry's unit should shrink, if any should.
pub(super) fn factors(evaluator: &mut Evaluator, at: &Sample) -> Option<Vec<f64>> {
    let small = small_entries(evaluator, at);
    small
        .iter()
        .any(|&(_, size)| size < MOVE * SHRINKAGE)
        .then_some(())?;
    let change = |evaluator: &mut Evaluator, unit: f64| {
        let values = values_with(evaluator, at, &small, |own| 2.0 * own + MOVE * unit);
        magnitude(values[values.len() - 1] - at.f)
    };
    let first = change(evaluator, 1.0);
    (first > TOO_LARGE * at.f.abs()).then_some(())?;

    // The cost's size is the larger of |f| and its change when every variable moves by a share of its own value.
    let mut direction: Vec<f64> = zip(&at.p, random_shares(at.p.len(), 1))
        .map(|(p, share)| p * share)
        .collect();
    evaluator.manifold.project(&at.p, &mut direction);
    let mut there = at.clone();
    evaluator.visit(&at.p, &direction, MOVE, &mut there);
    let most = TOO_LARGE * at.f.abs().max(magnitude(there.f - at.f));
    (first > most).then_some(())?;
    let vanishes = vanishing(evaluator, at, &small);
    (vanishes.last() == Some(&false)
        || is_zero_infeasible(evaluator, [at, &there], &small, &vanishes))
    .then_some(())?;
    let unit = (1..=SHRINKINGS)
        .map(|k| SHRINKAGE.powi(k))
        .find(|&unit| change(evaluator, unit) <= most)?;
    let mut factors = vec![1.0; at.p.len()];
    small
        .into_iter()
        .for_each(|(j, own)| factors[j] = own.max(unit));
    Some(factors)
}
