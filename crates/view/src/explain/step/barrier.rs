//! A step of the interior-point method: the choice of β, Newton's equations, and how far it went.

use super::comparison::{apart, compared};
use super::{Part, Step};
use crate::explain::number::short;
use riemann_core::internal::{BarrierStep, BetaRule, Merit};
use riemann_model::internal::HistoryRow;

pub(super) fn parts(step: &Step) -> Vec<Option<Part>> {
    match &step.row.barrier_step {
        _ if step.row.k == 0 => vec![problem(step), Some(newton(step, None))],
        None => vec![Some(newton(step, None))],
        Some(taken) => vec![
            beta(step, taken),
            Some(newton(step, Some(taken))),
            boundary(step, taken),
            Some(search(step, taken)),
        ],
    }
}

/// What the step aimed at, and how much of it was taken.
pub(super) fn headline(step: &Step) -> String {
    let Some(taken) = &step.row.barrier_step else {
        return "Newton's equations have no solution here, so the point stays.".into();
    };
    let beta = short(step.row.beta.unwrap_or(0.0));
    let aim = match taken.rule {
        BetaRule::Centring { factor, .. } => {
            format!("β is {beta}, or {} times the gap", short(factor))
        }
        BetaRule::Predicted { .. } => {
            format!("A trial step without the barrier suggests β = {beta}")
        }
        BetaRule::Held { .. } => format!("β stays at {beta} until its barrier problem is solved"),
        BetaRule::Lowered { before, .. } => {
            format!(
                "The barrier problem is solved, so β falls from {} to {beta}",
                short(before)
            )
        }
        BetaRule::Absent => "No inequality needs a barrier".into(),
    };
    let (share, test) = (short(taken.taken), judge(taken));
    let outcome = if taken.taken == 0.0 {
        format!("the {test} accepts no part of the Newton step")
    } else if taken.taken == 1.0 {
        "the whole Newton step is taken".into()
    } else if taken.taken < taken.allowed && !taken.is_corrected {
        format!("the {test} accepts only {share} of the Newton step")
    } else {
        format!("the boundary allows only {share} of the Newton step")
    };
    format!("{aim}; {outcome}.")
}

fn judge(taken: &BarrierStep) -> &'static str {
    match taken.merit {
        Merit::Residual(_) => "line search",
        Merit::Filter { .. } => "filter",
    }
}

fn cost(step: &Step) -> &'static str {
    if step.maximize { "-f" } else { "f" }
}

fn barrier_function(step: &Step) -> String {
    format!("B = {} − β ∑ log s_i", cost(step))
}

fn problem(step: &Step) -> Option<Part> {
    let start = if step.tuned() {
        "μ_i = β/s_i"
    } else {
        "μ_i = s_i = √β"
    };
    let formulas = vec![
        barrier_function(step),
        format!("β = {}", short(step.row.barrier()?)),
        start.into(),
    ];
    let sentence = "Each inequality gets a positive slack, which stands for the room −g. The barrier acts \
                    on the slacks, so the start need not be feasible.";
    Some(Part::new("Barrier", formulas, sentence))
}

fn beta(step: &Step, taken: &BarrierStep) -> Option<Part> {
    let beta = short(step.row.barrier()?);
    let (choice, sentence) = match taken.rule {
        BetaRule::Centring { factor, gap } => (
            vec![
                "β ← min(θ_β, √F)·gap".into(),
                format!("β ← {}·{} = {beta}", short(factor), short(gap)),
            ],
            "The gap is the mean of the products μᵢsᵢ, which are 0 at a solution. Each step aims at a share \
             of it, and at a smaller share once the residual F is small.",
        ),
        BetaRule::Predicted { gap, reached } => (
            vec![
                format!("β ≥ ({}/{})^3·{}", short(reached), short(gap), short(gap)),
                format!("β ← {beta}"),
            ],
            "The gap is the mean of the products μᵢsᵢ. The further a step for β = 0 would lower it, the \
             further β falls. It falls less while the constraints are violated or the Hessian needs a shift.",
        ),
        BetaRule::Held { error, threshold } => (
            vec![
                format!(
                    "E = {}",
                    compared(error, error <= threshold, ['≤', '>'], "", threshold)
                ),
                format!("β = {beta}"),
            ],
            if error > threshold {
                "The point is still too far from the central path, so β stays. The bound on E is 10·β, with β in units of the scaled cost."
            } else {
                "β is as small as the tolerance calls for, so it stays."
            },
        ),
        BetaRule::Lowered { before, error } => (
            vec![
                format!("E = {}", short(error)),
                format!("β_old = {}", short(before)),
                format!("β ← {beta}"),
            ],
            "More steps at the last β would gain little, so it falls by the factor θ_β or more.",
        ),
        BetaRule::Absent => return None,
    };
    let formulas = [vec![barrier_function(step)], choice].concat();
    Some(Part::new("Barrier", formulas, sentence))
}

