//! The setting `starts`, on the command line.

use riemann_lab::experiment::Experiment;
use serde_json::json;

use crate::command::{assert_near, pipe, run};

const OTHER_HALF: &str = "tests/reference/reports/orthogonal-other-half.toml";

#[test]
fn every_command_reaches_the_other_half_of_the_orthogonal_matrices() {
    let report = run(&format!("solve {OTHER_HALF} --json")).json();
    assert_near(&report["cost"], 0.0, 1e-8);
    assert_eq!(report["minima"][0]["point"], report["point"]);
    assert_near(&report["minima"][1]["cost"], 4.0, 1e-6);
    for command in ["solve", "compare"] {
        let output = run(&format!("{command} {OTHER_HALF}"));
        assert!(
            output.code == 0 && output.out.contains("20 starts reach"),
            "{output:?}"
        );
    }
    assert_eq!(run(&format!("plot {OTHER_HALF} -o -")).code, 0);
    let score = "score tests/reference/reports --profile tuned";
    assert_eq!(run(score).code, 0);
    assert_eq!(run(&format!("{score} --set starts=1")).code, 1);
}

#[test]
fn one_start_lists_its_own_minimum_if_it_found_one() {
    let report = run("solve cap --json").json();
    assert_eq!(
        report["minima"],
        json!([{"cost": report["cost"], "count": 1, "point": report["point"]}])
    );
    assert_eq!(run("solve infeasible --json").json()["minima"], json!([]));
    assert!(!run("solve cap").out.contains("starts"));
    assert!(
        run("solve infeasible --set starts=3")
            .out
            .contains("3 starts reach no minimum")
    );
}

/// The command has a new solver for each start, and the library uses one again.
#[test]
fn threads_and_the_library_agree_to_the_last_digit() {
    let problems = [
        "manifold = 'sphere(2)'\nminimize = 'sin(5*x)*cos(4*y) + z/3'\nsubject_to = 'z >= -0.5'",
        "manifold = 'euclidean(2)'\nmaximize = 'cos(3*x) - abs(x - 1)/3 - abs(y)'\nsubject_to = 'x + y <= 4'",
    ];
    for problem in problems {
        for profile in ["textbook", "tuned"] {
            for method in ["alm", "epm", "quadratic-penalty"] {
                let text = format!(
                    "profile = '{profile}'\n{problem}\n[[run]]\nmethod = '{method}'\nstarts = 12\nseed = 3"
                );
                let solution = Experiment::parse(&text).unwrap().solve().unwrap();
                let report = pipe("solve - --json", &text).json();
                assert_eq!(report["minima"], json!(solution.minima), "{text}");
                assert_eq!(report["point"], json!(solution.point), "{text}");
                assert_eq!(report["evaluations"], solution.evaluations, "{text}");
                assert_eq!(
                    report["history"].as_array().unwrap().len(),
                    solution.iterations
                );
            }
        }
    }
}
