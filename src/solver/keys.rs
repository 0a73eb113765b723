//! The table of settings: each key's form, its range and the methods that have it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Method::{Alm, ClassicAlm, Epm};
use super::names::{InnerMethod, Method, PenaltyRule, Smoothing};

/// The value of a setting. Numbers, arrays of numbers, `&str` and `bool` convert into it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Value {
    /// A number, whole or not.
    Number(f64),
    /// One number for each constraint.
    List(Vec<f64>),
    /// The name of a choice.
    Word(String),
    /// On or off.
    Switch(bool),
}

macro_rules! value_from {
    ($($type:ty => |$x:ident| $value:expr,)*) => {$(
        impl From<$type> for Value {
            fn from($x: $type) -> Value {
                $value
            }
        }
    )*};
}

value_from! {
    f64 => |x| Value::Number(x),
    i32 => |x| Value::Number(x.into()),
    usize => |x| Value::Number(x as f64),
    u64 => |x| Value::Number(x as f64),
    bool => |x| Value::Switch(x),
    &str => |x| Value::Word(x.into()),
    String => |x| Value::Word(x),
    Smoothing => |x| x.name().into(),
    Vec<f64> => |x| Value::List(x),
    &[f64] => |x| Value::List(x.into()),
}

impl<const N: usize> From<[f64; N]> for Value {
    fn from(x: [f64; N]) -> Value {
        Value::List(x.into())
    }
}

/// Writes the value with every digit that it has.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Number(x) if *x == 0.0 || (1e-3..1e16).contains(&x.abs()) => write!(f, "{x}"),
            Value::Number(x) => write!(f, "{x:e}"),
            Value::List(list) => {
                let entries: Vec<_> = list.iter().map(|&x| Value::Number(x).to_string()).collect();
                write!(f, "[{}]", entries.join(", "))
            }
            Value::Word(word) => f.write_str(word),
            Value::Switch(on) => write!(f, "{on}"),
        }
    }
}

/// A setting that is unknown, out of range, or at odds with another.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct SettingError {
    /// The key at fault.
    pub key: String,
    /// What is wrong. It names the key too.
    pub message: String,
}

impl SettingError {
    /// The error "`key` `complaint`".
    pub(super) fn new(key: &str, complaint: impl fmt::Display) -> Self {
        Self {
            key: key.into(),
            message: format!("{key} {complaint}"),
        }
    }

    pub(super) fn not_among(key: &str, names: &[&str], given: &str) -> Self {
        Self::new(
            key,
            format_args!("must be one of {}, not `{given}`", names.join(", ")),
        )
    }
}

/// What kind of value a key takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Number,
    Whole,
    /// One number for all constraints, or one for each.
    Numbers,
    Choice(&'static [&'static str]),
    Switch,
}

#[derive(Clone, Copy, Debug)]
enum Range {
    Any,
    Positive,
    NonNegative,
    /// (0, 1)
    BelowOne,
    /// (0, 1]
    UpToOne,
    Between(u64, u64),
}

impl Range {
    /// What `x` fails to be, if anything.
    fn unmet(self, x: f64) -> Option<String> {
        let (holds, demand) = match self {
            _ if !x.is_finite() => (false, "a finite number"),
            Range::Any => (true, ""),
            Range::Positive => (x > 0.0, "above 0"),
            Range::NonNegative => (x >= 0.0, "at least 0"),
            Range::BelowOne => (x > 0.0 && x < 1.0, "above 0 and below 1"),
            Range::UpToOne => (x > 0.0 && x <= 1.0, "above 0 and at most 1"),
            Range::Between(low, high) => {
                let holds = x.fract() == 0.0 && (low as f64..=high as f64).contains(&x);
                return (!holds).then(|| format!("a whole number from {low} to {high}"));
            }
        };
        (!holds).then(|| demand.into())
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) form: Form,
    range: Range,
    pub(super) methods: &'static [Method],
}

