//! Evaluates a problem for the sake of a picture, apart from any solver.

use std::sync::Arc;

use super::constraint::ScalarConstraint;
use crate::experiment::{Experiment, Outline};
use crate::formula::FormulaProblem;
use crate::manifold::Manifold;
use crate::problem::Problem;

pub(crate) struct Evaluator {
    pub outline: Arc<Outline>,
    pub manifold: Box<dyn Manifold>,
    pub problem: FormulaProblem,
}

impl Evaluator {
    pub fn new(outline: Arc<Outline>, experiment: &Experiment) -> Self {
        Self {
            manifold: outline.manifold.build(),
            problem: experiment.problem(),
            outline,
        }
    }

    /// f, g and h at `p`.
    pub fn evaluate(&mut self, p: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
        let (mut g, mut h) = (
            vec![0.0; self.problem.inequalities()],
            vec![0.0; self.problem.equalities()],
        );
        (self.problem.evaluate(p, &mut g, &mut h), g, h)
    }

    /// The Riemannian gradient of w·f + aᵀg + bᵀh. Weights that are left out are zero.
    pub fn gradient(&mut self, p: &[f64], w: f64, a: &[f64], b: &[f64]) -> Vec<f64> {
        let (_, g, h) = self.evaluate(p);
        let padded = |weights: &[f64], count: usize| {
            (0..count)
                .map(|i| weights.get(i).copied().unwrap_or(0.0))
                .collect::<Vec<_>>()
        };
        let mut gradient = vec![0.0; p.len()];
        self.problem.gradient(
            p,
            w,
            &padded(a, g.len()),
            &padded(b, h.len()),
            &mut gradient,
        );
        self.manifold.riemannian_gradient(p, &mut gradient);
        gradient
    }

    /// The Riemannian gradient of one constraint.
    pub fn normal(&mut self, p: &[f64], constraint: ScalarConstraint) -> Vec<f64> {
        let mut unit = vec![0.0; constraint.index + 1];
        unit[constraint.index] = 1.0;
        if constraint.equality {
            self.gradient(p, 0.0, &[], &unit)
        } else {
            self.gradient(p, 0.0, &unit, &[])
        }
    }

    pub fn length(&self, p: &[f64], vector: &[f64]) -> f64 {
        self.manifold.inner(p, vector, vector).sqrt()
    }
}
