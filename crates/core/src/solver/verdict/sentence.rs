//! Writes the [`Verdict`] of a run: its status, the numbers that show why it ended, and what to try.

use super::Ending;
use super::doubt::Names;
use crate::format::{Notation, count};
use crate::problem::Failure;
use crate::solver::parameters::Parameters;
use crate::solver::parameters::choices::{InnerMethod, PenaltyRule, Profile};
use crate::solver::record::accuracy::Accuracy;
use crate::solver::record::status::{Multipliers, Status, Verdict};
use crate::solver::record::{InnerStop, Iteration, Safeguard};

fn short(x: f64) -> String {
    Notation::SENTENCE.rounded(x, 3)
}

/// What the sentences call the violation of the constraints added in rewriting kinks. "The violation"
/// is always that of the problem as it was written.
const KINK_ERROR: &str = "error in the rewritten kinks";

/// A phrase such as "a violation of 0.5", for a point that is not feasible.
fn infeasibility(last: &Iteration) -> String {
    match last.kink_error() {
        Some(error) if last.violation <= last.tolerance.violation => {
            format!("an {KINK_ERROR} of {}", short(error))
        }
        _ => format!("a violation of {}", short(last.violation)),
    }
}

/// The record `last` must describe the problem as the user wrote it, with its kinks.
pub(crate) fn verdict(
    ending: &Ending,
    multipliers: Option<Multipliers>,
    at_edge: bool,
    last: &Iteration,
    (parameters, names): (&Parameters, &Names),
) -> Verdict {
    let (status, mut reason) = (ending.status(), cause(ending, last, parameters, names));
    reason += match ending {
        Ending::Edge => "",
        Ending::Converged { .. } if at_edge => " The solution lies at the edge of the manifold.",
        _ if at_edge => " The point lies at the edge of the manifold, as the solution may.",
        _ => "",
    };
    if let Some(Safeguard::Recalled { k }) = last.safeguards.last() {
        reason += &format!(" The point is the best of the run, that of iteration {k}.");
    }
    let saddle = matches!(ending, Ending::Converged { saddle, .. } if saddle.is_some());
    let has_given_up = matches!(status, Status::IterationLimit | Status::Stalled);
    if parameters.rule.is_some() {
        if has_given_up && parameters.constrained {
            reason += " Check the rule too: a term should be convex and have no kink, and the update of a \
                       multiplier should give about that term's slope.";
        }
    } else if parameters.profile == Profile::Textbook {
        reason += match ending {
            _ if saddle => " The tuned profile tries to leave such points by itself.",
            Ending::Trapped => " The tuned profile starts afresh from there.",
            Ending::Kink(_) => "",
            _ if has_given_up => {
                " Or try the tuned profile, which scales the problem and adds safeguards."
            }
            _ => "",
        };
    }
    match multipliers {
        Some(Multipliers::NotUnique) => {
            reason += " The multipliers are not unique, since the gradients of the active constraints are \
                       dependent: those reported are one choice of many, and no prices.";
        }
        Some(Multipliers::Diverging) => {
            let sizes = last
                .mu_estimate
                .iter()
                .chain(&last.lambda_estimate)
                .chain(last.lifted.iter().flat_map(|lifted| &lifted.mu))
                .map(|x| x.abs());
            reason += &format!(
                " The multipliers diverge: they have reached {} and grow as the violation falls, since the gradients \
                 of the active constraints vanish or align there. The point is less exact than its violation \
                 suggests. Loosen or restate those constraints.",
                short(sizes.fold(0.0, f64::max))
            );
        }
        _ => {}
    }
    Verdict {
        status,
        reason,
        saddle,
        multipliers,
        failure: match ending {
            Ending::Failed(failure) => Some(failure.clone()),
            Ending::BadRule(fault) => Some(Failure::new(&**fault)),
            _ => None,
        },
    }
}

