//! Charts of runs over their iterations, evaluations or seconds.

use super::{Chart, Series};
use crate::explain::{indexed, largest};
use crate::plot::draw::axis::Axis;
use crate::plot::draw::colour::Theme;
use crate::plot::draw::drawing::{Marker, Pen};
use crate::plot::draw::geometry::extent;
use crate::plot::layers::{Layer, Layers};
use riemann_core::internal::Tolerance;
use riemann_core::solver::{Iteration, Value};
use riemann_model::internal::{HistoryRow, Iterate, Run};

/// The most multipliers of one run in a chart: those that end largest.
const MULTIPLIERS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Violation,
    Rho,
    Kkt,
    Cost,
    Multipliers,
    Epsilon,
    U,
    Stationarity,
}

impl Quantity {
    /// The page opens with the first three.
    pub const ALL: [Self; 8] = [
        Self::Violation,
        Self::Rho,
        Self::Kkt,
        Self::Cost,
        Self::Multipliers,
        Self::Epsilon,
        Self::U,
        Self::Stationarity,
    ];

    /// All that say something about runs without constraints. The page opens with the first two.
    const UNCONSTRAINED: [Self; 3] = [Self::Cost, Self::Stationarity, Self::Kkt];

    /// The charts with the `chosen` names, or else the usual ones: the first `usual` of [`ALL`](Self::ALL),
    /// or without constraints the cost and the gradient norm. The layer "more-charts" shows them all.
    pub fn shown(
        chosen: Option<&[String]>,
        show: Layers,
        runs: &[&Run],
        usual: usize,
    ) -> Vec<Self> {
        let (all, usual) = match are_unconstrained(runs) {
            true => (&Self::UNCONSTRAINED[..], 2),
            false => (&Self::ALL[..], usual),
        };
        match chosen {
            _ if show.has(Layer::MoreCharts) => all.into(),
            Some(names) => (Self::ALL.into_iter())
                .filter(|quantity| names.iter().any(|name| name == quantity.names().0))
                .collect(),
            None => all[..usual].into(),
        }
    }

