//! Finds the least curvature of the Lagrangian along the active constraints, by the Lanczos method. A
//! KKT point at which it is negative fails the second-order necessary condition (Nocedal and Wright,
//! 2006, chapter 12), and is no minimum.
//!
//! In up to [`SMALL`] dimensions it takes a Lanczos step for each dimension. In more it takes fewer, and
//! may miss negative curvature. There it also stops once the steps so far make that very unlikely.

use super::constraint_gradient;
use crate::Manifold;
use crate::kernel::{Eigen, View, axpy, dot, scale};
use crate::manifold::{NEAR_EDGE, orthogonalize, random_direction};
use crate::solver::evaluator::{Evaluator, Hessian, SMALL, Sample, Scales, measure};
use crate::solver::newton::{ConjugateGradients, NewtonSystem};

/// The most numbers that the normals, or the Lanczos vectors, may take up.
const STORAGE: usize = 1 << 23;

/// The search stops early if the chance that it overlooks negative curvature is below about this.
const RISK: f64 = 1e-5;

/// A unit direction along the active constraints, and the Lagrangian's curvature in it.
pub(crate) struct LeastCurvature {
    pub direction: Vec<f64>,
    pub curvature: f64,
    /// An estimate of the error in the curvature, from rounding and from the point being inexact.
    pub error: f64,
}

impl LeastCurvature {
    /// Whether the curvature is negative by more than its error.
    pub fn is_negative(&self) -> bool {
        self.curvature < -self.error
    }
}

struct Search<'s, 'a> {
    evaluator: &'s mut Evaluator<'a>,
    manifold: &'a dyn Manifold,
    at: &'s Sample,
    hessian: Hessian,
    /// The part of the error in a curvature that does not grow with the norm of the Hessian.
    error: f64,
    /// The most Lanczos steps.
    steps: usize,
    units: &'s Scales,
}

/// Looks for the direction of least curvature at a KKT point, among those that stay feasible to first
/// order. In many dimensions it spends about `steps` evaluations.
///
/// Returns `None` if it has no direction to report, which callers take as no negative curvature.
pub(crate) fn least_curvature(
    evaluator: &mut Evaluator,
    at: &Sample,
    steps: usize,
) -> Option<LeastCurvature> {
    (!evaluator.is_known_convex(at)).then_some(())?;
    let (units, s) = (evaluator.state.scales.clone(), evaluator.gradient_scale(at));
    let least = search(evaluator, at, s, steps, &units)?;
    if !least.is_negative() || at.inequalities == 0 {
        return Some(least);
    }
    // Which inequalities count as active depends on their units. So before a saddle is reported, the
    // search is repeated with units that are measured at this point.
    let units = measure(evaluator, at).scales;
    search(evaluator, at, s, steps, &units)
}

fn search(
    evaluator: &mut Evaluator,
    at: &Sample,
    s: f64,
    steps: usize,
    units: &Scales,
) -> Option<LeastCurvature> {
    // The direction must be tangent to the constraints of the working set. At first these are the
    // equalities, and the inequalities for which μ‖grad g‖ is too large for the KKT test to ignore.
    let unit = |i: usize| units.of(i, at.inequalities);
    let negligible = at.tolerance.kkt * s.min(units.cost);
    let (mut working_set, mut weakly_active): (Vec<usize>, Vec<usize>) = (0..at.constraints.len())
        .partition(|&i| i >= at.inequalities || at.weights[i] * unit(i) > negligible);
    // An inequality that is active with μ = 0 allows all the directions on its feasible side.
    weakly_active.retain(|&i| at.constraints[i] > -1e-3 * unit(i));

    let manifold = evaluator.manifold;
    let steps = if evaluator.is_small() {
        manifold.dimension()
    } else {
        steps.min(STORAGE / at.p.len()).max(2)
    };
    let mut hessian = Hessian::new(at);
    hessian.step = 1e-7 * evaluator.length_scale(at);
    let error = (10.0 * at.gradient_norm + 1e-6 * s) / evaluator.length_scale(at);
    // If the run factorises Newton systems anyway, the inertia of one more may rule out negative
    // curvature, which the Lanczos method cannot do in many dimensions.
    if !evaluator.is_small()
        && evaluator.state.kept_bounds.is_some()
        && evaluator.structure().is_some()
    {
        let mut system = NewtonSystem::new(evaluator, at);
        system.linearise(evaluator, at, 1.0, &hessian.weights);
        for &i in &working_set {
            system.curvatures[i] = f64::INFINITY;
        }
        if system.is_convex(evaluator, at, error) {
            return None;
        }
    }
    let mut search = Search {
        evaluator,
        manifold,
        at,
        hessian,
        error,
        steps,
        units,
    };
    for _ in 0..8 {
        let mut least = if working_set.len() <= SMALL && working_set.len() * at.p.len() <= STORAGE {
            let normals = search.normals(&working_set);
            search.lanczos(&normals)?
        } else {
            search.with_penalty(&working_set)?
        };
        // Negative curvature counts only if other ways of measuring it agree.
        if least.is_negative() {
            let again = search.over_a_longer_step(&least.direction);
            least.curvature = least.curvature.max(again);
        }
        if least.is_negative() && manifold.edge_gap(&at.p) < NEAR_EDGE {
            let by_values = search.by_values(&least.direction);
            least.curvature = least.curvature.max(by_values.unwrap_or(f64::MIN));
        }
        if !least.is_negative() {
            return Some(least);
        }
        // The inequalities that the direction would violate join the working set for the next search.
        let violated = search.orient(&mut least.direction, &weakly_active);
        if violated.is_empty() {
            return Some(least);
        }
        weakly_active.retain(|i| violated.binary_search(i).is_err());
        working_set.extend(violated);
    }
    None
}

