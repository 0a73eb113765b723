//! Which picture a problem gets, and which layers that picture can have.

use super::factors::tiles;
use super::space::Space;
use crate::plot::layers::{Layer, Layers};
use riemann_core::internal::Family;
use riemann_model::internal::{Outline, Picture};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scene {
    Surface(Space),
    Circle,
    Line,
    /// Unit vectors on the globe, which are `orthogonal` if they form a frame.
    Frames {
        orthogonal: bool,
    },
    Ellipse,
    /// A point of `spd(2)` by its diagonal, which has room for vectors and unit balls.
    Diagonal,
    /// The factors of a product, side by side.
    Factors {
        has_globe: bool,
    },
    /// The entries, or the picture that the file chooses. It has no camera.
    Entries,
}

impl Scene {
    pub fn of(outline: &Outline, show: Layers) -> Self {
        // The rolled-up torus is distorted at every scale, so it is magnified flat.
        let unrolled = show.has(Layer::Unrolled) || show.has(Layer::Follow);
        let is_chosen = !matches!(outline.picture, Picture::Automatic | Picture::Window { .. });
        let kind = match outline.manifold.single() {
            _ if is_chosen => return Self::Entries,
            Some(kind) => kind,
            None => {
                let has_globe = tiles(&outline.manifold)
                    .iter()
                    .any(|tile| !tile.on_globe().is_empty());
                return Self::Factors { has_globe };
            }
        };
        if let Some(space) = Space::of(kind, &outline.picture, unrolled) {
            return Self::Surface(space);
        }
        match kind.parts() {
            (Family::Sphere, [1]) | (Family::Torus, [1]) => Self::Circle,
            (Family::Euclidean | Family::Hyperbolic, [1]) | (Family::Real, _) => Self::Line,
            (Family::Rotations, [3]) | (Family::Stiefel, [3, _]) => {
                Self::Frames { orthogonal: true }
            }
            (Family::Oblique, [3, 1..=2000]) => Self::Frames { orthogonal: false },
            (Family::Spd, [2]) if show.has_geometry() && outline.rewritten.is_none() => {
                Self::Diagonal
            }
            (Family::Spd, [2]) => Self::Ellipse,
            _ => Self::Entries,
        }
    }
}

impl Scene {
    /// Whether dragging the picture turns or shifts anything.
    pub fn has_camera(self, outline: &Outline) -> bool {
        !matches!(
            self,
            Self::Entries | Self::Diagonal | Self::Factors { has_globe: false }
        ) || super::marks::beside::is_solid(&outline.marks)
    }
}

impl Layer {
    /// Whether it can be drawn for this problem.
    pub fn applies(self, outline: &Outline, show: Layers) -> bool {
        let scene = Scene::of(outline, show);
        match self {
            // These belong to the rewritten problem, which has more dimensions than the picture.
            Self::Subproblem
            | Self::Forces
            | Self::Cones
            | Self::Section
            | Self::Step
            | Self::Metric
            | Self::NoCentralPath
                if outline.rewritten.is_some() =>
            {
                false
            }
            Self::Basins
            | Self::Work
            | Self::Forces
            | Self::Cones
            | Self::Follow
            | Self::NoCentralPath => {
                matches!(scene, Scene::Surface(_))
            }
            Self::Subproblem => matches!(scene, Scene::Surface(_) | Scene::Circle | Scene::Line),
            Self::Step => matches!(scene, Scene::Surface(_) | Scene::Ellipse | Scene::Diagonal),
            Self::Metric => matches!(
                scene,
                Scene::Surface(Space::Disc | Space::Triangle) | Scene::Ellipse | Scene::Diagonal
            ),
            Self::Together => matches!(
                scene,
                Scene::Surface(_) | Scene::Frames { .. } | Scene::Diagonal
            ),
            Self::Unrolled => matches!(scene, Scene::Surface(Space::Torus | Space::Square)),
            _ => true,
        }
    }
}
