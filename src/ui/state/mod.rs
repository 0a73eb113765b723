//! The state of the page: what the user has set, and what has come of it.

pub(super) mod address;
pub(super) mod drafts;
pub(super) mod embed;
pub(super) mod files;
pub(super) mod lessons;
pub(super) mod search;
pub(super) mod storage;

use std::sync::Arc;

use leptos::prelude::*;

use self::embed::Embed;
use self::lessons::LessonPlace;
use self::search::Search;
use crate::experiment::{
    Adjustments, Camera, Document, Experiment, Outline, Run, Shared, StepView, View,
};
use crate::explain::Lesson;
use crate::plot::{
    Basins, Layer, Layers, PanelView, Renderer, Scene, Scoreboard, Sweep, Theme, Xy,
};
use crate::text::error::InputError;
use crate::ui::browser::{REST, Timer, set_if_new};

/// The most operations that drawing may spend on opening a problem and on one evaluation of it, and
/// the most text that it may read. A costlier problem is drawn from its records alone.
const LIGHT_SETUP: usize = 50_000_000;
const LIGHT_WORK: usize = 500_000;
const LIGHT_BYTES: usize = 300_000;

/// Everything that decides the two runs.
#[derive(Clone)]
pub(super) struct Input {
    pub document: Arc<Document>,
    pub adjustments: Adjustments,
}

impl PartialEq for Input {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.document, &other.document) && self.adjustments == other.adjustments
    }
}

/// Where the problem came from.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Origin {
    Preset(String),
    Draft(String),
    /// A link or a lesson.
    Given,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Activity {
    Idle,
    /// The runs shown are still those of an earlier input.
    Reading,
    Solving,
    Stopped {
        outdated: bool,
    },
    Crashed(Fault),
}

/// Why a worker gives no answer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    /// Its module did not arrive.
    Missing,
    /// The browser would not run it.
    Refused,
    Died,
}

#[derive(Clone, Copy)]
pub(super) struct Lab {
    pub origin: RwSignal<Origin>,
    /// Whether the browser took the last draft that was saved.
    pub is_kept: RwSignal<bool>,
    pub document: RwSignal<Arc<Document>>,
    pub adjustments: RwSignal<Adjustments>,
    /// `None` is the end, wherever that is.
    pub cursor: RwSignal<Option<usize>>,
    pub inner: RwSignal<Option<usize>>,
    pub playing: RwSignal<bool>,
    /// The share of the way from the iterate before the cursor, while Run plays; otherwise 1.
    pub glide: RwSignal<f64>,
    pub step: RwSignal<StepView>,
    /// The point that the reader has picked, where a lesson asks for one.
    pub guess: RwSignal<Option<Vec<f64>>>,
    /// `None` until the user moves it.
    pub camera: RwSignal<Option<Camera>>,
    /// Whether the pictures are changing so fast that coarse ones will do.
    pub is_rough: RwSignal<bool>,
    refinement: StoredValue<Option<Timer>, LocalStorage>,
    pub show: RwSignal<Layers>,
    pub swept: RwSignal<Option<[String; 2]>>,
    pub editing: RwSignal<bool>,
    pub reading: RwSignal<Option<LessonPlace>>,
    /// Empty until they have arrived.
    pub lessons: RwSignal<Vec<Arc<Lesson>>>,
    /// How many downloads something is waiting for.
    pub fetching: RwSignal<usize>,
    pub embed: RwSignal<Option<Embed>>,
    pub theme: RwSignal<Theme>,
    pub pixel_ratio: RwSignal<f64>,
    pub picture_size: RwSignal<Xy>,

    /// The last input that was good. The outline, the renderer and the runs belong to it.
    pub solved: RwSignal<Option<Input>>,
    pub outline: RwSignal<Option<Arc<Outline>>>,
    renderer: StoredValue<Option<Renderer>, LocalStorage>,
    /// Both runs, or none before the first good input.
    pub runs: RwSignal<Vec<Run>>,
    /// The first view, which holds still while the settings change.
    home: RwSignal<Option<Camera>>,
    home_settled: StoredValue<bool>,
    /// The results from all starts, if a run has several.
    pub search: RwSignal<Option<Search>>,
    pub basins: RwSignal<Option<Basins>>,
    pub sweep: RwSignal<Option<Sweep>>,

