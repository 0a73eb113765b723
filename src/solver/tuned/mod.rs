//! The tuned profile's safeguards. Each steps in after a subproblem, and leaves a [`Safeguard`]
//! in the record.

mod multipliers;
mod saddle;

use super::curvature::SMALL;
use super::decisions::{RhoChange, RhoTest};
use super::feasibility::{restore, restore_nearby};
use super::inner::{Leash, Outcome};
use super::names::Method;
use super::penalty::Term;
use super::record::{InnerStop, Iteration, Safeguard, VIOLATION_TOLERANCE};
use super::run::Run;
use super::scaling;
use super::subproblem::{Sample, largest};

const RESTORATIONS: usize = 4;
const RESCALINGS: usize = 8;
const REFINEMENTS: usize = 8;
const SHIELDS: usize = 20;
/// A subproblem that is cut short after fewer steps is unsolved for that reason, not for its ρ.
const FEW_STEPS: usize = 100;

/// What the safeguards remember. Each acts a bounded number of times, so none can cycle.
#[derive(Default)]
pub(super) struct Tuning {
    /// Where the scales were measured.
    measured_at: Vec<f64>,
    first_rho: f64,
    escapes: usize,
    pub restorations: usize,
    rescalings: usize,
    refinements: usize,
    shields: usize,
    /// Subproblems in a row that ended unsolved.
    unsolved: usize,
    /// EPM's last scaled violation and u.
    last_width: Option<(f64, f64)>,
}

