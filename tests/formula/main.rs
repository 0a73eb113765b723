//! The formula language, through the library's builder.

mod data;
mod errors;
mod functions;
mod limits;
mod loops;
mod manual;
mod memory;
mod operations;
mod pasted;
mod random;
mod support;
