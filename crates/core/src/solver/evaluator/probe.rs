//! Measures the terms that a function is made of, without seeing its formula.
//!
//! If each variable xⱼ changes by a small random share of its size sⱼ, a function c changes by that
//! share of about ‖(sⱼ·∂c/∂xⱼ)ⱼ‖. This is the size of its terms in a componentwise backward error.
//! One evaluation gives it for all constraints at once.

use rand::{RngExt, SeedableRng};

use super::Evaluator;
use super::sample::Sample;
use crate::kernel::{all_finite, scale};
use crate::manifold::{difference_quotient, length_scale, normal_entries};

/// A step on a curved factor is at most this share of its length scale.
const LONGEST_CURVED: f64 = 0.25;
/// Its direction has normal entries, each moved this far away from 0.
const LEAST_ENTRY: f64 = 0.25;

/// `count` numbers whose sizes are uniform between ½ and 1, with random signs.
pub(crate) fn random_shares(count: usize, seed: u64) -> Vec<f64> {
    let mut generator = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
    let share = |x: f64| x + 0.5_f64.copysign(x);
    (0..count)
        .map(|_| share(generator.random::<f64>() - 0.5))
        .collect()
}

/// Random moves away from a point.
pub(crate) struct Prober {
    /// Whether each entry is a flat variable, which moves by a size of its own. The others move together, as one curved factor.
    pub is_free: Vec<bool>,
    /// The length scale of that factor, and its dimension.
    pub length: f64,
    dimension: usize,
}

/// A point at the end of the step `t·direction`.
pub(crate) struct Probe {
    pub there: Sample,
    direction: Vec<f64>,
    t: f64,
}

impl Prober {
    pub fn new(evaluator: &Evaluator, at: &Sample) -> Self {
        let (manifold, mut is_free) = (evaluator.manifold, vec![false; at.p.len()]);
        for block in manifold.blocks() {
            is_free[block.entries].fill(block.is_flat);
        }
        let free = is_free.iter().filter(|&&is_free| is_free).count();
        let mut prober = Self {
            is_free,
            length: length_scale(manifold, &at.p),
            dimension: manifold.dimension().saturating_sub(free).max(1),
        };
        if free > 0 {
            prober.length = prober.curved_norm(evaluator, at, &at.p).max(1.0);
        }
        prober
    }

    fn curved_part(&self, x: &[f64]) -> Vec<f64> {
        let each = x.iter().zip(&self.is_free);
        each.map(|(&x, &is_free)| if is_free { 0.0 } else { x })
            .collect()
    }

    /// The length of the part of `x` that belongs to the curved factor.
    pub fn curved_norm(&self, evaluator: &Evaluator, at: &Sample, x: &[f64]) -> f64 {
        evaluator.manifold.norm(&at.p, &self.curved_part(x))
    }

    /// Moves each free entry by about `share` of its size, and the curved factor by that share of the
    /// size that follows those of the entries.
    ///
    /// A random direction sees only 1/√dimension of a function's gradient. So if the probe is `for_values`
    /// and not for gradients, the step on the curved factor is that much longer.
    pub fn probe(
        &self,
        evaluator: &mut Evaluator,
        at: &Sample,
        sizes: &[f64],
        (share, seed): (f64, u64),
        for_values: bool,
    ) -> Probe {
        let mut direction = vec![0.0; at.p.len()];
        if self.is_free.contains(&false) {
            // No entry is near 0, so that one probe sees the terms of every simple bound.
            let mut random = normal_entries(at.p.len(), seed);
            random
                .iter_mut()
                .for_each(|x| *x += LEAST_ENTRY.copysign(*x));
            direction = self.curved_part(&random);
            evaluator.manifold.whiten(&at.p, &mut direction, true);
            evaluator.manifold.project(&at.p, &mut direction);
            let stretch = if for_values {
                (self.dimension as f64).sqrt()
            } else {
                1.0
            };
            let length = stretch.min(LONGEST_CURVED / share.abs()) * sizes[at.p.len()];
            let norm = evaluator.manifold.norm(&at.p, &direction);
            scale(if norm > 0.0 { length / norm } else { 0.0 }, &mut direction);
        }
        if self.is_free.contains(&true) {
            let bounds = evaluator.state.kept_bounds.as_deref();
            for (j, random) in random_shares(at.p.len(), seed).into_iter().enumerate() {
                // A function is often undefined beyond a bound, or where a variable changes its sign.
                let (p, step) = (at.p[j], share * random * sizes[j]);
                let [low, high] = bounds.map_or([f64::NEG_INFINITY, f64::INFINITY], |bounds| {
                    bounds.ranges[j]
                });
                let keeps_sign = if (p + step < 0.0) == (p < 0.0) {
                    step
                } else {
                    -step
                };
                let is_inside = |step: &f64| (low..=high).contains(&(p + step));
                let step = [keeps_sign, -keeps_sign].into_iter().find(is_inside);
                if self.is_free[j] {
                    direction[j] = step.unwrap_or(0.5 * (low.midpoint(high) - p)) / share;
                }
            }
        }
        let (mut there, mut t) = (at.clone(), share);
        evaluator.visit(&at.p, &direction, t, &mut there);
        if !there.f.is_finite() && there.constraints.iter().all(|value| !value.is_finite()) {
            t = -t;
            evaluator.visit(&at.p, &direction, t, &mut there);
        }
        Probe {
            there,
            direction,
            t,
        }
    }
}

/// |x|, or 0 if it is not finite, so that an undefined value shows no size.
pub(crate) fn magnitude(x: f64) -> f64 {
    if x.is_finite() { x.abs() } else { 0.0 }
}

impl Probe {
    /// The sizes of the terms of each constraint, and then of the cost.
    pub fn terms(&self, at: &Sample) -> Vec<f64> {
        let pairs = self.there.constraints.iter().zip(&at.constraints);
        let changes = pairs
            .map(|(there, here)| there - here)
            .chain([self.there.f - at.f]);
        changes.map(|change| magnitude(change / self.t)).collect()
    }

    /// The rate at which the Lagrangian's gradient changes along the step.
    pub fn gradient_terms(&self, evaluator: &mut Evaluator, at: &Sample) -> Vec<f64> {
        let (here, mut rates) = (&at.gradient, vec![0.0; at.p.len()]);
        if all_finite(&self.there.p) {
            evaluator.gradient(&self.there, 1.0, &at.weights, &mut rates);
            let (ends, step) = ([&at.p[..], &self.there.p], (&self.direction[..], self.t));
            difference_quotient(
                evaluator.manifold,
                ends,
                step,
                here,
                &mut rates,
                &mut here.to_vec(),
            );
        }
        rates
            .iter_mut()
            .filter(|rate| !rate.is_finite())
            .for_each(|rate| *rate = 0.0);
        rates
    }
}