/// The first sentences of the reason, which say why the run ended.
fn cause(ending: &Ending, last: &Iteration, parameters: &Parameters, names: &Names) -> String {
    let (violation, rho) = (short(last.violation), short(last.rho));
    let infeasibility = infeasibility(last);
    let iterations = count(last.k, "iteration");
    let lowers = match parameters.profile {
        Profile::Textbook => "lowers the violations",
        Profile::Tuned => "that keeps any simple bounds lowers the scaled violations",
    };
    let settled = format!(
        "The iterates settled at {infeasibility}{}, and no small move {lowers} taken together.",
        last.beta
            .map_or(format!(", with ρ = {rho}"), |_| String::new())
    );
    let failed = |lead: String| {
        let advice = advice(ending, last, parameters, names);
        format!("{lead}: {}. {advice}", shortfall(last, names))
    };
    match ending {
        Ending::Converged { saddle, .. } => success(last, &iterations, *saddle),
        Ending::Edge => format!(
            "After {iterations} the point lies at the edge of the manifold, where the gradient fades and the \
             KKT test passes. But a step inwards would lower the cost: try a start farther inside."
        ),
        Ending::Doubtful(doubt) => format!(
            "After {iterations} the residuals are small in the problem's own units, but {}. {}",
            doubt.finding(names),
            doubt.cure()
        ),
        Ending::Kink(kink) => format!(
            "After {iterations} the run has stopped on a kink: {}. {kink}",
            shortfall(last, names)
        ),
        Ending::IterationLimit => failed(format!("The limit was reached after {iterations}")),
        Ending::Criterion(stop) => failed(format!(
            "The criterion “{stop}” ended the run after {iterations}"
        )),
        Ending::Motionless { .. } => failed(format!(
            "After {iterations} neither the point nor the parameters change any more"
        )),
        Ending::NoProgress => failed(format!("After {iterations} the run has stopped improving")),
        Ending::Finished => failed(format!(
            "The method stops at ‖h‖ < {}, which it reached after {iterations}",
            short(last.tolerance.violation)
        )),
        Ending::Diverged if last.violation <= last.tolerance.violation && last.cost.is_finite() => {
            let size = |j: &usize| last.point[*j].abs();
            let entry = (0..last.point.len())
                .max_by(|a, b| size(a).total_cmp(&size(b)))
                .unwrap_or(0);
            format!(
                "The point ran off to where the cost is {} and {} is {}, but nothing shows that the cost falls \
                 without limit. If the answer is that large, choose units in which it is near 1; otherwise bound that variable.",
                short(last.cost),
                names.entry(entry),
                short(last.point[entry])
            )
        }
        Ending::Diverged if !parameters.constrained || last.beta.is_some() => failed(format!(
            "The point ran off to where the cost is {}",
            short(last.cost)
        )),
        Ending::Diverged => format!(
            "The subproblem is unbounded below at ρ = {rho}: its iterates ran off to \
             {infeasibility}, and no feasible way down was found. Try a larger rho, or bounds on the variables."
        ),
        Ending::Infeasible { least } => {
            let finding = least.map_or(settled, |least| {
                format!(
                    "The run is stuck at {infeasibility}, and minimising the violations taken together leaves one of {}.",
                    short(least)
                )
            });
            format!(
                "{finding} No feasible point was found from other starts either. Check whether the \
                 constraints contradict each other."
            )
        }
        Ending::Trapped if last.whole_violation() <= last.tolerance.violation => format!(
            "{settled} That is small only in the problem's own units. Check whether the constraints \
             contradict each other by that much, or try another start."
        ),
        Ending::Trapped if last.beta.is_some() => {
            format!("{settled} But there is a feasible point elsewhere: try another start.")
        }
        Ending::Trapped => format!(
            "{settled} But there is a feasible point elsewhere: try another start, or a larger rho."
        ),
        Ending::Unbounded => format!(
            "The cost improves without limit along points that are feasible to rounding: its size is {} \
             at the last point, whose violation is {violation}. Check the sign of the cost, or add a \
             constraint that bounds it.",
            short(last.cost.abs())
        ),
        Ending::Halted(_) => halted(ending.status(), last, names),
        Ending::NonFinite(reason) => reason.clone(),
        Ending::BadRule(fault) => match last.k {
            0 => format!("The rule fails at the start: {fault}"),
            k => format!("The rule fails in iteration {k}: {fault}"),
        },
        Ending::Failed(failure) => {
            format!("After {iterations} one of the problem's functions failed: {failure}")
        }
    }
}

fn halted(status: Status, last: &Iteration, names: &Names) -> String {
    let lead = match last.k {
        0 => format!("{} at the start", status.stop_in_words()),
        k => format!("{} in iteration {k}", status.stop_in_words()),
    };
    match last.passes_plainly() {
        true => format!(
            "{lead}. The residuals are within the tolerance, but the point has not been checked further."
        ),
        false => format!("{lead}: {}.", shortfall(last, names)),
    }
}

fn success(last: &Iteration, iterations: &str, saddle: Option<f64>) -> String {
    let mut passed = format!(
        "The KKT test passes after {iterations}, with violation {}, stationarity {} and complementarity {}.",
        short(last.violation),
        short(last.stationarity),
        short(last.complementarity),
    );
    if !last.passes_plainly() {
        passed += " What exceeds the tolerance there is rounding error, since the problem's terms are so large.";
    }
    match saddle {
        None => passed,
        Some(curvature) => format!(
            "{passed} But the point is a saddle, or the opposite extreme: the Lagrangian has curvature {} \
             along the active constraints. Try another start.",
            short(curvature)
        ),
    }
}

