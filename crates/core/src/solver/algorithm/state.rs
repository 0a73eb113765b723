//! Where a run stands, whatever its method.

use std::ops::Range;

use crate::solver::evaluator::{Evaluator, Sample, largest};
use crate::solver::parameters::Parameters;
use crate::solver::record::Iteration;
use crate::solver::record::stop::Stop;
use crate::solver::subproblem::Penalty;
use crate::solver::verdict::doubt::Names;

pub(crate) struct SolverState {
    pub parameters: Parameters,
    /// The user's own criteria for the outer and the inner solver.
    pub stop: Option<Stop>,
    pub inner_stop: Option<Stop>,
    /// For the verdict's sentence.
    pub names: Names,
    /// The entries of the start that are random, and have yet to be made usable.
    pub drawn: Vec<Range<usize>>,
    /// Whether records keep the inner iterates.
    pub keeps_path: bool,
    /// Whether those of a run without constraints keep the values of its inner steps.
    pub keeps_steps: bool,
    /// The iterate, with the multipliers of the last record.
    pub at: Sample,
    /// The start, or the last restart. A subproblem begins there unless it has a warm start.
    pub start: Vec<f64>,
    /// The k of the first record, and of the last.
    pub first_k: usize,
    pub k: usize,
    /// The k at which the method last began, which is later than the first if the units have changed.
    pub begun_at: usize,
    /// The length of the last iteration's step in the scaled variables.
    pub step: f64,
    /// ‖grad f‖ at the last record.
    pub cost_gradient: f64,
    /// How often the run has been restarted from a feasible point.
    pub restorations: usize,
    /// In how many subproblems Newton's method has run out of steps.
    pub unfinished_newton: usize,
    pub course: Course,
    /// If the iterate has just failed the KKT test in smaller units than the run's, their factors.
    pub shrinkage: Option<Vec<f64>>,
}

/// How far the safeguards have changed the course of the present iteration.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Course {
    Usual,
    /// The subproblem was discarded, or the run was kept going with corrected parameters.
    Corrected,
    Restarted(Cause),
}

/// Why a run leaves its iterate, and restarts from another point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Cause {
    /// The iterate is a KKT point and no minimum. The Lagrangian has this least curvature there.
    Saddle(f64),
    /// It is at an edge of the manifold, and the cost falls inwards.
    Edge,
    /// It is stuck outside the feasible set.
    Infeasible,
}

impl SolverState {
    /// A state whose start is yet to be evaluated.
    pub fn new(parameters: Parameters, start: Vec<f64>) -> Self {
        Self {
            parameters,
            stop: None,
            inner_stop: None,
            names: Names::default(),
            drawn: Vec::new(),
            keeps_path: false,
            keeps_steps: false,
            at: Sample::default(),
            start,
            first_k: 0,
            k: 0,
            begun_at: 0,
            step: 0.0,
            cost_gradient: 0.0,
            restorations: 0,
            unfinished_newton: 0,
            course: Course::Usual,
            shrinkage: None,
        }
    }

    /// A state before any iteration, which takes over this one's parameters and the user's criteria.
    pub fn afresh(&mut self) -> Self {
        Self {
            stop: self.stop.take(),
            inner_stop: self.inner_stop.take(),
            names: std::mem::take(&mut self.names),
            keeps_path: self.keeps_path,
            keeps_steps: self.keeps_steps,
            ..Self::new(self.parameters.clone(), self.start.clone())
        }
    }

    /// The iterations since the start or the resumption.
    pub fn iterations(&self) -> usize {
        self.k - self.first_k
    }

    /// Whether the run goes on from earlier iterations.
    pub fn is_resumed(&self) -> bool {
        self.first_k > 0 && self.begun_at == self.first_k
    }

    /// The iterations since the method last began.
    pub fn iterations_in_units(&self) -> usize {
        self.k - self.begun_at
    }

