//! The matrices of a fixed rank, stored as two thin factors.
//!
//! A point is the entries of U and then those of W, and stands for the matrix UWᵀ. U is m × r with
//! orthonormal columns, and W is n × r. A tangent vector (U̇, Ẇ) has UᵀU̇ = 0, and stands for
//! U̇Wᵀ + UẆᵀ. With the Frobenius inner product of those matrices as its metric, this manifold is
//! isometric to [`FixedRank`], and it has the same retraction. Each operation costs a multiple of
//! (m + n)·r².
//!
//! Throughout, W = VLᵀ, where V has orthonormal columns and L is lower triangular. Working with L
//! instead of WᵀW avoids squaring the condition number.

use super::{AT_EDGE, Block, FixedRank, MEMBERSHIP, Manifold, is_array};
use super::{add_identity, normal_entries, solve_lower};
use crate::kernel::{View, advance, axpy, dot, multiply, multiply_add, norm, product, scale};

/// The rank counts as less than r if σᵣ is below this fraction of σ₁.
const LEAST_SINGULAR_VALUE: f64 = 1e-13;
/// The most rounds of subspace iteration in the search for the nearest point, and the fewest.
const ROUNDS: [usize; 2] = [4, 500];
/// Between those, the rounds are limited to roughly this many multiply-adds.
const WORK: usize = 200_000_000;

/// The m × n matrices of rank r.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Factored {
    m: usize,
    n: usize,
    r: usize,
}

/// The factorisation A = QLᵀ by the modified Gram-Schmidt process, as Q and L. One pass gives L
/// accurately, and a second makes Q orthonormal to rounding.
fn gram_schmidt(a: View, passes: usize) -> (Vec<f64>, Vec<f64>) {
    let (rows, r) = (a.rows, a.cols);
    let (mut q, mut lower) = (a.data.to_vec(), vec![0.0; r * r]);
    for j in 0..r {
        let (done, column) = q[..(j + 1) * rows].split_at_mut(j * rows);
        for i in (0..passes * j).map(|i| i % j) {
            let earlier = &done[i * rows..][..rows];
            let share = dot(earlier, column);
            lower[j + i * r] += share;
            axpy(-share, earlier, column);
        }
        lower[j + j * r] = norm(column);
        scale(1.0 / lower[j + j * r], column);
    }
    (q, lower)
}

/// out ← out + weight·A·BᵀX, for thin matrices.
fn add_through(weight: f64, [a, b, x]: [View; 3], out: &mut [f64]) {
    let mut small = product(b.transposed(), x);
    scale(weight, &mut small);
    multiply_add(a, View::new(&small, b.cols, x.cols), out);
}

/// out ← (ABᵀ + CDᵀ)·X
fn apply([a, b]: [View; 2], [c, d]: [View; 2], x: View, out: &mut [f64]) {
    out.fill(0.0);
    add_through(1.0, [a, b, x], out);
    add_through(1.0, [c, d, x], out);
}

impl Factored {
    pub(super) fn new(m: usize, n: usize, r: usize) -> Self {
        Self { m, n, r }
    }

    /// m, n and r.
    pub fn sizes(&self) -> [usize; 3] {
        [self.m, self.n, self.r]
    }

