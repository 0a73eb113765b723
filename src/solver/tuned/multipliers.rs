//! Multipliers by least squares.

use crate::solver::curvature::held_constraints;
use crate::solver::hessian::Hessian;
use crate::solver::inner::{ConjugateGradients, Outcome};
use crate::solver::record::{InnerStop, KKT_TOLERANCE, Safeguard, VIOLATION_TOLERANCE};
use crate::solver::run::Run;

impl Run<'_> {
    /// A stiff penalty multiplies the rounding error of a constraint into its multiplier, and so
    /// into the stationarity. That error lies along the constraints' normals, where a correction
    /// −Jx with JᵀJx = grad removes it. The correction is kept if the KKT test then passes.
    pub(in crate::solver) fn refit_multipliers(
        &mut self,
        outcome: &Outcome,
        safeguards: &mut Vec<Safeguard>,
    ) {
        let s = self.cost_gradient.max(1.0);
        let (subproblem, from) = (&mut self.subproblem, self.at.gradient_norm);
        let is_stuck = matches!(
            outcome.report.stop,
            InnerStop::NoDescent | InnerStop::IterationLimit
        );
        if !is_stuck
            || from <= KKT_TOLERANCE * s
            || self.at.violation() > VIOLATION_TOLERANCE
            || subproblem.is_replaced()
        {
            return;
        }
        let mut fitted = self.at.clone();
        let held = held_constraints(&fitted, &subproblem.penalty.scales, s);
        let mut normals =
            Hessian::of_normals(subproblem, &fitted, &held, &subproblem.penalty.scales);
        let mut system = ConjugateGradients::new(fitted.p.len());
        let mut pull = fitted.gradient.clone();
        for _ in 0..if held.is_empty() { 0 } else { 3 } {
            // The gradient's part along the constraints makes JᵀJx = grad inconsistent, so its
            // normal part is found first, as the solution of JᵀJy = JᵀJ·grad.
            if !normals.apply(subproblem, &fitted, &pull, &mut system.residual) {
                return;
            }
            system.solve(subproblem, &fitted, &mut normals, 1e-6);
            system.residual.copy_from_slice(&system.solution);
            system.solve(subproblem, &fitted, &mut normals, 1e-5);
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
            let to = subproblem.manifold.norm(&fitted.p, &pull);
            fitted.weights = weights;
            if to <= KKT_TOLERANCE * s && fitted.complementarity(s) <= KKT_TOLERANCE {
                (fitted.gradient, fitted.gradient_norm) = (pull, to);
                self.at = fitted;
                return safeguards.push(Safeguard::Refitted { from, to });
            }
        }
    }
}
