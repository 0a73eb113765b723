//! A solver's records in words, numbers and formulas, and the lessons.

pub(crate) mod glossary;
mod lesson;
mod number;
mod step;
mod typeset;

pub(crate) use glossary::lookup;
pub(crate) use lesson::{LESSONS, Lesson};
pub(crate) use number::{indexed, largest, power_of_ten, printed, rounded, short};
pub(crate) use step::{Part, explain};
