//! Newton's equations by an LDLᵀ factorisation of the augmented matrix
//!
//! ```text
//! ⎡ W + δ   Jᵀ√D ⎤
//! ⎣ √D·J     −I  ⎦
//! ```
//!
//! The model has a minimum if and only if there is a positive pivot for each coordinate. The pivots are
//! taken in a fixed order, which can be unstable. So each solution is improved by iterative refinement,
//! and refused if that does not converge.

use std::sync::Arc;

use super::factorisation::{Factorisation, for_pattern, for_plan};
use super::{Direction, Inertia, LEAST_SHIFT, LinearSolver, RightSide};
use crate::kernel::axpy;
use crate::problem::{Pattern, Weights};
use crate::solver::evaluator::{
    Evaluator, Matrices, Sample, Scales, Structure, allows_large_problems, entry,
};

/// The largest Dᵢ·‖Jᵢ‖² that is factorised, in units of the cost. Capping D regularises the matrix, so
/// that equations may be linearly dependent. Refinement then corrects for the cap.
const CAP: f64 = 1e14;
/// The same once the first attempt has failed, at the least.
const LOWEST_CAP: f64 = 1e10;
const REFINEMENTS: usize = 8;
/// Refinement has converged at a correction of this relative size.
const CONVERGED: f64 = 1e-7;
/// In a large problem it stops once the next correction is predicted to be this small.
const PREDICTED_ERROR: f64 = 1e-6;
/// A solution is refused if its last correction was larger than this.
const INACCURATE: f64 = 0.1;
/// Rows with Dᵢ = 0 are left out once the rest have less than this share of the entries.
const WORTH_DROPPING: f64 = 0.4;

pub(super) struct Direct {
    model: Matrices,
    is_large: bool,
    /// √D for each row of the Jacobian, after the cap.
    roots: Vec<f64>,
    /// The capped D over the true one, which is 0 for an equation.
    ratios: Vec<f64>,
    /// The rows of the Jacobian that the augmented matrix has.
    rows: Vec<usize>,
    /// The lower triangle of that matrix.
    pattern: Pattern,
    values: Vec<f64>,
    factorisation: Option<Box<dyn Factorisation>>,
    /// The factor by which refinement last shrank a correction with this factorisation, or 1.
    rate: f64,
    right: Vec<f64>,
    solution: Vec<f64>,
    correction: Vec<f64>,
}

impl Direct {
    pub fn new(structure: Arc<Structure>, is_large: bool) -> Self {
        let rows = structure.jacobian().rows();
        Self {
            pattern: Pattern::default(),
            model: Matrices::new(structure),
            is_large,
            roots: vec![0.0; rows],
            ratios: vec![1.0; rows],
            rows: Vec::new(),
            values: Vec::new(),
            factorisation: None,
            rate: 1.0,
            right: Vec::new(),
            solution: Vec::new(),
            correction: Vec::new(),
        }
    }

    /// The column and the value of row `i`, if it has one entry and is no equation. Such a row is
    /// eliminated at once, by adding Dᵢ·Jᵢⱼ² to the diagonal.
    fn singleton(&self, i: usize) -> Option<(usize, f64)> {
        match self.model.row(i) {
            (&[j], &[slope]) if self.ratios[i] > 0.0 => Some((j as usize, slope)),
            _ => None,
        }
    }

    /// Sets `roots` and `ratios`. The rows after the given `curvatures` are the manifold's equations.
    fn cap_curvatures(&mut self, curvatures: &[f64], cap: f64) {
        for i in 0..self.roots.len() {
            let (wanted, (columns, slopes)) =
                (entry(curvatures, i, f64::INFINITY), self.model.row(i));
            let mut taken = wanted;
            if wanted == f64::INFINITY || (wanted > 0.0 && columns.len() > 1) {
                let squares = columns
                    .iter()
                    .zip(slopes)
                    .map(|(&j, slope)| slope * slope / self.model.metric[j as usize]);
                let most = cap / squares.sum::<f64>();
                taken = if most.is_finite() {
                    wanted.min(most)
                } else {
                    0.0
                };
            }
            self.roots[i] = taken.sqrt();
            self.ratios[i] = if taken > 0.0 && taken < wanted {
                taken / wanted
            } else {
                f64::from(wanted.is_finite())
            };
        }
    }

