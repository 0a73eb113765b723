//! What one panel is asked to show, and the picture that it gets.

use std::rc::Rc;

use super::basins::Basins;
use super::layers::{Layer, Layers};
use crate::experiment::{Camera, Run};
use crate::plot::draw::colour::Theme;
use crate::plot::draw::drawing::Drawing;
use crate::plot::draw::geometry::Xy;
use crate::solver::Iteration;

/// The most outer iterates in a path. Earlier ones are thinned out.
const TRAIL: usize = 400;

#[derive(Clone, Copy)]
pub(crate) struct PanelView<'a> {
    /// It has at least its start.
    pub run: &'a Run,
    /// 0 for the left, 1 for the right.
    pub panel: usize,
    pub cursor: usize,
    /// The inner iterate within the cursor's iteration; `None` is its last.
    pub inner: Option<usize>,
    pub camera: Camera,
    pub show: Layers,
    pub theme: Theme,
    pub size: Xy,
    pub basins: Option<&'a Basins>,
    /// The first of a point's entries that are shown and the one after the last; `None` shows all.
    pub part: Option<(usize, usize)>,
}

impl<'a> PanelView<'a> {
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
        rows.map(|row| self.shown(&row.point))
            .filter(|point| !point.is_empty())
            .collect()
    }

    /// The inner iterates that led to the cursor's iterate, if they are shown.
    pub fn inner_trail(&self) -> Vec<&'a [f64]> {
        let shown = match self.inner {
            _ if !self.show.has(Layer::Inner) || self.cursor > self.k() => 0,
            Some(inner) => inner.saturating_add(1),
            None => usize::MAX,
        };
        self.row()
            .inner_path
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
            .unwrap_or_else(|| stored().map_or(self.start(), |point| self.shown(point)))
    }

    /// Whether the point shown is an outer iterate, to which the record's multipliers belong.
    pub fn is_at_outer_iterate(&self) -> bool {
        self.point() == self.shown(&self.row().point)
    }
}

/// One panel's picture. The backdrop is the same allocation for as long as it does not change.
pub(crate) struct Rendering {
    pub backdrop: Option<Rc<Drawing>>,
    pub overlay: Drawing,
}
