//! A problem in one variable, as the graph of its cost.

use crate::plot::chart::{Chart, Series};
use crate::plot::draw::axis::Axis;
use crate::plot::draw::colour::{self, RUNS, SHADE};
use crate::plot::draw::drawing::{Drawing, Marker, Pen};
use crate::plot::draw::geometry::{Rect, spaced};
use crate::plot::draw::legend;
use crate::plot::layers::Layer;
use crate::plot::sample::constraint::ScalarConstraint;
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::sample::subproblem;
use crate::plot::sample::values::Samples;
use crate::plot::scene::panel::PanelView;
use crate::plot::scene::surface::trail;

const STEPS: usize = 300;

pub(crate) fn draw(view: &PanelView, evaluator: &mut Evaluator) -> Drawing {
    let half = 1.0 / view.camera.zoom;
    let xs: Vec<f64> = spaced(view.camera.x - half, view.camera.x + half, STEPS).collect();
    let samples = Samples::new(&mut evaluator.problem, &mut xs.chunks(1));
    let sign = if evaluator.outline.maximize {
        -1.0
    } else {
        1.0
    };
    let graph = |label: &str, values: Vec<f64>, pen: Pen| Series {
        label: label.into(),
        points: xs
            .iter()
            .zip(values)
            .map(|(&x, value)| [x, sign * value])
            .collect(),
        pen,
        cursor: None,
    };
    let mut series = vec![graph(
        "f",
        samples.map(&|f, _, _| f),
        Pen::new(view.theme.ink, 2.0),
    )];
    let y = Axis::spanning(series[0].points.iter().map(|point| point[1]), 0.1);
    let (colour, marker) = (RUNS[view.panel], Marker::nth(view.panel));
    if view.show.has(Layer::Subproblem) {
        series.push(graph(
            subproblem::name(view.row()),
            samples.map(&|f, g, h| subproblem::value(&view.row().penalty, f, g, h)),
            Pen::new(colour, 2.2),
        ));
    }
    let mut marks = Vec::new();
    for constraint in ScalarConstraint::all(&evaluator.outline.constraints).take(12) {
        let values = samples.map(&|_, g, h| constraint.of(g, h));
        let zeros = (0..STEPS).filter(|&i| (values[i] < 0.0) != (values[i + 1] < 0.0));
        let zero = |i: usize| xs[i] + (xs[i + 1] - xs[i]) * values[i] / (values[i] - values[i + 1]);
        marks.extend(zeros.map(|i| (zero(i), Pen::new(colour::constraint(constraint.entry), 2.6))));
    }
    let x = Axis::linear(xs[0], xs[STEPS]);
    let chart = Chart {
        marks,
        labelled: true,
        ..Chart::new(x, y, "x", series)
    };
    let (mut drawing, frame) = (chart.draw(view.size, &view.theme), chart.frame(view.size));

    let excess = samples.excess(None);
    let nodes: Vec<usize> = (0..=STEPS).collect();
    for stretch in nodes
        .split(|&i| excess[i] <= 0.0)
        .filter(|stretch| !stretch.is_empty())
    {
        let [left, right] =
            [stretch[0], stretch[stretch.len() - 1]].map(|i| frame.at([xs[i], 0.0])[0]);
        drawing.rect(
            Rect {
                left,
                right,
                ..frame.rect
            },
            SHADE.faded(0.25),
        );
    }
    if excess.iter().any(|&excess| excess > 0.0) {
        legend::swatch(
            &mut drawing,
            0,
            "infeasible",
            SHADE.faded(0.25),
            &view.theme,
        );
    }
    let mut on_graph = |p: &[f64]| frame.at([p[0], sign * evaluator.evaluate(p).0]);
    trail::start_ring(&mut drawing, on_graph(&view.run.plan.start), 1.0);
    for p in view.trail() {
        drawing.rimmed(on_graph(p), marker, 3.2, colour);
    }
    trail::current(&mut drawing, on_graph(view.point()), 1.0, marker, colour);
    drawing
}
