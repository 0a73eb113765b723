//! Eigenvalues and singular values, from nalgebra. Unlike the other kernels, these allocate.

use nalgebra::DMatrix;

use super::dense::{View, product};
use super::vector::{all_finite, axpy};

/// A symmetric matrix as V·diag(values)·Vᵀ, with the values rising.
pub(crate) struct Eigen {
    pub values: Vec<f64>,
    vectors: Vec<f64>,
}

impl Eigen {
    /// Of the symmetric part of a square matrix. All is NaN if an entry is not finite.
    pub fn new(a: View) -> Self {
        let n = a.rows;
        let symmetric = || DMatrix::from_fn(n, n, |i, j| 0.5 * a.get(i, j) + 0.5 * a.get(j, i));
        let found = (n > 0 && all_finite(a.data))
            .then(|| symmetric().try_symmetric_eigen(f64::EPSILON, 100 * n));
        let Some(found) = found.flatten() else {
            return Self {
                values: vec![f64::NAN; n],
                vectors: vec![f64::NAN; n * n],
            };
        };
        let (values, vectors) = (found.eigenvalues.as_slice(), found.eigenvectors.as_slice());
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&i, &j| values[i].total_cmp(&values[j]));
        Self {
            values: order.iter().map(|&i| values[i]).collect(),
            vectors: order
                .iter()
                .flat_map(|&i| &vectors[i * n..][..n])
                .copied()
                .collect(),
        }
    }

    pub fn vectors(&self) -> View<'_> {
        View::new(&self.vectors, self.values.len(), self.values.len())
    }

    /// V·diag(value(0), value(1), …)·Vᵀ
    pub fn with_values(&self, value: &dyn Fn(usize) -> f64) -> Vec<f64> {
        let mut sum = vec![0.0; self.vectors.len()];
        for k in 0..self.values.len() {
            let vector = self.vectors().column(k);
            add_outer(value(k), vector, vector, &mut sum);
        }
        sum
    }
}

/// sum ← sum + weight·uvᵀ
pub(crate) fn add_outer(weight: f64, u: &[f64], v: &[f64], sum: &mut [f64]) {
    for (column, v) in sum.chunks_exact_mut(u.len()).zip(v) {
        axpy(weight * v, u, column);
    }
}

/// The singular values of A = QR, as the positive eigenvalues of [0 R; Rᵀ 0]. nalgebra's own SVD is
/// sometimes wrong in the first digit when a singular value is near 0.
pub(crate) struct Singular {
    eigen: Eigen,
    q: DMatrix<f64>,
    /// Whether A is wide, so that its transpose was factorised.
    is_wide: bool,
}

impl Singular {
    pub fn new(a: View) -> Self {
        let is_wide = a.rows < a.cols;
        let (tall, n) = (a.transposed_if(is_wide), a.rows.min(a.cols));
        let (q, r) = DMatrix::from_fn(tall.rows, n, |i, j| tall.get(i, j))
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
        Self { eigen, q, is_wide }
    }

    /// The `k`-th largest, from 0.
    pub fn value(&self, k: usize) -> f64 {
        self.eigen.values[self.eigen.values.len() - 1 - k].abs()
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
