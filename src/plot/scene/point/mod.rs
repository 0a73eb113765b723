//! Pictures of a point of a manifold that is not a surface.

pub(super) mod circle;
pub(super) mod clusters;
pub(super) mod ellipse;
pub(super) mod entries;
pub(super) mod frames;
pub(super) mod graph;
pub(super) mod line;
pub(super) mod ring;

use std::ops::Range;

/// One of several points in a picture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Item {
    pub name: String,
    /// Its entries among those of the whole point.
    pub at: Range<usize>,
}

impl Item {
    /// The equal parts of `at`, with `len` entries each, as name₁, name₂, ….
    pub fn numbered(name: &str, at: Range<usize>, len: usize) -> impl Iterator<Item = Self> {
        at.step_by(len).enumerate().map(move |(index, start)| Self {
            name: crate::explain::indexed(name, index),
            at: start..start + len,
        })
    }
}
