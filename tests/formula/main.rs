//! The formula language, through the library's builder.

mod choice;
mod curvature;
mod data;
mod errors;
mod functions;
mod hessians;
mod limits;
mod loops;
mod manual;
mod memory;
mod operations;
mod pasted;
mod random;
mod support;
