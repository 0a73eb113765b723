//! The outer loop, which all methods share.

use super::decisions::{Decisions, RhoChange, RhoTest};
use super::ending::{Ending, Watch};
use super::inner::{Finish, Goal, Horizon, InnerSolver, Outcome, Path};
use super::method::{Solved, Update};
use super::names::Method;
use super::parameters::Parameters;
use super::record::{InnerReport, InnerStop, Iteration, KKT_TOLERANCE, Safeguard};
use super::solution::State;
use super::stop::Stop;
use super::subproblem::{Sample, Subproblem};
use super::tuned::Tuning;
use crate::kernel::norm;

/// The user's own inner solver.
pub(super) type CustomSolver<'a> = Box<dyn FnMut(&mut Subproblem, &mut [f64]) -> usize + 'a>;

/// What a user of the library may put in place of the solver's own parts.
#[derive(Default)]
pub(super) struct Hooks<'a> {
    pub stop: Option<Stop>,
    pub inner_stop: Option<Stop>,
    pub inner_solver: Option<CustomSolver<'a>>,
    pub inner_path: bool,
}

pub(super) struct Run<'a> {
    pub subproblem: Subproblem<'a>,
    pub parameters: Parameters,
    pub hooks: Hooks<'a>,
    /// Where a subproblem begins without a warm start.
    pub start: Vec<f64>,
    /// The iterate. Between iterations its weights and gradient are those of an earlier penalty.
    pub at: Sample,
    pub inner: InnerSolver,
    /// The k of the first record, and of the last.
    pub first_k: usize,
    pub k: usize,
    pub epsilon: f64,
    pub sigma_before: f64,
    pub watch: Watch,
    pub tuning: Tuning,
    /// ‖grad f‖ at the last record.
    pub cost_gradient: f64,
    /// |f| at the start.
    first_cost: f64,
    horizon: Horizon,
}

impl<'a> Run<'a> {
    /// A run that is yet to [`begin`](Self::begin).
    pub fn new(mut subproblem: Subproblem<'a>, parameters: Parameters, start: Vec<f64>) -> Self {
        let first_penalty = parameters.method.rules().first_penalty;
        subproblem.penalty = first_penalty(&parameters, parameters.rho.unwrap_or(1.0));
        Self {
            subproblem,
            hooks: Hooks::default(),
            start,
            at: Sample::default(),
            inner: InnerSolver::idle(),
            first_k: 0,
            k: 0,
            epsilon: parameters.epsilon.first,
            sigma_before: f64::INFINITY,
            watch: Watch::default(),
            tuning: Tuning::default(),
            cost_gradient: 0.0,
            first_cost: 0.0,
            horizon: Horizon::NONE,
            parameters,
        }
    }

    pub fn start_at(&mut self, p: Vec<f64>) {
        (self.start, self.at, self.watch) = (p, Sample::default(), Watch::default());
    }

    pub fn state(&self) -> State {
        State {
            k: self.k,
            point: if self.at.p.is_empty() {
                self.start.clone()
            } else {
                self.at.p.clone()
            },
            penalty: self.subproblem.penalty.clone(),
            epsilon: self.epsilon,
            sigma: Some(self.sigma_before).filter(|sigma| sigma.is_finite()),
        }
    }

    /// Evaluates the start, and returns its record.
    pub fn begin(&mut self) -> (Iteration, Option<Ending>) {
        let evaluations_before = self.subproblem.evaluations;
        self.first_k = self.k;
        self.at = self.subproblem.sample_at(&self.start);
        self.inner = InnerSolver::new(self.parameters.inner, self.parameters.memory, &self.at);
        let fault = self.fault_at_start();
        let mut safeguards = Vec::new();
        if self.parameters.tuned && fault.is_none() {
            self.tune_start(&mut safeguards);
            self.subproblem.apply_penalty(&mut self.at);
        }
        let mut record = self.describe();
        self.first_cost = self.at.f.abs();
        let (size, fall) = (
            norm(&self.at.p).max(1.0),
            1.0 + self.first_cost + self.cost_gradient,
        );
        self.horizon = Horizon {
            size: if self.subproblem.is_confined() {
                f64::INFINITY
            } else {
                1e12 * size
            },
            value: -1e20 * fall,
        };
        record.safeguards = safeguards;
        record.evaluations = self.subproblem.evaluations - evaluations_before;
        (record, fault.map(Ending::NonFinite))
    }

