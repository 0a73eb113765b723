//! The update of ρ, u, ϵ and the multipliers between two subproblems. Each method begins with
//! [`Solved::change_rho`], and adds its own rules to the result.

use crate::solver::evaluator::Sample;
use crate::solver::parameters::Parameters;
use crate::solver::parameters::schedule::Shrink;
use crate::solver::record::decisions::{MultiplierUpdate, RhoChange, RhoTest, RhoUpdate};
use crate::solver::subproblem::{Penalty, Term};

/// A solved subproblem, as an update sees it.
pub(crate) struct Solved<'s> {
    pub parameters: &'s Parameters,
    pub penalty: &'s Penalty,
    pub at: &'s Sample,
    pub epsilon: f64,
    /// The σ of the subproblem before, or ∞ if there is none to compare with.
    pub sigma_before: f64,
    /// The iteration, and the violation that its record gives.
    pub k: usize,
    pub violation: f64,
}

/// The next subproblem, and the decisions that led to it.
pub(crate) struct Update {
    pub penalty: Penalty,
    /// The measure of violation by which an augmented Lagrangian decides whether ρ grows.
    pub sigma: Option<f64>,
    pub rho: RhoUpdate,
    pub epsilon: Shrink,
    pub u: Option<Shrink>,
    pub multipliers: Vec<MultiplierUpdate>,
    /// How many multipliers were clipped to their limits.
    pub clipped: usize,
    pub outlook: Outlook,
}

/// What the stopping test needs to know of an update.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outlook {
    /// Whether the method's own rule ends the run here.
    pub finished: bool,
    /// Whether the next subproblem may get further even if nothing has changed.
    pub expects_progress: bool,
}

impl Solved<'_> {
    /// The update that changes ρ for the reason `test`, and leaves u and the multipliers. It shrinks ϵ,
    /// unless a safeguard is the reason.
    pub fn change_rho(&self, change: RhoChange, test: RhoTest) -> Update {
        let Parameters {
            theta_rho: theta,
            rho_max,
            epsilon,
            u,
            ..
        } = *self.parameters;
        let rho = self.penalty.rho;
        let ceiling = rho_max.max(rho);
        let (change, next) = match change {
            RhoChange::Grew if rho / theta > ceiling => (RhoChange::Capped, ceiling),
            RhoChange::Grew => (change, rho / theta),
            RhoChange::Fell if (rho * theta).is_normal() => (change, rho * theta),
            _ => (RhoChange::Stayed, rho),
        };
        Update {
            penalty: Penalty {
                rho: next,
                barriers: Vec::new(),
                rule: self.parameters.rule.clone().map(|rule| (rule, self.k + 1)),
                ..self.penalty.clone()
            },
            sigma: None,
            rho: RhoUpdate {
                change,
                test,
                theta,
                next,
            },
            epsilon: match test {
                // While a safeguard is still adjusting ρ, a more accurate solution would be wasted.
                RhoTest::Safeguard => epsilon.hold(self.epsilon),
                _ => epsilon.shrink(self.epsilon),
            },
            u: self.penalty.u().map(|current| u.hold(current)),
            multipliers: Vec::new(),
            clipped: 0,
            outlook: Outlook::default(),
        }
    }
}

impl Update {
    /// Shrinks u, if there is one.
    pub fn sharpened(mut self, parameters: &Parameters) -> Self {
        if let Term::Smoothed { u, .. } = &mut self.penalty.term {
            let shrink = parameters.u.shrink(*u);
            (*u, self.u) = (shrink.next, Some(shrink));
        }
        self
    }
}
