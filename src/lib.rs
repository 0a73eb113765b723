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
#[cfg(feature = "plot")]
mod plot;
pub mod problem;
pub mod solver;
#[cfg(feature = "web")]
mod ui;

pub use manifold::Manifold;
pub use problem::{Closures, Problem};
pub use solver::{Error, Method, Profile, Settings, Solution, Solver, Status};
#[cfg(feature = "web")]
#[doc(hidden)]
pub use ui::start as start_page;
