//! The tape as a computational graph of scalars, from which the sparse derivatives are assembled.
//!
//! Each array operation is broken into its entries. An [`Edge`] records a first partial derivative
//! that can be nonzero, and a [`Pair`] a second one. They name the register that will hold the
//! derivative, because the graph is built once for all points.

use std::sync::Arc;

use super::block::Block;
use super::estimate::estimate;
use super::program::{Program, Register};
use crate::formula::graph::{Entrywise, Op, Positions, ROW_DOTS, ROW_NORMS, Reduce, Reduction};
use crate::formula::shape::Shape;
use crate::formula::tape::{Action, Kernel, Slot, Step, Tape};

/// An index that refers to nothing, as at the end of a linked list.
pub(super) const NONE: u32 = u32::MAX;

/// The partial derivative of a scalar with respect to its argument `arg`.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub arg: u32,
    pub slope: Register,
    /// The next edge of the same scalar, or [`NONE`].
    pub next: u32,
}

/// A term of the Hessian: weight·curvature·(∇a∇bᵀ + ∇b∇aᵀ), or weight·curvature·∇a∇aᵀ if b is a.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    /// The scalar whose adjoint is the weight. For a dense block it is [`NONE`] and the weight is
    /// 1, because the block's Hessian includes the adjoint.
    pub of: u32,
    pub a: u32,
    pub b: u32,
    /// It is the program's `two` if and only if the scalar has the term a².
    pub curvature: Register,
}

/// Five consecutive registers, from `first` on, that hold the [`Entrywise::partials`] of one entry.
#[derive(Clone, Copy)]
pub(super) struct Partials {
    pub rule: Entrywise,
    /// The positions of the arguments a and b and of the result y.
    pub at: [u32; 3],
    pub first: Register,
}

/// The graph. A scalar is identified by its position among the tape's values, which is also the
/// index of its register.
pub(super) struct Scalars<'t> {
    tape: &'t Tape,
    pub program: Program,
    /// The first edge of each scalar's linked list of edges.
    pub heads: Vec<u32>,
    pub edges: Vec<Edge>,
    pub pairs: Vec<Pair>,
    pub partials: Vec<Partials>,
    pub blocks: Vec<Block>,
    /// About how many multiply-adds the blocks take.
    pub block_work: usize,
    /// For each scalar, 1 plus the position of the scalar that it is a copy of (its own, if it is
    /// no copy), or 0 if it is always zero. They are floats so that [`copies`](Self::copies) can
    /// run an operation on them.
    sources: Vec<f64>,
}

impl<'t> Scalars<'t> {
    /// Builds the graph, or returns `None` without allocating it if its estimated size exceeds
    /// `budget`.
    pub fn new(tape: &'t Tape, values: &[f64], budget: usize) -> Option<Self> {
        let (edges, work) = estimate(tape);
        if edges.max(values.len() as f64) + work > budget as f64 {
            return None;
        }
        let mut scalars = Scalars {
            tape,
            program: Program::new(&values[..tape.point.start], values.len()),
            heads: vec![NONE; values.len()],
            edges: Vec::with_capacity(edges as usize),
            pairs: Vec::new(),
            partials: Vec::new(),
            blocks: Vec::new(),
            block_work: work as usize,
            sources: (1..=values.len()).map(|at| at as f64).collect(),
        };
        tape.steps.iter().for_each(|step| scalars.step(step));
        Some(scalars)
    }

    fn varies(&self, a: usize) -> bool {
        self.heads[a] != NONE || self.tape.point.contains(&a)
    }

    fn edge(&mut self, y: usize, arg: usize, slope: Register) {
        if self.varies(arg) && !self.program.is_zero(slope) {
            let next = std::mem::replace(&mut self.heads[y], self.edges.len() as u32);
            self.edges.push(Edge {
                arg: arg as u32,
                slope,
                next,
            });
        }
    }

    fn pair(&mut self, of: usize, a: usize, b: usize, curvature: Register) {
        if self.varies(a) && self.varies(b) {
            self.pairs.push(Pair {
                of: of as u32,
                a: a as u32,
                b: b as u32,
                curvature,
            });
        }
    }

    /// Records a mixed derivative ∂²y/∂a∂b. If both arguments are the same scalar, it counts twice.
    fn mixed_pair(&mut self, of: usize, a: usize, b: usize, curvature: Register) {
        (0..=usize::from(a == b)).for_each(|_| self.pair(of, a, b, curvature));
    }

