//! The text of a formula and its syntax tree: reading, printing and typesetting.

mod characters;
mod mathml;
mod parse;
mod print;
#[cfg(test)]
mod tests;
mod token;
mod tree;

pub(super) use characters::other_spelling;
pub(super) use mathml::{comparison_mathml, expression_mathml};
pub(super) use parse::{Known, parse_comparison, parse_expression};
pub(super) use token::{as_name, check_length};
pub(super) use tree::{Comparison, Expr, Form, Operator, Raise, Relation, Subscript};
