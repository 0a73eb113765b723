//! Tangent coordinates on a product of many small manifolds.
//!
//! Each small factor gets an orthonormal basis of its tangent space, so a rotation in space has three
//! unknowns in place of nine entries and six equations. With B the block diagonal matrix of those bases,
//! the Jacobian is J·B. The Hessian is Bᵀ·H·B, plus a block for the curvature of each factor.

use std::iter::zip;
use std::ops::Range;

use crate::Manifold;
use crate::kernel::{axpy, scale};
use crate::manifold::{Frame, exact_frames, for_each_factor, normal_entries};
use crate::problem::Pattern;

/// A factor has a basis up to this dimension. A basis makes its block dense, so a larger factor keeps its
/// entries and its equations if it has such.
const SMALL_FRAME: usize = 10;
/// Otherwise it has a basis up to this one.
const SMALL_FACTOR: usize = 36;
/// A vector is orthogonalised again if less than this share of its length is left.
const CANCELLED: f64 = 0.1;

/// Entries of the point that share their coordinates: those of a factor with a basis, or any other one alone.
#[derive(Clone)]
struct Group {
    entries: Range<usize>,
    coordinates: Range<usize>,
    /// Where its basis begins among all of them, if it has one. It is stored vector by vector.
    basis: Option<usize>,
}

/// How each factor of a manifold enters Newton's equations.
pub(super) struct Factors {
    groups: Vec<Group>,
    /// Those of the factors that have no basis.
    pub frames: Vec<Frame>,
    /// The numbers in all bases.
    stored: usize,
}

impl Factors {
    /// `None` unless some factor takes a basis, and all others are given by their frames.
    pub fn of(manifold: &dyn Manifold) -> Option<Self> {
        let (mut groups, mut frames) = (Vec::new(), Some(Vec::new()));
        let (mut next, mut stored) = (0, 0);
        for_each_factor(manifold, &mut |factor, entries| {
            let (own, dimension) = (exact_frames(factor), factor.dimension());
            let most = match &own {
                Some(own) if own.is_empty() => 0,
                Some(_) => SMALL_FRAME,
                None => SMALL_FACTOR,
            };
            let mut push = |entries: Range<usize>, count: usize, basis| {
                let coordinates = next..next + count;
                next = coordinates.end;
                groups.push(Group {
                    entries,
                    coordinates,
                    basis,
                });
            };
            if (1..=most).contains(&dimension) {
                push(entries.clone(), dimension, Some(stored));
                stored += entries.len() * dimension;
            } else if let (Some(own), Some(frames)) = (own, &mut frames) {
                frames.extend(own.into_iter().map(|frame| frame.shifted(entries.start)));
                entries.for_each(|j| push(j..j + 1, 1, None));
            } else {
                frames = None;
            }
        });
        (stored > 0).then_some(Self {
            groups,
            frames: frames?,
            stored,
        })
    }
}

pub(crate) struct Tangent {
    /// The patterns in tangent coordinates.
    pub jacobian: Pattern,
    pub hessian: Pattern,
    groups: Vec<Group>,
    /// The group of each entry of the point.
    group_of: Vec<u32>,
    /// The pattern of B, with a row for each entry.
    rows: Pattern,
    stored: usize,
    /// The vectors from which each basis is made, by projection and the Gram–Schmidt process.
    generic: Vec<f64>,
}

/// The bases at one point.
#[derive(Default)]
pub(crate) struct Bases {
    vectors: Vec<f64>,
    /// The same numbers as the entries of B, in the order of its pattern.
    by_rows: Vec<f64>,
}

