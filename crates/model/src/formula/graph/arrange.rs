//! Constructors for the nodes that only rearrange entries: indexing, reshaping and concatenation.

use std::sync::Arc;

use super::op::{Gather, Op, Positions};
use super::{Graph, Id};
use crate::formula::shape::Shape;

impl Graph {
    /// The entries of `a` at downᵢ + acrossⱼ, with i changing fastest, in this shape.
    pub fn gather(&mut self, a: Id, down: Positions, across: Positions, shape: Shape) -> Id {
        let (from, gather) = (self[a].shape, Gather { down, across });
        if gather.offset() == Some(0) && shape.size() == from.size() {
            return self.reshaped(a, shape);
        }
        if gather.down == Positions::even(0, from.rows, from.cols)
            && gather.across == Positions::all(from.rows)
        {
            let transposed = self.transposed(a);
            return self.reshaped(transposed, shape);
        }
        let gather = Arc::new(gather);
        self.sampled(a, &gather, shape)
            .unwrap_or_else(|| self.add(Op::Gather(gather), &[a], shape))
    }

    /// The same entries, column by column, in another shape.
    pub fn reshaped(&mut self, a: Id, shape: Shape) -> Id {
        let from = self[a].shape;
        match (&self[a].op, self[a].args.as_slice()) {
            _ if shape == from => a,
            (Op::Gather(gather), &[inner])
                if gather.offset() == Some(0) && self[inner].shape.size() == shape.size() =>
            {
                self.reshaped(inner, shape)
            }
            _ if from.is_vector() && shape.is_vector() => self.transposed(a),
            _ => {
                let (down, across) = (
                    Positions::all(from.rows),
                    Positions::even(0, from.rows, from.cols),
                );
                self.add(Op::Gather(Arc::new(Gather { down, across })), &[a], shape)
            }
        }
    }

    /// All entries as one column.
    pub fn flattened(&mut self, a: Id) -> Id {
        self.reshaped(a, Shape::new(self[a].shape.len(), 1))
    }

    /// The entries of the parts one after another, in this shape.
    pub fn join(&mut self, parts: &[Id], shape: Shape) -> Id {
        if let [only] = *parts {
            return self.reshaped(only, shape);
        }
        let starts = parts.iter().scan(0_usize, |end, &part| {
            Some(std::mem::replace(
                end,
                end.saturating_add(self[part].shape.len()),
            ))
        });
        self.add(Op::Join(starts.collect()), parts, shape)
    }
}
