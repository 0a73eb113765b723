//! A problem in one variable, as the graph of its cost.

use crate::plot::axis::Axis;
use crate::plot::chart::{Chart, Series};
use crate::plot::colour::{RUNS, SHADE};
use crate::plot::drawing::{Drawing, Marker, Pen};
use crate::plot::geometry::{Rect, spaced};
use crate::plot::probe::Probe;
use crate::plot::shot::Shot;
use crate::plot::show::Layer;
use crate::plot::surface::{self, Samples, Scalar};
use crate::plot::{colour, legend};

const STEPS: usize = 300;

pub(crate) fn draw(shot: &Shot, probe: &mut Probe) -> Drawing {
    let half = 1.0 / shot.camera.zoom;
    let xs: Vec<f64> = spaced(shot.camera.x - half, shot.camera.x + half, STEPS).collect();
    let samples = Samples::new(&mut probe.problem, &mut xs.chunks(1));
    let sign = if probe.outline.maximize { -1.0 } else { 1.0 };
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
        Pen::new(shot.theme.ink, 2.0),
    )];
    let y = Axis::spanning(series[0].points.iter().map(|point| point[1]), 0.1);
    let (colour, marker) = (RUNS[shot.panel], Marker::nth(shot.panel));
    if shot.show.has(Layer::Subproblem) {
        series.push(graph(
            "subproblem",
            samples.map(&|f, g, h| shot.row().penalty.value(f, g, h)),
            Pen::new(colour, 2.2),
        ));
    }
    let mut marks = Vec::new();
    for constraint in Scalar::all(&probe.outline.constraints).take(12) {
        let values = samples.map(&|_, g, h| constraint.of(g, h));
        let zeros = (0..STEPS).filter(|&i| (values[i] < 0.0) != (values[i + 1] < 0.0));
        let zero = |i: usize| xs[i] + (xs[i + 1] - xs[i]) * values[i] / (values[i] - values[i + 1]);
        marks.extend(zeros.map(|i| (zero(i), Pen::new(colour::constraint(constraint.entry), 2.6))));
    }
    let x = Axis::linear(xs[0], xs[STEPS]);
    let chart = Chart {
        x,
        y,
        x_name: "x",
        counted: false,
        series,
        rules: Vec::new(),
        marks,
        labelled: true,
    };
    let (mut drawing, frame) = (chart.draw(shot.size, &shot.theme), chart.frame(shot.size));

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
        legend::swatch(&mut drawing, 0, "infeasible", SHADE.faded(0.4), &shot.theme);
    }
    let mut on_graph = |p: &[f64]| frame.at([p[0], sign * probe.evaluate(p).0]);
    surface::start_ring(&mut drawing, on_graph(&shot.run.plan.start), 1.0);
    for p in shot.trail() {
        drawing.rimmed(on_graph(p), marker, 3.2, colour);
    }
    surface::current(&mut drawing, on_graph(shot.point()), 1.0, marker, colour);
    drawing
}
