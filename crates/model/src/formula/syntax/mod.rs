//! The text of a formula and its syntax tree: reading, printing and typesetting.

mod characters;
mod epigraph;
mod mathml;
mod parse;
mod print;
mod survey;
#[cfg(test)]
mod tests;
mod token;
mod tree;

pub(super) use characters::other_spelling;
pub(super) use epigraph::Epigraph;
pub(super) use mathml::{condition_mathml, definition_mathml, expression_mathml};
pub use mathml::{member_mathml, name_mathml};
pub(super) use parse::{parse_condition, parse_expression};
pub(super) use survey::{Origin, Survey};
pub(super) use token::{Known, as_name, check_length};
pub(super) use tree::{
    Clause, Comparison, Condition, Connective, Expr, Form, Operator, Raise, Relation, Subscript,
};
