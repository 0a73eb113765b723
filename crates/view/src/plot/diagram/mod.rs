//! The views that give each run a chart of its own: the cross-section, the trace, the slice and the rate.

mod direction;
pub(super) mod options;
pub(super) mod rate;
pub(super) mod section;
pub(super) mod slice;
#[cfg(test)]
mod tests;
pub(super) mod trace;

use super::chart::Chart;
use super::layers::Layer;

/// The layers that are shown as diagrams, each with its name in the glossary and its title.
pub const DIAGRAMS: [(Layer, &str, &str); 4] = [
    (Layer::Trace, "trace", "Trace"),
    (Layer::Slice, "slice", "Slice"),
    (Layer::Rate, "rate-view", "Rate"),
    (Layer::Section, "section", "Cross-section"),
];

#[derive(Clone, Debug)]
pub struct Diagram {
    /// What is plotted.
    pub title: String,
    /// Sentences with the numbers that the chart shows.
    pub note: String,
    pub chart: Chart,
}

/// The diagram of each run, or why it has none.
pub type Diagrams = [Result<Diagram, String>; 2];

/// Gives two diagrams the same axes.
pub(super) fn share_axes(diagrams: &mut Diagrams) {
    if let [
        Ok(Diagram { chart: left, .. }),
        Ok(Diagram { chart: right, .. }),
    ] = diagrams
    {
        (left.x, left.y) = (left.x.joined(right.x), left.y.joined(right.y));
        (right.x, right.y) = (right.x.joined(left.x), right.y.joined(left.y));
    }
}
