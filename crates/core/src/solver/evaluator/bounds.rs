//! Simple bounds on single variables, which a barrier can keep strictly satisfied.
//!
//! That matters because beyond its bounds a cost is often undefined, or unbounded below.

use std::ops::Range;
use std::sync::Arc;

use super::Evaluator;
use super::sample::Sample;
use crate::problem::Bound;

/// How far inside its bounds a variable begins, as a share of their size. This is κ₁ and κ₂ of Wächter
/// and Biegler (2006), section 3.6.
pub(crate) const FIRST_MARGIN: f64 = 1e-2;
/// Two bounds that are nearer to each other than this share of their size leave no interior.
const NARROW: f64 = 1e-8;
/// A variable stays at least this share of its size from its bound, so that the gap has some digits.
const LEAST_GAP: f64 = 1e-12;
/// The relative rounding error of an edge.
const ROUNDING: f64 = 1e-14;

pub(crate) struct Bounds {
    /// The bounds of those variables that have an interior.
    pub list: Vec<Bound>,
    /// The lowest and the highest value of each entry.
    pub ranges: Vec<[f64; 2]>,
    /// In a large problem, the entries that an equation or two equal bounds fix, with their values.
    fixed: Vec<(usize, f64)>,
    /// The inequalities that are bounds on an entry which an equation fixes within them.
    pub redundant: Vec<usize>,
}

impl Bounds {
    /// The bounds that the problem states, or else those that its sparse derivatives show. Only an
    /// entry of a flat factor can be moved on its own, so the others are left out.
    pub fn find(evaluator: &mut Evaluator, at: &Sample) -> Arc<Self> {
        let mut list = evaluator.problem.bounds();
        list.iter_mut()
            .for_each(|bound| evaluator.state.units.scale_bound(bound));
        if list.is_empty() {
            list = affine_in_one_entry(evaluator, at, 0..at.inequalities).unwrap_or_default();
        }
        let frames = evaluator.manifold.frames();
        let is_flat = frames.map(|frames| super::frames::flat_entries(&frames, at.p.len()));
        let is_usable = |bound: &Bound| {
            bound.edge.is_finite() && is_flat.as_ref().is_some_and(|is_flat| is_flat[bound.entry])
        };
        list.retain(is_usable);
        let mut ranges = vec![[f64::NEG_INFINITY, f64::INFINITY]; at.p.len()];
        for bound in &list {
            let [low, high] = &mut ranges[bound.entry];
            if bound.slope < 0.0 {
                *low = low.max(bound.edge)
            } else {
                *high = high.min(bound.edge)
            }
        }
        let (mut fixed, mut redundant) = (Vec::new(), Vec::new());
        if evaluator.is_large() {
            // An edge is computed from the value at the point, and so has that value's rounding error.
            let error = |entry: usize, edge: f64| ROUNDING * at.p[entry].abs().max(edge.abs());
            let closed = (ranges.iter().enumerate())
                .filter(|&(j, &[low, high])| (high - low).abs() <= error(j, 0.0));
            fixed.extend(closed.map(|(entry, range)| (entry, range[0])));
            let equalities = at.inequalities..at.constraints.len();
            let equations = affine_in_one_entry(evaluator, at, equalities).unwrap_or_default();
            let mut has_equation = vec![false; at.p.len()];
            for Bound { entry, edge, .. } in equations.into_iter().filter(is_usable) {
                let ([low, high], error) = (ranges[entry], error(entry, edge));
                if (low - error..=high + error).contains(&edge) {
                    has_equation[entry] = true;
                    fixed.push((entry, edge));
                }
            }
            let idle = list.extract_if(.., |bound| has_equation[bound.entry]);
            redundant.extend(idle.map(|bound| bound.inequality));
        }
        list.retain(|bound| {
            let [low, high] = ranges[bound.entry];
            high - low > NARROW * bound.edge.abs().max(NARROW)
        });
        Arc::new(Self {
            list,
            ranges,
            fixed,
            redundant,
        })
    }

    /// Whether the point is less than `margin` outside every bound.
    pub fn contain(&self, at: &Sample, margin: f64) -> bool {
        (self.list.iter())
            .all(|bound| at.constraints[bound.inequality] < margin * bound.slope.abs())
    }

    /// The nearest point that is inside each bound by this share of its size, or of the distance to
    /// the opposite bound. `None` if that is `at` itself, or the problem is undefined there.
    pub fn inside(&self, evaluator: &mut Evaluator, at: &Sample, share: f64) -> Option<Sample> {
        let mut p = at.p.clone();
        (self.fixed.iter()).for_each(|&(entry, value)| p[entry] = value);
        for bound in &self.list {
            let (entry, edge) = (bound.entry, bound.edge);
            let [low, high] = self.ranges[entry];
            let margin = share.max(LEAST_GAP) * edge.abs().max(1.0).min(high - low);
            p[entry] = if bound.slope < 0.0 {
                p[entry].max(edge + margin)
            } else {
                p[entry].min(edge - margin)
            };
        }
        (p != at.p)
            .then(|| evaluator.sample_at(&p))
            .filter(Sample::is_finite)
    }

    /// A barrier parameter for each inequality up to the last bound, which is 0 for the others.
    ///
    /// A bound with the multiplier μ settles at the gap β/μ. So its β is raised above `beta` where
    /// that gap would otherwise be lost in rounding.
    pub fn barriers(&self, beta: f64, multipliers: &[f64]) -> Vec<f64> {
        let mut betas = Vec::new();
        for bound in &self.list {
            let multiplier = multipliers[bound.inequality] * bound.slope;
            betas.resize(betas.len().max(bound.inequality + 1), 0.0);
            betas[bound.inequality] = beta.max(LEAST_GAP * (bound.edge * multiplier).abs());
        }
        betas
    }
}

/// Those of these constraints that are affine and involve one entry, if the problem has sparse derivatives.
fn affine_in_one_entry(
    evaluator: &mut Evaluator,
    at: &Sample,
    constraints: Range<usize>,
) -> Option<Vec<Bound>> {
    let structure = evaluator.structure()?;
    let slopes = evaluator.jacobian(at, &structure)?;
    let (is_affine, [pattern, _]) = (
        &structure.sparse.as_ref()?.is_affine,
        structure.in_entries(),
    );
    let bound = |inequality: usize| {
        let &[entry] = pattern.columns_of(inequality) else {
            return None;
        };
        let (entry, slope) = (entry as usize, slopes[pattern.starts[inequality]]);
        let edge = at.p[entry] - at.constraints[inequality] / slope;
        Some(Bound {
            inequality,
            entry,
            slope,
            edge,
        })
    };
    let affine = constraints.filter(|&i| is_affine[i]);
    Some(affine.filter_map(bound).collect())
}
