//! The choices that have a name in problem files and reports.

use super::value::Value;

/// An enum with `ALL`, `NAMES`, `name`, `Display` and `FromStr`. `ALL` lacks a variant that comes `besides`.
macro_rules! named {
    ($(#[$doc:meta])* $visibility:vis $type:ident as $key:literal {
        $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)*
    } $(besides { $(#[$extra_doc:meta])* $extra:ident = $extra_name:literal })?) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        $visibility enum $type {
            $($(#[$variant_doc])* #[serde(rename = $name)] $variant,)*
            $($(#[$extra_doc])* #[serde(rename = $extra_name)] $extra,)?
        }

        impl $type {
            /// Every choice, but for one that only chooses among the others.
            #[allow(dead_code, reason = "a private enum may not need it")]
            pub const ALL: &[Self] = &[$(Self::$variant),*];
            #[doc(hidden)]
            pub const EVERY: &[Self] = &[$(Self::$variant,)* $(Self::$extra)?];
            #[doc(hidden)]
            pub const NAMES: &[&str] = &[$($name,)* $($extra_name)?];

            /// The name that problem files and reports use.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::solver::SettingError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                let found = Self::EVERY.iter().find(|choice| choice.name() == text);
                found.copied().ok_or_else(|| Self::Err::not_among($key, Self::NAMES, text))
            }
        }
    };
}

pub(crate) use named;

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
        Auto = "auto",
    }
}

named! {
    /// When an augmented Lagrangian changes ρ.
    pub(crate) PenaltyRule as "penalty_rule" {
        OnStall = "on-stall",
        OnProgress = "on-progress",
        Adaptive = "adaptive",
        Manopt = "manopt",
    }
}

named! {
    /// Whether a run uses the manifold with its own metric, with the dot product, or as equality constraints.
    pub Geometry as "geometry" {
        Manifold = "manifold",
        Flat = "flat",
        Equations = "equations",
    }
}

impl From<Smoothing> for Value {
    fn from(smoothing: Smoothing) -> Value {
        smoothing.name().into()
    }
}
