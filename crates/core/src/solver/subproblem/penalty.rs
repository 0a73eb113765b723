//! The term that each constraint adds to a subproblem's cost, with its first and second derivatives.

use serde::{Deserialize, Serialize};

use crate::kernel::all_finite;
use crate::problem::SizeError;
use crate::solver::error::Error;
use crate::solver::evaluator::{Scales, entry};
use crate::solver::parameters::choices::Smoothing;
use crate::solver::parameters::rule::{Rule, RuleInputs, RulePart};

/// How each constraint enters a subproblem.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Term {
    /// ρ/2·(h + λ/ρ)² and ρ/2·max(0, g + μ/ρ)². With zero multipliers, the quadratic penalty.
    Augmented,
    /// ρ·|h| and ρ·max(0, g), smoothed.
    #[non_exhaustive]
    Smoothed {
        /// How the kink is rounded off.
        smoothing: Smoothing,
        /// Over what width.
        u: f64,
    },
    /// −β·log(−g), which is NaN outside, and λ·h. It is what the interior-point method steps towards.
    #[non_exhaustive]
    Barrier {
        /// The barrier parameter β, in the problem's own units.
        beta: f64,
    },
}

/// A subproblem's cost, as a function of the values of f, g and h.
///
/// ρ and u belong to the scaled problem. Values and multipliers are in the problem's own units.
///
/// ```
/// use riemann_lab::solver::Penalty;
///
/// // f + ρ/2·(h + λ/ρ)², with ρ = 4 and λ = 2
/// let penalty = Penalty::augmented(4.0, vec![], vec![2.0]);
/// assert_eq!(penalty.value(1.0, &[], &[0.5]), 3.0);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Penalty {
    /// The form of each constraint's term.
    pub term: Term,
    /// The penalty parameter ρ.
    pub rho: f64,
    /// The inequalities' multipliers. Where there is none, it is 0.
    pub mu: Vec<f64>,
    /// The equalities' multipliers. Where there is none, it is 0.
    pub lambda: Vec<f64>,
    /// All 1 in the textbook profile.
    pub scales: Scales,
    /// Entry i is the barrier parameter β of inequality i, if that is a simple bound which is kept
    /// strictly satisfied. The barrier then replaces its term wherever gᵢ < 0. Other entries are 0 or absent.
    #[serde(default, rename = "kept")]
    pub(crate) barriers: Vec<f64>,
    /// The user's rule, whose terms replace the augmented ones, and the iteration that they are of.
    #[serde(default)]
    pub(crate) rule: Option<(Rule, usize)>,
}

/// The scaled slack beyond which a damped barrier is zero.
const BARRIER_RANGE: f64 = 1e5;

/// The logarithmic barrier −β·log(slack), and its derivative in g = −slack.
///
/// It falls without limit, and so pushes to infinity any variable that has one bound and no effect on
/// the cost. Given the constraint's `unit`, it is therefore damped by a linear term, as in Wächter and
/// Biegler (2006), section 3.7, and is constant beyond the slack at which its derivative vanishes.
#[inline]
pub(crate) fn barrier(beta: f64, slack: f64, unit: Option<f64>) -> (f64, f64) {
    let Some(unit) = unit else {
        return (-beta * libm::log(slack), beta / slack);
    };
    let share = (slack / (BARRIER_RANGE * unit)).min(1.0);
    (
        beta * (share - 1.0 - libm::log(share)),
        beta * (1.0 - share) / slack,
    )
}

impl Penalty {
    /// The augmented Lagrangian.
    pub fn augmented(rho: f64, mu: Vec<f64>, lambda: Vec<f64>) -> Self {
        Self {
            term: Term::Augmented,
            rho,
            mu,
            lambda,
            scales: Scales::default(),
            barriers: Vec::new(),
            rule: None,
        }
    }

    /// Gives the rule the code that it has lost in being serialised.
    #[doc(hidden)]
    pub fn restore_rule(&mut self, whole: Option<&Rule>) {
        if let (Some((rule, _)), Some(whole)) = (&mut self.rule, whole) {
            rule.clone_from(whole);
        }
    }

    /// The rule's term for one constraint, if it has one, with its derivatives up to this order.
    pub(crate) fn own_term(
        &self,
        equality: bool,
        index: usize,
        constraint: f64,
        order: usize,
    ) -> Option<[f64; 3]> {
        let (rule, k) = self.rule.as_ref()?;
        let inputs = RuleInputs {
            constraint,
            multiplier: entry(if equality { &self.lambda } else { &self.mu }, index, 0.0),
            rho: self.rho,
            k: *k,
            ..RuleInputs::default()
        };
        rule.evaluate(RulePart::term(equality), &inputs, order)
    }

    pub(crate) fn has_own_term(&self, equality: bool) -> bool {
        (self.rule.as_ref()).is_some_and(|(rule, _)| rule.replaces(RulePart::term(equality)))
    }

