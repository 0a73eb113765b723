//! Problem files, tables and the command line, as a user meets them.
#![cfg(feature = "cli")]

mod build_flags;
mod command;
mod command_line;
mod docs;
mod errors;
mod forms;
mod limits;
mod presets;
mod score;
