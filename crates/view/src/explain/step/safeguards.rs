//! What the tuned profile did besides the textbook's steps.

use super::comparison::apart;
use super::{Part, Step};
use crate::explain::number::short;
use riemann_core::format::count;
use riemann_core::solver::Safeguard;

/// Whether it turns the run, and so makes the headline.
fn is_major(safeguard: &Safeguard) -> bool {
    use Safeguard::*;
    !matches!(
        safeguard,
        Scaled { .. }
            | FirstRho { .. }
            | KeptCurvature { .. }
            | SecondOrder { .. }
            | Nudged { .. }
            | Resized { .. }
    )
}

fn chief<'a>(step: &Step<'a>) -> Option<&'a Safeguard> {
    let free = step.verdict.is_none() && step.row.k > 0;
    step.row
        .safeguards
        .iter()
        .rfind(|safeguard| free && is_major(safeguard))
}

pub(super) fn headline(step: &Step) -> Option<String> {
    chief(step).map(|safeguard| sentence(step, safeguard))
}

/// The safeguards that the headline does not tell of.
pub(super) fn part(step: &Step) -> Option<Part> {
    let others = step
        .row
        .safeguards
        .iter()
        .filter(|&safeguard| Some(safeguard) != chief(step));
    let sentences: Vec<_> = others.map(|safeguard| sentence(step, safeguard)).collect();
    (!sentences.is_empty()).then(|| Part::new("Safeguards", Vec::new(), &sentences.join(" ")))
}

fn sentence(step: &Step, safeguard: &Safeguard) -> String {
    let next = short(
        step.row
            .decisions
            .as_ref()
            .map_or(step.row.rho, |decisions| decisions.rho.next),
    );
    match *safeguard {
        Safeguard::Scaled {
            cost,
            smallest,
            largest,
            ..
        } => {
            let (cost, smallest, largest) = (short(cost), short(smallest), short(largest));
            let range = if smallest == largest {
                smallest
            } else {
                format!("{smallest} to {largest}")
            };
            format!(
                "To bring their gradients near length 1, the cost is divided by {cost} and the constraints by {range}."
            )
        }
        Safeguard::Resized {
            smallest, largest, ..
        } => {
            let (smallest, largest) = (short(smallest), short(largest));
            let range = if smallest == largest {
                smallest
            } else {
                format!("{smallest} to {largest}")
            };
            let afresh = if step.row.k > 0 {
                ", and the method begins afresh"
            } else {
                ""
            };
            format!("To bring them near 1, the variables are divided by {range}{afresh}.")
        }
        Safeguard::Polished { step, .. } => format!(
            "The point was nearly right, so Newton's method on the KKT conditions finished the run, which moved it by {}.",
            short(step)
        ),
        Safeguard::FirstRho { rho, .. } => {
            format!("The first ρ, {}, is chosen from the problem.", short(rho))
        }
        Safeguard::KeptCurvature { pairs, .. } => {
            format!(
                "L-BFGS began with the curvature learnt from {}.",
                count(pairs, "earlier step")
            )
        }
        Safeguard::Discarded { violation, .. } => format!(
            "The subproblem dived to a violation of {}, so its result is discarded and it starts again with ρ = {next}.",
            short(violation)
        ),
        Safeguard::LeftSaddle {
            curvature, step, ..
        } => format!(
            "The point passes the KKT test but has curvature {} in an allowed direction, so the run moves {} that way and goes on.",
            short(curvature),
            short(step)
        ),
        Safeguard::LeftEdge { step, .. } => format!(
            "The gradient has faded at the manifold's edge although the cost falls inwards, so the run moves {} inwards and goes on.",
            short(step)
        ),
        Safeguard::Restored { from, to, .. } => {
            let [from, to] = apart(from, to);
            format!(
                "The run was stuck at a violation of {from}, so it starts afresh from a point with {to}, found by ignoring the cost."
            )
        }
        Safeguard::Shielded { inequalities, .. } => format!(
            "The edge of the cost's domain blocked the subproblem at {}, so the next one is pushed inside.",
            count(inequalities, "active constraint")
        ),
        Safeguard::Refitted { from, to, .. } => {
            let [from, to] = apart(from, to);
            format!(
                "Rounding spoils the penalty's multipliers, so those of Newton's method are taken, which brings the stationarity from {from} to {to}."
            )
        }
        Safeguard::Refined { gap, .. } => {
            format!(
                "The point passes the KKT test, but its cost may still be off by {}, so the run goes on.",
                short(gap)
            )
        }
        Safeguard::Held { from, to, .. } => {
            let [from, to] = apart(from, to);
            format!(
                "The violation fell from {from} to {to}, in step with u, so it comes from the smoothing and ρ stays at {next}."
            )
        }
        Safeguard::SecondOrder {
            factorised, bounds, ..
        } => {
            let how = if factorised {
                "a factorisation"
            } else {
                "conjugate gradients"
            };
            let kept = match bounds {
                0 => String::new(),
                _ => format!(
                    " A barrier keeps the iterates inside {}.",
                    count(bounds, "simple bound")
                ),
            };
            format!("From here on, Newton's method solves the subproblems, by {how}.{kept}")
        }
        Safeguard::Slid { step, .. } => format!(
            "Near its edge the manifold's own metric lets a point hardly turn, so the matrix's square root was solved for first, which moved it by {}.",
            short(step)
        ),
        Safeguard::Nudged { step, .. } => format!(
            "The problem is undefined at the start but not beside it, so the run begins {} away.",
            short(step)
        ),
        Safeguard::Chose {
            is_interior,
            reason,
            ..
        } => {
            let (label, since) = (
                if is_interior {
                    "the interior-point method"
                } else {
                    "ALM"
                },
                reason.clause(),
            );
            match step.row.k {
                0 if step.method().is_none() => {
                    format!("The inner solver runs alone, since {since}.")
                }
                0 => format!("The run takes {label}, since {since}."),
                _ => format!("The run begins again with {label}, since {since}."),
            }
        }
        Safeguard::Recalled { k, .. } => {
            format!(
                "The run has not converged, so it returns its best point, that of iteration {k}."
            )
        }
        Safeguard::Eased {
            gradient_norm,
            tolerance,
            ..
        } => {
            let [reached, aim] = apart(gradient_norm, tolerance);
            format!(
                "The gradient only came down to {reached}, not {aim}, so the next ρ is {next}: a larger one would make the subproblem harder still."
            )
        }
        other => format!("{other:?}"),
    }
}
