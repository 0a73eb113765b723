//! Large sparse problems against closed forms, and the automatic choice of a method.

use riemann_lab::experiment::Experiment;
use riemann_lab::solver::{Iteration, Safeguard};
use riemann_lab::{Method, Profile, Settings, Solution, Solver, Status};

use crate::common::{assert_close, assert_solves_cap, cap_solver, history, tuned};

struct Outcome {
    solution: Solution,
    records: Vec<Iteration>,
}

impl Outcome {
    fn of(mut solver: Solver) -> Self {
        let mut records = vec![solver.current().clone()];
        records.extend(history(&mut solver));
        let solution = solver.solve();
        Self { solution, records }
    }

    fn steps(&self) -> usize {
        self.records.iter().map(|row| row.inner_iterations).sum()
    }

    fn chosen(&self) -> Vec<Method> {
        let notes = self.records.iter().flat_map(|row| &row.safeguards);
        let method = |note: &Safeguard| match *note {
            Safeguard::Chose {
                is_interior: true, ..
            } => Some(Method::InteriorPoint),
            Safeguard::Chose { .. } => Some(Method::Alm),
            _ => None,
        };
        notes.filter_map(method).collect()
    }
}

#[track_caller]
fn converge(text: &str, settings: &Settings) -> Outcome {
    let outcome = Outcome::of(Experiment::parse(text).unwrap().solver(settings).unwrap());
    let verdict = &outcome.solution.verdict;
    assert_eq!(verdict.status, Status::Converged, "{verdict}");
    outcome
}

fn auto() -> Settings {
    tuned(Method::Auto)
}

/// Every second entry of a chain is fixed at sin i, by equations or by two equal bounds.
fn pinned(constraint: &str) -> String {
    format!(
        r#"manifold = "euclidean(601)"
        minimize = "sum((p[i + 1] - p[i])^2 for i in 1:600)"
        subject_to = ["{constraint} for i in 0:300"]
        start = "ones(601)""#
    )
}

#[test]
fn fixed_variables_keep_their_values_and_report_their_multipliers() {
    // A free entry is the mean of its neighbours, and a multiplier balances the cost's slope.
    let pin = |i: usize| (i as f64).sin();
    let point: Vec<f64> = (0..601_usize)
        .map(|j| (pin(j / 2) + pin(j.div_ceil(2))) / 2.0)
        .collect();
    let force = |i: usize| pin(i.saturating_sub(1)) + pin((i + 1).min(300)) - 2.0 * pin(i);
    let forces: Vec<f64> = (0..=300).map(force).collect();

    let by_equations = converge(&pinned("p[2*i + 1] = sin(i)"), &auto());
    assert_close(&by_equations.solution.point, &point, 1e-8);
    assert_close(&by_equations.solution.lambda, &forces, 1e-7);
    assert!(by_equations.steps() <= 2, "{}", by_equations.steps());

    let text = pinned("p[2*i + 1] <= sin(i) for i in 0:300\", \"p[2*i + 1] >= sin(i)");
    let by_bounds = converge(&text, &auto()).solution;
    let (upper, lower) = by_bounds.mu.split_at(301);
    let net: Vec<f64> = upper.iter().zip(lower).map(|(a, b)| a - b).collect();
    assert_close(&by_bounds.point, &point, 1e-5);
    assert_close(&net, &forces, 1e-4);
}

/// The shortest time in which an acceleration of at most 1 covers the distance 1, from rest to rest. It is 2.
fn shortest_time(n: usize, more: &str) -> String {
    format!(
        r#"minimize = "T"
        subject_to = [
          "-1 <= u <= 1", "T >= 0", "v >= 0", {more}
          "x[i + 1] = x[i] + T/n*(v[i] + v[i + 1])/2 for i in 1:n",
          "v[i + 1] = v[i] + T/n*u[i] for i in 1:n",
          "x[1] = 0", "v[1] = 0", "x[n + 1] = 1", "v[n + 1] = 0",
        ]
        [variables]
        x = {{ in = "euclidean(n + 1)", start = "[k/n for k in 0:n]" }}
        v = {{ in = "euclidean(n + 1)", start = "ones(n + 1)" }}
        u = {{ in = "euclidean(n)", start = "zeros(n)" }}
        T = {{ in = "real", start = 1 }}
        [data]
        n = {n}"#
    )
}

#[test]
fn discretised_dynamics_take_few_steps_on_any_grid() {
    for n in [100, 2000] {
        let outcome = converge(&shortest_time(n, ""), &auto());
        assert_eq!(outcome.chosen(), [Method::InteriorPoint]);
        assert_close(&[outcome.solution.cost], &[2.0], 1e-4);
        assert!(outcome.steps() <= 30, "{} for n = {n}", outcome.steps());
    }
}

