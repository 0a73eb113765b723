//! Puts matrix products in their cheapest order, however they were bracketed.
//!
//! A product is flattened into its factors, and bracketed again by the dynamic program for
//! matrix-chain multiplication; see Cormen et al., Introduction to Algorithms. So `p*p'*v` never
//! forms ppᵀ. Under a trace the factors may also be permuted cyclically.

use super::op::Op;
use super::{Graph, Id};
use crate::formula::shape::Shape;

/// The most nodes (products, scalings and transposes) that are visited to flatten one operand.
const REACH: usize = 24;
/// The most factors that are ordered together.
const FACTORS: usize = 10;
/// The weight of a product of constants, which is computed once, relative to a product that every
/// evaluation repeats.
const ONCE: f64 = 0.002;

/// coefficient · scalars · F₁F₂⋯Fₖ.
struct Chain {
    coefficient: f64,
    /// The scalar factors that are not literals, each with whether it is a divisor.
    scalars: Vec<(bool, Id)>,
    factors: Vec<Id>,
    splits_left: usize,
    steps_left: usize,
}

/// The cheapest way to form a subchain of consecutive factors.
#[derive(Clone, Copy)]
struct Subchain {
    cost: f64,
    /// How many factors go to the left side.
    split: usize,
    shape: Shape,
    /// The work of multiplying it by one vector.
    weight: f64,
    is_constant: bool,
}

/// The table of the dynamic program, with the cheapest way to form each subchain. A subchain may
/// wrap around from the last factor to the first, as a trace allows.
struct Orders {
    factors: Vec<Id>,
    subchains: Vec<Subchain>,
}

impl Subchain {
    fn joined(self, right: Subchain, split: usize) -> Subchain {
        let (shape, is_constant) = (
            Shape::new(self.shape.rows, right.shape.cols),
            self.is_constant && right.is_constant,
        );
        let work =
            (self.weight * shape.cols as f64).min(right.weight * shape.rows as f64) + shape.size();
        let cost = self.cost + right.cost + work * if is_constant { ONCE } else { 1.0 };
        Subchain {
            cost,
            split,
            shape,
            weight: shape.size(),
            is_constant,
        }
    }
}

impl Orders {
    fn new(graph: &Graph, factors: Vec<Id>) -> Orders {
        let single = |&id: &Id| {
            let node = &graph[id];
            let weight = if node.op == Op::Diagonal {
                node.shape.rows as f64
            } else {
                node.product_work()
            };
            Subchain {
                cost: 0.0,
                split: 0,
                shape: node.shape,
                weight,
                is_constant: node.is_constant,
            }
        };
        let count = factors.len();
        let mut orders = Orders {
            subchains: factors.iter().map(single).collect(),
            factors,
        };
        for len in 2..=count {
            for start in 0..count {
                let ways = (1..len).map(|split| {
                    orders
                        .run(start, split)
                        .joined(orders.run(start + split, len - split), split)
                });
                orders
                    .subchains
                    .extend(ways.min_by(|a, b| a.cost.total_cmp(&b.cost)));
            }
        }
        orders
    }

    fn factor(&self, at: usize) -> Id {
        self.factors[at % self.factors.len()]
    }

    fn run(&self, start: usize, len: usize) -> Subchain {
        self.subchains[(len - 1) * self.factors.len() + start % self.factors.len()]
    }

    fn build(&self, graph: &mut Graph, start: usize, len: usize) -> Id {
        if len == 1 {
            return self.factor(start);
        }
        let split = self.run(start, len).split;
        let (left, right) = (
            self.build(graph, start, split),
            self.build(graph, start + split, len - split),
        );
        graph.pair(left, right)
    }
}

impl Graph {
    /// The matrix product, in which either side may also be a number.
    pub fn product(&mut self, a: Id, b: Id) -> Id {
        if self[a].shape.is_scalar() || self[b].shape.is_scalar() {
            return self.multiply(a, b);
        }
        if self[a].shape.rows == 1 && self[b].shape.cols == 1 {
            return self.trace(&[a, b]);
        }
        let (chain, orders) = self.chain(&[a, b]);
        let product = orders.build(self, 0, orders.factors.len());
        self.with_scalars(&chain, product)
    }

