//! At a manifold's open edge, a minimum is reached and nothing else is called converged.

use riemann_lab::{Method, Settings, Status};

use crate::common::{assert_close, file, normals, solver_of, textbook, tuned, variants};

/// The Euclidean projection onto the closed simplex, by sorting.
fn projection(target: &[f64]) -> Vec<f64> {
    let mut sorted = target.to_vec();
    sorted.sort_by(|a, b| b.total_cmp(a));
    let shifts = (1..=sorted.len()).map(|k| (sorted[..k].iter().sum::<f64>() - 1.0) / k as f64);
    let shift = shifts.fold(f64::NEG_INFINITY, f64::max);
    target.iter().map(|t| (t - shift).max(0.0)).collect()
}

#[test]
fn a_minimum_on_a_face_is_reached_from_anywhere() {
    for seed in 0..20 {
        let target = normals(6, seed);
        for start in [
            "",
            "start = [1, 0, 0, 0, 0, 0]",
            "start = [0, 0, 1e-9, 1e-5, 0.5, 0.5]",
        ] {
            let experiment = file(&format!(
                "manifold = 'simplex(5)'\nminimize = 'norm(p - {target:?})^2'\nsubject_to = ['p[1] <= 2']\n{start}"
            ));
            for method in [Method::Alm, Method::Epm] {
                for settings in [tuned(method), textbook(method)] {
                    let solution = solver_of(&experiment, &settings).solve();
                    println!("seed {seed}, {start}, {settings:?}: {}", solution.verdict);
                    if settings == tuned(method) || solution.verdict.status == Status::Converged {
                        assert_eq!(solution.verdict.status, Status::Converged);
                        assert_close(&solution.point, &projection(&target), 1e-4);
                    }
                }
            }
        }
    }
}

#[test]
fn a_vertex_that_is_not_the_best_is_never_converged() {
    let experiment = file(
        "manifold = 'simplex(2)'\nminimize = 'dot([3, 1, 2], p)'\nsubject_to = ['sum(p) = 1']\nstart = [1, 0, 0]",
    );
    for settings in variants() {
        let solution = solver_of(&experiment, &settings).solve();
        let is_best = (solution.cost - 1.0).abs() < 1e-5;
        assert_eq!(
            solution.verdict.status == Status::Converged,
            is_best,
            "{settings:?}: {}",
            solution.verdict
        );
    }
}

#[test]
fn a_start_that_has_nearly_lost_its_rank_gets_it_back() {
    let experiment = file(
        "manifold = 'fixedrank(3, 3, 2)'\nminimize = 'norm(p - diag([3, 2, 1]))^2'\n\
         start = [[3, 0, 0], [0, 0, 0], [0, 0, -1e-9]]",
    );
    let solution = solver_of(&experiment, &tuned(Method::Alm)).solve();
    assert_eq!(solution.verdict.status, Status::Converged);
    assert_close(&[solution.cost], &[1.0], 1e-6);
}

#[test]
fn an_infimum_on_the_edge_of_the_cone_or_the_ball_is_approached() {
    // The nearest positive semidefinite matrix drops the eigenvalue −1.
    for (manifold, cost, infimum) in [
        ("spd(2)", "norm(p - [1, 2; 2, 1])^2", 1.0),
        ("hyperbolic(2)", "dot(p, [3, 4])", -5.0),
    ] {
        let experiment = file(&format!("manifold = '{manifold}'\nminimize = '{cost}'"));
        let tolerance = 1e-4 * (1.0 + f64::abs(infimum));
        for seed in 0..10 {
            let solve = |settings: Settings| {
                solver_of(&experiment, &settings.with("seed", seed).unwrap()).solve()
            };
            assert_close(&[solve(tuned(Method::Alm)).cost], &[infimum], tolerance);
            let plain = solve(textbook(Method::Alm));
            assert!(plain.verdict.status != Status::Converged || plain.cost < infimum + tolerance);
        }
    }
}

