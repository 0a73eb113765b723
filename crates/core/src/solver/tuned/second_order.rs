//! Chooses the inner solver: primal-dual Newton steps where they are cheap or the user asks for Newton's
//! method, and otherwise L-BFGS until that gets stuck.
//!
//! With Newton's method, simple bounds are kept strictly satisfied by a barrier whose β falls with ϵ.

use crate::manifold::NEAR_EDGE;
use crate::solver::algorithm::View;
use crate::solver::evaluator::{Bounds, Evaluator, FIRST_MARGIN, Sample, Structure};
use crate::solver::inner::Goal;
use crate::solver::outer::{Action, NextRho, OuterState, Ruling, Safeguarding, Solve};
use crate::solver::parameters::choices::InnerMethod;
use crate::solver::record::{InnerStop, Safeguard};

/// A Newton step that costs no more than so many gradients is cheap.
const CHEAP: f64 = 30.0;
/// For a large sum of squares this many are, since few steps are needed.
const CHEAP_FOR_SQUARES: f64 = 300.0;
/// What a step by conjugate gradients is taken to cost.
const ITERATIVE: f64 = 500.0;
/// One subproblem gets as many Newton steps as cost about so many gradients, within these limits.
const WORK: f64 = 2e4;
const FEWEST_STEPS: usize = 20;
const MOST_STEPS: usize = 200;
/// L-BFGS is stuck once its unsolved subproblems have cost as much as so many Newton steps.
const PATIENCE: f64 = 3.0;
/// The barrier's scaled β is this factor times the square of a level. The level is ϵ or, if that is more,
/// this factor times the scaled violation, up to 0.1. A small β is of no use while the other
/// constraints are far from satisfied.
const BARRIER: f64 = 0.3;
/// A subproblem makes little progress if all its steps lower its cost by less than this share.
const LITTLE: f64 = 1e-4;

#[derive(Default)]
pub(super) struct SecondOrder {
    /// The evaluations of L-BFGS in subproblems that it left unsolved.
    wasted: f64,
}

/// About how many gradients one Newton step costs.
fn work(evaluator: &mut Evaluator) -> f64 {
    evaluator.structure().map_or(ITERATIVE, |found| found.work)
}

/// Whether the user has left the choice of the inner solver to this safeguard, or asks for Newton's method.
fn may_choose(run: &View) -> bool {
    let (inner, overrides) = (run.state.parameters.inner, run.overrides);
    let is_replaced = overrides.inner_solver.is_some() || overrides.subproblem.is_some();
    matches!(inner, InnerMethod::Auto | InnerMethod::Newton) && !is_replaced
}

/// Whether the problem is in flat space, and has exact second derivatives that cost little.
fn is_cheap(evaluator: &mut Evaluator) -> bool {
    evaluator.is_flat()
        && (evaluator.structure()).is_some_and(|found| {
            found.work <= CHEAP && (found.sparse.is_some() || evaluator.has_hessian())
        })
}

/// Whether the problem is large and sparse, and a Newton step is predicted to cost few gradients.
///
/// On a compact manifold L-BFGS often ends sooner than that prediction could be made. So there it is made
/// only for a sum of squares over many small factors, which is usually as ill-conditioned as a chain.
pub(crate) fn suits_newton(evaluator: &mut Evaluator) -> bool {
    if !evaluator.is_large() {
        return false;
    }
    let is_least_squares = evaluator.is_least_squares();
    let most = if is_least_squares {
        CHEAP_FOR_SQUARES
    } else {
        CHEAP
    };
    (!evaluator.is_compact()
        || is_least_squares && Structure::has_small_factors(evaluator.manifold))
        && evaluator.is_large_and_sparse()
        && work(evaluator) <= most
}

fn use_newton(evaluator: &mut Evaluator, at: &Sample) -> Vec<Action> {
    let (factorised, bounds) = (evaluator.structure().is_some(), Bounds::find(evaluator, at));
    let note = Safeguard::SecondOrder {
        factorised,
        bounds: bounds.list.len(),
    };
    vec![Action::Note(note), Action::UseNewton(bounds)]
}

