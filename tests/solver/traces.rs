//! The first iterations of five variants, against an independent implementation.

use riemann_lab::{Profile, Settings};
use serde_json::Value;

use crate::common::{assert_close, cap_solver, history};

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(list) => list.iter().flat_map(numbers).collect(),
        _ => value.as_f64().into_iter().collect(),
    }
}

#[test]
fn every_inner_solver_follows_the_traces() {
    for name in [
        "alm",
        "alm-bounded",
        "alm-on-progress",
        "epm-huber",
        "epm-log-sum-exp",
    ] {
        let text = std::fs::read_to_string(format!("tests/reference/traces/{name}.json")).unwrap();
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
                    assert_close(&found, &numbers(&row[key]), 1e-5);
                }
            }
        }
    }
}
