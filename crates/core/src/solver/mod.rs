//! The constrained solvers.
//!
//! A [`Solver`] runs one [`Method`] under its [`Settings`]. Each outer iteration minimises a
//! [`Subproblem`], updates the [`Penalty`], and leaves an [`Iteration`] as its record. The KKT
//! test alone decides whether the [`Verdict`] is `converged`.

mod algorithm;
mod driver;
mod error;
mod evaluator;
mod inner;
mod method;
mod newton;
mod outer;
mod parameters;
mod record;
mod settings;
mod starts;
mod subproblem;
mod tuned;
mod verdict;

pub use driver::{SendSolver, Solver};
pub use error::Error;
pub use evaluator::scales::Scales;
pub use evaluator::watch::Interrupt;
pub use method::Method;
pub use parameters::choices::{Profile, Smoothing};
pub use parameters::value::{SettingError, Value};
pub use record::observer::{Quantity, print, record};
pub use record::solution::{Minimum, Solution, State};
pub use record::status::{Multipliers, Status, Verdict};
pub use record::stop::Stop;
pub use record::{InnerReport, InnerStop, Iteration, Safeguard};
pub use settings::Settings;
pub use subproblem::penalty::{Penalty, Term};
pub use subproblem::public::Subproblem;

pub(crate) mod internal {
    pub use super::evaluator::watch::Pulse;
    pub use super::evaluator::{SMALL, allow_large_problems, allows_large_problems};
    pub use super::newton::central_path::{CentralPath, PathEnd};
    pub use super::parameters::Tolerance;
    pub use super::parameters::choices::Geometry;
    pub use super::parameters::keys::{Form, KEYS, Key};
    pub use super::parameters::rule::{Rule, RuleCode, RuleInputs, RulePart};
    pub use super::parameters::schedule::Shrink;
    pub use super::record::accuracy::{Accuracy, Doubt, Residual};
    pub use super::record::barrier::{BarrierStep, BetaRule, Merit};
    pub use super::record::decisions::{
        Clip, Comparison, Decisions, MultiplierUpdate, RhoChange, RhoTest, RhoUpdate,
    };
    pub use super::record::steps::{InnerIterate, Seconds};
    pub use super::starts::{Tally, TrialResult, start_point};
    pub use super::subproblem::line_search::{CURVATURE, DECREASE};
    pub use super::verdict::doubt::Names;
}
