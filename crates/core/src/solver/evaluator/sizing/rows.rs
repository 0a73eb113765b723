//! The Jacobian of the constraints, with the cost's gradient as one more row.

use std::iter::zip;

use crate::solver::evaluator::{Evaluator, SMALL, Sample};

/// The entries (j, ∂c/∂xⱼ) of each constraint and then of the cost.
pub(super) type Rows = Vec<Vec<(usize, f64)>>;

/// `None` if there are too many constraints to take each gradient, and no sparse Jacobian.
pub(super) fn rows(evaluator: &mut Evaluator, at: &Sample) -> Option<Rows> {
    let count = at.constraints.len();
    let mut rows = Rows::new();
    if count > SMALL {
        let structure = evaluator.structure()?;
        let (values, pattern) = (
            evaluator.jacobian(at, &structure)?,
            structure.in_entries()[0],
        );
        let row = |i: usize| {
            zip(pattern.columns_of(i), &values[pattern.row(i)])
                .map(|(&j, &slope)| (j as usize, slope))
                .collect()
        };
        rows.extend((0..count).map(row));
    }
    let (mut weights, mut gradient) = (vec![0.0; count + 1], vec![0.0; at.p.len()]);
    for i in rows.len()..=count {
        weights[i] = 1.0;
        evaluator.given_gradient(at, weights[count], &weights[..count], &mut gradient);
        weights[i] = 0.0;
        rows.push(
            gradient
                .iter()
                .copied()
                .enumerate()
                .filter(|(_, slope)| *slope != 0.0)
                .collect(),
        );
    }
    rows.iter_mut()
        .for_each(|row| row.retain(|(_, slope)| slope.is_normal()));
    Some(rows)
}

/// For each entry (i, j) of the Jacobian at `p`, its size in `rows` and how much it differs from that.
pub(super) fn changes(
    evaluator: &mut Evaluator,
    rows: &Rows,
    p: &[f64],
) -> Vec<(usize, usize, f64, f64)> {
    let (beside, mut changes) = (evaluator.values_at(p), Vec::new());
    for (i, row) in self::rows(evaluator, &beside).iter().flatten().enumerate() {
        for &(j, slope) in row {
            let before = rows[i]
                .binary_search_by_key(&j, |(j, _)| *j)
                .map_or(0.0, |k| rows[i][k].1);
            changes.push((i, j, before.abs(), (slope - before).abs()));
        }
    }
    changes
}
