//! The claims of the lesson in which the reader writes a rule.

use crate::lesson::tests::choosing::{BOARD, completed};
use crate::lesson::tests::*;
use crate::plot::Outcome;
use riemann_core::solver::Method;
use riemann_model::internal::RACED;

#[test]
fn own_method() {
    check(
        "own-method",
        &[forgetful, one_line, exponential, race, exercises],
    );
}

/// The least of 3z − 4x on the sphere at the height z is 3z − 4√(1 − z²). This is its slope.
fn price(z: f64) -> f64 {
    3.0 + 4.0 * z / (1.0 - z * z).sqrt()
}

/// The reciprocal of that cost's curvature, 4/(1 − z²)^(3/2), at z = 0.6.
const COMPLIANCE: f64 = 0.8 * 0.8 * 0.8 / 4.0;

/// The g = 0.6 − z at which a term with this slope balances the cost, by bisection.
fn balance(slope: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (-0.39, 1.59);
    for _ in 0..60 {
        let g = 0.5 * (low + high);
        *(if slope(g) < price(0.6 - g) {
            &mut low
        } else {
            &mut high
        }) = g;
    }
    low
}

/// Whether each of the run's first multipliers is the one before, updated by this slope of μ and g.
fn follows(run: &Run, slope: impl Fn(f64, f64) -> f64) -> bool {
    run.history[..10].windows(2).all(|pair| {
        let mu = pair[0].mu[0];
        (pair[1].mu[0] - slope(mu, balance(|g| slope(mu, g)))).abs() < 2e-3
    })
}

/// Both runs of the page's file after an edit.
fn edited(page: &Page, old: &str, new: &str) -> [Run; 2] {
    let answer = json!({ "problem": page.screen.setup.document.text.replace(old, new) });
    solve(&page.screen.state_of(&answer, "").unwrap())
}

fn forgetful(page: &Page) {
    let [run, _] = page.revealed();
    let g = balance(|g| 10.0 * g);
    let penalty = &first(&run).penalty;
    page.says(
        "ρ/2 max(0, g + μ/ρ)²",
        [(0.3, 0.45), (-0.3, 0.0)]
            .iter()
            .all(|&(g, term)| (penalty.value(0.0, &[g], &[]) - term).abs() < 1e-15),
    );
    page.says("keeps ρ = 10", rhos(&run) == [10.0]);
    page.says("z ≥ 0.6", page.values_at(&[0.8, 0.0, 0.6])[1] == 0.0);
    page.says(
        "Every subproblem is the same",
        run.history[1..]
            .iter()
            .all(|row| row.mu == [0.0] && (row.violation - g).abs() < 1e-3),
    );
    page.gives("stays at 0.387", &[g]);
    page.gives("is 3.87", &[10.0 * g]);
}

fn one_line(page: &Page) {
    let [plain, alm] = page.runs();
    page.gives("stays at 10 here", &[steady_rho(&alm)]);
    page.says(
        "the same first subproblem",
        near(&first(&plain).point, &first(&alm).point, 1e-9) && !converged(&plain),
    );
    let line = "mu = \"max(0, mu + rho*g)\"";
    let [mine, _] = edited(page, "mu = \"0\"", line);
    let mut pairs = mine.history.iter().zip(&alm.history);
    page.says(
        line,
        pairs.all(|(mine, alm)| near(&mine.point, &alm.point, 1e-7))
            && follows(&mine, |mu, g| (mu + 10.0 * g).max(0.0)),
    );
    for run in [&mine, &alm] {
        page.gives("converge in 17 iterations", &[iterations(run)]);
        page.says(
            "both runs converge",
            converged(run) && (run.last().mu[0] - price(0.6)).abs() < 1e-4,
        );
    }
    page.gives("μ = 6", &[price(0.6)]);
}

fn exponential(page: &Page) {
    let [exponential, quadratic] = page.revealed();
    let term = first(&exponential).penalty.value(0.0, &[0.5], &[]);
    page.says(
        "μ/ρ(eρg − 1)",
        (term - 0.5 * (1f64.exp() - 1.0)).abs() < 1e-15,
    );
    page.says(
        "Its slope gives the update",
        follows(&exponential, |mu, g| mu * (2.0 * g).exp()),
    );
    page.says(
        "Both keep ρ = 2",
        [&exponential, &quadratic].map(steady_rho) == [2.0; 2],
    );
    page.gives("1/(1 + 0.128", &[1.0, 1.0, COMPLIANCE]);
    page.gives("The multiplier there is 6", &[price(0.6)]);
    let curvatures = [2.0 * price(0.6), 2.0];
    page.gives("ρμ = 12, and ALM's has ρ = 2", &curvatures);
    let factors = curvatures.map(|curvature| 1.0 / (1.0 + COMPLIANCE * curvature));
    page.gives("0.39 and 0.80", &factors);
    assert!(near(
        &[&exponential, &quadratic].map(contraction),
        &factors,
        2e-3
    ));
    page.gives(
        "take 15 and 57 iterations",
        &[&exponential, &quadratic].map(iterations),
    );

    // A twelfth of the cost has the multiplier 0.5.
    let mut cheap = page.screen.setup.clone();
    let text = cheap.document.text.replace("3*z - 4*x", "(3*z - 4*x)/12");
    std::sync::Arc::make_mut(&mut cheap.document).text = text;
    let [exponential, quadratic] = solve(&cheap);
    page.says(
        "With a multiplier below 1 it would be the other way round",
        converged(&exponential)
            && converged(&quadratic)
            && iterations(&exponential) > iterations(&quadratic),
    );
}