    /// Records the derivatives of a term a·b of y.
    fn product(&mut self, y: usize, a: usize, b: usize) {
        self.edge(y, a, b as Register);
        self.edge(y, b, a as Register);
        self.pair(
            y,
            a,
            b,
            if a == b {
                self.program.two
            } else {
                self.program.one
            },
        );
    }

    /// Records the derivatives of y = rule(a, b). A reduction calls this for each entry a, with y
    /// itself as b. Its term in ∇y∇yᵀ must be added only once, which is done in the call that
    /// `is_last`.
    fn rule(&mut self, rule: Entrywise, y: usize, a: usize, b: usize, is_last: bool) {
        let (first, has) = (self.program.reserve(5), rule.pattern());
        self.partials.push(Partials {
            rule,
            at: [a as u32, b as u32, y as u32],
            first,
        });
        self.edge(y, a, first);
        if has[1] {
            self.edge(y, b, first + 1);
        }
        if matches!(rule, Entrywise::WholePower(2)) {
            self.pair(y, a, a, self.program.two);
        } else if has[2] {
            self.pair(y, a, a, first + 2);
        }
        if has[3] {
            self.mixed_pair(y, a, b, first + 3);
        }
        if has[4] && is_last {
            self.pair(y, b, b, first + 4);
        }
    }

    /// Records the derivatives of y as a reduction of `count` scalars, `stride` apart from `a` on.
    fn reduction(&mut self, rule: Entrywise, y: usize, a: usize, stride: usize, count: usize) {
        (0..count).for_each(|i| self.rule(rule, y, a + i * stride, y, i + 1 == count));
    }

    fn step(&mut self, step: &Step) {
        let y = step.out;
        match (&step.action, step.entries()) {
            (_, Some(entries)) => {
                for i in 0..entries.len {
                    let (a, b) = entries.args(i);
                    self.rule(entries.rule, y + i, a, b, true);
                }
            }
            (Action::Affine { terms, .. }, _) => {
                for &(weight, a) in terms {
                    let slope = self.program.constant(weight);
                    self.edge(y, a, slope);
                }
            }
            (&Action::Multiply(a, b), _) => self.product(y, a, b),
            (Action::Array(array), _) => match &array.kernel {
                Kernel::Op(op) => self.op(op, &array.args, array.result(y)),
                Kernel::Product(matrix, transposed) => {
                    let x = array.args[0];
                    matrix.for_each_term(
                        *transposed,
                        [x.shape, array.shape],
                        &mut |value, terms| {
                            let slope = self.program.constant(value);
                            terms.for_each(|(i, j)| self.edge(y + i, x.start + j, slope));
                        },
                    );
                }
            },
            _ => unreachable!("the others are entrywise"),
        }
    }

    fn op(&mut self, op: &Op, args: &[Slot], result: Slot) {
        let (y, len, first) = (result.start, result.shape.len(), args[0]);
        let (a, count, one) = (first.start, first.shape.len(), self.program.one);
        let entry = |k: usize, i: usize| args[k].start + i.min(args[k].shape.len() - 1);
        match op {
            Op::Linear { weights, .. } => {
                for (k, weight) in weights.iter().enumerate() {
                    let slope = self.program.constant(weight.0);
                    (0..len).for_each(|i| self.edge(y + i, entry(k, i), slope));
                }
            }
            Op::Multiply => (0..len).for_each(|i| self.product(y + i, entry(0, i), entry(1, i))),
            Op::Product(transposed) => {
                let at = |k: usize, i: usize, j: usize| {
                    let (i, j) = if transposed[k] { (j, i) } else { (i, j) };
                    args[k].start + i + j * args[k].shape.rows
                };
                let rows = result.shape.rows;
                for i in 0..len {
                    (0..count / rows)
                        .for_each(|l| self.product(y + i, at(0, i % rows, l), at(1, l, i / rows)));
                }
            }
            // For y = ⟨x, Sx⟩ the gradient 2Sx goes to x alone, as in the reverse sweep. Sx gets no
            // adjoint, and the pairs (xᵢ, (Sx)ᵢ) add up to the Hessian 2S.
            Op::Quadratic => {
                for i in 0..count {
                    (0..2).for_each(|_| self.edge(y, a + i, entry(1, i) as Register));
                    self.pair(y, a + i, entry(1, i), one);
                }
            }
            Op::Dot => (0..count).for_each(|i| self.product(y, a + i, entry(1, i))),
            Op::Sum => (0..count).for_each(|i| self.edge(y, a + i, one)),
            Op::Norm => self.reduction(Entrywise::Norm, y, a, 1, count),
            Op::Primitive(primitive) if **primitive == ROW_DOTS => {
                (0..count).for_each(|i| self.product(y + i % len, a + i, entry(1, i)))
            }
            Op::Primitive(primitive) if **primitive == ROW_NORMS => (0..len)
                .for_each(|i| self.reduction(Entrywise::Norm, y + i, a + i, len, count / len)),
            Op::Primitive(_) | Op::Inverse => self.block(op.clone(), args, result, true),
            Op::Reduce(reduce) => {
                for (i, at) in reduce
                    .stretches(first.shape.rows, first.shape.cols)
                    .enumerate()
                {
                    self.stretch(&reduce.reduction, y + i, a + at.start, at.len());
                }
            }
            Op::Each(each) => {
                for turn in 0..result.shape.cols {
                    let part = |(k, arg): (usize, &Slot)| Slot {
                        start: arg.start + each.start(k, arg.shape.len(), turn),
                        shape: each.args[k],
                    };
                    let args: Vec<Slot> = args.iter().enumerate().map(part).collect();
                    let (start, shape) = (y + turn * each.shape.len(), each.shape);
                    self.op(&each.op, &args, Slot { start, shape });
                }
            }
            _ => self.copies(op, args, result),
        }
    }

