//! Paints a grid in smooth colour, lit if the surface is a solid.

use std::cell::RefCell;
use std::rc::Rc;

use nalgebra::Vector4;

use super::cover::{Cover, Spot};
use super::mesh::Grid;
use super::sight::Sight;
use crate::plot::colour::{Colour, SHADE};
use crate::plot::drawing::Image;
use crate::plot::lens::World;

/// How much of the shade an infeasible region takes on.
pub(crate) const SHADING: f32 = 0.68;

/// A cover, with the view and the nodes that it was made for.
type Known = (Sight, Vec<World>, Rc<Cover>);

thread_local! {
    /// The last cover. Both panels share it, and it outlives a change of the problem.
    static LAST: RefCell<Option<Known>> = const { RefCell::new(None) };
}

fn cover(sight: &Sight, grid: &Grid) -> Option<Rc<Cover>> {
    LAST.with_borrow_mut(|last| {
        if last
            .as_ref()
            .is_none_or(|(known, world, _)| known != sight || *world != grid.world)
        {
            *last = Some((
                *sight,
                grid.world.clone(),
                Rc::new(Cover::new(sight, grid)?),
            ));
        }
        last.as_ref().map(|(.., cover)| cover.clone())
    })
}

/// The pixel nearest to red, green and blue from 0 to 255. Adding 2²³ leaves each in its lowest
/// bits, which in WebAssembly is several times faster than a cast.
#[inline(always)]
fn opaque(shade: [f32; 4]) -> [u8; 4] {
    let byte = |i: usize| (shade[i] + 8_388_608.0).to_bits() as u8;
    (u32::from_le_bytes([byte(0), byte(1), byte(2), byte(3)]) | 0xff << 24).to_le_bytes()
}

/// Paints each node in its colour, shaded where `excess` has a positive entry.
#[cfg_attr(feature = "web", unsafe(export_name = "fast_paint"))]
pub(super) fn paint(
    sight: &Sight,
    grid: &Grid,
    colour: &dyn Fn(usize) -> Colour,
    excess: &[f64],
) -> Option<Image> {
    let cover = cover(sight, grid)?;
    let channels =
        |Colour {
             rgb: [red, green, blue],
             ..
         }| Vector4::<f32>::new(red.into(), green.into(), blue.into(), 0.0);
    // Red, green, blue and the largest gᵢ.
    let shade = |(node, brightness): (usize, &Option<f32>)| {
        let Some(brightness) = brightness else {
            return Vector4::zeros();
        };
        // The margin keeps rounding at the edge of a cell within a byte's range.
        let mut shade = (channels(colour(node)) * (brightness * 253.0 / 255.0)).add_scalar(1.0);
        shade.w = excess.get(node).map_or(-1.0, |&excess| excess as f32);
        shade
    };
    let shades: Vec<_> = cover.brightness.iter().enumerate().map(shade).collect();
    let veil = channels(SHADE) * SHADING;
    let rows = shades.windows(2);
    let cells: Vec<_> = (rows.clone().zip(rows.skip(grid.columns)))
        .map(|(near, far)| {
            let along = near[1] - near[0];
            [near[0], along, far[0] - near[0], far[1] - far[0] - along]
        })
        .collect();
    let mut rgba = vec![[0; 4]; cover.spots.len()];
    for (pixel, &Spot { node, at }) in rgba.iter_mut().zip(&cover.spots) {
        if let Some([corner, along, down, twist]) = cells.get(node as usize) {
            let mut shade = corner + along * at.x + (down + twist * at.x) * at.y;
            if shade.w > 0.0 {
                shade = shade * (1.0 - SHADING) + veil;
            }
            *pixel = opaque(shade.into());
        }
    }
    Some(Image {
        place: cover.place,
        width: cover.width,
        height: cover.height,
        rgba: Rc::new(rgba.into_flattened()),
    })
}
