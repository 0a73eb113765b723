//! Manifolds made of others. Every operation acts on each factor's own entries.

use std::ops::Range;

use rand::{Rng, SeedableRng};

use super::forward::forward_methods;
use super::{Block, Frame, Manifold, NEAR_EDGE};

/// The product of any manifolds. A point is one column: the factors' points, one after another.
///
/// ```
/// use riemann_lab::Manifold;
/// use riemann_lab::manifold::{Euclidean, Product, Rotations};
///
/// let rigid_motions = Product::new().with(Rotations::new(3)).with(Euclidean::new(3));
/// assert_eq!((rigid_motions.shape(), rigid_motions.dimension()), ((12, 1), 6));
/// ```
#[derive(Default)]
#[must_use]
pub struct Product<'a> {
    factors: Factors<Box<dyn Manifold + 'a>>,
}

impl<'a> Product<'a> {
    /// A product that has no factor yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a factor after the others.
    pub fn with(mut self, factor: impl Manifold + 'a) -> Self {
        self.factors.push(Box::new(factor));
        self
    }
}

impl std::fmt::Debug for Product<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let shapes: Vec<_> = self.factors.factors().map(|(m, _)| m.shape()).collect();
        f.debug_tuple("Product").field(&shapes).finish()
    }
}

/// A [`Product`] that can be sent to another thread, as [`Solver::sendable`](crate::Solver::sendable) needs.
#[derive(Default)]
#[must_use]
pub struct SendProduct<'a> {
    factors: Factors<Box<dyn Manifold + Send + 'a>>,
}

impl<'a> SendProduct<'a> {
    /// A product that has no factor yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a factor after the others.
    pub fn with(mut self, factor: impl Manifold + Send + 'a) -> Self {
        self.factors.push(Box::new(factor));
        self
    }
}

/// The product of factors of the type `M`, each with the range of its entries in a point. Unlike
/// [`Product`], it is `Send` and `Sync` if `M` is.
pub(super) struct Factors<M>(Vec<(M, Range<usize>)>);

impl<M> Default for Factors<M> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<M: Manifold> FromIterator<M> for Factors<M> {
    fn from_iter<I: IntoIterator<Item = M>>(factors: I) -> Self {
        let mut product = Self::default();
        factors.into_iter().for_each(|factor| product.push(factor));
        product
    }
}

impl<M: Manifold> Factors<M> {
    fn push(&mut self, factor: M) {
        let start = self.layout().0;
        let entries = start..start.saturating_add(entries(&factor));
        self.0.push((factor, entries));
    }

    fn layout(&self) -> (usize, usize) {
        (self.0.last().map_or(0, |(_, last)| last.end), 1)
    }

    fn factors(&self) -> impl Iterator<Item = (&M, Range<usize>)> {
        self.0.iter().map(|(factor, at)| (factor, at.clone()))
    }

    fn kinds(&self) -> impl Iterator<Item = (&M, usize)> {
        self.factors().map(|(factor, _)| (factor, 1))
    }
}

/// Several points of one manifold. Each is a column, with its entries column by column.
///
/// ```
/// use riemann_lab::Manifold;
/// use riemann_lab::manifold::{Power, Sphere};
///
/// assert_eq!(Power::new(Sphere::new(2), 6).shape(), (3, 6));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Power<M> {
    factor: M,
    count: usize,
}

impl<M: Manifold> Power<M> {
    /// `count` points of `factor`.
    pub fn new(factor: M, count: usize) -> Self {
        Self { factor, count }
    }

    fn layout(&self) -> (usize, usize) {
        (entries(&self.factor), self.count)
    }

    fn factors(&self) -> impl Iterator<Item = (&M, Range<usize>)> {
        let n = entries(&self.factor);
        (0..self.count).map(move |i| (&self.factor, i * n..(i + 1) * n))
    }

    fn kinds(&self) -> impl Iterator<Item = (&M, usize)> {
        std::iter::once((&self.factor, self.count))
    }
}

