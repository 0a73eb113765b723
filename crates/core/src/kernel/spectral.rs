//! Eigenvalues and singular values, mostly from nalgebra. Unlike the other kernels, these allocate.

use nalgebra::{DMatrix, Dyn, SymmetricEigen};

use super::dense::{View, product};
use super::tridiagonal::{diagonalise, reduce};
use super::vector::{all_finite, axpy, dot, scale};
use crate::gather::sorted_positions;

/// From this order on, vector instructions pay off in a decomposition and in the products with it.
const LARGE: usize = 16;

/// A symmetric matrix as V·diag(values)·Vᵀ, with the values rising.
#[derive(Clone)]
pub struct Eigen {
    pub values: Vec<f64>,
    vectors: Vec<f64>,
}

impl Eigen {
    /// Of the symmetric part of a square matrix. All is NaN if an entry is not finite.
    pub fn new(a: View) -> Self {
        let n = a.rows;
        let symmetric = || DMatrix::from_fn(n, n, |i, j| 0.5 * a.get(i, j) + 0.5 * a.get(j, i));
        let found = (n > 0 && all_finite(a.data))
            .then(|| decompose(symmetric()).or_else(|| decompose_shifted(symmetric())));
        let Some(found) = found.flatten() else {
            return Self {
                values: vec![f64::NAN; n],
                vectors: vec![f64::NAN; n * n],
            };
        };
        Self::sorted(found.eigenvalues.as_slice(), found.eigenvectors.as_slice())
    }

    /// The same up to rounding and the signs of the vectors, and faster for a large matrix.
    pub fn quickly(a: View) -> Self {
        let (n, height) = (a.rows, a.rows.div_ceil(4));
        if n < LARGE || !all_finite(a.data) {
            return Self::new(a);
        }
        let unit = unit_of(a.data);
        let (mut padded, half) = (vec![[0.0; 4]; n * height], 0.5 / unit);
        for (j, column) in padded.chunks_exact_mut(height).enumerate() {
            for (i, entry) in column.as_flattened_mut()[..n].iter_mut().enumerate() {
                *entry = half * a.data[i + j * n] + half * a.data[j + i * n];
            }
        }
        let (mut values, mut beside) = (vec![0.0; n], vec![0.0; n]);
        let mut vectors = vec![[0.0; 4]; n * height];
        reduce(&mut padded, &mut values, &mut beside, &mut vectors);
        if !(diagonalise(&mut values, &mut beside, &mut vectors) && all_finite(&values)) {
            return Self::new(a);
        }
        scale(unit, &mut values);
        Self::sorted(&values, vectors.as_flattened())
    }

    /// The columns of `vectors` may be padded.
    fn sorted(values: &[f64], vectors: &[f64]) -> Self {
        let (n, height) = (values.len(), vectors.len() / values.len());
        let order = sorted_positions(n, &|i, j| values[i].total_cmp(&values[j]));
        let mut sorted = Self {
            values: Vec::with_capacity(n),
            vectors: Vec::with_capacity(n * n),
        };
        for i in order {
            sorted.values.push(values[i]);
            sorted
                .vectors
                .extend_from_slice(&vectors[i * height..][..n]);
        }
        sorted
    }

    #[inline]
    pub fn vectors(&self) -> View<'_> {
        View::new(&self.vectors, self.values.len(), self.values.len())
    }

    /// V·diag(value(0), value(1), …)·Vᵀ
    pub fn with_values(&self, value: &dyn Fn(usize) -> f64) -> Vec<f64> {
        let n = self.values.len();
        if n >= LARGE {
            let mut scaled = self.vectors.clone();
            for (k, vector) in scaled.chunks_exact_mut(n).enumerate() {
                scale(value(k), vector);
            }
            return product(View::new(&scaled, n, n), self.vectors().transposed());
        }
        let mut sum = vec![0.0; self.vectors.len()];
        for k in 0..n {
            let vector = self.vectors().column(k);
            add_outer(value(k), vector, vector, &mut sum);
        }
        sum
    }
}

/// nalgebra's decomposition, unless it broke down.
///
/// Its QR iteration neglects an off-diagonal entry only if that is small beside its two diagonal
/// neighbours. In a matrix of low rank all three can shrink until their squares underflow. The
/// rotations are then NaN or not orthogonal, which shows in the lengths of the eigenvectors.
/// See <https://github.com/dimforge/nalgebra/issues/1025>.
fn decompose(a: DMatrix<f64>) -> Option<SymmetricEigen<f64, Dyn>> {
    let n = a.nrows();
    let found = a.try_symmetric_eigen(f64::EPSILON, 100 * n)?;
    let is_unit = |v: &[f64]| (dot(v, v) - 1.0).abs() <= 32.0 * n as f64 * f64::EPSILON;
    let mut vectors = found.eigenvectors.as_slice().chunks_exact(n);
    (vectors.all(is_unit) && !found.eigenvalues.iter().any(|x| x.is_nan())).then_some(found)
}

