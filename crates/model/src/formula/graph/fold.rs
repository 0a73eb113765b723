//! Constant folding: computes the nodes that do not depend on the variables, once, before the tape
//! is laid out. Each intermediate array is freed or overwritten at its last use, and sparse
//! matrices stay sparse where the operation allows it.

use std::sync::Arc;

use super::budget::{Budget, SORT, SORT_BYTES};
use super::op::Op;
use super::{Graph, Id, Node};
use crate::formula::array::{Array, Storage};
use crate::formula::error::Result;
use crate::formula::multiplier::Multiplier;
use crate::formula::shape::Shape;
use riemann_core::kernel::{Sparse, View, all_finite};

/// The number of entries that are computed at a time when a result overwrites one of its arguments.
const CHUNK: usize = 2048;

pub(super) const NOT_FINITE: &str = "this has no finite value: an entry is infinite or undefined";

/// The nodes to compute, in order, and how many times each is still needed.
#[derive(Clone)]
struct Schedule {
    order: Vec<Id>,
    uses: Vec<usize>,
}

fn is_given(node: &Node) -> bool {
    node.value.is_some()
}

impl Schedule {
    fn position(&self, id: Id) -> usize {
        self.order.partition_point(|&other| other < id)
    }

    /// Counts one use of `id`, and says whether it was the last.
    fn spend(&mut self, id: Id) -> bool {
        let at = self.position(id);
        self.uses[at] -= 1;
        self.uses[at] == 0
    }

    /// The index of an argument that the result can overwrite: a dense intermediate array of the
    /// same shape, in its last use, by an entrywise operation.
    fn donor(&self, graph: &Graph, node: &Node) -> Option<usize> {
        let can_give = |&arg: &Id| {
            let donor = &graph[arg];
            self.uses[self.position(arg)] == 1
                && !is_given(donor)
                && donor.shape == node.shape
                && donor.nonzeros.is_none()
        };
        node.args
            .iter()
            .position(can_give)
            .filter(|_| node.op.is_entrywise() && node.nonzeros.is_none())
    }
}

/// Whether the node can use sparse arguments without converting them to dense arrays.
fn reads_sparse(node: &Node) -> bool {
    node.nonzeros.is_some()
        || matches!(
            node.op,
            Op::Product(_) | Op::Sum | Op::Norm | Op::Block { .. } | Op::Gather(_) | Op::DiagonalOf
        )
}

impl Graph {
    /// The value of a constant number.
    pub fn evaluate(&mut self, id: Id) -> Result<f64> {
        if let Some(value) = self.literal(id) {
            return Ok(value);
        }
        let value = self.fold(&[id])?.remove(0);
        Ok(self.nodes[id].value.insert(value).get(0, 0))
    }

    /// The values of any nodes outside loops, where the variables have these values.
    pub fn sample(&mut self, roots: &[Id], variables: &[(Id, Array)]) -> Result<Vec<Array>> {
        for (id, value) in variables {
            self.nodes[*id].value = Some(value.clone());
        }
        let values = self.fold(roots);
        variables
            .iter()
            .for_each(|(id, _)| self.nodes[*id].value = None);
        values
    }

    /// The values of the constants `roots`, unless they would take the budget past a limit.
    pub fn fold(&mut self, roots: &[Id]) -> Result<Vec<Array>> {
        let order = self.reachable(roots, is_given);
        let mut schedule = Schedule {
            uses: vec![0; order.len()],
            order: order.clone(),
        };
        let computed = || order.iter().filter(|&&id| !is_given(&self[id]));
        for &id in computed().flat_map(|&id| &self[id].args).chain(roots) {
            let at = schedule.position(id);
            schedule.uses[at] += 1;
        }
        let mut peak = self.peak_budget(schedule.clone())?;

        let mut values: Vec<Option<Array>> =
            order.iter().map(|&id| self[id].value.clone()).collect();
        for &id in computed() {
            let (node, donor) = (&self[id], schedule.donor(self, &self[id]));
            let mut args = Vec::with_capacity(node.args.len());
            for &arg in &node.args {
                let value = &mut values[schedule.position(arg)];
                let value = if schedule.spend(arg) {
                    value.take()
                } else {
                    value.clone()
                };
                args.extend(value.map(|value| {
                    if reads_sparse(node) {
                        value
                    } else {
                        value.densified()
                    }
                }));
            }
            if matches!(node.op, Op::Generate(..))
                && !args.iter().all(|arg| all_finite(arg.stored()))
            {
                return Err(node.error(NOT_FINITE.into()));
            }
            let value = compute(node, args, donor, &mut peak)?;
            if !node.is_in_branch && !all_finite(value.stored()) {
                let message = match node.op {
                    Op::Inverse => "this has no finite value: the matrix is singular",
                    _ => NOT_FINITE,
                };
                return Err(node.error(message.into()));
            }
            values[schedule.position(id)] = Some(value);
        }
        self.budget.work = peak.work;
        Ok(roots
            .iter()
            .filter_map(|&id| values[schedule.position(id)].clone())
            .collect())
    }

