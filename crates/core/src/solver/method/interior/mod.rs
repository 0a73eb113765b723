//! The primal-dual interior-point method of Lai and Yoshise.
//!
//! ```text
//! for k = 1, 2, …
//!     aim      choose β
//!     solve    Newton's equations for  grad(f + μᵀg + λᵀh) = 0,  g + s = 0,  h = 0,  μᵢsᵢ = β
//!     damp     keep s and μ positive, and shorten the step until it is an improvement
//!     test     stop if the KKT conditions hold, or if no step is acceptable
//! ```
//!
//! The profiles differ in their [`Strategy`].

mod predictor;
mod safeguarded;
mod textbook;

use super::{Definition, RUN_KEYS, alm, outer_loop};
use crate::solver::algorithm::{Algorithm, Cause, Context, SolverState};
use crate::solver::evaluator::{Sample, Scales};
use crate::solver::inner::Path;
use crate::solver::newton::PerturbedKkt;
use crate::solver::outer::{
    Action, Divergence, Next, Safeguards, Signs, Stopping, restarted_epsilon,
};
use crate::solver::parameters::Parameters;
use crate::solver::parameters::choices::Profile;
use crate::solver::record::Iteration;
use crate::solver::record::barrier::{BarrierStep, Merit};
use crate::solver::record::solution::State;
use crate::solver::subproblem::{Penalty, Term};
use crate::solver::tuned;
use crate::solver::verdict::Ending;

pub(super) const DEFINITION: Definition = Definition {
    label: "Interior point",
    description: [
        "interior point",
        "Keeps clear of the inequalities by a barrier of strength β, and takes one Newton step each \
         time it lowers β. So it nears the solution from inside, along the central path.",
    ],
    keys: &[RUN_KEYS, KEYS],
    default: |_, _| None,
    takes_inequalities: true,
    keeps_multipliers: false,
    algorithm: |parameters, counts| match parameters.constrained {
        true => Box::new(InteriorPoint::new(parameters, counts)),
        false => outer_loop(&alm::RULES, parameters),
    },
};

pub(super) const KEYS: &[&str] = &["beta", "theta_beta", "to_boundary"];

/// So many steps in a row that make no progress end the run.
const IDLE_STEPS: usize = 10;
/// A step that lowers the residual by less than this share makes no progress.
const LEAST_FALL: f64 = 1e-4;
/// A step of which less than this share is taken may point along a ray on which the cost is unbounded.
const CUT_SHORT: f64 = 1e-5;

/// How a run begins, chooses β, and accepts a step.
trait Strategy: Send {
    /// Sets the slacks, the multipliers and β, at the start or after a safeguard has moved the point.
    /// In a resumed run, `kkt` has the earlier run's β.
    fn begin(&mut self, run: &mut Context, kkt: &mut PerturbedKkt);

    /// One damped Newton step, unless Newton's equations have no solution.
    fn step(&mut self, run: &mut Context, kkt: &mut PerturbedKkt) -> Option<BarrierStep>;
}

struct InteriorPoint {
    strategy: Box<dyn Strategy>,
    safeguards: Safeguards,
    /// `None` before the start is evaluated.
    kkt: Option<PerturbedKkt>,
    /// The values of the last record, from which a resumed run goes on.
    last: Saved,
    divergence: Divergence,
    start: Sample,
    idle: usize,
    /// Whether the point has been moved since the last step, so that the slacks do not belong to it.
    is_moved: bool,
}

struct Saved {
    beta: f64,
    mu: Vec<f64>,
    lambda: Vec<f64>,
    scales: Scales,
}

impl Saved {
    /// The multipliers and scales in the form that records and saved states have.
    fn penalty(&self, term: Term) -> Penalty {
        let scales = self.scales.clone();
        Penalty {
            term,
            scales,
            ..Penalty::augmented(1.0, self.mu.clone(), self.lambda.clone())
        }
    }
}

impl InteriorPoint {
    fn new(parameters: &Parameters, (inequalities, equalities): (usize, usize)) -> Self {
        let (strategy, safeguards): (Box<dyn Strategy>, _) = match parameters.profile {
            Profile::Textbook => (Box::new(textbook::Textbook::default()), Vec::new()),
            Profile::Tuned => (
                Box::new(safeguarded::Safeguarded::default()),
                tuned::at_the_end(),
            ),
        };
        Self {
            strategy,
            safeguards,
            kkt: None,
            last: Saved {
                beta: parameters.epsilon.first,
                mu: vec![0.0; inequalities],
                lambda: vec![0.0; equalities],
                scales: Scales::default(),
            },
            divergence: Divergence::default(),
            start: Sample::default(),
            idle: 0,
            is_moved: false,
        }
    }

    fn describe(&mut self, run: &mut Context, beta: f64) -> Iteration {
        let (mu, lambda) = run.state.at.weights.split_at(run.state.at.inequalities);
        let scales = Scales::clone(&run.evaluator.state.scales);
        self.last = Saved {
            beta: beta.max(f64::MIN_POSITIVE),
            mu: mu.to_vec(),
            lambda: lambda.to_vec(),
            scales,
        };
        let penalty = self.last.penalty(Term::Barrier { beta });
        Iteration {
            rho: 0.0,
            beta: Some(beta),
            ..run.state.describe(run.evaluator, penalty, 0.0)
        }
    }

