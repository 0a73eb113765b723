//! The line search of the inner solvers. It brackets a step that meets the Wolfe conditions (Nocedal
//! and Wright, 2006, eq. 3.6), or their approximate form where rounding hides the fall in cost.

use std::mem::swap;

use super::Objective;
use crate::kernel::axpy;
use crate::solver::evaluator::Sample;

/// c₁ of the Wolfe conditions: the cost must fall by this share of what its slope predicts.
pub const DECREASE: f64 = 1e-4;
/// c₂: the slope must rise to at least this share of its first, negative value.
pub const CURVATURE: f64 = 0.9;
const TRIALS: usize = 60;
/// Once there is a bracket, the search stops after this many trials whose change in value is within rounding.
const NOISY_TRIALS: usize = 10;

/// The cost φ and its slope φ′ at step length t.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    pub t: f64,
    pub value: f64,
    pub slope: f64,
}

impl Trial {
    /// The start of a search from `at`, along a direction with this slope.
    pub fn origin(at: &Sample, slope: f64) -> Self {
        let (t, value) = (0.0, at.value);
        Self { t, value, slope }
    }

    /// The Armijo condition. Where the change in value is within `noise`, it is judged from the two
    /// slopes instead, which is exact for a quadratic. This is the approximate Wolfe condition of Hager
    /// and Zhang (2005).
    pub fn falls_from(&self, origin: &Trial, noise: f64) -> bool {
        let change = self.value - origin.value;
        if change.abs() <= noise {
            self.slope <= (2.0 * DECREASE - 1.0) * origin.slope
        } else {
            change <= DECREASE * self.t * origin.slope
        }
    }
}

/// A step of `t` times a direction, and its length.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub t: f64,
    pub length: f64,
}

pub(crate) struct LineSearch {
    /// The point that the last search accepted.
    pub found: Sample,
    pub trial: Sample,
    /// Changes in value up to this may be rounding.
    pub noise: f64,
    /// Whether the last search met a value that is not finite.
    pub blocked: bool,
    /// The share of the length scale that a step tries first while no curvature is known.
    pub first_step: f64,
    /// The direction, transported to the trial point.
    carried: Vec<f64>,
}

impl LineSearch {
    pub fn new(like: &Sample) -> Self {
        let (found, trial, carried) = (like.clone(), like.clone(), like.p.clone());
        Self {
            found,
            trial,
            noise: 0.0,
            blocked: false,
            first_step: 0.0,
            carried,
        }
    }

    /// Evaluates `self.trial` at step `t`.
    pub fn try_step(
        &mut self,
        objective: &mut Objective,
        from: &Sample,
        direction: &[f64],
        t: f64,
    ) -> Trial {
        let trial = &mut self.trial;
        objective.visit(&from.p, direction, t, trial);
        let manifold = objective.evaluator.manifold;
        let slope = if !trial.is_finite() {
            self.blocked = true;
            f64::NAN
        } else if manifold.is_embedded() && objective.evaluator.geodesic {
            // The slope needs the geodesic's velocity at its end. A backward difference gives that up
            // to a normal vector, which does not change the product with the gradient.
            let back = 1e-5 / manifold.norm(&from.p, direction);
            manifold.exponential(&from.p, direction, t - back, &mut self.carried);
            axpy(-1.0, &trial.p, &mut self.carried);
            -manifold.inner(&trial.p, &trial.gradient, &self.carried) / back
        } else if manifold.is_embedded() {
            // The gradient is tangent, so projecting the direction would not change the product.
            manifold.inner(&trial.p, &trial.gradient, direction)
        } else {
            self.carried.copy_from_slice(direction);
            manifold.transport_along(&from.p, direction, t, &trial.p, &mut self.carried);
            manifold.inner(&trial.p, &trial.gradient, &self.carried)
        };
        Trial {
            t,
            value: trial.value,
            slope,
        }
    }

