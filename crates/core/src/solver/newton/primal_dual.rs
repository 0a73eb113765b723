//! Primal-dual Newton steps on a subproblem.
//!
//! Away from the subproblem's minimum, the derivatives of a penalty with a large ρ are poor estimates of
//! the multipliers, and its second derivatives miss a kink that is nearby. So these steps carry
//! multipliers y of their own, as in the primal-dual augmented Lagrangian of Gill and Robinson (2012).
//!
//! The Hessian is that of the Lagrangian at y. The curvature of each term φ of the penalty is the slope
//! of the secant of φ′ between the constraint's value and the value at which φ′ = y. If y is right, the
//! step therefore leads to that value. The secant is our own, and is what lets one method serve
//! inequalities, barriers and the smoothed exact penalty.

use std::mem::swap;

use super::system::{Direction, NewtonSystem, RightSide};
use super::{fraction_to_boundary, raised_damping};
use crate::kernel::{advance, axpy, dot, scale};
use crate::solver::evaluator::{Evaluator, Sample, entry};
use crate::solver::subproblem::{DECREASE, Descent, LineSearch, Objective};

/// A step goes at most this share of the way to a bound, and a multiplier to the end of its range.
const TO_BOUNDARY: f64 = 0.995;
/// An inequality's first multiplier, in the scaled problem.
const FIRST_MULTIPLIER: f64 = 1e-3;
/// A term whose scaled curvature is below this is given none, so that its row can be left out of the matrix.
const NEGLIGIBLE: f64 = 1e-14;
/// No step is longer than so many length scales.
const LONGEST: f64 = 10.0;
const HALVINGS: i32 = 30;
/// The most second-order corrections of one trial step.
const CORRECTIONS: usize = 4;
/// A step that had to be cut below this share raises the damping of the next.
const SHORT: f64 = 0.2;
/// After so many failures in a row, no further step is taken from a point of higher cost.
const FAILED_LOOKS: usize = 3;

/// The workspace of the steps, and what they carry from one to the next.
pub(crate) struct PrimalDual {
    system: NewtonSystem,
    /// y, and the point that it belongs to.
    multipliers: Vec<f64>,
    point: Vec<f64>,
    /// The least shift δ of the Hessian in the next step.
    damping: f64,
    /// How often in a row [`look_ahead`](Self::look_ahead) has failed.
    failed_looks: usize,
    direction: Direction,
    correction: Direction,
    /// The step that is tried, and how far the constraints there are from their linear prediction.
    step: Vec<f64>,
    errors: Vec<f64>,
}

impl PrimalDual {
    pub fn new(evaluator: &mut Evaluator, like: &Sample) -> Self {
        let mut system = NewtonSystem::new(evaluator, like);
        if like.weights.is_empty() {
            system.allow_gauss_newton(evaluator);
        }
        Self {
            system,
            multipliers: like.weights.clone(),
            point: vec![f64::NAN; like.p.len()],
            damping: 0.0,
            failed_looks: 0,
            direction: Direction::new(like),
            correction: Direction::new(like),
            step: like.p.clone(),
            errors: like.weights.clone(),
        }
    }

    /// Puts each y inside the range of its term's φ′, and raises the term's curvature from φ″ to the slope of
    /// the secant. A bound with a barrier gets y/slack instead, as in an interior-point method. If the point
    /// is not where the last step ended, y begins again from the penalty's own multipliers.
    fn take_secants(&mut self, objective: &Objective, at: &Sample) {
        let (penalty, g) = (&objective.penalty, at.g());
        let is_fresh = self.point != at.p;
        if is_fresh {
            self.damping = 0.0;
        }
        penalty.curvatures(g, at.h(), &mut self.system.curvatures);
        let pairs = self.multipliers.iter_mut().zip(&mut self.system.curvatures);
        for (i, (y, curvature)) in pairs.enumerate() {
            let unit = penalty.scales.of(i, g.len());
            if is_fresh {
                let least = FIRST_MULTIPLIER * penalty.scales.cost / unit;
                *y = match i.checked_sub(g.len()) {
                    Some(j) => entry(&penalty.lambda, j, 0.0),
                    None => least.max(entry(&penalty.mu, i, 0.0)),
                };
            }
            let [low, high] = penalty.slope_range(i, g);
            *y = y.clamp(low * (1.0 - 1e-12), high * (1.0 - 1e-12));
            let secant = match penalty.barrier(i, g) {
                Some(_) => {
                    let share = if is_fresh { 1.0 } else { 1e-3 };
                    *y = y.max(share * at.weights[i]);
                    *curvature = 0.0;
                    *y / -g[i]
                }
                None => {
                    let distance = at.constraints[i] - penalty.value_at_slope(i, g, *y);
                    // Over a very short distance the quotient is mostly rounding, so it is capped.
                    ((at.weights[i] - *y) / distance).min(penalty.largest_curvature(i, g.len()))
                }
            };
            *curvature = curvature.max(secant);
            if *curvature * (unit * at.constraints[i].abs().max(unit))
                < NEGLIGIBLE * penalty.scales.cost
                && penalty.barrier(i, g).is_none()
            {
                *curvature = 0.0;
            }
        }
    }

