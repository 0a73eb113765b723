//! From a graph to a tape: which nodes are needed, where each is kept, and the step that makes it.

use std::ops::Range;
use std::sync::Arc;

use super::{Action, ArrayStep, Kernel, Slot, Step, Tape, Workspace};
use crate::formula::error::Result;
use crate::formula::graph::{Budget, Graph, Id, Node, Op};
use crate::formula::multiplier::Multiplier;

/// What the tape needs of a node.
#[derive(Clone, Default)]
struct Role {
    /// Whether its entries are among the tape's values.
    is_stored: bool,
    /// Whether it is a constant matrix that multiplies from the left, and from the right.
    multiplies: [bool; 2],
    /// Whether an adjoint can flow into it.
    is_pulled: bool,
    start: usize,
    multipliers: [Option<Arc<Multiplier>>; 2],
}

/// The side on which a product has a constant matrix.
fn constant_side(graph: &Graph, node: &Node) -> Option<usize> {
    let is_constant_matrix = |&arg: &Id| graph[arg].is_constant && !graph[arg].shape.is_vector();
    if matches!(node.op, Op::Product(_)) {
        node.args.iter().position(is_constant_matrix)
    } else {
        None
    }
}

/// Where the node's entries start among its argument's, if they already lie there in order.
fn offset_in_argument(graph: &Graph, node: &Node) -> Option<usize> {
    match node.op {
        Op::Transpose => node.shape.is_vector().then_some(0),
        Op::Block { row, col } => {
            let rows = graph[node.args[0]].shape.rows;
            (node.shape.cols == 1 || node.shape.rows == rows).then(|| row + col * rows)
        }
        _ => None,
    }
}

/// The positions of the arguments that receive an adjoint.
fn pulls(graph: &Graph, node: &Node) -> Vec<usize> {
    let count = if node.op == Op::Quadratic {
        1
    } else {
        node.args.len()
    };
    (0..count)
        .filter(|&k| !graph[node.args[k]].is_constant)
        .collect()
}

struct Layout<'a> {
    graph: &'a mut Graph,
    /// The nodes that every evaluation computes or reads, in order.
    order: Vec<Id>,
    roles: Vec<Role>,
    values: Vec<f64>,
}

impl Tape {
    /// Lays out a cost with its inequalities and equalities, as functions of `point`.
    pub fn new(
        graph: &mut Graph,
        point: Id,
        cost: Id,
        g: &[Id],
        h: &[Id],
    ) -> Result<(Tape, Workspace)> {
        let mut layout = Layout::new(graph, &[&[point, cost], g, h].concat());
        let work = layout.reserve()?;
        let mut scratch = layout.store_constants()?;
        let steps = layout.steps(&mut scratch);
        let (inequalities, equalities) = (layout.ranges(g), layout.ranges(h));
        let tape = Tape {
            steps,
            point: layout.slot(point),
            cost: layout.slot(cost).start,
            inequalities,
            equalities,
            work,
        };
        Ok((
            tape,
            Workspace {
                adjoints: vec![0.0; layout.values.len()],
                values: layout.values,
                scratch: vec![0.0; scratch],
            },
        ))
    }
}

impl<'a> Layout<'a> {
    fn new(graph: &'a mut Graph, roots: &[Id]) -> Self {
        let order = graph.reachable(roots, |node| node.is_constant);
        let mut roles = vec![Role::default(); order[order.len() - 1] + 1];
        roots
            .iter()
            .for_each(|&root| (roles[root].is_stored, roles[root].is_pulled) = (true, true));
        for &id in order.iter().rev().filter(|&&id| !graph[id].is_constant) {
            let (node, side) = (&graph[id], constant_side(graph, &graph[id]));
            for (k, &arg) in node.args.iter().enumerate() {
                if side == Some(k) {
                    roles[arg].multiplies[k] = true
                } else {
                    roles[arg].is_stored = true
                }
            }
            if roles[id].is_pulled {
                pulls(graph, node)
                    .into_iter()
                    .for_each(|k| roles[node.args[k]].is_pulled = true);
            }
        }
        Layout {
            graph,
            order,
            roles,
            values: Vec::new(),
        }
    }