    /// Goes through the schedule without computing, and returns the budget at its peak.
    fn peak_budget(&self, mut schedule: Schedule) -> Result<Budget> {
        let (mut peak, mut live) = (self.budget, self.budget.bytes);
        for at in 0..schedule.order.len() {
            let (id, node) = (schedule.order[at], &self[schedule.order[at]]);
            if is_given(node) {
                continue;
            }
            let args = || node.args.iter().map(|&arg| &self[arg]);
            let densified = args().filter(|arg| arg.nonzeros.is_some() && !reads_sparse(node));
            let mut temporary: f64 = densified.map(Node::dense_bytes).sum();
            peak.work += self.work(id) + temporary;
            if let Some(first) = args().next() {
                temporary += size_of::<f64>() as f64 * node.op.scratch(first.shape);
            }
            let own = if schedule.donor(self, node).is_some() {
                0.0
            } else {
                node.bytes()
            };
            peak.bytes = peak.bytes.max(live + own + temporary);
            peak.check(node)?;
            let freed = node
                .args
                .iter()
                .filter(|&&arg| schedule.spend(arg) && !is_given(&self[arg]));
            live += node.bytes() - freed.map(|&arg| self[arg].bytes()).sum::<f64>();
        }
        Ok(peak)
    }
}

fn compute(
    node: &Node,
    mut args: Vec<Array>,
    donor: Option<usize>,
    budget: &mut Budget,
) -> Result<Array> {
    let shape = node.shape;
    let entries = |entry: &dyn Fn(usize, usize) -> f64| {
        (0..shape.len())
            .map(|at| entry(at % shape.rows, at / shape.rows))
            .collect()
    };
    let entries = match (&node.op, donor) {
        (Op::Number(value), _) => vec![value.0],
        (Op::Generate(generator, numbers), _) => {
            return Ok((generator.make)(shape, numbers, args.first()));
        }
        _ if node.nonzeros.is_some() => return sparse_result(node, &args, budget),
        (Op::Block { row, col }, _) => entries(&|i, j| args[0].get(row + i, col + j)),
        (Op::Gather(gather), _) if args[0].is_sparse() => {
            let rows = args[0].shape.rows as u64;
            let entry = |at: u64| args[0].get((at % rows) as usize, (at / rows) as usize);
            (0..shape.len())
                .map(|k| entry(gather.position(k)))
                .collect()
        }
        (Op::DiagonalOf, _) => entries(&|i, _| args[0].get(i, i)),
        (Op::Product(transposed), _) if args.iter().any(Array::is_sparse) => {
            mixed_product(&args, *transposed, shape)
        }
        (op, Some(donor)) => {
            let Storage::Dense(entries) =
                std::mem::replace(&mut args[donor], Array::scalar(0.0)).storage
            else {
                unreachable!("a donor is dense")
            };
            overwritten(op, &args, donor, Arc::unwrap_or_clone(entries))
        }
        (op, None) => {
            let mut scratch = vec![
                0.0;
                args.first()
                    .map_or(0, |first| op.scratch(first.shape) as usize)
            ];
            let mut out = vec![0.0; shape.len()];
            op.forward(&|k| args[k].view(), shape, &mut out, &mut scratch);
            out
        }
    };
    Ok(Array::from_entries(shape, entries))
}

