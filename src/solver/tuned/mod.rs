//! The tuned profile: one file for each safeguard, with what it remembers.
//!
//! Those that keep a run from ending act a bounded number of times, so none can cycle.

mod discard;
mod domain_edge;
mod easing;
mod hold_rho;
mod hold_u;
mod kept_curvature;
mod kkt_goal;
mod open_edge;
mod patience;
mod refinement;
mod refit;
mod restoration;
mod saddle;
mod scaling;
mod short_steps;

use super::outer::Safeguards;

/// Of two that answer at the same point, the earlier one decides.
pub(super) fn safeguards() -> Safeguards {
    vec![
        Box::new(scaling::Scaling::default()),
        Box::new(kept_curvature::KeptCurvature),
        Box::new(short_steps::ShortSteps),
        Box::new(kkt_goal::KktGoal),
        Box::new(restoration::Restoration),
        Box::new(discard::Discard),
        Box::new(refit::Refit),
        Box::new(domain_edge::DomainEdge::default()),
        Box::new(easing::Easing::default()),
        Box::new(hold_u::HoldU),
        Box::new(hold_rho::HoldRho::default()),
        Box::new(open_edge::OpenEdge::default()),
        Box::new(refinement::Refinement::default()),
        Box::new(saddle::SaddleEscape::default()),
        Box::new(patience::Patience::default()),
    ]
}
