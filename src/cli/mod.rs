//! The command line.

mod compare;
mod grade;
mod input;
mod interrupt;
mod lesson;
mod minima;
mod output;
mod plot;
mod presets;
mod progress;
mod score;
mod scoreboard;
mod solve;
mod terminal;
mod trace;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Constrained optimisation on Riemannian manifolds.
#[derive(Parser)]
#[command(name = "riemann-lab", version, after_help = AFTER_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Try `riemann-lab solve cap`, or `riemann-lab presets cap > mine.toml` to start a problem of your own.

Exit status: 0 converged; 1 any other status, with the report still printed; 2 bad input.
Ctrl-C ends a run with the status `interrupted` and its best point. A second Ctrl-C exits at once.";

#[derive(Subcommand)]
enum Command {
    /// Solve a problem, and print its iterations and the verdict
    Solve(solve::Solve),
    /// Solve every run of a problem, and print them in one table; of several problems, print a scoreboard
    Compare(compare::Compare),
    /// Race every method over the presets, and with them the runs of a file that have a rule
    Scoreboard(scoreboard::Race),
    /// Draw the runs of a problem as the page does, in an SVG file
    Plot(plot::Plot),
    /// Solve at even steps of a slider or a setting, and print the solutions as CSV
    Trace(trace::Trace),
    /// List the presets, or print one as a problem file
    Presets(presets::Presets),
    /// Solve a folder of problems, and score it against its answers.json
    Score(score::Score),
    /// Check a lesson file, or make a handout of it
    #[command(subcommand)]
    Lesson(lesson::LessonCommand),
    /// Mark the answers that students have handed in, and print the marks as CSV
    Grade(grade::Grade),
}

/// Whether all went well (exit status 0 or 1), or why the input was refused (2).
type CommandResult = Result<bool, String>;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let outcome = match Arguments::parse_from(std::env::args_os().map(plain_dashes)).command {
        Command::Solve(command) => command.run(),
        Command::Compare(command) => command.run(),
        Command::Scoreboard(command) => command.run(),
        Command::Plot(command) => command.run(),
        Command::Trace(command) => command.run(),
        Command::Presets(command) => command.run(),
        Command::Score(command) => command.run(),
        Command::Lesson(command) => command.run(),
        Command::Grade(command) => command.run(),
    };
    match outcome {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(message) => {
            terminal::tell(&format!("error: {message}"));
            ExitCode::from(2)
        }
    }
}

/// Word processors turn the two hyphens of `--json` into a dash.
fn plain_dashes(argument: OsString) -> OsString {
    match argument
        .to_str()
        .and_then(|text| text.strip_prefix(['–', '—']))
    {
        Some(option) if option.len() == 1 => format!("-{option}").into(),
        Some(option) => format!("--{}", option.trim_start_matches(['–', '-'])).into(),
        None => argument,
    }
}
