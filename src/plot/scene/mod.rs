//! The picture of a problem and a run, and what is kept of it from one frame to the next.

pub(super) mod basins;
mod camera;
mod factors;
#[cfg(feature = "web")]
pub(super) mod interaction;
pub(super) mod kind;
pub(super) mod layers;
pub(super) mod panel;
mod point;
pub(super) mod space;
mod surface;

use std::sync::Arc;

use self::basins::Basins;
use self::factors::{Backdrops, Tile};
use self::kind::Scene;
use self::layers::Layers;
use self::panel::{PanelView, Rendering};
use self::point::{Item, circle, clusters, ellipse, entries, frames, graph, line};
use self::space::Space;
use self::space::projected::ProjectedSurface;
use self::surface::Surface;
use super::chart::Chart;
use super::chart::section::Section;
use super::draw::colour::Theme;
use super::draw::geometry::Xy;
use super::sample::evaluator::Evaluator;
use crate::experiment::{Camera, Experiment, Outline, Picture};
use crate::solver::Iteration;

pub(crate) struct Renderer {
    pub outline: Arc<Outline>,
    /// `None` for a problem too costly to evaluate while drawing.
    pub(super) evaluator: Option<Evaluator>,
    surface: Surface,
    /// The factors, if the manifold is a product, and their last backdrops.
    tiles: Vec<Tile>,
    backdrops: Backdrops,
}

impl Renderer {
    pub fn new(outline: Arc<Outline>, experiment: Option<&Experiment>) -> Self {
        Self {
            evaluator: experiment.map(|experiment| Evaluator::new(outline.clone(), experiment)),
            tiles: factors::tiles(&outline.manifold),
            backdrops: Backdrops::default(),
            outline,
            surface: Surface::default(),
        }
    }

    pub(super) fn projected(&self, view: &PanelView) -> Option<ProjectedSurface> {
        let space = match Scene::of(&self.outline, view.show) {
            Scene::Surface(space) => space,
            Scene::Frames { .. } => Space::SPHERE,
            _ => return None,
        };
        Some(ProjectedSurface {
            space,
            projection: space.projection(view.size, self.camera(view)),
        })
    }

    pub fn paint(&mut self, view: &PanelView) -> Rendering {
        let view = &PanelView {
            camera: self.camera(view),
            ..*view
        };
        let (mut backdrop, outline) = (None, self.outline.clone());
        let name = &outline.manifold.list[0].name;
        let overlay = match (
            Scene::of(&outline, view.show),
            self.projected(view),
            self.evaluator.as_mut(),
        ) {
            (Scene::Surface(_), Some(projected), evaluator) => {
                return self.surface.paint(&projected, view, evaluator);
            }
            (Scene::Frames { orthogonal }, Some(projected), _) => {
                backdrop = Some(self.surface.plain(&projected, view));
                let columns: Vec<Item> = Item::numbered(name, 0..view.start().len(), 3).collect();
                frames::draw(&projected, view, &columns, orthogonal)
            }
            (Scene::Factors { .. }, ..) => {
                return factors::paint(&self.tiles, view, &mut self.backdrops);
            }
            (Scene::Circle, _, Some(evaluator)) => circle::draw(view, evaluator),
            (Scene::Line, _, Some(evaluator)) => line::draw(view, evaluator),
            (Scene::Ellipse, ..) => ellipse::draw(view, name),
            _ => match (&outline.picture, outline.manifold.shape()) {
                (Picture::Estimate { truth }, _) => entries::bars(view, truth),
                (Picture::Graph { edges }, _) => graph::draw(view, edges),
                (Picture::Clusters { points, axes }, _) => clusters::draw(view, points, axes),
                (_, (1, _) | (_, 1)) => entries::bars(view, &[]),
                (_, shape) => entries::heat_map(view, name, shape),
            },
        };
        Rendering { backdrop, overlay }
    }

    /// The cross-section at an iterate, with the name of the constraint that it crosses.
    pub fn section(
        &mut self,
        row: &Iteration,
        panel: usize,
        theme: &Theme,
    ) -> Option<(String, Chart)> {
        let evaluator = self.evaluator.as_mut()?;
        let section = Section::new(evaluator, row)?;
        Some((
            section.constraint.name(),
            section.chart(evaluator, row, panel, theme),
        ))
    }

    /// An empty map of the starts that this camera can see, if the manifold is a surface.
    pub fn basins(&mut self, show: Layers, camera: Camera, size: Xy) -> Option<Basins> {
        let Scene::Surface(space) = Scene::of(&self.outline, show) else {
            return None;
        };
        Some(surface::empty_basins(
            &ProjectedSurface {
                space,
                projection: space.projection(size, camera),
            },
            self.evaluator.as_ref()?,
        ))
    }
}
