//! Newton's equations against dense solves by nalgebra.

use nalgebra::{DMatrix, DVector};

use super::factorisation::for_pattern;
use super::*;
use crate::manifold::{Euclidean, Sphere, normal_entries};
use crate::problem::{HessianProducts, Pattern, SparseDerivatives, Sparsity};
use crate::solver::evaluator::EvaluatorState;
use crate::{Manifold, Problem};

fn random(rows: usize, columns: usize, seed: u64) -> DMatrix<f64> {
    DMatrix::from_vec(rows, columns, normal_entries(rows * columns, seed))
}

fn positive_definite(n: usize, seed: u64) -> DMatrix<f64> {
    let root = random(n, n, seed);
    &root * root.transpose() + DMatrix::identity(n, n)
}

fn lower_triangle(matrix: &DMatrix<f64>) -> Vec<f64> {
    (0..matrix.nrows())
        .flat_map(|i| (0..=i).map(move |j| matrix[(i, j)]))
        .collect()
}

fn dense_pattern(n: usize) -> Pattern {
    Pattern::from_rows((0..n as u32).map(|i| 0..=i))
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let [found, expected] = [found, expected].map(DVector::from_column_slice);
    let error = (&found - &expected).norm() / expected.norm();
    assert!(
        error <= tolerance,
        "off by {error:e}: {found} against {expected}"
    );
}

#[test]
fn the_positive_pivots_are_as_many_as_the_positive_eigenvalues() {
    let n = 7;
    let mut factorisation = for_pattern(&dense_pattern(n), vec![3, 0, 6, 1, 5, 2, 4]);
    let mut counts = Vec::new();
    for seed in 0..20 {
        let square = random(n, n, seed);
        let matrix = &square + square.transpose() + DMatrix::identity(n, n) * (seed as f64 - 10.0);
        let positive = matrix
            .symmetric_eigenvalues()
            .iter()
            .filter(|&&value| value > 0.0)
            .count();
        assert_eq!(
            factorisation.factorise(&lower_triangle(&matrix)),
            Some(positive)
        );
        counts.push(positive);

        let mut x = normal_entries(n, 100 + seed);
        let expected = matrix.lu().solve(&DVector::from_column_slice(&x)).unwrap();
        factorisation.solve(&mut x);
        assert_near(&x, expected.as_slice(), 1e-9);
    }
    assert!(
        [0, 3, n].iter().all(|count| counts.contains(count)),
        "{counts:?}"
    );
}

#[test]
fn a_zero_pivot_is_refused_and_the_next_matrix_is_factorised() {
    let mut factorisation = for_pattern(&dense_pattern(2), vec![0, 1]);
    for _ in 0..2 {
        assert_eq!(factorisation.factorise(&[1.0, 2.0, 4.0]), None);
        assert_eq!(factorisation.factorise(&[1.0, 2.0, 3.0]), Some(1));
        let mut x = [3.0, 5.0];
        factorisation.solve(&mut x);
        assert_eq!(x, [1.0, 1.0]);
    }
}

/// The three ways in which the equations can be solved.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Way {
    Sparse,
    Dense,
    Iterative,
}

const FACTORISED: [Way; 2] = [Way::Sparse, Way::Dense];

/// The cost ½·pᵀWp under the equalities Jp = 0.
#[derive(Clone)]
struct Quadratic {
    w: DMatrix<f64>,
    j: DMatrix<f64>,
    is_sparse: bool,
}

impl Quadratic {
    fn new(w: DMatrix<f64>, j: DMatrix<f64>) -> Self {
        Self {
            w,
            j,
            is_sparse: false,
        }
    }

    fn columns(&self, i: usize) -> impl Iterator<Item = usize> {
        (0..self.j.ncols()).filter(move |&k| self.j[(i, k)] != 0.0)
    }