#[test]
fn a_given_factor_for_beta_replaces_the_predictor() {
    let settings = auto().with("theta_beta", 0.001).unwrap();
    let records = converge(&shortest_time(100, ""), &settings).records;
    let betas: Vec<f64> = records.iter().filter_map(|row| row.beta).collect();
    let factors: Vec<f64> = betas.windows(2).map(|pair| pair[1] / pair[0]).collect();
    // The last fall may end at the least β.
    let others = factors.iter().filter(|&&x| x != 1.0 && x > 0.00101);
    assert!(factors.contains(&1.0) && others.count() <= 1, "{factors:?}");
}

#[test]
fn a_large_saddle_is_found_although_newton_steps_lead_to_it() {
    // The origin is stationary, and the cost falls along the last entry alone, to −1/4.
    let text = r#"manifold = "euclidean(200)"
        minimize = "sum((p[i + 1] - p[i])^2 + p[i]^2 for i in 1:198) - p[200]^2 + p[200]^4"
        start = "vcat(ones(199), 0)""#;
    assert_close(&[converge(text, &auto()).solution.cost], &[-0.25], 1e-8);
}

#[test]
fn equations_may_be_stated_twice() {
    let again = r#""2*v[i + 1] = 2*v[i] + 2*T/n*u[i] for i in 1:n", "x[1] = 0","#;
    let outcome = converge(&shortest_time(100, again), &auto());
    assert_close(&[outcome.solution.cost], &[2.0], 1e-4);
}

#[test]
fn the_errors_of_many_inequalities_do_not_add_up() {
    // Each constraint allows a second difference of 2/n², so the last entry is at most 1 − 1/n.
    let text = r#"manifold = "euclidean(1001)"
        maximize = "p[1001]"
        subject_to = ["p[i + 1] - 2*p[i] + p[i - 1] <= 2e-6 for i in 2:1000", "p[1] = 0", "p[2] = 0"]
        start = "ones(1001)""#;
    assert_close(&[converge(text, &auto()).solution.cost], &[-0.999], 1e-4);
}

