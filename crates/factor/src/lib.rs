//! The ordering and the supernodal LDLᵀ factorisation of large sparse symmetric matrices, by faer.
//!
//! faer's functions are generic, and so are compiled in the crate that calls them. This crate calls
//! them once, so that an edit to the solvers does not compile them again.
//!
//! A matrix is given by its lower triangle with the whole diagonal: row i has the rising columns
//! `columns[starts[i]..starts[i + 1]]`. faer reads that as the upper triangle, column by column.

use std::iter::zip;
use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::cholesky::supernodal::SupernodalLdltRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, amd};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Par, Side};

/// An order of elimination, with the size of the factor that it leads to.
pub struct Ordering {
    pub order: Vec<usize>,
    /// The entries of L below the diagonal.
    pub fill: f64,
    /// The multiply-adds of one factorisation.
    pub multiplications: f64,
}

fn pattern(starts: &[usize], columns: &[u32]) -> Option<SymbolicSparseColMat<u32>> {
    let (size, starts) = (starts.len() - 1, narrow(starts)?);
    let pattern = SymbolicSparseColMat::new_checked(size, size, starts, None, columns.to_vec());
    Some(pattern)
}

fn narrow(indices: &[usize]) -> Option<Vec<u32>> {
    indices.iter().map(|&i| i.try_into().ok()).collect()
}

/// The approximate minimum degree ordering of Amestoy, Davis and Duff (1996). `None` if memory is short.
pub fn minimum_degree(starts: &[usize], columns: &[u32]) -> Option<Ordering> {
    let (pattern, size) = (pattern(starts, columns)?, starts.len() - 1);
    let mut memory = MemBuffer::try_new(amd::order_scratch::<u32>(size, columns.len())).ok()?;
    let (mut order, mut places) = (vec![0; size], vec![0; size]);
    let (control, stack) = (amd::Control::default(), MemStack::new(&mut memory));
    let counts = amd::order(&mut order, &mut places, pattern.as_ref(), control, stack).ok()?;
    Some(Ordering {
        order: order.into_iter().map(|k| k as usize).collect(),
        fill: counts.n_div,
        multiplications: counts.n_mult_subs_ldl,
    })
}

/// The symbolic analysis, which all matrices of one pattern share.
pub struct Analysis {
    pattern: SymbolicSparseColMat<u32>,
    symbolic: SymbolicCholesky<u32>,
    order: Vec<u32>,
}

impl Analysis {
    /// `None` if memory is short.
    pub fn new(starts: &[usize], columns: &[u32], order: &[usize]) -> Option<Self> {
        let (pattern, order) = (pattern(starts, columns)?, narrow(order)?);
        let mut places = order.clone();
        (0..).zip(&order).for_each(|(k, &i)| places[i as usize] = k);
        let given = SymmetricOrdering::Custom(PermRef::new_checked(&order, &places, order.len()));
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic =
            factorize_symbolic_cholesky(pattern.as_ref(), Side::Upper, given, parameters).ok()?;
        Some(Self {
            pattern,
            symbolic,
            order,
        })
    }
}

/// The factors L and D. The pivots are taken in the given order, without regard to their sizes.
pub struct Supernodal {
    analysis: Arc<Analysis>,
    factors: Vec<f64>,
    memory: MemBuffer,
    /// The unknowns of a solve in the order of elimination, and those of one supernode.
    permuted: Vec<f64>,
    part: Vec<f64>,
}

