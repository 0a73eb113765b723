//! The user's own subproblem, inner solver and manifold.

use std::cell::Cell;

use riemann_lab::manifold::{Euclidean, Sphere};
use riemann_lab::solver::{InnerStop, Penalty, Safeguard, Smoothing, Subproblem};
use riemann_lab::{Closures, Manifold, Method, Problem, Profile, Settings, Solver, Status};

use crate::common::{
    assert_close, assert_solves_cap, cap, cap_solver, dot, is_owned_saddle, textbook, variants,
};

#[test]
fn subproblems_have_their_published_values_and_matching_gradients() {
    let (sphere, p, u) = (Sphere::new(2), [0.6, 0.8, 0.0], 0.5_f64);
    let (f, g, h) = (6.0, [0.2_f64, -0.1], -0.3_f64);
    let soft_ramp = |g: f64| u * (1.0 + (g / u).exp()).ln();
    let soft_abs = u * ((h / u).exp() + (-h / u).exp()).ln();
    for (penalty, expected) in [
        (
            Penalty::augmented(2.0, vec![1.0, 0.1], vec![3.0]),
            f + (g[0] + 0.5).powi(2) + (h + 1.5).powi(2),
        ),
        (
            Penalty::smoothed(2.0, Smoothing::LogSumExp, u),
            f + 2.0 * (soft_ramp(g[0]) + soft_ramp(g[1]) + soft_abs),
        ),
        (
            Penalty::smoothed(2.0, Smoothing::Huber, u),
            f + 2.0 * (g[0] * g[0] / (2.0 * u) + h.hypot(u)),
        ),
    ] {
        assert_close(&[penalty.value(f, &g, &[h])], &[expected], 1e-12);
        let mut subproblem = Subproblem::new(sphere, cap(), penalty).unwrap();
        assert_close(&[subproblem.cost(&p).unwrap()], &[expected], 1e-12);
        let x = [-0.8, 0.6, 0.5];
        let [ahead, behind] = [1e-6, -1e-6].map(|t| {
            let mut q = p;
            sphere.retract(&p, &x, t, &mut q);
            subproblem.cost(&q).unwrap()
        });
        let slope = dot(subproblem.gradient(&p).unwrap(), &x);
        assert_close(&[slope], &[(ahead - behind) / 2e-6], 1e-7);
    }
}

#[test]
fn a_sharp_smoothing_does_not_overflow() {
    for &smoothing in Smoothing::ALL {
        let value = Penalty::smoothed(1.0, smoothing, 1e-9).value(0.0, &[5.0, -5.0], &[-2.0]);
        assert_close(&[value], &[7.0], 1e-8);
    }
}

#[test]
fn the_subproblem_can_be_replaced() {
    for method in [Method::Alm, Method::Epm] {
        let (mut problem, calls) = (cap(), Cell::new(0));
        let own = |penalty: &Penalty, p: &[f64], gradient: &mut [f64]| {
            calls.set(calls.get() + 1);
            let (mut g, mut h, mut a, mut b) = ([0.0; 2], [0.0], [0.0; 2], [0.0]);
            let f = problem.evaluate(p, &mut g, &mut h);
            penalty.weights(&g, &h, &mut a, &mut b);
            problem.gradient(p, 1.0, &a, &b, gradient);
            penalty.value(f, &g, &h)
        };
        let solution = cap_solver(&textbook(method)).with_subproblem(own).solve();
        assert_solves_cap(&solution);
        assert!(calls.get() > solution.iterations);
    }
}

#[test]
fn a_wrong_subproblem_is_not_called_converged() {
    let elsewhere = |_: &Penalty, p: &[f64], gradient: &mut [f64]| {
        gradient[2] = -1.0;
        -p[2]
    };
    let solution = cap_solver(&Settings::default())
        .with_subproblem(elsewhere)
        .solve();
    assert_close(&solution.point, &[0.0, 0.0, 1.0], 1e-4);
    assert_ne!(solution.verdict.status, Status::Converged);
}

