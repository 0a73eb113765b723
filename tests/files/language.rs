//! Problems as they stand on paper, and as they are pasted, against their answers.

use serde_json::{Map, Value, json};

use crate::command::{Output, ROOT, assert_near, pipe, run};

fn outputs(folder: &str, count: usize) -> Vec<(Output, Value)> {
    let folder = format!("tests/reference/{folder}");
    let text = std::fs::read_to_string(format!("{ROOT}/{folder}/answers.json")).unwrap();
    let answers: Map<String, Value> = serde_json::from_str(&text).unwrap();
    assert_eq!(answers.len(), count);
    let solve = |name| {
        run(&format!(
            "solve {folder}/{name}.toml --json --method alm --profile tuned"
        ))
    };
    answers
        .into_iter()
        .map(|(name, answer)| (solve(name), answer))
        .collect()
}

/// The same numbers in the same nesting.
#[track_caller]
fn assert_alike(found: &Value, expected: &Value) {
    match (found, expected) {
        (Value::Array(found), Value::Array(expected)) => {
            assert_eq!(found.len(), expected.len());
            found
                .iter()
                .zip(expected)
                .for_each(|(a, b)| assert_alike(a, b));
        }
        (_, Value::Object(expected)) => expected
            .iter()
            .for_each(|(key, value)| assert_alike(&found[key], value)),
        _ => assert_near(found, expected.as_f64().unwrap(), 1e-4),
    }
}

fn assert_right(output: &Output, answer: &Value) {
    println!("{answer}");
    let report = output.json();
    if let Some(word) = answer["note"].as_str() {
        return assert!(
            report["notes"].to_string().contains(word),
            "{}",
            report["notes"]
        );
    }
    let cost = answer["cost"].as_f64().unwrap();
    assert_eq!(report["status"], "converged");
    assert_near(&report["violation"], 0.0, 1e-5);
    assert_near(&report["cost"], cost, 1e-4 * (1.0 + cost.abs()));
    if let Some(variables) = answer.get("variables") {
        assert_alike(&report["variables"], variables);
    }
}

#[test]
fn problems_from_paper_are_solved() {
    for (output, answer) in outputs("language", 20) {
        assert_right(&output, &answer);
    }
}

#[test]
fn pasted_problems_are_read_as_meant_or_refused_with_the_way_to_write_them() {
    for (output, answer) in outputs("typed", 13) {
        if answer["or"] == "refusal" && output.code == 2 {
            output.assert_refused(". Write `");
        } else {
            assert_right(&output, &answer);
        }
    }
}

#[test]
fn formulas_and_tables_that_invite_a_misreading_get_their_answer_or_a_note() {
    for (output, answer) in outputs("misread", 11) {
        assert_right(&output, &answer);
        // Some of these costs are far below the absolute tolerance of the other folders.
        if let Some(cost) = answer["cost"].as_f64() {
            assert_near(&output.json()["cost"], cost, 1e-4 * cost.abs());
        }
    }
}

fn report(text: &str) -> Value {
    pipe("solve - --json", text).json()
}

#[test]
fn the_report_gives_each_variable_in_its_shape_and_the_point_flat() {
    let report = report(
        "minimize = '(e - 7)^2 + norm(p - A)^2 + norm(x - [5, 6])^2 + sum(norm(y[i] - i*A)^2 for i in 1:2)'\n\
         [variables]\ne = 'real'\np = 'euclidean(2, 2)'\nx = 'R^2'\ny = { in = 'euclidean(2, 2)', count = 2 }\n\
         [data]\nA = [[1, 2], [3, 4]]",
    );
    let variables = json!({"e": 7, "p": [[1, 2], [3, 4]], "x": [5, 6], "y": [[[1, 2], [3, 4]], [[2, 4], [6, 8]]]});
    assert_alike(&report["variables"], &variables);
    assert_alike(
        &report["point"],
        &json!([7, 1, 3, 2, 4, 5, 6, 1, 3, 2, 4, 2, 6, 4, 8]),
    );
}

