//! One iteration explained: each update as a formula with its numbers, each decision in a sentence.

mod barrier;
mod comparison;
mod kkt;
mod multipliers;
mod parameters;
mod rule;
mod safeguards;
mod subproblem;
#[cfg(test)]
mod tests;

use super::number::{printed, short};
use super::typeset::Typesetter;
use riemann_core::internal::RhoTest;
use riemann_core::solver::{Iteration, Method, Profile, Safeguard, Settings, Status, Verdict};
use riemann_model::internal::{HistoryRow, Outline, OwnRule, Run};

#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    /// The iteration's main decision in one plain sentence with its numbers.
    pub(crate) headline: String,
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub title: &'static str,
    /// Whole `<math>` elements, short enough for a phone. The user's text in those of a rule is escaped.
    pub formulas: Vec<String>,
    /// Plain text.
    pub sentence: String,
}

impl Part {
    /// A part as it is drafted, in the notation of [`typeset`](super::typeset).
    pub(super) fn new(title: &'static str, formulas: Vec<String>, sentence: &str) -> Self {
        let sentence = sentence.into();
        Self {
            title,
            formulas,
            sentence,
        }
    }

    pub(super) fn typeset(self, typesetter: &mut Typesetter) -> Self {
        Self {
            formulas: self
                .formulas
                .iter()
                .map(|formula| typesetter.formula(formula))
                .collect(),
            sentence: printed(&self.sentence),
            ..self
        }
    }
}

/// A record with what it takes to read it.
struct Step<'a> {
    row: &'a Iteration,
    settings: &'a Settings,
    rule: Option<&'a OwnRule>,
    /// The σ of the record before, or ∞ if that has none.
    sigma_before: f64,
    /// The run's verdict, if this is its last record.
    verdict: Option<&'a Verdict>,
    maximize: bool,
    has_g: bool,
    has_h: bool,
    /// Whether it is a Newton step of the interior-point method, and so has no subproblem.
    is_interior: bool,
    /// The method that made the record.
    used: Method,
    /// Whether a safeguard had put Newton's method in charge of the subproblems.
    is_second_order: bool,
}

impl<'a> Step<'a> {
    fn new(run: &'a Run, k: usize, outline: &Outline) -> Self {
        let last = run.history.len() - 1;
        Self {
            row: &run.history[k.min(last)],
            settings: &run.plan.settings,
            rule: run.plan.rule.as_ref(),
            sigma_before: (run.history[k.min(last).saturating_sub(1)].sigma)
                .unwrap_or(f64::INFINITY),
            verdict: run.verdict.as_ref().filter(|_| k >= last),
            maximize: outline.maximize,
            has_g: outline.rewritten.is_some()
                || outline.constraints.iter().any(|entry| !entry.g.is_empty()),
            has_h: !run.history[0].h.is_empty(),
            is_interior: run.is_interior_at(&run.history[k.min(last)]),
            used: run.method_of(&run.history[k.min(last)]),
            is_second_order: run.history[..k.min(last).max(1)]
                .iter()
                .flat_map(|row| &row.safeguards)
                .any(|note| matches!(note, Safeguard::SecondOrder { .. })),
        }
    }

    /// `None` without constraints, where the inner solver runs alone.
    fn method(&self) -> Option<Method> {
        (self.has_g || self.has_h).then_some(self.used)
    }

    /// Whether the run was stopped in this iteration, which therefore decided nothing.
    fn is_cut_short(&self) -> bool {
        let has_decided = self.row.decisions.is_some() || self.row.barrier_step.is_some();
        !has_decided && self.verdict.is_some_and(|end| end.status.is_stopped())
    }

    fn classic(&self) -> bool {
        self.method() == Some(Method::ClassicAlm)
    }

    fn tuned(&self) -> bool {
        self.settings.profile() == Profile::Tuned
    }
}

/// Explains record `k`, or the last one if the run is shorter. Record 0 is the start.
pub fn explain(run: &Run, k: usize, outline: &Outline) -> Explanation {
    let Explanation { headline, parts } = draft(run, k, outline);
    let mut typesetter = Typesetter::new(run.plan.settings.method() == Method::ClassicAlm);
    let mut parts: Vec<Part> = parts
        .into_iter()
        .map(|part| part.typeset(&mut typesetter))
        .collect();
    parts.push(Part::new("Symbols", Vec::new(), &typesetter.key()));
    Explanation {
        headline: printed(&headline),
        parts,
    }
}

