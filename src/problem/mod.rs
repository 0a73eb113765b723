//! What is minimised: a cost f, inequalities g ≤ 0 and equalities h = 0.

mod check;
mod closures;

pub use check::{GradientCheck, check_gradients};
pub use closures::{Closures, Constraints};

/// An array that has the wrong number of entries.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{what} has {found} entries where {expected} are needed")]
#[non_exhaustive]
pub struct SizeError {
    /// Which array, as in "the start".
    pub what: String,
    /// How many entries it should have.
    pub expected: usize,
    /// How many it has.
    pub found: usize,
}

impl SizeError {
    /// Fails unless `found` equals `expected`.
    pub fn check(what: &str, expected: usize, found: usize) -> Result<(), SizeError> {
        if expected == found {
            Ok(())
        } else {
            Err(SizeError {
                what: what.into(),
                expected,
                found,
            })
        }
    }
}

/// A cost and its constraints, with one weighted gradient.
///
/// The solvers never form the constraints' Jacobian: all they ask for is the gradient of a
/// weighted sum.
pub trait Problem {
    /// The number of inequalities gᵢ ≤ 0.
    fn inequalities(&self) -> usize;

    /// The number of equalities hⱼ = 0.
    fn equalities(&self) -> usize;

    /// Returns f(p), and writes g(p) and h(p). Outside its domain a value is NaN.
    fn evaluate(&mut self, p: &[f64], g: &mut [f64], h: &mut [f64]) -> f64;

    /// Overwrites `out` with the Euclidean gradient of w·f + aᵀg + bᵀh.
    ///
    /// `p` is the point last given to [`evaluate`](Self::evaluate), after which this may be called
    /// several times. A zero weight contributes zero even where its term's derivative is infinite.
    fn gradient(&mut self, p: &[f64], w: f64, a: &[f64], b: &[f64], out: &mut [f64]);

    /// Whether [`gradient`](Self::gradient) writes the Riemannian gradient instead.
    fn gradient_is_riemannian(&self) -> bool {
        false
    }

    /// Called before anything else with some point of the manifold, so that the problem can check
    /// its sizes and count its constraints.
    fn prepare(&mut self, _p: &[f64]) -> Result<(), SizeError> {
        Ok(())
    }

    /// An equivalent smooth problem. Its point and its inequalities begin with this one's, and it has
    /// one more number for each of the [`kink_values`](Self::kink_values).
    #[doc(hidden)]
    fn without_kinks(&self) -> Option<Box<dyn Problem>> {
        None
    }

    /// The values of the kinks that can be rewritten, at the point last evaluated.
    #[doc(hidden)]
    fn kink_values(&self) -> Vec<f64> {
        Vec::new()
    }

    /// Sentences on the kink that the last gradient was taken on, if there is one.
    #[doc(hidden)]
    fn kink(&self) -> Option<String> {
        None
    }
}

macro_rules! forward_problem {
    ($pointer:ty) => {
        impl<P: Problem + ?Sized> Problem for $pointer {
            fn inequalities(&self) -> usize {
                (**self).inequalities()
            }
            fn equalities(&self) -> usize {
                (**self).equalities()
            }
            fn evaluate(&mut self, p: &[f64], g: &mut [f64], h: &mut [f64]) -> f64 {
                (**self).evaluate(p, g, h)
            }
            fn gradient(&mut self, p: &[f64], w: f64, a: &[f64], b: &[f64], out: &mut [f64]) {
                (**self).gradient(p, w, a, b, out)
            }
            fn gradient_is_riemannian(&self) -> bool {
                (**self).gradient_is_riemannian()
            }
            fn prepare(&mut self, p: &[f64]) -> Result<(), SizeError> {
                (**self).prepare(p)
            }
            fn without_kinks(&self) -> Option<Box<dyn Problem>> {
                (**self).without_kinks()
            }
            fn kink_values(&self) -> Vec<f64> {
                (**self).kink_values()
            }
            fn kink(&self) -> Option<String> {
                (**self).kink()
            }
        }
    };
}

forward_problem!(&mut P);
forward_problem!(Box<P>);
