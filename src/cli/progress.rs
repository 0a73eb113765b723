//! A line on the terminal that shows a long solve at work.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use super::interrupt::on_ctrl_c;
use super::terminal::{inert, size};
use riemann_core::format::{Notation, count};
use riemann_core::solver::Interrupt;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Detail, Plan, Run};
use riemann_model::text::error::InputError;

/// A shorter solve shows nothing.
const PATIENCE: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);
/// A longer line would wrap on a terminal of 80 columns, and could not be rewritten.
const WIDTH: usize = 79;

/// How far a solve has got.
#[derive(Clone, Copy, Default)]
struct State {
    /// The starts that are done.
    starts: usize,
    /// The last outer iteration that is done, or `None` before the start is evaluated.
    k: Option<usize>,
    /// The inner steps since then. With several starts, those of them all.
    steps: usize,
    cost: f64,
    /// `None` without constraints.
    violation: Option<f64>,
    evaluations: usize,
}

impl State {
    fn describe(&self, starts: usize) -> String {
        let place = match (self.k, self.steps) {
            (_, 0) if starts > 1 => return format!("{} of {starts} starts", self.starts),
            (_, steps) if starts > 1 => {
                let steps = count(steps, "inner step");
                return format!("{} of {starts} starts, {steps}", self.starts);
            }
            (None, _) => return "starting".into(),
            (Some(k), 0) => format!("iteration {k}"),
            (Some(k), steps) => format!("iteration {}, step {steps}", k + 1),
        };
        let last = match self.violation {
            Some(violation) => format!("violation {}", size(violation)),
            None => count(self.evaluations, "evaluation"),
        };
        let cost = Notation::FILE.rounded(self.cost, 6);
        format!("{place}, cost {cost}, {last}")
    }
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().expect("no thread has panicked")
}

/// Solves from every start, with progress on standard error if that is a terminal. Ctrl-C ends
/// this solve, and any later one at its start.
pub(super) fn solve(
    experiment: &Experiment,
    plan: &Plan,
    detail: Detail,
) -> Result<Run, InputError> {
    let interrupt = on_ctrl_c();
    if !io::stderr().is_terminal() {
        return experiment.run_all_until(Some(interrupt), plan, detail, &|_| {});
    }
    let state = Arc::default();
    let label: String = inert(&plan.label).chars().take(16).collect();
    let starts = plan.settings.starts();
    let describe = || format!("{label}: {}", lock(&state).describe(starts));
    // A thread draws, so that the clock runs on during one long step.
    std::thread::scope(|scope| {
        let (_solving, ended) = mpsc::channel();
        scope.spawn(move || draw(&describe, &ended, PATIENCE, &mut io::stderr()));
        follow(experiment, plan, detail, interrupt, &state)
    })
}

/// Solves from every start, and keeps `state` up to date.
fn follow(
    experiment: &Experiment,
    plan: &Plan,
    detail: Detail,
    interrupt: &Interrupt,
    state: &Arc<Mutex<State>>,
) -> Result<Run, InputError> {
    let (shared, maximize) = (state.clone(), experiment.outline().maximize);
    let interrupt = interrupt.with_listener(move |pulse| {
        let mut state = lock(&shared);
        state.steps += 1;
        state.cost = if maximize {
            0.0 - pulse.cost
        } else {
            pulse.cost
        };
        state.violation = state.violation.and(Some(pulse.violation));
        state.evaluations = pulse.evaluations;
    });
    if plan.settings.starts() > 1 {
        let count = |done| lock(state).starts = done;
        return experiment.run_all_until(Some(&interrupt), plan, detail, &count);
    }
    experiment.run_until(Some(&interrupt), 0, plan, detail, &mut |run| {
        // The line is about to be erased.
        if run.verdict.is_some() {
            return true;
        }
        let last = run.last();
        *lock(state) = State {
            k: Some(last.k),
            cost: last.cost,
            violation: run.is_constrained().then_some(last.violation),
            evaluations: run.evaluations,
            ..State::default()
        };
        true
    })
}

/// Rewrites the line until the sender of `ended` is gone, and then erases it.
fn draw(
    describe: &dyn Fn() -> String,
    ended: &Receiver<()>,
    patience: Duration,
    terminal: &mut dyn Write,
) {
    let (began, mut wait, mut width) = (Instant::now(), patience, 0);
    while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        let line = format!("{:.1} s  {}", began.elapsed().as_secs_f64(), describe());
        width = width.max(line.chars().count()).min(WIDTH);
        let _ = terminal.write_all(format!("\r{line:<width$.width$}").as_bytes());
        wait = TICK;
    }
    if width > 0 {
        let _ = write!(terminal, "\r{:width$}\r", "");
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn a_short_solve_shows_nothing() {
        let (ended, mut terminal) = (mpsc::channel().1, Vec::new());
        draw(&String::new, &ended, PATIENCE, &mut terminal);
        assert_eq!(terminal, b"");
    }

    #[test]
    fn the_line_fits_the_terminal_covers_the_one_before_and_is_erased() {
        let (solving, ended) = mpsc::channel();
        // The solve ends when its last state has been read.
        let states = RefCell::new(vec![
            ("short".into(), Some(solving)),
            ("x".repeat(200), None),
        ]);
        let (describe, mut terminal) = (|| states.borrow_mut().pop().unwrap().0, Vec::new());
        draw(&describe, &ended, Duration::ZERO, &mut terminal);
        let text = String::from_utf8(terminal).unwrap();
        let ["", long, short, erased, ""] = text.split('\r').collect::<Vec<_>>()[..] else {
            panic!("{text:?}")
        };
        assert!(long.ends_with("xxx") && short.trim_end().ends_with(" s  short"));
        assert_eq!([long.len(), short.len()], [WIDTH; 2]);
        assert_eq!(erased, " ".repeat(WIDTH));
    }

    /// A run, and the line as it stood just before the run ended.
    fn followed(text: &str) -> (Run, String) {
        let experiment = Experiment::parse(text).unwrap();
        let [plan, _] = experiment.plans(&Default::default()).unwrap();
        let state = Arc::default();
        let run = follow(&experiment, &plan, Detail::Rows, &Interrupt::new(), &state).unwrap();
        let unwatched = experiment.run_all(&plan, Detail::Rows, &|_| {}).unwrap();
        assert_eq!(run.history, unwatched.history);
        let line = lock(&state).describe(plan.settings.starts());
        (run, line)
    }

    const HILL: &str = "manifold = 'sphere(2)'\nmaximize = '3*x + 4*z'\nstart = [0, 1, 0]\n";

    #[test]
    fn the_line_follows_the_steps_within_one_iteration() {
        let (run, line) = followed(HILL);
        let steps = run.last().inner_iterations;
        assert!(
            steps > 1 && line.starts_with(&format!("iteration 1, step {steps}, cost 5, ")),
            "{line}"
        );
        assert!(line.ends_with(" evaluations"), "{line}");

        let (run, line) = followed(&format!("{HILL}subject_to = 'z <= 0.6'"));
        let (k, violation) = (run.last().k, size(run.last().violation));
        assert!(line.starts_with(&format!("iteration {k}, step ")), "{line}");
        assert!(line.ends_with(&format!("violation {violation}")), "{line}");

        let (_, line) = followed(&format!("{HILL}settings.starts = 3"));
        assert!(
            line.starts_with("3 of 3 starts, ") && line.ends_with(" inner steps"),
            "{line}"
        );
    }
}
