//! Why ρ grew or stayed, and how ϵ and u shrink.

use super::comparison::{apart, compared, digits_apart};
use super::{Part, Step, capitalised};
use crate::explain::number::{rounded, short};
use riemann_core::internal::{Comparison, RhoChange, RhoTest, RhoUpdate, Shrink};

/// What the method calls its measure of progress.
fn measure(step: &Step) -> &'static str {
    match step.row.sigma {
        _ if step.classic() => "‖h‖",
        Some(_) => "σ",
        None => "violation",
    }
}

/// The test and its outcome as one clause, for the headline.
pub(super) fn decision(step: &Step, update: &RhoUpdate) -> String {
    let name = measure(step).replace("violation", "the violation");
    let [rho, next] = apart(step.row.rho, update.next);
    let outcome = match update.change {
        RhoChange::Grew => format!("ρ grows from {rho} to {next}"),
        RhoChange::Stayed => format!("ρ stays at {rho}"),
        RhoChange::Fell => format!("ρ falls from {rho} to {next}"),
        RhoChange::Capped => format!("ρ is at its ceiling, {next}"),
    };
    let progress = |test: Comparison, factor: &str| {
        // A change that six digits cannot show is called none.
        let change = Some(digits_apart(test.sigma, test.before)).filter(|&digits| digits <= 6);
        let digits = digits_apart(test.sigma, test.threshold).max(change.unwrap_or(3));
        let [sigma, before, threshold] =
            [test.sigma, test.before, test.threshold].map(|x| rounded(x, digits));
        if test.before.is_infinite() {
            let earlier = if step.row.k > 1 {
                "a comparable earlier"
            } else {
                "an earlier"
            };
            return format!(
                "{name} is {sigma}, which counts as progress for want of {earlier} value"
            );
        }
        let went = match test.sigma {
            _ if sigma == before => format!("stayed at {sigma}"),
            x if x < test.before => format!("fell from {before} to {sigma}"),
            _ => format!("rose from {before} to {sigma}"),
        };
        let side = match test.sigma {
            x if x < test.threshold => "below",
            x if x == test.threshold => "just at",
            _ => "not below",
        };
        format!("{name} {went}, {side} {factor}·{before} = {threshold}")
    };
    let whose = if step.row.lifted.is_some() {
        " of the rewritten problem"
    } else {
        ""
    };
    let reason = match update.test {
        RhoTest::OnStall(test) => progress(test, "τ"),
        RhoTest::OnProgress(test) | RhoTest::NearSolution(test) => {
            progress(test, &short(test.factor))
        }
        RhoTest::Held { sigma, floor } => {
            let [sigma, floor] = apart(sigma, floor);
            format!("{name} is {sigma}, no more than {floor}")
        }
        RhoTest::Violation { violation, u } => {
            let side = if violation < u { "below" } else { "not below" };
            let [violation, u] = apart(violation, u);
            format!(
                "the {}{whose} is {violation}, {side} u = {u}",
                violation_name(step)
            )
        }
        RhoTest::Always => format!(
            "the violation{whose} is still {}",
            short(step.row.whole_violation())
        ),
        RhoTest::Own => {
            let sigma = short(step.row.sigma.unwrap_or(f64::NAN));
            return format!("σ is {sigma}, and by the rule {outcome}");
        }
        RhoTest::Safeguard | RhoTest::Skipped => return outcome,
    };
    format!("{reason}, so {outcome}")
}

fn violation_name(step: &Step) -> &'static str {
    if step.tuned() {
        "scaled violation"
    } else {
        "violation"
    }
}

