//! What an outer iteration did, and why.

pub(super) mod accuracy;
pub(super) mod barrier;
pub(super) mod decisions;
pub(super) mod observer;
pub(super) mod solution;
pub(super) mod status;
pub(super) mod steps;
pub(super) mod stop;

use serde::{Deserialize, Serialize};

use self::accuracy::Accuracy;
use self::barrier::BarrierStep;
use self::decisions::Decisions;
use self::steps::{InnerIterate, Seconds};
use self::stop::Stop;
use super::evaluator::Scales;
use super::parameters::Tolerance;
use super::subproblem::Penalty;

/// The record of one outer iteration. Record 0 describes the start and the first subproblem.
///
/// Everything is in the problem's own units, except that the tuned profile's ρ, ϵ, u and σ belong
/// to the scaled problem (see [`Scales`](crate::solver::Scales)). Where kinks were rewritten, the
/// stationarity, the complementarity, σ and the penalty belong to the rewritten problem.
///
/// Its serialised form may change between versions. To store a run, store its [`State`](crate::solver::State).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Iteration {
    /// Counts from 1.
    pub k: usize,
    /// The point after the subproblem.
    pub point: Vec<f64>,
    /// f at the point.
    pub cost: f64,
    /// The inequalities' values at the point.
    pub g: Vec<f64>,
    /// The equalities' values at the point.
    pub h: Vec<f64>,
    /// max(0, gᵢ, |hⱼ|)
    pub violation: f64,
    /// ‖grad(f + μᵀg + λᵀh)‖, with the estimated multipliers.
    pub stationarity: f64,
    /// The largest min(−gᵢ, μᵢ/s), or 0.
    pub complementarity: f64,
    /// s = max(1, ‖grad f‖), by which the KKT test scales.
    pub gradient_scale: f64,
    /// The distance from the last point.
    pub step: f64,
    /// ρ as used in this subproblem. The interior-point method has none, and gives 0.
    pub rho: f64,
    /// ϵ as used in this subproblem, or likewise 0.
    pub epsilon: f64,
    /// u as used in this subproblem, for EPM.
    pub u: Option<f64>,
    /// β as used in this step, for the interior-point method.
    pub beta: Option<f64>,
    /// For ALM, max(|hⱼ|, |max(gᵢ, −μᵢ/ρ)|), with the subproblem's μ or, under the penalty rule
    /// `manopt`, the updated one. For the classic method, ‖h‖₂.
    pub sigma: Option<f64>,
    /// μ after the update. A method that keeps no multipliers gives its estimates.
    pub mu: Vec<f64>,
    /// λ after the update. A method that keeps no multipliers gives its estimates.
    pub lambda: Vec<f64>,
    /// The unclipped μ that the KKT test used.
    pub mu_estimate: Vec<f64>,
    /// The unclipped λ that the KKT test used.
    pub lambda_estimate: Vec<f64>,
    /// Steps of the inner solver.
    pub inner_iterations: usize,
    /// Evaluations of the problem in this iteration alone, its safeguards and checks included.
    /// Those of all records, from record 0, add up to the run's total.
    pub evaluations: usize,
    /// The inner iterates from first to last, if asked for. A path of over 255 steps may be thinned evenly.
    pub inner_path: Vec<Vec<f64>>,
    /// The steps of the inner solver, if they were asked for and the run has no constraints. Of very many,
    /// every second, fourth and so on is kept.
    #[doc(hidden)]
    pub inner_steps: Vec<InnerIterate>,
    /// The time since the solve began. It is left to whoever steps the solver to fill it in.
    #[doc(hidden)]
    pub seconds: Seconds,
    /// The subproblem that was solved, with the multipliers as they were before the update.
    pub penalty: Penalty,
    /// What was decided after the subproblem. Record 0 has none.
    #[doc(hidden)]
    pub decisions: Option<Decisions>,
    /// The step of the interior-point method, which has no `decisions`.
    #[doc(hidden)]
    pub barrier_step: Option<BarrierStep>,
    /// What the tuned profile did besides, in order.
    pub safeguards: Vec<Safeguard>,
    #[doc(hidden)]
    pub lifted: Option<Lifted>,
    #[doc(hidden)]
    pub tolerance: Tolerance,
    #[doc(hidden)]
    pub accuracy: Accuracy,
}