    /// The trace of the product of `parts`, as an inner product of two halves.
    pub fn trace(&mut self, parts: &[Id]) -> Id {
        let (chain, orders) = self.chain(parts);
        let count = orders.factors.len();
        let transposes: Vec<Id> = orders
            .factors
            .iter()
            .map(|&factor| self.transposed(factor))
            .collect();
        // The cost, the first factor, the length of the left half, and whether the right half mirrors it.
        let mut best = (f64::INFINITY, 0, 0, false);
        for (start, split) in
            (0..count).flat_map(|start| (1..count).map(move |split| (start, split)))
        {
            let mirrored = split == count / 2
                && (0..split).all(|i| {
                    transposes[(start + i) % count] == orders.factor(start + count - 1 - i)
                });
            let (left, right) = (
                orders.run(start, split),
                orders.run(start + split, count - split),
            );
            let cost = match (mirrored, count % 2) {
                (false, _) => left.cost + right.cost + 2.0 * left.shape.size(),
                (true, 0) => right.cost + left.shape.size(),
                (true, _) => {
                    orders
                        .run(start + split, 1)
                        .joined(orders.run(start + split + 1, split), 1)
                        .cost
                        + left.shape.size()
                }
            };
            if cost < best.0 {
                best = (cost, start, split, mirrored);
            }
        }
        let trace = match best {
            (_, _, 0, _) => {
                let diagonal = self.diagonal(orders.factors[0]);
                if self[diagonal].shape.is_scalar() {
                    diagonal
                } else {
                    self.add(Op::Sum, &[diagonal], Shape::SCALAR)
                }
            }
            // tr(YᵀY) or tr(YᵀMY).
            (_, start, split, true) => {
                let y = orders.build(self, start + count - split, split);
                let my = if count % 2 == 0 {
                    y
                } else {
                    self.pair(orders.factor(start + split), y)
                };
                self.plain_dot(y, my)
            }
            (_, start, split, false) => {
                let (left, right) = (
                    orders.build(self, start, split),
                    orders.build(self, start + split, count - split),
                );
                self.closed(left, right)
            }
        };
        self.with_scalars(&chain, trace)
    }

    fn chain(&mut self, parts: &[Id]) -> (Chain, Orders) {
        let splits_left = FACTORS - parts.len();
        let mut chain = Chain {
            coefficient: 1.0,
            scalars: Vec::new(),
            factors: Vec::new(),
            splits_left,
            steps_left: 0,
        };
        for &part in parts {
            chain.steps_left = REACH;
            self.collect(part, false, &mut chain);
        }
        let orders = Orders::new(self, std::mem::take(&mut chain.factors));
        (chain, orders)
    }

    /// Appends the factors of a node, or of its transpose.
    fn collect(&mut self, id: Id, transposed: bool, chain: &mut Chain) {
        let is_scalar = |id: Id| self[id].shape.is_scalar();
        let (scale, inner) = self.unscaled(id);
        chain.steps_left = chain.steps_left.saturating_sub(1);
        match (&self[id].op, self[id].args.as_slice()) {
            _ if chain.steps_left == 0 || is_scalar(id) => {}
            _ if inner != id && (1e-100..1e100).contains(&chain.coefficient.abs()) => {
                chain.coefficient *= scale;
                return self.collect(inner, transposed, chain);
            }
            (Op::Transpose, &[inner]) => return self.collect(inner, !transposed, chain),
            (Op::Multiply | Op::Divide, &[inner, scalar]) | (Op::Multiply, &[scalar, inner])
                if is_scalar(scalar) =>
            {
                chain.scalars.push((self[id].op == Op::Divide, scalar));
                return self.collect(inner, transposed, chain);
            }
            (&Op::Product(flags), &[left, right]) if chain.splits_left > 0 => {
                chain.splits_left -= 1;
                for side in if transposed { [1, 0] } else { [0, 1] } {
                    self.collect([left, right][side], flags[side] != transposed, chain);
                }
                return;
            }
            _ => {}
        }
        chain.factors.push(self.transposed_if(transposed, id));
    }

