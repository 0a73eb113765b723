//! The unconstrained solvers. They differ only in how they take one step.

mod gradient_descent;
mod lbfgs;
mod line_search;
mod newton;

pub(super) use newton::ConjugateGradients;

use self::line_search::{LineSearch, Step};
use super::names::InnerMethod;
use super::record::{InnerReport, InnerStop, KKT_TOLERANCE, VIOLATION_TOLERANCE};
use super::stop::{Progress, Stop};
use super::subproblem::{Sample, Subproblem, largest};

/// The most points kept of one inner path.
const PATH_POINTS: usize = 256;

trait Descent {
    /// Takes one step from `at` to `search.found` and returns its length, if any lowers the cost.
    fn step(
        &mut self,
        subproblem: &mut Subproblem,
        at: &Sample,
        search: &mut LineSearch,
    ) -> Option<f64>;

    /// Drops what was learnt on the way.
    fn forget(&mut self) {}

    /// How many steps it needs before a short one means anything.
    fn warm_up(&self) -> usize {
        0
    }

    /// How many curvature pairs are stored.
    fn pairs(&self) -> usize {
        0
    }
}

/// direction ← −grad
fn downhill(at: &Sample, direction: &mut [f64]) {
    direction
        .iter_mut()
        .zip(&at.gradient)
        .for_each(|(direction, gradient)| *direction = -gradient);
}

/// A line search along −grad, for when nothing is known of the curvature.
fn steepest_step(
    subproblem: &mut Subproblem,
    at: &Sample,
    direction: &mut [f64],
    search: &mut LineSearch,
) -> Option<Step> {
    downhill(at, direction);
    let unit = subproblem.penalty.scales.cost;
    let first = search.stride * subproblem.length_scale(at) / at.gradient_norm.max(unit);
    // A sum of squares would vanish at the Gauss-Newton step.
    let exact = if subproblem.without_cost {
        2.0 * at.value / at.gradient_norm.powi(2)
    } else {
        first
    };
    search.search(
        subproblem,
        at,
        direction,
        exact.min(0.5 * subproblem.length_scale(at) / at.gradient_norm),
    )
}

/// When to stop.
#[derive(Clone, Copy)]
pub(super) struct Goal<'s> {
    pub tolerance: f64,
    /// Replaces the tolerance where the rest of the KKT test passes.
    pub finish: Option<Finish>,
    pub iterations: usize,
    pub min_step: f64,
    pub leash: Option<Leash>,
    pub horizon: Horizon,
    /// The size of the numbers from which the cost is computed, for judging its rounding.
    pub magnitude: f64,
    /// Replaces the tolerance and the least step.
    pub criterion: Option<&'s Stop>,
    pub epsilon: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Finish {
    pub tolerance: f64,
    /// The KKT test's s.
    pub gradient_scale: f64,
}

/// A subproblem counts as unbounded beyond this size of the point, or below this value.
#[derive(Clone, Copy)]
pub(super) struct Horizon {
    pub size: f64,
    pub value: f64,
}

impl Horizon {
    pub const NONE: Self = Self {
        size: f64::INFINITY,
        value: f64::NEG_INFINITY,
    };

    pub fn is_passed(&self, at: &Sample) -> bool {
        at.value < self.value || (self.size.is_finite() && crate::kernel::norm(&at.p) > self.size)
    }
}

impl Goal<'_> {
    /// Stops only at `tolerance`, or after `iterations` steps.
    pub fn plain(tolerance: f64, iterations: usize) -> Self {
        Self {
            tolerance,
            finish: None,
            iterations,
            min_step: 0.0,
            leash: None,
            horizon: Horizon::NONE,
            magnitude: 0.0,
            criterion: None,
            epsilon: tolerance,
        }
    }

    fn tolerance_at(&self, at: &Sample) -> f64 {
        match self.finish {
            Some(Finish {
                tolerance,
                gradient_scale,
            }) if at.gradient_norm <= tolerance.max(self.tolerance)
                && at.violation() <= VIOLATION_TOLERANCE
                && at.complementarity(gradient_scale) <= KKT_TOLERANCE =>
            {
                tolerance
            }
            _ => self.tolerance,
        }
    }
}

/// How far outside the feasible set a subproblem may go, in the scaled violation.
#[derive(Clone, Copy)]
pub(super) struct Leash {
    pub violation: f64,
    /// It must also exceed this share of the length scale, which grows along a feasible ray.
    pub share: f64,
}

impl Leash {
    fn is_broken(&self, subproblem: &Subproblem, at: &Sample) -> bool {
        let violation = largest(subproblem.penalty.scaled_violations(at.g(), at.h()));
        violation > self.violation && violation > self.share * subproblem.length_scale(at)
    }
}

/// How a subproblem went.
pub(super) struct Outcome {
    pub report: InnerReport,
    pub iterations: usize,
    pub evaluations: usize,
    /// Whether it ended unsolved against the edge of the domain.
    pub blocked: bool,
}

/// Inner iterates, thinned evenly when there are too many.
pub(super) struct Path {
    points: Vec<Vec<f64>>,
    stride: usize,
}

impl Path {
    pub fn new(first: &[f64]) -> Self {
        Self {
            points: vec![first.to_vec()],
            stride: 1,
        }
    }