#[test]
fn a_convex_fit_on_the_cone_is_never_converged_short_of_its_infimum() {
    for seed in 0..6 {
        let data = format!(
            "[data]\nA = 'randn(3, 4, {seed})'\nB = 'randn(3, 4, {})'",
            seed + 100
        );
        // With a square factor, every local minimum is the infimum.
        let factored = file(&format!(
            "manifold = 'euclidean(3, 3)'\nminimize = \"norm(B - p*p'*A)^2\"\n{data}"
        ));
        let infimum = solver_of(&factored, &tuned(Method::Alm)).solve().cost;
        let tolerance = 1e-4 * (1.0 + infimum);
        let fit = file(&format!(
            "manifold = 'spd(3)'\nminimize = 'norm(B - p*A)^2'\nstart = 'eye(3)'\n{data}"
        ));
        let solution = solver_of(&fit, &tuned(Method::Alm)).solve();
        assert_close(&[solution.cost], &[infimum], tolerance);
        assert!(
            solution.verdict.reason.contains("edge"),
            "{}",
            solution.verdict
        );
        let plain = solver_of(&fit, &textbook(Method::Alm)).solve();
        assert!(plain.verdict.status != Status::Converged || plain.cost < infimum + tolerance);
    }
}

#[test]
fn the_tip_of_the_cone_is_part_of_its_edge() {
    // The gradient fades there too, and the published interior-point method is drawn to it.
    let fit = file(
        "manifold = 'spd(2)'\nminimize = 'norm(p - [1, 2; 2, 1])^2'\nsubject_to = 'trace(p) <= 5'\nstart = 'eye(2)'",
    );
    let drawn = solver_of(
        &fit,
        &textbook(Method::InteriorPoint)
            .with("tolerance", 1e-4)
            .unwrap(),
    )
    .solve();
    assert!(
        drawn.cost > 9.0 && drawn.verdict.status != Status::Converged,
        "{}",
        drawn.verdict
    );

    for (target, is_at_edge) in [("-eye(2)", true), ("1e-5*eye(2)", false)] {
        let fit = file(&format!(
            "manifold = 'spd(2)'\nminimize = 'norm(p - {target})^2/norm({target})^2'\nstart = '1e-5*[2, 1; 1, 3]'"
        ));
        let verdict = solver_of(&fit, &tuned(Method::Alm)).solve().verdict;
        assert_eq!(verdict.status, Status::Converged, "{verdict}");
        assert_eq!(verdict.reason.contains("edge"), is_at_edge, "{verdict}");
    }
}

#[test]
fn rounding_at_the_edge_makes_no_saddle_of_a_convex_fit() {
    // The least squares fit is indefinite, so the best positive semidefinite one is singular.
    for step in 0..60 {
        let text = format!(
            "manifold = 'spd(2)'\nminimize = 'norm(B - p*A)^2'\nstart = 'eye(2)*(1 + {step}/1000)'\n\
             [data]\nA = [[3, -2, 0], [3, -3, -2]]\nB = [[-3, 0, 4], [-3, -1, -1]]"
        );
        let experiment = file(&text);
        let verdict = experiment
            .solver(&tuned(Method::Alm))
            .unwrap()
            .solve()
            .verdict;
        assert!(
            verdict.status == Status::Converged && !verdict.saddle,
            "{step}: {verdict}"
        );
    }
}

#[test]
fn a_saddle_at_the_edge_is_still_found() {
    // The last entry tends to 0, and the first stays at a maximum of the cosine.
    let text = "manifold = 'spd(2)'\nminimize = 'p[2, 2] + cos(p[1, 1] - 1)'\nstart = 'eye(2)'";
    let solution = file(text).solve().unwrap();
    assert!(
        solution.point[3] < 1e-5 && solution.verdict.saddle,
        "{solution:?}"
    );
}
