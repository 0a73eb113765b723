//! What sets the four methods apart: the first subproblem, and the update after each.

mod alm;
mod classic;
mod epm;
mod quadratic;

use super::decisions::{MultiplierUpdate, RhoChange, RhoTest, RhoUpdate, Shrink};
use super::names::Method;
use super::parameters::Parameters;
use super::penalty::{Penalty, Term};
use super::subproblem::Sample;

/// A solved subproblem, as an update sees it.
pub(super) struct Solved<'s> {
    pub parameters: &'s Parameters,
    pub penalty: &'s Penalty,
    pub at: &'s Sample,
    pub sigma_before: f64,
}

pub(super) struct Update {
    /// The next subproblem.
    pub penalty: Penalty,
    pub sigma: Option<f64>,
    pub rho: RhoUpdate,
    pub u: Option<Shrink>,
    pub multipliers: Vec<MultiplierUpdate>,
    pub clipped: usize,
    /// Whether the method's own rule ends the run here.
    pub finished: bool,
}

pub(super) struct Rules {
    pub first_penalty: fn(&Parameters, rho: f64) -> Penalty,
    pub update: fn(&Solved) -> Update,
    /// The textbook inner solver stops at a shorter step.
    pub min_inner_step: f64,
    pub keeps_multipliers: bool,
}

impl Method {
    pub(super) fn rules(self) -> &'static Rules {
        match self {
            Method::Alm => &alm::RULES,
            Method::Epm => &epm::RULES,
            Method::ClassicAlm => &classic::RULES,
            Method::QuadraticPenalty => &quadratic::RULES,
        }
    }
}

impl Solved<'_> {
    /// The update that changes ρ and nothing else.
    pub fn change_rho(&self, change: RhoChange, test: RhoTest) -> Update {
        let (rho, theta) = (self.penalty.rho, self.parameters.theta_rho);
        let ceiling = self.parameters.rho_max.max(rho);
        let (change, next) = match change {
            RhoChange::Grew if rho / theta > ceiling => (RhoChange::Capped, ceiling),
            RhoChange::Grew => (change, rho / theta),
            RhoChange::Fell if (rho * theta).is_normal() => (change, rho * theta),
            _ => (RhoChange::Stayed, rho),
        };
        Update {
            penalty: Penalty {
                rho: next,
                ..self.penalty.clone()
            },
            sigma: None,
            rho: RhoUpdate {
                change,
                test,
                theta,
                next,
            },
            u: self
                .penalty
                .u()
                .map(|u| self.parameters.u.shrink_by(u, 1.0)),
            multipliers: Vec::new(),
            clipped: 0,
            finished: false,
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

fn grow_if(condition: bool) -> RhoChange {
    if condition {
        RhoChange::Grew
    } else {
        RhoChange::Stayed
    }
}
