//! The data that formulas can name.

use std::cell::Cell;
use std::collections::HashMap;

use super::array::Array;
use super::function::Function;
use super::graph::Budget;
use super::syntax::as_name;
use crate::kernel::all_finite;
use crate::limits::FORMULA_MEMORY;
use crate::text::format::quote;

#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    arrays: HashMap<String, Array>,
    /// The limits hold for all of a problem's data together.
    pub(super) budget: Cell<Budget>,
    /// Bytes of the formulas evaluated so far.
    pub(super) read: Cell<usize>,
}

impl Scope {
    pub fn new() -> Scope {
        Scope::default()
    }

    /// Gives `array` a name, or says why it cannot have it.
    pub fn define(&mut self, name: &str, array: Array) -> std::result::Result<(), String> {
        let shown = quote(name);
        let Some(name) = as_name(name) else {
            return Err(format!(
                "{shown} cannot be a name: use letters, digits and `_`, starting with a letter"
            ));
        };
        let budget = self.budget.get_mut();
        let bytes = budget.bytes + array.bytes() as f64;
        Err(match name.as_str() {
            "p" => format!("{shown} is the point, so data needs another name"),
            "pi" => format!("{shown} is the number π, so data needs another name"),
            _ if Function::named(&name)
                .is_some_and(|function| function.name == name && !function.makes_data) =>
            {
                format!("{shown} is a function, so data needs another name")
            }
            _ if self.arrays.contains_key(&name) => format!("{shown} is defined twice"),
            _ if array.shape.size() == 0.0 => format!("{shown} is empty"),
            _ if !all_finite(array.stored()) => {
                format!("{shown} has an entry that is not a finite number")
            }
            _ if bytes > FORMULA_MEMORY as f64 => format!(
                "with {shown} the data is too large: the limit is {} MiB",
                FORMULA_MEMORY >> 20
            ),
            _ => {
                budget.bytes = bytes;
                self.arrays.insert(name, array.examined());
                return Ok(());
            }
        })
    }

    pub fn get(&self, name: &str) -> Option<&Array> {
        self.arrays.get(name).or_else(|| {
            if name.is_ascii() {
                None
            } else {
                self.arrays.get(&as_name(name)?)
            }
        })
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.arrays.keys().map(String::as_str)
    }
}