fn entries(manifold: &dyn Manifold) -> usize {
    let (rows, columns) = manifold.shape();
    rows.saturating_mul(columns)
}

/// Calls `visit` with each factor that is no product itself, and the range of its entries.
pub(crate) fn for_each_factor(
    manifold: &dyn Manifold,
    visit: &mut dyn FnMut(&dyn Manifold, Range<usize>),
) {
    fn from(
        start: usize,
        whole: &dyn Manifold,
        visit: &mut dyn FnMut(&dyn Manifold, Range<usize>),
    ) {
        if !whole.split(&mut |factor, first| from(start + first, factor, visit)) {
            visit(whole, start..start + entries(whole));
        }
    }
    from(0, manifold, visit);
}

/// The methods of [`Manifold`], for a type that has these three:
///
/// - `layout` gives the shape of a point;
/// - `factors` lists every factor with the range of its entries;
/// - `kinds` lists a repeated factor only once, with the number of its copies.
macro_rules! factor_by_factor {
    () => {
        fn shape(&self) -> (usize, usize) {
            self.layout()
        }

        fn dimension(&self) -> usize {
            self.kinds().map(|(m, count)| count * m.dimension()).sum()
        }

        fn project(&self, p: &[f64], x: &mut [f64]) {
            for (m, at) in self.factors() {
                m.project(&p[at.clone()], &mut x[at]);
            }
        }

        fn nearest(&self, p: &mut [f64]) -> bool {
            p.len() == entries(self) && self.factors().all(|(m, at)| m.nearest(&mut p[at]))
        }

        fn contains(&self, p: &[f64]) -> bool {
            p.len() == entries(self) && self.factors().all(|(m, at)| m.contains(&p[at]))
        }

        fn inner(&self, p: &[f64], x: &[f64], y: &[f64]) -> f64 {
            if self.is_embedded() {
                return crate::kernel::dot(x, y);
            }
            self.factors()
                .map(|(m, at)| m.inner(&p[at.clone()], &x[at.clone()], &y[at]))
                .sum()
        }

        fn norm(&self, p: &[f64], x: &[f64]) -> f64 {
            self.inner(p, x, x).sqrt()
        }

        fn riemannian_gradient(&self, p: &[f64], x: &mut [f64]) {
            for (m, at) in self.factors() {
                m.riemannian_gradient(&p[at.clone()], &mut x[at]);
            }
        }

        fn riemannian_hessian(&self, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
            for (m, at) in self.factors() {
                let [p, gradient, x] = [p, gradient, x].map(|whole| &whole[at.clone()]);
                m.riemannian_hessian(p, gradient, x, &mut product[at]);
            }
        }

        fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
            for (m, at) in self.factors() {
                m.retract(&p[at.clone()], &x[at.clone()], t, &mut out[at]);
            }
        }

        fn transport(&self, p: &[f64], q: &[f64], x: &mut [f64]) {
            for (m, at) in self.factors() {
                m.transport(&p[at.clone()], &q[at.clone()], &mut x[at]);
            }
        }

        fn transport_along(&self, p: &[f64], way: &[f64], t: f64, q: &[f64], x: &mut [f64]) {
            for (m, at) in self.factors() {
                let [p, way, q] = [p, way, q].map(|whole| &whole[at.clone()]);
                m.transport_along(p, way, t, q, &mut x[at]);
            }
        }

        fn exponential(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) -> bool {
            self.factors()
                .all(|(m, at)| m.exponential(&p[at.clone()], &x[at.clone()], t, &mut out[at]))
        }

        fn logarithm(&self, p: &[f64], q: &[f64], out: &mut [f64]) -> bool {
            self.factors()
                .all(|(m, at)| m.logarithm(&p[at.clone()], &q[at.clone()], &mut out[at]))
        }

        fn distance(&self, p: &[f64], q: &[f64]) -> f64 {
            let distances = self
                .factors()
                .map(|(m, at)| m.distance(&p[at.clone()], &q[at]));
            distances.map(|d| d * d).sum::<f64>().sqrt()
        }

        fn random_point(&self, seed: u64) -> Vec<f64> {
            let mut seeds = rand_pcg::Pcg64Mcg::seed_from_u64(seed);
            self.factors()
                .flat_map(|(m, _)| m.random_point(seeds.next_u64()))
                .collect()
        }

        fn scatter(&self, centre: &[f64], p: &mut [f64]) {
            for (m, at) in self.factors() {
                m.scatter(&centre[at.clone()], &mut p[at]);
            }
        }

        fn longest_step(&self) -> f64 {
            let squares = self
                .kinds()
                .map(|(m, count)| count as f64 * m.longest_step().powi(2));
            squares.sum::<f64>().sqrt()
        }

        fn is_embedded(&self) -> bool {
            self.kinds().all(|(m, _)| m.is_embedded())
        }

        fn is_isometric(&self) -> bool {
            self.kinds().all(|(m, _)| m.is_isometric())
        }

        fn whiten(&self, p: &[f64], x: &mut [f64], undo: bool) {
            for (m, at) in self.factors() {
                m.whiten(&p[at.clone()], &mut x[at], undo);
            }
        }

        fn project_flat(&self, p: &[f64], x: &mut [f64]) {
            for (m, at) in self.factors() {
                m.project_flat(&p[at.clone()], &mut x[at]);
            }
        }

        fn flat_hessian(&self, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
            for (m, at) in self.factors() {
                let [p, gradient, x] = [p, gradient, x].map(|whole| &whole[at.clone()]);
                m.flat_hessian(p, gradient, x, &mut product[at]);
            }
        }

        fn frames(&self) -> Option<Vec<Frame>> {
            let mut all = Vec::new();
            for (m, at) in self.factors() {
                all.extend(m.frames()?.into_iter().map(|frame| frame.shifted(at.start)));
            }
            Some(all)
        }

        fn split(&self, visit: &mut dyn FnMut(&dyn Manifold, usize)) -> bool {
            self.factors().for_each(|(m, at)| visit(m, at.start));
            true
        }

        fn blocks(&self) -> Vec<Block> {
            let mut all = Vec::new();
            for (m, at) in self.factors() {
                all.extend(m.blocks().into_iter().map(|block| block.shifted(at.start)));
            }
            // Copies of one flat space are a single array of numbers.
            let flat = all.iter().filter(|block| block.is_flat);
            let count: usize = flat.map(|block| block.entries.len()).sum();
            match self.kinds().count() == 1 && count == entries(self) {
                true => Block::whole(self.layout(), true),
                false => all,
            }
        }

        fn closed(&self) -> Option<Box<dyn Manifold + '_>> {
            self.kinds().find_map(|(m, _)| m.closed())?;
            let factors = self
                .factors()
                .map(|(m, _)| m.closed().unwrap_or_else(|| Box::new(m)));
            Some(Box::new(factors.collect::<Factors<_>>()))
        }

        fn edge_gap(&self, p: &[f64]) -> f64 {
            let gaps = self.factors().map(|(m, at)| m.edge_gap(&p[at]));
            gaps.fold(f64::INFINITY, f64::min)
        }

        fn leave_edge(&self, p: &[f64], x: &mut [f64]) {
            for (m, at) in self.factors() {
                let (p, x) = (&p[at.clone()], &mut x[at]);
                if m.edge_gap(p) < NEAR_EDGE {
                    m.leave_edge(p, x);
                } else {
                    x.fill(0.0);
                }
            }
        }
    };
}

#[deny(clippy::missing_trait_methods)]
impl<M: Manifold> Manifold for Factors<M> {
    factor_by_factor!();
}

#[deny(clippy::missing_trait_methods)]
impl<M: Manifold> Manifold for Power<M> {
    factor_by_factor!();
}

#[deny(clippy::missing_trait_methods)]
impl Manifold for Product<'_> {
    forward_methods!(self => self.factors);
}

#[deny(clippy::missing_trait_methods)]
impl Manifold for SendProduct<'_> {
    forward_methods!(self => self.factors);
}
