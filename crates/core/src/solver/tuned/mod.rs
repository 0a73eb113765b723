//! The tuned profile: one file for each safeguard, with what it remembers.
//!
//! Those that keep a run from ending act a bounded number of times, so none can cycle.

mod discard;
mod domain_edge;
mod hold_rho;
mod inner_goal;
mod open_edge;
mod patience;
mod polish;
mod refinement;
mod restoration;
mod saddle;
mod scaling;
mod second_order;

pub(super) use self::scaling::Scaling;
pub(super) use self::second_order::suits_newton;
use super::outer::Safeguards;

/// Of two that answer at the same point, the earlier one decides.
pub(super) fn safeguards() -> Safeguards {
    vec![
        Box::new(second_order::SecondOrder::default()),
        Box::new(scaling::Scaling::default()),
        Box::new(inner_goal::InnerGoal),
        Box::new(restoration::Restoration),
        Box::new(discard::Discard::default()),
        Box::new(domain_edge::DomainEdge::default()),
        Box::new(hold_rho::HoldRho::default()),
        Box::new(open_edge::OpenEdge::default()),
        Box::new(polish::Polish::default()),
        Box::new(refinement::Refinement::default()),
        Box::new(saddle::SaddleEscape::default()),
        Box::new(patience::Patience::default()),
    ]
}

/// Those that act where a run would end, and so suit a method without subproblems.
pub(super) fn at_the_end() -> Safeguards {
    vec![
        Box::new(restoration::Restoration),
        Box::new(open_edge::OpenEdge::default()),
        Box::new(polish::Polish::default()),
        Box::new(refinement::Refinement::default()),
        Box::new(saddle::SaddleEscape::default()),
        Box::new(patience::Patience::default()),
    ]
}
