//! Wrong sizes and invalid settings are typed errors.

use riemann_lab::formula::Formulas;
use riemann_lab::manifold::{
    Euclidean, Hyperbolic, Oblique, Rotations, Spd, Sphere, Stiefel, Torus,
};
use riemann_lab::problem::{Constraints, check_gradients};
use riemann_lab::solver::{Penalty, Smoothing, State, Subproblem, Value};
use riemann_lab::{Closures, Error, Manifold, Method, Problem, Settings, Solver, Status};

use crate::common::{cap, cap_solver, textbook, tuned};

fn refusal(problem: impl Problem, settings: &Settings) -> Error {
    Solver::new(Sphere::new(2), problem, settings)
        .err()
        .unwrap()
}

#[track_caller]
fn assert_size(error: Option<Error>, what: &str, sizes: (usize, usize)) {
    let Some(Error::Size(error)) = error else {
        panic!("{error:?} is no error of size");
    };
    assert_eq!((&*error.what, (error.expected, error.found)), (what, sizes));
}

#[test]
fn the_wrong_solver_for_a_problem_points_to_the_right_one() {
    let free = Closures::new(|p| p[0], |_| vec![1.0, 0.0, 0.0]);
    let error = refusal(free, &Settings::default());
    assert!(error == Error::NoConstraints && error.to_string().contains("Solver::unconstrained"));
    let error = Solver::unconstrained(Sphere::new(2), cap(), &Settings::default()).err();
    assert_eq!(error, Some(Error::HasConstraints));
    let error = refusal(cap(), &textbook(Method::ClassicAlm));
    assert!(error == Error::Inequalities && error.to_string().contains("use alm"));
}

#[test]
fn a_wrong_size_is_named() {
    let build = |problem| Some(refusal(problem, &Settings::default()));
    let short = Closures::new(|p| p[0], |_| vec![1.0]);
    assert_size(build(short), "the gradient of the cost", (3, 1));
    let long = cap().inequality(|p| p[0], |_| vec![0.0; 4]);
    assert_size(build(long), "the gradient of inequality 3", (3, 4));
    let few = cap().equalities(Constraints::jacobian(|p| p.into(), |p| vec![p.into()]));
    assert_size(build(few), "the list of gradients of equality 2", (3, 1));

    let formulas = Formulas::minimize("x")
        .subject_to("y = 0")
        .build((2, 1))
        .unwrap();
    assert_size(
        Some(refusal(formulas, &Settings::default())),
        "the point",
        (2, 3),
    );

    let solver = || cap_solver(&Settings::default());
    assert_size(solver().start([1.0, 0.0]).err(), "the start", (3, 2));
    assert_size(solver().solve_in_place(&mut []).err(), "the start", (3, 0));
    let checked = check_gradients(Sphere::new(2), cap(), &[1.0]);
    assert_size(checked.err().map(Error::from), "the point", (3, 1));

    let subproblem =
        |mu| Subproblem::new(Sphere::new(2), cap(), Penalty::augmented(1.0, mu, vec![]));
    assert_size(subproblem(vec![1.0]).err(), "mu", (2, 1));
    assert_size(
        subproblem(vec![]).unwrap().cost(&[1.0]).err(),
        "the point",
        (3, 1),
    );
}

#[test]
fn a_closure_that_changes_its_size_counts_as_not_finite() {
    let mut count = 0;
    let growing = move |_: &[f64]| {
        count += 1;
        vec![0.0; count]
    };
    let problem = cap().equalities(Constraints::weighted(growing, |_, _| vec![0.0; 3]));
    let solution = Solver::new(Sphere::new(2), problem, &Settings::default())
        .unwrap()
        .solve();
    assert_eq!(solution.verdict.status, Status::NonFinite);
}

#[test]
fn a_start_with_no_nearest_point_is_refused() {
    for start in [[0.0; 3], [f64::NAN, 0.0, 1.0], [f64::INFINITY, 0.0, 1.0]] {
        let error = cap_solver(&Settings::default()).start(start).err();
        assert_eq!(error, Some(Error::StartOffManifold));
    }
}

