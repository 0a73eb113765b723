//! The outer loop, which the penalty methods share.
//!
//! ```text
//! for k = 1, 2, …
//!     solve    from the last point, minimise the penalised cost until ‖grad‖ < ϵ
//!     update   the multipliers, ρ, u and ϵ
//!     test     stop if the KKT conditions hold, or if nothing improves any more
//! ```
//!
//! A method brings its [`Rules`], and a profile its safeguards; the textbook profile has none. The loop
//! asks the safeguards at the points that [`Safeguarding`] names, and applies the [`Action`]s that they return.

mod action;
mod certify;
mod divergence;
pub(super) mod fault;
mod goal;
mod safeguarding;
mod state;
mod stopping;
mod update;

pub(super) use action::{Action, NextRho, Ruling, restarted_epsilon};
pub(super) use divergence::{Divergence, Signs};
pub(super) use goal::kkt_finish;
pub(super) use safeguarding::{
    Impasse, KktPoint, Next, Reached, Safeguarding, Safeguards, Solve, feasible_near,
};
pub(super) use state::OuterState;
pub(super) use stopping::Stopping;
pub(super) use update::{Outlook, Solved, Update};

use self::certify::certify;
use self::divergence::Finding;
use super::algorithm::{Algorithm, Context, Course, View};
use super::evaluator::Sample;
use super::inner::{InnerResult, InnerSolver, Path, run_custom};
use super::parameters::Parameters;
use super::record::decisions::{RhoChange, RhoTest};
use super::record::solution::State;
use super::record::{InnerStop, Iteration};
use super::subproblem::{Objective, Penalty};
use super::verdict::Ending;

/// What sets one penalty method apart from another.
pub(super) struct Rules {
    pub first_penalty: fn(&Parameters, rho: f64) -> Penalty,
    pub update: fn(&Solved) -> Update,
    /// The inner solver stops at a shorter step.
    pub min_inner_step: f64,
    /// Whether a subproblem is solved to the KKT test's tolerance once the rest of that test
    /// passes, without waiting for ϵ to get there.
    pub finishes_early: bool,
}

pub(super) struct OuterLoop {
    rules: &'static Rules,
    safeguards: Safeguards,
    outer: OuterState,
    divergence: Divergence,
    stopping: Stopping,
    /// |f| at the start.
    first_cost: f64,
}

impl Algorithm for OuterLoop {
    fn begin(&mut self, run: &mut Context) -> Option<Iteration> {
        self.apply_objective(run);
        let (at, parameters) = (&run.state.at, &run.state.parameters);
        at.is_finite().then_some(())?;
        self.outer.inner = InnerSolver::new(parameters.inner, parameters.memory, at);
        self.outer.begin_iteration();
        self.ask(run, |safeguard, run, outer| safeguard.at_start(run, outer));
        self.apply_penalty(run);
        let mut record = self.describe(run);
        self.outer.report(run.state, &mut record);
        (self.outer.first_rho, self.first_cost) = (self.outer.penalty.rho, run.state.at.f.abs());
        (self.divergence, self.stopping) = (Divergence::new(run.view()), Stopping::default());
        Some(record)
    }

    fn step(&mut self, run: &mut Context, last: &Iteration) -> (Iteration, Option<Ending>) {
        self.outer.begin_iteration();
        let (mut record, mut solve) = self.solve_subproblem(run, last);
        self.update(run, &mut solve, &mut record);
        let ending = self.test(run, &solve, &mut record);
        self.outer.report(run.state, &mut record);
        (record, ending)
    }

    fn save(&self, k: usize, point: Vec<f64>) -> State {
        State {
            k,
            point,
            penalty: self.outer.penalty.clone(),
            epsilon: self.outer.epsilon,
            sigma: Some(self.outer.sigma_before).filter(|sigma| sigma.is_finite()),
            units: Default::default(),
        }
    }

    fn load(&mut self, mut saved: State) {
        let rule = self.outer.penalty.rule.as_ref();
        saved.penalty.restore_rule(rule.map(|(rule, _)| rule));
        (self.outer.penalty, self.outer.epsilon) = (saved.penalty, saved.epsilon);
        self.outer.sigma_before = saved.sigma.unwrap_or(f64::INFINITY);
    }
}