/// Decomposes A + 2‖A‖·I, which has the same eigenvectors and no eigenvalue near 0. It is the second
/// choice because small eigenvalues keep only an absolute accuracy of about ε‖A‖.
#[cold]
fn decompose_shifted(mut a: DMatrix<f64>) -> Option<SymmetricEigen<f64, Dyn>> {
    let unit = unit_of(a.as_slice());
    a /= unit;
    let shift = 2.0 * a.norm();
    (0..a.nrows()).for_each(|i| a[(i, i)] += shift);
    let mut found = decompose(a)?;
    found.eigenvalues.apply(|x| *x = (*x - shift) * unit);
    Some(found)
}

/// A power of 2 near the largest entry. Dividing by it is exact, and keeps the squares in range.
fn unit_of(entries: &[f64]) -> f64 {
    const EXPONENT_BITS: u64 = 0x7FF << 52;
    let largest = entries
        .iter()
        .fold(f64::MIN_POSITIVE, |largest, x| largest.max(x.abs()));
    f64::from_bits(largest.to_bits() & EXPONENT_BITS)
}

/// sum ← sum + weight·uvᵀ
#[inline]
pub fn add_outer(weight: f64, u: &[f64], v: &[f64], sum: &mut [f64]) {
    for (column, v) in sum.chunks_exact_mut(u.len()).zip(v) {
        axpy(weight * v, u, column);
    }
}

/// The singular values of A = QR, as the positive eigenvalues of [0 R; Rᵀ 0]. nalgebra's own SVD is
/// sometimes wrong in the first digit when a singular value is near 0.
pub struct Singular {
    eigen: Eigen,
    q: DMatrix<f64>,
    /// What A was divided by.
    unit: f64,
    /// Whether A is wide, so that its transpose was factorised.
    is_wide: bool,
}

impl Singular {
    pub fn new(a: View) -> Self {
        let is_wide = a.rows < a.cols;
        let (tall, n) = (a.transposed_if(is_wide), a.rows.min(a.cols));
        let unit = unit_of(a.data);
        let (q, r) = DMatrix::from_fn(tall.rows, n, |i, j| tall.get(i, j) / unit)
            .qr()
            .unpack();
        let entry = |i, j| {
            if i < n && j >= n {
                2.0 * r[(i, j - n)]
            } else {
                0.0
            }
        };
        let upper = DMatrix::from_fn(2 * n, 2 * n, entry);
        let eigen = Eigen::new(View::new(upper.as_slice(), 2 * n, 2 * n));
        Self {
            eigen,
            q,
            unit,
            is_wide,
        }
    }

    /// The `k`-th largest, from 0.
    #[inline]
    pub fn value(&self, k: usize) -> f64 {
        self.eigen.values[self.eigen.values.len() - 1 - k].abs() * self.unit
    }