    /// x and dy, from the equations (W + δ)·x + Jᵀdy = −gradient and J·x − dy/D = −r.
    fn expected(
        &self,
        shift: f64,
        curvatures: &[f64],
        gradient: &[f64],
        residuals: &[f64],
    ) -> [Vec<f64>; 2] {
        let (m, n) = self.j.shape();
        let mut matrix = DMatrix::zeros(n + m, n + m);
        matrix
            .view_mut((0, 0), (n, n))
            .copy_from(&(&self.w + DMatrix::identity(n, n) * shift));
        matrix.view_mut((n, 0), (m, n)).copy_from(&self.j);
        matrix
            .view_mut((0, n), (n, m))
            .copy_from(&self.j.transpose());
        for (i, d) in curvatures.iter().enumerate() {
            matrix[(n + i, n + i)] = -1.0 / d.max(1e-300);
        }
        let right = -DVector::from_vec([gradient, residuals].concat());
        let solution = matrix.lu().solve(&right).unwrap();
        [
            solution.as_slice()[..n].to_vec(),
            solution.as_slice()[n..].to_vec(),
        ]
    }

    /// The step and its δ at the point `p`.
    fn solve_on(
        &self,
        manifold: &dyn Manifold,
        p: &[f64],
        way: Way,
        setup: impl Fn(&mut NewtonSystem),
        [gradient, residuals]: [&[f64]; 2],
    ) -> (Direction, f64) {
        let (mut problem, mut state) = (
            Self {
                is_sparse: way == Way::Sparse,
                ..self.clone()
            },
            EvaluatorState::default(),
        );
        let mut evaluator = Evaluator::new(manifold, &mut problem, None, &mut state);
        assert_eq!(
            evaluator.structure().unwrap().sparse.is_some(),
            way == Way::Sparse
        );
        let at = evaluator.sample_at(p);
        let mut system = NewtonSystem::new(&mut evaluator, &at);
        if way == Way::Iterative {
            system.solver = Box::new(Iterative::new(&at));
        }
        system.linearise(&mut evaluator, &at, 1.0, &at.weights);
        setup(&mut system);
        let (right, mut step) = (
            RightSide {
                gradient,
                residuals,
                accuracy: 0.0,
            },
            Direction::new(&at),
        );
        let shift = system.solve(
            &mut evaluator,
            &at,
            right,
            0.0,
            &Scales::default(),
            &mut step,
        );
        (step, shift.unwrap())
    }

    fn solve(
        &self,
        way: Way,
        curvatures: &[f64],
        gradient: &[f64],
        residuals: &[f64],
    ) -> (Direction, f64) {
        let n = self.w.nrows();
        let setup = |system: &mut NewtonSystem| system.curvatures.copy_from_slice(curvatures);
        self.solve_on(
            &Euclidean::new(n),
            &vec![0.0; n],
            way,
            setup,
            [gradient, residuals],
        )
    }
}

impl Problem for Quadratic {
    fn inequalities(&self) -> usize {
        0
    }

    fn equalities(&self) -> usize {
        self.j.nrows()
    }

    fn evaluate(&mut self, p: &[f64], _: &mut [f64], h: &mut [f64]) -> f64 {
        let p = DVector::from_column_slice(p);
        h.copy_from_slice((&self.j * &p).as_slice());
        0.5 * p.dot(&(&self.w * &p))
    }

    fn gradient(&mut self, p: &[f64], w: f64, _: &[f64], b: &[f64], out: &mut [f64]) {
        let [p, b] = [p, b].map(DVector::from_column_slice);
        out.copy_from_slice((&self.w * p * w + self.j.transpose() * b).as_slice());
    }

    fn hessian_products(&mut self) -> Option<&mut dyn HessianProducts> {
        Some(self)
    }

    fn sparse_derivatives(&mut self) -> Option<&mut dyn SparseDerivatives> {
        self.is_sparse.then_some(self)
    }
}

impl HessianProducts for Quadratic {
    fn hessian_product(
        &mut self,
        _: &[f64],
        weights: Weights,
        curvatures: &[f64],
        x: &[f64],
        jx: &mut [f64],
        out: &mut [f64],
    ) {
        self.evaluate(x, &mut [], jx);
        let djx: Vec<f64> = curvatures.iter().zip(jx).map(|(d, jx)| d * *jx).collect();
        self.gradient(x, weights.cost, &[], &djx, out);
    }
}