    /// Lays the matrix out anew if it lacks a row that is needed, or consists mostly of rows that are not.
    fn choose_rows(&mut self, inequalities: usize) {
        let structure = &*self.model.structure;
        let (jacobian, hessian) = (structure.jacobian(), structure.hessian());
        let all = || {
            (0..self.roots.len())
                .filter(|&i| !jacobian.row(i).is_empty() && self.singleton(i).is_none())
        };
        let needed = || all().filter(|&i| self.roots[i] > 0.0);
        let entries =
            hessian.columns.len() + needed().map(|i| jacobian.row(i).len()).sum::<usize>();
        let is_most_of = |whole: usize| entries as f64 >= WORTH_DROPPING * whole as f64;
        let mut present = self.rows.iter();
        if self.factorisation.is_some()
            && is_most_of(self.values.len() - self.rows.len())
            && needed().all(|i| present.any(|&row| row == i))
        {
            return;
        }
        self.rows = match is_most_of(hessian.columns.len() + jacobian.columns.len()) {
            true => all().collect(),
            false => needed().collect(),
        };
        let n = hessian.rows();
        self.pattern = hessian.clone();
        for (k, &i) in self.rows.iter().enumerate() {
            let columns = jacobian.columns_of(i).iter().copied();
            self.pattern.push_row(columns.chain([(n + k) as u32]));
        }
        self.factorisation = Some(match allows_large_problems() && self.is_large {
            true => {
                let rows = (n..).zip(&self.rows).filter(|(_, i)| **i >= inequalities);
                let equations: Vec<_> = rows.map(|(k, &i)| (k, self.model.row(i).1)).collect();
                let plan = structure
                    .elimination
                    .plan(&self.pattern, &self.rows, &equations);
                for_plan(&self.pattern, plan)
            }
            false => for_pattern(&self.pattern, structure.elimination.order_of(n, &self.rows)),
        });
        self.values.resize(self.pattern.columns.len(), 0.0);
        for vector in [&mut self.right, &mut self.solution, &mut self.correction] {
            vector.resize(self.pattern.rows(), 0.0);
        }
    }

    fn assemble(&mut self, shift: f64) {
        let (model, mut end) = (&self.model, self.model.hessian.len());
        let hessian = model.structure.hessian();
        let diagonal = |j: usize| hessian.starts[j + 1] - 1;
        self.values[..end].copy_from_slice(&model.hessian);
        for (j, metric) in model.metric.iter().enumerate() {
            self.values[diagonal(j)] += shift * metric;
        }
        for (i, root) in self.roots.iter().enumerate() {
            if let Some((j, slope)) = self.singleton(i) {
                self.values[diagonal(j)] += (root * slope).powi(2);
            }
        }
        for &i in &self.rows {
            let row = model.row(i).1;
            for (value, slope) in self.values[end..].iter_mut().zip(row) {
                *value = self.roots[i] * slope;
            }
            end += row.len() + 1;
            self.values[end - 1] = -1.0;
        }
    }

    /// Sets `correction` to right − matrix·solution. If `uncapped`, the matrix is that of the true D.
    fn take_residual(&mut self, uncapped: bool) {
        let (x, residual) = (&self.solution, &mut self.correction);
        let n = self.model.metric.len();
        residual.copy_from_slice(&self.right);
        for j in 0..x.len() {
            let (first, diagonal) = (self.pattern.starts[j], self.pattern.starts[j + 1] - 1);
            let is_scaled = uncapped && j >= n && self.roots[self.rows[j - n]] > 0.0;
            let ratio = if is_scaled {
                self.ratios[self.rows[j - n]]
            } else {
                1.0
            };
            let mut sum = ratio * self.values[diagonal] * x[j];
            for (&i, value) in self.pattern.columns[first..diagonal]
                .iter()
                .zip(&self.values[first..diagonal])
            {
                sum += value * x[i as usize];
                residual[i as usize] -= value * x[j];
            }
            residual[j] -= sum;
        }
    }

    /// Sets `correction` to the next step of iterative refinement, and returns its relative size.
    fn correct(&mut self, uncapped: bool) -> f64 {
        self.take_residual(uncapped);
        if let Some(factorisation) = &mut self.factorisation {
            factorisation.solve(&mut self.correction);
        }
        self.size(&self.correction) / self.size(&self.solution).max(f64::MIN_POSITIVE)
    }

    /// Refines for the matrix that was factorised, and then for the true D. Returns whether the first converged.
    fn refine_fully(&mut self) -> bool {
        let is_accurate = self.refine(false) <= INACCURATE;
        if is_accurate && self.ratios.iter().any(|&ratio| ratio < 1.0) {
            self.refine(true);
        }
        is_accurate
    }

    /// Refines for the true D at once, and stops where the rate of convergence predicts a small error.
    /// That saves most of the solves, which in a large problem take as long as the factorisation.
    /// Returns `false` if the corrections shrink slowly.
    fn refine_briefly(&mut self) -> bool {
        let mut last = 1.0;
        while last * self.rate > PREDICTED_ERROR {
            let size = self.correct(true);
            self.rate = size / last;
            if self.rate.is_nan() || self.rate > 0.5 {
                self.rate = 1.0;
                return false;
            }
            axpy(1.0, &self.correction, &mut self.solution);
            last = size;
        }
        true
    }

