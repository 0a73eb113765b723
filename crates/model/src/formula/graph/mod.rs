//! The expression graph, which holds what a problem computes with common subexpressions shared. The
//! checker builds it from the syntax tree, and the tape is laid out from it.
//!
//! Building it allocates no array. So a product can still be reordered, and a problem that needs
//! too much memory or work can be refused, before anything is computed.
//!
//! Two words recur. A *turn* is one iteration of a loop in a formula, such as `sum(… for i in
//! 1:n)`. A *kink* is a point at which a function is continuous but not differentiable, as |x| is
//! at 0.

mod algebra;
mod arrange;
mod budget;
mod builder;
mod chain;
mod choice;
mod factored;
mod fold;
mod kinks;
mod op;
mod primitive;
mod vectorise;

use std::collections::{BinaryHeap, HashMap};

pub(super) use budget::Budget;
pub(super) use builder::{Builder, Value, as_whole};
pub(super) use choice::{AT_MOST, BOTH, EITHER, EQUAL, LESS, UNEQUAL};
pub(super) use kinks::Rewritten;
pub(super) use op::{
    Entrywise, Op, Positions, Reduce, Reduction, elimination_scratch, elimination_work,
    quiet_product, whole_power,
};
pub(super) use primitive::{
    Args, Binary, COUNTS, Curve, Elementary, Generator, Kink, Motion, NEAR_KINK, Primitive, Pull,
    ROW_DOTS, ROW_NORMS, Real, SQRT, identified_by_name,
};

use super::array::Array;
use super::error::{FormulaError, Place, Source};
use super::shape::Shape;
use riemann_core::kernel::View;

/// The index of a node. Its arguments have smaller indices, so the nodes are in topological order.
pub(super) type Id = usize;

pub(super) struct Node {
    pub op: Op,
    pub args: Vec<Id>,
    pub shape: Shape,
    /// Whether it is independent of the variables.
    pub is_constant: bool,
    /// The number of turns of its loop, if its value differs between them. Such a node stands for
    /// the value in any one turn. It is never computed itself, but replaced by
    /// [`Graph::vectorised`].
    pub turns: Option<usize>,
    pub is_symmetric: bool,
    /// Whether it depends on a variable that is stored as factors.
    has_factors: bool,
    /// Whether it is used only in branches of `where`, so that it need not be finite.
    is_in_branch: bool,
    /// About how many entries it stores, if it is a sparse constant.
    pub nonzeros: Option<f64>,
    /// Its value, if it is data or a constant that was needed while the graph was built, such as a
    /// size.
    value: Option<Array>,
    /// The piece of text for which the node was first built, which errors point at.
    pub place: Place,
}

impl Node {
    pub fn error(&self, message: String) -> FormulaError {
        FormulaError::new(&self.place.1, message).within(self.place.0)
    }
}

pub(super) struct Graph {
    nodes: Vec<Node>,
    shared: HashMap<(Op, Vec<Id>, Shape), Id>,
    /// For each node inside a loop that has been vectorised, the node that holds its values in all
    /// turns.
    stacked: HashMap<Id, Id>,
    /// The text that new nodes come from.
    pub place: Place,
    /// Whether that text is in a branch of `where`.
    pub is_in_branch: bool,
    pub budget: Budget,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Graph {
    pub fn new(budget: Budget) -> Graph {
        Graph {
            nodes: Vec::new(),
            shared: HashMap::new(),
            stacked: HashMap::new(),
            place: (Source::Data, 0..0),
            is_in_branch: false,
            budget,
        }
    }

    /// The number of nodes, used or not.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The node for `op` on `args`, without algebraic simplification. An equal node is reused, and
    /// arithmetic on literals is done at once.
    pub fn add(&mut self, op: Op, args: &[Id], shape: Shape) -> Id {
        if let Some(value) = self.immediate(&op, args, shape) {
            return self.number(value);
        }
        let key = (op, args.to_vec(), shape);
        if let Some(&id) = self.shared.get(&key) {
            self.nodes[id].is_in_branch &= self.is_in_branch;
            return id;
        }
        let is_constant =
            !matches!(key.0, Op::Unknown(_)) && args.iter().all(|&arg| self[arg].is_constant);
        let turns = match key.0 {
            Op::Turn => Some(self[args[0]].shape.rows),
            _ => args.iter().find_map(|&arg| self[arg].turns),
        };
        let is_symmetric = match key.0 {
            Op::Diagonal => true,
            Op::Linear { .. } => {
                shape.is_square() && args.iter().all(|&arg| self[arg].is_symmetric)
            }
            _ => shape.is_scalar(),
        };
        let nonzeros = if is_constant && turns.is_none() {
            self.predict_nonzeros(&key.0, args, shape)
        } else {
            None
        };
        let (op, args, place) = (key.0.clone(), args.to_vec(), self.place.clone());
        self.nodes.push(Node {
            has_factors: args.iter().any(|&arg| self[arg].has_factors),
            op,
            args,
            shape,
            is_constant,
            turns,
            is_symmetric,
            is_in_branch: self.is_in_branch,
            nonzeros,
            value: None,
            place,
        });
        self.shared.insert(key, self.nodes.len() - 1);
        self.nodes.len() - 1
    }

    /// The value of the operation if it is known at once, as for arithmetic on literals or one
    /// entry of data.
    fn immediate(&self, op: &Op, args: &[Id], shape: Shape) -> Option<f64> {
        if !shape.is_scalar() || args.is_empty() {
            return None;
        }
        if let (Op::Block { row, col }, Some(array)) = (op, &self[args[0]].value) {
            return Some(array.get(*row, *col));
        }
        if !op.is_entrywise() {
            return None;
        }
        let values: Vec<f64> = args
            .iter()
            .map(|&arg| self.literal(arg))
            .collect::<Option<_>>()?;
        let mut out = [0.0];
        op.forward(
            &|k| View::new(&values[k..=k], 1, 1),
            shape,
            &mut out,
            &mut [],
        );
        Some(out[0])
    }

    pub fn number(&mut self, value: f64) -> Id {
        self.add(Op::Number(Real(value)), &[], Shape::SCALAR)
    }

    pub fn data(&mut self, array: &Array) -> Id {
        if array.shape.is_scalar() {
            return self.number(array.get(0, 0));
        }
        let id = self.add(
            Op::Data {
                address: array.stored().as_ptr().addr(),
            },
            &[],
            array.shape,
        );
        let node = &mut self.nodes[id];
        if node.value.is_none() {
            node.is_symmetric = array.is_symmetric();
            node.nonzeros = array.is_sparse().then_some(array.stored().len() as f64);
            node.value = Some(array.clone());
        }
        id
    }

    /// The node's value, if it is a plain number.
    pub fn literal(&self, id: Id) -> Option<f64> {
        if let Op::Number(Real(value)) = self[id].op {
            Some(value)
        } else {
            None
        }
    }

    /// The `roots` and all nodes that they depend on, in topological order. The arguments of a node
    /// that `is_leaf` are not followed.
    pub fn reachable(&self, roots: &[Id], is_leaf: fn(&Node) -> bool) -> Vec<Id> {
        let (mut waiting, mut order) = (BinaryHeap::from(roots.to_vec()), Vec::new());
        while let Some(id) = waiting.pop() {
            if order.last() != Some(&id) {
                order.push(id);
                self[id]
                    .args
                    .iter()
                    .filter(|_| !is_leaf(&self[id]))
                    .for_each(|&arg| waiting.push(arg));
            }
        }
        order.reverse();
        order
    }
}
