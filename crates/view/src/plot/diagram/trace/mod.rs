//! The trace: values at the solution against a slider or a setting, from a [`Chain`] of solves.

mod chart;

use serde::{Deserialize, Serialize};

use super::options::Options;
use crate::explain::rounded;
use crate::plot::chart::slider_range::SliderRange;
use crate::plot::draw::geometry::{Xy, spaced};
use crate::plot::sample::ending::{Ending, evaluate};
use riemann_core::clock;
use riemann_core::format::quote;
use riemann_core::solver::Method;
use riemann_model::internal::{Adjustments, Chain, Detail, Outline, Parameter, ProblemFile, Run};

/// The steps from one end of a trace to the other.
const STEPS: usize = 40;
const MOST_CURVES: usize = 6;

/// What a trace solves and evaluates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TracePlan {
    pub over: Parameter,
    /// Its values, in the order of the solves.
    pub values: Vec<f64>,
    is_logarithmic: bool,
    pub formulas: Vec<String>,
    slope: Option<String>,
}

/// The values of a trace's formulas at one value of its parameter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TracePoint {
    pub at: f64,
    /// The entries of each formula.
    pub values: Vec<Vec<f64>>,
    slope: Option<f64>,
    /// How the solve ended, if not at a minimum.
    pub failure: Option<String>,
    /// What is wrong with a formula or with the problem.
    pub fault: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub plan: TracePlan,
    /// What each run's chain has found so far.
    pub points: [Vec<TracePoint>; 2],
    /// What it found before the last change, which is drawn faintly until the new chain is complete.
    earlier: [Vec<TracePoint>; 2],
    /// The formulas at the cursor of each run that is shown. Without them, the nearest solve stands in.
    here: [Option<TracePoint>; 2],
}

impl TracePlan {
    /// By default, the cost against the first slider, or else the evaluations against the first run's first setting.
    pub fn new(outline: &Outline, first: &Run, options: Options) -> Result<Self, String> {
        let usual = match outline.sliders.first() {
            Some(slider) => &*slider.name,
            None if !first.is_constrained() => "tolerance",
            None if first.method_of(first.last()) == Method::InteriorPoint => "beta",
            None => "rho",
        };
        let over = Parameter::find(outline, &options.text("trace-over").unwrap_or(usual.into()))?;
        let ends = |[low, high]: Xy| {
            let [from, to] = ["trace-from", "trace-to"].map(|name| options.number(name));
            [from.unwrap_or(low), to.unwrap_or(high)]
        };
        let (mut values, is_logarithmic, usual): (Vec<f64>, _, _) = match &over {
            Parameter::Slider(name) => {
                let slider = outline.sliders.iter().find(|slider| slider.name == *name);
                let slider = slider.expect("the parameter is one of the outline's sliders");
                let [from, to] = ends([slider.min, slider.max]);
                // A slider with whole steps may give a size, which must not become a fraction.
                let whole = slider
                    .step
                    .filter(|step| step.fract() == 0.0 && *step > 0.0);
                let snapped = |x: f64| {
                    whole.map_or(x, |step| {
                        slider.min + step * ((x - slider.min) / step).round()
                    })
                };
                (
                    spaced(from, to, STEPS).map(snapped).collect(),
                    false,
                    "cost",
                )
            }
            Parameter::Setting(key) => {
                let range =
                    SliderRange::find(key).expect("every number among the settings has a slider");
                let range = range.between(ends([range.value(0.0), range.value(1.0)]));
                let values = spaced(0.0, 1.0, STEPS).map(|share| range.exact(share));
                (values.collect(), range.is_logarithmic(), "evaluations")
            }
        };
        values.dedup();
        if values.len() < 2 || !values.iter().all(|value| value.is_finite()) {
            return Err("its two ends must differ".into());
        }
        let formulas = options.text("trace-value").unwrap_or(usual.into());
        Ok(Self {
            over,
            values,
            is_logarithmic,
            formulas: split(&formulas),
            slope: options.text("trace-slope"),
        })
    }

    /// Solves one run's chain, and hands over each point as it is found. With a `limit` in seconds, no solve
    /// takes longer than that or begins later.
    pub fn solve(
        &self,
        file: ProblemFile,
        adjustments: &Adjustments,
        panel: usize,
        limit: Option<f64>,
        found: &mut dyn FnMut(TracePoint),
    ) {
        let mut chain = Chain::new(file, adjustments, panel, &self.over);
        let deadline = clock::now() + limit.unwrap_or(f64::INFINITY);
        for &at in self.values.iter().take_while(|_| clock::now() < deadline) {
            let solved = chain.solve(at, &|experiment, plan| {
                experiment.run_all(&plan.clone().within(limit), Detail::Last, &|_| {})
            });
            found(match solved {
                Ok((experiment, run)) => TracePoint {
                    failure: failure(&run),
                    ..self.point(file, experiment.outline(), Ending::of(&run), at)
                },
                Err(error) => TracePoint {
                    at,
                    failure: Some("invalid".into()),
                    fault: Some(error.message),
                    ..TracePoint::default()
                },
            });
        }
    }

