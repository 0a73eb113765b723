//! What is needed of a record in order to keep it in a history, and to show it.

use riemann_core::internal::BetaRule;
use riemann_core::solver::{Iteration, Penalty};

pub trait HistoryRow {
    /// β, if there is an inequality for a barrier to act on.
    fn barrier(&self) -> Option<f64>;

    /// Whether `inner_path` lacks some of the inner iterates, or all of them.
    fn is_thinned(&self) -> bool;

    /// The place in `inner_path`, which may be thinned, of the point after so many inner steps.
    fn inner_index(&self, steps: usize) -> usize;

    /// Frees everything that grows with the problem, and keeps the scalars and the decisions.
    fn drop_vectors(&mut self);

    /// How many numbers [`drop_vectors`](Self::drop_vectors) would free.
    fn stored_numbers(&self) -> usize;
}

impl HistoryRow for Iteration {
    fn barrier(&self) -> Option<f64> {
        self.beta.filter(|_| match self.barrier_step {
            Some(step) => step.rule != BetaRule::Absent,
            None => !self.g.is_empty() || self.lifted.is_some(),
        })
    }

    fn is_thinned(&self) -> bool {
        self.inner_path.len() <= self.inner_iterations
    }

    fn inner_index(&self, steps: usize) -> usize {
        let last = self.inner_path.len().saturating_sub(1);
        if steps >= self.inner_iterations {
            last
        } else {
            steps * last / self.inner_iterations
        }
    }

    fn drop_vectors(&mut self) {
        let Penalty {
            mu, lambda, scales, ..
        } = &mut self.penalty;
        for vector in [
            &mut self.point,
            &mut self.g,
            &mut self.h,
            &mut self.mu,
            &mut self.lambda,
            &mut self.mu_estimate,
            &mut self.lambda_estimate,
            mu,
            lambda,
            &mut scales.g,
            &mut scales.h,
        ] {
            *vector = Vec::new();
        }
        self.inner_path = Vec::new();
        for step in &mut self.inner_steps {
            step.point = Vec::new();
        }
        if let Some(lifted) = &mut self.lifted {
            (lifted.point, lifted.mu) = (Vec::new(), Vec::new());
        }
    }

    fn stored_numbers(&self) -> usize {
        let Penalty {
            mu, lambda, scales, ..
        } = &self.penalty;
        let steps = self.inner_steps.iter();
        self.point.len() * (1 + self.inner_path.len())
            + steps.map(|step| step.point.len()).sum::<usize>()
            + 3 * (self.g.len() + self.h.len())
            + (mu.len() + lambda.len() + scales.g.len() + scales.h.len())
            + self
                .lifted
                .as_ref()
                .map_or(0, |lifted| lifted.point.len() + lifted.mu.len())
    }
}
