//! A problem's sparse derivatives, extended by the equations XᵀX = I of the manifold's frames.
//!
//! Newton's method needs the equations in order to keep its step tangent, and the setting
//! `geometry = "equations"` has them as constraints. Each is ⟨a, b⟩ = 0 or 1 for two columns a and b.

use std::ops::Range;

use crate::gather::sort_by;
use crate::manifold::Frame;
use crate::problem::{Pattern, SparseDerivatives, Sparsity};

pub struct FrameEquations {
    /// The two columns of each equation.
    pairs: Vec<[Range<usize>; 2]>,
    /// How many entries the problem's own Jacobian has.
    own_jacobian: usize,
    /// The extended Hessian's pattern, and the place in it of each entry of the problem's own. Both are
    /// empty if there are no equations.
    hessian: Pattern,
    places: Vec<usize>,
}

/// Whether each of so many entries is in none of the frames.
pub(super) fn flat_entries(frames: &[Frame], entries: usize) -> Vec<bool> {
    let mut is_flat = vec![true; entries];
    for [a, b] in frames.iter().flat_map(|frame| frame.pairs()) {
        if a == b {
            is_flat[a].fill(false);
        }
    }
    is_flat
}

impl FrameEquations {
    /// With the extended patterns, in which the equations follow the problem's constraints. `None`
    /// if the problem has no sparse derivatives within the budget, and an error if they are malformed.
    pub fn new(
        frames: &[Frame],
        problem: &mut dyn SparseDerivatives,
        (entries, constraints): (usize, usize),
        budget: usize,
    ) -> Option<Result<(Self, Sparsity), String>> {
        let pairs = || frames.iter().flat_map(|frame| frame.pairs());
        (pairs().map(|[a, _]| a.len()).sum::<usize>() <= budget).then_some(())?;
        let mut sparsity = problem.sparsity(budget)?;
        if let Err(complaint) = sparsity.check(entries, constraints) {
            return Some(Err(complaint));
        }
        let own_jacobian = sparsity.jacobian.columns.len();
        let mut equations = Self {
            pairs: pairs().collect(),
            own_jacobian,
            hessian: Pattern::default(),
            places: Vec::new(),
        };
        if equations.pairs.is_empty() {
            return Some(Ok((equations, sparsity)));
        }
        let own = &sparsity.hessian;
        let mut rows: Vec<Vec<u32>> = (0..entries).map(|i| own.columns_of(i).to_vec()).collect();
        for [a, b] in pairs() {
            let columns = a.clone().chain(b.clone().filter(|_| a != b));
            sparsity.jacobian.push_row(columns.map(|j| j as u32));
            sparsity.is_affine.push(false);
            a.zip(b).for_each(|(j, i)| rows[i].push(j as u32));
        }
        for row in &mut rows {
            sort_by(row, u32::cmp);
            row.dedup();
        }
        let hessian = Pattern::from_rows(rows);
        let places = (0..entries).flat_map(|i| own.columns_of(i).iter().map(move |&j| (i, j)));
        equations.places = places.map(|(i, j)| hessian.place(i, j)).collect();
        equations.hessian = hessian.clone();
        sparsity.hessian = hessian;
        Some(Ok((equations, sparsity)))
    }

    pub fn pairs(&self) -> &[[Range<usize>; 2]] {
        &self.pairs
    }

    /// Writes the entries of the extended Jacobian.
    pub fn jacobian(&self, problem: &mut dyn SparseDerivatives, p: &[f64], values: &mut [f64]) {
        let (own, rest) = values.split_at_mut(self.own_jacobian);
        problem.jacobian(p, own);
        let gradients = self.pairs.iter().flat_map(|[a, b]| {
            let factor = if a == b { 2.0 } else { 1.0 };
            let entries = b.clone().chain(a.clone().filter(move |_| a != b));
            entries.map(move |j| factor * p[j])
        });
        rest.iter_mut()
            .zip(gradients)
            .for_each(|(value, slope)| *value = slope);
    }

    /// Writes the entries of the extended Hessian, with these `multipliers` of the equations. `own`
    /// writes those of the problem's own.
    pub fn hessian(&self, own: impl FnOnce(&mut [f64]), multipliers: &[f64], values: &mut [f64]) {
        if self.pairs.is_empty() {
            return own(values);
        }
        own(&mut values[..self.places.len()]);
        // Each entry moves to a later place or stays, so going backwards overwrites none.
        values[self.places.len()..].fill(0.0);
        for (k, &place) in self.places.iter().enumerate().rev() {
            values[place] = std::mem::take(&mut values[k]);
        }
        for ([a, b], multiplier) in self.pairs.iter().zip(multipliers) {
            let entry = if a == b {
                2.0 * multiplier
            } else {
                *multiplier
            };
            for (j, i) in a.clone().zip(b.clone()) {
                values[self.hessian.place(i, j as u32)] += entry;
            }
        }
    }
}
