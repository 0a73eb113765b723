//! Constraints that compare tiny entries of a curved factor with a tiny number, as u₁ ≥ 10⁻⁹ does on a sphere.
//!
//! A curved factor has one size as a whole, beside which any such violation is small. So in these
//! constraints the size of a tiny entry is its own magnitude |pⱼ|.

use super::shrunk::{LEAST_VALUE, MOVE, values_at_zero, values_with};
use crate::solver::evaluator::{Evaluator, Prober, Sample};

/// An entry is tiny below this, and a number below this share of its constraint's terms.
const TINY: f64 = 1e-4;

pub(super) struct TinyEntries {
    entries: Vec<(usize, f64)>,
    /// The constraints' values with those entries at 0. Empty if there are no such entries.
    constants: Vec<f64>,
    /// The same after a move of all the variables. Empty until it is needed.
    moved: Vec<f64>,
    /// Likewise, the values with those entries no longer tiny.
    enlarged: Vec<f64>,
}

impl TinyEntries {
    pub fn find(evaluator: &mut Evaluator, at: &Sample, prober: &Prober) -> Self {
        let is_tiny = |&j: &usize| !prober.is_free[j] && at.p[j].abs() < TINY;
        let entries: Vec<_> = (0..at.p.len()).filter(is_tiny).map(|j| (j, 0.0)).collect();
        let constants = if entries.is_empty() {
            Vec::new()
        } else {
            values_at_zero(evaluator, at, &entries)
        };
        Self {
            entries,
            constants,
            moved: Vec::new(),
            enlarged: Vec::new(),
        }
    }

    /// The size of the terms of constraint `i`, if it is of this kind. `usual` is their size when
    /// the `prober` moves the variables by their `sizes`.
    pub fn terms(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        (prober, sizes): (&Prober, &[f64]),
        i: usize,
        usual: f64,
    ) -> Option<f64> {
        let constant = *self.constants.get(i)?;
        (LEAST_VALUE..TINY * usual)
            .contains(&constant.abs())
            .then_some(())?;
        if self.moved.is_empty() {
            let there = prober.probe(evaluator, at, sizes, (MOVE, 0), true).there;
            self.moved = values_at_zero(evaluator, &there, &self.entries);
        }
        let of_tiny = (at.constraints[i] - constant).abs();
        let of_others = (self.moved[i] - constant).abs() / MOVE;
        let size =
            Some(constant.abs() + of_tiny + of_others).filter(|&size| size < TINY * usual)?;
        // A constraint without any such entry is tiny for another reason, as x = 0 is near its solution.
        if self.enlarged.is_empty() {
            self.enlarged = values_with(evaluator, at, &self.entries, |_| TINY);
        }
        (self.enlarged[i] != constant).then_some(size)
    }
}
