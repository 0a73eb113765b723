//! Two runs are drawn on one scale, or the picture says that they are not.

use super::*;
use crate::plot::diagram::section::Sections;
use crate::plot::draw::geometry::Xy;
use crate::plot::sample::evaluator::Evaluator;

#[test]
fn cross_sections_share_their_axes_until_one_would_be_too_narrow_to_see() {
    let (experiment, runs) = solved(CAP);
    let mut evaluator = Evaluator::new(experiment.outline().clone().into(), &experiment);
    let mut seen = [false; 2];
    for k in [1, 2, 5, 20, 36] {
        let rows = runs.each_ref().map(|run| &run.history[k]);
        let charts =
            Sections::new(&mut evaluator, rows).charts(&mut evaluator, rows, &Theme::LIGHT);
        let [(left_name, left), (right_name, right)] = charts
            .map(Result::unwrap)
            .map(|diagram| (diagram.title, diagram.chart));
        let is_shared = (left.x, left.y) == (right.x, right.y);
        assert!(
            [left_name, right_name]
                .iter()
                .all(|name| name.contains("own scale") != is_shared)
        );
        seen[usize::from(is_shared)] = true;
    }
    assert_eq!(seen, [true; 2]);
}

#[test]
fn views_that_follow_their_iterates_say_when_their_scales_part() {
    let notes = |cursor| {
        texts(CAP, cursor, &["follow"])
            .iter()
            .filter(|text| text.starts_with("own scale"))
            .count()
    };
    assert_eq!([1, 36].map(notes), [0, 2]);
}

#[test]
fn the_kkt_error_reaches_its_tolerance_long_after_epms_violation_is_gone() {
    let (_, runs) = solved(&(CAP.replace(", 'x - y = 0.1'", "") + "\n[settings]\nrho = 20"));
    let chart = history_chart(Quantity::Kkt, &[&runs[1]], Extent::default(), &Theme::LIGHT);
    let [violation, error] = [0, 1].map(|i| &chart.series[i].points);
    let reaches = |points: &[Xy]| points.iter().find(|[_, y]| *y <= chart.rules[0].0).unwrap()[0];
    assert_eq!(reaches(error), runs[1].evaluations as f64);
    assert!(reaches(violation) < 0.3 * reaches(error));
}

#[test]
fn a_chart_that_hides_the_future_is_that_of_runs_cut_off_at_the_cursor() {
    let shown = Extent {
        cursor: 3,
        hides_future: true,
        ..Extent::default()
    };
    let ((_, whole), (_, cut)) = (solved(CAP), solved_up_to(CAP, 4));
    for quantity in Quantity::ALL {
        let [a, b] = [&whole, &cut].map(|runs| {
            history_chart(quantity, &runs.each_ref(), shown, &Theme::LIGHT)
                .draw([300.0, 150.0], &Theme::LIGHT)
        });
        assert_eq!(a, b);
    }
}

#[test]
fn a_cross_section_says_what_is_subtracted_from_its_curves() {
    for (text, offset) in [
        (CAP.to_owned(), ", with f(p) subtracted"),
        (CAP.replace("minimize", "maximize"), "with −f(p) subtracted"),
    ] {
        let words = texts(&text, 2, &["section"]).join(" ");
        assert_eq!(words.matches(offset).count(), 2, "{words}");
    }
}

#[test]
fn one_picture_of_both_runs_has_the_moving_marks_of_each() {
    let arrow = "{ arrow = '[sum(p), 1]' }";
    for (manifold, marks) in [
        ("torus(2)", format!("scene = [{arrow}]")),
        ("rotations(3)", format!("scene = [{arrow}]")),
        ("euclidean(2)", format!("draw = [{arrow}]")),
        ("rotations(3)", "draw = [{ arrow = 'p[:, 1]' }]".into()),
    ] {
        let problem = format!(
            "manifold = '{manifold}'\nminimize = 'sum(sin(p))'\nsubject_to = 'sum(p) >= 0.5'\n[picture]\n"
        );
        // The heads of arrows that are more orange than blue, and so belong to the right run.
        let heads = |text: &str| {
            let (experiment, runs) = solved_up_to(text, 3);
            let show = Layers::default().with(Layer::Together, true);
            let shapes = lab(&experiment, &runs, 2, show, None).shapes.into_iter();
            let is_head = |shape: &Shape| matches!(shape, Shape::Polygon { points, colour } if points.len() == 3 && colour.rgb[0] > colour.rgb[2]);
            shapes.filter(is_head).count()
        };
        assert_eq!(
            heads(&(problem.clone() + &marks)),
            heads(&problem) + 1,
            "{manifold}"
        );
    }
}

#[test]
fn one_picture_of_both_runs_leaves_no_half_of_the_figure_blank() {
    let scene = format!("{CAP}\n[picture]\nscene = [{{ arrow = 'p' }}]");
    for (text, which) in [CAP, &scene]
        .into_iter()
        .flat_map(|text| [(text, Figure::Lab), (text, Figure::Pictures)])
    {
        let (experiment, runs) = solved_up_to(text, 3);
        let drawing = drawn(
            which,
            &experiment,
            &runs,
            Layers::default().with(Layer::Together, true),
        );
        let globe = drawing.images[0].place;
        let reaches_right = |shape: &Shape| {
            matches!(shape, Shape::Line { points, .. } if points.iter().any(|&[x, y]| {
                x > 0.7 * drawing.size[0] && (globe.top..globe.bottom).contains(&y)
            }))
        };
        assert!(drawing.shapes.iter().any(reaches_right), "{which:?}");
    }
}
