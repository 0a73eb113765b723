//! The step of L-BFGS (Nocedal and Wright, 2006, chapter 7), with its vectors transported between
//! tangent spaces.
//!
//! Where the manifold can [whiten](Manifold::whiten) them, the pairs are kept in those coordinates, and
//! transport leaves the coordinates as they are; see Huang, Absil and Gallivan (2017).

use crate::Manifold;
use crate::kernel::{advance, axpy, axpy_dot, dot, scale};
use crate::solver::evaluator::Sample;
use crate::solver::subproblem::{Descent, LineSearch, Objective, Step};

/// The most numbers that the pairs may take up, whatever `memory` asks for.
const STORAGE: usize = 1 << 25;
/// Vectors of this many entries do not stay in the nearest cache, so it pays to pass over them less often.
const LONG: usize = 1024;

/// A step s, and the change y of the gradient over it.
#[derive(Clone)]
struct Pair {
    s: Vec<f64>,
    y: Vec<f64>,
    /// 1/⟨s, y⟩
    weight: f64,
    /// Passed from the first loop of the recursion to the second.
    alpha: f64,
}

pub(super) struct Lbfgs {
    /// The first `stored` are in use, oldest first. There is one spare, to build the next in.
    pairs: Vec<Pair>,
    stored: usize,
    /// ⟨s, y⟩/⟨y, y⟩ of the newest pair: the multiple of I that the pairs correct into an
    /// inverse Hessian; Nocedal and Wright (2006), eq. 7.20.
    gamma: f64,
    direction: Vec<f64>,
    /// The last gradient, transported to the new point.
    transported: Vec<f64>,
}

/// The manifold as the pairs see it.
#[derive(Clone, Copy)]
struct Coordinates<'m> {
    manifold: &'m dyn Manifold,
    are_whitened: bool,
}

impl<'m> Coordinates<'m> {
    fn of(manifold: &'m dyn Manifold) -> Self {
        let are_whitened = !manifold.is_embedded() && manifold.is_isometric();
        Self {
            manifold,
            are_whitened,
        }
    }

    fn convert(self, p: &[f64], x: &mut [f64], undo: bool) {
        if self.are_whitened {
            self.manifold.whiten(p, x, undo);
        }
    }

    fn inner(self, p: &[f64], x: &[f64], y: &[f64]) -> f64 {
        match self.are_whitened {
            true => dot(x, y),
            false => self.manifold.inner(p, x, y),
        }
    }

    /// Adds a·x to `y`, and returns the inner product of the sum with `next`, if there is one.
    fn add(self, p: &[f64], (a, x): (f64, &[f64]), y: &mut [f64], next: Option<&[f64]>) -> f64 {
        match next {
            Some(next) if y.len() >= LONG && self.manifold.is_isometric() => {
                axpy_dot(a, x, y, next)
            }
            _ => {
                axpy(a, x, y);
                next.map_or(0.0, |next| self.inner(p, next, y))
            }
        }
    }
}

impl Lbfgs {
    pub fn new(memory: usize, entries: usize) -> Self {
        let zero = vec![0.0; entries];
        let pair = Pair {
            s: zero.clone(),
            y: zero.clone(),
            weight: 0.0,
            alpha: 0.0,
        };
        let memory = memory.min(STORAGE / (2 * entries)).max(1);
        Self {
            pairs: vec![pair; memory + 1],
            stored: 0,
            gamma: 1.0,
            transported: zero.clone(),
            direction: zero,
        }
    }

    /// direction ← −H·grad, by the two-loop recursion; Nocedal and Wright (2006), Algorithm 7.4.
    fn find_direction(&mut self, manifold: &dyn Manifold, at: &Sample) {
        let (direction, pairs) = (&mut self.direction, &mut self.pairs[..self.stored]);
        let coordinates = Coordinates::of(manifold);
        direction.copy_from_slice(&at.gradient);
        coordinates.convert(&at.p, direction, false);
        // Each update of the direction is joined with the inner product that follows it.
        let last = pairs.len() - 1;
        let mut product = coordinates.inner(&at.p, &pairs[last].s, direction);
        for k in (0..=last).rev() {
            pairs[k].alpha = pairs[k].weight * product;
            let next = pairs[..k].last().map(|pair| &*pair.s);
            product = coordinates.add(&at.p, (-pairs[k].alpha, &pairs[k].y), direction, next);
        }
        scale(-self.gamma, direction);
        product = coordinates.inner(&at.p, &pairs[0].y, direction);
        for (k, pair) in pairs.iter().enumerate() {
            let (beta, next) = (pair.weight * product, pairs.get(k + 1).map(|pair| &*pair.y));
            product = coordinates.add(&at.p, (-pair.alpha - beta, &pair.s), direction, next);
        }
        coordinates.convert(&at.p, direction, true);
        manifold.project(&at.p, direction);
    }

    /// Stores the pair of a step along the direction, and transports the older ones to its end.
    fn remember(
        &mut self,
        manifold: &dyn Manifold,
        from: &Sample,
        to: &Sample,
        Step { t, length }: Step,
    ) {
        let (older, new) = self.pairs[..=self.stored].split_at_mut(self.stored);
        let Pair { s, y, weight, .. } = &mut new[0];
        s.copy_from_slice(&self.direction);
        scale(t, s);
        // On an embedded manifold the pairs need no transport: projecting the direction gives
        // P·H·P, which is still positive definite on the tangent space.
        let coordinates = Coordinates::of(manifold);
        if manifold.is_embedded() {
            advance(&to.gradient, &from.gradient, -1.0, y);
        } else {
            self.transported.copy_from_slice(&from.gradient);
            y.copy_from_slice(&to.gradient);
            coordinates.convert(&to.p, y, false);
            let older = if coordinates.are_whitened {
                &mut []
            } else {
                older
            };
            let vectors = older.iter_mut().flat_map(|pair| [&mut pair.s, &mut pair.y]);
            for vector in vectors.chain([&mut *s, &mut self.transported]) {
                match coordinates.are_whitened {
                    true => manifold.whiten(&from.p, vector, false),
                    false => manifold.transport_along(&from.p, &self.direction, t, &to.p, vector),
                }
            }
            axpy(-1.0, &self.transported, y);
        }
        let (sy, yy) = (
            coordinates.inner(&to.p, s, y),
            coordinates.inner(&to.p, y, y),
        );
        // Only positive curvature keeps H positive definite.
        if sy > 1e-14 * yy.sqrt() * length && (sy / yy).is_normal() {
            (*weight, self.gamma) = (1.0 / sy, sy / yy);
            if self.stored + 1 < self.pairs.len() {
                self.stored += 1;
            } else {
                self.pairs.rotate_left(1);
            }
        }
    }
}

impl Descent for Lbfgs {
    fn step(
        &mut self,
        objective: &mut Objective,
        at: &Sample,
        search: &mut LineSearch,
    ) -> Option<f64> {
        let mut taken = None;
        if self.stored > 0 {
            self.find_direction(objective.evaluator.manifold, at);
            taken = search.search(objective, at, &self.direction, 1.0);
        }
        if taken.is_none() {
            self.stored = 0;
            taken = search.steepest_descent(objective, at, &mut self.direction);
        }
        self.remember(objective.evaluator.manifold, at, &search.found, taken?);
        taken.map(|step| step.length)
    }

    fn forget(&mut self) {
        self.stored = 0;
    }

    /// Until the memory has filled, the steps mostly follow the directions of high curvature, so they
    /// are short even far from the minimum.
    fn warm_up(&self) -> usize {
        self.pairs.len()
    }

    fn pairs(&self) -> usize {
        self.stored
    }
}
