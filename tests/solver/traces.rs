//! The first iterations of six variants, against independent implementations.

use riemann_lab::{Method, Profile, Settings};
use serde_json::Value;

use crate::common::{assert_close, cap_solver, flat, history, textbook};

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(list) => list.iter().flat_map(numbers).collect(),
        _ => value.as_f64().into_iter().collect(),
    }
}

/// Compares the cap's iterates under every inner solver with the trace in this file.
fn follow(name: &str, keys: &[&str], tolerance: f64) {
    let text = std::fs::read_to_string(format!("tests/reference/{name}.json")).unwrap();
    let trace: Value = serde_json::from_str(&text).unwrap();
    let method = trace["settings"]["method"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap();
    let mut settings = Settings::new(method, Profile::Textbook);
    for (key, value) in trace["settings"].as_object().unwrap() {
        match value {
            _ if key == "method" => {}
            Value::String(word) => settings.set(key, word.as_str()).unwrap(),
            _ => settings.set(key, value.as_f64().unwrap()).unwrap(),
        }
    }
    for (inner, steps) in [("lbfgs", 300), ("newton", 300), ("gradient-descent", 5000)] {
        settings.set("inner", inner).unwrap();
        settings.set("inner_iterations", steps).unwrap();
        let records = history(&mut cap_solver(&settings));
        assert_eq!(records.len(), 6);
        for (record, row) in records.iter().zip(trace["history"].as_array().unwrap()) {
            println!("{name} with {inner}, iteration {}", record.k);
            for (key, found) in [
                ("k", vec![record.k as f64]),
                ("point", record.point.clone()),
                ("cost", vec![record.cost]),
                ("violation", vec![record.violation]),
                ("rho", vec![record.rho]),
                ("sigma", Vec::from_iter(record.sigma)),
                ("u", Vec::from_iter(record.u)),
                ("mu", record.mu.clone()),
                ("lambda", record.lambda.clone()),
            ] {
                if keys.contains(&key) {
                    assert_close(&found, &numbers(&row[key]), tolerance);
                }
            }
        }
    }
}

#[test]
fn every_inner_solver_follows_the_traces() {
    let keys = [
        "k",
        "point",
        "cost",
        "violation",
        "rho",
        "sigma",
        "u",
        "mu",
        "lambda",
    ];
    for name in [
        "alm",
        "alm-bounded",
        "alm-on-progress",
        "epm-huber",
        "epm-log-sum-exp",
    ] {
        follow(&format!("traces/{name}"), &keys, 1e-5);
    }
}

#[test]
fn the_manopt_rule_follows_manopt() {
    follow(
        "manopt/alm-manopt",
        &["k", "point", "rho", "sigma", "mu", "lambda"],
        1e-6,
    );
}

/// For x²/2 with x ≤ 1, at ρ = 1, a subproblem ends at g = −(1 + μ)/2. From μ = 7, g is −4 and then
/// −2, and μ becomes 3 and then 1. σ = min(−g, μ), with the old μ or the new.
#[test]
fn the_manopt_rule_measures_sigma_with_the_updated_mu() {
    let experiment = flat("x^2/2", &["x <= 1"], &[0.0]);
    for (rule, mu_max, sigmas, rho) in [
        ("on-stall", 20, [4.0, 2.0], 1.0 / 0.3),
        ("manopt", 20, [3.0, 1.0], 1.0),
        // Clipped at 2, μ goes on to 0.5.
        ("manopt", 2, [2.0, 0.5], 1.0),
    ] {
        let mut settings = textbook(Method::Alm).with("penalty_rule", rule).unwrap();
        for (key, value) in [
            ("mu", 7.0),
            ("mu_max", f64::from(mu_max)),
            ("tau", 0.4),
            ("epsilon", 1e-10),
            ("max_iterations", 3.0),
        ] {
            settings.set(key, value).unwrap();
        }
        let records = history(&mut experiment.solver(&settings).unwrap());
        assert_close(&[0, 1].map(|k| records[k].sigma.unwrap()), &sigmas, 1e-8);
        assert_close(&[records[2].rho], &[rho], 1e-12);
    }
}
