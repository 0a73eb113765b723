//! A large `fixedrank` variable is solved in factors, and agrees with the same problem in matrices.

use riemann_lab::experiment::Experiment;
use riemann_lab::{Manifold, Method, Problem, Profile, Settings, Solution, Status};

use crate::command::pipe;

/// Entry `e` of `count` scattered samples is at (I[e], J[e]), and Y[e] is that of a matrix of rank 2.
fn samples((m, n): (usize, usize), count: usize) -> String {
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
        (state >> 33) as usize % bound + 1
    };
    let [i, j] = [m, n].map(|bound| Vec::from_iter((0..count).map(|_| below(bound))));
    format!(
        "[data]\nN = {count}\nI = {i:?}\nJ = {j:?}\nL = 'randn({m}, 2, 1)'\nR = 'randn({n}, 2, 2)'\n\
         Y = '[dot(L[I[e], :], R[J[e], :]) for e in 1:N]'\n\
         A = 'randn({m}, 2, 3)'\nB = 'randn({n}, 2, 4)'\n"
    )
}

/// Two sparse matrices whose patterns differ. The second is not symmetric.
fn masks(n: usize) -> String {
    format!(
        "M = 'planted({n}, 2/{n}, 2/{n}, 1)'\nS = 'diag(randn({n}, 1, 5))*planted({n}, 1/{n}, 1/{n}, 2)'\n"
    )
}

const FIT: &str = "sum((p[I[e], J[e]] - Y[e])^2 for e in 1:N)";
/// A start from which the fit does not end in another local minimum.
const NEAR: &str = "L*R' + 0.3*A*B'";
/// The matrix fits the limit on a point at the first size, and passes it at the second.
const FITS: (usize, usize) = (120, 90);
const PASSES: (usize, usize) = (1100, 950);

fn file((m, n): (usize, usize), count: usize, lines: &str) -> String {
    let data = samples((m, n), count);
    format!("manifold = 'fixedrank({m}, {n}, 2)'\nprofile = 'tuned'\n{lines}\n{data}")
}

fn open(text: &str) -> Experiment {
    Experiment::parse(text).unwrap_or_else(|error| panic!("{error}"))
}

/// UWᵀ from the entries of U and then those of W.
fn matrix((m, n): (usize, usize), factors: &[f64]) -> Vec<f64> {
    let (u, w) = factors.split_at(2 * m);
    let entry = |at: usize| u[at % m] * w[at / m] + u[m + at % m] * w[n + at / m];
    (0..m * n).map(entry).collect()
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let size = expected.iter().fold(0.0_f64, |size, x| size.max(x.abs()));
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!(
            (found - expected).abs() <= tolerance * size,
            "{found} is not {expected}"
        );
    }
}

/// The solution in factors, and that in matrices.
fn both(experiment: &Experiment) -> [Solution; 2] {
    let dense = experiment.solver(&experiment.settings()).unwrap().solve();
    [experiment.solve().unwrap(), dense]
}

#[test]
fn it_reaches_the_solution_of_the_matrices() {
    for lines in [
        format!("minimize = '{FIT} + 0.01*norm(p)^2'"),
        format!("minimize = '{FIT} + norm(p)'\nstart = \"1000*A*B'\""),
        format!(
            "minimize = '{FIT}'\nstart = \"{NEAR}\"\nsubject_to = ['p[1, 1] = 0', 'p[2, 1:3] <= 0']"
        ),
        "minimize = \"norm(p - L*R' - 0.1)^2\"\nstart = 'randn(120, 90, 5)'".into(),
    ] {
        let [factored, dense] = both(&open(&file(FITS, 2500, &lines)));
        assert_eq!(factored.verdict.status, Status::Converged, "{lines}");
        assert_close(&[factored.cost], &[dense.cost], 1e-5);
        assert_close(&factored.point, &dense.point, 1e-3);
        assert_eq!(factored.minima[0].point, factored.point);
    }
}

