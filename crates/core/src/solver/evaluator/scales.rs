//! Units for the cost and the constraints, from the lengths of their gradients.
//!
//! This is gradient-based scaling as in Wächter and Biegler (2006), section 3.8, except that it also
//! scales small gradients up, and looks at two points.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Evaluator;
use super::sample::{Sample, entry, largest, violations};
use crate::kernel::{axpy, norm, scale};
use crate::manifold::random_direction;
use crate::solver::parameters::Norm;

/// Up to this many constraints, each gradient is measured. More usually come from arrays, in which
/// neighbours have gradients of about the same length.
const FEW: usize = 32;
/// The most gradients that are then spent on finding where those lengths change.
const SWEEPS: usize = 128;
/// Lengths that agree to this factor count as the same.
const ALIKE: f64 = 2.0;
/// The second point is at the first of these shares of the length scale where the cost is defined.
const NEARBY: [f64; 4] = [0.1, -0.1, 1e-3, -1e-3];
/// A constraint that is flat here but far from zero must get steeper somewhere. Its zero is taken to be
/// at most this many length scales away, which bounds its unit from below.
const FARTHEST: f64 = 100.0;

/// A method takes its tolerances in the given units, if those are within this range of the scaled ones.
/// Beyond it, a tolerance would mean nothing or could not be met, and it takes the nearer end instead.
const MODERATE: [f64; 2] = [0.1, 1e4];

/// The unit in which a method takes its tolerance, for a function of this scale.
fn moderated(scale: f64) -> f64 {
    1.0_f64.clamp(scale / MODERATE[1], scale / MODERATE[0])
}

/// The units in which the tuned profile measures the problem: it works on f/`cost`, gᵢ/`g[i]` and
/// hⱼ/`h[j]`, whose gradients have a length near 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scales {
    /// The unit of the cost.
    pub cost: f64,
    /// The unit of each inequality. Where there is none, it is 1.
    pub g: Vec<f64>,
    /// The unit of each equality. Where there is none, it is 1.
    pub h: Vec<f64>,
}

impl Scales {
    /// What stands for the number 1 in tolerances on the cost and its gradient.
    pub(crate) fn one(&self) -> f64 {
        moderated(self.cost)
    }

    /// The factor on each constraint before it is compared with a tolerance, or nothing if all are 1.
    pub(super) fn strictness(&self) -> Arc<[f64]> {
        let scales = || self.g.iter().chain(&self.h);
        if scales().all(|scale| (MODERATE[0]..=MODERATE[1]).contains(scale)) {
            Arc::default()
        } else {
            scales().map(|&scale| moderated(scale).recip()).collect()
        }
    }

    /// The largest violation, after those factors.
    pub(crate) fn strict_violation(&self, g: &[f64], h: &[f64]) -> f64 {
        let each = violations(g, h).enumerate();
        largest(each.map(|(i, violation)| violation / moderated(self.of(i, g.len()))))
    }

    /// Whether the tolerances can all be taken in the given units.
    pub(crate) fn are_moderate(&self) -> bool {
        self.one() == 1.0 && self.strictness().is_empty()
    }

    /// The unit of constraint `i`, counting the `inequalities` first.
    pub(crate) fn of(&self, i: usize, inequalities: usize) -> f64 {
        match i.checked_sub(inequalities) {
            None => entry(&self.g, i, 1.0),
            Some(j) => entry(&self.h, j, 1.0),
        }
    }

    /// max(0, gᵢ) and |hⱼ| in the scaled problem.
    pub(crate) fn violations(&self, g: &[f64], h: &[f64]) -> impl Iterator<Item = f64> {
        let each = violations(g, h).enumerate();
        each.map(|(i, violation)| violation / self.of(i, g.len()))
    }

    pub(crate) fn largest_violation(&self, at: &Sample) -> f64 {
        largest(self.violations(at.g(), at.h()))
    }
}

impl Default for Scales {
    fn default() -> Self {
        Self {
            cost: 1.0,
            g: Vec::new(),
            h: Vec::new(),
        }
    }
}

impl Norm {
    /// The infeasibility: this norm of the scaled violations.
    pub fn of(self, scales: &Scales, at: &Sample) -> f64 {
        let violations = scales.violations(at.g(), at.h());
        match self {
            Self::Euclidean => violations.map(|x| x * x).sum::<f64>().sqrt(),
            Self::Sum => violations.sum(),
        }
    }
}

pub(crate) struct Measures {
    pub scales: Scales,
    /// An estimate of the norm of the scaled cost's Hessian.
    pub curvature: f64,
}

