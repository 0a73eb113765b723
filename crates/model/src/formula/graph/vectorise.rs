//! Vectorises loops: turns the body of a loop, which is built once for a generic turn, into
//! operations on all turns at once. The tape then has a few long steps instead of a few for each
//! turn.
//!
//! A node that differs between the turns becomes a *stacked* node. That is a matrix with a row for
//! each turn, which holds the entries of that turn in column-major order.

use std::sync::Arc;

use super::budget::{SORT, SORT_BYTES};
use super::op::{Each, Op, Positions};
use super::primitive::{ROW_DOTS, ROW_NORMS, Real};
use super::{Graph, Id, Node};
use crate::formula::array::Array;
use crate::formula::error::Result;
use crate::formula::shape::Shape;
use crate::limits::FORMULA_MEMORY;

/// The overhead of one call of an operation, in multiply-adds.
const CALL: f64 = 200.0;
/// The most nodes of a term that [`Graph::as_matrix_product`] visits to find its factors.
const FACTORS: usize = 8;
/// The most terms of a sum that it sorts into a sparse matrix.
const TERMS: usize = 2_000_000;

impl Graph {
    /// The node that, in each turn, has this shape and the entries of that row of `stacked`.
    pub fn turn(&mut self, stacked: Id, shape: Shape) -> Id {
        self.add(Op::Turn, &[stacked], shape)
    }

    /// The stacked node that holds the values of `id` in all `turns`.
    pub fn vectorised(&mut self, id: Id, turns: usize) -> Id {
        let (place, is_leaf) = (self.place.clone(), |node: &Node| {
            node.turns.is_none() || node.op == Op::Turn
        });
        let is_in_branch = self.is_in_branch;
        for part in self.reachable(&[id], is_leaf) {
            if self[part].turns.is_some() && !self.stacked.contains_key(&part) {
                self.place = self[part].place.clone();
                self.is_in_branch = self[part].is_in_branch;
                let stacked = self.stack(part, turns);
                self.stacked.insert(part, stacked);
            }
        }
        (self.place, self.is_in_branch) = (place, is_in_branch);
        self.spread(id, turns, self[id].shape.len())
    }

    /// Broadcasts `id` to `turns` rows of `len` entries. It must either have been stacked or be the
    /// same in all turns.
    fn spread(&mut self, id: Id, turns: usize, len: usize) -> Id {
        let (from, down) = match self.stacked.get(&id) {
            Some(&stacked) if self[id].shape.len() == len => return stacked,
            Some(&stacked) => (stacked, Positions::all(turns)),
            None => (id, Positions::even(0, 0, turns)),
        };
        let across = Positions::even(0, usize::from(!self[id].shape.is_scalar()), len);
        self.gather(from, down, across, Shape::new(turns, len))
    }

    /// The columns `position(0)`, `position(1)`, … of a stacked node.
    fn columns(&mut self, stacked: Id, count: usize, position: &dyn Fn(usize) -> u64) -> Id {
        let turns = self[stacked].shape.rows;
        // A table that does not fit is not made. The budget then refuses the problem before it is used.
        self.budget.bytes += 16.0 * count as f64;
        let across = if self.budget.bytes <= FORMULA_MEMORY as f64 {
            Positions::new((0..count).map(|k| position(k) * turns as u64).collect())
        } else {
            Positions::even(0, 0, count)
        };
        self.gather(
            stacked,
            Positions::all(turns),
            across,
            Shape::new(turns, count),
        )
    }

    /// Transposes, in each turn, a stacked node whose turns have this shape.
    fn flipped(&mut self, stacked: Id, shape: Shape) -> Id {
        if shape.is_vector() {
            return stacked;
        }
        self.columns(stacked, shape.len(), &|k| {
            (k / shape.cols + k % shape.cols * shape.rows) as u64
        })
    }

