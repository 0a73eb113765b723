//! Builds a tape from the expression graph: finds the nodes that the cost and the constraints need,
//! computes the constants, and gives every other node a position among the values and a step that
//! computes it.

use std::ops::Range;
use std::sync::Arc;

use super::strips::interleaved;
use super::{Action, ArrayStep, Kernel, Slot, Step, Tape, Workspace};
use crate::formula::error::{Place, Result};
use crate::formula::graph::{Budget, Graph, Id, Node, Op};
use crate::formula::multiplier::Multiplier;

/// What the tape needs of a node.
#[derive(Clone, Default)]
struct Role {
    /// Whether its entries are among the tape's values.
    is_stored: bool,
    /// Whether it is a constant matrix that is the left factor of some product, and whether it is
    /// the right factor of one.
    multiplies: [bool; 2],
    /// Whether the reverse sweep can give it a nonzero adjoint.
    is_pulled: bool,
    start: usize,
    multipliers: [Option<Arc<Multiplier>>; 2],
}

/// The index of the factor that is a constant matrix, if the node is a product that has one.
fn constant_side(graph: &Graph, node: &Node) -> Option<usize> {
    let is_constant_matrix = |&arg: &Id| graph[arg].is_constant && !graph[arg].shape.is_vector();
    if matches!(node.op, Op::Product(_)) {
        node.args.iter().position(is_constant_matrix)
    } else {
        None
    }
}

/// The offset of the node's entries within its argument, if they are a contiguous part of it. Such
/// a node shares its argument's memory and needs no step.
fn offset_in_argument(graph: &Graph, node: &Node) -> Option<usize> {
    match node.op {
        Op::Gather(ref gather) => gather.offset(),
        Op::Transpose => node.shape.is_vector().then_some(0),
        Op::Block { row, col } => {
            let rows = graph[node.args[0]].shape.rows;
            (node.shape.cols == 1 || node.shape.rows == rows).then(|| row + col * rows)
        }
        _ => None,
    }
}

/// The indices of the arguments that receive an adjoint. Constants receive none, and the whole
/// gradient of [`Op::Quadratic`] goes to its first argument.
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

/// The nodes that are a tape's inputs and outputs.
#[derive(Clone, Copy)]
pub(in crate::formula) struct Roots<'r> {
    /// The variables, in the order in which a point stores them.
    pub variables: &'r [Id],
    pub cost: Id,
    pub g: &'r [Id],
    pub h: &'r [Id],
    pub kinks: &'r [Id],
}

struct Layout<'a> {
    graph: &'a mut Graph,
    quote: &'a dyn Fn(&Place) -> String,
    /// The nodes that every evaluation computes or reads, in order.
    order: Vec<Id>,
    roles: Vec<Role>,
    values: Vec<f64>,
}

impl Tape {
    /// `quote` gives the text of a place in the formulas.
    pub fn new(
        graph: &mut Graph,
        roots: Roots,
        quote: &dyn Fn(&Place) -> String,
    ) -> Result<(Tape, Workspace)> {
        let Roots {
            variables,
            cost,
            g,
            h,
            kinks,
        } = roots;
        let mut layout = Layout::new(graph, &[variables, &[cost], g, h, kinks].concat(), quote);
        let work = layout.reserve()?;
        let mut scratch = layout.store_constants()?;
        let point = layout.store_variables(variables);
        let tape = Tape {
            steps: interleaved(layout.steps(point.end, &mut scratch)),
            point,
            cost: layout.slot(cost).start,
            inequalities: layout.ranges(g),
            equalities: layout.ranges(h),
            kinks: layout.ranges(kinks),
            has_choice: layout
                .order
                .iter()
                .any(|&id| layout.graph[id].op.is_choice()),
            work,
        };
        Ok((
            tape,
            Workspace {
                adjoints: vec![0.0; layout.values.len()],
                values: layout.values,
                scratch: vec![0.0; scratch],
                evaluations: 0,
            },
        ))
    }
}

impl<'a> Layout<'a> {
    fn new(graph: &'a mut Graph, roots: &[Id], quote: &'a dyn Fn(&Place) -> String) -> Self {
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
            quote,
            order,
            roles,
            values: Vec::new(),
        }
    }

    /// Charges the tape's memory to the budget, and returns the work of an evaluation.
    fn reserve(&mut self) -> Result<usize> {
        let mut running = Budget {
            work: 0.0,
            ..self.graph.budget
        };
        for &id in &self.order {
            let (node, role) = (&self.graph[id], &self.roles[id]);
            if role.is_stored
                && (node.is_constant || offset_in_argument(self.graph, node).is_none())
            {
                // Each entry has a value and an adjoint.
                running.bytes += 2.0 * node.dense_bytes();
                running.work += if node.is_constant {
                    0.0
                } else {
                    self.graph.work(id)
                };
            }
            if role.multiplies.contains(&true) {
                // This allows for the copy that a `Multiplier` makes, which is a packed triangle or
                // sparse slices.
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

    fn store_variables(&mut self, variables: &[Id]) -> Range<usize> {
        let mut point = self.values.len()..self.values.len();
        for &id in variables {
            self.roles[id].start = point.end;
            point.end += self.graph[id].shape.len();
        }
        point
    }

    /// Makes the steps, and places their results from position `end` on. Raises `scratch` to the
    /// most that any of them needs.
    fn steps(&mut self, mut end: usize, scratch: &mut usize) -> Vec<Step> {
        let mut steps = Vec::new();
        for &id in &self.order {
            let node = &self.graph[id];
            let (false, Some(&first)) = (node.is_constant, node.args.first()) else {
                continue;
            };
            if let Some(offset) = offset_in_argument(self.graph, node) {
                self.roles[id].start = self.roles[node.args[0]].start + offset;
                continue;
            }
            self.roles[id].start = end;
            *scratch = (node.op.scratch(self.graph[first].shape) as usize).max(*scratch);
            steps.push(Step {
                out: end,
                action: self.action(id),
            });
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
        let may_kink = matches!(
            node.op,
            Op::Norm | Op::Larger(_) | Op::Reduce(_) | Op::Primitive(_) | Op::Each(_)
        );
        ArrayStep {
            text: may_kink.then(|| (self.quote)(&node.place).into()),
            kernel,
            args,
            shape: node.shape,
            pulls: if is_pulled { pulls } else { Vec::new() },
        }
    }

    /// The positions of the entries of `nodes`, with adjacent ranges merged.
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
