//! Helps a subproblem that stays unsolved: it gets more steps before any update, or a smaller ρ.

use crate::solver::algorithm::SolverState;
use crate::solver::inner::InnerResult;
use crate::solver::outer::{Response, Ruling, Safeguarding, Solve};
use crate::solver::parameters::{KKT_TOLERANCE, VIOLATION_TOLERANCE};
use crate::solver::record::{InnerReport, InnerStop, Iteration, Safeguard};
use crate::solver::subproblem::sample::largest;

/// A subproblem that is cut short after fewer steps is unsolved for that reason, not for its ρ.
const FEW_STEPS: usize = 100;
/// A subproblem's cost has settled once it falls by less than this share.
const SETTLED: f64 = 1e-4;
/// An update changes the gradient by about as much as it changes the multipliers. While more than
/// this share of that is left unsolved, neither their estimates nor σ mean much.
const LEFT_OVER: f64 = 0.3;
/// So many unsolved subproblems in a row are no accident.
const REPEATED: usize = 2;

#[derive(Default)]
pub(super) struct Easing {
    /// Subproblems in a row that ended unsolved.
    unsolved: usize,
}

impl Safeguarding for Easing {
    fn after_subproblem(
        &mut self,
        state: &mut SolverState,
        solve: &Solve,
        notes: &mut Vec<Safeguard>,
    ) -> Option<Ruling> {
        let report = &solve.inner.report;
        let is_cut_short = state.parameters.constrained && report.stop == InnerStop::IterationLimit;
        (is_cut_short && needs_more_steps(state, &solve.inner)).then(|| {
            notes.push(note(report));
            Ruling::Postpone
        })
    }

    /// A subproblem that stays unsolved at a feasible point is too stiff, and more ρ is no cure.
    fn while_unconverged(
        &mut self,
        state: &mut SolverState,
        solve: &Solve,
        record: &mut Iteration,
    ) -> Option<Response> {
        if solve.is_discarded() {
            return None;
        }
        let InnerResult {
            report, iterations, ..
        } = &solve.inner;
        let aim = report.tolerance.max(KKT_TOLERANCE * record.gradient_scale);
        let unsolved = solve.inner.is_stuck() && report.gradient_norm > aim;
        self.unsolved = if unsolved { self.unsolved + 1 } else { 0 };
        if state.parameters.keeps_multipliers
            && self.unsolved >= REPEATED
            && (*iterations >= FEW_STEPS || report.stop == InnerStop::NoDescent)
            && record.violation <= VIOLATION_TOLERANCE
            && record.rho > state.first_rho()
        {
            record.safeguards.push(note(report));
            state.impose_rho(record, record.rho * state.parameters.theta_rho);
        }
        None
    }
}

fn needs_more_steps(state: &SolverState, inner: &InnerResult) -> bool {
    let (report, penalty, at) = (&inner.report, &state.subproblem.penalty, &state.at);
    if !state.parameters.keeps_multipliers {
        // Such a penalty only gets stiffer with each update, so let its cost settle first.
        return report.value_before - report.value_after > SETTLED * report.value_after.abs();
    }
    let multipliers = penalty.mu.iter().chain(&penalty.lambda);
    let changes = multipliers.zip(&at.weights).enumerate();
    let pull = largest(changes.map(|(i, (used, estimate))| {
        (estimate - used).abs() * penalty.scales.of(i, at.inequalities)
    }));
    report.gradient_norm > LEFT_OVER * pull && inner.iterations < FEW_STEPS
}

fn note(report: &InnerReport) -> Safeguard {
    Safeguard::Eased {
        gradient_norm: report.gradient_norm,
        tolerance: report.tolerance,
    }
}
