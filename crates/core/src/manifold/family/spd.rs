use std::cell::Cell;

use crate::kernel::{Eigen, View, advance, axpy, dot, multiply_square, norm, scale};
use crate::manifold::closed_cone::ClosedCone;
use crate::manifold::definition::Definition;
use crate::manifold::matrix::{
    cholesky, congruence, exponential, solve_lower, square_root, symmetrize, transpose,
    with_scratch,
};
use crate::manifold::{Block, MEMBERSHIP, Manifold, is_array, normal_entries};

pub(super) const DEFINITION: Definition = Definition {
    name: "spd",
    aliases: &[
        "symmetricpositivedefinite",
        "positivedefinite",
        "sympositivedefinite",
        "spdmatrices",
    ],
    label: "Positive definite (SPD)",
    about: "The symmetric matrices with positive eigenvalues, measured by ratios so that 0 is infinitely far away. \
            It is used for covariances and ellipses.",
    symbol: |sizes| format!("SPD({})", sizes[0]),
    usage: "one size, as in spd(2)",
    points: "are symmetric and positive definite",
    build: |sizes| match *sizes {
        [n] => Some(Box::new(Spd::new(n))),
        _ => None,
    },
    fault: |_| None,
};

thread_local! {
    /// The points p and q of the last transport, followed by its factors L and F. They are kept
    /// because L-BFGS transports all its pairs between the same two points.
    static LAST_TRANSPORT: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

/// The symmetric positive definite n × n matrices, with the affine-invariant metric
/// tr(p⁻¹X p⁻¹Y).
///
/// It retracts along geodesics, and its transport is parallel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spd {
    n: usize,
}

impl Spd {
    /// The matrices with `n` rows.
    pub fn new(n: usize) -> Self {
        Self { n }
    }

    /// out ← L⁻¹XL⁻ᵀ, for symmetric X. With p = LLᵀ, this turns the metric into the Frobenius one.
    fn whiten(&self, lower: &[f64], x: &[f64], out: &mut [f64]) {
        out.copy_from_slice(x);
        solve_lower(self.n, lower, out);
        transpose(self.n, out);
        solve_lower(self.n, lower, out);
    }

    /// log(L⁻¹qL⁻ᵀ), as eigenvalues and eigenvectors. It is computed from q − p, so that it stays
    /// accurate when p and q are close.
    fn log_ratio(&self, p: &[f64], q: &[f64]) -> Eigen {
        let mut eigen = with_scratch(self.n, |[lower, difference, white]| {
            cholesky(self.n, p, lower);
            advance(q, p, -1.0, difference);
            self.whiten(lower, difference, white);
            Eigen::new(View::new(white, self.n, self.n))
        });
        eigen
            .values
            .iter_mut()
            .for_each(|x| *x = libm::log1p(x.clamp(-1.0, f64::MAX)));
        eigen
    }
}

impl Manifold for Spd {
    fn shape(&self) -> (usize, usize) {
        (self.n, self.n)
    }

    fn dimension(&self) -> usize {
        self.n * (self.n + 1) / 2
    }

    fn project(&self, _p: &[f64], x: &mut [f64]) {
        symmetrize(self.n, x);
    }

    /// The cone is open, so only the symmetry can be restored.
    fn nearest(&self, p: &mut [f64]) -> bool {
        is_array(p, self.n * self.n) && {
            symmetrize(self.n, p);
            self.contains(p)
        }
    }

    fn contains(&self, p: &[f64]) -> bool {
        let n = self.n;
        let symmetric = |i: usize, j: usize| {
            (p[i + j * n] - p[j + i * n]).abs() <= MEMBERSHIP * (p[i + i * n] + p[j + j * n])
        };
        is_array(p, n * n)
            && (0..n).all(|j| (0..j).all(|i| symmetric(i, j)))
            && with_scratch(n, |[lower]| cholesky(n, p, lower))
    }

    fn inner(&self, p: &[f64], x: &[f64], y: &[f64]) -> f64 {
        with_scratch(self.n, |[lower, white_x, white_y]| {
            cholesky(self.n, p, lower);
            self.whiten(lower, x, white_x);
            if std::ptr::eq(x, y) {
                return dot(white_x, white_x);
            }
            self.whiten(lower, y, white_y);
            dot(white_x, white_y)
        })
    }

    /// p·sym(x)·p
    fn riemannian_gradient(&self, p: &[f64], x: &mut [f64]) {
        with_scratch(self.n, |[work]| congruence(self.n, p, x, work));
    }

    /// p·sym(H)·p + sym(x·sym(G)·p). The second term comes from the acceleration of a geodesic,
    /// x·p⁻¹·x (Boumal 2023, chapter 11, treats this metric).
    fn riemannian_hessian(&self, p: &[f64], gradient: &[f64], x: &[f64], product: &mut [f64]) {
        let n = self.n;
        self.riemannian_gradient(p, product);
        with_scratch(n, |[term, work]| {
            term.copy_from_slice(gradient);
            symmetrize(n, term);
            multiply_square(n, x, term, work);
            multiply_square(n, work, p, term);
            axpy(1.0, term, product);
        });
        symmetrize(n, product);
    }