    fn with_scalars(&mut self, chain: &Chain, mut product: Id) -> Id {
        for &(divides, scalar) in &chain.scalars {
            product = if divides {
                self.divide(product, scalar)
            } else {
                self.multiply(product, scalar)
            };
        }
        self.scaled(chain.coefficient, product)
    }

    /// The matrix of which this node is the transpose. Vectors give `None`, because transposing one
    /// costs nothing.
    pub(super) fn untransposed(&self, id: Id) -> Option<Id> {
        (self[id].op == Op::Transpose && !self[id].shape.is_vector()).then(|| self[id].args[0])
    }

    /// The product AB of two factors, without reordering a chain. It may be built as (BᵀAᵀ)ᵀ, so
    /// that the product node gives a column rather than a row and reads its variable factor
    /// untransposed. With that canonical form, equal products share one node.
    pub(super) fn pair(&mut self, a: Id, b: Id) -> Id {
        let shape = Shape::new(self[a].shape.rows, self[b].shape.cols);
        let is_variable_diagonal = |id: Id| self[id].op == Op::Diagonal && !self[id].is_constant;
        let variables = || [a, b].into_iter().filter(|&id| !self[id].is_constant);
        let all_transposed =
            variables().count() > 0 && variables().all(|id| self.untransposed(id).is_some());
        if self[a].shape.is_scalar() || self[b].shape.is_scalar() {
            self.multiply(a, b)
        } else if shape.is_scalar() {
            self.closed(a, b)
        } else if is_variable_diagonal(a) {
            let ones = self.filled(1.0, Shape::new(1, shape.cols));
            let scales = self.pair(self[a].args[0], ones);
            self.multiply(scales, b)
        } else if shape.rows == 1 || is_variable_diagonal(b) || (all_transposed && shape.cols > 1) {
            let (a, b) = (self.transposed(a), self.transposed(b));
            let product = self.pair(b, a);
            self.transposed(product)
        } else {
            let (left, right) = (self.untransposed(a), self.untransposed(b));
            self.add(
                Op::Product([left.is_some(), right.is_some()]),
                &[left.unwrap_or(a), right.unwrap_or(b)],
                shape,
            )
        }
    }

    /// tr(AB).
    fn closed(&mut self, a: Id, b: Id) -> Id {
        let a = self.transposed(a);
        self.plain_dot(a, b)
    }

    fn plain_dot(&mut self, mut a: Id, mut b: Id) -> Id {
        if self[a].shape.is_scalar() {
            return self.add(Op::Multiply, &[a, b], Shape::SCALAR);
        }
        if self[a].is_constant
            && self[b].is_constant
            && self[a].nonzeros.or(self[b].nonzeros).is_some()
        {
            let terms = self.add(Op::Multiply, &[a, b], self[a].shape);
            return self.add(Op::Sum, &[terms], Shape::SCALAR);
        }
        if [a, b]
            .iter()
            .all(|&id| self[id].is_constant || self[id].op == Op::Transpose)
        {
            (a, b) = (self.transposed(a), self.transposed(b));
        }
        self.quadratic(a, b)
            .or_else(|| self.quadratic(b, a))
            .unwrap_or_else(|| self.add(Op::Dot, &[a.min(b), a.max(b)], Shape::SCALAR))
    }

    /// ⟨x, y⟩ as an [`Op::Quadratic`], if y is Mx or xM for a constant M. M is replaced by its
    /// symmetric part, which gives the same value.
    fn quadratic(&mut self, x: Id, y: Id) -> Option<Id> {
        let Op::Product(transposed) = self[y].op else {
            return None;
        };
        let mut args = [self[y].args[0], self[y].args[1]];
        let side = (0..2).find(|&side| {
            self[args[side]].is_constant && args[1 - side] == x && !transposed[1 - side]
        })?;
        if self[x].is_constant {
            return None;
        }
        if !self[args[side]].is_symmetric {
            let transpose = self.transposed(args[side]);
            args[side] = self.linear(&[(0.5, args[side]), (0.5, transpose)]);
        }
        let y = self.add(Op::Product([false; 2]), &args, self[x].shape);
        Some(self.add(Op::Quadratic, &[x, y], Shape::SCALAR))
    }
}
