//! `riemann-lab solve`.

use clap::Args;

use super::input::{Input, MethodChoice};
use super::terminal::{SHOWN, columns, cost, duration, header, inert, list, print, size};
use super::{CommandResult, minima, progress};
use riemann_core::format::{Notation, count};
use riemann_core::internal::Family;
use riemann_core::internal::Variable;
use riemann_core::solver::{Iteration, Status};
use riemann_model::internal::{Detail, HistoryRow, Outline, Run};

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
            loaded.reports(std::slice::from_ref(&run))?.concat() + "\n"
        } else {
            report(outline, &run)
        })?;
        Ok(run.status() == Some(Status::Converged))
    }
}

/// The problem's title and manifold, on a line.
pub(super) fn heading(outline: &Outline) -> String {
    let goal = if outline.cost_text.is_empty() {
        "find a point"
    } else if outline.maximize {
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
    let solver = if outline.constraints.is_empty() && outline.rewritten.is_none() {
        "the inner solver alone"
    } else {
        run.method_name()
    };
    let mut summary = vec![vec!["cost".into(), Notation::FILE.rounded(last.cost, 10)]];
    for (variable, at) in outline.manifold.places().take(2 * SHOWN) {
        let name = if outline.manifold.are_named {
            inert(&variable.name)
        } else {
            "point".into()
        };
        let names = [name].into_iter().chain(std::iter::repeat(String::new()));
        summary.extend(
            names
                .zip(lines(variable, &last.point[at]))
                .map(|(name, line)| vec![name, line]),
        );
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
    let choices = run.choices().filter(|_| run.is_constrained());
    let choices = choices.map(|(method, k, since)| match k {
        1 => format!("chose {method}, since {since}\n"),
        _ => format!("began again with {method} in iteration {k}, since {since}\n"),
    });
    format!(
        "{}\n{solver}, {} profile\n{}\n{}\n{}\n{}{}",
        heading(outline),
        settings.profile(),
        choices.collect::<String>(),
        iterations(run),
        verdict(run),
        columns(&summary, 2),
        minima::table(run, outline.maximize).map_or(String::new(), |table| format!("\n{table}"))
    )
}

/// A vector on one line, a matrix on one for each row, and a list on one for each point.
fn lines(variable: &Variable, entries: &[f64]) -> Vec<String> {
    if let Some([m, n, r]) = variable.kind.factors().map(|factors| factors.sizes()) {
        return vec![format!(
            "U*W', with U of {m} × {r} and W of {n} × {r}; --json prints them"
        )];
    }
    let (rows, cols) = variable.kind.shape();
    let (count, noun) = match variable.count {
        Some(count) if rows * cols > 1 => (count, "points"),
        _ => (if cols == 1 { 1 } else { rows }, "rows"),
    };
    let line = |i: usize| match (noun, entries) {
        (_, [number]) if variable.kind.parts().0 == Family::Real => {
            Notation::FILE.rounded(*number, 7)
        }
        ("points", _) => list(&entries[i * rows * cols..][..rows * cols]),
        _ => list(
            &entries
                .iter()
                .skip(i)
                .step_by(count)
                .copied()
                .collect::<Vec<_>>(),
        ),
    };
    let more = (count > SHOWN).then(|| format!("… {count} {noun} in all; --json prints them"));
    (0..count.min(SHOWN)).map(line).chain(more).collect()
}

/// A column's name, and its cell for a record that has such a value.
type Column = (&'static str, fn(&Iteration) -> Option<String>);

const OF_SUBPROBLEMS: &[Column] = &[
    ("rho", |row| Some(Notation::FILE.rounded(row.rho, 4))),
    ("epsilon", |row| Some(size(row.epsilon))),
    ("u", |row| row.u.map(size)),
    ("sigma", |row| row.sigma.map(size)),
    ("inner", |row| Some(row.inner_iterations.to_string())),
];

const OF_NEWTON_STEPS: &[Column] = &[
    ("beta", |row| row.barrier().map(size)),
    ("share", |row| {
        let taken = row.barrier_step.map_or(0.0, |step| step.taken);
        Some(Notation::FILE.rounded(taken, 3))
    }),
];

fn iterations(run: &Run) -> String {
    // Under `auto`, a run may have records of both kinds.
    let columns_of = |record| match run.is_interior_at(record) {
        true => OF_NEWTON_STEPS,
        false => OF_SUBPROBLEMS,
    };
    let cell = |name: &str, record| {
        let (_, cell) = columns_of(record).iter().find(|(own, _)| *own == name)?;
        cell(record)
    };
    let own = OF_SUBPROBLEMS
        .iter()
        .chain(OF_NEWTON_STEPS)
        .map(|(name, _)| *name);
    let own: Vec<_> = own
        .filter(|name| {
            run.history
                .iter()
                .any(|record| cell(name, record).is_some())
        })
        .collect();
    let mut names = vec!["k", "cost", "violation", "stationarity"];
    names.extend(own.iter().chain(&["evaluations"]));
    let mut rows = vec![header(&names)];
    for record in &run.history {
        let mut row = vec![
            record.k.to_string(),
            cost(record.cost),
            size(record.violation),
        ];
        if record.k > 0 {
            row.push(size(record.stationarity));
            row.extend(
                own.iter()
                    .map(|name| cell(name, record).unwrap_or_default()),
            );
            row.push(record.evaluations.to_string());
        }
        rows.push(row);
    }
    columns(&rows, 0)
}
