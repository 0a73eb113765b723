//! Fills in the map of starts, the sweep, the scoreboard and the runs' further starts, each with a pool
//! of workers.

use std::collections::VecDeque;
use std::rc::Rc;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::message::{Job, Reply};
use super::pool::WorkerPool;
use super::prepared;
use crate::ui::browser::{Timer, effect};
use crate::ui::state::search::Search;
use crate::ui::state::{Activity, Fault, Input, Lab};
use riemann_model::internal::{Preset, RACED};
use riemann_view::plot::{Layer, Scoreboard, Sweep, Trial, TrialMap, TrialResults};

/// Milliseconds of calm before a map begins, so that a drag does not restart it in every frame.
const CALM: u32 = 120;
/// Milliseconds that a batch of trials should take, and the least between two redraws.
const BATCH: f64 = 90.0;

/// Trials with their numbers, each after the index of its input.
type Queue = VecDeque<(usize, (usize, Trial))>;
/// Makes the empty picture and returns its trials.
type Begin = Box<dyn FnOnce() -> Queue>;

/// Takes in the outcomes of a batch.
type Record = Box<dyn Fn(Vec<(usize, TrialResults)>)>;

struct Scheduler {
    lab: Lab,
    pool: WorkerPool,
    /// The share done, while there is work.
    progress: RwSignal<Option<f64>>,
    record: Record,
    inputs: Vec<Input>,
    calm: Option<Timer>,
    queue: Queue,
    total: usize,
    /// Each worker's last batch: when it was sent, and how many trials it had.
    batches: Vec<(f64, usize)>,
    results: Vec<(usize, TrialResults)>,
    shown: f64,
}

#[derive(Clone, Copy)]
struct Handle(StoredValue<Option<Scheduler>, LocalStorage>);

impl Handle {
    fn new<S: TrialMap + Send + Sync + 'static>(
        lab: Lab,
        map: RwSignal<Option<S>>,
        progress: RwSignal<Option<f64>>,
    ) -> Self {
        let handle = Self(StoredValue::new_local(None));
        let size = (window().navigator().hardware_concurrency() as usize)
            .saturating_sub(1)
            .clamp(2, 8);
        let pool = WorkerPool::new(
            size,
            Rc::new(move |index, reply| handle.with(|scheduler| scheduler.receive(index, reply))),
        );
        let record = Box::new(move |results: Vec<(usize, TrialResults)>| {
            if let Some(map) = map.write().as_mut() {
                results
                    .into_iter()
                    .for_each(|(number, results)| map.record(number, results));
            }
        });
        let (queue, batches, results) = Default::default();
        handle.0.set_value(Some(Scheduler {
            lab,
            pool,
            progress,
            record,
            inputs: Vec::new(),
            calm: None,
            queue,
            total: 0,
            batches,
            results,
            shown: 0.0,
        }));
        handle
    }

    fn with(self, act: impl FnOnce(&mut Scheduler)) {
        self.0
            .update_value(|scheduler| scheduler.as_mut().map_or((), act));
    }

    /// Abandons the present map, and begins another if one is given.
    fn restart(self, map: Option<(Vec<Input>, Begin)>) {
        self.with(|scheduler| {
            scheduler.halt();
            let Some((inputs, begin)) = map else {
                return scheduler.pool.dismiss();
            };
            scheduler.inputs = inputs;
            scheduler.progress.set(Some(0.0));
            scheduler.calm = Some(Timer::new(CALM, move || {
                self.with(|scheduler| scheduler.begin(begin()))
            }));
        });
    }
}

impl Scheduler {
    fn halt(&mut self) {
        self.pool.cancel();
        (self.calm, self.queue, self.results) = Default::default();
        self.progress.set(None);
    }

    fn begin(&mut self, trials: Queue) {
        (self.total, self.queue, self.batches) =
            (trials.len(), trials, vec![(0.0, 1); self.pool.size()]);
        (0..self.pool.size()).for_each(|index| self.feed(index));
        self.report();
    }

    fn feed(&mut self, index: usize) {
        let (now, (sent, size)) = (js_sys::Date::now(), self.batches[index]);
        let size = ((size as f64 * BATCH / (now - sent).max(1.0)) as usize).clamp(1, 4 * size);
        let Some(&(input, _)) = self.queue.front() else {
            return;
        };
        let size = self
            .queue
            .iter()
            .take(size)
            .take_while(|(other, _)| *other == input)
            .count();
        let Input {
            document,
            adjustments,
        } = &self.inputs[input];
        self.batches[index] = (now, size);
        self.pool.send(
            index,
            document,
            adjustments,
            Job::Trials(self.queue.drain(..size).map(|(_, trial)| trial).collect()),
        );
    }

    fn receive(&mut self, index: usize, reply: Result<Reply, Fault>) {
        match reply {
            Ok(Reply::Began) => {}
            Ok(Reply::Trials(results)) => {
                self.results.extend(results);
                self.feed(index);
                self.report();
            }
            _ => {
                self.halt();
                self.lab
                    .results
                    .activity
                    .set(Activity::Crashed(reply.err().unwrap_or(Fault::Died)));
            }
        }
    }

    fn report(&mut self) {
        let (now, busy) = (js_sys::Date::now(), self.pool.is_busy());
        if !busy || now - self.shown > BATCH {
            self.shown = now;
            (self.record)(std::mem::take(&mut self.results));
            self.progress
                .set(busy.then(|| 1.0 - self.queue.len() as f64 / self.total as f64));
        }
    }
}

