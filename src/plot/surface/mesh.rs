//! A grid of points on a surface, with the cost and the constraints sampled at each.

use std::f64::consts::{FRAC_PI_2, PI};

use super::space::{Point, RIM, Space};
use crate::plot::geometry::spaced;
use crate::plot::lens::{Lens, World};
use crate::problem::Problem;

/// The grid overlaps itself a little, so that a curve along its seam is still crossed.
const HALF_TURN: f64 = PI + 1e-6;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    /// Nodes in a row; rows follow one another.
    pub columns: usize,
    pub points: Vec<Point>,
    pub world: Vec<World>,
}

impl Grid {
    /// About `nodes` nodes: over the whole surface, or over what `window` shows of it.
    pub fn new(space: Space, window: Option<&Lens>, nodes: usize) -> Self {
        let aspect = match (window, space) {
            (Some(lens), _) => (lens.frame.width() / lens.frame.height()).clamp(0.2, 5.0),
            (None, Space::Disc) => 4.0,
            (None, _) => 2.0,
        };
        // Multiples of eight let a map of starts be refined from every eighth node.
        let cells =
            |ratio: f64| 8 * (((nodes as f64 * ratio).sqrt() / 8.0).round() as usize).max(1);
        let (across, down) = (cells(aspect), cells(1.0 / aspect));
        let node = |u: f64, v: f64| -> (Point, World) {
            let around = HALF_TURN * (2.0 * u - 1.0);
            let point = match (window, space) {
                (Some(lens), _) => space
                    .pick(lens.frame.at(u, v), lens)
                    .unwrap_or([f64::NAN; 3]),
                (None, Space::Sphere) => {
                    space.at_angles(around, FRAC_PI_2 * (2.0 * v - 1.0)).into()
                }
                (None, Space::Disc) => [RIM * v * around.cos(), RIM * v * around.sin(), 0.0],
                (None, _) => [around, HALF_TURN * (2.0 * v - 1.0), 0.0],
            };
            match (window, space) {
                (Some(lens), Space::Square) => (point, lens.world(lens.frame.at(u, v))),
                _ => (point, space.embed(space.trim(&point))),
            }
        };
        let shares =
            spaced(0.0, 1.0, down).flat_map(|v| spaced(0.0, 1.0, across).map(move |u| (u, v)));
        let (points, world) = shares.map(|(u, v)| node(u, v)).unzip();
        Self {
            columns: across + 1,
            points,
            world,
        }
    }

    /// The corners of each cell, in order around it.
    pub fn cells(&self) -> impl Iterator<Item = [usize; 4]> {
        let columns = self.columns;
        (0..self.points.len() / columns - 1)
            .flat_map(move |row| row * columns..(row + 1) * columns - 1)
            .map(move |i| [i, i + 1, i + 1 + columns, i + columns])
    }
}

/// A number made of f, g and h.
type Formula<'a> = &'a dyn Fn(f64, &[f64], &[f64]) -> f64;

/// f, g and h at each of a list of points.
#[derive(Clone, Debug)]
pub(crate) struct Samples {
    inequalities: usize,
    stride: usize,
    values: Vec<f64>,
}

impl Samples {
    pub fn new(
        problem: &mut dyn Problem,
        points: &mut dyn ExactSizeIterator<Item = &[f64]>,
    ) -> Self {
        let inequalities = problem.inequalities();
        let stride = 1 + inequalities + problem.equalities();
        let mut values = vec![0.0; stride * points.len()];
        for (row, point) in values.chunks_exact_mut(stride).zip(points) {
            let (g, h) = row[1..].split_at_mut(inequalities);
            row[0] = problem.evaluate(point, g, h);
        }
        Self {
            inequalities,
            stride,
            values,
        }
    }

    /// One number for each point, from its f, g and h.
    #[cfg_attr(feature = "web", unsafe(export_name = "fast_map"))]
    pub fn map(&self, field: Formula) -> Vec<f64> {
        let value = |row: &[f64]| {
            field(
                row[0],
                &row[1..=self.inequalities],
                &row[1 + self.inequalities..],
            )
        };
        self.values.chunks_exact(self.stride).map(value).collect()
    }

    /// The largest gᵢ at each point, leaving out the one numbered `except`.
    pub fn excess(&self, except: Option<usize>) -> Vec<f64> {
        self.map(&|_, g, _| {
            let others = g.iter().enumerate().filter(|(i, _)| Some(*i) != except);
            others.fold(-1e30, |worst, (_, &value)| {
                if value.is_nan() {
                    1e30
                } else {
                    value.min(1e30).max(worst)
                }
            })
        })
    }
}
