//! The sizes of the terms that each residual of the KKT conditions is made of.
//!
//! They come from probes, and a further probe can only raise them. So a test takes probes until it
//! passes, and most points need only the first.

use std::iter::zip;

use super::shrunk::{small_entries, vanishing};
use super::tiny::TinyEntries;
use crate::manifold::NEAR_EDGE;
use crate::solver::evaluator::{Evaluator, Prober, Sample, magnitude, random_shares};

/// The shares of its size by which a variable moves. Short probes measure the first derivatives. A long
/// one also sees terms whose derivatives vanish here, as those of x⁴ do at 0.
const PROBES: [f64; 5] = [1e-6, 1e-6, 1e-6, 0.25, 0.25];
/// A constraint's terms normal to the manifold count up to so many times its tangential ones.
const MOST_ACROSS: f64 = 30.0;
/// Dependent constraints may have huge multipliers that cancel. So their terms count up to so many times the cost's.
const CANCELLING: f64 = 10.0;
/// A gradient below this share of the cost's passes at the default tolerance, whatever its other terms are.
const SHORT: f64 = 1e-4;
const DIGIT_PROBES: [f64; 3] = [1e-11; 3];
/// A variable near 0 is often added to a larger number, as in eˣ − 1. So it is taken to be rounded as this share of its unit is.
const LEAST_ROUNDED: f64 = 1e-3;

pub(crate) struct Terms {
    pub prober: Prober,
    /// Each entry's size, which is its value or its unit if that is more; and then the curved factor's.
    pub sizes: Vec<f64>,
    /// The entries that are small beside their units, with their own sizes.
    small: Vec<(usize, f64)>,
    /// Of each constraint, and then of the cost.
    values: Vec<f64>,
    /// The same where each variable's size is just its value.
    local: Vec<f64>,
    /// Whether each constraint is 0 once the variables that may be vanishing are.
    vanishes: Vec<bool>,
    /// The tiny entries of the curved factor, once a constraint's scale has needed them.
    tiny: Option<TinyEntries>,
    /// Of each entry of the Lagrangian's gradient, and then of its part on the curved factor.
    pub gradient: Vec<f64>,
    /// Whether the cost has a slope in each entry.
    pub is_in_cost: Vec<bool>,
    /// The shares of the probes that are left.
    probes: &'static [f64],
    /// Whether the probe normal to the manifold is still left after those.
    may_cross: bool,
}

impl Terms {
    pub fn new(evaluator: &mut Evaluator, at: &Sample) -> Self {
        let sizes = at.p.iter().map(|p| p.abs().max(1.0)).collect();
        let mut terms = Self::with(evaluator, at, sizes, &PROBES);
        // Towards an edge the metric shrinks the gradient and its terms alike, so they are measured without it.
        if evaluator.manifold.edge_gap(&at.p) < NEAR_EDGE {
            let gradient = evaluator.flat_gradient(at);
            let curved = zip(&gradient, &terms.prober.is_free).filter(|(_, is_free)| !**is_free);
            terms.gradient[at.p.len()] += magnitude(curved.map(|(x, _)| x * x).sum::<f64>().sqrt());
        }
        terms
    }

    /// The terms as they are rounded: to first order, and with each variable at its given value.
    pub fn of_digits(evaluator: &mut Evaluator, at: &Sample) -> Self {
        let size =
            |(j, p): (usize, &f64)| (p.abs() + evaluator.state.units.offset(j)).max(LEAST_ROUNDED);
        let sizes = at.p.iter().enumerate().map(size).collect();
        Self::with(evaluator, at, sizes, &DIGIT_PROBES)
    }

