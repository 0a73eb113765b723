//! What a problem looks like on a grid, whichever way the camera faces: its colours and curves.

use super::contour::contours;
use super::mesh::{Grid, Samples};
use super::space::Space;
use super::tone::Tone;
use crate::explain::indexed;
use crate::formula::Constraint;
use crate::plot::lens::World;
use crate::problem::Problem;

const CONTOURS: usize = 14;
/// The most boundaries drawn. The shading accounts for every inequality.
const BOUNDARIES: usize = 40;

/// A function's shade at each node, and its contours.
pub(super) struct Field {
    pub tone: Tone,
    pub shades: Vec<f64>,
    pub contours: Vec<Vec<World>>,
}

impl Field {
    pub fn new(grid: &Grid, values: &[f64], tone: Tone) -> Self {
        let curves = contours(grid, values, &tone.levels(CONTOURS));
        let contours = curves
            .iter()
            .map(|curve| curve.iter().map(|crossing| crossing.world(grid)).collect())
            .collect();
        Self {
            tone,
            shades: tone.shades(values),
            contours,
        }
    }
}

/// One gᵢ or hⱼ, and the entry of `subject_to` that it comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scalar {
    pub entry: usize,
    pub equality: bool,
    pub index: usize,
}

impl Scalar {
    pub fn all(constraints: &[Constraint]) -> impl Iterator<Item = Self> {
        constraints
            .iter()
            .enumerate()
            .flat_map(|(entry, constraint)| {
                let of = move |equality: bool| {
                    move |index: usize| Self {
                        entry,
                        equality,
                        index,
                    }
                };
                constraint
                    .g
                    .clone()
                    .map(of(false))
                    .chain(constraint.h.clone().map(of(true)))
            })
    }

    pub fn name(self) -> String {
        indexed(if self.equality { "h" } else { "g" }, self.index)
    }

    /// Its entry among the values or multipliers of the inequalities and of the equalities.
    pub fn of(self, g: &[f64], h: &[f64]) -> f64 {
        (if self.equality { h } else { g })
            .get(self.index)
            .copied()
            .unwrap_or(0.0)
    }
}

/// Where one constraint is zero. Each point has the largest of the other gᵢ with it.
pub(super) struct Boundary {
    pub constraint: Scalar,
    pub curves: Vec<Vec<(World, f64)>>,
}

pub(super) struct Relief {
    pub grid: Grid,
    pub samples: Samples,
    pub excess: Vec<f64>,
    pub cost: Field,
    pub boundaries: Vec<Boundary>,
}

impl Relief {
    pub fn new(
        space: Space,
        grid: Grid,
        problem: &mut dyn Problem,
        constraints: &[Constraint],
    ) -> Self {
        let samples = Samples::new(
            problem,
            &mut grid.points.iter().map(|point| space.trim(point)),
        );
        let values = samples.map(&|f, _, _| f);
        let boundary = |constraint: Scalar| {
            let others = samples.excess((!constraint.equality).then_some(constraint.index));
            let curves = contours(&grid, &samples.map(&|_, g, h| constraint.of(g, h)), &[0.0]);
            let curves = curves.iter().map(|curve| {
                curve
                    .iter()
                    .map(|at| (at.world(&grid), at.value(&others)))
                    .collect()
            });
            Boundary {
                constraint,
                curves: curves.collect(),
            }
        };
        Self {
            cost: Field::new(&grid, &values, Tone::fitted(&values)),
            boundaries: Scalar::all(constraints)
                .take(BOUNDARIES)
                .map(boundary)
                .collect(),
            excess: samples.excess(None),
            samples,
            grid,
        }
    }
}
