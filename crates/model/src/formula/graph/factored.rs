//! A variable that is stored as the factors of UWᵀ, and entries of such a product.
//!
//! The variable is an ordinary product node, so `chain` already keeps its products, traces and inner
//! products thin. Here a gather from it becomes inner products of rows of the factors, and so does a
//! sum under a sparse mask. Any other operation forms the matrix, which the budget may refuse.

use std::sync::Arc;

use super::op::{Gather, Op, Positions};
use super::primitive::{Args, Primitive, Real};
use super::{Graph, Id};
use crate::formula::array::Array;
use crate::formula::shape::Shape;
use crate::limits::FORMULA_MEMORY;
use riemann_core::gather::sort_by;
use riemann_core::kernel::{add_sampled_columns, add_sampled_dots, fill};

/// Entries are computed one by one if they are at most this share of the matrix. Beyond it, a dense
/// product is faster.
const SHARE: f64 = 0.25;
/// The most entrywise operations and transposes through which a gather is moved.
const DEPTH: usize = 16;
/// The most nodes that are visited in the search for a sparse mask.
const VISITS: usize = 64;

/// Entry e is the inner product of column iₑ of the first argument and column jₑ of the second. The
/// third argument has the lists i and j as its columns.
const SAMPLED: Primitive = Primitive {
    name: "sampled product",
    forward: |args, out, _| {
        fill(0.0, out);
        add_sampled_dots([args(0), args(1)], indices(args, 0), out);
    },
    pull: |from, into, _| {
        let (other, w) = ((from.args)(1 - from.k), from.adjoint.data);
        add_sampled_columns(w, other, indices(from.args, from.k), into);
    },
    push: |along, out, _| {
        fill(0.0, out);
        for k in (0..2).filter(|&k| along.varies[k]) {
            let factors = [(along.tangents)(k), (along.args)(1 - k)];
            add_sampled_dots(factors, indices(along.args, k), out);
        }
        true
    },
    curve: |from, into, _| {
        let (other, w) = ((from.along.tangents)(1 - from.k), from.adjoint.data);
        add_sampled_columns(w, other, indices(from.along.args, from.k), into);
        true
    },
    scratch: |_| 0.0,
    work: |_| 0.0,
    kink: |_| None,
};

/// The list of columns for argument `k`, and that for the other one.
fn indices<'a>(args: Args<'a, '_>, k: usize) -> [&'a [f64]; 2] {
    [args(2).column(k), args(2).column(1 - k)]
}

impl Graph {
    /// The m × n matrix that an unknown stands for, which holds the entries of U and then those of W.
    pub fn factored(&mut self, unknown: Id, [m, n, r]: [usize; 3]) -> Id {
        self.nodes[unknown].has_factors = true;
        let factors = [(0, m), (m * r, n)].map(|(first, rows)| {
            let entries = Positions::even(first, 1, rows * r);
            self.gather(unknown, entries, Positions::all(1), Shape::new(rows, r))
        });
        self.add(Op::Product([false, true]), &factors, Shape::new(m, n))
    }

    /// Whether the node is a product that should not be formed without need.
    pub(super) fn is_factored(&mut self, a: Id) -> bool {
        self[a].has_factors && self[a].turns.is_none() && self.thin_factors(a).is_some()
    }

    /// A few entries of `a` without the rest of it, if `a` is such a product or is made from one
    /// entry by entry.
    pub(super) fn sampled(&mut self, a: Id, gather: &Arc<Gather>, shape: Shape) -> Option<Id> {
        let is_wanted = self[a].has_factors && shape.size() <= SHARE * self[a].shape.size();
        (is_wanted && self[a].turns.is_none())
            .then(|| self.sample_within(DEPTH, a, gather, shape))?
    }