    /// L·exp(t·L⁻¹XL⁻ᵀ)·Lᵀ
    fn retract(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
        with_scratch(self.n, |[lower, white, work]| {
            cholesky(self.n, p, lower);
            self.whiten(lower, x, white);
            scale(t, white);
            exponential(self.n, white, out, work);
            congruence(self.n, lower, out, work);
            if !cholesky(self.n, out, lower) {
                out.fill(f64::NAN);
            }
        });
    }

    /// EXEᵀ with E = (qp⁻¹)^½, which is F·L⁻¹ for F = L·(L⁻¹qL⁻ᵀ)^½.
    fn transport(&self, p: &[f64], q: &[f64], x: &mut [f64]) {
        let (n, entries) = (self.n, p.len());
        let mut memory = LAST_TRANSPORT.take();
        let is_known = memory.len() == 4 * entries
            && memory.starts_with(p)
            && memory[entries..].starts_with(q);
        memory.resize(4 * entries, 0.0);
        let (ends, factors) = memory.split_at_mut(2 * entries);
        let (lower, frame) = factors.split_at_mut(entries);
        with_scratch(n, |[white, a, b, c]| {
            if !is_known {
                ends[..entries].copy_from_slice(p);
                ends[entries..].copy_from_slice(q);
                cholesky(n, p, lower);
                self.whiten(lower, q, white);
                square_root(n, white, [a, b, &mut *c]);
                multiply_square(n, lower, white, frame);
            }
            self.whiten(lower, x, white);
            x.copy_from_slice(white);
            congruence(n, frame, x, c);
        });
        LAST_TRANSPORT.set(memory);
    }

    fn exponential(&self, p: &[f64], x: &[f64], t: f64, out: &mut [f64]) -> bool {
        self.retract(p, x, t, out);
        true
    }

    /// L·log(L⁻¹qL⁻ᵀ)·Lᵀ
    fn logarithm(&self, p: &[f64], q: &[f64], out: &mut [f64]) -> bool {
        let eigen = self.log_ratio(p, q);
        out.copy_from_slice(&eigen.with_values(&|k| eigen.values[k]));
        with_scratch(self.n, |[lower, work]| {
            cholesky(self.n, p, lower);
            congruence(self.n, lower, out, work);
        });
        true
    }

    fn distance(&self, p: &[f64], q: &[f64]) -> f64 {
        norm(&self.log_ratio(p, q).values)
    }

    fn random_point(&self, seed: u64) -> Vec<f64> {
        let n = self.n;
        let mut x = normal_entries(n * n, seed);
        symmetrize(n, &mut x);
        scale(0.7 / (n as f64).sqrt(), &mut x);
        let mut p = vec![0.0; n * n];
        with_scratch(n, |[work]| exponential(n, &mut x, &mut p, work));
        symmetrize(n, &mut p);
        p
    }

    fn longest_step(&self) -> f64 {
        (self.n as f64).sqrt()
    }

    /// sym(H), since the cone is an open subset of the symmetric matrices.
    fn flat_hessian(&self, p: &[f64], _gradient: &[f64], _x: &[f64], product: &mut [f64]) {
        self.project(p, product);
    }

    fn closed(&self) -> Option<Box<dyn Manifold + '_>> {
        Some(Box::new(ClosedCone(self.n)))
    }

    /// √(λ_min/max(λ_max, 1)), from the eigenvalues of p. The 1 makes the gap small near the zero
    /// matrix too, which belongs to the edge even if p is well conditioned on the way there.
    fn blocks(&self) -> Vec<Block> {
        vec![Block {
            entries: 0..self.n * self.n,
            is_flat: false,
            is_relative: true,
            basis: 0,
        }]
    }

    fn edge_gap(&self, p: &[f64]) -> f64 {
        let values = Eigen::new(View::new(p, self.n, self.n)).values;
        values
            .first()
            .zip(values.last())
            .map_or(1.0, |(least, largest)| {
                (least.max(0.0) / largest.max(1.0)).sqrt()
            })
    }

    /// The step is the positive semidefinite part of −sym(x), scaled to the length ‖p‖. Any
    /// multiple of it can be added to p without leaving the cone.
    fn leave_edge(&self, p: &[f64], x: &mut [f64]) {
        symmetrize(self.n, x);
        let eigen = Eigen::new(View::new(x, self.n, self.n));
        x.copy_from_slice(&eigen.with_values(&|k| (-eigen.values[k]).max(0.0)));
        if let length @ f64::MIN_POSITIVE.. = norm(x) {
            scale(norm(p) / length, x);
        }
    }
}
