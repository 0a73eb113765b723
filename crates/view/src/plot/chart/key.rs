//! The key to a chart, which is read off its series so that no curve can be missing from it.

use super::{Chart, Series};
use crate::plot::draw::colour::Theme;
use crate::plot::draw::drawing::{Marker, Pen};
use riemann_core::format::escaped;
use riemann_model::internal::Run;

/// If the series is of one of the runs, the rest of its label after that run's.
fn symbol<'a>(series: &'a Series, runs: &[&Run]) -> Option<&'a str> {
    let (_, marker) = series.cursor?;
    let rest = |(index, run): (usize, &&Run)| {
        let name = series.label.strip_prefix(&run.plan.label)?;
        (marker == Marker::nth(index)).then_some(name.strip_prefix(' ')?)
    };
    let symbols = runs.iter().enumerate().filter_map(rest);
    symbols.min_by_key(|name| name.len())
}

impl Chart {
    /// The name and the pen of each curve, but for the own lines of `runs`, which have their key
    /// elsewhere. A further curve that runs have, such as σ, is listed once and in the text's colour.
    pub fn key(&self, runs: &[&Run], theme: &Theme) -> Vec<(String, Pen)> {
        let mut key: Vec<(String, Pen)> = Vec::new();
        for series in self
            .series
            .iter()
            .filter(|series| series.points.len() > usize::from(series.pen.dots.is_none()))
        {
            let pen = series.pen;
            let (name, colour) = match symbol(series, runs) {
                Some(_) if (0..runs.len()).any(|run| pen == Pen::of_run(run, pen.width)) => {
                    continue;
                }
                Some(name) => (name, theme.ink),
                None => (&*series.label, pen.colour),
            };
            if !name.is_empty() && key.iter().all(|(known, _)| known != name) {
                key.push((name.into(), Pen { colour, ..pen }));
            }
        }
        key
    }

    /// The same in HTML, where the class `line` is a sample of a curve.
    pub fn key_html(&self, runs: &[&Run], theme: &Theme) -> String {
        let mut html = String::new();
        for (name, pen) in self.key(runs, theme) {
            let (style, name) = (pen.css(), escaped(&name));
            html += &format!("<span><i class=\"line\" style=\"{style}\"></i>{name}</span>");
        }
        html
    }
}
