//! The LDLᵀ factorisation of a sparse symmetric matrix, by Clarabel's QDLDL or, where the fill is large, by faer.

use std::sync::Arc;

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

use riemann_factor::Supernodal;

use crate::problem::Pattern;
use crate::solver::evaluator::Plan;

/// Factorises matrices that share one pattern.
pub(super) trait Factorisation: Send {
    /// Factorises the matrix with these entries. Returns the number of positive pivots, which by
    /// Sylvester's law is that of the positive eigenvalues. `None` if a pivot is zero.
    fn factorise(&mut self, values: &[f64]) -> Option<usize>;

    /// Overwrites b with the solution of A·x = b, for the matrix last factorised.
    fn solve(&mut self, b: &mut [f64]);
}

/// For a large problem.
pub(super) fn for_plan(lower: &Pattern, plan: Arc<Plan>) -> Box<dyn Factorisation> {
    let pattern = plan
        .pairing
        .as_ref()
        .map_or(lower, |pairing| &pairing.pattern);
    let inner = match plan.analysis.clone() {
        Some(analysis) => Box::new(Supernodal::new(analysis)),
        None => for_pattern(pattern, plan.order.clone()),
    };
    Box::new(Planned {
        plan,
        inner,
        factors: Vec::new(),
        values: Vec::new(),
    })
}

/// `lower` is the lower triangle with the whole diagonal, and `order` the order of elimination.
pub(super) fn for_pattern(lower: &Pattern, order: Vec<usize>) -> Box<dyn Factorisation> {
    // The rows of the lower triangle are the columns of the upper one, which QDLDL takes.
    let (size, entries) = (lower.rows(), lower.columns.len());
    let rows = lower.columns.iter().map(|&j| j as usize).collect();
    Box::new(Qdldl {
        matrix: CscMatrix::new(size, size, lower.starts.clone(), rows, vec![0.0; entries]),
        order,
        places: (0..entries).collect(),
        factors: None,
    })
}

/// A factorisation in the unknowns of a plan's pairing.
struct Planned {
    plan: Arc<Plan>,
    inner: Box<dyn Factorisation>,
    factors: Vec<f64>,
    values: Vec<f64>,
}

impl Factorisation for Planned {
    fn factorise(&mut self, values: &[f64]) -> Option<usize> {
        let Some(pairing) = &self.plan.pairing else {
            return self.inner.factorise(values);
        };
        pairing.transform(values, &mut self.factors, &mut self.values);
        self.inner.factorise(&self.values)
    }

    fn solve(&mut self, b: &mut [f64]) {
        match &self.plan.pairing {
            Some(pairing) => pairing.solve(&self.factors, b, |b| self.inner.solve(b)),
            None => self.inner.solve(b),
        }
    }
}

impl Factorisation for Supernodal {
    fn factorise(&mut self, values: &[f64]) -> Option<usize> {
        self.factorise(values)
    }

    fn solve(&mut self, b: &mut [f64]) {
        self.solve(b);
    }
}

/// QDLDL takes the pivots in the given order, without regard to their sizes.
struct Qdldl {
    matrix: CscMatrix,
    order: Vec<usize>,
    /// The numbers of all entries, by which it is told that all have changed.
    places: Vec<usize>,
    /// They keep the symbolic analysis. `None` until a factorisation has succeeded.
    factors: Option<QDLDLFactorisation>,
}

impl Factorisation for Qdldl {
    fn factorise(&mut self, values: &[f64]) -> Option<usize> {
        if let Some(factors) = &mut self.factors {
            factors.update_values(&self.places, values);
            return factors.refactor().ok().map(|()| factors.positive_inertia());
        }
        let settings = QDLDLSettings {
            amd_dense_scale: 1.0,
            perm: Some(self.order.clone()),
            logical: false,
            Dsigns: None,
            regularize_enable: false,
            regularize_eps: 0.0,
            regularize_delta: 0.0,
        };
        self.matrix.nzval.copy_from_slice(values);
        self.factors = QDLDLFactorisation::new(&self.matrix, Some(settings)).ok();
        Some(self.factors.as_ref()?.positive_inertia())
    }

    fn solve(&mut self, b: &mut [f64]) {
        match &mut self.factors {
            Some(factors) => factors.solve(b),
            None => b.fill(f64::NAN),
        }
    }
}
