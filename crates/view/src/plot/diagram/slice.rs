//! The slice: a function along a geodesic from the iterate, with its Taylor models and a line search.

use super::Diagram;
use super::direction::{along_constraints, turned};
use super::options::Options;
use crate::explain::in_print;
use crate::plot::chart::{Chart, Series};
use crate::plot::draw::axis::Axis;
use crate::plot::draw::colour::{self, BAD, RUNS, Theme};
use crate::plot::draw::drawing::{Marker, Pen};
use crate::plot::draw::geometry::{Xy, extent, spaced};
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::sample::local::{Curved, Function, Local};
use riemann_core::internal::Geometry;
use riemann_core::kernel::norm;
use riemann_model::internal::{InnerStep, Run};

/// The operations that one slice may spend on its values, and on its second derivatives.
const BUDGET: usize = 20_000_000;
const MOST_SAMPLES: usize = 160;
const MOST_PRODUCTS: usize = 40;
/// A slope below this share of the gradient at the run's start is shown as 0. A solution is no more accurate than that.
const SOLVED: f64 = 2e-5;
/// The relative error that rounding leaves in a derivative.
const ROUNDING: f64 = 1e-12;
/// The slopes to either side are taken over this share of the reach. They show a kink if they differ by
/// the second share of the function's range over the reach.
const KINK: [f64; 2] = [1e-3, 0.05];
/// The c of the Armijo condition. The solver's own, 10⁻⁴, gives a line that looks level.
pub(crate) const ARMIJO: f64 = 0.25;
const HALVINGS: i32 = 30;

/// Where in a run the slice is taken.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub run: &'a Run,
    pub k: usize,
    /// How many inner steps of that iteration are done; `None` is all.
    pub inner: Option<usize>,
    pub point: &'a [f64],
}

pub(crate) struct Slice<'a> {
    pub local: Local<'a>,
    /// The unit tangent vector along which the geodesic leaves.
    pub direction: Vec<f64>,
    /// The least and the greatest distance along it that are shown.
    pub ends: Xy,
    /// The least and the greatest curvature at the point, unless the Hessian is undefined there.
    extremes: Option<[Curved; 2]>,
    are_extremes_exact: bool,
    /// The greatest slope, and the greatest curvature, that count as 0.
    floors: Xy,
    /// Whether the run has the manifold among its constraints.
    has_left_manifold: bool,
    /// Whether the problem has kinks, at which a Hessian would be that of one side alone.
    has_kinks: bool,
    /// How far the solver's step went, if it went along this geodesic.
    taken: Option<f64>,
    title: String,
    samples: usize,
}

