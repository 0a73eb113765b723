//! Histories as CSV.

use crate::experiment::run::Run;
use crate::experiment::run::iterates::Iterate;
use crate::experiment::run::row::HistoryRow;
use riemann_core::Status;
use riemann_core::format::write_number;

/// Spreadsheets stop at 16,384 columns, so a longer vector than this is left out of the CSV.
const WIDEST_VECTOR: usize = 5000;

type Vector = for<'a> fn(&Iterate<'a>) -> &'a [f64];

/// The [rows](Run::iterates) of each run, the start included. An empty cell has no finite value.
pub fn history_csv(runs: &[&Run]) -> String {
    let vectors: [(&str, Vector); 3] = [
        ("p", |row| row.point),
        ("mu", |row| &row.record.mu),
        ("lambda", |row| &row.record.lambda),
    ];
    let histories: Vec<_> = runs.iter().map(|run| run.iterates()).collect();
    let widths = vectors.map(|(_, of)| {
        let ends = histories.iter().filter_map(|rows| rows.last());
        let width = ends.map(|end| of(end).len()).max().unwrap_or(0);
        if width > WIDEST_VECTOR { 0 } else { width }
    });
    let has_steps = runs.iter().any(|run| !run.is_constrained());
    let has_beta = runs
        .iter()
        .any(|run| run.history.iter().any(|record| run.is_interior_at(record)));
    // Without the byte-order mark, Excel reads a label such as ρ = 10 as Windows-1252.
    let mut csv = format!(
        "\u{FEFF}run,method,k,cost,violation,stationarity,rho,epsilon,u,sigma{},inner_iterations,evaluations",
        if has_beta { ",beta" } else { "" }
    );
    for ((name, _), width) in vectors.iter().zip(widths) {
        csv.extend((1..=width).map(|i| format!(",{name}{i}")));
    }
    csv += if has_steps {
        ",seconds,step"
    } else {
        ",seconds"
    };
    for (run, rows) in runs.iter().zip(&histories) {
        let (label, method) = (
            text_cell(&run.plan.label.replace('\n', " ")),
            run.plan.settings.method(),
        );
        for row in rows {
            let r = row.record;
            csv += &format!("\r\n{label},{method},{}", r.k);
            let numbers = [row.cost, r.violation, row.stationarity].map(Some);
            let parameters = [
                run.rho_and_epsilon(r)[0],
                run.rho_and_epsilon(r)[1],
                r.u,
                r.sigma,
            ];
            csv.extend(numbers.into_iter().chain(parameters).map(cell));
            csv.extend(has_beta.then(|| cell(r.barrier())));
            csv += &format!(",{},{}", row.own.steps, row.own.evaluations);
            for ((_, of), width) in vectors.iter().zip(widths) {
                csv.extend((0..width).map(|i| cell(of(row).get(i).copied())));
            }
            csv += &cell(Some(row.seconds));
            csv.extend(has_steps.then(|| format!(",{}", row.total.steps)));
        }
    }
    csv + "\r\n"
}

/// One row for each value of a trace, with how its run ended. A value at which the problem is invalid has no run.
pub fn trace_csv(solves: &[(f64, Option<Run>)]) -> String {
    let vectors = |run: &Run| {
        let last = run.last();
        [&last.mu_estimate, &last.lambda_estimate, &last.point].map(Vec::clone)
    };
    let mut widths = [0; 3];
    for all in solves
        .iter()
        .filter_map(|(_, run)| run.as_ref().map(vectors))
    {
        widths = [0, 1, 2].map(|index| widths[index].max(all[index].len()));
    }
    let widths = widths.map(|width| if width > WIDEST_VECTOR { 0 } else { width });
    let mut csv = String::from(
        "value,status,saddle,cost,violation,stationarity,iterations,evaluations,seconds",
    );
    for (name, width) in ["mu", "lambda", "p"].iter().zip(widths) {
        csv.extend((1..=width).map(|i| format!(",{name}{i}")));
    }
    for (value, run) in solves {
        let verdict = run.as_ref().and_then(|run| run.verdict.as_ref());
        let status = verdict.map_or("invalid", |verdict| verdict.status.name());
        let saddle = verdict.is_some_and(|verdict| verdict.saddle);
        csv += &format!("\r\n{},{status},{saddle}", write_number(*value));
        // Where a solve failed there is no solution, so a chart of its columns has a gap.
        let solved = run
            .as_ref()
            .filter(|run| run.status() == Some(Status::Converged));
        let numbers = [
            solved.map(|run| run.last().cost),
            run.as_ref().map(|run| run.last().violation),
            run.as_ref().map(|run| run.last().stationarity),
            run.as_ref().map(|run| run.last().k as f64),
            run.as_ref().map(|run| run.evaluations as f64),
            run.as_ref().map(|run| run.seconds),
        ];
        csv.extend(numbers.map(cell));
        for (vector, width) in solved.map(vectors).unwrap_or_default().iter().zip(widths) {
            csv.extend((0..width).map(|i| cell(vector.get(i).copied())));
        }
    }
    csv + "\r\n"
}

/// A comma and a number, if it is finite.
fn cell(x: Option<f64>) -> String {
    let number = x.filter(|x| x.is_finite()).map(write_number);
    format!(",{}", number.unwrap_or_default())
}

/// A cell that no spreadsheet runs as a formula, even one that splits rows at semicolons, and so at
/// the line breaks within a cell too.
pub fn text_cell(text: &str) -> String {
    let mut cell = String::from('"');
    let mut at_start = true;
    let visible = |c: char| if c.is_control() && c != '\n' { ' ' } else { c };
    for c in text.chars().map(visible) {
        if at_start && "=+-@＝＋－＠".contains(c) {
            cell.push('\'');
        }
        at_start = matches!(c, ';' | '\n') || (at_start && (c.is_whitespace() || c == '"'));
        cell.extend(std::iter::repeat_n(c, 1 + usize::from(c == '"')));
    }
    cell + "\""
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::experiment::{Detail, Experiment};

    #[test]
    fn an_interior_point_run_has_beta_and_neither_rho_nor_epsilon() {
        let text = "manifold = 'euclidean(1)'\nminimize = 'x'\nsubject_to = 'x >= 0'\n[[run]]\nmethod = 'interior-point'";
        let experiment = Experiment::parse(text).unwrap();
        let plan = experiment.plan(0, &Default::default(), None, None).unwrap();
        let csv = history_csv(&[&experiment.run(&plan, Detail::Rows, &mut |_| true).unwrap()]);
        let rows: Vec<Vec<_>> = csv.lines().map(|row| row.split(',').collect()).collect();
        assert_eq!(rows[0][6..11], ["rho", "epsilon", "u", "sigma", "beta"]);
        assert_eq!(rows[1][6..11], ["", "", "", "", "1"]);
    }
}
