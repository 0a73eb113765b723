//! The gather operation, which copies chosen entries of an array. Indexing, reshaping and
//! broadcasting over the turns of a loop are all gathers. Its reverse-mode rule adds each adjoint
//! to the entry that was copied.

use std::sync::Arc;

use riemann_core::kernel::{axpy, fill, total, unrolled};

/// From this many listed positions on, the adjoints of short columns are added a column at a time.
const LONG: usize = 1024;

/// A list of positions, counted from 0, which is stored as an arithmetic progression if it is one.
/// They have 64 bits on every platform, because a sparse matrix can have more than 2³² positions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::formula) enum Positions {
    Even { first: u64, step: u64, count: usize },
    Listed(Arc<Vec<u64>>),
}

impl Positions {
    pub fn even(first: usize, step: usize, count: usize) -> Self {
        let step = if count == 1 { 1 } else { step as u64 };
        Self::Even {
            first: first as u64,
            step,
            count,
        }
    }

    /// 0, 1, …, count − 1
    pub fn all(count: usize) -> Self {
        Self::even(0, 1, count)
    }

    /// The positions in `list`, which must not be empty.
    pub fn new(list: Vec<u64>) -> Self {
        let step = list
            .get(1)
            .map_or(Some(1), |second| second.checked_sub(list[0]));
        match step.filter(|&step| list.windows(2).all(|pair| pair[0] + step == pair[1])) {
            Some(step) => Self::Even {
                first: list[0],
                step,
                count: list.len(),
            },
            None => Self::Listed(Arc::new(list)),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Even { count, .. } => *count,
            Self::Listed(list) => list.len(),
        }
    }

    #[inline]
    pub fn get(&self, k: usize) -> u64 {
        match self {
            Self::Even { first, step, .. } => first + k as u64 * step,
            Self::Listed(list) => list[k],
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = u64> {
        (0..self.len()).map(|k| self.get(k))
    }

    pub fn times(&self, factor: usize) -> Self {
        let factor = factor as u64;
        match *self {
            Self::Even { first, step, count } => Self::Even {
                first: first * factor,
                step: if count == 1 { 1 } else { step * factor },
                count,
            },
            Self::Listed(_) => Self::new(self.iter().map(|at| at * factor).collect()),
        }
    }
}

/// The entries at downᵢ + acrossⱼ, with i changing fastest.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(in crate::formula) struct Gather {
    pub down: Positions,
    pub across: Positions,
}

impl Gather {
    /// Whether each row of the result is a whole column of the argument, if that has `rows` rows.
    pub fn takes_columns(&self, rows: usize) -> bool {
        self.across.len() == rows
            && (0..rows).all(|k| self.across.get(k) == self.across.get(0) + k as u64)
            && (0..self.down.len()).all(|turn| self.position(turn).is_multiple_of(rows as u64))
    }

    /// Where entry `k` of the result comes from.
    pub fn position(&self, k: usize) -> u64 {
        self.down.get(k % self.down.len()) + self.across.get(k / self.down.len())
    }

    /// The position of the first entry, if the entries are contiguous and in order in the argument.
    pub fn offset(&self) -> Option<usize> {
        let steps_by = |positions: &Positions, wanted: usize| match *positions {
            Positions::Even { step, count, .. } => count == 1 || step == wanted as u64,
            Positions::Listed(_) => false,
        };
        (steps_by(&self.down, 1) && steps_by(&self.across, self.down.len()))
            .then(|| self.position(0) as usize)
    }

    pub(super) fn forward(&self, from: &[f64], out: &mut [f64]) {
        for (out, shift) in out
            .chunks_exact_mut(self.down.len())
            .zip(self.across.iter())
        {
            let from = &from[shift as usize..];
            match self.down {
                Positions::Even { first, step: 0, .. } => fill(from[first as usize], out),
                Positions::Even {
                    first,
                    step: 1,
                    count,
                } => out.copy_from_slice(&from[first as usize..][..count]),
                Positions::Even { first, step, .. } => {
                    let entries = from[first as usize..].iter().step_by(step as usize);
                    out.iter_mut().zip(entries).for_each(|(y, x)| *y = *x);
                }
                Positions::Listed(ref list) => {
                    out.iter_mut()
                        .zip(&**list)
                        .for_each(|(y, &at)| *y = from[at as usize]);
                }
            }
        }
    }

    pub(super) fn pull(&self, adjoint: &[f64], into: &mut [f64]) {
        if let (
            Positions::Listed(list),
            &Positions::Even {
                first,
                step: 1,
                count,
            },
        ) = (&self.down, &self.across)
            && list.len() >= LONG
        {
            let into = &mut into[first as usize..];
            match count {
                2 => return add_rows::<2>(list, adjoint, into),
                3 => return add_rows::<3>(list, adjoint, into),
                _ => {}
            }
        }
        for (w, shift) in adjoint
            .chunks_exact(self.down.len())
            .zip(self.across.iter())
        {
            let into = &mut into[shift as usize..];
            match self.down {
                Positions::Even { first, step: 0, .. } => into[first as usize] += total(w),
                Positions::Even {
                    first,
                    step: 1,
                    count,
                } => axpy(1.0, w, &mut into[first as usize..][..count]),
                Positions::Even { first, step, .. } => {
                    let sums = into[first as usize..].iter_mut().step_by(step as usize);
                    sums.zip(w).for_each(|(sum, w)| *sum += w);
                }
                Positions::Listed(ref list) => {
                    list.iter()
                        .zip(w)
                        .for_each(|(&at, w)| into[at as usize] += w);
                }
            }
        }
    }
}

/// Adds each row of `adjoint` to the `N` entries at its position in `list`. A position often repeats, and
/// then each addition waits for the one before, so it is faster to have `N` of them under way.
fn add_rows<const N: usize>(list: &[u64], adjoint: &[f64], into: &mut [f64]) {
    let columns: [&[f64]; N] = std::array::from_fn(|k| &adjoint[k * list.len()..][..list.len()]);
    for (row, &at) in list.iter().enumerate() {
        let sums = &mut into[at as usize..][..N];
        unrolled!(for k in 0..N => sums[k % N] += columns[k % N][row]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_of_short_columns_gets_each_adjoint_back() {
        for count in 2..=4 {
            let list = (0..2 * LONG as u64).map(|k| k * k % 17).collect();
            let (down, across) = (Positions::new(list), Positions::even(1, 1, count));
            let gather = Gather { down, across };
            let adjoint = Vec::from_iter((0..2 * LONG * count).map(|k| k as f64));
            let (mut found, mut expected) = ([0.0; 21], [0.0; 21]);
            gather.pull(&adjoint, &mut found);
            for (k, w) in adjoint.iter().enumerate() {
                expected[gather.position(k) as usize] += w;
            }
            assert_eq!(found, expected);
        }
    }
}
