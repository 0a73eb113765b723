//! A run as JSON, and histories as CSV.

use serde::Serialize;

use super::outline::Outline;
use super::run::Run;
use crate::solver::Iteration;
use crate::text::format::write_number;

#[derive(Serialize)]
struct Report<'a> {
    method: &'static str,
    profile: &'static str,
    status: Option<&'static str>,
    reason: Option<&'a str>,
    point: Point<'a>,
    cost: f64,
    violation: f64,
    stationarity: f64,
    mu: &'a [f64],
    lambda: &'a [f64],
    saddle: bool,
    iterations: usize,
    evaluations: usize,
    seconds: f64,
    notes: &'a [String],
    history: Vec<Row<'a>>,
}

#[derive(Serialize)]
struct Row<'a> {
    k: usize,
    point: Option<Point<'a>>,
    cost: f64,
    violation: f64,
    stationarity: f64,
    rho: f64,
    epsilon: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    u: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sigma: Option<f64>,
    mu: Option<&'a [f64]>,
    lambda: Option<&'a [f64]>,
    inner_iterations: usize,
    evaluations: usize,
}

/// A list, or a matrix as a list of rows.
struct Point<'a> {
    entries: &'a [f64],
    rows: Option<usize>,
}

impl Serialize for Point<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Some(rows) = self.rows else {
            return self.entries.serialize(serializer);
        };
        let row = |i| {
            self.entries
                .iter()
                .skip(i)
                .step_by(rows)
                .copied()
                .collect::<Vec<f64>>()
        };
        serializer.collect_seq((0..rows).map(row))
    }
}

/// The report of `riemann-lab solve --json`. A number that is not finite is `null`.
pub(crate) fn report_json(outline: &Outline, run: &Run) -> String {
    let (rows, cols) = outline.manifold.shape();
    let point = |entries| Point {
        entries,
        rows: (cols > 1).then_some(rows),
    };
    let history = run.history.iter().skip(1).map(|record| {
        let kept = !record.point.is_empty();
        Row {
            k: record.k,
            point: kept.then(|| point(&record.point)),
            cost: record.cost,
            violation: record.violation,
            stationarity: record.stationarity,
            rho: record.rho,
            epsilon: record.epsilon,
            u: record.u,
            sigma: record.sigma,
            mu: kept.then_some(&record.mu),
            lambda: kept.then_some(&record.lambda),
            inner_iterations: record.inner_iterations,
            evaluations: record.evaluations,
        }
    });
    let (last, verdict) = (run.last(), run.verdict.as_ref());
    let report = Report {
        method: run.plan.settings.method().name(),
        profile: run.plan.settings.profile().name(),
        status: verdict.map(|verdict| verdict.status.name()),
        reason: verdict.map(|verdict| verdict.reason.as_str()),
        point: point(&last.point),
        cost: last.cost,
        violation: last.violation,
        stationarity: last.stationarity,
        mu: &last.mu_estimate,
        lambda: &last.lambda_estimate,
        saddle: verdict.is_some_and(|verdict| verdict.saddle),
        iterations: last.k,
        evaluations: run.evaluations,
        seconds: run.seconds,
        notes: &outline.notes,
        history: history.collect(),
    };
    serde_json::to_string(&report).expect("a report has only numbers, strings and lists")
}

/// Spreadsheets stop at 16,384 columns, so a longer vector than this is left out of the CSV.
const WIDEST_VECTOR: usize = 5000;

type Vector = fn(&Iteration) -> &[f64];

/// One row for each record of each run, the start included. An empty cell has no finite value.
pub(crate) fn history_csv(runs: &[&Run]) -> String {
    let vectors: [(&str, Vector); 3] = [
        ("p", |r| &r.point),
        ("mu", |r| &r.mu),
        ("lambda", |r| &r.lambda),
    ];
    let widths = vectors.map(|(_, of)| {
        let width = runs
            .iter()
            .map(|run| of(run.last()).len())
            .max()
            .unwrap_or(0);
        if width > WIDEST_VECTOR { 0 } else { width }
    });
    // Without the byte-order mark, Excel reads a label such as ρ = 10 as Windows-1252.
    let mut csv = String::from(
        "\u{FEFF}run,method,k,cost,violation,stationarity,rho,epsilon,u,sigma,inner_iterations,evaluations",
    );
    for ((name, _), width) in vectors.iter().zip(widths) {
        csv.extend((1..=width).map(|i| format!(",{name}{i}")));
    }
    let cell = |x: Option<f64>| {
        format!(
            ",{}",
            x.filter(|x| x.is_finite())
                .map(write_number)
                .unwrap_or_default()
        )
    };
    for run in runs {
        let (label, method) = (text_cell(&run.plan.label), run.plan.settings.method());
        for r in &run.history {
            csv += &format!("\r\n{label},{method},{}", r.k);
            let numbers = [r.cost, r.violation, r.stationarity, r.rho, r.epsilon].map(Some);
            csv.extend(numbers.into_iter().chain([r.u, r.sigma]).map(cell));
            csv += &format!(",{},{}", r.inner_iterations, r.evaluations);
            for ((_, of), width) in vectors.iter().zip(widths) {
                csv.extend((0..width).map(|i| cell(of(r).get(i).copied())));
            }
        }
    }
    csv + "\r\n"
}

/// A cell that no spreadsheet runs as a formula, even one that splits rows at semicolons.
fn text_cell(text: &str) -> String {
    let mut cell = String::from('"');
    let mut at_start = true;
    for c in text.chars().map(|c| if c.is_control() { ' ' } else { c }) {
        if at_start && "=+-@＝＋－＠".contains(c) {
            cell.push('\'');
        }
        at_start = c == ';' || (at_start && (c.is_whitespace() || c == '"'));
        cell.extend(std::iter::repeat_n(c, 1 + usize::from(c == '"')));
    }
    cell + "\""
}