    /// [`Iteration::kkt_error`] in the units in which the method takes its tolerances.
    pub fn own_error(&self, evaluator: &Evaluator) -> f64 {
        let (at, s) = (
            &self.at,
            self.cost_gradient.max(evaluator.state.scales.one()),
        );
        let violation = at.strict_violation() * (at.tolerance.kkt / at.tolerance.violation);
        largest(
            [
                violation,
                at.gradient_norm / s,
                at.strict_complementarity(s),
            ]
            .into_iter(),
        )
    }

    /// Gives the record the step from the point of the `last`, and keeps its scaled length.
    pub fn describe_step(
        &mut self,
        evaluator: &Evaluator,
        last: &Iteration,
        record: &mut Iteration,
    ) {
        let (manifold, units) = (evaluator.manifold, &evaluator.state.units);
        record.step = manifold.distance(&last.point, &record.point);
        self.step = record.step;
        if !units.are_given() {
            self.step = manifold.distance(&units.scaled_point(&last.point), &self.at.p);
            for p in &mut record.inner_path {
                *p = units.given_point(p).into();
            }
        }
    }

    /// Whether the run ends as soon as the KKT test passes.
    pub fn stops_at_kkt(&self) -> bool {
        self.parameters.stop_at_kkt && self.stop.is_none()
    }

    pub fn restart(&mut self, to: Sample, cause: Cause) {
        self.start.clone_from(&to.p);
        (self.at, self.course) = (to, Course::Restarted(cause));
        self.restorations += usize::from(cause == Cause::Infeasible);
    }

    pub fn has_restarted(&self) -> bool {
        matches!(self.course, Course::Restarted(_))
    }

    /// The record of the iterate under this penalty and ϵ, as yet without any decisions.
    pub fn describe(
        &mut self,
        evaluator: &mut Evaluator,
        penalty: Penalty,
        epsilon: f64,
    ) -> Iteration {
        let mut record = Iteration::new(self.k, penalty, epsilon, self.parameters.tolerance);
        self.describe_point(evaluator, &mut record);
        record
    }

    /// Writes all of the record that depends on the iterate.
    pub fn describe_point(&mut self, evaluator: &mut Evaluator, record: &mut Iteration) {
        let at = &self.at;
        self.cost_gradient = evaluator.cost_gradient_norm(at);
        let (cost_gradient, stationarity) = match evaluator.state.units.are_given() {
            true => (self.cost_gradient, at.gradient_norm),
            false => (
                evaluator.given_cost_gradient_norm(at),
                evaluator.given_norm(at, &at.gradient),
            ),
        };
        // Unlike `max`, this keeps a NaN.
        record.gradient_scale = if cost_gradient < 1.0 {
            1.0
        } else {
            cost_gradient
        };
        (record.point, record.cost) = (evaluator.state.units.given_point(&at.p).into(), at.f);
        (record.g, record.h) = (at.g().to_vec(), at.h().to_vec());
        (record.violation, record.stationarity) = (at.violation(), stationarity);
        record.complementarity = at.complementarity(record.gradient_scale);
        if self.parameters.rule.is_some() {
            // Only the term of a rule can give an inequality a negative multiplier.
            let pulls = at.weights[..at.inequalities]
                .iter()
                .map(|mu| -mu / record.gradient_scale);
            record.complementarity = largest(pulls.chain([record.complementarity]));
        }
        // Small violations of many rewritten constraints can add up in the one that was written.
        if let Some(written) = evaluator.evaluate_written(&at.p) {
            record.violation = largest([record.violation, written.violation()].into_iter());
            evaluator.state.written_evaluations += 1;
        }
        let (mu, lambda) = at.weights.split_at(at.inequalities);
        (record.mu_estimate, record.lambda_estimate) = (mu.to_vec(), lambda.to_vec());
        (record.mu, record.lambda) = match self.parameters.keeps_multipliers {
            true => (record.penalty.mu.clone(), record.penalty.lambda.clone()),
            false => (mu.to_vec(), lambda.to_vec()),
        };
    }
}
