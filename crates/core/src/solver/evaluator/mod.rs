//! The problem at a point: its values, its first and second derivatives, and their count.
//!
//! Every call of a problem goes through the [`Evaluator`]. It knows nothing of penalties, so all
//! methods and all checks of a verdict share it.

mod bounds;
mod frames;
mod hessian;
mod matrices;
mod other_units;
mod prepare;
mod probe;
mod sample;
pub(super) mod scales;
mod sizing;
mod structure;
mod units;
pub(super) mod watch;
mod written;

pub(super) use self::bounds::{Bounds, FIRST_MARGIN};
pub(super) use self::frames::FrameEquations;
pub(super) use self::hessian::{DIFFERENCE, Hessian};
pub(super) use self::matrices::Matrices;
pub(super) use self::prepare::prepare;
pub(super) use self::probe::{Prober, magnitude, random_shares};
pub(super) use self::sample::{Sample, entry, largest, positive_part, violations};
pub(super) use self::scales::{Measures, Scales, measure, trial_direction};
pub(super) use self::structure::{Plan, Structure};
pub use self::structure::{allow_large_problems, allows_large_problems};
pub use self::units::Units;
pub(super) use self::watch::{Halt, Watch};
pub(super) use self::written::Written;

use std::sync::Arc;

use self::other_units::CheckUnits;
use super::parameters::Tolerance;
use crate::kernel::all_finite;
use crate::manifold::{Block, length_scale, travel};
use crate::problem::Failure;
use crate::{Manifold, Problem};

/// Up to this many dimensions or constraints, a search can afford an evaluation for each.
pub const SMALL: usize = 64;

/// A problem on its manifold. It only borrows them, and is put together anew for each iteration.
pub(crate) struct Evaluator<'p> {
    pub manifold: &'p dyn Manifold,
    problem: &'p mut dyn Problem,
    /// The problem as it was written, if `problem` is that with its kinks rewritten.
    written: Option<&'p mut dyn Problem>,
    pub state: &'p mut EvaluatorState,
    /// Whether steps follow the exponential map instead of the retraction.
    pub geodesic: bool,
}

/// What an [`Evaluator`] carries from one iteration to the next.
#[derive(Default)]
pub(crate) struct EvaluatorState {
    /// What the method aims at. The tuned profile tightens it where the KKT test needs more.
    pub tolerance: Tolerance,
    pub evaluations: usize,
    /// Those of the written problem, one for each record, if its kinks were rewritten.
    pub written_evaluations: usize,
    /// The units in which the run measures the cost and the constraints.
    pub scales: Arc<Scales>,
    /// What those scales give for [`Sample::strictness`].
    strictness: Arc<[f64]>,
    /// The units in which the run measures the variables.
    pub units: Arc<Units>,
    checks: CheckUnits,
    /// The simple bounds, once the run keeps them strictly satisfied.
    pub kept_bounds: Option<Arc<Bounds>>,
    /// Whether any point evaluated so far was feasible.
    pub has_seen_feasible: bool,
    /// Once there is one, the problem is not called again, and every value is NaN.
    pub failure: Option<Failure>,
    /// It sets the failure when the run must stop.
    pub watch: Watch,
    /// The values of the problem as it was written, if its kinks were rewritten.
    pub written: Option<Written>,
    /// The [`Sample::evaluation`] of the point at which the problem can be differentiated.
    latest: usize,
    /// The last ‖grad f‖ that was asked for, with the [`Sample::evaluation`] of its point.
    cost_gradient: Option<(usize, f64)>,
    /// The [`Sample::evaluation`] of the last point at which a factorisation found the cost's Hessian convex.
    convex: Option<usize>,
    /// Receives the constraints' values when a point is evaluated again.
    spare: Vec<f64>,
    /// `None` until it is asked for.
    structure: Option<Option<Arc<Structure>>>,
}

impl EvaluatorState {
    /// Forgets what an earlier run has found out about the problem. The counts and the scales stay.
    pub fn begin_run(&mut self, tolerance: Tolerance) {
        (self.tolerance, self.units) = (tolerance, Arc::default());
        (self.structure, self.kept_bounds, self.has_seen_feasible) = (None, None, false);
    }

    pub fn set_scales(&mut self, scales: Arc<Scales>) {
        let strictness = scales.strictness();
        self.has_seen_feasible &= strictness == self.strictness;
        (self.strictness, self.scales) = (strictness, scales);
    }

    /// Forgets all of an earlier run, so that the next one is that of a new solver.
    pub fn reset(&mut self, tolerance: Tolerance) {
        *self = Self {
            tolerance,
            written: self.written.take(),
            watch: self.watch.clone(),
            ..Self::default()
        };
    }

    pub fn all_evaluations(&self) -> usize {
        self.evaluations + self.written_evaluations
    }