    /// The two parts of a point or of a tangent vector.
    pub fn factors<'a>(&self, p: &'a [f64]) -> [View<'a>; 2] {
        let (u, w) = p.split_at(self.m * self.r);
        [self.thin(u), self.thin(w)]
    }

    /// The matrix that `p` stands for.
    pub fn matrix(&self, p: &[f64]) -> Vec<f64> {
        let [u, w] = self.factors(p);
        product(u, w.transposed())
    }

    /// The point that stands for a matrix of rank r.
    pub fn point(&self, matrix: &[f64]) -> Vec<f64> {
        FixedRank::new(self.m, self.n, self.r).factors(matrix)
    }

    /// The truncated SVD of a matrix Y, as far as subspace iteration finds it, or `None` if its rank
    /// is less than r. `times` adds Y·X to its last argument, or Yᵀ·X if its first is true, at a cost
    /// of `work` multiply-adds for each column of X.
    pub fn truncate(
        &self,
        times: &dyn Fn(bool, View, &mut [f64]),
        work: usize,
    ) -> Option<Vec<f64>> {
        let mut p = self.random_point(0);
        for _ in 0..(WORK / work.max(1) / self.r).clamp(ROUNDS[0], ROUNDS[1]) {
            let mut next = vec![0.0; p.len()];
            let (u, w) = next.split_at_mut(self.m * self.r);
            times(false, self.thin(&self.basis(self.factors(&p)[1].data)), u);
            u.copy_from_slice(&self.basis(u));
            times(true, self.thin(u), w);
            let is_moving = self.distance(&p, &next) > 1e-13 * norm(&next[self.m * self.r..]);
            p = next;
            if !is_moving {
                break;
            }
        }
        self.contains(&p).then_some(p)
    }

    /// These entries as a matrix of r columns.
    fn thin<'a>(&self, entries: &'a [f64]) -> View<'a> {
        View::new(entries, entries.len() / self.r, self.r)
    }

    /// An orthonormal basis for the columns of a matrix that has r of them.
    fn basis(&self, a: &[f64]) -> Vec<f64> {
        gram_schmidt(self.thin(a), 2).0
    }

    fn lower(&self, p: &[f64]) -> Vec<f64> {
        gram_schmidt(self.factors(p)[1], 1).1
    }

    fn inverse(&self, lower: &[f64]) -> Vec<f64> {
        let mut inverse = vec![0.0; lower.len()];
        add_identity(self.r, 1.0, &mut inverse);
        solve_lower(self.r, lower, &mut inverse);
        inverse
    }

    /// Multiplies the first part of `x` from the right by an r × r matrix.
    fn mix(&self, x: &mut [f64], by: View) {
        let mixed = product(self.factors(x)[0], by);
        x[..mixed.len()].copy_from_slice(&mixed);
    }

    /// Estimates of σ₁ and σᵣ, each within a factor of √r.
    fn extremes(&self, p: &[f64]) -> [f64; 2] {
        let lower = self.lower(p);
        // `max` turns the NaN of a singular L into 0.
        [norm(&lower), norm(&self.inverse(&lower)).recip().max(0.0)]
    }
}

impl Manifold for Factored {
    fn shape(&self) -> (usize, usize) {
        ((self.m + self.n).saturating_mul(self.r), 1)
    }

    fn dimension(&self) -> usize {
        (self.m + self.n - self.r) * self.r
    }

    /// U̇ ← (I − UUᵀ)·U̇
    fn project(&self, p: &[f64], x: &mut [f64]) {
        let ([u, _], first) = (self.factors(p), &mut x[..self.m * self.r]);
        let given = first.to_vec();
        add_through(-1.0, [u, u, self.thin(&given)], first);
    }

    /// Makes U orthonormal, and changes W so that the matrix stays the same.
    fn nearest(&self, p: &mut [f64]) -> bool {
        if p.len() != self.shape().0 {
            return false;
        }
        let [u, w] = self.factors(p);
        let (u, lower) = gram_schmidt(u, 2);
        let w = product(w, self.thin(&lower));
        p.copy_from_slice(&[u, w].concat());
        self.contains(p)
    }

    fn contains(&self, p: &[f64]) -> bool {
        is_array(p, self.shape().0) && {
            let ([u, _], [largest, least]) = (self.factors(p), self.extremes(p));
            let mut error = product(u.transposed(), u);
            add_identity(self.r, -1.0, &mut error);
            norm(&error) <= MEMBERSHIP && least > LEAST_SINGULAR_VALUE * largest
        }
    }

    fn inner(&self, p: &[f64], x: &[f64], y: &[f64]) -> f64 {
        let (lower, [x, y]) = (self.lower(p), [x, y].map(|x| self.factors(x)));
        let weighted = |first: View| product(first, self.thin(&lower));
        dot(&weighted(x[0]), &weighted(y[0])) + dot(x[1].data, y[1].data)
    }

    /// U̇ ← U̇L
    fn whiten(&self, p: &[f64], x: &mut [f64], undo: bool) {
        let lower = self.lower(p);
        self.mix(
            x,
            self.thin(&if undo { self.inverse(&lower) } else { lower }),
        );
    }

    /// With G the gradient in the matrix, those in the factors are GW and GᵀU. The first is projected
    /// and multiplied by (WᵀW)⁻¹.
    fn riemannian_gradient(&self, p: &[f64], x: &mut [f64]) {
        let inverse = self.inverse(&self.lower(p));
        self.mix(x, self.thin(&inverse).transposed());
        self.project(p, x);
        self.mix(x, self.thin(&inverse));
    }

