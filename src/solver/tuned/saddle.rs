//! Leaving a point that passes the KKT test and is no minimum.

use crate::kernel::dot;
use crate::solver::curvature::{Bend, SMALL};
use crate::solver::feasibility::{restore, restore_nearby};
use crate::solver::record::{Iteration, Safeguard};
use crate::solver::run::Run;
use crate::solver::subproblem::{Sample, largest};

const ESCAPES: usize = 20;
/// Random directions tried where the curvature says nothing.
const DIRECTIONS: u64 = 16;

impl Run<'_> {
    /// Moves the iterate to a lower point nearby, if `bend` leads to one.
    pub(in crate::solver) fn leave_saddle(&mut self, record: &mut Iteration, bend: &Bend) -> bool {
        let length = self.subproblem.length_scale(&self.at);
        // Near an inflection the curvature is about the square root of the slope.
        let unit = self.subproblem.penalty.scales.cost.max(1.0);
        let flat = bend.doubt + (10.0 * (record.stationarity * unit).sqrt() + 1e-4 * unit) / length;
        let beside = match bend.curvature {
            _ if self.tuning.escapes >= ESCAPES => None,
            _ if bend.is_negative() => self.down_the_bend(bend),
            curvature if curvature <= flat && self.subproblem.manifold.dimension() <= SMALL => {
                self.off_the_flat(record, bend)
            }
            _ => None,
        };
        let Some(beside) = beside else {
            return false;
        };
        let step = self.subproblem.manifold.distance(&self.at.p, &beside.p);
        self.tuning.escapes += 1;
        record.safeguards.push(Safeguard::LeftSaddle {
            curvature: bend.curvature,
            step,
        });
        // The next subproblem must be sharp enough to tell the new point from the old.
        self.restart(record, beside, (step / length).min(0.1));
        true
    }

    /// Whether the Lagrangian is lower at `beside` by more than `margin` and its rounding.
    fn is_lower(&self, beside: &Sample, margin: f64) -> bool {
        let lagrangian = |sample: &Sample| sample.f + dot(&self.at.weights, &sample.constraints);
        let level = lagrangian(&self.at);
        beside.is_finite() && lagrangian(beside) < level - margin - 1e-12 * level.abs()
    }

    fn down_the_bend(&mut self, bend: &Bend) -> Option<Sample> {
        let length = self.subproblem.length_scale(&self.at);
        let mut beside = self.at.clone();
        for share in [0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4] {
            for step in [share * length, -share * length] {
                self.subproblem
                    .visit(&self.at.p, &bend.direction, step, &mut beside);
                self.subproblem.apply_penalty(&mut beside);
                let violation = largest(
                    self.subproblem
                        .penalty
                        .scaled_violations(beside.g(), beside.h()),
                );
                if violation <= 0.1 * step.abs()
                    && self.is_lower(&beside, -0.1 * bend.curvature * step * step)
                {
                    return Some(beside);
                }
            }
        }
        None
    }

    /// A saddle of higher order, like that of x³, shows only in a feasible point that is lower.
    fn off_the_flat(&mut self, record: &Iteration, bend: &Bend) -> Option<Sample> {
        let length = self.subproblem.length_scale(&self.at);
        let steps = [0.1, -0.1, 0.01, -0.01].map(|share| share * length);
        (0..steps.len() as u64 + DIRECTIONS).find_map(|attempt| {
            let beside = match steps.get(attempt as usize) {
                Some(&step) => {
                    let mut p = self.at.p.clone();
                    self.subproblem
                        .manifold
                        .retract(&self.at.p, &bend.direction, step, &mut p);
                    self.subproblem
                        .manifold
                        .contains(&p)
                        .then(|| restore(&mut self.subproblem, &p))?
                }
                None => restore_nearby(&mut self.subproblem, &self.at, 0.1, attempt),
            };
            let explained = 2.0
                * record.stationarity
                * self.subproblem.manifold.distance(&self.at.p, &beside.p);
            // An inequality's slack lowers the Lagrangian too, so the cost itself must fall.
            let falls = beside.f
                < self.at.f - 1e-7 * (self.at.f.abs() + self.subproblem.penalty.scales.cost);
            (super::is_feasible(&beside) && falls && self.is_lower(&beside, explained))
                .then_some(beside)
        })
    }
}
