//! Operations on vectors. A short one is handled in line, without choosing an instruction set.

/// Independent partial sums: enough to hide the latency of an addition.
const LANES: usize = 16;

/// xᵀy.
#[inline]
pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    debug_assert_eq!(x.len(), y.len());
    if x.len() < LANES {
        short_dot(x, y)
    } else {
        long_dot(x, y)
    }
}

/// y ← y + a·x.
#[inline]
pub(crate) fn axpy(a: f64, x: &[f64], y: &mut [f64]) {
    debug_assert_eq!(x.len(), y.len());
    if x.len() < LANES {
        plain_axpy(a, x, y)
    } else {
        long_axpy(a, x, y)
    }
}

/// ‖x‖₂, also where the squares overflow or underflow.
#[inline]
pub(crate) fn norm(x: &[f64]) -> f64 {
    let square = dot(x, x);
    if (1e-280..=f64::MAX).contains(&square) || square.is_nan() {
        square.sqrt()
    } else {
        scaled_norm(x)
    }
}

#[cold]
fn scaled_norm(x: &[f64]) -> f64 {
    let largest = x.iter().fold(0.0_f64, |largest, x| largest.max(x.abs()));
    if largest == 0.0 || largest.is_infinite() {
        return largest;
    }
    largest * x.iter().map(|x| (x / largest).powi(2)).sum::<f64>().sqrt()
}

#[inline(always)]
fn short_dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).fold(0.0, |sum, (x, y)| sum + x * y)
}

#[inline(always)]
fn plain_axpy(a: f64, x: &[f64], y: &mut [f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += a * x;
    }
}

vectorised! {
    fn long_dot(x: &[f64], y: &[f64]) -> f64 {
        let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
        let mut sums = [Q::splat(0.0); LANES / 4];
        for (x, y) in x.iter().zip(y) {
            for ((sum, x), y) in sums.iter_mut().zip(x.as_chunks().0).zip(y.as_chunks().0) {
                *sum = sum.plus_product(x, Q::load(y));
            }
        }
        sums[0].plus(sums[2]).plus(sums[1].plus(sums[3])).total() + short_dot(x_rest, y_rest)
    }
}

vectorised! {
    fn long_axpy(a: f64, x: &[f64], y: &mut [f64]) {
        let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks_mut::<LANES>());
        for (x, y) in x.iter().zip(y) {
            for (x, y) in x.as_chunks().0.iter().zip(y.as_chunks_mut().0) {
                *y = Q::load(y).plus_product(x, Q::splat(a)).lanes();
            }
        }
        plain_axpy(a, x_rest, y_rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_length_matches_the_closed_form() {
        for n in 0..70 {
            let x: Vec<f64> = (1..=n).map(f64::from).collect();
            let squares = f64::from(n * (n + 1) * (2 * n + 1) / 6);
            assert_eq!(dot(&x, &x), squares);
            assert_eq!(norm(&x), squares.sqrt());
            let mut y = x.clone();
            axpy(2.0, &x, &mut y);
            assert!(x.iter().zip(&y).all(|(x, y)| *y == 3.0 * x));
        }
    }

    #[test]
    fn norm_survives_extreme_scales() {
        for scale in [1e-200, 1e200] {
            assert!((norm(&[3.0 * scale, 4.0 * scale]) / scale - 5.0).abs() < 1e-14);
        }
        assert!(norm(&[f64::NAN, 1.0]).is_nan());
        assert_eq!(norm(&[f64::INFINITY, 1.0]), f64::INFINITY);
    }
}
