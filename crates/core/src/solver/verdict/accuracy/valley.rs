//! What Newton's method would still gain. Along a flat valley that can be much, although every residual is small.

use super::shrunk::VANISHING;
use super::terms::Terms;
use super::{COST, Test, can_afford_newton};
use crate::kernel::{advance, dot};
use crate::solver::evaluator::Sample;
use crate::solver::newton::ActiveSetNewton;
use crate::solver::record::accuracy::{Doubt, Residual};

/// The first Newton step removes the residual across a valley, and the second follows the valley.
const NEWTON_STEPS: usize = 2;
/// Their gain is believed only at a point whose violations are below this share of their terms.
const NEARLY_FEASIBLE: f64 = 1e-3;
/// A step that gains nothing is shortened by this factor, at most so often.
const SHORTER: f64 = 0.25;
const SHORTENINGS: usize = 16;

impl Test<'_, '_> {
    /// Whether Newton's steps lower the cost clearly.
    pub(super) fn valley_doubt(&mut self) -> Option<Doubt> {
        let (at, limit) = (self.at, COST * self.tolerance.kkt);
        // On a compact manifold no step is long, so the gradient bounds what one can gain.
        let is_bounded = self.evaluator.is_compact()
            && at.gradient_norm * self.terms.prober.length <= limit * at.f.abs();
        if is_bounded
            || at.gradient_norm == 0.0
            || self.terms.of_cost() == 0.0
            || !can_afford_newton(self.evaluator)
        {
            return None;
        }
        let mut newton = ActiveSetNewton::new(self.evaluator, at, self.terms.of_lagrangian());
        let mut to = at.clone();
        // Without constraints, the last of a run's own Newton steps has done what the first would.
        let is_done = self.evaluator.takes_large_newton_steps() && at.weights.is_empty();
        for _ in usize::from(is_done)..NEWTON_STEPS {
            to = newton.step(self.evaluator, &to)?;
            if let Some((lower, gain)) = self.lower_towards(&to, limit)
                && let Some(entry) = self.moves_far(&to, &lower, gain)
            {
                return Some(Doubt {
                    residual: Residual::Gain { entry },
                    share: gain,
                    limit,
                });
            }
        }
        None
    }

    /// A nearly feasible point on the way to `to` at which the cost is clearly lower, and by how much.
    /// The whole step may fail where the valley bends.
    fn lower_towards(&mut self, to: &Sample, limit: f64) -> Option<(Sample, f64)> {
        let (at, manifold) = (self.at, self.evaluator.manifold);
        let least = limit * at.f.abs() + 0.01 * self.rounding() * self.terms.of_cost();
        let (mut step, mut there, mut t) = (at.p.clone(), to.clone(), 1.0);
        advance(&to.p, &at.p, -1.0, &mut step);
        manifold.project(&at.p, &mut step);
        let predicted = -manifold.inner(&at.p, &at.gradient, &step);
        for _ in 0..SHORTENINGS {
            // Where the multipliers diverge, the Lagrangian falls only because they have grown.
            let lagrangian = |at: &Sample| at.f + dot(&at.weights, &at.constraints);
            let gain = self
                .gain(at, &there)
                .min(lagrangian(at) - lagrangian(&there));
            if gain > least && self.is_near_constraints(&there) {
                return Some((there, gain));
            }
            t *= SHORTER;
            (t * predicted > least).then_some(())?;
            self.evaluator.visit(&at.p, &step, t, &mut there);
            there.weights.copy_from_slice(&at.weights);
        }
        None
    }

    fn is_near_constraints(&self, at: &Sample) -> bool {
        let mut violations = at.violations().enumerate();
        violations.all(|(i, violation)| violation <= NEARLY_FEASIBLE * self.terms.of_constraint(i))
    }

    /// How much lower the Lagrangian is at `to` than at `from`, with the multipliers of `to`.
    fn gain(&self, from: &Sample, to: &Sample) -> f64 {
        from.f - to.f + dot(&to.weights, &from.constraints) - dot(&to.weights, &to.constraints)
    }

    /// Where the optimal cost is 0, any gain is large beside it. So the gain is also compared with what
    /// the Lagrangian rises if the step is continued until a variable has changed by its size.
    ///
    /// If it is large beside that too, this returns the entry that changes most, or `None` within for the curved factor.
    fn moves_far(&mut self, to: &Sample, lower: &Sample, gain: f64) -> Option<Option<usize>> {
        let (at, kkt, Terms { prober, .. }) = (self.at, self.tolerance.kkt, &self.terms);
        let (mut step, mut sizes) = (at.p.clone(), self.terms.local_sizes(self.evaluator, at));
        advance(&to.p, &at.p, -1.0, &mut step);
        // A small variable has the size of its unit if 0 suits it as well as Newton's value does.
        let is_falling = |j: usize| {
            prober.is_free[j] && sizes[j] < VANISHING && step[j].abs() > kkt.sqrt() * sizes[j]
        };
        let falling: Vec<usize> = (0..step.len()).filter(|&j| is_falling(j)).collect();
        if !falling.is_empty() {
            let mut p = to.p.clone();
            falling.iter().for_each(|&j| p[j] = 0.0);
            let there = self.evaluator.values_at(&p);
            let rise = self.gain(&there, lower);
            if rise.is_nan() || rise <= 0.01 * gain && self.is_near_constraints(&there) {
                falling.iter().for_each(|&j| sizes[j] = 1.0);
            }
        }
        let free = (0..step.len()).filter(|&j| prober.is_free[j] && step[j] != 0.0);
        let shares = free.map(|j| (Some(j), step[j].abs() / sizes[j]));
        let curved = (
            None,
            prober.curved_norm(self.evaluator, at, &step) / prober.length,
        );
        let (entry, share) = shares.fold(curved, |a, b| if b.1 > a.1 { b } else { a });
        if share <= kkt.sqrt() {
            return None;
        }
        let mut beyond = at.clone();
        self.evaluator.manifold.project(&at.p, &mut step);
        self.evaluator.visit(&at.p, &step, 1.0 / share, &mut beyond);
        let rise = self.gain(&beyond, lower);
        (share > 0.5 || rise.is_nan() || gain > kkt * rise).then_some(entry)
    }
}
