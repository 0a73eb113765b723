//! The product of a symmetric matrix and a vector, reading each entry of one triangle once.

use super::{Quad, View};

/// Four columns of four entries.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Tile([Quad; 4]);

/// The lower triangle of a symmetric matrix, in the order in which a product reads it: panels of
/// four columns, each from its diagonal tile downwards, padded with zeros.
pub(crate) struct Symmetric {
    tiles: Vec<Tile>,
    order: usize,
}

impl Symmetric {
    pub fn new(a: View) -> Symmetric {
        let (order, panels) = (a.rows, a.rows.div_ceil(4));
        let mut tiles = vec![Tile([Quad::splat(0.0); 4]); panels * (panels + 1) / 2];
        let mut rest = tiles.as_mut_slice();
        for (j, columns) in a.data.chunks(4 * order).enumerate() {
            let panel;
            (panel, rest) = rest.split_at_mut(panels - j);
            for (c, column) in columns.chunks_exact(order).enumerate() {
                let (quads, last) = column[4 * j..].as_chunks();
                panel
                    .iter_mut()
                    .zip(quads)
                    .for_each(|(tile, quad)| tile.0[c] = Quad(*quad));
                if let Some(tile) = panel.get_mut(quads.len()) {
                    tile.0[c].0[..last.len()].copy_from_slice(last);
                }
            }
        }
        Symmetric { tiles, order }
    }

    /// The length of the `scratch` that a product needs.
    pub fn scratch(&self) -> usize {
        2 * self.order.next_multiple_of(4)
    }

    /// y ← y + Ax.
    pub fn multiply_add(&self, x: &[f64], y: &mut [f64], scratch: &mut [f64]) {
        let (padded_x, padded_y) = scratch[..self.scratch()].split_at_mut(self.scratch() / 2);
        padded_x[..self.order].copy_from_slice(x);
        padded_x[self.order..].fill(0.0);
        padded_y[..self.order].copy_from_slice(y);
        sweep(
            &self.tiles,
            padded_x.as_chunks().0,
            padded_y.as_chunks_mut().0,
        );
        y.copy_from_slice(&padded_y[..self.order]);
    }
}

vectorised! {
    /// A tile T in block row i and block column j adds T·xⱼ to yᵢ and Tᵀ·xᵢ to yⱼ.
    fn sweep(tiles: &[Tile], x: &[[f64; 4]], y: &mut [[f64; 4]]) {
        let mut rest = tiles;
        for j in 0..x.len() {
            let panel;
            (panel, rest) = rest.split_at(x.len() - j);
            let [w0, w1, w2, w3] = x[j];
            let w = [Quad::splat(w0), Quad::splat(w1), Quad::splat(w2), Quad::splat(w3)];
            let down = |t: &[Quad; 4]| (t[0] * w[0] + t[1] * w[1]) + (t[2] * w[2] + t[3] * w[3]);
            let mut across = [Quad::splat(0.0); 4];
            for ((Tile(t), x), y) in panel[1..].iter().zip(&x[j + 1..]).zip(&mut y[j + 1..]) {
                let x = Quad(*x);
                across = [across[0] + t[0] * x, across[1] + t[1] * x, across[2] + t[2] * x, across[3] + t[3] * x];
                *y = (Quad(*y) + down(t)).0;
            }
            y[j] = (Quad(y[j]) + down(&panel[0].0) + Quad::totals(&across)).0;
        }
    }
}
