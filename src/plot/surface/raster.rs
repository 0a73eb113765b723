//! Paints a grid as smoothly shaded triangles, lit if the surface is a solid.

use nalgebra::Vector4;

use super::mesh::Grid;
use super::space::Space;
use crate::plot::colour::{Colour, SHADE};
use crate::plot::drawing::Image;
use crate::plot::geometry::{Rect, extent};
use crate::plot::lens::{Lens, World};

/// The most pixels painted for a picture. Its colour is smooth, and all edges are drawn as lines.
const PIXELS: f64 = 150_000.0;
/// How much of the shade an infeasible region takes on.
pub(crate) const SHADING: f32 = 0.55;

#[derive(Clone, Copy)]
struct Vertex {
    x: f32,
    y: f32,
    /// Red, green, blue and the largest gᵢ.
    shade: Vector4<f32>,
    depth: f32,
}

struct Raster {
    width: i32,
    height: i32,
    /// The bytes of red, green, blue and opacity, and the depth.
    pixels: Vec<([u8; 4], f32)>,
}

/// The nearest byte to a number from 0 to 255. Adding 2²³ leaves it in the lowest bits, which in
/// WebAssembly is several times faster than a cast.
#[inline(always)]
fn byte(x: f32) -> u8 {
    (x + 8_388_608.0).to_bits() as u8
}

impl Raster {
    #[cfg_attr(feature = "web", unsafe(export_name = "fast_triangle"))]
    fn triangle(&mut self, [mut a, mut b, mut c]: [&Vertex; 3]) {
        if a.y > b.y {
            (a, b) = (b, a);
        }
        if b.y > c.y {
            (b, c) = (c, b);
        }
        if a.y > b.y {
            (a, b) = (b, a);
        }
        let area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
        if !area.is_normal() || area.abs() < 1e-3 {
            return;
        }
        let per_area = 1.0 / area;
        let slope = |to_b: f32, to_c: f32| {
            let (to_b, to_c) = (to_b * per_area, to_c * per_area);
            (
                (b.shade - a.shade) * to_b + (c.shade - a.shade) * to_c,
                (b.depth - a.depth) * to_b + (c.depth - a.depth) * to_c,
            )
        };
        let (across, down) = (slope(c.y - a.y, a.y - b.y), slope(a.x - c.x, b.x - a.x));
        let lean = |from: &Vertex, to: &Vertex| (to.x - from.x) / (to.y - from.y);
        let (long, upper, lower) = (lean(a, c), lean(a, b), lean(b, c));
        let [red, green, blue] = SHADE.rgb;
        let veil = Vector4::new(red.into(), green.into(), blue.into(), 0.0) * SHADING;
        for row in (a.y.ceil() as i32).max(0)..(c.y.ceil() as i32).min(self.height) {
            let y = row as f32;
            let short = if y < b.y {
                a.x + upper * (y - a.y)
            } else {
                b.x + lower * (y - b.y)
            };
            let ends = [short.ceil() as i32, (a.x + long * (y - a.y)).ceil() as i32];
            let (first, last) = (
                ends[0].min(ends[1]).max(0),
                ends[0].max(ends[1]).min(self.width),
            );
            if first >= last {
                continue;
            }
            let (right, below) = (first as f32 - a.x, y - a.y);
            let mut shade = a.shade + across.0 * right + down.0 * below;
            let mut depth = a.depth + across.1 * right + down.1 * below;
            let start = row * self.width;
            for pixel in &mut self.pixels[(start + first) as usize..(start + last) as usize] {
                if depth > pixel.1 {
                    let seen = if shade.w > 0.0 {
                        shade * (1.0 - SHADING) + veil
                    } else {
                        shade
                    };
                    *pixel = ([byte(seen.x), byte(seen.y), byte(seen.z), 255], depth);
                }
                shade += across.0;
                depth += across.1;
            }
        }
    }
}

/// The brightness of a surface with this normal, in the viewer's axes: lit from the upper left.
fn light(normal: World) -> f32 {
    let lit = normal.dot(&World::new(-0.38, 0.5, 0.78));
    (1.0 - 0.24 * (1.0 - lit).powi(2).min(1.5) - 0.07 * (1.0 - lit)) as f32
}

/// Paints each node in its colour, shaded where `excess` has a positive entry.
#[cfg_attr(feature = "web", unsafe(export_name = "fast_paint"))]
pub(super) fn paint(
    space: Space,
    grid: &Grid,
    lens: &Lens,
    colour: &dyn Fn(usize) -> Colour,
    excess: &[f64],
) -> Option<Image> {
    let screen: Vec<_> = grid.world.iter().map(|&world| lens.screen(world)).collect();
    let ([left, right], [top, bottom]) = (
        extent(screen.iter().map(|s| s[0]))?,
        extent(screen.iter().map(|s| s[1]))?,
    );
    let ([left, top], [right, bottom]) = (
        lens.frame.nearest([left, top]),
        lens.frame.nearest([right, bottom]),
    );
    let place = Rect {
        left,
        top,
        right,
        bottom,
    };
    let density = (PIXELS / (place.width() * place.height())).sqrt().min(1.0);
    let [width, height] =
        [place.width(), place.height()].map(|side| (side * density).ceil() as usize);
    if width * height == 0 {
        return None;
    }

    let vertex = |(node, [x, y]): (usize, [f64; 2])| {
        let normal = lens.turned(space.normal(grid.world[node]));
        // Nodes well round the back are corners of no visible triangle.
        if normal.z < -0.3 {
            return None;
        }
        let brightness = if space.is_solid() { light(normal) } else { 1.0 };
        // A margin keeps the rounding of a thin triangle's slopes within a byte's range.
        let channel = |value: u8| 1.0 + f32::from(value) * brightness * (253.0 / 255.0);
        let [red, green, blue] = colour(node).rgb;
        let excess = excess.get(node).map_or(-1.0, |&excess| excess as f32);
        Some(Vertex {
            x: ((x - left) / place.width() * width as f64 - 0.5) as f32,
            y: ((y - top) / place.height() * height as f64 - 0.5) as f32,
            shade: Vector4::new(channel(red), channel(green), channel(blue), excess),
            depth: lens.turned(grid.world[node]).z as f32,
        })
    };
    let vertices: Vec<_> = screen.into_iter().enumerate().map(vertex).collect();
    let mut raster = Raster {
        width: width as i32,
        height: height as i32,
        pixels: vec![([0; 4], f32::MIN); width * height],
    };
    for cell in grid.cells() {
        if let [Some(a), Some(b), Some(c), Some(d)] = cell.map(|node| vertices[node].as_ref()) {
            raster.triangle([a, b, c]);
            raster.triangle([a, c, d]);
        }
    }
    Some(Image {
        place,
        width,
        height,
        rgba: raster
            .pixels
            .iter()
            .map(|pixel| pixel.0)
            .collect::<Vec<_>>()
            .as_flattened()
            .into(),
    })
}