    /// Iterative refinement, for as long as the corrections shrink; Wächter and Biegler (2006),
    /// section 3.10. Returns the relative size of the last correction.
    fn refine(&mut self, uncapped: bool) -> f64 {
        let mut last = f64::INFINITY;
        for _ in 0..REFINEMENTS {
            let size = self.correct(uncapped);
            if size.is_nan() || size > 0.5 * last {
                return size;
            }
            axpy(1.0, &self.correction, &mut self.solution);
            last = size;
            if size <= CONVERGED {
                break;
            }
        }
        last
    }

    /// The norm of `x`, weighted by the matrix's diagonal so that the coordinates' units do not matter.
    fn size(&self, x: &[f64]) -> f64 {
        let diagonal = self.pattern.starts[1..]
            .iter()
            .map(|end| self.values[end - 1]);
        let squares = x.iter().zip(diagonal).map(|(x, pivot)| x * x * pivot.abs());
        squares.sum::<f64>().sqrt()
    }
}

impl LinearSolver for Direct {
    fn linearise(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        weights: Weights,
        is_gauss_newton: bool,
    ) {
        self.model.is_gauss_newton = is_gauss_newton;
        self.model.move_to(evaluator, at, weights);
    }

    fn prepare(
        &mut self,
        _: &mut Evaluator,
        at: &Sample,
        curvatures: &[f64],
        shift: f64,
        scales: &Scales,
    ) -> Inertia {
        // The first attempt may have failed because the entries span too many orders of magnitude for
        // pivots in a fixed order. So later ones lower the cap, which may succeed with a small δ.
        let unit = scales.cost;
        let cap = match shift > LEAST_SHIFT * unit {
            true => (CAP * shift).clamp(LOWEST_CAP * unit, CAP * unit) + 1e4 * shift,
            false => CAP * unit,
        };
        self.cap_curvatures(curvatures, cap);
        self.choose_rows(at.inequalities);
        self.assemble(shift);
        self.rate = 1.0;
        let factorisation = self.factorisation.as_mut();
        match factorisation.and_then(|factors| factors.factorise(&self.values)) {
            None => Inertia::Singular,
            Some(positive) if positive == self.model.metric.len() => Inertia::Minimum,
            Some(_) => Inertia::Saddle,
        }
    }

    fn solve(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        right: RightSide,
        out: &mut Direction,
    ) -> bool {
        let n = self.model.metric.len();
        let residual = |i: usize| entry(right.residuals, i, 0.0);
        self.model
            .to_coordinates(evaluator.manifold, at, right.gradient, &mut self.right[..n]);
        for i in 0..right.residuals.len() {
            if let Some((j, slope)) = self.singleton(i) {
                self.right[j] += self.roots[i].powi(2) * slope * residual(i);
            }
        }
        for (right, &i) in self.right[n..].iter_mut().zip(&self.rows) {
            *right = self.roots[i] * residual(i);
        }
        self.right.iter_mut().for_each(|right| *right = -*right);
        self.solution.copy_from_slice(&self.right);
        let Some(factorisation) = &mut self.factorisation else {
            return false;
        };
        factorisation.solve(&mut self.solution);
        let is_accurate = allows_large_problems() && self.is_large && self.refine_briefly()
            || self.refine_fully();

        // An equation that fixes a variable is met exactly, and not only to rounding.
        for &i in self
            .rows
            .iter()
            .filter(|&&i| self.is_large && self.ratios[i] == 0.0)
        {
            if let (&[j], &[slope]) = self.model.row(i)
                && self.roots[i] > 0.0
            {
                self.solution[j as usize] = -residual(i) / slope;
            }
        }
        let (x, duals) = self.solution.split_at(n);
        self.model.to_tangent(evaluator.manifold, at, x, &mut out.x);
        for (i, (jx, dy)) in out.jx.iter_mut().zip(&mut out.dy).enumerate() {
            let (columns, row) = self.model.row(i);
            *jx = columns
                .iter()
                .zip(row)
                .map(|(&j, value)| value * x[j as usize])
                .sum();
            *dy = self.roots[i].powi(2) * (*jx + residual(i));
        }
        // A large D would magnify the rounding error of J·x + r. So a row that is in the matrix takes
        // its multiplier's step from its own unknown.
        for (&i, dual) in self.rows.iter().zip(duals) {
            if let Some(dy) = out.dy.get_mut(i) {
                *dy = self.roots[i] * dual;
            }
        }
        is_accurate
    }
}
