//! The six statuses, their sentences, the saddle check, and the tuned profile's safeguards.

use riemann_lab::experiment::Experiment;
use riemann_lab::solver::{Safeguard, Verdict};
use riemann_lab::{Method, Profile, Settings, Status};

use crate::common::{
    assert_close, cap_answer, cap_solver, file, flat, safeguards, solve, solver_of, textbook,
    tuned, variants,
};

#[track_caller]
fn assert_says(verdict: &Verdict, status: Status, phrases: &[&str]) {
    assert_eq!(verdict.status, status, "{verdict}");
    for phrase in phrases {
        assert!(
            verdict.reason.contains(phrase),
            "no “{phrase}” in {verdict}"
        );
    }
}

#[test]
fn converged_gives_the_numbers_of_the_kkt_test() {
    let verdict = cap_solver(&Settings::default()).solve().verdict;
    assert_says(
        &verdict,
        Status::Converged,
        &["violation", "stationarity", "complementarity"],
    );
    assert!(!verdict.saddle);
}

#[test]
fn the_iteration_limit_says_what_fails_and_offers_the_tuned_profile() {
    for method in [Method::Alm, Method::Epm, Method::QuadraticPenalty] {
        let solution = cap_solver(&textbook(method).with("max_iterations", 2).unwrap()).solve();
        let phrases = [
            "2 iterations",
            "the violation is",
            "max_iterations",
            "tuned",
        ];
        assert_says(&solution.verdict, Status::IterationLimit, &phrases);
        assert_eq!(solution.iterations, 2);
    }
}

#[test]
fn a_smoothing_that_stays_wide_stalls() {
    let settings = textbook(Method::Epm).with("u_min", 0.01).unwrap();
    assert_says(
        &cap_solver(&settings).solve().verdict,
        Status::Stalled,
        &["u_min"],
    );
}

#[test]
fn a_diving_subproblem_stalls_unless_the_tuned_profile_discards_it() {
    let concave = flat("-x^4", &["-1 <= x <= 1"], &[0.5]);
    let verdict = solve(&concave, &textbook(Method::Alm)).verdict;
    assert_says(
        &verdict,
        Status::Stalled,
        &["unbounded below", "larger rho", "tuned"],
    );

    // Simple bounds would stay inside the subproblem, and leave no room to dive.
    let concave = flat("-x^4", &["x^2 <= 1"], &[0.5]);
    let settings = tuned(Method::Alm).with("rho", 0.01).unwrap();
    assert_close(&[solve(&concave, &settings).cost], &[-1.0], 1e-4);
    let taken = safeguards(&concave, &settings);
    assert!(
        taken
            .iter()
            .any(|step| matches!(step, Safeguard::Discarded { .. }))
    );
}

#[test]
fn every_method_finds_contradictory_constraints_infeasible() {
    let lines = flat("x^2 + y^2", &["x + y = 1", "x + y = 2"], &[1.0, 2.0]);
    for settings in variants() {
        let solution = solve(&lines, &settings);
        assert_says(
            &solution.verdict,
            Status::Infeasible,
            &["violation of", "contradict"],
        );
        assert!(solution.violation >= 0.5 - 1e-9);
    }
}

#[test]
fn every_method_finds_a_feasible_ray_unbounded() {
    let ray = flat("x + 2*y - z", &["x + y + z = 1"], &[0.0; 3]);
    for settings in variants() {
        let solution = solve(&ray, &settings);
        assert_says(
            &solution.verdict,
            Status::Unbounded,
            &["without limit", "sign of the cost"],
        );
    }
}

#[test]
fn non_finite_names_what_is_undefined_at_the_start() {
    for (cost, constraint, culprit) in [
        ("log(x - 1)", "y = 1", "The cost is NaN"),
        ("y", "1/x = 1", "Equality 1 is inf"),
        ("sqrt(x)", "y = 1", "The cost's gradient"),
        ("y", "sqrt(x) = 1", "A constraint's gradient"),
    ] {
        // The tuned profile steps off a start where only a gradient is undefined.
        let stays = |settings: &Settings| {
            settings.profile() == Profile::Textbook || !culprit.contains("gradient")
        };
        for settings in variants().filter(stays) {
            let solution = solve(&flat(cost, &[constraint], &[0.0, 0.0]), &settings);
            assert_says(
                &solution.verdict,
                Status::NonFinite,
                &[culprit, "Try a start"],
            );
            assert_eq!(solution.iterations, 0);
        }
    }
}

