//! Backs off from the manifold's edge, where the gradient fades although the cost falls inwards.

use crate::solver::algorithm::SolverState;
use crate::solver::outer::{KktPoint, Response, Safeguarding, Solve};
use crate::solver::record::{Iteration, Safeguard};
use crate::solver::subproblem::sample::Sample;
use crate::solver::verdict::edge::lower_inside;

const RETREATS: usize = 30;
/// u restarts at this share of its first value, and ϵ at the square of it.
const SHARPNESS: f64 = 0.03;

#[derive(Default)]
pub(super) struct OpenEdge {
    retreats: usize,
}

impl OpenEdge {
    fn retreat(&mut self, state: &mut SolverState, inside: Sample, record: &mut Iteration) {
        self.retreats += 1;
        let step = state.subproblem.manifold.distance(&state.at.p, &inside.p);
        record.safeguards.push(Safeguard::LeftEdge { step });
        state.restart(record, inside, SHARPNESS);
    }
}

impl Safeguarding for OpenEdge {
    fn at_kkt_point(
        &mut self,
        state: &mut SolverState,
        point: &mut KktPoint,
        record: &mut Iteration,
    ) -> bool {
        let inside = point.inside.take_if(|_| self.retreats < RETREATS);
        inside
            .map(|inside| self.retreat(state, inside, record))
            .is_some()
    }

    /// An inner solver that is stuck there would only crawl along the edge.
    fn while_unconverged(
        &mut self,
        state: &mut SolverState,
        solve: &Solve,
        record: &mut Iteration,
    ) -> Option<Response> {
        if !solve.inner.is_stuck() || solve.is_discarded() || self.retreats >= RETREATS {
            return None;
        }
        let inside = lower_inside(&mut state.subproblem, &mut state.at, record.gradient_scale)?;
        self.retreat(state, inside, record);
        Some(Response::GoOn)
    }
}
