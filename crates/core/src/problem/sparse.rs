//! The constraints' Jacobian and the Lagrangian's Hessian as sparse matrices.

use std::ops::Range;

use super::Weights;

/// A problem's first and second derivatives as sparse matrices, which lets Newton's method factorise
/// large problems. They are Euclidean, so they are not used where the gradients are Riemannian.
///
/// `p` is always the point last given to [`Problem::evaluate`](super::Problem::evaluate).
pub trait SparseDerivatives {
    /// Where the two matrices can be other than zero. It is called before the other methods.
    ///
    /// Return `None` if computing them would take more than about `budget` multiplications.
    fn sparsity(&mut self, budget: usize) -> Option<Sparsity>;

    /// Writes the entries of the constraints' Jacobian, in the order of its pattern.
    fn jacobian(&mut self, p: &[f64], values: &mut [f64]);

    /// Writes the entries of the Hessian of the weighted sum, in the order of its pattern.
    fn hessian(&mut self, p: &[f64], weights: Weights, values: &mut [f64]);

    /// Whether the cost is a sum of squares. This may be called before [`sparsity`](Self::sparsity).
    #[doc(hidden)]
    fn is_least_squares(&self) -> bool {
        false
    }

    /// If it is, [`hessian`](Self::hessian) without the second derivatives of what is squared.
    #[doc(hidden)]
    fn gauss_newton(&mut self, p: &[f64], weights: Weights, values: &mut [f64]) {
        self.hessian(p, weights, values);
    }
}

/// The patterns of a problem's derivatives, which hold at every point and for all weights.
#[derive(Clone, Debug)]
pub struct Sparsity {
    /// A row for each constraint, the inequalities first.
    #[doc(hidden)]
    pub jacobian: Pattern,
    /// The lower triangle of the Lagrangian's Hessian, with the whole diagonal.
    #[doc(hidden)]
    pub hessian: Pattern,
    /// Whether each constraint is known to be affine. One with a single entry is then a simple bound.
    #[doc(hidden)]
    pub is_affine: Vec<bool>,
    /// About how many multiplications the two matrices take together.
    #[doc(hidden)]
    pub work: usize,
    /// The same for the values and one gradient.
    #[doc(hidden)]
    pub gradient_work: usize,
}

impl Sparsity {
    /// From the columns of each row, which count from 0 and rise.
    ///
    /// `jacobian` has a row for each constraint, the inequalities first. `hessian` is the lower triangle
    /// with the whole diagonal, so that row i ends in column i. A pattern that breaks these rules ends
    /// the run with a [`Failure`](super::Failure).
    pub fn new(
        jacobian: impl IntoIterator<Item = impl IntoIterator<Item = u32>>,
        hessian: impl IntoIterator<Item = impl IntoIterator<Item = u32>>,
    ) -> Self {
        let (jacobian, hessian) = (Pattern::from_rows(jacobian), Pattern::from_rows(hessian));
        let entries = jacobian.columns.len() + hessian.columns.len();
        Self {
            is_affine: vec![false; jacobian.rows()],
            work: entries,
            gradient_work: entries,
            jacobian,
            hessian,
        }
    }

    /// Says what is wrong with the patterns for a problem of these sizes, if anything is.
    pub(crate) fn check(&self, entries: usize, constraints: usize) -> Result<(), String> {
        let patterns = [
            ("Jacobian", &self.jacobian, constraints),
            ("Hessian", &self.hessian, entries),
        ];
        for (name, pattern, rows) in patterns {
            if pattern.rows() != rows {
                let found = pattern.rows();
                return Err(format!(
                    "the {name}'s pattern has {found} rows where {rows} are needed"
                ));
            }
            for i in 0..rows {
                let row = pattern.columns_of(i);
                let last = row.last().map(|&j| j as usize);
                if !row.is_sorted_by(|a, b| a < b) || last >= Some(entries) {
                    return Err(format!(
                        "the columns in row {i} of the {name}'s pattern must rise, and stay below {entries}"
                    ));
                }
                if name == "Hessian" && last != Some(i) {
                    return Err(format!(
                        "row {i} of the Hessian's pattern must end in column {i}"
                    ));
                }
            }
        }
        Ok(())
    }
}

/// The places of a sparse matrix's entries, row by row. Its values are kept apart, in this order.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern {
    /// Row i is at `starts[i]..starts[i + 1]` of `columns`, by rising column.
    pub starts: Vec<usize>,
    pub columns: Vec<u32>,
}

/// A pattern without rows.
impl Default for Pattern {
    fn default() -> Self {
        Self {
            starts: vec![0],
            columns: Vec::new(),
        }
    }
}

impl Pattern {
    pub fn from_rows(rows: impl IntoIterator<Item = impl IntoIterator<Item = u32>>) -> Self {
        let mut pattern = Self::default();
        rows.into_iter().for_each(|row| pattern.push_row(row));
        pattern
    }

    pub fn push_row(&mut self, row: impl IntoIterator<Item = u32>) {
        self.columns.extend(row);
        self.starts.push(self.columns.len());
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The places of row `i` among the values.
    #[inline]
    pub fn row(&self, i: usize) -> Range<usize> {
        self.starts[i]..self.starts[i + 1]
    }

    #[inline]
    pub fn columns_of(&self, i: usize) -> &[u32] {
        &self.columns[self.row(i)]
    }

    /// The row and the column of each entry.
    pub fn places(&self) -> impl Iterator<Item = [usize; 2]> {
        let row = |i| self.columns_of(i).iter().map(move |&j| [i, j as usize]);
        (0..self.rows()).flat_map(row)
    }

    /// Multiplies the value of each entry (i, j) by `factor(i, j)`.
    pub fn scale(&self, values: &mut [f64], factor: impl Fn(usize, usize) -> f64) {
        for i in 0..self.rows() {
            for (value, &j) in values[self.row(i)].iter_mut().zip(self.columns_of(i)) {
                *value *= factor(i, j as usize);
            }
        }
    }

    /// The place of the entry (i, j), which must be in the pattern.
    pub fn place(&self, i: usize, j: u32) -> usize {
        self.starts[i] + self.columns_of(i).partition_point(|&column| column < j)
    }
}
