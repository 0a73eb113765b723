//! Newton's method on the perturbed KKT conditions, with a slack sᵢ for each inequality:
//!
//! ```text
//! grad(f + μᵀg + λᵀh) = 0,   g + s = 0,   h = 0,   μᵢsᵢ = β
//! ```
//!
//! Δs and Δμ are eliminated, which leaves the equations of a [`NewtonSystem`] with Dᵢ = μᵢ/sᵢ; see
//! Nocedal and Wright (2006), chapter 19. The point and its multipliers are those of a [`Sample`].

use std::iter::zip;
use std::mem::swap;

use super::fraction_to_boundary;
use super::system::{Direction, NewtonSystem, RightSide};
use crate::kernel::{advance, all_finite, dot};
use crate::solver::evaluator::{Evaluator, Sample, Scales, entry};

/// The D with which λ is fitted, in the scaled problem. As it is finite, the fit is the shortest λ
/// where the equalities are dependent.
const FIT: f64 = 1e8;

pub(crate) struct PerturbedKkt {
    pub beta: f64,
    pub slacks: Vec<f64>,
    /// Inequality i is taken as gᵢ ≤ `relaxations[i]`, so that the feasible set has an interior.
    pub relaxations: Vec<f64>,
    /// What each μᵢsᵢ aims at, which is β or near it.
    pub targets: Vec<f64>,
    /// The second-order terms Δsᵢ·Δμᵢ that the step allows for, or nothing for zeros.
    pub corrections: Vec<f64>,
    pub system: NewtonSystem,
    /// The step of the point and the multipliers, and that of the slacks.
    pub direction: Direction,
    pub slack_steps: Vec<f64>,
    /// The values of g + s and h that the step is to remove.
    pub(super) residuals: Vec<f64>,
    pub trial: Sample,
    pub trial_slacks: Vec<f64>,
    /// Whether the last line search met a value that is not finite.
    pub is_blocked: bool,
}

impl PerturbedKkt {
    pub fn new(evaluator: &mut Evaluator, at: &Sample) -> Self {
        let each = || vec![0.0; at.inequalities];
        Self {
            beta: 0.0,
            slacks: each(),
            relaxations: each(),
            targets: each(),
            corrections: Vec::new(),
            system: NewtonSystem::new(evaluator, at),
            direction: Direction::new(at),
            slack_steps: each(),
            residuals: at.weights.clone(),
            trial: at.clone(),
            trial_slacks: each(),
            is_blocked: false,
        }
    }

    /// Takes the slacks `slack(i, gᵢ)`, with μ = β/s and λ = 0.
    pub fn centre(
        &mut self,
        evaluator: &mut Evaluator,
        at: &mut Sample,
        slack: impl Fn(usize, f64) -> f64,
    ) {
        let mut weights = vec![0.0; at.weights.len()];
        for (i, &g) in at.g().iter().enumerate() {
            self.slacks[i] = slack(i, g);
            weights[i] = self.beta / self.slacks[i];
        }
        evaluator.set_multipliers(at, 1.0, &weights);
    }

    /// Sets λ to its least-squares estimate; Wächter and Biegler (2006), eq. 36. The estimate is
    /// dropped if it lengthens the gradient, or if one of its entries is above `largest` in the scaled problem.
    pub fn fit_equalities(&mut self, evaluator: &mut Evaluator, at: &mut Sample, largest: f64) {
        if at.h().is_empty() {
            return;
        }
        let (count, scales) = (at.inequalities, evaluator.state.scales.clone());
        let (system, fitted) = (&mut self.system, &mut self.trial);
        let mut weights = at.weights.clone();
        weights[count..].fill(0.0);
        fitted.clone_from(at);
        evaluator.set_multipliers(fitted, 1.0, &weights);
        // With W = 0 and δ = 1, the step of the multipliers solves the least-squares problem.
        system.linearise(evaluator, at, 0.0, &vec![0.0; weights.len()]);
        for (i, curvature) in system.curvatures.iter_mut().enumerate() {
            *curvature = f64::from(i >= count) * FIT * scales.cost / scales.of(i, count).powi(2);
        }
        let right = RightSide {
            gradient: &fitted.gradient,
            residuals: &[],
            accuracy: 0.01 * fitted.gradient_norm,
        };
        let shift = system.solve(evaluator, at, right, 1.0, &scales, &mut self.direction);
        if shift.is_none() {
            return;
        }
        weights[count..].copy_from_slice(&self.direction.dy[count..]);
        evaluator.set_multipliers(fitted, 1.0, &weights);
        let is_moderate = (count..weights.len())
            .all(|i| weights[i].abs() * scales.of(i, count) <= largest * scales.cost);
        if is_moderate && fitted.gradient_norm <= at.gradient_norm {
            swap(at, fitted);
        }
    }

    /// g + s, less the relaxations, and then h, at a point with these slacks.
    pub fn residuals_at(&self, at: &Sample, slacks: &[f64]) -> impl Iterator<Item = f64> {
        let each = zip(at.g(), slacks).zip(&self.relaxations);
        each.map(|((g, s), relaxation)| g + s - relaxation)
            .chain(at.h().iter().copied())
    }

