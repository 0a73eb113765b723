//! Newton's equations in a tangent space.
//!
//! With W the Hessian of a Lagrangian, J the constraints' Jacobian, and a curvature Dᵢ ≥ 0 for each
//! constraint, the step x minimises the quadratic model
//!
//! ```text
//! ⟨gradient, x⟩ + ½·⟨x, (W + δ)·x⟩ + ½·Σ Dᵢ·(Jᵢx + rᵢ)²
//! ```
//!
//! Dᵢ is ρ for an augmented Lagrangian, μᵢ/sᵢ for a barrier, and ∞ for an equation Jᵢx + rᵢ = 0. The
//! shift δ is raised until the model has a minimum. Small or sparse problems are factorised, and the
//! rest are solved by conjugate gradients.

mod direct;
mod factorisation;
mod gauss_newton;
mod iterative;
#[cfg(test)]
mod tests;

use self::direct::Direct;
use self::gauss_newton::GaussNewton;
use self::iterative::Iterative;
use crate::problem::Weights;
use crate::solver::evaluator::{Evaluator, Sample, Scales};

/// The least δ, in units of the cost. It keeps a variable without curvature from being a zero pivot.
const LEAST_SHIFT: f64 = 1e-11;
/// The same for a large sum of squares. A long chain of terms, as in a pose graph, has true curvatures below
/// the usual δ, and Newton's method would converge only linearly.
const LEAST_SHIFT_OF_SQUARES: f64 = 1e-14;
/// The first δ that is tried against negative curvature, and the last.
const FIRST_SHIFT: f64 = 1e-4;
const LAST_SHIFT: f64 = 1e30;

/// A solution of the equations.
#[derive(Clone)]
pub(crate) struct Direction {
    pub x: Vec<f64>,
    /// J·x
    pub jx: Vec<f64>,
    /// The step of the multipliers, D·(J·x + r).
    pub dy: Vec<f64>,
}

impl Direction {
    pub fn new(like: &Sample) -> Self {
        Self {
            x: vec![0.0; like.p.len()],
            jx: vec![0.0; like.weights.len()],
            dy: vec![0.0; like.weights.len()],
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct RightSide<'r> {
    pub gradient: &'r [f64],
    /// r, or nothing for zeros.
    pub residuals: &'r [f64],
    /// The norm of the residual that conjugate gradients may leave.
    pub accuracy: f64,
}

/// What is known of the model before it is solved.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Inertia {
    /// The pivots show a minimum.
    Minimum,
    /// They show a direction of negative curvature.
    Saddle,
    /// A pivot is zero.
    Singular,
    /// Nothing was factorised.
    Unknown,
}

/// A way to solve the equations.
trait LinearSolver: Send {
    /// Takes J and W. If it `is_gauss_newton`, W may lack the second derivatives of what is squared.
    fn linearise(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        weights: Weights,
        is_gauss_newton: bool,
    );

    /// Takes D and δ, both in the problem's own units.
    fn prepare(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        curvatures: &[f64],
        shift: f64,
        scales: &Scales,
    ) -> Inertia;

    /// Returns `false` if it meets negative curvature, or its solution is not accurate.
    fn solve(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        right: RightSide,
        out: &mut Direction,
    ) -> bool;
}

pub(crate) struct NewtonSystem {
    solver: Box<dyn LinearSolver>,
    /// D
    pub curvatures: Vec<f64>,
    /// Whether a saddle point of the model will do, as it does for Newton's method on the KKT conditions.
    pub accepts_saddle: bool,
    /// It is there if W may be the Gauss–Newton matrix.
    gauss_newton: Option<GaussNewton>,
    /// The last δ that negative curvature called for.
    last_shift: f64,
}

impl NewtonSystem {
    pub fn new(evaluator: &mut Evaluator, like: &Sample) -> Self {
        Self {
            solver: match evaluator.structure() {
                Some(structure) => {
                    Box::new(Direct::new(structure, evaluator.is_large_and_sparse()))
                }
                None => Box::new(Iterative::new(like)),
            },
            curvatures: vec![0.0; like.weights.len()],
            accepts_saddle: false,
            gauss_newton: None,
            last_shift: 0.0,
        }
    }

