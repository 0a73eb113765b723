//! The Jacobian of the constraints and the Hessian of the Lagrangian as sparse matrices, for
//! solvers that factorise them.
//!
//! Let y be a scalar on the tape, ȳ its adjoint, and a and b any two of its arguments. By the chain
//! rule,
//!
//! ∇²L = Σ ȳ·(∂²y/∂a∂b)·∇a∇bᵀ, summed over all y, a and b,
//!
//! where ∇a is the gradient of a with respect to the variables. Only nonlinear operations
//! contribute. The gradients are propagated as sparse vectors, so no graph colouring is needed. For
//! sparse propagation in general, see Griewank and Walther, Evaluating Derivatives (2008), chapter
//! 7.
//!
//! The sparsity does not depend on the point, so the sum is expanded once. `scalars` breaks the
//! array operations into scalar ones, `gradients` finds each ∇a, and this file adds the outer
//! products. The result is a `program` of multiply-adds, which is run at each point.

mod block;
mod estimate;
mod gradients;
mod program;
mod scalars;

use self::block::Block;
use self::gradients::Gradients;
use self::program::{Instruction, Program, Register, run};
use self::scalars::{NONE, Pair, Partials, Scalars};
use super::{Tape, Workspace};
use riemann_core::internal::Pattern;
use riemann_core::kernel::fill;
use riemann_core::problem::{Sparsity, Weights};

/// A larger budget is reduced to this one, so that every register has a 32-bit index.
const LARGEST_BUDGET: usize = 1 << 27;

/// The programs that compute both matrices, with their memory.
#[derive(Clone)]
pub(in crate::formula) struct SparseDerivatives {
    partials: Vec<Partials>,
    blocks: Vec<Block>,
    /// The registers of both programs, in four parts: the tape's values, the intermediate results
    /// of `for_gradients`, the tape's adjoints, and the intermediate results of `for_hessian`. The
    /// last part ends with the Hessian's entries.
    registers: Vec<f64>,
    /// The contents of the second part before `for_gradients` runs.
    initial: Vec<f64>,
    for_gradients: Vec<Instruction>,
    for_hessian: Vec<Instruction>,
    /// How many of those, from the first on, sum the terms of squares. They make the Gauss–Newton matrix.
    for_squares: usize,
    /// The register of each entry of the Jacobian, in the order of its pattern.
    jacobian: Vec<Register>,
    scratch: Vec<f64>,
    /// The evaluation at which `for_gradients` was last run.
    evaluation: Option<u64>,
}

