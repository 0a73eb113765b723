//! A run as JSON.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::Run;
use crate::experiment::outline::Outline;
use crate::experiment::rule::OwnRule;
use crate::experiment::run::row::HistoryRow;
use crate::experiment::values::{Defined, Definitions};
use riemann_core::internal::Family;
use riemann_core::internal::TrialResult;
use riemann_core::internal::{Factored, Kind, Variables};
use riemann_core::solver::{self, Settings};

#[derive(Serialize)]
struct Report<'a> {
    label: &'a str,
    method: &'static str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    used: Vec<Used>,
    profile: &'static str,
    settings: Changed<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<Formulas<'a>>,
    sliders: BTreeMap<String, f64>,
    start: Option<Point<'a>>,
    changes: Vec<String>,
    verdict: Option<String>,
    status: Option<&'static str>,
    reason: Option<&'a str>,
    point: Point<'a>,
    variables: Named<'a>,
    defined: ByName<'a>,
    cost: f64,
    violation: f64,
    stationarity: f64,
    mu: &'a [f64],
    lambda: &'a [f64],
    saddle: bool,
    multipliers: Option<&'static str>,
    minima: Vec<Minimum<'a>>,
    iterations: usize,
    evaluations: usize,
    seconds: f64,
    notes: &'a [String],
    history: Vec<Row<'a>>,
}

/// A method that `auto` chose.
#[derive(Serialize)]
struct Used {
    method: &'static str,
    from: usize,
    reason: &'static str,
}

#[derive(Serialize)]
struct Minimum<'a> {
    cost: f64,
    count: usize,
    point: Point<'a>,
}

#[derive(Serialize)]
struct Row<'a> {
    k: usize,
    /// For a run without constraints.
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<usize>,
    point: Option<Point<'a>>,
    cost: f64,
    violation: f64,
    stationarity: f64,
    rho: Option<f64>,
    epsilon: Option<f64>,
    /// For the interior-point method, and `null` without inequalities.
    #[serde(skip_serializing_if = "Option::is_none")]
    beta: Option<Option<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    u: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sigma: Option<f64>,
    mu: Option<&'a [f64]>,
    lambda: Option<&'a [f64]>,
    inner_iterations: usize,
    evaluations: usize,
    seconds: f64,
}

/// A list, a matrix as a list of rows, or an object of the two matrices `U` and `W`.
struct Point<'a> {
    entries: &'a [f64],
    rows: Option<usize>,
    factors: Option<Factored>,
}

impl<'a> Point<'a> {
    fn new(entries: &'a [f64], (rows, cols): (usize, usize)) -> Self {
        Self {
            entries,
            rows: (cols > 1).then_some(rows),
            factors: None,
        }
    }

    /// A point of this manifold, or else a list.
    fn of(entries: &'a [f64], kind: Option<Kind>) -> Self {
        Self {
            factors: kind.and_then(Kind::factors),
            ..Self::new(entries, kind.map_or((0, 1), Kind::shape))
        }
    }
}

impl Serialize for Point<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Some(manifold) = self.factors {
            let factors = manifold.factors(self.entries).map(|factor| Point {
                entries: factor.data,
                rows: Some(factor.rows),
                factors: None,
            });
            return serializer.collect_map(["U", "W"].into_iter().zip(factors));
        }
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

/// An object from each variable's name to its part of a point.
struct Named<'a>(&'a Variables, &'a [f64]);

#[derive(Serialize)]
#[serde(untagged)]
enum Value<'a> {
    Number(f64),
    Point(Point<'a>),
    List(Vec<Value<'a>>),
    Word(&'a str),
    Switch(bool),
}

/// An object from each name in `[define]` to its value.
struct ByName<'a>(&'a [(&'a str, Option<Defined>)]);

impl<'a> Serialize for ByName<'a> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let value = |defined: &'a Defined| {
            let (rows, cols) = defined.shape;
            let item = |entries: &'a [f64]| match entries {
                &[number] => Value::Number(number),
                _ => Value::Point(Point::new(entries, (rows, cols))),
            };
            let items = defined.entries.chunks((rows * cols).max(1));
            match defined.is_list {
                true => Value::List(items.map(item).collect()),
                false => item(&defined.entries),
            }
        };
        let all = self.0.iter();
        serializer.collect_map(all.map(|(name, defined)| (name, defined.as_ref().map(value))))
    }
}

