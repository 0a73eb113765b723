//! Formulas in a problem's names and a run's, for a lesson's values and for the trace.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use riemann_core::solver::Status;
use riemann_model::internal::{Evaluated, FormulasAt, ProblemFile, Run};

/// What a formula may ask of a run, in the order of [`Ending::quantities`].
pub(crate) const RUN_NAMES: [&str; 9] = [
    "cost",
    "violation",
    "stationarity",
    "mu",
    "lambda",
    "rho",
    "iterations",
    "evaluations",
    "converged",
];

/// Where a run has ended, or has got to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ending {
    point: Vec<f64>,
    quantities: [Vec<f64>; 9],
}

impl Ending {
    pub fn of(run: &Run) -> Self {
        Self::at(run, usize::MAX).expect("the last record has its point")
    }

    /// After iteration `k`, if the run has kept that point.
    pub fn at(run: &Run, k: usize) -> Option<Self> {
        let done = &run.history[..=k.min(run.history.len() - 1)];
        let (row, is_last) = (done.last()?, done.len() == run.history.len());
        let evaluations = match is_last {
            true => run.evaluations,
            false => done.iter().map(|row| row.evaluations).sum(),
        };
        (is_last || !row.point.is_empty()).then(|| Self {
            point: row.point.clone(),
            quantities: [
                vec![row.cost],
                vec![row.violation],
                vec![row.stationarity],
                row.mu_estimate.clone(),
                row.lambda_estimate.clone(),
                run.rho_and_epsilon(row)[0].into_iter().collect(),
                vec![row.k as f64],
                vec![evaluations as f64],
                vec![f64::from(
                    is_last && run.status() == Some(Status::Converged),
                )],
            ],
        })
    }
}

/// Whether a character can be part of a name.
pub(crate) fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// Whether a formula has this name, other than after `right.`.
pub(crate) fn mentions(formula: &str, name: &str) -> bool {
    let formula = formula.replace("right.", "right_");
    formula.split(|c| !is_in_name(c)).any(|word| word == name)
}

/// Each formula's value where the first run is, or what is wrong with it. `right.cost` is the second run's.
pub fn evaluate(
    file: ProblemFile,
    sliders: &BTreeMap<String, f64>,
    point_name: &str,
    endings: &[Ending],
    formulas: &[&str],
) -> Vec<Result<Evaluated, String>> {
    // A name cannot hold a full stop, so `right.cost` is evaluated as `right_cost`.
    let further: Vec<(String, Vec<f64>)> = (["", "right_"].iter().zip(endings))
        .flat_map(|(side, ending)| {
            let names = RUN_NAMES.map(|name| format!("{side}{name}"));
            names.into_iter().zip(ending.quantities.clone())
        })
        .collect();
    let renamed: Vec<String> = formulas
        .iter()
        .map(|formula| formula.replace("right.", "right_"))
        .collect();
    let at = FormulasAt {
        file,
        sliders,
        point_name,
        point: &endings[0].point,
        further: &further,
    };
    let values = at.evaluate(&renamed.iter().map(String::as_str).collect::<Vec<_>>());
    let values = values.unwrap_or_else(|error| vec![Err(error.message); formulas.len()]);
    let explain = |formula: &str, message: String| {
        let is_missing = |(name, column): &&(String, Vec<f64>)| {
            mentions(formula, name) && (column.is_empty() || !column.iter().all(|x| x.is_finite()))
        };
        let missing = further
            .iter()
            .find(is_missing)
            .filter(|(name, _)| !file.has_name(name));
        let message = missing.map_or(message, |(name, _)| {
            format!("the run has no value of `{name}`")
        });
        message.replace("right_", "right.")
    };
    let explained = |(value, formula): (Result<_, String>, &String)| {
        value.map_err(|message| explain(formula, message))
    };
    values.into_iter().zip(&renamed).map(explained).collect()
}
