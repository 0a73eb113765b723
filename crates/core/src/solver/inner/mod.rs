//! The inner solver: the loop that minimises one subproblem, around the step of L-BFGS, gradient
//! descent or Newton's method.

mod goal;
mod gradient_descent;
mod lbfgs;
mod path;

pub(super) use goal::{DivergenceLimit, Finish, Goal, ViolationLimit};
pub(super) use path::Path;

use super::evaluator::{Evaluator, Sample};
use super::newton::{PrimalDual, TruncatedNewton};
use super::parameters::choices::InnerMethod;
use super::record::stop::{Progress, Stop};
use super::record::{InnerReport, InnerStop};
use super::subproblem::{Descent, LineSearch, Objective, Subproblem};

/// The relative error that a cost is taken to have, which is some hundred roundings.
const ROUNDING: f64 = 1e-13;
/// A step counts as progress if it lowers the cost beyond its rounding, or the gradient norm to this
/// share of what it was at the last progress.
const PROGRESS: f64 = 0.99;
/// The solver gives up after this many steps in a row without progress. L-BFGS is allowed more for
/// filling its memory, and one step is added for each dimension, up to [`IDLE_DIMENSIONS`].
const IDLE_STEPS: usize = 30;
const IDLE_DIMENSIONS: usize = 300;
/// The primal-dual Newton method is allowed only this many, whatever the dimension.
const IDLE_NEWTON_STEPS: usize = 6;
/// The solver gives up after this many line searches in a row have met points where the problem is undefined.
const BLOCKED_STEPS: usize = 30;

/// The outcome of minimising one subproblem.
pub(super) struct InnerResult {
    pub report: InnerReport,
    pub iterations: usize,
    pub evaluations: usize,
    /// Whether it ended unsolved because its steps led to where the problem is undefined.
    pub blocked: bool,
    /// If Newton's multipliers replaced the penalty's estimates, the gradient norms before and after.
    pub refitted: Option<(f64, f64)>,
}

impl InnerResult {
    /// Whether it ran out of steps, or found none that lowers the cost.
    pub fn is_stuck(&self) -> bool {
        matches!(
            self.report.stop,
            InnerStop::IterationLimit | InnerStop::NoDescent
        )
    }

    pub fn diverged(&self) -> bool {
        self.report.stop == InnerStop::Diverged
    }
}

/// An inner solver with its workspace, which is allocated once.
pub(super) struct InnerSolver {
    descent: Box<dyn Descent>,
    search: LineSearch,
}

impl InnerSolver {
    pub fn new(method: InnerMethod, memory: usize, like: &Sample) -> Self {
        let entries = like.p.len();
        let descent: Box<dyn Descent> = match method {
            InnerMethod::Lbfgs | InnerMethod::Auto => Box::new(lbfgs::Lbfgs::new(memory, entries)),
            InnerMethod::GradientDescent => {
                Box::new(gradient_descent::GradientDescent::new(entries))
            }
            InnerMethod::Newton => Box::new(TruncatedNewton::new(like)),
        };
        Self {
            descent,
            search: LineSearch::new(like),
        }
    }

    /// A placeholder with an empty workspace, for use until the problem's sizes are known.
    pub fn idle() -> Self {
        Self::new(InnerMethod::GradientDescent, 0, &Sample::default())
    }

    /// Takes primal-dual Newton steps from now on.
    pub fn use_primal_dual(&mut self, evaluator: &mut Evaluator, like: &Sample) {
        self.descent = Box::new(PrimalDual::new(evaluator, like));
    }

    pub fn is_primal_dual(&self) -> bool {
        self.descent.multipliers().is_some()
    }

    /// The penalty's estimate λ + ρh multiplies the rounding error of h by ρ. So `at` takes the
    /// multipliers that Newton's method predicts instead, if the KKT test passes with them. If the last
    /// step lowered the cost only within its rounding (`is_noise`), it is enough that they meet the subproblem's tolerance.
    ///
    /// Returns the gradient norms before and after.
    fn refit(
        &mut self,
        objective: &mut Objective,
        at: &mut Sample,
        goal: &Goal,
        is_noise: bool,
    ) -> Option<(f64, f64)> {
        let fitted = &mut self.search.trial;
        let multipliers = self.descent.multipliers()?;
        fitted.clone_from(at);
        let evaluator = &mut objective.evaluator;
        evaluator.set_multipliers(fitted, objective.cost_weight, multipliers);
        let converges = goal.finish_at(fitted).is_some() && !goal.may_fall_further(fitted);
        let is_taken = fitted.gradient_norm <= goal.tolerance_at(fitted) && (is_noise || converges);
        is_taken.then(|| {
            std::mem::swap(at, fitted);
            (fitted.gradient_norm, at.gradient_norm)
        })
    }

    pub fn forget(&mut self) {
        self.descent.forget();
    }

    pub fn pairs(&self) -> usize {
        self.descent.pairs()
    }

