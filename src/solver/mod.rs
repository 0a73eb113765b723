//! The constrained solvers.
//!
//! A [`Solver`] runs one [`Method`] under its [`Settings`]. Each outer iteration minimises a
//! [`Subproblem`], updates the [`Penalty`], and leaves an [`Iteration`] with every number behind
//! what it decided. The KKT test alone decides whether the [`Verdict`] is `converged`.

mod curvature;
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

pub use driver::Solver;
pub use error::Error;
pub(crate) use keys::{Form, KEYS, Key};
pub use keys::{SettingError, Value};
pub use names::{Method, Profile, Smoothing, Status, Verdict};
pub use observer::{Quantity, print, record};
pub use penalty::{Penalty, Scales, Term};
pub use record::{
    Clip, Comparison, Decisions, InnerReport, InnerStop, Iteration, MultiplierUpdate, RhoChange,
    RhoTest, RhoUpdate, Safeguard, Shrink,
};
pub(crate) use record::{KKT_TOLERANCE, VIOLATION_TOLERANCE};
pub use settings::Settings;
pub use solution::{Solution, State};
pub use stop::Stop;
pub use subproblem::Subproblem;