/// The variables and constraints that were added to the problem in rewriting its kinks, such as the t
/// and the inequalities ±x ≤ t that replace |x|.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lifted {
    /// The new variables.
    pub point: Vec<f64>,
    /// The estimates of the new inequalities' multipliers.
    pub mu: Vec<f64>,
    /// The largest violation of all constraints, both the user's and the new ones.
    pub violation: f64,
}

impl Iteration {
    /// A record that has its parameters, and is yet to be given a point.
    pub(crate) fn new(k: usize, penalty: Penalty, epsilon: f64, tolerance: Tolerance) -> Self {
        Self {
            k,
            point: Vec::new(),
            cost: 0.0,
            g: Vec::new(),
            h: Vec::new(),
            violation: 0.0,
            stationarity: 0.0,
            complementarity: 0.0,
            gradient_scale: 1.0,
            step: 0.0,
            rho: penalty.rho,
            epsilon,
            u: penalty.u(),
            beta: None,
            sigma: None,
            mu: Vec::new(),
            lambda: Vec::new(),
            mu_estimate: Vec::new(),
            lambda_estimate: Vec::new(),
            inner_iterations: 0,
            evaluations: 0,
            inner_path: Vec::new(),
            inner_steps: Vec::new(),
            seconds: Seconds::default(),
            penalty,
            decisions: None,
            barrier_step: None,
            safeguards: Vec::new(),
            lifted: None,
            tolerance,
            accuracy: Accuracy::Untested,
        }
    }

    /// How the subproblem went. Record 0 has none, and nor has an iteration in which the run was stopped.
    pub fn inner(&self) -> Option<&InnerReport> {
        self.decisions.as_ref().map(|decisions| &decisions.inner)
    }

    /// Whether the point passes the KKT test. In the problem's own units, the complementarity and the
    /// stationarity divided by s must be at most the setting `tolerance`, and the violation at most a tenth
    /// of it, as far as rounding allows. Each residual must also be small beside the terms that it is made of.
    pub fn passes_kkt(&self) -> bool {
        match self.accuracy {
            Accuracy::Untested => self.passes_plainly(),
            accuracy => accuracy == Accuracy::Passes,
        }
    }

    /// Whether the complementarity, and the stationarity divided by s, are at most the setting
    /// `tolerance`, and the violation is at most a tenth of it.
    #[doc(hidden)]
    pub fn passes_plainly(&self) -> bool {
        self.cost.is_finite()
            && self.gradient_scale.is_finite()
            && self.whole_violation() <= self.tolerance.violation
            && self.stationarity <= self.tolerance.kkt * self.gradient_scale
            && self.complementarity <= self.tolerance.kkt
    }

    /// Whether an inequality's multiplier is negative by enough to fail the KKT test, which only the term of a
    /// rule can cause. In small units, that may be the test's only reason to fail.
    #[doc(hidden)]
    pub fn has_pulling_inequality(&self) -> bool {
        let limit = match self.passes_plainly() && !self.passes_kkt() {
            true => 0.0,
            false => -self.tolerance.kkt * self.gradient_scale,
        };
        let of_kinks = self.lifted.iter().flat_map(|lifted| &lifted.mu);
        self.penalty.rule.is_some()
            && self
                .mu_estimate
                .iter()
                .chain(of_kinks)
                .any(|&mu| mu < limit)
    }

