//! The picture of a problem: which kind it is, and what is kept from one frame to the next.

use std::rc::Rc;
use std::sync::Arc;

use super::chart::Chart;
use super::colour::Theme;
use super::drawing::Drawing;
use super::geometry::Xy;
use super::point::{circle, clusters, ellipse, entries, frames, graph, line};
use super::probe::Probe;
use super::section::Section;
use super::shot::Shot;
use super::show::{Layer, Show};
use super::surface::{self, Basins, Sight, Space, Surface};
use crate::experiment::{Camera, Experiment, Outline, Picture};
use crate::manifold::Family;
use crate::solver::Iteration;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scene {
    Surface(Space),
    Circle,
    Line,
    /// Unit vectors on the globe, which are `orthogonal` if they form a frame.
    Frames {
        orthogonal: bool,
    },
    Ellipse,
    /// The entries, or the picture that the file chooses. It has no camera.
    Entries,
}

impl Scene {
    pub fn of(outline: &Outline, show: Show) -> Self {
        // The rolled-up torus is distorted at every scale, so it is magnified flat.
        let unrolled = show.has(Layer::Unrolled) || show.has(Layer::Follow);
        if let Some(space) = Space::of(outline.manifold, &outline.picture, unrolled) {
            return Self::Surface(space);
        }
        match outline.manifold.parts() {
            _ if !matches!(outline.picture, Picture::Automatic | Picture::Window { .. }) => {
                Self::Entries
            }
            (Family::Sphere, [1]) | (Family::Torus, [1]) => Self::Circle,
            (Family::Euclidean, [1]) | (Family::Hyperbolic, [1]) => Self::Line,
            (Family::Rotations, [3]) | (Family::Stiefel, [3, _]) => {
                Self::Frames { orthogonal: true }
            }
            (Family::Oblique, [3, ..=2000]) => Self::Frames { orthogonal: false },
            (Family::Spd, [2]) => Self::Ellipse,
            _ => Self::Entries,
        }
    }
}

impl Layer {
    /// Whether it can be drawn for this problem.
    pub fn applies(self, outline: &Outline, show: Show) -> bool {
        let scene = Scene::of(outline, show);
        match self {
            Self::Basins | Self::Work | Self::Forces | Self::Follow => {
                matches!(scene, Scene::Surface(_))
            }
            Self::Subproblem => matches!(scene, Scene::Surface(_) | Scene::Circle | Scene::Line),
            Self::Unrolled => matches!(outline.manifold.parts(), (Family::Torus, [2])),
            _ => true,
        }
    }
}

/// One panel's picture. The backdrop is the same allocation for as long as it does not change.
pub(crate) struct Painting {
    pub backdrop: Option<Rc<Drawing>>,
    pub overlay: Drawing,
}

pub(crate) struct Stage {
    pub outline: Arc<Outline>,
    /// `None` for a problem too costly to evaluate while drawing.
    pub(super) probe: Option<Probe>,
    surface: Surface,
}

impl Stage {
    pub fn new(outline: Arc<Outline>, experiment: Option<&Experiment>) -> Self {
        Self {
            probe: experiment.map(|experiment| Probe::new(outline.clone(), experiment)),
            outline,
            surface: Surface::default(),
        }
    }

    pub(super) fn sight(&self, shot: &Shot) -> Option<Sight> {
        let space = match Scene::of(&self.outline, shot.show) {
            Scene::Surface(space) => space,
            Scene::Frames { .. } => Space::Sphere,
            _ => return None,
        };
        Some(Sight {
            space,
            lens: space.lens(shot.size, self.camera(shot)),
        })
    }

    pub fn paint(&mut self, shot: &Shot) -> Painting {
        let shot = &Shot {
            camera: self.camera(shot),
            ..*shot
        };
        let (mut backdrop, outline) = (None, self.outline.clone());
        let overlay = match (
            Scene::of(&outline, shot.show),
            self.sight(shot),
            self.probe.as_mut(),
        ) {
            (Scene::Surface(_), Some(sight), probe) => {
                return self.surface.paint(&sight, shot, probe);
            }
            (Scene::Frames { orthogonal }, Some(sight), _) => {
                backdrop = Some(self.surface.plain(&sight, shot));
                frames::draw(&sight, shot, orthogonal)
            }
            (Scene::Circle, _, Some(probe)) => circle::draw(shot, probe),
            (Scene::Line, _, Some(probe)) => line::draw(shot, probe),
            (Scene::Ellipse, ..) => ellipse::draw(shot),
            _ => match (&outline.picture, outline.manifold.shape()) {
                (Picture::Estimate { truth }, _) => entries::bars(shot, truth),
                (Picture::Graph { edges }, _) => graph::draw(shot, edges),
                (Picture::Clusters { points, axes }, _) => clusters::draw(shot, points, axes),
                (_, (1, _) | (_, 1)) => entries::bars(shot, &[]),
                (_, shape) => entries::heat_map(shot, shape),
            },
        };
        Painting { backdrop, overlay }
    }

    /// The cross-section at an iterate, with the name of the constraint that it crosses.
    pub fn section(
        &mut self,
        row: &Iteration,
        panel: usize,
        theme: &Theme,
    ) -> Option<(String, Chart)> {
        let probe = self.probe.as_mut()?;
        let section = Section::new(probe, row)?;
        Some((
            section.constraint.name(),
            section.chart(probe, row, panel, theme),
        ))
    }

    /// An empty map of the starts that this camera can see, if the manifold is a surface.
    pub fn basins(&mut self, show: Show, camera: Camera, size: Xy) -> Option<Basins> {
        let Scene::Surface(space) = Scene::of(&self.outline, show) else {
            return None;
        };
        Some(surface::basins(
            &Sight {
                space,
                lens: space.lens(size, camera),
            },
            self.probe.as_ref()?,
        ))
    }
}
