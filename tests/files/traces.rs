//! `riemann-lab trace`, and the figures of the trace, the slice and the rate.

use crate::command::pipe;

const FLOOR: &str = "manifold = 'sphere(2)'\nminimize = '3*z - 4*x'\nsubject_to = 'z >= h'\nstart = [0.6, -0.8, 0]\n\
    [sliders]\nh = { value = 0.6, min = -0.9, max = 0.9 }\n[define]\ngap = 'z - h'";

fn least(h: f64) -> f64 {
    let z = h.max(-0.6);
    3.0 * z - 4.0 * (1.0 - z * z).sqrt()
}

#[test]
fn a_trace_is_a_table_of_solutions_in_which_a_failure_has_no_cost() {
    let output = pipe("trace - --over h=-0.9:1.2:8", FLOOR);
    assert_eq!(output.code, 1, "{output:?}");
    let rows: Vec<Vec<&str>> = (output.out.lines())
        .map(|row| row.split(',').collect())
        .collect();
    assert_eq!(rows[0][..4], ["value", "status", "saddle", "cost"]);
    assert!(rows.iter().all(|row| row.len() == rows[0].len()));
    let values: Vec<&str> = rows[1..].iter().map(|row| row[0]).collect();
    assert_eq!(
        values,
        ["-0.9", "-0.6", "-0.3", "0", "0.3", "0.6", "0.9", "1.2"]
    );
    for row in &rows[1..8] {
        let [h, cost] = [row[0], row[3]].map(|cell| cell.parse::<f64>().unwrap());
        assert!(
            row[1] == "converged" && (cost - least(h)).abs() < 1e-4,
            "{row:?}"
        );
    }
    assert_eq!(rows[8][1..4], ["infeasible", "false", ""]);
}

#[test]
fn as_json_it_is_a_list_of_reports_with_their_values() {
    let output = pipe(
        "trace - --over h=0.6:-0.8:3 --json --method epm --profile tuned",
        FLOOR,
    );
    assert_eq!(output.code, 0, "{output:?}");
    for (report, h) in output
        .json()
        .as_array()
        .unwrap()
        .iter()
        .zip([0.6, -0.1, -0.8])
    {
        let number = |value: &serde_json::Value| value.as_f64().unwrap();
        assert_eq!(
            [&report["value"], &report["sliders"]["h"]].map(number),
            [h; 2]
        );
        assert_eq!([&report["method"], &report["profile"]], ["epm", "tuned"]);
        assert!((number(&report["cost"]) - least(h)).abs() < 1e-4);
        assert!((number(&report["defined"]["gap"]) - (-0.6 - h).max(0.0)).abs() < 1e-3);
    }
}

#[test]
fn over_a_setting_each_row_is_what_solve_gives() {
    let trace = pipe("trace - --over rho=1:9:3 --json --slider h=0.3", FLOOR).timeless();
    let mut alone = pipe("solve - --set rho=5 --json --slider h=0.3", FLOOR).timeless();
    alone["value"] = 5.0.into();
    assert_eq!(trace[1], alone);
}

#[test]
fn a_value_at_which_the_problem_is_invalid_is_named_and_the_others_are_solved() {
    let text = "manifold = 'sphere(n)'\nminimize = 'sum(p)'\n[sliders]\nn = { value = 2, min = 1, max = 9, step = 1 }";
    let output = pipe("trace - --over n=2:3:3 --json", text);
    assert!(
        output.code == 1 && output.err.contains("at n = 2.5"),
        "{output:?}"
    );
    let reports = output.json();
    assert_eq!(reports[1]["status"], "invalid");
    assert!((reports[2]["cost"].as_f64().unwrap() + 2.0).abs() < 1e-6);
}

#[test]
fn a_trace_that_makes_no_sense_is_refused() {
    for (over, why) in [
        ("h", "such as height=0:0.9:10"),
        ("h=0:1", "such as height=0:0.9:10"),
        ("h=0:1:0", "from 1 to 10000"),
        ("h=0:1:2.5", "from 1 to 10000"),
        ("h=a:1:3", "`a`"),
        ("height=0:1:3", "one of the sliders h"),
        ("rho=0:1:3", "above 0"),
        ("u=0.1:1:3", "not of alm"),
        ("inner=0:1:3", "not a number"),
    ] {
        pipe(&format!("trace - --over {over}"), FLOOR).assert_refused(why);
    }
}

#[test]
fn each_view_is_a_figure_with_its_options() {
    for (arguments, words) in [
        ("--figure trace --view trace-slope=mu[1]", "slope 6."),
        ("--figure slice --iteration 0", "curvature 2.4."),
        ("--view slice-angle=90 --iteration 0", "Slope 0,"),
        (
            "--figure rate --view rate-of=violation",
            "The violation after each iteration",
        ),
        (
            "--figure pictures --show cones",
            "The pull lies in the cone of gradients",
        ),
    ] {
        let output = pipe(&format!("plot - -o - {arguments}"), FLOOR);
        assert!(
            output.code == 0 && output.out.contains(words),
            "{arguments}: {}",
            output.err
        );
    }
    for (option, why) in [
        ("slice-angel=3", "slice-angle"),
        ("slice-c=2", "from 0 to 1"),
        ("slice-of=f", "lagrangian"),
        ("trace-value=banana", "there is no trace: in `banana`"),
    ] {
        pipe(
            &format!("plot - -o - --figure trace --view {option}"),
            FLOOR,
        )
        .assert_refused(why);
    }
}
