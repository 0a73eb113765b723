//! A solver's records in words, numbers and formulas.

mod algorithm;
mod glossary;
mod inner;
mod number;
mod step;
mod terms;
mod typeset;

pub use algorithm::{Listing, Mark, Moment, algorithm_html};
pub use glossary::{Found, lookup, mentions, search};
pub use inner::explain_inner;
pub use number::{
    coordinates, in_print, indexed, largest, power_of_ten, printed, rounded, short, subscripted,
};
pub use step::{Part, explain, headline_of};
pub use typeset::in_words;