impl Supernodal {
    pub fn new(analysis: Arc<Analysis>) -> Self {
        let symbolic = &analysis.symbolic;
        let scratch = symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default());
        Self {
            factors: vec![0.0; symbolic.len_val()],
            memory: MemBuffer::new(scratch),
            permuted: Vec::new(),
            part: Vec::new(),
            analysis,
        }
    }

    /// Factorises the matrix with these entries, and returns the number of positive pivots. `None` if
    /// a pivot is zero or not finite.
    pub fn factorise(&mut self, values: &[f64]) -> Option<usize> {
        let Analysis {
            pattern, symbolic, ..
        } = &*self.analysis;
        let done = symbolic.factorize_numeric_ldlt(
            &mut self.factors,
            SparseColMatRef::new(pattern.as_ref(), values),
            Side::Upper,
            Default::default(),
            Par::Seq,
            MemStack::new(&mut self.memory),
            Default::default(),
        );
        let (Ok(_), SymbolicCholeskyRaw::Supernodal(symbolic)) = (done, symbolic.raw()) else {
            return None;
        };
        let factors = SupernodalLdltRef::new(symbolic, &self.factors);
        let blocks = (0..symbolic.n_supernodes()).map(|s| factors.supernode(s).val());
        let pivots = blocks.flat_map(|block| (0..block.ncols()).map(move |j| block[(j, j)]));
        Some(pivots.filter(|&pivot| pivot > 0.0).count())
    }

    /// Overwrites b with the solution of A·x = b, for the matrix last factorised.
    ///
    /// Most supernodes are tiny. faer's own solve calls a general matrix product for each, and takes about
    /// twice as long as these loops.
    pub fn solve(&mut self, b: &mut [f64]) {
        let Analysis {
            symbolic, order, ..
        } = &*self.analysis;
        let SymbolicCholeskyRaw::Supernodal(symbolic) = symbolic.raw() else {
            return b.fill(f64::NAN);
        };
        let (x, part) = (&mut self.permuted, &mut self.part);
        x.clear();
        x.extend(order.iter().map(|&i| b[i as usize]));
        // A supernode has its own columns, its further rows, and its entries column by column.
        let supernodes = (0..symbolic.n_supernodes()).map(|s| {
            let own = symbolic.supernode_begin()[s] as usize..symbolic.supernode_end()[s] as usize;
            let below = symbolic.supernode(s).pattern();
            let (first, height) = (
                symbolic.col_ptr_for_val()[s] as usize,
                own.len() + below.len(),
            );
            let columns = self.factors[first..][..height * own.len()].chunks_exact(height);
            (own, below, columns.enumerate())
        });
        for (own, below, columns) in supernodes.clone() {
            part.clear();
            part.extend_from_slice(&x[own.clone()]);
            part.resize(own.len() + below.len(), 0.0);
            for (j, column) in columns {
                let known = part[j];
                zip(&mut part[j + 1..], &column[j + 1..]).for_each(|(x, l)| *x -= known * l);
                x[own.start + j] = known / column[j];
            }
            zip(below, &part[own.len()..]).for_each(|(&i, change)| x[i as usize] += change);
        }
        for (own, below, columns) in supernodes.rev() {
            part.clear();
            part.extend_from_slice(&x[own.clone()]);
            part.extend(below.iter().map(|&i| x[i as usize]));
            for (j, column) in columns.rev() {
                part[j] -= dot(&column[j + 1..], &part[j + 1..]);
                x[own.start + j] = part[j];
            }
        }
        zip(order, x).for_each(|(&i, x)| b[i as usize] = *x);
    }
}

/// It keeps four sums, so that an addition need not wait for the one before.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in zip(a, b) {
        (0..4).for_each(|k| sums[k] += a[k] * b[k]);
    }
    let rest = zip(a_rest, b_rest).map(|(a, b)| a * b);
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + rest.sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The Laplacian of a square grid whose boundary is held, less `shift` times the identity.
    fn laplacian(side: usize, shift: f64) -> (Vec<usize>, Vec<u32>, Vec<f64>) {
        let (mut starts, mut columns, mut values) = (vec![0], Vec::new(), Vec::new());
        for i in 0..side * side {
            let neighbours = [i.checked_sub(side), (i % side > 0).then(|| i - 1)];
            let neighbours = neighbours.into_iter().flatten().map(|j| (j, -1.0));
            for (j, value) in neighbours.chain([(i, 4.0 - shift)]) {
                columns.push(j as u32);
                values.push(value);
            }
            starts.push(columns.len());
        }
        (starts, columns, values)
    }

    #[test]
    fn the_inertia_and_the_solution_are_those_of_the_known_eigenvectors() {
        let side = 30;
        let (starts, columns, _) = laplacian(side, 0.0);
        let ordering = minimum_degree(&starts, &columns).unwrap();
        // The rows in their own order would fill a band of this width.
        assert!(ordering.fill < 0.5 * side.pow(3) as f64);
        let analysis = Analysis::new(&starts, &columns, &ordering.order).unwrap();
        let mut factors = Supernodal::new(Arc::new(analysis));
        let angle = |k: usize| (k + 1) as f64 * std::f64::consts::PI / (side + 1) as f64;
        let value = |k: usize| 4.0 - 2.0 * angle(k % side).cos() - 2.0 * angle(k / side).cos();
        for shift in [0.0, 0.37, 9.0] {
            let positive = (0..side * side).filter(|&k| value(k) > shift).count();
            let values = laplacian(side, shift).2;
            assert_eq!(factors.factorise(&values), Some(positive));
            let entry = |i: usize| (3.0 * angle(i % side)).sin() * angle(i / side).sin();
            let mut x: Vec<f64> = (0..side * side).map(entry).collect();
            factors.solve(&mut x);
            let errors = x.iter().enumerate();
            let mut errors = errors.map(|(i, x)| x * (value(2) - shift) - entry(i));
            assert!(errors.all(|error| error.abs() < 1e-8), "shift {shift}");
        }
        assert_eq!(factors.factorise(&vec![0.0; columns.len()]), None);
    }
}
