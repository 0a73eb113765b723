//! Finds where the user's rule has given a number with which the run cannot go on.

use crate::format::Notation;
use crate::solver::evaluator::{Sample, entry};
use crate::solver::parameters::rule::RulePart;
use crate::solver::subproblem::Penalty;

fn short(x: f64) -> String {
    Notation::SENTENCE.rounded(x, 3)
}

/// The values that a part has read of constraint `i`, as in "g = 0.5, mu = 1 and rho = 2".
fn inputs(penalty: &Penalty, at: &Sample, i: usize) -> String {
    let (names, multiplier) = match i.checked_sub(at.inequalities) {
        None => (["g", "mu"], entry(&penalty.mu, i, 0.0)),
        Some(j) => (["h", "lambda"], entry(&penalty.lambda, j, 0.0)),
    };
    let [constraint, multiplier, rho] = [at.constraints[i], multiplier, penalty.rho].map(short);
    format!(
        "{} = {constraint}, {} = {multiplier} and rho = {rho}",
        names[0], names[1]
    )
}

/// Says why the subproblem of a run with a rule has no finite value or gradient at `at`, if it has none.
pub(crate) fn of_terms(penalty: &Penalty, at: &Sample) -> Option<String> {
    penalty.rule.as_ref().filter(|_| !at.is_finite())?;
    let faulty = (0..at.constraints.len()).find_map(|i| {
        let (equality, index) = i.checked_sub(at.inequalities).map_or((false, i), |j| (true, j));
        let [value, slope, _] = penalty.own_term(equality, index, at.constraints[i], 1)?;
        (!(value + slope).is_finite()).then(|| {
            format!(
                "`{}` is {}, with slope {}, at {}. Both must be finite wherever a subproblem begins.",
                RulePart::term(equality).name(),
                short(value),
                short(slope),
                inputs(penalty, at, i)
            )
        })
    });
    Some(faulty.unwrap_or_else(|| {
        format!(
            "the subproblem overflows at rho = {}. Let rho and the multipliers grow more slowly.",
            short(penalty.rho)
        )
    }))
}

/// Says which update has made the `next` penalty useless, if one has. The `used` one was minimised at `at`.
pub(super) fn of_updates(used: &Penalty, next: &Penalty, at: &Sample) -> Option<String> {
    used.rule.as_ref()?;
    let mut multipliers = next.mu.iter().chain(&next.lambda).enumerate();
    if let Some((i, &value)) = multipliers.find(|(_, value)| !value.is_finite()) {
        return Some(format!(
            "`{}` is {} at {}. A multiplier must be finite.",
            RulePart::update(i >= at.inequalities).name(),
            short(value),
            inputs(used, at, i)
        ));
    }
    (!(next.rho > 0.0 && next.rho.is_finite())).then(|| {
        format!(
            "`rho` takes the penalty from {} to {}, and it must stay positive and finite.",
            short(used.rho),
            short(next.rho)
        )
    })
}
