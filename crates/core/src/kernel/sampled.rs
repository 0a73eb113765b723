//! Chosen entries of a product AᵀB whose factors have short columns, and the adjoint of that.
//!
//! The indices come from a tape, which holds only floating-point numbers.

use super::dense::View;

vectorised! {
    /// outₑ ← outₑ + ⟨column iₑ of A, column jₑ of B⟩
    pub fn add_sampled_dots(factors: [View; 2], indices: [&[f64]; 2], out: &mut [f64]) {
        let ([a, b], [i, j]) = (factors, indices);
        for ((out, &i), &j) in out.iter_mut().zip(i).zip(j) {
            let (a, a_rest) = a.data[start(i, a.rows)..][..a.rows].as_chunks();
            let (b, b_rest) = b.data[start(j, b.rows)..][..factors[0].rows].as_chunks();
            let mut sums = Q::splat(0.0);
            for (a, b) in a.iter().zip(b) {
                sums = sums.plus_product(a, Q::load(b));
            }
            let mut sum = sums.total();
            unrolled!(for k in 0..a_rest.len() => sum += a_rest[k] * b_rest[k]);
            *out += sum;
        }
    }
}

vectorised! {
    /// Adds weightₑ times column jₑ of B to column iₑ of `into`, for each weight that is not zero.
    pub fn add_sampled_columns(weights: &[f64], b: View, indices: [&[f64]; 2], into: &mut [f64]) {
        let ([i, j], rows) = (indices, b.rows);
        for ((&weight, &i), &j) in weights.iter().zip(i).zip(j) {
            if weight == 0.0 {
                continue;
            }
            let (sums, rest) = into[start(i, rows)..][..rows].as_chunks_mut();
            let (b, b_rest) = b.data[start(j, rows)..][..rows].as_chunks();
            for (sum, b) in sums.iter_mut().zip(b) {
                Q::load(sum).plus_product(b, Q::splat(weight)).store(sum);
            }
            unrolled!(for k in 0..rest.len() => rest[k] += b_rest[k] * weight);
        }
    }
}

/// Where a column begins. Adding 2⁵² puts a whole number in the low bits, which is faster than a cast.
#[inline(always)]
fn start(column: f64, rows: usize) -> usize {
    (column + 4_503_599_627_370_496.0).to_bits() as u32 as usize * rows
}
