//! The stretch of each numeric setting that is worth exploring: its slider, and its axis in a sweep.

use crate::explain::rounded;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SliderRange {
    pub key: &'static str,
    low: f64,
    high: f64,
    log: bool,
    whole: bool,
}

const fn linear(key: &'static str, low: f64, high: f64) -> SliderRange {
    SliderRange {
        key,
        low,
        high,
        log: false,
        whole: false,
    }
}

const fn log(key: &'static str, low: f64, high: f64) -> SliderRange {
    SliderRange {
        log: true,
        ..linear(key, low, high)
    }
}

const fn count(key: &'static str, high: f64) -> SliderRange {
    SliderRange {
        whole: true,
        ..log(key, 1.0, high)
    }
}

pub const SLIDER_RANGES: &[SliderRange] = &[
    log("rho", 1e-2, 1e4),
    linear("theta_rho", 0.05, 0.95),
    log("epsilon", 1e-6, 1.0),
    linear("tau", 0.05, 0.95),
    linear("mu_max", 0.0, 40.0),
    linear("lambda_min", -40.0, 0.0),
    linear("lambda_max", 0.0, 40.0),
    log("u", 1e-5, 10.0),
    log("beta", 1e-4, 1e2),
    linear("theta_beta", 0.05, 0.95),
    linear("to_boundary", 0.09, 0.99),
    linear("mu", 0.0, 20.0),
    linear("lambda", -20.0, 20.0),
    log("rho_max", 1.0, 1e12),
    log("u_min", 1e-12, 1e-1),
    log("u_exponent", 1e-3, 1.0),
    linear("theta_u", 0.05, 1.0),
    log("epsilon_min", 1e-12, 1e-3),
    log("epsilon_exponent", 1e-3, 1.0),
    linear("theta_epsilon", 0.05, 1.0),
    log("tolerance", 1e-12, 1e-2),
    count("max_iterations", 1e3),
    log("max_seconds", 1e-2, 1e2),
    log("min_stepsize", 1e-14, 1e-2),
    count("inner_iterations", 1e4),
    count("memory", 100.0),
    count("starts", 100.0),
    SliderRange {
        whole: true,
        ..linear("seed", 0.0, 100.0)
    },
];

impl SliderRange {
    pub fn find(key: &str) -> Option<Self> {
        SLIDER_RANGES.iter().copied().find(|range| range.key == key)
    }

    /// The same setting between other ends. The scale is linear if they are not both positive.
    pub fn between(self, [low, high]: [f64; 2]) -> Self {
        Self {
            low,
            high,
            log: self.log && low.min(high) > 0.0,
            ..self
        }
    }

    pub fn is_logarithmic(self) -> bool {
        self.log
    }

    /// The value at a share of the range, which is whole if the setting is.
    pub fn exact(self, share: f64) -> f64 {
        let exact = if self.log {
            self.low * (self.high / self.low).powf(share)
        } else {
            self.low + share * (self.high - self.low)
        };
        if self.whole { exact.round() } else { exact }
    }

    /// The round value at a share of the range.
    pub fn value(self, share: f64) -> f64 {
        let exact = self.exact(share);
        match self.whole {
            true => exact,
            false => rounded(exact, 2).parse().unwrap_or(exact),
        }
    }

    /// Where `value` lies: 0 at the low end and 1 at the high one.
    pub fn share(self, value: f64) -> f64 {
        if self.log {
            (value / self.low).ln() / (self.high / self.low).ln()
        } else {
            (value - self.low) / (self.high - self.low)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use riemann_core::internal::{Form, KEYS};

    #[test]
    fn every_numeric_setting_has_a_slider_that_stays_in_its_range() {
        for key in KEYS
            .iter()
            .filter(|key| matches!(key.form, Form::Number | Form::Whole | Form::Numbers))
        {
            let range = SliderRange::find(key.name).expect(key.name);
            for step in 0..=120 {
                assert_eq!(
                    key.check(&range.value(f64::from(step) / 120.0).into()),
                    Ok(())
                );
            }
        }
    }
}
