//! What a pointer or a key does to a picture, and the picture in words.

use super::Renderer;
use super::camera::confined;
use super::kind::Scene;
use super::panel::PanelView;
use super::point::circle;
use super::space::Space;
use super::surface::step::{self, ruler};
use super::surface::{cones, forces};
use crate::explain::{coordinates, in_print, in_words};
use crate::plot::draw::geometry::{Xy, between, distance};
use crate::plot::layers::Layer;
use riemann_model::internal::{Camera, Stage};

impl Renderer {
    fn scene(&self, view: &PanelView) -> Scene {
        Scene::of(&self.outline, view.show)
    }

    /// The camera after the picture is dragged by so many pixels.
    pub fn dragged(&self, view: &PanelView, [right, down]: Xy) -> Camera {
        let view = &self.framed(view);
        let (scene, camera) = (self.scene(view), view.camera);
        let scale = self
            .projected(view)
            .map_or(camera.zoom * view.size[0] / 2.0, |projected| {
                projected.projection.scale
            });
        confined(
            scene,
            match scene {
                Scene::Surface(
                    Space::Square | Space::Plane { .. } | Space::Disc | Space::Triangle,
                )
                | Scene::Line => Camera {
                    x: camera.x - right / scale,
                    y: camera.y + down / scale,
                    ..camera
                },
                Scene::Ellipse | Scene::Diagonal => camera,
                _ => Camera {
                    yaw: camera.yaw - right / scale / camera.pitch.cos().max(0.4),
                    pitch: camera.pitch + down / scale,
                    ..camera
                },
            },
        )
    }

    /// The camera after magnifying by `factor`, with what is under `at` staying there.
    pub fn zoomed(&self, view: &PanelView, at: Xy, factor: f64) -> Camera {
        let view = &self.framed(view);
        let (scene, before) = (self.scene(view), view.camera);
        let camera = confined(
            scene,
            Camera {
                zoom: before.zoom * factor,
                ..before
            },
        );
        let Some(projected) = self.projected(view) else {
            return camera;
        };
        let [x, y] = [0, 1].map(|i| {
            (at[i] - projected.projection.frame.centre()[i]) / projected.projection.scale
                * (1.0 - before.zoom / camera.zoom)
        });
        confined(
            scene,
            match projected.space {
                Space::Sphere(_) => Camera {
                    yaw: camera.yaw + x / camera.pitch.cos().max(0.4),
                    pitch: camera.pitch - y,
                    ..camera
                },
                _ => Camera {
                    x: before.x + x,
                    y: before.y - y,
                    ..camera
                },
            },
        )
    }

    /// Where the start is drawn, if it can be moved in this picture.
    pub fn start_at(&self, view: &PanelView) -> Option<Xy> {
        let view = &self.framed(view);
        match self.scene(view) {
            _ if view.show.has(Layer::Step) && view.step.stage != Stage::Gradient => None,
            Scene::Surface(_) => Some(self.projected(view)?.see_point(&view.run.plan.start).0),
            Scene::Circle => Some(circle::start_at(view)),
            _ => None,
        }
    }

    /// The point of the manifold at a screen position, or the nearest one.
    pub fn pick(&self, view: &PanelView, at: Xy) -> Option<Vec<f64>> {
        let view = &self.framed(view);
        match self.scene(view) {
            Scene::Surface(space) => {
                let projection = self.projected(view)?.projection;
                Some(
                    space
                        .entries(&space.pick(projection.frame.nearest(at), &projection)?)
                        .to_vec(),
                )
            }
            Scene::Circle => circle::pick(view, at),
            _ => None,
        }
    }

    /// The point of a surface that is really under the pointer.
    pub fn under(&self, view: &PanelView, at: Xy) -> Option<Vec<f64>> {
        let projected = self.projected(&self.framed(view))?;
        self.pick(view, at)
            .filter(|p| distance(projected.see_point(p).0, at) < 1.5)
    }

    /// Where the tip of the inner step is drawn, and the length at which it would be nearest to `at`.
    pub fn step_handle(&self, view: &PanelView, at: Xy) -> Option<(Xy, f64)> {
        let step = self
            .inner_step(view)
            .filter(|_| view.show.has(Layer::Step) && view.step.stage != Stage::Gradient)?;
        let [origin, unit] = ruler(&self.projected(&self.framed(view))?, &step);
        let along: f64 = (0..2)
            .map(|i| (at[i] - origin[i]) * (unit[i] - origin[i]))
            .sum();
        Some((
            between(origin, unit, step.length),
            (along / distance(origin, unit).powi(2).max(1e-300)).max(0.0),
        ))
    }

