//! A solver's records in words, numbers and formulas.

pub(crate) mod glossary;
mod number;

pub(crate) use glossary::{Entry, lookup};
pub(crate) use number::{indexed, largest, power_of_ten, printed, rounded, short};
