//! `riemann-lab solve`.

use clap::Args;

use super::input::{Input, MethodChoice};
use super::terminal::{columns, cost, duration, header, inert, print, size};
use super::{CommandResult, progress};
use crate::experiment::{Detail, Outline, Run, report_json};
use crate::solver::Status;
use crate::text::format::{Notation, count};

#[derive(Args)]
pub(super) struct Solve {
    #[command(flatten)]
    method: MethodChoice,
    #[command(flatten)]
    input: Input,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
}

impl Solve {
    pub fn run(self) -> CommandResult {
        let loaded = self.input.load()?;
        let plan = loaded.plan(self.method.method, &self.input.choices)?;
        let run = progress::solve(&loaded.experiment, &plan, Detail::Rows);
        let run = run.map_err(|error| loaded.describe(&error))?;
        let outline = loaded.experiment.outline();
        print(&if self.json {
            report_json(outline, &run) + "\n"
        } else {
            report(outline, &run)
        })?;
        Ok(run.status() == Some(Status::Converged))
    }
}

/// The problem's title and manifold, on a line.
pub(super) fn heading(outline: &Outline) -> String {
    let goal = if outline.maximize {
        "maximize"
    } else {
        "minimize"
    };
    let title = if outline.title.is_empty() {
        String::new()
    } else {
        inert(&outline.title) + ": "
    };
    let equalities = outline
        .constraints
        .iter()
        .map(|constraint| constraint.h.len())
        .sum::<usize>();
    let inequalities = outline
        .constraints
        .iter()
        .map(|constraint| constraint.g.len())
        .sum::<usize>();
    let constraints = match equalities + inequalities {
        0 => "no constraints".into(),
        n => count(n, "constraint"),
    };
    format!("{title}{goal} over {} with {constraints}", outline.manifold)
}

/// The status and its reason.
pub(super) fn verdict(run: &Run) -> String {
    run.verdict
        .as_ref()
        .map(|verdict| format!("{}: {}", verdict.status, verdict.reason))
        .unwrap_or_default()
}

fn report(outline: &Outline, run: &Run) -> String {
    let (last, settings) = (run.last(), &run.plan.settings);
    let solver = if outline.constraints.is_empty() {
        "the inner solver alone"
    } else {
        settings.method().name()
    };
    let mut summary = vec![vec!["cost".into(), Notation::FILE.rounded(last.cost, 10)]];
    let (rows, cols) = outline.manifold.shape();
    let point_rows = if cols == 1 { 1 } else { rows };
    for i in 0..point_rows.min(SHOWN) {
        let row: Vec<f64> = last
            .point
            .iter()
            .skip(i)
            .step_by(point_rows)
            .copied()
            .collect();
        summary.push(vec![
            if i == 0 {
                "point".into()
            } else {
                String::new()
            },
            list(&row),
        ]);
    }
    if point_rows > SHOWN {
        summary.push(vec![
            String::new(),
            format!("… {rows} rows in all; --json prints them"),
        ]);
    }
    for (name, multipliers) in [("mu", &last.mu_estimate), ("lambda", &last.lambda_estimate)] {
        summary.extend((!multipliers.is_empty()).then(|| vec![name.into(), list(multipliers)]));
    }
    let work = [
        count(last.k, "iteration"),
        count(run.evaluations, "evaluation"),
        duration(run.seconds),
    ];
    summary.push(vec!["work".into(), work.join(", ")]);
    format!(
        "{}\n{solver}, {} profile\n\n{}\n{}\n{}",
        heading(outline),
        settings.profile(),
        iterations(run),
        verdict(run),
        columns(&summary, 2)
    )
}

/// So many entries of a vector, or rows of a matrix, are printed.
const SHOWN: usize = 8;

fn list(numbers: &[f64]) -> String {
    let shown: Vec<String> = numbers
        .iter()
        .take(SHOWN)
        .map(|&x| Notation::FILE.rounded(x, 7))
        .collect();
    let more = if numbers.len() > SHOWN {
        format!(", … {} in all", numbers.len())
    } else {
        String::new()
    };
    format!("[{}{more}]", shown.join(", "))
}

fn iterations(run: &Run) -> String {
    let last = run.last();
    let mut names = vec!["k", "cost", "violation", "stationarity", "rho", "epsilon"];
    names.extend(
        last.u
            .map(|_| "u")
            .into_iter()
            .chain(last.sigma.map(|_| "sigma")),
    );
    names.extend(["inner", "evaluations"]);
    let mut rows = vec![header(&names)];
    for record in &run.history {
        let mut row = vec![
            record.k.to_string(),
            cost(record.cost),
            size(record.violation),
        ];
        if record.k > 0 {
            row.extend([
                size(record.stationarity),
                Notation::FILE.rounded(record.rho, 4),
                size(record.epsilon),
            ]);
            for (column, value) in [(last.u, record.u), (last.sigma, record.sigma)] {
                row.extend(column.map(|_| value.map(size).unwrap_or_default()));
            }
            row.extend([record.inner_iterations, record.evaluations].map(|n| n.to_string()));
        }
        rows.push(row);
    }
    columns(&rows, 0)
}
