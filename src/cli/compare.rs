//! `riemann-lab compare`.

use std::path::PathBuf;

use clap::Args;

use super::input::{Input, Loaded};
use super::solve::{heading, verdict};
use super::terminal::{columns, cost, duration, header, inert, print, size};
use super::{CommandResult, minima, progress, scoreboard};
use riemann_core::format::Notation;
use riemann_core::solver::Status;
use riemann_model::internal::{Detail, HistoryRow, Run};

/// The column that is left out unless a run needs it.
const BETA: usize = 7;

#[derive(Args)]
pub(super) struct Compare {
    #[command(flatten)]
    input: Input,
    /// More problems, for a scoreboard of every method on each
    #[arg(value_name = "FILE", conflicts_with = "slider")]
    more: Vec<PathBuf>,
    /// Make a scoreboard from so many starts: the file's own, and then random ones [default: 3]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=1000))]
    starts: Option<u16>,
    /// Print a JSON list with the report of `solve --json` for each run
    #[arg(long, conflicts_with_all = ["more", "starts"])]
    json: bool,
}

impl Compare {
    pub fn run(self) -> CommandResult {
        let loaded = self.input.load()?;
        if self.starts.is_some() || !self.more.is_empty() {
            let more = self
                .more
                .iter()
                .map(|path| Loaded::open(path, &Default::default()));
            let problems: Vec<Loaded> = [Ok(loaded)]
                .into_iter()
                .chain(more)
                .collect::<Result<_, _>>()?;
            return scoreboard::run(&problems, &self.input.choices, self.starts.map(usize::from));
        }
        let plans = loaded.plans(&self.input.choices)?;
        let detail = if self.json {
            Detail::Rows
        } else {
            Detail::Last
        };
        let runs = plans
            .iter()
            .map(|plan| progress::solve(&loaded.experiment, plan, detail));
        let runs = runs
            .collect::<Result<Vec<_>, _>>()
            .map_err(|error| loaded.describe(&error))?;
        let converged = |run: &Run| run.status() == Some(Status::Converged);
        if self.json {
            print(&format!("[{}]\n", loaded.reports(&runs)?.join(",\n")))?;
            return Ok(runs.iter().all(converged));
        }

        let mut rows = vec![header(&[
            "run",
            "method",
            "profile",
            "status",
            "cost",
            "violation",
            "rho",
            "beta",
            "iterations",
            "evaluations",
            "time",
        ])];
        rows.extend(runs.iter().map(row));
        if !runs.iter().any(Run::is_interior) {
            rows.iter_mut().for_each(|row| drop(row.remove(BETA)));
        }
        let mut text = format!(
            "{}\n\n{}",
            heading(loaded.experiment.outline()),
            columns(&rows, 4)
        );
        let is_doubtful = |run: &Run| {
            run.verdict
                .as_ref()
                .is_some_and(|verdict| verdict.saddle || verdict.has_doubtful_multipliers())
        };
        for run in runs
            .iter()
            .filter(|run| !converged(run) || is_doubtful(run))
        {
            text += &format!("\n{}, {}\n", inert(&run.plan.label), verdict(run));
        }
        for run in &runs {
            if let Some(table) = minima::table(run, loaded.experiment.outline().maximize) {
                text += &format!("\n{}: {table}", inert(&run.plan.label));
            }
        }
        print(&text)?;
        Ok(runs.iter().all(converged))
    }
}

fn row(run: &Run) -> Vec<String> {
    let (last, settings) = (run.last(), &run.plan.settings);
    vec![
        run.plan.label.clone(),
        run.method_name().into(),
        settings.profile().to_string(),
        run.status().map_or("", Status::name).into(),
        cost(last.cost),
        size(last.violation),
        run.rho_and_epsilon(last)[0].map_or("–".into(), |rho| Notation::FILE.rounded(rho, 4)),
        last.barrier().map_or("–".into(), size),
        last.k.to_string(),
        run.evaluations.to_string(),
        duration(run.seconds),
    ]
}