    /// [`sum_terms`] of the rule's terms for one kind of constraint, if it has them.
    fn own_terms(&self, equality: bool, values: &[f64], slopes: &mut [f64]) -> Option<f64> {
        self.has_own_term(equality).then_some(())?;
        let order = usize::from(!slopes.is_empty());
        Some(sum_terms(values, &[], slopes, |index, value, _| {
            let [value, slope, _] = self
                .own_term(equality, index, value, order)
                .unwrap_or_default();
            (value, slope)
        }))
    }

    /// The smoothed exact penalty.
    pub fn smoothed(rho: f64, smoothing: Smoothing, u: f64) -> Self {
        Self {
            term: Term::Smoothed { smoothing, u },
            ..Self::augmented(rho, vec![], vec![])
        }
    }

    /// The width u of a smoothed penalty.
    pub fn u(&self) -> Option<f64> {
        match self.term {
            Term::Augmented | Term::Barrier { .. } => None,
            Term::Smoothed { u, .. } => Some(u),
        }
    }

    /// The subproblem's cost where the problem has these values.
    #[inline]
    pub fn value(&self, f: f64, g: &[f64], h: &[f64]) -> f64 {
        f + self.offset() + self.terms(g, h, &mut [], &mut [])
    }

    /// The exact penalty f + ρ·(Σ max(0, gᵢ) + Σ |hⱼ|), kinks and all.
    #[doc(hidden)]
    #[inline]
    pub fn exact(&self, f: f64, g: &[f64], h: &[f64]) -> f64 {
        f + self.rho * self.scales.cost * self.scales.violations(g, h).sum::<f64>()
    }

    /// Writes the derivatives of [`value`](Self::value) in each gᵢ and hⱼ. The subproblem's
    /// gradient is that of f + aᵀg + bᵀh, so they are also its estimates of the multipliers.
    pub fn weights(&self, g: &[f64], h: &[f64], a: &mut [f64], b: &mut [f64]) {
        self.terms(g, h, a, b);
    }

    /// Checks that the parameters are in range, and that the multipliers fit these numbers of constraints.
    pub(crate) fn check(&self, (inequalities, equalities): (usize, usize)) -> Result<(), Error> {
        for (what, count, given) in [
            ("mu", inequalities, &self.mu),
            ("lambda", equalities, &self.lambda),
        ] {
            if !given.is_empty() {
                SizeError::check(what, count, given.len())?;
            }
        }
        let Scales { cost, g, h } = &self.scales;
        let parameters = [self.rho, self.u().unwrap_or(1.0), *cost];
        let mut positive = parameters.iter().chain(g).chain(h);
        let is_valid = positive.all(|&x| x > 0.0 && x.is_finite())
            && self
                .mu
                .iter()
                .all(|&mu| mu.is_finite() && (mu >= 0.0 || self.rule.is_some()))
            && all_finite(&self.lambda);
        is_valid.then_some(()).ok_or(Error::InvalidPenalty)
    }

    /// The ρ that an augmented term has in the problem's own units, for a constraint of this scale.
    #[inline]
    pub(crate) fn unscaled_rho(&self, scale: f64) -> f64 {
        self.rho * self.scales.cost / (scale * scale)
    }

    /// Writes each term's second derivative, for the inequalities and then the equalities.
    #[doc(hidden)]
    pub fn curvatures(&self, g: &[f64], h: &[f64], out: &mut [f64]) {
        for (i, (&value, out)) in g.iter().chain(h).zip(out).enumerate() {
            let scale = self.scales.of(i, g.len());
            let (rho, equality) = (self.unscaled_rho(scale), i >= g.len());
            let index = if equality { i - g.len() } else { i };
            *out = match self.term {
                _ if let Some([.., curvature]) = self.own_term(equality, index, value, 2) => {
                    curvature
                }
                _ if let Some(beta) = self.barrier(i, g) => beta / (value * value),
                Term::Smoothed { smoothing, u } => {
                    rho * smoothing.curvature(value / scale / u, equality) / u
                }
                Term::Augmented if equality || entry(&self.mu, i, 0.0) + rho * value > 0.0 => rho,
                _ => 0.0,
            };
        }
    }

    /// The β of inequality `i`, if it is a bound that has a barrier, and holds strictly.
    #[inline]
    pub(crate) fn barrier(&self, i: usize, g: &[f64]) -> Option<f64> {
        let beta = entry(&self.barriers, i, 0.0);
        (beta > 0.0 && g[i] < 0.0).then_some(beta)
    }

    /// The least and the largest slope that the term of constraint `i` can have.
    pub(crate) fn slope_range(&self, i: usize, g: &[f64]) -> [f64; 2] {
        let high = match self.term {
            Term::Smoothed { .. } if self.barrier(i, g).is_none() => {
                self.rho * self.scales.cost / self.scales.of(i, g.len())
            }
            _ => f64::INFINITY,
        };
        [if i < g.len() { 0.0 } else { -high }, high]
    }

    /// The largest second derivative that the term of constraint `i` can have.
    pub(crate) fn largest_curvature(&self, i: usize, inequalities: usize) -> f64 {
        self.unscaled_rho(self.scales.of(i, inequalities)) / self.u().unwrap_or(1.0)
    }

