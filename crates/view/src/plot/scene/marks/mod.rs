//! A problem's subject: the points, segments, arrows, circles and cones of its `[picture]`.

pub(super) mod beside;

use std::f64::consts::TAU;

use super::space::projected::ProjectedSurface;
use super::space::projection::World;
use super::space::{Space, across};
use crate::plot::draw::colour::{self, Colour, DARK, RUNS};
use crate::plot::draw::drawing::{Drawing, Marker, Pen, SMALL, fitted, weight};
use crate::plot::draw::geometry::{Rect, Xy, spaced};
use riemann_core::kernel::scale;
use riemann_model::internal::{Mark, MarkKind};

/// The most labels that are written.
const LABELS: usize = 24;
/// A mark with more points than this is drawn more finely.
const FEW: usize = 12;

/// Where marks lie: on a surface, or freely in the plane or in space.
#[derive(Clone, Copy)]
pub(super) enum Ground {
    Surface(Space),
    /// Its circles are spanned by these two directions.
    Free([World; 2]),
}

/// A mark as places and curves of the world.
pub(super) struct Figure<'a> {
    mark: &'a Mark,
    /// Where each of its labels belongs.
    anchors: Vec<World>,
    dots: Vec<World>,
    /// For a cone, its rim and then its sides.
    curves: Vec<Vec<World>>,
}

impl Ground {
    fn place(self, p: &[f64]) -> World {
        match self {
            Self::Surface(space) => space.embed(p),
            Self::Free(_) => World::new(p[0], p[1], p.get(2).copied().unwrap_or(0.0)),
        }
    }

    /// The geodesic between two points.
    fn line(self, p: &[f64], q: &[f64]) -> Vec<World> {
        match self {
            Self::Surface(space) => spaced(0.0, 1.0, 24)
                .map(|t| space.embed(&space.geodesic(p, q, t)))
                .collect(),
            Self::Free(_) => vec![self.place(p), self.place(q)],
        }
    }

    /// The points at a distance from the centre, along the surface.
    fn circle(self, centre: &[f64], radius: f64) -> Vec<World> {
        let turns = spaced(0.0, TAU, 72).map(f64::sin_cos);
        let space = match self {
            Self::Surface(space) => space,
            Self::Free([a, b]) => {
                return turns
                    .map(|(sin, cos)| self.place(centre) + radius * (a * cos + b * sin))
                    .collect();
            }
        };
        let (manifold, mut centre) = (space.manifold(), centre.to_vec());
        if !manifold.nearest(&mut centre) {
            return Vec::new();
        }
        let [a, b] = match space {
            Space::Sphere(_) => across(space.embed(&centre)),
            Space::Triangle => across(World::repeat(1.0).normalize()),
            _ => [World::x(), World::y()],
        };
        let point = |(sin, cos): (f64, f64)| {
            let (mut way, mut end) = (
                (a * cos + b * sin).as_slice()[..centre.len()].to_vec(),
                centre.clone(),
            );
            scale(1.0 / manifold.norm(&centre, &way), &mut way);
            manifold.exponential(&centre, &way, radius, &mut end);
            space.embed(&end)
        };
        turns.map(point).collect()
    }

