//! Estimates the memory and the work of each node before it is computed, so that a problem that
//! exceeds the limits is refused with a message instead of exhausting the machine.

use super::op::{Op, Reduction, elimination_work};
use super::primitive::Real;
use super::{Graph, Id, Node};
use crate::formula::error::{Result, fail};
use crate::formula::shape::Shape;
use crate::limits::{FORMULA_MEMORY, FORMULA_WORK};

/// What a problem's constants have used so far.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::formula) struct Budget {
    pub bytes: f64,
    /// The work, in units of the time of one multiply-add in a dense matrix product.
    pub work: f64,
    /// The number of turns of all loops. `unrolled` measures the size of the loops that could not
    /// be vectorised and were written out turn by turn.
    pub turns: f64,
    pub unrolled: f64,
    /// Whether only a small share of each limit may be used, so that the answer comes at once.
    pub is_hurried: bool,
}

/// The share of each limit that may be used when `is_hurried` is set.
const HURRIED: f64 = 1e-3;

/// The work of passing over one entry in memory.
const PASS: f64 = 8.0;
/// The work of a sine, a logarithm or a random number.
const FUNCTION: f64 = 80.0;
/// The work of sorting one entry into a sparse matrix.
pub(super) const SORT: f64 = 200.0;
/// Bytes of one entry of a sparse matrix while it is being sorted.
pub(super) const SORT_BYTES: f64 = 48.0;

const FORMED: &str = ". A large `fixedrank` matrix is kept as its factors. Its entries, products, \
                      sums and norm come from those, but any other use needs the whole matrix";

impl Budget {
    pub fn is_past(self, used: f64, limit: usize) -> bool {
        used > limit as f64 * if self.is_hurried { HURRIED } else { 1.0 }
    }

    /// Refuses to go past a limit, pointing at `node`.
    pub fn check(self, node: &Node) -> Result<()> {
        let hint = match node.op {
            Op::Product(_) if node.has_factors => FORMED,
            _ => "",
        };
        self.excess(&node.shape)
            .map_or(Ok(()), |message| Err(node.error(message + hint)))
    }

    fn excess(self, cause: &dyn std::fmt::Display) -> Option<String> {
        let megabytes = |bytes: f64| (bytes / f64::from(1 << 20)).ceil();
        if self.is_past(self.bytes, FORMULA_MEMORY) {
            let (needed, limit) = (megabytes(self.bytes), megabytes(FORMULA_MEMORY as f64));
            Some(format!(
                "too large: with this, {cause}, the problem needs {needed} MiB of memory, and the limit is {limit} MiB"
            ))
        } else {
            self.is_past(self.work, FORMULA_WORK).then(|| {
                format!(
                    "too much work: with this, the problem needs about {:.1e} operations, and the limit is {:.0e}",
                    self.work, FORMULA_WORK as f64
                )
            })
        }
    }
}

impl Node {
    pub(in crate::formula) fn dense_bytes(&self) -> f64 {
        size_of::<f64>() as f64 * self.shape.size()
    }

    /// The memory of its value, at its largest.
    pub(in crate::formula) fn bytes(&self) -> f64 {
        self.nonzeros.map_or(self.dense_bytes(), |nonzeros| {
            SORT_BYTES * (nonzeros + self.shape.rows.max(self.shape.cols) as f64)
        })
    }

    /// The work of multiplying it by one vector.
    pub(super) fn product_work(&self) -> f64 {
        self.nonzeros
            .map_or(self.shape.size(), |nonzeros| PASS * nonzeros)
    }
}

impl Graph {
    /// Charges memory and work that belong to no node, such as a loop's index tables, before they
    /// are spent.
    pub fn reserve(&mut self, bytes: f64, work: f64) -> Result<()> {
        self.budget.bytes += bytes;
        self.budget.work += work;
        let excess = self.budget.excess(&"in every turn of its loop");
        excess.map_or(Ok(()), |message| fail(&self.place.1, message))
    }

    /// The work of computing a node from its arguments.
    pub fn work(&self, id: Id) -> f64 {
        let (node, size) = (&self[id], self[id].shape.size());
        let arg = |k: usize| &self[node.args[k]];
        let read = || {
            node.args
                .iter()
                .map(|&arg| self[arg].nonzeros.unwrap_or(self[arg].shape.size()))
                .sum::<f64>()
        };
        match (&node.op, node.nonzeros) {
            (Op::Unknown(_) | Op::Number(_) | Op::Data { .. }, _) => 0.0,
            (_, Some(nonzeros)) => SORT * (nonzeros + node.shape.rows.max(node.shape.cols) as f64),
            (Op::Map(_) | Op::Power | Op::Combine(_) | Op::Generate(..), _) => FUNCTION * size,
            (Op::Reduce(reduce), _) if reduce.reduction == Reduction::LogSumExp => {
                FUNCTION * read()
            }
            (Op::Each(each), _) => each.work.0 * node.shape.cols as f64,
            // Each entry of a sparse matrix has to be searched for.
            (Op::Gather(_), _) if arg(0).nonzeros.is_some() => FUNCTION * size,
            (Op::Linear { weights, .. }, _) => PASS * size * (1 + weights.len()) as f64,
            (Op::Product(_), _) => {
                PASS * size
                    + (arg(0).product_work() * node.shape.cols as f64)
                        .min(arg(1).product_work() * node.shape.rows as f64)
            }
            (Op::Inverse, _) => elimination_work(arg(0).shape),
            _ if let Some(terms) = self.sampled_terms(id) => PASS * terms,
            (Op::Primitive(primitive), _) => (primitive.work)(arg(0).shape),
            (Op::Block { .. } | Op::Gather(_) | Op::DiagonalOf, _) => PASS * size,
            _ => PASS * (size + read()),
        }
    }

    /// About how many entries a constant stores, if it can be computed as a sparse matrix.
    pub(super) fn predict_nonzeros(&self, op: &Op, args: &[Id], shape: Shape) -> Option<f64> {
        let stored = |k: usize| self[args[k]].nonzeros;
        match op {
            _ if shape.is_vector() => None,
            Op::Generate(generator, numbers) => (generator.nonzeros)(shape, numbers),
            Op::Diagonal => Some(shape.rows as f64),
            Op::Linear {
                offset: Real(0.0), ..
            } => (0..args.len()).map(stored).sum(),
            Op::Transpose | Op::WholePower(1..) => stored(0),
            Op::Map(function) if (function.value)(0.0) == 0.0 => stored(0),
            Op::Divide if self[args[1]].shape.is_scalar() => stored(0),
            Op::Multiply => stored(0).or(stored(1)),
            Op::Product(transposed) => {
                let left = self[args[0]].shape;
                Some(
                    stored(0)? * stored(1)?
                        / if transposed[0] { left.rows } else { left.cols } as f64,
                )
            }
            _ => None,
        }
    }
}
