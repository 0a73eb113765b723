//! The ways to state a problem, to start, to stop and to watch.

use std::cell::Cell;

use riemann_lab::formula::Formulas;
use riemann_lab::manifold::{Hyperbolic, Sphere};
use riemann_lab::problem::{Constraints, check_gradients};
use riemann_lab::solver::{InnerStop, Quantity, Stop, print, record};
use riemann_lab::{Closures, Manifold, Method, Problem, Settings, Solution, Solver, Status};

use crate::common::{
    CAP_START, assert_close, assert_solves_cap, cap, cap_answer, cap_solver, dot, history,
    textbook, tuned,
};

const COST: [f64; 3] = [6.0, 3.0, 5.0];
const G: [[f64; 3]; 2] = [[0.0, 0.0, -1.0], [0.0, 1.0, 0.0]];
const H: [f64; 3] = [1.0, -1.0, 0.0];

fn g(p: &[f64]) -> [f64; 2] {
    [0.2 - p[2], p[1] - 0.9]
}

fn h(p: &[f64]) -> f64 {
    p[0] - p[1] - 0.1
}

fn cost_alone() -> Closures<'static> {
    Closures::new(|p| dot(&COST, p), |_| COST.into())
}

fn solve(problem: impl Problem) -> Solution {
    let solver = Solver::new(Sphere::new(2), problem, &Settings::default()).unwrap();
    solver.start(CAP_START).unwrap().solve()
}

#[test]
fn every_form_of_constraints_gives_the_same_answer() {
    let weighted = |w: &[f64]| [0.0, w[1], -w[0]];
    let forms = [
        Constraints::jacobian(|p| g(p).into(), |_| G.map(Vec::from).into()),
        Constraints::jacobian_in_place(
            2,
            |p, out| out.copy_from_slice(&g(p)),
            |_, out| out.copy_from_slice(G.as_flattened()),
        ),
        Constraints::weighted(|p| g(p).into(), move |_, w| weighted(w).into()),
        Constraints::weighted_in_place(
            2,
            |p, out| out.copy_from_slice(&g(p)),
            move |_, w, out| out.copy_from_slice(&weighted(w)),
        ),
    ];
    let one_by_one = solve(cap());
    assert_solves_cap(&one_by_one);
    for form in forms {
        let problem = Closures::in_place(|p| dot(&COST, p), |_, out| out.copy_from_slice(&COST))
            .inequalities(form)
            .equalities(Constraints::single_in_place(h, |_, out| {
                out.copy_from_slice(&H)
            }));
        assert_eq!(solve(problem), one_by_one);
    }
}

#[test]
fn formulas_give_the_answer_of_closures() {
    let formulas = Formulas::minimize("dot(c, p)")
        .vector("c", COST)
        .subject_to("z >= 0.2")
        .subject_to("y <= 0.9")
        .subject_to("x - y = 0.1");
    let solution = solve(formulas.build((3, 1)).unwrap());
    assert_solves_cap(&solution);
    assert_close(&solution.mu, &solve(cap()).mu, 1e-3);
}

#[test]
fn riemannian_gradients_are_not_converted_again() {
    let shrink = |p: &[f64]| (1.0 - dot(p, p)).powi(2) / 4.0;
    let problem = |factor: fn(&[f64]) -> f64| {
        Closures::new(
            |p| dot(p, p),
            move |p| p.iter().map(|x| 2.0 * x * factor(p)).collect(),
        )
        .equality(|p| p[0] - 0.5, move |p| vec![factor(p), 0.0])
    };
    let solve = |problem| {
        Solver::new(Hyperbolic::new(2), problem, &Settings::default())
            .unwrap()
            .solve()
    };
    let (euclidean, riemannian) = (solve(problem(|_| 1.0)), solve(problem(shrink).riemannian()));
    assert_close(&riemannian.point, &[0.5, 0.0], 1e-4);
    assert_eq!(riemannian.evaluations, euclidean.evaluations);
    let passes = |problem| {
        check_gradients(Hyperbolic::new(2), problem, &[0.3, 0.4])
            .unwrap()
            .passes()
    };
    assert!(passes(problem(shrink).riemannian()) && !passes(problem(shrink)));
}

