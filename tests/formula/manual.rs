//! The tables of docs/formulas.md say what the language does.

use riemann_lab::formula::Formulas;

use crate::pasted::values_of;
use crate::support::{assert_close, with_data};

/// For each row of the first table under `heading`, the formulas in its first two columns.
fn table(heading: &str) -> Vec<[Vec<&'static str>; 2]> {
    let manual = include_str!("../../docs/formulas.md");
    let section = manual
        .split("\n#")
        .find(|section| section.trim_start_matches(['#', ' ']).starts_with(heading));
    let rows = section
        .expect(heading)
        .lines()
        .skip_while(|line| !line.starts_with("| `"))
        .take_while(|line| line.starts_with("| `"));
    let formulas = |row: &'static str, column| {
        row.split('|')
            .nth(column)
            .unwrap()
            .split('`')
            .skip(1)
            .step_by(2)
            .collect()
    };
    let rows: Vec<_> = rows
        .map(|row| [formulas(row, 1), formulas(row, 2)])
        .collect();
    assert!(rows.len() > 3, "{heading}");
    rows
}

/// The text, or "text = 0" if it is no constraint yet.
fn constraint(text: &str) -> String {
    if text.contains("= ") {
        text.into()
    } else {
        format!("{text} = 0")
    }
}

#[test]
fn operators_and_functions_are_accepted() {
    for [formulas, _] in [
        "Names and entries",
        "Operators",
        "Functions",
        "Loops and lists",
        "Kinks",
        "Making data",
    ]
    .into_iter()
    .flat_map(table)
    {
        for formula in formulas {
            let (_, values) = values_of(&constraint(formula));
            assert!(values.iter().all(|value| value.is_finite()), "{formula}");
        }
    }
}

#[test]
fn pasted_forms_mean_what_is_shown() {
    for [pasted, clean] in table("Pasted formulas") {
        let expected = values_of(&format!("0 = {}", clean[0])).1;
        pasted.iter().for_each(|pasted| {
            assert_close(
                &values_of(&format!("0 = {pasted}")).1,
                &expected,
                1e-14,
                pasted,
            );
            // A row and a column have the same entries, but their difference is refused.
            values_of(&format!("{pasted} = {}", clean[0]));
        });
    }
}

#[test]
fn refused_forms_are_refused_and_their_rewritings_are_not() {
    let builds = |text: &str| {
        with_data(Formulas::minimize("0"))
            .subject_to(&constraint(text))
            .build((3, 1))
            .is_ok()
    };
    for [refused, rewritten] in table("What is refused") {
        assert!(!refused.iter().copied().any(builds), "{refused:?}");
        assert!(rewritten.iter().copied().all(builds), "{rewritten:?}");
    }
}
