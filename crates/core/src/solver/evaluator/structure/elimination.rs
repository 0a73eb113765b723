//! The order in which Newton's equations are factorised, and what that is predicted to cost.

use std::sync::{Arc, Mutex};

use riemann_factor::{Analysis, Ordering, minimum_degree};

use super::pairing::Pairing;
use crate::problem::Pattern;

/// Dense blocks pay once a factorisation takes so many multiply-adds for each entry of the factor, and
/// so many in all.
const SUPERNODAL_RATIO: f64 = 15.0;
const SUPERNODAL_LEAST: f64 = 2e6;
/// A multiply-add within such a block takes about this share of the time of one outside.
const BLOCKED: f64 = 0.05;
/// The time of the triangular solves of one step, in multiply-adds for each entry of the factor.
const SOLVES: f64 = 20.0;

#[derive(Default)]
pub(crate) struct Elimination {
    /// The rows of the Jacobian are numbered after the coordinates.
    order: Vec<usize>,
    /// The entries of the factor.
    pub fill: f64,
    /// The time of one factorisation and its solves, in multiply-adds.
    pub work: f64,
    is_supernodal: bool,
    /// The last plan, which the steps of a run and the checks of its verdict share.
    plan: Mutex<Option<Arc<Plan>>>,
}

/// The symbolic part of factorising a large matrix that has some of the Jacobian's rows.
pub(crate) struct Plan {
    rows: Vec<usize>,
    /// If there is one, the matrix is factorised in its unknowns, and the order is its own.
    pub pairing: Option<Pairing>,
    pub order: Vec<usize>,
    /// It is there if the predicted fill calls for a supernodal factorisation.
    pub analysis: Option<Arc<Analysis>>,
}

impl Elimination {
    /// For `n` coordinates and `m` constraints that are all coupled.
    pub(super) fn dense(n: usize, m: usize) -> Self {
        Self {
            order: (n..n + m).chain(0..n).collect(),
            ..Self::default()
        }
    }

    /// The approximate minimum degree ordering of the matrix of Newton's equations.
    ///
    /// A row of the Jacobian that has one entry, such as a bound or the equation of a fixed variable, is
    /// eliminated before all else. It then changes only its variable's diagonal entry, and couples nothing.
    pub(super) fn sparse([jacobian, hessian]: [&Pattern; 2], is_large: bool) -> Option<Self> {
        let n = hessian.rows();
        let (mut order, coupling): (Vec<usize>, Vec<usize>) =
            (n..n + jacobian.rows()).partition(|&k| jacobian.row(k - n).len() <= 1);
        let mut whole = hessian.clone();
        for (place, &k) in (n as u32..).zip(&coupling) {
            whole.push_row(jacobian.columns_of(k - n).iter().copied().chain([place]));
        }
        let found = match is_large {
            true => minimum_degree(&whole.starts, &whole.columns)?,
            false => minimum_degree_of_small(&whole)?,
        };
        let number = |&k: &usize| k.checked_sub(n).map_or(k, |row| coupling[row]);
        order.extend(found.order.iter().map(number));
        let (fill, multiplications) = (found.fill, found.multiplications);
        let is_supernodal =
            is_large && multiplications >= SUPERNODAL_LEAST.max(SUPERNODAL_RATIO * fill);
        let share = if is_supernodal { BLOCKED } else { 1.0 };
        Some(Self {
            work: share * multiplications + SOLVES * (fill + order.len() as f64),
            order,
            fill,
            is_supernodal,
            plan: Mutex::default(),
        })
    }

    /// The order for the matrix that has `n` coordinates, and only these `rows` of the Jacobian.
    pub fn order_of(&self, n: usize, rows: &[usize]) -> Vec<usize> {
        let place = |&k: &usize| match k.checked_sub(n) {
            None => Some(k),
            Some(i) => Some(n + rows.binary_search(&i).ok()?),
        };
        self.order.iter().filter_map(place).collect()
    }

    /// The plan for that matrix, whose pattern is `lower`. `equations` are as in [`Pairing::new`].
    pub fn plan(
        &self,
        lower: &Pattern,
        rows: &[usize],
        equations: &[(usize, &[f64])],
    ) -> Arc<Plan> {
        let mut kept = self.plan.lock().unwrap_or_else(|error| error.into_inner());
        if let Some(plan) = kept.as_ref().filter(|plan| plan.rows == rows) {
            return plan.clone();
        }
        let n = lower.rows() - rows.len();
        let mut pairing = Pairing::new(lower, n, equations);
        let (pattern, order) = match &mut pairing {
            Some(pairing) => (&pairing.pattern, std::mem::take(&mut pairing.order)),
            None => (lower, self.order_of(n, rows)),
        };
        let analyse = || Analysis::new(&pattern.starts, &pattern.columns, &order);
        let plan = Plan {
            rows: rows.to_vec(),
            analysis: self.is_supernodal.then(analyse).flatten().map(Arc::new),
            pairing,
            order,
        };
        kept.insert(Arc::new(plan)).clone()
    }
}

/// The same algorithm in far less code, which the page can carry. Its counts may overflow for a large matrix.
fn minimum_degree_of_small(lower: &Pattern) -> Option<Ordering> {
    let columns: Vec<usize> = lower.columns.iter().map(|&j| j as usize).collect();
    let control = amd::Control::default();
    let (order, _, info) = amd::order(lower.rows(), &lower.starts, &columns, &control).ok()?;
    Some(Ordering {
        order,
        fill: info.lnz as f64,
        multiplications: info.n_mult_subs_ldl as f64,
    })
}
