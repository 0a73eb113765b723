//! Constrained optimisation on Riemannian manifolds.

pub mod manifold;
pub mod problem;

pub use manifold::Manifold;
pub use problem::Problem;