    /// One outer iteration, from the point of the record `last`.
    pub fn step(&mut self, last: &[f64]) -> (Iteration, Option<Ending>) {
        let evaluations_before = self.subproblem.evaluations;
        self.k += 1;
        if !self.parameters.tuned || !self.parameters.warm_start {
            self.inner.forget();
        }
        self.move_to_subproblem_start();
        let anchor = self.at.clone();
        let mut safeguards = Vec::new();
        if let pairs @ 1.. = self.inner.pairs() {
            safeguards.push(Safeguard::KeptCurvature { pairs });
        }
        let mut path = self.hooks.inner_path.then(|| Path::new(&self.at.p));
        let outcome = self.solve_subproblem(path.as_mut());
        let inner_path = path.map_or(Vec::new(), |path| path.end_at(&self.at.p));

        let dive = self.examine_dive(&anchor, &outcome);
        let discard = dive.is_none() && self.parameters.tuned && self.should_discard(&outcome);
        if discard {
            safeguards.push(Safeguard::Discarded {
                violation: self.at.violation(),
                cost: self.at.f,
            });
            self.at = anchor;
            self.inner.forget();
        }
        if self.parameters.tuned && dive.is_none() && !discard {
            self.refit_multipliers(&outcome, &mut safeguards);
        }
        let mut record = Iteration {
            step: self.subproblem.manifold.distance(last, &self.at.p),
            inner_iterations: outcome.iterations,
            inner_path,
            safeguards,
            ..self.describe()
        };
        let diverged = outcome.report.stop == InnerStop::Diverged;
        let goes_on = self.parameters.tuned && self.should_go_on(&outcome);
        let solved = Solved {
            parameters: &self.parameters,
            penalty: &self.subproblem.penalty,
            at: &self.at,
            sigma_before: self.sigma_before,
        };
        let update = if discard {
            solved
                .change_rho(RhoChange::Grew, RhoTest::Safeguard)
                .sharpened(&self.parameters)
        } else if diverged || dive.is_some() || !self.parameters.constrained {
            solved.change_rho(RhoChange::Stayed, RhoTest::Skipped)
        } else if goes_on {
            let InnerReport {
                gradient_norm,
                tolerance,
                ..
            } = outcome.report;
            record.safeguards.push(Safeguard::Eased {
                gradient_norm,
                tolerance,
            });
            solved.change_rho(RhoChange::Stayed, RhoTest::Safeguard)
        } else {
            (self.parameters.method.rules().update)(&solved)
        };
        let finished = update.finished;
        self.adopt(update, &mut record, outcome.report.clone());

        let ending = match dive {
            Some(ending) => Some(ending),
            None if diverged && !discard && !record.passes_kkt() => Some(Ending::Dived),
            None => self.judge(&mut record, &outcome, finished, discard),
        };
        record.evaluations = self.subproblem.evaluations - evaluations_before;
        (record, ending)
    }

    pub fn is_past_horizon(&self) -> bool {
        self.horizon.is_passed(&self.at)
    }

    /// Brings the iterate under the new penalty, reusing its evaluation where it can.
    fn move_to_subproblem_start(&mut self) {
        if self.parameters.warm_start {
            self.subproblem.apply_penalty(&mut self.at);
        } else {
            self.at.p.copy_from_slice(&self.start);
            self.subproblem.evaluate(&mut self.at);
        }
    }

    fn solve_subproblem(&mut self, path: Option<&mut Path>) -> Outcome {
        let Parameters {
            tuned,
            constrained,
            method,
            ..
        } = self.parameters;
        let gradient_scale = self.cost_gradient.max(1.0);
        let cost_unit = self.subproblem.penalty.scales.cost;
        let unit = cost_unit.min(gradient_scale);
        // These would otherwise wait on ϵ's schedule: in vain without constraints, and under the
        // quadratic penalty until ρ has drowned the multipliers in rounding.
        let finishes = (tuned || !constrained || method == Method::QuadraticPenalty)
            && self.parameters.stop_at_kkt
            && self.hooks.stop.is_none();
        let finish = match constrained {
            true => {
                0.9 * KKT_TOLERANCE
                    * if cost_unit < 0.1 {
                        10.0 * cost_unit
                    } else {
                        gradient_scale
                    }
            }
            false => 0.1 * KKT_TOLERANCE * cost_unit.min(1.0),
        };
        let finish = Finish {
            tolerance: finish.min(self.parameters.epsilon.first * unit),
            gradient_scale,
        };
        let goal = Goal {
            // The KKT test has no use for much more accuracy than it asks for.
            tolerance: (self.epsilon * unit).max(if tuned && finishes {
                0.5 * finish.tolerance
            } else {
                0.0
            }),
            finish: finishes.then_some(finish),
            iterations: self.parameters.inner_iterations,
            min_step: if tuned || !constrained {
                0.0
            } else {
                method.rules().min_inner_step
            },
            leash: if tuned { self.leash() } else { None },
            horizon: self.horizon,
            magnitude: self.at.f.abs()
                + self.cost_gradient * norm(&self.at.p)
                + 0.01 * self.first_cost.min(1e6),
            criterion: self.hooks.inner_stop.as_ref(),
            epsilon: self.epsilon,
        };
        match &mut self.hooks.inner_solver {
            Some(solver) => run_custom(solver, &mut self.subproblem, &mut self.at, goal.tolerance),
            None => self
                .inner
                .minimize(&mut self.subproblem, &mut self.at, &goal, path),
        }
    }

