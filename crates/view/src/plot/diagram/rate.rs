//! The rate of convergence: each error against the one before, with the order and the factor that fit them.
//!
//! If eₖ₊₁ = C·eₖ^q, the points lie on a line of slope q in logarithmic axes; Nocedal and Wright (2006), appendix A.2.

use super::Diagram;
use super::options::Options;
use crate::explain::in_print;
use crate::plot::chart::{Chart, Series};
use crate::plot::draw::axis::Axis;
use crate::plot::draw::colour::{RUNS, Theme};
use crate::plot::draw::drawing::{Marker, Pen};
use crate::plot::draw::geometry::{Xy, extent};
use riemann_core::manifold::Manifold;
use riemann_core::solver::Status;
use riemann_model::internal::{Iterate, Outline, Run};

/// An error below this share of the largest is taken for rounding.
const ROUNDING: f64 = 1e-14;
/// The fit takes the later half of the steps, but at least so many if there are.
const LEAST_FITTED: usize = 3;
/// The distance to the last iterate stands for the error while it is this many times that iterate's own.
const TRUSTED: f64 = 10.0;
/// The most dots that are drawn. The fit takes them all.
const MOST_DOTS: usize = 600;

/// An outer iteration, and how many of its inner steps are done.
type Cursor = (usize, usize);

/// The distance from each iterate to the last. It is NaN where the last one's own error would spoil it.
fn distances(manifold: &dyn Manifold, run: &Run, iterates: &[Iterate]) -> Result<Vec<f64>, String> {
    if run.status() != Some(Status::Converged) {
        return Err("the distance to the end is no error unless the run converges".into());
    }
    if iterates.iter().any(|iterate| iterate.point.is_empty()) {
        return Err("the run has not kept all its points. Choose another error".into());
    }
    let apart = |a: &Iterate, b: &Iterate| manifold.distance(a.point, b.point);
    // If the steps went on shrinking by the same factor, they would add up to this.
    let rest = match iterates {
        [.., a, b, c] => apart(b, c) / (apart(a, b) / apart(b, c) - 1.0).max(0.01),
        _ => 0.0,
    };
    let distances = iterates
        .iter()
        .map(|iterate| manifold.distance(iterate.point, &run.last().point));
    Ok(distances
        .map(|far| if far < TRUSTED * rest { f64::NAN } else { far })
        .collect())
}

/// The line that fits pairs of errors by least squares, in their logarithms.
#[derive(Debug)]
pub(super) struct Fit {
    /// Its slope, unless the errors are all alike.
    pub order: Option<f64>,
    /// The geometric mean of eₖ₊₁/eₖ.
    pub factor: f64,
    /// The geometric mean of eₖ, at which the line has that factor.
    middle: f64,
    steps: usize,
}

impl Fit {
    pub fn new(pairs: &[Xy]) -> Option<Self> {
        let pairs = &pairs[(pairs.len() / 2).min(pairs.len().saturating_sub(LEAST_FITTED))..];
        let mean = |of: &dyn Fn(Xy) -> f64| {
            pairs.iter().map(|pair| of(pair.map(f64::ln))).sum::<f64>() / pairs.len() as f64
        };
        let (x0, y0) = (mean(&|[x, _]| x), mean(&|[_, y]| y));
        let spread = mean(&|[x, _]| (x - x0).powi(2));
        let order = mean(&|[x, y]| (x - x0) * (y - y0)) / spread;
        let explained = order * order * spread / mean(&|[_, y]| (y - y0).powi(2));
        (!pairs.is_empty()).then(|| Self {
            // Errors that scatter, or that stay at one level, say nothing about the order.
            order: (spread > 1e-3 && explained > 0.85 && order > 0.7 && y0 < x0).then_some(order),
            factor: (y0 - x0).exp(),
            middle: x0.exp(),
            steps: pairs.len(),
        })
    }

    fn sentence(&self, noun: &str) -> String {
        let over = match self.steps {
            1 => format!("in the last {noun}"),
            steps => format!("on average over the last {steps} {noun}s"),
        };
        let digits = if (0.99..1.01).contains(&self.factor) {
            5
        } else {
            3
        };
        let factor = in_print(self.factor, digits);
        match self.order {
            Some(order) => format!("Order {order:.1}; factor {factor} {over}."),
            None => format!("No order can be fitted; factor {factor} {over}."),
        }
    }
}