    /// The marks, given the values of their formulas.
    pub fn figures<'a>(self, marks: &'a [Mark], values: &[f64]) -> Vec<Figure<'a>> {
        marks.iter().map(|mark| self.figure(mark, values)).collect()
    }

    /// Those of the marks that depend on the iterate.
    pub fn moving_figures<'a>(self, marks: &'a [Mark], values: &[f64]) -> Vec<Figure<'a>> {
        let moving = marks.iter().filter(|mark| mark.moves);
        moving.map(|mark| self.figure(mark, values)).collect()
    }

    fn figure<'a>(self, mark: &'a Mark, values: &[f64]) -> Figure<'a> {
        let points: Vec<&[f64]> = values[mark.points.clone()].chunks(mark.entries).collect();
        let mut from = values[mark.from.clone()].chunks(mark.entries).cycle();
        let mut sizes = values[mark.size.clone()].iter().copied().cycle();
        let mut figure = Figure {
            mark,
            anchors: Vec::new(),
            dots: Vec::new(),
            curves: Vec::new(),
        };
        for (index, &point) in points.iter().enumerate() {
            let (place, size) = (self.place(point), sizes.next().unwrap_or(0.0));
            let mut anchor = place;
            match mark.kind {
                MarkKind::Point => figure.dots.push(place),
                MarkKind::Frame => {}
                MarkKind::Segment => {
                    let start = from
                        .next()
                        .or(index.checked_sub(1).map(|before| points[before]));
                    figure
                        .curves
                        .extend(start.map(|start| self.line(start, point)));
                }
                MarkKind::Arrow => figure.curves.push(vec![
                    from.next().map_or(World::zeros(), |from| self.place(from)),
                    place,
                ]),
                MarkKind::Circle => {
                    figure.curves.push(self.circle(point, size));
                    anchor = figure.curves[index].get(9).copied().unwrap_or(place);
                }
                MarkKind::Cone => {
                    let ([a, b], length) = (across(place.normalize()), place.norm());
                    let on_rim = |t: f64| {
                        place * size.cos() + (a * t.cos() + b * t.sin()) * length * size.sin()
                    };
                    figure
                        .curves
                        .push(spaced(0.0, TAU, 48).map(on_rim).collect());
                    anchor = on_rim(0.0);
                }
            }
            figure.anchors.push(anchor);
        }
        // One name for a line stands at its middle or, if the line is closed, where it is farthest out.
        if let (MarkKind::Segment, [_], Some(line)) = (
            mark.kind,
            &*mark.labels,
            figure.curves.get(figure.curves.len() / 2),
        ) {
            let is_closed = (figure.anchors[0] - figure.anchors[points.len() - 1]).norm() < 1e-9;
            let farthest = figure
                .anchors
                .iter()
                .copied()
                .filter(|_| is_closed)
                .max_by(|a, b| a.norm().total_cmp(&b.norm()));
            figure.anchors =
                vec![farthest.unwrap_or((line[line.len() / 2] + line[(line.len() - 1) / 2]) / 2.0)];
        }
        // Straight pieces become one line, whose dashes then run on from each to the next.
        if matches!((self, mark.kind), (Self::Free(_), MarkKind::Segment)) && mark.from.is_empty() {
            figure.curves = vec![points.iter().map(|point| self.place(point)).collect()];
        }
        figure
    }
}

impl Figure<'_> {
    /// Every place that a view should take in.
    pub fn places(&self) -> impl Iterator<Item = World> {
        let apex = (self.mark.kind == MarkKind::Cone).then_some(World::zeros());
        self.dots
            .iter()
            .chain(self.curves.iter().flatten())
            .copied()
            .chain(apex)
    }

    /// Moves each of its places.
    fn shift(&mut self, to: &dyn Fn(World) -> World) {
        for places in [&mut self.anchors, &mut self.dots]
            .into_iter()
            .chain(&mut self.curves)
        {
            places.iter_mut().for_each(|place| *place = to(*place));
        }
    }

    /// A constraint's colour, the run's if it moves, or else `ink`.
    fn colour(&self, panel: usize, ink: Colour) -> Colour {
        let own = if self.mark.moves { RUNS[panel] } else { ink };
        self.mark.constraint.map_or(own, colour::constraint)
    }
}

fn is_hidden(projected: &ProjectedSurface, world: World) -> bool {
    projected.space.is_solid() && projected.see(world).1 < 0.0
}

