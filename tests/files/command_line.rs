use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::command::{BINARY, Folder, assert_near, pipe, run};

/// The cap's lowest point has z = 0.2 and x = y + 0.1, so 2y² + 0.2y − 0.95 = 0.
fn cap_cost() -> f64 {
    9.0 * (-0.2 - 7.64_f64.sqrt()) / 4.0 + 1.6
}

fn keys(object: &Value) -> String {
    object
        .as_object()
        .unwrap()
        .keys()
        .cloned()
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn the_interior_point_method_reports_beta_in_place_of_rho() {
    let report = run("solve cap --method interior-point --json").json();
    assert_near(&report["cost"], cap_cost(), 1e-4);
    let row = &report["history"][0];
    assert_eq!(
        keys(row),
        "beta cost epsilon evaluations inner_iterations k lambda mu point rho seconds stationarity violation"
    );
    assert_eq!(
        json!([row["beta"], row["rho"], row["epsilon"]]),
        json!([0.5, null, null])
    );
    let table = run("solve cap --method interior-point").out;
    assert!(table.contains("beta  share") && !table.contains("rho"));
    let wire = run("solve small-circle --method interior-point").out;
    assert!(wire.contains("share") && !wire.contains("beta"));
    assert!(
        run("plot cap --method interior-point -o -")
            .out
            .contains("central path")
    );
}

#[test]
fn the_report_has_every_field() {
    let output = run("solve cap --json");
    let report = output.json();
    assert_eq!((output.code, &*output.err), (0, ""));
    assert_eq!(
        keys(&report),
        "changes cost defined evaluations history iterations label lambda method minima mu multipliers notes point profile reason saddle seconds settings sliders start stationarity status variables verdict violation"
    );
    assert_eq!(
        [&report["method"], &report["profile"], &report["status"]],
        ["alm", "textbook", "converged"]
    );
    assert_near(&report["cost"], cap_cost(), 1e-5);
    let history = report["history"].as_array().unwrap();
    assert_eq!(
        (&history[0]["k"], &report["iterations"]),
        (&json!(1), &json!(history.len()))
    );
    assert_eq!(
        keys(&history[0]),
        "cost epsilon evaluations inner_iterations k lambda mu point rho seconds sigma stationarity violation"
    );
    let epm = run("solve cap --json --method epm").json();
    assert_eq!(
        (&epm["history"][0]["u"], epm["history"][0].get("sigma")),
        (&json!(0.1), None)
    );
}

#[test]
fn a_matrix_is_a_list_of_rows_in_and_out() {
    let text = "manifold = 'oblique(2, 3)'\nmaximize = 'sum(B .* p)'\nsubject_to = 'p <= 2'\ndata.B = [[3, 0, -1], [4, 2, 0]]";
    let report = pipe("solve - --json", text).json();
    assert_near(&report["cost"], 8.0, 1e-6);
    for (i, j, entry) in [(0, 0, 0.6), (1, 0, 0.8), (1, 1, 1.0), (0, 2, -1.0)] {
        assert_near(&report["point"][i][j], entry, 1e-4);
    }
}

#[test]
fn maximize_reports_the_users_cost_and_the_multipliers_of_its_negative() {
    let report = pipe(
        "solve - --json",
        "manifold = 'euclidean(1)'\nmaximize = '3*x'\nsubject_to = ['x <= 2']",
    )
    .json();
    assert_near(&report["cost"], 6.0, 1e-4);
    assert_near(&report["mu"][0], 3.0, 1e-4);
    assert_eq!(
        report["history"].as_array().unwrap().last().unwrap()["cost"],
        report["cost"]
    );
}

#[test]
fn any_other_status_exits_with_1_and_still_reports() {
    let output = run("solve cap --set max_iterations=2");
    assert!(
        output.code == 1 && output.out.contains("iteration-limit: "),
        "{output:?}"
    );
    let output = pipe(
        "solve - --json",
        "manifold = 'euclidean(1)'\nminimize = 'log(x)'\nsubject_to = 'x >= 1'\nstart = -1",
    );
    assert_eq!(
        (
            output.code,
            &output.json()["status"],
            &output.json()["cost"]
        ),
        (1, &json!("non-finite"), &Value::Null)
    );
}

#[test]
fn without_constraints_the_inner_solver_runs_alone_and_says_so() {
    let output = pipe(
        "solve - --json",
        "manifold = 'sphere(2)'\nminimize = '3*x + 4*y'",
    );
    assert!(
        output.code == 0 && output.err.contains("inner solver runs alone"),
        "{output:?}"
    );
    assert_near(&output.json()["cost"], -5.0, 1e-8);
}

#[test]
fn options_are_read_as_people_type_them() {
    let history = |words: &str| run(&format!("solve {words}")).timeless()["history"].clone();
    let clean = history("cap --json --method epm --set rho=0.5 --set smoothing=huber");
    assert_eq!(clean[0]["rho"], 0.5);
    assert_eq!(
        history("CAP –json —method EPM --set ρ=0,5 --set Smoothing=“Huber”"),
        clean
    );
    assert_eq!(
        history("--set=rho=9 --set rho=1/2 --method=epm cap --set smoothing='huber' --json"),
        clean
    );
}

#[test]
fn a_slider_can_be_moved() {
    assert_near(
        &run("solve cap --json --slider height=0,5").json()["point"][2],
        0.5,
        1e-5,
    );
}

#[test]
fn bad_arguments_are_named() {
    for (words, part) in [
        ("solve cap --set rho=0", "rho must be above 0"),
        ("solve cap --set rho=", "rho: a number is needed"),
        ("solve cap --set rho", "rho=10"),
        ("solve cap --set roh=1", "did you mean `rho`"),
        ("solve cap --set lambda_min=30", "lambda_max"),
        ("solve cap --set smoothing=huber", "not of alm"),
        ("solve cap --set mu=[1,2,3]", "mu"),
        ("solve cap --method emp", "did you mean `epm`"),
        ("solve cap --method classic-alm", "alm"),
        ("solve cap --slider hight=1", "it has height"),
        ("solve wavy", "did you mean `wavy-band`"),
        ("solve src", "is a folder"),
        ("presets cpa", "did you mean `cap`"),
    ] {
        run(words).assert_refused(part);
    }
}

#[test]
fn an_error_shows_its_line_and_marks_its_place() {
    let output = pipe(
        "solve -",
        "manifold = 'sphere(2)'\nminimize = \"x + zeta\"\n",
    );
    output.assert_refused("standard input, line 2, column 17: ");
    assert!(
        output
            .err
            .ends_with("\n  minimize = \"x + zeta\"\n                  ^^^^\n"),
        "{output:?}"
    );
}

#[test]
fn a_files_text_cannot_steer_the_terminal() {
    let text =
        "title = \"\\e[2J\"\nmanifold = 'sphere(1)'\nminimize = 'x'\n[[run]]\nlabel = \"\\e[2J\"";
    for output in [
        pipe("solve -", text),
        pipe("compare -", text),
        pipe("solve -", "\u{1B}[2J"),
    ] {
        let all = output.out + &output.err;
        assert!(all.contains("[2J") && !all.contains('\u{1B}'), "{all:?}");
    }
}

#[test]
fn tables_are_found_beside_the_file_and_their_faults_are_placed() {
    let folder = Folder::new("beside");
    folder.write(
        "in/p.toml",
        "manifold = 'sphere(1)'\nminimize = 'dot(c, p)'\n[data]\nc = { file = 'data\\c.csv' }",
    );
    folder
        .run("solve in/p.toml")
        .assert_refused("cannot read the table in/data/c.csv");
    folder.write("in/data/c.csv", "weight\n3\n4\n");
    let output = folder.run("solve in/p.toml --json");
    assert_near(&output.json()["cost"], -5.0, 1e-8);
    assert!(
        output.err.contains("skipped the title `weight` in row 1"),
        "{output:?}"
    );
    folder.write("in/data/c.csv", "weight\n3\nfour\n");
    folder
        .run("solve in/p.toml")
        .assert_refused("c.csv, row 3, column 1: `four` is not a number");
}

#[test]
fn format_1_still_solves() {
    let file = "tests/fixtures/format-1/problem.toml";
    for method in ["alm", "epm"] {
        let report = run(&format!("solve {file} --json --method {method}")).json();
        assert_near(&report["cost"], cap_cost(), 1e-4);
        assert_eq!(report["history"][0]["rho"], 2.0);
    }
    let output = run(&format!("compare {file}"));
    let rows: Vec<&str> = output
        .out
        .lines()
        .filter(|line| line.contains("converged"))
        .collect();
    assert!(
        output.code == 0 && rows.len() == 2 && rows[1].starts_with("EPM with Huber"),
        "{output:?}"
    );
}

#[test]
fn compare_fails_if_any_run_does() {
    let output = run("compare cap --set mu_max=0.1 --set tau=0.01 --set max_iterations=3");
    assert!(
        output.code == 1 && output.out.contains("ALM, iteration-limit: "),
        "{output:?}"
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    for words in [
        "presets",
        "presets cap",
        "solve cap",
        "solve cap --json",
        "compare cap",
        "solve nothing",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(BINARY);
        command
            .args(words.split(' '))
            .stdin(Stdio::null())
            .stdout(writer.try_clone().unwrap())
            .stderr(writer);
        assert_eq!(
            command.status().unwrap().code(),
            Some(if words.ends_with("nothing") { 2 } else { 0 }),
            "{words}"
        );
    }
}

#[test]
fn the_report_says_what_the_multipliers_are_worth() {
    for (constraints, expected) in [
        ("'z >= 0.6'", json!("unique")),
        ("'z >= 0.6', 'z >= 0.6'", json!("not-unique")),
        ("'z >= 1'", json!("diverging")),
        ("'z >= 2'", Value::Null),
    ] {
        let text = format!("manifold = 'sphere(2)'\nminimize = 'x'\nsubject_to = [{constraints}]");
        assert_eq!(pipe("solve - --json", text).json()["multipliers"], expected);
    }
}

#[test]
fn a_scoreboard_counts_the_evaluations_of_single_solves() {
    let output = run("compare cap small-circle --starts 2");
    assert_eq!((output.code, &*output.err), (0, ""));
    let (textbook, tuned) = output.out.split_once("tuned profile").unwrap();
    for (profile, table) in [("textbook", textbook), ("tuned", tuned)] {
        let spent = ["alm", "epm", "quadratic-penalty", "interior-point"].map(|method| {
            let report = run(&format!(
                "solve cap --json --method {method} --profile {profile}"
            ))
            .json();
            report["evaluations"].as_u64().unwrap()
        });
        let [alm, epm, plain, interior] = spent.map(|n| {
            format!(
                "{}{n}",
                if Some(&n) == spent.iter().min() {
                    "< "
                } else {
                    ""
                }
            )
        });
        let rows: Vec<String> = table
            .lines()
            .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect();
        assert!(
            rows.contains(&format!("cap 1 {alm} {epm} – {plain} {interior}")),
            "{table}"
        );
        assert!(
            rows.iter().any(|row| row.starts_with("classic-alm 2 of 2")),
            "{table}"
        );
    }
    assert_eq!(run("compare cap infeasible").code, 1);
    // Only the interior-point method fails here.
    let output = run("compare attitude --starts 3");
    assert!(
        output.code == 0
            && (output.out.contains("stalled") || output.out.contains("iteration-limit")),
        "{output:?}"
    );
    run("compare cap arm --set rho=0").assert_refused("rho");
    run("compare cap nothing.toml").assert_refused("nothing.toml");
}
