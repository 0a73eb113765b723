//! The page's data. [`State`] is what the reader has done, and the only part that is ever saved or
//! sent. The rest is computed from it, or belongs to this window alone.

mod current;
mod display;
pub(super) mod embed;
mod kept;
pub(super) mod lessons;
mod notices;
mod results;
pub(super) mod search;

use leptos::prelude::*;

pub(super) use self::current::{Input, Origin, State};
use self::display::Display;
pub(super) use self::display::Editor;
use self::kept::Kept;
pub(super) use self::kept::Listed;
use self::lessons::Lessons;
pub(super) use self::notices::{Notice, Topic};
use self::results::Results;
pub(super) use self::results::{Activity, Fault};
use riemann_core::solver::Method;
use riemann_model::internal::{Camera, PageState};
use riemann_view::plot::{Layer, Options, PanelView, Renderer, Scene, Xy};

#[derive(Clone, Copy)]
pub(super) struct Lab {
    pub state: State,
    pub results: Results,
    pub display: Display,
    pub kept: Kept,
    pub lessons: Lessons,
    pub notices: RwSignal<Vec<Notice>>,
}

impl Lab {
    pub fn new() -> Self {
        let lab = Self {
            state: State::new(),
            results: Results::new(),
            display: Display::new(),
            kept: Kept::new(),
            lessons: Lessons::default(),
            notices: RwSignal::default(),
        };
        lab.expire_notices();
        lab
    }

    /// Replaces the whole state.
    pub fn open(self, origin: Origin, state: PageState) {
        self.state.origin.set(origin);
        self.show(state);
    }

    /// Replaces the whole state, and keeps it where the last one was kept.
    pub fn show(self, state: PageState) {
        self.state.replace(state);
        self.display.playing.set(false);
        self.results.error.set(None);
    }

    pub fn main_camera(self) -> Camera {
        let camera = self.state.camera.get().or(self.results.home.get());
        camera.unwrap_or(Camera {
            yaw: 0.0,
            pitch: 0.0,
            zoom: 1.0,
            x: 0.0,
            y: 0.0,
        })
    }

    pub fn scene(self) -> Option<Scene> {
        let outline = self.results.outline.read();
        Some(Scene::of(outline.as_ref()?, self.state.show.get()))
    }

    /// Acts on the renderer with what both panels show, at the given size.
    pub fn with_views<T>(
        self,
        size: Xy,
        act: impl FnOnce(&mut Renderer, &[PanelView; 2]) -> T,
    ) -> Option<T> {
        let (runs, basins) = (self.results.runs.read(), self.results.basins.read());
        let [run, other] = &runs[..] else { return None };
        let options = self.state.options.read();
        let left = PanelView {
            options: Options(&options),
            hides_future: self.hides_future(),
            inner: self.state.inner.get(),
            is_turned: self.state.camera.read().is_some(),
            step: self.state.step.get(),
            theme: self.display.theme.get(),
            basins: basins.as_ref(),
            ..PanelView::new(
                [run, if self.panels() == 1 { run } else { other }],
                self.k(),
                self.main_camera(),
                self.state.show.get(),
                size,
            )
        };
        let views = [left, left.twin()];
        self.with_renderer(|renderer| act(renderer, &views))
    }

    /// The method that the reader has chosen for a panel, whether or not it has been run.
    /// A run with a rule is none of them.
    pub fn method(self, panel: usize) -> Option<Method> {
        let outline = self.results.outline.read();
        let methods: Vec<_> = outline.as_ref()?.runs.iter().map(|run| run.1).collect();
        self.state.adjustments.read().panels[panel].method_among(&methods, panel)
    }

    /// The last iteration of the longer run.
    pub fn last(self) -> usize {
        let runs = self.results.runs.read();
        let shown = runs.iter().take(self.panels());
        shown.map(|run| run.history.len() - 1).max().unwrap_or(0)
    }

    /// The iteration under the cursor.
    pub fn k(self) -> usize {
        let cursor = self.state.cursor.get();
        cursor.unwrap_or(usize::MAX).min(self.last())
    }

    /// Moves the cursor. At the end it stays at the end, when the runs change their length.
    pub fn seek(self, k: usize) {
        self.display.stir();
        let cursor = Some(k).filter(|&k| k == 0 || k < untrack(|| self.last()));
        self.state
            .change_view(|view| (view.cursor, view.inner, view.step.length) = (cursor, None, None));
    }

    /// Whether a layer is on, and can be drawn for the present problem.
    pub fn shows(self, layer: Layer) -> bool {
        self.state.show.get().has(layer) && self.offers(layer)
    }

    pub fn offers(self, layer: Layer) -> bool {
        let outline = self.results.outline.read();
        outline
            .as_ref()
            .is_some_and(|outline| layer.applies(outline, self.state.show.get()))
    }

    /// The editor that is on the page. An embed and the presenter have none.
    pub fn editor(self) -> Option<Editor> {
        let has_room = !self.is_embedded() && !self.display.is_presenting.get();
        let has_lesson = self.state.lesson.read().is_some();
        (self.display.editor.get())
            .filter(|&editor| has_room && (editor == Editor::Problem || has_lesson))
    }

    pub fn is_busy(self) -> bool {
        let results = self.results;
        matches!(
            results.activity.get(),
            Activity::Reading | Activity::Solving
        ) || self.lessons.is_busy()
            || (results.map_progress.iter()).any(|share| share.get().is_some())
    }
}
