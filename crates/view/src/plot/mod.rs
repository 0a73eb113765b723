//! Pictures and charts. Each is a list of shapes, which any plotters backend can show.

mod chart;
mod diagram;
mod draw;
mod export;
mod formula;
mod layers;
mod layout;
mod sample;
mod scene;
mod statement;
#[cfg(test)]
mod tests;

pub use chart::Chart;
pub use chart::history::{Against, Extent, Quantity, history_chart};
pub use chart::scoreboard::{Outcome, Scoreboard};
pub use chart::slider_range::{SLIDER_RANGES, SliderRange};
pub use chart::sweep::{CELLS, Sweep};
pub use diagram::options::{Form as OptionForm, Options, VIEW_OPTIONS, ViewOption};
pub use diagram::trace::{Trace, TracePlan, TracePoint};
pub use diagram::{DIAGRAMS, Diagram, Diagrams};
pub use draw::backend::{FINE, draw_shapes, svg};
pub use draw::colour::{Colour, Theme, constraint as constraint_colour};
pub use draw::drawing::{Drawing, Image};
pub use draw::geometry::{Xy, distance, shifted};
pub use draw::png::png_url;
pub use export::{Charted, Figure, PICTURE, figure};
pub use layers::{LAYERS, Layer, Layers};
pub(crate) use sample::ending;
pub use sample::trials::{Trial, TrialMap, TrialResults};
pub use scene::Renderer;
pub use scene::basins::Basins;
pub use scene::kind::Scene;
pub use scene::panel::PanelView;
