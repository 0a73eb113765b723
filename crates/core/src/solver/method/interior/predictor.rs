//! The adaptive β of a large sparse problem: the predictor and corrector of Mehrotra (1992), used for
//! nonlinear problems as in Nocedal, Wächter and Waltz (2009).
//!
//! The predictor is the Newton step for β = 0. The more of it keeps s and μ positive, the further β falls.
//! The step itself then comes from the same factorisation.

use std::iter::zip;

use crate::solver::evaluator::{Evaluator, Sample};
use crate::solver::newton::PerturbedKkt;
use crate::solver::record::barrier::BetaRule;

/// β is at least this share of the mean of μᵢsᵢ.
const LEAST_FACTOR: f64 = 0.01;
/// It is at least this share if the Hessian needs a shift above [`CONVEX`]. The shift shortens the
/// predictor, which then stays inside the inequalities however far the solution is.
const SHIFTED_FACTOR: f64 = 0.5;
const CONVEX: f64 = 1e-9;
/// The gap Σ μᵢsᵢ aims at no less than so many times Σ |multiplier·residual|, which is what the
/// residuals of the constraints may change the cost by. A smaller one jams the iterates against the inequalities.
const RESIDUALS: f64 = 5.0;
/// After a step of which less than the share [`JAMMED`] was taken, that may raise β by this factor.
const MOST_FACTOR: f64 = 3.0;
const JAMMED: f64 = 0.1;
/// After a whole step, β falls by this factor all the same. Where the inequalities leave no interior, the
/// multipliers grow with β, and so a large β alone keeps that sum large.
const AFTER_WHOLE_STEP: f64 = 0.5;
/// The predictions are given up after so many steps in a row that lower neither the residuals nor the gap.
const IDLE_STEPS: usize = 25;
/// A whole step without progress counts as so many steps, since Newton's method should then converge fast.
const WHOLE_STEP: usize = 3;
/// A step makes progress if the residuals or the gap fall below this share of their least value so far.
const LESS: f64 = 0.99;

pub(super) struct Predictor {
    /// The share of the last step that was taken.
    pub taken: f64,
    /// The least residual of the equations so far, and the least mean of μᵢsᵢ.
    least: [f64; 2],
    idle: usize,
}

impl Predictor {
    pub fn new() -> Self {
        Self {
            taken: JAMMED,
            least: [f64::INFINITY; 2],
            idle: 0,
        }
    }

    /// Takes note of an iterate, and says whether the predictions still lead anywhere. The filter cannot
    /// ensure that, since each new β empties it.
    pub fn makes_progress(
        &mut self,
        evaluator: &Evaluator,
        at: &Sample,
        kkt: &PerturbedKkt,
    ) -> bool {
        let scales = &*evaluator.state.scales;
        let primal: f64 = kkt.scaled_residuals(at, &kkt.slacks, scales).sum();
        let errors = [primal + at.gradient_norm / scales.cost, kkt.gap(at)];
        let is_better = zip(errors, self.least).any(|(error, least)| error < LESS * least);
        self.least = [0, 1].map(|k| self.least[k].min(errors[k]));
        let count = if self.taken == 1.0 { WHOLE_STEP } else { 1 };
        self.idle = if is_better { 0 } else { self.idle + count };
        self.idle < IDLE_STEPS
    }

    /// Sets β and the corrections in `kkt`, whose direction is the predictor. That needed this `shift`.
    pub fn predict(&self, at: &Sample, kkt: &mut PerturbedKkt, shift: f64) -> BetaRule {
        let (primal, dual) = (kkt.primal_share(1.0), kkt.dual_share(at, 1.0));
        let slacks = zip(&kkt.slacks, &kkt.slack_steps).map(|(s, step)| s + primal * step);
        let multipliers = zip(&at.weights, &kkt.direction.dy).map(|(mu, step)| mu + dual * step);
        let (gap, count) = (kkt.gap(at), at.inequalities as f64);
        let reached = zip(slacks, multipliers).map(|(s, mu)| s * mu).sum::<f64>() / count;

        let residuals = zip(&at.weights, kkt.residuals_at(at, &kkt.slacks));
        let effect = residuals.map(|(y, r)| (y * r).abs()).sum::<f64>() / count;
        let most = match self.taken {
            ..JAMMED => MOST_FACTOR,
            ..1.0 => 1.0,
            _ => AFTER_WHOLE_STEP,
        };
        let least = if shift > CONVEX {
            SHIFTED_FACTOR
        } else {
            LEAST_FACTOR
        };
        let factor = (reached / gap).powi(3).clamp(least, 1.0);
        let factor = factor.max((RESIDUALS * effect / gap).min(most));
        kkt.beta = factor * gap;

        // The second-order term is that of the whole predictor, so it counts less if little of that is allowed.
        let (share, steps) = (
            (primal * dual).sqrt(),
            zip(&kkt.slack_steps, &kkt.direction.dy),
        );
        kkt.corrections = steps.map(|(s, mu)| share * s * mu).collect();
        BetaRule::Predicted { gap, reached }
    }
}
