//! The constrained solvers.
//!
//! A [`Solver`] runs one [`Method`] under its [`Settings`]. Each outer iteration minimises a
//! [`Subproblem`], updates the [`Penalty`], and leaves an [`Iteration`] as its record. The KKT
//! test alone decides whether the [`Verdict`] is `converged`.

mod curvature;
mod decisions;
mod driver;
mod ending;
mod error;
mod feasibility;
mod hessian;
mod inner;
mod keys;
mod method;
mod names;
mod observer;
mod parameters;
mod penalty;
mod record;
mod run;
mod scaling;
mod settings;
mod solution;
mod stop;
mod subproblem;
mod tuned;
mod verdict;

pub(crate) use decisions::{
    Clip, Comparison, Decisions, MultiplierUpdate, RhoChange, RhoTest, RhoUpdate, Shrink,
};
pub use driver::Solver;
pub use error::Error;
pub(crate) use keys::{Form, KEYS, Key};
pub use keys::{SettingError, Value};
pub use names::{Method, Profile, Smoothing, Status, Verdict};
pub use observer::{Quantity, print, record};
pub use penalty::{Penalty, Scales, Term};
pub use record::{InnerReport, InnerStop, Iteration, Safeguard};
pub(crate) use record::{KKT_TOLERANCE, VIOLATION_TOLERANCE};
pub use settings::Settings;
pub use solution::{Solution, State};
pub use stop::Stop;
pub use subproblem::Subproblem;
