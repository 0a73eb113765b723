//! The constrained solvers.

mod keys;
mod names;
mod penalty;
mod record;
mod settings;
mod stop;

pub(crate) use keys::{Form, KEYS, Key};
pub use keys::{SettingError, Value};
pub use names::{Method, Profile, Smoothing, Status, Verdict};
pub use penalty::{Penalty, Scales, Term};
pub use record::{
    Clip, Comparison, Decisions, InnerReport, InnerStop, Iteration, MultiplierUpdate, RhoChange,
    RhoTest, RhoUpdate, Safeguard, Shrink,
};
pub(crate) use record::{KKT_TOLERANCE, VIOLATION_TOLERANCE};
pub use settings::Settings;
pub use stop::Stop;
