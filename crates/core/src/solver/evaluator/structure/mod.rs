//! The coordinates in which a problem's derivatives are matrices, and the patterns of those matrices.
//!
//! They are found once for a run, together with the cost of factorising Newton's equations in them.

mod elimination;
mod large;
mod pairing;
mod tangent;

pub(crate) use self::elimination::{Elimination, Plan};
pub use self::large::{allow_large_problems, allows_large_problems};
pub(super) use self::tangent::{Bases, Tangent};

use self::tangent::Factors;
use super::frames::{FrameEquations, flat_entries};
use super::{Evaluator, SMALL};
use crate::manifold::{Manifold, exact_frames};
use crate::problem::{Failure, Pattern};

/// The sparse derivatives may take so many multiplications for each variable and each constraint, and
/// in all between these two numbers.
const DERIVATIVES_EACH: usize = 1000;
const DERIVATIVES: [usize; 2] = [2_000_000, 50_000_000];
/// The most entries of the factor.
const FILL: f64 = 6e7;
/// Conjugate gradients are preferred if a step by a factorisation would take both more multiplications
/// than this, and more time than so many gradients.
const STEP: f64 = 1e8;
const GRADIENTS: f64 = 2000.0;
/// The most multiplications for a basis of the tangent space and the dense matrices in it.
const DENSE: f64 = 3e7;

pub(crate) struct Structure {
    /// `None` if the matrices are dense, in an orthonormal basis of the tangent space.
    pub sparse: Option<Sparse>,
    /// A row for each constraint of the problem, and then for each equation of the manifold's frames.
    jacobian: Pattern,
    /// The lower triangle, with the whole diagonal.
    hessian: Pattern,
    pub elimination: Elimination,
    /// About how many gradients one Newton step costs.
    pub work: f64,
}

/// Sparse derivatives are taken in the point's own entries. In a large problem, each small factor of the
/// manifold then changes to tangent coordinates. The others keep a step tangent by their linearised equations.
pub(crate) struct Sparse {
    pub(super) equations: FrameEquations,
    tangent: Option<Tangent>,
    /// Whether each constraint is affine.
    pub(super) is_affine: Vec<bool>,
    /// Whether each entry belongs to a flat factor.
    pub(super) is_flat: Vec<bool>,
}

impl Structure {
    /// `None` if the problem is too large to factorise.
    pub(super) fn find(evaluator: &mut Evaluator) -> Option<Self> {
        let (inequalities, equalities) = evaluator.counts();
        let (entries, constraints) = (evaluator.entries(), inequalities + equalities);
        Self::sparse(evaluator, entries, constraints)
            .or_else(|| Self::dense(evaluator, entries, constraints))
    }

    #[inline(always)]
    pub(super) fn tangent(&self) -> Option<&Tangent> {
        let tangent = self.sparse.as_ref()?.tangent.as_ref();
        tangent.filter(|_| allows_large_problems())
    }

    /// Whether the manifold is a product of small factors, in which the derivatives can stay sparse.
    pub fn has_small_factors(manifold: &dyn Manifold) -> bool {
        Factors::of(manifold).is_some_and(|factors| factors.frames.is_empty())
    }

    /// The patterns of the Jacobian and the Hessian as the problem gives them, in the point's entries.
    pub(super) fn in_entries(&self) -> [&Pattern; 2] {
        [&self.jacobian, &self.hessian]
    }

    /// The Jacobian's pattern in the coordinates of Newton's equations.
    #[inline]
    pub fn jacobian(&self) -> &Pattern {
        self.tangent().map_or(&self.jacobian, |it| &it.jacobian)
    }

    /// The Hessian's likewise.
    #[inline]
    pub fn hessian(&self) -> &Pattern {
        self.tangent().map_or(&self.hessian, |it| &it.hessian)
    }

    fn sparse(evaluator: &mut Evaluator, n: usize, constraints: usize) -> Option<Self> {
        (!evaluator.problem.gradient_is_riemannian()).then_some(())?;
        let (manifold, is_large) = (evaluator.manifold, evaluator.is_large());
        let factors = is_large.then(|| Factors::of(manifold)).flatten();
        let frames = match &factors {
            Some(factors) => factors.frames.clone(),
            None => exact_frames(manifold)?,
        };
        let budget = (n + constraints).saturating_mul(DERIVATIVES_EACH);
        let budget = budget.clamp(DERIVATIVES[0], DERIVATIVES[usize::from(is_large)]);
        let found = evaluator.state.call(evaluator.problem, |problem| {
            let problem = problem.sparse_derivatives()?;
            FrameEquations::new(&frames, problem, (n, constraints), budget)
        })?;
        let (equations, sparsity) = found
            .map_err(|complaint| evaluator.state.failure = Some(Failure::new(complaint)))
            .ok()?;

        let (mut is_flat, given) = (
            flat_entries(&frames, n),
            [&sparsity.jacobian, &sparsity.hessian],
        );
        let tangent = factors.map(|factors| Tangent::new(factors, given, &mut is_flat));
        let patterns = tangent.as_ref().map(|it| [&it.jacobian, &it.hessian]);
        let elimination = Elimination::sparse(patterns.unwrap_or(given), is_large)?;
        let step = sparsity.work as f64 + elimination.work;
        let gradient = sparsity.gradient_work + 20 * (n + sparsity.jacobian.rows());
        let work = step / gradient as f64;
        (elimination.fill <= FILL && (step <= STEP || work <= GRADIENTS)).then_some(Self {
            sparse: Some(Sparse {
                equations,
                tangent,
                is_affine: sparsity.is_affine,
                is_flat,
            }),
            jacobian: sparsity.jacobian,
            hessian: sparsity.hessian,
            elimination,
            work,
        })
    }

    fn dense(evaluator: &Evaluator, entries: usize, m: usize) -> Option<Self> {
        let n = evaluator.manifold.dimension();
        let is_affordable = (n as f64).powi(2) * entries.max(m) as f64 <= DENSE
            && (evaluator.manifold.is_embedded() || n <= SMALL);
        (n > 0 && is_affordable).then(|| Self {
            sparse: None,
            jacobian: Pattern::from_rows((0..m).map(|_| 0..n as u32)),
            hessian: Pattern::from_rows((0..n).map(|i| 0..i as u32 + 1)),
            elimination: Elimination::dense(n, m),
            work: 2.0 * n as f64,
        })
    }
}