pub(super) fn penalty(step: &Step) -> Option<Part> {
    let update = &step.row.decisions.as_ref()?.rho;
    let (name, stayed) = (measure(step), update.change == RhoChange::Stayed);
    let progress = |test: Comparison, factor: &str| {
        let sign = if test.sigma <= test.threshold {
            '≤'
        } else {
            '>'
        };
        let digits = digits_apart(test.sigma, test.threshold);
        let [sigma, before, threshold] =
            [test.sigma, test.before, test.threshold].map(|x| rounded(x, digits));
        let old = if step.classic() {
            "‖h_old‖"
        } else {
            "σ_old"
        };
        vec![
            format!(
                "{factor} {old} = {}·{before} = {threshold}",
                short(test.factor)
            ),
            format!("{name} = {sigma} {sign} {threshold}"),
        ]
    };
    let (mut formulas, sentence) = match update.test {
        RhoTest::OnStall(test) if test.before.is_infinite() => (
            progress(test, "τ"),
            "there is nothing to compare with yet, so the multipliers get their chance",
        ),
        RhoTest::OnStall(test) if stayed => (
            progress(test, "τ"),
            "the multipliers make enough progress on their own",
        ),
        RhoTest::OnStall(test) => (
            progress(test, "τ"),
            "progress is too slow, which calls for a stiffer penalty",
        ),
        RhoTest::OnProgress(test) if stayed => (
            progress(test, "θ_ρ"),
            "the on-progress rule leaves ρ alone when progress is slow",
        ),
        RhoTest::OnProgress(test) => (
            progress(test, "θ_ρ"),
            "the on-progress rule raises ρ when progress is fast",
        ),
        RhoTest::NearSolution(test) => (
            progress(test, "θ_ρ τ"),
            "progress is fast and a solution is near, so the adaptive rule softens the penalty",
        ),
        RhoTest::Held { sigma, floor } => (
            vec![format!(
                "{name} = {}",
                compared(sigma, sigma <= floor, ['≤', '>'], "", floor)
            )],
            "a value this small may be rounding noise, which no penalty can lower, so ρ is held",
        ),
        RhoTest::Violation { violation, u } => (
            vec![format!(
                "{} = {}",
                violation_name(step),
                compared(violation, violation < u, ['<', '≥'], "u = ", u)
            )],
            match stayed {
                true => "the smoothing alone can account for a violation below u",
                false => "a violation of u or more is taken as a sign that ρ is too small",
            },
        ),
        RhoTest::Always => (
            Vec::new(),
            "without multipliers, only a larger ρ can lower the violation",
        ),
        RhoTest::Safeguard => (Vec::new(), "a safeguard set ρ in place of the usual rule"),
        RhoTest::Own => {
            let sentence =
                "This is the rule's own update, which reads the values from before any update.";
            return Some(Part::new("Penalty", step.own_rho(update.next)?, sentence));
        }
        RhoTest::Skipped => return None,
    };
    let (rho, theta, next) = (short(step.row.rho), short(update.theta), short(update.next));
    formulas.push(match update.change {
        RhoChange::Stayed => format!("ρ ← ρ = {next}"),
        _ if update.test == RhoTest::Safeguard => format!("ρ ← {next}"),
        RhoChange::Grew => format!("ρ ← ρ/θ_ρ = {rho}/{theta} = {next}"),
        RhoChange::Fell => format!("ρ ← θ_ρ ρ = {theta}·{rho} = {next}"),
        RhoChange::Capped => format!("ρ ← min(ρ/θ_ρ, {next}) = {next}"),
    });
    let mut sentence = capitalised(sentence) + ".";
    if let RhoTest::Held { sigma, .. } = update.test
        && step
            .row
            .sigma
            .is_some_and(|scaled| short(scaled) != short(sigma))
    {
        sentence += " This test takes σ in the units of its tolerance, and not in those of the scaled problem.";
    }
    if measures_with_new_mu(step) && update.test != RhoTest::Safeguard {
        let equalities = if step.has_h { "|h_j|, " } else { "" };
        formulas.insert(0, format!("σ = max({equalities}|max(g_i, -μ_i/ρ)|)"));
        sentence +=
            " Under the manopt rule, the μ in σ is the one just updated, and not the subproblem's.";
    }
    Some(Part::new("Penalty", formulas, &sentence))
}

/// Without inequalities, σ has no μ in it.
fn measures_with_new_mu(step: &Step) -> bool {
    step.has_g && step.settings.get("penalty_rule") == Some("manopt".into())
}

pub(super) fn schedule(step: &Step) -> Option<Part> {
    let decisions = step.row.decisions.as_ref()?;
    step.method()?;
    let mut formulas = Vec::new();
    let mut clauses = Vec::new();
    let u = step.row.u.zip(decisions.u);
    let updates = [
        Some((
            "ϵ",
            "theta_epsilon",
            (step.row.epsilon, decisions.epsilon),
            "the next subproblem is solved more precisely",
        )),
        u.map(|u| ("u", "theta_u", u, "the kinks get sharper")),
    ];
    for (symbol, key, (now, shrink), effect) in updates.into_iter().flatten() {
        let Shrink {
            factor,
            floor,
            next,
        } = shrink;
        let [before, after] = apart(now, next);
        if next <= floor {
            formulas.push(format!("{symbol} ← {symbol}_min = {}", short(next)));
            clauses.push(format!("{symbol} is at its floor"));
        } else if next == now {
            formulas.push(format!("{symbol} ← {symbol} = {after}"));
            clauses.push(format!("{symbol} stays"));
        } else if step.settings.number(key) == Some(factor) {
            let [factor, _] = apart(factor, 1.0);
            formulas.push(format!(
                "{symbol} ← θ_{symbol} {symbol} = {factor}·{before} = {after}"
            ));
            clauses.push(effect.into());
        } else {
            formulas.push(format!("{symbol} ← {after}"));
            let how = if next > now {
                "is reset for the fresh start"
            } else {
                "follows the progress made"
            };
            clauses.push(format!("{symbol} {how}"));
        }
    }
    let sentence = capitalised(&clauses.join(", and ")) + ".";
    Some(Part::new("Schedule", formulas, &sentence))
}