impl SparseDerivatives for Quadratic {
    fn sparsity(&mut self, _: usize) -> Option<Sparsity> {
        let jacobian = (0..self.j.nrows()).map(|i| self.columns(i).map(|k| k as u32));
        Some(Sparsity::new(
            jacobian,
            (0..self.w.nrows() as u32).map(|i| 0..=i),
        ))
    }

    fn jacobian(&mut self, _: &[f64], values: &mut [f64]) {
        let entries = (0..self.j.nrows()).flat_map(|i| self.columns(i).map(move |k| (i, k)));
        values.copy_from_slice(&entries.map(|at| self.j[at]).collect::<Vec<_>>());
    }

    fn hessian(&mut self, _: &[f64], weights: Weights, values: &mut [f64]) {
        values.copy_from_slice(&lower_triangle(&(&self.w * weights.cost)));
    }
}

#[test]
fn every_way_gives_the_step_of_a_dense_solve() {
    for seed in 0..10 {
        // The last row has one entry, as a simple bound has.
        let mut j = random(4, 6, seed);
        j.row_mut(3).fill(0.0);
        j[(3, 2)] = -2.0;
        let problem = Quadratic::new(positive_definite(6, 50 + seed), j);
        let (gradient, residuals) = (normal_entries(6, 100 + seed), normal_entries(4, 150 + seed));
        let cases = [
            (
                [3.0, 0.0, 0.5, 7.0],
                &[Way::Sparse, Way::Dense, Way::Iterative][..],
            ),
            ([f64::INFINITY, 1e9, 0.0, f64::INFINITY], &FACTORISED),
        ];
        for (curvatures, ways) in cases {
            let [x, dy] = problem.expected(0.0, &curvatures, &gradient, &residuals);
            for &way in ways {
                let (step, shift) = problem.solve(way, &curvatures, &gradient, &residuals);
                assert_eq!(shift, 0.0, "{way:?}");
                assert_near(&step.x, &x, 1e-8);
                assert_near(&step.dy, &dy, 1e-8);
                assert_near(
                    &step.jx,
                    (&problem.j * DVector::from_column_slice(&x)).as_slice(),
                    1e-8,
                );
            }
        }
    }
}

#[test]
fn the_shift_answers_only_negative_curvature_along_the_equations() {
    let w = DMatrix::from_diagonal(&DVector::from_vec(vec![2.0, -3.0, 1.0]));
    let (gradient, equation) = ([1.0, -2.0, 0.5], [f64::INFINITY]);
    for way in FACTORISED {
        // On the plane y = −x/4 the curvature is positive, and on x = −y/4 its least value is −46/17.
        let across = Quadratic::new(w.clone(), DMatrix::from_row_slice(1, 3, &[0.25, 1.0, 0.0]));
        assert_eq!(
            across.solve(way, &equation, &gradient, &[0.3]).1,
            0.0,
            "{way:?}"
        );

        let along = Quadratic::new(w.clone(), DMatrix::from_row_slice(1, 3, &[1.0, 0.25, 0.0]));
        let (step, shift) = along.solve(way, &equation, &gradient, &[0.3]);
        assert!(
            (46.0 / 17.0..100.0 * 46.0 / 17.0).contains(&shift),
            "{way:?}: {shift}"
        );
        assert_near(
            &step.x,
            &along.expected(shift, &equation, &gradient, &[0.3])[0],
            1e-9,
        );

        let any_inertia = |system: &mut NewtonSystem| {
            (system.accepts_saddle, system.curvatures[0]) = (true, f64::INFINITY)
        };
        let (step, shift) = along.solve_on(
            &Euclidean::new(3),
            &[0.0; 3],
            way,
            any_inertia,
            [&gradient, &[0.3]],
        );
        assert_eq!(shift, 0.0);
        assert_near(
            &step.x,
            &along.expected(0.0, &equation, &gradient, &[0.3])[0],
            1e-9,
        );
    }
    let free = Quadratic::new(w, DMatrix::zeros(0, 3));
    assert!(free.solve(Way::Iterative, &[], &gradient, &[]).1 > 3.0);
}

