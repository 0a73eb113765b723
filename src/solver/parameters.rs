//! Settings resolved against a problem, in the form that the outer loop reads.

use std::str::FromStr;

use super::decisions::Shrink;
use super::keys::{SettingError, Value};
use super::names::{InnerMethod, Method, PenaltyRule, Profile, Smoothing};
use super::settings::Settings;
use super::subproblem::Subproblem;

/// ρ grows no further, so that it stays far from overflow however long a run fails.
const RHO_CEILING: f64 = 1e30;

/// A value that falls geometrically to a floor: ϵ or u.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub first: f64,
    pub factor: f64,
    pub floor: f64,
}

impl Schedule {
    pub fn shrink(&self, current: f64) -> Shrink {
        self.shrink_by(current, self.factor)
    }

    pub fn shrink_by(&self, current: f64, factor: f64) -> Shrink {
        Shrink {
            factor,
            floor: self.floor,
            next: (factor * current).max(self.floor),
        }
    }
}

pub(super) struct Parameters {
    pub method: Method,
    pub tuned: bool,
    pub constrained: bool,
    /// `None` leaves the first ρ to the tuned profile.
    pub rho: Option<f64>,
    pub theta_rho: f64,
    pub rho_max: f64,
    pub tau: f64,
    pub penalty_rule: PenaltyRule,
    pub mu: Vec<f64>,
    pub lambda: Vec<f64>,
    pub mu_max: f64,
    pub lambda_min: f64,
    pub lambda_max: f64,
    pub smoothing: Smoothing,
    pub u: Schedule,
    pub u_is_given: bool,
    pub epsilon: Schedule,
    pub max_iterations: usize,
    pub min_stepsize: f64,
    pub stop_at_kkt: bool,
    pub inner: InnerMethod,
    pub inner_iterations: usize,
    pub memory: usize,
    pub warm_start: bool,
    pub seed: u64,
}

impl Parameters {
    /// The settings must be valid. A key that the method lacks gets a value without effect.
    pub fn new(settings: &Settings, subproblem: &Subproblem) -> Result<Self, SettingError> {
        let (inequalities, equalities) = subproblem.counts();
        let tuned = settings.profile() == Profile::Tuned;
        let number = |key: &str, absent: f64| settings.number(key).unwrap_or(absent);
        let schedule = |key: &str| Schedule {
            first: number(key, super::settings::U),
            factor: number(&format!("theta_{key}"), 1.0),
            floor: number(&format!("{key}_min"), 1.0),
        };
        let dimension = subproblem.manifold.dimension();
        // Where pairs are cheap, more of them than dimensions still help with ill-conditioning.
        let memory = match dimension {
            _ if !tuned => dimension.clamp(1, 30),
            0..=100 => 30,
            _ if settings.method().rules().keeps_multipliers => 6,
            // A penalty without multipliers gets far stiffer.
            _ => 30,
        };
        Ok(Self {
            method: settings.method(),
            tuned,
            constrained: inequalities + equalities > 0,
            rho: settings.number("rho"),
            theta_rho: number("theta_rho", 1.0),
            rho_max: number("rho_max", RHO_CEILING),
            tau: number("tau", 1.0),
            penalty_rule: choice(settings, "penalty_rule").unwrap_or(PenaltyRule::OnStall),
            mu: multipliers(settings, "mu", inequalities, "inequality")?,
            lambda: multipliers(settings, "lambda", equalities, "equality")?,
            mu_max: number("mu_max", f64::INFINITY),
            lambda_min: number("lambda_min", f64::NEG_INFINITY),
            lambda_max: number("lambda_max", f64::INFINITY),
            smoothing: choice(settings, "smoothing").unwrap_or(Smoothing::LogSumExp),
            u: schedule("u"),
            u_is_given: settings.given("u").is_some(),
            epsilon: schedule("epsilon"),
            max_iterations: number("max_iterations", 1.0) as usize,
            min_stepsize: number("min_stepsize", 0.0),
            stop_at_kkt: settings.get("stop") == Some("kkt".into()),
            inner: choice(settings, "inner").unwrap_or(InnerMethod::Lbfgs),
            inner_iterations: number("inner_iterations", 1.0) as usize,
            memory: number("memory", memory as f64) as usize,
            warm_start: settings.get("warm_start") == Some(true.into()),
            seed: number("seed", 0.0) as u64,
        })
    }
}

fn choice<T: FromStr>(settings: &Settings, key: &str) -> Option<T> {
    settings.get(key)?.to_string().parse().ok()
}

fn multipliers(
    settings: &Settings,
    key: &str,
    count: usize,
    kind: &str,
) -> Result<Vec<f64>, SettingError> {
    match settings.get(key) {
        Some(Value::Number(x)) => Ok(vec![x; count]),
        Some(Value::List(list)) if list.len() == count => Ok(list),
        Some(Value::List(list)) => Err(SettingError::new(
            key,
            format_args!(
                "must be one number for all, or a list with one for each {kind}: {count} here, not {}",
                list.len()
            ),
        )),
        _ => Ok(Vec::new()),
    }
}
