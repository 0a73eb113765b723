//! What one panel is asked to show, and the picture that it gets.

use std::rc::Rc;

use super::basins::Basins;
use crate::plot::diagram::options::Options;
use crate::plot::diagram::slice::Place;
use crate::plot::draw::colour::Theme;
use crate::plot::draw::drawing::Drawing;
use crate::plot::draw::geometry::Xy;
use crate::plot::layers::Layers;
use riemann_core::internal::Geometry;
use riemann_core::solver::Iteration;
use riemann_model::internal::{Camera, HistoryRow, Run, StepView};

/// The most outer iterates in a path. Earlier ones are thinned out.
const TRAIL: usize = 400;

#[derive(Clone, Copy)]
pub struct PanelView<'a> {
    /// It has at least its start.
    pub run: &'a Run,
    /// The run of the other panel, with which this one shares its scales.
    pub other: &'a Run,
    /// 0 for the left, 1 for the right.
    pub panel: usize,
    pub cursor: usize,
    /// How many inner steps of the cursor's iteration are done; `None` is all.
    pub inner: Option<usize>,
    /// The share of the way from the iterate before, while Run plays; otherwise 1.
    pub glide: f64,
    /// The point at that share, which the renderer fills in.
    pub passing: Option<&'a [f64]>,
    pub camera: Camera,
    /// Whether the reader chose the camera.
    pub is_turned: bool,
    /// Whether the view is changing fast, so that whatever has to be sampled anew may be coarse.
    pub is_rough: bool,
    pub step: StepView,
    /// Where the reader expects a run to get, and where it did, once that may be shown.
    pub guess: Option<(&'a [f64], Option<&'a [f64]>)>,
    pub show: Layers,
    pub options: Options<'a>,
    /// Whether a question is open, so that nothing beyond the cursor may be shown.
    pub hides_future: bool,
    pub theme: Theme,
    pub size: Xy,
    pub basins: Option<&'a Basins>,
    /// The first of a point's entries that are shown and the one after the last; `None` shows all.
    pub part: Option<(usize, usize)>,
}

impl<'a> PanelView<'a> {
    /// The left panel at rest on an outer iterate, in the light theme.
    pub fn new(
        [run, other]: [&'a Run; 2],
        cursor: usize,
        camera: Camera,
        show: Layers,
        size: Xy,
    ) -> Self {
        Self {
            run,
            other,
            panel: 0,
            cursor,
            inner: None,
            glide: 1.0,
            passing: None,
            camera,
            is_turned: false,
            is_rough: false,
            step: StepView::default(),
            guess: None,
            show,
            options: Options::default(),
            hides_future: false,
            theme: Theme::LIGHT,
            size,
            basins: None,
            part: None,
        }
    }

    /// The same view of the other run.
    pub fn twin(&self) -> Self {
        Self {
            run: self.other,
            other: self.run,
            panel: 1 - self.panel,
            passing: None,
            ..*self
        }
    }

    /// The points that set a picture's scale, which is then the same in both panels.
    pub fn anchors(&self) -> [&'a [f64]; 4] {
        [
            self.start(),
            self.twin().start(),
            self.end(),
            self.twin().end(),
        ]
    }

    /// Whether the run has the manifold among its constraints, so that its points lie off it.
    pub fn leaves_the_manifold(&self) -> bool {
        self.run.plan.settings.geometry() == Geometry::Equations
    }

    /// The cursor, held at the end of a run that is shorter than the other.
    pub fn k(&self) -> usize {
        self.cursor.min(self.run.history.len() - 1)
    }

    pub fn row(&self) -> &'a Iteration {
        &self.run.history[self.k()]
    }

    fn shown(&self, point: &'a [f64]) -> &'a [f64] {
        self.part
            .and_then(|(start, end)| point.get(start..end))
            .unwrap_or(point)
    }

    pub fn start(&self) -> &'a [f64] {
        self.shown(&self.run.plan.start)
    }

    /// Where the run has got to, wherever the cursor is.
    pub fn end(&self) -> &'a [f64] {
        self.shown(&self.run.last().point)
    }

    /// The outer iterates up to the cursor, without those whose point the history has let go.
    pub fn trail(&self) -> Vec<&'a [f64]> {
        let (k, step) = (self.k(), self.k() / TRAIL + 1);
        let rows = self.run.history[..=k]
            .iter()
            .filter(|row| row.k % step == 0 || row.k + 20 > k || row.k < 20);
        let points = rows.map(|row| match self.passing {
            Some(passing) if row.k == k => passing,
            _ => &row.point,
        });
        points
            .map(|point| self.shown(point))
            .filter(|point| !point.is_empty())
            .collect()
    }

    /// The inner iterates that led to the cursor's iterate, if they are shown.
    pub fn inner_trail(&self) -> Vec<&'a [f64]> {
        let row = self.row();
        let shown = match self.inner {
            _ if !self.show.has_inner_cursor() || self.cursor > self.k() => 0,
            Some(steps) => row.inner_index(steps) + 1,
            None => 1 + (self.glide * row.inner_path.len() as f64) as usize,
        };
        row.inner_path
            .iter()
            .take(shown)
            .map(|point| self.shown(point))
            .collect()
    }

    /// The point under the cursors, or the nearest earlier one that is still stored.
    pub fn point(&self) -> &'a [f64] {
        let stored = || {
            self.run.history[..=self.k()]
                .iter()
                .rev()
                .map(|row| &row.point)
                .find(|point| !point.is_empty())
        };
        self.inner_trail()
            .pop()
            .or(self.passing.map(|point| self.shown(point)))
            .unwrap_or_else(|| stored().map_or(self.start(), |point| self.shown(point)))
    }

    /// How many inner steps are done, if the cursor stands before the end of the subproblem.
    pub fn inner_steps_done(&self) -> Option<usize> {
        let is_within = self.show.has_inner_cursor() && self.cursor <= self.k();
        (self.inner).filter(|&done| is_within && done < self.row().inner_iterations)
    }

    pub(crate) fn place(&self) -> Place<'a> {
        Place {
            run: self.run,
            k: self.k(),
            inner: self.inner.filter(|_| self.cursor == self.k()),
            point: self.point(),
        }
    }

    /// Whether the point shown is an outer iterate, to which the record's multipliers belong.
    pub fn is_at_outer_iterate(&self) -> bool {
        self.point() == self.shown(&self.row().point)
    }
}

/// One panel's picture. The backdrop is the same allocation for as long as it does not change.
pub struct Rendering {
    pub backdrop: Option<Rc<Drawing>>,
    pub overlay: Drawing,
}

impl Rendering {
    /// The backdrop with the overlay on it.
    pub fn flattened(&self) -> Drawing {
        let mut drawing = Drawing::new(self.overlay.size);
        for layer in self.backdrop.as_deref().into_iter().chain([&self.overlay]) {
            drawing.place(layer, [0.0; 2]);
        }
        drawing
    }
}