    /// The derivatives of GW and GᵀU contain GẆ and GᵀU̇, of which the Riemannian Hessian has only
    /// the terms with the normal part of G. So GVVᵀẆ and VVᵀGᵀU̇ are taken off.
    fn riemannian_hessian(&self, p: &[f64], gradient: &[f64], x: &[f64], out: &mut [f64]) {
        let ((v, lower), [du, dw]) = (gram_schmidt(self.factors(p)[1], 2), self.factors(x));
        let inverse = self.inverse(&lower);
        let gv = product(self.factors(gradient)[0], self.thin(&inverse).transposed());
        let (first, second) = out.split_at_mut(self.m * self.r);
        add_through(-1.0, [self.thin(&gv), self.thin(&v), dw], first);
        add_through(-1.0, [self.thin(&v), self.thin(&gv), du], second);
        self.riemannian_gradient(p, out);
    }

    /// One round of subspace iteration on Y = (U + tU̇)·Wᵀ + U·(tẆ)ᵀ. Of the bases for the columns of
    /// YV it takes one near U + tU̇, so that the entries leave `p` with the velocity `x`.
    fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
        let ([u, w], [du, dw]) = (self.factors(p), self.factors(x));
        let (mut moved, mut step) = (u.data.to_vec(), dw.data.to_vec());
        advance(u.data, du.data, t, &mut moved);
        scale(t, &mut step);
        let (moved, step) = (self.thin(&moved), self.thin(&step));
        let (first, second) = out.split_at_mut(self.m * self.r);
        apply([moved, w], [u, step], self.thin(&self.basis(w.data)), first);
        let columns = self.basis(first);
        let turn = self.basis(&product(self.thin(&columns).transposed(), moved));
        multiply(self.thin(&columns), self.thin(&turn), first);
        apply([w, moved], [step, u], self.thin(first), second);
        if !self.contains(out) {
            out.fill(f64::NAN);
        }
    }

    /// The projection of the matrix that `x` stands for, which is the Riemannian gradient at `q` of
    /// the inner product with that matrix.
    fn transport(&self, p: &[f64], q: &[f64], x: &mut [f64]) {
        let given = x.to_vec();
        let [[u, w], [du, dw], there] = [p, &given, q].map(|x| self.factors(x));
        let (first, second) = x.split_at_mut(self.m * self.r);
        apply([du, w], [u, dw], there[1], first);
        apply([w, du], [dw, u], there[0], second);
        self.riemannian_gradient(q, x);
    }

    /// The Frobenius norm of the difference of the matrices, from its parts along U and normal to U.
    fn distance(&self, p: &[f64], q: &[f64]) -> f64 {
        let ([u, w], there) = (self.factors(p), self.factors(q));
        let (mut along, mut normal) = (w.data.to_vec(), q.to_vec());
        add_through(-1.0, [there[1], there[0], u], &mut along);
        self.project(p, &mut normal);
        self.whiten(q, &mut normal, false);
        libm::hypot(norm(&along), norm(self.factors(&normal)[0].data))
    }

    /// The same matrix as [`FixedRank`] draws from this seed.
    fn random_point(&self, seed: u64) -> Vec<f64> {
        let Self { m, n, r } = *self;
        let mut p = normal_entries((m + n) * r, seed);
        scale(libm::pow(r as f64, -0.25), &mut p);
        let rows = p.split_off(m * r);
        p.extend((0..n * r).map(|at| rows[at / n + at % n * r]));
        self.nearest(&mut p);
        p
    }

    fn is_isometric(&self) -> bool {
        true
    }

    fn edge_gap(&self, p: &[f64]) -> f64 {
        let [largest, least] = self.extremes(p);
        least / largest.max(1.0)
    }

    fn blocks(&self) -> Vec<Block> {
        let basis = self.m * self.r;
        vec![Block {
            entries: basis..self.shape().0,
            is_flat: false,
            is_relative: false,
            basis,
        }]
    }

    /// The step is along the negative gradient in W, which raises the rank again if a column of U that
    /// the matrix hardly uses is not orthogonal to G. The solver first turns such columns by a short
    /// random step, which leaves the point a little farther from the edge.
    fn leave_edge(&self, p: &[f64], x: &mut [f64]) {
        x[..self.m * self.r].fill(0.0);
        let can_move = self.edge_gap(p) < 100.0 * AT_EDGE && norm(x) > 0.0;
        let length = norm(self.factors(p)[1].data).max(1.0);
        scale(if can_move { -length / norm(x) } else { 0.0 }, x);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::manifold::random_direction;

    const SIZES: [(usize, usize, usize); 4] = [(9, 7, 3), (5, 12, 1), (20, 6, 5), (3, 8, 2)];

    /// The matrix that a tangent vector stands for.
    fn embedded(manifold: &Factored, p: &[f64], x: &[f64]) -> Vec<f64> {
        let ([u, w], [du, dw]) = (manifold.factors(p), manifold.factors(x));
        let mut matrix = product(du, w.transposed());
        multiply_add(u, dw.transposed(), &mut matrix);
        matrix
    }

    /// GW and GᵀU.
    fn pulled(manifold: &Factored, p: &[f64], g: &[f64]) -> Vec<f64> {
        let ([u, w], g) = (manifold.factors(p), View::new(g, manifold.m, manifold.n));
        [product(g, w), product(g.transposed(), u)].concat()
    }

    #[track_caller]
    fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
        let error = crate::manifold::chord(found, expected);
        assert!(error <= tolerance * norm(expected), "the error is {error}");
    }

    #[test]
    fn it_has_the_geometry_of_the_matrices() {
        for ((m, n, r), seed) in SIZES.into_iter().zip(1..) {
            let (factored, dense) = (Factored::new(m, n, r), FixedRank::new(m, n, r));
            let (p, matrix) = (factored.random_point(seed), dense.random_point(seed));
            assert_close(&factored.matrix(&p), &matrix, 1e-13);
            assert_close(&factored.matrix(&factored.point(&matrix)), &matrix, 1e-13);
            assert_eq!(factored.dimension(), dense.dimension());

            let [x, y] = [7, 8].map(|seed| random_direction(&factored, &p, seed));
            let [xi, eta] = [&x, &y].map(|x| embedded(&factored, &p, x));
            assert_close(&[factored.inner(&p, &x, &y)], &[dot(&xi, &eta)], 1e-10);
            let mut white = x.clone();
            factored.whiten(&p, &mut white, false);
            assert_close(&[norm(&white)], &[norm(&xi)], 1e-12);
            factored.whiten(&p, &mut white, true);
            assert_close(&white, &x, 1e-12);

            let (mut q, mut there) = (p.clone(), matrix.clone());
            factored.retract(&p, &x, 1e-7, &mut q);
            axpy(-1.0, &p, &mut q);
            scale(1e7, &mut q);
            assert_close(&q, &x, 1e-5);
            factored.retract(&p, &x, 0.7, &mut q);
            dense.retract(&matrix, &xi, 0.7, &mut there);
            assert_close(&factored.matrix(&q), &there, 1e-12);
            let distance = dense.distance(&matrix, &there);
            assert_close(&[factored.distance(&p, &q)], &[distance], 1e-12);

            let (mut carried, mut expected) = (y.clone(), eta.clone());
            factored.transport(&p, &q, &mut carried);
            dense.transport(&matrix, &there, &mut expected);
            assert_close(&embedded(&factored, &q, &carried), &expected, 1e-11);
        }
    }

    #[test]
    fn it_has_the_gradient_and_the_hessian_of_the_matrices() {
        for ((m, n, r), seed) in SIZES.into_iter().zip(1..) {
            let (factored, dense) = (Factored::new(m, n, r), FixedRank::new(m, n, r));
            let p = factored.random_point(seed);
            let (matrix, x) = (factored.matrix(&p), random_direction(&factored, &p, 7));
            let [g, mut h] = [8, 9].map(|seed| normal_entries(m * n, seed));

            let (mut gradient, mut expected) = (pulled(&factored, &p, &g), g.clone());
            factored.riemannian_gradient(&p, &mut gradient);
            dense.riemannian_gradient(&matrix, &mut expected);
            assert_close(&embedded(&factored, &p, &gradient), &expected, 1e-11);

            let mut found = pulled(&factored, &p, &h);
            axpy(1.0, &pulled(&factored, &x, &g), &mut found);
            factored.riemannian_hessian(&p, &pulled(&factored, &p, &g), &x, &mut found);
            dense.riemannian_hessian(&matrix, &g, &embedded(&factored, &p, &x), &mut h);
            assert_close(&embedded(&factored, &p, &found), &h, 1e-10);
        }
    }

    #[test]
    fn it_truncates_as_the_matrices_do() {
        let (factored, y) = (Factored::new(9, 7, 3), normal_entries(63, 1));
        let truncated = |y: &[f64]| {
            let times = |transposed, x: View, out: &mut [f64]| {
                multiply_add(View::new(y, 9, 7).transposed_if(transposed), x, out)
            };
            factored.truncate(&times, y.len())
        };
        let mut expected = y.clone();
        assert!(FixedRank::new(9, 7, 3).nearest(&mut expected));
        assert_close(&factored.matrix(&truncated(&y).unwrap()), &expected, 1e-10);
        assert_eq!(truncated(&FixedRank::new(9, 7, 2).random_point(1)), None);
        assert_eq!(truncated(&[0.0; 63]), None);
    }
}
