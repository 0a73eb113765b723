//! What is minimised: a cost f, inequalities g ≤ 0 and equalities h = 0.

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
}
