//! The settings `retraction` and `geometry`.

use riemann_lab::manifold::Sphere;
use riemann_lab::{Closures, Method, Settings, Solver, Status};

use crate::common::*;

fn with(settings: Settings, key: &str, value: &str) -> Settings {
    settings.with(key, value).unwrap()
}

#[test]
fn a_step_ends_where_its_retraction_says() {
    // From the pole, a step of length t along x goes atan t by normalising, and t by the geodesic.
    let first = |retraction: &str| {
        let settings = textbook(Method::Alm).with("inner_iterations", 1).unwrap();
        let settings = with(
            with(settings, "inner", "gradient-descent"),
            "retraction",
            retraction,
        );
        let problem = Closures::new(|p| -0.3 * p[0], |_| vec![-0.3, 0.0, 0.0]);
        let solver = Solver::unconstrained(Sphere::new(2), problem, &settings).unwrap();
        solver
            .start([0.0, 0.0, 1.0])
            .unwrap()
            .step()
            .unwrap()
            .point
            .clone()
    };
    let (own, geodesic) = (first("default"), first("exponential"));
    let length = own[0] / own[2];
    assert_close(&geodesic, &[length.sin(), 0.0, length.cos()], 1e-12);
    assert!(length > 0.01, "{length}");
}

#[test]
fn geodesics_lead_every_inner_solver_to_the_same_answer_on_the_manifold() {
    for id in [
        "cap",
        "attitude",
        "principal-plane",
        "best-plane",
        "ellipse",
        "registration",
    ] {
        let experiment = file(&preset(id));
        let expected = solve(&experiment, &tuned(Method::Alm)).cost;
        for inner in ["lbfgs", "newton"] {
            let settings = with(
                with(tuned(Method::Alm), "inner", inner),
                "retraction",
                "exponential",
            );
            let found = solve(&experiment, &settings);
            assert_eq!(found.verdict.status, Status::Converged, "{id} by {inner}");
            assert_close(&[found.cost], &[expected], 1e-4 * (1.0 + expected.abs()));
            assert!(experiment.manifold().contains(&found.point));
        }
    }
}

#[test]
fn a_sphere_as_an_equation_runs_as_if_the_equation_had_been_written() {
    let written = flat("3*z - 4*x", &["z >= 0.6", "p'*p = 1"], &[0.6, -0.8, 0.0]);
    let posed = file(
        "manifold = 'sphere(2)'\nminimize = '3*z - 4*x'\nsubject_to = 'z >= 0.6'\nstart = [0.6, -0.8, 0]",
    );
    let expected = history(&mut solver_of(&written, &textbook(Method::Alm)));
    let found = history(&mut solver_of(
        &posed,
        &with(textbook(Method::Alm), "geometry", "equations"),
    ));
    for (found, expected) in found.iter().zip(&expected).take(10) {
        assert_close(&found.point, &expected.point, 1e-6);
    }
    assert!(dot(&found[0].point, &found[0].point) > 1.5);
    // −4 + 2λx = 0 at x = 0.8, and 3 − μ + 2λz = 0 at z = 0.6.
    let last = found.last().unwrap();
    assert_close(&[last.lambda[0], last.mu[0]], &[2.5, 6.0], 1e-3);
}

#[test]
fn frames_as_equations_end_on_the_manifold_with_a_multiplier_for_each_pair_of_columns() {
    for (id, equations) in [("attitude", 6), ("principal-plane", 3), ("registration", 6)] {
        let experiment = file(&preset(id));
        let expected = solve(&experiment, &tuned(Method::Alm));
        let settings = with(tuned(Method::Alm), "geometry", "equations");
        let found = solver_of(&experiment, &settings).solve();
        assert_eq!(found.verdict.status, Status::Converged, "{id}");
        assert_close(
            &[found.cost],
            &[expected.cost],
            1e-4 * (1.0 + expected.cost.abs()),
        );
        assert_eq!(found.lambda.len(), expected.lambda.len() + equations);
    }
}

#[test]
fn the_flat_metric_descends_straight_to_the_same_minimum() {
    let experiment = file(
        "manifold = 'simplex(2)'\nminimize = 'norm(p - [0.1, 0.7, 0.2])^2'\nstart = [0.7, 0.1, 0.2]",
    );
    let settings = with(textbook(Method::Alm), "inner", "gradient-descent")
        .with("inner_iterations", 1)
        .unwrap();
    for (geometry, is_straight) in [("flat", true), ("manifold", false)] {
        let rows = history(&mut solver_of(
            &experiment,
            &with(settings.clone(), "geometry", geometry),
        ));
        assert_eq!(
            rows.iter().all(|row| (row.point[2] - 0.2).abs() < 1e-12),
            is_straight
        );
        assert_close(&rows.last().unwrap().point, &[0.1, 0.7, 0.2], 1e-4);
    }
}

#[test]
fn what_a_manifold_cannot_do_is_refused_by_name() {
    for (manifold, key, value, words) in [
        ("spd(2)", "geometry", "equations", "orthonormal columns"),
        (
            "fixedrank(3, 3, 1)",
            "retraction",
            "exponential",
            "geodesics",
        ),
    ] {
        let experiment = file(&format!(
            "manifold = '{manifold}'\nminimize = 'norm(p)^2'\nsubject_to = 'p[1, 1] >= 1'"
        ));
        let error = experiment
            .solver(&with(tuned(Method::Alm), key, value))
            .err()
            .unwrap()
            .to_string();
        assert!(error.contains(key) && error.contains(words), "{error}");
    }
}
