//! The direction of a slice.

use crate::plot::sample::local::Local;
use riemann_core::kernel::{advance, scale};
use riemann_core::solver::Iteration;

/// The most active constraints along which a direction is sought.
const MOST_ACTIVE: usize = 200;

/// The least curved direction that leaves every active constraint unchanged, to first order.
pub(super) fn along_constraints(
    local: &mut Local,
    row: &Iteration,
    products: usize,
) -> Result<Vec<f64>, String> {
    // An inequality counts as active if its slack is less than its multiplier, as in the KKT test.
    let is_active = |&i: &usize| {
        let multiplier = row.mu_estimate.get(i).copied().unwrap_or(0.0);
        i >= local.inequalities()
            || -local.constraints[i] <= multiplier.max(row.tolerance.violation)
    };
    let active: Vec<usize> = (0..local.constraints.len()).filter(is_active).collect();
    if active.len() > MOST_ACTIVE {
        return Err(format!(
            "more than {MOST_ACTIVE} constraints are active. Choose another direction"
        ));
    }
    let mut normals = Vec::new();
    for index in active {
        let normal = local.normal(index);
        normals.extend(local.unit_outside(&normals, normal));
    }
    let least = local.extremes(&normals, products).map(|[(v, _), _]| v);
    Ok(least.ok_or("the active constraints leave no direction free. Choose another direction")?)
}

/// The unit vector `first`, turned by an angle in degrees towards the first of `others` that differs from it.
pub(super) fn turned(
    local: &Local,
    first: Vec<f64>,
    others: [Option<Vec<f64>>; 2],
    angle: f64,
) -> Vec<f64> {
    let (sin, cos) = angle.to_radians().sin_cos();
    let basis = [first];
    let is_apart = |other: &Vec<f64>| local.inner(other, &basis[0]).abs() < 0.99;
    let second = others.into_iter().flatten().find(is_apart);
    let second = second.and_then(|other| local.unit_outside(&basis, other));
    let second = second.or_else(|| local.any_outside(&basis));
    let [mut first] = basis;
    let Some(second) = second else {
        scale(1.0_f64.copysign(cos), &mut first);
        return first;
    };
    // On a surface, a positive angle turns anticlockwise as seen from outside.
    let (a, b) = (&first, &second);
    let cross = |i: usize, j: usize| a[i] * b[j] - a[j] * b[i];
    let orientation = match local.point[..] {
        [_, _] => cross(0, 1),
        [x, y, z] if local.manifold.dimension() == 2 => {
            x * cross(1, 2) + y * cross(2, 0) + z * cross(0, 1)
        }
        _ => 1.0,
    };
    let mut direction = first.clone();
    scale(cos, &mut first);
    advance(
        &first,
        &second,
        sin * 1.0_f64.copysign(orientation),
        &mut direction,
    );
    direction
}
