//! A method, a profile and the settings given for them. Every default is here.

use serde::{Deserialize, Serialize};

use super::Method::{Alm, ClassicAlm, Epm};
use super::keys::{Key, SettingError, Value};
use super::names::{Method, Profile};

/// The first u, which the tuned profile lowers where there are many constraints.
pub(super) const U: f64 = 0.1;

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
}

/// Textbook ALM.
impl Default for Settings {
    fn default() -> Self {
        Self::new(Alm, Profile::Textbook)
    }
}

impl Settings {
    /// The defaults of a method in a profile.
    pub fn new(method: Method, profile: Profile) -> Self {
        Self {
            method,
            profile,
            given: Vec::new(),
        }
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
        Key::find(key).is_ok_and(|key| key.methods.contains(&method))
    }

    /// Changes one setting, if the method has it and the value is in its range.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) -> Result<(), SettingError> {
        let value = value.into();
        self.check(key, &value)?;
        match self
            .given
            .binary_search_by(|(name, _)| name.as_str().cmp(key))
        {
            Ok(index) => self.given[index].1 = value,
            Err(index) => self.given.insert(index, (key.into(), value)),
        }
        Ok(())
    }

    /// [`set`](Self::set), for chaining.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Result<Self, SettingError> {
        self.set(key, value).map(|()| self)
    }

    /// The value in effect. It is `None` if the method has no such key, or if the value is left to
    /// be chosen from the problem.
    pub fn get(&self, key: &str) -> Option<Value> {
        if !Self::has(self.method, key) {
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
                return Err(if self.given(lower).is_some() {
                    SettingError::new(
                        lower,
                        format_args!("must be at most {upper} = {high}, not {low}"),
                    )
                } else {
                    SettingError::new(
                        upper,
                        format_args!("must be at least {lower} = {low}, not {high}"),
                    )
                });
            }
        }
        Ok(())
    }

    pub(crate) fn given(&self, key: &str) -> Option<&Value> {
        self.given
            .iter()
            .find(|(name, _)| name == key)
            .map(|(_, value)| value)
    }

    /// [`get`](Self::get), for a key whose value is one number.
    pub(crate) fn number(&self, key: &str) -> Option<f64> {
        match self.get(key)? {
            Value::Number(x) => Some(x),
            _ => None,
        }
    }

    fn check(&self, name: &str, value: &Value) -> Result<(), SettingError> {
        let key = Key::find(name)?;
        if !key.methods.contains(&self.method) {
            let owners: Vec<_> = key.methods.iter().map(|method| method.name()).collect();
            let (owners, method) = (owners.join(" and "), self.method);
            return Err(SettingError::new(
                name,
                format_args!("is a setting of {owners}, not of {method}"),
            ));
        }
        key.check(value)
    }

    fn default_of(&self, key: &str) -> Option<Value> {
        match self.profile {
            Profile::Textbook => self.textbook_default(key),
            Profile::Tuned => self.tuned_default(key),
        }
    }

    fn textbook_default(&self, key: &str) -> Option<Value> {
        Some(match (key, self.method) {
            ("theta_rho", ClassicAlm) => 0.1.into(),
            ("tau", ClassicAlm) => 0.25.into(),
            ("lambda", ClassicAlm) => 0.into(),
            ("max_iterations", ClassicAlm) => 50.into(),
            ("inner", ClassicAlm) => "gradient-descent".into(),
            ("inner_iterations", ClassicAlm) => 5000.into(),
            ("epsilon_min", ClassicAlm) => self.number("epsilon")?.min(1e-8).into(),
            ("epsilon", ClassicAlm) => match self.given("epsilon_min") {
                Some(&Value::Number(floor)) => floor.max(1e-8).into(),
                _ => 1e-8.into(),
            },
            ("inner_iterations", Epm) => 200.into(),
            ("rho" | "mu" | "lambda", _) => 1.into(),
            ("theta_rho", _) => 0.3.into(),
            ("rho_max", _) => 1e6.into(),
            ("tau", _) => 0.8.into(),
            ("penalty_rule", _) => "on-stall".into(),
            ("mu_max" | "lambda_max", _) => 20.into(),
            ("lambda_min", _) => (-self.number("lambda_max")?).into(),
            ("smoothing", _) => "log-sum-exp".into(),
            ("u", _) => U.into(),
            ("u_min", _) => self.number("u")?.min(1e-6).into(),
            ("theta_u", _) => self.decay("u")?.into(),
            ("epsilon", _) => 1e-3.into(),
            ("epsilon_min", _) => self.number("epsilon")?.min(1e-6).into(),
            ("theta_epsilon", _) => self.decay("epsilon")?.into(),
            ("u_exponent" | "epsilon_exponent", _) => 0.01.into(),
            ("max_iterations" | "inner_iterations", _) => 300.into(),
            ("min_stepsize", _) => 1e-10.into(),
            ("stop", _) => "kkt".into(),
            ("inner", _) => "lbfgs".into(),
            ("warm_start", _) => true.into(),
            ("seed", _) => 0.into(),
            _ => return None,
        })
    }

    fn tuned_default(&self, key: &str) -> Option<Value> {
        Some(match (key, self.method) {
            ("rho" | "u", _) => return None,
            ("rho_max", _) => 1e20.into(),
            ("theta_rho", _) => 0.2.into(),
            ("tau", _) => 0.25.into(),
            ("mu" | "lambda", _) => 0.into(),
            ("mu_max" | "lambda_max", _) => 1e20.into(),
            ("u_min", _) => self.number("u").map_or(1e-13, |u| u.min(1e-13)).into(),
            ("u_exponent", _) => (1.0 / 16.0).into(),
            ("epsilon", _) => 0.1.into(),
            ("epsilon_min", _) => self.number("epsilon")?.min(1e-10).into(),
            ("epsilon_exponent", _) => (1.0 / 11.0).into(),
            ("max_iterations", _) => 300.into(),
            ("inner", _) => "lbfgs".into(),
            ("inner_iterations", _) => 1000.into(),
            _ => return self.textbook_default(key),
        })
    }

    /// (floor/first)^exponent, which reaches the floor in 1/exponent iterations.
    fn decay(&self, key: &str) -> Option<f64> {
        let ratio = self.number(&format!("{key}_min"))? / self.number(key).unwrap_or(U);
        Some(
            ratio
                .min(1.0)
                .powf(self.number(&format!("{key}_exponent"))?),
        )
    }
}