#[test]
fn a_problem_may_have_one_kind_of_constraint_or_none() {
    let only_g = solve(cost_alone().inequality(|p| g(p)[0], |_| G[0].into()));
    assert_close(&[only_g.cost], &[1.0 - (45.0_f64 * 0.96).sqrt()], 1e-5);
    assert_eq!((only_g.mu.len(), only_g.lambda.len()), (1, 0));

    let only_h = solve(cost_alone().equality(|p| p[2], |_| vec![0.0, 0.0, 1.0]));
    assert_close(&[only_h.cost], &[-45_f64.sqrt()], 1e-5);
    assert_close(&only_h.lambda, &[-5.0], 1e-3);

    let free = Solver::unconstrained(Sphere::new(2), cost_alone(), &Settings::default())
        .unwrap()
        .solve();
    assert_eq!(free.verdict.status, Status::Converged);
    assert_close(&[free.cost], &[-70_f64.sqrt()], 1e-9);
}

#[test]
fn the_default_start_is_the_seed_s_random_point() {
    for seed in [0_u64, 7] {
        let settings = Settings::default().with("seed", seed).unwrap();
        let mut solver = Solver::new(Sphere::new(2), cap(), &settings).unwrap();
        assert_eq!(solver.current().point, Sphere::new(2).random_point(seed));
    }
}

#[test]
fn a_given_start_is_moved_onto_the_manifold() {
    let mut solver = cap_solver(&Settings::default())
        .start([0.0, 3.0, 4.0])
        .unwrap();
    assert_close(&solver.current().point, &[0.0, 0.6, 0.8], 1e-15);
}

#[test]
fn solving_in_place_leaves_the_answer_in_the_start() {
    let mut p = CAP_START;
    let verdict = cap_solver(&Settings::default())
        .solve_in_place(&mut p)
        .unwrap();
    assert_eq!(verdict.status, Status::Converged);
    assert_close(&p, &cap_answer(), 1e-4);
}

#[test]
fn the_right_first_multipliers_solve_in_one_iteration() {
    let Solution { mu, lambda, .. } = cap_solver(&tuned(Method::Alm)).solve();
    let settings = Settings::default()
        .with("mu", mu)
        .unwrap()
        .with("lambda", lambda)
        .unwrap();
    let mut solver = cap_solver(&settings.with("epsilon", 1e-6).unwrap());
    assert_close(&solver.step().unwrap().point, &cap_answer(), 1e-4);
}

#[test]
fn a_run_goes_on_from_its_saved_state_as_if_never_stopped() {
    for method in [Method::Alm, Method::Epm, Method::QuadraticPenalty] {
        let whole = cap_solver(&textbook(method)).solve();
        let begun = cap_solver(&textbook(method).with("max_iterations", 4).unwrap()).solve();
        let saved = serde_json::to_string(&begun.state).unwrap();
        let state = serde_json::from_str(&saved).unwrap();
        let mut solver = cap_solver(&textbook(method)).resume(state).unwrap();
        let fifth = &history(&mut cap_solver(&textbook(method)))[4];
        let next = solver.step().unwrap();
        assert_eq!(
            (next.k, next.rho, next.epsilon),
            (5, fifth.rho, fifth.epsilon)
        );
        assert_close(&next.point, &fifth.point, 1e-9);
        assert_close(&solver.solve().point, &whole.point, 1e-5);

        let begun = cap_solver(&tuned(method).with("max_iterations", 2).unwrap()).solve();
        assert_solves_cap(
            &cap_solver(&tuned(method))
                .resume(begun.state)
                .unwrap()
                .solve(),
        );
    }
}