const fn key(name: &'static str, form: Form, range: Range, methods: &'static [Method]) -> Key {
    Key {
        name,
        form,
        range,
        methods,
    }
}

const EVERY: &[Method] = Method::ALL;
const AUGMENTED: &[Method] = &[Alm, ClassicAlm];

pub(crate) const KEYS: &[Key] = {
    use {Form::*, Range::*};
    &[
        key("rho", Number, Positive, EVERY),
        key("theta_rho", Number, BelowOne, EVERY),
        key("rho_max", Number, Positive, &[ClassicAlm]),
        key("tau", Number, BelowOne, AUGMENTED),
        key("penalty_rule", Choice(PenaltyRule::NAMES), Any, AUGMENTED),
        key("mu", Numbers, NonNegative, &[Alm]),
        key("lambda", Numbers, Any, AUGMENTED),
        key("mu_max", Number, NonNegative, &[Alm]),
        key("lambda_min", Number, Any, &[Alm]),
        key("lambda_max", Number, Any, &[Alm]),
        key("smoothing", Choice(Smoothing::NAMES), Any, &[Epm]),
        key("u", Number, Positive, &[Epm]),
        key("u_min", Number, Positive, &[Epm]),
        key("u_exponent", Number, UpToOne, &[Epm]),
        key("theta_u", Number, UpToOne, &[Epm]),
        key("epsilon", Number, Positive, EVERY),
        key("epsilon_min", Number, Positive, EVERY),
        key("epsilon_exponent", Number, UpToOne, EVERY),
        key("theta_epsilon", Number, UpToOne, EVERY),
        key("max_iterations", Whole, Between(1, 100_000), EVERY),
        key("min_stepsize", Number, NonNegative, EVERY),
        key("stop", Choice(&["kkt", "schedule"]), Any, EVERY),
        key("inner", Choice(InnerMethod::NAMES), Any, EVERY),
        key("inner_iterations", Whole, Between(1, 1_000_000), EVERY),
        key("memory", Whole, Between(1, 1000), EVERY),
        key("warm_start", Switch, Any, EVERY),
        key("seed", Whole, Between(0, (1 << 53) - 1), EVERY),
    ]
};

impl Key {
    pub(crate) fn find(name: &str) -> Result<&'static Key, SettingError> {
        KEYS.iter().find(|key| key.name == name).ok_or_else(|| {
            let nearest = KEYS
                .iter()
                .min_by_key(|key| strsim::levenshtein(key.name, name));
            let nearest = nearest.map_or("", |key| key.name);
            SettingError::new(
                name,
                format_args!("is not a setting; the nearest is {nearest}"),
            )
        })
    }

    /// Checks the form and range of `value` on its own.
    pub(crate) fn check(&self, value: &Value) -> Result<(), SettingError> {
        let refuse = |demand: &str, value: &Value| {
            Err(SettingError::new(
                self.name,
                format_args!("must be {demand}, not {value}"),
            ))
        };
        let check_number = |&x: &f64| match self.range.unmet(x) {
            Some(demand) => refuse(&demand, &Value::Number(x)),
            None => Ok(()),
        };
        match (self.form, value) {
            (Form::Number | Form::Whole | Form::Numbers, Value::Number(x)) => check_number(x),
            (Form::Numbers, Value::List(list)) => list.iter().try_for_each(check_number),
            (Form::Choice(names), Value::Word(word)) if names.contains(&word.as_str()) => Ok(()),
            (Form::Switch, Value::Switch(_)) => Ok(()),
            (Form::Choice(names), _) => Err(SettingError::not_among(
                self.name,
                names,
                &value.to_string(),
            )),
            (Form::Number, _) => refuse("a number", value),
            (Form::Whole, _) => refuse("a whole number", value),
            (Form::Numbers, _) => refuse("a number or a list of numbers", value),
            (Form::Switch, _) => refuse("true or false", value),
        }
    }
}
