//! The picture of a problem and a run, and what is kept of it from one frame to the next.

pub(super) mod basins;
mod camera;
mod diagrams;
mod factors;
mod interaction;
mod item;
pub(super) mod kind;
mod marks;
pub(super) mod panel;
mod point;
pub(super) mod space;
mod surface;

use std::sync::Arc;

use self::basins::Basins;
use self::factors::{Backdrops, Tile};
use self::item::Item;
use self::kind::Scene;
use self::marks::{OnSurface, beside};
use self::panel::{PanelView, Rendering};
use self::point::frames::{self, Setting};
use self::point::{circle, clusters, diagonal, ellipse, entries, graph, line, matrix};
use self::space::Space;
use self::space::projected::ProjectedSurface;
use self::surface::Surface;
use self::surface::boundaries::Boundaries;
use self::surface::central_path::CentralPaths;
use self::surface::overlay::{self, Extras};
use super::draw::colour::RUNS;
use super::draw::drawing::{Drawing, SMALL, fitted};
use super::draw::geometry::Xy;
use super::draw::legend;
use super::sample::evaluator::Evaluator;
use crate::explain::printed;
use crate::plot::layers::{Layer, Layers};
use riemann_core::kernel::advance;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Camera, InnerStep, Outline, Picture};

pub struct Renderer {
    pub outline: Arc<Outline>,
    /// `None` for a problem too costly to evaluate while drawing.
    pub(super) evaluator: Option<Evaluator>,
    surface: Surface,
    paths: CentralPaths,
    /// The factors, if the manifold is a product, and their last backdrops.
    tiles: Vec<Tile>,
    backdrops: Backdrops,
    /// The columns of a frame on the globe, and the constraints on them.
    columns: (Vec<Item>, Option<Boundaries>),
}

impl Renderer {
    pub fn new(outline: Arc<Outline>, experiment: Option<&Experiment>) -> Self {
        let mut evaluator =
            experiment.map(|experiment| Evaluator::new(outline.clone(), experiment));
        let (mut tiles, mut columns) = (Vec::new(), (Vec::new(), None));
        match Scene::of(&outline, Layers::default()) {
            Scene::Factors { .. } => {
                tiles = factors::tiles(&outline.manifold);
                if let Some(evaluator) = &mut evaluator {
                    tiles
                        .iter_mut()
                        .take(factors::MOST_TILES)
                        .for_each(|tile| tile.bound(evaluator));
                }
            }
            Scene::Frames { .. } => {
                let variable = &outline.manifold.list[0];
                columns.0 = Item::numbered(&variable.name, 0..variable.entries(), 3).collect();
                columns.1 = evaluator
                    .as_mut()
                    .and_then(|evaluator| Boundaries::new(evaluator, Space::SPHERE, &columns.0));
            }
            _ => {}
        }
        Self {
            evaluator,
            tiles,
            columns,
            backdrops: Backdrops::default(),
            outline,
            surface: Surface::default(),
            paths: CentralPaths::default(),
        }
    }

