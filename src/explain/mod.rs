//! A solver's records in words, numbers and formulas, and the lessons.

mod glossary;
#[cfg(any(feature = "web", all(feature = "cli", test)))]
mod inner;
#[cfg(any(feature = "web", test))]
mod lesson;
mod number;
#[cfg(any(feature = "web", test))]
mod step;
#[cfg(any(feature = "web", test))]
mod typeset;

pub(crate) use glossary::lookup;
pub(crate) use number::{indexed, largest, power_of_ten, printed, rounded, short};
#[cfg(feature = "web")]
pub(crate) use {
    inner::explain_inner,
    lesson::{LESSONS, Lesson, LessonFile, Screen},
    step::{Part, explain, headline_of},
};
