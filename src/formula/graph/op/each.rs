//! Any operation in every turn of a loop, one turn after another.

use super::Op;
use crate::formula::graph::primitive::{Args, Kink, Pull, Real};
use crate::formula::shape::Shape;
use crate::kernel::View;

/// The result has a column for each turn. So has an argument, unless all turns share it.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(in crate::formula) struct Each {
    pub op: Op,
    /// Of the arguments and of the result, in one turn.
    pub args: Vec<Shape>,
    pub shape: Shape,
    /// The work of one turn.
    pub work: Real,
}

impl Each {
    /// Where the entries of argument `k` start in this turn, if it has `len` in all.
    fn start(&self, k: usize, len: usize, turn: usize) -> usize {
        let own = self.args[k].len();
        if len == own { 0 } else { turn * own }
    }

    fn arg<'a>(&self, args: Args<'a, '_>, k: usize, turn: usize) -> View<'a> {
        let (all, shape) = (args(k).data, self.args[k]);
        View::new(
            &all[self.start(k, all.len(), turn)..][..shape.len()],
            shape.rows,
            shape.cols,
        )
    }

    pub(super) fn forward(&self, args: Args, out: &mut [f64], scratch: &mut [f64]) {
        for (turn, out) in out.chunks_exact_mut(self.shape.len()).enumerate() {
            self.op
                .forward(&|k| self.arg(args, k, turn), self.shape, out, scratch);
        }
    }

    /// Visits the turns whose adjoint is not zero.
    fn turns(&self, from: Pull, visit: &mut dyn FnMut(usize, Pull)) {
        let len = self.shape.len();
        for (turn, (w, value)) in from
            .adjoint
            .data
            .chunks_exact(len)
            .zip(from.value.chunks_exact(len))
            .enumerate()
        {
            if w.iter().any(|&w| w != 0.0) {
                let (args, adjoint) = (
                    &|k| self.arg(from.args, k, turn),
                    View::new(w, self.shape.rows, self.shape.cols),
                );
                visit(
                    turn,
                    Pull {
                        k: from.k,
                        args,
                        value,
                        adjoint,
                    },
                );
            }
        }
    }

    pub(super) fn pull(&self, from: Pull, into: &mut [f64], scratch: &mut [f64]) {
        self.turns(from, &mut |turn, from| {
            let start = self.start(from.k, into.len(), turn);
            self.op
                .pull(from, &mut into[start..][..self.args[from.k].len()], scratch);
        });
    }

    pub(super) fn kink(&self, from: Pull) -> Option<Kink> {
        let mut found = None;
        self.turns(from, &mut |_, from| found = found.or(self.op.kink(from)));
        found
    }
}
