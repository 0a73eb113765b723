//! The tuned strategy. Equation numbers are those of Wächter and Biegler (2006).
//!
//! β falls only once its barrier problem is nearly solved, the Hessian is shifted until the model is
//! convex, a filter accepts the steps, simple bounds stay strictly satisfied, and feasibility is
//! restored where no step is acceptable. On a large sparse problem, a [`Predictor`] chooses β in every step.

use std::sync::Arc;

use super::Strategy;
use super::predictor::Predictor;
use crate::solver::algorithm::{Cause, Context, Course, SolverState, View};
use crate::solver::evaluator::{
    Bounds, Evaluator, FIRST_MARGIN, Sample, Scales, allows_large_problems, largest,
};
use crate::solver::newton::{Filter, LEAST_DAMPING, PerturbedKkt, raised_damping};
use crate::solver::parameters::Norm;
use crate::solver::record::Safeguard;
use crate::solver::record::barrier::{BarrierStep, BetaRule, Merit};
use crate::solver::subproblem::barrier;
use crate::solver::tuned::Scaling;
use crate::solver::verdict::feasibility::restore;

/// The first β in the scaled problem.
const FIRST_BETA: f64 = 0.1;
/// On a compact manifold, the first β is divided among the inequalities if there are more than this.
const FEW: f64 = 2.0;
/// In a large problem it comes from ‖grad f‖, which counts as at least this share of the cost's unit.
const LEAST_GRADIENT: f64 = 1e-6;
/// κ_ε: a barrier problem is solved once its scaled residual is within this many times β.
const SOLVED: f64 = 10.0;
/// The least β, in units of the cost, as a share of the squared tolerance.
const LEAST_BETA: f64 = 1e-4;
/// A slack aims at no less than this share of its unit, so that it is not lost in rounding.
const LEAST_GAP: f64 = 1e-13;
/// Where the inequalities leave no interior, the multipliers would grow until the Lagrangian's gradient
/// is all rounding error. So all but the kept bounds are relaxed by this share of their unit, as in eq. 35.
const RELAXATION: f64 = 1e-7;
/// In a large problem the errors of many relaxations add up. So each is at most this multiple of the slack
/// β/μᵢ on the central path, down to the least share of its unit.
const RELAXATION_OVER_SLACK: f64 = 0.3;
const LEAST_RELAXATION: f64 = 1e-12;
/// κ_Σ of eq. 16: each μ stays within this factor of β/s.
const KAPPA_SIGMA: f64 = 1e10;
/// Least-squares multipliers above this, in the scaled problem, are not used as a start; section 3.6.
const LARGEST_ESTIMATE: f64 = 1e3;
/// No step is longer than so many length scales.
const LONGEST: f64 = 100.0;
/// A step that is cut below this share raises the damping of the next.
const CUT: f64 = 0.1;
/// After so many steps in a row below the share `SHORT` the filter is emptied, and after so many
/// feasibility is restored.
const SHORT: f64 = 1e-2;
const STEPS_TO_CLEAR: usize = 5;
const STEPS_TO_RESTORE: usize = 15;
const RESTORATIONS: usize = 20;

#[derive(Default)]
pub(super) struct Safeguarded {
    filter: Filter,
    /// The least δ of the next step.
    damping: f64,
    scaling: Scaling,
    short_steps: usize,
    restorations: usize,
    /// How much the last step lowered the barrier cost, or ∞ if it was cut short.
    fall: f64,
    /// It is there for as long as it makes progress.
    predictor: Option<Predictor>,
    may_predict: bool,
}

impl Safeguarded {
    /// Lowers β by eq. 7, for as long as the iterate solves its barrier problem.
    fn choose_beta(
        &mut self,
        evaluator: &Evaluator,
        state: &SolverState,
        kkt: &mut PerturbedKkt,
    ) -> BetaRule {
        let (at, scales) = (&state.at, &*evaluator.state.scales);
        if at.inequalities == 0 {
            return BetaRule::Absent;
        }
        let unit = |i: usize| scales.of(i, at.inequalities);
        // Large multipliers bring large rounding errors, so the residuals are relative to their mean.
        let sizes = (0..at.weights.len()).map(|i| (at.weights[i] * unit(i)).abs());
        let size = (0.01 * sizes.sum::<f64>() / at.weights.len() as f64).max(scales.cost);
        let stationarity = at.gradient_norm / (size * (at.p.len() as f64).sqrt());
        let residuals = kkt.scaled_residuals(at, &kkt.slacks, scales);
        let rest = largest(residuals.chain([stationarity]));
        let floor = least_beta(at, scales);
        let (before, mut first_error) = (kkt.beta, None);
        loop {
            set_targets(at, kkt, scales);
            let products = kkt.slacks.iter().zip(&at.weights).zip(&kkt.targets);
            let errors = products.map(|((s, mu), target)| (s * mu - target).abs() / size);
            let error = largest(errors.chain([rest]));
            let (beta, first) = (kkt.beta / scales.cost, *first_error.get_or_insert(error));
            let has_stagnated =
                kkt.beta == before && self.fall.abs() <= 1e-3 * before && at.is_feasible();
            if (error <= SOLVED * beta || has_stagnated) && kkt.beta > floor {
                kkt.beta = (kkt.beta * state.parameters.theta_beta.min(beta.sqrt())).max(floor);
                self.filter.clear();
            } else if kkt.beta < before {
                return BetaRule::Lowered {
                    before,
                    error: first,
                };
            } else {
                return BetaRule::Held {
                    error,
                    threshold: SOLVED * beta,
                };
            }
        }
    }