/// An object of a rule's formulas.
struct Formulas<'a>(&'a OwnRule);

impl Serialize for Formulas<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.texts())
    }
}

/// An object of the settings that differ from their defaults, as a problem file would give them.
struct Changed<'a>(&'a Settings);

impl Serialize for Changed<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.changed().map(|(key, value)| {
            let value = match value {
                solver::Value::Number(x) => Value::Number(*x),
                solver::Value::List(list) => Value::Point(Point::new(list, (list.len(), 1))),
                solver::Value::Word(word) => Value::Word(word),
                solver::Value::Switch(on) => Value::Switch(*on),
                _ => unreachable!("every kind of setting is listed"),
            };
            (key, value)
        }))
    }
}

impl<'a> Serialize for Named<'a> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.places().map(|(variable, at)| {
            let kind = variable.kind;
            let value = |entries: &'a [f64]| match (kind.parts().0, entries) {
                (Family::Real, &[number]) => Value::Number(number),
                _ => Value::Point(Point::of(entries, Some(kind))),
            };
            let entries = &self.1[at];
            let list = |_| Value::List(entries.chunks(kind.entries()).map(value).collect());
            (
                &variable.name,
                variable.count.map_or_else(|| value(entries), list),
            )
        }))
    }
}

/// The report of `riemann-lab solve --json`. A number that is not finite is `null`.
pub fn report_json(outline: &Outline, definitions: &mut Definitions, run: &Run) -> String {
    let variables = &outline.manifold;
    let single = variables.single().filter(|_| !variables.are_named);
    let point = |entries| Point::of(entries, single);
    let history = run.iterates().into_iter().skip(1).map(|row| {
        let record = row.record;
        let kept = !record.point.is_empty();
        Row {
            k: record.k,
            step: (!run.is_constrained()).then_some(row.total.steps),
            point: (!row.point.is_empty()).then(|| point(row.point)),
            cost: row.cost,
            violation: record.violation,
            stationarity: row.stationarity,
            rho: run.rho_and_epsilon(record)[0],
            epsilon: run.rho_and_epsilon(record)[1],
            beta: run.is_interior_at(record).then(|| record.barrier()),
            u: record.u,
            sigma: record.sigma,
            mu: kept.then_some(&record.mu),
            lambda: kept.then_some(&record.lambda),
            inner_iterations: row.own.steps,
            evaluations: row.own.evaluations,
            seconds: row.seconds,
        }
    });
    let (last, verdict) = (run.last(), run.verdict.as_ref());
    let own = run.result().and_then(TrialResult::minimum);
    let minima = run
        .tally
        .as_ref()
        .map_or(own.as_slice(), |tally| &tally.minima);
    let minima = minima.iter().map(|minimum| Minimum {
        cost: minimum.cost,
        count: minimum.count,
        point: Point::of(&minimum.point, single),
    });
    let defined = definitions.at(&last.point);
    let used = run.choices().map(|(method, from, reason)| Used {
        method: method.name(),
        from,
        reason,
    });
    let report = Report {
        label: &run.plan.label,
        method: run.plan.settings.method().name(),
        used: used.collect(),
        profile: run.plan.settings.profile().name(),
        settings: Changed(&run.plan.settings),
        rule: run.plan.rule.as_ref().map(Formulas),
        sliders: outline.slider_values(),
        start: run.plan.is_start_moved.then(|| point(&run.plan.start)),
        changes: [run.changed_settings(), run.changed_inputs(outline)].concat(),
        verdict: run.short_verdict().map(|(text, _)| text),
        status: verdict.map(|verdict| verdict.status.name()),
        reason: verdict.map(|verdict| verdict.reason.as_str()),
        point: point(&last.point),
        variables: Named(variables, &last.point),
        defined: ByName(&defined),
        cost: last.cost,
        violation: last.violation,
        stationarity: last.stationarity,
        mu: &last.mu_estimate,
        lambda: &last.lambda_estimate,
        saddle: verdict.is_some_and(|verdict| verdict.saddle),
        multipliers: verdict.and_then(|verdict| Some(verdict.multipliers?.name())),
        minima: minima.collect(),
        iterations: last.k,
        evaluations: run.evaluations,
        seconds: run.seconds,
        notes: &outline.notes,
        history: history.collect(),
    };
    serde_json::to_string(&report).expect("a report has only numbers, strings and lists")
}