    /// The result of `call`, unless the problem fails in it or has failed before, or the run must stop.
    fn call<R>(
        &mut self,
        problem: &mut dyn Problem,
        call: impl FnOnce(&mut dyn Problem) -> Option<R>,
    ) -> Option<R> {
        if self.failure.is_none() {
            self.failure = self.watch.refusal();
        }
        self.failure.is_none().then_some(())?;
        let result = call(problem);
        self.failure = problem.take_failure();
        result.filter(|_| self.failure.is_none())
    }
}

impl<'p> Evaluator<'p> {
    /// The problem must have been [prepared](prepare()).
    pub fn new(
        manifold: &'p dyn Manifold,
        problem: &'p mut dyn Problem,
        written: Option<&'p mut dyn Problem>,
        state: &'p mut EvaluatorState,
    ) -> Self {
        Self {
            manifold,
            problem,
            written,
            state,
            geodesic: false,
        }
    }

    /// The same problem and count under another metric, unless the gradients are given for this one.
    pub fn under<'q>(&'q mut self, manifold: &'q dyn Manifold) -> Option<Evaluator<'q>> {
        (!self.problem.gradient_is_riemannian())
            .then(|| Evaluator::new(manifold, self.problem, None, self.state))
    }

    /// The manifold, the problem and the state, which the user's own inner solver borrows.
    pub fn parts(&mut self) -> (&dyn Manifold, &mut dyn Problem, &mut EvaluatorState) {
        (self.manifold, self.problem, self.state)
    }

    /// How many inequalities and equalities there are.
    pub fn counts(&self) -> (usize, usize) {
        (self.problem.inequalities(), self.problem.equalities())
    }

    /// How many entries a point has.
    pub fn entries(&self) -> usize {
        let (rows, columns) = self.manifold.shape();
        rows * columns
    }

    /// A new sample with the values at `p`, and nothing else yet.
    pub fn values_at(&mut self, p: &[f64]) -> Sample {
        let (inequalities, equalities) = self.counts();
        let mut sample = Sample::new(p, inequalities, equalities, self.state.tolerance);
        self.evaluate(&mut sample);
        sample
    }

    /// A new sample with the values at `p`, and the gradient of the cost alone.
    pub fn sample_at(&mut self, p: &[f64]) -> Sample {
        let mut sample = self.values_at(p);
        self.add_cost_gradient(&mut sample);
        sample
    }

    /// Moves `to` to the point reached from `p` along `t·direction`, and takes the values there.
    /// A step that leaves the manifold gives NaN.
    pub fn visit(&mut self, p: &[f64], direction: &[f64], t: f64, to: &mut Sample) {
        travel(self.manifold, self.geodesic, p, direction, t, &mut to.p);
        if all_finite(&to.p) {
            self.evaluate(to);
        } else {
            to.make_undefined();
        }
    }

    /// Takes the values at `sample.p`.
    pub fn evaluate(&mut self, sample: &mut Sample) {
        let (g, h) = sample.constraints.split_at_mut(sample.inequalities);
        let state = &mut *self.state;
        let p = state.units.given_point(&sample.p);
        let Some(f) = state.call(self.problem, |problem| Some(problem.evaluate(&p, g, h))) else {
            return sample.make_undefined();
        };
        sample.f = f;
        self.refresh(sample);
        let state = &mut *self.state;
        state.evaluations += 1;
        state.has_seen_feasible = state.has_seen_feasible
            || (sample.f.is_finite()
                && sample
                    .strict_violations()
                    .all(|x| x <= sample.tolerance.violation));
        (sample.evaluation, state.latest) = (state.evaluations, state.evaluations);
    }

    /// Gives a sample the tolerances that the run has now.
    pub fn refresh(&self, sample: &mut Sample) {
        sample.tolerance = self.state.tolerance;
        if !Arc::ptr_eq(&sample.strictness, &self.state.strictness) {
            sample.strictness = self.state.strictness.clone();
        }
    }

    /// Calls the problem for a derivative at `at`. A problem differentiates only at the point that
    /// it evaluated last, so this evaluates it again if it has been elsewhere since. `call` gets that point in the given variables.
    fn differentiate<R>(
        &mut self,
        at: &Sample,
        call: impl FnOnce(&mut dyn Problem, &[f64]) -> Option<R>,
    ) -> Option<R> {
        let p = self.state.units.given_point(&at.p);
        if at.evaluation != self.state.latest {
            let mut spare = std::mem::take(&mut self.state.spare);
            spare.resize(at.constraints.len(), 0.0);
            let (g, h) = spare.split_at_mut(at.inequalities);
            self.state
                .call(self.problem, |problem| Some(problem.evaluate(&p, g, h)))?;
            self.state.evaluations += 1;
            (self.state.latest, self.state.spare) = (at.evaluation, spare);
        }
        self.state.call(self.problem, |problem| call(problem, &p))
    }