    fn with(
        evaluator: &mut Evaluator,
        at: &Sample,
        mut sizes: Vec<f64>,
        probes: &'static [f64],
    ) -> Self {
        let prober = Prober::new(evaluator, at);
        let (mut gradient, has_flat) = (vec![0.0; at.p.len()], prober.is_free.contains(&true));
        let curved = if has_flat {
            evaluator.gradient(at, 1.0, &vec![0.0; at.weights.len()], &mut gradient);
            prober.curved_norm(evaluator, at, &gradient)
        } else {
            evaluator.cost_gradient_norm(at)
        };
        sizes.push(prober.length);
        let mut terms = Self {
            small: small_entries(evaluator, at),
            may_cross: prober.is_free.contains(&false) && !at.constraints.is_empty(),
            prober,
            sizes,
            values: vec![0.0; at.constraints.len() + 1],
            local: vec![0.0; at.constraints.len() + 1],
            vanishes: Vec::new(),
            tiny: None,
            is_in_cost: gradient.iter().map(|&slope| slope != 0.0).collect(),
            gradient: gradient
                .into_iter()
                .chain([curved])
                .map(magnitude)
                .collect(),
            probes,
        };
        let is_of_digits = probes[0] < PROBES[0];
        if (has_flat || is_of_digits) && !at.weights.is_empty() {
            terms.add_multipliers(
                evaluator,
                at,
                if is_of_digits {
                    f64::INFINITY
                } else {
                    CANCELLING
                },
            );
        }
        // On a curved manifold, ‖grad f‖ alone is usually enough for the gradient's terms.
        terms.probe_with(evaluator, at, has_flat || at.gradient_norm > SHORT * curved);
        terms
    }

    /// Raises the gradient's terms to those that the constraints have in it, but to no more than `most` times the cost's.
    fn add_multipliers(&mut self, evaluator: &mut Evaluator, at: &Sample, most: f64) {
        let (most, mut sum) = (most * self.of_lagrangian(), vec![0.0; at.p.len()]);
        for seed in 0..2 {
            let weights =
                zip(random_shares(at.weights.len(), seed), &at.weights).map(|(share, y)| share * y);
            evaluator.gradient(at, 0.0, &Vec::from_iter(weights), &mut sum);
            let curved = self.prober.curved_norm(evaluator, at, &sum);
            for (j, &term) in sum.iter().chain([&curved]).enumerate() {
                self.gradient[j] = self.gradient[j].max(magnitude(term).min(most / self.sizes[j]));
            }
        }
    }

    /// Takes another probe, if there is one left.
    pub fn probe(&mut self, evaluator: &mut Evaluator, at: &Sample) -> bool {
        self.probe_with(evaluator, at, true) || self.probe_across(evaluator, at)
    }

    /// Terms that are alike cancel in every move along a manifold, as those of rᵀp do on a simplex if
    /// all rᵢ are near 1. Multiplying the curved factor by 1 + 10⁻⁶, which leaves the manifold, shows them.
    fn probe_across(&mut self, evaluator: &mut Evaluator, at: &Sample) -> bool {
        if !std::mem::take(&mut self.may_cross) {
            return false;
        }
        let stretch = |(p, &is_free): (&f64, _)| if is_free { *p } else { p * (1.0 + PROBES[0]) };
        let there = evaluator.values_at(&Vec::from_iter(
            zip(&at.p, &self.prober.is_free).map(stretch),
        ));
        for (i, (there, here)) in zip(there.constraints, &at.constraints).enumerate() {
            let across = magnitude((there - here) / PROBES[0]);
            for along in [&mut self.values[i], &mut self.local[i]] {
                *along = along.max(across.min(MOST_ACROSS * *along));
            }
        }
        true
    }

