//! A solver's records in words, numbers and formulas.

mod number;

pub(crate) use number::{indexed, largest, power_of_ten, printed, rounded, short};