    /// The view of the manifold's own picture, with the camera that it really has.
    pub fn framed<'a>(&self, view: &PanelView<'a>) -> PanelView<'a> {
        let view = PanelView {
            size: beside::split(&self.outline, view.size).0,
            ..*view
        };
        PanelView {
            camera: self.camera(&view),
            ..view
        }
    }

    /// The surface of a view that is [`framed`](Self::framed).
    fn projected(&self, view: &PanelView) -> Option<ProjectedSurface> {
        let space = match Scene::of(&self.outline, view.show) {
            Scene::Surface(space) => space,
            Scene::Frames { .. } => Space::SPHERE,
            Scene::Diagonal => Space::PLANE,
            _ => return None,
        };
        Some(ProjectedSurface {
            space,
            projection: space.projection(view.size, view.camera),
        })
    }

    /// The inner step that leaves the view's point.
    pub fn inner_step(&self, view: &PanelView) -> Option<InnerStep> {
        let problem = self
            .evaluator
            .as_ref()
            .filter(|_| self.outline.rewritten.is_none())?
            .problem
            .clone();
        let inner = view.inner.filter(|_| view.cursor == view.k());
        InnerStep::new(
            &self.outline,
            problem,
            view.run,
            (view.k(), inner),
            view.step.length,
        )
    }

    /// Where a gliding iterate has got to: along the geodesic if that is known, or else near the chord.
    fn passing(&self, view: &PanelView) -> Option<Vec<f64>> {
        let before = view
            .k()
            .checked_sub(1)
            .filter(|_| view.glide < 1.0 && view.cursor == view.k())?;
        let (from, to) = (&view.run.history[before].point, &view.row().point);
        let (manifold, mut way, mut point) =
            (self.outline.manifold.build(), to.clone(), to.clone());
        if from.is_empty() || view.show.has_inner_cursor() {
            return None;
        }
        if view.leaves_the_manifold()
            || !(manifold.logarithm(from, to, &mut way)
                && manifold.exponential(from, &way, view.glide, &mut point))
        {
            advance(to, from, -1.0, &mut way);
            advance(from, &way, view.glide, &mut point);
            return (view.leaves_the_manifold() || manifold.nearest(&mut point)).then_some(point);
        }
        Some(point)
    }

    /// Whether both runs are drawn on one picture.
    pub fn is_together(&self, show: Layers) -> bool {
        show.has(Layer::Together) && Layer::Together.applies(&self.outline, show)
    }

    pub fn paint(&mut self, view: &PanelView) -> Rendering {
        let (whole, view) = (view.size, self.framed(view));
        let is_together = self.is_together(view.show);
        let passing = (
            self.passing(&view),
            is_together.then(|| self.passing(&view.twin())).flatten(),
        );
        let view = PanelView {
            passing: passing.0.as_deref(),
            ..view
        };
        let twin = is_together.then(|| PanelView {
            passing: passing.1.as_deref(),
            ..view.twin()
        });
        let Rendering {
            backdrop,
            mut overlay,
        } = self.paint_manifold(&view, twin);
        if let Some(note) = self
            .scale_note(&PanelView {
                passing: None,
                ..view
            })
            .filter(|_| !is_together)
        {
            legend::note(
                &mut overlay,
                usize::from(view.show.has(Layer::Forces)) * 2,
                &note,
                &view.theme,
            );
        }
        for view in twin.iter().flat_map(|twin| [&view, twin]) {
            let name = fitted(
                &printed(&view.run.plan.label),
                SMALL,
                (0.35 * view.size[0]).max(90.0),
            );
            legend::swatch(
                &mut overlay,
                1 + usize::from(view.show.has_geometry()) + view.panel,
                &name,
                RUNS[view.panel],
                &view.theme,
            );
        }
        if let (Some(place), Some(evaluator)) =
            (beside::split(&self.outline, whole).1, &mut self.evaluator)
        {
            overlay.place(
                &beside::draw(&view, twin, evaluator, [place.width(), place.height()]),
                place.at(0.0, 0.0),
            );
        }
        Rendering {
            backdrop,
            overlay: Drawing {
                size: whole,
                ..overlay
            },
        }
    }

    /// The marks on the manifold, at the point `p` and at that of a second run.
    fn marks<'a>(
        &mut self,
        outline: &'a Outline,
        p: &[f64],
        twin: Option<&[f64]>,
    ) -> OnSurface<'a> {
        match &mut self.evaluator {
            Some(evaluator) => OnSurface {
                marks: &outline.marks.on_manifold,
                values: evaluator.marks(p),
                twin: twin.map(|p| evaluator.marks(p)),
            },
            None => OnSurface {
                marks: &[],
                values: Vec::new(),
                twin: None,
            },
        }
    }

    /// The places that marks cover in a flat picture, at any of these points.
    fn marked(&mut self, points: &[&[f64]]) -> Vec<Xy> {
        let outline = self.outline.clone();
        points
            .iter()
            .flat_map(|p| self.marks(&outline, p, None).extent())
            .collect()
    }

    fn paint_manifold(&mut self, view: &PanelView, twin: Option<PanelView>) -> Rendering {
        let (mut backdrop, outline) = (None, self.outline.clone());
        let (name, marks) = (
            &outline.manifold.list[0].name,
            self.marks(&outline, view.point(), twin.map(|twin| twin.point())),
        );
        let is_on = |layer: Layer| view.show.has(layer) && layer.applies(&outline, view.show);
        let step = (is_on(Layer::Step) || is_on(Layer::Metric))
            .then(|| self.inner_step(view))
            .flatten();
        let overlay = match (
            Scene::of(&outline, view.show),
            self.projected(view),
            self.evaluator.as_mut(),
        ) {
            (Scene::Surface(_), Some(projected), mut evaluator) => {
                let paths =
                    [Some(*view), twin].map(|view| self.paths.of(&view?, evaluator.as_deref()?));
                let (under, sampled) = evaluator
                    .as_mut()
                    .map(|evaluator| self.surface.paint(&projected, view, evaluator))
                    .unzip();
                backdrop = under.or_else(|| Some(self.surface.plain(&projected, view, None)));
                let boundaries = sampled
                    .as_ref()
                    .map_or(&[][..], |sampled| &sampled.boundaries);
                let mut drawing = Drawing {
                    clip: projected.projection.frame,
                    ..Drawing::new(view.size)
                };
                overlay::draw(
                    &mut drawing,
                    &projected,
                    view,
                    evaluator,
                    Extras {
                        boundaries,
                        paths,
                        marks,
                        twin,
                        step,
                    },
                );
                drawing
            }
            (Scene::Diagonal, Some(projected), _) => {
                let (mut drawing, marks) = (
                    diagonal::axes(&projected, view),
                    OnSurface {
                        marks: &[],
                        ..marks
                    },
                );
                overlay::draw(
                    &mut drawing,
                    &projected,
                    view,
                    None,
                    Extras {
                        boundaries: &[],
                        paths: [None, None],
                        marks,
                        twin,
                        step,
                    },
                );
                drawing
            }
            (Scene::Frames { orthogonal }, Some(projected), evaluator) => {
                let (columns, boundaries) = (&self.columns.0, self.columns.1.as_ref());
                backdrop = Some(self.surface.plain(&projected, view, boundaries));
                frames::draw(
                    &projected,
                    view,
                    columns,
                    orthogonal,
                    Setting {
                        boundaries: boundaries.zip(evaluator),
                        marks: Some(&marks),
                        twin,
                    },
                )
            }
            (Scene::Factors { .. }, ..) => {
                let marked = self.marked(&view.anchors());
                return factors::paint(
                    &self.tiles,
                    view,
                    &mut self.backdrops,
                    self.evaluator.as_mut(),
                    &marks,
                    &marked,
                );
            }
            (Scene::Circle, _, Some(evaluator)) => circle::draw(view, evaluator),
            (Scene::Line, _, Some(evaluator)) => line::draw(view, evaluator),
            (_, _, Some(_)) if outline.picture == Picture::Scene => Drawing::new(view.size),
            (Scene::Ellipse, ..) => ellipse::draw(view, name, Some(&marks)),
            _ => match (&outline.picture, outline.manifold.shape()) {
                (Picture::Estimate { truth }, shape) if outline.target_shape().is_some() => {
                    matrix::heat_map(view, name, shape, truth)
                }
                (Picture::Estimate { truth }, _) => entries::bars(view, truth),
                (Picture::Graph { edges }, _) => graph::draw(view, edges),
                (Picture::Clusters { points, axes }, _) => clusters::draw(view, points, axes),
                (_, (1, _) | (_, 1)) => entries::bars(view, &[]),
                (_, shape) => matrix::heat_map(view, name, shape, &[]),
            },
        };
        Rendering { backdrop, overlay }
    }

    /// An empty map of the starts that this camera can see, if the manifold is a surface.
    pub fn basins(&mut self, show: Layers, camera: Camera, size: Xy) -> Option<Basins> {
        let Scene::Surface(space) = Scene::of(&self.outline, show) else {
            return None;
        };
        Some(surface::empty_basins(
            &ProjectedSurface {
                space,
                projection: space.projection(beside::split(&self.outline, size).0, camera),
            },
            self.evaluator.as_ref()?,
        ))
    }
}