    /// Its name on the command line and in the glossary, and its usual title.
    pub fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Violation => ("violation", "Violation and σ"),
            Self::Rho => ("rho", "Penalty ρ"),
            Self::Kkt => ("kkt", "KKT error"),
            Self::Cost => ("cost", "Cost f"),
            Self::Multipliers => ("multipliers", "Multipliers μ, λ"),
            Self::Epsilon => ("epsilon", "Inner tolerance ϵ"),
            Self::U => ("u", "Smoothing u"),
            Self::Stationarity => ("stationarity", "Stationarity"),
        }
    }

    /// What stands over it for these runs. The chart of ρ shows β for a run that has that instead.
    pub fn caption(self, runs: &[&Run]) -> Caption {
        let interior = runs.iter().filter(|run| run.is_interior()).count();
        let is_constrained = runs.iter().any(|run| run.is_constrained());
        let has_sigma =
            is_constrained && (interior == 0 || runs.iter().any(|run| run.last().sigma.is_some()));
        let (key, title) = match self {
            Self::Rho if interior > 0 && interior == runs.len() => ("beta", "Barrier β"),
            Self::Rho if interior > 0 => ("rho", "Penalty ρ, barrier β"),
            Self::Violation if !has_sigma => ("violation", "Violation"),
            Self::Stationarity if !is_constrained => ("stationarity", "Gradient norm"),
            _ => self.names(),
        };
        Caption { key, title }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Caption {
    /// The title's key in the glossary.
    pub key: &'static str,
    pub title: &'static str,
}

fn are_unconstrained(runs: &[&Run]) -> bool {
    let is_free = |run: &&Run| !run.history.is_empty() && !run.is_constrained();
    !runs.is_empty() && runs.iter().all(is_free)
}

/// μ or λ of a record: its symbol and its values.
type MultiplierKind = (&'static str, fn(&Iteration) -> &[f64]);

const FAMILIES: [MultiplierKind; 2] = [("μ", inequalities), ("λ", |row| &row.lambda)];

/// The multipliers of the problem's own inequalities or, if it has none, of its rewritten kinks.
fn inequalities(row: &Iteration) -> &[f64] {
    match &row.lifted {
        Some(lifted) if row.mu.is_empty() => &lifted.mu,
        _ => &row.mu,
    }
}

fn largest_multipliers(run: &Run) -> Vec<(MultiplierKind, usize)> {
    let Some(last) = run.history.last() else {
        return Vec::new();
    };
    let all: Vec<_> = FAMILIES
        .iter()
        .flat_map(|&family| (0..family.1(last).len()).map(move |i| (family, i)))
        .collect();
    let sizes: Vec<f64> = all
        .iter()
        .map(|((_, values), i)| values(last)[*i].abs())
        .collect();
    largest(&sizes, MULTIPLIERS)
        .into_iter()
        .map(|index| all[index])
        .collect()
}

/// The bounds on the multipliers that are near enough to matter, and so to be drawn.
fn bounds(runs: &[&Run], series: &[Series]) -> Vec<(f64, String)> {
    let size = extent(
        series
            .iter()
            .flat_map(|s| &s.points)
            .map(|point| point[1].abs()),
    )
    .map_or(0.0, |[_, high]| high);
    let mut rules: Vec<(f64, String)> = Vec::new();
    for run in runs {
        for (key, name, family) in [
            ("mu_max", "μ_max", 0),
            ("lambda_max", "λ_max", 1),
            ("lambda_min", "λ_min", 1),
        ] {
            let used = run
                .history
                .last()
                .is_some_and(|last| !FAMILIES[family].1(last).is_empty());
            if let Some(Value::Number(bound)) = run.plan.settings.get(key)
                && used
                && bound.abs() <= 8.0 * size
            {
                match rules.iter_mut().find(|(value, _)| *value == bound) {
                    Some((_, names)) if names.contains(name) => {}
                    Some((_, names)) => *names += &format!(", {name}"),
                    None => rules.push((bound, name.into())),
                }
            }
        }
    }
    rules
}

/// What a chart has on its horizontal axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Against {
    /// Outer iterations or, if no run has constraints, inner steps.
    Iterations,
    Evaluations,
    Seconds,
}

impl Against {
    /// Each with its name on the command line.
    pub const ALL: [(Self, &str); 3] = [
        (Self::Iterations, "iterations"),
        (Self::Evaluations, "evaluations"),
        (Self::Seconds, "seconds"),
    ];
}

/// How much of the runs a chart shows, and over what.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Extent {
    /// The iteration under the cursor.
    pub cursor: usize,
    /// How many of its inner steps are done; `None` is all.
    pub inner: Option<usize>,
    /// By default the KKT error is drawn against evaluations, and all else against iterations.
    pub against: Option<Against>,
    /// Whether all that comes after the cursor is left out, of the axes too.
    pub hides_future: bool,
}

impl Extent {
    /// The whole runs, as these layers ask for them.
    pub fn new(cursor: usize, inner: Option<usize>, show: Layers) -> Self {
        let evaluations = show.has(Layer::Evaluations).then_some(Against::Evaluations);
        let seconds = show.has(Layer::Seconds).then_some(Against::Seconds);
        Self {
            cursor,
            inner: inner.filter(|_| show.has_inner_cursor()),
            against: seconds.or(evaluations),
            hides_future: false,
        }
    }

    fn has_reached(self, row: &Iterate) -> bool {
        // A record that comes without its inner steps is reached as soon as its iteration is.
        let end = match row.record.inner_steps.is_empty() {
            true => 0,
            false => row.record.inner_iterations,
        };
        (row.record.k, row.inner.unwrap_or(end)) <= (self.cursor, self.inner.unwrap_or(usize::MAX))
    }

    fn axis(self, quantity: Quantity) -> Against {
        self.against.unwrap_or(match quantity {
            Quantity::Kkt => Against::Evaluations,
            _ => Against::Iterations,
        })
    }

