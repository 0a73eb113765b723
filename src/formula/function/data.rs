//! Preparing data for a problem.

use super::Function;
use super::call::Call;
use crate::formula::array::Array;
use crate::formula::error::{Result, fail};
use crate::formula::graph::{Generator, Op, Value};
use crate::formula::shape::Shape;
use crate::kernel::norm;

pub(super) const FUNCTIONS: &[Function] = &[
    Function::new("laplacian", "W", laplacian).making_data(),
    Function::new("standardize", "A", standardize).also(&["standardise"]),
];

/// diag(W·1) − W
fn laplacian(call: &mut Call) -> Result<Value> {
    let (weights, shape) = call.square()?;
    call.node(&|graph| {
        let ones = graph.filled(1.0, Shape::new(shape.rows, 1));
        let degrees = graph.product(weights, ones);
        let degrees = graph.diagonal(degrees);
        graph.difference(degrees, weights)
    })
}

/// The columns, moved and scaled to mean 0 and variance 1.
fn standardize(call: &mut Call) -> Result<Value> {
    const STANDARDIZE: Generator = Generator {
        name: "standardize",
        make: |shape, _, array| {
            let mut entries = array.expect("it has an argument").stored().to_vec();
            entries
                .chunks_exact_mut(shape.rows)
                .for_each(standardize_column);
            Array::from_entries(shape, entries)
        },
        nonzeros: |_, _| None,
    };
    let Value { id, shape, .. } = call.args[0];
    if !call.builder.graph[id].is_constant {
        return fail(
            call.span,
            "`standardize` is for data, and cannot depend on p",
        );
    }
    call.unary(Op::Generate(&STANDARDIZE, Vec::new()), shape)
}

/// The variance divides by n. A column that does not vary becomes zeros.
fn standardize_column(column: &mut [f64]) {
    let (n, first) = (column.len() as f64, column[0]);
    let shift = column.iter().map(|x| x - first).sum::<f64>() / n;
    column.iter_mut().for_each(|x| *x = (*x - first) - shift);
    let deviation = norm(column) / n.sqrt();
    if deviation > 0.0 {
        column.iter_mut().for_each(|x| *x /= deviation);
    }
}
