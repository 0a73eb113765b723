//! When the whole KKT test is made, and what the tuned profile does if a point nearly passes it.

use super::safeguarding::Safeguarding;
use crate::solver::algorithm::Context;
use crate::solver::parameters::Tolerance;
use crate::solver::parameters::choices::Profile;
use crate::solver::record::accuracy::Accuracy;
use crate::solver::record::{Iteration, Safeguard};
use crate::solver::verdict::accuracy::{COST, judge};

/// Where the tuned method has met its own tolerance and fails the test, that tolerance shrinks by this factor.
const TIGHTER: f64 = 0.1;
/// It shrinks to no less than this.
const TIGHTEST: f64 = 1e-13;
/// A cost below this share of its terms may have few correct digits.
const SMALL_COST: f64 = 1e-3;
/// A run that gives up is still tested if its scaled violation is below this.
const HOPEFUL: f64 = 1e-2;

/// Makes the whole test if the iterate may pass it, which a run that `gives_up` here may do by rounding.
/// The record then has the result, and describes the polished point if that passes instead.
pub(super) fn certify(
    run: &mut Context,
    safeguards: &mut [Box<dyn Safeguarding>],
    record: &mut Iteration,
    gives_up: bool,
) {
    let (is_tuned, tolerance) = (
        run.state.parameters.profile == Profile::Tuned,
        record.tolerance,
    );
    let is_near = is_tuned && run.state.own_error(run.evaluator) <= run.state.at.tolerance.kkt;
    let is_hopeful = gives_up
        && run.state.at.is_finite()
        && (!is_tuned
            || run.evaluator.scaled_violation(&run.state.at) <= HOPEFUL * run.state.at.extent());
    if record.accuracy != Accuracy::Untested || !(record.passes_plainly() || is_near || is_hopeful)
    {
        return;
    }
    // The term of a rule may slope downwards. The point must then be stationary without that multiplier.
    let at = &run.state.at;
    let pulls = run.state.parameters.rule.is_some()
        && at.weights[..at.inequalities].iter().any(|&mu| mu < 0.0);
    let without = pulls.then(|| {
        let (mut without, mut weights) = (at.clone(), at.weights.clone());
        weights[..at.inequalities]
            .iter_mut()
            .for_each(|mu| *mu = mu.max(0.0));
        run.evaluator.set_multipliers(&mut without, 1.0, &weights);
        without
    });
    let first = judge(
        run.evaluator,
        without.as_ref().unwrap_or(at),
        tolerance,
        record.passes_plainly() && !pulls,
    );
    record.accuracy = first.accuracy;
    run.state.shrinkage = first
        .shrinkage
        .filter(|_| first.accuracy != Accuracy::Passes);
    // The plain test means little in extreme units, or where the cost is small beside its terms. There
    // every point is polished.
    let cost = run.state.at.f.abs();
    let is_test_enough = run.evaluator.state.units.are_given()
        && run.evaluator.state.scales.are_moderate()
        && cost >= SMALL_COST * first.cost_size
        && run.state.at.gap() <= COST * tolerance.kkt * cost;
    // A large run that takes Newton's steps has been judged by them, and more would cost much.
    let has_newton = run.evaluator.takes_large_newton_steps();
    if !is_tuned || (first.accuracy == Accuracy::Passes && (is_test_enough || has_newton)) {
        return;
    }
    let is_stuck = gives_up && run.state.iterations() < run.state.parameters.max_iterations;
    // The next step of the interior-point method does about as much as a polish, for one factorisation.
    let is_worth_it = is_near && !(has_newton && record.beta.is_some());
    let may_move =
        is_stuck || run.state.stops_at_kkt() && (is_worth_it || first.accuracy != Accuracy::Fails);
    let mut answers = safeguards.iter_mut().filter(|_| may_move);
    if let Some(polished) =
        answers.find_map(|each| each.near_kkt_point(run.view(), first.cost_size))
    {
        let before = std::mem::replace(&mut run.state.at, polished);
        let mut other = record.clone();
        run.state.describe_point(run.evaluator, &mut other);
        other.accuracy = judge(
            run.evaluator,
            &run.state.at,
            tolerance,
            other.passes_plainly(),
        )
        .accuracy;
        if other.accuracy == Accuracy::Passes {
            let step = run.evaluator.manifold.distance(&record.point, &other.point);
            run.notes.push(Safeguard::Polished { step });
            *record = other;
            return;
        }
        run.state.at = before;
        run.state.describe_point(run.evaluator, &mut other);
    }
    if is_near && first.accuracy != Accuracy::Passes {
        let own = &mut run.evaluator.state.tolerance;
        *own = Tolerance::new((TIGHTER * own.kkt).max(TIGHTEST.min(own.kkt)));
        run.evaluator.refresh(&mut run.state.at);
    }
}
