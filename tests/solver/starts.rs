//! The setting `starts`, through the library.

use riemann_lab::experiment::Experiment;
use riemann_lab::{Method, Solution, Status};

use crate::common::{assert_close, cap_solver, file, flat, history, textbook};

fn solve(experiment: &Experiment, starts: i32) -> Solution {
    let settings = experiment.settings().with("starts", starts).unwrap();
    experiment.solver(&settings).unwrap().solve()
}

fn costs(solution: &Solution) -> Vec<f64> {
    solution.minima.iter().map(|minimum| minimum.cost).collect()
}

#[test]
fn the_starts_reach_every_component_of_a_product() {
    for geometry in ["manifold", "equations"] {
        let solution = file(&format!(
            "minimize = 'det(A) + 2*det(B) + t^2'\n\
             [variables]\nA = 'stiefel(2, 2)'\nt = 'real'\nB = 'stiefel(3, 3)'\n\
             [settings]\nstarts = 40\nrho = 100\ngeometry = '{geometry}'"
        ))
        .solve()
        .unwrap();
        let mut found: Vec<f64> = costs(&solution).into_iter().map(f64::round).collect();
        found.dedup();
        assert_eq!(found, [-3.0, -1.0, 1.0, 3.0], "{geometry}");
    }
}

#[test]
fn flat_starts_take_the_scale_of_the_given_one() {
    // Wells at 500 and, lower, at 3000, with the ridge near 1600.
    let wells = flat("(x - 500)^2*(x - 3000)^2/1e9 - x/2", &[], &[600.0]);
    assert!(solve(&wells, 1).point[0] < 1000.0);
    let solution = solve(&wells, 30);
    assert!(solution.point[0] > 2900.0 && solution.minima.len() == 2);
    // Points around this one overflow.
    assert!(solve(&flat("sin(x)", &[], &[1.7e308]), 20).cost < -0.999);
}

#[test]
fn maxima_are_listed_from_the_highest_with_the_files_own_cost() {
    let text = "manifold = 'sphere(2)'\nmaximize = 'x^2 + x/2'\nstart = [-1, 0.1, 0]\n[settings]\nstarts = 12";
    let solution = file(text).solve().unwrap();
    assert_close(&costs(&solution), &[1.5, 0.5], 1e-8);
    assert_eq!(
        (solution.cost, &solution.point),
        (solution.minima[0].cost, &solution.minima[0].point)
    );
    assert_eq!(solution.minima[0].count + solution.minima[1].count, 12);
}

#[test]
fn an_unbounded_run_is_reported_and_the_local_minimum_still_listed() {
    let solution = solve(&flat("x^3 - 3*x", &[], &[1.5]), 20);
    assert_eq!(solution.verdict.status, Status::Unbounded);
    assert_close(&costs(&solution), &[-2.0], 1e-8);
}

#[test]
fn a_start_outside_the_domain_is_made_up_for() {
    let experiment = flat("x - log(x)", &[], &[-1.0]);
    assert!(solve(&experiment, 1).minima.is_empty());
    assert_close(&solve(&experiment, 10).point, &[1.0], 1e-4);
}

#[test]
fn the_first_start_stands_for_its_minimum_and_the_work_of_all_is_counted() {
    let settings = textbook(Method::Alm);
    let alone = cap_solver(&settings).solve();
    assert_eq!(costs(&alone), [alone.cost]);

    let settings = settings.with("starts", 6).unwrap();
    let (mut beginnings, mut evaluations) = (Vec::new(), 0);
    let mut solver = cap_solver(&settings).observe(|record| {
        beginnings.extend((record.k == 0).then(|| record.point.clone()));
        evaluations += record.evaluations;
    });
    assert_eq!(history(&mut solver).len(), alone.iterations);
    let solution = solver.solve();
    assert_eq!(
        (&solution.point, &solution.state),
        (&alone.point, &alone.state)
    );
    assert_eq!((beginnings.len(), evaluations), (6, solution.evaluations));

    let reseeded = cap_solver(&settings.with("seed", 1).unwrap());
    reseeded
        .observe(|record| assert!(!beginnings[1..].contains(&record.point)))
        .solve();
}
