//! Constrained optimisation on Riemannian manifolds.

mod kernel;
mod limits;
pub mod manifold;
pub mod problem;

pub use manifold::Manifold;
pub use problem::Problem;
