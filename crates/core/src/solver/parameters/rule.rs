//! A rule: the user's own functions in place of ALM's terms and updates.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// What a rule can replace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RulePart {
    /// One inequality's term in the subproblem.
    Inequality,
    /// One equality's term.
    Equality,
    /// The update of one μ.
    Mu,
    /// The update of one λ.
    Lambda,
    /// The update of ρ.
    Rho,
}

impl RulePart {
    pub const ALL: [Self; 5] = [
        Self::Inequality,
        Self::Equality,
        Self::Mu,
        Self::Lambda,
        Self::Rho,
    ];
    pub const NAMES: [&str; 5] = ["inequality", "equality", "mu", "lambda", "rho"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn term(equality: bool) -> Self {
        if equality {
            Self::Equality
        } else {
            Self::Inequality
        }
    }

    pub fn update(equality: bool) -> Self {
        if equality { Self::Lambda } else { Self::Mu }
    }

    /// The part that takes away the effect of a setting, if one does.
    pub(crate) fn replacing(key: &str) -> Option<Self> {
        match key {
            "mu_max" => Some(Self::Mu),
            "lambda_min" | "lambda_max" => Some(Self::Lambda),
            "theta_rho" | "tau" | "penalty_rule" => Some(Self::Rho),
            _ => None,
        }
    }
}

/// What a part may read. A term reads only the first four, and the update of ρ all but the first two.
#[derive(Clone, Copy, Debug, Default)]
pub struct RuleInputs {
    pub constraint: f64,
    pub multiplier: f64,
    pub rho: f64,
    /// The iteration, counted from 1.
    pub k: usize,
    pub sigma: f64,
    pub sigma_before: f64,
    pub violation: f64,
}

/// Gives a part's value and, up to this order, its first and second derivative in the constraint.
pub type RuleCode = dyn Fn(RulePart, &RuleInputs, usize) -> [f64; 3] + Send + Sync + RefUnwindSafe;

/// Its code cannot be serialised. Whoever made the rule has to supply that again.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rule {
    parts: [bool; 5],
    /// It is equal for rules that compute the same.
    fingerprint: u32,
    #[serde(skip)]
    code: Option<Arc<RuleCode>>,
}

impl Rule {
    /// `parts` says which of [`RulePart::ALL`] it replaces.
    pub fn new(parts: [bool; 5], fingerprint: u32, code: Option<Arc<RuleCode>>) -> Self {
        Self {
            parts,
            fingerprint,
            code,
        }
    }

    pub fn replaces(&self, part: RulePart) -> bool {
        self.parts[part as usize]
    }

    pub(crate) fn has_code(&self) -> bool {
        self.code.is_some()
    }

    /// `None` if the part is left to ALM. Without the code, every value is NaN.
    pub(crate) fn evaluate(
        &self,
        part: RulePart,
        inputs: &RuleInputs,
        order: usize,
    ) -> Option<[f64; 3]> {
        let code = self.replaces(part).then_some(&self.code)?;
        Some(
            code.as_ref()
                .map_or([f64::NAN; 3], |code| code(part, inputs, order)),
        )
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        (self.parts, self.fingerprint) == (other.parts, other.fingerprint)
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Rule({:08x})", self.fingerprint)
    }
}