fn newton(step: &Step, taken: Option<&BarrierStep>) -> Part {
    let has_g = step.row.barrier().is_some();
    let term = |has: bool, term| if has { term } else { "" };
    let (g, h) = (term(has_g, " + μᵀg"), term(step.has_h, " + λᵀh"));
    let mut formulas = vec![format!("grad({}{g}{h}) = 0", cost(step))];
    for (applies, equation) in [
        (has_g, "g_i + s_i = 0"),
        (step.has_h, "h = 0"),
        (has_g, "μ_i s_i = β"),
    ] {
        formulas.extend(applies.then(|| equation.into()));
    }
    formulas.extend(taken.map(|taken| format!("‖v‖ = {}", short(taken.length))));
    let mut sentence = String::from(match taken {
        None if step.row.k == 0 => "Each iteration takes one Newton step on these equations.",
        None => "Made linear at this point, these equations have no solution.",
        Some(_) => {
            "Made linear at the last point, these equations give a step v in the tangent space, and new multipliers."
        }
    });
    match taken {
        Some(taken) if taken.shift > 0.0 => {
            formulas.push(format!("δ = {}", short(taken.shift)));
            sentence += match taken.merit {
                Merit::Residual(_) => " They were singular, so δ was added to the Hessian.",
                Merit::Filter { .. } => {
                    " δ was added to the Hessian, so that v leads to a minimum of the model, and not too far."
                }
            };
        }
        _ if !step.tuned() => sentence += " They hold at a maximum or a saddle too.",
        _ => {}
    }
    Part::new("Newton step", formulas, &sentence)
}

fn boundary(step: &Step, taken: &BarrierStep) -> Option<Part> {
    step.row.barrier()?;
    let allowed = short(taken.allowed);
    let formulas = vec![format!("t_max = {allowed}")];
    if step.settings.number("to_boundary").is_none() {
        let sentence = if taken.allowed < 1.0 {
            format!(
                "The whole step would take some slack or multiplier μ to 0, or past it. It is halved until all stay positive, which leaves {allowed} of it."
            )
        } else {
            "The whole step leaves every slack and multiplier μ positive, so all of it is allowed."
                .into()
        };
        return Some(Part::new("Staying positive", formulas, &sentence));
    }
    let kept = match taken.merit {
        Merit::Residual(_) => "slack or multiplier μ",
        Merit::Filter { .. } => "slack",
    };
    let mut sentence = if taken.allowed < 1.0 {
        format!(
            "The whole step would take some {kept} too near 0, or past it, so {allowed} of it is allowed."
        )
    } else {
        format!("The whole step leaves every {kept} well above 0, so all of it is allowed.")
    };
    if taken.taken > 0.0 && taken.dual_taken != taken.taken {
        sentence += &format!(
            " The multipliers μ take {} of their own step.",
            short(taken.dual_taken)
        );
    }
    Some(Part::new("Fraction to boundary", formulas, &sentence))
}

fn search(step: &Step, taken: &BarrierStep) -> Part {
    let change = |name: &str, [before, after]: [f64; 2]| {
        let [before, after] = apart(before, after);
        format!("{name}: {before} → {after}")
    };
    let has_g = step.row.barrier().is_some();
    let mut formulas = vec![format!("t = {}", short(taken.taken)), "p ← R(t v)".into()];
    let (title, rule) = match taken.merit {
        Merit::Residual(residual) => {
            formulas.push(change("F", residual));
            let rule = if has_g {
                "A step must lower the residual F, and leave none of the products μᵢsᵢ far below their mean."
            } else {
                "A step must lower the residual F."
            };
            ("Line search", rule)
        }
        Merit::Filter { violation, barrier } => {
            formulas.push(change("V", violation));
            formulas.push(change(if has_g { "B" } else { cost(step) }, barrier));
            (
                "Filter",
                "A step must lower one of these two, and no pair kept from earlier steps may be better in both.",
            )
        }
    };
    formulas.extend(has_g.then(|| format!("gap = {}", short(taken.gap))));
    let outcome = if taken.taken == 0.0 {
        "No share of this one does, so the point stays."
    } else if taken.is_corrected {
        "This one passed once it was bent to follow the curvature of the constraints."
    } else if taken.taken < taken.allowed {
        "This one had to be shortened."
    } else {
        "This one passed at the first try."
    };
    Part::new(title, formulas, &format!("{rule} {outcome}"))
}
