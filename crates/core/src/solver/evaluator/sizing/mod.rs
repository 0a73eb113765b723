//! Finds the [`Units`] of the variables from a point, the bounds, and the first derivatives there.
//!
//! A variable's size is that of its value, unless the value is so small that it matters in no function,
//! as 0 is. The size is then the one at which its terms |∂c/∂x|·size are as large as the others. That
//! equilibrates the Jacobian, with the cost's gradient as one more row.
//! Each rule compares only quantities of one dimension, so a change of units changes the sizes alike.

mod inference;
mod rows;

use std::iter::zip;

use self::inference::infer;
use self::rows::{Rows, changes, rows};
use super::probe::random_shares;
use super::sample::Sample;
use super::units::Units;
use super::{Bounds, Evaluator, SMALL};
use crate::gather::sort_by;
use crate::manifold::Block;

/// A value within this factor of 1 has a natural size, so that a problem in natural units stays as it is.
const NATURAL: f64 = 30.0;
/// The same for a size that is only inferred.
const NATURAL_IF_INFERRED: f64 = 3e3;
/// This share of an array's entries at either end may be unusual without changing the size of the rest.
const TAIL: f64 = 0.1;
/// Even so, a value keeps its own size if that is this many times larger or smaller than the median.
const OUTLIER: f64 = 1e4;
/// Two bounds give a variable an origin if their distance is below this share of their size.
const OFFSET: f64 = 1e-3;
/// So does a function that bends within this share of its value, which is measured over the shorter step.
const BEND: f64 = 1e-5;
const BEND_STEP: f64 = 1e-10;
/// No size is beyond this factor from 1, so that its square is finite.
const EXTREME: f64 = 1e100;

/// What is known of one variable's size.
#[derive(Clone, Copy, PartialEq)]
enum Size {
    Unknown,
    /// From its value or its bounds.
    Stated(f64),
    /// From the derivatives.
    Inferred(f64),
}

impl Size {
    fn known(self) -> Option<f64> {
        match self {
            Self::Unknown => None,
            Self::Stated(size) | Self::Inferred(size) => Some(size),
        }
    }
}

/// The evaluator must be in the given units.
pub(super) fn find(evaluator: &mut Evaluator, given: &[f64]) -> Units {
    let (blocks, count) = (evaluator.blocks(), given.len());
    if blocks.is_empty() {
        return Units::default();
    }
    let mut at = evaluator.values_at(given);
    let ranges = match at.inequalities {
        0 => vec![[f64::NEG_INFINITY, f64::INFINITY]; count],
        _ => Bounds::find(evaluator, &at).ranges.clone(),
    };
    // The entries of a curved factor have the size 1.
    let (mut p, mut origins, mut sizes) = (
        given.to_vec(),
        vec![0.0; count],
        vec![Size::Stated(1.0); count],
    );
    let free: Vec<usize> = blocks
        .iter()
        .flat_map(|block| block.entries.clone())
        .collect();
    for &j in &free {
        // A value beyond a bound says less about the size than that bound does, unless that is 0.
        let [low, high] = ranges[j];
        p[j] = p[j].max(low).min(high);
        let size = if p[j] == 0.0 {
            given[j].abs()
        } else {
            p[j].abs()
        };
        sizes[j] = if size == 0.0 {
            Size::Unknown
        } else {
            Size::Stated(size)
        };
        if low < high && high - low < OFFSET * low.abs() {
            (origins[j], sizes[j]) = (low, Size::Stated(high - low));
        }
    }
    if p != given
        && let inside = evaluator.values_at(&p)
        && inside.f.is_finite()
    {
        at = inside;
    }
    let rows = at.f.is_finite().then(|| rows(evaluator, &at)).flatten();
    if let Some(rows) = &rows {
        find_offsets(evaluator, &at, rows, (&blocks, &mut origins), &mut sizes);
        let movable: Vec<usize> = free.into_iter().filter(|&j| origins[j] == 0.0).collect();
        infer(evaluator, &at, rows, (&movable, &ranges), &mut sizes);
    }
    let mut units = Units {
        sizes: vec![1.0; count],
        origins,
    };
    for block in &blocks {
        let entries = block.entries.clone();
        units.sizes[entries.clone()].copy_from_slice(&shared(
            &sizes[entries],
            block.is_flat && (rows.is_some() || block.entries.len() <= SMALL),
        ));
    }
    let is_given = zip(&units.sizes, &units.origins).all(|pair| pair == (&1.0, &0.0));
    if is_given { Units::default() } else { units }
}

