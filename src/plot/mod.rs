//! Pictures and charts. Each is a [`Drawing`], which any plotters backend can show.

mod axis;
mod backend;
mod camera;
mod chart;
mod colour;
mod dial;
mod drawing;
mod geometry;
mod history;
mod legend;
mod lens;
mod point;
mod probe;
mod section;
mod sheet;
mod shot;
mod show;
mod stage;
mod surface;
mod survey;
mod sweep;
#[cfg(test)]
mod tests;
#[cfg(feature = "web")]
mod touch;

#[cfg(feature = "cli")]
pub(crate) use backend::png_url;
#[cfg(any(feature = "cli", test))]
pub(crate) use show::LAYERS;
pub(crate) use {
    backend::svg,
    colour::Theme,
    sheet::{Figure, PICTURE, figure},
    shot::Shot,
    show::{Layer, Show},
    stage::Stage,
    survey::Survey,
    sweep::Sweep,
};
#[cfg(feature = "web")]
pub(crate) use {
    backend::{FINE, draw_shapes},
    chart::Chart,
    colour::{Colour, constraint as constraint_colour},
    dial::{DIALS, Dial},
    drawing::{Drawing, Image},
    geometry::{Xy, distance, shifted},
    history::{Quantity, history_chart},
    stage::Scene,
    surface::Basins,
    survey::{Outcomes, Trial},
    sweep::CELLS,
    touch::coordinates,
};