#[test]
fn a_manifold_without_points_is_refused() {
    let manifolds: [&dyn Manifold; 12] = [
        &Euclidean::new(0),
        &Euclidean::new(usize::MAX),
        &Sphere::new(usize::MAX),
        &Torus::new(0),
        &Hyperbolic::new(0),
        &Stiefel::new(2, 3),
        &Stiefel::new(3, 0),
        &Oblique::new(0, 2),
        &Oblique::new(usize::MAX, 2),
        &Rotations::new(0),
        &Spd::new(0),
        &Spd::new(usize::MAX),
    ];
    for manifold in manifolds {
        let error = Solver::new(manifold, cap(), &Settings::default()).err();
        assert_eq!(error, Some(Error::EmptyManifold));
        assert!(check_gradients(manifold, cap(), &[1.0]).is_err());
    }
}

#[test]
fn an_invalid_setting_names_its_key_and_what_is_allowed() {
    let cases: [(&str, Value, &str); 12] = [
        ("rho", 0.into(), "above 0"),
        ("rho", f64::NAN.into(), "finite"),
        ("rho", "big".into(), "a number"),
        ("theta_rho", 1.into(), "below 1"),
        ("tau", (-0.5).into(), "above 0"),
        ("mu", [1.0, -1.0].into(), "at least 0"),
        ("max_iterations", 0.into(), "whole number"),
        ("memory", 2.5.into(), "whole number"),
        ("inner", "bfgs".into(), "lbfgs"),
        ("warm_start", 1.into(), "true or false"),
        ("u", 0.1.into(), "a setting of epm"),
        ("roh", 1.into(), "the nearest is rho"),
    ];
    for (key, value, phrase) in cases {
        let error = Settings::default().with(key, value).unwrap_err();
        assert!(
            error.key == key && error.message.contains(phrase),
            "{error:?}"
        );
    }
}

#[test]
fn settings_at_odds_with_each_other_or_the_problem_are_refused() {
    let cases: [(Method, &str, Value); 5] = [
        (Method::Alm, "epsilon_min", 0.5.into()),
        (Method::Alm, "lambda_min", 30.into()),
        (Method::Alm, "mu", [1.0; 3].into()),
        (Method::Alm, "lambda", [1.0; 2].into()),
        (Method::Epm, "u_min", 0.5.into()),
    ];
    for (method, key, value) in cases {
        let error = refusal(cap(), &textbook(method).with(key, value).unwrap());
        assert!(
            matches!(&error, Error::Setting(error) if error.key == key),
            "{error:?}"
        );
    }
}

#[test]
fn a_penalty_out_of_range_is_refused() {
    for penalty in [
        Penalty::augmented(0.0, vec![], vec![]),
        Penalty::augmented(1.0, vec![-1.0, 0.0], vec![]),
        Penalty::augmented(1.0, vec![], vec![f64::NAN]),
        Penalty::smoothed(1.0, Smoothing::Huber, -1.0),
    ] {
        let error = Subproblem::new(Sphere::new(2), cap(), penalty).err();
        assert_eq!(error, Some(Error::InvalidPenalty));
    }
}

#[test]
fn a_state_that_does_not_fit_is_refused() {
    let resume = |spoil: fn(&mut State)| {
        let mut state = cap_solver(&tuned(Method::Alm)).solve().state;
        spoil(&mut state);
        cap_solver(&tuned(Method::Alm)).resume(state).err()
    };
    assert_eq!(resume(|_| {}), None);
    assert_size(resume(|state| state.penalty.mu.push(0.0)), "mu", (2, 3));
    assert_size(resume(|state| state.point.clear()), "the start", (3, 0));
    assert_eq!(
        resume(|state| state.penalty.rho = -1.0),
        Some(Error::InvalidPenalty)
    );
    assert_eq!(
        resume(|state| state.penalty.scales.cost = 0.0),
        Some(Error::InvalidPenalty)
    );
    assert_eq!(
        resume(|state| state.epsilon = f64::NAN),
        Some(Error::ForeignState)
    );
    assert_eq!(
        resume(|state| state.k = usize::MAX),
        Some(Error::ForeignState)
    );
    let other = cap_solver(&textbook(Method::Epm)).state();
    assert_eq!(
        cap_solver(&Settings::default()).resume(other).err(),
        Some(Error::ForeignState)
    );
}
