//! The slice: a function along a geodesic from the iterate, with its Taylor models and a line search.

use super::Diagram;
use super::options::Options;
use crate::explain::in_print;
use crate::plot::chart::{Chart, Series};
use crate::plot::draw::axis::Axis;
use crate::plot::draw::colour::{self, BAD, RUNS, Theme};
use crate::plot::draw::drawing::{Marker, Pen};
use crate::plot::draw::geometry::{Xy, extent, spaced};
use crate::plot::sample::evaluator::Evaluator;
use crate::plot::sample::local::{Curved, Function, Local};
use riemann_core::kernel::{advance, norm, scale};
use riemann_core::solver::Iteration;
use riemann_model::internal::{InnerStep, Run};

/// The operations that one slice may spend on its values, and on its second derivatives.
const BUDGET: usize = 20_000_000;
const MOST_SAMPLES: usize = 160;
const MOST_PRODUCTS: usize = 40;
/// The most active constraints along which a direction is sought.
const MOST_ACTIVE: usize = 200;
/// A slope or a curvature that is below this share of the largest curvature is shown as 0. A solution is
/// no more accurate than that.
const NEGLIGIBLE: f64 = 1e-5;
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
        let is_level = local.inner(&downhill, &downhill).sqrt() <= negligible(&extremes);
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
        let usual =
            (0.75 * local.manifold.longest_step()).min(match local.manifold.is_embedded() {
                true => norm(&local.point).max(1.5),
                false => 1.5,
            });
        let reach =
            (options.number("slice-reach")).unwrap_or(taken.map_or(usual, |taken| 2.5 * taken));
        let behind = if options.is_on("slice-armijo") {
            0.1
        } else {
            1.0
        };
        let sign = if outline.maximize { " of −f" } else { "" };
        let curve = if local.has_geodesics {
            "a geodesic"
        } else {
            "the retraction"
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
        let ([slope, curvature], start) = (self.derivatives(), self.local.value);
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
        let own = curve("on the manifold", Pen::new(RUNS[panel], 2.8), &mut |t| {
            self.local.on_geodesic(&v, t)
        });
        let mut shown: Vec<f64> = own.points.iter().map(|point| point[1]).collect();
        let mut series = vec![own];
        if options.is_on("slice-line") {
            series.push(curve("on the straight line", pen(1), &mut |t| {
                self.local.on_line(&v, t)
            }));
        }
        if options.is_on("slice-first") {
            let pen = Pen::new(theme.ink, 2.0).dotted();
            series.push(curve("first order", pen, &mut |t| start + t * slope));
        }
        if options.is_on("slice-second") {
            let pen = Pen::new(theme.ink, 1.6).dashed();
            series.push(curve("second order", pen, &mut |t| {
                start + t * slope + 0.5 * t * t * curvature
            }));
        }

        let mut note = self.numbers(slope, curvature);
        if !options.is_on("slice-armijo") {
            // A direction in which nothing changes must look level, and not show its rounding errors.
            for (v, _) in self.extremes.iter().flatten() {
                let ends = [low, high].map(|t| self.local.on_geodesic(v, t));
                let span =
                    extent(ends.into_iter().chain([start])).map_or(0.0, |[low, high]| high - low);
                shown.extend([-0.02, 0.02].map(|share| start + share * span));
            }
        } else if slope >= -negligible(&self.extremes) {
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

    /// The derivatives in this direction, and the range of the Hessian's eigenvalues.
    fn numbers(&self, slope: f64, curvature: f64) -> String {
        let floor = negligible(&self.extremes);
        let number = |x: f64| in_print(if x.abs() <= floor { 0.0 } else { x }, 3);
        let own = format!("Slope {}, curvature {}.", number(slope), number(curvature));
        let Some([(_, least), (_, most)]) = self
            .extremes
            .as_ref()
            .filter(|_| self.local.manifold.dimension() > 1)
        else {
            return own;
        };
        if self.are_extremes_exact && most - least <= floor {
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

fn negligible(extremes: &Option<[Curved; 2]>) -> f64 {
    let sizes = extremes
        .iter()
        .flatten()
        .map(|(_, curvature)| curvature.abs());
    NEGLIGIBLE * sizes.fold(0.0, f64::max)
}

/// The least curved direction that leaves every active constraint unchanged, to first order.
fn along_constraints(
    local: &mut Local,
    row: &Iteration,
    products: usize,
) -> Result<Vec<f64>, String> {
    // An inequality counts as active if its slack is less than its multiplier, as in the KKT test.
    let is_active = |&i: &usize| {
        let multiplier = row.mu_estimate.get(i).copied().unwrap_or(0.0);
        i >= local.inequalities()
            || -local.constraints[i] <= multiplier.max(row.tolerance.violation)
    };
    let active: Vec<usize> = (0..local.constraints.len()).filter(is_active).collect();
    if active.len() > MOST_ACTIVE {
        return Err(format!(
            "more than {MOST_ACTIVE} constraints are active. Choose another direction"
        ));
    }
    let mut normals = Vec::new();
    for index in active {
        let normal = local.normal(index);
        normals.extend(local.unit_outside(&normals, normal));
    }
    let least = local.extremes(&normals, products).map(|[(v, _), _]| v);
    Ok(least.ok_or("the active constraints leave no direction free. Choose another direction")?)
}

/// The unit vector `first`, turned by an angle in degrees towards the first of `others` that differs from it.
fn turned(local: &Local, first: Vec<f64>, others: [Option<Vec<f64>>; 2], angle: f64) -> Vec<f64> {
    let (sin, cos) = angle.to_radians().sin_cos();
    let basis = [first];
    let is_apart = |other: &Vec<f64>| local.inner(other, &basis[0]).abs() < 0.99;
    let second = others.into_iter().flatten().find(is_apart);
    let second = second.and_then(|other| local.unit_outside(&basis, other));
    let second = second.or_else(|| local.any_outside(&basis));
    let [mut first] = basis;
    let Some(second) = second else {
        scale(1.0_f64.copysign(cos), &mut first);
        return first;
    };
    // On a surface, a positive angle turns anticlockwise as seen from outside.
    let (a, b) = (&first, &second);
    let cross = |i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
    let orientation = match local.point[..] {
        [_, _] => cross(0, 1),
        [x, y, z] if local.manifold.dimension() == 2 => {
            x * cross(1, 2) + y * cross(2, 0) + z * cross(0, 1)
        }
        _ => 1.0,
    };
    let mut direction = first.clone();
    scale(cos, &mut first);
    advance(
        &first,
        &second,
        sin * 1.0_f64.copysign(orientation),
        &mut direction,
    );
    direction
}
