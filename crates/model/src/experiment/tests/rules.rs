//! `[run.rule]`: what a rule computes, how a bad one ends, and what the page does with one.

use super::*;
use riemann_core::solver::{Method, Profile, Status};

const CAP: &str = "manifold = 'sphere(2)'\nminimize = '3*z - 4*x'\nsubject_to = 'z >= 0.6'\nstart = [0.6, -0.8, 0]\n";

/// Every part of textbook ALM, with its default settings.
const ALM: &str = "
inequality = 'where(mu + rho*g > 0, mu*g + rho/2*g^2, -mu^2/(2*rho))'
equality = 'lambda*h + rho/2*h^2'
mu = 'min(max(0, mu + rho*g), 20)'
lambda = 'min(max(-20, lambda + rho*h), 20)'
rho = 'where(sigma > 0.8*sigma_before and sigma > 1e-6, rho/0.3, rho)'
";

fn ruled(problem: &str, settings: &str, rule: &str) -> Document {
    document(&format!(
        "{problem}\n[[run]]\n{settings}\n[run.rule]\n{rule}\n"
    ))
}

fn solved(experiment: &Experiment, adjustments: &Adjustments) -> [Run; 2] {
    let plans = experiment.plans(adjustments).unwrap();
    plans.map(|plan| experiment.run(&plan, Detail::Rows, &mut |_| true).unwrap())
}

fn first_run(document: &Document) -> Run {
    let [run, _] = solved(&open(document), &Adjustments::default());
    run
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], margin: f64, what: &str) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() <= margin * (1.0 + b.abs());
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{what}: {found:?} is not {expected:?}"
    );
}

#[test]
fn a_rule_that_restates_alm_gives_its_iterates() {
    let ids = [
        "cap",
        "arc",
        "small-circle",
        "rosenbrock-disc",
        "horocycle",
        "attitude",
        "portfolio",
        "enclosing-circle",
        "two-penalties",
    ];
    for (id, inner) in ids
        .iter()
        .flat_map(|id| ["lbfgs", "newton"].map(|inner| (id, inner)))
    {
        let problem = without_key(&preset(id).text, "run").unwrap();
        let experiment = open(&ruled(&problem, "", ALM));
        let adjustments = Adjustments {
            panels: [0, 1].map(|_| panel(None, &[("inner", inner)])),
            profile: Some(Profile::Textbook),
            ..Adjustments::default()
        };
        let [own, alm] = solved(&experiment, &adjustments);
        let what = format!("{id}, {inner}");
        assert!(own.plan.rule.is_some() && alm.plan.built_in() == Some(Method::Alm));
        assert_eq!(
            (own.status(), own.history.len()),
            (Some(Status::Converged), alm.history.len()),
            "{what}"
        );
        for (own, alm) in own.history.iter().zip(&alm.history) {
            assert_near(&own.point, &alm.point, 1e-8, &what);
            assert_near(
                &[&own.mu[..], &own.lambda].concat(),
                &[&alm.mu[..], &alm.lambda].concat(),
                1e-7,
                &what,
            );
            assert_near(&[own.rho], &[alm.rho], 1e-14, &what);
            assert_eq!(own.inner_iterations, alm.inner_iterations, "{what}");
        }
    }
}

#[test]
fn updates_read_the_old_values_and_are_not_clipped() {
    let problem = "manifold = 'euclidean(2)'\nminimize = '(x - 30)^2 + (y - 40)^2'\nsubject_to = ['x <= 0', 'y = 0']\n\
                   [sliders]\nk = { value = 9, min = 0, max = 9 }\nw = { value = 2, min = 0, max = 9 }\n[data]\nc = [5, 3]";
    let rule = "equality = 'lambda*h + k*rho/2*h^2'\nmu = 'μ + ρ*g'\nlambda = 'lambda + k*rho*h'\n\
                rho = 'where(k = 1 and σ_before > 1e300, w, c[2]*rho + 0*sigma*violation)'";
    let run = first_run(&ruled(
        problem,
        "mu = 0\nlambda = 0\nepsilon = 1e-9\nepsilon_min = 1e-9",
        rule,
    ));
    // Each subproblem is a quadratic, whose minimum is known.
    let (mut mu, mut lambda, mut rho) = (0.0, 0.0, 1.0);
    for (row, k) in run.history[1..5].iter().zip([1.0, 2.0, 3.0, 4.0]) {
        let (x, y) = ((60.0 - mu) / (2.0 + rho), (80.0 - lambda) / (2.0 + k * rho));
        assert_near(
            &[row.point[0], row.point[1], row.rho],
            &[x, y, rho],
            1e-8,
            "the subproblem",
        );
        (mu, lambda) = (mu + rho * x, lambda + k * rho * y);
        rho = if k == 1.0 { 2.0 } else { 3.0 * rho };
        assert_near(
            &[row.mu[0], row.lambda[0]],
            &[mu, lambda],
            1e-8,
            "the update",
        );
    }
    assert!(run.status() == Some(Status::Converged) && mu > 50.0);
}