fn race(page: &Page) {
    let (experiment, [hasty, guarded]) = (open(&page.screen.setup), page.runs());
    let entrants = &experiment.outline().entrants;
    let formulas: Vec<&str> = entrants
        .iter()
        .flat_map(|entrant| entrant.rule.texts())
        .map(|(_, text)| text)
        .collect();
    page.gives(
        "falls to 0.8 times",
        &[riemann_core::Settings::default().number("tau").unwrap()],
    );
    page.says(formulas[0], hasty.plan.label == "Hasty");
    let guard = "and sigma > 1e-6";
    page.says(
        guard,
        formulas[1].replace(&format!(" {guard}"), "") == formulas[0],
    );
    page.says(
        "the two runs are the same",
        converged(&hasty) && hasty.last().point == guarded.last().point,
    );

    let mut board = BOARD.clone();
    board.enter(entrants);
    let board = completed(board);
    let work = |profile: usize, racer: usize| -> Vec<Option<f64>> {
        let of = |case| match board.outcomes(case, profile)[racer] {
            Outcome::Solved { evaluations, .. } => Some(evaluations as f64),
            _ => None,
        };
        (0..board.cases()).map(of).collect()
    };
    let [alm, hasty, guarded] =
        [0, Method::ALL.len(), Method::ALL.len() + 1].map(|racer| work(0, racer));
    let solved: Vec<usize> = (0..board.cases())
        .filter(|&case| alm[case].is_some())
        .collect();
    let share = |count: usize| count as f64 / solved.len() as f64;
    // In rising order, with ∞ for a failure.
    let ratios = |of: &[Option<f64>], to: &[Option<f64>]| {
        let ratio = |&case: &usize| of[case].unwrap_or(f64::INFINITY) / to[case].unwrap();
        let mut ratios: Vec<f64> = solved.iter().map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    };
    let (to_alm, middle) = (ratios(&guarded, &alm), solved.len() / 2);
    page.says(
        "solves every case that ALM does",
        to_alm.iter().all(|ratio| ratio.is_finite()),
    );
    page.says(
        "about three cases of four",
        (0.7..0.82).contains(&share(to_alm.partition_point(|&ratio| ratio < 1.0))),
    );
    page.exceeds("over 25%", 100.0 * (1.0 - to_alm[middle]));
    page.says(
        "Tuned ALM is cheaper still",
        ratios(&work(1, 0), &guarded)[middle] < 1.0,
    );

    let failed: Vec<usize> = solved
        .iter()
        .copied()
        .filter(|&case| hasty[case].is_none())
        .collect();
    page.says(
        "about one case in five",
        (0.15..0.25).contains(&share(failed.len())),
    );
    let explodes = |&case: &usize| {
        let preset = Experiment::parse(RACED[case / board.starts].text).unwrap();
        let start = preset.nth_start(case % board.starts);
        let plan = preset
            .entrant_plan(&entrants[0], &Default::default(), start.as_deref())
            .unwrap();
        let run = preset.run(&plan, Detail::Rows, &mut |_| true).unwrap();
        run.last().rho > 1e8
            && run
                .history
                .iter()
                .any(|row| row.sigma.is_some_and(|sigma| sigma < 1e-6))
    };
    page.says("ρ explodes", failed.iter().all(explodes));
}

fn exercises(page: &Page) {
    // Under the cost −30z − 4x the price at z = 0.6 is −30 + 3.
    let text = "manifold = 'sphere(2)'\nminimize = '-30*z - 4*x'\nsubject_to = 'z >= 0.6'\nstart = [0.6, -0.8, 0]\n\
                [[run]]\nrule = { inequality = 'mu*g + rho/2*g^2', mu = 'mu + rho*g' }";
    let pulled = Experiment::parse(text).unwrap().solve().unwrap();
    assert!(near(&pulled.point, &[0.8, 0.0, 0.6], 1e-4) && near(&pulled.mu, &[-27.0], 1e-3));
    assert_eq!(pulled.verdict.status, Status::Stalled);
    page.chooses("pulls", "the multiplier is negative");

    let [run, _] = page.runs();
    let term = first(&run).penalty.value(0.0, &[], &[0.5]);
    page.says("λh + ρ/2 h²", term == 12.5);
    page.says("ten times as large", page.slopes() == [-40.0, 0.0, 30.0]);
    page.says("stays at 100", rhos(&run) == [100.0] && !converged(&run));
    let text = &page.screen.setup.document.text;
    let with = |line: &str| json!({ "problem": text.replace("lambda = \"0\"", line) });
    page.accepts("line", |_| with("lambda = \"lambda + rho*h\""));
    // Without the line, ALM's own update clips λ at a third of what is needed.
    for line in ["lambda = \"lambda - rho*h\"", "lambda = \"rho*h\"", ""] {
        page.refuses("line", |_| with(line));
    }
}