    /// Moves y by the share `t` of its predicted change, but not to the end of the range of φ′. That range
    /// may be unbounded for an equality. So its step is also multiplied by `allowed`, the share of the
    /// point's step that the bounds and the limit on the length have left.
    fn advance_multipliers(&mut self, objective: &Objective, at: &Sample, t: f64, allowed: f64) {
        for (i, y) in self.multipliers.iter_mut().enumerate() {
            let t = if i < at.inequalities { t } else { t * allowed };
            let [low, high] = objective.penalty.slope_range(i, at.g());
            let predicted = at.weights[i] + self.direction.dy[i];
            let change = (t * (predicted - *y)).max(TO_BOUNDARY * (low - *y));
            *y += change.min(TO_BOUNDARY * (high - *y));
        }
    }

    /// The first step length to try, up to `longest`. It roughly minimises a model in which the Lagrangian is
    /// quadratic and the constraints are linear, but the penalty is exact. So it stops where an
    /// inequality becomes active, without any evaluation of the problem.
    fn minimise_model(
        &mut self,
        objective: &Objective,
        at: &Sample,
        slope: f64,
        longest: f64,
    ) -> f64 {
        let Direction { jx, dy, .. } = &self.direction;
        let (values, weights) = (&mut self.errors, &mut self.correction.dy);
        let (smooth_slope, smooth_curvature) = (slope - dot(&at.weights, jx), -slope - dot(dy, jx));
        let mut model = |t: f64| {
            advance(&at.constraints, jx, t, values);
            let (g, h) = values.split_at(at.inequalities);
            let (a, b) = weights.split_at_mut(at.inequalities);
            let terms = objective.penalty.terms(g, h, a, b);
            (
                terms + t * (smooth_slope + 0.5 * t * smooth_curvature),
                smooth_slope + t * smooth_curvature + dot(weights, jx),
            )
        };
        let (value, end_slope) = model(longest);
        let first = at.value - objective.cost_weight * at.f;
        if end_slope <= -0.5 * slope || value - first <= 0.1 * longest * slope {
            return longest;
        }
        // Bisect for a point where the model's slope has fallen to half of its first size.
        let (mut low, mut high) = (0.0, longest);
        for _ in 0..60 {
            let t = if low == 0.0 {
                0.2 * high
            } else {
                0.5 * (low + high)
            };
            match model(t).1 {
                there if there.abs() <= -0.5 * slope => return t,
                there if there < 0.0 => low = t,
                _ => high = t,
            }
        }
        high
    }

    /// Accepts the step `t` if it meets the Armijo condition. The point is then `search.trial`.
    ///
    /// A step along curved constraints can fail only because it leaves them, which is the Maratos
    /// effect. So it is retried with second-order corrections; Nocedal and Wright (2006), chapter 15.
    fn try_step(
        &mut self,
        objective: &mut Objective,
        at: &Sample,
        search: &mut LineSearch,
        t: f64,
        slope: f64,
    ) -> bool {
        self.step.copy_from_slice(&self.direction.x);
        scale(t, &mut self.step);
        let mut excess_before = f64::INFINITY;
        for _ in 0..=CORRECTIONS {
            let trial = &mut search.trial;
            objective.visit(&at.p, &self.step, 1.0, trial);
            search.blocked |= !trial.is_finite();
            let is_inside = |i: usize| {
                objective.penalty.barrier(i, at.g()).is_none() || trial.constraints[i] < 0.0
            };
            if !(trial.is_finite() && (0..at.inequalities).all(is_inside)) {
                return false;
            }
            let excess = trial.value - at.value - DECREASE * t * slope;
            if excess <= search.noise {
                return true;
            }
            advance(&trial.constraints, &at.constraints, -1.0, &mut self.errors);
            axpy(-t, &self.direction.jx, &mut self.errors);
            // A correction can remove about ½·Σ Dᵢ·errorᵢ² from the cost, and is tried only if that matters.
            let terms = self.errors.iter().zip(&self.system.curvatures);
            let removable: f64 = terms.map(|(error, d)| d * error * error).sum();
            if excess > 0.5 * excess_before || removable < 0.1 * excess {
                return false;
            }
            excess_before = excess;
            let zero = &mut search.found.gradient;
            zero.fill(0.0);
            let right = RightSide {
                gradient: zero,
                residuals: &self.errors,
                accuracy: at.gradient_norm,
            };
            let (system, correction) = (&mut self.system, &mut self.correction);
            if !system.solve_again(objective.evaluator, at, right, correction) {
                return false;
            }
            axpy(1.0, &self.correction.x, &mut self.step);
        }
        false
    }

