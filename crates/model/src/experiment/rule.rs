//! `[run.rule]`: the user's formulas for the terms and the updates of ALM.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use serde::{Deserialize, Serialize};

use crate::formula::{FormulaError, FormulaProblem, Numeric, Portable, Scope};
use riemann_core::internal::{Rule, RuleCode, RuleInputs, RulePart};
use riemann_core::problem::{HessianProducts, Problem, Weights};

/// A run's rule, with the data that it names. So it can be sent to a worker, and tried on other problems.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct OwnRule {
    /// In the order of [`RulePart::ALL`].
    formulas: [Option<Portable>; 5],
    #[serde(skip)]
    compiled: Arc<OnceLock<Vec<Option<Numeric>>>>,
}

/// A run with a rule, as it enters a race on other problems.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entrant {
    pub label: String,
    pub rule: OwnRule,
    /// Those that its own `[[run]]` gives, as they would be typed.
    pub settings: BTreeMap<String, String>,
}

/// What a part calls the entries of [`point`]. It cannot read those that have no name.
fn names(part: RulePart) -> [&'static str; 7] {
    let [constraint, multiplier] = match part {
        RulePart::Inequality | RulePart::Mu => ["g", "mu"],
        RulePart::Equality | RulePart::Lambda => ["h", "lambda"],
        RulePart::Rho => [""; 2],
    };
    let [sigma, before, violation] = match part {
        RulePart::Inequality | RulePart::Equality => [""; 3],
        _ => ["sigma", "sigma_before", "violation"],
    };
    [constraint, multiplier, "rho", "k", sigma, before, violation]
}

fn point(inputs: &RuleInputs) -> [f64; 7] {
    [
        inputs.constraint,
        inputs.multiplier,
        inputs.rho,
        inputs.k as f64,
        inputs.sigma,
        inputs.sigma_before,
        inputs.violation,
    ]
}

/// The value of a formula, and up to this order its derivatives in the first entry of the point.
fn evaluate(formula: &mut FormulaProblem, p: &[f64; 7], order: usize) -> [f64; 3] {
    let (value, mut gradient, mut product) =
        (formula.evaluate(p, &mut [], &mut []), [0.0; 7], [0.0; 7]);
    if order > 0 {
        formula.gradient(p, 1.0, &[], &[], &mut gradient);
    }
    if order > 1 {
        let weights = Weights {
            cost: 1.0,
            constraints: &[],
        };
        let direction = [1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        formula.hessian_product(p, weights, &[], &direction, &mut [], &mut product);
    }
    [value, gradient[0], product[0]]
}

impl OwnRule {
    /// What a run with a rule is called, unless it has a label.
    pub const LABEL: &str = "Own rule";

    /// Checks the formula of each part that has one. An error comes with its part.
    pub(super) fn new(
        texts: [Option<&str>; 5],
        scope: &Scope,
    ) -> Result<Self, (RulePart, FormulaError)> {
        let (mut rule, mut compiled) = (Self::default(), Vec::new());
        compiled.resize_with(texts.len(), || None);
        for (part, text) in RulePart::ALL.into_iter().zip(texts) {
            let Some(text) = text else { continue };
            // An `h` in an inequality's formula is a slip, even if the problem has a slider of that name.
            let of_constraints = ["g", "mu", "h", "lambda"];
            let reserved = [
                &names(part)[..],
                if part == RulePart::Rho {
                    &[]
                } else {
                    &of_constraints
                },
            ]
            .concat();
            let formula = Portable::new(text, scope, &reserved).map_err(|error| (part, error))?;
            compiled[part as usize] = Some(
                formula
                    .compile(&names(part))
                    .map_err(|error| (part, error))?,
            );
            rule.formulas[part as usize] = Some(formula);
        }
        rule.compiled = Arc::new(compiled.into());
        Ok(rule)
    }

    fn compiled(&self) -> &[Option<Numeric>] {
        let compile = |part: RulePart| {
            self.formulas[part as usize]
                .as_ref()?
                .compile(&names(part))
                .ok()
        };
        self.compiled
            .get_or_init(|| RulePart::ALL.into_iter().map(compile).collect())
    }

    /// The rule as a solver takes it. Each has a workspace of its own, so that threads need not share one.
    pub(super) fn for_solver(&self) -> Rule {
        let mut hasher = DefaultHasher::new();
        for formula in self.formulas.iter().flatten() {
            formula.text.hash(&mut hasher);
            formula
                .numbers()
                .for_each(|x| x.to_bits().hash(&mut hasher));
        }
        let formulas: Vec<_> = self
            .compiled()
            .iter()
            .map(|formula| Some(Mutex::new(formula.as_ref()?.problem.clone())))
            .collect();
        let code: Arc<RuleCode> = Arc::new(move |part, inputs, order| {
            formulas[part as usize]
                .as_ref()
                .map_or([f64::NAN; 3], |formula| {
                    let mut formula = formula.lock().unwrap_or_else(PoisonError::into_inner);
                    evaluate(&mut formula, &point(inputs), order)
                })
        });
        let parts = self.formulas.each_ref().map(Option::is_some);
        Rule::new(parts, hasher.finish() as u32, Some(code))
    }

    /// The key and the text of each formula.
    pub fn texts(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let formulas = RulePart::NAMES.into_iter().zip(&self.formulas);
        formulas.filter_map(|(key, formula)| Some((key, &*formula.as_ref()?.text)))
    }

    /// A part's formula as a whole `<math>` element, in which the user's text is escaped.
    pub fn mathml(&self, part: RulePart) -> Option<String> {
        Some(self.compiled()[part as usize].as_ref()?.mathml())
    }

    /// The same with its numbers in place of their names, each as `round` gives it.
    pub fn mathml_at(
        &self,
        part: RulePart,
        inputs: &RuleInputs,
        round: &dyn Fn(f64) -> f64,
    ) -> Option<String> {
        let values: Vec<_> = names(part).into_iter().zip(point(inputs)).collect();
        let source = self.formulas[part as usize].as_ref()?;
        Some(
            self.compiled()[part as usize]
                .as_ref()?
                .mathml_at(source, &values, round),
        )
    }
}

impl PartialEq for OwnRule {
    fn eq(&self, other: &Self) -> bool {
        self.formulas == other.formulas
    }
}

impl std::fmt::Debug for OwnRule {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_map().entries(self.texts()).finish()
    }
}