#[test]
fn newtons_method_has_the_terms_curvature() {
    // The subproblem is a quadratic with ρ = 1 in place of 1000, so only the right curvature solves it in one step.
    let problem = "manifold = 'euclidean(2)'\nminimize = 'x^2 + y^2'\nsubject_to = 'x + 2*y = 0.1'\nstart = [0.1, 0.2]";
    let run = first_run(&ruled(problem, "inner = 'newton'", "equality = '500*h^2'"));
    let x = 100.0 / 5002.0;
    assert_eq!(run.history[1].inner_iterations, 1);
    assert_near(&run.history[1].point, &[x, 2.0 * x], 1e-9, "the step");
}

#[test]
fn a_bad_rule_ends_with_its_cause() {
    let inactive = CAP.replace("3*z", "-30*z");
    let tiny = CAP.replace("3*z - 4*x", "1e-8*(-30*z - 4*x)");
    let pulls = "inequality = 'mu*g + rho/2*g^2'\nmu = 'mu + rho*g'";
    for (problem, settings, rule, status, words) in [
        (
            CAP,
            "",
            "mu = 'sqrt(-mu)'",
            Status::Failed,
            "iteration 1: `mu` is NaN",
        ),
        (
            CAP,
            "",
            "mu = '1/(2 - k)'",
            Status::Failed,
            "iteration 2: `mu` is inf",
        ),
        (CAP, "", "mu = '1e308'", Status::Failed, "overflows"),
        (CAP, "", "rho = '-rho'", Status::Failed, "from 1 to -1"),
        (
            CAP,
            "",
            "rho = 'sigma_before'",
            Status::Failed,
            "from 1 to inf",
        ),
        (
            CAP,
            "",
            "inequality = '-log(-g)'",
            Status::Failed,
            "at the start: `inequality` is NaN",
        ),
        (
            CAP,
            "",
            "inequality = 'sqrt(1.5 - k)*g^2'",
            Status::Failed,
            "iteration 2: `inequality` is NaN",
        ),
        (
            CAP,
            "",
            "inequality = '-rho*g^2'",
            Status::Stalled,
            "unbounded below",
        ),
        (
            CAP,
            "",
            "inequality = '0'",
            Status::Stalled,
            "Check the rule",
        ),
        (
            CAP,
            "",
            "inequality = '10*max(0, g)'",
            Status::Stalled,
            "kink",
        ),
        (
            CAP,
            "inner = 'newton'",
            "inequality = '10*abs(g)'",
            Status::Stalled,
            "kink",
        ),
        (
            CAP,
            "",
            "rho = 'rho/10'",
            Status::IterationLimit,
            "violation",
        ),
        (
            &inactive,
            "",
            pulls,
            Status::Stalled,
            "must not be negative",
        ),
        (
            &tiny,
            "rho = 1e-8\nmu = 0",
            pulls,
            Status::Stalled,
            "must not be negative",
        ),
    ] {
        let verdict = first_run(&ruled(problem, settings, rule)).verdict.unwrap();
        let says = verdict.reason.contains(words) && !verdict.reason.contains("tuned");
        assert!(verdict.status == status && says, "{rule}: {verdict}");
    }
    // An update that fails only at the solution is not needed there.
    let run = first_run(&ruled(
        &inactive,
        "mu = 0\nepsilon = 1e-8",
        "rho = 'rho*violation/sigma'",
    ));
    assert_eq!(run.status(), Some(Status::Converged));
}

#[test]
fn a_mistake_is_an_error_at_its_place() {
    let problem = format!(
        "{CAP}[sliders]\nh = {{ value = 1, min = 0, max = 2 }}\n[data]\nbig = 'ones(101, 100)'\n"
    );
    for (settings, rule, place, words) in [
        (
            "",
            "mu = 'mu + rho*gg'",
            "gg",
            "may use `g`, `mu`, `rho`, `k`, `sigma`",
        ),
        ("", "inequality = 'rho*h^2'", "h", "unknown name"),
        ("", "equality = 'sigma*h'", "sigma", "unknown name"),
        ("", "rho = 'rho + x'", "x", "unknown name"),
        ("", "mu = '[g, mu]'", "[g, mu]", "one number"),
        ("", "mu = 'sum(big)'", "sum(big)", "limit"),
        ("", "mu = 'mu +'", "+", "missing"),
        ("", "nu = '1'", "nu", "did you mean `mu`"),
        ("method = 'epm'", "", "'epm'", "no other method"),
        ("profile = 'tuned'", "", "'tuned'", "textbook"),
        ("tau = 0.5", "rho = 'rho'", "0.5", "the rule replaces"),
        ("mu_max = 5", "mu = 'mu'", "5", "the rule replaces"),
        (
            "penalty_rule = 'manopt'",
            "mu = 'mu'",
            "'manopt'",
            "the rule replaces",
        ),
        ("equality = 'h'", "", "equality", "[run.rule]"),
    ] {
        let text = ruled(&problem, settings, rule).text;
        let error = Experiment::parse(&text).expect_err(rule);
        assert!(error.message.contains(words), "{error}");
        assert_eq!(&text[error.place.unwrap().span], place, "{rule}");
    }
}