#[test]
fn its_stationarity_is_that_of_the_matrix_and_the_solver_of_matrices_resumes_it() {
    // At this size the variable gets a unit of its own.
    let cost = FIT.replace("Y[e]", "1000*Y[e]");
    let lines = format!("minimize = '{cost}'\nstart = \"1000*({NEAR})\"");
    let limits = "[settings]\nmax_iterations = 1\ninner_iterations = 3\n";
    let experiment = open(&(file(FITS, 2500, &lines) + limits));
    let early = experiment.solve().unwrap();
    let (mut problem, mut gradient) = (experiment.problem(), early.point.clone());
    let cost = problem.evaluate(&early.point, &mut [], &mut []);
    problem.gradient(&early.point, 1.0, &[], &[], &mut gradient);
    let manifold = experiment.manifold();
    manifold.riemannian_gradient(&early.point, &mut gradient);
    assert_close(&[early.cost], &[cost], 1e-10);
    assert_close(
        &[early.stationarity],
        &[manifold.norm(&early.point, &gradient)],
        1e-8,
    );

    let settings = Settings::new(Method::Alm, Profile::Tuned);
    let solver = experiment.solver(&settings).unwrap();
    let resumed = solver.resume(early.state).unwrap().solve();
    assert!(resumed.cost < 1e-6, "{}", resumed.cost);
}

#[test]
fn formulas_of_the_factors_have_the_values_and_derivatives_of_their_product() {
    let plain = [
        FIT,
        "sum(sqrt(1 + (2*p' - 1)[J[e], I[e]]^2) for e in 1:N) + p'[3, 1]^2",
        "sum(norm(p[I[e], 1:3]) for e in 1:N) + sum(p[I, J].^3)",
        "norm(p') + norm(p*B)^2 + sum(p) + dot(p, L*R')",
        "sum(sin(p))",
    ];
    let masked = [
        "sum(M .* (p - L*R').^2) + norm(M .* p - S)^2 + norm(M .* p) + sum(sin(S .* p))",
        "sum(M .* p + 1) + sum(cos(M .* p)) + norm(M .* p - p)",
    ];
    let cases = plain.map(|cost| (cost, PASSES)).into_iter();
    for (cost, (m, n)) in cases.chain(masked.map(|cost| (cost, (1010, 1010)))) {
        let data = samples((m, n), 50) + &masks(m);
        let text = format!("minimize = \"{cost}\"\nmanifold = 'fixedrank({m}, {n}, 2)'\n{data}");
        let written = format!(
            "minimize = \"{cost}\"\n[variables]\nU = 'euclidean({m}, 2)'\nW = 'euclidean({n}, 2)'\n\
             [define]\np = \"U*W'\"\n{data}"
        );
        let factored = open(&text);
        let [p, x] = [1, 2].map(|seed| factored.manifold().random_point(seed));
        let [found, expected] = [factored, open(&written)].map(|experiment| {
            let (mut problem, mut gradient, mut product) =
                (experiment.problem(), p.clone(), p.clone());
            let value = problem.evaluate(&p, &mut [], &mut []);
            problem.gradient(&p, 1.0, &[], &[], &mut gradient);
            let weights = riemann_lab::problem::Weights {
                cost: 1.0,
                constraints: &[],
            };
            let hessian = problem.hessian_products().unwrap();
            hessian.hessian_product(&p, weights, &[], &x, &mut [], &mut product);
            [vec![value], gradient, product]
        });
        for (found, expected) in found.iter().zip(&expected) {
            assert_close(found, expected, 1e-9);
        }
    }
}

#[test]
fn a_matrix_that_could_not_be_stored_is_never_formed() {
    let size = (30_000, 40_000);
    let cost = format!("{FIT} + norm(p)^2 + norm(p*B) + sum(p') + (p - 1)'[2, 3]");
    let lines = format!("minimize = \"{cost}\"\nstart = \"A*B' - 2*L*R' + 1\"");
    let experiment = open(&file(size, 50, &lines));
    assert_eq!(experiment.start().unwrap().len(), 140_000);
    open(&(file((30_000, 30_000), 50, "minimize = 'norm(M .* p - S)^2'") + &masks(30_000)));

    let error = Experiment::parse(&file(size, 50, "minimize = 'sum(exp(p))'")).unwrap_err();
    let message = error.to_string();
    assert!(message.contains("30000 × 40000") && message.contains("needs the whole matrix"));
}