    /// Records the derivatives of y as a reduction of `count` consecutive scalars from `start` on.
    fn stretch(&mut self, reduction: &Reduction, y: usize, start: usize, count: usize) {
        match reduction {
            _ if count == 0 => {}
            Reduction::Sum => (0..count).for_each(|i| self.edge(y, start + i, self.program.one)),
            Reduction::LogSumExp => self.reduction(Entrywise::LogSumExp, y, start, 1, count),
            Reduction::Product | Reduction::Largest(_) => {
                let whole = Reduce {
                    reduction: reduction.clone(),
                    ends: Positions::even(count, 1, 1),
                };
                let arg = Slot {
                    start,
                    shape: Shape::new(count, 1),
                };
                let result = Slot {
                    start: y,
                    shape: Shape::SCALAR,
                };
                self.block(
                    Op::Reduce(Arc::new(whole)),
                    &[arg],
                    result,
                    *reduction == Reduction::Product,
                );
            }
        }
    }

    /// Records an operation that only copies entries, such as a transpose or an index. Running it
    /// on `sources` instead of on values shows where each entry of its result comes from.
    fn copies(&mut self, op: &Op, args: &[Slot], result: Slot) {
        let (before, after) = self.sources.split_at_mut(result.start);
        let (before, out) = (&*before, &mut after[..result.shape.len()]);
        op.forward(&|k| args[k].view(before), result.shape, out, &mut []);
        for y in result.range() {
            match (self.sources[y] as usize).checked_sub(1) {
                Some(a) if !self.program.is_constant[a] => self.edge(y, a, self.program.one),
                source => {
                    self.program.initial[y] = source.map_or(0.0, |a| self.program.initial[a]);
                    self.program.is_constant[y] = true;
                }
            }
        }
    }

    /// Records an operation as a dense [`Block`], which has a Hessian if it `is_curved`.
    fn block(&mut self, op: Op, args: &[Slot], result: Slot, is_curved: bool) {
        let varies = |k: usize| {
            args.get(k)
                .is_some_and(|arg| arg.start >= self.tape.point.start)
        };
        let mut block = Block {
            op,
            args: args.to_vec(),
            varies: [varies(0), varies(1)],
            result,
            jacobian: 0,
            hessian: None,
        };
        let inputs = block.inputs();
        let n = inputs.len();
        block.jacobian = self.program.reserve(n * result.shape.len()) as usize;
        for at in 0..n * result.shape.len() {
            self.edge(
                result.start + at / n,
                inputs[at % n],
                (block.jacobian + at) as Register,
            );
        }
        if is_curved {
            let first = self.program.reserve(n * n) as usize;
            block.hessian = Some(first);
            for (i, &a) in inputs.iter().enumerate() {
                let row = (first + i * n) as Register;
                for (j, &b) in inputs[..i].iter().enumerate() {
                    self.mixed_pair(NONE as usize, a, b, row + j as Register);
                }
                // The one reduction that gets here is a product. It is linear in each factor, so
                // its Hessian has a zero diagonal.
                if !matches!(block.op, Op::Reduce(_)) {
                    self.pair(NONE as usize, a, a, row + i as Register);
                }
            }
        }
        self.blocks.push(block);
    }
}
