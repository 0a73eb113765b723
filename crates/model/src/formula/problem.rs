//! A tape as a [`Problem`].

use std::fmt;
use std::sync::Arc;

use super::graph::Kink;
use super::tape::{self, SecondOrder, Tape, Workspace};
use riemann_core::problem::{
    HessianProducts, Kinks, Problem, SizeError, SparseDerivatives, Sparsity, Weights,
};

/// A problem made from [`Formulas`](super::Formulas).
///
/// Evaluating it allocates nothing, except for eigenvalues and what is made of them. A clone shares
/// the data, and can be solved on another thread. Its values are those of the formulas as they are
/// written; a [`Solver`](riemann_core::Solver) rewrites their kinks by itself.
#[derive(Clone)]
pub struct FormulaProblem {
    tape: Arc<Tape>,
    workspace: Workspace,
    /// These two are made when they are first asked for.
    second: Option<Box<SecondOrder>>,
    sparse: Option<Box<tape::SparseDerivatives>>,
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
            second: None,
            sparse: None,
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

    fn hessian_products(&mut self) -> Option<&mut dyn HessianProducts> {
        Some(self)
    }

    fn sparse_derivatives(&mut self) -> Option<&mut dyn SparseDerivatives> {
        Some(self)
    }

    fn kinks(&self) -> Option<&dyn Kinks> {
        Some(self)
    }
}

impl HessianProducts for FormulaProblem {
    fn hessian_product(
        &mut self,
        _: &[f64],
        weights: Weights,
        curvatures: &[f64],
        x: &[f64],
        jx: &mut [f64],
        out: &mut [f64],
    ) {
        let (tape, workspace) = (&*self.tape, &self.workspace);
        let second = self
            .second
            .get_or_insert_with(|| Box::new(SecondOrder::new(tape, workspace)));
        second.prepare(tape, workspace, weights.cost, weights.constraints);
        second.multiply(tape, workspace, curvatures, x, jx, out);
    }
}

impl SparseDerivatives for FormulaProblem {
    fn sparsity(&mut self, budget: usize) -> Option<Sparsity> {
        let (sparse, sparsity) = tape::SparseDerivatives::new(&self.tape, &self.workspace, budget)?;
        self.sparse = Some(Box::new(sparse));
        Some(sparsity)
    }

    fn jacobian(&mut self, _: &[f64], values: &mut [f64]) {
        let sparse = self.sparse.as_mut().expect("`sparsity` comes first");
        sparse.jacobian(&self.workspace, values);
    }

    fn hessian(&mut self, _: &[f64], weights: Weights, values: &mut [f64]) {
        let sparse = self.sparse.as_mut().expect("`sparsity` comes first");
        sparse.hessian(&self.tape, &self.workspace, weights, false, values);
    }

    fn is_least_squares(&self) -> bool {
        self.tape.is_least_squares(&self.workspace)
    }

    fn gauss_newton(&mut self, _: &[f64], weights: Weights, values: &mut [f64]) {
        let sparse = self.sparse.as_mut().expect("`sparsity` comes first");
        sparse.hessian(&self.tape, &self.workspace, weights, true, values);
    }
}

impl Kinks for FormulaProblem {
    fn rewritten(&self) -> Option<Box<dyn Problem + Send>> {
        Some(Box::new(self.without_kinks.as_deref()?.clone()))
    }

    fn values(&self) -> Vec<f64> {
        self.tape.kink_values(&self.workspace)
    }

    fn describe(&self) -> Option<String> {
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