#[test]
fn the_inner_solver_can_be_replaced() {
    let fixed_steps = |subproblem: &mut Subproblem, p: &mut [f64]| {
        let t = -0.5 / (10.0 + subproblem.penalty().rho);
        (0..10_000)
            .take_while(|_| {
                let (from, gradient) = (p.to_vec(), subproblem.gradient(p).unwrap().to_vec());
                subproblem.manifold().retract(&from, &gradient, t, p);
                dot(&gradient, &gradient).sqrt() > subproblem.tolerance()
            })
            .count()
    };
    let mut solver = cap_solver(&Settings::default()).with_inner_solver(fixed_steps);
    assert_eq!(
        solver.step().unwrap().inner().unwrap().stop,
        InnerStop::Custom
    );
    assert_solves_cap(&solver.solve());
}

#[test]
fn a_closed_form_can_stand_for_the_inner_solver() {
    // x² + λ(x − 1) + ρ/2·(x − 1)² is least at (ρ − λ)/(2 + ρ).
    let problem = Closures::new(|p| p[0] * p[0], |p| vec![2.0 * p[0]])
        .equality(|p| p[0] - 1.0, |_| vec![1.0]);
    let solution = Solver::new(Euclidean::new(1), problem, &Settings::default())
        .unwrap()
        .with_inner_solver(|subproblem, p| {
            let Penalty { rho, lambda, .. } = subproblem.penalty();
            p[0] = (rho - lambda[0]) / (2.0 + rho);
            1
        })
        .solve();
    assert_eq!(solution.verdict.status, Status::Converged);
    assert_close(&[solution.point[0], solution.lambda[0]], &[1.0, -2.0], 1e-5);
}

#[test]
fn a_restoration_renews_the_patience_of_the_tuned_profile() {
    let settings = Settings::new(Method::Alm, Profile::Tuned);
    let mut solver = cap_solver(&settings).with_inner_solver(|subproblem, p| {
        let gradient = subproblem.gradient(p).unwrap().to_vec();
        p.iter_mut()
            .zip(gradient)
            .for_each(|(p, slope)| *p -= 0.01 * slope);
        1
    });
    let mut restored = Vec::new();
    while let Some(record) = solver.step() {
        if record
            .safeguards
            .iter()
            .any(|safeguard| matches!(safeguard, Safeguard::Restored { .. }))
        {
            restored.push(record.k);
        }
    }
    assert!(restored.len() > 1);
    assert!(
        restored.windows(2).all(|pair| pair[1] > pair[0] + 1),
        "{restored:?}"
    );
}

#[test]
fn an_inner_solver_that_returns_nonsense_leaves_the_iterate() {
    let solver = cap_solver(&Settings::default()).with_inner_solver(|_, p| {
        p.fill(f64::NAN);
        1
    });
    let solution = solver.solve();
    assert!(matches!(
        solution.verdict.status,
        Status::Stalled | Status::IterationLimit
    ));
    assert!(Sphere::new(2).contains(&solution.point));
}

/// The points of ℝ³ with x² + y² = 1, through the trait's required methods alone.
struct Cylinder;

impl Manifold for Cylinder {
    fn shape(&self) -> (usize, usize) {
        (3, 1)
    }

    fn dimension(&self) -> usize {
        2
    }

    fn project(&self, p: &[f64], x: &mut [f64]) {
        Sphere::new(1).project(&p[..2], &mut x[..2]);
    }

    fn nearest(&self, p: &mut [f64]) -> bool {
        Sphere::new(1).nearest(&mut p[..2])
    }

    fn contains(&self, p: &[f64]) -> bool {
        Sphere::new(1).contains(&p[..2])
    }
}

#[test]
fn every_method_runs_on_the_user_s_own_manifold() {
    for settings in variants() {
        let problem = Closures::new(|p| p[2], |_| vec![0.0, 0.0, 1.0])
            .equality(|p| 0.3 * p[0] + 0.4 * p[1] - p[2], |_| vec![0.3, 0.4, -1.0]);
        let solution = Solver::new(
            Cylinder,
            problem,
            &settings.clone().with("rho", 2).unwrap_or(settings.clone()),
        )
        .unwrap()
        .solve();
        assert_eq!(
            solution.verdict.status,
            Status::Converged,
            "{}",
            solution.verdict
        );
        if !is_owned_saddle(&settings, &solution) {
            assert_close(&solution.point, &[-0.6, -0.8, -0.5], 1e-4);
        }
    }
}