impl Search<'_, '_> {
    /// An orthonormal basis for the gradients of these constraints, which may be dependent. It comes
    /// from the Gram–Schmidt process, with a second pass against rounding.
    fn normals(&mut self, constraints: &[usize]) -> Vec<Vec<f64>> {
        let (manifold, p, mut basis) = (self.manifold, &self.at.p, Vec::new());
        for &i in constraints {
            let mut normal = constraint_gradient(self.evaluator, self.at, i);
            let length = manifold.norm(p, &normal);
            orthogonalize(manifold, p, &basis, &mut normal);
            let left = orthogonalize(manifold, p, &basis, &mut normal);
            if left > 1e-7 * length {
                scale(1.0 / left, &mut normal);
                basis.push(normal);
            }
        }
        basis
    }

    /// The least Ritz value of the Hessian on the orthogonal complement of `normals`, with its vector.
    fn lanczos(&mut self, normals: &[Vec<f64>]) -> Option<LeastCurvature> {
        let (manifold, p) = (self.manifold, &self.at.p);
        let dimension = manifold.dimension();
        let steps = self.steps.min(dimension.saturating_sub(normals.len()));
        let mut basis: Vec<Vec<f64>> = Vec::new();
        let mut tridiagonal = vec![0.0; steps * steps];
        let mut next = random_direction(manifold, p, 0x5add1e);
        // The largest ‖Hx‖ so far, which estimates ‖H‖.
        let mut size: f64 = 0.0;
        // The last pivot in the LDLᵀ factorisation of the tridiagonal matrix T. While T is positive
        // definite, the first vector has at most the share `hidden` = Πβ/det T along any direction of
        // negative curvature (van Dorsselaer, Hochstenbach and van der Vorst, 2000). A random vector
        // has about 1/√dimension along it.
        let (mut pivot, mut hidden) = (f64::INFINITY, 1.0);
        for j in 0..steps {
            // When the vectors lose their orthogonality, Ritz values merely repeat. That matters only
            // in few dimensions, where all of them are to be found, so only there is it prevented.
            let (passes, from) = if dimension <= SMALL {
                (2, 0)
            } else {
                (1, j.saturating_sub(2))
            };
            let mut length = 0.0;
            for _ in 0..passes {
                orthogonalize(manifold, p, normals, &mut next);
                length = orthogonalize(manifold, p, &basis[from..], &mut next);
            }
            if length <= 1e-7 * size || length == 0.0 {
                break;
            }
            if j > 0 {
                hidden *= if pivot > 0.0 {
                    length / pivot
                } else {
                    f64::NAN
                };
            }
            if dimension > SMALL && hidden * (dimension as f64).sqrt() < RISK {
                break;
            }
            scale(1.0 / length, &mut next);
            let mut product = vec![0.0; p.len()];
            let Some((curvature, product_norm)) = self.measure(&next, &mut product) else {
                break;
            };
            tridiagonal[j + j * steps] = curvature;
            if j > 0 {
                tridiagonal[j + (j - 1) * steps] = length;
                tridiagonal[j - 1 + j * steps] = length;
            }
            pivot = curvature - length * length / pivot;
            size = size.max(product_norm);
            basis.push(std::mem::replace(&mut next, product));
        }
        let found = Some(basis.len()).filter(|&found| found > 0)?;
        let columns = tridiagonal.chunks_exact(steps).take(found);
        let tridiagonal = Vec::from_iter(columns.flat_map(|column| &column[..found]).copied());
        let eigen = Eigen::new(View::new(&tridiagonal, found, found));
        let curvature = Some(eigen.values[0]).filter(|least| !least.is_nan())?;
        let mut direction = vec![0.0; p.len()];
        for (&weight, vector) in eigen.vectors().column(0).iter().zip(&basis) {
            axpy(weight, vector, &mut direction);
        }
        scale(1.0 / manifold.norm(p, &direction), &mut direction);
        Some(LeastCurvature {
            direction,
            curvature,
            error: self.error + 1e-6 * size,
        })
    }

