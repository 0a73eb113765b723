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

/// The brightness of a surface with this normal, in the viewer's axes: lit from the upper left.
fn light(normal: World) -> f32 {
    let lit = normal.dot(&World::new(-0.38, 0.5, 0.78));
    (1.0 - 0.24 * (1.0 - lit).powi(2).min(1.5) - 0.07 * (1.0 - lit)) as f32
}

/// The nearest byte to a number from 0 to 255. Adding 2²³ leaves it in the lowest bits, which in
/// WebAssembly is several times faster than a cast.
#[inline(always)]
fn byte(x: f32) -> u8 {
    (x + 8_388_608.0).to_bits() as u8
}

/// Paints each node in its colour, shaded where `excess` has a positive entry.
#[cfg_attr(feature = "web", unsafe(export_name = "fast_paint"))]
pub(super) fn paint(
    sight: &Sight,
    grid: &Grid,
    colour: &dyn Fn(usize) -> Colour,
    excess: &[f64],
) -> Option<Image> {
    let (cover, Sight { space, lens }) = (cover(sight, grid)?, sight);
    let channels =
        |Colour {
             rgb: [red, green, blue],
             ..
         }| Vector4::<f32>::new(red.into(), green.into(), blue.into(), 0.0);
    // Red, green, blue and the largest gᵢ.
    let shade = |(node, &world)| {
        let normal = lens.turned(space.normal(world));
        if normal.z < -0.31 {
            return Vector4::zeros();
        }
        let brightness = if space.is_solid() { light(normal) } else { 1.0 };
        // The margin keeps rounding at the edge of a cell within a byte's range.
        let mut shade = (channels(colour(node)) * (brightness * 253.0 / 255.0)).add_scalar(1.0);
        shade.w = excess.get(node).map_or(-1.0, |&excess| excess as f32);
        shade
    };
    let shades: Vec<_> = grid.world.iter().enumerate().map(shade).collect();
    let veil = channels(SHADE) * SHADING;
    let mut rgba = vec![[0; 4]; cover.spots.len()];
    for (pixel, &Spot { node, at }) in rgba.iter_mut().zip(&cover.spots) {
        if node != Spot::NOWHERE {
            let along = |node: usize| shades[node] + (shades[node + 1] - shades[node]) * at.x;
            let (near, far) = (along(node as usize), along(node as usize + grid.columns));
            let mut shade = near + (far - near) * at.y;
            if shade.w > 0.0 {
                shade = shade * (1.0 - SHADING) + veil;
            }
            *pixel = [byte(shade.x), byte(shade.y), byte(shade.z), 255];
        }
    }
    Some(Image {
        place: cover.place,
        width: cover.width,
        height: cover.height,
        rgba: rgba.as_flattened().into(),
    })
}