#[test]
fn dependent_equations_give_the_step_of_the_independent_ones() {
    for seed in 0..10 {
        let independent = Quadratic::new(positive_definite(5, seed), random(2, 5, 20 + seed));
        // A repeated equation, a combination of the two, and one whose gradient is zero.
        let mix =
            DMatrix::from_row_slice(5, 2, &[1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 2.0, -3.0, 0.0, 0.0]);
        let dependent = Quadratic::new(independent.w.clone(), &mix * &independent.j);
        let (gradient, residuals) = (
            normal_entries(5, 40 + seed),
            DVector::from_vec(vec![0.5, -0.25]),
        );
        let [x, dy] =
            independent.expected(0.0, &[f64::INFINITY; 2], &gradient, residuals.as_slice());
        for way in FACTORISED {
            let (step, shift) = dependent.solve(
                way,
                &[f64::INFINITY; 5],
                &gradient,
                (&mix * &residuals).as_slice(),
            );
            assert!(shift <= FIRST_SHIFT, "{way:?}: {shift}");
            assert_near(&step.x, &x, 1e-8 + shift);
            assert_near(
                (mix.transpose() * DVector::from_vec(step.dy)).as_slice(),
                &dy,
                1e-8 + shift,
            );
        }
    }
}

#[test]
fn refinement_corrects_for_the_cap_on_an_equation() {
    // Beside a Hessian of 1e10, the capped equation would be off by about 1e-4.
    let problem = Quadratic::new(positive_definite(4, 1) * 1e10, random(2, 4, 2));
    let (equations, gradient, residuals) = ([f64::INFINITY; 2], normal_entries(4, 3), [1.0, -2.0]);
    let [x, _] = problem.expected(0.0, &equations, &gradient, &residuals);
    for way in FACTORISED {
        let (step, _) = problem.solve(way, &equations, &gradient, &residuals);
        assert_near(&step.x, &x, 1e-10);
        assert_near(&step.jx, &[-1.0, 2.0], 1e-10);
    }
}

#[test]
fn refinement_corrects_for_a_tiny_pivot() {
    // The first pivot is 1e-11, so the factors have entries of 1e11 and lose as many digits.
    let w = DMatrix::from_row_slice(3, 3, &[0.0, 0.7, 1.3, 0.7, 0.0, 0.9, 1.3, 0.9, 0.0]);
    let (problem, gradient) = (Quadratic::new(w, DMatrix::zeros(0, 3)), [0.3, -1.1, 0.7]);
    let [x, _] = problem.expected(LEAST_SHIFT, &[], &gradient, &[]);
    for way in FACTORISED {
        let any_inertia = |system: &mut NewtonSystem| system.accepts_saddle = true;
        let (step, shift) = problem.solve_on(
            &Euclidean::new(3),
            &[0.0; 3],
            way,
            any_inertia,
            [&gradient, &[]],
        );
        assert_eq!(shift, 0.0);
        assert_near(&step.x, &x, 1e-11);
    }
}

#[test]
fn on_the_sphere_the_step_is_tangent_and_has_the_riemannian_hessian() {
    // There the Hessian of ½·pᵀWp is W − pᵀWp·I, restricted to the plane ⟨p, x⟩ = 0.
    let (sphere, mut w) = (Sphere::new(3), positive_definite(4, 7));
    w += DMatrix::from_diagonal(&DVector::from_vec(vec![0.0, 40.0, 50.0, 60.0]));
    let (mut p, mut gradient) = (vec![1.0, 0.1, -0.2, 0.1], normal_entries(4, 8));
    sphere.nearest(&mut p);
    sphere.project(&p, &mut gradient);
    let point = DMatrix::from_row_slice(1, 4, &p);
    let level = (&point * &w * point.transpose())[0];
    let [x, _] =
        Quadratic::new(w.clone(), point).expected(-level, &[f64::INFINITY], &gradient, &[0.0]);
    for way in [Way::Sparse, Way::Dense, Way::Iterative] {
        let free = Quadratic::new(w.clone(), DMatrix::zeros(0, 4));
        let (step, shift) = free.solve_on(&sphere, &p, way, |_| {}, [&gradient, &[]]);
        assert_eq!(shift, 0.0, "{way:?}");
        assert_near(&step.x, &x, 1e-9);
    }
}