    fn probe_with(&mut self, evaluator: &mut Evaluator, at: &Sample, takes_gradient: bool) -> bool {
        let Some(&share) = self.probes.split_off_first() else {
            return false;
        };
        let seed = self.probes.len() as u64;
        // Of two long probes in opposite directions the lesser counts, since eˣ has no size far above x.
        let sides: &[f64] = if share > PROBES[0] {
            &[1.0, -1.0]
        } else {
            &[1.0]
        };
        let own = self.local_sizes(evaluator, at);
        let mut raise =
            |known: &mut [f64], measure: &mut dyn FnMut(&mut Evaluator, f64) -> Vec<f64>| {
                let each = sides.iter().map(|side| measure(evaluator, side * share));
                let least = each.reduce(|a, b| {
                    zip(a, b)
                        .map(|(a, b)| if a.min(b) > 0.0 { a.min(b) } else { a.max(b) })
                        .collect()
                });
                zip(known, least.unwrap_or_default())
                    .for_each(|(known, size)| *known = known.max(size));
            };
        let Self { prober, sizes, .. } = &*self;
        let (mut values, mut local, mut gradient) = (
            self.values.clone(),
            self.local.clone(),
            self.gradient.clone(),
        );
        raise(&mut values, &mut |evaluator, share| {
            prober
                .probe(evaluator, at, sizes, (share, seed), true)
                .terms(at)
        });
        if takes_gradient {
            raise(&mut gradient, &mut |evaluator, share| {
                let probe = prober.probe(evaluator, at, sizes, (share, seed), false);
                let rates = probe.gradient_terms(evaluator, at);
                let curved = prober.curved_norm(evaluator, at, &rates);
                rates.into_iter().chain([curved]).map(magnitude).collect()
            });
        }
        if at.constraints.is_empty() || share < PROBES[0] || own == *sizes {
            local.clone_from(&values);
        } else {
            raise(&mut local, &mut |evaluator, share| {
                prober
                    .probe(evaluator, at, &own, (share, seed), true)
                    .terms(at)
            });
        }
        (self.values, self.local, self.gradient) = (values, local, gradient);
        true
    }

    /// Each variable's own value, in place of its size. One that has an offset keeps its size.
    pub fn local_sizes(&self, evaluator: &Evaluator, at: &Sample) -> Vec<f64> {
        let (mut sizes, count) = (self.sizes.clone(), self.prober.is_free.len());
        for j in (0..count).filter(|&j| self.prober.is_free[j]) {
            sizes[j] = sizes[j].min(at.p[j].abs() + evaluator.state.units.offset(j));
        }
        // The curved factor is small if all of it is, unless its metric is relative to the point anyway.
        let curved = self.small.iter().filter(|(j, _)| !self.prober.is_free[*j]);
        let entries = self
            .prober
            .is_free
            .iter()
            .filter(|is_free| !**is_free)
            .count();
        if entries > 0 && curved.clone().count() == entries && evaluator.manifold.is_embedded() {
            sizes[count] = curved.map(|(_, size)| *size).fold(0.0, f64::max);
        }
        sizes
    }

    /// The size of the terms of constraint `i`, with each variable at its size.
    pub fn of_constraint(&self, i: usize) -> f64 {
        self.values[i]
    }

    /// The same for the cost.
    pub fn of_cost(&self) -> f64 {
        self.values[self.values.len() - 1]
    }

    /// The same with each variable at its own value.
    pub fn of_cost_here(&self) -> f64 {
        self.local[self.local.len() - 1]
    }

    /// How much the Lagrangian's terms change if every variable changes by its size.
    pub fn of_lagrangian(&self) -> f64 {
        let count = self.prober.is_free.len();
        let free = (0..count).filter(|&j| self.prober.is_free[j]);
        let squares: f64 = free
            .map(|j| (self.gradient[j] * self.sizes[j]).powi(2))
            .sum();
        libm::hypot(squares.sqrt(), self.gradient[count] * self.prober.length)
    }

    /// The size against which the value of constraint `i` is judged, to this `tolerance`.
    ///
    /// It is that of its terms at this point. But all terms of x ≥ 0 vanish as x nears 0, and so no x < 0
    /// would ever be accurate. Such a constraint is judged with each variable at its size instead.
    pub fn scale_of(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        i: usize,
        tolerance: f64,
    ) -> f64 {
        let value = at.constraints[i].abs();
        // A value that is too large by every measure needs no further evaluations.
        if value > tolerance * self.values[i].max(self.local[i]) {
            return self.local[i];
        }
        let tiny =
            (self.tiny).get_or_insert_with(|| TinyEntries::find(evaluator, at, &self.prober));
        if let Some(size) = tiny.terms(
            evaluator,
            at,
            (&self.prober, &self.sizes),
            i,
            self.values[i],
        ) {
            return size;
        }
        if value <= tolerance * self.local[i] {
            return self.local[i];
        }
        if self.vanishes.is_empty() {
            self.vanishes = vanishing(evaluator, at, &self.small);
        }
        if self.vanishes[i] {
            self.values[i]
        } else {
            self.local[i]
        }
    }
}
