//! A method, a profile and the settings given for them.

mod defaults;
mod resolve;

use serde::{Deserialize, Serialize};

use super::method::Method;
use super::parameters::Tolerance;
use super::parameters::choices::{Geometry, Profile};
use super::parameters::keys::Key;
use super::parameters::rule::{Rule, RulePart};
use super::parameters::value::{SettingError, Value};
use crate::format::listed;

/// What to solve with. The keys are those of a problem file's `[settings]`.
///
/// ```
/// use riemann_lab::{Method, Profile, Settings};
///
/// let settings = Settings::new(Method::Epm, Profile::Textbook)
///     .with("rho", 10)?
///     .with("smoothing", "huber")?;
/// assert_eq!(settings.get("u"), Some(0.1.into()));
/// assert_eq!(settings.with("theta_rho", 1.5).unwrap_err().key, "theta_rho");
/// # Ok::<(), riemann_lab::solver::SettingError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    method: Method,
    profile: Profile,
    /// Sorted by key, so that equal settings compare equal.
    given: Vec<(String, Value)>,
    #[serde(default)]
    rule: Option<Rule>,
}

/// Textbook ALM.
impl Default for Settings {
    fn default() -> Self {
        Self::new(Method::Alm, Profile::Textbook)
    }
}

impl Settings {
    /// The defaults of a method in a profile. [`Method::Auto`] is always tuned.
    pub fn new(method: Method, profile: Profile) -> Self {
        Self {
            method,
            profile: if method == Method::Auto {
                Profile::Tuned
            } else {
                profile
            },
            given: Vec::new(),
            rule: None,
        }
    }

    /// Replaces parts of textbook ALM, which these settings must be of.
    #[doc(hidden)]
    pub fn set_rule(&mut self, rule: Rule) {
        self.rule = Some(rule);
    }

    #[doc(hidden)]
    pub fn rule(&self) -> Option<&Rule> {
        self.rule.as_ref()
    }

    /// The part of the rule that takes the place of a setting, if one does.
    fn replacing(&self, key: &str) -> Option<RulePart> {
        let rule = self.rule.as_ref()?;
        RulePart::replacing(key).filter(|&part| rule.replaces(part))
    }

    /// Whether the method has this setting, and no rule takes its place.
    #[doc(hidden)]
    pub fn uses(&self, key: &str) -> bool {
        Self::has(self.method, key) && self.replacing(key).is_none()
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The profile.
    pub fn profile(&self) -> Profile {
        self.profile
    }

    /// Whether `method` has a setting of this name.
    pub fn has(method: Method, key: &str) -> bool {
        method.definition().has(key)
    }

    /// Changes one setting, if the method has it and the value is in its range.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<(), SettingError> {
        let value = value.into();
        self.check(key, &value)?;
        self.given.retain(|(name, _)| name != key);
        let place = self.given.partition_point(|(name, _)| name.as_str() < key);
        self.given.insert(place, (key.into(), value));
        Ok(())
    }

    /// [`set`](Self::set), for chaining.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Result<Self, SettingError> {
        self.set(key, value).map(|()| self)
    }

    /// The value in effect. It is `None` if the method has no such key, or if the value is left to
    /// be chosen from the problem.
    pub fn get(&self, key: &str) -> Option<Value> {
        if !self.uses(key) {
            return None;
        }
        self.given(key).cloned().or_else(|| self.default_of(key))
    }

    /// Checks the settings against each other. A solver does this when it is made.
    pub fn validate(&self) -> Result<(), SettingError> {
        for (key, value) in &self.given {
            self.check(key, value)?;
        }
        let ordered = [
            ("epsilon_min", "epsilon"),
            ("u_min", "u"),
            ("lambda_min", "lambda_max"),
            ("rho", "rho_max"),
        ];
        for (lower, upper) in ordered {
            let (Some(low), Some(high)) = (self.number(lower), self.number(upper)) else {
                continue;
            };
            if low > high {
                let (low, high) = (Value::Number(low), Value::Number(high));
                let (key, complaint) = match self.given(lower) {
                    Some(_) => (
                        lower,
                        format!("must be at most {upper} = {high}, not {low}"),
                    ),
                    None => (
                        upper,
                        format!("must be at least {lower} = {low}, not {high}"),
                    ),
                };
                return Err(SettingError::new(key, complaint));
            }
        }
        Ok(())
    }

    #[doc(hidden)]
    pub fn given(&self, key: &str) -> Option<&Value> {
        self.given
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, value)| value)
    }

    /// The settings that differ from their defaults, in the order of the table of keys.
    #[doc(hidden)]
    pub fn changed(&self) -> impl Iterator<Item = (&'static str, &Value)> {
        super::parameters::keys::KEYS.iter().filter_map(|key| {
            let value = self.given(key.name)?;
            let mut without = self.clone();
            without.given.retain(|(name, _)| name != key.name);
            (without.get(key.name).as_ref() != Some(value)).then_some((key.name, value))
        })
    }

    /// [`get`](Self::get), for a key whose value is one number.
    #[doc(hidden)]
    pub fn number(&self, key: &str) -> Option<f64> {
        match self.get(key)? {
            Value::Number(x) => Some(x),
            _ => None,
        }
    }

    pub(crate) fn tolerance(&self) -> Tolerance {
        self.number("tolerance")
            .map(Tolerance::new)
            .unwrap_or_default()
    }

    #[doc(hidden)]
    pub fn geometry(&self) -> Geometry {
        self.choice("geometry").unwrap_or(Geometry::Manifold)
    }

    /// Whether steps follow the exponential map.
    #[doc(hidden)]
    pub fn follows_geodesics(&self) -> bool {
        self.get("retraction") == Some("exponential".into())
    }

    fn choice<T: std::str::FromStr>(&self, key: &str) -> Option<T> {
        self.get(key)?.to_string().parse().ok()
    }

    fn check(&self, name: &str, value: &Value) -> Result<(), SettingError> {
        let key = Key::find(name)?;
        if !Self::has(self.method, name) {
            let owners = Method::ALL.iter().filter(|&&other| Self::has(other, name));
            let owners = listed(owners.map(|method| method.name().into()));
            let complaint = format!("is a setting of {owners}, not of {}", self.method);
            return Err(SettingError::new(name, complaint));
        }
        // Manopt.jl measures σ after the update of μ, whereas the rule's update may read σ.
        let is_manopt = name == "penalty_rule" && *value == "manopt".into();
        let needed = is_manopt.then(|| self.replacing("mu_max")).flatten();
        if let Some(part) = self.replacing(name).or(needed) {
            let complaint = format!(
                "belongs to ALM's update of {}, which the rule replaces",
                part.name()
            );
            return Err(SettingError::new(name, complaint));
        }
        key.check(value)
    }
}