    /// The largest of the KKT test's three measures, each scaled so that its limit is the setting `tolerance`.
    #[doc(hidden)]
    pub fn kkt_error(&self) -> f64 {
        let violation = self.whole_violation() * (self.tolerance.kkt / self.tolerance.violation);
        let parts = [
            violation,
            self.stationarity / self.gradient_scale,
            self.complementarity,
        ];
        super::evaluator::largest(parts.into_iter())
    }

    /// The largest violation, including that of the constraints added in rewriting kinks.
    #[doc(hidden)]
    pub fn whole_violation(&self) -> f64 {
        self.lifted
            .as_ref()
            .map_or(self.violation, |lifted| lifted.violation)
    }

    /// The violation of the problem with its kinks rewritten, if it exceeds that of the problem as written.
    #[doc(hidden)]
    pub fn kink_error(&self) -> Option<f64> {
        Some(self.whole_violation()).filter(|whole| *whole > self.violation)
    }
}

/// The inner solver's account of one subproblem.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct InnerReport {
    /// Why it stopped.
    pub stop: InnerStop,
    /// The gradient norm that it aimed for, in the problem's own units. In the textbook profile
    /// this is ϵ, except in the quadratic penalty's last subproblem and without constraints.
    pub tolerance: f64,
    /// The gradient norm that it reached.
    pub gradient_norm: f64,
    /// The subproblem's cost at its first point.
    pub value_before: f64,
    /// The subproblem's cost at its last point.
    pub value_after: f64,
}

/// Why the inner solver stopped.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum InnerStop {
    /// The gradient norm fell below the tolerance.
    Tolerance,
    /// It took as many steps as it may.
    IterationLimit,
    /// Its last step was too short to go on.
    #[non_exhaustive]
    SmallStep {
        /// The length of that step.
        step: f64,
        /// The least length.
        minimum: f64,
    },
    /// No step lowers the cost: rounding, or the edge of the cost's domain, is in the way.
    NoDescent,
    /// The cost fell without limit or, in the tuned profile, led far outside the feasible set.
    Diverged,
    /// This part of the criterion given to the solver fired.
    Criterion(Stop),
    /// The inner solver given to the solver returned.
    Custom,
}