/// An entry-by-entry operation whose result replaces `entries`, its argument number `donor`.
fn overwritten(op: &Op, args: &[Array], donor: usize, mut entries: Vec<f64>) -> Vec<f64> {
    let mut result = vec![0.0; CHUNK.min(entries.len())];
    for (index, chunk) in entries.chunks_mut(CHUNK).enumerate() {
        let (len, own) = (chunk.len(), &*chunk);
        let part = |k: usize| match args[k].stored() {
            _ if k == donor => View::new(own, len, 1),
            scalar @ [_] => View::new(scalar, 1, 1),
            all => View::new(&all[index * CHUNK..][..len], len, 1),
        };
        op.forward(&part, Shape::new(len, 1), &mut result[..len], &mut []);
        chunk.copy_from_slice(&result[..len]);
    }
    entries
}

/// The product of a sparse and a dense matrix.
fn mixed_product(args: &[Array], transposed: [bool; 2], shape: Shape) -> Vec<f64> {
    let side = usize::from(!args[0].is_sparse());
    let (mut dense, mut flipped) = (args[1 - side].view(), Vec::new());
    if transposed[1 - side] {
        flipped.resize(dense.data.len(), 0.0);
        Op::Transpose.forward(
            &|_| dense,
            args[1 - side].shape.transposed(),
            &mut flipped,
            &mut [],
        );
        dense = View::new(&flipped, dense.cols, dense.rows);
    }
    let mut out = vec![0.0; shape.len()];
    Multiplier::new(&args[side], side == 0, false).multiply_add(
        transposed[side],
        dense,
        &mut out,
        &mut [],
    );
    out
}

/// Computes a node whose result is sparse, which is one that [`Graph::predict_nonzeros`] gives a
/// count for.
fn sparse_result(node: &Node, args: &[Array], budget: &mut Budget) -> Result<Array> {
    let mut triplets = Vec::new();
    match &node.op {
        Op::Transpose => args[0].for_each_nonzero(|i, j, value| triplets.push((j, i, value))),
        Op::Diagonal => args[0].for_each_nonzero(|i, _, value| triplets.push((i, i, value))),
        Op::Linear { weights, .. } => {
            for (weight, arg) in weights.iter().zip(args) {
                arg.for_each_nonzero(|i, j, value| triplets.push((i, j, weight.0 * value)));
            }
        }
        Op::Product(transposed) => {
            let [a, b] = [0, 1].map(|k| match &args[k].storage {
                Storage::Sparse(matrix) if transposed[k] => Arc::new(matrix.transposed()),
                Storage::Sparse(matrix) => Arc::clone(matrix),
                Storage::Dense(_) => unreachable!("a sparse product has sparse factors"),
            });
            triplets = product_terms(node, &a, &b, budget)?;
        }
        op => {
            let pattern = &args[usize::from(!args[0].is_sparse())];
            pattern.for_each_nonzero(|i, j, _| {
                let entry = |arg: &Array| {
                    if arg.shape.is_scalar() {
                        arg.get(0, 0)
                    } else {
                        arg.get(i, j)
                    }
                };
                let (entries, mut out) = ([entry(&args[0]), entry(&args[args.len() - 1])], [0.0]);
                op.forward(
                    &|k| View::new(&entries[k..=k], 1, 1),
                    Shape::SCALAR,
                    &mut out,
                    &mut [],
                );
                triplets.push((i, j, out[0]));
            });
        }
    }
    Ok(Array::from_triplets(node.shape, &triplets))
}

/// All terms aᵢₗ·bₗⱼ of a sparse product, as triplets. There can be many more than were predicted,
/// so they are counted and charged to the budget before they are stored.
fn product_terms(
    node: &Node,
    a: &Sparse,
    b: &Sparse,
    budget: &mut Budget,
) -> Result<Vec<(usize, usize, f64)>> {
    let mut count = 0.0;
    b.for_each(|l, _, _| count += a.column(l).0.len() as f64);
    let unforeseen = (count - node.nonzeros.unwrap_or(0.0)).max(0.0);
    *budget = Budget {
        bytes: budget.bytes + SORT_BYTES * unforeseen,
        work: budget.work + SORT * unforeseen,
        ..*budget
    };
    budget.check(node)?;
    let mut terms = Vec::with_capacity(count as usize);
    b.for_each(|l, j, b| {
        let (rows, values) = a.column(l);
        terms.extend(
            rows.iter()
                .zip(values)
                .map(|(&i, a)| (i as usize, j, a * b)),
        );
    });
    Ok(terms)
}
