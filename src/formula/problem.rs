//! A tape as a [`Problem`].

use std::fmt;
use std::sync::Arc;

use super::graph::Kink;
use super::tape::{Tape, Workspace};
use crate::problem::{Problem, SizeError};

/// A problem made from [`Formulas`](super::Formulas).
///
/// Evaluating it allocates nothing, except for eigenvalues and what is made of them. A clone shares
/// the data, and can be solved on another thread. Its values are those of the formulas as they are
/// written; a [`Solver`](crate::Solver) rewrites their kinks by itself.
#[derive(Clone)]
pub struct FormulaProblem {
    tape: Arc<Tape>,
    workspace: Workspace,
    inequalities: usize,
    equalities: usize,
    pub(super) without_kinks: Option<Arc<FormulaProblem>>,
    pub(super) notes: Arc<[String]>,
}

impl FormulaProblem {
    pub(super) fn new((tape, workspace): (Tape, Workspace)) -> Self {
        let [inequalities, equalities] = tape.counts();
        FormulaProblem {
            tape: Arc::new(tape),
            workspace,
            inequalities,
            equalities,
            without_kinks: None,
            notes: Arc::default(),
        }
    }

    /// Sentences on how the text was understood, where it could have been meant otherwise.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The time of one evaluation, roughly, in multiply-adds of a dense product.
    pub(crate) fn work(&self) -> usize {
        self.tape.work
    }
}

impl Problem for FormulaProblem {
    fn inequalities(&self) -> usize {
        self.inequalities
    }

    fn equalities(&self) -> usize {
        self.equalities
    }

    fn prepare(&mut self, p: &[f64]) -> Result<(), SizeError> {
        SizeError::check("the point", self.tape.entries(), p.len())
    }

    fn evaluate(&mut self, p: &[f64], g: &mut [f64], h: &mut [f64]) -> f64 {
        self.tape.evaluate(&mut self.workspace, p, g, h)
    }

    fn gradient(&mut self, _: &[f64], w: f64, a: &[f64], b: &[f64], out: &mut [f64]) {
        self.tape.gradient(&mut self.workspace, w, a, b, out);
    }

    fn without_kinks(&self) -> Option<Box<dyn Problem>> {
        Some(Box::new(self.without_kinks.as_deref()?.clone()))
    }

    fn kink_values(&self) -> Vec<f64> {
        self.tape.kink_values(&self.workspace)
    }

    fn kink(&self) -> Option<String> {
        Some(match self.tape.kink(&self.workspace)? {
            (Kink::Zero, text) => format!(
                "{text} has a kink where a length is 0. To smooth it, square it, or write `sqrt(d^2 + 1e-6)` for the length d."
            ),
            (Kink::Tie, text) => format!(
                "{text} has a kink where two of its values tie, or a singular value is 0. To smooth it, treat the values \
                 alike, as `logsumexp(100*v)/100` does for the largest and `sum(sqrt(v.^2 + 1e-6))` for their sum."
            ),
            (Kink::Pieces, text) => format!(
                "{text} has a kink where its pieces meet. To smooth it, write `sqrt(a^2 + 1e-6)` for |a|, or \
                 `logsumexp(100*v)/100` for the largest entry of v."
            ),
        })
    }
}

impl fmt::Debug for FormulaProblem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (n, g, h) = (self.tape.entries(), self.inequalities, self.equalities);
        write!(
            f,
            "FormulaProblem in {n} numbers, with {g} inequalities and {h} equalities"
        )
    }
}