impl SparseDerivatives {
    /// Finds the sparsity patterns and writes the programs. Returns `None` if they would take more
    /// than about `budget` multiply-adds, as a dense Hessian in many variables does.
    pub fn new(tape: &Tape, workspace: &Workspace, budget: usize) -> Option<(Self, Sparsity)> {
        let (budget, len) = (budget.min(LARGEST_BUDGET), workspace.values.len());
        let mut scalars = Scalars::new(tape, &workspace.values, budget)?;
        let sweep = scalars.edges.len();
        let is_least_squares = tape.is_least_squares(workspace);
        let left = budget.checked_sub(sweep + scalars.block_work)?;
        let gradients = Gradients::new(tape, &mut scalars, left)?;
        let Scalars {
            mut program,
            pairs,
            partials,
            blocks,
            block_work,
            ..
        } = scalars;
        let mut terms = 0_usize;
        for pair in &pairs {
            let (m, n) = (gradients.of(pair.a).len(), gradients.of(pair.b).len());
            let count = if pair.a == pair.b {
                m.saturating_mul(m + 1) / 2
            } else {
                m.saturating_mul(n)
            };
            terms = terms.saturating_add(count);
        }
        if terms > left - gradients.terms {
            return None;
        }

        let (mut places, mut slopes, mut is_affine) = (Vec::new(), Vec::new(), Vec::new());
        for (row, y) in (0..).zip(tape.constraints()) {
            let gradient = gradients.of(y as u32);
            is_affine.push(
                gradient
                    .iter()
                    .all(|&(_, slope)| program.is_constant[slope as usize]),
            );
            for &(variable, slope) in gradient {
                places.push([row, variable]);
                slopes.push(slope);
            }
        }
        let (jacobian, order) = arrange(is_affine.len(), tape.entries(), &places);
        let mut in_order = slopes.clone();
        order
            .iter()
            .zip(slopes)
            .for_each(|(&at, slope)| in_order[at as usize] = slope);

        let initial = program.initial[len..].to_vec();
        let for_gradients = std::mem::take(&mut program.instructions);
        let is_first = |pair: &Pair| is_least_squares && pair.curvature == program.two;
        let (squares, others): (Vec<Pair>, Vec<Pair>) = pairs.into_iter().partition(is_first);
        let sizes = [tape.entries(), len, terms];
        let (hessian, for_squares) =
            add_hessian(&mut program, sizes, [&squares, &others], &gradients);
        let mut scratch = tape.tangent_scratch(workspace);
        scratch.resize(
            scratch.len() + blocks.iter().map(Block::scratch).max().unwrap_or(0),
            0.0,
        );
        let entries = jacobian.columns.len() + hessian.columns.len();
        let instructions = for_gradients.len() + program.instructions.len();
        let sparsity = Sparsity {
            jacobian,
            hessian,
            is_affine,
            work: sweep + 5 * partials.len() + block_work + instructions + entries,
            gradient_work: 2 * (sweep + tape.entries()),
        };
        let derivatives = SparseDerivatives {
            partials,
            blocks,
            registers: program.initial,
            initial,
            for_gradients,
            for_hessian: program.instructions,
            for_squares,
            jacobian: in_order,
            scratch,
            evaluation: None,
        };
        Some((derivatives, sparsity))
    }

    /// Computes the partial derivatives and the gradients at the point last evaluated, unless they
    /// are up to date.
    fn renew_gradients(&mut self, workspace: &Workspace) {
        if self.evaluation.replace(workspace.evaluations) == Some(workspace.evaluations) {
            return;
        }
        let (v, registers) = (workspace.values.as_slice(), self.registers.as_mut_slice());
        registers[..v.len()].copy_from_slice(v);
        registers[v.len()..][..self.initial.len()].copy_from_slice(&self.initial);
        for &Partials {
            rule,
            at: [a, b, y],
            first,
        } in &self.partials
        {
            let partials = rule.partials(v[a as usize], v[b as usize], v[y as usize]);
            registers[first as usize..][..5].copy_from_slice(&partials);
        }
        for block in &self.blocks {
            block.write_jacobian(v, registers, &mut self.scratch);
        }
        run(&self.for_gradients, registers);
    }

    /// Writes the Jacobian's entries at the point last evaluated, in the order of its pattern.
    pub fn jacobian(&mut self, workspace: &Workspace, out: &mut [f64]) {
        self.renew_gradients(workspace);
        for (entry, &at) in out.iter_mut().zip(&self.jacobian) {
            *entry = self.registers[at as usize];
        }
    }

    /// Writes the lower triangle of the Hessian of w·f + weightsᵀ(g, h) in the same way. If it
    /// `is_gauss_newton`, that has only the terms of the squares.
    pub fn hessian(
        &mut self,
        tape: &Tape,
        workspace: &Workspace,
        weights: Weights,
        is_gauss_newton: bool,
        out: &mut [f64],
    ) {
        if self.for_hessian.is_empty() {
            return fill(0.0, out);
        }
        self.renew_gradients(workspace);
        let v = workspace.values.as_slice();
        let (first_order, rest) = self.registers.split_at_mut(v.len() + self.initial.len());
        let (adjoints, sums) = rest.split_at_mut(v.len());
        tape.adjoints(
            v,
            weights.cost,
            weights.constraints,
            adjoints,
            &mut self.scratch,
        );
        for block in &self.blocks {
            block.write_hessian(v, adjoints, first_order, &mut self.scratch);
        }
        fill(0.0, sums);
        let end = if is_gauss_newton {
            self.for_squares
        } else {
            self.for_hessian.len()
        };
        run(&self.for_hessian[..end], &mut self.registers);
        out.copy_from_slice(&self.registers[self.registers.len() - out.len()..]);
    }
}

