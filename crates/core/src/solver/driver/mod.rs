//! The solver as its users see it.

mod best;
mod geometry;
mod halting;
mod parts;
mod posing;
mod resizing;
mod run;

use std::marker::PhantomData;
use std::ops::Range;

use self::parts::{AnyParts, Hooks, Parts, SendParts};
use self::posing::Posing;
use self::run::Run;
use super::algorithm::SolverState;
use super::error::Error;
use super::evaluator::watch::Interrupt;
use super::evaluator::{Evaluator, Watch, prepare};
use super::method::Method;
use super::parameters::value::SettingError;
use super::record::Iteration;
use super::record::solution::{Solution, State};
use super::record::status::{Status, Verdict};
use super::record::stop::Stop;
use super::settings::Settings;
use super::starts::{Tally, TrialResult, start_point};
use super::subproblem::{Penalty, Subproblem};
use super::verdict::doubt::Names;
use crate::problem::SizeError;
use crate::{Manifold, Problem};

const NO_GEODESICS: &str = "= \"exponential\" needs a formula for the geodesics, and there is none for this manifold and metric";

fn has_exponential(manifold: &dyn Manifold, p: &[f64]) -> bool {
    manifold.exponential(p, &vec![0.0; p.len()], 0.0, &mut p.to_vec())
}

/// A run of one method on one problem.
///
/// Set it up, then [`solve`](Self::solve) it or [`step`](Self::step) through it. It takes the
/// manifold and the problem by value or by reference.
///
/// Kinks in formulas are rewritten with more variables and inequalities, which records and
/// solutions leave out. A [`State`], a subproblem and an inner solver of your own have them too.
///
/// ```
/// use riemann_lab::{Closures, Settings, Solver, Status, manifold::Sphere};
///
/// // The lowest point of the circle on which z = 0.6.
/// let problem = Closures::new(|p| p[0], |_| vec![1.0, 0.0, 0.0])
///     .equality(|p| p[2] - 0.6, |_| vec![0.0, 0.0, 1.0]);
/// let mut solver = Solver::new(Sphere::new(2), problem, &Settings::default())?.start([0.0, 1.0, 0.0])?;
/// while let Some(record) = solver.step() {
///     println!("{}: violation {:.1e} at ρ = {}", record.k, record.violation, record.rho);
/// }
/// assert!((solver.current().cost + 0.8).abs() < 1e-5);
/// assert_eq!(solver.verdict().unwrap().status, Status::Converged);
/// # Ok::<(), riemann_lab::Error>(())
/// ```
pub struct Solver<'a, P = AnyParts<'a>> {
    parts: P,
    posing: Posing,
    run: Run,
    method: Method,
    /// How many starts [`solve`](Self::solve) tries, the given one included.
    starts: usize,
    lifetime: PhantomData<&'a ()>,
}

/// A [`Solver`] that can be sent to another thread, also in the middle of a run. It comes from
/// [`Solver::sendable`].
///
/// ```
/// use riemann_lab::formula::Formulas;
/// use riemann_lab::{Settings, Solver, manifold::Sphere};
///
/// let problem = Formulas::minimize("3*z - 4*x").subject_to("z >= 0.6").build((3, 1))?;
/// let mut solver = Solver::sendable(Sphere::new(2), problem, &Settings::default())?;
/// solver.step();
/// let solution = std::thread::spawn(move || solver.solve()).join().unwrap();
/// assert!((solution.cost + 1.4).abs() < 1e-5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub type SendSolver<'a> = Solver<'a, SendParts<'a>>;

impl<'a> Solver<'a> {
    /// A solver for a problem with constraints. Unless it is given a [`start`](Self::start), it starts at
    /// a random point, chosen by the setting `seed`, inside the simple bounds and where the problem is finite.
    pub fn new(
        manifold: impl Manifold + 'a,
        problem: impl Problem + 'a,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let parts = AnyParts::new(Box::new(manifold), Box::new(problem));
        Self::build(parts, settings, Some(true))
    }

    /// The inner solver alone, for a problem without constraints. Each iteration is one call of it.
    pub fn unconstrained(
        manifold: impl Manifold + 'a,
        problem: impl Problem + 'a,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let parts = AnyParts::new(Box::new(manifold), Box::new(problem));
        Self::build(parts, settings, Some(false))
    }

