//! A tape as a [`Problem`].

use std::fmt;
use std::sync::Arc;

use super::tape::{Tape, Workspace};
use crate::problem::{Problem, SizeError};

/// A problem made from [`Formulas`](super::Formulas).
///
/// Evaluating it allocates nothing. A clone shares the data, and can be solved on another thread.
#[derive(Clone)]
pub struct FormulaProblem {
    tape: Arc<Tape>,
    workspace: Workspace,
    inequalities: usize,
    equalities: usize,
}

impl FormulaProblem {
    pub(super) fn new(
        tape: Tape,
        workspace: Workspace,
        [inequalities, equalities]: [usize; 2],
    ) -> Self {
        FormulaProblem {
            tape: Arc::new(tape),
            workspace,
            inequalities,
            equalities,
        }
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
        SizeError::check("the point", self.tape.point().len(), p.len())
    }

    fn evaluate(&mut self, p: &[f64], g: &mut [f64], h: &mut [f64]) -> f64 {
        self.tape.evaluate(&mut self.workspace, p, g, h)
    }

    fn gradient(&mut self, _: &[f64], w: f64, a: &[f64], b: &[f64], out: &mut [f64]) {
        self.tape.gradient(&mut self.workspace, w, a, b, out);
    }
}

impl fmt::Debug for FormulaProblem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (point, g, h) = (self.tape.point(), self.inequalities, self.equalities);
        write!(
            f,
            "FormulaProblem in {point}, with {g} inequalities and {h} equalities"
        )
    }
}