    /// Chooses β and solves Newton's equations. Returns the rule for β, and the shift that they needed.
    fn find_direction(&mut self, run: View, kkt: &mut PerturbedKkt) -> Option<(BetaRule, f64)> {
        let at = &run.state.at;
        kkt.corrections.clear();
        if allows_large_problems()
            && let Some(predictor) = &mut self.predictor
        {
            self.filter.clear();
            if predictor.makes_progress(run.evaluator, at, kkt) {
                return self.predict_and_correct(run.evaluator, at, kkt);
            }
            // The usual cause is that the inequalities leave no interior, so they are relaxed as at first.
            let relaxations = kkt.relaxations.iter_mut().enumerate();
            for (i, relaxation) in relaxations.filter(|(_, relaxation)| **relaxation > 0.0) {
                *relaxation = RELAXATION * run.evaluator.state.scales.of(i, at.inequalities);
            }
            (self.predictor, kkt.beta) = (None, kkt.gap(at));
        }
        limit_relaxations(run.evaluator, at, kkt);
        let rule = self.choose_beta(run.evaluator, run.state, kkt);
        Some((rule, kkt.find_direction(run.evaluator, at, self.damping)?))
    }

    fn predict_and_correct(
        &self,
        evaluator: &mut Evaluator,
        at: &Sample,
        kkt: &mut PerturbedKkt,
    ) -> Option<(BetaRule, f64)> {
        let (predictor, scales) = (self.predictor.as_ref()?, evaluator.state.scales.clone());
        kkt.targets.fill(0.0);
        let mut shift = kkt.find_direction(evaluator, at, self.damping)?;
        let rule = predictor.predict(at, kkt, shift);
        kkt.beta = kkt.beta.max(least_beta(at, &scales));
        set_targets(at, kkt, &scales);
        for (i, relaxation) in kkt.relaxations.iter_mut().enumerate() {
            let most = RELAXATION_OVER_SLACK * kkt.beta / at.weights[i];
            *relaxation =
                relaxation.min(most.max(LEAST_RELAXATION * scales.of(i, at.inequalities)));
        }
        limit_relaxations(evaluator, at, kkt);
        if kkt.renew_direction(evaluator, at).is_none() {
            shift = kkt.find_direction(evaluator, at, raised_damping(shift))?;
        }
        Some((rule, shift))
    }

    /// The restoration phase, section 3.3: goes on from a point of clearly less violation, if it finds one.
    fn restore(&mut self, run: &mut Context, kkt: &mut PerturbedKkt) {
        let (evaluator, at) = (&mut *run.evaluator, &mut run.state.at);
        if self.restorations >= RESTORATIONS {
            return;
        }
        let restored = restore(evaluator, &at.p);
        let squares = |at| Norm::Euclidean.of(&evaluator.state.scales, at).powi(2);
        if restored.is_finite() && squares(&restored) <= 0.8 * squares(at) {
            run.notes.push(Safeguard::Restored {
                from: at.violation(),
                to: restored.violation(),
            });
            (*at, run.state.course) = (restored, Course::Restarted(Cause::Infeasible));
            self.restorations += 1;
            self.initialise(evaluator, at, kkt, false);
        }
    }