    /// How far the iterates move in iteration `k`, as a share of the longest step of either run.
    pub fn motion(&self, view: &PanelView, k: usize) -> f64 {
        let runs = [view.run, view.other];
        let step = runs
            .iter()
            .filter_map(|run| run.history.get(k))
            .map(|row| row.step)
            .fold(0.0, f64::max);
        let longest = runs
            .iter()
            .flat_map(|run| &run.history)
            .map(|row| row.step)
            .fold(1e-300, f64::max);
        (step / longest * view.camera.zoom.max(1.0)).min(1.0)
    }

    /// A point with its cost and violation.
    pub fn describe_point(&mut self, p: &[f64]) -> String {
        match self.evaluate(p) {
            Some((cost, violation)) => format!(
                "{}\nf = {}\nviolation {}",
                coordinates(p),
                in_print(cost, 4),
                in_print(violation, 3)
            ),
            None => coordinates(p),
        }
    }

    /// The cost and the violation at a point, unless the problem is too large to evaluate here.
    fn evaluate(&mut self, p: &[f64]) -> Option<(f64, f64)> {
        let sign = if self.outline.maximize { -1.0 } else { 1.0 };
        let (f, g, h) = self.evaluator.as_mut()?.evaluate(p);
        let residuals = g.into_iter().chain(h.into_iter().map(f64::abs));
        Some((sign * f, residuals.fold(0.0, f64::max)))
    }

    /// Those of the point under the cursors. The records have them for the outer iterates alone.
    pub fn cost_and_violation(&mut self, view: &PanelView) -> Option<(f64, f64)> {
        match view.inner_steps_done() {
            Some(_) => self.evaluate(view.inner_trail().pop()?),
            None => Some((view.row().cost, view.row().violation)),
        }
    }

    /// A sentence for the arrows of the forces, the cones and the inner step, each if it is shown.
    fn describe_arrows(&mut self, view: &PanelView) -> Vec<String> {
        let is_on = |layer: Layer| view.show.has(layer) && layer.applies(&self.outline, view.show);
        let step = (is_on(Layer::Step) || is_on(Layer::Metric)).then(|| {
            let space = self.projected(view)?.space;
            step::describe(space, view, &self.inner_step(view)?)
        });
        let shown = self
            .evaluator
            .as_ref()
            .filter(|evaluator| cones::are_shown(view, evaluator));
        let cones =
            shown.and_then(|evaluator| cones::describe(&self.projected(view)?, view, evaluator));
        let has_forces = is_on(Layer::Forces) && forces::are_shown(view);
        let evaluator = self.evaluator.as_mut().filter(|_| has_forces);
        let forces = evaluator.map(|evaluator| forces::describe(evaluator, view.row()));
        forces
            .into_iter()
            .chain(cones)
            .chain(step.flatten())
            .collect()
    }

    /// The text alternative of a panel's picture. It keeps back the `hidden` readouts of a lesson's page.
    pub fn describe(&mut self, view: &PanelView, hidden: &[String]) -> String {
        let run = view.run;
        let told = |key: &str, text: String| match hidden.iter().any(|hidden| hidden == key) {
            true => format!("a hidden {key}"),
            false => text,
        };
        let values = self.cost_and_violation(view).map(|(cost, violation)| {
            format!(
                ", with {} and {}",
                told("cost", format!("cost {}", in_print(cost, 5))),
                told("violation", format!("violation {}", in_print(violation, 3)))
            )
        });
        let map = view
            .basins
            .filter(|_| view.show.maps_starts())
            .map(|basins| basins.describe(view.panel));
        let more: Vec<String> = self.describe_arrows(view).into_iter().chain(map).collect();
        format!(
            "{} on {}. From the start {}, iteration {} is at {}{}. {}",
            in_words(&run.plan.label),
            self.outline.manifold,
            coordinates(&run.plan.start),
            view.k(),
            told("point", coordinates(view.point())),
            values.unwrap_or_default(),
            more.join(" "),
        )
    }
}
