//! Divides the cost and each constraint by the length of its gradient, so that one ρ suits them all.

mod first_penalty;

use crate::solver::algorithm::SolverState;
use crate::solver::outer::Safeguarding;
use crate::solver::record::{Iteration, Safeguard};
use crate::solver::subproblem::units::{Measures, measure};

/// Measurements in a run, after which the units stay so that it can converge.
const MEASUREMENTS: usize = 8;
/// Over this share of the length scale, a gradient may have changed by any factor.
const LONG_MOVE: f64 = 0.3;

#[derive(Default)]
pub(super) struct Scaling {
    measured_at: Option<Vec<f64>>,
    measurements: usize,
}

impl Safeguarding for Scaling {
    fn at_start(&mut self, state: &mut SolverState, notes: &mut Vec<Safeguard>) {
        // A run that goes on from a state has its scales and its ρ.
        if !state.is_resumed() {
            let curvature = self.rescale(state, notes);
            first_penalty::choose(state, curvature, notes);
        }
        state.subproblem.apply_penalty(&mut state.at);
    }

    fn between_iterations(&mut self, state: &mut SolverState, record: &mut Iteration) {
        let is_due = match record.safeguards.last() {
            Some(Safeguard::Restored { .. } | Safeguard::LeftEdge { .. }) => true,
            // What these have just set holds for the present units.
            Some(
                Safeguard::Discarded { .. }
                | Safeguard::LeftSaddle { .. }
                | Safeguard::Refined { .. }
                | Safeguard::Shielded { .. },
            ) => false,
            _ => {
                self.measurements < MEASUREMENTS
                    && state.subproblem.is_small()
                    && self.has_moved(state)
            }
        };
        if is_due {
            self.rescale(state, &mut record.safeguards);
            state.forget_progress();
        }
    }
}

impl Scaling {
    fn has_moved(&self, SolverState { subproblem, at, .. }: &SolverState) -> bool {
        self.measured_at.as_ref().is_some_and(|from| {
            subproblem.manifold.distance(from, &at.p) > LONG_MOVE * subproblem.length_scale(at)
        })
    }

    /// Returns the curvature of the scaled cost.
    fn rescale(&mut self, state: &mut SolverState, notes: &mut Vec<Safeguard>) -> f64 {
        let Measures { scales, curvature } = measure(&mut state.subproblem, &mut state.at);
        let units = || scales.g.iter().chain(&scales.h).copied();
        let smallest = units().reduce(f64::min).unwrap_or(1.0);
        notes.push(Safeguard::Scaled {
            cost: scales.cost,
            smallest,
            largest: units().fold(smallest, f64::max),
        });
        state.subproblem.penalty.scales = scales;
        self.measured_at = Some(state.at.p.clone());
        self.measurements += 1;
        curvature
    }
}
