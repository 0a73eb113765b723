//! A cut along a geodesic through the iterate, across the constraint that matters most there.

use super::{Diagram, Diagrams, share_axes};
use crate::explain::in_print;
use crate::plot::chart::{Chart, Series};
use crate::plot::draw::axis::Axis;
use crate::plot::draw::colour::{self, RUNS, Theme};
use crate::plot::draw::drawing::{Marker, Pen};
use crate::plot::draw::geometry::spaced;
use crate::plot::sample::constraint::ScalarConstraint;
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::sample::subproblem;
use crate::plot::sample::values::Samples;
use riemann_core::solver::Iteration;
use riemann_model::internal::HistoryRow;

const STEPS: usize = 240;
/// Two cuts share their scale if their own widths differ by no more than this factor.
const MOST_APART: f64 = 8.0;

pub(crate) struct Section {
    pub constraint: ScalarConstraint,
    /// The points of the cut, each with its signed distance from the iterate.
    pub points: Vec<(f64, Vec<f64>)>,
    /// The distance at which the constraint is zero, to first order.
    boundary: f64,
    /// How far it reaches to either side.
    half: f64,
}

/// The cuts of two runs.
pub(crate) struct Sections {
    pub cuts: [Option<Section>; 2],
    /// Whether they have one scale, which they do unless it would leave nothing to see of one.
    pub are_shared: bool,
}

impl Sections {
    pub fn new(evaluator: &mut Evaluator, rows: [&Iteration; 2]) -> Self {
        let cuts = rows.map(|row| Section::new(evaluator, row, 0.0));
        // On the scale of a penalty, a barrier's wall is too thin to see.
        let are_alike = rows[0].barrier().is_some() == rows[1].barrier().is_some();
        match &cuts {
            [Some(a), Some(b)]
                if are_alike && a.half.max(b.half) <= MOST_APART * a.half.min(b.half) =>
            {
                let half = a.half.max(b.half);
                Self {
                    cuts: rows.map(|row| Section::new(evaluator, row, half)),
                    are_shared: true,
                }
            }
            _ => Self {
                cuts,
                are_shared: false,
            },
        }
    }

    /// The chart of each, with a caption that names its constraint, says what is subtracted from
    /// the curves, and says if its scale is its own.
    pub fn charts(
        &self,
        evaluator: &mut Evaluator,
        rows: [&Iteration; 2],
        theme: &Theme,
    ) -> Diagrams {
        let offset = match evaluator.outline.maximize {
            true => ", for the cost −f, with −f(p) subtracted",
            false => ", with f(p) subtracted",
        };
        let mut charts = [0, 1].map(|panel| {
            let cut = self.cuts[panel]
                .as_ref()
                .ok_or("it needs a constraint whose gradient is not zero at the iterate")?;
            let scale = match &self.cuts[1 - panel] {
                Some(other) if !self.are_shared && cut.half < other.half => format!(
                    ", own scale: {} times closer",
                    in_print(other.half / cut.half, 2)
                ),
                Some(_) if !self.are_shared => ", own scale".into(),
                _ => String::new(),
            };
            Ok(Diagram {
                title: format!("Across {}{offset}{scale}", cut.constraint.name()),
                note: String::new(),
                chart: cut.chart(evaluator, rows[panel], panel, theme),
            })
        });
        if self.are_shared {
            share_axes(&mut charts);
        }
        charts
    }
}

impl Section {
    /// It reaches at least so far to either side. `None` if there is no constraint to cross, or if
    /// the run has left the manifold.
    fn new(evaluator: &mut Evaluator, row: &Iteration, least: f64) -> Option<Self> {
        let p = Some(&row.point).filter(|point| evaluator.manifold.contains(point))?;
        let (_, g, h) = evaluator.evaluate(p);
        // The largest multiplier decides; among constraints that exert no force, the nearest.
        let rank = |c: &ScalarConstraint| {
            c.of(&row.mu_estimate, &row.lambda_estimate).abs() - 1e-9 * c.of(&g, &h).abs()
        };
        // A barrier is seen only across an inequality.
        let constraint = ScalarConstraint::all(&evaluator.outline.constraints)
            .filter(|c| !(c.equality && row.barrier().is_some()))
            .max_by(|a, b| rank(a).total_cmp(&rank(b)))?;
        let normal = evaluator.normal(p, constraint);
        let slope = Some(evaluator.length(p, &normal)).filter(|slope| slope.is_normal())?;
        let value = constraint.of(&g, &h);
        // Wide enough for the boundary, the rounding of the kink, and the shift that a multiplier makes.
        let force = constraint.of(&row.mu_estimate, &row.lambda_estimate).abs();
        let bend = match (row.u, row.beta) {
            (Some(u), _) => 4.0 * u,
            // A barrier's minimum lies β/μ inside, and a Lagrangian has no width of its own.
            (_, Some(_)) => row.barrier().map_or(0.3 * slope, |beta| 4.0 * beta / force),
            _ => force / row.rho,
        };
        let half = ((1.8 * value.abs()).max(bend) / slope)
            .min(0.8 * (1.0 + 0.2 * riemann_core::kernel::norm(p)))
            .max(least.max(1e-7));
        let point = |t: f64| {
            let mut q = vec![0.0; p.len()];
            evaluator.manifold.retract(p, &normal, t / slope, &mut q);
            (evaluator.manifold.distance(p, &q).copysign(t), q)
        };
        let steps = (20_000_000 / (evaluator.outline.work + 200 * p.len())).clamp(16, STEPS) & !1;
        Some(Self {
            constraint,
            points: spaced(-half, half, steps).map(point).collect(),
            half,
            boundary: -value / slope,
        })
    }