    /// Lets the steps of a descent method use the Gauss–Newton matrix, if the cost is a large sum of squares.
    pub fn allow_gauss_newton(&mut self, evaluator: &mut Evaluator) {
        let applies = evaluator.is_large_and_sparse() && evaluator.is_least_squares();
        self.gauss_newton = applies.then(GaussNewton::default);
    }

    pub fn may_use_gauss_newton(&self) -> bool {
        self.gauss_newton.is_some()
    }

    /// Has the next step use that matrix, if it may.
    pub fn prefer_gauss_newton(&mut self) {
        if let Some(choice) = &mut self.gauss_newton {
            choice.is_preferred = true;
        }
    }

    /// Takes J, and W for the Lagrangian w·f + multipliersᵀ(g, h), at this point.
    pub fn linearise(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        w: f64,
        multipliers: &[f64],
    ) {
        let weights = Weights {
            cost: w,
            constraints: multipliers,
        };
        let mut is_gauss_newton = false;
        if let Some(choice) = &mut self.gauss_newton {
            choice.choose(at, weights);
            is_gauss_newton = choice.is_taken;
        }
        self.solver
            .linearise(evaluator, at, weights, is_gauss_newton);
    }

    /// Solves with about the least δ, from `damping` up, for which the model has a minimum. Returns
    /// that δ in units of the cost. This is the inertia correction of Wächter and Biegler (2006),
    /// Algorithm IC.
    pub fn solve(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        right: RightSide,
        damping: f64,
        scales: &Scales,
        out: &mut Direction,
    ) -> Option<f64> {
        let mut shift = damping;
        let least = match self.gauss_newton {
            Some(_) => LEAST_SHIFT_OF_SQUARES,
            None => LEAST_SHIFT,
        };
        while shift < LAST_SHIFT && evaluator.state.failure.is_none() {
            let delta = scales.cost * shift.max(least);
            let (solver, curvatures) = (&mut self.solver, &self.curvatures);
            let is_usable = match solver.prepare(evaluator, at, curvatures, delta, scales) {
                Inertia::Minimum | Inertia::Unknown => true,
                Inertia::Saddle => self.accepts_saddle,
                Inertia::Singular => false,
            };
            if is_usable && solver.solve(evaluator, at, right, out) {
                if shift > damping {
                    self.last_shift = shift;
                }
                return Some(shift);
            }
            if let Some(weights) = self.gauss_newton.as_mut().and_then(GaussNewton::fall_back) {
                self.solver.linearise(evaluator, at, weights, true);
                continue;
            }
            // The search begins a little below the last δ. Without one, it takes large factors.
            shift = match self.last_shift {
                0.0 if self.gauss_newton.is_some() => 100.0 * shift.max(least),
                0.0 => (100.0 * shift).max(FIRST_SHIFT),
                last => (8.0 * shift).max(last / 3.0).max(8.0 * least),
            };
        }
        None
    }

    /// Solves for another right side, with the matrix of the last [`solve`](Self::solve).
    pub fn solve_again(
        &mut self,
        evaluator: &mut Evaluator,
        at: &Sample,
        right: RightSide,
        out: &mut Direction,
    ) -> bool {
        self.solver.solve(evaluator, at, right, out)
    }

    /// Whether the pivots show that the model has a minimum with this δ, in the problem's own units.
    pub fn is_convex(&mut self, evaluator: &mut Evaluator, at: &Sample, delta: f64) -> bool {
        let scales = evaluator.state.scales.clone();
        self.solver
            .prepare(evaluator, at, &self.curvatures, delta, &scales)
            == Inertia::Minimum
    }
}
