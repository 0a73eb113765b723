//! The Riemannian augmented Lagrangian method of Liu and Boumal (2019). After each subproblem it updates
//! the multipliers, and changes ρ according to how fast the measure of infeasibility σ has fallen.
//! The user's rule may replace each of its terms and updates.

use super::{Definition, RUN_KEYS, SUBPROBLEM_KEYS, grow_if, outer_loop};
use crate::solver::evaluator::{entry, largest};
use crate::solver::outer::{Rules, Solved, Update};
use crate::solver::parameters::Parameters;
use crate::solver::parameters::choices::PenaltyRule;
use crate::solver::parameters::rule::{RuleInputs, RulePart};
use crate::solver::record::decisions::{Clip, Comparison, MultiplierUpdate, RhoChange, RhoTest};
use crate::solver::subproblem::Penalty;

pub(super) const DEFINITION: Definition = Definition {
    label: "ALM",
    description: [
        "augmented Lagrangian",
        "A quadratic penalty, shifted by multipliers that are updated after each subproblem. The \
         multipliers take over the pushing, so ρ need not grow without limit.",
    ],
    keys: &[RUN_KEYS, SUBPROBLEM_KEYS, KEYS],
    default: |_, _| None,
    takes_inequalities: true,
    keeps_multipliers: true,
    algorithm: |parameters, _| outer_loop(&RULES, parameters),
};

pub(super) const KEYS: &[&str] = &[
    "tau",
    "penalty_rule",
    "mu",
    "lambda",
    "mu_max",
    "lambda_min",
    "lambda_max",
];

pub(super) const RULES: Rules = Rules {
    first_penalty,
    update,
    min_inner_step: 1e-8,
    finishes_early: false,
};

/// A record lists the updates of at most this many multipliers.
const RECORDED: usize = 12;
/// The adaptive rule lets ρ fall only at a σ below this.
const NEAR_SOLUTION: f64 = 1e-3;

fn first_penalty(parameters: &Parameters, rho: f64) -> Penalty {
    Penalty {
        rule: parameters.rule.clone().map(|rule| (rule, 1)),
        ..Penalty::augmented(rho, parameters.mu.clone(), parameters.lambda.clone())
    }
}

/// The result of the user's own update, if there is one. It reads the values from before any update.
fn own(
    solved: &Solved,
    part: RulePart,
    sigma: f64,
    [constraint, multiplier]: [f64; 2],
) -> Option<f64> {
    let rule = solved.parameters.rule.as_ref()?;
    let inputs = RuleInputs {
        constraint,
        multiplier,
        rho: solved.penalty.rho,
        k: solved.k,
        sigma,
        sigma_before: solved.sigma_before,
        violation: solved.violation,
    };
    Some(rule.evaluate(part, &inputs, 0)?[0])
}

fn update(solved: &Solved) -> Update {
    let (parameters, penalty, at) = (solved.parameters, solved.penalty, solved.at);
    // σ is the largest of |max(gᵢ, −μᵢ/ρ)| and |hⱼ|. This lists them, each with its constraint's unit.
    let residuals = || {
        at.constraints.iter().enumerate().map(|(i, &value)| {
            let scale = penalty.scales.of(i, at.inequalities);
            if i < at.inequalities {
                let (mut mu, rho) = (entry(&penalty.mu, i, 0.0), penalty.unscaled_rho(scale));
                // Manopt.jl updates μ before it measures σ.
                if parameters.penalty_rule == PenaltyRule::Manopt {
                    mu = (mu + rho * value).max(0.0).min(parameters.mu_max);
                }
                (value.max(-mu / rho).abs(), scale)
            } else {
                (value.abs(), scale)
            }
        })
    };
    let sigma = largest(residuals().map(|(residual, scale)| residual / scale));
    let unscaled = largest(
        residuals()
            .enumerate()
            .map(|(i, (residual, _))| residual * at.strictness(i)),
    );
    update_from(solved, sigma, unscaled)
}

