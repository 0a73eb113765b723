//! The sizes of the variables whose values say nothing, from the terms that they have in each function.

use super::rows::{Rows, changes};
use super::{Size, TAIL, median};
use crate::solver::evaluator::{Evaluator, SMALL, Sample, magnitude, random_shares};

/// A term does not matter if it is below this share of the largest in its function.
const NEGLIGIBLE: f64 = 1e-3;
/// Curvature is measured over this share of an inferred size.
const STEP: f64 = 0.25;
/// That is repeated until no size changes by this factor, and at most so often.
const SETTLED: f64 = 2.0;
const ROUNDS: usize = 10;
/// Among more variables than this, some sizes are always unsettled by chance.
const MANY: usize = 300;

/// The size of each function's largest term, among the variables whose sizes are known.
///
/// Its value counts as a term too. But that of the cost may be mostly a constant, so it is the last resort.
fn largest_terms(at: &Sample, rows: &Rows, sizes: &[Size]) -> Vec<f64> {
    let largest = |(i, row): (usize, &Vec<(usize, f64)>)| {
        let terms = row
            .iter()
            .filter_map(|&(j, slope)| Some(slope.abs() * sizes[j].known()?));
        match (terms.fold(0.0, f64::max), at.constraints.get(i)) {
            (term, Some(&value)) => term.max(magnitude(value)),
            (0.0, None) => at.f.abs(),
            (term, None) => term,
        }
    };
    rows.iter().enumerate().map(largest).collect()
}

/// Whether a function vanishes when all variables shrink alike, as x − 2y does. It then cannot show that a
/// small value is meant to be small. By Euler's theorem, its slope along the point is its value times its degree.
fn is_homogeneous(at: &Sample, row: &[(usize, f64)], value: f64, largest_term: f64) -> bool {
    let slope: f64 = row.iter().map(|&(j, slope)| slope * at.p[j]).sum();
    let degree = (slope / value).round().clamp(1.0, 10.0);
    (slope - if value == 0.0 { 0.0 } else { degree * value }).abs() <= 1e-9 * largest_term
}

/// Infers the sizes of those `movable` variables whose values do not matter.
pub(super) fn infer(
    evaluator: &mut Evaluator,
    at: &Sample,
    rows: &Rows,
    (movable, ranges): (&[usize], &[[f64; 2]]),
    sizes: &mut [Size],
) {
    // For each variable, the largest share that its term has in any function that can tell.
    let (terms, mut shares) = (
        largest_terms(at, rows, sizes),
        vec![None::<f64>; sizes.len()],
    );
    for (i, row) in rows.iter().enumerate() {
        if !is_homogeneous(at, row, *at.constraints.get(i).unwrap_or(&at.f), terms[i]) {
            for &(j, slope) in row {
                let term = slope.abs() * sizes[j].known().unwrap_or(0.0);
                shares[j] = Some(shares[j].unwrap_or(0.0).max(term / terms[i]));
            }
        }
    }
    let mut sought = movable.to_vec();
    sought.retain(|&j| {
        sizes[j] == Size::Unknown || shares[j].is_some_and(|share| share < NEGLIGIBLE)
    });
    if sought.is_empty() {
        return;
    }
    sought.iter().for_each(|&j| sizes[j] = Size::Unknown);
    let within_bounds = |j: usize, size: f64| {
        let [low, high] = ranges[j];
        let most = if low < high {
            low.abs().max(high.abs())
        } else {
            f64::INFINITY
        };
        Size::Inferred(size.min(most).max(at.p[j].abs()))
    };

    // Sizes spread from the known variables through the functions that they share with others.
    let mut terms = Vec::new();
    for _ in 0..SMALL {
        terms = largest_terms(at, rows, sizes);
        let mut votes = vec![Vec::new(); sizes.len()];
        for (i, row) in rows.iter().enumerate() {
            // A bound at 0 has only the variable's own term.
            let is_telling = terms[i] > 0.0
                && !(row.len() == 1
                    && i < at.constraints.len()
                    && is_homogeneous(at, row, at.constraints[i], terms[i]));
            for &(j, slope) in row
                .iter()
                .filter(|(j, _)| is_telling && sizes[*j] == Size::Unknown)
            {
                votes[j].push(terms[i] / slope.abs());
            }
        }
        let found: Vec<(usize, f64)> = votes
            .iter_mut()
            .enumerate()
            .filter_map(|(j, votes)| Some((j, median(votes)?)))
            .collect();
        found
            .iter()
            .for_each(|&(j, size)| sizes[j] = within_bounds(j, size));
        if found.is_empty() {
            break;
        }
    }

    // A slope may be small here only because the function is quadratic. With the curvature k, the size
    // is then √(term/k), which is the geometric mean of a trial size and the size that the slope there gives.
    // Later rounds move less far, so that they settle for higher powers too.
    let by_slopes = sizes.to_vec();
    // Many variables that all moved alike would hide the curvature of a function of their differences.
    let are_many = sought.len() > MANY;
    let spread: Vec<f64> = match are_many {
        true => random_shares(sizes.len(), 0)
            .iter()
            .map(|x| x.abs())
            .collect(),
        false => vec![1.0; sizes.len()],
    };
    for round in 0..ROUNDS {
        let trials: Vec<f64> = sizes
            .iter()
            .map(|size| size.known().unwrap_or(1.0))
            .collect();
        let mut p = at.p.clone();
        for &j in &sought {
            let step = spread[j] * STEP * trials[j].min(ranges[j][1] - ranges[j][0]).max(0.0);
            p[j] += if p[j] < 0.0 || p[j] + step > ranges[j][1] {
                -step
            } else {
                step
            };
        }
        let mut least = vec![f64::INFINITY; sizes.len()];
        for (i, j, _, change) in changes(evaluator, rows, &p)
            .into_iter()
            .filter(|&(i, ..)| terms[i] > 0.0)
        {
            least[j] = least[j].min(terms[i] * STEP / change);
        }
        let (weight, mut unsettled) = (if round == 0 { 0.5 } else { 1.0 / 3.0 }, 0.0);
        for &j in sought.iter().filter(|&&j| least[j].is_finite()) {
            let size = (trials[j] * libm::pow(least[j] / trials[j], weight))
                .min(by_slopes[j].known().unwrap_or(f64::INFINITY));
            sizes[j] = within_bounds(j, size);
            let is_settled = sizes[j]
                .known()
                .is_some_and(|size| size.max(trials[j]) <= SETTLED * size.min(trials[j]));
            unsettled += f64::from(!is_settled);
        }
        if unsettled <= f64::from(are_many) * TAIL * sought.len() as f64 {
            break;
        }
        // A function without any scale, as an angle is at the origin, would shrink the sizes without end.
        if round + 1 == ROUNDS && !are_many {
            sizes.copy_from_slice(&by_slopes);
        }
    }
    for &j in sought.iter().filter(|&&j| at.p[j] != 0.0) {
        sizes[j] = Size::Inferred(sizes[j].known().unwrap_or(at.p[j].abs()));
    }
}