    /// Slacks and multipliers for a new point, and an empty filter; section 3.6.
    fn initialise(
        &mut self,
        evaluator: &mut Evaluator,
        at: &mut Sample,
        kkt: &mut PerturbedKkt,
        is_start: bool,
    ) {
        let (scales, count) = (evaluator.state.scales.clone(), at.inequalities);
        let predicts = self.may_predict && count > 0 && evaluator.is_large_and_sparse();
        self.predictor = predicts.then(Predictor::new);
        let margin = match predicts && is_start {
            true => FIRST_MARGIN,
            false => FIRST_MARGIN.min(kkt.beta / scales.cost),
        };
        move_inside_bounds(evaluator, at, margin);
        let mut least: Vec<f64> = (0..count).map(|i| margin * scales.of(i, count)).collect();
        for (i, relaxation) in kkt.relaxations.iter_mut().enumerate() {
            *relaxation = (RELAXATION * scales.of(i, count)).min(most_relaxation(at, i));
        }
        // A bound whose slack is exactly −g stays satisfied, since it is linear and the slack stays positive.
        let bounds = evaluator.state.kept_bounds.iter();
        for bound in bounds.flat_map(|bounds| &bounds.list) {
            if at.constraints[bound.inequality] < 0.0 {
                (least[bound.inequality], kkt.relaxations[bound.inequality]) = (0.0, 0.0);
            }
        }
        for &i in (evaluator.state.kept_bounds.iter()).flat_map(|bounds| &bounds.redundant) {
            kkt.relaxations[i] = scales.of(i, count);
            least[i] = kkt.relaxations[i] - at.constraints[i];
        }
        kkt.centre(evaluator, at, |i, g| (-g).max(least[i]));
        kkt.fit_equalities(evaluator, at, LARGEST_ESTIMATE);
        self.filter.reset(Filter::merit(kkt, at, &scales)[0]);
        (self.damping, self.short_steps, self.fall) = (0.0, 0, f64::INFINITY);
    }
}

fn least_beta(at: &Sample, scales: &Scales) -> f64 {
    LEAST_BETA * at.tolerance.kkt.powi(2) * scales.cost.min(scales.one())
}

/// Sets what each μᵢsᵢ aims at for the present β.
fn set_targets(at: &Sample, kkt: &mut PerturbedKkt, scales: &Scales) {
    for (i, &slack) in kkt.slacks.iter().enumerate() {
        let unit = scales.of(i, at.inequalities);
        let target = slack * barrier(kkt.beta, slack, Some(unit)).1;
        let least_gap = (LEAST_GAP * unit).min(1e-3 * at.tolerance.kkt / at.strictness(i));
        kkt.targets[i] = target.max(1e-4 * kkt.beta).max(at.weights[i] * least_gap);
    }
}

/// Lowers each relaxation to what the tolerance allows, which new scales
/// may have changed. That of a redundant bound stays at its unit, which keeps it inactive.
fn limit_relaxations(evaluator: &Evaluator, at: &Sample, kkt: &mut PerturbedKkt) {
    let unit = |i: usize| evaluator.state.scales.of(i, at.inequalities);
    for (i, relaxation) in kkt.relaxations.iter_mut().enumerate() {
        *relaxation = relaxation.min(most_relaxation(at, i));
    }
    for &i in (evaluator.state.kept_bounds.iter()).flat_map(|bounds| &bounds.redundant) {
        kkt.relaxations[i] = unit(i);
    }
}

fn most_relaxation(at: &Sample, i: usize) -> f64 {
    0.1 * at.tolerance.violation / at.strictness(i)
}

fn move_inside_bounds(evaluator: &mut Evaluator, at: &mut Sample, margin: f64) {
    let bounds = evaluator.state.kept_bounds.clone();
    if let Some(inside) = bounds.and_then(|bounds| bounds.inside(evaluator, at, margin)) {
        *at = inside;
    }
}

fn rescale(run: &mut Context, scales: Scales) {
    run.notes.push(scales.note());
    run.evaluator.state.set_scales(Arc::new(scales));
    run.evaluator.refresh(&mut run.state.at);
}

/// A compact manifold has little room, and the barriers of many inequalities would together outweigh
/// the cost and push the point out of its basin. So there the first β is divided among them.
///
/// So it is in a large sparse problem, where the barriers would undo a good start. But a start that violates
/// an inequality needs multipliers that are larger than the final ones, as in Mehrotra (1992), section 7.
fn first_beta(evaluator: &mut Evaluator, at: &Sample) -> f64 {
    if at.inequalities > 0 && evaluator.is_large_and_sparse() {
        let (gradient, scales) = (evaluator.cost_gradient_norm(at), &evaluator.state.scales);
        let gradient = gradient.max(LEAST_GRADIENT * scales.cost);
        return match scales.violations(at.g(), &[]).any(|x| x > FIRST_MARGIN) {
            true => FIRST_BETA * gradient,
            false => gradient / at.inequalities as f64,
        };
    }
    let share = if evaluator.is_compact() {
        (FEW / at.inequalities as f64).min(1.0)
    } else {
        1.0
    };
    FIRST_BETA * share * evaluator.state.scales.cost
}