impl Tangent {
    /// From the patterns in the point's entries. It clears `is_flat` for the entries that have a basis.
    pub(super) fn new(
        Factors { groups, stored, .. }: Factors,
        [jacobian, hessian]: [&Pattern; 2],
        is_flat: &mut [bool],
    ) -> Self {
        let narrow = |range: &Range<usize>| range.start as u32..range.end as u32;
        let (mut group_of, mut largest) = (Vec::new(), 0);
        for (number, group) in (0..).zip(&groups) {
            group_of.resize(group.entries.end, number);
            if group.basis.is_some() {
                is_flat[group.entries.clone()].fill(false);
                largest = largest.max(group.entries.len() * group.coordinates.len());
            }
        }
        // The coordinates of the groups that these entries belong to, up to the coordinate `end`.
        let mut met = Vec::new();
        let mut coordinates = |entries: &[u32], end: usize| -> Vec<u32> {
            met.clear();
            met.extend(entries.iter().map(|&j| group_of[j as usize]));
            met.dedup();
            met.sort_unstable();
            met.dedup();
            let all = (met.iter()).flat_map(|&g| narrow(&groups[g as usize].coordinates));
            all.filter(|&k| (k as usize) < end).collect()
        };
        let rows = (0..jacobian.rows()).map(|i| coordinates(jacobian.columns_of(i), usize::MAX));
        let jacobian = Pattern::from_rows(rows);
        let mut lower = Pattern::default();
        for group in &groups {
            let (Range { start, end }, own) = (group.entries.clone(), narrow(&group.coordinates));
            let entries = &hessian.columns[hessian.starts[start]..hessian.starts[end]];
            let earlier = coordinates(entries, group.coordinates.start);
            for k in own.clone() {
                lower.push_row(earlier.iter().copied().chain(own.start..=k));
            }
        }
        let rows = (group_of.iter()).map(|&g| narrow(&groups[g as usize].coordinates));
        Self {
            jacobian,
            hessian: lower,
            rows: Pattern::from_rows(rows),
            groups,
            group_of,
            stored,
            generic: normal_entries(largest, 0),
        }
    }

    /// The coordinate of an entry that has no basis.
    pub fn coordinate_of(&self, entry: usize) -> usize {
        self.rows.columns_of(entry)[0] as usize
    }

    /// Calls `visit` with each factor that has a basis, its group, and the place of that basis.
    fn for_each_basis(
        &self,
        manifold: &dyn Manifold,
        mut visit: impl FnMut(&dyn Manifold, &Group, Range<usize>),
    ) {
        for_each_factor(manifold, &mut |factor, entries| {
            let group = self.group_of.get(entries.start);
            if let Some(group) = group.map(|&g| &self.groups[g as usize])
                && let Some(first) = group.basis
                && group.entries == entries
            {
                let count = entries.len() * group.coordinates.len();
                visit(factor, group, first..first + count);
            }
        });
    }

    /// Takes the bases at `p`.
    pub fn move_to(&self, manifold: &dyn Manifold, p: &[f64], bases: &mut Bases) {
        bases.vectors.resize(self.stored, 0.0);
        bases.by_rows.resize(self.rows.columns.len(), 1.0);
        self.for_each_basis(manifold, |factor, group, place| {
            let (p, basis) = (&p[group.entries.clone()], &mut bases.vectors[place]);
            basis.copy_from_slice(&self.generic[..basis.len()]);
            let by_rows = &mut bases.by_rows[self.rows.starts[group.entries.start]..];
            for k in 0..group.coordinates.len() {
                let (earlier, vector) = basis[..(k + 1) * p.len()].split_at_mut(k * p.len());
                orthonormalize(factor, p, earlier, vector);
                let column = by_rows[k..].iter_mut().step_by(group.coordinates.len());
                zip(column, vector).for_each(|(entry, x)| *entry = *x);
            }
        });
    }

    /// Adds the product of a sparse row with B to `sums`, where coordinate k has the place `places[k]`.
    #[inline]
    fn add_row(
        &self,
        bases: &Bases,
        (columns, values): (&[u32], &[f64]),
        places: &[u32],
        sums: &mut [f64],
    ) {
        for (&j, &value) in zip(columns, values) {
            let row = self.rows.row(j as usize);
            let first = places[self.rows.columns[row.start] as usize] as usize;
            zip(&mut sums[first..], &bases.by_rows[row]).for_each(|(sum, b)| *sum += value * b);
        }
    }

    /// out ← J·B, for the Jacobian with this pattern and these values.
    pub fn jacobian(&self, bases: &Bases, given: &Pattern, values: &[f64], out: &mut [f64]) {
        let mut places = vec![0; self.hessian.rows()];
        out.fill(0.0);
        for i in 0..given.rows() {
            note_places(self.jacobian.columns_of(i), &mut places);
            let row = (given.columns_of(i), &values[given.row(i)]);
            self.add_row(bases, row, &places, &mut out[self.jacobian.row(i)]);
        }
    }

