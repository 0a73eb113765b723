//! Turns [`Settings`] into the [`Parameters`] that a method reads, with defaults that suit the problem.

use super::Settings;
use super::defaults::U;
use crate::solver::evaluator::Evaluator;
use crate::solver::method::Method;
use crate::solver::parameters::choices::{InnerMethod, PenaltyRule, Profile, Smoothing};
use crate::solver::parameters::schedule::Schedule;
use crate::solver::parameters::value::{SettingError, Value};
use crate::solver::parameters::{Norm, Parameters};

/// ρ grows no further, so that it stays far from overflow however long a run fails.
const RHO_CEILING: f64 = 1e30;

/// The L-BFGS pairs kept unless `memory` says otherwise.
const MEMORY: usize = 30;
/// Up to this dimension pairs are cheap, so the tuned profile keeps [`MEMORY`] of them. On an
/// ill-conditioned subproblem that helps even if there are more pairs than dimensions.
const CHEAP_PAIRS: usize = 100;
/// In more dimensions, this many suffice for a tuned method whose multipliers keep ρ moderate.
const SHORT_MEMORY: usize = 6;

impl Settings {
    /// The settings must be valid. A key that the method lacks gets a value without effect. `written`
    /// counts the inequalities and equalities that the user wrote. The evaluator may have more, from
    /// rewriting kinks or from stating the manifold as equations.
    pub(crate) fn resolve(
        &self,
        evaluator: &Evaluator,
        written: (usize, usize),
    ) -> Result<Parameters, SettingError> {
        let (inequalities, equalities) = evaluator.counts();
        // Without constraints the inner solver runs alone, even for a method that has none.
        if inequalities + equalities == 0 && !Self::has(self.method, "inner") {
            let alone = Self {
                method: Method::Alm,
                ..self.clone()
            };
            return alone.resolve(evaluator, written);
        }
        let keeps_multipliers = self.method.definition().keeps_multipliers;
        let number = |key: &str, absent: f64| self.number(key).unwrap_or(absent);
        let schedule = |key: &str| Schedule {
            first: number(key, U),
            factor: number(&format!("theta_{key}"), 1.0),
            floor: number(&format!("{key}_min"), 1.0),
        };
        let dimension = evaluator.manifold.dimension();
        let memory = match self.profile {
            Profile::Textbook => dimension.clamp(1, MEMORY),
            Profile::Tuned if dimension > CHEAP_PAIRS && keeps_multipliers => SHORT_MEMORY,
            Profile::Tuned => MEMORY,
        };
        Ok(Parameters {
            profile: self.profile,
            keeps_multipliers,
            constrained: inequalities + equalities > 0,
            norm: if Self::has(self.method, "u") {
                Norm::Sum
            } else {
                Norm::Euclidean
            },
            tolerance: self.tolerance(),
            rho: self.number("rho"),
            theta_rho: number("theta_rho", 1.0),
            rho_max: number("rho_max", RHO_CEILING),
            tau: number("tau", 1.0),
            penalty_rule: self.choice("penalty_rule").unwrap_or(PenaltyRule::OnStall),
            rule: self.rule.clone(),
            mu: multipliers(self, "mu", written.0, inequalities, "inequality")?,
            lambda: multipliers(self, "lambda", written.1, equalities, "equality")?,
            mu_max: number("mu_max", f64::INFINITY),
            lambda_min: number("lambda_min", f64::NEG_INFINITY),
            lambda_max: number("lambda_max", f64::INFINITY),
            smoothing: self.choice("smoothing").unwrap_or(Smoothing::LogSumExp),
            u: schedule("u"),
            u_is_given: self.given("u").is_some(),
            beta: self.number("beta"),
            theta_beta: number("theta_beta", 1.0),
            theta_beta_is_given: self.changed().any(|(key, _)| key == "theta_beta"),
            to_boundary: number("to_boundary", 1.0),
            epsilon: schedule("epsilon"),
            max_iterations: number("max_iterations", 1.0) as usize,
            min_stepsize: number("min_stepsize", 0.0),
            stop_at_kkt: self.get("stop") == Some("kkt".into()),
            inner: self.choice("inner").unwrap_or(InnerMethod::Lbfgs),
            inner_iterations: number("inner_iterations", 1.0) as usize,
            memory: number("memory", memory as f64) as usize,
            warm_start: self.get("warm_start") == Some(true.into()),
            seed: number("seed", 0.0) as u64,
        })
    }
}

/// The first multipliers of `count` constraints, of which the user wrote the first `written`.
fn multipliers(
    settings: &Settings,
    key: &str,
    written: usize,
    count: usize,
    kind: &str,
) -> Result<Vec<f64>, SettingError> {
    match settings.get(key) {
        Some(Value::Number(x)) => Ok(vec![x; count]),
        Some(Value::List(mut list)) if list.len() == written => {
            list.resize(count, 0.0);
            Ok(list)
        }
        Some(Value::List(list)) => Err(SettingError::new(
            key,
            format_args!(
                "must be one number for all, or a list with one for each {kind}: {written} here, not {}",
                list.len()
            ),
        )),
        _ => Ok(Vec::new()),
    }
}