    fn sample_within(
        &mut self,
        depth: usize,
        a: Id,
        gather: &Arc<Gather>,
        shape: Shape,
    ) -> Option<Id> {
        let key = (Op::Gather(gather.clone()), vec![a], shape);
        if let Some(&known) = self.shared.get(&key) {
            return Some(known);
        }
        // A table that does not fit is not made. The budget then refuses the matrix instead.
        let bytes = 16.0 * shape.size();
        let fits = self.budget.bytes + bytes <= FORMULA_MEMORY as f64;
        if !(fits && depth > 0 && self[a].has_factors) || self[a].shape.is_vector() {
            return None;
        }
        let (op, args, from) = (self[a].op.clone(), self[a].args.clone(), self[a].shape);
        let (rows, cols) = (from.rows as u64, from.cols as u64);
        let positions = || (0..shape.len()).map(|k| gather.position(k));
        let part = |graph: &mut Graph, arg: Id, gather: &Arc<Gather>| match graph[arg].shape {
            Shape::SCALAR => arg,
            _ => (graph.sample_within(depth - 1, arg, gather, shape))
                .unwrap_or_else(|| graph.add(Op::Gather(gather.clone()), &[arg], shape)),
        };
        let id = if op == Op::Transpose {
            self.budget.bytes += bytes;
            let down = Positions::new(positions().map(|at| at / rows + at % rows * cols).collect());
            let across = Positions::all(1);
            part(self, args[0], &Arc::new(Gather { down, across }))
        } else if op.is_entrywise() {
            let parts: Vec<Id> = args.iter().map(|&arg| part(self, arg, gather)).collect();
            self.add(op, &parts, shape)
        } else {
            let (left, right) = self.thin_factors(a)?;
            self.budget.bytes += bytes;
            let lists = (positions().map(|at| at % rows)).chain(positions().map(|at| at / rows));
            let lists = Array::dense(shape.len(), 2, lists.map(|at| at as f64).collect());
            let args = [self.transposed(left), right, self.data(&lists)];
            self.add(Op::Primitive(&SAMPLED), &args, shape)
        };
        self.shared.insert(key, id);
        Some(id)
    }

    /// The same arrays at only the entries where a sparse matrix lets their entrywise product differ
    /// from zero, as M does in `M .* (p - A)`. Without factors or such a matrix, they stay as they are.
    pub(super) fn on_support<const N: usize>(&mut self, arrays: [Id; N]) -> [Id; N] {
        let mut masks = Vec::new();
        if !(arrays.iter().any(|&a| self[a].has_factors)
            && arrays.iter().all(|&a| self[a].turns.is_none())
            && arrays
                .iter()
                .any(|&a| self.find_masks(a, &mut { VISITS }, &mut masks)))
        {
            return arrays;
        }
        let (rows, mut list) = (self[arrays[0]].shape.rows as u64, Vec::new());
        for mask in self.fold(&masks).unwrap_or_default() {
            mask.for_each_nonzero(|i, j, _| list.push(i as u64 + j as u64 * rows));
        }
        sort_by(&mut list, Ord::cmp);
        list.dedup();
        if list.is_empty() {
            return arrays;
        }
        let (shape, down) = (Shape::new(list.len(), 1), Positions::new(list));
        arrays.map(|a| self.gather(a, down.clone(), Positions::all(1), shape))
    }

    /// Adds sparse constants to `masks`, such that `a` is zero wherever all of them are. Returns `false`
    /// and adds none if it finds none within `visits` nodes.
    fn find_masks(&self, a: Id, visits: &mut usize, masks: &mut Vec<Id>) -> bool {
        let (node, known) = (&self[a], masks.len());
        if node.nonzeros.is_some() {
            masks.push(a);
            return true;
        }
        *visits = visits.saturating_sub(1);
        let may_go_on = *visits > 0;
        let mut args = node.args.iter();
        let is_masked = |&arg: &Id| may_go_on && self.find_masks(arg, visits, masks);
        let is_found = match node.op {
            Op::Multiply | Op::WholePower(1..) => args.any(is_masked),
            Op::Map(function) if (function.value)(0.0) == 0.0 => args.any(is_masked),
            Op::Larger(_)
            | Op::Linear {
                offset: Real(0.0), ..
            } => args.all(is_masked),
            _ => false,
        };
        if !is_found {
            masks.truncate(known);
        }
        is_found
    }

    /// The multiply-adds of a node that samples a product, if it is one.
    pub(super) fn sampled_terms(&self, id: Id) -> Option<f64> {
        let node = &self[id];
        (node.op == Op::Primitive(&SAMPLED))
            .then(|| node.shape.size() * self[node.args[0]].shape.rows as f64)
    }
}
