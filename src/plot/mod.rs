//! Pictures and charts. Each is a list of shapes, which any plotters backend can show.

mod chart;
mod draw;
mod export;
mod layout;
mod sample;
mod scene;
#[cfg(test)]
mod tests;

#[cfg(feature = "cli")]
pub(crate) use draw::backend::png_url;
#[cfg(any(feature = "web", test))]
pub(crate) use export::PICTURE;
#[cfg(any(feature = "cli", test))]
pub(crate) use scene::layers::LAYERS;
#[cfg(feature = "web")]
pub(crate) use {
    chart::Chart,
    chart::history::{Extent, Quantity, history_chart},
    chart::slider_range::{SLIDER_RANGES, SliderRange},
    chart::sweep::CELLS,
    draw::backend::{FINE, draw_shapes},
    draw::colour::{Colour, constraint as constraint_colour},
    draw::drawing::{Drawing, Image},
    draw::geometry::{Xy, distance, shifted},
    sample::subproblem::name as subproblem_name,
    sample::trials::{Trial, TrialResults},
    scene::basins::Basins,
    scene::interaction::coordinates,
    scene::kind::Scene,
};
pub(crate) use {
    chart::scoreboard::{Outcome, Scoreboard},
    chart::sweep::Sweep,
    draw::backend::svg,
    draw::colour::Theme,
    export::{Figure, figure},
    sample::trials::TrialMap,
    scene::Renderer,
    scene::layers::{Layer, Layers},
    scene::panel::PanelView,
};