    /// Replaces the subproblem's cost and gradient.
    ///
    /// `subproblem(penalty, p, gradient)` returns the cost at `p` and writes its gradient, which is
    /// Euclidean or Riemannian as the problem's are. The updates and the KKT test still use the
    /// problem itself.
    #[must_use]
    pub fn with_subproblem(
        mut self,
        subproblem: impl FnMut(&Penalty, &[f64], &mut [f64]) -> f64 + 'a,
    ) -> Self {
        self.parts.hooks.overrides.subproblem = Some(Box::new(subproblem));
        self
    }

    /// Replaces the inner solver by your own, or by a closed-form solution.
    ///
    /// `solver(subproblem, p)` moves `p` from the last iterate to the next and returns how many
    /// steps it took. A point off the manifold is projected onto it. If that fails, or the problem
    /// is not finite there, the last iterate stays.
    #[must_use]
    pub fn with_inner_solver(
        mut self,
        solver: impl FnMut(&mut Subproblem, &mut [f64]) -> usize + 'a,
    ) -> Self {
        self.parts.hooks.overrides.inner_solver = Some(Box::new(solver));
        self
    }

    /// Calls `observer` with each record from now on, the start's included. See
    /// [`print`](super::print) and [`record`](super::record()) for two that are ready made.
    #[must_use]
    pub fn observe(mut self, observer: impl FnMut(&Iteration) + 'a) -> Self {
        self.parts.hooks.observers.push(Box::new(observer));
        self
    }
}

impl<'a> SendSolver<'a> {
    /// A solver that can be sent to another thread. It is otherwise that of [`new`](Solver::new) or, if
    /// the problem has no constraints, of [`unconstrained`](Solver::unconstrained).
    pub fn sendable(
        manifold: impl Manifold + Send + 'a,
        problem: impl Problem + Send + 'a,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let manifold = Box::new(manifold);
        let problem = Box::new(problem);
        Self::build(SendParts { manifold, problem }, settings, None)
    }

    /// The same run as an ordinary solver, which can take observers and other closures, and stays on
    /// this thread.
    pub fn into_local(self) -> Solver<'a> {
        Solver {
            parts: AnyParts::new(self.parts.manifold, self.parts.problem),
            posing: self.posing,
            run: self.run,
            method: self.method,
            starts: self.starts,
            lifetime: PhantomData,
        }
    }
}

