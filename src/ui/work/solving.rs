//! Keeps the two runs up to date with the problem and its settings: at once, or with a worker for each.

use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;

use super::message::{Job, Reply};
use super::pool::WorkerPool;
use super::quick::QuickSolver;
use crate::ui::browser::{Timer, effect, set_if_new};
use crate::ui::state::search::Search;
use crate::ui::state::{Activity, Fault, Input, Lab};
use riemann_core::solver::Iteration;
use riemann_model::internal::{Outline, Run};

/// Milliseconds that an outdated job has to finish before it is cancelled. Letting quick ones finish
/// keeps the picture moving under a slider.
const GRACE: u32 = 80;

/// Milliseconds for which unfinished runs are not shown, so that a quick one appears only when it is whole.
const HOLD: u32 = 100;

/// Milliseconds of rest between two pictures of a long run, so that drawing never fills the page's time.
const REST: u32 = 150;

/// Milliseconds for which the runs of an earlier input may stand unmarked, so that quick changes do not flicker.
const LATE: u32 = 150;

/// The grace, the hold and the lateness are lengthened by this multiple of the time that the same file
/// last took, up to so many milliseconds. A problem that needs a tenth of a second then follows a
/// slider from solution to solution. One that took longer than the limit gets nothing.
const ALLOWANCE: f64 = 5.0;
const MOST_ALLOWED: f64 = 600.0;
/// The lateness is lengthened by no more than this, since older runs stand unmarked meanwhile.
const MOST_LATER: u32 = 250;

struct Solving {
    lab: Lab,
    quick: QuickSolver,
    pool: WorkerPool,
    /// What the workers are solving, and what they are to solve next.
    current: Option<Input>,
    next: Option<Input>,
    grace: Option<Timer>,
    /// The milliseconds of that allowance.
    allowed: u32,
    /// Marks the runs as old, unless the workers answer first.
    late: Option<Timer>,
    /// Each run waits here until the other has something to show as well, and while `hold` lasts.
    waiting: [Option<Run>; 2],
    hold: Option<Timer>,
    /// The outline of the waiting runs.
    outline: Option<Outline>,
    published: bool,
    /// Iterations that have arrived and are not yet shown.
    rows: [Vec<Iteration>; 2],
    rest: Option<Timer>,
    handle: Handle,
}

type Handle = StoredValue<Option<Solving>, LocalStorage>;

fn with(handle: Handle, act: impl FnOnce(&mut Solving)) {
    handle.update_value(|solving| solving.as_mut().map_or((), act));
}

impl Solving {
    fn request(&mut self, input: Input) {
        let handle = self.handle;
        let current = self.current.as_ref();
        if !current.is_some_and(|current| Arc::ptr_eq(&current.document, &input.document)) {
            self.allowed = 0;
        }
        self.next = Some(input);
        self.lab.results.activity.set(Activity::Reading);
        if !self.pool.is_busy() {
            self.begin();
        } else if self.grace.is_none() {
            self.grace = Some(Timer::new(GRACE + self.allowed, move || {
                with(handle, Self::begin)
            }));
        }
    }

    fn begin(&mut self) {
        self.show_rows();
        self.pool.cancel();
        (self.current, self.grace, self.waiting, self.published) =
            (self.next.take(), None, [None, None], false);
        let Some(input) = &self.current else {
            return;
        };
        if let Some((experiment, runs)) = self.quick.solve(input) {
            self.lab
                .publish(input.clone(), experiment.outline(), Some(experiment), runs);
            self.published = true;
            return self.finish();
        }
        let results = self.lab.results;
        results.evaluations.set([0; 2]);
        let give_notice = move || {
            set_if_new(results.is_late, true);
            set_if_new(results.error, None);
        };
        self.late
            .get_or_insert_with(|| Timer::new(LATE + self.allowed.min(MOST_LATER), give_notice));
        for panel in 0..2 {
            let job = Job::Solve {
                panel,
                start_index: 0,
            };
            self.pool
                .send(panel, &input.document, &input.adjustments, job);
        }
        self.hold_runs();
    }

    fn finish(&mut self) {
        self.late = None;
        let runs = self.lab.results.runs;
        self.quick.learn(&runs.read_untracked());
        let took =
            (runs.read_untracked().iter()).fold(0.0, |most, run| (1e3 * run.seconds).max(most));
        self.allowed = match took < MOST_ALLOWED {
            true => (ALLOWANCE * took).min(MOST_ALLOWED) as u32,
            false => 0,
        };
        self.lab.settle_view();
        self.lab.results.activity.set(Activity::Idle);
    }

    /// Once all starts of a run are in, has the best solved again in full, and then concludes it.
    /// The workers must be idle.
    fn show_best(&mut self, search: &Search) {
        let lab = self.lab;
        for (panel, tally) in search.tallies.iter().enumerate() {
            let shown = lab
                .results
                .runs
                .read_untracked()
                .get(panel)
                .filter(|run| run.is_provisional())
                .map(|run| run.start_index);
            let Some(shown) = shown.filter(|_| tally.counted == tally.starts()) else {
                continue;
            };
            if shown == tally.best {
                lab.results
                    .runs
                    .update(|runs| runs[panel].conclude(tally.clone(), search.seconds));
                lab.settle_view();
                continue;
            }
            let Input {
                document,
                adjustments,
            } = &search.input;
            let job = Job::Solve {
                panel,
                start_index: tally.best,
            };
            (self.waiting, self.published) = ([None, None], true);
            self.hold_runs();
            lab.results.activity.set(Activity::Solving);
            self.pool.send(panel, document, adjustments, job);
        }
    }

