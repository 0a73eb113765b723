//! What the command says of a run is true of that run: its label, its verdict and its violation.

use serde_json::json;

use crate::command::{pipe, run};

#[test]
fn the_report_and_the_figure_state_the_verdict_and_the_changes() {
    let changes = "--set rho=2.5 --set theta_rho=0.3 --set inner=newton --slider ceiling=0.5";
    let report = run(&format!("solve saddle --json {changes}")).json();
    let verdict = format!("converged in {}, to a saddle", report["iterations"]);
    assert_eq!(report["verdict"], verdict);
    assert_eq!(report["settings"], json!({ "rho": 2.5, "inner": "newton" }));
    assert_eq!(report["sliders"], json!({ "ceiling": 0.5 }));
    assert_eq!(report["start"], json!(null));
    assert_eq!(
        report["changes"],
        json!(["ρ = 2.5", "inner = newton", "ceiling = 0.5"])
    );

    let figure = run(&format!("plot saddle -o - {changes}")).out;
    for part in [&*verdict, "ρ = 2.5; inner = newton", "file: ceiling = 0.5"] {
        assert!(figure.contains(part), "{part}");
    }
    assert_eq!(run("solve saddle --json").json()["changes"], json!([]));
}

#[test]
fn a_label_gives_way_when_a_setting_that_distinguishes_its_run_is_changed() {
    let rhos = "{ label = 'Soft', rho = 2, tau = 0.5 }, { label = 'Stiff', rho = 50, tau = 0.5 }";
    let bounds = "{ label = 'Tight', mu_max = 2 }, { label = 'Usual' }";
    let alike = "{ label = 'ALM at ρ=2', rho = 2 }, { label = 'Huber', method = 'epm', rho = 2, smoothing = 'huber' }";
    let profiles = "{ label = 'Plain' }, { label = 'Careful', profile = 'tuned' }";
    for (runs, options, labels) in [
        (rhos, "--set rho=2.5", ["ALM, ρ = 2.5", "ALM, ρ = 2.5"]),
        (rhos, "--set rho=50", ["ALM, ρ = 50", "Stiff"]),
        (rhos, "--set tau=0.6", ["Soft", "Stiff"]),
        (rhos, "--profile tuned", ["Soft", "Stiff"]),
        (bounds, "--set mu_max=2", ["Tight", "ALM, μ_max = 2"]),
        (alike, "--set rho=3", ["ALM, ρ = 3", "Huber"]),
        (
            alike,
            "--set smoothing=log-sum-exp",
            ["ALM at ρ=2", "EPM, smoothing = log-sum-exp"],
        ),
        (profiles, "--profile tuned", ["ALM, tuned", "Careful"]),
    ] {
        let text = format!(
            "manifold = 'sphere(1)'\nminimize = 'y'\nsubject_to = 'y >= -0.5'\nrun = [{runs}]"
        );
        let table = pipe(&format!("compare - {options}"), text).out;
        let rows = table.lines().skip(3).take(2);
        let found: Vec<_> = rows.filter_map(|row| row.split("  ").next()).collect();
        assert_eq!(found, labels, "{options}");
    }
    let report = run("solve two-penalties --set rho=7 --json").json();
    assert_eq!(report["label"], "ALM, ρ = 7");
}

#[test]
fn with_kinks_the_reason_gives_the_violation_as_written() {
    // The bound is far away, so the violation is 0 at every iterate.
    let text = "manifold = 'euclidean(3)'\nminimize = 'norm(p - [3, 0.5, -2])^2/2 + norm(p, 1)'\n\
                subject_to = 'x <= 100'\nstart = [0, 1, 0]";
    let reason = |options: &str| {
        let report = pipe(&format!("solve - --json {options}"), text).json();
        assert_eq!(report["violation"], 0.0);
        report["reason"].as_str().unwrap().to_owned()
    };
    for options in [
        "--method alm",
        "--method alm --profile tuned",
        "--method quadratic-penalty",
    ] {
        let reason = reason(options);
        assert!(reason.contains("with violation 0,"), "{reason}");
    }
    let reason = reason("--method quadratic-penalty --set max_iterations=1");
    assert!(
        reason.contains("the error in the rewritten kinks is") && !reason.contains("violation"),
        "{reason}"
    );
}

#[test]
fn a_run_with_a_rule_is_reported_as_such_and_refuses_what_cannot_act_on_it() {
    use crate::command::{Folder, assert_near};
    let folder = Folder::new("rule");
    folder.write(
        "mine.toml",
        "manifold = 'sphere(2)'\nminimize = '3*z - 4*x'\nsubject_to = 'z >= 0.6'\n\
         [[run]]\nstarts = 4\n[run.rule]\ninequality = 'mu/rho*(exp(rho*g) - 1)'\nmu = 'mu*exp(rho*g)'\nrho = 'rho'",
    );
    let report = folder.run("solve mine.toml --json").json();
    assert_eq!(report["rule"]["mu"], "mu*exp(rho*g)");
    assert_near(&report["mu"][0], 6.0, 1e-4);
    let built_in = folder.run("solve mine.toml --method alm --json").json();
    assert!(built_in["label"] == "ALM" && built_in.get("rule").is_none());
    assert!(
        folder
            .run("compare mine.toml")
            .out
            .contains("alm with a rule")
    );

    assert_eq!(
        folder
            .run("plot mine.toml --show subproblem -o mine.svg")
            .code,
        0
    );
    let figure = std::fs::read_to_string(folder.0.join("mine.svg")).unwrap();
    assert!(figure.contains("ALM with a rule"));

    folder
        .run("solve mine.toml --set tau=0.5")
        .assert_refused("the rule replaces");
    folder
        .run("solve mine.toml --profile tuned")
        .assert_refused("textbook profile");
    folder
        .run("scoreboard cap")
        .assert_refused("no run with a [run.rule]");
}

#[test]
fn the_reports_of_auto_say_which_methods_it_used() {
    let used = &run("solve rocket --method auto --json").json()["used"];
    assert_eq!(
        (&used[0]["method"], &used[1]),
        (&json!("interior-point"), &json!(null))
    );
    assert_eq!(run("solve cap --json").json()["used"], json!(null));

    // One Newton step leaves each of ALM's subproblems unsolved.
    let file = "manifold = 'sphere(2)^100'\nmaximize = 'sum(p[i][3] + 0.01*p[i][1] for i in 1:100)'\n\
                subject_to = 'p[i][3] <= 0.6 for i in 1:100'\nstart = '[[1, i/50, -1] for i in 1:100]'";
    let options = "--method auto --set inner=newton --set inner_iterations=1";
    let report = pipe(&format!("solve - {options} --json"), file).json();
    let (used, rows) = (&report["used"], &report["history"]);
    assert_eq!([&report["method"], &report["profile"]], ["auto", "tuned"]);
    assert_eq!(
        [&used[0]["method"], &used[1]["method"]],
        ["alm", "interior-point"]
    );
    assert_eq!([&used[0]["from"], &used[1]["from"]], [1, 3]);
    assert!(rows[1]["rho"].is_number() && rows[1]["beta"].is_null());
    assert!(rows[2]["rho"].is_null() && rows[2]["beta"].is_number());
    let text = pipe(&format!("solve - {options}"), file).out;
    assert!(
        text.contains("began again with interior-point in iteration 3"),
        "{text}"
    );
    // A trace keeps only the ends of its runs.
    let trace = pipe(
        &format!("trace - {options} --over tau=0.2:0.3:2 --json"),
        file,
    )
    .json();
    assert_eq!(trace[0]["used"], *used);
}