/// Updates the multipliers, and ρ by the penalty rule. `unscaled` is σ in the problem's own units.
pub(super) fn update_from(solved: &Solved, sigma: f64, unscaled: f64) -> Update {
    let (tau, theta_rho) = (solved.parameters.tau, solved.parameters.theta_rho);
    let floor = solved.at.tolerance.violation;
    let before = solved.sigma_before;
    let against = |factor| Comparison {
        sigma,
        before,
        factor,
        threshold: factor * before,
    };
    // σ shrinks by a factor roughly proportional to 1/ρ in each iteration. So ρ may fall to θ_ρ·ρ only if that
    // factor is at most θ_ρ·τ, since it then stays at most τ.
    let (stall, progress, fast) = (against(tau), against(theta_rho), against(theta_rho * tau));
    let (change, test) = match solved.parameters.penalty_rule {
        _ if unscaled <= floor => (
            RhoChange::Stayed,
            RhoTest::Held {
                sigma: unscaled,
                floor,
            },
        ),
        PenaltyRule::OnProgress => (
            grow_if(sigma <= progress.threshold),
            RhoTest::OnProgress(progress),
        ),
        PenaltyRule::Adaptive
            if before.is_finite() && sigma <= fast.threshold.min(NEAR_SOLUTION) =>
        {
            (RhoChange::Fell, RhoTest::NearSolution(fast))
        }
        _ => (grow_if(sigma > stall.threshold), RhoTest::OnStall(stall)),
    };
    let mut update = Update {
        sigma: Some(sigma),
        ..solved.change_rho(change, test)
    };
    if let Some(next) = own(solved, RulePart::Rho, sigma, [0.0; 2]) {
        update.rho.change = match next < solved.penalty.rho {
            true => RhoChange::Fell,
            false => grow_if(next != solved.penalty.rho),
        };
        (update.rho.test, update.rho.next, update.penalty.rho) = (RhoTest::Own, next, next);
    }
    update_multipliers(solved, sigma, &mut update);
    update
}

/// λ ← clip(λ + ρh, λ_min, λ_max) and μ ← clip(μ + ρg, 0, μ_max)
fn update_multipliers(solved: &Solved, sigma: f64, update: &mut Update) {
    let (parameters, penalty, at) = (solved.parameters, solved.penalty, solved.at);
    let at_bound = |step: &MultiplierUpdate| matches!(step.clip, Some(Clip::Lower | Clip::Upper));
    // The record keeps the updates that were clipped at a bound, and after them the largest.
    let priority = |step: &MultiplierUpdate| (at_bound(step), (step.after - step.before).abs());
    let mut least_priority = (false, -1.0);
    let Penalty { mu, lambda, .. } = &mut update.penalty;
    let multipliers = mu.iter_mut().chain(lambda);
    for (i, (multiplier, &constraint)) in multipliers.zip(&at.constraints).enumerate() {
        let equality = i >= at.inequalities;
        let index = if equality { i - at.inequalities } else { i };
        let (low, high, low_clip) = match equality {
            true => (parameters.lambda_min, parameters.lambda_max, Clip::Lower),
            false => (0.0, parameters.mu_max, Clip::Zero),
        };
        let before = *multiplier;
        let rho = penalty.unscaled_rho(penalty.scales.of(i, at.inequalities));
        let own = own(
            solved,
            RulePart::update(equality),
            sigma,
            [constraint, before],
        );
        let unclipped = own.unwrap_or(before + rho * constraint);
        let (after, clip) = match unclipped {
            _ if own.is_some() => (unclipped, None),
            _ if unclipped < low => (low, Some(low_clip)),
            _ if unclipped > high => (high, Some(Clip::Upper)),
            _ => (unclipped, None),
        };
        *multiplier = after;
        let step = MultiplierUpdate {
            equality,
            index,
            before,
            rho,
            constraint,
            unclipped,
            after,
            clip,
        };
        update.clipped += usize::from(at_bound(&step));
        let recorded = &mut update.multipliers;
        if recorded.len() < RECORDED || priority(&step) > least_priority {
            recorded.push(step);
            if recorded.len() > RECORDED {
                let lowest = (1..recorded.len()).fold(0, |lowest, j| {
                    if priority(&recorded[j]) <= priority(&recorded[lowest]) {
                        j
                    } else {
                        lowest
                    }
                });
                least_priority = priority(&recorded.remove(lowest));
            }
        }
    }
}