impl OuterLoop {
    pub fn new(rules: &'static Rules, safeguards: Safeguards, parameters: &Parameters) -> Self {
        let penalty = (rules.first_penalty)(parameters, parameters.rho.unwrap_or(1.0));
        Self {
            rules,
            safeguards,
            outer: OuterState::new(penalty, parameters),
            divergence: Divergence::default(),
            stopping: Stopping::default(),
            first_cost: 0.0,
        }
    }

    /// Gives the iterate the value, the multipliers and the gradient of the present penalty.
    fn apply_penalty(&self, run: &mut Context) {
        Objective::new(run.evaluator, &self.outer.penalty).apply_penalty(&mut run.state.at);
    }

    /// The same, but the value and the gradient are those of the user's own subproblem if there is one.
    fn apply_objective(&self, run: &mut Context) {
        Objective::new(run.evaluator, &self.outer.penalty)
            .replaced_by(run.overrides.subproblem.as_deref_mut())
            .apply_penalty(&mut run.state.at);
    }

    fn describe(&self, run: &mut Context) -> Iteration {
        let (penalty, epsilon) = (self.outer.penalty.clone(), self.outer.epsilon);
        run.state.describe(run.evaluator, penalty, epsilon)
    }

    /// Asks each safeguard in turn, and applies its actions before the next is asked.
    fn ask(
        &mut self,
        run: &mut Context,
        question: impl Fn(&mut dyn Safeguarding, View, &OuterState) -> Vec<Action>,
    ) {
        for safeguard in &mut self.safeguards {
            let actions = question(&mut **safeguard, run.view(), &self.outer);
            if !actions.is_empty() {
                self.outer.apply(actions, run);
            }
        }
    }

    /// Minimises the penalised cost on the manifold, until its gradient is shorter than ϵ.
    fn solve_subproblem(&mut self, run: &mut Context, last: &Iteration) -> (Iteration, Solve) {
        if !run.state.parameters.warm_start {
            run.state.at = run.evaluator.values_at(&run.state.start);
        }
        self.apply_objective(run);
        self.outer.current.goal = goal::textbook(run.state, self);
        self.ask(run, |safeguard, run, outer| {
            safeguard.before_subproblem(run, outer)
        });

        let from = run.state.at.clone();
        let keeps_steps = run.state.keeps_steps && !run.state.parameters.constrained;
        let mut path = Path::new(&from.p, run.state.keeps_path, keeps_steps);
        let inner = self.minimize(run, &mut path);
        let (inner_path, inner_steps) = path.end_at(&run.state.at.p);

        let solve = self.examine(run, from, inner);
        if run.overrides.subproblem.is_some() {
            // The KKT test needs the gradient of the Lagrangian, which the user's subproblem may not have.
            self.apply_penalty(run);
        }
        let mut record = Iteration {
            inner_iterations: solve.inner.iterations,
            inner_path,
            inner_steps,
            ..self.describe(run)
        };
        run.state.describe_step(run.evaluator, last, &mut record);
        (record, solve)
    }

    /// Runs the inner solver, or the user's own, from the iterate.
    fn minimize(&mut self, run: &mut Context, path: &mut Path) -> InnerResult {
        let objective = &mut Objective::new(run.evaluator, &self.outer.penalty)
            .replaced_by(run.overrides.subproblem.as_deref_mut());
        let (at, stop) = (&mut run.state.at, run.state.inner_stop.as_ref());
        let goal = &self.outer.current.goal;
        match &mut run.overrides.inner_solver {
            Some(solver) => run_custom(solver, objective, at, goal.tolerance),
            None => self
                .outer
                .inner
                .minimize(objective, at, goal, stop, Some(path)),
        }
    }

