//! `where`, which chooses between two values entry by entry.

use super::call::Call;
use super::{Function, Notation};
use crate::formula::error::Result;
use crate::formula::graph::Value;

pub(super) const FUNCTIONS: &[Function] = &[Function::new("where", "test, a, b", choose)
    .also(&["ifelse"])
    .entry_by_entry()
    .written(Notation::Cases)];

fn choose(call: &mut Call) -> Result<Value> {
    call.same_shapes()?;
    let [test, a, b] = [0, 1, 2].map(|k| call.args[k].id);
    call.node(&|graph| graph.choose(test, a, b))
}
