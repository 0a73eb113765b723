//! A trace as a chart: its curves and gaps, the run's marker, and the tangent through that.

use super::{MOST_CURVES, STEPS, Trace, TracePoint, named};
use crate::explain::{in_print, indexed, lookup, printed, rounded};
use crate::plot::chart::{Chart, Series};
use crate::plot::diagram::Diagram;
use crate::plot::draw::axis::Axis;
use crate::plot::draw::colour::{self, RUNS, Theme};
use crate::plot::draw::drawing::{Marker, Pen};
use crate::plot::draw::geometry::{Xy, extent, spaced};
use riemann_model::internal::{Outline, Parameter, Run};

impl Trace {
    pub(crate) fn diagram(
        &self,
        (outline, run, panel): (&Outline, &Run, usize),
        theme: &Theme,
    ) -> Result<Diagram, String> {
        let (plan, points) = (&self.plan, &self.points[panel]);
        let name = match &plan.over {
            Parameter::Slider(name) => printed(name),
            Parameter::Setting(key) if !run.plan.settings.uses(key) => {
                return Err(format!("this method has no setting `{key}`"));
            }
            Parameter::Setting(key) => lookup(key).map_or(&**key, |entry| entry.plain).into(),
        };
        // A fault that every solve meets is in a formula, and not in a value of the parameter.
        if let Some(fault) = points.first().and_then(|point| point.fault.clone())
            && points.iter().all(|point| point.fault.is_some())
        {
            return Err(fault);
        }
        let position = plan.position(outline, run);
        let solved = || points.iter().filter(|point| point.failure.is_none());
        let here = self.here[panel].clone().or_else(|| {
            let apart = |point: &TracePoint| (point.at - position.unwrap_or(0.0)).abs();
            position.and(
                solved()
                    .min_by(|a, b| apart(a).total_cmp(&apart(b)))
                    .cloned(),
            )
        });

        let entry = |point: &TracePoint, (formula, index): (usize, usize)| {
            let value = point
                .values
                .get(formula)
                .and_then(|entries| entries.get(index));
            [
                point.at,
                value
                    .copied()
                    .filter(|_| point.failure.is_none())
                    .unwrap_or(f64::NAN),
            ]
        };
        let width = |formula: usize| {
            solved()
                .chain(&here)
                .filter_map(|point| Some(point.values.get(formula)?.len()))
                .max()
                .unwrap_or(1)
        };
        let curves = (0..plan.formulas.len())
            .flat_map(|formula| (0..width(formula)).map(move |index| (formula, index)));
        let (mut series, mut markers, mut readings) = (Vec::new(), Vec::new(), Vec::new());
        for (number, curve @ (formula, index)) in curves.clone().take(MOST_CURVES).enumerate() {
            let label = match width(formula) {
                1 => named(&plan.formulas[formula]).0.into(),
                _ => indexed(named(&plan.formulas[formula]).0, index),
            };
            let pen = match number {
                0 => Pen::new(RUNS[panel], 2.6),
                _ if number % 2 == 0 => Pen::new(colour::constraint(number - 1), 2.6).dotted(),
                _ => Pen::new(colour::constraint(number - 1), 2.2).dashed(),
            };
            if points.len() < plan.values.len() && !self.earlier[panel].is_empty() {
                let line = self.earlier[panel]
                    .iter()
                    .map(|point| entry(point, curve))
                    .collect();
                series.push(Series::new(
                    "before the change",
                    line,
                    Pen::new(theme.muted, 1.2).faded(0.6),
                ));
            }
            let line: Vec<Xy> = points.iter().map(|point| entry(point, curve)).collect();
            // A solve between two gaps would not show as a line.
            let is_gap = |at: Option<usize>| {
                at.and_then(|at| line.get(at))
                    .is_none_or(|point| point[1].is_nan())
            };
            let lone =
                (0..line.len()).filter(|&at| is_gap(at.checked_sub(1)) && is_gap(Some(at + 1)));
            markers.push(Series::dots(
                "",
                lone.map(|at| line[at]).collect(),
                Pen::new(pen.colour, 2.4),
                Marker::Circle,
            ));
            if let Some(at) = here
                .as_ref()
                .map(|here| entry(here, curve))
                .filter(|at| at[1].is_finite())
            {
                markers.push(Series::dots(
                    "",
                    vec![at],
                    Pen::new(pen.colour, 5.0),
                    Marker::nth(panel + number),
                ));
                readings.push(format!("{label} = {}", in_print(at[1], 4)));
            }
            series.push(Series::new(&label, line, pen));
        }

        let [low, high] = extent(plan.values.iter().copied()).unwrap_or([0.0, 1.0]);
        let x = match plan.is_logarithmic {
            true => Axis::decades(low, high),
            false => Axis::linear(low, high),
        };
        let heights = || {
            series
                .iter()
                .flat_map(|series: &Series| &series.points)
                .map(|point| point[1])
        };
        let y = match extent(heights()) {
            Some([low, high]) if plan.is_logarithmic && low > 0.0 && high > 30.0 * low => {
                Axis::logarithmic(heights(), 0.0)
            }
            _ => Axis::spanning(heights(), 0.12),
        };
        if let Some((here, slope)) = here
            .as_ref()
            .and_then(|here| Some((entry(here, (0, 0)), here.slope?)))
        {
            let tangent = spaced(0.0, 1.0, STEPS)
                .map(|share| x.value(share))
                .map(|at| [at, here[1] + slope * (at - here[0])]);
            let label = format!(
                "slope {}",
                named(plan.slope.as_deref().unwrap_or_default()).0
            );
            series.push(Series::new(
                &label,
                tangent.collect(),
                Pen::new(theme.ink, 1.4),
            ));
            // A slope that the chart could not tell from 0 is the solver's error.
            let is_level = (slope * (high - low)).abs() < 1e-5 * (y.value(1.0) - y.value(0.0));
            readings.push(format!(
                "slope {}",
                in_print(if is_level { 0.0 } else { slope }, 4)
            ));
        }
        series.extend(markers);

        let mut note = match &here {
            Some(here) if !readings.is_empty() => {
                format!(
                    "At {name} = {}: {}.",
                    rounded(here.at, 4).replace('-', "−"),
                    readings.join(", ")
                )
            }
            _ if position.is_none() => {
                format!("This run chooses {name} itself, so it has no marker.")
            }
            _ => String::new(),
        };
        if curves.clone().count() > MOST_CURVES {
            note += &format!(" Only the first {MOST_CURVES} curves are drawn.");
        }
        let (mut failures, mut failed) = (Vec::new(), 0);
        for failure in points.iter().filter_map(|point| point.failure.as_deref()) {
            failures.extend(Some(failure).filter(|failure| !failures.contains(failure)));
            failed += 1;
        }
        if failed > 0 {
            note += &format!(
                " Gaps: {failed} of {} solves found no minimum ({}).",
                points.len(),
                failures.join(", ")
            );
        }
        if points.len() < plan.values.len() {
            note += &format!(
                " Unfinished: {} of {} solved.",
                points.len(),
                plan.values.len()
            );
        }
        let names: Vec<&str> = plan.formulas.iter().map(|text| named(text).0).collect();
        let mut chart = Chart::new(x, y, &name, series);
        chart
            .marks
            .extend(position.map(|at| (at, Pen::new(theme.ink, 1.0).faded(0.6))));
        Ok(Diagram {
            title: format!("Trace of {} against {name}", names.join(" and ")),
            note: note.trim_start().into(),
            chart,
        })
    }
}