impl Safeguarding for SecondOrder {
    fn at_start(&mut self, run: View, _: &OuterState) -> Vec<Action> {
        let is_asked = run.state.parameters.inner == InnerMethod::Newton;
        let is_constrained = run.state.parameters.constrained;
        if may_choose(&run)
            && (is_asked
                || is_constrained && is_cheap(run.evaluator)
                || suits_newton(run.evaluator))
        {
            return use_newton(run.evaluator, &run.state.at);
        }
        Vec::new()
    }

    fn before_subproblem(&mut self, run: View, outer: &OuterState) -> Vec<Action> {
        let (evaluator, state) = (run.evaluator, run.state);
        let (at, goal) = (&state.at, outer.current.goal);
        let Some(bounds) = evaluator.state.kept_bounds.clone() else {
            return Vec::new();
        };
        let steps = ((WORK / work(evaluator)) as usize).clamp(FEWEST_STEPS, MOST_STEPS);
        let mut actions = vec![Action::Aim(Goal {
            iterations: goal.iterations.min(steps),
            ..goal
        })];
        if state.iterations_in_units() == 1 || !bounds.contain(at, 0.0) {
            let inside = bounds.inside(evaluator, at, FIRST_MARGIN.min(outer.epsilon));
            actions.extend(inside.map(Action::MoveTo));
        }
        let violation = if at.is_feasible() {
            0.0
        } else {
            evaluator.scaled_violation(at)
        };
        let level = outer.epsilon.max((BARRIER * violation).min(0.1));
        let beta = BARRIER * level * level * outer.penalty.scales.cost;
        actions.push(Action::Barrier(beta));
        actions
    }

    fn after_subproblem(&mut self, run: View, outer: &OuterState, solve: &Solve) -> Vec<Action> {
        if outer.inner.is_primal_dual() || !may_choose(&run) {
            let note = |(from, to)| Action::Note(Safeguard::Refitted { from, to });
            return Vec::from_iter(solve.inner.refitted.map(note));
        }
        let is_stuck = match solve.inner.report.stop {
            // A lower limit on the steps is the user's choice, and no sign of difficulty.
            InnerStop::IterationLimit if solve.inner.iterations >= MOST_STEPS => {
                self.wasted += solve.inner.evaluations as f64;
                self.wasted >= PATIENCE * work(run.evaluator)
            }
            InnerStop::NoDescent => true,
            _ => false,
        };
        // A metric that degenerates at the manifold's edge leaves Newton's equations no accuracy there.
        let (manifold, at) = (run.evaluator.manifold, &run.state.at);
        if !is_stuck || (!manifold.is_embedded() && manifold.edge_gap(&at.p) < NEAR_EDGE) {
            return Vec::new();
        }
        let mut actions = use_newton(run.evaluator, at);
        actions.push(Action::Rule(Ruling::Postpone));
        actions
    }

    /// Lowers ρ if Newton's method runs out of steps at a feasible point. The multipliers already keep
    /// the constraints satisfied there. A large ρ only narrows the valley along curved constraints, and
    /// so shortens the steps.
    fn after_update(&mut self, run: View, outer: &OuterState, solve: &Solve) -> Vec<Action> {
        let report = &solve.inner.report;
        let is_slow = report.stop == InnerStop::IterationLimit
            && solve.inner.iterations >= FEWEST_STEPS
            && report.value_before - report.value_after <= LITTLE * report.value_after.abs();
        let may_ease = outer.current.ruling.is_none()
            && outer.inner.is_primal_dual()
            && run.state.parameters.keeps_multipliers;
        if !(is_slow && may_ease && run.state.at.is_feasible()) || solve.has_converged {
            return Vec::new();
        }
        let note = Safeguard::Eased {
            gradient_norm: report.gradient_norm,
            tolerance: report.tolerance,
        };
        vec![Action::Note(note), Action::Rho(NextRho::Smaller)]
    }
}
