//! What the inner solver minimised, and why it stopped.

use super::comparison::{apart, compared};
use super::{Part, Step, capitalised};
use crate::explain::number::short;
use crate::explain::terms::own_terms;
use riemann_core::format::count;
use riemann_core::solver::{InnerReport, InnerStop, Smoothing, Term, Value};

pub(super) fn part(step: &Step) -> Part {
    let row = step.row;
    let mut formulas = definition(step);
    let mut sentence = match &row.decisions {
        Some(decisions) => outcome(step, &decisions.inner, &mut formulas),
        None => {
            formulas.push(format!("ϵ = {}", short(row.epsilon)));
            introduction(step)
        }
    };
    if step.has_g
        && matches!(
            row.penalty.term,
            Term::Smoothed {
                smoothing: Smoothing::Huber,
                ..
            }
        )
    {
        sentence += " The three pieces of S(g) join at g = 0 and g = u.";
    }
    Part::new("Subproblem", formulas, &sentence)
}

/// L, and the numbers in it other than the multipliers.
fn definition(step: &Step) -> Vec<String> {
    let row = step.row;
    let f = if step.maximize { "-f" } else { "f" };
    let Some(method) = step.method() else {
        return vec![format!("L = {f}")];
    };
    if let Some(terms) = own_terms(step.rule, step.has_h, step.has_g) {
        let sums: String = terms
            .iter()
            .map(|(symbol, _)| format!(" + ∑ {symbol}"))
            .collect();
        let terms = terms
            .iter()
            .map(|(symbol, term)| format!("{symbol} = {term}"));
        let numbers = [
            format!("ρ = {}", short(row.rho)),
            format!("k = {}", row.k.max(1)),
        ];
        return [format!("L = {f}{sums}")]
            .into_iter()
            .chain(terms)
            .chain(numbers)
            .collect();
    }
    let (weight, h, g) = match row.penalty.term {
        Term::Smoothed { .. } => ("ρ", "S(h)", "S(g)"),
        Term::Augmented if method.definition().keeps_multipliers => {
            ("(ρ/2)", "(h + λ/ρ)^2", "max(0, g + μ/ρ)^2")
        }
        _ => ("(ρ/2)", "h^2", "max(0, g)^2"),
    };
    let mut formulas = vec![match (step.has_h, step.has_g) {
        _ if step.classic() => format!("L = {f} − ∑ λ h + (ρ/2) ∑ h^2"),
        (true, true) => format!("L = {f} + {weight}(∑ {h} + ∑ {g})"),
        (true, false) => format!("L = {f} + {weight} ∑ {h}"),
        (false, _) => format!("L = {f} + {weight} ∑ {g}"),
    }];
    if let Term::Smoothed { smoothing, .. } = row.penalty.term {
        let (h, g): (_, &[_]) = match smoothing {
            Smoothing::LogSumExp => (
                "S(h) = u log(e^{h/u} + e^{-h/u})",
                &["S(g) = u log(1 + e^{g/u})"],
            ),
            Smoothing::Huber => ("S(h) = √(h^2 + u^2)", &["S(g) = 0, g^2/(2u), g − u/2"]),
            _ => unreachable!("every smoothing is listed"),
        };
        formulas.extend(step.has_h.then(|| h.into()));
        formulas.extend(g.iter().filter(|_| step.has_g).map(|&g| g.into()));
    }
    formulas.push(format!("ρ = {}", short(row.rho)));
    formulas.extend(row.u.map(|u| format!("u = {}", short(u))));
    formulas
}

fn introduction(step: &Step) -> String {
    let solver = capitalised(solver(step));
    let mut sentence =
        format!("{solver} will minimise L on the manifold, until its gradient is shorter than ϵ.");
    if step.tuned() && step.method().is_some() {
        sentence += " Here f and the constraints are scaled.";
    }
    sentence
}

fn solver(step: &Step) -> &'static str {
    match step.settings.get("inner") {
        _ if step.is_second_order => "Newton's method",
        Some(Value::Word(name)) if name == "gradient-descent" => "gradient descent",
        Some(Value::Word(name)) if name == "newton" => "Newton's method",
        _ => "L-BFGS",
    }
}

/// "7 steps of L-BFGS"
pub(super) fn steps(step: &Step) -> String {
    format!(
        "{} of {}",
        count(step.row.inner_iterations, "step"),
        solver(step)
    )
}

fn outcome(step: &Step, inner: &InnerReport, formulas: &mut Vec<String>) -> String {
    let (norm, tolerance) = (inner.gradient_norm, inner.tolerance);
    if norm.is_finite() {
        // Scaling, and a last subproblem's polish, make the tolerance differ from ϵ.
        let bound = if tolerance == step.row.epsilon {
            "ϵ = "
        } else {
            ""
        };
        let comparison = compared(norm, norm <= tolerance, ['≤', '>'], bound, tolerance);
        formulas.push(format!("‖grad L‖ = {comparison}"));
    }
    let reason = match &inner.stop {
        InnerStop::Tolerance => "the gradient was small enough".into(),
        InnerStop::IterationLimit => "it may take no more".into(),
        InnerStop::SmallStep { step, minimum, .. } => {
            let [step, minimum] = apart(*step, *minimum);
            format!("its last step, {step}, was shorter than {minimum}")
        }
        InnerStop::NoDescent => {
            "no further step lowered L, owing to rounding or the edge of its domain".into()
        }
        InnerStop::Diverged => format!(
            "L fell to {} and the point was running away",
            short(inner.value_after)
        ),
        InnerStop::Criterion(criterion) => format!("the criterion “{criterion}” fired"),
        InnerStop::Custom => String::from("it was done"),
        other => format!("{other:?}"),
    };
    let (solver, steps) = (
        capitalised(solver(step)),
        count(step.row.inner_iterations, "step"),
    );
    format!("{solver} stopped after {steps} because {reason}.")
}