#[test]
fn stepping_by_hand_is_solving() {
    let mut solver = cap_solver(&Settings::default());
    assert!(solver.current().k == 0 && solver.verdict().is_none());
    let records = history(&mut solver);
    assert!(solver.step().is_none());
    assert_eq!(solver.solve(), solve(cap()));
    assert_eq!(records.len(), solve(cap()).iterations);
}

#[test]
fn outer_criteria_combine_and_say_which_fired() {
    let run = |stop| cap_solver(&Settings::default()).stop_when(stop).solve();
    let near = || Stop::ViolationBelow(1e-2);
    let first = run(Stop::Iterations(2) | near());
    assert_eq!(
        (first.iterations, first.stopped_by),
        (2, Some(Stop::Iterations(2)))
    );
    assert_eq!(first.verdict.status, Status::IterationLimit);

    let second = run(Stop::Iterations(200) | near());
    assert!(second.violation <= 1e-2 && second.verdict.reason.contains("violation ≤ 0.01"));
    assert_eq!(second.stopped_by, Some(near()));

    let both = run(Stop::Iterations(2) & near());
    assert_eq!(both.iterations, second.iterations);
    assert_eq!(both.stopped_by, Some(Stop::Iterations(2) & near()));

    assert_solves_cap(&run(Stop::Solved));
    assert!(run(Stop::Evaluations(50)).evaluations >= 50);
    assert!(run(Stop::EpsilonBelow(1e-4)).state.epsilon <= 1e-4);
    assert!(run(Stop::GradientBelow(1e-5)).stationarity <= 1e-5);
    assert_eq!(run(Stop::CostBelow(0.0)).iterations, 1);
}

#[test]
fn inner_criteria_combine_and_say_which_fired() {
    let first = |stop| {
        cap_solver(&Settings::default())
            .stop_inner_when(stop)
            .step()
            .unwrap()
            .clone()
    };
    let short = first(Stop::Iterations(2) | Stop::GradientBelow(1e-9));
    assert_eq!(short.inner_iterations, 2);
    assert_eq!(
        short.inner().unwrap().stop,
        InnerStop::Criterion(Stop::Iterations(2))
    );
    assert!(first(Stop::Iterations(2) & Stop::GradientBelow(1e-9)).stationarity <= 1e-9);
}

#[test]
fn observers_print_and_record_chosen_values() {
    let chosen = [
        Quantity::Iteration,
        Quantity::Cost,
        Quantity::Mu(0),
        Quantity::U,
    ];
    let (mut rows, mut text, calls) = (Vec::new(), Vec::new(), Cell::new(0));
    let solution = cap_solver(&Settings::default())
        .observe(record(&chosen, &mut rows))
        .observe(print(&chosen, &mut text))
        .observe(|_| calls.set(calls.get() + 1))
        .solve();
    assert_eq!([rows.len(), calls.get()], [solution.iterations + 1; 2]);
    let last = rows.last().unwrap();
    assert_close(
        &last[..3],
        &[solution.iterations as f64, solution.cost, solution.mu[0]],
        1e-12,
    );
    assert!(last[3].is_nan(), "ALM has no u");
    let text = String::from_utf8(text).unwrap();
    let words: Vec<&str> = text.split_whitespace().take(7).collect();
    assert_eq!(
        words,
        [
            "Iteration",
            "Cost",
            "Mu(0)",
            "U",
            "0",
            "-6.000000e0",
            "1.000000e0"
        ]
    );
}

#[test]
fn the_gradient_checker_points_at_the_wrong_gradient() {
    let p = [0.36, 0.48, 0.8];
    assert!(check_gradients(Sphere::new(2), cap(), &p).unwrap().passes());
    let wrong = cap().equality(|p| p[0] * p[1], |p| vec![p[0], p[1], 0.0]);
    let check = check_gradients(Sphere::new(2), wrong, &p).unwrap();
    assert!(!check.passes() && check.equalities[0] < 1e-7 && check.equalities[1] > 1e-2);
}
