//! Keeps u and ϵ while an exact penalty's ρ is still far too small. Sharpening it then would only
//! make the next subproblem harder.

use crate::solver::outer::{Safeguarding, Solved, Update};
use crate::solver::record::decisions::{RhoChange, RhoTest};

/// A violation of this many times u is not the work of the smoothing.
const FAR_FROM_EXACT: f64 = 100.0;

pub(super) struct HoldU;

impl Safeguarding for HoldU {
    fn after_update(&mut self, solved: &Solved, update: &mut Update) {
        let RhoTest::Violation { violation, u } = update.rho.test else {
            return;
        };
        if violation > FAR_FROM_EXACT * u {
            update.penalty.term = solved.penalty.term;
            update.u = Some(solved.parameters.u.hold(u));
        }
        if update.u.is_some_and(|u| u.factor == 1.0) && update.rho.change == RhoChange::Grew {
            update.epsilon = solved.parameters.epsilon.hold(solved.epsilon);
        }
    }
}
