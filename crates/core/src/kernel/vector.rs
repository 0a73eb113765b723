//! Operations on vectors. A short one is handled in line, without choosing an instruction set.

/// Independent partial sums: enough to hide the latency of an addition.
const LANES: usize = 16;
/// Those of a plain sum, which has no products to wait for.
const TOTALS: usize = 8;

/// xᵀy.
#[inline]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    debug_assert_eq!(x.len(), y.len());
    if x.len() < LANES {
        short_dot(x, y)
    } else {
        long_dot(x, y)
    }
}

/// y ← y + a·x.
#[inline]
pub fn axpy(a: f64, x: &[f64], y: &mut [f64]) {
    debug_assert_eq!(x.len(), y.len());
    if x.len() < LANES {
        plain_axpy(a, x, y)
    } else {
        long_axpy(a, x, y)
    }
}

vectorised! {
    /// y ← y + a·x, and then zᵀy, in one pass. The results are those of [`axpy`] and [`dot`].
    pub fn axpy_dot(a: f64, x: &[f64], y: &mut [f64], z: &[f64]) -> f64 {
        let ((x, x_rest), (z, z_rest)) = (x.as_chunks::<LANES>(), z.as_chunks::<LANES>());
        let ((y, y_rest), zero) = (y.as_chunks_mut::<LANES>(), Q::splat(0.0));
        let mut sums = [zero, zero, zero, zero];
        for ((x, y), z) in x.iter().zip(y).zip(z) {
            let (x, y, z) = (x.as_chunks().0, y.as_chunks_mut().0, z.as_chunks().0);
            unrolled!(for k in 0..4 => {
                let sum = Q::load(&y[k]).plus_product(&x[k], Q::splat(a));
                sum.store(&mut y[k]);
                sums[k] = sums[k].plus_product(&z[k], sum);
            });
        }
        plain_axpy(a, x_rest, y_rest);
        sums[0].plus(sums[2]).plus(sums[1].plus(sums[3])).total() + short_dot(z_rest, y_rest)
    }
}

/// out ← p + t·x.
#[inline]
pub fn advance(p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
    debug_assert!(p.len() == out.len() && x.len() == out.len());
    if x.len() < LANES {
        plain_advance(p, x, t, out)
    } else {
        long_advance(p, x, t, out)
    }
}

/// z ← z + x ⊙ y.
#[inline]
pub fn add_products(x: &[f64], y: &[f64], z: &mut [f64]) {
    debug_assert!(x.len() == z.len() && y.len() == z.len());
    if x.len() < LANES {
        plain_products(x, y, z)
    } else {
        long_products(x, y, z)
    }
}

/// x ← a·x.
#[inline]
pub fn scale(a: f64, x: &mut [f64]) {
    if x.len() < LANES {
        plain_scale(a, x)
    } else {
        long_scale(a, x)
    }
}

/// x ← a in every entry.
#[inline]
pub fn fill(a: f64, x: &mut [f64]) {
    if x.len() < LANES {
        x.fill(a)
    } else {
        long_fill(a, x)
    }
}

/// Σ xᵢ.
#[inline]
pub fn total(x: &[f64]) -> f64 {
    if x.len() < TOTALS {
        x.iter().fold(0.0, |sum, x| sum + x)
    } else {
        long_total(x)
    }
}

/// Whether no entry is infinite or NaN.
#[inline]
pub fn all_finite(x: &[f64]) -> bool {
    if x.len() < LANES {
        plain_finite(x)
    } else {
        long_finite(x)
    }
}