/// Something that the tuned profile did.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Safeguard {
    /// The cost and the constraints were scaled by the lengths of their gradients, for the next subproblem.
    #[non_exhaustive]
    Scaled {
        /// The unit of the cost.
        cost: f64,
        /// The smallest unit of a constraint.
        smallest: f64,
        /// The largest.
        largest: f64,
    },
    /// The first ρ was chosen from the problem.
    #[non_exhaustive]
    FirstRho {
        /// Its value.
        rho: f64,
    },
    /// L-BFGS began with the curvature that it had learnt in earlier subproblems.
    #[non_exhaustive]
    KeptCurvature {
        /// How many pairs it had.
        pairs: usize,
    },
    /// The subproblem led far outside the feasible set. Its result was discarded and ρ raised.
    #[non_exhaustive]
    Discarded {
        /// The violation where it was given up.
        violation: f64,
        /// The cost there.
        cost: f64,
    },
    /// The point passed the KKT test but is no minimum. The next subproblem starts beside it.
    #[non_exhaustive]
    LeftSaddle {
        /// The Lagrangian's curvature in the direction taken.
        curvature: f64,
        /// How far away the next subproblem starts.
        step: f64,
    },
    /// The Riemannian gradient was nearly zero at the manifold's edge, although the cost falls inwards.
    /// The next subproblem starts at a lower point inside.
    #[non_exhaustive]
    LeftEdge {
        /// How far away that is.
        step: f64,
    },
    /// The iterates were stuck. The next subproblem starts afresh from a point found by
    /// minimising the violation alone.
    #[non_exhaustive]
    Restored {
        /// The violation where they were stuck.
        from: f64,
        /// The violation at the new point.
        to: f64,
    },
    /// The edge of the cost's domain blocked the subproblem where inequalities are active. Their
    /// multipliers, or ρ for a method without any, were raised to keep the next one inside.
    #[non_exhaustive]
    Shielded {
        /// How many inequalities.
        inequalities: usize,
    },
    /// Rounding spoilt the penalty's estimates of the multipliers, so those that Newton's method
    /// predicted were taken.
    #[non_exhaustive]
    Refitted {
        /// The stationarity with the penalty's estimates.
        from: f64,
        /// The stationarity with the fitted ones.
        to: f64,
    },
    /// The point passed the KKT test, but its cost may still be off, so the run went on.
    #[non_exhaustive]
    Refined {
        /// Σ|μᵢgᵢ| + Σ|λⱼhⱼ|, which estimates the error in the cost.
        gap: f64,
    },
    /// EPM's violation exceeds u, but fell at about the same rate, so ρ was kept from growing.
    #[non_exhaustive]
    Held {
        /// The scaled violation in the iteration before.
        from: f64,
        /// The scaled violation now.
        to: f64,
    },
    /// Newton's method ran out of steps at a feasible point, so ρ was lowered.
    #[non_exhaustive]
    Eased {
        /// The gradient norm that the inner solver reached.
        gradient_norm: f64,
        /// What it aimed for.
        tolerance: f64,
    },
    /// From here on the subproblems are solved by Newton's method, which is cheap for this problem,
    /// or needed since L-BFGS got stuck.
    #[non_exhaustive]
    SecondOrder {
        /// Whether its equations are factorised. Otherwise conjugate gradients solve them.
        factorised: bool,
        /// How many simple bounds a barrier keeps strictly.
        bounds: usize,
    },
    /// Near the edge of `spd`, the subproblem was first solved for the square root of the matrix,
    /// which can move along that edge.
    #[non_exhaustive]
    Slid {
        /// How far that took the point.
        step: f64,
    },
    /// The cost or its gradient is undefined at the start, but not right beside it. The run begins there.
    #[non_exhaustive]
    Nudged {
        /// How far away that is.
        step: f64,
    },
    /// The point was nearly right, and Newton's method on the KKT conditions made it accurate.
    #[non_exhaustive]
    Polished {
        /// How far that moved it.
        step: f64,
    },
    /// The variables were divided by their sizes. If this is not the start, the run begins afresh from here.
    #[non_exhaustive]
    Resized {
        /// The smallest size.
        smallest: f64,
        /// The largest.
        largest: f64,
    },
    /// The run failed or was stopped, and this record shows the best point that it had seen instead of its last.
    #[non_exhaustive]
    Recalled {
        /// The iteration that found it.
        k: usize,
    },
    /// The method `auto` chose a method. If this is not the start, the next iteration begins again from there.
    #[non_exhaustive]
    Chose {
        /// Whether that is the interior-point method. Otherwise it is ALM.
        is_interior: bool,
        #[doc(hidden)]
        reason: Choice,
    },
}

/// Why `auto` chose a method.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Choice {
    Unconstrained,
    /// The problem is large and sparse, and a Newton step is predicted to be cheap.
    Sparse,
    Usual,
    /// The other method gave up.
    Stalled,
    /// The other method was still far from done after many steps.
    Slow,
}

impl Choice {
    /// The reason, as a clause that can follow "since".
    pub fn clause(self) -> &'static str {
        match self {
            Self::Unconstrained => "there are no constraints",
            Self::Sparse => "the problem is large and sparse, so that Newton's steps are cheap",
            Self::Usual => "the problem is small, or Newton's steps may cost too much",
            Self::Stalled => "the other method made no more progress",
            Self::Slow => "the other method was too slow",
        }
    }
}

impl Scales {
    /// The entry in a record which says that the problem was scaled by these units.
    pub(crate) fn note(&self) -> Safeguard {
        let units = || self.g.iter().chain(&self.h).copied();
        let smallest = units().reduce(f64::min).unwrap_or(1.0);
        Safeguard::Scaled {
            cost: self.cost,
            smallest,
            largest: units().fold(smallest, f64::max),
        }
    }
}