    /// The parameter's value in a run, if the run has one.
    fn position(&self, outline: &Outline, run: &Run) -> Option<f64> {
        match &self.over {
            Parameter::Slider(name) => Some(
                outline
                    .sliders
                    .iter()
                    .find(|slider| slider.name == *name)?
                    .value,
            ),
            Parameter::Setting(key) => run.plan.settings.number(key),
        }
    }

    /// What an option comes to.
    pub fn option(&self, name: &str) -> Option<String> {
        let (Parameter::Slider(over) | Parameter::Setting(over)) = &self.over;
        Some(match name {
            "trace-over" => over.clone(),
            "trace-from" => rounded(self.values[0], 4),
            "trace-to" => rounded(*self.values.last()?, 4),
            "trace-value" => self.formulas.join("; "),
            _ => return None,
        })
    }

    fn point(&self, file: ProblemFile, outline: &Outline, ending: Ending, at: f64) -> TracePoint {
        let sliders = outline.slider_values();
        let formulas: Vec<&str> = (self.formulas.iter().chain(&self.slope))
            .map(|text| named(text).1)
            .collect();
        let results = evaluate(
            file,
            &sliders,
            &outline.manifold.list[0].name,
            &[ending],
            &formulas,
        );
        let mut point = TracePoint {
            at,
            ..TracePoint::default()
        };
        for (formula, result) in formulas.iter().zip(results) {
            let fault = result
                .as_ref()
                .err()
                .map(|why| format!("in {}, {why}", quote(formula)));
            point.fault = point.fault.or(fault);
            let entries = result.map_or(Vec::new(), |value| value.entries);
            point
                .values
                .push(entries.into_iter().take(MOST_CURVES + 1).collect());
        }
        if self.slope.is_some() {
            point.slope = point
                .values
                .pop()
                .and_then(|entries| entries.first().copied());
        }
        point
    }
}

/// The formulas that semicolons separate, but for those within brackets.
fn split(text: &str) -> Vec<String> {
    let (mut formulas, mut depth) = (vec![String::new()], 0);
    for c in text.chars() {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        match c == ';' && depth == 0 {
            true => formulas.push(String::new()),
            false => formulas.last_mut().expect("there is a first").push(c),
        }
    }
    let formulas = formulas.iter().map(|formula| formula.trim().to_owned());
    formulas
        .filter(|formula| !formula.is_empty())
        .take(MOST_CURVES + 1)
        .collect()
}

/// A curve's name and its formula. The name is what stands before a colon, or else the formula itself.
fn named(text: &str) -> (&str, &str) {
    let parts = text
        .split_once(':')
        .filter(|(name, formula)| !name.contains(['(', '[']) && !formula.trim().is_empty());
    parts.map_or((text, text), |(name, formula)| {
        (name.trim(), formula.trim())
    })
}

fn failure(run: &Run) -> Option<String> {
    let result = run.result().filter(|result| !result.is_minimum())?;
    Some(
        if result.saddle {
            "saddle"
        } else {
            result.status.name()
        }
        .into(),
    )
}

impl Trace {
    /// An empty trace, which takes the place of the one `before`.
    pub fn after(before: Option<Self>, plan: TracePlan) -> Self {
        let fuller = |before: Self| {
            let is_complete = before.points[0].len() == before.plan.values.len();
            if is_complete {
                before.points
            } else {
                before.earlier
            }
        };
        Self {
            earlier: before
                .filter(|before| before.plan == plan)
                .map(fuller)
                .unwrap_or_default(),
            plan,
            points: Default::default(),
            here: Default::default(),
        }
    }

    pub fn share_done(&self, panel: usize) -> f64 {
        self.points[panel].len() as f64 / self.plan.values.len() as f64
    }

    /// With its markers at iteration `k` of these runs.
    pub fn marked(mut self, file: ProblemFile, outline: &Outline, runs: &[&Run], k: usize) -> Self {
        for (here, run) in self.here.iter_mut().zip(runs) {
            let place = self.plan.position(outline, run).zip(Ending::at(run, k));
            *here = place.map(|(at, ending)| self.plan.point(file, outline, ending, at));
        }
        self
    }

    /// The whole trace of these runs, solved here and now, with its markers at iteration `k`.
    pub fn solved(
        (file, adjustments): (ProblemFile, &Adjustments),
        outline: &Outline,
        (runs, k): (&[&Run], usize),
        options: Options,
        limit: Option<f64>,
    ) -> Result<Self, String> {
        let mut trace = Self::after(None, TracePlan::new(outline, runs[0], options)?);
        for (panel, points) in trace.points.iter_mut().enumerate().take(runs.len()) {
            (trace.plan).solve(file, adjustments, panel, limit, &mut |point| {
                points.push(point)
            });
        }
        Ok(trace.marked(file, outline, runs, k))
    }
}