    /// Completes a sample that has its values, with zero multipliers and the gradient of the cost.
    pub fn add_cost_gradient(&mut self, at: &mut Sample) {
        at.weights.fill(0.0);
        at.value = at.f;
        self.complete(at, |this, at, gradient| {
            this.gradient(at, 1.0, &at.weights, gradient)
        });
    }

    /// Completes a sample that has its values, its `value` and its `weights`, with the Riemannian
    /// gradient that `write` gives. If anything is not finite, its `value` becomes NaN.
    pub fn complete(
        &mut self,
        at: &mut Sample,
        write: impl FnOnce(&mut Self, &mut Sample, &mut [f64]),
    ) {
        let mut gradient = std::mem::take(&mut at.gradient);
        if at.value.is_finite() && all_finite(&at.constraints) {
            write(self, at, &mut gradient);
            at.gradient_norm = self.manifold.norm(&at.p, &gradient);
        } else {
            gradient.fill(f64::NAN);
            at.gradient_norm = f64::NAN;
        }
        at.gradient = gradient;
        if !at.gradient_norm.is_finite() {
            at.value = f64::NAN;
        }
    }

    /// Gives `at` these multipliers, and the gradient of w·f + multipliersᵀ(g, h).
    pub fn set_multipliers(&mut self, at: &mut Sample, w: f64, multipliers: &[f64]) {
        let mut gradient = std::mem::take(&mut at.gradient);
        self.gradient(at, w, multipliers, &mut gradient);
        at.weights.copy_from_slice(multipliers);
        (at.gradient_norm, at.gradient) = (self.manifold.norm(&at.p, &gradient), gradient);
    }

    /// Writes the gradient of w·f + weightsᵀ(g, h) as the problem gives it, which is usually Euclidean.
    pub fn given_gradient(&mut self, at: &Sample, w: f64, weights: &[f64], out: &mut [f64]) {
        let (a, b) = weights.split_at(at.inequalities);
        let done = self.differentiate(at, |problem, p| {
            problem.gradient(p, w, a, b, out);
            Some(())
        });
        self.state.units.multiply(out);
        if done.is_none() {
            out.fill(f64::NAN);
        }
    }

    /// Writes the Riemannian gradient of w·f + weightsᵀ(g, h).
    pub fn gradient(&mut self, at: &Sample, w: f64, weights: &[f64], out: &mut [f64]) {
        self.given_gradient(at, w, weights, out);
        self.make_riemannian(&at.p, out);
    }

    /// The norm of that gradient.
    pub fn gradient_norm(&mut self, at: &Sample, w: f64, weights: &[f64]) -> f64 {
        let mut gradient = vec![0.0; at.p.len()];
        self.gradient(at, w, weights, &mut gradient);
        self.manifold.norm(&at.p, &gradient)
    }

    /// ‖grad f‖
    pub fn cost_gradient_norm(&mut self, at: &Sample) -> f64 {
        match self.state.cost_gradient {
            Some((evaluation, norm)) if evaluation == at.evaluation => norm,
            _ => {
                let norm = self.gradient_norm(at, 1.0, &vec![0.0; at.weights.len()]);
                self.state.cost_gradient = Some((at.evaluation, norm));
                norm
            }
        }
    }

    /// The norm that this gradient has in the given variables.
    pub fn given_norm(&self, at: &Sample, gradient: &[f64]) -> f64 {
        let mut gradient = gradient.to_vec();
        for (x, factor) in gradient
            .iter_mut()
            .zip(self.state.units.gradient_factors(self.manifold))
        {
            *x /= factor;
        }
        self.manifold.norm(&at.p, &gradient)
    }

    /// ‖grad f‖ in the given variables.
    pub fn given_cost_gradient_norm(&mut self, at: &Sample) -> f64 {
        let mut gradient = vec![0.0; at.p.len()];
        self.gradient(at, 1.0, &vec![0.0; at.weights.len()], &mut gradient);
        self.given_norm(at, &gradient)
    }

    /// What s = max(1, ‖grad f‖) is in the scaled problem.
    pub fn gradient_scale(&mut self, at: &Sample) -> f64 {
        self.cost_gradient_norm(at).max(self.state.scales.one())
    }

    /// The Euclidean gradient of the Lagrangian. If the problem gives a Riemannian one, entry i is
    /// its inner product with the i-th coordinate vector.
    pub fn euclidean_gradient(&mut self, at: &Sample) -> Vec<f64> {
        let mut gradient = vec![0.0; at.p.len()];
        self.given_gradient(at, 1.0, &at.weights, &mut gradient);
        if !self.problem.gradient_is_riemannian() || self.manifold.is_embedded() {
            return gradient;
        }
        let mut axis = vec![0.0; at.p.len()];
        let entry = |i: usize| {
            axis[i] = 1.0;
            let entry = self.manifold.inner(&at.p, &gradient, &axis);
            axis[i] = 0.0;
            entry
        };
        (0..at.p.len()).map(entry).collect()
    }

