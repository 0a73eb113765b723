//! [`Manifold`] for references and smart pointers, which forward every method to their target.

use super::{Block, Frame, Manifold};

/// Every method of [`Manifold`], as a call of the same method on `$target`.
macro_rules! forward_methods {
    ($self:ident => $target:expr) => {
        fn shape(&$self) -> (usize, usize) {
            $target.shape()
        }
        fn dimension(&$self) -> usize {
            $target.dimension()
        }
        fn project(&$self, p: &[f64], x: &mut [f64]) {
            $target.project(p, x)
        }
        fn nearest(&$self, p: &mut [f64]) -> bool {
            $target.nearest(p)
        }
        fn contains(&$self, p: &[f64]) -> bool {
            $target.contains(p)
        }
        fn inner(&$self, p: &[f64], x: &[f64], y: &[f64]) -> f64 {
            $target.inner(p, x, y)
        }
        fn norm(&$self, p: &[f64], x: &[f64]) -> f64 {
            $target.norm(p, x)
        }
        fn riemannian_gradient(&$self, p: &[f64], x: &mut [f64]) {
            $target.riemannian_gradient(p, x)
        }
        fn riemannian_hessian(
            &$self,
            p: &[f64],
            gradient: &[f64],
            x: &[f64],
            product: &mut [f64],
        ) {
            $target.riemannian_hessian(p, gradient, x, product)
        }
        fn retract(&$self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
            $target.retract(p, x, t, out)
        }
        fn transport(&$self, p: &[f64], q: &[f64], x: &mut [f64]) {
            $target.transport(p, q, x)
        }
        fn transport_along(
            &$self,
            p: &[f64],
            direction: &[f64],
            t: f64,
            q: &[f64],
            x: &mut [f64],
        ) {
            $target.transport_along(p, direction, t, q, x)
        }
        fn exponential(&$self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) -> bool {
            $target.exponential(p, x, t, out)
        }
        fn logarithm(&$self, p: &[f64], q: &[f64], out: &mut [f64]) -> bool {
            $target.logarithm(p, q, out)
        }
        fn edge_gap(&$self, p: &[f64]) -> f64 {
            $target.edge_gap(p)
        }
        fn leave_edge(&$self, p: &[f64], x: &mut [f64]) {
            $target.leave_edge(p, x)
        }
        fn distance(&$self, p: &[f64], q: &[f64]) -> f64 {
            $target.distance(p, q)
        }
        fn random_point(&$self, seed: u64) -> Vec<f64> {
            $target.random_point(seed)
        }
        fn scatter(&$self, centre: &[f64], p: &mut [f64]) {
            $target.scatter(centre, p)
        }
        fn longest_step(&$self) -> f64 {
            $target.longest_step()
        }
        fn project_flat(&$self, p: &[f64], x: &mut [f64]) {
            $target.project_flat(p, x)
        }
        fn flat_hessian(&$self, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
            $target.flat_hessian(p, gradient, x, product)
        }
        fn closed(&$self) -> Option<Box<dyn Manifold + '_>> {
            $target.closed()
        }
        fn frames(&$self) -> Option<Vec<Frame>> {
            $target.frames()
        }
        fn split(&$self, visit: &mut dyn FnMut(&dyn Manifold, usize)) -> bool {
            $target.split(visit)
        }
        fn blocks(&$self) -> Vec<Block> {
            $target.blocks()
        }

        fn is_isometric(&$self) -> bool {
            $target.is_isometric()
        }
        fn whiten(&$self, p: &[f64], x: &mut [f64], undo: bool) {
            $target.whiten(p, x, undo)
        }
        fn is_embedded(&$self) -> bool {
            $target.is_embedded()
        }
    };
}

pub(super) use forward_methods;

#[deny(clippy::missing_trait_methods)]
impl<M: Manifold + ?Sized> Manifold for &M {
    forward_methods!(self => **self);
}

#[deny(clippy::missing_trait_methods)]
impl<M: Manifold + ?Sized> Manifold for Box<M> {
    forward_methods!(self => **self);
}

#[deny(clippy::missing_trait_methods)]
impl<M: Manifold + ?Sized> Manifold for std::rc::Rc<M> {
    forward_methods!(self => **self);
}
