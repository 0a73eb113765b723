//! Pictures of two-dimensional manifolds.
//!
//! The problem is sampled once on a grid. The backdrop projects that grid for one camera, and is
//! shared by both panels unless their colours differ. The overlay is drawn anew for each cursor.

pub(super) mod backdrop;
pub(super) mod boundaries;
pub(super) mod central_path;
pub(super) mod cones;
pub(super) mod forces;
mod fragments;
pub(super) mod labels;
mod metric;
pub(super) mod overlay;
mod raster;
mod sampled;
pub(super) mod step;
pub(super) mod trail;

use std::rc::Rc;

use self::backdrop::Linework;
use self::boundaries::Boundaries;
use self::sampled::{Field, SampledProblem};
use super::basins::{Basins, STARTS};
use super::panel::PanelView;
use super::space::Space;
use super::space::grid::Grid;
use super::space::projected::ProjectedSurface;
use super::space::projection::Projection;
use crate::explain::in_print;
use crate::plot::draw::colour::{GREY, Ramp, Theme, Veil, WHITE};
use crate::plot::draw::drawing::Drawing;
use crate::plot::draw::geometry::{Xy, extent};
use crate::plot::draw::legend;
use crate::plot::layers::Layer;
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::sample::subproblem;
use crate::plot::sample::tone_map::ToneMap;
use riemann_core::solver::Penalty;
use riemann_model::internal::HistoryRow;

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

/// The most nodes at which a problem is sampled: at rest, and while the view changes fast.
const NODES: usize = 7200;
const ROUGH_NODES: usize = 1800;

/// A surface, the [`window`] on it, and a count of its nodes.
type Region = (Space, Option<Projection>, usize);

/// How a surface is seen: the size and theme of its picture, and the nodes sampled for it.
type Framing = (ProjectedSurface, Xy, Theme, usize);

/// Each panel's last value, with its key.
pub(super) type Slots<K, V> = [Option<(K, Rc<V>)>; 2];

/// What has been worked out for one problem, kept for the next frame.
#[derive(Default)]
pub(super) struct Surface {
    /// Finely, and roughly.
    sampled: [Slots<Region, SampledProblem>; 2],
    linework: Slots<Framing, Linework>,
    backdrops: Slots<(Framing, Colouring), Drawing>,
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
    pub fn plain(
        &mut self,
        projected: &ProjectedSurface,
        view: &PanelView,
        boundaries: Option<&Boundaries>,
    ) -> Rc<Drawing> {
        let key = ((*projected, view.size, view.theme, 0), Colouring::Cost);
        cached(&mut self.backdrops, view.panel, key, || {
            backdrop::plain(projected, view.size, &view.theme, boundaries)
        })
    }

    /// The backdrop, and the boundaries on it.
    pub fn paint(
        &mut self,
        projected: &ProjectedSurface,
        view: &PanelView,
        evaluator: &mut Evaluator,
    ) -> (Rc<Drawing>, Rc<SampledProblem>) {
        let fine = (projected.space, window(projected), NODES);
        let is_sampled = self.sampled[0]
            .iter()
            .flatten()
            .any(|(region, _)| *region == fine);
        let is_rough = view.is_rough && (!is_sampled || view.show.has(Layer::Subproblem));
        let nodes = if is_rough { ROUGH_NODES } else { NODES };
        let sampled = cached(
            &mut self.sampled[usize::from(is_rough)],
            view.panel,
            (fine.0, fine.1, nodes),
            || {
                let grid = Grid::new(
                    projected.space,
                    fine.1.as_ref(),
                    affordable(evaluator, nodes),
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
        let framing = (*projected, view.size, view.theme, nodes);
        let backdrop = cached(
            &mut self.backdrops,
            view.panel,
            (framing, colouring.clone()),
            || {
                let lines = cached(&mut self.linework, view.panel, framing, || {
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
            },
        );
        (backdrop, sampled)
    }
}

/// Only the cost and a barrier are veiled where they are infeasible: a veil would hide a valley or a basin.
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
    let shaded = |field: &Field, ramp: Ramp, excess: &[f64], (name, veil): (&str, Veil)| {
        let colour = |node: usize| ramp.at(field.shades[node]);
        let ground = raster::paint(projected, &sampled.grid, &colour, (excess, veil));
        let mut drawing = lines.on(projected, ground, &field.contours);
        if excess.iter().any(|&excess| excess > 0.0) {
            legend::veiled(&mut drawing, name, ramp, veil, theme);
        }
        drawing
    };
    match (colouring, view.basins) {
        (&Colouring::Starts { panel, work, .. }, Some(basins)) => {
            let colours = basins.colours(panel, work);
            let ground = raster::paint(
                projected,
                &basins.grid,
                &|node| colours[node],
                (&[], Veil::INFEASIBLE),
            );
            let mut drawing = lines.on(projected, ground, &[]);
            basins.annotate(&mut drawing, projected, panel, work, theme);
            drawing
        }
        (Colouring::Subproblem(penalty), _) => {
            let has_wall = view.row().barrier().is_some();
            let follows = view.show.has(Layer::Follow);
            let key = (
                (
                    projected.space,
                    sampled.grid.window,
                    sampled.grid.points.len(),
                ),
                penalty.clone(),
                follows,
            );
            let field = cached(subproblems, view.panel, key, || {
                let values = sampled
                    .samples
                    .map(&|f, g, h| subproblem::value(penalty, f, g, h));
                let tone = match extent(values.iter().copied()) {
                    Some([low, _]) if !follows => ToneMap::of_subproblem(sampled.cost.tone, low),
                    _ => ToneMap::fitted(&values),
                };
                let mut field = Field::new(&sampled.grid, &values, tone);
                if has_wall {
                    field.shades = tone.shades(
                        &sampled
                            .samples
                            .map(&|f, g, _| subproblem::mirrored(penalty, f, g)),
                    );
                }
                field
            });
            // Each run's subproblem has a level of its own, so only the height above its least is keyed.
            let rise = in_print(field.tone.high - field.tone.low, 2);
            let scale = if follows { ", own scale" } else { "" };
            let name = [subproblem::name(view.row()), scale].concat();
            let outside = if has_wall { &sampled.excess[..] } else { &[] };
            let veil = Veil {
                greying: 0.0,
                paint: GREY.mix(WHITE, 0.45).faded(0.88),
            };
            let mut drawing = shaded(&field, Ramp::SUBPROBLEM, outside, ("undefined", veil));
            legend::labelled_ramp(
                &mut drawing,
                &name,
                Ramp::SUBPROBLEM,
                ["least".into(), format!("+{rise}")],
                theme,
            );
            drawing
        }
        _ => {
            let sign = if maximize { -1.0 } else { 1.0 };
            let ends = [sampled.cost.tone.low, sampled.cost.tone.high].map(|end| sign * end);
            let mut drawing = shaded(
                &sampled.cost,
                Ramp::COST,
                &sampled.excess,
                ("infeasible", Veil::INFEASIBLE),
            );
            // In a narrower picture this key would run into the one opposite.
            if drawing.clip.width() >= 200.0 {
                legend::ramp(&mut drawing, "cost f", Ramp::COST, ends, theme);
            }
            drawing
        }
    }
}
