//! What a pointer or a key does to a picture, and the picture in words.

use super::camera::confined;
use super::geometry::{Xy, distance};
use super::point::circle;
use super::shot::Shot;
use super::stage::{Scene, Stage};
use super::surface::Space;
use crate::experiment::Camera;
use crate::explain::{rounded, short};

/// A few coordinates in brackets.
pub(crate) fn coordinates(p: &[f64]) -> String {
    let shown = |&v: &f64| rounded(if v.abs() < 5e-7 { 0.0 } else { v }, 3);
    format!(
        "({}{})",
        p.iter().take(6).map(shown).collect::<Vec<_>>().join(", "),
        if p.len() > 6 { ", …" } else { "" }
    )
}

impl Stage {
    fn scene(&self, shot: &Shot) -> Scene {
        Scene::of(&self.outline, shot.show)
    }

    /// The camera after the picture is dragged by so many pixels.
    pub fn dragged(&self, shot: &Shot, [right, down]: Xy) -> Camera {
        let (scene, camera) = (self.scene(shot), self.camera(shot));
        let scale = self
            .sight(shot)
            .map_or(camera.zoom * shot.size[0] / 2.0, |sight| sight.lens.scale);
        confined(
            scene,
            match scene {
                Scene::Surface(Space::Square | Space::Plane { .. } | Space::Disc) | Scene::Line => {
                    Camera {
                        x: camera.x - right / scale,
                        y: camera.y + down / scale,
                        ..camera
                    }
                }
                Scene::Ellipse | Scene::Entries => camera,
                _ => Camera {
                    yaw: camera.yaw - right / scale / camera.pitch.cos().max(0.4),
                    pitch: camera.pitch + down / scale,
                    ..camera
                },
            },
        )
    }

    /// The camera after magnifying by `factor`, with what is under `at` staying there.
    pub fn zoomed(&self, shot: &Shot, at: Xy, factor: f64) -> Camera {
        let (scene, before) = (self.scene(shot), self.camera(shot));
        let camera = confined(
            scene,
            Camera {
                zoom: before.zoom * factor,
                ..before
            },
        );
        let Some(sight) = self.sight(shot) else {
            return camera;
        };
        let [x, y] = [0, 1].map(|i| {
            (at[i] - sight.lens.frame.centre()[i]) / sight.lens.scale
                * (1.0 - before.zoom / camera.zoom)
        });
        confined(
            scene,
            match sight.space {
                Space::Sphere => Camera {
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
    pub fn start_at(&self, shot: &Shot) -> Option<Xy> {
        match self.scene(shot) {
            Scene::Surface(_) => Some(self.sight(shot)?.see_point(&shot.run.plan.start).0),
            Scene::Circle => Some(circle::start_at(&Shot {
                camera: self.camera(shot),
                ..*shot
            })),
            _ => None,
        }
    }

    /// The point of the manifold at a screen position, or the nearest one.
    pub fn pick(&self, shot: &Shot, at: Xy) -> Option<Vec<f64>> {
        match self.scene(shot) {
            Scene::Surface(space) => {
                let lens = self.sight(shot)?.lens;
                Some(
                    space
                        .trim(&space.pick(lens.frame.nearest(at), &lens)?)
                        .to_vec(),
                )
            }
            Scene::Circle => circle::pick(
                &Shot {
                    camera: self.camera(shot),
                    ..*shot
                },
                at,
            ),
            _ => None,
        }
    }

    /// The point of a surface that is really under the pointer.
    pub fn under(&self, shot: &Shot, at: Xy) -> Option<Vec<f64>> {
        let sight = self.sight(shot)?;
        self.pick(shot, at)
            .filter(|p| distance(sight.see_point(p).0, at) < 1.5)
    }

    /// A point with its cost and violation.
    pub fn describe_point(&mut self, p: &[f64]) -> String {
        let sign = if self.outline.maximize { -1.0 } else { 1.0 };
        let Some((f, g, h)) = self.probe.as_mut().map(|probe| probe.evaluate(p)) else {
            return coordinates(p);
        };
        let violation = g
            .into_iter()
            .chain(h.into_iter().map(f64::abs))
            .fold(0.0, f64::max);
        format!(
            "{}\nf = {}\nviolation {}",
            coordinates(p),
            rounded(sign * f, 4),
            short(violation)
        )
    }

    /// The text alternative of a panel's picture.
    pub fn describe(&self, shot: &Shot) -> String {
        let (row, run) = (shot.row(), shot.run);
        let map = shot
            .basins
            .filter(|_| shot.show.maps_starts())
            .map_or_else(String::new, |basins| basins.describe(shot.panel));
        format!(
            "{} on {}. From the start {}, iteration {} is at {}, with cost {} and violation {}. {map}",
            run.plan.label,
            self.outline.manifold,
            coordinates(&run.plan.start),
            shot.k(),
            coordinates(shot.point()),
            rounded(row.cost, 5),
            short(row.violation),
        )
    }
}
