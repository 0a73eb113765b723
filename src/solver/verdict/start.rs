//! The evidence for `non-finite`.

use crate::solver::parameters::value::Value;
use crate::solver::subproblem::Subproblem;
use crate::solver::subproblem::sample::Sample;

/// Says what is not finite at the start, if anything is.
pub(crate) fn fault_at_start(subproblem: &mut Subproblem, at: &mut Sample) -> Option<String> {
    let undefined = |what: &str| {
        format!(
            "{what} at the start. Try a start of your own, at which every formula and its derivative is defined."
        )
    };
    if !at.f.is_finite() {
        return Some(undefined(&format!("The cost is {}", Value::Number(at.f))));
    }
    if let Some(i) = at.constraints.iter().position(|value| !value.is_finite()) {
        let (kind, index) = match i.checked_sub(at.inequalities) {
            None => ("Inequality", i),
            Some(j) => ("Equality", j),
        };
        return Some(undefined(&format!(
            "{kind} {} is {}",
            index + 1,
            Value::Number(at.constraints[i])
        )));
    }
    let count = at.constraints.len();
    let what = if !subproblem
        .weighted_norm(at, 0.0, &vec![1.0; count])
        .is_finite()
    {
        "A constraint's gradient"
    } else if at.is_finite() {
        return None;
    } else if !subproblem.cost_gradient_norm(at).is_finite() {
        "The cost's gradient"
    } else {
        return Some("The penalised cost or its gradient overflows at the start. Try a smaller rho, or a start nearer the feasible set.".into());
    };
    Some(undefined(&format!("{what} is not finite")))
}
