//! Whether the cost is a sum of squares, for which Newton's method may take the Gauss–Newton matrix.

use super::{Action, ArrayStep, Kernel, Tape, Workspace};
use crate::formula::graph::{Op, ROW_DOTS};

impl Tape {
    /// Whether the cost depends on the variables, and does so only through squares, not all of them
    /// subtracted. A robust loss of them, such as log(1 + r²), counts too.
    pub fn is_least_squares(&self, workspace: &Workspace) -> bool {
        // Whether the cost reads each value other than through a square, and if so whether it subtracts it.
        let (mut reading, mut has_square) = (vec![None; workspace.values.len()], false);
        reading[self.cost] = Some(false);
        for step in self.steps.iter().rev() {
            let len = match &step.action {
                Action::Array(array) => array.shape.len(),
                _ => 1,
            };
            let Some(&minus) = reading[step.out..][..len].iter().flatten().next() else {
                continue;
            };
            match step.action {
                Action::WholePower(_, 2) => has_square |= !minus,
                Action::Multiply(a, b) if a == b => has_square |= !minus,
                Action::Array(ref array) if array.is_square() => has_square |= !minus,
                Action::Array(ref array) => {
                    (array.args.iter()).for_each(|arg| reading[arg.range()].fill(Some(minus)));
                }
                Action::Affine { ref terms, .. } => {
                    for &(weight, a) in terms {
                        reading[a] = Some(minus != (weight < 0.0));
                    }
                }
                Action::Multiply(a, b) => (reading[a], reading[b]) = (Some(minus), Some(minus)),
                Action::Divide(a, b) => (reading[a], reading[b]) = (Some(minus), Some(!minus)),
                Action::WholePower(a, _) | Action::Map(a, _) => reading[a] = Some(minus),
            }
        }
        has_square && reading[self.point.clone()].iter().all(Option::is_none)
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