#[test]
fn a_saddle_is_named_by_the_textbook_and_left_by_the_tuned_profile() {
    // By symmetry the iterates stay on x = y, and so reach the maximum.
    let circle = flat("x*y", &["x^2 + y^2 = 2"], &[1.1, 1.1]);
    let stuck = solve(&circle, &textbook(Method::Alm));
    assert_says(
        &stuck.verdict,
        Status::Converged,
        &["saddle", "curvature -2", "tuned"],
    );
    assert!(stuck.verdict.saddle);
    assert_close(&stuck.point, &[1.0, 1.0], 1e-5);

    for &method in Method::ALL {
        let freed = solve(&circle, &tuned(method));
        assert!(!freed.verdict.saddle);
        assert_close(&[freed.cost], &[-1.0], 1e-4);
        let taken = safeguards(&circle, &tuned(method));
        assert!(
            taken
                .iter()
                .any(|step| matches!(step, Safeguard::LeftSaddle { .. }))
        );
    }
}

#[test]
fn negative_curvature_across_an_active_constraint_is_no_saddle() {
    for constraint in ["y = 1", "-1 <= y <= 1"] {
        let problem = flat("x^2 - y^2", &[constraint], &[0.3, 0.5]);
        let verdict = solve(&problem, &textbook(Method::Alm).with("rho", 10).unwrap()).verdict;
        assert_eq!((verdict.status, verdict.saddle), (Status::Converged, false));
    }
}

#[test]
fn a_saddle_is_found_in_many_dimensions() {
    let mut start = vec![0.0; 200];
    start[1] = 1.0;
    let problem = flat("dot(p, p) - 2*x1^2 + x1^4", &["x2 = 1"], &start);
    assert!(solve(&problem, &textbook(Method::Alm)).verdict.saddle);
    assert_close(&[solve(&problem, &tuned(Method::Alm)).cost], &[0.75], 1e-4);
}

#[test]
fn the_tuned_profile_leaves_a_local_minimum_of_the_violation() {
    let cubic = flat("(x - 2)^2", &["x^3 - 3*x + 3 = 0"], &[2.0]);
    assert_says(
        &solve(&cubic, &textbook(Method::Alm)).verdict,
        Status::Stalled,
        &["feasible point elsewhere", "tuned"],
    );
    assert_close(
        &solve(&cubic, &tuned(Method::Alm)).point,
        &[-2.1038034],
        1e-5,
    );
    let taken = safeguards(&cubic, &tuned(Method::Alm));
    assert!(
        taken
            .iter()
            .any(|step| matches!(step, Safeguard::Restored { .. }))
    );
}

#[test]
fn tuned_epm_does_not_raise_rho_for_a_violation_that_smoothing_causes() {
    // Non-negative orthonormal columns have no strictly feasible point.
    let text = "manifold = 'stiefel(20, 3)'
        maximize = 'sum((randn(10, 20, 1)*p).^2)'
        subject_to = 'p >= 0'";
    let problem = Experiment::parse(text).unwrap();
    let mut taken = Vec::new();
    for seed in 0..4 {
        let settings = tuned(Method::Epm).with("seed", seed).unwrap();
        assert_says(&solve(&problem, &settings).verdict, Status::Converged, &[]);
        taken.extend(safeguards(&problem, &settings));
    }
    assert!(
        taken
            .iter()
            .any(|step| matches!(step, Safeguard::Held { .. }))
    );
}

#[test]
fn the_tuned_profile_does_not_depend_on_units() {
    for (cost, constraint) in [(1e3, 1e-3), (1e-3, 1e3), (1e3, 1e3), (1e-3, 1e-3)] {
        let problem = flat(
            &format!("{cost}*(x + 2*y)"),
            &[&format!("{constraint}*(x^2 + y^2 - 5) <= 0")],
            &[3.0, 1.0],
        );
        for method in [Method::Alm, Method::Epm] {
            let solution = solve(&problem, &tuned(method));
            assert_says(&solution.verdict, Status::Converged, &[]);
            assert_close(&solution.point, &[-1.0, -2.0], 1e-3);
            assert_close(&[solution.mu[0] * constraint / cost], &[0.5], 1e-3);
        }
    }
}

#[test]
fn the_textbook_profile_takes_no_safeguard() {
    let problem = flat("1000*x*y", &["x^2 + y^2 = 2"], &[1.1, 1.1]);
    for &method in Method::ALL {
        assert_eq!(safeguards(&problem, &textbook(method)), []);
    }
}

#[test]
fn a_local_trap_is_not_blamed_on_the_constraints() {
    // In the negative octant the violations have the same norm everywhere.
    let text = "manifold = 'sphere(2)'\nmaximize = '10*(x + 2y + 3z)^2'\nsubject_to = 'p >= 0'\nstart = [-1, -1, -1]";
    let verdict = Experiment::parse(text).unwrap().solve().unwrap().verdict;
    assert_eq!(verdict.status, Status::Stalled);
    assert!(
        verdict.reason.contains("there is a feasible point"),
        "{}",
        verdict.reason
    );
}