    /// Moves `at` downhill until the goal is met. It tries at least one step, since under a loose
    /// tolerance the outer loop would otherwise update its parameters without ever moving.
    /// A `criterion` replaces the tolerance and the least step.
    pub fn minimize(
        &mut self,
        objective: &mut Objective,
        at: &mut Sample,
        goal: &Goal,
        criterion: Option<&Stop>,
        mut path: Option<&mut Path>,
    ) -> InnerResult {
        if !goal.keeps_curvature {
            self.forget();
        }
        self.search.first_step = goal.first_step;
        let (offset, evaluations_before) =
            (objective.offset(), objective.evaluator.state.evaluations);
        let value_before = at.value + offset;
        let (mut iterations, mut blocked_steps) = (0, 0);
        let (mut best, mut idle_steps) = ((at.value, f64::INFINITY), 0);
        let dimension = objective.evaluator.manifold.dimension();
        let most_idle_steps = match self.is_primal_dual() {
            true => IDLE_NEWTON_STEPS,
            false => IDLE_STEPS + 2 * self.descent.warm_up() + dimension.min(IDLE_DIMENSIONS),
        };
        let mut refitted = None;
        let stop = loop {
            self.search.noise = ROUNDING * (at.value.abs() + goal.magnitude);
            let value = at.value;
            let step = (at.gradient_norm > 0.0)
                .then(|| self.descent.step(objective, at, &mut self.search))
                .flatten();
            blocked_steps = if self.search.blocked {
                blocked_steps + 1
            } else {
                0
            };
            if step.is_some() {
                std::mem::swap(at, &mut self.search.found);
                iterations += 1;
                objective.evaluator.state.pulse(at);
                if let Some(path) = &mut path {
                    path.offer(iterations, at, objective.evaluator);
                }
                if goal.has_diverged(objective.evaluator, at) {
                    break InnerStop::Diverged;
                }
            }
            idle_steps += 1;
            if at.value < best.0 - self.search.noise || at.gradient_norm < PROGRESS * best.1 {
                (best, idle_steps) = ((at.value, at.gradient_norm), 0);
            }
            let fall = value - at.value;
            let is_noise = fall <= self.search.noise;
            if self.is_primal_dual()
                && criterion.is_none()
                && at.gradient_norm > goal.tolerance_at(at)
                && (is_noise || at.is_feasible())
            {
                refitted = self.refit(objective, at, goal, is_noise);
            }
            // A Newton step is unaffected by the size of the variables. So if it gained next to nothing,
            // a short gradient is believed even where they are large.
            let is_cost_steady = self.is_primal_dual() && fall <= goal.negligible_fall(at);
            let solved = at.gradient_norm <= goal.tolerance_at(at)
                && (refitted.is_some() || is_cost_steady || !goal.may_fall_further(at));
            if let Some(criterion) = criterion {
                let progress = Progress {
                    iterations,
                    evaluations: objective.evaluator.state.evaluations - evaluations_before,
                    cost: at.value + offset,
                    violation: at.violation(),
                    gradient_norm: at.gradient_norm,
                    step: step.unwrap_or(0.0),
                    epsilon: goal.epsilon,
                    solved,
                };
                if let Some(part) = criterion.fired(&progress) {
                    break InnerStop::Criterion(part.clone());
                }
            } else if solved {
                break InnerStop::Tolerance;
            }
            match step {
                None => break InnerStop::NoDescent,
                Some(step)
                    if step < goal.min_step
                        && criterion.is_none()
                        && iterations > self.descent.warm_up() =>
                {
                    break InnerStop::SmallStep {
                        step,
                        minimum: goal.min_step,
                    };
                }
                // Every search meets the edge of the domain, so the steps only get ever nearer to it.
                _ if blocked_steps >= BLOCKED_STEPS => break InnerStop::NoDescent,
                // Neither the cost nor its gradient falls, so the steps are driven by rounding errors.
                _ if idle_steps >= most_idle_steps => break InnerStop::NoDescent,
                _ if iterations >= goal.iterations => break InnerStop::IterationLimit,
                _ => {}
            }
        };
        let blocked =
            blocked_steps > 0 && matches!(stop, InnerStop::NoDescent | InnerStop::SmallStep { .. });
        let report = InnerReport {
            stop,
            tolerance: goal.tolerance_at(at),
            gradient_norm: at.gradient_norm,
            value_before,
            value_after: at.value + offset,
        };
        InnerResult {
            report,
            iterations,
            evaluations: objective.evaluator.state.evaluations - evaluations_before,
            blocked,
            refitted,
        }
    }
}

/// The user's own inner solver.
pub(super) type CustomSolver<'a> = dyn FnMut(&mut Subproblem, &mut [f64]) -> usize + 'a;

/// Runs the user's inner solver. Its point is taken if it is on the manifold and all is finite there.
pub(super) fn run_custom(
    solver: &mut CustomSolver,
    objective: &mut Objective,
    at: &mut Sample,
    tolerance: f64,
) -> InnerResult {
    let (offset, mut p) = (objective.offset(), at.p.clone());
    let value_before = at.value + offset;
    let iterations = Subproblem::lend(objective, tolerance, |subproblem| {
        solver(subproblem, &mut p)
    });
    let mut stop = InnerStop::NoDescent;
    // The point is taken even if the run has been stopped meanwhile.
    objective.evaluator.state.disarm();
    if objective.evaluator.manifold.nearest(&mut p)
        && let found = objective.sample_at(&p)
        && found.is_finite()
    {
        (*at, stop) = (found, InnerStop::Custom);
    }
    objective.evaluator.state.watch.arm();
    let report = InnerReport {
        stop,
        tolerance,
        gradient_norm: at.gradient_norm,
        value_before,
        value_after: at.value + offset,
    };
    InnerResult {
        report,
        iterations,
        evaluations: 0,
        blocked: false,
        refitted: None,
    }
}