impl<'a, P: Parts<'a>> Solver<'a, P> {
    /// `constrained` says whether the problem must have constraints, must have none, or may do either.
    fn build(mut parts: P, settings: &Settings, constrained: Option<bool>) -> Result<Self, Error> {
        settings.validate()?;
        if settings.rule().is_some_and(|rule| !rule.has_code()) {
            let complaint =
                "is not stored with the settings; take them from the problem file again";
            return Err(SettingError::new("rule", complaint).into());
        }
        let (manifold, problem, _) = parts.lend();
        let seed = settings.number("seed").unwrap_or(0.0) as u64;
        let mut start = prepare(manifold, problem, seed)?;
        let method = settings.method();
        let written = (problem.inequalities(), problem.equalities());
        if written != (0, 0) && constrained == Some(false) {
            return Err(Error::HasConstraints);
        }
        let drawn = std::iter::once(0..start.len()).collect();
        let mut posing = Posing::new(problem, &start, settings);
        let run = posing.with_evaluator(manifold, problem, |evaluator| {
            start.resize(evaluator.entries(), 0.0);
            evaluator.lift(&mut start);
            if let Some(failure) = evaluator.state.failure.take() {
                return Err(Error::Failed(failure));
            }
            if evaluator.geodesic && !has_exponential(evaluator.manifold, &start) {
                return Err(SettingError::new("retraction", NO_GEODESICS).into());
            }
            match evaluator.counts() {
                (0, 0) if constrained == Some(true) => return Err(Error::NoConstraints),
                (1.., _) if !method.definition().takes_inequalities => {
                    return Err(Error::Inequalities);
                }
                _ => {}
            }
            let parameters = settings.resolve(evaluator, written)?;
            evaluator.state.tolerance = parameters.tolerance;
            Ok(Run::new(
                evaluator,
                method,
                SolverState {
                    drawn,
                    ..SolverState::new(parameters, start)
                },
            ))
        })??;
        posing.state.watch = Watch::new(settings.number("max_seconds"))?;
        Ok(Self {
            parts,
            posing,
            run,
            method,
            starts: settings.starts(),
            lifetime: PhantomData,
        })
    }

    /// Does `work` on the run, with an evaluator of its problem.
    fn with_run<R>(&mut self, work: impl FnOnce(&mut Run, &mut Evaluator, &mut Hooks) -> R) -> R {
        let ((manifold, problem, hooks), none) = (self.parts.lend(), &mut Hooks::default());
        let done = self.posing.with_evaluator(manifold, problem, |evaluator| {
            work(&mut self.run, evaluator, hooks.unwrap_or(none))
        });
        done.expect("the geometry was checked when the solver was made")
    }

    /// Starts from the point of the manifold nearest to `p`, given column by column. A solver that
    /// has already run keeps its ρ and multipliers.
    pub fn start(mut self, p: impl AsRef<[f64]>) -> Result<Self, Error> {
        self.start_near(p.as_ref().to_vec())?;
        self.posing.state.watch.rewind();
        Ok(self)
    }

    fn start_near(&mut self, mut p: Vec<f64>) -> Result<(), Error> {
        SizeError::check("the start", self.given_entries(), p.len())?;
        self.with_run(|run, evaluator, _| {
            p.resize(evaluator.entries(), 0.0);
            run.start_near(evaluator, p)?;
            evaluator.lift(&mut run.state.start);
            Ok(())
        })
    }

    /// The entries of a point of the user's manifold, which lacks the variables of any kinks.
    fn given_entries(&mut self) -> usize {
        let (rows, columns) = self.parts.lend().0.shape();
        rows * columns
    }

    /// Goes on from the state of an earlier run, for up to `max_iterations` more. The state's penalty,
    /// with its ρ, u, smoothing and multipliers, replaces that of the settings, and must be of the
    /// form that this method uses.
    pub fn resume(mut self, state: State) -> Result<Self, Error> {
        self.with_run(|run, evaluator, _| {
            SizeError::check("the start", evaluator.entries(), state.point.len())?;
            run.start_near(evaluator, state.point.clone())?;
            run.load(evaluator, state)
        })?;
        self.posing.state.watch.rewind();
        Ok(self)
    }

    /// Says which entries of the start are random, so that the solver may change them to make it usable.
    #[doc(hidden)]
    #[must_use]
    pub fn with_drawn(mut self, entries: Vec<Range<usize>>) -> Self {
        self.run.state.drawn = entries;
        self
    }

    /// Gives the verdict's sentence the user's names for the constraints and the variables.
    #[doc(hidden)]
    #[must_use]
    pub fn with_names(mut self, names: Names) -> Self {
        self.run.state.names = names;
        self
    }

    /// Keeps the inner iterates in each record's `inner_path`.
    #[must_use]
    pub fn with_inner_path(mut self, keep: bool) -> Self {
        self.run.state.keeps_path = keep;
        self
    }

    /// Keeps each record's `inner_steps`, if the problem has no constraints.
    #[doc(hidden)]
    #[must_use]
    pub fn with_inner_steps(mut self, keep: bool) -> Self {
        self.run.state.keeps_steps = keep;
        self
    }

    /// Stops the run by this criterion instead of by the setting `stop`.
    ///
    /// The run still ends at `max_iterations`, and on finding the problem infeasible or unbounded.
    /// The KKT test still decides the status: where it fails, that is `iteration-limit`.
    #[must_use]
    pub fn stop_when(mut self, criterion: Stop) -> Self {
        self.run.state.stop = Some(criterion);
        self
    }

    /// Stops the inner solver by this criterion instead of by ϵ and the least step. It still ends
    /// at `inner_iterations`, and where no step lowers the cost.
    #[must_use]
    pub fn stop_inner_when(mut self, criterion: Stop) -> Self {
        self.run.state.inner_stop = Some(criterion);
        self
    }

    /// Lets `interrupt` end the run, also in the middle of an iteration. The run then has the status
    /// `interrupted`, and returns its best point.
    #[must_use]
    pub fn interruptible(mut self, interrupt: Interrupt) -> Self {
        self.posing.state.watch.interrupt = Some(interrupt);
        self
    }

    /// Makes the next record and shows it to the observers. Returns whether there is one.
    fn advance(&mut self) -> bool {
        self.with_run(|run, evaluator, hooks| {
            let is_made = run.advance_or_halt(evaluator, &mut hooks.overrides);
            if is_made && let Some(record) = run.shown() {
                for observer in &mut hooks.observers {
                    observer(record);
                }
            }
            is_made
        })
    }

    /// The latest record. Before the first step it describes the start, which it evaluates.
    pub fn current(&mut self) -> &Iteration {
        if self.run.shown().is_none() {
            self.advance();
        }
        self.run.shown().expect("the start always has a record")
    }

    /// Does one outer iteration and returns its record, or `None` if the run has ended or one of the
    /// problem's functions fails. The run is that from the first start: only
    /// [`solve`](Self::solve) goes on to further `starts`.
    pub fn step(&mut self) -> Option<&Iteration> {
        self.current();
        (self.verdict().is_none() && self.advance()).then(|| self.run.shown())?
    }

    /// How the run ended, once it has.
    pub fn verdict(&self) -> Option<&Verdict> {
        self.run.verdict()
    }

    /// Evaluations of the problem so far, those of safeguards and checks included.
    pub fn evaluations(&self) -> usize {
        self.posing.state.all_evaluations()
    }

    /// All that is needed to [`resume`](Self::resume) from here.
    pub fn state(&self) -> State {
        self.run.save()
    }

    /// Runs to the end. With several `starts`, it then runs afresh from each of the others, and
    /// returns the best. If one of the problem's functions fails, it returns the run in which it did.
    /// `max_seconds` limits all the starts together.
    pub fn solve(mut self) -> Solution {
        let entries = self.given_entries();
        let given = self
            .posing
            .state
            .units
            .given_point(&self.run.state.start[..entries])
            .into_owned();
        let seed = self.run.state.parameters.seed;
        let (mut tally, mut best) = (Tally::new(self.starts, false), None);
        let mut stopped = None;
        for index in 0..self.starts {
            if index > 0 {
                let start = start_point(self.parts.lend().0, &given, seed, index);
                self.begin_afresh(start);
            }
            let solution = self.finish();
            let has_failed = solution.verdict.status == Status::Failed;
            stopped = Some(solution.verdict.status).filter(|status| status.is_stopped());
            tally.record(self.parts.lend().0, index, TrialResult::of(&solution));
            if tally.best == index || has_failed {
                best = Some(solution);
            }
            if has_failed || stopped.is_some() {
                break;
            }
        }
        let mut best = best.expect("there is a first start");
        if let Some(status) = stopped {
            best.verdict
                .stop_among_starts(status, tally.counted, self.starts);
        }
        Solution {
            evaluations: tally.evaluations,
            minima: tally.minima,
            ..best
        }
    }

    /// Begins a run that is independent of the one before, but keeps the user's criteria and closures.
    fn begin_afresh(&mut self, start: Vec<f64>) {
        let method = self.method;
        self.with_run(|run, evaluator, _| {
            run.state.start = evaluator.state.units.given_point(&run.state.start).into();
            evaluator.state.reset(run.state.parameters.tolerance);
            *run = Run::new(evaluator, method, run.state.afresh());
        });
        // A random start is on the manifold. If it is not, the last start is tried again.
        self.start_near(start).ok();
    }

    /// Runs to the end from the present start.
    fn finish(&mut self) -> Solution {
        loop {
            match self.run.solution(self.evaluations()) {
                Some(solution) => return solution,
                None => self.advance(),
            };
        }
    }

    /// Runs from `p` to the end, and leaves the last point in `p`.
    pub fn solve_in_place(self, p: &mut [f64]) -> Result<Verdict, Error> {
        let solution = self.start(&*p)?.solve();
        p.copy_from_slice(&solution.point);
        Ok(solution.verdict)
    }
}