    fn offer(&mut self, iteration: usize, p: &[f64]) {
        if iteration.is_multiple_of(self.stride) {
            self.points.push(p.to_vec());
        }
        if self.points.len() == PATH_POINTS {
            self.points = std::mem::take(&mut self.points)
                .into_iter()
                .step_by(2)
                .collect();
            self.stride *= 2;
        }
    }

    pub fn end_at(mut self, last: &[f64]) -> Vec<Vec<f64>> {
        if self.points.last().is_none_or(|p| p != last) {
            self.points.push(last.to_vec());
        }
        self.points
    }
}

/// An inner solver with its workspace, which is allocated once.
pub(super) struct InnerSolver {
    descent: Box<dyn Descent>,
    search: LineSearch,
}

impl InnerSolver {
    pub fn new(method: InnerMethod, memory: usize, like: &Sample) -> Self {
        let entries = like.p.len();
        let descent: Box<dyn Descent> = match method {
            InnerMethod::Lbfgs => Box::new(lbfgs::Lbfgs::new(memory, entries)),
            InnerMethod::GradientDescent => {
                Box::new(gradient_descent::GradientDescent::new(entries))
            }
            InnerMethod::Newton => Box::new(newton::Newton::new(like)),
        };
        Self {
            descent,
            search: LineSearch::new(like),
        }
    }

    /// A stand-in without a workspace, until the sizes are known.
    pub fn idle() -> Self {
        Self::new(InnerMethod::GradientDescent, 0, &Sample::default())
    }

    /// Shortens the steps that are taken blind, which keeps a run nearer to the path of steepest
    /// descent and so in the basin where it began.
    pub fn tread_lightly(&mut self) {
        self.search.stride = 0.1;
    }

    pub fn forget(&mut self) {
        self.descent.forget();
    }

    pub fn pairs(&self) -> usize {
        self.descent.pairs()
    }

    /// Moves `at` downhill until the goal is met. It tries at least one step, since under a loose
    /// tolerance the outer loop would otherwise update its parameters without ever moving.
    pub fn minimize(
        &mut self,
        subproblem: &mut Subproblem,
        at: &mut Sample,
        goal: &Goal,
        mut path: Option<&mut Path>,
    ) -> Outcome {
        let (offset, evaluations_before) = (subproblem.offset(), subproblem.evaluations);
        let value_before = at.value + offset;
        let (mut iterations, mut blocked_steps) = (0, 0);
        let (mut best, mut idle_steps) = ((at.value, f64::INFINITY), 0);
        let patience = 30 + 2 * self.descent.warm_up() + subproblem.manifold.dimension().min(300);
        let stop = loop {
            self.search.noise = 1e-13 * (at.value.abs() + goal.magnitude);
            let step = (at.gradient_norm > 0.0)
                .then(|| self.descent.step(subproblem, at, &mut self.search))
                .flatten();
            blocked_steps = if self.search.blocked {
                blocked_steps + 1
            } else {
                0
            };
            if step.is_some() {
                std::mem::swap(at, &mut self.search.found);
                iterations += 1;
                if let Some(path) = &mut path {
                    path.offer(iterations, &at.p);
                }
                if goal.horizon.is_passed(at)
                    || goal
                        .leash
                        .is_some_and(|leash| leash.is_broken(subproblem, at))
                {
                    break InnerStop::Diverged;
                }
            }
            idle_steps += 1;
            if at.value < best.0 - self.search.noise || at.gradient_norm < 0.99 * best.1 {
                (best, idle_steps) = ((at.value, at.gradient_norm), 0);
            }
            let solved = at.gradient_norm <= goal.tolerance_at(at);
            if let Some(criterion) = goal.criterion {
                let progress = Progress {
                    iterations,
                    evaluations: subproblem.evaluations - evaluations_before,
                    cost: at.value + offset,
                    violation: at.violation(),
                    gradient_norm: at.gradient_norm,
                    step: step.unwrap_or(0.0),
                    epsilon: goal.epsilon,
                    solved,
                };
                if let Some(part) = criterion.fired(&progress) {
                    break InnerStop::Criterion(part.clone());
                }
            } else if solved {
                break InnerStop::Tolerance;
            }
            match step {
                None => break InnerStop::NoDescent,
                Some(step)
                    if step < goal.min_step
                        && goal.criterion.is_none()
                        && iterations > self.descent.warm_up() =>
                {
                    break InnerStop::SmallStep {
                        step,
                        minimum: goal.min_step,
                    };
                }
                // Every search ends at the edge of the domain: the steps only creep towards it.
                _ if blocked_steps >= 30 => break InnerStop::NoDescent,
                // Neither the cost nor its gradient falls: the steps follow rounding errors.
                _ if idle_steps >= patience => break InnerStop::NoDescent,
                _ if iterations >= goal.iterations => break InnerStop::IterationLimit,
                _ => {}
            }
        };
        let blocked =
            blocked_steps > 0 && matches!(stop, InnerStop::NoDescent | InnerStop::SmallStep { .. });
        let report = InnerReport {
            stop,
            tolerance: goal.tolerance_at(at),
            gradient_norm: at.gradient_norm,
            value_before,
            value_after: at.value + offset,
        };
        Outcome {
            report,
            iterations,
            evaluations: subproblem.evaluations - evaluations_before,
            blocked,
        }
    }
}