#[test]
fn the_pages_controls_leave_a_rule_alone_and_saving_keeps_it() {
    let problem = format!(
        "profile = 'tuned'\n{CAP}[settings]\ntheta_rho = 0.5\n[sliders]\nw = {{ value = 2, min = 1, max = 9 }}"
    );
    let mut file = ruled(&problem, "", "# Ever stiffer\nrho = \"\"\"w\n*rho\"\"\"");
    file.text += "\n[[run]]\nlabel = 'Inline'\nrule = { mu = '0' }\n";
    let mut adjustments = Adjustments {
        sliders: [("w".into(), 3.0)].into(),
        profile: Some(Profile::Tuned),
        panels: [None, Some(Method::Alm)]
            .map(|method| panel(method, &[("tau", "0.5"), ("rho", "4")])),
        ..Adjustments::default()
    };
    let experiment = Experiment::open(&file, &adjustments.sliders).unwrap();
    let [own, alm] = solved(&experiment, &adjustments);
    let settings = |run: &Run| (run.plan.settings.profile(), run.plan.settings.number("tau"));
    assert_eq!(
        (&*own.plan.label, settings(&own)),
        ("Own rule", (Profile::Textbook, None))
    );
    assert_eq!(
        (&*alm.plan.label, settings(&alm)),
        ("ALM", (Profile::Tuned, Some(0.5)))
    );
    assert_eq!((own.history[1].rho, own.history[2].rho), (4.0, 12.0));

    for method in [Some(Method::Alm), None] {
        adjustments.panels[1].method = method;
        let (text, left_out) = write_adjustments(&file, &adjustments).unwrap();
        let saved = open(&document(&text));
        assert_eq!(
            saved.plans(&Adjustments::default()),
            experiment.plans(&adjustments),
            "{text}"
        );
        assert!(left_out.is_empty());
    }
}

#[test]
fn a_run_that_was_serialised_has_its_terms_again() {
    let experiment = open(&ruled(
        CAP,
        "rho = 2",
        "inequality = 'k*mu/rho*(exp(rho*g) - 1)'",
    ));
    let [run, _] = solved(&experiment, &Adjustments::default());
    let copy = |json: serde_json::Value| serde_json::from_value(json).unwrap();
    // JSON has no ∞, which the first iteration's decisions hold.
    let mut sent: Run = copy(serde_json::json!(Run::new(
        run.plan.clone(),
        run.history[0].clone()
    )));
    sent.push(serde_json::from_value(serde_json::json!(run.history[2])).unwrap());
    for (row, k) in sent.history.iter().zip([1.0, 2.0]) {
        let expected = k * row.penalty.mu[0] / 2.0 * (1f64.exp() - 1.0);
        assert_near(
            &[row.penalty.value(0.0, &[0.5], &[])],
            &[expected],
            1e-15,
            "the term",
        );
    }
    // Settings alone do not hold the formulas, and must not pass for ALM's.
    let settings = serde_json::from_value(serde_json::json!(run.plan.settings)).unwrap();
    assert!(
        experiment
            .solver(&settings)
            .is_err_and(|error| error.message.contains("rule"))
    );
}

#[test]
fn a_saved_state_goes_on_under_its_rule_and_under_no_other() {
    let experiment = open(&ruled(
        CAP,
        "",
        "inequality = 'mu/k*(exp(k*g) - 1)'\nmu = 'mu*exp(k*g)'",
    ));
    let solver = |settings| experiment.solver(&settings).unwrap();
    let early = solver(experiment.settings().with("max_iterations", 3).unwrap()).solve();
    let state = || serde_json::from_value(serde_json::json!(early.state)).unwrap();
    let (whole, resumed) = (
        experiment.solve().unwrap(),
        solver(experiment.settings())
            .resume(state())
            .unwrap()
            .solve(),
    );
    assert_eq!(
        (resumed.verdict.status, resumed.iterations),
        (Status::Converged, whole.iterations)
    );
    assert_near(&resumed.mu, &[6.0], 1e-4, "the multiplier");
    assert!(solver(Settings::default()).resume(state()).is_err());
}