    /// Does what a safeguard has asked for.
    fn apply(&mut self, actions: Vec<Action>, run: &mut Context) {
        for action in actions {
            match action {
                Action::Note(note) => run.notes.push(note),
                Action::Restart { to, cause, share } => {
                    run.state.restart(to, cause);
                    self.is_moved = true;
                    // A run that is resumed from here begins at the new point, so what is saved must suit it.
                    self.last.beta = restarted_epsilon(share, &run.state.parameters);
                    if cause == Cause::Infeasible {
                        self.last.mu.fill(0.0);
                        self.last.lambda.fill(0.0);
                    }
                }
                // The other actions change a penalty or an inner solver, and this method has neither.
                _ => {}
            }
        }
    }

    /// The method's own reason to stop: its steps no longer make progress.
    fn halt(
        &mut self,
        state: &SolverState,
        step: Option<BarrierStep>,
        [last, record]: [&Iteration; 2],
        blocked: bool,
    ) -> Option<Ending> {
        let barely_falls = step.is_some_and(
            |step| matches!(step.merit, Merit::Residual([before, after]) if after > (1.0 - LEAST_FALL) * before),
        );
        let is_short = state.step < state.parameters.min_stepsize;
        let has_moved = !(is_short || barely_falls) || record.kkt_error() < 0.9 * last.kkt_error();
        self.idle = if has_moved { 0 } else { self.idle + 1 };
        let is_stuck =
            !has_moved && (self.idle >= IDLE_STEPS || step.is_none_or(|step| step.taken == 0.0));
        is_stuck.then_some(if is_short {
            Ending::Motionless { blocked }
        } else {
            Ending::NoProgress
        })
    }
}

impl Algorithm for InteriorPoint {
    fn begin(&mut self, run: &mut Context) -> Option<Iteration> {
        let kkt = self
            .kkt
            .insert(PerturbedKkt::new(run.evaluator, &run.state.at));
        let Saved {
            beta, mu, lambda, ..
        } = &self.last;
        kkt.beta = *beta;
        self.strategy.begin(run, kkt);
        if run.state.is_resumed() && mu.iter().all(|&mu| mu > 0.0) {
            kkt.beta = *beta;
            let at = &mut run.state.at;
            for ((slack, g), mu) in kkt.slacks.iter_mut().zip(at.g()).zip(mu) {
                *slack = if *g < 0.0 { -g } else { beta / mu };
            }
            run.evaluator
                .set_multipliers(at, 1.0, &[&mu[..], lambda].concat());
        }
        let beta = kkt.beta;
        let record = self.describe(run, beta);
        (self.divergence, self.start) = (Divergence::new(run.view()), run.state.at.clone());
        (self.idle, self.is_moved) = (0, false);
        Some(record)
    }

    fn step(&mut self, run: &mut Context, last: &Iteration) -> (Iteration, Option<Ending>) {
        let kkt = self.kkt.as_mut().expect("a run begins before it steps");
        if self.is_moved {
            self.strategy.begin(run, kkt);
        }
        let path = Path::new(&run.state.at.p, run.state.keeps_path, false);
        let step = self.strategy.step(run, kkt);
        let (at, manifold) = (&mut run.state.at, run.evaluator.manifold);
        // The residual cannot fall along a ray on which the cost is linear, so the run gets stuck there.
        let is_stuck = step.is_some_and(|step| step.taken == 0.0 || self.idle + 1 >= IDLE_STEPS);
        let diverged = if is_stuck && Divergence::is_ray(run.evaluator, at, &kkt.direction.x) {
            Some(Ending::Unbounded)
        } else {
            let signs = Signs {
                blocked: kkt.is_blocked,
                diverged: self.divergence.limit.is_passed(at),
                unfinished: step.is_some_and(|step| step.taken < CUT_SHORT),
            };
            self.divergence.examine_step(run, &self.start, signs)
        };
        self.is_moved = diverged.is_some();
        // Under another metric than the dot product, a NaN may come from the retraction and not from a formula.
        let (beta, blocked) = (kkt.beta, kkt.is_blocked && manifold.is_embedded());
        let mut record = Iteration {
            inner_iterations: 1,
            inner_path: path.end_at(&run.state.at.p).0,
            barrier_step: step,
            ..self.describe(run, beta)
        };

        run.state.describe_step(run.evaluator, last, &mut record);
        let halt = self.halt(run.state, step, [last, &record], blocked);
        if let Some(Ending::Unbounded | Ending::Diverged) = diverged {
            return (record, diverged);
        }

        match Stopping::default().test(
            run,
            &mut self.safeguards,
            &mut record,
            (None, beta),
            diverged.or(halt),
        ) {
            Next::GoOn(actions) => self.apply(actions, run),
            Next::End(ending) => return (record, Some(ending)),
        }
        if run.state.has_restarted() {
            self.divergence.forget();
            for safeguard in &mut self.safeguards {
                safeguard.between_iterations(run.view());
            }
        }
        (record, None)
    }

    /// A [`State`] has no field for β, so it goes where the other methods have ϵ.
    fn save(&self, k: usize, point: Vec<f64>) -> State {
        State {
            k,
            point,
            penalty: self.last.penalty(Term::Augmented),
            epsilon: self.last.beta,
            sigma: None,
            units: Default::default(),
        }
    }

    fn load(&mut self, saved: State) {
        self.last = Saved {
            beta: saved.epsilon,
            mu: saved.penalty.mu,
            lambda: saved.penalty.lambda,
            scales: saved.penalty.scales,
        };
    }
}