#[test]
fn a_start_is_a_matrix_or_the_entries_of_its_factors() {
    let start = |start: &str| {
        let text = file(PASSES, 5, &format!("minimize = 'sum(p)'\nstart = {start}"));
        let experiment = Experiment::parse(&text).map_err(|error| error.to_string());
        experiment.map(|experiment| experiment.start().unwrap().to_vec())
    };
    let factors = start("\"A*B'\"").unwrap();
    let data = samples(PASSES, 5);
    let flat = format!(
        "minimize = 0\n[variables]\nU = {{ in = 'euclidean(1100, 2)', start = 'A' }}\n\
         W = {{ in = 'euclidean(950, 2)', start = 'B' }}\n{data}"
    );
    let expected = matrix(PASSES, open(&flat).start().unwrap());
    for same in [
        format!("{factors:?}"),
        "\"2*A*B' - A*B' + 1 - ones(1100, 950)\"".into(),
        "\"max(A*B', -1000)\"".into(),
    ] {
        assert_close(&matrix(PASSES, &start(&same).unwrap()), &expected, 1e-10);
    }
    assert!(start("1").unwrap_err().contains("cannot be moved onto"));
    assert!(
        start("\"B*A'\"")
            .unwrap_err()
            .contains("is 950 × 1100, but")
    );
}

#[test]
fn a_report_has_the_matrix_if_that_fits_and_otherwise_the_factors() {
    for (size, count) in [(FITS, 2500), (PASSES, 25_000)] {
        let ((m, n), data) = (size, samples(size, count));
        let text = format!(
            "minimize = '{FIT} + (t - 2)^2'\n[variables]\nt = 'real'\n\
             p = {{ in = 'fixedrank({m}, {n}, 2)', start = \"{NEAR}\" }}\n\
             [define]\ncorner = 'p[1, 1]'\ntruth = 'dot(L[1, :], R[1, :])'\n{data}"
        );
        let report = pipe("solve - --method alm --profile tuned --json", &text).json();
        assert_eq!(report["status"], "converged");
        let p = &report["variables"]["p"];
        let number = |value: &serde_json::Value| value.as_f64().unwrap();
        let length = |value: &serde_json::Value| value.as_array().unwrap().len();
        let corner = if size == FITS {
            assert_eq!([p, &p[0], &report["point"]].map(length), [m, n, 1 + m * n]);
            number(&p[0][0])
        } else {
            assert_eq!([&p["U"], &p["W"], &p["W"][0]].map(length), [m, n, 2]);
            (0..2)
                .map(|k| number(&p["U"][0][k]) * number(&p["W"][0][k]))
                .sum()
        };
        for name in ["corner", "truth"] {
            assert_close(&[corner], &[number(&report["defined"][name])], 1e-3);
        }
    }
}

#[test]
fn a_factored_problem_is_drawn() {
    let text = file(PASSES, 5, "minimize = \"norm(p)^2 - 2*dot(p, L*R')\"");
    assert!(pipe("plot - -o -", &text).out.contains("converged"));
}

#[test]
fn a_stationary_start_that_has_nearly_lost_its_rank_gets_it_back() {
    // The gradient at the start is normal to the manifold, along the second unit vectors.
    let experiment = open(
        "manifold = 'fixedrank(120, 90, 2)'\nprofile = 'tuned'\n\
         minimize = \"norm(p - 3*E[:, 1]*F[:, 1]' - 2*E[:, 2]*F[:, 2]')^2\"\n\
         start = \"3*E[:, 1]*F[:, 1]' + 1e-9*E[:, 3]*F[:, 3]'\"\n\
         [data]\nE = 'eye(120)'\nF = 'eye(90)'",
    );
    let solution = experiment.solve().unwrap();
    assert_eq!(solution.verdict.status, Status::Converged);
    assert!(solution.cost < 1e-8, "{}", solution.cost);
}

#[test]
fn it_tells_an_unbounded_and_an_infeasible_problem() {
    for (lines, status) in [
        (
            "minimize = 'sum(p[I[e], J[e]]*Y[e] for e in 1:N)'",
            Status::Unbounded,
        ),
        (
            "minimize = 'norm(p)^2'\nsubject_to = ['p[1, 1] >= 3', 'p[1, 1] <= 2']",
            Status::Infeasible,
        ),
    ] {
        let solution = open(&file(FITS, 2500, lines)).solve().unwrap();
        assert_eq!(solution.verdict.status, status, "{lines}");
    }
}

#[test]
fn a_drawn_start_takes_the_size_of_small_data() {
    for size in [1e-3, 1e-6] {
        let cost = FIT.replace("Y[e]", &format!("{size}*Y[e]"));
        // The data have rank 2, so the least cost is 0. That of the zero matrix is about 10,000·size².
        for solution in both(&open(&file(FITS, 5000, &format!("minimize = '{cost}'")))) {
            assert_eq!(solution.verdict.status, Status::Converged, "{size}");
            assert!(solution.cost < 1e-3 * size * size, "{}", solution.cost);
        }
    }
}