pub(crate) fn keep_maps_filled(lab: Lab) {
    let basins = Handle::new(lab, lab.results.basins, lab.results.map_progress[0]);
    let sweep = Handle::new(lab, lab.results.sweep, lab.results.map_progress[1]);

    // Each map leaves out of its input what it varies itself, so a click on it does not restart it.
    let map = Memo::new(move |_| {
        let mut input = lab
            .results
            .solved
            .get()
            .filter(|_| lab.state.show.get().maps_starts())?;
        input.adjustments.start = None;
        let (show, camera, size) = (
            lab.state.show.get(),
            lab.main_camera(),
            lab.display.picture_size.get(),
        );
        Some((
            input,
            lab.with_renderer(|renderer| renderer.basins(show, camera, size))??,
        ))
    });
    effect(move |_| {
        lab.results.again.track();
        let map = map.get();
        if map.is_none() {
            lab.results.basins.set(None);
        }
        basins.restart(map.map(|(input, empty)| (vec![input], begin(lab.results.basins, empty))));
    });

    let grid = Memo::new(move |_| {
        let mut input = lab
            .results
            .solved
            .get()
            .filter(|_| lab.state.show.get().has(Layer::Sweep))?;
        let empty = Sweep::new(lab.state.swept.read().as_ref(), &lab.results.runs.read())?;
        for panel in &mut input.adjustments.panels {
            panel
                .settings
                .retain(|key, _| empty.ranges.iter().all(|range| range.key != key));
        }
        Some((input, empty))
    });
    effect(move |_| {
        lab.results.again.track();
        let grid = grid.get();
        lab.results
            .sweep
            .set(grid.as_ref().map(|(_, empty)| empty.clone()));
        sweep.restart(grid.map(|(input, empty)| (vec![input], begin(lab.results.sweep, empty))));
    });

    let scoreboard = keep_scoreboard(lab);

    let search = Handle::new(lab, lab.results.search, lab.results.map_progress[3]);
    effect(move |_| {
        lab.results.again.track();
        let empty = lab.results.solved.get().and_then(|input| {
            let runs = lab.results.runs.read_untracked();
            let starts = [runs.first()?, runs.last()?].map(|run| run.plan.settings.starts());
            let outline = lab
                .results
                .outline
                .get_untracked()
                .filter(|_| starts != [1, 1])?;
            Some(Search::new(input, &outline, starts))
        });
        lab.results.search.set(empty.clone());
        search.restart(empty.map(|empty| {
            let inputs = vec![empty.input.clone()];
            (
                inputs,
                Box::new(move || begin(lab.results.search, empty.begun())()) as Begin,
            )
        }));
    });

    let stop = move |_: &(), _: Option<&()>, _: Option<()>| {
        if lab
            .results
            .map_progress
            .iter()
            .any(|progress| progress.get_untracked().is_some())
            && lab.results.activity.get_untracked() == Activity::Idle
        {
            lab.results.activity.set(Activity::Stopped);
        }
        [basins, sweep, scoreboard, search]
            .into_iter()
            .for_each(|handle| handle.with(Scheduler::halt));
    };
    Effect::watch(move || lab.results.stop.track(), stop, false);
}

/// The methods' results on the scoreboard depend on nothing that the user sets. So a release brings them
/// as a file, and the workers solve only the cases of the user's rules, or all if there is no such file.
fn keep_scoreboard(lab: Lab) -> Handle {
    const FILE: &str = "scoreboard.bin";
    let (board, progress) = (lab.results.scoreboard, lab.results.map_progress[2]);
    let handle = Handle::new(lab, board, progress);
    let is_wanted = Memo::new(move |_| lab.state.show.get().has(Layer::Scoreboard));
    let entrants = Memo::new(move |_| {
        let outline = lab.results.outline.read();
        (outline.as_ref()).map_or(Vec::new(), |outline| outline.entrants.clone())
    });
    let has_looked = RwSignal::new(false);
    effect(move |_| {
        lab.results.again.track();
        if !is_wanted.get() {
            return handle.restart(None);
        }
        if !has_looked.get() {
            progress.set(Some(0.0));
            return spawn_local(async move {
                if let Some(whole) = prepared::fetch(FILE).await {
                    board.set(Some(whole));
                }
                has_looked.set(true);
            });
        }
        let mut known = board.get_untracked().unwrap_or_else(|| {
            let maximize = RACED.iter().map(Preset::maximizes).collect();
            Scoreboard::new(maximize, Scoreboard::STARTS, Default::default())
        });
        known.enter(&entrants.read());
        board.set(Some(known.clone()));
        handle.restart((!known.is_complete()).then(|| {
            let inputs = RACED.iter().map(Input::of_preset).collect();
            (inputs, begin(board, known))
        }));
    });
    effect(move |_| {
        let is_everyones =
            |board: &&Scoreboard| board.is_complete() && board.labels(0) == board.labels(1);
        if let Some(whole) = board.read().as_ref().filter(is_everyones) {
            prepared::keep(FILE, whole);
        }
    });
    handle
}

fn begin<S: TrialMap + Send + Sync + 'static>(map: RwSignal<Option<S>>, empty: S) -> Begin {
    Box::new(move || {
        let trials = empty
            .trials()
            .into_iter()
            .map(|trial| (empty.problem(trial.0), trial))
            .collect();
        map.set(Some(empty));
        trials
    })
}