    /// Their sizes in the scaled problem.
    pub fn scaled_residuals(
        &self,
        at: &Sample,
        slacks: &[f64],
        scales: &Scales,
    ) -> impl Iterator<Item = f64> {
        let each = self.residuals_at(at, slacks).enumerate();
        each.map(|(i, x)| x.abs() / scales.of(i, at.inequalities))
    }

    /// The mean of μᵢsᵢ.
    pub fn gap(&self, at: &Sample) -> f64 {
        dot(&at.weights[..at.inequalities], &self.slacks) / at.inequalities.max(1) as f64
    }

    /// Solves Newton's equations. Returns the shift δ that they needed, which is at least `damping`.
    pub fn find_direction(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        damping: f64,
    ) -> Option<f64> {
        self.system.linearise(evaluator, at, 1.0, &at.weights);
        self.system.curvatures.fill(f64::INFINITY);
        for (i, slack) in self.slacks.iter().enumerate() {
            self.system.curvatures[i] = at.weights[i] / slack;
        }
        self.residuals = self.residuals_at(at, &self.slacks).collect();
        self.is_blocked = false;
        self.solve(evaluator, at, Some(damping))
    }

    /// Solves them again with the same matrix, after a change of the targets or the relaxations.
    pub fn renew_direction(&mut self, evaluator: &mut Evaluator, at: &Sample) -> Option<()> {
        self.residuals = self.residuals_at(at, &self.slacks).collect();
        self.solve(evaluator, at, None).map(drop)
    }

    /// Solves for the present `residuals`. Without a `damping`, the matrix stays as it is.
    pub(super) fn solve(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        damping: Option<f64>,
    ) -> Option<f64> {
        let (scales, mut residuals) = (evaluator.state.scales.clone(), self.residuals.clone());
        for (i, slack) in self.slacks.iter().enumerate() {
            residuals[i] +=
                (self.targets[i] - entry(&self.corrections, i, 0.0)) / at.weights[i] - slack;
        }
        let accuracy =
            (0.01 * at.gradient_norm).max(0.1 * at.tolerance.kkt * scales.cost.min(scales.one()));
        let right = RightSide {
            gradient: &at.gradient,
            residuals: &residuals,
            accuracy,
        };
        let (system, direction) = (&mut self.system, &mut self.direction);
        let shift = match damping {
            Some(damping) => system.solve(evaluator, at, right, damping, &scales, direction)?,
            None => system
                .solve_again(evaluator, at, right, direction)
                .then_some(0.0)?,
        };
        // Δs = −(g + s) − J·Δp, unless s is below the rounding error of that difference. Then Δs comes
        // from the other equation that has it, μΔs + sΔμ = β − μs.
        for (i, step) in self.slack_steps.iter_mut().enumerate() {
            let (mu, slack) = (at.weights[i], self.slacks[i]);
            let noise = f64::EPSILON * 1e3 * (self.residuals[i].abs() + direction.jx[i].abs());
            *step = if slack < noise {
                (self.targets[i] - entry(&self.corrections, i, 0.0) - slack * direction.dy[i]) / mu
                    - slack
            } else {
                -self.residuals[i] - direction.jx[i]
            };
        }
        Some(shift)
    }

    /// The share of the step that keeps the slacks positive; Wächter and Biegler (2006), eq. 15.
    pub fn primal_share(&self, tau: f64) -> f64 {
        let pairs = zip(&self.slacks, &self.slack_steps);
        fraction_to_boundary(pairs.map(|(&s, &step)| (s, step)), tau)
    }

    /// The share that keeps μ positive.
    pub fn dual_share(&self, at: &Sample, tau: f64) -> f64 {
        let pairs = zip(&at.weights[..at.inequalities], &self.direction.dy);
        fraction_to_boundary(pairs.map(|(&mu, &step)| (mu, step)), tau)
    }

    /// The share that keeps both positive.
    pub fn common_share(&self, at: &Sample, tau: f64) -> f64 {
        self.primal_share(tau).min(self.dual_share(at, tau))
    }

    /// Moves the trial point and its slacks by this share of the step. Returns whether all is finite.
    pub(super) fn try_step(&mut self, evaluator: &mut Evaluator, at: &Sample, t: f64) -> bool {
        evaluator.visit(&at.p, &self.direction.x, t, &mut self.trial);
        advance(&self.slacks, &self.slack_steps, t, &mut self.trial_slacks);
        let is_finite = self.trial.f.is_finite() && all_finite(&self.trial.constraints);
        self.is_blocked |= !is_finite;
        is_finite
    }

    /// The same, with the multipliers moving by that share too.
    pub(super) fn try_whole_step(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        t: f64,
    ) -> bool {
        let mut weights = at.weights.clone();
        advance(&at.weights, &self.direction.dy, t, &mut weights);
        self.try_step(evaluator, at, t) && self.set_trial_multipliers(evaluator, &weights)
    }

    /// Returns whether the Lagrangian's gradient at the trial point is finite with them.
    pub fn set_trial_multipliers(&mut self, evaluator: &mut Evaluator, weights: &[f64]) -> bool {
        evaluator.set_multipliers(&mut self.trial, 1.0, weights);
        self.trial.value = self.trial.f;
        self.trial.gradient_norm.is_finite()
    }

    /// Makes the trial point the iterate, and leaves the old iterate in its place.
    pub fn accept(&mut self, at: &mut Sample) {
        swap(at, &mut self.trial);
        swap(&mut self.slacks, &mut self.trial_slacks);
    }
}
