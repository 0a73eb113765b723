//! The constrained solvers.
//!
//! A [`Solver`] runs one [`Method`] under its [`Settings`]. Each outer iteration minimises a
//! [`Subproblem`], updates the [`Penalty`], and leaves an [`Iteration`] as its record. The KKT
//! test alone decides whether the [`Verdict`] is `converged`.

mod algorithm;
mod driver;
mod error;
mod geometry;
mod inner;
mod method;
mod outer;
mod parameters;
mod record;
mod settings;
mod starts;
mod stop;
mod subproblem;
mod tuned;
mod verdict;

pub use driver::Solver;
pub use error::Error;
pub use method::Method;
pub use parameters::choices::{Profile, Smoothing};
pub use parameters::value::{SettingError, Value};
pub use record::observer::{Quantity, print, record};
pub use record::solution::{Minimum, Solution, State};
pub use record::status::{Multipliers, Status, Verdict};
pub use record::{InnerReport, InnerStop, Iteration, Safeguard};
pub use settings::Settings;
pub use stop::Stop;
pub use subproblem::Subproblem;
pub use subproblem::penalty::{Penalty, Scales, Term};

pub(crate) use parameters::keys::{Form, KEYS, Key};
#[cfg(any(feature = "cli", feature = "web", test, fuzzing))]
pub(crate) use record::barrier::BetaRule;
#[cfg(any(feature = "cli", feature = "web", test, fuzzing))]
pub(crate) use starts::{Tally, TrialResult, start_point};
#[cfg(any(feature = "web", all(feature = "cli", test)))]
pub(crate) use {
    parameters::schedule::Shrink,
    record::barrier::{BarrierStep, Merit},
    record::decisions::{
        Clip, Comparison, Decisions, MultiplierUpdate, RhoChange, RhoTest, RhoUpdate,
    },
};
#[cfg(any(feature = "cli", feature = "web"))]
pub(crate) use {
    parameters::{Tolerance, choices::Geometry},
    subproblem::central_path::{CentralPath, PathEnd},
};
