//! Backs off from the manifold's edge, where the KKT test passes although the cost falls inwards.

use crate::solver::algorithm::SolverState;
use crate::solver::outer::{KktPoint, Safeguarding};
use crate::solver::record::{Iteration, Safeguard};

const RETREATS: usize = 30;
/// u restarts at this share of its first value, and ϵ at the square of it.
const SHARPNESS: f64 = 0.03;

#[derive(Default)]
pub(super) struct OpenEdge {
    retreats: usize,
}

impl Safeguarding for OpenEdge {
    fn at_kkt_point(
        &mut self,
        state: &mut SolverState,
        point: &mut KktPoint,
        record: &mut Iteration,
    ) -> bool {
        let Some(inside) = point.inside.take_if(|_| self.retreats < RETREATS) else {
            return false;
        };
        self.retreats += 1;
        let step = state.subproblem.manifold.distance(&state.at.p, &inside.p);
        record.safeguards.push(Safeguard::LeftEdge { step });
        state.restart(record, inside, SHARPNESS);
        true
    }
}
