//! The quadratic penalty: the augmented Lagrangian with its multipliers kept at zero.

use super::{Rules, Solved, Update, alm};
use crate::solver::decisions::{RhoChange, RhoTest};
use crate::solver::record::VIOLATION_TOLERANCE;

pub(super) const RULES: Rules = Rules {
    update,
    min_inner_step: 0.0,
    keeps_multipliers: false,
    ..alm::RULES
};

fn update(solved: &Solved) -> Update {
    let violation = solved.at.violation();
    if solved.parameters.tuned && violation <= VIOLATION_TOLERANCE {
        let test = RhoTest::Held {
            sigma: violation,
            floor: VIOLATION_TOLERANCE,
        };
        return solved.change_rho(RhoChange::Stayed, test);
    }
    solved.change_rho(RhoChange::Grew, RhoTest::Always)
}
