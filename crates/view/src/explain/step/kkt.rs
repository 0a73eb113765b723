//! How a point stands against the KKT test.

use super::comparison::compared;
use super::{Part, Step};
use riemann_core::internal::{Accuracy, Names};
use riemann_core::solver::{Iteration, Status};

pub(super) fn part(step: &Step) -> Option<Part> {
    let row = step.row;
    if row.k == 0
        && step
            .verdict
            .is_none_or(|verdict| verdict.status != Status::Converged)
    {
        return None;
    }
    // Beside the slacks, a second s would mislead.
    let scaled = match step.is_interior {
        true => String::new(),
        false => format!("{} s = ", super::short(row.tolerance.kkt)),
    };
    let conditions = [
        (
            step.method().is_some(),
            "violation",
            row.violation,
            "",
            row.tolerance.violation,
            "a constraint is broken",
        ),
        (
            row.kink_error().is_some(),
            "K",
            row.whole_violation(),
            "",
            row.tolerance.violation,
            "a constraint that stands for a kink is broken",
        ),
        (
            true,
            "stationarity",
            row.stationarity,
            &scaled,
            row.tolerance.kkt * row.gradient_scale,
            "the forces do not cancel",
        ),
        (
            step.has_g,
            "complementarity",
            row.complementarity,
            "",
            row.tolerance.kkt,
            "a constraint with room to spare still pushes",
        ),
    ];
    let (mut formulas, mut faults) = (Vec::new(), Vec::new());
    for (applies, name, value, bound, limit, fault) in conditions {
        if !applies {
            continue;
        }
        if !bound.is_empty() {
            formulas.push(format!(
                "s = max(1, ‖grad f‖) = {}",
                super::short(row.gradient_scale)
            ));
        }
        let holds = value <= limit;
        formulas.push(if value.is_finite() && limit.is_finite() {
            format!(
                "{name} = {}",
                compared(value, holds, ['≤', '>'], bound, limit)
            )
        } else {
            format!("{name} = {}", super::short(value))
        });
        if !holds {
            faults.push(fault);
        }
    }
    let sentence = match step.verdict {
        _ if row.has_pulling_inequality() => "Not passed: an inequality pulls, since its term has a negative slope.".into(),
_ if let Accuracy::Doubtful(doubt) = row.accuracy => format!("Not passed: the residuals are small only in these units, since {}.", doubt.finding(&Names::default())),
_ if row.passes_kkt() && !faults.is_empty() => "Passed: what exceeds the tolerance is rounding error, since the problem's terms are so large.".into(),
        _ if !row.passes_kkt() && faults.is_empty() => "Not passed: the cost or its gradient is not finite.".into(),
        _ if !row.passes_kkt() && step.method().is_none() => "Not passed: the gradient is still too long.".into(),
        _ if !row.passes_kkt() => format!("Not passed: {}.", faults.join("; ")),
        Some(verdict) if verdict.status.is_stopped() => {
            "Passed, but the run was stopped before it had finished.".into()
        }
        Some(verdict) if verdict.status != Status::Converged => {
            "Passed, but only because the gradient fades at the edge of the manifold.".into()
        }
        Some(verdict) if verdict.saddle => {
            "Passed, but the test sees only slopes: in some allowed direction the cost curves the wrong way.".into()
        }
        Some(_) if step.method().is_none() => "Passed: the gradient vanishes.".into(),
        Some(_) => "Passed: the point is feasible, and the forces on it cancel.".into(),
        None if step.settings.get("stop") == Some("schedule".into()) => {
            "Passed, but with stop set to schedule the run goes on until the point stops moving.".into()
        }
        None => String::from("Passed, but the run goes on."),
    };
    let rewritten = match row.lifted {
        Some(_) => " Apart from the violation, the test is of the problem without its kinks.",
        None => "",
    };
    Some(Part::new("KKT test", formulas, &(sentence + rewritten)))
}

/// The end of a headline, which says why a run goes on from a point that is feasible.
pub(super) fn why_it_goes_on(row: &Iteration) -> &'static str {
    if row.whole_violation() > row.tolerance.violation || row.passes_kkt() {
        "."
    } else if row.has_pulling_inequality() {
        "; it goes on, since an inequality pulls."
    } else if row.passes_plainly() {
        "; it goes on, since the residuals are small only in these units."
    } else if row.complementarity > row.tolerance.kkt {
        "; it goes on, since a constraint with room to spare still pushes."
    } else {
        "; it goes on, since the forces do not cancel yet."
    }
}