/// Measures at `at` and at a point nearby, since a gradient may vanish at any one point.
pub(crate) fn measure(evaluator: &mut Evaluator, at: &Sample) -> Measures {
    let length = evaluator.length_scale(at);
    let (direction, reach) = trial_direction(evaluator, at, 0x5ca1e);
    let zero = vec![0.0; at.constraints.len()];
    let mut nearby = at.clone();
    let (mut cost, mut curvature, mut norms) = (0.0, 0.0, zero.clone());
    let mut turn = vec![0.0; at.p.len()];
    let finite = |x: f64| if x.is_finite() { x } else { 0.0 };

    let step = NEARBY.map(|share| share * reach).into_iter().find(|&step| {
        evaluator.visit(&at.p, &direction, step, &mut nearby);
        nearby.f.is_finite()
    });
    if step.is_some() {
        evaluator.gradient(&nearby, 1.0, &zero, &mut turn);
        evaluator.manifold.transport(&nearby.p, &at.p, &mut turn);
        cost = finite(evaluator.manifold.norm(&at.p, &turn));
        norms = gradient_norms(evaluator, &nearby);
    }
    let mut gradient = vec![0.0; at.p.len()];
    evaluator.gradient(at, 1.0, &zero, &mut gradient);
    let cost = usable(cost.max(evaluator.manifold.norm(&at.p, &gradient)));
    if let Some(step) = step {
        axpy(-1.0, &gradient, &mut turn);
        curvature = finite(evaluator.manifold.norm(&at.p, &turn) / (step.abs() * cost));
    }

    let here = gradient_norms(evaluator, at);
    for (i, norm) in norms.iter_mut().enumerate() {
        let value = at.constraints[i];
        let secant = step.map_or(0.0, |step| {
            finite((nearby.constraints[i] - value) / step).abs()
        });
        let eventual = value.abs() / (FARTHEST * length);
        *norm = usable(finite(*norm).max(here[i]).max(secant).max(eventual));
    }
    let h = norms.split_off(at.inequalities);
    Measures {
        scales: Scales { cost, g: norms, h },
        curvature,
    }
}

/// A random unit direction and a length that suits it. In an unbounded space the coordinates may
/// differ much in size, so each moves in proportion to its own.
pub(crate) fn trial_direction(evaluator: &Evaluator, at: &Sample, seed: u64) -> (Vec<f64>, f64) {
    let manifold = evaluator.manifold;
    let mut direction = random_direction(manifold, &at.p, seed);
    if manifold.longest_step().is_finite() {
        return (direction, evaluator.length_scale(at));
    }
    direction
        .iter_mut()
        .zip(&at.p)
        .for_each(|(x, p)| *x *= p.abs().max(1.0));
    manifold.project(&at.p, &mut direction);
    let length = manifold.norm(&at.p, &direction);
    scale(1.0 / length, &mut direction);
    (direction, length)
}

/// A unit whose square neither overflows nor underflows; 1 for a function that is constant.
fn usable(unit: f64) -> f64 {
    if unit > 0.0 {
        unit.clamp(1e-50, 1e50)
    } else {
        1.0
    }
}

/// The length of each constraint's gradient. Many constraints are searched by bisection: a range whose
/// first, middle and last gradients have about the same length is taken to have it throughout.
fn gradient_norms(evaluator: &mut Evaluator, at: &Sample) -> Vec<f64> {
    let (count, inequalities) = (at.constraints.len(), at.inequalities);
    if let Some(Some(structure)) = evaluator.state.structure.clone()
        && evaluator.is_flat()
        && let Some(values) = evaluator.jacobian(at, &structure)
    {
        return (0..count)
            .map(|i| norm(&values[structure.jacobian().row(i)]))
            .collect();
    }
    let mut weights = vec![0.0; count];
    let mut norm_of = |i: usize| {
        weights[i] = 1.0;
        let norm = evaluator.gradient_norm(at, 0.0, &weights);
        weights[i] = 0.0;
        norm
    };
    if count <= FEW {
        return (0..count).map(norm_of).collect();
    }
    let mut norms = vec![0.0; count];
    let mut runs = std::collections::VecDeque::new();
    for (first, end) in [(0, inequalities), (inequalities, count)] {
        if first < end {
            (norms[first], norms[end - 1]) = (norm_of(first), norm_of(end - 1));
            runs.push_back((first, end - 1));
        }
    }
    let mut sweeps = 0;
    while let Some((first, last)) = runs.pop_front() {
        let middle = first.midpoint(last);
        if middle == first {
            continue;
        }
        norms[middle] = norm_of(middle);
        sweeps += 1;
        let [a, b, c] = [first, middle, last].map(|i| norms[i]);
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        if high <= ALIKE * low || sweeps > SWEEPS {
            norms[first + 1..last].fill(high);
        } else {
            runs.extend([(first, middle), (middle, last)]);
        }
    }
    norms
}
