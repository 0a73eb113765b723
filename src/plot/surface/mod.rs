//! Pictures of two-dimensional manifolds.
//!
//! The problem is sampled once on a grid. The backdrop projects that grid for one camera, and is
//! shared by both panels unless their colours differ. The overlay is drawn anew for each cursor.

mod backdrop;
mod basins;
mod contour;
mod cover;
mod forces;
mod mesh;
mod names;
mod raster;
mod relief;
mod sight;
mod space;
mod tone;
mod trail;

use std::rc::Rc;

pub(super) use {
    backdrop::weight,
    mesh::Samples,
    relief::Scalar,
    sight::Sight,
    tone::Tone,
    trail::{current, start_ring, thread},
};
pub(crate) use {basins::Basins, space::Space};

use self::backdrop::Linework;
use self::mesh::Grid;
use self::relief::{Field, Relief};
use super::colour::{self, Ramp, SHADE, Theme};
use super::drawing::{Drawing, Marker, Pen};
use super::geometry::{Xy, extent};
use super::legend;
use super::lens::{Lens, World};
use super::probe::Probe;
use super::section::Section;
use super::shot::Shot;
use super::show::Layer;
use super::stage::Painting;
use crate::solver::Penalty;

/// What a backdrop's colour stands for.
#[derive(Clone, PartialEq)]
enum Colouring {
    Cost,
    Subproblem(Penalty),
    /// `done` tells one state of the map from the next.
    Starts {
        panel: usize,
        work: bool,
        done: usize,
    },
}

/// A surface, and the [`window`] on it.
type Region = (Space, Option<Lens>);

/// Each panel's last value, with its key.
type Slots<K, V> = [Option<(K, Rc<V>)>; 2];

/// What has been worked out for one problem, kept for the next frame.
#[derive(Default)]
pub(super) struct Surface {
    reliefs: Slots<Region, Relief>,
    linework: Slots<(Sight, Xy, Theme), Linework>,
    backdrops: Slots<(Sight, Xy, Theme, Colouring), Drawing>,
    subproblems: Slots<(Region, Penalty, bool), Field>,
}

/// The value for `key` in either panel's slot, or a new one in this panel's.
fn cached<K: PartialEq, V>(
    slots: &mut Slots<K, V>,
    panel: usize,
    key: K,
    make: impl FnOnce() -> V,
) -> Rc<V> {
    let known = slots
        .iter()
        .flatten()
        .find(|(known, _)| *known == key)
        .map(|(_, value)| value.clone());
    let value = known.unwrap_or_else(|| Rc::new(make()));
    slots[panel] = Some((key, value.clone()));
    value
}

/// The part of the surface to sample: `None` for all of it, if that is fine enough for this view.
fn window(Sight { space, lens }: &Sight) -> Option<Lens> {
    match space {
        Space::Torus => None,
        Space::Sphere | Space::Disc => {
            (lens.scale > 1.1 * lens.frame.shorter_side()).then_some(*lens)
        }
        Space::Square | Space::Plane { .. } => Some(*lens),
    }
}

/// As many nodes as can be sampled in a few milliseconds, up to `most`.
fn affordable(probe: &Probe, most: usize) -> usize {
    (30_000_000 / (probe.outline.work + 1)).clamp(128, most)
}

/// An empty map of the starts in this view.
pub(super) fn basins(sight: &Sight, probe: &Probe) -> Basins {
    let grid = Grid::new(
        sight.space,
        window(sight).as_ref(),
        affordable(probe, basins::STARTS),
    );
    Basins::new(sight.space, grid, probe.outline.maximize)
}

impl Surface {
    /// The surface in one colour, for unit vectors or a problem too costly to sample.
    pub fn plain(&mut self, sight: &Sight, shot: &Shot) -> Rc<Drawing> {
        let key = (*sight, shot.size, shot.theme, Colouring::Cost);
        cached(&mut self.backdrops, shot.panel, key, || {
            backdrop::plain(sight, shot.size, &shot.theme)
        })
    }

    pub fn paint(&mut self, sight: &Sight, shot: &Shot, probe: Option<&mut Probe>) -> Painting {
        let Some(probe) = probe else {
            return Painting {
                backdrop: Some(self.plain(sight, shot)),
                overlay: overlay(sight, shot, None),
            };
        };
        let relief = cached(
            &mut self.reliefs,
            shot.panel,
            (sight.space, window(sight)),
            || {
                let grid = Grid::new(sight.space, window(sight).as_ref(), affordable(probe, 7200));
                Relief::new(
                    sight.space,
                    grid,
                    &mut probe.problem,
                    &probe.outline.constraints,
                )
            },
        );
        let basins = shot
            .basins
            .filter(|basins| shot.show.maps_starts() && basins.space == sight.space);
        let colouring = match basins {
            Some(basins) => Colouring::Starts {
                panel: shot.panel,
                work: shot.show.has(Layer::Work),
                done: basins.done,
            },
            None if shot.show.has(Layer::Subproblem) => {
                Colouring::Subproblem(shot.row().penalty.clone())
            }
            None => Colouring::Cost,
        };
        let key = (*sight, shot.size, shot.theme, colouring.clone());
        let backdrop = cached(&mut self.backdrops, shot.panel, key, || {
            let view = (*sight, shot.size, shot.theme);
            let lines = cached(&mut self.linework, shot.panel, view, || {
                Linework::new(
                    sight,
                    shot.size,
                    &shot.theme,
                    &relief.grid,
                    &relief.boundaries,
                )
            });
            coloured(
                sight,
                shot,
                &relief,
                &lines,
                &mut self.subproblems,
                &colouring,
                probe.outline.maximize,
            )
        });
        Painting {
            backdrop: Some(backdrop),
            overlay: overlay(sight, shot, Some((probe, &relief))),
        }
    }
}

