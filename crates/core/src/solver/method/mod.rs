//! The methods. Each is a file with a [`Definition`], and a line in the list below.

mod auto;

pub(super) use self::auto::Chooser;
use super::algorithm::Algorithm;
use super::outer::{OuterLoop, Rules};
use super::parameters::Parameters;
use super::parameters::choices::{Profile, named};
use super::parameters::value::Value;
use super::record::decisions::RhoChange;
use super::tuned;

/// Declares each method's module, and its variant of [`Method`] with the name that files use.
macro_rules! methods {
    ($($(#[$doc:meta])* $module:ident: $variant:ident = $name:literal,)*) => {
        $(mod $module;)*

        named! {
            /// A way to turn a constrained problem into a sequence of unconstrained ones.
            pub Method as "method" {
                $($(#[$doc])* $variant = $name,)*
            } besides {
                /// Tuned ALM or the tuned interior-point method, as suits the problem. It has no textbook profile.
                Auto = "auto"
            }
        }

        impl Method {
            #[doc(hidden)]
            pub fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$variant => &$module::DEFINITION,)*
                    Self::Auto => &auto::DEFINITION,
                }
            }
        }
    };
}

methods! {
    /// The augmented Lagrangian method of Liu and Boumal.
    alm: Alm = "alm",
    /// Their exact penalty method, with smoothing.
    epm: Epm = "epm",
    /// The classic augmented Lagrangian, for equalities only.
    classic: ClassicAlm = "classic-alm",
    /// A quadratic penalty without multipliers: the baseline.
    quadratic: QuadraticPenalty = "quadratic-penalty",
    /// The primal-dual interior-point method of Lai and Yoshise.
    interior: InteriorPoint = "interior-point",
}

/// The number that the user has given for a key, if any.
type Given<'a> = &'a dyn Fn(&str) -> Option<f64>;

/// All that the rest of the lab knows of a method.
pub struct Definition {
    /// What a run of it is called unless its file says otherwise.
    pub label: &'static str,
    /// Its name in up to three words, and one or two sentences about it, for the glossary.
    pub description: [&'static str; 2],
    /// The names of its settings, in groups that methods share.
    keys: &'static [&'static [&'static str]],
    /// Its textbook default for a key, where that is not the common one.
    pub(super) default: fn(&str, Given) -> Option<Value>,
    pub takes_inequalities: bool,
    /// Whether it carries multipliers from one iteration to the next.
    pub keeps_multipliers: bool,
    /// Makes the algorithm for a new run, given the numbers of inequalities and equalities.
    pub(super) algorithm: fn(&Parameters, (usize, usize)) -> Box<dyn Algorithm>,
}

impl Definition {
    pub(super) fn has(&self, key: &str) -> bool {
        self.keys.iter().any(|group| group.contains(&key))
    }
}

/// The settings of every method.
const RUN_KEYS: &[&str] = &[
    "tolerance",
    "max_iterations",
    "max_seconds",
    "min_stepsize",
    "stop",
    "retraction",
    "geometry",
    "starts",
    "seed",
];

/// The settings of every method that runs the outer loop.
const SUBPROBLEM_KEYS: &[&str] = &[
    "rho",
    "theta_rho",
    "epsilon",
    "epsilon_min",
    "epsilon_exponent",
    "theta_epsilon",
    "inner",
    "inner_iterations",
    "memory",
    "warm_start",
];

/// The outer loop under these rules, with the safeguards of the profile.
fn outer_loop(rules: &'static Rules, parameters: &Parameters) -> Box<dyn Algorithm> {
    let safeguards = match parameters.profile {
        Profile::Textbook => Vec::new(),
        Profile::Tuned => tuned::safeguards(),
    };
    Box::new(OuterLoop::new(rules, safeguards, parameters))
}

fn grow_if(condition: bool) -> RhoChange {
    if condition {
        RhoChange::Grew
    } else {
        RhoChange::Stayed
    }
}
