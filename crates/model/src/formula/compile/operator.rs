//! A constant matrix as a linear operator, so that a product of thin matrices need not be formed.

use crate::formula::array::Array;
use crate::formula::error::Result;
use crate::formula::graph::{Graph, Id, Op};
use crate::formula::multiplier::Multiplier;
use crate::formula::scope::Scope;
use crate::formula::shape::Shape;
use riemann_core::internal::Factored;
use riemann_core::kernel::{View, axpy};

/// The most sums inside one another whose terms are kept apart.
const DEPTH: usize = 8;

/// A weight, and one or two factors.
type Term = (f64, Vec<Array>);

/// A matrix as a sum of terms.
pub(crate) struct Operator {
    pub shape: (usize, usize),
    terms: Vec<Term>,
}

impl From<Array> for Operator {
    fn from(array: Array) -> Self {
        Self {
            shape: array.shape(),
            terms: vec![(1.0, vec![array])],
        }
    }
}

impl Operator {
    /// The matrix with one number in every entry.
    pub fn filled(value: f64, (rows, cols): (usize, usize)) -> Self {
        let ones = [(rows, 1), (1, cols)].map(|(m, n)| Array::dense(m, n, vec![1.0; m * n]));
        Self {
            shape: (rows, cols),
            terms: vec![(value, ones.into())],
        }
    }

    /// The matrix itself, if it was not left as terms.
    pub fn array(&self) -> Option<&Array> {
        match &*self.terms {
            [(1.0, factors)] if factors.len() == 1 => factors.first(),
            _ => None,
        }
    }

    /// The nearest point of a manifold of this shape, unless its rank is too low.
    pub fn truncate(&self, manifold: Factored) -> Option<Vec<f64>> {
        let arrays = self.terms.iter().flat_map(|(_, factors)| factors);
        let work = arrays.map(|array| array.stored().len()).sum();
        let multiplier = |array: &Array| (array.shape, Multiplier::new(array, true, false));
        let terms: Vec<(f64, Vec<_>)> = (self.terms.iter())
            .map(|(weight, factors)| (*weight, factors.iter().map(multiplier).collect()))
            .collect();
        let times = |transposed: bool, x: View, out: &mut [f64]| {
            for (weight, factors) in &terms {
                let mut y = x.data.to_vec();
                for k in 0..factors.len() {
                    let (shape, factor) =
                        &factors[if transposed { k } else { factors.len() - 1 - k }];
                    let rows = if transposed { shape.cols } else { shape.rows };
                    let given = std::mem::replace(&mut y, vec![0.0; rows * x.cols]);
                    let given = View::new(&given, given.len() / x.cols, x.cols);
                    factor.multiply_add(
                        transposed,
                        given,
                        &mut y,
                        &mut vec![0.0; factor.scratch()],
                    );
                }
                axpy(*weight, &y, out);
            }
        };
        manifold.truncate(&times, work)
    }
}

impl Scope {
    /// The value of a formula without variables. If it is a matrix of this shape, its terms stay apart,
    /// and so do the factors of each term that is a thin product.
    pub fn operator(&self, text: &str, (rows, cols): (usize, usize)) -> Result<Operator> {
        self.evaluate_with(text, |graph, value| {
            if value.shape != Shape::new(rows, cols) {
                return Ok(graph.fold(&[value.id])?.remove(0).into());
            }
            let (shape, mut terms) = ((rows, cols), Vec::new());
            add_terms(graph, (1.0, value.id), shape, DEPTH, &mut terms)?;
            Ok(Operator { shape, terms })
        })
    }
}

/// Adds the terms of a weighted node. A number that is added to all entries is a term of rank 1.
fn add_terms(
    graph: &mut Graph,
    (weight, id): (f64, Id),
    shape: (usize, usize),
    depth: usize,
    terms: &mut Vec<Term>,
) -> Result<()> {
    if graph[id].shape.is_scalar() {
        terms.extend(Operator::filled(weight * graph.evaluate(id)?, shape).terms);
    } else if let (Op::Linear { weights, offset }, 1..) = (graph[id].op.clone(), depth) {
        terms.extend(Operator::filled(weight * offset.0, shape).terms);
        for (own, arg) in weights.iter().zip(graph[id].args.clone()) {
            add_terms(graph, (weight * own.0, arg), shape, depth - 1, terms)?;
        }
    } else {
        let factors = graph.thin_factors(id).map_or(vec![id], |(a, b)| vec![a, b]);
        let arrays = graph.fold(&factors)?;
        graph.budget.bytes += arrays.iter().map(Array::bytes).sum::<usize>() as f64;
        terms.push((weight, arrays));
    }
    Ok(())
}
