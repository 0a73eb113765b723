//! The unconstrained problem of one outer iteration, and what all inner solvers share.

pub(super) mod line_search;
pub(super) mod penalty;
pub(super) mod public;
mod smoothing;

pub(super) use self::line_search::{DECREASE, LineSearch, Step, Trial};
pub(super) use self::penalty::{Penalty, Term, barrier};
pub(super) use self::public::Subproblem;

use super::evaluator::{Evaluator, Sample};

/// A subproblem's cost and gradient, written by the user.
pub(crate) type Replacement<'a> = dyn FnMut(&Penalty, &[f64], &mut [f64]) -> f64 + 'a;

/// What an inner solver minimises: the evaluator's cost plus a penalty on its constraints.
pub(crate) struct Objective<'o, 'p> {
    pub evaluator: &'o mut Evaluator<'p>,
    pub penalty: &'o Penalty,
    /// The factor on the cost, which is 1, or 0 where the violation alone is minimised.
    pub cost_weight: f64,
    replacement: Option<&'o mut Replacement<'o>>,
}

impl<'o, 'p> Objective<'o, 'p> {
    pub fn new(evaluator: &'o mut Evaluator<'p>, penalty: &'o Penalty) -> Self {
        Self {
            evaluator,
            penalty,
            cost_weight: 1.0,
            replacement: None,
        }
    }

    /// The penalty alone, without the cost.
    pub fn without_cost(evaluator: &'o mut Evaluator<'p>, penalty: &'o Penalty) -> Self {
        Self {
            cost_weight: 0.0,
            ..Self::new(evaluator, penalty)
        }
    }

    /// With the user's own function for the value and the gradient, if there is one.
    pub fn replaced_by(self, replacement: Option<&'o mut Replacement<'_>>) -> Self {
        Self {
            replacement: replacement.map(|replacement| replacement as _),
            ..self
        }
    }

    pub fn is_replaced(&self) -> bool {
        self.replacement.is_some()
    }

    /// The constant that [`Sample::value`] leaves out.
    pub fn offset(&self) -> f64 {
        if self.is_replaced() {
            0.0
        } else {
            self.penalty.offset()
        }
    }

    /// A new sample at `p`.
    pub fn sample_at(&mut self, p: &[f64]) -> Sample {
        let mut sample = self.evaluator.values_at(p);
        self.apply_penalty(&mut sample);
        sample
    }

    /// Moves `to` to the point reached from `p` along `t·direction`.
    pub fn visit(&mut self, p: &[f64], direction: &[f64], t: f64, to: &mut Sample) {
        self.evaluator.visit(p, direction, t, to);
        self.apply_penalty(to);
    }

    /// Completes a sample that has the problem's values, with the objective's value, the penalty's
    /// estimates of the multipliers, and the gradient.
    pub fn apply_penalty(&mut self, at: &mut Sample) {
        let (g, h) = at.constraints.split_at(at.inequalities);
        let (a, b) = at.weights.split_at_mut(at.inequalities);
        let terms = self.penalty.terms(g, h, a, b);
        at.value = if self.cost_weight == 0.0 {
            terms
        } else {
            at.f + terms
        };
        self.evaluator
            .complete(at, |evaluator, at, gradient| match &mut self.replacement {
                None => evaluator.gradient(at, self.cost_weight, &at.weights, gradient),
                Some(replacement) => {
                    gradient.fill(0.0);
                    at.value = replacement(self.penalty, &at.p, gradient);
                    evaluator.make_riemannian(&at.p, gradient);
                }
            });
    }
}

/// One step of an inner solver. The loop around it is the same for all.
pub(crate) trait Descent: Send {
    /// Takes one step from `at` to `search.found`, and returns its length. `None` if no step lowers the cost.
    fn step(
        &mut self,
        objective: &mut Objective,
        at: &Sample,
        search: &mut LineSearch,
    ) -> Option<f64>;

    /// Discards the curvature pairs or the step length that it has kept from earlier steps.
    fn forget(&mut self) {}

    /// How many steps it takes before a short one is a sign of convergence.
    fn warm_up(&self) -> usize {
        0
    }

    /// The multipliers that the last step predicted. Only a primal-dual method has any.
    fn multipliers(&self) -> Option<&[f64]> {
        None
    }

    /// How many curvature pairs are stored.
    fn pairs(&self) -> usize {
        0
    }
}