    /// The tangent part of that gradient, in coordinates that the metric does not distort near an edge.
    pub fn flat_gradient(&mut self, at: &Sample) -> Vec<f64> {
        let mut gradient = self.euclidean_gradient(at);
        if self.manifold.is_isometric() && !self.manifold.is_embedded() {
            self.manifold.riemannian_gradient(&at.p, &mut gradient);
            self.manifold.whiten(&at.p, &mut gradient, false);
        } else {
            self.manifold.project_flat(&at.p, &mut gradient);
        }
        gradient
    }

    /// Turns a gradient as the problem gives it into the Riemannian one.
    pub fn make_riemannian(&self, p: &[f64], gradient: &mut [f64]) {
        if self.problem.gradient_is_riemannian() {
            self.manifold.project(p, gradient);
        } else {
            self.manifold.riemannian_gradient(p, gradient);
        }
    }

    /// Sentences on the kink that the Lagrangian has at this point, if it has one.
    pub fn kink(&mut self, at: &Sample) -> Option<String> {
        self.gradient_norm(at, 1.0, &at.weights);
        self.differentiate(at, |problem, _| problem.kinks()?.describe())
    }

    /// The blocks of a point that may have other units than the given ones.
    pub fn blocks(&self) -> Vec<Block> {
        let mut blocks = self.manifold.blocks();
        // A gradient that is given for a relative metric does not change with the units as a Euclidean one does.
        blocks.retain(|block| !(block.is_relative && self.problem.gradient_is_riemannian()));
        blocks
    }

    /// Whether the problem has exact Hessian-vector products.
    pub fn has_hessian(&mut self) -> bool {
        self.problem.hessian_products().is_some()
    }

    /// Whether the problem has sparse derivatives, and its cost is a sum of squares.
    pub fn is_least_squares(&mut self) -> bool {
        (self.problem.sparse_derivatives()).is_some_and(|problem| problem.is_least_squares())
    }

    /// Whether it is large, and its sparse derivatives can be factorised.
    #[inline(always)]
    pub fn is_large_and_sparse(&mut self) -> bool {
        self.is_large() && self.structure().is_some_and(|it| it.sparse.is_some())
    }

    /// Whether it is large, and the run solves it by Newton's method.
    pub fn takes_large_newton_steps(&self) -> bool {
        self.is_large() && self.state.kept_bounds.is_some()
    }

    /// Remembers that the cost's Hessian has no negative curvature at this point.
    pub fn note_convex(&mut self, at: &Sample) {
        self.state.convex = Some(at.evaluation);
    }

    pub fn is_known_convex(&self, at: &Sample) -> bool {
        self.state.convex == Some(at.evaluation)
    }

    /// The coordinates and patterns of the derivatives, unless they are too large to factorise.
    pub fn structure(&mut self) -> Option<Arc<Structure>> {
        if self.state.structure.is_none() {
            self.state.structure = Some(Structure::find(self).map(Arc::new));
        }
        self.state.structure.clone().flatten()
    }

    /// The largest violation in the scaled problem.
    pub fn scaled_violation(&self, at: &Sample) -> f64 {
        self.state.scales.largest_violation(at)
    }

    /// Whether the manifold's dimension is at most [`SMALL`].
    pub fn is_small(&self) -> bool {
        self.manifold.dimension() <= SMALL
    }

    /// Whether it is more, and the [code for large problems](allows_large_problems) is there.
    #[inline(always)]
    pub fn is_large(&self) -> bool {
        allows_large_problems() && !self.is_small()
    }

    /// Whether the manifold is all of ℝⁿ, with the dot product.
    pub fn is_flat(&self) -> bool {
        self.manifold.is_embedded() && self.manifold.dimension() == self.entries()
    }

    /// Whether the manifold is a compact submanifold of ℝⁿ, so that no iterate can diverge.
    pub fn is_compact(&self) -> bool {
        self.manifold.is_embedded() && self.manifold.longest_step().is_finite()
    }

    /// Whether it is an unbounded one. A gradient can then be short merely because the variables are large.
    pub fn is_unbounded(&self) -> bool {
        self.manifold.is_isometric() && !self.is_compact()
    }

    /// A distance over which the problem may be expected to change much, near this point.
    pub fn length_scale(&self, at: &Sample) -> f64 {
        length_scale(self.manifold, &at.p)
    }

    /// So many length scales, or the manifold's longest step if that is less.
    pub fn longest_step(&self, at: &Sample, scales: f64) -> f64 {
        self.manifold
            .longest_step()
            .min(scales * self.length_scale(at))
    }
}
