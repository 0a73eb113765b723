//! A line on the terminal that shows a long solve at work.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::terminal::{inert, size};
use crate::experiment::{Detail, Experiment, InputError, Plan, Run};

/// A shorter solve shows nothing.
const PATIENCE: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

/// Solves, with progress on standard error if that is a terminal.
pub(super) fn solve(
    experiment: &Experiment,
    plan: &Plan,
    detail: Detail,
) -> Result<Run, InputError> {
    if !io::stderr().is_terminal() {
        return experiment.run(plan, detail, &mut |_| true);
    }
    // A thread draws, so that the clock runs on during one long subproblem.
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        scope.spawn(move || draw(&receiver));
        let label: String = inert(&plan.label).chars().take(16).collect();
        experiment.run(plan, detail, &mut |run| {
            let (k, violation) = (run.last().k, size(run.last().violation));
            let state = format!(
                "{label}: iteration {k}, violation {violation}, {} evaluations",
                run.evaluations
            );
            let _ = sender.send(state);
            true
        })
    })
}

/// Shows the latest state until the sender is gone, and then wipes the line.
fn draw(states: &Receiver<String>) {
    let began = Instant::now();
    let (mut state, mut due, mut width) = (String::from("starting"), PATIENCE, 0);
    loop {
        match states.recv_timeout(due.saturating_sub(began.elapsed())) {
            Ok(next) => state = next,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        if began.elapsed() >= due {
            let line = format!("{:.1} s  {state}", began.elapsed().as_secs_f64());
            width = width.max(line.chars().count());
            let _ = write!(io::stderr(), "\r{line:<width$}");
            due = began.elapsed() + TICK;
        }
    }
    if width > 0 {
        let _ = write!(io::stderr(), "\r{:width$}\r", "");
    }
}