#[test]
fn tangent_coordinates_give_the_step_of_the_hessian_products() {
    use crate::manifold::{Grassmann, Hyperbolic, Oblique, Power, Product, Rotations, Spd};
    // The last sphere is too large for a basis, and keeps its equation.
    let manifold = Product::new()
        .with(Power::new(Rotations::new(3), 8))
        .with(Euclidean::new(5))
        .with(Oblique::new(3, 6))
        .with(Power::new(Spd::new(2), 3))
        .with(Hyperbolic::new(2))
        .with(Grassmann::new(4, 2))
        .with(Sphere::new(14));
    let (mut p, n) = (manifold.random_point(1), manifold.shape().0);
    // The shift of a flat variable is in proportion to 1/max(1, |pⱼ|)², in a factorisation only.
    p[72..77].fill(0.5);
    let mut gradient = normal_entries(n, 2);
    manifold.project(&p, &mut gradient);
    let problem = Quadratic::new(positive_definite(n, 3) / n as f64, random(2, n, 4));
    let step = |way| {
        let mut problem = Quadratic {
            is_sparse: true,
            ..problem.clone()
        };
        let mut state = EvaluatorState::default();
        let mut evaluator = Evaluator::new(&manifold, &mut problem, None, &mut state);
        let structure = evaluator.structure().unwrap();
        assert_eq!(structure.hessian().rows(), manifold.dimension() + 1);
        let at = evaluator.sample_at(&p);
        let mut system = NewtonSystem::new(&mut evaluator, &at);
        if way == Way::Iterative {
            system.solver = Box::new(Iterative::new(&at));
        }
        system.linearise(&mut evaluator, &at, 1.0, &[0.1, -0.1]);
        system.curvatures.copy_from_slice(&[2.0, 0.5]);
        let right = RightSide {
            gradient: &gradient,
            residuals: &[0.3, -0.2],
            accuracy: 0.0,
        };
        let (scales, mut step) = (Scales::default(), Direction::new(&at));
        let shift = system.solve(&mut evaluator, &at, right, 30.0, &scales, &mut step);
        assert_eq!(shift, Some(30.0));
        step
    };
    let (found, expected) = (step(Way::Sparse), step(Way::Iterative));
    assert_near(&found.x, &expected.x, 1e-6);
    assert_near(&found.dy, &expected.dy, 1e-6);
}

#[test]
fn the_states_of_dynamics_need_no_curvature_of_their_own() {
    // xᵢ₊₁ = 1.01·xᵢ + uᵢ/100 from a fixed x₀ to a fixed end. Only the controls u have a cost, and a tiny one.
    let steps = 60;
    let (n, m) = (2 * steps + 1, steps + 2);
    let w = DMatrix::from_fn(n, n, |i, j| f64::from(i == j && i > steps) * 1e-6);
    let mut j = DMatrix::zeros(m, n);
    for i in 0..steps {
        (j[(i, i)], j[(i, i + 1)], j[(i, steps + 1 + i)]) = (-1.01, 1.0, -0.01);
    }
    (j[(steps, 0)], j[(steps + 1, steps)]) = (1.0, 1.0);
    let (problem, curvatures) = (Quadratic::new(w, j), vec![f64::INFINITY; m]);
    let (gradient, residuals) = (normal_entries(n, 1), normal_entries(m, 2));
    let [x, dy] = problem.expected(LEAST_SHIFT, &curvatures, &gradient, &residuals);
    let (step, shift) = problem.solve(Way::Sparse, &curvatures, &gradient, &residuals);
    assert_eq!(shift, 0.0);
    assert_near(&step.x, &x, 1e-6);
    assert_near(&step.dy, &dy, 1e-6);
    assert_eq!(step.x[0], -residuals[steps]);
}
