//! The evidence for `infeasible` and `unbounded`, from minimising the violation alone.
//!
//! All of it is gathered on copies, so a textbook run's iterates are what they would be without it.

use super::inner::{Goal, InnerSolver};
use super::names::InnerMethod;
use super::penalty::{Penalty, Scales, Term};
use super::record::VIOLATION_TOLERANCE;
use super::scaling::probe;
use super::subproblem::{Sample, Subproblem, largest};
use crate::kernel::norm;
use crate::manifold::normal_entries;

/// A ray is followed until the point, or the fall in cost, is this many times what it was.
const FAR: f64 = 1e20;

/// The violation in the norm that the penalty minimises as ρ grows.
pub(super) fn infeasibility(penalty: &Penalty, at: &Sample) -> f64 {
    let violations = penalty.scaled_violations(at.g(), at.h());
    match penalty.term {
        Term::Augmented => violations.map(|x| x * x).sum::<f64>().sqrt(),
        Term::Smoothed { .. } => violations.sum(),
    }
}

/// Minimises the sum of the squared scaled violations, from `p`.
pub(super) fn restore(subproblem: &mut Subproblem, p: &[f64]) -> Sample {
    restore_to(subproblem, p, 0.01 * VIOLATION_TOLERANCE)
}

/// Far out, a violation within the tolerance can still account for all of the fall in cost.
fn restore_fully(subproblem: &mut Subproblem, p: &[f64]) -> Sample {
    restore_to(subproblem, p, 0.0)
}

fn restore_to(subproblem: &mut Subproblem, p: &[f64], violation: f64) -> Sample {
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
    let mut inner = InnerSolver::new(InnerMethod::Lbfgs, 10, &at);
    for _ in 0..30 {
        let before = at.value;
        if !at.is_finite() || at.violation() <= violation {
            break;
        }
        inner.minimize(subproblem, &mut at, &Goal::plain(0.0, 15), None);
        if at.value >= (1.0 - 1e-9) * before {
            break;
        }
    }
    subproblem.without_cost = false;
    subproblem.penalty = penalty;
    subproblem.apply_penalty(&mut at);
    at
}

/// Restores from a random point at this share of the length scale from `at`.
pub(super) fn restore_nearby(
    subproblem: &mut Subproblem,
    at: &Sample,
    share: f64,
    seed: u64,
) -> Sample {
    let (direction, reach) = probe(subproblem, at, seed);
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

/// Whether each violation is within the tolerance, or within what rounding the point could cause.
pub(super) fn is_feasible_to_rounding(subproblem: &mut Subproblem, at: &Sample) -> bool {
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
        subproblem.visit(&at.p, &nudge, 1e-13, &mut nearby);
        for (i, allowed) in allowed.iter_mut().enumerate() {
            *allowed = allowed.max((nearby.constraints[i] - at.constraints[i]).abs());
        }
    }
    at.violations()
        .zip(allowed)
        .all(|(violation, allowed)| violation <= allowed)
}

/// What minimising the violation from a point shows about that point.
pub(super) enum Settling {
    /// It is a local minimum of the violation, which is not zero.
    Infeasible,
    /// The violation can be lowered, to what it is here.
    Reducible(Sample),
    /// Its violation is rounding, or nothing could be learnt.
    Unknown,
}

pub(super) fn settling(subproblem: &mut Subproblem, at: &Sample) -> Settling {
    if is_feasible_to_rounding(subproblem, at) {
        return Settling::Unknown;
    }
    let mut settling = Settling::Unknown;
    // The second try starts a little aside, in case the point is a saddle of the violation.
    for share in [0.0, 0.01] {
        let least = restore_nearby(subproblem, at, share, 1);
        let ratio =
            infeasibility(&subproblem.penalty, &least) / infeasibility(&subproblem.penalty, at);
        if ratio < 0.999 {
            return Settling::Reducible(least);
        } else if ratio.is_finite() {
            settling = Settling::Infeasible;
        }
    }
    settling
}

