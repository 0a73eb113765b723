//! Constrained optimisation on Riemannian manifolds.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod experiment;
#[cfg(feature = "plot")]
mod explain;
pub mod formula;
mod kernel;
mod limits;
pub mod manifold;
pub mod problem;
pub mod solver;

pub use manifold::Manifold;
pub use problem::{Closures, Problem};
pub use solver::{Error, Method, Profile, Settings, Solution, Solver, Status};
