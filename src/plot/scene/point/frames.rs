//! A matrix whose columns are unit vectors in space, as points that move on the globe.

use crate::explain::indexed;
use crate::plot::draw::colour::{DARK, RUNS, WHITE};
use crate::plot::draw::drawing::{Drawing, Marker, Pen};
use crate::plot::draw::geometry::{between, distance, shifted};
use crate::plot::scene::panel::PanelView;
use crate::plot::scene::space::projected::ProjectedSurface;
use crate::plot::scene::space::projection::World;
use crate::plot::scene::surface::backdrop::weight;
use crate::plot::scene::surface::trail;

/// With `axes`, the columns are an orthonormal frame and are joined to the centre.
pub(crate) fn draw(projected: &ProjectedSurface, view: &PanelView, axes: bool) -> Drawing {
    let mut drawing = Drawing::new(view.size);
    let (colour, marker, weight) = (RUNS[view.panel], Marker::nth(view.panel), weight(view.size));
    let (mut trail, count) = (view.trail(), view.point().len() / 3);
    trail.extend(
        view.inner_trail()
            .pop()
            .filter(|_| !view.is_at_outer_iterate()),
    );
    let centre = projected.projection.screen(World::zeros());
    for column in 0..count {
        let path: Vec<&[f64]> = trail
            .iter()
            .map(|p| &p[3 * column..3 * column + 3])
            .collect();
        if count <= 24 {
            let (start, exposure) =
                projected.see_point(&view.run.plan.start[3 * column..3 * column + 3]);
            trail::start_ring(&mut drawing, start, exposure);
            trail::geodesic_path(
                &mut drawing,
                projected,
                &path,
                Pen::new(colour, if axes { 2.0 } else { 1.4 } * weight),
                marker,
            );
        }
    }
    for (column, p) in view.point().chunks(3).enumerate() {
        let (at, exposure) = projected.see_point(p);
        if axes {
            let pen = Pen::new(
                DARK.faded(if exposure < 0.0 { 0.45 } else { 0.85 }),
                2.4 * weight,
            );
            let tip = between(at, centre, (8.0 / distance(at, centre)).min(1.0));
            drawing.arrow(centre, tip, if exposure < 0.0 { pen.dashed() } else { pen });
        }
        if count > 24 {
            drawing.rimmed(
                at,
                marker,
                3.0,
                colour.faded(if exposure < 0.0 { 0.3 } else { 1.0 }),
            );
        } else {
            trail::current(&mut drawing, at, exposure, marker, colour);
        }
        if count <= 8 {
            drawing.label(
                shifted(at, [19.0, -14.0]),
                &indexed("p", column),
                DARK,
                WHITE.faded(0.8),
            );
        }
    }
    drawing
}