impl Run<'_> {
    /// Scales the problem and chooses the first ρ.
    pub(super) fn tune_start(&mut self, safeguards: &mut Vec<Safeguard>) {
        self.inner.tread_lightly();
        if self.k > 0 {
            // A run that goes on from a state has its scales and its ρ.
            self.tuning.first_rho = self.subproblem.penalty.rho;
            return;
        }
        let curvature = self.rescale(safeguards);
        // Many constraints share the cost's gradient, and the room that there is.
        let share = (8.0 / self.at.constraints.len() as f64).min(1.0);
        if let (Term::Smoothed { u, .. }, false) = (
            &mut self.subproblem.penalty.term,
            self.parameters.u_is_given,
        ) {
            *u = (*u * share).max(self.parameters.u.floor);
            self.parameters.u.first = *u;
        }
        if self.parameters.rho.is_none() && self.parameters.constrained {
            // Scaled multipliers are near 1, which an exact penalty must exceed. A quadratic one
            // must outweigh the cost's curvature, and hold the point within a part of its range.
            let length = self.subproblem.length_scale(&self.at);
            let rho = match self.parameters.method {
                Method::Epm => 2.0 * share.sqrt(),
                _ => 6.0 * curvature.max(1.0 / length),
            };
            self.subproblem.penalty.rho = rho.min(self.parameters.rho_max);
            safeguards.push(Safeguard::FirstRho {
                rho: self.subproblem.penalty.rho,
            });
        }
        self.tuning.first_rho = self.subproblem.penalty.rho;
    }

    /// Returns the curvature of the scaled cost.
    fn rescale(&mut self, safeguards: &mut Vec<Safeguard>) -> f64 {
        let scaling::Measures { scales, curvature } =
            scaling::measure(&mut self.subproblem, &mut self.at);
        let units = || scales.g.iter().chain(&scales.h).copied();
        let smallest = units().reduce(f64::min).unwrap_or(1.0);
        safeguards.push(Safeguard::Scaled {
            cost: scales.cost,
            smallest,
            largest: units().fold(smallest, f64::max),
        });
        self.subproblem.penalty.scales = scales;
        self.tuning.measured_at.clone_from(&self.at.p);
        self.tuning.rescalings += 1;
        curvature
    }

    /// Measures again once the point has moved far, as gradients may have changed by any factor.
    pub(super) fn rescale_if_moved(&mut self, record: &mut Iteration) {
        let Tuning {
            measured_at,
            rescalings,
            ..
        } = &self.tuning;
        if measured_at.is_empty()
            || *rescalings >= RESCALINGS
            || self.subproblem.manifold.dimension() > SMALL
        {
            return;
        }
        let moved = self.subproblem.manifold.distance(measured_at, &self.at.p);
        if moved > 0.3 * self.subproblem.length_scale(&self.at) {
            self.rescale(&mut record.safeguards);
            self.sigma_before = f64::INFINITY;
            self.inner.forget();
        }
    }

    /// How far the next subproblem may stray. Each restoration shortens it. On a compact manifold
    /// nothing can dive, so there is none at first.
    pub(super) fn leash(&self) -> Option<Leash> {
        let restorations = self.tuning.restorations as i32;
        if self.subproblem.is_confined() && restorations == 0 {
            return None;
        }
        let share = 0.05f64.powi(restorations);
        let violation = largest(
            self.subproblem
                .penalty
                .scaled_violations(self.at.g(), self.at.h()),
        );
        let violation = (2.0 * violation).max(share * self.subproblem.length_scale(&self.at));
        Some(Leash {
            violation,
            share: 0.3 * share,
        })
    }

    /// Whether to throw away a subproblem that dived, or that the cost drew to the edge of its
    /// domain outside the feasible set.
    pub(super) fn should_discard(&self, outcome: &Outcome) -> bool {
        let lost = outcome.blocked && self.at.violation() > VIOLATION_TOLERANCE;
        (outcome.report.stop == InnerStop::Diverged || lost)
            && self.parameters.constrained
            && self.subproblem.penalty.rho
                < self.parameters.rho_max.min(1e12 * self.tuning.first_rho)
    }

    /// Sets the next ρ, and says so in the record.
    fn impose_rho(&mut self, record: &mut Iteration, rho: f64) {
        let rho = rho.min(self.parameters.rho_max.max(record.rho));
        self.subproblem.penalty.rho = rho;
        if let Some(decisions) = &mut record.decisions {
            let change = match rho.total_cmp(&record.rho) {
                std::cmp::Ordering::Less => RhoChange::Fell,
                std::cmp::Ordering::Equal => RhoChange::Stayed,
                std::cmp::Ordering::Greater => RhoChange::Grew,
            };
            (decisions.rho.change, decisions.rho.test, decisions.rho.next) =
                (change, RhoTest::Safeguard, rho);
        }
    }

    /// Goes on from `to`, with u at this share of its first value and ϵ at the square of that share.
    fn restart(&mut self, record: &mut Iteration, to: Sample, share: f64) {
        self.at = to;
        self.start.clone_from(&self.at.p);
        self.sigma_before = f64::INFINITY;
        self.watch = Default::default();
        self.inner.forget();
        self.epsilon =
            (share * share * self.parameters.epsilon.first).max(self.parameters.epsilon.floor);
        if let Term::Smoothed { u, .. } = &mut self.subproblem.penalty.term {
            *u = (share * self.parameters.u.first).max(self.parameters.u.floor);
        }
        if let Some(decisions) = &mut record.decisions {
            (decisions.epsilon.factor, decisions.epsilon.next) =
                (self.epsilon / record.epsilon, self.epsilon);
            if let (Some(shrink), Some(used), Some(next)) =
                (&mut decisions.u, record.u, self.subproblem.penalty.u())
            {
                (shrink.factor, shrink.next) = (next / used, next);
            }
        }
    }

    /// A constraint in small units can pass the KKT test while far from met. Its multiplier is
    /// then large, and their product is what the cost would change by.
    pub(super) fn refine(&mut self, record: &mut Iteration) -> bool {
        let gap = self
            .at
            .weights
            .iter()
            .zip(&self.at.constraints)
            .map(|(w, c)| (w * c).abs())
            .sum();
        let size = self.at.f.abs() + self.subproblem.penalty.scales.cost.min(1.0);
        let wanted = gap > 2e-5 * size && self.tuning.refinements < REFINEMENTS;
        if wanted {
            self.tuning.refinements += 1;
            record.safeguards.push(Safeguard::Refined { gap });
            if self.parameters.method == Method::QuadraticPenalty {
                self.impose_rho(record, record.rho / self.parameters.theta_rho);
            }
        }
        wanted
    }

    /// A cost that is undefined beyond an inequality never lets it be violated, so its multiplier
    /// would stay at zero. One that is too large instead falls to its value from inside.
    pub(super) fn shield(&mut self, record: &mut Iteration, outcome: &Outcome) -> bool {
        if !outcome.blocked || self.tuning.shields >= SHIELDS {
            return false;
        }
        let reach = 1e-6 * self.subproblem.length_scale(&self.at);
        let penalty = &mut self.subproblem.penalty;
        let mut inequalities = 0;
        for (i, &g) in self.at.g().iter().enumerate() {
            let unit = penalty.scales.of(i, self.at.inequalities);
            if g.abs() <= reach * unit {
                inequalities += 1;
                if let Some(mu) = penalty.mu.get_mut(i) {
                    let push = 2.0 * self.at.gradient_norm.min(10.0 * penalty.scales.cost) / unit;
                    *mu = (*mu + push).min(self.parameters.mu_max);
                    record.mu[i] = *mu;
                }
            }
        }
        if inequalities > 0 {
            self.tuning.shields += 1;
            record.safeguards.push(Safeguard::Shielded { inequalities });
            self.sigma_before = f64::INFINITY;
            self.inner.forget();
            if self.parameters.method == Method::Epm {
                self.impose_rho(record, record.rho / self.parameters.theta_rho);
            }
        }
        inequalities > 0
    }

    /// Whether a subproblem that ran out of steps is given more of them before any update.
    pub(super) fn should_go_on(&self, outcome: &Outcome) -> bool {
        let (report, penalty) = (&outcome.report, &self.subproblem.penalty);
        if report.stop != InnerStop::IterationLimit {
            return false;
        }
        if !self.parameters.method.rules().keeps_multipliers {
            // Such a penalty only gets stiffer with each update, so let its cost settle first.
            return report.value_before - report.value_after > 1e-4 * report.value_after.abs();
        }
        // An update changes the gradient by about as much as it changes the multipliers. While
        // much of that is left unsolved, neither their estimates nor σ mean much.
        let multipliers = penalty.mu.iter().chain(&penalty.lambda);
        let changes = multipliers.zip(&self.at.weights).enumerate();
        let pull = largest(changes.map(|(i, (used, estimate))| {
            (estimate - used).abs() * penalty.scales.of(i, self.at.inequalities)
        }));
        report.gradient_norm > 0.3 * pull && outcome.iterations < FEW_STEPS
    }

    /// A subproblem that stays unsolved at a feasible point is too stiff, and more ρ is no cure.
    pub(super) fn ease(&mut self, record: &mut Iteration, outcome: &Outcome) {
        let report = &outcome.report;
        let aim = report
            .tolerance
            .max(super::KKT_TOLERANCE * record.gradient_scale);
        let unsolved = matches!(
            report.stop,
            InnerStop::IterationLimit | InnerStop::NoDescent
        ) && report.gradient_norm > aim;
        self.tuning.unsolved = if unsolved {
            self.tuning.unsolved + 1
        } else {
            0
        };
        let keeps_multipliers = self.parameters.method.rules().keeps_multipliers;
        if keeps_multipliers
            && self.tuning.unsolved >= 2
            && (outcome.iterations >= FEW_STEPS || report.stop == InnerStop::NoDescent)
            && record.violation <= VIOLATION_TOLERANCE
            && record.rho > self.tuning.first_rho
        {
            record.safeguards.push(Safeguard::Eased {
                gradient_norm: report.gradient_norm,
                tolerance: report.tolerance,
            });
            self.impose_rho(record, record.rho * self.parameters.theta_rho);
        }
    }

    /// Where the constraints leave no interior, smoothing alone keeps the violation at a multiple
    /// of u. It then falls in step with u, and a larger ρ would only make the subproblem stiffer.
    pub(super) fn hold_rho(&mut self, record: &mut Iteration) {
        let test = record
            .decisions
            .as_ref()
            .map(|decisions| decisions.rho.test);
        let Some(RhoTest::Violation { violation, u }) = test else {
            return;
        };
        let Some((before, wider)) = self.tuning.last_width.replace((violation, u)) else {
            return;
        };
        let follows_u = u <= 0.5 * wider && violation / u <= 1.2 * before / wider;
        if follows_u && (u..10.0 * u).contains(&violation) {
            record.safeguards.push(Safeguard::Held {
                from: before,
                to: violation,
            });
            self.impose_rho(record, record.rho);
        }
    }

    /// Minimises the violation from the first start, and from random points ever farther from
    /// `centre`, until one of them leads to a feasible point.
    pub(super) fn find_feasible(&mut self, centre: &Sample) -> Option<Sample> {
        let tries = if self.subproblem.manifold.dimension() <= SMALL {
            12
        } else {
            2
        };
        let seed = self.parameters.seed + 100 * self.tuning.restorations as u64;
        let mut candidates = (0..tries).map(|attempt| match attempt {
            0 => restore(&mut self.subproblem, &self.start),
            _ => restore_nearby(
                &mut self.subproblem,
                centre,
                0.5 * attempt as f64,
                seed + attempt,
            ),
        });
        candidates.find(is_feasible)
    }

    /// Starts afresh with a larger ρ from a feasible point, which is `found` if that is one.
    pub(super) fn start_over(&mut self, record: &mut Iteration, found: Option<Sample>) -> bool {
        if self.tuning.restorations >= RESTORATIONS {
            return false;
        }
        let Some(found) = found
            .filter(is_feasible)
            .or_else(|| self.find_feasible(&self.at.clone()))
        else {
            return false;
        };
        self.tuning.restorations += 1;
        record.safeguards.push(Safeguard::Restored {
            from: record.violation,
            to: found.violation(),
        });
        self.restart(record, found, 0.1f64.powi(self.tuning.restorations as i32));
        self.rescale(&mut record.safeguards);
        for multipliers in [
            &mut self.subproblem.penalty.mu,
            &mut self.subproblem.penalty.lambda,
        ] {
            multipliers.fill(0.0);
        }
        if self.parameters.method.rules().keeps_multipliers {
            record.mu.fill(0.0);
            record.lambda.fill(0.0);
        }
        self.impose_rho(
            record,
            self.tuning.first_rho * 10f64.powi(self.tuning.restorations as i32),
        );
        true
    }
}

fn is_feasible(at: &Sample) -> bool {
    at.is_finite() && at.violation() <= VIOLATION_TOLERANCE
}