    /// Accepts a whole step that has raised the cost, if one more from its end meets the Armijo condition
    /// for both. This is the watchdog technique; Nocedal and Wright (2006), section 15.6.
    ///
    /// A long step along a narrow, curved valley ends on its side, and the next one returns to its floor.
    /// A chain of poses has such valleys, since turning one pose moves all the later ones on arcs.
    fn look_ahead(
        &mut self,
        objective: &mut Objective,
        at: &Sample,
        search: &mut LineSearch,
        slope: f64,
    ) -> bool {
        let (side, scales) = (&mut search.found, &objective.penalty.scales);
        if !search.trial.is_finite() || self.failed_looks >= FAILED_LOOKS {
            return false;
        }
        swap(side, &mut search.trial);
        let right = RightSide {
            gradient: &side.gradient,
            residuals: &[],
            accuracy: 0.0,
        };
        let (system, evaluator) = (&mut self.system, &mut *objective.evaluator);
        system.prefer_gauss_newton();
        system.linearise(evaluator, side, objective.cost_weight, &[]);
        let is_lower = (system.solve(
            evaluator,
            side,
            right,
            self.damping,
            scales,
            &mut self.correction,
        ))
        .is_some_and(|_| {
            objective.visit(&side.p, &self.correction.x, 1.0, &mut search.trial);
            search.trial.value <= at.value + DECREASE * slope + search.noise
        });
        self.failed_looks = if is_lower { 0 } else { self.failed_looks + 1 };
        is_lower
    }
}

impl Descent for PrimalDual {
    fn step(
        &mut self,
        objective: &mut Objective,
        at: &Sample,
        search: &mut LineSearch,
    ) -> Option<f64> {
        self.take_secants(objective, at);
        let (evaluator, scales) = (&mut *objective.evaluator, &objective.penalty.scales);
        let (system, direction) = (&mut self.system, &mut self.direction);
        system.linearise(evaluator, at, objective.cost_weight, &self.multipliers);
        let closeness = (at.gradient_norm / scales.cost).sqrt();
        let right = RightSide {
            gradient: &at.gradient,
            residuals: &[],
            accuracy: closeness.clamp(1e-3, 0.1) * at.gradient_norm,
        };
        search.blocked = false;
        let shift = system.solve(evaluator, at, right, self.damping, scales, direction)?;
        let slope = evaluator.manifold.inner(&at.p, &at.gradient, &direction.x);
        let length = evaluator.manifold.norm(&at.p, &direction.x);
        let reach = evaluator.longest_step(at, LONGEST) / length;
        let bounds =
            (0..at.inequalities).filter(|&i| objective.penalty.barrier(i, at.g()).is_some());
        let slacks = bounds.map(|i| (-at.constraints[i], -self.direction.jx[i]));
        let longest = fraction_to_boundary(slacks, TO_BOUNDARY).min(reach);

        let first = self.minimise_model(objective, at, slope.min(0.0), longest);
        let mut trials = (0..HALVINGS).map(|halvings| first * 0.5_f64.powi(halvings));
        let may_look_ahead = objective.evaluator.is_large() && self.system.may_use_gauss_newton();
        let t = trials.find(|&t| {
            self.try_step(objective, at, search, t, slope.min(0.0))
                || may_look_ahead
                    && t == 1.0
                    && self.look_ahead(objective, at, search, slope.min(0.0))
        })?;
        self.damping = match t {
            _ if t < SHORT * first || (reach < SHORT && first == reach) => raised_damping(shift),
            _ if t < first => self.damping,
            _ => 0.1 * self.damping,
        };
        self.advance_multipliers(objective, at, t / first, longest);
        swap(&mut search.found, &mut search.trial);
        self.point.copy_from_slice(&search.found.p);
        Some(objective.evaluator.manifold.norm(&at.p, &self.step))
    }

    fn multipliers(&self) -> Option<&[f64]> {
        Some(&self.multipliers)
    }
}
