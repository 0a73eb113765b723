//! `riemann-lab scoreboard`, and `compare` over several problems: the page's scoreboard, as text.

use std::path::PathBuf;

use clap::Args;

use super::CommandResult;
use super::input::{Choices, Loaded, ONLY_TEXTBOOK};
use super::terminal::{columns, header, inert, print};
use riemann_core::solver::{Method, Profile};
use riemann_model::internal::{Entrant, RACED};
use riemann_view::explain::short;
use riemann_view::plot::{Outcome, Scoreboard, TrialMap};

/// The factors at which the performance profile is printed.
const FACTORS: [f64; 6] = [1.0, 1.5, 2.0, 5.0, 10.0, 100.0];

const KEY: &str = "Each number counts evaluations. < marks the fewest, * a worse minimum than another method's, and – a\n\
                   problem that the method does not take. Start 1 is the file's own, and the others are random.";

#[derive(Args)]
pub(super) struct Race {
    /// A problem file, whose runs with a [run.rule] enter the race
    file: Option<PathBuf>,
    #[command(flatten)]
    choices: Choices,
    /// Solve each preset from so many starts: its own, and then random ones [default: 3]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=1000))]
    starts: Option<u16>,
}

impl Race {
    /// Some presets are there to fail, so it succeeds whatever the outcomes are.
    pub fn run(self) -> CommandResult {
        let mut entrants = Vec::new();
        if let Some(path) = &self.file {
            let loaded = Loaded::open(path, &Default::default())?;
            entrants.clone_from(&loaded.experiment.outline().entrants);
            if entrants.is_empty() {
                return Err(format!(
                    "{} has no run with a [run.rule]; leave it out to race the built-in methods alone",
                    loaded.name
                ));
            }
            if self.choices.profile == Some(Profile::Tuned) {
                return Err(ONLY_TEXTBOOK.into());
            }
        }
        let presets: Vec<Loaded> = RACED.iter().map(Loaded::preset).collect::<Result<_, _>>()?;
        race(
            &presets,
            &entrants,
            &self.choices,
            self.starts.map(usize::from),
        )
        .map(|_| true)
    }
}

/// The scoreboard of these problems, which the runs with a rule in any of them enter.
pub(super) fn run(problems: &[Loaded], choices: &Choices, starts: Option<usize>) -> CommandResult {
    let mut entrants = Vec::new();
    for entrant in problems
        .iter()
        .flat_map(|loaded| &loaded.experiment.outline().entrants)
    {
        if !entrants.contains(entrant) {
            entrants.push(entrant.clone());
        }
    }
    race(problems, &entrants, choices, starts)
}

/// Succeeds if every built-in penalty method converges in every case that it takes. Scripts rely on that,
/// and the published interior-point method fails from many random starts.
fn race(
    problems: &[Loaded],
    entrants: &[Entrant],
    choices: &Choices,
    starts: Option<usize>,
) -> CommandResult {
    let maximize = problems
        .iter()
        .map(|loaded| loaded.experiment.outline().maximize)
        .collect();
    let mut board = Scoreboard::new(
        maximize,
        starts.unwrap_or(Scoreboard::STARTS),
        choices.set.iter().cloned().collect(),
    );
    board.enter(entrants);
    let profiles = || {
        Profile::ALL
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, profile)| choices.profile.is_none_or(|chosen| chosen == *profile))
    };
    // Settings that contradict each other are an error here, and not a method that takes no problem.
    let mut plans = Vec::new();
    for loaded in problems {
        for (_, profile) in profiles() {
            loaded.check_methods(choices, profile)?;
        }
        plans.push(
            loaded
                .experiment
                .plan(0, &Default::default(), None, None)
                .map_err(|error| loaded.describe(&error))?,
        );
    }
    for (number, trial) in board.trials() {
        let (problem, mut results) = (board.problem(number), [None, None]);
        for (index, profile) in profiles() {
            results[index] =
                trial.attempt_one(&problems[problem].experiment, &plans[problem], profile);
        }
        board.record(number, results);
    }
    let names: Vec<String> = problems.iter().map(|loaded| inert(&loaded.name)).collect();
    let tables = profiles().map(|(index, profile)| {
        format!(
            "{profile} profile\n\n{}\n{}\n",
            cases(&board, index, &names),
            standings(&board, index, &names)
        )
    });
    print(&(tables.collect::<String>() + KEY + "\n"))?;
    let mut outcomes = profiles()
        .flat_map(|(index, _)| (0..board.cases()).map(move |case| (case, index)))
        .flat_map(|(case, index)| board.outcomes(case, index).into_iter().zip(Method::ALL))
        .filter_map(|(outcome, &method)| (method != Method::InteriorPoint).then_some(outcome));
    Ok(!outcomes.any(|outcome| matches!(outcome, Outcome::Failed(word) if word != "saddle")))
}

/// The names of the methods, and then the labels of the runs with a rule.
fn racers(board: &Scoreboard, profile: usize) -> Vec<String> {
    let own = board.labels(profile).split_off(Method::ALL.len());
    Method::ALL
        .iter()
        .map(|method| method.name())
        .chain(own)
        .map(inert)
        .collect()
}

fn cases(board: &Scoreboard, profile: usize, names: &[String]) -> String {
    let mut rows = vec![[header(&["problem", "start"]), racers(board, profile)].concat()];
    for case in 0..board.cases() {
        let cell = |outcome: Outcome| {
            format!(
                "{}{}",
                if outcome.wins() { "< " } else { "" },
                outcome.text()
            )
        };
        let lead = [
            names[case / board.starts].clone(),
            (case % board.starts + 1).to_string(),
        ];
        rows.push(
            lead.into_iter()
                .chain(board.outcomes(case, profile).into_iter().map(cell))
                .collect(),
        );
    }
    columns(&rows, 1)
}

/// The performance profile, and where each method wins.
fn standings(board: &Scoreboard, profile: usize, names: &[String]) -> String {
    let standings = board.standings(profile);
    let mut rows = vec![header(&["method", "solves", "median factor", "wins"])];
    rows[0].extend(
        FACTORS[1..]
            .iter()
            .map(|factor| format!("within {factor}×")),
    );
    let mut wins = String::new();
    for (standing, method) in standings.iter().zip(racers(board, profile)) {
        let mut row = vec![
            method.to_string(),
            format!("{} of {}", standing.solved(), standing.taken),
            standing.median().map_or("–".into(), short),
        ];
        row.extend(FACTORS.map(|factor| standing.within(factor).to_string()));
        rows.push(row);
        if !standing.problems.is_empty() {
            let won: Vec<&str> = standing
                .problems
                .iter()
                .map(|&problem| &*names[problem])
                .collect();
            wins += &format!("{method} wins from most starts on {}\n", won.join(", "));
        }
    }
    format!(
        "Of the {} cases that some method solves:\n{}{wins}",
        standings[0].cases,
        columns(&rows, 1)
    )
}
