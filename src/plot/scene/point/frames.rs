//! Several points that move on one surface, such as the columns of a frame on the globe.

use super::Item;
use crate::plot::draw::colour::{DARK, RUNS, WHITE};
use crate::plot::draw::drawing::{Drawing, Marker, Pen};
use crate::plot::draw::geometry::{Rect, Xy, between, distance, shifted};
use crate::plot::scene::panel::PanelView;
use crate::plot::scene::space::projected::ProjectedSurface;
use crate::plot::scene::space::projection::World;
use crate::plot::scene::surface::backdrop::weight;
use crate::plot::scene::surface::trail;

/// The most points that are named, and the most whose paths are drawn.
const NAMED: usize = 8;
const TRACED: usize = 24;
/// Where a name may stand from its point, in order of preference.
const BESIDE: [Xy; 4] = [[19.0, -14.0], [-19.0, -14.0], [19.0, 14.0], [-19.0, 14.0]];

/// With `axes`, the points are an orthonormal frame and are joined to the centre.
pub(crate) fn draw(
    projected: &ProjectedSurface,
    view: &PanelView,
    items: &[Item],
    axes: bool,
) -> Drawing {
    let mut drawing = Drawing {
        clip: projected.projection.frame,
        ..Drawing::new(view.size)
    };
    let (colour, marker, weight) = (RUNS[view.panel], Marker::nth(view.panel), weight(view.size));
    let (mut trail, point) = (view.trail(), view.point());
    trail.extend(
        view.inner_trail()
            .pop()
            .filter(|_| !view.is_at_outer_iterate()),
    );
    let mut taken = Vec::new();
    for Item { at, .. } in items.iter().filter(|_| items.len() <= TRACED) {
        let path: Vec<&[f64]> = trail.iter().map(|p| &p[at.clone()]).collect();
        let (start, exposure) = projected.see_point(&view.start()[at.clone()]);
        trail::start_ring(&mut drawing, start, exposure);
        taken.push(Rect::around(start, [14.0; 2]));
        let pen = Pen::new(colour, if axes { 2.0 } else { 1.4 } * weight);
        trail::geodesic_path(&mut drawing, projected, &path, pen, marker);
        trail::subspace(&mut drawing, projected, &point[at.clone()], view.panel);
    }
    let centre = projected.projection.screen(World::zeros());
    let seen: Vec<(Xy, f64)> = items
        .iter()
        .map(|item| projected.see_point(&point[item.at.clone()]))
        .collect();
    for &(at, exposure) in &seen {
        if axes {
            let pen = Pen::new(
                DARK.faded(if exposure < 0.0 { 0.45 } else { 0.85 }),
                2.4 * weight,
            );
            let tip = between(at, centre, (8.0 / distance(at, centre)).min(1.0));
            drawing.arrow(centre, tip, if exposure < 0.0 { pen.dashed() } else { pen });
        }
        if items.len() > TRACED {
            drawing.rimmed(
                at,
                marker,
                3.0,
                colour.faded(if exposure < 0.0 { 0.3 } else { 1.0 }),
            );
        } else {
            trail::current(&mut drawing, at, exposure, marker, colour);
        }
    }
    if items.len() <= NAMED {
        taken.extend(seen.iter().map(|&(at, _)| Rect::around(at, [10.0; 2])));
        for (item, &(at, _)) in items
            .iter()
            .zip(&seen)
            .filter(|(_, (at, _))| projected.projection.frame.contains(*at))
        {
            let places = BESIDE.map(|offset| drawing.label_place(shifted(at, offset), &item.name));
            let is_free = |place: &Rect| !taken.iter().any(|other| place.overlaps(*other));
            let place = places.into_iter().find(is_free).unwrap_or(places[0]);
            drawing.label(place.centre(), &item.name, DARK, WHITE.faded(0.8));
            taken.push(place);
        }
    }
    drawing
}