/// Appends the instructions that sum the Hessian. Returns the pattern of its lower triangle, which always
/// includes the diagonal, and how many instructions the first list of pairs has. There are `n` variables
/// and `len` values on the tape. `terms` estimates the number of products, to reserve memory.
fn add_hessian(
    program: &mut Program,
    [n, len, terms]: [usize; 3],
    lists: [&[Pair]; 2],
    gradients: &Gradients,
) -> (Pattern, usize) {
    let adjoints = program.reserve(len);
    program.instructions.reserve(terms);
    let mut places = Vec::with_capacity(terms + n);
    // Each list has the instructions for its factors, and then those for its sums.
    let sums = lists.map(|pairs| {
        let mut sums = Vec::new();
        for pair in pairs {
            let weight = if pair.of == NONE {
                program.one
            } else {
                adjoints + pair.of
            };
            let weight = program.product(weight, pair.curvature);
            let (a, b, is_square) = (gradients.of(pair.a), gradients.of(pair.b), pair.a == pair.b);
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            for (k, &(i, slope)) in short.iter().enumerate() {
                let factor = program.product(weight, slope);
                for &(j, slope) in if is_square { &long[..=k] } else { long } {
                    // A diagonal entry gets the same term from ∇a∇bᵀ and from ∇b∇aᵀ.
                    for _ in 0..1 + usize::from(i == j && !is_square) {
                        places.push([i.max(j), i.min(j)]);
                        sums.push([0, factor, slope]);
                    }
                }
            }
        }
        let first = program.instructions.len();
        program.instructions.append(&mut sums);
        first..program.instructions.len()
    });
    places.extend((0..n as u32).map(|i| [i, i]));
    let (pattern, order) = arrange(n, n, &places);
    let (first, of_first_list) = (program.reserve(pattern.columns.len()), sums[0].end);
    for (sum, at) in sums.into_iter().flatten().zip(order) {
        program.instructions[sum][0] = first + at;
    }
    (pattern, of_first_list)
}

/// Builds a compressed-row pattern from `places`, which are pairs of a row and a column and may
/// repeat. Also returns the index in the pattern of each place. It is a bucket sort, and takes
/// linear time.
fn arrange(rows: usize, cols: usize, places: &[[u32; 2]]) -> (Pattern, Vec<u32>) {
    // Until it is overwritten below, `order` holds a linked list of the places in each column.
    let (mut heads, mut order) = (vec![NONE; cols], vec![NONE; places.len()]);
    for (k, &[_, j]) in places.iter().enumerate() {
        order[k] = std::mem::replace(&mut heads[j as usize], k as u32);
    }
    // Visiting the columns in order visits the places of each row in order too. Each place gets its
    // index within its row, and repeated places get the same one.
    let (mut starts, mut last) = (vec![0; rows + 1], vec![NONE; rows]);
    for mut k in heads {
        while let Some(&[i, j]) = places.get(k as usize) {
            let count = &mut starts[i as usize + 1];
            *count += usize::from(std::mem::replace(&mut last[i as usize], j) != j);
            k = std::mem::replace(&mut order[k as usize], *count as u32 - 1);
        }
    }
    (0..rows).for_each(|i| starts[i + 1] += starts[i]);
    let mut columns = vec![0; starts[rows]];
    for (at, &[i, j]) in order.iter_mut().zip(places) {
        *at += starts[i as usize] as u32;
        columns[*at as usize] = j;
    }
    (Pattern { starts, columns }, order)
}
