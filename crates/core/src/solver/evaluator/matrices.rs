//! The constraints' Jacobian and the Lagrangian's Riemannian Hessian at a point, as matrices in the
//! coordinates of a [`Structure`].

use std::sync::Arc;

use super::Evaluator;
use super::hessian::Hessian;
use super::sample::Sample;
use super::structure::{Bases, Sparse, Structure};
use crate::Manifold;
use crate::kernel::{all_finite, axpy, dot, norm, scale};
use crate::manifold::{orthogonalize, random_direction};
use crate::problem::Weights;

pub(crate) struct Matrices {
    pub structure: Arc<Structure>,
    pub jacobian: Vec<f64>,
    pub hessian: Vec<f64>,
    /// The weight of each coordinate in the length of a step: 1/max(1, |pⱼ|)² in a flat factor, so that
    /// a large variable may move far, and otherwise 1.
    pub metric: Vec<f64>,
    /// Whether `hessian` is to be the Gauss–Newton matrix, which a sum of squares has.
    pub is_gauss_newton: bool,
    /// An orthonormal basis of the tangent space, if the matrices are dense and the manifold is curved.
    basis: Vec<Vec<f64>>,
    /// If the structure has tangent coordinates, its bases, and the two matrices in the point's entries.
    bases: Bases,
    in_entries: [Vec<f64>; 2],
}

impl Evaluator<'_> {
    /// The Jacobian in the point's entries, if the structure is sparse.
    pub(super) fn jacobian(&mut self, at: &Sample, structure: &Structure) -> Option<Vec<f64>> {
        let equations = &structure.sparse.as_ref()?.equations;
        let [pattern, _] = structure.in_entries();
        let mut values = vec![0.0; pattern.columns.len()];
        self.differentiate(at, |problem, p| {
            equations.jacobian(problem.sparse_derivatives()?, p, &mut values);
            Some(())
        })?;
        self.state.units.scale_jacobian(pattern, &mut values);
        Some(values)
    }
}

impl Matrices {
    pub fn new(structure: Arc<Structure>) -> Self {
        Self {
            jacobian: vec![0.0; structure.jacobian().columns.len()],
            hessian: vec![0.0; structure.hessian().columns.len()],
            metric: vec![1.0; structure.hessian().rows()],
            is_gauss_newton: false,
            basis: Vec::new(),
            bases: Bases::default(),
            in_entries: Default::default(),
            structure,
        }
    }

    /// The columns and the values of a row of the Jacobian.
    #[inline]
    pub fn row(&self, i: usize) -> (&[u32], &[f64]) {
        let pattern = self.structure.jacobian();
        (pattern.columns_of(i), &self.jacobian[pattern.row(i)])
    }

    /// Takes both matrices at this point, for the Lagrangian with these weights.
    pub fn move_to(&mut self, evaluator: &mut Evaluator, at: &Sample, weights: Weights) {
        let structure = self.structure.clone();
        match &structure.sparse {
            Some(sparse) => self.take_sparse(sparse, evaluator, at, weights),
            None => self.take_dense(evaluator, at, weights),
        }
        drop_infinite([&mut self.jacobian, &mut self.hessian]);
        let sparse = structure.sparse.as_ref();
        for (j, p) in at.p.iter().enumerate() {
            if sparse.map_or_else(|| evaluator.is_flat(), |sparse| sparse.is_flat[j]) {
                let coordinate = structure.tangent().map_or(j, |it| it.coordinate_of(j));
                self.metric[coordinate] = p.abs().max(1.0).powi(-2);
            }
        }
    }

    /// On the manifold XᵀX = I, with the Euclidean gradient G, the Riemannian Hessian is that of a
    /// Lagrangian in which the equations have the multipliers −sym(XᵀG)/2; see Boumal (2023), chapter 7.
    fn take_sparse(
        &mut self,
        sparse: &Sparse,
        evaluator: &mut Evaluator,
        at: &Sample,
        weights: Weights,
    ) {
        let (p, equations, structure) = (&at.p, &sparse.equations, &*self.structure);
        let (is_gauss_newton, tangent) = (self.is_gauss_newton, structure.tangent());
        let mut gradient = Vec::new();
        if !is_gauss_newton && (tangent.is_some() || !equations.pairs().is_empty()) {
            gradient.resize(p.len(), 0.0);
            evaluator.given_gradient(at, weights.cost, weights.constraints, &mut gradient);
        }
        // Off the diagonal, one equation stands for two entries of XᵀX.
        let multipliers = equations
            .pairs()
            .iter()
            .filter(|_| !is_gauss_newton)
            .map(|[a, b]| {
                let sum = dot(&p[a.clone()], &gradient[b.clone()])
                    + dot(&p[b.clone()], &gradient[a.clone()]);
                if a == b { -0.25 * sum } else { -0.5 * sum }
            });
        let multipliers: Vec<f64> = multipliers.collect();
        let patterns = structure.in_entries();
        let [jacobian, hessian] = match tangent {
            Some(_) => self.in_entries.each_mut(),
            None => [&mut self.jacobian, &mut self.hessian],
        };
        jacobian.resize(patterns[0].columns.len(), 0.0);
        hessian.resize(patterns[1].columns.len(), 0.0);
        evaluator.differentiate(at, |problem, p| {
            equations.jacobian(problem.sparse_derivatives()?, p, jacobian);
            Some(())
        });
        evaluator.differentiate(at, |problem, p| {
            let problem = problem.sparse_derivatives()?;
            let own = |values: &mut [f64]| match is_gauss_newton {
                true => problem.gauss_newton(p, weights, values),
                false => problem.hessian(p, weights, values),
            };
            equations.hessian(own, &multipliers, hessian);
            Some(())
        });
        evaluator.state.units.scale_jacobian(patterns[0], jacobian);
        evaluator.state.units.scale_hessian(patterns[1], hessian);
        evaluator.state.evaluations += 1;
        if let Some(tangent) = tangent {
            drop_infinite(self.in_entries.each_mut());
            let (manifold, [jacobian, hessian]) = (evaluator.manifold, &self.in_entries);
            tangent.move_to(manifold, p, &mut self.bases);
            tangent.jacobian(&self.bases, patterns[0], jacobian, &mut self.jacobian);
            tangent.hessian(&self.bases, patterns[1], hessian, &mut self.hessian);
            if !is_gauss_newton {
                tangent.add_curvature(manifold, (p, &gradient), &self.bases, &mut self.hessian);
            }
        }
    }

