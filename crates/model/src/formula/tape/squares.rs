//! Whether the cost is a sum of squares, for which Newton's method may take the Gauss–Newton matrix.

use super::{Action, ArrayStep, Kernel, Tape, Workspace};
use crate::formula::graph::{Op, ROW_DOTS};

impl Tape {
    /// Whether the cost depends on the variables, and does so only through squares. A robust loss of
    /// them, such as log(1 + r²), counts too.
    pub fn is_least_squares(&self, workspace: &Workspace) -> bool {
        // Whether the cost reads each value other than through a square.
        let (mut is_read, mut has_square) = (vec![false; workspace.values.len()], false);
        is_read[self.cost] = true;
        for step in self.steps.iter().rev() {
            let len = match &step.action {
                Action::Array(array) => array.shape.len(),
                _ => 1,
            };
            if !is_read[step.out..][..len].contains(&true) {
                continue;
            }
            match step.action {
                Action::WholePower(_, 2) => has_square = true,
                Action::Multiply(a, b) if a == b => has_square = true,
                Action::Array(ref array) if array.is_square() => has_square = true,
                Action::Array(ref array) => {
                    (array.args.iter()).for_each(|arg| is_read[arg.range()].fill(true));
                }
                Action::Affine { ref terms, .. } => {
                    terms.iter().for_each(|&(_, a)| is_read[a] = true);
                }
                Action::Multiply(a, b) | Action::Divide(a, b) => {
                    (is_read[a], is_read[b]) = (true, true)
                }
                Action::WholePower(a, _) | Action::Map(a, _) => is_read[a] = true,
            }
        }
        has_square && !is_read[self.point.clone()].contains(&true)
    }
}

impl ArrayStep {
    /// Whether each entry of the result is a square, or a sum of squares.
    fn is_square(&self) -> bool {
        let op = match &self.kernel {
            Kernel::Op(Op::Each(each)) => &each.op,
            Kernel::Op(op) => op,
            Kernel::Product(..) => return false,
        };
        let are_equal = matches!(self.args[..], [a, b] if a.range() == b.range());
        match op {
            Op::WholePower(2) => true,
            Op::Dot | Op::Multiply => are_equal,
            Op::Primitive(primitive) => are_equal && **primitive == ROW_DOTS,
            _ => false,
        }
    }
}