/// Only the cost is shaded where it is infeasible: a shade would hide a valley or a basin.
fn coloured(
    sight: &Sight,
    shot: &Shot,
    relief: &Relief,
    lines: &Linework,
    subproblems: &mut Slots<(Region, Penalty, bool), Field>,
    colouring: &Colouring,
    maximize: bool,
) -> Drawing {
    let theme = &shot.theme;
    let shaded = |field: &Field, name: &str, ramp: Ramp, sign: f64, excess: &[f64]| {
        let colour = |node: usize| ramp.at(field.shades[node]);
        let ground = raster::paint(sight, &relief.grid, &colour, excess);
        let mut drawing = lines.on(sight, ground, &field.contours);
        legend::ramp(
            &mut drawing,
            name,
            ramp,
            [sign * field.tone.low, sign * field.tone.high],
            theme,
        );
        if excess.iter().any(|&excess| excess > 0.0) {
            let shade = ramp.at(0.5).mix(SHADE, raster::SHADING.into());
            legend::swatch(&mut drawing, 0, "infeasible", shade, theme);
        }
        drawing
    };
    match (colouring, shot.basins) {
        (&Colouring::Starts { panel, work, .. }, Some(basins)) => {
            let colours = basins.colours(panel, work);
            let ground = raster::paint(sight, &basins.grid, &|node| colours[node], &[]);
            let mut drawing = lines.on(sight, ground, &[]);
            basins.annotate(&mut drawing, sight, panel, work, theme);
            drawing
        }
        (Colouring::Subproblem(penalty), _) => {
            let follows = shot.show.has(Layer::Follow);
            let key = ((sight.space, window(sight)), penalty.clone(), follows);
            let field = cached(subproblems, shot.panel, key, || {
                let values = relief.samples.map(&|f, g, h| penalty.value(f, g, h));
                let tone = match extent(values.iter().copied()) {
                    Some([low, _]) if !follows => Tone::of_subproblem(relief.cost.tone, low),
                    _ => Tone::fitted(&values),
                };
                Field::new(&relief.grid, &values, tone)
            });
            shaded(&field, "subproblem", Ramp::SUBPROBLEM, 1.0, &[])
        }
        _ => {
            let sign = if maximize { -1.0 } else { 1.0 };
            shaded(&relief.cost, "cost f", Ramp::COST, sign, &relief.excess)
        }
    }
}

/// Everything that depends on the run or moves with the cursor.
fn overlay(sight: &Sight, shot: &Shot, problem: Option<(&mut Probe, &Relief)>) -> Drawing {
    let mut drawing = Drawing {
        clip: sight.lens.frame,
        ..Drawing::new(shot.size)
    };
    if let Some((probe, relief)) = problem {
        let has_forces = shot.show.has(Layer::Forces) && shot.is_at_outer_iterate();
        if has_forces {
            forces::tangent_plane(&mut drawing, sight, shot.row());
        }
        names::boundaries(&mut drawing, sight, relief, shot);
        let section = shot
            .show
            .has(Layer::Section)
            .then(|| Section::new(probe, shot.row()));
        if let Some(section) = section.flatten() {
            let points: Vec<&[f64]> = section
                .points
                .iter()
                .step_by(8)
                .map(|(_, point)| point.as_slice())
                .collect();
            sight.curve(
                &mut drawing,
                &sight.route(&points),
                Pen::new(colour::DARK, 1.3).dashed(),
                None,
            );
        }
        trail::path(&mut drawing, sight, shot);
        if has_forces {
            forces::arrows(&mut drawing, sight, probe, shot.row());
        }
    } else {
        trail::path(&mut drawing, sight, shot);
    }
    let (at, exposure) = sight.see_point(shot.point());
    current(
        &mut drawing,
        at,
        exposure,
        Marker::nth(shot.panel),
        colour::RUNS[shot.panel],
    );

    let Sight { space, lens } = sight;
    let centre: World = lens.world(lens.frame.centre());
    let unit = match space {
        Space::Sphere | Space::Disc if window(sight).is_none() => None,
        Space::Sphere => Some(1.0),
        Space::Disc => Some(2.0 / (1.0 - centre.norm_squared()).max(1e-9)),
        Space::Square => shot.show.has(Layer::Follow).then_some(std::f64::consts::PI),
        Space::Plane { .. } => (shot.show.has(Layer::Follow) || lens.scale > 1e4).then_some(1.0),
        Space::Torus => None,
    };
    if let Some(unit) = unit {
        legend::scale_bar(&mut drawing, unit / lens.scale, &shot.theme);
    }
    drawing
}
