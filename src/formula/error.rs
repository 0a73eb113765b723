//! What is wrong with a formula, and where.

use std::fmt;
use std::ops::Range;

/// Which of a problem's formulas is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Cost,
    /// Counted from 0.
    Constraint(usize),
    Data,
}

/// A formula that cannot be read, whose shapes do not fit, or that is past a limit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormulaError {
    pub(crate) message: String,
    pub(crate) span: Range<usize>,
    pub(crate) source: Source,
}

pub(super) type Result<T> = std::result::Result<T, FormulaError>;

impl FormulaError {
    pub(super) fn new(span: &Range<usize>, message: impl Into<String>) -> Self {
        FormulaError {
            message: message.into(),
            span: span.clone(),
            source: Source::Data,
        }
    }

    pub(super) fn within(self, source: Source) -> Self {
        FormulaError { source, ..self }
    }

    /// The cause, and where possible what to write instead.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes of the formula that are at fault.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }
}

impl fmt::Display for FormulaError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.source {
            Source::Cost => write!(f, "in the cost: {}", self.message),
            Source::Constraint(index) => write!(f, "in constraint {}: {}", index + 1, self.message),
            Source::Data => write!(f, "in the data: {}", self.message),
        }
    }
}

impl std::error::Error for FormulaError {}

/// Fails with a message about the text at `span`.
pub(super) fn fail<T>(span: &Range<usize>, message: impl Into<String>) -> Result<T> {
    Err(FormulaError::new(span, message))
}

/// The candidate that `word` is most likely a slip for.
pub(super) fn nearest<'a>(
    word: &str,
    candidates: &mut dyn Iterator<Item = &'a str>,
) -> Option<&'a str> {
    let (word, length) = (word.to_lowercase(), word.chars().count());
    candidates
        .filter(|candidate| length <= 40 && candidate.chars().count().abs_diff(length) <= 2)
        .map(|candidate| {
            (
                strsim::osa_distance(&word, &candidate.to_lowercase()),
                candidate,
            )
        })
        .filter(|&(distance, _)| distance <= (length / 3).min(2))
        .min()
        .map(|(_, candidate)| candidate)
}
