//! The manifolds, the solvers and the library's interface.

mod allocation;
mod applications;
mod common;
mod edges;
mod errors;
mod geometry;
mod kinks;
mod library;
mod manifolds;
mod methods;
mod multipliers;
mod products;
mod random;
mod reference;
mod replacing;
mod statuses;
mod traces;