    /// out ← Bᵀ·H·B, for the Hessian whose lower triangle has this pattern and these values.
    pub fn hessian(&self, bases: &Bases, given: &Pattern, values: &[f64], out: &mut [f64]) {
        let (mut places, mut sums) = (vec![0; self.hessian.rows()], Vec::new());
        out.fill(0.0);
        for group in &self.groups {
            // The last row of a group has all the columns that the others have.
            let columns = self.hessian.columns_of(group.coordinates.end - 1);
            note_places(columns, &mut places);
            let own = columns.len() - group.coordinates.len();
            for i in group.entries.clone() {
                let row = (given.columns_of(i), &values[given.row(i)]);
                sums.clear();
                sums.resize(columns.len(), 0.0);
                self.add_row(bases, row, &places, &mut sums);
                let (b, diagonal) = (&bases.by_rows[self.rows.row(i)], row.1[row.1.len() - 1]);
                for (k, coordinate) in group.coordinates.clone().enumerate() {
                    let out = &mut out[self.hessian.row(coordinate)];
                    zip(&mut *out, &sums).for_each(|(out, sum)| *out += b[k] * sum);
                    // Within the group's own block, the entries above the diagonal count too.
                    let above = sums[own + k] - diagonal * b[k];
                    zip(&mut out[own..], b).for_each(|(out, b)| *out += above * b);
                }
            }
        }
    }

    /// Adds the part of the Riemannian Hessian that comes from the Euclidean `gradient` and the
    /// curvature of each factor.
    pub fn add_curvature(
        &self,
        manifold: &dyn Manifold,
        (p, gradient): (&[f64], &[f64]),
        bases: &Bases,
        out: &mut [f64],
    ) {
        let mut product = Vec::new();
        self.for_each_basis(manifold, |factor, group, place| {
            let [p, gradient] = [p, gradient].map(|whole| &whole[group.entries.clone()]);
            let vectors = || bases.vectors[place.clone()].chunks_exact(p.len());
            for (k, vector) in vectors().enumerate() {
                product.clear();
                product.resize(p.len(), 0.0);
                factor.riemannian_hessian(p, gradient, vector, &mut product);
                let end = self.hessian.starts[group.coordinates.start + k + 1];
                for (out, other) in zip(&mut out[end - k - 1..end], vectors()) {
                    *out += factor.inner(p, other, &product);
                }
            }
        });
    }

    /// The coordinates of the tangent vector `x` at `p`.
    pub fn to_coordinates(
        &self,
        manifold: &dyn Manifold,
        (p, x): (&[f64], &[f64]),
        bases: &Bases,
        out: &mut [f64],
    ) {
        for group in self.groups.iter().filter(|group| group.basis.is_none()) {
            out[group.coordinates.start] = x[group.entries.start];
        }
        self.for_each_basis(manifold, |factor, group, place| {
            let [p, x] = [p, x].map(|whole| &whole[group.entries.clone()]);
            let vectors = bases.vectors[place].chunks_exact(p.len());
            for (out, vector) in zip(&mut out[group.coordinates.clone()], vectors) {
                *out = factor.inner(p, vector, x);
            }
        });
    }

    /// out ← B·coordinates
    pub fn to_entries(&self, bases: &Bases, coordinates: &[f64], out: &mut [f64]) {
        for (j, out) in out.iter_mut().enumerate() {
            let terms = zip(self.rows.columns_of(j), &bases.by_rows[self.rows.row(j)]);
            *out = terms.map(|(&k, b)| b * coordinates[k as usize]).sum();
        }
    }
}

/// Sets `places[k]` to the position of k in `columns`.
fn note_places(columns: &[u32], places: &mut [u32]) {
    zip(columns, 0..).for_each(|(&k, place)| places[k as usize] = place);
}

/// Makes `vector` a tangent vector of length 1 that is orthogonal to the `earlier` ones.
fn orthonormalize(factor: &dyn Manifold, p: &[f64], earlier: &[f64], vector: &mut [f64]) {
    for _ in 0..3 {
        let before = factor.norm(p, vector);
        factor.project(p, vector);
        for other in earlier.chunks_exact(p.len()) {
            axpy(-factor.inner(p, other, vector), other, vector);
        }
        let length = factor.norm(p, vector);
        scale(1.0 / length, vector);
        if length >= CANCELLED * before {
            break;
        }
    }
}
