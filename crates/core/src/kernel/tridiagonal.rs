//! The symmetric eigenproblem by Householder's reduction and the implicit QL method, with vector
//! instructions; see Golub and Van Loan, Matrix Computations (2013), section 8.3.
//!
//! Each column is padded with zeros to a whole number of groups of four. The entries must be at most
//! about 1, so that no square overflows.

use super::quad::Quad;
use super::vector::norm;

/// An off-diagonal entry below this is neglected, however small its neighbours are.
const NEGLIGIBLE: f64 = 1e-60;
/// A rotation is inaccurate if the square of its hypotenuse is below this.
const LEAST_SQUARE: f64 = 1e-280;
/// The most QL steps for one eigenvalue.
const STEPS: usize = 40;

type Column = [[f64; 4]];

#[inline(always)]
fn inner<Q: Quad>(x: &Column, y: &Column) -> f64 {
    let mut sum = Q::splat(0.0);
    for (x, y) in x.iter().zip(y) {
        sum = sum.plus_product(x, Q::load(y));
    }
    sum.total()
}

#[inline(always)]
fn add<Q: Quad>(weight: f64, x: &Column, y: &mut Column) {
    for (x, y) in x.iter().zip(y) {
        Q::load(y).plus_product(x, Q::splat(weight)).store(y);
    }
}

vectorised! {
    /// Writes the diagonal `d` and the subdiagonal `e` of T = QᵀAQ, and Q to `q`, which must be zero.
    /// Column k of A is overwritten by the v of the reflection I − vvᵀ that clears it.
    pub(super) fn reduce(a: &mut Column, d: &mut [f64], e: &mut [f64], q: &mut Column) {
        let (n, height) = (d.len(), d.len().div_ceil(4));
        let mut w = vec![[0.0; 4]; height];
        for k in 0..n {
            let (v, later) = a[k * height..].split_at_mut(height);
            let (entries, top) = (v.as_flattened_mut(), (k + 1) / 4);
            d[k] = entries[k];
            entries[..=k].fill(0.0);
            let length = norm(entries);
            if length <= NEGLIGIBLE {
                entries.fill(0.0);
                e[k] = 0.0;
                continue;
            }
            e[k] = -length.copysign(entries[k + 1]);
            entries[k + 1] -= e[k];
            let factor = (length * entries[k + 1].abs()).sqrt().recip();
            entries.iter_mut().for_each(|x| *x *= factor);
            // A ← A − vwᵀ − wvᵀ, with w = Av − (vᵀAv/2)·v.
            w.fill([0.0; 4]);
            for (j, column) in (k + 1..).zip(later.chunks_exact(height)) {
                w.as_flattened_mut()[j] = inner::<Q>(&column[top..], &v[top..]);
            }
            add::<Q>(-0.5 * inner::<Q>(v, &w), v, &mut w);
            for (j, column) in (k + 1..).zip(later.chunks_exact_mut(height)) {
                add::<Q>(-w.as_flattened()[j], &v[top..], &mut column[top..]);
                add::<Q>(-v.as_flattened()[j], &w[top..], &mut column[top..]);
            }
        }
        for k in (0..n).rev() {
            q[k * height..].as_flattened_mut()[k] = 1.0;
            let top = (k + 1) / 4;
            let v = &a[k * height..][top..height];
            for column in q[(k + 1) * height..].chunks_exact_mut(height) {
                add::<Q>(-inner::<Q>(v, &column[top..]), v, &mut column[top..]);
            }
        }
    }
}

vectorised! {
    /// Turns `d` into the eigenvalues of T, and applies the same rotations to the columns of `q`.
    /// Returns `false` if the iteration breaks down.
    pub(super) fn diagonalise(d: &mut [f64], e: &mut [f64], q: &mut Column) -> bool {
        let (n, height) = (d.len(), d.len().div_ceil(4));
        let (mut first, mut steps) = (0, 0);
        while first + 1 < n {
            let mut last = first;
            while last + 1 < n
                && e[last].abs() > NEGLIGIBLE.max(f64::EPSILON * (d[last].abs() + d[last + 1].abs()))
            {
                last += 1;
            }
            if last == first {
                (first, steps) = (first + 1, 0);
                continue;
            }
            steps += 1;
            // Wilkinson's shift.
            let ratio = (d[first + 1] - d[first]) / (2.0 * e[first]);
            let root = (ratio * ratio + 1.0).sqrt().copysign(ratio);
            let mut g = d[last] - d[first] + e[first] / (ratio + root);
            let (mut sine, mut cosine, mut p) = (1.0, 1.0, 0.0);
            for i in (first..last).rev() {
                // The root and the reciprocal do not wait for each other, which halves the latency.
                let (f, b, shifted) = (sine * e[i], cosine * e[i], d[i + 1] - p);
                let square = f * f + g * g;
                if square < LEAST_SQUARE || steps > STEPS {
                    return false;
                }
                let (length, inverse) = (square.sqrt(), square.recip());
                let change = (d[i] - shifted) * f + 2.0 * g * b;
                (sine, cosine) = (f * inverse * length, g * inverse * length);
                (p, g) = (f * inverse * change, g * inverse * change - b);
                (e[i + 1], d[i + 1]) = (length, shifted + p);
                let (left, right) = q[i * height..][..2 * height].split_at_mut(height);
                let (c, s, minus_s) = (Q::splat(cosine), Q::splat(sine), Q::splat(-sine));
                for (left, right) in left.iter_mut().zip(right) {
                    let (x, y) = (Q::load(left), Q::load(right));
                    x.times(c).plus(y.times(minus_s)).store(left);
                    x.times(s).plus(y.times(c)).store(right);
                }
            }
            (d[first], e[first], e[last]) = (d[first] - p, g, 0.0);
        }
        true
    }
}