    /// Searches along `direction` from the step `first`. Returns the step taken to `self.found`,
    /// or `None` if no step lowers the cost.
    pub fn search(
        &mut self,
        objective: &mut Objective,
        from: &Sample,
        direction: &[f64],
        first: f64,
    ) -> Option<Step> {
        let manifold = objective.evaluator.manifold;
        let slope = manifold.inner(&from.p, &from.gradient, direction);
        let length = manifold.norm(&from.p, direction);
        if !(slope < 0.0 && length.is_finite()) {
            return None;
        }
        let longest = objective.evaluator.longest_step(from, 1e3) / length;
        let origin = Trial::origin(from, slope);
        // `low` is the best step so far that meets the Armijo condition, and `high` one that is too long.
        let (mut low, mut high) = (origin, None::<Trial>);
        let (mut t, mut width_before) = (first.min(longest), f64::INFINITY);
        let mut noisy_trials = 0;
        self.blocked = false;
        for _ in 0..TRIALS {
            let trial = self.try_step(objective, from, direction, t);
            // A step may be too short to change any coordinate. Before there is a bracket, it is lengthened.
            let unmoved = self.trial.p == from.p;
            if unmoved && high.is_some() {
                break;
            }
            if unmoved && t < longest {
                t = (100.0 * t).min(longest);
                continue;
            }
            let earlier = low;
            if trial.falls_from(&origin, self.noise) && trial.value <= low.value + self.noise {
                low = trial;
                swap(&mut self.found, &mut self.trial);
                if trial.slope >= CURVATURE * slope || t >= longest {
                    break;
                }
            } else {
                high = Some(trial);
            }
            let Some(high) = high else {
                // No step has been too long yet. Extrapolate to the zero of the secant of φ′, if that lies ahead.
                let zero = t - trial.slope * (t - earlier.t) / (trial.slope - earlier.slope);
                let factor = if zero > t {
                    (zero / t).clamp(2.0, 100.0)
                } else {
                    5.0
                };
                t = (factor * t).min(longest);
                continue;
            };
            noisy_trials += usize::from((trial.value - from.value).abs() <= self.noise);
            if noisy_trials >= NOISY_TRIALS {
                break;
            }
            let width = high.t - low.t;
            // Once a step is acceptable, going nearer to the edge of the domain would only hinder the next.
            if width <= 1e-12 * high.t || (low.t > 0.0 && high.value.is_nan()) {
                break;
            }
            // Bisect if the last trial did not shrink the bracket by much.
            let share = if width > 0.7 * width_before {
                0.5
            } else {
                self.interpolate(&low, &high)
            };
            (t, width_before) = (low.t + share * width, width);
        }
        (low.t > 0.0).then_some(Step {
            t: low.t,
            length: low.t * length,
        })
    }

    /// Searches along −grad, which it writes to `direction`. This is for when no curvature is known.
    pub fn steepest_descent(
        &mut self,
        objective: &mut Objective,
        at: &Sample,
        direction: &mut [f64],
    ) -> Option<Step> {
        at.downhill(direction);
        let length = objective.evaluator.length_scale(at);
        let first = if objective.cost_weight == 0.0 {
            // The objective is a sum of squared violations. This step is where the parabola with its
            // value and slope, and a minimum of zero, has that minimum.
            2.0 * at.value / at.gradient_norm.powi(2)
        } else {
            self.first_step * length / at.gradient_norm.max(objective.penalty.scales.cost)
        };
        let longest = 0.5 * length / at.gradient_norm;
        self.search(objective, at, direction, first.min(longest))
    }

    /// Where the minimum is likely to be, as a share of the way from `low` to `high`.
    fn interpolate(&self, low: &Trial, high: &Trial) -> f64 {
        let width = high.t - low.t;
        let rise = high.value - low.value;
        let (start, end) = (low.slope * width, high.slope * width);
        let excess = rise - start;
        let power = (end - start) / excess;
        let share = if rise.abs() <= self.noise {
            // The values differ only by rounding, so take the zero of the secant of φ′.
            start / (start - end)
        } else if power > 3.0 && rise > 0.0 {
            // The cost rises too steeply for a cubic, as it does where a penalty sets in. So fit
            // start·s + excess·sᵖ instead, and take its minimum.
            libm::pow(-start / (power * excess), 1.0 / (power - 1.0))
        } else {
            // The minimum of the cubic with these values and slopes at 0 and 1; Nocedal and Wright, eq. 3.59.
            let bend = start + end - 3.0 * rise;
            let root = (bend * bend - start * end).sqrt();
            (root + bend - start) / (end - start + 2.0 * root)
        };
        if share.is_nan() {
            0.3
        } else {
            share.clamp(if low.t > 0.0 { 0.1 } else { 1e-3 }, 0.9)
        }
    }
}
