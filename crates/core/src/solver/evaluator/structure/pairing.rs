//! Stable pivots for the equations of a large problem, such as those of discretised dynamics.
//!
//! An equation has next to nothing on the diagonal of Newton's matrix, and so has a state that the cost lacks.
//! Neither is a usable pivot alone, but together they are one of order 2; Duff and Pralet (2005). So each
//! equation is paired with a variable that has a large coefficient in it.
//!
//! The factorisations take pivots of order 1 in a fixed order. They get the effect of the larger pivot
//! from a change of unknowns, y ← y + c·x for the equation's multiplier y and its variable x. That puts
//! twice c times the coefficient on the variable's diagonal, and does not change the inertia.

use riemann_factor::minimum_degree;

use crate::problem::Pattern;

/// Fewer equations than this are not paired.
const FEWEST: usize = 32;
/// A variable's coefficient must be at least this share of the equation's largest.
const THRESHOLD: f64 = 0.1;
/// Up to so many equations that find no variable are eliminated last, once they have a pivot of their own.
const MOST_DELAYED: usize = 64;
/// An equation's row is multiplied by √D, where D is about 10¹⁴ in units of the cost. So with this factor its
/// variable's pivot is about 10. A smaller one would leave rounding errors above 1/D in the other equations,
/// and the pivot of one that depends on the rest would have a random sign.
const WEIGHT: f64 = 1e-13;

struct Pair {
    variable: usize,
    /// The equation's row of the matrix.
    row: usize,
    /// The place of the coefficient among the entries of the given matrix.
    coefficient: usize,
}

pub(crate) struct Pairing {
    pairs: Vec<Pair>,
    /// The patterns of the given matrix and of the one in the new unknowns.
    given: Pattern,
    pub pattern: Pattern,
    /// The place in the latter of each given entry. Those of the entries that the pairs add follow.
    places: Vec<u32>,
    pub order: Vec<usize>,
}

impl Pairing {
    /// `lower` has `n` rows of variables and then those of constraints, of which `equations` lists the
    /// equations with their coefficients. `None` if there are few.
    pub fn new(lower: &Pattern, n: usize, equations: &[(usize, &[f64])]) -> Option<Self> {
        let (fixing, coupling): (Vec<_>, Vec<_>) =
            equations.iter().partition(|(_, slopes)| slopes.len() == 1);
        (coupling.len() >= FEWEST).then_some(())?;
        let mut is_taken = vec![false; n];
        for &(row, _) in &fixing {
            is_taken[lower.columns_of(row)[0] as usize] = true;
        }
        let (mut pairs, mut delayed) = (Vec::new(), Vec::new());
        for (row, slopes) in coupling {
            let (columns, size) = (lower.columns_of(row), |k: &usize| slopes[*k].abs());
            let least = THRESHOLD * (0..slopes.len()).map(|k| size(&k)).fold(0.0, f64::max);
            let free = (0..slopes.len()).filter(|&k| !is_taken[columns[k] as usize]);
            match (free.filter(|k| size(k) > least)).max_by(|a, b| size(a).total_cmp(&size(b))) {
                Some(k) => {
                    is_taken[columns[k] as usize] = true;
                    pairs.push(Pair {
                        variable: columns[k] as usize,
                        row,
                        coefficient: lower.starts[row] + k,
                    });
                }
                None => delayed.push(row),
            }
        }
        if delayed.len() > MOST_DELAYED {
            delayed.clear();
        }
        let first: Vec<usize> = fixing.iter().map(|&(row, _)| row).collect();
        let order = order(lower, &pairs, [&first, &delayed])?;

        let added = pairs.iter().flat_map(|pair| {
            let columns = lower.columns_of(pair.row).iter().map(|&j| j as usize);
            columns.filter(|&j| j < n).map(|j| [pair.variable, j])
        });
        let all = || lower.places().chain(added.clone());
        let pattern = lower_triangle(lower.rows(), all());
        let place = |[i, j]: [usize; 2]| pattern.place(i.max(j), i.min(j) as u32) as u32;
        Some(Self {
            places: all().map(place).collect(),
            given: lower.clone(),
            pattern,
            pairs,
            order,
        })
    }

    /// Writes the entries of the matrix in the new unknowns, and the c of each pair, which is
    /// ±[`WEIGHT`] times its coefficient. A row of a constraint must have −1 on the diagonal.
    pub fn transform(&self, given: &[f64], factors: &mut Vec<f64>, out: &mut Vec<f64>) {
        out.clear();
        out.resize(self.pattern.columns.len(), 0.0);
        let mut places = self.places.iter().map(|&place| place as usize);
        (given.iter().zip(&mut places)).for_each(|(value, place)| out[place] = *value);
        factors.clear();
        for pair in &self.pairs {
            let (diagonal, slope) = (
                self.pattern.starts[pair.variable + 1] - 1,
                given[pair.coefficient],
            );
            // The sign is such that the new term does not cancel the variable's own curvature.
            let c = slope * WEIGHT.copysign(out[diagonal]);
            let row = &given[self.given.row(pair.row)];
            for (value, place) in row[..row.len() - 1].iter().zip(&mut places) {
                out[place] += c * value;
            }
            out[diagonal] += c * (slope - c);
            out[self.places[pair.coefficient] as usize] -= c;
            factors.push(c);
        }
    }

    /// Overwrites b with the solution of the given equations. `solve` does so for those in the new unknowns.
    pub fn solve(&self, factors: &[f64], b: &mut [f64], solve: impl FnOnce(&mut [f64])) {
        let pairs = || self.pairs.iter().zip(factors);
        pairs().for_each(|(pair, c)| b[pair.variable] += c * b[pair.row]);
        solve(b);
        pairs().for_each(|(pair, c)| b[pair.row] += c * b[pair.variable]);
    }
}

/// The minimum degree ordering in which each pair is one node, with the rows `first` and `last` at its ends.
fn order(lower: &Pattern, pairs: &[Pair], [first, last]: [&[usize]; 2]) -> Option<Vec<usize>> {
    let mut node_of: Vec<Option<usize>> = (0..lower.rows()).map(Some).collect();
    let mut row_of = vec![None; lower.rows()];
    for pair in pairs {
        (node_of[pair.row], row_of[pair.variable]) = (Some(pair.variable), Some(pair.row));
    }
    first
        .iter()
        .chain(last)
        .for_each(|&row| node_of[row] = None);
    let edges = (lower.places()).filter_map(|[i, j]| Some([node_of[i]?, node_of[j]?]));
    let graph = lower_triangle(lower.rows(), edges);
    let nodes = minimum_degree(&graph.starts, &graph.columns)?.order;
    let middle = (nodes.into_iter().filter(|&k| node_of[k] == Some(k)))
        .flat_map(|k| std::iter::once(k).chain(row_of[k]));
    Some(
        first
            .iter()
            .copied()
            .chain(middle)
            .chain(last.iter().copied())
            .collect(),
    )
}

/// The lower triangle of a symmetric matrix with entries at these places, which may repeat.
fn lower_triangle(size: usize, places: impl Iterator<Item = [usize; 2]>) -> Pattern {
    let mut rows = vec![Vec::new(); size];
    places.for_each(|[i, j]| rows[i.max(j)].push(i.min(j) as u32));
    for row in &mut rows {
        row.sort_unstable();
        row.dedup();
    }
    Pattern::from_rows(rows)
}
