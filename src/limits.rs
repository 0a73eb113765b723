//! Every limit on what a user may ask for. Past one, the input is refused with a message.

/// Bytes in one formula.
pub(crate) const FORMULA_BYTES: usize = 1_000_000;

/// Brackets, calls, signs and powers inside one another. A sum or product of any length is one level.
pub(crate) const FORMULA_NESTING: usize = 100;

/// Terms of a sum, a product or a list that are typeset; dots stand for the rest.
pub(crate) const TYPESET_TERMS: usize = 40;

/// Entries of the point p.
pub(crate) const POINT_ENTRIES: usize = 1_000_000;

/// Scalar constraints in a problem; an array gives one per entry.
pub(crate) const CONSTRAINTS: usize = 4_000_000;

/// Bytes of all the arrays that a problem's data and formulas need, intermediate values included.
pub(crate) const FORMULA_MEMORY: usize = 512 << 20;

/// Arithmetic operations spent on a problem's constants, and again on one evaluation of it.
pub(crate) const FORMULA_WORK: usize = 4_000_000_000;