#[test]
fn a_penalty_that_overflows_is_blamed_on_rho() {
    let text = "manifold = 'sphere(1)'\nminimize = 'x'\nsubject_to = '1e9*y = 0'\nstart = [1, 1]\nsettings.rho = 1e300";
    let verdict = Experiment::parse(text).unwrap().solve().unwrap().verdict;
    assert_eq!(verdict.status, Status::NonFinite);
    assert!(verdict.reason.contains("smaller rho"), "{}", verdict.reason);
}

#[test]
fn a_run_that_has_seen_a_feasible_point_never_says_infeasible() {
    // The start is feasible, and a weak penalty lets the cost pull the point onto a plateau.
    let plateau = flat("x", &["tanh(x) >= 0"], &[1.0]);
    for settings in variants().filter(|settings| settings.method() != Method::ClassicAlm) {
        let verdict = solve(&plateau, &settings).verdict;
        assert_ne!(
            verdict.status,
            Status::Infeasible,
            "{settings:?}: {verdict}"
        );
    }
}

#[test]
fn a_failed_tuned_run_returns_its_best_point() {
    // The first subproblem leaves the feasible start.
    let disc = flat("x", &["x^2 + y^2 <= 1"], &[0.0, 0.5]);
    let once = tuned(Method::Alm).with("max_iterations", 1).unwrap();
    assert_eq!(solve(&disc, &once).point, [0.0, 0.5]);
    assert!(matches!(
        safeguards(&disc, &once).last(),
        Some(Safeguard::Recalled { k: 0, .. })
    ));
}

#[test]
fn a_small_gradient_at_large_variables_does_not_end_a_tuned_run() {
    let far = flat(
        "(x/1e8 - 3)^2 + (y/1e7 - 1)^2",
        &["x + y <= 1e9"],
        &[1e8, 5e7],
    );
    for method in [Method::Alm, Method::Epm, Method::InteriorPoint] {
        assert_close(&solve(&far, &tuned(method)).point, &[3e8, 1e7], 1e5);
    }
}

#[test]
fn a_cost_that_ends_at_an_inequality_is_solved_up_to_it() {
    let half = file(
        "manifold = 'sphere(2)'\nminimize = '3*z + z^1.5 + x'\nsubject_to = 'z >= 0'\nstart = [0, 0.6, 0.8]",
    );
    for method in [Method::Alm, Method::Epm, Method::InteriorPoint] {
        let solution = solve(&half, &tuned(method));
        assert_eq!(solution.verdict.status, Status::Converged, "{method:?}");
        assert_close(&[solution.cost], &[-1.0], 1e-4);
    }
}

#[test]
fn the_tolerance_sets_the_kkt_test_and_the_floors_follow_it() {
    for settings in [
        textbook(Method::Alm),
        textbook(Method::Epm),
        tuned(Method::Alm),
        tuned(Method::Epm),
        tuned(Method::InteriorPoint),
    ] {
        let [loose, tight] = [1e-2, 1e-7].map(|tolerance| {
            let solution =
                cap_solver(&settings.clone().with("tolerance", tolerance).unwrap()).solve();
            assert_eq!(
                solution.verdict.status,
                Status::Converged,
                "{settings:?}: {}",
                solution.verdict
            );
            assert!(solution.violation <= 0.1 * tolerance);
            assert!(solution.stationarity <= tolerance * f64::sqrt(70.0));
            assert_close(&solution.point, &cap_answer(), 10.0 * tolerance);
            solution.evaluations
        });
        assert!(loose < tight, "{settings:?}");
    }
}

#[test]
fn the_tuned_profile_sees_a_pole_at_a_bound_and_a_contradiction_beside_a_ray() {
    let pole = flat("log(x) + y^2", &["0 <= x <= 4"], &[1.0, 1.0]);
    let apart = flat("x + y", &["x >= 1", "x <= 0"], &[3.0, 3.0]);
    for method in [Method::Alm, Method::Epm, Method::InteriorPoint] {
        assert_says(
            &solve(&pole, &tuned(method)).verdict,
            Status::Unbounded,
            &[],
        );
        assert_says(
            &solve(&apart, &tuned(method)).verdict,
            Status::Infeasible,
            &[],
        );
    }
}

#[test]
fn the_saddle_check_in_many_dimensions_stops_early_only_without_negative_curvature() {
    let at_the_origin = |last: f64| {
        let experiment = file(&format!(
            "manifold = 'euclidean(500)'\nstart = 0\n\
             minimize = 'sum((1 + i/500)*p[i]^2 for i in 1:499) + {last}*p[500]^2'"
        ));
        solver_of(&experiment, &textbook(Method::Alm)).solve()
    };
    for last in [-1.0, -1e-2, -1e-4] {
        assert!(at_the_origin(last).verdict.saddle, "{last}");
    }
    // A whole search would take 40 evaluations by itself.
    let convex = at_the_origin(1.0);
    assert!(
        !convex.verdict.saddle && convex.evaluations < 40,
        "{}",
        convex.evaluations
    );
}