/// Follows the feasible set outwards from the feasible `base` through `towards`, in steps that
/// grow fourfold, for as long as each lowers the cost by about as much as the one before, or more.
///
/// If that goes on without end, it returns the farthest point whose violation was within the
/// tolerance, or else the first.
pub(super) fn follow_ray(
    subproblem: &mut Subproblem,
    base: &Sample,
    towards: &Sample,
) -> Option<Sample> {
    let mut heading: Vec<f64> = towards
        .p
        .iter()
        .zip(&base.p)
        .map(|(to, from)| to - from)
        .collect();
    let mut stride = (1e6 * base.extent() / norm(&heading)).min(1.0);
    let (mut last, mut witness) = (base.clone(), None);
    let (mut fall_before, mut steady) = (0.0, 0);
    for round in 0..200 {
        let mut p: Vec<f64> = last
            .p
            .iter()
            .zip(&heading)
            .map(|(p, x)| p + stride * x)
            .collect();
        subproblem.manifold.nearest(&mut p).then_some(())?;
        let next = restore_fully(subproblem, &p);
        let fall = last.f - next.f;
        (fall > 0.0 && is_feasible_to_rounding(subproblem, &next)).then_some(())?;
        steady = if fall >= 0.9 * fall_before {
            steady + 1
        } else {
            0
        };
        if next.is_finite() && (witness.is_none() || next.violation() <= VIOLATION_TOLERANCE) {
            witness = Some(next.clone());
        }
        let is_far =
            next.extent() > FAR * base.extent() || next.f < -FAR * FAR * (1.0 + base.f.abs());
        if is_far || round >= steady + 8 {
            let holds = is_far && (steady >= 3 || steady > round);
            return holds.then(|| witness.unwrap_or(last));
        }
        heading
            .iter_mut()
            .enumerate()
            .for_each(|(i, x)| *x = next.p[i] - last.p[i]);
        (last, fall_before, stride) = (next, fall, 4.0);
    }
    None
}

/// Whether the cost has fallen a billionfold on the way to `far`, which is all but feasible, and
/// the feasible set goes on far beyond. A dive along a narrow valley leaves no straight ray.
pub(super) fn open_valley(
    subproblem: &mut Subproblem,
    base: &Sample,
    far: &Sample,
) -> Option<Sample> {
    let witness = restore_fully(subproblem, &far.p);
    let fell = witness.is_finite()
        && witness.f < -1e9 * (1.0 + base.f.abs())
        && witness.extent() > 0.5 * far.extent();
    (fell && is_feasible_to_rounding(subproblem, &witness)).then_some(())?;
    let mut p: Vec<f64> = witness
        .p
        .iter()
        .zip(&base.p)
        .map(|(to, from)| from + 1e8 * (to - from))
        .collect();
    subproblem.manifold.nearest(&mut p).then_some(())?;
    let beyond = restore(subproblem, &p);
    let is_open =
        beyond.extent() > 1e7 * witness.extent() && is_feasible_to_rounding(subproblem, &beyond);
    is_open.then_some(witness)
}

/// Whether `at` is feasible and next to a pole of the cost, like that of log x at 0: each
/// hundredfold approach lowers the cost by about as much as the one before, or more.
pub(super) fn is_at_pole(subproblem: &mut Subproblem, at: &Sample) -> bool {
    let mut behind = at.clone();
    let costs = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12].map(|distance| {
        subproblem.visit(
            &at.p,
            &at.gradient,
            distance * at.extent() / at.gradient_norm,
            &mut behind,
        );
        if behind.violation() <= VIOLATION_TOLERANCE {
            behind.f
        } else {
            f64::NAN
        }
    });
    let steady =
        |costs: &[f64]| costs[0] > costs[1] && costs[1] - costs[2] >= 0.9 * (costs[0] - costs[1]);
    at.violation() <= 1e-14 && at.f < costs[4] && costs.windows(3).all(steady)
}

/// Whether the fall in cost from `base` is far more than the violation left at `far` could buy.
pub(super) fn owes_nothing_to_violation(
    subproblem: &mut Subproblem,
    base: &Sample,
    far: &mut Sample,
) -> bool {
    let distance = largest(subproblem.penalty.scaled_violations(far.g(), far.h()));
    let slope = subproblem.weighted_norm(far, 1.0, &vec![0.0; far.weights.len()]);
    distance * slope <= 0.01 * (base.f - far.f)
}
