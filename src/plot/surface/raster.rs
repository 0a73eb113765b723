//! Paints a grid as smoothly shaded triangles, lit if the surface is a solid.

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

/// What varies across a triangle: red, green, blue, the largest gᵢ, and depth.
type Attributes = [f32; 5];

#[derive(Clone, Copy)]
struct Vertex {
    x: f32,
    y: f32,
    attributes: Attributes,
}

struct Raster {
    width: usize,
    height: usize,
    rgba: Vec<[u8; 4]>,
    depth: Vec<f32>,
}

impl Raster {
    fn triangle(&mut self, mut corners: [&Vertex; 3]) {
        for (i, j) in [(0, 1), (1, 2), (0, 1)] {
            if corners[i].y > corners[j].y {
                corners.swap(i, j);
            }
        }
        let [a, b, c] = corners;
        let area = (b.x - a.x) * (c.y - a.y) - (c.x - a.x) * (b.y - a.y);
        if !area.is_normal() {
            return;
        }
        let slope = |to_b: f32, to_c: f32| -> Attributes {
            let (to_b, to_c) = (to_b / area, to_c / area);
            std::array::from_fn(|i| {
                (b.attributes[i] - a.attributes[i]) * to_b
                    + (c.attributes[i] - a.attributes[i]) * to_c
            })
        };
        let (across, down) = (slope(c.y - a.y, a.y - b.y), slope(a.x - c.x, b.x - a.x));
        let edge = |from: &Vertex, to: &Vertex, y: f32| {
            from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y)
        };
        let shade = SHADE.rgb.map(|channel| SHADING * f32::from(channel));
        for row in a.y.ceil() as usize..(c.y.ceil() as usize).min(self.height) {
            let y = row as f32;
            let (long, short) = (
                edge(a, c, y),
                if y < b.y {
                    edge(a, b, y)
                } else {
                    edge(b, c, y)
                },
            );
            let (left, right) = if long < short {
                (long, short)
            } else {
                (short, long)
            };
            let (first, last) = (
                left.ceil() as usize,
                (right.ceil() as usize).min(self.width),
            );
            let mut value: Attributes = std::array::from_fn(|i| {
                a.attributes[i] + across[i] * (first as f32 - a.x) + down[i] * (y - a.y)
            });
            for index in row * self.width + first.min(last)..row * self.width + last {
                if value[4] > self.depth[index] {
                    self.depth[index] = value[4];
                    let channel = |i: usize| {
                        if value[3] > 0.0 {
                            value[i] * (1.0 - SHADING) + shade[i]
                        } else {
                            value[i]
                        }
                    };
                    self.rgba[index] = [channel(0) as u8, channel(1) as u8, channel(2) as u8, 255];
                }
                value = std::array::from_fn(|i| value[i] + across[i]);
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
        let [red, green, blue] = colour(node)
            .rgb
            .map(|channel| f32::from(channel) * brightness);
        Some(Vertex {
            x: ((x - left) / place.width() * width as f64 - 0.5) as f32,
            y: ((y - top) / place.height() * height as f64 - 0.5) as f32,
            attributes: [
                red,
                green,
                blue,
                excess.get(node).map_or(-1.0, |&excess| excess as f32),
                lens.turned(grid.world[node]).z as f32,
            ],
        })
    };
    let vertices: Vec<_> = screen.into_iter().enumerate().map(vertex).collect();
    let mut raster = Raster {
        width,
        height,
        rgba: vec![[0; 4]; width * height],
        depth: vec![f32::MIN; width * height],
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
        rgba: raster.rgba.as_flattened().into(),
    })
}
