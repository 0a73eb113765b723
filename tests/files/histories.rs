//! What a researcher takes from the command: all runs, their times, their inner steps and `[define]`.

use serde_json::{Value, json};

use crate::command::{Folder, assert_near, pipe, run};

const FOUR_RUNS: &str = "manifold = 'sphere(2)'\nminimize = '3*z - 4*x'\nsubject_to = 'z >= 0.6'\n\
    start = [0, 1, 0]\nrun = [{ label = 'First' }, { label = 'Second', method = 'epm' }, \
    { label = 'Third', method = 'interior-point' }, { label = 'Fourth', max_iterations = 2 }]";

fn rows(report: &Value) -> &[Value] {
    report["history"].as_array().unwrap()
}

fn column(report: &Value, name: &str) -> Vec<f64> {
    rows(report)
        .iter()
        .map(|row| row[name].as_f64().unwrap())
        .collect()
}

#[test]
fn compare_prints_the_report_of_each_run() {
    let output = pipe("compare - --json", FOUR_RUNS);
    let reports = output.json();
    let labels: Vec<_> = reports
        .as_array()
        .unwrap()
        .iter()
        .map(|report| &report["label"])
        .collect();
    assert_eq!(labels, ["First", "Second", "Third", "Fourth"]);
    assert_eq!(output.code, 1);
    for (index, method) in ["alm", "epm", "interior-point"].iter().enumerate() {
        let alone = pipe(&format!("solve - --json --method {method}"), FOUR_RUNS);
        assert_eq!(output.timeless()[index], alone.timeless());
        let report = &reports[index];
        let times = [
            vec![0.0],
            column(report, "seconds"),
            vec![report["seconds"].as_f64().unwrap()],
        ];
        assert!(times.concat().is_sorted() && times[1].last() > times[1].first());
        assert_eq!(report["iterations"], rows(report).len());
    }
    run("compare cap --json --starts 2").assert_refused("--starts");
}

#[test]
fn plot_charts_every_run_of_a_file() {
    let output = pipe("plot - -o -", FOUR_RUNS);
    for part in [
        "Third: converged",
        "Fourth: iteration-limit",
        "all 4 runs, and the pictures the first two",
    ] {
        assert!(output.out.contains(part), "{part}");
    }
    assert!(output.code == 1 && output.err.contains("Fourth, iteration-limit"));

    let pair = pipe("plot - -o - --method interior-point", FOUR_RUNS).out;
    assert!(pair.contains("Third") && !pair.contains("Second") && !pair.contains("Fourth"));
    let one = "manifold = 'sphere(1)'\nminimize = 'y'\nsubject_to = 'y >= -0.5'\n[[run]]";
    let one = pipe("plot - -o -", one).out;
    assert!(one.matches("converged").count() == 1 && !one.contains("EPM"));
}

#[test]
fn plot_draws_against_the_axis_that_is_asked_for() {
    let axes = ["iteration", "evaluations", "seconds"];
    for (options, axis) in [
        ("kkt", "evaluations"),
        ("kkt --against iterations", "iteration"),
        ("cost", "iteration"),
        ("cost --show evaluations", "evaluations"),
        ("cost --against evaluations", "evaluations"),
        ("cost --against seconds", "seconds"),
    ] {
        let figure = run(&format!("plot cap -o - --figure {options}")).out;
        let found: Vec<_> = axes.iter().filter(|name| figure.contains(**name)).collect();
        assert_eq!(found, [&axis], "{options}");
    }
}

#[test]
fn an_unconstrained_history_has_a_row_for_each_inner_step() {
    // The tuned profile rescales these variables, and the rows are still in the file's units.
    let text = "manifold = 'euclidean(2)'\nmaximize = '-(1 - x/1000)^2 - 100*(y - (x/1000)^2)^2'\nstart = [-1200, 1]";
    for options in [
        "--profile textbook",
        "--profile tuned",
        "--set inner_iterations=7",
    ] {
        let report = pipe(&format!("solve - --json {options}"), text).json();
        let (steps, last) = (column(&report, "step"), rows(&report).last().unwrap());
        assert!(steps.len() > 15 && steps.is_sorted(), "{options}");
        assert_eq!(
            column(&report, "inner_iterations").iter().sum::<f64>(),
            steps[steps.len() - 1]
        );
        assert!(column(&report, "seconds").is_sorted());
        assert_eq!(
            [&last["k"], &last["point"]],
            [&report["iterations"], &report["point"]]
        );
        for row in rows(&report) {
            let [x, y] = [0, 1].map(|i| row["point"][i].as_f64().unwrap());
            let (short, gap) = (1.0 - x / 1e3, y - (x / 1e3).powi(2));
            let norm = f64::hypot(short / 500.0 + 0.4 * gap * x / 1e3, 200.0 * gap);
            assert_near(&row["cost"], -short * short - 100.0 * gap * gap, 1e-10);
            assert_near(&row["stationarity"], norm, 1e-9);
        }
    }
}

#[test]
fn a_large_problem_has_its_steps_without_their_points() {
    let text = "manifold = 'euclidean(6000)'\nminimize = 'sum(i*(p[i] - 1)^2 for i in 1:6000)'";
    let report = pipe(
        "solve - --json --set inner_iterations=40 --set max_iterations=1",
        text,
    )
    .json();
    assert!(
        column(&report, "step")
            .into_iter()
            .eq((1..=40).map(f64::from))
    );
    assert!(column(&report, "cost").is_sorted_by(|a, b| a > b));
    let kept: Vec<_> = rows(&report)
        .iter()
        .filter(|row| !row["point"].is_null())
        .collect();
    assert!(kept.len() == 1 && kept[0]["point"] == report["point"]);
}

#[test]
fn the_report_has_the_values_of_the_definitions() {
    let folder = Folder::new("defined");
    folder.write("c.csv", "3\n4");
    folder.write(
        "a.toml",
        "manifold = 'sphere(1)'\nmaximize = 'reach'\n[sliders]\ns = { value = 1, min = 0, max = 9 }\n\
         [data]\nc = { file = 'c.csv' }\n[define]\nreach = 'dot(c, p)'\n'θ' = 's*p'\n\
         M = '[[1, 2], [3, s]]'\nall = '[i*c for i in 1:3]'\nhuge = 'x*ones(1001, 1000)'\nbad = 'log(-x)'",
    );
    let defined = &folder.run("solve a.toml --json --slider s=5").json()["defined"];
    assert_near(&defined["reach"], 5.0, 1e-9);
    assert_near(&defined["θ"][1], 4.0, 1e-5);
    assert_eq!(defined["M"], json!([[1.0, 2.0], [3.0, 5.0]]));
    assert_eq!(defined["all"], json!([[3.0, 4.0], [6.0, 8.0], [9.0, 12.0]]));
    assert_eq!(
        [defined.get("huge"), defined.get("bad")],
        [Some(&Value::Null); 2]
    );
    assert_eq!(run("solve cap --json").json()["defined"], json!({}));
}