    /// Takes one Hessian-vector product for each vector of the basis.
    fn take_dense(&mut self, evaluator: &mut Evaluator, at: &Sample, weights: Weights) {
        let (n, manifold) = (self.metric.len(), evaluator.manifold);
        self.basis.clear();
        for j in (0..n).filter(|_| !evaluator.is_flat()) {
            let mut vector = random_direction(manifold, &at.p, j as u64);
            // A second pass of Gram–Schmidt removes the rounding errors of the first.
            orthogonalize(manifold, &at.p, &self.basis, &mut vector);
            let length = orthogonalize(manifold, &at.p, &self.basis, &mut vector);
            scale(1.0 / length, &mut vector);
            self.basis.push(vector);
        }
        let mut hessian = Hessian::new(at);
        hessian.move_to(evaluator, at, weights);
        let (mut axis, mut column) = (vec![0.0; n], vec![0.0; n]);
        let (mut vector, mut product) = (at.p.clone(), at.p.clone());
        for j in 0..n {
            axis[j] = 1.0;
            self.to_tangent(manifold, at, &axis, &mut vector);
            axis[j] = 0.0;
            if !hessian.apply(evaluator, at, &vector, &mut product) {
                product.fill(0.0);
            }
            self.to_coordinates(manifold, at, &product, &mut column);
            self.hessian[self.structure.hessian().row(j)].copy_from_slice(&column[..=j]);
            for (i, &slope) in hessian.jx.iter().enumerate() {
                self.jacobian[i * n + j] = slope;
            }
        }
        if !self.basis.is_empty() {
            self.drop_redundant_equalities(evaluator, at);
        }
    }

    /// An equality that holds on the whole manifold, such as ‖p‖ = 1 on the sphere, has a row of
    /// rounding errors. A step would take that for a constraint, so the row is set to zero.
    fn drop_redundant_equalities(&mut self, evaluator: &mut Evaluator, at: &Sample) {
        let (mut alone, mut gradient) = (vec![0.0; at.weights.len()], at.p.clone());
        for i in at.inequalities..alone.len() {
            alone[i] = 1.0;
            evaluator.given_gradient(at, 0.0, &alone, &mut gradient);
            alone[i] = 0.0;
            let whole = norm(&gradient);
            evaluator.manifold.project_flat(&at.p, &mut gradient);
            if norm(&gradient) <= 1e-13 * whole {
                self.jacobian[self.structure.jacobian().row(i)].fill(0.0);
            }
        }
    }

    pub fn to_coordinates(&self, manifold: &dyn Manifold, at: &Sample, x: &[f64], out: &mut [f64]) {
        if let Some(tangent) = self.structure.tangent() {
            return tangent.to_coordinates(manifold, (&at.p, x), &self.bases, out);
        }
        if self.basis.is_empty() {
            return out.copy_from_slice(x);
        }
        for (out, vector) in out.iter_mut().zip(&self.basis) {
            *out = manifold.inner(&at.p, vector, x);
        }
    }

    pub fn to_tangent(
        &self,
        manifold: &dyn Manifold,
        at: &Sample,
        coordinates: &[f64],
        out: &mut [f64],
    ) {
        if self.basis.is_empty() {
            match self.structure.tangent() {
                Some(tangent) => tangent.to_entries(&self.bases, coordinates, out),
                None => out.copy_from_slice(coordinates),
            }
            return manifold.project(&at.p, out);
        }
        out.fill(0.0);
        for (&share, vector) in coordinates.iter().zip(&self.basis) {
            axpy(share, vector, out);
        }
    }
}

/// An infinite derivative, such as that of √x at 0, is left out of the step.
fn drop_infinite(matrices: [&mut Vec<f64>; 2]) {
    for values in matrices.into_iter().filter(|values| !all_finite(values)) {
        let infinite = values.iter_mut().filter(|value| !value.is_finite());
        infinite.for_each(|value| *value = 0.0);
    }
}
