//! The user's own rule: each of its formulas as it was written, and again with an iteration's numbers.

use super::Step;
use super::comparison::digits_apart;
use crate::explain::number::{rounded, short};
use riemann_core::internal::{MultiplierUpdate, RuleInputs, RulePart};

/// A typeset formula with its result. After cases, the result would seem to be part of their tests, so it comes first.
fn equation(formula: &str, result: &str) -> String {
    match formula.ends_with("</mtable></mrow></math>") {
        true => format!("{result} = {formula}"),
        false => format!("{formula} = {result}"),
    }
}

impl Step<'_> {
    /// The rule's formula for a part, typeset, if it has one.
    pub(super) fn own(&self, part: RulePart) -> Option<String> {
        self.rule?.mathml(part)
    }

    /// The same with the numbers that it read in this iteration, to so many digits.
    fn own_at(
        &self,
        part: RulePart,
        [constraint, multiplier]: [f64; 2],
        digits: usize,
    ) -> Option<String> {
        let inputs = RuleInputs {
            constraint,
            multiplier,
            rho: self.row.rho,
            k: self.row.k,
            sigma: self.row.sigma?,
            sigma_before: self.sigma_before,
            violation: self.row.whole_violation(),
        };
        let round = |x: f64| rounded(x, digits).parse().unwrap_or(x);
        self.rule?.mathml_at(part, &inputs, &round)
    }

    /// The right side of a multiplier's update with its result, if the rule made it.
    pub(super) fn own_update(&self, update: &MultiplierUpdate) -> Option<String> {
        // Enough digits to see the multiplier move, as long as the line stays short.
        let digits = Some(digits_apart(update.before, update.after)).filter(|&digits| digits <= 7);
        let (digits, part) = (digits.unwrap_or(3), RulePart::update(update.equality));
        let formula = self.own_at(part, [update.constraint, update.before], digits)?;
        Some(equation(&formula, &rounded(update.after, digits)))
    }

    /// The rule's update of ρ as it was written, and with the numbers that gave the `next` ρ.
    pub(super) fn own_rho(&self, next: f64) -> Option<Vec<String>> {
        let (written, filled) = (
            self.own(RulePart::Rho)?,
            self.own_at(RulePart::Rho, [0.0; 2], 3)?,
        );
        Some(vec![
            format!("ρ ← {written}"),
            format!("ρ ← {}", equation(&filled, &short(next))),
        ])
    }
}