    pub scoreboard: RwSignal<Option<Scoreboard>>,
    pub activity: RwSignal<Activity>,
    /// The share of the map, the sweep, the scoreboard and the starts that is done, while each is under way.
    pub map_progress: [RwSignal<Option<f64>>; 4],
    pub stop: Trigger,
    pub again: Trigger,
    /// What is wrong with the present input.
    pub error: RwSignal<Option<InputError>>,
    /// Any other mishap.
    pub notice: RwSignal<Option<String>>,
}

impl Lab {
    pub fn new() -> Self {
        Self {
            origin: RwSignal::new(Origin::Given),
            is_kept: RwSignal::new(true),
            document: RwSignal::default(),
            adjustments: RwSignal::default(),
            cursor: RwSignal::default(),
            inner: RwSignal::default(),
            playing: RwSignal::default(),
            glide: RwSignal::new(1.0),
            step: RwSignal::default(),
            guess: RwSignal::default(),
            scoreboard: RwSignal::default(),
            camera: RwSignal::default(),
            is_rough: RwSignal::default(),
            refinement: StoredValue::new_local(None),
            show: RwSignal::default(),
            swept: RwSignal::default(),
            editing: RwSignal::default(),
            reading: RwSignal::default(),
            lessons: RwSignal::default(),
            fetching: RwSignal::default(),
            embed: RwSignal::default(),
            theme: RwSignal::new(Theme::LIGHT),
            pixel_ratio: RwSignal::new(window().device_pixel_ratio()),
            picture_size: RwSignal::new([400.0; 2]),
            solved: RwSignal::default(),
            outline: RwSignal::default(),
            renderer: StoredValue::new_local(None),
            runs: RwSignal::default(),
            home: RwSignal::default(),
            home_settled: StoredValue::new(false),
            search: RwSignal::default(),
            basins: RwSignal::default(),
            sweep: RwSignal::default(),
            activity: RwSignal::new(Activity::Reading),
            map_progress: Default::default(),
            stop: Trigger::new(),
            again: Trigger::new(),
            error: RwSignal::default(),
            notice: RwSignal::default(),
        }
    }

    /// The whole state, as a link or a draft holds it.
    pub fn state(self) -> Shared {
        untrack(|| Shared {
            preset: match self.origin.get() {
                Origin::Preset(id) => Some(id),
                _ => None,
            },
            document: Document::clone(&self.document.read()),
            adjustments: self.adjustments.get(),
            view: View {
                cursor: self.cursor.get(),
                inner: self.inner.get(),
                // The view of an inner step chooses its own camera.
                camera: self.camera.get().or(self
                    .home
                    .get()
                    .filter(|_| !self.show.get().has(Layer::Step))),
                show: self.show.get().names(),
                sweep: self.swept.get(),
                step: self.step.get(),
            },
        })
    }

    pub fn restore(
        self,
        origin: Origin,
        Shared {
            document,
            adjustments,
            view,
            ..
        }: Shared,
    ) {
        self.origin.set(origin);
        self.document.set(Arc::new(document));
        self.adjustments.set(adjustments);
        self.playing.set(false);
        self.cursor.set(view.cursor);
        self.inner.set(view.inner);
        self.camera.set(view.camera);
        self.show.set(Layers::from_names(&view.show));
        self.swept.set(view.sweep);
        self.step.set(view.step);
        self.error.set(None);
        self.notice.set(None);
    }

    /// Shows the runs of a good input, which the page may have `opened` itself.
    pub fn publish(
        self,
        input: Input,
        outline: &Outline,
        opened: Option<&Experiment>,
        runs: Vec<Run>,
    ) {
        let before = self.solved.get_untracked();
        let same_text = before
            .as_ref()
            .is_some_and(|before| Arc::ptr_eq(&before.document, &input.document));
        let sliders = &input.adjustments.sliders;
        if !same_text || before.is_some_and(|before| before.adjustments.sliders != *sliders) {
            let light = outline.setup <= LIGHT_SETUP
                && outline.work <= LIGHT_WORK
                && input.document.size() <= LIGHT_BYTES;
            let experiment = (light && opened.is_none())
                .then(|| Experiment::open(&input.document, sliders).ok())
                .flatten();
            let outline = Arc::new(outline.clone());
            self.renderer.set_value(Some(Renderer::new(
                outline.clone(),
                opened.or(experiment.as_ref()),
            )));
            self.outline.set(Some(outline));
            self.basins.set(None);
        }
        self.runs.set(runs);
        self.solved.set(Some(input));
        self.error.set(None);
        if !same_text {
            self.go_home();
            self.home_settled.set_value(false);
        }
    }