    /// Multiplies the matrix in each turn of `stacked`, which has `rows` rows, by a `matrix` that
    /// is the same in all turns. That takes a single matrix product.
    fn times_shared(&mut self, stacked: Id, rows: usize, matrix: Id) -> Id {
        let (turns, Shape { rows: inner, cols }) = (self[stacked].shape.rows, self[matrix].shape);
        let tall = self.reshaped(stacked, Shape::new(turns.saturating_mul(rows), inner));
        let product = self.product(tall, matrix);
        self.reshaped(product, Shape::new(turns, rows.saturating_mul(cols)))
    }

    /// Builds the stacked form of one node, whose arguments have been stacked already.
    fn stack(&mut self, id: Id, turns: usize) -> Id {
        let (op, args, item) = (self[id].op.clone(), self[id].args.clone(), self[id].shape);
        let shape = Shape::new(turns, item.len());
        let stacked: Vec<Option<Id>> = args
            .iter()
            .map(|arg| self.stacked.get(arg).copied())
            .collect();
        let from = self[args[0]].shape;
        match (&op, stacked.as_slice()) {
            (Op::Turn, _) => args[0],
            (Op::Map(function), &[Some(a)]) => self.map(function, a),
            _ if op.is_entrywise() => {
                let spread = |(&arg, stacked): (&Id, &Option<Id>)| match stacked {
                    None if self[arg].shape.is_scalar() => arg,
                    _ => self.spread(arg, turns, item.len()),
                };
                let args: Vec<Id> = args.iter().zip(&stacked).map(spread).collect();
                self.add(op, &args, shape)
            }
            (Op::Transpose, &[Some(a)]) => self.flipped(a, from),
            (&Op::Block { row, col }, &[Some(a)]) => self.columns(a, item.len(), &|k| {
                (row + k % item.rows) as u64 + (col + k / item.rows) as u64 * from.rows as u64
            }),
            (Op::Gather(gather), &[Some(a)]) => {
                self.columns(a, item.len(), &|k| gather.position(k))
            }
            (Op::DiagonalOf, &[Some(a)]) => {
                self.columns(a, item.len(), &|k| k as u64 * (from.rows as u64 + 1))
            }
            (Op::Join(_), _) => {
                let parts: Vec<Id> = args
                    .iter()
                    .map(|&arg| self.spread(arg, turns, self[arg].shape.len()))
                    .collect();
                self.join(&parts, shape)
            }
            (Op::Sum, &[Some(a)]) => {
                let ones = self.filled(1.0, Shape::new(from.len(), 1));
                self.product(a, ones)
            }
            (Op::Norm, &[Some(a)]) => self.add(Op::Primitive(&ROW_NORMS), &[a], shape),
            (Op::Dot | Op::Quadratic, &[Some(a), Some(b)]) => {
                self.add(Op::Primitive(&ROW_DOTS), &[a, b], shape)
            }
            (Op::Dot | Op::Quadratic, &[Some(a), None] | &[None, Some(a)]) => {
                let shared = self.flattened(args[usize::from(stacked[0].is_some())]);
                self.product(a, shared)
            }
            (&Op::Product([left, right]), &[Some(a), None]) => {
                let a = if left { self.flipped(a, from) } else { a };
                let matrix = self.transposed_if(right, args[1]);
                self.times_shared(a, item.rows, matrix)
            }
            // AB = (BᵀAᵀ)ᵀ
            (&Op::Product([left, right]), &[None, Some(b)]) => {
                let b = if right {
                    b
                } else {
                    self.flipped(b, self[args[1]].shape)
                };
                let matrix = self.transposed_if(!left, args[0]);
                let product = self.times_shared(b, item.cols, matrix);
                self.flipped(product, item.transposed())
            }
            (Op::Reduce(reduce), &[Some(a)]) => {
                let by_turns = self.transposed(a);
                let columns = self.reshaped(
                    by_turns,
                    Shape::new(from.rows, from.cols.saturating_mul(turns)),
                );
                let reduced = self.reduce(reduce.reduction.clone(), columns, reduce.ends.clone());
                let by_turns = self.reshaped(reduced, shape.transposed());
                self.transposed(by_turns)
            }
            _ => {
                let each = Each {
                    args: args.iter().map(|&arg| self[arg].shape).collect(),
                    work: Real(self.work(id) + CALL),
                    shape: item,
                    op,
                };
                let by_turns = |(&arg, stacked): (&Id, &Option<Id>)| {
                    stacked.map_or(arg, |a| self.transposed(a))
                };
                let args: Vec<Id> = args.iter().zip(&stacked).map(by_turns).collect();
                let by_turns = self.add(Op::Each(Arc::new(each)), &args, shape.transposed());
                self.transposed(by_turns)
            }
        }
    }

