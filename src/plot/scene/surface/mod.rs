//! Pictures of two-dimensional manifolds.
//!
//! The problem is sampled once on a grid. The backdrop projects that grid for one camera, and is
//! shared by both panels unless their colours differ. The overlay is drawn anew for each cursor.

pub(super) mod backdrop;
mod forces;
mod fragments;
mod labels;
mod raster;
mod sampled;
pub(super) mod trail;

use std::rc::Rc;

use self::backdrop::Linework;
use self::sampled::{Field, SampledProblem};
use self::trail::current;
use super::basins::{Basins, STARTS};
use super::layers::Layer;
use super::panel::{PanelView, Rendering};
use super::space::Space;
use super::space::grid::Grid;
use super::space::projected::ProjectedSurface;
use super::space::projection::{Projection, World};
use crate::plot::chart::section::Section;
use crate::plot::draw::colour::{self, Ramp, SHADE, Theme};
use crate::plot::draw::drawing::{Drawing, Marker, Pen};
use crate::plot::draw::geometry::{Xy, extent};
use crate::plot::draw::legend;
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::sample::tone_map::ToneMap;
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
type Region = (Space, Option<Projection>);

/// Each panel's last value, with its key.
pub(super) type Slots<K, V> = [Option<(K, Rc<V>)>; 2];

/// What has been worked out for one problem, kept for the next frame.
#[derive(Default)]
pub(super) struct Surface {
    sampled: Slots<Region, SampledProblem>,
    linework: Slots<(ProjectedSurface, Xy, Theme), Linework>,
    backdrops: Slots<(ProjectedSurface, Xy, Theme, Colouring), Drawing>,
    subproblems: Slots<(Region, Penalty, bool), Field>,
}

