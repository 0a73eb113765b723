//! `riemann-lab trace`.

use clap::Args;

use super::input::{Input, MethodChoice};
use super::terminal::{print, tell};
use super::{CommandResult, interrupt, progress};
use riemann_core::format::write_number;
use riemann_model::internal::{
    Chain, Definitions, Detail, Parameter, Run, check_setting, report_json, trace_csv,
};
use riemann_model::text::number::read_number;

const MOST_SOLVES: usize = 10_000;

#[derive(Args)]
pub(super) struct Trace {
    #[command(flatten)]
    input: Input,
    /// The slider or the setting, its first and last value, and the number of solves
    #[arg(long, value_name = "NAME=FROM:TO:COUNT", value_parser = read_steps)]
    over: Steps,
    #[command(flatten)]
    method: MethodChoice,
    /// Print a list of reports, each with its `value`, instead of CSV
    #[arg(long)]
    json: bool,
}

#[derive(Clone)]
struct Steps {
    name: String,
    values: Vec<f64>,
}

fn read_steps(text: &str) -> Result<Steps, String> {
    const FORM: &str = "write a name, `=`, both ends and a count, such as height=0:0.9:10";
    let (name, range) = text.split_once('=').ok_or(FORM)?;
    let [from, to, count] = range.split(':').collect::<Vec<_>>()[..] else {
        return Err(FORM.into());
    };
    let (from, to) = (read_number(from)?, read_number(to)?);
    let count = count
        .trim()
        .parse()
        .ok()
        .filter(|count| (1..=MOST_SOLVES).contains(count));
    let count: usize = count.ok_or(format!(
        "the count is a whole number from 1 to {MOST_SOLVES}"
    ))?;
    let value = |index: usize| {
        let share = index as f64 / (count - 1).max(1) as f64;
        let exact = from * (1.0 - share) + to * share;
        // Rounding to 14 digits gives 0.3, and not 0.30000000000000004. Between ends of opposite
        // signs, a value that is only rounding error becomes 0.
        let rounded: f64 = format!("{exact:.13e}").parse().unwrap_or(exact);
        if exact.abs() < 1e-15 * from.abs().min(to.abs()) {
            0.0
        } else {
            rounded
        }
    };
    Ok(Steps {
        name: name.trim().into(),
        values: (0..count).map(value).collect(),
    })
}

impl Trace {
    pub fn run(self) -> CommandResult {
        let (loaded, Steps { name, values }) = (self.input.load()?, &self.over);
        let over = Parameter::find(loaded.experiment.outline(), name)
            .map_err(|why| format!("{}: {why}", loaded.name))?;
        let mut choices = self.input.choices.clone();
        if let Parameter::Setting(key) = &over {
            for value in values {
                check_setting(key, &write_number(*value))?;
            }
            choices.set.push((key.clone(), write_number(values[0])));
        }
        loaded.plan(self.method.method, &choices)?;

        let adjustments = self.input.adjustments([self.method.method, None]);
        let mut chain = Chain::new(loaded.file(), &adjustments, 0, &over);
        let detail = if self.json {
            Detail::Rows
        } else {
            Detail::Last
        };
        let (mut rows, mut reports) = (Vec::<(f64, Option<Run>)>::new(), Vec::new());
        let mut has_converged = true;
        for &value in values {
            let solved = chain.solve(value, &|experiment, plan| {
                progress::solve(experiment, plan, detail)
            });
            let ending = solved.as_ref().ok().and_then(|(_, run)| run.result());
            has_converged &=
                ending.is_some_and(|ending| ending.status == riemann_core::Status::Converged);
            if let Err(error) = &solved {
                tell(&format!(
                    "at {name} = {}: {}",
                    write_number(value),
                    loaded.describe(error)
                ));
            }
            if self.json {
                let report = match solved {
                    Ok((experiment, run)) => {
                        let definitions = Definitions::of(loaded.file(), experiment.outline());
                        let mut definitions =
                            definitions.map_err(|error| loaded.describe(&error))?;
                        report_json(experiment.outline(), &mut definitions, &run)
                    }
                    Err(error) => {
                        serde_json::json!({ "status": "invalid", "reason": error.message })
                            .to_string()
                    }
                };
                reports.push(format!(
                    "{{\"value\":{},{}",
                    serde_json::json!(value),
                    &report[1..]
                ));
            } else {
                rows.push((value, solved.ok().map(|(_, run)| run)));
            }
            if interrupt::on_ctrl_c().is_requested() {
                has_converged = false;
                break;
            }
        }
        print(&match self.json {
            true => format!("[{}]\n", reports.join(",\n")),
            false => trace_csv(&rows),
        })?;
        Ok(has_converged)
    }
}