    /// Writes the sums of `term` over the ranges of turns with these `ends` as a product with a
    /// constant sparse matrix, or returns `None` if the term does not have the form for it.
    ///
    /// The term must be a constant times one or two irregularly indexed entries or columns, as in
    /// Σⱼ aᵢⱼxⱼ or Σᵢⱼ aᵢⱼ⟨xᵢ, yⱼ⟩. Sums over the edges of a graph have this form.
    pub fn as_matrix_product(
        &mut self,
        term: Id,
        turns: usize,
        ends: &Positions,
    ) -> Result<Option<Id>> {
        if !self[term].shape.is_scalar() {
            return Ok(None);
        }
        let (mut waiting, mut picks, mut weight) = (vec![term], Vec::new(), self.number(1.0));
        for _ in 0..FACTORS {
            let Some(factor) = waiting.pop() else {
                break;
            };
            let (scale, factor) = self.unscaled(factor);
            weight = self.scaled(scale, weight);
            match (&self[factor].op, self[factor].args.as_slice()) {
                _ if self[factor].is_constant && self[factor].shape.is_scalar() => {
                    weight = self.multiply(weight, factor)
                }
                (Op::Multiply | Op::Dot, &[a, b]) => waiting.extend([a, b]),
                (Op::Turn, &[pick]) => match &self[pick].op {
                    Op::Gather(gather) => picks.push((self[pick].args[0], gather.clone())),
                    _ => return Ok(None),
                },
                _ => return Ok(None),
            }
        }
        let is_scattered = picks
            .iter()
            .any(|(_, pick)| matches!(pick.down, Positions::Listed(_)));
        let most = if ends.len() == 1 { 2 } else { 1 };
        let height = picks.first().map_or(1, |(_, pick)| pick.across.len());
        let are_columns = picks.iter().all(|(from, pick)| {
            pick.takes_columns(height) && self[*from].shape.len().is_multiple_of(height)
        });
        if !(waiting.is_empty()
            && is_scattered
            && are_columns
            && picks.len() <= most
            && turns <= TERMS)
        {
            return Ok(None);
        }
        self.reserve(SORT_BYTES * turns as f64, SORT * turns as f64)?;
        let weights = self.vectorised(weight, turns);
        let weights = self.fold(&[weights])?.remove(0).densified();
        let (right, pick) = picks.swap_remove(0);
        let mut stretch = 0;
        let entry = |(turn, &weight): (usize, &f64)| {
            while ends.get(stretch) <= turn as u64 {
                stretch += 1;
            }
            let row = picks
                .first()
                .map_or(stretch, |(_, left)| left.position(turn) as usize / height);
            (row, pick.position(turn) as usize / height, weight)
        };
        let triplets = weights.stored().iter().enumerate().map(entry).collect();
        let count = |id: Id| self[id].shape.len() / height;
        let (rows, cols) = (
            picks.first().map_or(ends.len(), |&(left, _)| count(left)),
            count(right),
        );
        let matrix = self.data(&Array::sparse(rows, cols, triplets));
        let right = self.reshaped(right, Shape::new(height, cols));
        let right = self.transposed(right);
        let product = self.product(matrix, right);
        Ok(Some(picks.first().map_or(product, |&(left, _)| {
            let left = self.reshaped(left, Shape::new(height, rows));
            let left = self.transposed(left);
            self.dot(left, product)
        })))
    }
}