impl<'a> Slice<'a> {
    pub fn new(evaluator: &Evaluator, place: Place<'a>, options: Options) -> Result<Self, String> {
        let (outline, run) = (&evaluator.outline, place.run);
        let ([of, name], [along, mut way]) =
            (options.choice("slice-of"), options.choice("slice-along"));
        if outline.rewritten.is_some() && (of == "subproblem" || along == "step") {
            return Err(
                "the solver works on this problem with its kinks rewritten, in more variables. \
                        Choose the cost or the Lagrangian, and another direction"
                    .into(),
            );
        }
        let step = (along == "step").then(|| {
            let step = InnerStep::new(
                outline,
                evaluator.problem.clone(),
                run,
                (place.k, place.inner),
                None,
            );
            step.filter(|step| step.taken > 0.0)
                .ok_or("the run has kept no step of the solver from here")
        });
        let step = step.transpose()?;
        let (k, point) =
            (step.as_ref()).map_or((place.k, place.point), |step| (step.place[0], &step.from));
        let row = &run.history[k];
        if row.point.is_empty() {
            return Err("the run has not kept the point of this iteration".into());
        }
        let function = match of {
            "cost" => Function::Lagrangian(&[], &[]),
            "lagrangian" => Function::Lagrangian(&row.mu_estimate, &row.lambda_estimate),
            _ => Function::Subproblem(&row.penalty),
        };
        let mut local = Local::new(evaluator, run.plan.settings.geometry(), function, point)
            .ok_or_else(|| format!("{name} or its gradient is not finite at this point"))?;

        let affordable = BUDGET / (outline.work + 200 * point.len());
        let products = (affordable / 4).clamp(8, MOST_PRODUCTS);
        let extremes = local.extremes(&[], products);
        let [least, most] = [0, 1].map(|end| Some(extremes.as_ref()?[end].0.clone()));
        let downhill: Vec<f64> = local.gradient.iter().map(|entry| -entry).collect();
        let (manifold, steepest) = (&local.manifold, local.inner(&downhill, &downhill).sqrt());
        // In a vector space, the only lengths are those of the problem's own points.
        let is_flat = manifold.is_embedded()
            && manifold.dimension() == point.len()
            && manifold.longest_step().is_infinite();
        let size = Some(norm(&run.plan.start).max(norm(point)))
            .filter(|size| size.is_normal() && manifold.is_embedded());
        let length = match manifold.longest_step() {
            f64::INFINITY => size.unwrap_or(1.0),
            longest => (0.5 * longest).min(1.0),
        };
        let curvatures = extremes
            .iter()
            .flatten()
            .map(|(_, curvature)| curvature.abs());
        let rounding = ROUNDING * curvatures.fold(steepest / length, f64::max);
        let least_slope = SOLVED * steepest.max(run.history[0].stationarity) + rounding * length;
        let is_level = steepest <= least_slope;
        // What is left of the gradient at a solution disturbs the curvatures too.
        let floors = [
            least_slope,
            rounding
                + if is_level {
                    10.0 * steepest / length
                } else {
                    0.0
                },
        ];
        let first = match (along, &step) {
            (_, Some(step)) => Some(step.direction.clone()),
            ("constraints", _) => Some(along_constraints(&mut local, row, products)?),
            ("descent", _) if !is_level => local.unit_outside(&[], downhill),
            _ => {
                way = "the least curvature";
                least.clone().or_else(|| local.any_outside(&[]))
            }
        };
        let first = first.ok_or("the manifold has no direction in which to move")?;
        let angle = options.number("slice-angle").unwrap_or(0.0);
        let direction = turned(&local, first, [most, least], angle);

        let taken = step.map(|step| local.manifold.distance(&step.from, &step.to));
        let reach = (options.number("slice-reach"))
            .unwrap_or(taken.map_or(1.5 * length, |taken| 2.5 * taken));
        let behind = if options.is_on("slice-armijo") {
            0.1
        } else {
            1.0
        };
        let sign = if outline.maximize {
            ", with −f for f,"
        } else {
            ""
        };
        let curve = match local.has_geodesics {
            _ if is_flat => "a straight line",
            true => "a geodesic",
            false => "the retraction",
        };
        let turn = match angle {
            0.0 => "following".into(),
            _ => format!("turned {}° from", in_print(angle, 4)),
        };
        Ok(Self {
            title: format!("T{}{sign} along {curve}, {turn} {way}", &name[1..]),
            are_extremes_exact: local.manifold.dimension() <= products,
            ends: [-behind * reach, reach],
            taken: taken.filter(|_| angle == 0.0),
            samples: affordable.clamp(16, MOST_SAMPLES),
            has_left_manifold: run.plan.settings.geometry() == Geometry::Equations,
            has_kinks: outline.rewritten.is_some(),
            floors,
            local,
            direction,
            extremes,
        })
    }

    /// ⟨grad, v⟩ and ⟨v, Hess v⟩: the first and the second derivative along the geodesic.
    pub fn derivatives(&mut self) -> Xy {
        let (local, v) = (&mut self.local, &self.direction);
        let product = local.hessian(v);
        [local.inner(&local.gradient, v), local.inner(&product, v)]
    }

    /// The steps that backtracking tries, from the end of the slice and halving, and whether the last meets
    /// the Armijo condition; Boumal (2023), section 4.5.
    fn backtrack(&mut self, slope: f64, c: f64) -> (Vec<Xy>, bool) {
        let mut trials = Vec::new();
        for halvings in 0..=HALVINGS {
            let t = self.ends[1] * 0.5_f64.powi(halvings);
            let value = self.local.on_geodesic(&self.direction, t);
            trials.push([t, value]);
            if value <= self.local.value + c * t * slope {
                return (trials, true);
            }
        }
        (trials, false)
    }

