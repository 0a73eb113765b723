//! Two runs are drawn on one scale, or the picture says that they are not.

use super::*;
use crate::plot::chart::section::Sections;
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
        let [(left_name, left), (right_name, right)] = charts.map(Option::unwrap);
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
        by_evaluations: false,
        hides_future: true,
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
