//! Blocks of orthonormal columns, written as the equations XᵀX = I. Most built-in manifolds are
//! products of such blocks.

use std::ops::Range;

use super::Manifold;
use crate::kernel::determinant;

/// A block of a point's entries: a matrix with orthonormal columns.
#[derive(Clone, Copy, Debug)]
#[doc(hidden)]
pub struct Frame {
    pub(super) start: usize,
    pub(super) rows: usize,
    pub(super) columns: usize,
    /// Whether its determinant must be positive too.
    pub(super) is_oriented: bool,
}

impl Frame {
    pub(super) fn new(rows: usize, columns: usize) -> Self {
        Self {
            start: 0,
            rows,
            columns,
            is_oriented: false,
        }
    }

    pub(crate) fn shifted(self, by: usize) -> Self {
        Self {
            start: self.start + by,
            ..self
        }
    }

    pub(crate) fn equations(self) -> usize {
        self.columns * (self.columns + 1) / 2
    }

    /// The two columns of each equation: the upper triangle of XᵀX, column by column.
    pub(crate) fn pairs(self) -> impl Iterator<Item = [Range<usize>; 2]> {
        let column = move |j: usize| self.start + j * self.rows..self.start + (j + 1) * self.rows;
        (0..self.columns).flat_map(move |j| (0..=j).map(move |i| [column(i), column(j)]))
    }

    /// Whether the block must have a positive determinant and does not. The equations alone allow
    /// either sign.
    pub(crate) fn is_mirrored(self, p: &[f64]) -> bool {
        self.is_oriented && {
            let mut entries = p[self.start..][..self.rows * self.rows].to_vec();
            determinant(&mut entries, self.rows).value() <= 0.0
        }
    }
}

/// The manifold's frames, if their linearised equations give its tangent space. That of a quotient is smaller.
pub(crate) fn exact_frames(manifold: &dyn Manifold) -> Option<Vec<Frame>> {
    let (frames, (rows, columns)) = (manifold.frames()?, manifold.shape());
    let equations: usize = frames.iter().map(|frame| frame.equations()).sum();
    (manifold.dimension() + equations == rows * columns).then_some(frames)
}
