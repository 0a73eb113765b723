//! The defaults that the methods share. Where a method's published defaults differ, its own file has them.

use super::Settings;
use crate::solver::parameters::Tolerance;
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
            "rho" | "mu" | "lambda" | "beta" | "starts" => 1.into(),
            "theta_rho" => 0.3.into(),
            "rho_max" => 1e6.into(),
            "tau" => 0.8.into(),
            "penalty_rule" => "on-stall".into(),
            "mu_max" | "lambda_max" => 20.into(),
            "lambda_min" => (-self.number("lambda_max")?).into(),
            "smoothing" => "log-sum-exp".into(),
            "u" => U.into(),
            "u_min" => self.floor("u", 1e-6),
            "theta_u" => self.decay("u")?.into(),
            "theta_beta" => 0.5.into(),
            "epsilon" => 1e-3.into(),
            "epsilon_min" => self.floor("epsilon", 1e-6),
            "theta_epsilon" => self.decay("epsilon")?.into(),
            "u_exponent" | "epsilon_exponent" => 0.01.into(),
            "max_iterations" | "inner_iterations" => 300.into(),
            "tolerance" => Tolerance::default().kkt.into(),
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
            "rho" | "u" | "beta" => return None,
            "theta_beta" => 0.2.into(),
            "to_boundary" => 0.99.into(),
            "rho_max" => 1e20.into(),
            "theta_rho" => 0.2.into(),
            "tau" => 0.25.into(),
            "mu" | "lambda" => 0.into(),
            "mu_max" | "lambda_max" => 1e20.into(),
            "u_min" => self.floor("u", 1e-13),
            "u_exponent" => (1.0 / 16.0).into(),
            "epsilon" => 0.1.into(),
            "epsilon_min" => self.floor("epsilon", 1e-10),
            "epsilon_exponent" => (1.0 / 11.0).into(),
            // The interior-point method takes one step in each iteration, so it needs more of them.
            "max_iterations" if Self::has(self.method, "beta") => 1000.into(),
            "max_iterations" => 300.into(),
            "inner" => "auto".into(),
            "inner_iterations" => 1000.into(),
            _ => return self.textbook_default(key),
        })
    }

    /// The floor of ϵ or u. It is `usual` at the default tolerance, proportional to the tolerance, and
    /// never above the first value.
    fn floor(&self, key: &str, usual: f64) -> Value {
        let first = self.number(key).unwrap_or(U);
        first.min(usual * self.tolerance().looseness()).into()
    }

    /// (floor/first)^exponent, which reaches the floor in 1/exponent iterations.
    fn decay(&self, key: &str) -> Option<f64> {
        let ratio = self.number(&format!("{key}_min"))? / self.number(key).unwrap_or(U);
        let exponent = self.number(&format!("{key}_exponent"))?;
        Some(libm::pow(ratio.min(1.0), exponent))
    }
}