/// Each error with the next, and the place of the later iterate.
pub(super) fn pairs(outline: &Outline, run: &Run, of: &str) -> Result<Vec<(Cursor, Xy)>, String> {
    let iterates = run.iterates();
    if !run.is_constrained() && iterates.iter().any(|iterate| iterate.own.steps > 1) {
        return Err("the run took too many steps to keep them all".into());
    }
    let errors: Vec<f64> = match (of, run.is_constrained()) {
        ("distance", _) => distances(&*outline.manifold.build(), run, &iterates)?,
        ("violation", false) => return Err("the problem has no constraints to violate".into()),
        ("violation", true) => iterates
            .iter()
            .map(|at| at.record.whole_violation())
            .collect(),
        (_, false) => iterates.iter().map(|at| at.stationarity).collect(),
        (_, true) => iterates.iter().map(Iterate::kkt_error).collect(),
    };
    let place = |at: &Iterate| (at.record.k, at.inner.unwrap_or(usize::MAX));
    let floor = ROUNDING * extent(errors.iter().copied()).map_or(0.0, |[_, high]| high.min(1e3));
    let pairs = (iterates.iter().skip(1).zip(errors.windows(2)))
        .map(|(later, pair)| (place(later), [pair[0], pair[1]]));
    Ok(pairs
        .filter(|(_, pair)| pair.iter().all(|&error| error > floor && error.is_finite()))
        .collect())
}

/// The fit takes nothing beyond the cursor.
pub(crate) fn diagram(
    (outline, run, panel): (&Outline, &Run, usize),
    (cursor, hides_future): (Cursor, bool),
    options: Options,
    theme: &Theme,
) -> Result<Diagram, String> {
    let [of, name] = options.choice("rate-of");
    let pairs = pairs(outline, run, of)?;
    // An iteration of a run with constraints counts as done wherever the inner cursor stands.
    let cursor = if run.is_constrained() {
        (cursor.0, usize::MAX)
    } else {
        cursor
    };
    let done = pairs.partition_point(|(place, _)| *place <= cursor);
    let pairs: Vec<Xy> = pairs.into_iter().map(|(_, pair)| pair).collect();
    let (past, future) = pairs.split_at(done);
    let future = if hides_future { &[] } else { future };
    let (noun, name) = match run.is_constrained() {
        true => ("iteration", name),
        false => ("step", if of == "kkt" { "gradient norm" } else { name }),
    };

    let errors = past.iter().chain(future).flatten().copied();
    let axis = Axis::logarithmic(errors, 0.0);
    let (ends, fit) = ([axis.value(0.0), axis.value(1.0)], Fit::new(past));
    let mut series = vec![Series::new(
        "no progress",
        ends.map(|e| [e, e]).into(),
        Pen::new(theme.muted, 1.2).dashed(),
    )];
    if let Some(Fit {
        order: Some(order),
        factor,
        middle,
        ..
    }) = fit
    {
        // The line ends where it leaves the chart, since a logarithmic axis draws lower values at its bottom.
        let lowest = ends[0].max(middle * (ends[0] / (factor * middle)).powf(1.0 / order));
        let line = [lowest, ends[1]].map(|e| [e, factor * middle * (e / middle).powf(order)]);
        series.push(Series::new("fit", line.into(), Pen::new(theme.ink, 1.4)));
    }
    let dots = |label: &str, pairs: &[Xy], pen: Pen| {
        let kept = pairs.iter().step_by(1 + pairs.len() / MOST_DOTS);
        Series::dots(label, kept.copied().collect(), pen, Marker::nth(panel))
    };
    let pen = Pen::new(RUNS[panel], if pairs.len() > 60 { 2.0 } else { 3.2 });
    series.push(dots("", future, pen.faded(0.28)));
    series.push(dots(&format!("one {noun}"), past, pen));
    series.push(dots(
        "",
        &past[done.saturating_sub(1)..],
        Pen::new(RUNS[panel], 5.0),
    ));
    Ok(Diagram {
        title: format!("The {name} after each {noun}, against that before it"),
        note: match fit {
            Some(fit) => fit.sentence(noun),
            None if pairs.is_empty() => format!("No two {noun}s in a row have an error above 0."),
            None => "Step on to see the errors.".into(),
        },
        chart: Chart::new(axis, axis, "before", series),
    })
}