#[test]
fn a_power_is_a_list_of_points() {
    let report = report(
        "manifold = 'sphere(1)^2'\nmaximize = 'p[1][2] - p[2][1]'\nstart = [[1, 0], [0, 1]]",
    );
    assert_alike(&report["variables"], &json!({"p": [[0, 1], [-1, 0]]}));
    assert_alike(&report["point"], &json!([0, 1, -1, 0]));
}

#[test]
fn x_is_the_whole_point_only_if_it_is_the_only_name_and_used_as_an_array() {
    for (cost, constraint, name, expected, note) in [
        ("sum((x - c).^2)", "x >= 2", "x", 1.0, "whole point"),
        ("x'*x", "dot(c, x) = 14", "x", 14.0, "whole point"),
        ("norm(x)^2", "x[3] >= 2", "x", 4.0, "whole point"),
        ("norm(w - c)^2", "w <= 2", "w", 1.0, "only unknown name"),
        (
            "norm(x - c)^2 + y^2",
            "z = 0",
            "p",
            2.0,
            "only the first entry",
        ),
        ("x(4 - 2)", "x >= 2", "p", 4.0, "only the first entry"),
        (
            "norm(x*eye(2))^2",
            "x >= 2",
            "p",
            8.0,
            "only the first entry",
        ),
        ("(x - 1)^2", "x >= 2", "p", 1.0, ""),
        ("pow(x - 1, 2)", "pow(x, 3) >= 8", "p", 1.0, ""),
    ] {
        let report = report(&format!(
            "manifold = 'euclidean(3)'\nminimize = {cost:?}\nsubject_to = [{constraint:?}]\ndata.c = [1, 2, 3]"
        ));
        let notes = report["notes"].to_string();
        assert!(
            notes.contains(note) && note.is_empty() == (notes == "[]"),
            "{cost}: {notes}"
        );
        assert!(report["variables"][name].is_array(), "{cost}");
        assert_near(&report["cost"], expected, 1e-4);
    }
}

#[test]
fn other_toolboxes_names_mean_ours() {
    for (theirs, ours) in [
        ("SymmetricPositiveDefinite(3)", "spd(3)"),
        ("SpecialOrthogonalGroup(3)", "rotations(3)"),
        ("SO(3)", "rotations(3)"),
        ("ProbabilitySimplex(2)", "simplex(2)"),
        ("PoincareBall(2)", "hyperbolic(2)"),
        ("R^20", "euclidean(20)"),
    ] {
        let start =
            |manifold| report(&format!("manifold = '{manifold}'\nminimize = '0'"))["point"].clone();
        assert_eq!(start(theirs), start(ours), "{theirs}");
    }
}

#[test]
fn what_another_language_reads_otherwise_gets_a_note() {
    for (manifold, cost, words) in [
        ("euclidean(1)", "x^2 + 2^3^2", "MATLAB"),
        ("spd(2)", "trace(p) + trace(exp(p))", "`expm`"),
        ("spd(2)", "trace(p) - trace(sqrt(p))", "`sqrtm`"),
        ("euclidean(2, 2)", "norm(p - [1 2; 3 4])^2", "`opnorm`"),
        ("euclidean(2, 2)", "sum((p - [1 2; 3 4]).^2)", "each column"),
        ("euclidean(2, 2)", "np.sum(p * p)", "`.*`"),
        ("euclidean(2, 2)", "sum(sum(p).^2)", "each column"),
        ("euclidean(2)", "np.sin(p[1])", "NumPy counts from 0"),
    ] {
        let notes =
            report(&format!("manifold = '{manifold}'\nminimize = '{cost}'"))["notes"].to_string();
        assert!(notes.contains(words), "{cost}: {notes}");
    }
}

#[test]
fn latex_in_double_quotes_is_read_as_typed() {
    let report = report(
        r#"manifold = "euclidean(2)"
minimize = "\frac{1}{2} p^\top p + \nu \cdot \left( x - \beta \right) + \sqrt{\theta}"
subject_to = ["\tau \le y", "\|p\| \leq \rho"]
data = { nu = 2, beta = 1, theta = 4, tau = 1, rho = 10 }"#,
    );
    assert_near(&report["cost"], 2.5 - 6.0 + 2.0, 1e-5);
}