/// Poses on a helix, with exact measurements to the next pose and to that one turn later.
fn helix(constraints: &str) -> String {
    format!(
        r#"minimize = """sum(norm(R[i + 1] - R[i]*Z)^2 + norm(t[:, i + 1] - t[:, i] - R[i]*ahead)^2 for i in 1:n-1)
          + sum(norm(R[i + 20] - R[i])^2 + norm(t[:, i + 20] - t[:, i] - R[i]*up)^2 for i in 1:n-20)"""
        subject_to = [{constraints}]
        [variables]
        R = {{ in = "rotations(3)", count = "n", start = "[expm(1.02*(i - 1)*K + 0.2*sin(i)*L) for i in 1:n]" }}
        t = {{ in = "euclidean(3, n)", start = "zeros(3, n)" }}
        [data]
        n = 300
        K = "pi/10*[0, -1, 0; 1, 0, 0; 0, 0, 0]"
        L = [[0, 0, 1], [0, 0, 0], [-1, 0, 0]]
        Z = "expm(K)"
        ahead = [1, 0, 0.05]
        up = [0, 0, 1]"#
    )
}

#[test]
fn a_pose_graph_is_solved_in_a_few_newton_steps() {
    for settings in [tuned(Method::Alm), auto()] {
        let outcome = converge(&helix(""), &settings);
        assert!(outcome.solution.cost < 1e-12, "{}", outcome.solution.cost);
        assert!(outcome.steps() <= 15, "{}", outcome.steps());
    }
}

#[test]
fn a_pose_graph_keeps_to_its_constraints() {
    // The ceiling compresses the helix, whose height is 14.95.
    let text = helix(
        r#""t[:, 1] = 0", "R[1][1, 2] = 0", "R[1][1, 3] = 0", "R[1][2, 3] = 0", "t[3, :] <= 14""#,
    );
    let [by_alm, by_auto] = [tuned(Method::Alm), auto()].map(|settings| converge(&text, &settings));
    let heights = by_auto.solution.point[2700..].iter().skip(2).step_by(3);
    assert_close(&[heights.copied().fold(0.0, f64::max)], &[14.0], 1e-4);
    assert_close(&[by_auto.solution.cost], &[by_alm.solution.cost], 1e-4);
    assert!(by_auto.steps() <= 30, "{}", by_auto.steps());
}

#[test]
fn a_chain_on_a_manifold_without_frames_is_a_geodesic() {
    // Two springs pull the ends towards points that are 2·ln 3 apart, so 101 equal springs share that distance.
    let text = r#"minimize = "sum(dist(P[i], P[i + 1])^2 for i in 1:99) + dist(P[1], [-0.5, 0])^2 + dist(P[100], [0.5, 0])^2"
        [variables]
        P = { in = "hyperbolic(2)", count = 100, start = "[[i/300, 0.3] for i in 1:100]" }"#;
    let outcome = converge(text, &auto());
    let expected = (2.0 * 3.0_f64.ln()).powi(2) / 101.0;
    assert_close(&[outcome.solution.cost], &[expected], 1e-8);
    assert!(outcome.steps() <= 20, "{}", outcome.steps());
}

#[test]
fn an_obstacle_on_a_grid_is_met_by_the_supernodal_factorisation() {
    // The boundary is held at 0, and every inner point is pushed onto the obstacle −1.
    let text = r#"manifold = "euclidean(90, 90)"
        minimize = "norm(p[2:90, :] - p[1:89, :])^2 + norm(p[:, 2:90] - p[:, 1:89])^2 + 5*sum(p)"
        subject_to = ["p >= -1", "p[1, :] = 0", "p[90, :] = 0", "p[2:89, 1] = 0", "p[2:89, 90] = 0"]
        start = "zeros(90, 90)""#;
    let expected = 4.0 * 88.0 - 5.0 * 88.0 * 88.0;
    let cost = converge(text, &auto()).solution.cost;
    assert_close(&[cost / expected], &[1.0], 1e-5);
}

#[test]
fn auto_is_tuned_alm_on_a_small_problem() {
    assert_eq!(Settings::new(Method::Auto, Profile::Textbook), auto());
    let outcome = Outcome::of(cap_solver(&auto()));
    assert_solves_cap(&outcome.solution);
    assert_eq!(outcome.chosen(), [Method::Alm]);
    let by_alm = cap_solver(&tuned(Method::Alm)).solve();
    assert_eq!(outcome.solution.point, by_alm.point);
}

#[test]
fn auto_changes_over_where_newton_steps_on_the_subproblems_crawl() {
    // Each point ends at (0.8, 0, 0.6).
    let text = r#"manifold = "sphere(2)^100"
        maximize = "sum(p[i][3] + 0.01*p[i][1] for i in 1:100)"
        subject_to = ["p[i][3] <= 0.6 for i in 1:100"]
        start = "[[cos(i/50), sin(i/50), -1] for i in 1:100]""#;
    assert_eq!(converge(text, &auto()).chosen(), [Method::Alm]);
    let hindered = auto().with("inner", "newton").unwrap();
    let outcome = converge(text, &hindered.with("inner_iterations", 1).unwrap());
    assert_eq!(outcome.chosen(), [Method::Alm, Method::InteriorPoint]);
    assert_close(&[outcome.solution.cost], &[-60.8], 1e-3);
    let (first, last) = (&outcome.records[1], outcome.records.last().unwrap());
    assert!(first.beta.is_none() && last.beta.is_some());
}

#[test]
fn auto_tries_each_method_once_before_it_gives_up() {
    // No gradient vanishes at the kink, which lies inside a square root and so is not rewritten.
    let text = r#"manifold = "euclidean(2)"
        minimize = "sqrt(1 + norm(p)) + p[1]/10"
        subject_to = ["p[2] <= 1"]
        start = [1, 0.5]"#;
    let outcome = Outcome::of(Experiment::parse(text).unwrap().solver(&auto()).unwrap());
    assert_eq!(outcome.chosen(), [Method::Alm, Method::InteriorPoint]);
    assert_eq!(outcome.solution.verdict.status, Status::Stalled);
    assert_close(&[outcome.solution.cost], &[1.0], 1e-4);
}

#[test]
fn auto_resumes_from_its_own_state() {
    let experiment = Experiment::parse(&shortest_time(100, "")).unwrap();
    let brief = auto().with("max_iterations", 6).unwrap();
    let first = experiment.solver(&brief).unwrap().solve();
    assert_eq!(first.verdict.status, Status::IterationLimit);
    let solver = experiment.solver(&auto()).unwrap();
    let second = solver.resume(first.state).unwrap().solve();
    assert_eq!(second.verdict.status, Status::Converged);
    assert_close(&[second.cost], &[2.0], 1e-4);
}

#[test]
fn a_gradient_that_is_all_rounding_far_along_a_ray_is_no_convergence() {
    // The cost of a constant u = −t is −8t(n + 1)/n.
    for n in [1000, 1500, 3000] {
        let text = format!(
            r#"manifold = "euclidean({n} + 1)"
            minimize = "sum((p[2:{n} + 1] - p[1:{n}]).^2)*{n}/2 + 8*sum(p)/{n}"
            subject_to = ["p <= 1"]"#
        );
        let experiment = Experiment::parse(&text).unwrap();
        let status = |method| {
            let solver = experiment.solver(&tuned(method)).unwrap();
            solver.solve().verdict.status
        };
        assert_eq!(status(Method::Auto), Status::Unbounded);
        assert_ne!(status(Method::InteriorPoint), Status::Converged);
    }
}
