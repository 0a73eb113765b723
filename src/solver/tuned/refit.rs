//! Fits the multipliers by least squares where rounding spoils the penalty's estimates.
//!
//! A stiff penalty multiplies the rounding error of a constraint into its multiplier, and so into
//! the stationarity. That error lies along the constraints' normals, where a correction −Jx with
//! JᵀJx = grad removes it. The correction is kept if the KKT test then passes.

use crate::solver::algorithm::SolverState;
use crate::solver::inner::ConjugateGradients;
use crate::solver::outer::{Ruling, Safeguarding, Solve};
use crate::solver::parameters::{KKT_TOLERANCE, VIOLATION_TOLERANCE};
use crate::solver::record::Safeguard;
use crate::solver::subproblem::Subproblem;
use crate::solver::subproblem::hessian::Hessian;
use crate::solver::subproblem::sample::Sample;
use crate::solver::verdict::curvature::held_constraints;

/// Corrections, each of what the one before has left.
const ROUNDS: usize = 3;
/// The relative residual of the gradient's normal part, and of the correction that is found from it.
const TOLERANCES: [f64; 2] = [1e-6, 1e-5];

pub(super) struct Refit;

impl Safeguarding for Refit {
    fn after_subproblem(
        &mut self,
        state: &mut SolverState,
        solve: &Solve,
        notes: &mut Vec<Safeguard>,
    ) -> Option<Ruling> {
        let (s, from) = (state.cost_gradient().max(1.0), state.at.gradient_norm);
        let SolverState { subproblem, at, .. } = state;
        let is_spoilt = from > KKT_TOLERANCE * s && at.violation() <= VIOLATION_TOLERANCE;
        if solve.inner.is_stuck() && is_spoilt && !subproblem.is_replaced() {
            *at = fit(subproblem, at, s)?;
            notes.push(Safeguard::Refitted {
                from,
                to: at.gradient_norm,
            });
        }
        None
    }
}

/// `at` with multipliers that pass the KKT test for this s, if there are any.
fn fit(subproblem: &mut Subproblem, at: &Sample, s: f64) -> Option<Sample> {
    let mut fitted = at.clone();
    let held = held_constraints(&fitted, &subproblem.penalty.scales, s);
    if held.is_empty() {
        return None;
    }
    let mut normals = Hessian::of_normals(subproblem, &fitted, &held, &subproblem.penalty.scales);
    let mut system = ConjugateGradients::new(fitted.p.len());
    let mut pull = fitted.gradient.clone();
    for _ in 0..ROUNDS {
        // The gradient's part along the constraints makes JᵀJx = grad inconsistent, so its
        // normal part is found first, as the solution of JᵀJy = JᵀJ·grad.
        normals
            .apply(subproblem, &fitted, &pull, &mut system.residual)
            .then_some(())?;
        system.solve(subproblem, &fitted, &mut normals, TOLERANCES[0]);
        system.residual.copy_from_slice(&system.solution);
        system.solve(subproblem, &fitted, &mut normals, TOLERANCES[1]);
        let mut weights = normals.shift(subproblem, &fitted, &system.solution);
        for (i, weight) in weights.iter_mut().enumerate() {
            let floor = if i < fitted.inequalities {
                0.0
            } else {
                f64::NEG_INFINITY
            };
            *weight = (fitted.weights[i] - *weight).max(floor);
        }
        subproblem.weighted_gradient(&mut fitted, 1.0, &weights, &mut pull);
        let norm = subproblem.manifold.norm(&fitted.p, &pull);
        fitted.weights = weights;
        if norm <= KKT_TOLERANCE * s && fitted.complementarity(s) <= KKT_TOLERANCE {
            (fitted.gradient, fitted.gradient_norm) = (pull, norm);
            return Some(fitted);
        }
    }
    None
}
