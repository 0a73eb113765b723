//! Problems written as text, with exact first and second derivatives.
//!
//! A formula is read into a syntax tree, checked for names and shapes into a graph, and laid out
//! as a tape that gives values and reverse-mode gradients. Start at [`Formulas`].

mod array;
mod check;
mod compile;
mod error;
mod formulas;
mod function;
mod graph;
mod multiplier;
mod problem;
mod scope;
mod shape;
mod syntax;
mod tape;

pub(crate) use array::Array;
pub(crate) use compile::{
    Compiled, Constraint, Numeric, Operator, Output, Portable, Statement, Typeset, Unknowns,
    compile, compile_values,
};
pub use error::FormulaError;
pub(crate) use error::{COMPLEX, Source};
pub use formulas::Formulas;
pub use problem::FormulaProblem;
pub(crate) use scope::Scope;

pub(crate) mod internal {
    pub use super::compile::Constraint;
    pub use super::syntax::{member_mathml, name_mathml};
}
