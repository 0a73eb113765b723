//! The numbers behind a picture: a problem evaluated at many points, or solved many times.

pub(super) mod constraint;
pub(crate) mod ending;
pub(super) mod evaluator;
pub(super) mod local;
pub(super) mod subproblem;
pub(super) mod tone_map;
pub(super) mod trials;
pub(super) mod values;
