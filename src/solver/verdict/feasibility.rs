//! The evidence for `infeasible`, from minimising the violation alone.
//!
//! All of it is gathered on copies, so a textbook run's iterates are what they would be without it.

use crate::manifold::normal_entries;
use crate::solver::inner::{Goal, InnerSolver};
use crate::solver::parameters::VIOLATION_TOLERANCE;
use crate::solver::parameters::choices::InnerMethod;
use crate::solver::subproblem::Subproblem;
use crate::solver::subproblem::penalty::{Penalty, Scales, Term};
use crate::solver::subproblem::sample::Sample;
use crate::solver::subproblem::units::trial_direction;

/// A restored point is this far inside the tolerance on the violation, so that it stays feasible.
const RESTORED: f64 = 0.01 * VIOLATION_TOLERANCE;
/// The violation is minimised in so many rounds of so many L-BFGS steps, with this memory.
const ROUNDS: usize = 30;
const STEPS: usize = 15;
const MEMORY: usize = 10;
/// A round that lowers the sum of squares by less than this share has reached its minimum.
const STAGNANT: f64 = 1e-9;
/// A point whose infeasibility falls below this share of itself was no minimum of it.
const REDUCED: f64 = 0.999;
/// The relative error of a coordinate: some hundred roundings.
const ROUNDING: f64 = 1e-13;
/// Points from which a feasible one is sought: in few dimensions, and in many.
const SEARCHES: [u64; 2] = [12, 2];
/// Each of them lies farther out than the last by this share of the length scale.
const SPREAD: f64 = 0.5;

/// The violation in the norm that the penalty minimises as ρ grows.
pub(crate) fn infeasibility(penalty: &Penalty, at: &Sample) -> f64 {
    let violations = penalty.scaled_violations(at.g(), at.h());
    match penalty.term {
        Term::Augmented => violations.map(|x| x * x).sum::<f64>().sqrt(),
        Term::Smoothed { .. } => violations.sum(),
    }
}

/// Minimises the sum of the squared scaled violations, from `p`.
pub(crate) fn restore(subproblem: &mut Subproblem, p: &[f64]) -> Sample {
    restore_to(subproblem, p, RESTORED)
}

pub(super) fn restore_to(subproblem: &mut Subproblem, p: &[f64], violation: f64) -> Sample {
    let scales = Scales {
        cost: 1.0,
        ..subproblem.penalty.scales.clone()
    };
    let squares = Penalty {
        scales,
        ..Penalty::augmented(1.0, vec![], vec![])
    };
    let penalty = std::mem::replace(&mut subproblem.penalty, squares);
    subproblem.without_cost = true;
    let mut at = subproblem.sample_at(p);
    let mut inner = InnerSolver::new(InnerMethod::Lbfgs, MEMORY, &at);
    for _ in 0..ROUNDS {
        let before = at.value;
        if !at.is_finite() || at.violation() <= violation {
            break;
        }
        inner.minimize(subproblem, &mut at, &Goal::plain(0.0, STEPS), None, None);
        if at.value >= (1.0 - STAGNANT) * before {
            break;
        }
    }
    subproblem.without_cost = false;
    subproblem.penalty = penalty;
    subproblem.apply_penalty(&mut at);
    at
}

/// Restores from a random point at this share of the length scale from `at`.
pub(crate) fn restore_nearby(
    subproblem: &mut Subproblem,
    at: &Sample,
    share: f64,
    seed: u64,
) -> Sample {
    let (direction, reach) = trial_direction(subproblem, at, seed);
    let mut p = at.p.clone();
    subproblem
        .manifold
        .retract(&at.p, &direction, share * reach, &mut p);
    restore(
        subproblem,
        if subproblem.manifold.contains(&p) {
            &p
        } else {
            &at.p
        },
    )
}

/// Minimises the violation from `start`, and from random points ever farther from `centre`, until
/// one of them leads to a feasible point.
pub(crate) fn find_feasible(
    subproblem: &mut Subproblem,
    start: &[f64],
    centre: &Sample,
    seed: u64,
) -> Option<Sample> {
    let searches = SEARCHES[usize::from(!subproblem.is_small())];
    let mut candidates = (0..searches).map(|search| match search {
        0 => restore(subproblem, start),
        _ => restore_nearby(subproblem, centre, SPREAD * search as f64, seed + search),
    });
    candidates.find(Sample::is_feasible)
}

/// Whether each violation is within the tolerance, or within what rounding the point could cause.
pub(crate) fn is_feasible_to_rounding(subproblem: &mut Subproblem, at: &Sample) -> bool {
    if at.violation() <= VIOLATION_TOLERANCE {
        return true;
    }
    let mut allowed = vec![VIOLATION_TOLERANCE; at.constraints.len()];
    let mut nearby = at.clone();
    for seed in 0..3 {
        let mut nudge = normal_entries(at.p.len(), seed);
        nudge
            .iter_mut()
            .zip(&at.p)
            .for_each(|(nudge, p)| *nudge *= p);
        subproblem.manifold.project(&at.p, &mut nudge);
        subproblem.visit(&at.p, &nudge, ROUNDING, &mut nearby);
        for (i, allowed) in allowed.iter_mut().enumerate() {
            *allowed = allowed.max((nearby.constraints[i] - at.constraints[i]).abs());
        }
    }
    at.violations()
        .zip(allowed)
        .all(|(violation, allowed)| violation <= allowed)
}

/// What minimising the violation from a point shows about that point.
pub(crate) enum Settling {
    /// It is a local minimum of the violation, which is not zero.
    Infeasible,
    /// The violation can be lowered, to what it is here.
    Reducible(Sample),
    /// Its violation is rounding, or nothing could be learnt.
    Unknown,
}

pub(crate) fn settling(subproblem: &mut Subproblem, at: &Sample) -> Settling {
    if is_feasible_to_rounding(subproblem, at) {
        return Settling::Unknown;
    }
    let mut settling = Settling::Unknown;
    // The second try starts a little aside, in case the point is a saddle of the violation.
    for share in [0.0, 0.01] {
        let least = restore_nearby(subproblem, at, share, 1);
        let ratio =
            infeasibility(&subproblem.penalty, &least) / infeasibility(&subproblem.penalty, at);
        if ratio < REDUCED {
            return Settling::Reducible(least);
        } else if ratio.is_finite() {
            settling = Settling::Infeasible;
        }
    }
    settling
}
