//! The inner iterates of one subproblem, for pictures and for the history.

use crate::clock;
use crate::solver::evaluator::{Evaluator, Sample};
use crate::solver::record::steps::{InnerIterate, Seconds};

/// The most points that a path keeps, in general and if a point has at most 8 entries.
const PATH_POINTS: usize = 256;
const SMALL_PATH_POINTS: usize = 2048;
/// The most steps whose values are kept, and the most numbers in the points of those.
const STEPS: usize = 1 << 14;
const STEP_NUMBERS: usize = 1 << 16;

/// An item for each inner iterate from number 0, thinned evenly when there are too many.
struct Thinned<T> {
    items: Vec<T>,
    /// An iterate is kept if its number is a multiple of this.
    stride: usize,
}

impl<T> Thinned<T> {
    fn new(first: T) -> Self {
        Self {
            items: vec![first],
            stride: 1,
        }
    }

    fn offer(&mut self, iteration: usize, most: usize, item: impl FnOnce() -> T) {
        if iteration.is_multiple_of(self.stride) {
            self.items.push(item());
        }
        if self.items.len() == most {
            self.items = self.items.drain(..).step_by(2).collect();
            self.stride *= 2;
        }
    }
}

/// What is kept of the inner iterates: their points, their values, both or neither.
pub(crate) struct Path {
    points: Option<Thinned<Vec<f64>>>,
    /// The first point is no step, and has `None`.
    steps: Option<Thinned<Option<InnerIterate>>>,
}

impl Path {
    pub fn new(first: &[f64], keeps_points: bool, keeps_steps: bool) -> Self {
        Self {
            points: keeps_points.then(|| Thinned::new(first.to_vec())),
            steps: keeps_steps.then(|| Thinned::new(None)),
        }
    }

    pub(super) fn offer(&mut self, iteration: usize, at: &Sample, evaluator: &Evaluator) {
        if let Some(points) = &mut self.points {
            let most = [PATH_POINTS, SMALL_PATH_POINTS][usize::from(at.p.len() <= 8)];
            points.offer(iteration, most, || at.p.clone());
        }
        if let Some(steps) = &mut self.steps {
            let units = &evaluator.state.units;
            let describe = || InnerIterate {
                step: iteration,
                point: match iteration <= STEP_NUMBERS / at.p.len() {
                    true => units.given_point(&at.p).into(),
                    false => Vec::new(),
                },
                cost: at.f,
                gradient_norm: match units.are_given() {
                    true => at.gradient_norm,
                    false => evaluator.given_norm(at, &at.gradient),
                },
                evaluations: evaluator.state.all_evaluations(),
                seconds: Seconds(clock::now()),
            };
            steps.offer(iteration, STEPS, || Some(describe()));
        }
    }

    /// A record's `inner_path` and `inner_steps`.
    pub fn end_at(self, last: &[f64]) -> (Vec<Vec<f64>>, Vec<InnerIterate>) {
        let mut points = self.points.map_or(Vec::new(), |points| points.items);
        if points.last().is_some_and(|p| p != last) {
            points.push(last.to_vec());
        }
        let steps = self.steps.into_iter().flat_map(|steps| steps.items);
        let mut steps: Vec<_> = steps.flatten().collect();
        if steps.last().is_some_and(|step| step.point.is_empty()) {
            steps.iter_mut().for_each(|step| step.point = Vec::new());
        }
        (points, steps)
    }
}
