//! Problem files, tables and the command line, as a user meets them.
#![cfg(feature = "cli")]

mod command;
mod command_line;
mod docs;
mod elsewhere;
mod errors;
mod factored;
mod forms;
mod histories;
mod language;
mod lessons;
mod limits;
mod output;
mod presets;
mod reports;
mod score;
mod starts;
mod stopping;
mod traces;