    /// The rows of each run that the chart of `quantity` shows, with their places on its axis.
    fn rows<'a>(self, quantity: Quantity, runs: &[&'a Run]) -> Vec<Vec<(f64, Iterate<'a>)>> {
        let (against, counts_steps) = (self.axis(quantity), are_unconstrained(runs));
        let place = |row: Iterate<'a>| {
            let x = match against {
                _ if self.hides_future && !self.has_reached(&row) => return None,
                Against::Evaluations => row.total.evaluations as f64,
                Against::Seconds => row.seconds,
                Against::Iterations if counts_steps => row.total.steps as f64,
                Against::Iterations if row.inner.is_some() => return None,
                Against::Iterations => row.record.k as f64,
            };
            Some((x, row))
        };
        let rows = |run: &&'a Run| run.iterates().into_iter().filter_map(place).collect();
        runs.iter().map(rows).collect()
    }

    /// The iteration, and the inner steps done in it, that lie nearest to `x` in the chart of `quantity`.
    /// Where the runs differ on that, it is the latest.
    pub fn nearest(
        self,
        quantity: Quantity,
        runs: &[&Run],
        x: f64,
    ) -> Option<(usize, Option<usize>)> {
        let nearest = |rows: Vec<(f64, Iterate)>| {
            let (_, row) = rows
                .iter()
                .min_by(|a, b| (a.0 - x).abs().total_cmp(&(b.0 - x).abs()))?;
            let done = row.inner.unwrap_or(row.record.inner_iterations);
            Some(((row.record.k, done), row.inner))
        };
        let all = self.rows(quantity, runs).into_iter().filter_map(nearest);
        all.max().map(|((k, _), inner)| (k, inner))
    }
}

/// The vertical axis, and the horizontal lines with their names.
fn scale(quantity: Quantity, runs: &[&Run], series: &[Series]) -> (Axis, Vec<(f64, String)>) {
    let tolerance = runs
        .iter()
        .filter_map(|run| Some(run.history.last()?.tolerance))
        .min_by(|a, b| a.kkt.total_cmp(&b.kkt));
    let (tolerance, is_free): (Tolerance, _) =
        (tolerance.unwrap_or_default(), are_unconstrained(runs));
    let rules = match quantity {
        Quantity::Violation => vec![(tolerance.violation, "tolerance".into())],
        Quantity::Kkt => vec![(tolerance.kkt, "tolerance".into())],
        Quantity::Stationarity if is_free => vec![(tolerance.kkt, "tolerance".into())],
        Quantity::Multipliers => bounds(runs, series),
        _ => Vec::new(),
    };
    let values = series
        .iter()
        .flat_map(|s| &s.points)
        .map(|point| point[1])
        .chain(rules.iter().map(|rule| rule.0));
    // A cost that falls towards 0, as a sum of squares may, would lie flat on a linear axis.
    let vanishes = |[low, high]: [f64; 2]| low >= 0.0 && low < 1e-4 * high;
    let y = match quantity {
        Quantity::Cost if is_free && extent(values.clone()).is_some_and(vanishes) => {
            let floor = 1e-30 * values.clone().fold(0.0, f64::max);
            Axis::logarithmic(values.map(|value| value.max(floor)), floor)
        }
        Quantity::Cost | Quantity::Multipliers => Axis::spanning(values, 0.08),
        Quantity::Stationarity if is_free => {
            Axis::logarithmic(values, 1e-16 * tolerance.looseness())
        }
        Quantity::Violation | Quantity::Stationarity => {
            Axis::logarithmic(values, 1e-10 * tolerance.looseness())
        }
        Quantity::Kkt => Axis::logarithmic(
            values.chain([0.03 * tolerance.kkt]),
            1e-7 * tolerance.looseness(),
        ),
        _ => Axis::logarithmic(values, 0.0),
    };
    (y, rules)
}

