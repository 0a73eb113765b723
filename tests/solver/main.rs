//! The manifolds, the solvers and the library's interface.

mod common;
mod traces;