/// ‖x‖₂, also where the squares overflow or underflow.
#[inline]
pub fn norm(x: &[f64]) -> f64 {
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

#[inline(always)]
fn plain_advance(p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
    for ((out, p), x) in out.iter_mut().zip(p).zip(x) {
        *out = p + t * x;
    }
}

#[inline(always)]
fn plain_products(x: &[f64], y: &[f64], z: &mut [f64]) {
    for ((z, x), y) in z.iter_mut().zip(x).zip(y) {
        *z += x * y;
    }
}

#[inline(always)]
fn plain_scale(a: f64, x: &mut [f64]) {
    x.iter_mut().for_each(|x| *x *= a);
}

#[inline(always)]
fn plain_finite(x: &[f64]) -> bool {
    x.iter().all(|x| x.is_finite())
}

vectorised! {
    fn long_dot(x: &[f64], y: &[f64]) -> f64 {
        let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
        let zero = Q::splat(0.0);
        let mut sums = [zero, zero, zero, zero];
        for (x, y) in x.iter().zip(y) {
            let (x, y) = (x.as_chunks().0, y.as_chunks().0);
            unrolled!(for k in 0..4 => sums[k] = sums[k].plus_product(&x[k], Q::load(&y[k])));
        }
        sums[0].plus(sums[2]).plus(sums[1].plus(sums[3])).total() + short_dot(x_rest, y_rest)
    }
}

vectorised! {
    fn long_axpy(a: f64, x: &[f64], y: &mut [f64]) {
        let ((x, x_rest), (y, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks_mut::<LANES>());
        for (x, y) in x.iter().zip(y) {
            let (x, y) = (x.as_chunks().0, y.as_chunks_mut().0);
            unrolled!(for k in 0..4 => Q::load(&y[k]).plus_product(&x[k], Q::splat(a)).store(&mut y[k]));
        }
        plain_axpy(a, x_rest, y_rest)
    }
}

vectorised! {
    fn long_advance(p: &[f64], x: &[f64], t: f64, out: &mut [f64]) {
        let ((p, p_rest), (x, x_rest)) = (p.as_chunks(), x.as_chunks());
        let (out, out_rest) = out.as_chunks_mut();
        for ((out, p), x) in out.iter_mut().zip(p).zip(x) {
            Q::load(p).plus_product(x, Q::splat(t)).store(out);
        }
        plain_advance(p_rest, x_rest, t, out_rest)
    }
}

vectorised! {
    fn long_products(x: &[f64], y: &[f64], z: &mut [f64]) {
        let ((x, x_rest), (y, y_rest)) = (x.as_chunks(), y.as_chunks());
        let (z, z_rest) = z.as_chunks_mut();
        for ((z, x), y) in z.iter_mut().zip(x).zip(y) {
            Q::load(z).plus_product(x, Q::load(y)).store(z);
        }
        plain_products(x_rest, y_rest, z_rest)
    }
}

vectorised! {
    fn long_scale(a: f64, x: &mut [f64]) {
        let (x, rest) = x.as_chunks_mut();
        for x in x {
            Q::load(x).times(Q::splat(a)).store(x);
        }
        plain_scale(a, rest)
    }
}

vectorised! {
    /// 0·x is NaN exactly where x is not finite.
    fn long_finite(x: &[f64]) -> bool {
        let ((x, rest), zero) = (x.as_chunks(), Q::splat(0.0));
        let mut sum = zero;
        for x in x {
            sum = sum.plus_product(x, zero);
        }
        sum.total() == 0.0 && plain_finite(rest)
    }
}

vectorised! {
    fn long_total(x: &[f64]) -> f64 {
        let (groups, rest) = x.as_chunks::<TOTALS>();
        let (mut low, mut high) = (Q::splat(0.0), Q::splat(0.0));
        for group in groups {
            let quads = group.as_chunks().0;
            (low, high) = (low.plus(Q::load(&quads[0])), high.plus(Q::load(&quads[1])));
        }
        [low.lanes(), high.lanes()].as_flattened().iter().chain(rest).sum()
    }
}

vectorised! {
    fn long_fill(a: f64, x: &mut [f64]) {
        let (x, rest) = x.as_chunks_mut();
        for x in x {
            Q::splat(a).store(x);
        }
        rest.fill(a)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_update_with_an_inner_product_gives_the_bits_of_the_two_apart() {
        for n in [0, 5, 16, 37, 1030] {
            let [x, mut y, z] = [1, 2, 3].map(|seed| crate::manifold::normal_entries(n, seed));
            let mut apart = y.clone();
            axpy(0.3, &x, &mut apart);
            assert_eq!(
                (axpy_dot(0.3, &x, &mut y, &z), &y),
                (dot(&z, &apart), &apart)
            );
        }
    }

    #[test]
    fn every_length_matches_the_closed_form() {
        for n in 0..70 {
            let x: Vec<f64> = (1..=n).map(f64::from).collect();
            let squares = f64::from(n * (n + 1) * (2 * n + 1) / 6);
            assert_eq!(dot(&x, &x), squares);
            assert_eq!(norm(&x), squares.sqrt());
            assert_eq!(total(&x), f64::from(n * (n + 1) / 2));
            let mut y = x.clone();
            axpy(2.0, &x, &mut y);
            assert!(x.iter().zip(&y).all(|(x, y)| *y == 3.0 * x));
            advance(&x, &x, -3.0, &mut y);
            scale(-0.5, &mut y);
            assert_eq!(y, x);
            fill(0.5, &mut y);
            assert_eq!(y, vec![0.5; x.len()]);
        }
    }

    #[test]
    fn an_entry_that_is_not_finite_is_found_in_every_place() {
        for n in 0..40 {
            let mut x = vec![f64::MAX; n];
            assert!(all_finite(&x));
            for i in 0..n {
                for entry in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
                    x[i] = entry;
                    assert!(!all_finite(&x), "{entry} at {i} of {n}");
                }
                x[i] = f64::MIN;
            }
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