    fn hold_runs(&mut self) {
        let handle = self.handle;
        let release = |solving: &mut Self| {
            solving.hold = None;
            solving.show_waiting();
            solving.report_activity();
        };
        self.hold = Some(Timer::new(HOLD + self.allowed, move || {
            with(handle, release)
        }));
    }

    /// Shows the waiting runs, unless it is too early for that.
    fn show_waiting(&mut self) {
        let (lab, is_held) = (self.lab, self.hold.is_some());
        let is_ready = |run: &Run| run.verdict.is_some() || !is_held;
        if self.published {
            for (panel, waiting) in self.waiting.iter_mut().enumerate() {
                if let Some(run) = waiting.take_if(|run| is_ready(run)) {
                    self.rows[panel].clear();
                    lab.results.runs.update(|runs| runs[panel] = run);
                }
            }
        } else if let (Some(input), [Some(left), Some(right)]) = (&self.current, &self.waiting)
            && is_ready(left)
            && is_ready(right)
            && let Some(outline) = self.outline.take()
        {
            let runs = self.waiting.iter_mut().flat_map(Option::take).collect();
            lab.publish(input.clone(), &outline, None, runs);
            (self.published, self.late) = (true, None);
        }
    }

    /// Says that the runs on the page are those being solved, once they are.
    fn report_activity(&self) {
        if self.published && self.next.is_none() && self.pool.is_busy() {
            self.lab.results.activity.set(Activity::Solving);
        }
    }

    fn show_rows(&mut self) {
        self.rest = None;
        for (panel, rows) in self.rows.iter_mut().enumerate() {
            if !rows.is_empty() {
                self.lab
                    .results
                    .runs
                    .update(|runs| rows.drain(..).for_each(|row| runs[panel].push(row)));
            }
        }
    }

    fn halt(&mut self, activity: Activity) {
        self.hold = None;
        self.show_waiting();
        self.show_rows();
        if matches!(activity, Activity::Crashed(_)) {
            self.pool.dismiss()
        } else {
            self.pool.cancel()
        }
        (self.next, self.grace, self.late) = (None, None, None);
        self.lab.results.activity.set(activity);
    }

    fn receive(&mut self, panel: usize, reply: Result<Reply, Fault>) {
        let lab = self.lab;
        let count = |evaluations| lab.results.evaluations.write()[panel] = evaluations;
        match reply {
            Err(fault) => return self.halt(Activity::Crashed(fault)),
            Ok(Reply::Began | Reply::Traced { .. } | Reply::Trials(_) | Reply::Lesson(_)) => return,
            Ok(Reply::Evaluations(evaluations)) => return count(evaluations),
            Ok(Reply::Refused(error)) if self.next.is_none() => {
                self.late = None;
                lab.results.error.set(Some(error));
            }
            Ok(Reply::Refused(_)) => {}
            Ok(Reply::Rows(rows)) => {
                match &mut self.waiting[panel] {
                    Some(run) => rows.into_iter().for_each(|row| run.push(row)),
                    None => self.rows[panel].extend(rows),
                }
                let handle = self.handle;
                self.rest
                    .get_or_insert_with(|| Timer::new(REST, move || with(handle, Self::show_rows)));
                return;
            }
            Ok(Reply::Run(reply)) => {
                let (outline, run) = *reply;
                count(run.evaluations);
                (self.outline, self.waiting[panel]) = (Some(outline), Some(run));
                self.show_waiting();
            }
        }
        match (self.pool.is_busy(), &self.next) {
            (false, Some(_)) => self.begin(),
            (false, None) => self.finish(),
            (true, _) => self.report_activity(),
        }
    }
}

pub(crate) fn keep_solved(lab: Lab) {
    let handle: Handle = StoredValue::new_local(None);
    let pool = WorkerPool::new(
        2,
        Rc::new(move |panel, reply| with(handle, |solving| solving.receive(panel, reply))),
    );
    handle.set_value(Some(Solving {
        lab,
        quick: QuickSolver::default(),
        pool,
        current: None,
        next: None,
        grace: None,
        allowed: 0,
        late: None,
        waiting: [None, None],
        hold: None,
        outline: None,
        published: false,
        rows: Default::default(),
        rest: None,
        handle,
    }));
    effect(move |_| {
        lab.results.again.track();
        let input = lab.state.input();
        if untrack(|| lab.is_prose_alone()) {
            with(handle, |solving| solving.halt(Activity::Idle));
        } else if lab.state.revision.get_untracked() > 0 {
            // Until then, the lesson that the address names has not arrived.
            with(handle, |solving| solving.request(input));
        }
    });
    effect(move |_| {
        let is_calm = lab.results.activity.get() == Activity::Idle
            && lab.results.map_progress[3].get().is_none();
        let search = is_calm.then(|| lab.results.search.get()).flatten();
        if let Some(search) = search
            .filter(|search| lab.results.solved.read_untracked().as_ref() == Some(&search.input))
        {
            with(handle, |solving| solving.show_best(&search));
        }
    });
    let stop = move |_: &(), _: Option<&()>, _: Option<()>| {
        with(handle, |solving| {
            if solving.pool.is_busy() {
                solving.halt(Activity::Stopped);
            }
        });
    };
    Effect::watch(move || lab.results.stop.track(), stop, false);
}
