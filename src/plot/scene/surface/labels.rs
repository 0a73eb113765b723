//! The names on a surface, each where it hides least.

use super::backdrop::weight;
use super::sampled::SampledProblem;
use crate::plot::draw::colour::{self, Colour, WHITE};
use crate::plot::draw::drawing::Drawing;
use crate::plot::draw::geometry::{Rect, Xy, distance, shifted};
use crate::plot::scene::panel::PanelView;
use crate::plot::scene::space::projected::ProjectedSurface;

const MOST_BOUNDARIES: usize = 12;

/// Places on the screen along the run's first steps, and its end. They do not depend on the cursor,
/// so names hold still while it moves.
fn action(projected: &ProjectedSurface, view: &PanelView) -> Vec<Xy> {
    let rows = view.run.history.iter();
    let points: Vec<&[f64]> = (rows.clone().take(6).chain(rows.last()))
        .map(|row| row.point.as_slice())
        .filter(|point| !point.is_empty())
        .collect();
    let along = projected
        .route(&points)
        .into_iter()
        .step_by(3)
        .map(|world| projected.see(world).0);
    along
        .chain(points.iter().map(|p| projected.see_point(p).0))
        .collect()
}

fn clearance(at: Xy, others: &[Xy]) -> f64 {
    others
        .iter()
        .map(|&other| distance(at, other))
        .fold(f64::INFINITY, f64::min)
}

/// Names each boundary near the edge of the picture, clear of the path and of the other names.
pub(super) fn boundaries(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    sampled: &SampledProblem,
    view: &PanelView,
) {
    if sampled.boundaries.len() > MOST_BOUNDARIES {
        return;
    }
    let frame = projected.projection.frame;
    let (room, ring) = (
        frame.inset(14.0, 52.0, 14.0, 14.0),
        0.42 * frame.shorter_side(),
    );
    let mut taken = action(projected, view);
    taken.push(start_place(drawing, projected, view, &taken));
    for boundary in &sampled.boundaries {
        let awkwardness = |at: Xy| {
            let crowding = 4.0 * (50.0 - clearance(at, &taken)).max(0.0);
            (distance(at, frame.centre()) - ring).abs() + crowding + 0.03 * at[1] - 0.01 * at[0]
        };
        let seen = boundary
            .curves
            .iter()
            .flatten()
            .map(|(world, _)| projected.see(*world));
        let places = seen
            .filter(|&(at, exposure)| exposure > 0.1 && room.contains(at))
            .map(|(at, _)| (awkwardness(at), at));
        if let Some((_, at)) = places.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let plate = colour::constraint(boundary.constraint.entry);
            drawing.label(at, &boundary.constraint.name(), WHITE, plate);
            taken.push(at);
        }
    }
}

/// The middle of the start's name: on the side that the path and the colour key leave most free.
fn start_place(
    drawing: &Drawing,
    projected: &ProjectedSurface,
    view: &PanelView,
    path: &[Xy],
) -> Xy {
    let (at, ring) = (
        projected.see_point(&view.run.plan.start).0,
        10.0 * weight(view.size),
    );
    let (across, down) = (ring + 22.0, ring + 11.0);
    let key = Rect::around(
        shifted(drawing.clip.at(0.0, 0.0), [40.0, 22.0]),
        [120.0, 60.0],
    );
    let freedom = |centre: &Xy| {
        let nearest = [-14.0, 0.0, 14.0].map(|x| clearance(shifted(*centre, [x, 0.0]), path));
        nearest.into_iter().fold(
            if key.contains(*centre) {
                0.0
            } else {
                ring + 7.0
            },
            f64::min,
        )
    };
    // Of equally free places, the last is taken.
    let places = [[across, 0.0], [-across, 0.0], [0.0, -down], [0.0, down]]
        .map(|offset| drawing.label_place(shifted(at, offset), "start").centre());
    places
        .into_iter()
        .max_by(|a, b| freedom(a).total_cmp(&freedom(b)))
        .unwrap_or(at)
}

pub(crate) fn start(
    drawing: &mut Drawing,
    projected: &ProjectedSurface,
    view: &PanelView,
    colour: Colour,
) {
    let centre = start_place(drawing, projected, view, &action(projected, view));
    drawing.label(centre, "start", colour, WHITE.faded(0.8));
}