pub fn history_chart(quantity: Quantity, runs: &[&Run], shown: Extent, theme: &Theme) -> Chart {
    let against = shown.axis(quantity);
    let (mut series, mut marks) = (Vec::new(), Vec::new());
    let mut end: f64 = match against {
        Against::Seconds => 0.0,
        _ if shown.hides_future => 5.0,
        _ => 1.0,
    };
    let (mut furthest, mut has_steps) = (0.0, false);
    for (index, (run, rows)) in runs.iter().zip(shown.rows(quantity, runs)).enumerate() {
        let Some(&(last, _)) = rows.last() else {
            continue;
        };
        let at = rows
            .partition_point(|(_, row)| shown.has_reached(row))
            .saturating_sub(1);
        (end, furthest) = (end.max(last), rows[at].0.max(furthest));
        has_steps |= rows.iter().any(|(_, row)| row.inner.is_some());
        let pen = Pen::of_run(index, 2.2);
        // Lines for more than the two panels' runs would hide the curves.
        if against != Against::Iterations && runs.len() <= 2 {
            marks.push((rows[at].0, Pen::new(pen.colour, 1.0).faded(0.6)));
        }
        let mut add = |symbol: &str, pen: Pen, value: &dyn Fn(&Iterate) -> Option<f64>| {
            let point = |(x, row): &(f64, Iterate)| [*x, value(row).unwrap_or(f64::NAN)];
            let points: Vec<_> = rows.iter().map(point).collect();
            if points.iter().any(|point| !point[1].is_nan()) {
                let label = format!("{} {symbol}", run.plan.label);
                series.push(Series {
                    label,
                    points,
                    pen,
                    cursor: Some((at, Marker::nth(index))),
                });
            }
        };
        // Among many runs, a darkened colour would no longer tell whose the curve is.
        let dotted = match runs.len() {
            ..=2 => Pen::new(pen.colour.mix(theme.ink, 0.55), 2.0).dotted(),
            _ => Pen::new(pen.colour, 1.3).dotted(),
        };
        match quantity {
            Quantity::Violation => {
                add("violation", pen, &|row| Some(row.record.violation));
                add("σ", dotted, &|row| row.record.sigma);
            }
            Quantity::Rho if run.is_interior() => add("β", pen, &|row| row.record.barrier()),
            Quantity::Rho => add("ρ", pen, &|row| run.rho_and_epsilon(row.record)[0]),
            Quantity::Kkt => {
                add("10 × violation", dotted, &|row| {
                    run.is_constrained().then_some(10.0 * row.record.violation)
                });
                add("KKT error", pen, &|row| Some(row.kkt_error()));
            }
            Quantity::Cost => add("f", pen, &|row| Some(row.cost)),
            Quantity::Epsilon => add("ϵ", pen, &|row| run.rho_and_epsilon(row.record)[1]),
            Quantity::U => add("u", pen, &|row| row.record.u),
            Quantity::Stationarity => {
                let name = ["gradient norm", "stationarity"][usize::from(run.is_constrained())];
                add(name, pen, &|row| Some(row.stationarity));
            }
            Quantity::Multipliers => {
                for ((symbol, values), i) in largest_multipliers(run) {
                    add(&indexed(symbol, i), Pen::of_run(index, 1.7), &|row| {
                        values(row.record).get(i).copied()
                    });
                }
            }
        }
    }
    if against == Against::Iterations {
        marks.push((furthest, Pen::new(theme.ink, 1.0).faded(0.6)));
    }
    let (y, rules) = scale(quantity, runs, &series);
    Chart {
        x: Axis::linear(0.0, if end > 0.0 { end } else { 1e-3 }),
        y,
        x_name: match against {
            Against::Iterations if has_steps => "inner step",
            Against::Iterations => "iteration",
            Against::Evaluations => "evaluations",
            Against::Seconds => "seconds",
        }
        .into(),
        focus: None,
        counted: against != Against::Seconds,
        series,
        rules,
        marks,
        labelled: quantity == Quantity::Multipliers,
    }
}