/// The value for `key` in either panel's slot, or a new one in this panel's.
pub(super) fn cached<K: PartialEq, V>(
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
fn window(ProjectedSurface { space, projection }: &ProjectedSurface) -> Option<Projection> {
    match space {
        Space::Torus => None,
        Space::Sphere(_) | Space::Disc | Space::Triangle => {
            (projection.scale > 1.1 * projection.frame.shorter_side()).then_some(*projection)
        }
        Space::Square | Space::Plane { .. } => Some(*projection),
    }
}

/// As many nodes as can be sampled in a few milliseconds, up to `most`.
fn affordable(evaluator: &Evaluator, most: usize) -> usize {
    (30_000_000 / (evaluator.outline.work + 1)).clamp(128, most)
}

/// An empty map of the starts in this view.
pub(super) fn empty_basins(projected: &ProjectedSurface, evaluator: &Evaluator) -> Basins {
    let grid = Grid::new(
        projected.space,
        window(projected).as_ref(),
        affordable(evaluator, STARTS),
    );
    Basins::new(projected.space, grid, evaluator.outline.maximize)
}

impl Surface {
    /// The surface in one colour, for unit vectors or a problem too costly to sample.
    pub fn plain(&mut self, projected: &ProjectedSurface, view: &PanelView) -> Rc<Drawing> {
        let key = (*projected, view.size, view.theme, Colouring::Cost);
        cached(&mut self.backdrops, view.panel, key, || {
            backdrop::plain(projected, view.size, &view.theme)
        })
    }

    pub fn paint(
        &mut self,
        projected: &ProjectedSurface,
        view: &PanelView,
        evaluator: Option<&mut Evaluator>,
    ) -> Rendering {
        let Some(evaluator) = evaluator else {
            return Rendering {
                backdrop: Some(self.plain(projected, view)),
                overlay: overlay(projected, view, None),
            };
        };
        let sampled = cached(
            &mut self.sampled,
            view.panel,
            (projected.space, window(projected)),
            || {
                let grid = Grid::new(
                    projected.space,
                    window(projected).as_ref(),
                    affordable(evaluator, 7200),
                );
                SampledProblem::new(
                    projected.space,
                    grid,
                    &mut evaluator.problem,
                    &evaluator.outline.constraints,
                )
            },
        );
        let basins = view
            .basins
            .filter(|basins| view.show.maps_starts() && basins.space == projected.space);
        let colouring = match basins {
            Some(basins) => Colouring::Starts {
                panel: view.panel,
                work: view.show.has(Layer::Work),
                done: basins.done,
            },
            None if view.show.has(Layer::Subproblem) => {
                Colouring::Subproblem(view.row().penalty.clone())
            }
            None => Colouring::Cost,
        };
        let key = (*projected, view.size, view.theme, colouring.clone());
        let backdrop = cached(&mut self.backdrops, view.panel, key, || {
            let key = (*projected, view.size, view.theme);
            let lines = cached(&mut self.linework, view.panel, key, || {
                Linework::new(
                    projected,
                    view.size,
                    &view.theme,
                    &sampled.grid,
                    &sampled.boundaries,
                )
            });
            coloured(
                projected,
                view,
                &sampled,
                &lines,
                &mut self.subproblems,
                &colouring,
                evaluator.outline.maximize,
            )
        });
        Rendering {
            backdrop: Some(backdrop),
            overlay: overlay(projected, view, Some((evaluator, &sampled))),
        }
    }
}

/// Only the cost is shaded where it is infeasible: a shade would hide a valley or a basin.
fn coloured(
    projected: &ProjectedSurface,
    view: &PanelView,
    sampled: &SampledProblem,
    lines: &Linework,
    subproblems: &mut Slots<(Region, Penalty, bool), Field>,
    colouring: &Colouring,
    maximize: bool,
) -> Drawing {
    let theme = &view.theme;
    let shaded = |field: &Field, name: &str, ramp: Ramp, sign: f64, excess: &[f64]| {
        let colour = |node: usize| ramp.at(field.shades[node]);
        let ground = raster::paint(projected, &sampled.grid, &colour, excess);
        let mut drawing = lines.on(projected, ground, &field.contours);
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
    match (colouring, view.basins) {
        (&Colouring::Starts { panel, work, .. }, Some(basins)) => {
            let colours = basins.colours(panel, work);
            let ground = raster::paint(projected, &basins.grid, &|node| colours[node], &[]);
            let mut drawing = lines.on(projected, ground, &[]);
            basins.annotate(&mut drawing, projected, panel, work, theme);
            drawing
        }
        (Colouring::Subproblem(penalty), _) => {
            let follows = view.show.has(Layer::Follow);
            let key = (
                (projected.space, window(projected)),
                penalty.clone(),
                follows,
            );
            let field = cached(subproblems, view.panel, key, || {
                let values = sampled.samples.map(&|f, g, h| penalty.value(f, g, h));
                let tone = match extent(values.iter().copied()) {
                    Some([low, _]) if !follows => ToneMap::of_subproblem(sampled.cost.tone, low),
                    _ => ToneMap::fitted(&values),
                };
                Field::new(&sampled.grid, &values, tone)
            });
            shaded(&field, "subproblem", Ramp::SUBPROBLEM, 1.0, &[])
        }
        _ => {
            let sign = if maximize { -1.0 } else { 1.0 };
            shaded(&sampled.cost, "cost f", Ramp::COST, sign, &sampled.excess)
        }
    }
}

/// Everything that depends on the run or moves with the cursor.
fn overlay(
    projected: &ProjectedSurface,
    view: &PanelView,
    problem: Option<(&mut Evaluator, &SampledProblem)>,
) -> Drawing {
    let mut drawing = Drawing {
        clip: projected.projection.frame,
        ..Drawing::new(view.size)
    };
    if let Some((evaluator, sampled)) = problem {
        let has_forces = view.show.has(Layer::Forces) && view.is_at_outer_iterate();
        if has_forces {
            forces::tangent_plane(&mut drawing, projected, view.row());
        }
        labels::boundaries(&mut drawing, projected, sampled, view);
        let section = view
            .show
            .has(Layer::Section)
            .then(|| Section::new(evaluator, view.row()));
        if let Some(section) = section.flatten() {
            let points: Vec<&[f64]> = section
                .points
                .iter()
                .step_by(8)
                .map(|(_, point)| point.as_slice())
                .collect();
            projected.curve(
                &mut drawing,
                &projected.route(&points),
                Pen::new(colour::DARK, 1.3).dashed(),
                None,
            );
        }
        trail::path(&mut drawing, projected, view);
        if has_forces {
            forces::arrows(&mut drawing, projected, evaluator, view.row());
        }
    } else {
        trail::path(&mut drawing, projected, view);
    }
    trail::subspace(&mut drawing, projected, view.point(), view.panel);
    let (at, exposure) = projected.see_point(view.point());
    current(
        &mut drawing,
        at,
        exposure,
        Marker::nth(view.panel),
        colour::RUNS[view.panel],
    );

    let ProjectedSurface { space, projection } = projected;
    let centre: World = projection.world(projection.frame.centre());
    let unit = match space {
        Space::Sphere(_) | Space::Disc if window(projected).is_none() => None,
        Space::Sphere(_) => Some(1.0),
        Space::Disc => Some(2.0 / (1.0 - centre.norm_squared()).max(1e-9)),
        Space::Square => view.show.has(Layer::Follow).then_some(std::f64::consts::PI),
        Space::Plane { .. } => {
            (view.show.has(Layer::Follow) || projection.scale > 1e4).then_some(1.0)
        }
        Space::Torus | Space::Triangle => None,
    };
    if let Some(unit) = unit {
        legend::scale_bar(&mut drawing, unit / projection.scale, &view.theme);
    }
    drawing
}
