//! The exact penalty method, with smoothing.

use super::{Rules, Solved, Update, grow_if};
use crate::solver::decisions::RhoTest;
use crate::solver::parameters::Parameters;
use crate::solver::penalty::Penalty;
use crate::solver::subproblem::largest;

pub(super) const RULES: Rules = Rules {
    first_penalty,
    update,
    min_inner_step: 1e-10,
    keeps_multipliers: false,
};

fn first_penalty(parameters: &Parameters, rho: f64) -> Penalty {
    Penalty::smoothed(rho, parameters.smoothing, parameters.u.first)
}

fn update(solved: &Solved) -> Update {
    let Solved {
        parameters,
        penalty,
        at,
        ..
    } = solved;
    let u = penalty.u().unwrap_or(parameters.u.first);
    let violation = largest(penalty.scaled_violations(at.g(), at.h()));
    let update = solved.change_rho(grow_if(violation >= u), RhoTest::Violation { violation, u });
    // Sharpening a penalty that is far from exact only makes the next subproblem harder.
    if parameters.tuned && violation > 100.0 * u {
        update
    } else {
        update.sharpened(parameters)
    }
}
