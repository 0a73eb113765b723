//! The multipliers: updated by the augmented Lagrangians, read off the penalty by the others.

use super::comparison::{apart, digits_apart};
use super::{Part, Step};
use crate::explain::number::{indexed, largest, rounded, short};
use riemann_core::internal::{Clip, Decisions, MultiplierUpdate, RulePart};
use riemann_core::solver::Safeguard;

const TITLE: &str = "Multipliers";
/// The most multipliers that get a formula of their own.
const SHOWN: usize = 3;
/// A slope of the smoothed penalty above this is said to be at its limit of 1.
const SATURATED: f64 = 0.99;

pub(super) fn part(step: &Step) -> Option<Part> {
    match (
        step.method()?.definition().keeps_multipliers,
        &step.row.decisions,
    ) {
        (true, None) => Some(first(step)),
        (true, Some(decisions)) => updates(step, decisions),
        (false, None) => None,
        // They are then no longer the penalty's slopes, and the safeguard says what they are.
        _ if step
            .row
            .safeguards
            .iter()
            .any(|safeguard| matches!(safeguard, Safeguard::Refitted { .. })) =>
        {
            None
        }
        (false, Some(_)) => estimates(step, step.row.u.is_some()),
    }
}

/// "μ₂ is clipped at 20", if a multiplier met one of the bounds that are settings.
pub(super) fn clipped(decisions: &Decisions) -> Option<String> {
    let update = decisions
        .multipliers
        .iter()
        .find(|update| at_bound(update))?;
    Some(match decisions.clipped {
        1 => format!("{} is clipped at {}", name(update), short(update.after)),
        count => format!("{count} multipliers are clipped"),
    })
}

fn at_bound(update: &MultiplierUpdate) -> bool {
    matches!(update.clip, Some(Clip::Lower | Clip::Upper))
}

fn letter(equality: bool) -> &'static str {
    if equality { "λ" } else { "μ" }
}

fn name(update: &MultiplierUpdate) -> String {
    indexed(letter(update.equality), update.index)
}

/// A factor of a product, in brackets if it is negative.
fn factor(x: f64) -> String {
    if x < 0.0 {
        format!("({})", short(x))
    } else {
        short(x)
    }
}

/// The sign that turns a multiplier of f + λᵀh into one of the method's own Lagrangian.
fn sign(step: &Step) -> f64 {
    if step.classic() { -1.0 } else { 1.0 }
}

const OTHER_SIGN: &str = " The readouts and charts show −λ.";

fn first(step: &Step) -> Part {
    let penalty = &step.row.penalty;
    let mut formulas = Vec::new();
    for (letter, values) in [("μ", &penalty.mu), ("λ", &penalty.lambda)] {
        let shown: Vec<_> = values
            .iter()
            .take(SHOWN)
            .map(|x| short(sign(step) * x))
            .collect();
        match values.len() {
            0 => {}
            1 => formulas.push(format!("{letter} = {}", shown[0])),
            2..=SHOWN => formulas.push(format!("{letter} = ({})", shown.join(", "))),
            _ => formulas.push(format!("{letter} = ({}, …)", shown.join(", "))),
        }
    }
    let note = if step.classic() { OTHER_SIGN } else { "" };
    Part::new(
        TITLE,
        formulas,
        &format!("A first guess at how hard each constraint must push.{note}"),
    )
}

fn updates(step: &Step, decisions: &Decisions) -> Option<Part> {
    let all = &decisions.multipliers;
    let interest = |update: &MultiplierUpdate| match at_bound(update) {
        true => f64::INFINITY,
        false => (update.after - update.before).abs(),
    };
    let interests: Vec<_> = all.iter().map(interest).collect();
    let chief = &all[*largest(&interests, 1).first()?];

    let mut formulas = Vec::new();
    let usual = match step.classic() {
        true => ["", "λ − ρ h"],
        false => ["clip(μ + ρ g)", "clip(λ + ρ h)"],
    };
    for (equality, is_there) in [(false, step.has_g), (true, step.has_h)] {
        let own = step.own(RulePart::update(equality));
        let update = own.as_deref().unwrap_or(usual[usize::from(equality)]);
        formulas.extend(is_there.then(|| format!("{} ← {update}", letter(equality))));
    }
    formulas.extend(
        largest(&interests, SHOWN)
            .iter()
            .map(|&i| update_formula(step, &all[i])),
    );

    let mut sentence = update_sentence(step, chief);
    if let (Some(slack), None) = (
        all.iter()
            .find(|u| u.clip == Some(Clip::Zero) && u.before > 0.0),
        chief.clip,
    ) {
        sentence += &format!(" {} would turn negative, and is set to 0.", name(slack));
    }
    if all.len() > SHOWN {
        sentence += &format!(" Only {SHOWN} are shown.");
    }
    if step.classic() {
        sentence += OTHER_SIGN;
    }
    if step.tuned() {
        sentence += " Here ρ is in each constraint's own units.";
    }
    Some(Part::new(TITLE, formulas, &sentence))
}

