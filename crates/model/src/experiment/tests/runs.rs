use super::*;
use crate::limits;

fn cap(detail: Detail, progress: &mut dyn FnMut(&Run) -> bool) -> Run {
    let experiment = open(&preset("cap"));
    let [plan, _] = experiment.plans(&Adjustments::default()).unwrap();
    experiment.run(&plan, detail, progress).unwrap()
}

#[test]
fn progress_sees_every_record_and_can_cancel() {
    let mut seen = Vec::new();
    let run = cap(Detail::Rows, &mut |run| {
        seen.push(run.last().k);
        run.last().k < 3
    });
    assert_eq!((seen, run.verdict), (vec![0, 1, 2, 3], None));
}

#[test]
fn detail_changes_what_is_kept_and_nothing_else() {
    let [full, rows, last] =
        [Detail::Full, Detail::Rows, Detail::Last].map(|detail| cap(detail, &mut |_| true));
    assert!(full.history[1].inner_path.len() > 1 && rows.history[1].inner_path.is_empty());
    assert_eq!(last.history, [rows.history[0].clone(), rows.last().clone()]);
    assert_eq!(
        (&full.last().point, full.evaluations),
        (&last.last().point, last.evaluations)
    );
}

#[test]
fn past_its_bound_the_history_keeps_the_start_the_newest_and_all_scalars() {
    let mut run = cap(Detail::Rows, &mut |_| false);
    let mut record = run.last().clone();
    record.point = vec![0.0; limits::HISTORY_NUMBERS * 2 / 5];
    for k in 1..=5 {
        record.k = k;
        run.push(record.clone());
    }
    let kept: Vec<_> = run
        .history
        .iter()
        .map(|record| (record.k, !record.point.is_empty()))
        .collect();
    assert_eq!(
        kept,
        [
            (0, true),
            (1, false),
            (2, false),
            (3, false),
            (4, true),
            (5, true)
        ]
    );
}

#[test]
fn the_csv_reads_back_exactly_and_its_labels_stay_text() {
    let mut run = cap(Detail::Rows, &mut |_| true);
    for (label, cell) in [
        ("ALM, \"ρ = 1\"", "ALM, \"ρ = 1\""),
        ("=1+1", "'=1+1"),
        ("\t@SUM(A1)", " '@SUM(A1)"),
        ("a;-2\n+3", "a;'-2 +3"),
    ] {
        run.plan.label = label.into();
        let text = history_csv(&[&run]);
        let mut reader = csv::Reader::from_reader(text.as_bytes());
        let names = reader.headers().unwrap().clone();
        let rows: Vec<_> = reader.records().map(Result::unwrap).collect();
        let last =
            |name| &rows[rows.len() - 1][names.iter().position(|known| known == name).unwrap()];
        assert_eq!(
            (rows.len(), last("run"), last("u")),
            (run.history.len(), cell, "")
        );
        assert_eq!(
            (last("cost").parse(), last("p3").parse()),
            (Ok(run.last().cost), Ok(run.last().point[2]))
        );
    }
}

#[test]
fn a_larger_points_inner_path_is_thinned_between_its_ends() {
    let experiment =
        Experiment::open(&preset("balanced-cut"), &[("n".into(), 1000.0)].into()).unwrap();
    let [plan, _] = experiment.plans(&Adjustments::default()).unwrap();
    let run = experiment.run(&plan, Detail::Full, &mut |_| true).unwrap();
    let longest = run
        .history
        .iter()
        .max_by_key(|record| record.inner_iterations)
        .unwrap();
    let path = &longest.inner_path;
    assert!(
        path.len() == 32
            && longest.inner_iterations > 32
            && path.iter().all(|point| point.len() == 2000)
    );
    assert_eq!(
        (&path[0], &path[31]),
        (&run.history[longest.k - 1].point, &longest.point)
    );
}

#[test]
fn a_preset_knows_whether_it_maximises_before_it_is_read() {
    for preset in PRESETS {
        assert_eq!(
            preset.maximizes(),
            open(&preset.document()).outline().maximize,
            "{}",
            preset.id
        );
    }
}

#[test]
fn the_csv_of_an_unconstrained_run_has_its_steps_and_its_new_columns_last() {
    let experiment =
        Experiment::parse("manifold = 'sphere(2)'\nminimize = 'x^2 + 5*y^2 + z'").unwrap();
    let [plan, _] = experiment.plans(&Adjustments::default()).unwrap();
    let solve = || experiment.run(&plan, Detail::Rows, &mut |_| true).unwrap();
    let run = solve();
    assert_eq!(run.history, solve().history);
    let text = history_csv(&[&run]);
    let rows: Vec<Vec<_>> = text.lines().map(|row| row.split(',').collect()).collect();
    assert_eq!(
        rows[0][10..],
        [
            "inner_iterations",
            "evaluations",
            "p1",
            "p2",
            "p3",
            "seconds",
            "step"
        ]
    );
    let column = |at: usize| {
        rows[1..]
            .iter()
            .map(move |row| row[at].parse::<f64>().unwrap())
    };
    let steps = run.last().inner_iterations;
    assert!(steps > 3 && column(16).eq((0..=steps).map(|step| step as f64)));
    assert_eq!(column(11).sum::<f64>(), run.evaluations as f64);
    assert!(column(15).is_sorted() && column(3).is_sorted_by(|a, b| a >= b));
}