    /// sum ← sum + weight·uvᵀ, for the `k`-th pair of singular vectors.
    pub fn add_pair(&self, k: usize, weight: f64, sum: &mut [f64]) {
        let (m, n) = self.q.shape();
        // Each half of the eigenvector has the length 1/√2.
        let (u, v) = self.eigen.vectors().column(2 * n - 1 - k).split_at(n);
        let u = product(View::new(self.q.as_slice(), m, n), View::new(u, n, 1));
        let (u, v) = if self.is_wide { (v, &*u) } else { (&*u, v) };
        add_outer(2.0 * weight, u, v, sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::norm;
    use crate::manifold::normal_entries;

    /// `rank` orthogonal columns, each with the same entry ±c in a few scattered rows and 0 elsewhere.
    /// Rounding errors then repeat from row to row, which is what makes them shrink until they underflow.
    fn sparse_columns(rows: usize, rank: usize, seed: u64) -> Vec<f64> {
        let threshold = [-9.0, 0.0, 0.8][seed as usize % 3];
        let mut columns = vec![0.0; rows * rank];
        for (i, x) in normal_entries(rows, seed).into_iter().enumerate() {
            if i < rank || x > threshold {
                columns[i + i % rank * rows] = if seed.is_multiple_of(4) {
                    x.signum()
                } else {
                    1.0
                };
            }
        }
        for column in columns.chunks_exact_mut(rows) {
            scale(1.0 / norm(column), column);
        }
        columns
    }

    #[test]
    fn matrices_of_low_rank_have_the_values_that_they_were_built_from() {
        for seed in 0..1500_u64 {
            let (m, rank) = (4 + seed as usize % 47, [1, 1, 1, 2, 3][seed as usize % 5]);
            let size = [1.0, 3.0, 0.7, 1e-7, 1e9, 1e-200, 1e200][seed as usize % 7];
            let weights = &[size, -0.5 * size, 0.25 * size][..rank];
            let build = |u: &[f64], v: &[f64]| {
                let mut a = vec![0.0; u.len() * v.len() / (rank * rank)];
                let pairs = u.chunks(u.len() / rank).zip(v.chunks(v.len() / rank));
                pairs
                    .zip(weights)
                    .for_each(|((u, v), &w)| add_outer(w, u, v, &mut a));
                a
            };
            let assert_equal = |found: &[f64], expected: &[f64], what: &str| {
                let mut errors = found.iter().zip(expected).map(|(a, b)| (a - b).abs());
                assert!(
                    errors.all(|error| error <= 1e-13 * size),
                    "{what}, seed {seed}"
                );
            };

            let u = sparse_columns(m, rank, seed);
            let s = build(&u, &u);
            for decompose in [Eigen::new, Eigen::quickly] {
                let eigen = decompose(View::new(&s, m, m));
                let mut expected = [weights, &vec![0.0; m - rank]].concat();
                expected.sort_by(f64::total_cmp);
                assert_equal(&eigen.values, &expected, "eigenvalues");
                assert_equal(&eigen.with_values(&|k| eigen.values[k]), &s, "VΛVᵀ");
                let identity: Vec<_> = (0..m * m)
                    .map(|at| f64::from(at % (m + 1) == 0) * size)
                    .collect();
                assert_equal(&eigen.with_values(&|_| size), &identity, "VVᵀ");
            }

            let n = 3 + seed as usize % 31;
            for (a, n) in [(build(&u, &sparse_columns(n, rank, !seed)), n), (s, m)] {
                let (singular, mut sum) = (Singular::new(View::new(&a, m, n)), vec![0.0; m * n]);
                let values: Vec<_> = (0..m.min(n)).map(|k| singular.value(k)).collect();
                let expected: Vec<_> = weights
                    .iter()
                    .map(|w| w.abs())
                    .chain(vec![0.0; m])
                    .collect();
                assert_equal(&values, &expected, "singular values");
                (0..rank).for_each(|k| singular.add_pair(k, values[k], &mut sum));
                assert_equal(&sum, &a, "UΣVᵀ");
            }
        }
    }

    #[test]
    fn the_quick_decomposition_agrees_with_nalgebra() {
        for seed in 0..300 {
            let n = LARGE + seed as usize % 30;
            let mut a = normal_entries(n * n, seed);
            // Full, graded, banded and diagonal matrices.
            for (at, entry) in a.iter_mut().enumerate() {
                let (i, j) = (at % n, at / n);
                *entry *= match seed % 4 {
                    0 => 1.0,
                    1 => 0.3_f64.powi((i + j) as i32),
                    2 => f64::from(i.abs_diff(j) <= 1),
                    _ => f64::from(i == j),
                };
            }
            let view = View::new(&a, n, n);
            let (found, expected) = (Eigen::quickly(view), Eigen::new(view));
            let pairs = found.values.iter().zip(&expected.values);
            assert!(
                pairs
                    .into_iter()
                    .all(|(x, y)| (x - y).abs() <= 1e-13 * norm(&a))
            );
            let whole = found.with_values(&|k| found.values[k]);
            for (at, entry) in whole.iter().enumerate() {
                let symmetric = 0.5 * (a[at] + a[at / n + at % n * n]);
                assert!((entry - symmetric).abs() <= 1e-13 * norm(&a), "seed {seed}");
            }
        }
    }

    #[test]
    fn the_factors_give_the_matrix_back_at_every_rank() {
        for seed in 0..3000 {
            let [m, n, rank] = [seed % 5, seed / 5 % 5, seed / 25 % 4].map(|i| 1 + i as usize);
            let [u, v] =
                [(m, seed), (n, !seed)].map(|(rows, seed)| normal_entries(rows * rank, seed));
            let a = product(View::new(&u, m, rank), View::new(&v, rank, n));
            let (singular, mut rest) = (Singular::new(View::new(&a, m, n)), a.clone());
            (0..m.min(n)).for_each(|k| singular.add_pair(k, -singular.value(k), &mut rest));
            assert!(norm(&rest) <= 1e-13 * norm(&a), "seed {seed}");

            // Adding the identity to a matrix of low rank gives repeated eigenvalues.
            let mut s = product(View::new(&u, m, rank), View::new(&u, m, rank).transposed());
            s.iter_mut().step_by(m + 1).for_each(|x| *x += 1.0);
            let eigen = Eigen::new(View::new(&s, m, m));
            let mut rest = eigen.with_values(&|k| eigen.values[k]);
            axpy(-1.0, &s, &mut rest);
            assert!(
                eigen.values.is_sorted() && norm(&rest) <= 1e-13 * norm(&s),
                "seed {seed}"
            );
        }
    }
}