    /// The cost, the exact penalty if there is one, and the subproblem, each less the cost at the iterate.
    fn chart(
        &self,
        evaluator: &mut Evaluator,
        row: &Iteration,
        panel: usize,
        theme: &Theme,
    ) -> Chart {
        let samples = Samples::new(
            &mut evaluator.problem,
            &mut self.points.iter().map(|(_, q)| q.as_slice()),
        );
        let middle = self.points.len() / 2;
        let cost = samples.map(&|f, _, _| f);
        let series = |label: &str, values: &[f64], pen: Pen| Series {
            label: label.into(),
            points: self
                .points
                .iter()
                .zip(values)
                .map(|((t, _), value)| [*t, value - cost[middle]])
                .collect(),
            pen,
            cursor: None,
        };
        let exact = row.beta.is_none().then(|| {
            series(
                "exact penalty",
                &samples.map(&|f, g, h| row.penalty.exact(f, g, h)),
                Pen::new(theme.ink, 1.6).dashed(),
            )
        });
        let minimised = series(
            subproblem::name(row),
            &samples.map(&|f, g, h| row.penalty.value(f, g, h)),
            Pen::new(RUNS[panel], 2.6),
        );
        // Outside a barrier, the iterate is shown on the cost.
        let iterate = Some(minimised.points[middle])
            .filter(|point| point[1].is_finite())
            .unwrap_or([0.0; 2]);
        let mut series = vec![series("cost", &cost, Pen::new(theme.muted, 1.6))];
        series.extend(exact.into_iter().chain([minimised]));
        let values = samples.map(&|_, g, h| self.constraint.of(g, h));
        let zero = |i: usize| {
            let (t, next) = (self.points[i].0, self.points[i + 1].0);
            (values[i] * values[i + 1] <= 0.0)
                .then(|| t + (next - t) * values[i] / (values[i] - values[i + 1]))
        };
        let nearest = (0..values.len() - 1).filter_map(zero).min_by(|a, b| {
            (a - self.boundary)
                .abs()
                .total_cmp(&(b - self.boundary).abs())
        });
        let pen = Pen::new(colour::constraint(self.constraint.entry), 2.0);
        series.push(Series {
            label: "iterate".into(),
            points: vec![iterate],
            pen: Pen::new(RUNS[panel], 3.6),
            cursor: Some((0, Marker::nth(panel))),
        });
        let x = Axis::spanning(self.points.iter().map(|(t, _)| *t), 0.0);
        let heights = series.iter().flat_map(|s| &s.points).map(|point| point[1]);
        let y = Axis::spanning(heights, 0.06);
        Chart {
            marks: nearest.map(|t| (t, pen)).into_iter().collect(),
            focus: Some(0.0),
            ..Chart::new(x, y, "distance", series)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plot::tests::solved;

    #[test]
    fn the_curves_are_the_cost_and_the_kinked_penalty_along_the_normal() {
        let (experiment, runs) = solved(
            "manifold = 'euclidean(2)'\nminimize = 'x^2 + y/2'\nsubject_to = ['y >= 0']\nstart = [1, 1]",
        );
        let (mut evaluator, row) = (
            Evaluator::new(experiment.outline().clone().into(), &experiment),
            &runs[1].history[1],
        );
        let chart = Section::new(&mut evaluator, row, 0.0).unwrap().chart(
            &mut evaluator,
            row,
            1,
            &Theme::LIGHT,
        );
        let y = row.point[1];
        assert!((chart.marks[0].0 - y).abs() < 1e-9);
        for (cost, exact) in chart.series[0].points.iter().zip(&chart.series[1].points) {
            assert!((cost[1] + cost[0] / 2.0).abs() < 1e-9);
            assert!((exact[1] - cost[1] - (cost[0] - y).max(0.0)).abs() < 1e-9);
        }
    }
}
