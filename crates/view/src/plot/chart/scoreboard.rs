//! Every method on several problems, from several starts and in both profiles.
//!
//! A case is a problem with a start. A method solves it by converging to a point that is no saddle,
//! and wins it by doing so in the fewest evaluations of its profile. The user's own rules enter after
//! the methods, in the textbook profile.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::plot::sample::trials::{Trial, TrialMap, TrialResults};
use riemann_core::gather::sort_by;
use riemann_core::solver::{Method, Profile};
use riemann_model::internal::Entrant;

const METHODS: usize = Method::ALL.len();
/// Those of the constraints' colours that no method has.
const ENTRANT_COLOURS: [usize; 3] = [2, 4, 5];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scoreboard {
    pub starts: usize,
    /// Whether each problem's cost is maximised.
    maximize: Vec<bool>,
    settings: BTreeMap<String, String>,
    entrants: Vec<Arc<Entrant>>,
    /// By method or entrant, problem and start, with an outcome for each profile.
    cells: Vec<Option<TrialResults>>,
}

/// How a method did in one case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Pending,
    /// The method does not take this problem.
    Refused,
    /// With the status, or "saddle".
    Failed(&'static str),
    /// With the ratio to the fewest evaluations, and whether another method found a better minimum.
    Solved {
        evaluations: usize,
        ratio: f64,
        is_worse: bool,
    },
}

/// How a method did over the cases that some method of its profile solves.
#[derive(Debug)]
pub struct Standing {
    /// Its ratio in each case that it solves, rising.
    ratios: Vec<f64>,
    /// The cases in all, and those that it takes.
    pub cases: usize,
    pub taken: usize,
    /// The problems that it wins from most starts.
    pub problems: Vec<usize>,
}

impl Standing {
    /// The cases that it solves within this factor of the fewest evaluations.
    pub fn within(&self, factor: f64) -> usize {
        self.ratios.partition_point(|ratio| *ratio <= factor)
    }

    pub fn solved(&self) -> usize {
        self.ratios.len()
    }

    pub fn median(&self) -> Option<f64> {
        self.ratios.get(self.ratios.len() / 2).copied()
    }
}

impl Outcome {
    /// A cell of the table. A star marks a worse minimum.
    pub fn text(self) -> String {
        match self {
            Self::Pending => "…".into(),
            Self::Refused => "–".into(),
            Self::Failed(word) => word.into(),
            Self::Solved {
                evaluations,
                is_worse,
                ..
            } => format!("{evaluations}{}", if is_worse { "*" } else { "" }),
        }
    }

    pub fn wins(self) -> bool {
        matches!(self, Self::Solved { ratio: 1.0, .. })
    }
}

impl Scoreboard {
    /// The starts of a problem, unless more are asked for: its own, and two at random.
    pub const STARTS: usize = 3;

    pub fn new(maximize: Vec<bool>, starts: usize, settings: BTreeMap<String, String>) -> Self {
        Self {
            cells: vec![None; maximize.len() * starts * METHODS],
            starts,
            maximize,
            settings,
            entrants: Vec::new(),
        }
    }

    /// Enters these runs with rules in place of any others. The methods' results are kept.
    pub fn enter(&mut self, entrants: &[Entrant]) {
        if !self.entrants.iter().map(|known| &**known).eq(entrants) {
            self.entrants = entrants.iter().cloned().map(Arc::new).collect();
            self.cells.truncate(METHODS * self.cases());
            self.cells
                .resize((METHODS + entrants.len()) * self.cases(), None);
        }
    }

    /// The labels of the methods, and then of the entrants that run in this profile.
    pub fn labels(&self, profile: usize) -> Vec<&str> {
        let methods = Method::ALL.iter().map(|method| method.definition().label);
        let entrants = self.entrants.iter().map(|entrant| &*entrant.label);
        methods
            .chain(entrants.filter(|_| Profile::ALL[profile] == Profile::Textbook))
            .collect()
    }

    pub fn cases(&self) -> usize {
        self.maximize.len() * self.starts
    }

    /// The outcome in one case and one profile for each of the [`labels`](Self::labels).
    pub fn outcomes(&self, case: usize, profile: usize) -> Vec<Outcome> {
        let cells = self.cells[case..].iter().step_by(self.cases());
        let cells = cells.take(self.labels(profile).len());
        let solved = || {
            cells
                .clone()
                .flatten()
                .filter_map(|results| results[profile].as_ref())
                .filter(|result| result.is_minimum())
        };
        let sign = if self.maximize[case / self.starts] {
            -1.0
        } else {
            1.0
        };
        let fewest = solved().map(|result| result.evaluations).min().unwrap_or(1);
        let least = solved()
            .map(|result| sign * result.cost)
            .fold(f64::INFINITY, f64::min);
        let outcome =
            |cell: &Option<TrialResults>| match cell.as_ref().map(|results| &results[profile]) {
                None => Outcome::Pending,
                Some(None) => Outcome::Refused,
                Some(Some(result)) if result.is_minimum() => Outcome::Solved {
                    evaluations: result.evaluations,
                    ratio: result.evaluations as f64 / fewest as f64,
                    is_worse: sign * result.cost - least > 1e-3 * (1.0 + least.abs()),
                },
                Some(Some(result)) => Outcome::Failed(if result.saddle {
                    "saddle"
                } else {
                    result.status.name()
                }),
            };
        cells.map(outcome).collect()
    }