/// Draws figures as `projected` sees them. What moves is bold in a scene of its own, and quiet on
/// the manifold, where it must not be taken for the path. The figures of a second run on the same
/// picture are dashed and have small diamonds, so that the first run's show where the two coincide.
fn draw(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    figures: &[Figure],
    (panel, ink): (usize, Colour),
    is_beside: bool,
    is_second: bool,
) {
    let (weight, screen) = (weight(drawing.size), |world: World| {
        projected.projection.screen(world)
    });
    let is_hidden = |world: World| is_hidden(projected, world);
    for figure in figures {
        let (mut colour, kind) = (figure.colour(panel, ink), figure.mark.kind);
        if figure.mark.moves && !is_beside {
            colour = colour.mix(ink, 0.6);
        }
        if figure.mark.is_thin {
            colour = colour.faded(if figure.mark.moves { 0.7 } else { 0.4 });
        }
        let is_fine = figure.mark.points.len() > FEW * figure.mark.entries;
        let width = match kind {
            _ if figure.mark.is_thin => 1.2,
            MarkKind::Segment if figure.mark.moves && is_beside && is_fine => 2.8,
            MarkKind::Segment if figure.mark.moves && is_beside => 3.4,
            MarkKind::Arrow => 2.2,
            _ if figure.mark.constraint.is_some() => 2.4,
            _ => 1.4,
        };
        let pen = Pen {
            dash: is_second.then_some([2.0 * width * weight, 3.0 * width * weight]),
            ..Pen::new(colour, width * weight)
        };
        let behind = Pen::new(colour.faded(0.35), 1.0).dashed();
        for curve in &figure.curves {
            match kind {
                MarkKind::Arrow => {
                    let pen = pen.faded(if is_hidden(curve[1]) { 0.5 } else { 1.0 });
                    // Dark ink can leave the surface for a dark paper.
                    match ink == DARK && !is_second {
                        true => drawing.edged_arrow(screen(curve[0]), screen(curve[1]), pen),
                        false => drawing.arrow(screen(curve[0]), screen(curve[1]), pen),
                    }
                }
                MarkKind::Cone => {
                    for side in curve.windows(2) {
                        drawing.polygon(
                            [World::zeros(), side[0], side[1]].map(screen),
                            colour.faded(0.1),
                        );
                    }
                    drawing.line(curve.iter().copied().map(screen), pen);
                }
                MarkKind::Circle if figure.mark.moves && projected.space.is_globe() => {
                    let is_plain = figure.mark.constraint.is_none() && !is_second;
                    if let Some(cap) = projected.cap(curve).filter(|_| is_plain) {
                        drawing.polygon(cap, RUNS[panel].faded(0.16));
                    }
                    // The far sides of many circles would hide the near ones.
                    let behind = (figure.curves.len() <= 2).then_some(behind);
                    projected.curve(drawing, curve, pen, behind);
                }
                _ if projected.space.is_solid() => {
                    projected.curve(drawing, curve, pen, Some(behind))
                }
                _ => drawing.line(curve.iter().copied().map(screen), pen),
            }
        }
    }
    for figure in figures {
        let is_fine = figure.dots.len() > FEW || figure.mark.is_thin;
        let radius = if is_fine { 2.2 } else { 4.2 } * weight;
        let radius = if is_second { 0.6 * radius } else { radius };
        for &dot in &figure.dots {
            let (marker, colour) = (
                if is_second {
                    Marker::Diamond
                } else if figure.mark.moves {
                    Marker::Circle
                } else {
                    Marker::Triangle
                },
                figure.colour(panel, ink),
            );
            drawing.rimmed(
                screen(dot),
                marker,
                radius,
                colour.faded(if is_hidden(dot) { 0.4 } else { 1.0 }),
            );
        }
    }
}

/// Writes the figures' labels, clear of their points and of the `taken` places.
fn name(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    figures: &[Figure],
    panel: usize,
    taken: &[Rect],
) {
    let (screen, is_hidden) = (
        |world: World| projected.projection.screen(world),
        |world: World| is_hidden(projected, world),
    );
    let dots = figures
        .iter()
        .flat_map(|figure| &figure.dots)
        .take(200)
        .map(|&dot| Rect::around(screen(dot), [9.0; 2]));
    let taken: Vec<Rect> = dots.chain(taken.iter().copied()).collect();
    let named = figures.iter().flat_map(|figure| {
        figure
            .mark
            .labels
            .iter()
            .zip(&figure.anchors)
            .map(move |label| (figure, label))
    });
    for (figure, (text, &anchor)) in named.take(LABELS) {
        let colour = figure
            .colour(panel, DARK)
            .mix(DARK, 0.2)
            .faded(if is_hidden(anchor) { 0.6 } else { 1.0 });
        let centre: Xy = drawing.clip.centre();
        drawing.name(
            screen(anchor),
            centre,
            &fitted(text, SMALL + 1.0, 170.0),
            colour,
            &taken,
        );
    }
}

/// The marks of a surface, at one point of the run.
pub(super) struct OnSurface<'a> {
    pub marks: &'a [Mark],
    pub values: Vec<f64>,
    /// The values at the other run's point, if both runs are on one picture.
    pub twin: Option<Vec<f64>>,
}

impl OnSurface<'_> {
    pub fn draw(
        &self,
        drawing: &mut Drawing,
        projected: &ProjectedSurface,
        panel: usize,
        ink: Colour,
    ) {
        let ground = Ground::Surface(projected.space);
        let figures = ground.figures(self.marks, &self.values);
        draw(drawing, projected, &figures, (panel, ink), false, false);
        if let Some(values) = &self.twin {
            let figures = ground.moving_figures(self.marks, values);
            draw(drawing, projected, &figures, (1 - panel, ink), false, true);
        }
    }

    pub fn name(
        &self,
        drawing: &mut Drawing,
        projected: &ProjectedSurface,
        panel: usize,
        taken: &[Rect],
    ) {
        name(
            drawing,
            projected,
            &Ground::Surface(projected.space).figures(self.marks, &self.values),
            panel,
            taken,
        );
    }

    /// The places that they cover in a flat picture.
    pub fn extent(&self) -> Vec<Xy> {
        let figures = Ground::Surface(Space::PLANE).figures(self.marks, &self.values);
        figures
            .iter()
            .flat_map(Figure::places)
            .map(|world| [world.x, world.y])
            .collect()
    }
}
