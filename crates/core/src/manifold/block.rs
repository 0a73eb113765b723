//! The parts of a point that have a physical unit, as the entries of a unit vector have not.

use std::ops::Range;

/// Entries that stay on their manifold when they are multiplied by a positive number.
#[derive(Clone, Debug, PartialEq)]
#[doc(hidden)]
pub struct Block {
    pub entries: Range<usize>,
    /// Whether each entry is a free variable, and so may have a unit of its own. Otherwise they share one.
    pub is_flat: bool,
    /// Whether the metric already measures each step relative to the point, as that of `spd` does.
    pub is_relative: bool,
    /// If it is the factor W of a matrix UWᵀ, the number of entries of U, which come just before it.
    /// They have no unit, but the metric weighs their steps by W.
    pub basis: usize,
}

impl Block {
    /// The one block of a point with this shape.
    pub(super) fn whole((rows, columns): (usize, usize), is_flat: bool) -> Vec<Self> {
        let entries = 0..rows * columns;
        vec![Self {
            entries,
            is_flat,
            is_relative: false,
            basis: 0,
        }]
    }

    pub(super) fn shifted(self, by: usize) -> Self {
        let entries = self.entries.start + by..self.entries.end + by;
        Self { entries, ..self }
    }
}
