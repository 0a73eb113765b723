//! The trace, the slice and the rate of a page under examination.

use super::*;
pub(super) use crate::plot::{Diagram, Layer};

impl Page {
    fn diagram_in(&self, layer: Layer, state: &PageState) -> Diagram {
        let solved = Solved::new(state, true, Detail::Full).unwrap();
        let (mut renderer, view) = solved.view(&self.screen, [400.0; 2]);
        assert!(view.show.has(layer), "the page does not show {layer:?}");
        let trace = solved.trace(&self.screen, &view);
        let [left, _] = renderer.diagrams(layer, &[view, view.twin()], trace.as_ref());
        left.unwrap()
    }

    /// The left run's diagram after a change, written as in a lesson's `reveal`.
    pub(super) fn diagram(&self, layer: Layer, change: &str) -> Diagram {
        self.diagram_in(layer, &adjusted(&self.screen, change))
    }

    /// The left run's diagram as the answer shows it.
    pub(super) fn answer_diagram(&self, layer: Layer) -> Diagram {
        let Screen { reveal, setup, .. } = &self.screen;
        self.diagram_in(layer, reveal.as_ref().unwrap_or(setup))
    }
}

/// The points of the curve that has this name in the key.
pub(super) fn curve(diagram: &Diagram, label: &str) -> Vec<[f64; 2]> {
    let mut series = diagram.chart.series.iter();
    let found = series.find(|series| series.label == label);
    found.expect(label).points.clone()
}
