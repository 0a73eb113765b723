//! The classic augmented Lagrangian, for equalities: ALM with σ = ‖h‖₂ and unbounded multipliers.
//!
//! It is usually written f − λᵀh + ρ/2·‖h‖² with λ ← λ − ρh. That λ is minus the one here.

use super::{Rules, Solved, Update, alm};
use crate::kernel::norm;
use crate::solver::record::VIOLATION_TOLERANCE;

pub(super) const RULES: Rules = Rules {
    update,
    min_inner_step: 0.0,
    ..alm::RULES
};

fn update(solved: &Solved) -> Update {
    let unscaled = norm(solved.at.h());
    let squares = solved
        .penalty
        .scaled_violations(&[], solved.at.h())
        .map(|h| h * h);
    Update {
        finished: unscaled < VIOLATION_TOLERANCE && !solved.parameters.tuned,
        ..alm::update_from(solved, squares.sum::<f64>().sqrt(), unscaled)
    }
}
