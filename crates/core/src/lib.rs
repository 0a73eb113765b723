//! Manifolds, problems and the solvers. Nothing here reads text or files.
//!
//! The package `riemann-lab` exports [`manifold`], [`problem`] and [`solver`] as they are, so whatever
//! is public in those three is released. The other modules serve the workspace alone.

#![cfg_attr(not(test), warn(clippy::disallowed_methods))]
// Rustdoc does not see `internal`, so it asks for the documentation of released items only.
#![cfg_attr(doc, warn(missing_docs))]

#[allow(missing_docs)]
pub mod clock;
#[allow(missing_docs)]
pub mod format;
#[allow(missing_docs)]
pub mod gather;
#[allow(missing_docs)]
pub mod kernel;
pub mod manifold;
pub mod problem;
pub mod solver;

pub use manifold::Manifold;
pub use problem::{Closures, Problem};
pub use solver::{Error, Method, Profile, Settings, Solution, Solver, Status};

/// What the other crates need from those three modules beyond their released items.
#[cfg(not(doc))]
pub mod internal {
    pub use crate::manifold::internal::*;
    pub use crate::problem::internal::*;
    pub use crate::solver::internal::*;
}
