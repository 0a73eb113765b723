//! The claims of the lesson on choosing a method, two of whose pages read the scoreboard.

use std::sync::LazyLock;

use super::*;
use crate::plot::{Scoreboard, TrialMap};
use riemann_model::internal::{Preset, RACED};

pub(super) static BOARD: LazyLock<Scoreboard> = LazyLock::new(|| {
    let maximize = RACED.iter().map(Preset::maximizes).collect();
    completed(Scoreboard::new(
        maximize,
        Scoreboard::STARTS,
        Default::default(),
    ))
});

/// A scoreboard of the presets, with the results that it lacked.
pub(super) fn completed(mut board: Scoreboard) -> Scoreboard {
    let experiments: Vec<_> = RACED
        .iter()
        .map(|preset| Experiment::parse(preset.text).unwrap())
        .collect();
    for (number, trial) in board.trials() {
        let experiment = &experiments[board.problem(number)];
        let plans = experiment.plans(&Default::default()).unwrap();
        board.record(number, trial.attempt(experiment, &plans));
    }
    board
}

#[test]
fn choosing() {
    check(
        "choosing",
        &[
            upset,
            feasible_early,
            textbook_board,
            tuned_board,
            withdrawn_method,
            further_reading,
        ],
    );
}

fn upset(page: &Page) {
    let [alm, plain] = page.revealed();
    page.says(
        "a ρ in the millions, and ALM does not",
        plain.last().rho > 1e6 && alm.last().rho < 100.0,
    );
    page.says("the same finish", converged(&alm) && converged(&plain));
    page.gives(
        "90 evaluations against 103",
        &[evaluations(&plain), evaluations(&alm)],
    );
    page.gives(
        "36 iterations against 15",
        &[iterations(&alm), iterations(&plain)],
    );
}

fn feasible_early(page: &Page) {
    let [alm, epm] = page.revealed();
    page.says(
        "very first iterate has a violation of 0",
        first(&epm).violation == 0.0,
    );
    page.says(
        "every one of its iterates breaks",
        alm.history.iter().all(|row| row.violation > 0.0),
    );
    page.gives(
        "80 iterations against 11",
        &[iterations(&epm), iterations(&alm)],
    );
    let lag = |k: usize| (epm.history[k].cost + 1.4) / epm.history[k].u.unwrap();
    page.says(
        "falls only as fast as u",
        lag(10) > 1.0 && (lag(60) / lag(10) - 1.0).abs() < 0.1,
    );
}

fn textbook_board(page: &Page) {
    let [alm, epm, _, _, interior] = BOARD.standings(0).try_into().unwrap();
    let share = |count: usize| count as f64 / alm.cases as f64;
    page.says("from three starts", Scoreboard::STARTS == 3);
    page.says(
        "each win about two cases in five",
        [&alm, &interior]
            .iter()
            .all(|method| (0.35..0.46).contains(&share(method.within(1.0)))),
    );
    page.says("ALM solves them all", alm.solved() == alm.cases);
    page.says(
        "only about half",
        (0.42..0.58).contains(&share(interior.solved())),
    );
    page.says(
        "on one preset, “Attitude with a tilt limit”",
        epm.problems
            .iter()
            .map(|&index| RACED[index].id)
            .eq(["attitude"]),
    );
    page.exceeds("over 6 times", epm.median().unwrap());
    page.gives(
        "takes 100 iterations",
        &[1.0 / setting(&page.runs()[1], "u_exponent")],
    );
}

fn tuned_board(page: &Page) {
    let [alm, _, _, _, interior] = BOARD.standings(1).try_into().unwrap();
    let share = |count: usize| count as f64 / alm.cases as f64;
    page.says("now seldom fails", share(interior.solved()) > 0.9);
    page.says(
        "win most cases between them",
        share(alm.within(1.0) + interior.within(1.0)) > 0.7,
    );
    page.says(
        "both keep ρ bounded",
        page.runs()
            .iter()
            .all(|run| converged(run) && run.last().rho < 1e3),
    );
}

fn withdrawn_method(page: &Page) {
    let [a, b, c] = ["A 10 20 15 40", "B 30 50 90 60 80", "C 25 70 35 ∞ 30"].map(|row| {
        let mut work: Vec<f64> = page
            .numbers_of(row)
            .iter()
            .map(|number| number.value)
            .collect();
        match &row[..1] {
            "A" => work.push(f64::INFINITY),
            "C" => work.insert(3, f64::INFINITY),
            _ => {}
        }
        work
    });
    let profile = |rivals: &[&[f64]]| {
        let is_close = |&case: &usize| rivals.iter().all(|rival| b[case] <= 2.0 * rival[case]);
        (0..5).filter(is_close).count() as f64 / 5.0
    };
    page.accepts("profile", |_| json!(profile(&[&c]) - profile(&[&a, &c])));
    page.refuses("profile", |_| json!(profile(&[&c])));
    // The iterate has g = u log(μ/(ρ − μ)), which is negative for ρ > 2μ, and it gives away μ|g|.
    page.accepts("early", |_| json!({ "rho": 20, "u": 0.001 }));
    page.refuses("early", |_| json!({ "rho": 10, "u": 0.001 }));
    page.refuses("early", |_| json!({ "rho": 20, "u": 0.01 }));
}

fn further_reading(page: &Page) {
    let list = file("assets/course.md");
    for (author, year) in [
        ("Boumal", 2023),
        ("Sepulchre", 2008),
        ("Wright", 2006),
        ("Liu and Boumal", 2019),
    ] {
        let surname = author.rsplit(' ').next().unwrap();
        let is_listed = |line: &str| line.contains(surname) && line.ends_with(&format!("{year}."));
        page.says(&format!("{author} ({year})"), list.lines().any(is_listed));
    }
}