    /// Charges the tape's memory to the budget, and returns the work of an evaluation.
    fn reserve(&mut self) -> Result<usize> {
        let mut running = Budget {
            bytes: self.graph.budget.bytes,
            work: 0.0,
        };
        for &id in &self.order {
            let (node, role) = (&self.graph[id], &self.roles[id]);
            if role.is_stored
                && (node.is_constant || offset_in_argument(self.graph, node).is_none())
            {
                // A value and an adjoint.
                running.bytes += 2.0 * node.dense_bytes();
                running.work += if node.is_constant {
                    0.0
                } else {
                    self.graph.work(id)
                };
            }
            if role.multiplies.contains(&true) {
                // A packed triangle, or sparse slices.
                running.bytes += node.bytes() / 2.0;
            }
            running.check(node)?;
        }
        self.graph.budget.bytes = running.bytes;
        Ok(running.work as usize)
    }

    /// Computes the constants, and returns the scratch that their products need.
    fn store_constants(&mut self) -> Result<usize> {
        let constants: Vec<Id> = self
            .order
            .iter()
            .copied()
            .filter(|&id| self.graph[id].is_constant)
            .collect();
        let mut scratch = 0;
        for (&id, array) in constants.iter().zip(self.graph.fold(&constants)?) {
            let role = &mut self.roles[id];
            if role.is_stored {
                role.start = self.values.len();
                self.values
                    .extend_from_slice(array.clone().densified().stored());
            }
            for side in (0..2).filter(|&side| role.multiplies[side]) {
                let multiplier = Multiplier::new(
                    &array.clone().settled(),
                    side == 0,
                    self.graph[id].is_symmetric,
                );
                scratch = scratch.max(multiplier.scratch());
                role.multipliers[side] = Some(Arc::new(multiplier));
            }
        }
        Ok(scratch)
    }

    fn steps(&mut self, scratch: &mut usize) -> Vec<Step> {
        let (mut steps, mut end) = (Vec::new(), self.values.len());
        for &id in self.order.iter().filter(|&&id| !self.graph[id].is_constant) {
            let node = &self.graph[id];
            if let Some(offset) = offset_in_argument(self.graph, node) {
                self.roles[id].start = self.roles[node.args[0]].start + offset;
                continue;
            }
            self.roles[id].start = end;
            if let Some(&first) = node.args.first() {
                *scratch = (node.op.scratch(self.graph[first].shape) as usize).max(*scratch);
                steps.push(Step {
                    out: end,
                    action: self.action(id),
                });
            }
            end += node.shape.len();
        }
        self.values.reserve_exact(end - self.values.len());
        self.values.resize(end, 0.0);
        steps
    }

    fn slot(&self, id: Id) -> Slot {
        Slot {
            start: self.roles[id].start,
            shape: self.graph[id].shape,
        }
    }

    fn action(&self, id: Id) -> Action {
        let node = &self.graph[id];
        let at = |k: usize| self.roles[node.args[k]].start;
        match (&node.op, node.shape.is_scalar()) {
            (Op::Linear { weights, offset }, true) => Action::Affine {
                offset: offset.0,
                terms: weights
                    .iter()
                    .enumerate()
                    .map(|(k, weight)| (weight.0, at(k)))
                    .collect(),
            },
            (Op::Multiply, true) => Action::Multiply(at(0), at(1)),
            (Op::Divide, true) => Action::Divide(at(0), at(1)),
            (Op::WholePower(n), true) => Action::WholePower(at(0), *n),
            (Op::Map(function), true) => Action::Map(at(0), function),
            _ => Action::Array(Box::new(self.array_step(node, self.roles[id].is_pulled))),
        }
    }

    fn array_step(&self, node: &Node, is_pulled: bool) -> ArrayStep {
        let side = constant_side(self.graph, node);
        let matrix = side.and_then(|side| self.roles[node.args[side]].multipliers[side].clone());
        let (kernel, args, pulls) = match (&node.op, side, matrix) {
            (Op::Product(transposed), Some(side), Some(matrix)) => {
                debug_assert!(
                    !transposed[1 - side],
                    "the graph transposes the whole product instead"
                );
                (
                    Kernel::Product(matrix, transposed[side]),
                    vec![self.slot(node.args[1 - side])],
                    vec![0],
                )
            }
            (op, ..) => (
                Kernel::Op(op.clone()),
                node.args.iter().map(|&arg| self.slot(arg)).collect(),
                pulls(self.graph, node),
            ),
        };
        ArrayStep {
            kernel,
            args,
            shape: node.shape,
            pulls: if is_pulled { pulls } else { Vec::new() },
        }
    }

    /// Where the entries of `nodes` are, with neighbours joined.
    fn ranges(&self, nodes: &[Id]) -> Vec<Range<usize>> {
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for range in nodes.iter().map(|&id| self.slot(id).range()) {
            match ranges.last_mut() {
                Some(last) if last.end == range.start => last.end = range.end,
                _ => ranges.push(range),
            }
        }
        ranges
    }
}