fn update_formula(step: &Step, update: &MultiplierUpdate) -> String {
    // Enough digits to see the multiplier move, as long as the line stays short.
    let digits = digits_apart(update.before, update.unclipped);
    let digits = if update.clip.is_none() && digits <= 7 {
        digits
    } else {
        3
    };
    let [before, after] = [update.before, update.after].map(|x| rounded(sign(step) * x, digits));
    let operator = if step.classic() { '−' } else { '+' };
    let sum = format!(
        "{before} {operator} {}·{}",
        short(update.rho),
        factor(update.constraint)
    );
    let symbol = format!("{}_{}", letter(update.equality), update.index + 1);
    match update.clip {
        _ if let Some(own) = step.own_update(update) => format!("{symbol} ← {own}"),
        Some(_) => format!("{symbol} ← clip({sum}) = {after}"),
        None => format!("{symbol} ← {sum} = {after}"),
    }
}

fn update_sentence(step: &Step, update: &MultiplierUpdate) -> String {
    let name = name(update);
    let constraint = indexed(if update.equality { "h" } else { "g" }, update.index);
    let [unclipped, bound] = apart(update.unclipped, update.after);
    match update.clip {
        _ if step.own(RulePart::update(update.equality)).is_some() => {
            let [before, after] = apart(update.before, update.after);
            let change = match before == after {
                true => format!("leaves {name} at {after}"),
                false => format!("takes {name} from {before} to {after}"),
            };
            let value = short(update.constraint);
            format!("At {constraint} = {value} the rule {change}, and nothing is clipped.")
        }
        Some(Clip::Upper) => {
            format!("{name} would be {unclipped}, and is clipped at its upper bound, {bound}.")
        }
        Some(Clip::Lower) => {
            format!("{name} would be {unclipped}, and is clipped at its lower bound, {bound}.")
        }
        Some(Clip::Zero) => {
            format!(
                "{constraint} has room to spare, so {name} is 0 and not {unclipped}: an inequality never pulls."
            )
        }
        None if update.constraint == 0.0 => format!("{constraint} is exactly 0, so {name} stays."),
        None if update.equality => {
            let side = if update.constraint > 0.0 {
                "above"
            } else {
                "below"
            };
            let way = if sign(step) * update.constraint > 0.0 {
                "rises"
            } else {
                "falls"
            };
            format!("{constraint} is {side} 0, so {name} {way}, to push it back.")
        }
        None if update.constraint > 0.0 => {
            format!("{constraint} is broken, so {name} rises, to push harder.")
        }
        None => format!("{constraint} has room to spare, so {name} eases off."),
    }
}

/// `None` if the record has lost its vectors.
fn estimates(step: &Step, exact: bool) -> Option<Part> {
    let row = step.row;
    // The constraints of kinks have no values in the record, which only the quadratic penalty needs.
    let of_kinks = row
        .lifted
        .iter()
        .filter(|_| exact)
        .flat_map(|lifted| &lifted.mu);
    let mu: Vec<f64> = row.mu.iter().chain(of_kinks).copied().collect();
    let sizes: Vec<_> = mu.iter().chain(&row.lambda).map(|x| x.abs()).collect();
    let scales = &row.penalty.scales;
    let (mut formulas, mut saturated) = (Vec::new(), None);
    for i in largest(&sizes, SHOWN) {
        let (equality, index) = i.checked_sub(mu.len()).map_or((false, i), |j| (true, j));
        let (estimate, value, scale) = match equality {
            true => (row.lambda[index], row.h[index], scales.h.get(index)),
            false => (
                mu[index],
                row.g.get(index).copied().unwrap_or(0.0),
                scales.g.get(index),
            ),
        };
        let (letter, n, scale) = (letter(equality), index + 1, scale.unwrap_or(&1.0));
        let constraint = format!("{}_{n}", if equality { 'h' } else { 'g' });
        let rho = row.rho * scales.cost / if exact { *scale } else { scale * scale };
        let (term, slope) = match (exact, equality) {
            (true, _) => (format!("S′({constraint})"), estimate / rho),
            (false, true) => (constraint, value),
            (false, false) => (format!("max(0, {constraint})"), value.max(0.0)),
        };
        if exact && slope.abs() > SATURATED {
            saturated.get_or_insert(indexed(letter, index));
        }
        formulas.push(match estimate {
            0.0 => format!("{letter}_{n} = ρ {term} = 0"),
            _ => format!(
                "{letter}_{n} = ρ {term} = {}·{} = {}",
                short(rho),
                factor(slope),
                short(estimate)
            ),
        });
    }
    let mut sentence = match saturated {
        Some(name) => format!(
            "The slope of S cannot exceed 1, so {name} pushes about as hard as this ρ allows."
        ),
        None if exact => {
            "These are read off the slope of S, and not carried to the next subproblem.".into()
        }
        None => String::from(
            "A constraint pushes only as far as it is broken, and nothing is carried over.",
        ),
    };
    if sizes.len() > SHOWN {
        sentence += &format!(" The largest {SHOWN} of {} are shown.", sizes.len());
    }
    if step.tuned() {
        sentence += " Here ρ is in each constraint's own units.";
    }
    (!formulas.is_empty()).then(|| Part::new(TITLE, formulas, &sentence))
}