    /// The value of constraint `i` at which its term has this slope, which must lie strictly within
    /// its [`slope_range`](Self::slope_range).
    pub(crate) fn value_at_slope(&self, i: usize, g: &[f64], slope: f64) -> f64 {
        let (scale, equality) = (self.scales.of(i, g.len()), i >= g.len());
        match self.term {
            Term::Smoothed { smoothing, u } => {
                scale * u * smoothing.inverse_slope(slope / self.slope_range(i, g)[1], equality)
            }
            _ if equality => {
                (slope - entry(&self.lambda, i - g.len(), 0.0)) / self.unscaled_rho(scale)
            }
            _ => (slope - entry(&self.mu, i, 0.0)) / self.unscaled_rho(scale),
        }
    }

    /// The constant (‖μ‖² + ‖λ‖²)/2ρ, which the inner solvers leave out. It can be so large
    /// that changes in the cost would be lost in its rounding.
    pub(crate) fn offset(&self) -> f64 {
        let sum = |equality: bool, multipliers: &[f64], scales: &[f64]| -> f64 {
            if self.has_own_term(equality) {
                return 0.0;
            }
            let terms = multipliers.iter().enumerate();
            terms
                .map(|(i, m)| 0.5 * m * m / self.unscaled_rho(entry(scales, i, 1.0)))
                .sum()
        };
        match self.term {
            Term::Augmented => {
                sum(false, &self.mu, &self.scales.g) + sum(true, &self.lambda, &self.scales.h)
            }
            Term::Smoothed { .. } | Term::Barrier { .. } => 0.0,
        }
    }

    /// The sum of the terms less the offset. Their derivatives go to `a` and `b`, which may be empty.
    pub(crate) fn terms(&self, g: &[f64], h: &[f64], a: &mut [f64], b: &mut [f64]) -> f64 {
        let (cost, h_scales) = (self.scales.cost, &self.scales.h);
        match self.term {
            Term::Barrier { beta } => {
                let lambda = |j| entry(&self.lambda, j, 0.0);
                sum_terms(g, &[], a, |_, g, _| barrier(beta, -g, None))
                    + sum_terms(h, &[], b, |j, h, _| (lambda(j) * h, lambda(j)))
            }
            Term::Augmented => {
                let half_over_rho = (0.5 / (self.rho * cost)).min(f64::MAX);
                let inequality = |i, g: f64, scale: f64| {
                    let (mu, rho) = (entry(&self.mu, i, 0.0), self.unscaled_rho(scale));
                    let slope = mu + rho * g;
                    // Both cases are computed, which is faster than a branch that cannot be predicted.
                    let active = (0.5 * g * (mu + slope), slope);
                    let inactive = (-(mu * scale).powi(2) * half_over_rho, 0.0);
                    std::hint::select_unpredictable(slope < 0.0, inactive, active)
                };
                let equality = |j, h: f64, scale| {
                    let lambda = entry(&self.lambda, j, 0.0);
                    let slope = lambda + self.unscaled_rho(scale) * h;
                    (0.5 * h * (lambda + slope), slope)
                };
                (self.own_terms(false, g, a))
                    .unwrap_or_else(|| self.sum_inequalities(g, a, inequality))
                    + (self.own_terms(true, h, b))
                        .unwrap_or_else(|| sum_terms(h, h_scales, b, equality))
            }
            Term::Smoothed { smoothing, u } => {
                let rho = self.rho * cost;
                let in_units =
                    |(value, slope): (f64, f64), scale| (rho * value, rho * slope / scale);
                self.sum_inequalities(g, a, |_, g, s| in_units(smoothing.ramp(g / s, u), s))
                    + sum_terms(h, h_scales, b, |_, h, s| {
                        in_units(smoothing.abs(h / s, u), s)
                    })
            }
        }
    }

    /// [`sum_terms`], with a barrier for the bounds that have one.
    #[inline]
    fn sum_inequalities(
        &self,
        g: &[f64],
        slopes: &mut [f64],
        term: impl Fn(usize, f64, f64) -> (f64, f64),
    ) -> f64 {
        if self.barriers.is_empty() {
            return sum_terms(g, &self.scales.g, slopes, term);
        }
        sum_terms(g, &self.scales.g, slopes, |i, value, scale| {
            match self.barrier(i, g) {
                Some(beta) => barrier(beta, -value, Some(scale)),
                None => term(i, value, scale),
            }
        })
    }
}

/// Sums `term(index, value, scale).0` over the values, and writes each `.1` to `slopes`.
#[inline]
fn sum_terms(
    values: &[f64],
    scales: &[f64],
    slopes: &mut [f64],
    term: impl Fn(usize, f64, f64) -> (f64, f64),
) -> f64 {
    let mut sum = 0.0;
    for (i, &value) in values.iter().enumerate() {
        let (value, slope) = term(i, value, entry(scales, i, 1.0));
        sum += value;
        if let Some(out) = slopes.get_mut(i) {
            *out = slope;
        }
    }
    sum
}