    /// Tests for an unbounded problem if the subproblem diverged from `from`, and then lets the
    /// safeguards rule on the subproblem.
    fn examine(&mut self, run: &mut Context, from: Sample, inner: InnerResult) -> Solve {
        let signs = Signs {
            blocked: inner.blocked,
            diverged: inner.diverged(),
            unfinished: inner.report.stop != InnerStop::Tolerance,
        };
        let is_unfinished = inner.report.stop == InnerStop::IterationLimit;
        run.state.unfinished_newton +=
            usize::from(is_unfinished && self.outer.inner.is_primal_dual());
        let mut solve = Solve::new(inner);
        if run.evaluator.state.halt().is_some() {
            // The subproblem only seems to be stuck, and its progress must not be discarded.
            return solve;
        }
        match self.divergence.examine(run.view(), &from, signs) {
            Some(Finding::Unbounded(witness)) => {
                let end = Action::Rule(Ruling::End(Ending::Unbounded));
                let actions = witness.map(Action::MoveTo).into_iter().chain([end]);
                self.outer.apply(actions.collect(), run);
            }
            Some(Finding::Infeasible(least)) => solve.least_violation = Some(least),
            None => {}
        }
        self.ask(run, |safeguard, run, outer| match outer.current.ruling {
            None => safeguard.after_subproblem(run, outer, &solve),
            Some(_) => Vec::new(),
        });
        if let Some(Ruling::Discard) = self.outer.current.ruling {
            (run.state.at, run.state.course, solve.is_discarded) = (from, Course::Corrected, true);
            self.outer.inner.forget();
        }
        solve
    }

    /// Updates the multipliers, ρ, u and ϵ for the next subproblem.
    fn update(&mut self, run: &mut Context, solve: &mut Solve, record: &mut Iteration) {
        let state = &*run.state;
        let solved = Solved {
            parameters: &state.parameters,
            penalty: &self.outer.penalty,
            at: &state.at,
            epsilon: self.outer.epsilon,
            sigma_before: self.outer.sigma_before,
            k: record.k,
            violation: record.violation,
        };
        // Once the problem has failed, the iterate's values may be NaN, and would spoil the multipliers.
        let has_minimum = !solve.inner.diverged()
            && run.evaluator.state.failure.is_none()
            && (state.parameters.rule.is_none() || state.at.is_finite());
        let update = match self.outer.current.ruling {
            None if has_minimum && state.parameters.constrained => (self.rules.update)(&solved),
            Some(Ruling::Discard) => solved
                .change_rho(RhoChange::Grew, RhoTest::Safeguard)
                .sharpened(&state.parameters),
            Some(Ruling::Postpone) => solved.change_rho(RhoChange::Stayed, RhoTest::Safeguard),
            None | Some(Ruling::End(_)) => solved.change_rho(RhoChange::Stayed, RhoTest::Skipped),
        };
        record.sigma = update.sigma;
        self.outer.advance(update, solve.inner.report.clone());
        solve.has_converged =
            record.passes_plainly() && state.at.is_feasible() && state.stops_at_kkt();
        self.ask(run, |safeguard, run, outer| {
            safeguard.after_update(run, outer, solve)
        });
        solve.raises_rho = self.outer.penalty.rho > self.outer.current.rho;
    }

    /// Ends the run at a KKT point, or where it can get no further.
    fn test(&mut self, run: &mut Context, solve: &Solve, record: &mut Iteration) -> Option<Ending> {
        match self.outer.current.ruling.take() {
            Some(Ruling::End(ending)) => return Some(ending),
            None if solve.inner.diverged() && !record.passes_kkt() => {
                return Some(Ending::Diverged);
            }
            _ => {}
        }

        let (used, at) = (&record.penalty, &run.state.at);
        let fault = fault::of_terms(used, at)
            .or_else(|| fault::of_updates(used, &self.outer.penalty, at))
            .map(Ending::BadRule);
        // An update that fails at a KKT point, as by dividing by σ = 0, is not needed any more.
        if fault.is_some() {
            certify(run, &mut self.safeguards, record, false);
            if !record.passes_kkt() {
                return fault;
            }
        }
        let halt = fault.or_else(|| stopping::halt(run.state, &self.outer, solve, record));
        match self.stopping.test(
            run,
            &mut self.safeguards,
            record,
            (Some(solve), self.outer.epsilon),
            halt,
        ) {
            Next::End(ending) => return Some(ending),
            Next::GoOn(actions) if actions.is_empty() => {}
            Next::GoOn(actions) => {
                run.state.course = Course::Corrected;
                self.outer.apply(actions, run);
            }
        }
        self.ask(run, |safeguard, run, _| safeguard.between_iterations(run));
        if run.state.has_restarted() {
            self.divergence.forget();
            self.stopping = Stopping::default();
        }
        None
    }
}