    pub fn diagram(mut self, options: Options, panel: usize, theme: &Theme) -> Diagram {
        let ([mut slope, curvature], start) = (self.derivatives(), self.local.value);
        let ([low, high], v) = (self.ends, self.direction.clone());
        let distances: Vec<f64> = spaced(low, high, self.samples).collect();
        let curve = |label: &str, pen: Pen, value: &mut dyn FnMut(f64) -> f64| {
            Series::new(
                label,
                distances.iter().map(|&t| [t, value(t)]).collect(),
                pen,
            )
        };
        let pen = |entry: usize| Pen::new(colour::constraint(entry), 2.0);
        let place = if self.has_left_manifold {
            "off the manifold"
        } else {
            "on the manifold"
        };
        let own = curve(place, Pen::new(RUNS[panel], 2.8), &mut |t| {
            self.local.on_geodesic(&v, t)
        });
        let mut shown: Vec<f64> = own.points.iter().map(|point| point[1]).collect();
        let mut series = vec![own];
        let kink = self.kink(&shown);
        let mut note = match kink {
            Some([behind, ahead]) => {
                slope = ahead;
                let [behind, ahead] = [behind, ahead].map(|slope| in_print(slope, 3));
                format!(
                    "At this scale there is a kink, and no Taylor model: the slope is {behind} behind and {ahead} ahead."
                )
            }
            None => self.numbers(slope, curvature),
        };
        if options.is_on("slice-line") {
            series.push(curve("on the straight line", pen(1), &mut |t| {
                self.local.on_line(&v, t)
            }));
        }
        if options.is_on("slice-first") && kink.is_none() {
            let pen = Pen::new(theme.ink, 2.0).dotted();
            series.push(curve("first order", pen, &mut |t| start + t * slope));
        }
        if options.is_on("slice-second") && kink.is_none() {
            let pen = Pen::new(theme.ink, 1.6).dashed();
            series.push(curve("second order", pen, &mut |t| {
                start + t * slope + 0.5 * t * t * curvature
            }));
        }

        if !options.is_on("slice-armijo") {
            // A direction in which nothing changes must look level, and not show its rounding errors.
            for (v, _) in self.extremes.iter().flatten() {
                let ends = [low, high].map(|t| self.local.on_geodesic(v, t));
                let span =
                    extent(ends.into_iter().chain([start])).map_or(0.0, |[low, high]| high - low);
                shown.extend([-0.02, 0.02].map(|share| start + share * span));
            }
        } else if slope >= -self.floors[0] {
            note += " This is no descent direction, so there is no line search.";
        } else {
            let c = options.number("slice-c").unwrap_or(ARMIJO);
            series.push(curve("Armijo line", pen(2), &mut |t| start + c * t * slope));
            let (mut rejected, is_met) = self.backtrack(slope, c);
            let trials = rejected.len();
            let accepted = rejected.pop_if(|_| is_met);
            note = match accepted {
                Some([t, _]) => format!(
                    "Halving from {} accepts {} at trial {trials}, with c = {}.",
                    in_print(high, 3),
                    in_print(t, 3),
                    in_print(c, 3)
                ),
                None => format!("Halving finds no step in {trials} trials."),
            } + " "
                + &note;
            series.push(Series::dots(
                "rejected",
                rejected,
                Pen::new(BAD, 4.4),
                Marker::Square,
            ));
            series.push(Series::dots(
                "accepted",
                accepted.into_iter().collect(),
                Pen::new(pen(0).colour, 5.4),
                Marker::Circle,
            ));
        }
        if let Some(t) = self.taken {
            let at = [t, self.local.on_geodesic(&v, t)];
            series.push(Series::dots(
                "solver's step",
                vec![at],
                Pen::new(theme.ink, 4.6),
                Marker::Triangle,
            ));
        }
        series.push(Series::dots(
            "",
            vec![[0.0, start]],
            Pen::new(RUNS[panel], 5.0),
            Marker::nth(panel),
        ));
        series.retain(|series| series.points.iter().any(|point| point[1].is_finite()));
        Diagram {
            title: self.title,
            note,
            chart: Chart {
                focus: Some(0.0),
                ..Chart::new(
                    Axis::spanning([low, high], 0.015),
                    Axis::spanning(shown, 0.15),
                    "distance",
                    series,
                )
            },
        }
    }

    /// The slopes behind and ahead of the point, if they differ visibly in a chart of these values.
    fn kink(&mut self, values: &[f64]) -> Option<Xy> {
        let (reach, [low, high]) = (self.ends[1], extent(values.iter().copied())?);
        let (step, start) = (KINK[0] * reach, self.local.value);
        let slopes =
            [-step, step].map(|t| (self.local.on_geodesic(&self.direction, t) - start) / t);
        let visible =
            KINK[1] * (high - low) / reach + ROUNDING * start.abs() / step + self.floors[0];
        ((slopes[1] - slopes[0]).abs() > visible).then_some(slopes)
    }

    /// The derivatives in this direction, and the range of the Hessian's eigenvalues.
    fn numbers(&self, slope: f64, curvature: f64) -> String {
        let [least_slope, floor] = self.floors;
        let above = |x: f64, floor: f64| in_print(if x.abs() <= floor { 0.0 } else { x }, 3);
        let number = |x: f64| above(x, floor);
        let own = format!(
            "Slope {}, curvature {}.",
            above(slope, least_slope),
            number(curvature)
        );
        let Some([(_, least), (_, most)]) = self
            .extremes
            .as_ref()
            .filter(|_| self.local.manifold.dimension() > 1 && !self.has_kinks)
        else {
            return own;
        };
        if self.are_extremes_exact && most - least <= floor + 1e-9 * most.abs() {
            return format!("{own} The curvature is the same in every direction.");
        }
        let (verb, bound) = match self.are_extremes_exact {
            true => ("run", ""),
            false => ("run at least", "at least "),
        };
        let condition = match *least > floor {
            true => format!("; condition number {bound}{}", in_print(most / least, 3)),
            false => String::new(),
        };
        let [least, most] = [*least, *most].map(number);
        format!("{own} The Hessian's eigenvalues {verb} from {least} to {most}{condition}.")
    }
}
