//! The choices that have a name in problem files and reports.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::keys::SettingError;

/// An enum with `ALL`, `NAMES`, `name`, `Display` and `FromStr`.
macro_rules! named {
    ($(#[$doc:meta])* $visibility:vis $type:ident as $key:literal {
        $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)*
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        $visibility enum $type {
            $($(#[$variant_doc])* #[serde(rename = $name)] $variant,)*
        }

        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
            pub(crate) const NAMES: &[&str] = &[$($name),*];

            /// The name that problem files and reports use.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $type {
            type Err = SettingError;

            fn from_str(text: &str) -> Result<Self, SettingError> {
                let found = Self::ALL.iter().find(|choice| choice.name() == text);
                found.copied().ok_or_else(|| SettingError::not_among($key, Self::NAMES, text))
            }
        }
    };
}

named! {
    /// A way to turn a constrained problem into a sequence of unconstrained ones.
    pub Method as "method" {
        /// The augmented Lagrangian method of Liu and Boumal.
        Alm = "alm",
        /// Their exact penalty method, with smoothing.
        Epm = "epm",
        /// The classic augmented Lagrangian, for equalities only.
        ClassicAlm = "classic-alm",
        /// A quadratic penalty without multipliers: the baseline.
        QuadraticPenalty = "quadratic-penalty",
    }
}

named! {
    /// A set of defaults and safeguards.
    pub Profile as "profile" {
        /// The methods as published, failures included.
        Textbook = "textbook",
        /// With scaling, and the other safeguards that production solvers add.
        Tuned = "tuned",
    }
}

named! {
    /// How a run ended.
    pub Status as "status" {
        /// The point passes the KKT test.
        Converged = "converged",
        /// It does not, and a limit was reached.
        IterationLimit = "iteration-limit",
        /// It does not, and no more progress is possible.
        Stalled = "stalled",
        /// The iterates settled at a local minimum of the violation that is not zero.
        Infeasible = "infeasible",
        /// The cost falls without limit along points that are feasible to rounding.
        Unbounded = "unbounded",
        /// The cost, a constraint or a gradient is NaN or infinite at the start.
        NonFinite = "non-finite",
    }
}

named! {
    /// How the exact penalty's kinks are rounded off, over a width u.
    pub Smoothing as "smoothing" {
        /// max(0, g) becomes u·log(1 + e^(g/u)), and |h| becomes u·log(e^(h/u) + e^(−h/u)).
        LogSumExp = "log-sum-exp",
        /// max(0, g) becomes g²/(2u) up to g = u and then g − u/2, and |h| becomes √(h² + u²).
        Huber = "huber",
    }
}

named! {
    /// The solver for the subproblems.
    pub(crate) InnerMethod as "inner" {
        Lbfgs = "lbfgs",
        GradientDescent = "gradient-descent",
        Newton = "newton",
    }
}

named! {
    /// When an augmented Lagrangian changes ρ.
    pub(crate) PenaltyRule as "penalty_rule" {
        OnStall = "on-stall",
        OnProgress = "on-progress",
        Adaptive = "adaptive",
    }
}

/// The outcome of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// How it ended.
    pub status: Status,
    /// The numbers behind the status and, after a failure, what to try.
    pub reason: String,
    /// Whether negative curvature was found at a converged point, which is then no minimum.
    pub saddle: bool,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.status, self.reason)
    }
}