    /// The search for a working set that is too large to compute each normal. With J as its Jacobian,
    /// the Lanczos method runs on H + κJᵀJ. If that has no negative curvature, neither has H on the
    /// null space of J. If it has, the direction is projected onto that null space and measured again.
    fn with_penalty(&mut self, working_set: &[usize]) -> Option<LeastCurvature> {
        let (manifold, at, p) = (self.manifold, self.at, &self.at.p);
        let mut curvatures = vec![0.0; at.weights.len()];
        for &i in working_set {
            curvatures[i] = self.units.of(i, at.inequalities).powi(-2);
        }
        let mut jtj = Hessian::gauss_newton(self.evaluator, at, curvatures);
        let mut system = ConjugateGradients::new(at);
        let mut product = random_direction(manifold, p, 1);
        let mut kappa = 10.0 * self.measure(&product.clone(), &mut product)?.1;
        for _ in 0..3 {
            self.hessian.curvatures.copy_from_slice(&jtj.curvatures);
            scale(kappa, &mut self.hessian.curvatures);
            let least = self.lanczos(&[]);
            self.hessian.curvatures.fill(0.0);
            let mut least = least.filter(LeastCurvature::is_negative)?;
            // The part of the direction d that is normal to the constraints solves JᵀJ·x = JᵀJ·d.
            if !jtj.apply(self.evaluator, at, &least.direction, &mut system.residual) {
                return None;
            }
            system.solve(manifold, p, 1e-4, jtj.operator(self.evaluator, at));
            axpy(-1.0, &system.solution, &mut least.direction);
            let left = manifold.norm(p, &least.direction);
            if left > 0.1 {
                scale(1.0 / left, &mut least.direction);
                least.curvature = self.measure(&least.direction, &mut product)?.0;
                if least.is_negative() {
                    return Some(least);
                }
            }
            kappa *= 10.0;
        }
        None
    }

    /// The curvature along `x` by a finite difference over a step a hundred times as long, on which
    /// rounding has much less effect.
    fn over_a_longer_step(&mut self, x: &[f64]) -> f64 {
        self.hessian.step *= 100.0;
        let measured = self.measure(x, &mut x.to_vec());
        self.hessian.step /= 100.0;
        measured.map_or(0.0, |(curvature, _)| curvature)
    }

    /// The curvature along the unit vector `x` by a second difference of the Lagrangian's values.
    /// Near the manifold's edge the metric magnifies the rounding in a difference of gradients, but
    /// not in this one.
    fn by_values(&mut self, x: &[f64]) -> Option<f64> {
        let t = 1e-2 * self.evaluator.length_scale(self.at);
        let lagrangian = |at: &Sample| at.f + dot(&self.hessian.weights, &at.constraints);
        let mut nearby = self.at.clone();
        let rises = [t, -t].map(|t| {
            self.evaluator.visit(&self.at.p, x, t, &mut nearby);
            lagrangian(&nearby) - lagrangian(self.at)
        });
        Some((rises[0] + rises[1]) / (t * t)).filter(|curvature| curvature.is_finite())
    }

    /// Writes Hx to `product`, and returns ⟨x, Hx⟩ and ‖Hx‖ if it is finite.
    fn measure(&mut self, x: &[f64], product: &mut [f64]) -> Option<(f64, f64)> {
        let (manifold, p) = (self.manifold, &self.at.p);
        let is_finite = self.hessian.apply(self.evaluator, self.at, x, product);
        is_finite.then(|| (manifold.inner(p, x, product), manifold.norm(p, product)))
    }

    /// Gives `direction` the sign with which it violates the `weakly_active` inequalities less, and
    /// returns those that it still violates.
    fn orient(&mut self, direction: &mut [f64], weakly_active: &[usize]) -> Vec<usize> {
        if weakly_active.is_empty() {
            return Vec::new();
        }
        let t = 1e-7 * self.evaluator.length_scale(self.at);
        let mut nearby = self.at.clone();
        self.evaluator.visit(&self.at.p, direction, t, &mut nearby);
        let slope = |i: usize| {
            let unit = self.units.of(i, self.at.inequalities);
            (nearby.constraints[i] - self.at.constraints[i]) / (t * unit)
        };
        let indices = || weakly_active.iter().copied();
        let outward: f64 = indices().map(|i| slope(i) * slope(i).abs()).sum();
        let side = if outward > 0.0 { -1.0 } else { 1.0 };
        scale(side, direction);
        let is_violated = |&i: &usize| side * slope(i) > 1e-5 || slope(i).is_nan();
        indices().filter(is_violated).collect()
    }
}