    pub fn standings(&self, profile: usize) -> Vec<Standing> {
        let all: Vec<_> = (0..self.cases())
            .map(|case| self.outcomes(case, profile))
            .collect();
        let counts = |outcomes: &&Vec<Outcome>| {
            !outcomes.contains(&Outcome::Pending) && outcomes.iter().any(|outcome| outcome.wins())
        };
        let standing = |method: usize| {
            let own = || all.iter().filter(counts).map(|outcomes| outcomes[method]);
            let mut ratios: Vec<f64> = own()
                .filter_map(|outcome| {
                    if let Outcome::Solved { ratio, .. } = outcome {
                        Some(ratio)
                    } else {
                        None
                    }
                })
                .collect();
            sort_by(&mut ratios, f64::total_cmp);
            let wins = |problem: &usize| {
                2 * all[problem * self.starts..][..self.starts]
                    .iter()
                    .filter(counts)
                    .filter(|outcomes| outcomes[method].wins())
                    .count()
                    > self.starts
            };
            Standing {
                ratios,
                cases: own().count(),
                taken: own().filter(|outcome| *outcome != Outcome::Refused).count(),
                problems: (0..self.maximize.len()).filter(wins).collect(),
            }
        };
        (0..self.labels(profile).len()).map(standing).collect()
    }
}

impl Scoreboard {
    pub fn is_complete(&self) -> bool {
        self.cells.iter().all(Option::is_some)
    }

    /// The colour and the stroke of a method's curve.
    pub fn pen(method: usize) -> crate::plot::draw::drawing::Pen {
        use crate::plot::draw::{colour::constraint, drawing::Pen};
        match method {
            0 | 1 => Pen::of_run(method, 2.4),
            2 => Pen::new(constraint(3), 2.6).dotted(),
            3 => Pen::new(constraint(0), 1.6),
            ..METHODS => Pen::new(constraint(method - 3), 3.0),
            _ => Pen::new(constraint(ENTRANT_COLOURS[(method - METHODS) % 3]), 3.0).dashed(),
        }
    }

    /// Dolan and Moré's performance profile: the percentage of cases solved within each factor.
    pub fn profile_chart(&self, profile: usize) -> super::Chart {
        use crate::plot::draw::axis::Axis;
        const WIDEST: f64 = 100.0;
        let series = self
            .standings(profile)
            .into_iter()
            .zip(self.labels(profile))
            .enumerate()
            .map(|(index, (standing, label))| {
                let share = |factor: f64| {
                    100.0 * standing.within(factor) as f64 / standing.cases.max(1) as f64
                };
                let factors =
                    crate::plot::draw::geometry::spaced(0.0, 1.0, 120).map(|t| WIDEST.powf(t));
                super::Series {
                    label: label.into(),
                    points: factors.map(|factor| [factor, share(factor)]).collect(),
                    pen: Self::pen(index),
                    cursor: None,
                }
            });
        let (x, y) = (Axis::decades(1.0, WIDEST), Axis::linear(0.0, 102.0));
        super::Chart::new(x, y, "factor", series.collect())
    }
}

impl TrialMap for Scoreboard {
    /// Those that have no result yet, case by case.
    fn trials(&self) -> Vec<(usize, Trial)> {
        let (cases, mut trials) = (self.cases(), Vec::new());
        let numbers = (0..cases).flat_map(|case| (case..self.cells.len()).step_by(cases));
        for number in numbers.filter(|&number| self.cells[number].is_none()) {
            let (start, settings) = (number % self.starts, self.settings.clone());
            let trial = match Method::ALL.get(number / cases) {
                Some(&method) => Trial::Case {
                    method,
                    start,
                    settings,
                },
                None => Trial::RuleCase {
                    entrant: self.entrants[number / cases - METHODS].clone(),
                    start,
                    settings,
                },
            };
            trials.push((number, trial));
        }
        trials
    }

    fn record(&mut self, number: usize, results: TrialResults) {
        self.cells[number] = Some(results);
    }

    fn problem(&self, number: usize) -> usize {
        number % self.cases() / self.starts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use riemann_core::internal::TrialResult;
    use riemann_core::solver::Status;

    #[test]
    fn wins_and_ratios_count_solved_cases_alone() {
        let mut board = Scoreboard::new(vec![false, true, false], 1, BTreeMap::new());
        let result = |status, saddle, evaluations, cost| {
            Some(TrialResult {
                violation: 0.0,
                status,
                saddle,
                evaluations,
                cost,
                point: Vec::new(),
            })
        };
        let solved = |evaluations, cost| result(Status::Converged, false, evaluations, cost);
        let stalled = result(Status::Stalled, false, 1, 0.0);
        let cells = [
            [
                solved(10, 1.0),
                solved(40, 2.0),
                None,
                stalled.clone(),
                None,
            ],
            [
                solved(30, 1.0),
                solved(10, 2.0),
                None,
                result(Status::Converged, true, 5, 0.0),
                None,
            ],
            [stalled.clone(), stalled.clone(), None, stalled, None],
        ];
        for ((number, _), cell) in board.trials().into_iter().zip(cells.into_iter().flatten()) {
            board.record(number, [cell, None]);
        }
        let texts = |case| Vec::from_iter(board.outcomes(case, 0).into_iter().map(Outcome::text));
        assert_eq!(texts(0), ["10", "40*", "–", "stalled", "–"]);
        assert_eq!(texts(1), ["30*", "10", "–", "saddle", "–"]);
        let [alm, epm, classic, plain, _] = board.standings(0).try_into().unwrap();
        assert_eq!([1.0, 2.9, 3.0].map(|factor| alm.within(factor)), [1, 1, 2]);
        assert_eq!(
            (alm.cases, alm.problems, epm.problems),
            (2, vec![0], vec![1])
        );
        assert_eq!((classic.taken, plain.taken, plain.solved()), (0, 2, 0));
    }
}
