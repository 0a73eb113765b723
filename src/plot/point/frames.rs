//! A matrix whose columns are unit vectors in space, as points that move on the globe.

use crate::explain::indexed;
use crate::plot::colour::{DARK, RUNS, WHITE};
use crate::plot::drawing::{Drawing, Marker, Pen};
use crate::plot::geometry::{between, distance, shifted};
use crate::plot::lens::World;
use crate::plot::shot::Shot;
use crate::plot::surface::{self, Sight};

/// With `axes`, the columns are an orthonormal frame and are joined to the centre.
pub(crate) fn draw(sight: &Sight, shot: &Shot, axes: bool) -> Drawing {
    let mut drawing = Drawing::new(shot.size);
    let (colour, marker, weight) = (
        RUNS[shot.panel],
        Marker::nth(shot.panel),
        surface::weight(shot.size),
    );
    let (mut trail, count) = (shot.trail(), shot.point().len() / 3);
    trail.extend(
        shot.inner_trail()
            .pop()
            .filter(|_| !shot.is_at_outer_iterate()),
    );
    let centre = sight.lens.screen(World::zeros());
    for column in 0..count {
        let path: Vec<&[f64]> = trail
            .iter()
            .map(|p| &p[3 * column..3 * column + 3])
            .collect();
        if count <= 24 {
            let (start, exposure) =
                sight.see_point(&shot.run.plan.start[3 * column..3 * column + 3]);
            surface::start_ring(&mut drawing, start, exposure);
            surface::thread(
                &mut drawing,
                sight,
                &path,
                Pen::new(colour, if axes { 2.0 } else { 1.4 } * weight),
                marker,
            );
        }
    }
    for (column, p) in shot.point().chunks(3).enumerate() {
        let (at, exposure) = sight.see_point(p);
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
            surface::current(&mut drawing, at, exposure, marker, colour);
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