/// Lists the parts of the KKT test that fail, each with its value and its limit.
fn shortfall(last: &Iteration, names: &Names) -> String {
    if let Accuracy::Doubtful(doubt) = last.accuracy {
        return doubt.finding(names);
    }
    let (tolerance, kink_error) = (last.tolerance, last.kink_error().unwrap_or(0.0));
    let gradient_limit = tolerance.kkt * last.gradient_scale;
    let parts = [
        ("violation", last.violation, tolerance.violation),
        (KINK_ERROR, kink_error, tolerance.violation),
        ("stationarity", last.stationarity, gradient_limit),
        ("complementarity", last.complementarity, tolerance.kkt),
    ];
    let failing = parts
        .into_iter()
        .filter(|(_, value, limit)| value > limit || !(value + limit).is_finite());
    let texts = failing.map(|(name, value, limit)| {
        let (value, limit) = (short(value), short(limit));
        format!("the {name} is {value} where the KKT test allows {limit}")
    });
    match texts.collect::<Vec<_>>().join(", and ") {
        text if text.is_empty() && last.has_pulling_inequality() => {
            "an inequality has a negative multiplier".into()
        }
        text => text,
    }
}

/// The name of the constraint with the largest violation, if that exceeds the tolerance.
fn most_violated(last: &Iteration, names: &Names) -> Option<String> {
    let inequalities = last.g.iter().enumerate().map(|(i, &g)| (g, false, i));
    let equalities = last.h.iter().enumerate().map(|(j, h)| (h.abs(), true, j));
    let (violation, equality, index) = inequalities
        .chain(equalities)
        .max_by(|a, b| a.0.total_cmp(&b.0))?;
    (violation > last.tolerance.violation).then(|| names.constraint(equality, index))
}

/// The change that is most likely to help, judged from the last iteration.
fn advice(ending: &Ending, last: &Iteration, parameters: &Parameters, names: &Names) -> String {
    if matches!(ending, Ending::Motionless { blocked: true }) {
        return "Every step downhill leaves the domain of a formula: try another start, or a constraint that keeps clear of its edge.".into();
    }
    if last.has_pulling_inequality() {
        return "The term of an inequality slopes downwards, so it pulls the point towards the boundary; its slope must not be negative.".into();
    }
    let out_of_time = ending.status() == Status::IterationLimit;
    // The tuned profile has already tried what other settings could do.
    let is_tuned = parameters.profile == Profile::Tuned;
    if is_tuned
        && !out_of_time
        && let Some(constraint) = most_violated(last, names)
    {
        return format!(
            "The most violated is {constraint}: check that it can hold together with the others, or try another start."
        );
    }
    let Some(decisions) = &last.decisions else {
        return match last.barrier_step {
            Some(step) if step.allowed < 0.01 => "Newton's steps are cut very short to keep the slacks and multipliers positive: try another start, or alm.",
            Some(step) if step.taken > 0.1 && out_of_time => "Try more max_iterations.",
            _ => "Newton's steps bring no improvement here: try another start, or alm.",
        }
        .into();
    };
    let rho = short(last.rho);
    let infeasible = last.whole_violation() > last.tolerance.violation;
    let (inner, clipped) = (&decisions.inner, decisions.clipped);
    let unsolved = inner.gradient_norm > inner.tolerance;
    // Wider bounds do not help if the rule's terms do not read the multipliers.
    if infeasible
        && clipped > 0
        && ![false, true]
            .map(|kind| last.penalty.has_own_term(kind))
            .contains(&true)
    {
        let bounds = "try wider bounds in mu_max, lambda_min and lambda_max";
        format!("Clipping holds {clipped} of the multipliers at a bound: {bounds}.")
    } else if infeasible && parameters.penalty_rule == PenaltyRule::OnProgress {
        format!(
            "The on-progress rule leaves ρ at {rho} while σ stalls: try penalty_rule = \"on-stall\" or a larger rho."
        )
    } else if unsolved && parameters.inner == InnerMethod::GradientDescent {
        format!(
            "Gradient descent does not solve the subproblem at ρ = {rho}: try inner = \"lbfgs\" or \"newton\"."
        )
    } else if unsolved && inner.stop == InnerStop::IterationLimit {
        format!(
            "The inner solver stopped at inner_iterations = {}: try more.",
            last.inner_iterations
        )
    } else if out_of_time && last.k < 50 {
        "Try more max_iterations.".into()
    } else if unsolved && !parameters.keeps_multipliers && last.u.is_none() {
        format!(
            "At ρ = {rho} the subproblem is too ill-conditioned to solve: try alm, whose multipliers keep ρ bounded."
        )
    } else if unsolved {
        let cure = if is_tuned {
            "a looser tolerance"
        } else {
            "rescale the cost and the constraints to like sizes"
        };
        format!("The inner solver can go no further at ρ = {rho}: try another start, or {cure}.")
    } else if out_of_time {
        "Try more max_iterations, or a faster schedule for ϵ, u and ρ.".into()
    } else if last.u.is_some() {
        "Try a smaller u_min and epsilon_min, with theta_u and theta_epsilon below 1.".into()
    } else {
        "Try a smaller epsilon_min, with theta_epsilon below 1.".into()
    }
}
