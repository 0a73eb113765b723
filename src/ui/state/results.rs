//! What has been computed from the state, and how far that work has got.

use std::sync::Arc;

use leptos::prelude::*;

use super::Lab;
use super::current::Input;
use super::search::Search;
use crate::ui::browser::set_if_new;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Camera, Outline, ProblemFile, Run};
use riemann_model::text::error::InputError;
use riemann_view::plot::{Basins, Renderer, Scoreboard, Sweep, Trace};

/// The most operations that the page itself may spend on opening a problem and on one evaluation of
/// it, and the most text that it may read. A costlier problem is drawn from its records alone.
const LIGHT_SETUP: usize = 50_000_000;
const LIGHT_WORK: usize = 500_000;
const LIGHT_BYTES: usize = 300_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Activity {
    Idle,
    /// The runs shown are still those of an earlier input.
    Reading,
    Solving,
    Stopped,
    Crashed(Fault),
}

/// Why a worker gives no answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// Its module did not arrive.
    Missing,
    /// The browser would not run it.
    Refused,
    Died,
}

#[derive(Clone, Copy)]
pub(crate) struct Results {
    /// The last input that was good. The outline, the renderer and the runs belong to it.
    pub solved: RwSignal<Option<Input>>,
    pub outline: RwSignal<Option<Arc<Outline>>>,
    renderer: StoredValue<Option<Renderer>, LocalStorage>,
    /// Both runs, or none before the first good input.
    pub runs: RwSignal<Vec<Run>>,
    /// The first view, which holds still while the settings change.
    pub home: RwSignal<Option<Camera>>,
    home_settled: StoredValue<bool>,
    /// The results from all starts, if a run has several.
    pub search: RwSignal<Option<Search>>,
    pub basins: RwSignal<Option<Basins>>,
    pub sweep: RwSignal<Option<Sweep>>,
    /// While it is switched on: the trace, or why there is none.
    pub trace: RwSignal<Option<Result<Trace, String>>>,
    pub scoreboard: RwSignal<Option<Scoreboard>>,
    /// What is wrong with the present input.
    pub error: RwSignal<Option<InputError>>,

    pub activity: RwSignal<Activity>,
    /// Whether the runs of a newer input have kept the reader waiting.
    pub is_late: RwSignal<bool>,
    /// The evaluations that each run's worker has reported so far.
    pub evaluations: RwSignal<[usize; 2]>,
    /// The share of the map, the sweep, the scoreboard, the starts and the trace that is done, while each is under way.
    pub map_progress: [RwSignal<Option<f64>>; 5],
    pub stop: Trigger,
    pub again: Trigger,
}

impl Results {
    pub(super) fn new() -> Self {
        Self {
            solved: RwSignal::default(),
            outline: RwSignal::default(),
            renderer: StoredValue::new_local(None),
            runs: RwSignal::default(),
            home: RwSignal::default(),
            home_settled: StoredValue::new(false),
            search: RwSignal::default(),
            basins: RwSignal::default(),
            sweep: RwSignal::default(),
            trace: RwSignal::default(),
            scoreboard: RwSignal::default(),
            error: RwSignal::default(),
            activity: RwSignal::new(Activity::Reading),
            is_late: RwSignal::default(),
            evaluations: RwSignal::default(),
            map_progress: Default::default(),
            stop: Trigger::new(),
            again: Trigger::new(),
        }
    }
}

impl Input {
    /// Whether the page can work with the problem that has this outline, without freezing.
    fn is_light(&self, outline: &Outline) -> bool {
        outline.setup <= LIGHT_SETUP
            && outline.work <= LIGHT_WORK
            && self.document.size() <= LIGHT_BYTES
    }

    pub fn open_if_light(&self, outline: &Outline) -> Option<Experiment> {
        (self.is_light(outline))
            .then(|| Experiment::open(&self.document, &self.adjustments.sliders).ok())?
    }
}

impl Lab {
    /// Shows the runs of a good input, which the page may have `opened` itself.
    pub fn publish(
        self,
        input: Input,
        outline: &Outline,
        opened: Option<&Experiment>,
        runs: Vec<Run>,
    ) {
        let results = self.results;
        let before = results.solved.get_untracked();
        let same_text = before
            .as_ref()
            .is_some_and(|before| Arc::ptr_eq(&before.document, &input.document));
        let sliders = &input.adjustments.sliders;
        if !same_text || before.is_some_and(|before| before.adjustments.sliders != *sliders) {
            let own = opened.is_none().then(|| input.open_if_light(outline));
            let outline = Arc::new(outline.clone());
            let renderer = Renderer::new(outline.clone(), opened.or(own.flatten().as_ref()));
            results.renderer.set_value(Some(renderer));
            results.outline.set(Some(outline));
            results.basins.set(None);
        }
        results.runs.set(runs);
        results.solved.set(Some(input));
        results.error.set(None);
        set_if_new(results.is_late, false);
        if !same_text {
            self.go_home();
            results.home_settled.set_value(false);
        }
    }

    /// Fixes the first view of a new problem, now that its runs are complete.
    pub fn settle_view(self) {
        let Results {
            home_settled, runs, ..
        } = self.results;
        if !home_settled.get_value() && !runs.read_untracked().iter().any(Run::is_provisional) {
            home_settled.set_value(true);
            self.go_home();
        }
    }

    /// Chooses the first view anew, for the runs as they are now.
    pub fn go_home(self) {
        let runs = self.results.runs.read_untracked();
        let show = self.state.show.get_untracked();
        let home =
            self.with_renderer(|renderer| renderer.home(&runs.iter().collect::<Vec<_>>(), show));
        set_if_new(self.results.home, home);
    }

    pub fn with_renderer<T>(self, act: impl FnOnce(&mut Renderer) -> T) -> Option<T> {
        self.results.renderer.write_value().as_mut().map(act)
    }

    /// The trace, with its markers at the cursor.
    pub fn trace(self) -> Option<Result<Trace, String>> {
        let (input, outline) = (self.results.solved.get()?, self.results.outline.get()?);
        let runs = self.results.runs.read();
        let marked = if input.is_light(&outline) {
            self.panels()
        } else {
            0
        };
        let runs: Vec<&Run> = runs.iter().take(marked).collect();
        let file = ProblemFile::Document(&input.document);
        Some((self.results.trace.get()?).map(|trace| trace.marked(file, &outline, &runs, self.k())))
    }

    /// Whether the outline is that of the present text and tables.
    pub fn has_solved_document(self) -> bool {
        let solved = self.results.solved.read();
        (solved.as_ref())
            .is_some_and(|solved| Arc::ptr_eq(&solved.document, &self.state.document.read()))
    }

    /// Whether the runs belong to an earlier problem, or to earlier settings.
    pub fn is_stale(self) -> bool {
        let solved = self.results.solved.read();
        (solved.as_ref()).is_some_and(|solved| *solved != self.state.input())
    }

    /// Whether the runs are marked as old. Stale ones are, unless the next may be about to replace them.
    pub fn is_old(self) -> bool {
        let results = self.results;
        let has_halted = matches!(
            results.activity.get(),
            Activity::Stopped | Activity::Crashed(_)
        );
        (has_halted || results.is_late.get() || results.error.read().is_some()) && self.is_stale()
    }
}