    /// Fixes the first view of a new problem, now that its runs are complete.
    pub fn settle_view(self) {
        if !self.home_settled.get_value()
            && !self.runs.read_untracked().iter().any(Run::is_provisional)
        {
            self.home_settled.set_value(true);
            self.go_home();
        }
    }

    /// Chooses the first view anew, for the runs as they are now.
    pub fn go_home(self) {
        let (runs, show) = (self.runs.read_untracked(), self.show.get_untracked());
        let home =
            self.with_renderer(|renderer| renderer.home(&runs.iter().collect::<Vec<_>>(), show));
        set_if_new(self.home, home);
    }

    /// Notes a change to the pictures. From the second in quick succession they are coarse, until a rest.
    pub fn stir(self) {
        let timer = Timer::new(REST, move || self.refine());
        if self.refinement.write_value().replace(timer).is_some() {
            set_if_new(self.is_rough, true);
        }
    }

    pub fn refine(self) {
        self.refinement.set_value(None);
        set_if_new(self.is_rough, false);
    }

    pub fn main_camera(self) -> Camera {
        self.camera.get().or(self.home.get()).unwrap_or(Camera {
            yaw: 0.0,
            pitch: 0.0,
            zoom: 1.0,
            x: 0.0,
            y: 0.0,
        })
    }

    pub fn with_renderer<T>(self, act: impl FnOnce(&mut Renderer) -> T) -> Option<T> {
        self.renderer.write_value().as_mut().map(act)
    }

    pub fn scene(self) -> Option<Scene> {
        Some(Scene::of(self.outline.read().as_ref()?, self.show.get()))
    }

    /// Acts on the renderer with what both panels show, at the given size.
    pub fn with_views<T>(
        self,
        size: Xy,
        act: impl FnOnce(&mut Renderer, &[PanelView; 2]) -> T,
    ) -> Option<T> {
        let (runs, basins) = (self.runs.read(), self.basins.read());
        let views = self.views(&runs, basins.as_ref(), size)?;
        self.with_renderer(|renderer| act(renderer, &views))
    }

    fn views<'a>(
        self,
        runs: &'a [Run],
        basins: Option<&'a Basins>,
        size: Xy,
    ) -> Option<[PanelView<'a>; 2]> {
        let [run, other] = runs else { return None };
        let left = PanelView {
            inner: self.inner.get(),
            is_turned: self.camera.read().is_some(),
            step: self.step.get(),
            theme: self.theme.get(),
            basins,
            ..PanelView::new(
                [run, if self.panels() == 1 { run } else { other }],
                self.k(),
                self.main_camera(),
                self.show.get(),
                size,
            )
        };
        Some([left, left.twin()])
    }

    /// The last iteration of the longer run.
    pub fn last(self) -> usize {
        self.runs
            .read()
            .iter()
            .take(self.panels())
            .map(|run| run.history.len() - 1)
            .max()
            .unwrap_or(0)
    }

    /// The iteration under the cursor.
    pub fn k(self) -> usize {
        self.cursor.get().unwrap_or(usize::MAX).min(self.last())
    }

    /// Moves the cursor. At the end it stays at the end, when the runs change their length.
    pub fn seek(self, k: usize) {
        self.stir();
        self.cursor
            .set(Some(k).filter(|&k| k == 0 || k < untrack(|| self.last())));
        self.inner.set(None);
        self.step.maybe_update(|step| step.length.take().is_some());
    }

    /// Whether a layer is on, and can be drawn for the present problem.
    pub fn shows(self, layer: Layer) -> bool {
        self.show.get().has(layer) && self.offers(layer)
    }

    pub fn offers(self, layer: Layer) -> bool {
        self.outline
            .read()
            .as_ref()
            .is_some_and(|outline| layer.applies(outline, self.show.get()))
    }

    /// Whether what is shown belongs to an earlier input, and nothing newer is on its way.
    pub fn is_old(self) -> bool {
        let has_failed = self.error.read().is_some()
            || self.activity.get() == Activity::Stopped { outdated: true };
        has_failed && self.solved.read().is_some()
    }

    pub fn is_busy(self) -> bool {
        matches!(self.activity.get(), Activity::Reading | Activity::Solving)
            || self.fetching.get() > 0
            || self.map_progress.iter().any(|share| share.get().is_some())
    }

    /// A name for a file that is saved from this problem.
    pub fn file_name(self, extension: &str) -> String {
        let title = self.document.read_untracked().title().to_lowercase();
        let words: Vec<&str> = title
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .take(8)
            .collect();
        format!(
            "{}.{extension}",
            if words.is_empty() {
                "problem".into()
            } else {
                words.join("-")
            }
        )
    }
}
