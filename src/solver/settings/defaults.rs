//! The defaults that the methods share. A method's file has those in which its textbook differs.

use super::Settings;
use crate::solver::parameters::choices::Profile;
use crate::solver::parameters::value::Value;

/// The first u, which the tuned profile lowers where there are many constraints.
pub(super) const U: f64 = 0.1;

impl Settings {
    pub(super) fn default_of(&self, key: &str) -> Option<Value> {
        match self.profile {
            Profile::Textbook => self.textbook_default(key),
            Profile::Tuned => self.tuned_default(key),
        }
    }

    fn textbook_default(&self, key: &str) -> Option<Value> {
        let given = |key: &str| self.given(key).and_then(|_| self.number(key));
        if let Some(own) = (self.method.definition().default)(key, &given) {
            return Some(own);
        }
        Some(match key {
            "rho" | "mu" | "lambda" | "starts" => 1.into(),
            "theta_rho" => 0.3.into(),
            "rho_max" => 1e6.into(),
            "tau" => 0.8.into(),
            "penalty_rule" => "on-stall".into(),
            "mu_max" | "lambda_max" => 20.into(),
            "lambda_min" => (-self.number("lambda_max")?).into(),
            "smoothing" => "log-sum-exp".into(),
            "u" => U.into(),
            "u_min" => self.number("u")?.min(1e-6).into(),
            "theta_u" => self.decay("u")?.into(),
            "epsilon" => 1e-3.into(),
            "epsilon_min" => self.number("epsilon")?.min(1e-6).into(),
            "theta_epsilon" => self.decay("epsilon")?.into(),
            "u_exponent" | "epsilon_exponent" => 0.01.into(),
            "max_iterations" | "inner_iterations" => 300.into(),
            "min_stepsize" => 1e-10.into(),
            "stop" => "kkt".into(),
            "inner" => "lbfgs".into(),
            "warm_start" => true.into(),
            "retraction" => "default".into(),
            "geometry" => "manifold".into(),
            "seed" => 0.into(),
            _ => return None,
        })
    }

    fn tuned_default(&self, key: &str) -> Option<Value> {
        Some(match key {
            "rho" | "u" => return None,
            "rho_max" => 1e20.into(),
            "theta_rho" => 0.2.into(),
            "tau" => 0.25.into(),
            "mu" | "lambda" => 0.into(),
            "mu_max" | "lambda_max" => 1e20.into(),
            "u_min" => self.number("u").map_or(1e-13, |u| u.min(1e-13)).into(),
            "u_exponent" => (1.0 / 16.0).into(),
            "epsilon" => 0.1.into(),
            "epsilon_min" => self.number("epsilon")?.min(1e-10).into(),
            "epsilon_exponent" => (1.0 / 11.0).into(),
            "max_iterations" => 300.into(),
            "inner" => "lbfgs".into(),
            "inner_iterations" => 1000.into(),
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
