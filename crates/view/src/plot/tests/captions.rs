//! A figure states how each run ended, and all that was changed for it.

use super::*;
use crate::plot::draw::drawing::text_width;
use riemann_model::internal::report_json;

#[test]
fn every_figure_states_both_verdicts() {
    let text = format!("{RIDGE}\n[[run]]\n[[run]]\nmethod = 'epm'\nu = 5\nmax_iterations = 2");
    let (experiment, runs) = solved(&text);
    let saddle = format!("ALM: converged in {}, to a saddle", runs[0].last().k);
    for (which, name, _) in Figure::all() {
        for is_together in [false, true] {
            let show = Layers::default().with(Layer::Together, is_together);
            let words = texts_of(&drawn(which, &experiment, &runs, show)).join(" ");
            for part in [
                &*saddle,
                "EPM: iteration-limit after 2",
                "u = 5; max_iterations = 2",
            ] {
                assert!(words.contains(part), "{name} lacks {part}: {words}");
            }
        }
    }
}

#[test]
fn the_first_of_several_starts_has_no_verdict() {
    let words = texts(&format!("{CAP}\n[settings]\nstarts = 3"), 1, &[]).join(" ");
    assert!(words.contains("ALM: unfinished"), "{words}");
}

#[test]
fn a_figure_and_the_report_state_every_change_and_no_default() {
    let document = Document {
        text: format!(
            "{}\n[settings]\ntau = 0.8\n[sliders]\nh = {{ value = 0.3, min = 0, max = 1 }}\nw = {{ value = 0.9, min = 0, max = 1 }}",
            CAP.replace("0.2", "h").replace("0.9", "w")
        ),
        files: Vec::new(),
    };
    let mut adjustments = Adjustments {
        sliders: [("h".into(), 0.5), ("w".into(), 0.9)].into(),
        start: Some(vec![0.0, 0.0, 2.0]),
        ..Adjustments::default()
    };
    let typed = [
        ("rho", "2,5"),
        ("theta_rho", "0.3"),
        ("mu", "[0.125, 3]"),
        ("mu_max", "1234567"),
        ("epsilon_min", "1e-7"),
        ("inner", "gradient-descent"),
        ("inner_iterations", "17"),
        ("warm_start", "off"),
        ("max_iterations", "3"),
    ];
    adjustments.panels[0].settings = typed.map(|(key, text)| (key.into(), text.into())).into();
    let experiment = Experiment::open(&document, &adjustments.sliders).unwrap();
    let plans = experiment.plans(&adjustments).unwrap();
    let runs = plans.map(|plan| experiment.run(&plan, Detail::Full, &mut |_| true).unwrap());
    let changes = [
        "ρ = 2.5",
        "μ = [0.125, 3]",
        "μ_max = 1234567",
        "ϵ_min = 1e-7",
        "max_iterations = 3",
        "inner = gradient-descent",
        "inner_iterations = 17",
        "warm_start = false",
        "h = 0.5",
        "start = [0, 0, 1]",
    ];

    let drawing = drawn(
        Figure::Chart(Quantity::Cost),
        &experiment,
        &runs,
        Layers::default(),
    );
    let lines = texts_of(&drawing);
    assert!(lines.contains(&"Changed from the problem file: h = 0.5; start = [0, 0, 1]".into()));
    assert!(
        !lines.iter().any(|line| line.contains(['τ', 'θ'])),
        "{lines:?}"
    );
    for change in &changes[..8] {
        let change = &change.replace("1e-7", "10⁻⁷");
        // Each is whole, and stays in the left run's column.
        let is_shown = |shape: &Shape| {
            matches!(shape, Shape::Text { at, text, size, .. }
                if text.contains(change) && at[0] + text_width(text, *size) <= drawing.size[0] / 2.0)
        };
        assert!(
            drawing.shapes.iter().any(is_shown),
            "no {change} in {lines:?}"
        );
    }

    let report = report_json(experiment.outline(), &mut Default::default(), &runs[0]);
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report["changes"], serde_json::json!(changes));
    assert_eq!(report["start"], serde_json::json!([0.0, 0.0, 1.0]));
}

#[test]
fn wrapping_loses_nothing() {
    let phrases = [
        "a = 1;".into(),
        "b = [".to_owned() + &"0.25, ".repeat(30),
        "w".repeat(60),
    ];
    let lines = crate::plot::layout::wrapped(&phrases, 13.0, 150.0);
    assert!(lines.iter().all(|line| text_width(line, 13.0) <= 150.0));
    assert_eq!(
        lines.concat().replace(' ', ""),
        phrases.concat().replace(' ', "")
    );
}
