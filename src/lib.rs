//! Constrained optimisation on Riemannian manifolds.

#[cfg(feature = "plot")]
mod explain;
pub mod formula;
mod kernel;
mod limits;
pub mod manifold;
pub mod problem;
pub mod solver;

pub use manifold::Manifold;
pub use problem::Problem;
pub use solver::{Method, Profile, Settings, Status};