/// Gives an origin to each flat variable in which the functions bend over a far shorter distance than its
/// value, as they do in a time in seconds since 1970. That distance is then its size.
fn find_offsets(
    evaluator: &mut Evaluator,
    at: &Sample,
    rows: &Rows,
    (blocks, origins): (&[Block], &mut [f64]),
    sizes: &mut [Size],
) {
    let flat = blocks
        .iter()
        .filter(|block| block.is_flat)
        .flat_map(|block| block.entries.clone());
    let is_odd = |&j: &usize| {
        origins[j] == 0.0 && at.p[j] != 0.0 && at.p[j].abs().max(at.p[j].abs().recip()) > NATURAL
    };
    let (moved, shares): (Vec<usize>, _) =
        (flat.filter(is_odd).collect(), random_shares(at.p.len(), 0));
    if moved.is_empty() {
        return;
    }
    let mut p = at.p.clone();
    moved
        .iter()
        .for_each(|&j| p[j] *= 1.0 + BEND_STEP * shares[j]);
    let mut lengths = vec![0.0_f64; p.len()];
    for (i, j, slope, change) in changes(evaluator, rows, &p) {
        let curvature = change / (p[j] - at.p[j]).abs();
        if curvature.is_finite() && change > 1e-13 * slope {
            let value = at.constraints.get(i).unwrap_or(&at.f).abs();
            lengths[j] = lengths[j]
                .max(slope / curvature)
                .max((value / curvature).sqrt());
        }
    }
    for j in moved {
        if (0.01 * BEND_STEP..BEND).contains(&(lengths[j] / at.p[j].abs())) {
            (origins[j], sizes[j]) = (at.p[j], Size::Stated(lengths[j]));
        }
    }
}

/// The lower median.
fn median(numbers: &mut [f64]) -> Option<f64> {
    sort_by(numbers, f64::total_cmp);
    numbers.get(numbers.len().checked_sub(1)? / 2).copied()
}

/// The sizes of a block's entries. They share one if they are alike, and that is 1 if it is natural.
/// Without the derivatives, a small value in a long array may be chance, and so none `may_differ`.
fn shared(own: &[Size], may_differ: bool) -> Vec<f64> {
    let mut known: Vec<f64> = own.iter().filter_map(|size| size.known()).collect();
    let Some(middle) = median(&mut known) else {
        return vec![1.0; own.len()];
    };
    let tail = (TAIL * own.len() as f64) as usize;
    // The entries of a long array are small if its norm is 1, and that is natural too.
    let is_odd = |size: &&Size| match **size {
        Size::Unknown => false,
        Size::Stated(size) => size > NATURAL || size * (own.len() as f64).sqrt() < 1.0 / NATURAL,
        Size::Inferred(size) => size.max(1.0 / size) > NATURAL_IF_INFERRED,
    };
    let is_natural = own.iter().filter(is_odd).count() <= 2 * tail;
    let trim = (TAIL * known.len() as f64) as usize;
    let are_alike = is_natural || known[known.len() - 1 - trim] <= NATURAL * known[trim];
    let common = if is_natural { 1.0 } else { middle };
    let size = |size: &Size| match *size {
        _ if !may_differ => common,
        Size::Stated(size)
            if !are_alike
                || size.max(middle) > OUTLIER * size.min(middle)
                    && is_odd(&&Size::Stated(size)) =>
        {
            size
        }
        Size::Inferred(size) if !are_alike => size,
        _ => common,
    };
    own.iter()
        .map(size)
        .map(|size| size.clamp(1.0 / EXTREME, EXTREME))
        .collect()
}