/// The multipliers of the trial point. μ takes the share `dual_taken` of its step, and λ the share that
/// the point has `taken`.
fn next_multipliers(at: &Sample, kkt: &PerturbedKkt, taken: f64, dual_taken: f64) -> Vec<f64> {
    let next = |(i, (y, dy)): (usize, (&f64, &f64))| match kkt.trial_slacks.get(i) {
        Some(slack) => {
            let centred = kkt.targets[i] / slack;
            (y + dual_taken * dy)
                .max(centred / KAPPA_SIGMA)
                .min(centred * KAPPA_SIGMA)
        }
        None => y + taken * dy,
    };
    let steps = at.weights.iter().zip(&kkt.direction.dy);
    steps.enumerate().map(next).collect()
}

impl Strategy for Safeguarded {
    fn begin(&mut self, run: &mut Context, kkt: &mut PerturbedKkt) {
        let (is_first, is_resumed) = (run.state.iterations_in_units() == 0, run.state.is_resumed());
        if is_first {
            *self = Self {
                may_predict: !run.state.parameters.theta_beta_is_given,
                ..Self::default()
            };
            kkt.system.allow_gauss_newton(run.evaluator);
            run.evaluator.state.kept_bounds = Some(Bounds::find(run.evaluator, &run.state.at));
        }
        if is_first && !is_resumed {
            move_inside_bounds(run.evaluator, &mut run.state.at, FIRST_MARGIN);
            let scales = self.scaling.measure(run.evaluator, &run.state.at).scales;
            rescale(run, scales);
        }
        let (evaluator, at) = (&mut *run.evaluator, &mut run.state.at);
        let given = run.state.parameters.beta;
        let first = given.unwrap_or(first_beta(evaluator, at));
        kkt.beta = match is_first {
            true if is_resumed => kkt.beta,
            true => first,
            // A large barrier would push the run far from the point that a safeguard has chosen.
            false => 1e-4 * first,
        };
        self.initialise(evaluator, at, kkt, is_first && !is_resumed);
    }

    fn step(&mut self, run: &mut Context, kkt: &mut PerturbedKkt) -> Option<BarrierStep> {
        if let Some(scales) = self.scaling.after_long_move(run.evaluator, &run.state.at) {
            rescale(run, scales);
            self.filter.clear();
        }
        let (rule, shift) = self.find_direction(run.view(), kkt)?;
        let (evaluator, at) = (&mut *run.evaluator, &mut run.state.at);
        let scales = evaluator.state.scales.clone();
        let here = Filter::merit(kkt, at, &scales);
        // τ of eq. 8.
        let least_tau = run.state.parameters.to_boundary;
        let tau = least_tau.max(1.0 - (kkt.beta / scales.cost).max(1e-6));
        let length = evaluator.manifold.norm(&at.p, &kkt.direction.x);
        let allowed = kkt.primal_share(tau);
        let longest = evaluator.longest_step(at, LONGEST) / length;
        let first = allowed.min(longest);

        let found = self.filter.search(evaluator, kkt, at, tau, first);
        let (mut taken, is_corrected) = found.unwrap_or((0.0, false));
        let dual_taken = kkt.dual_share(at, tau);
        if taken > 0.0
            && kkt.set_trial_multipliers(evaluator, &next_multipliers(at, kkt, taken, dual_taken))
        {
            let before = at.gradient_norm;
            kkt.accept(at);
            // A shift, or equalities that nearly contradict each other, make the step of λ unreliable.
            // In a large problem the fit would take one more factorisation, and saves no steps.
            let is_unreliable =
                shift > LEAST_DAMPING || at.gradient_norm > 2.0 * before.max(scales.cost);
            if is_unreliable && self.predictor.is_none() {
                kkt.fit_equalities(evaluator, at, f64::INFINITY);
            }
        } else {
            taken = 0.0;
        }
        let there = Filter::merit(kkt, at, &scales);
        self.fall = if taken >= 0.5 {
            here[1] - there[1]
        } else {
            f64::INFINITY
        };
        self.damping = match taken < CUT * first || longest < CUT * allowed {
            true => raised_damping(shift),
            false => 0.1 * self.damping,
        };
        if self.short_steps == STEPS_TO_CLEAR {
            self.filter.clear();
        }
        self.short_steps = if taken < SHORT {
            self.short_steps + 1
        } else {
            0
        };
        let gap = kkt.gap(at);
        (self.predictor.iter_mut()).for_each(|predictor| predictor.taken = taken);
        if taken == 0.0 || self.short_steps >= STEPS_TO_RESTORE {
            self.short_steps = 0;
            self.restore(run, kkt);
        }
        let merit = Merit::Filter {
            violation: [here[0], there[0]],
            barrier: [here[1], there[1]],
        };
        Some(BarrierStep {
            rule,
            shift,
            length,
            allowed,
            taken,
            dual_taken,
            is_corrected,
            merit,
            gap,
        })
    }
}
