//! The manifolds, the solvers and the library's interface.

mod allocation;
mod applications;
mod common;
mod errors;
mod library;
mod manifolds;
mod methods;
mod random;
mod reference;
mod replacing;
mod statuses;
mod traces;