/// The first sentence alone, which costs far less.
pub fn headline_of(run: &Run, k: usize, outline: &Outline) -> String {
    printed(&headline(&Step::new(run, k, outline)))
}

/// The explanation before it is typeset.
fn draft(run: &Run, k: usize, outline: &Outline) -> Explanation {
    let step = Step::new(run, k, outline);
    let mut parts = if step.is_cut_short() {
        Vec::new()
    } else if step.is_interior {
        barrier::parts(&step)
    } else {
        vec![
            Some(subproblem::part(&step)),
            multipliers::part(&step),
            parameters::penalty(&step),
            parameters::schedule(&step),
        ]
    };
    parts.extend([safeguards::part(&step), kkt::part(&step)]);
    Explanation {
        headline: headline(&step),
        parts: parts.into_iter().flatten().collect(),
    }
}

fn headline(step: &Step) -> String {
    let row = step.row;
    let (cost, violation) = (short(row.cost), short(row.violation));
    if let Some(verdict) = step.verdict {
        return ending(step, verdict);
    }
    if step.is_interior && row.k > 0 {
        return safeguards::headline(step).unwrap_or_else(|| barrier::headline(step));
    }
    let Some(decisions) = &row.decisions else {
        return match step.method() {
            Some(_) if row.violation > 0.0 => {
                format!("The start has cost {cost}, and breaks a constraint by {violation}.")
            }
            Some(_) => format!("The start has cost {cost}, and is feasible."),
            None => format!("The start has cost {cost}, and there are no constraints."),
        };
    };
    if let Some(sentence) = safeguards::headline(step) {
        return sentence;
    }
    if decisions.rho.test == RhoTest::Skipped {
        let steps = subproblem::steps(step);
        return format!("The cost is {cost} after {steps}.");
    }
    let sentence = parameters::decision(step, &decisions.rho);
    match multipliers::clipped(decisions) {
        Some(clipped) => format!("{clipped}; {sentence}."),
        None => capitalised(&sentence) + kkt::why_it_goes_on(row),
    }
}

fn ending(step: &Step, verdict: &Verdict) -> String {
    let row = step.row;
    let (cost, violation) = (short(row.cost), short(row.violation));
    let state = match step.method() {
        Some(_) if step.is_interior => match row.barrier() {
            Some(beta) => format!("violation {violation} and β = {}", short(beta)),
            None => format!("violation {violation}"),
        },
        Some(_) => format!("violation {violation} and ρ = {}", short(row.rho)),
        None => format!("gradient norm {}", short(row.stationarity)),
    };
    match verdict.status {
        Status::Converged if verdict.saddle => {
            format!("The point passes the KKT test with cost {cost}, but it is no minimum.")
        }
        Status::Converged if step.method().is_none() => {
            format!("No way leads down any more: the run ends with {state}.")
        }
        Status::Converged => format!("The point passes the KKT test, with {state}."),
        Status::IterationLimit => format!("The run ends at its iteration limit, with {state}."),
        Status::TimeLimit => format!("The run ends at its time limit, with {state}."),
        Status::Interrupted => format!("The run was interrupted, with {state}."),
        Status::Stalled if row.passes_kkt() => {
            "The point lies at the manifold's edge, where the KKT test passes although the cost falls inwards.".into()
        }
        Status::Stalled => format!("The run can make no more progress, and ends with {state}."),
        Status::Infeasible if step.is_interior => {
            format!("The violation is stuck at {violation}, and no step lowers it, so the run ends.")
        }
        Status::Infeasible => {
            format!(
                "The violation is stuck at {violation} even with ρ = {}, so the run ends.",
                short(row.rho)
            )
        }
        Status::Unbounded => {
            format!("The cost has reached {cost} with no limit in sight, so the run ends.")
        }
        Status::NonFinite => {
            "The problem is undefined or infinite at the start, so the run cannot begin.".into()
        }
        Status::Failed if step.rule.is_some() => "The rule gives a number that cannot be used, so the run ends.".into(),
        _ => verdict.reason.clone(),
    }
}

/// A Greek symbol at the head of a sentence keeps its case.
fn capitalised(sentence: &str) -> String {
    let mut sentence = sentence.to_owned();
    if let Some(first) = sentence.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    sentence
}
