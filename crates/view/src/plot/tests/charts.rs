//! Charts of any number of runs, of inner steps, and their keys.

use super::*;
use crate::plot::draw::drawing::{Marker, Pen};

const VALLEY: &str = "manifold = 'euclidean(2)'\nminimize = '(1 - x)^2 + 100*(y - x^2)^2'\n\
    start = [-1.2, 1]\nrun = [{ label = 'L-BFGS' }, { label = 'Newton', inner = 'newton' }]";

fn against(axis: Against) -> Extent {
    Extent {
        against: Some(axis),
        ..Extent::new(usize::MAX, None, Layers::default())
    }
}

/// Whether the figure has a sample of this dash, with `name` written right after it.
fn has_in_key(drawing: &Drawing, name: &str, dash: Option<Xy>) -> bool {
    let is_entry = |end: Xy| {
        drawing.shapes.iter().any(|shape| {
            matches!(shape, Shape::Text { at, text, .. }
                if text == name && distance(*at, end) < 8.0)
        })
    };
    drawing.shapes.iter().any(|shape| {
        matches!(shape, Shape::Line { points, pen }
            if pen.dash == dash && points.len() == 2 && is_entry(points[1]))
    })
}

#[test]
fn every_curve_of_a_chart_is_in_the_key_of_its_figure() {
    let mut further = 0;
    for pair in ["alm", "epm", "interior-point", "quadratic-penalty"].windows(2) {
        let runs = format!(
            "run = [{{ method = '{}' }}, {{ method = '{}' }}]",
            pair[0], pair[1]
        );
        let (experiment, runs) = solved(&format!("{CAP}\n{runs}"));
        let show = Layers::default().with(Layer::MoreCharts, true);
        let whole = drawn(Figure::Charts, &experiment, &runs, show);
        for quantity in Quantity::ALL {
            let alone = drawn(Figure::Chart(quantity), &experiment, &runs, show);
            let chart = history_chart(quantity, &runs.each_ref(), Extent::default(), &Theme::LIGHT);
            for series in chart.series {
                let index = usize::from(series.cursor.unwrap().1 != Marker::Circle);
                let label = &runs[index].plan.label;
                let (name, dash) = match series.pen == Pen::of_run(index, series.pen.width) {
                    true => (&**label, Pen::of_run(index, 2.2).dash),
                    false => (&series.label[label.len() + 1..], series.pen.dash),
                };
                further += usize::from(name != label);
                for figure in [&whole, &alone] {
                    assert!(has_in_key(figure, name, dash), "{}", series.label);
                }
            }
        }
    }
    // Each of the six runs has its violation in the KKT chart, and ALM has σ.
    assert_eq!(further, 7);
}

#[test]
fn every_curve_of_a_cross_section_is_in_its_key() {
    let (experiment, runs) = solved_up_to(CAP, 3);
    let drawing = drawn(
        Figure::Diagram(Layer::Section),
        &experiment,
        &runs,
        Layers::default(),
    );
    for (name, dash) in [
        ("cost", None),
        ("exact penalty", Some([4.0, 5.0])),
        ("subproblem", None),
    ] {
        assert!(has_in_key(&drawing, name, dash), "{name}");
    }
}

#[test]
fn no_two_runs_of_a_file_look_the_same() {
    let looks: Vec<_> = (0..100)
        .map(|run| (Pen::of_run(run, 2.0), Marker::nth(run)))
        .collect();
    for (run, (pen, marker)) in looks.iter().enumerate() {
        assert!(!looks[..run].contains(&(*pen, *marker)), "{run}");
        // The first seven differ in colour, and also without it.
        for (other, its_marker) in looks[..run].iter().filter(|_| run < 7) {
            assert!(other.colour != pen.colour && (other.dash, its_marker) != (pen.dash, marker));
        }
    }
}

#[test]
fn without_constraints_the_charts_follow_the_inner_steps() {
    let (_, runs) = solved(VALLEY);
    let both = runs.each_ref();
    assert_eq!(
        Quantity::shown(None, Layers::default(), &both, 3),
        [Quantity::Cost, Quantity::Stationarity]
    );
    let chart = |quantity, axis| history_chart(quantity, &both, against(axis), &Theme::LIGHT);
    let costs = chart(Quantity::Cost, Against::Iterations);
    assert_eq!(costs.x_name, "inner step");
    for (index, run) in runs.iter().enumerate() {
        let (path, points) = (&run.last().inner_path, &costs.series[index].points);
        assert!(run.last().k == 1 && path.len() > 10 && points.len() == path.len());
        for (step, (p, [at, cost])) in path.iter().zip(points).enumerate() {
            let expected = (1.0 - p[0]).powi(2) + 100.0 * (p[1] - p[0] * p[0]).powi(2);
            assert!(*at == step as f64 && (cost - expected).abs() < 1e-12);
        }
        let end = |axis| {
            *chart(Quantity::Stationarity, axis).series[index]
                .points
                .last()
                .unwrap()
        };
        let norm = run.last().stationarity;
        assert_eq!(end(Against::Evaluations), [run.evaluations as f64, norm]);
        assert_eq!(end(Against::Seconds), [run.last().seconds.0, norm]);
    }
}

#[test]
fn the_cursor_and_a_click_can_stand_on_an_inner_step() {
    let (_, runs) = solved(VALLEY);
    let (both, show) = (runs.each_ref(), Layers::default().with(Layer::Inner, true));
    let marked = |extent| {
        let chart = history_chart(Quantity::Cost, &both, extent, &Theme::LIGHT);
        (
            chart.series[0].cursor.unwrap().0,
            chart.series[0].points.len() - 1,
        )
    };
    let steps = runs[0].last().inner_iterations;
    let extent = Extent::new(1, Some(7), show);
    assert_eq!(marked(extent), (7, steps));
    assert_eq!(
        marked(Extent::new(1, Some(7), Layers::default())),
        (steps, steps)
    );
    assert_eq!(marked(Extent::new(0, None, show)), (0, steps));
    assert_eq!(
        marked(Extent {
            hides_future: true,
            ..extent
        }),
        (7, 7)
    );
    assert_eq!(
        [0.2, 6.8, 1e3].map(|x| extent.nearest(Quantity::Cost, &both, x).unwrap()),
        [(0, None), (1, Some(7)), (1, None)]
    );
}

#[test]
fn the_inner_cursor_does_not_move_the_charts_of_a_constrained_run() {
    let (_, runs) = solved(CAP);
    let show = Layers::default().with(Layer::Inner, true);
    let [within, after] = [Some(1), None].map(|inner| {
        let extent = Extent::new(3, inner, show);
        history_chart(Quantity::Cost, &runs.each_ref(), extent, &Theme::LIGHT).series[0].cursor
    });
    assert_eq!([within, after], [Some((3, Marker::Circle)); 2]);
}