    /// The record of the iterate under the present penalty, without any decisions.
    fn describe(&mut self) -> Iteration {
        let (subproblem, at) = (&mut self.subproblem, &mut self.at);
        let weights = at.weights.clone();
        self.cost_gradient = subproblem.weighted_norm(at, 1.0, &vec![0.0; weights.len()]);
        let stationarity = match subproblem.is_replaced() {
            true => subproblem.weighted_norm(at, 1.0, &weights),
            false => at.gradient_norm,
        };
        let gradient_scale = if self.cost_gradient < 1.0 {
            1.0
        } else {
            self.cost_gradient
        };
        let (mu, lambda) = weights.split_at(at.inequalities);
        let penalty = subproblem.penalty.clone();
        let keeps_multipliers = self.parameters.method.rules().keeps_multipliers;
        Iteration {
            k: self.k,
            point: at.p.clone(),
            cost: at.f,
            g: at.g().to_vec(),
            h: at.h().to_vec(),
            violation: at.violation(),
            stationarity,
            complementarity: at.complementarity(gradient_scale),
            gradient_scale,
            step: 0.0,
            rho: penalty.rho,
            epsilon: self.epsilon,
            u: penalty.u(),
            sigma: None,
            mu: if keeps_multipliers {
                penalty.mu.clone()
            } else {
                mu.to_vec()
            },
            lambda: if keeps_multipliers {
                penalty.lambda.clone()
            } else {
                lambda.to_vec()
            },
            mu_estimate: mu.to_vec(),
            lambda_estimate: lambda.to_vec(),
            inner_iterations: 0,
            evaluations: 0,
            inner_path: Vec::new(),
            penalty,
            decisions: None,
            safeguards: Vec::new(),
        }
    }

    /// Moves on to the next subproblem, and writes the update into the record.
    fn adopt(&mut self, update: Update, record: &mut Iteration, inner: InnerReport) {
        let Update {
            penalty,
            sigma,
            rho,
            u,
            multipliers,
            clipped,
            ..
        } = update;
        let schedule = self.parameters.epsilon;
        // There is no use in accuracy while the tuned profile is still looking for ρ.
        let holds_u = u.is_some_and(|u| u.factor == 1.0) && rho.change == RhoChange::Grew;
        let waits = rho.test == RhoTest::Safeguard || (self.parameters.tuned && holds_u);
        let epsilon = schedule.shrink_by(self.epsilon, if waits { 1.0 } else { schedule.factor });
        if self.parameters.method.rules().keeps_multipliers {
            record.mu.clone_from(&penalty.mu);
            record.lambda.clone_from(&penalty.lambda);
        }
        if penalty.rho != record.rho || penalty.u() != record.u {
            self.inner.forget();
        }
        record.sigma = sigma;
        record.decisions = Some(Decisions {
            inner,
            multipliers,
            clipped,
            rho,
            epsilon,
            u,
        });
        self.sigma_before = sigma.unwrap_or(self.sigma_before);
        self.epsilon = epsilon.next;
        self.subproblem.penalty = penalty;
    }
}

/// A point from the user's inner solver is taken if it is on the manifold and all is finite there.
fn run_custom(
    solver: &mut CustomSolver,
    subproblem: &mut Subproblem,
    at: &mut Sample,
    tolerance: f64,
) -> Outcome {
    let (offset, mut p) = (subproblem.offset(), at.p.clone());
    let value_before = at.value + offset;
    subproblem.tolerance = tolerance;
    subproblem.forget();
    let iterations = solver(subproblem, &mut p);
    let mut stop = InnerStop::NoDescent;
    if subproblem.manifold.nearest(&mut p) {
        let found = subproblem.sample_at(&p);
        if found.is_finite() {
            (*at, stop) = (found, InnerStop::Custom);
        }
    }
    let (gradient_norm, value_after) = (at.gradient_norm, at.value + offset);
    let report = InnerReport {
        stop,
        tolerance,
        gradient_norm,
        value_before,
        value_after,
    };
    Outcome {
        report,
        iterations,
        evaluations: 0,
        blocked: false,
    }
}
