//! Explanations against values worked out by hand and against the reference traces.

mod rules;
mod well_formed;

use super::{draft, explain};
use riemann_core::solver::Safeguard;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Detail, HistoryRow, Outline, Run};

/// With ρ = 1 and λ = 0 the first subproblem is x²/2 + y²/2 + (x − 2)²/2, least at x = 1.
const LINE: &str = "manifold = 'euclidean(2)'\nminimize = '(x^2 + y^2)/2'\n\
                    subject_to = ['x = 2']\nstart = [0, 1]\n";
const CAP: &str = include_str!("../../../../../../tests/reference/traces/problem.toml");
const PRECISE: &str = "epsilon = 1e-10\nepsilon_min = 1e-10\n";

struct Solved(Run, Outline);

impl Solved {
    /// `run` is the body of a `[[run]]`.
    fn new(problem: &str, run: &str) -> Self {
        let experiment = Experiment::parse(&format!("{problem}\n[[run]]\n{run}")).unwrap();
        let plan = experiment.plan(0, &Default::default(), None, None).unwrap();
        let run = experiment.run(&plan, Detail::Rows, &mut |_| true).unwrap();
        Self(run, experiment.outline().clone())
    }

    fn headline(&self, k: usize) -> String {
        explain(&self.0, k, &self.1).headline
    }

    fn titles(&self, k: usize) -> Vec<&str> {
        draft(&self.0, k, &self.1)
            .parts
            .iter()
            .map(|part| part.title)
            .collect()
    }

    /// A part's formulas before they are typeset, and then its sentence.
    fn part(&self, k: usize, title: &str) -> Vec<String> {
        let parts = draft(&self.0, k, &self.1).parts;
        let part = parts
            .into_iter()
            .find(|part| part.title == title)
            .expect(title);
        part.formulas.into_iter().chain([part.sentence]).collect()
    }
}

// The numbers of the next five tests are those of tests/reference/traces and manopt.

/// A note of a safeguard. Outside the solver's crate, only deserialising can make one.
macro_rules! note {
    ($name:ident { $($field:ident: $value:expr),* $(,)? }) => {
        serde_json::from_value::<Safeguard>(
            serde_json::json!({ stringify!($name): { $(stringify!($field): $value),* } }),
        )
        .unwrap()
    };
}

#[test]
fn alm_says_why_rho_stays_or_grows_and_what_is_clipped() {
    let cap = Solved::new(CAP, &format!("{PRECISE}mu_max = 2\nlambda_max = 2"));
    assert_eq!(
        cap.headline(1),
        "σ is 1, which counts as progress for want of an earlier value, so ρ stays at 1."
    );
    assert_eq!(
        cap.headline(2),
        "μ₁ is clipped at 2; σ fell from 1 to 0.584, below τ·1 = 0.8, so ρ stays at 1."
    );
    assert_eq!(
        cap.headline(3),
        "μ₁ is clipped at 2; σ fell from 0.584 to 0.551, not below τ·0.584 = 0.468, so ρ grows from 1 to 3.33."
    );
    assert_eq!(
        cap.part(2, "Multipliers"),
        [
            "μ ← clip(μ + ρ g)",
            "λ ← clip(λ + ρ h)",
            "μ_1 ← clip(1.64 + 1·0.584) = 2",
            "μ_2 ← clip(0 + 1·(-1.33)) = 0",
            "λ_1 ← 0.404 + 1·(-0.491) = -0.0868",
            "μ₁ would be 2.22, and is clipped at its upper bound, 2.",
        ]
    );
    assert_eq!(
        cap.part(3, "Penalty")[..3],
        [
            "τ σ_old = 0.8·0.584 = 0.468",
            "σ = 0.551 > 0.468",
            "ρ ← ρ/θ_ρ = 1/0.3 = 3.33"
        ]
    );
    // σ goes from 0.43568 to 0.43611, which three digits would show as standing still.
    assert!(cap.headline(5).contains("σ rose from 0.4357 to 0.4361"));
}

#[test]
fn the_on_progress_rule_compares_with_its_own_factor() {
    let cap = Solved::new(CAP, &format!("{PRECISE}penalty_rule = 'on-progress'"));
    assert!(cap.headline(1).ends_with("so ρ grows from 1 to 3.33."));
    assert_eq!(cap.part(2, "Penalty")[0], "θ_ρ σ_old = 0.3·1 = 0.3");
    assert!(
        cap.headline(2)
            .ends_with("not below 0.3·1 = 0.3, so ρ stays at 3.33.")
    );
}

#[test]
fn the_manopt_rule_says_which_mu_is_in_its_sigma() {
    let cap = Solved::new(CAP, &format!("{PRECISE}penalty_rule = 'manopt'"));
    assert_eq!(
        cap.headline(2),
        "σ fell from 0.638 to 0.584, not below τ·0.638 = 0.51, so ρ grows from 1 to 3.33."
    );
    let part = cap.part(2, "Penalty");
    assert_eq!(part[0], "σ = max(|h_j|, |max(g_i, -μ_i/ρ)|)");
    assert!(part[4].contains("the μ in σ is the one just updated"));
    let line = Solved::new(LINE, "penalty_rule = 'manopt'");
    assert!(!line.part(2, "Penalty").concat().contains('μ'));
}

#[test]
fn epm_compares_the_violation_with_u_and_reads_off_its_multipliers() {
    let cap = Solved::new(CAP, &format!("method = 'epm'\n{PRECISE}"));
    assert_eq!(
        cap.headline(1),
        "The violation is 0.73, not below u = 0.1, so ρ grows from 1 to 3.33."
    );
    // θ_u = (1e-6/0.1)^(1/100) = 0.8913
    assert_eq!(
        cap.part(1, "Schedule")[..2],
        ["ϵ ← ϵ_min = 1e-10", "u ← θ_u u = 0.891·0.1 = 0.0891"]
    );
    let multipliers = cap.part(1, "Multipliers");
    assert_eq!(multipliers[0], "μ_1 = ρ S′(g_1) = 1·0.999 = 0.999");
    assert!(multipliers[3].contains("μ₁ pushes about as hard as this ρ allows"));
}

#[test]
fn the_start_shows_the_first_subproblem() {
    let cap = Solved::new(CAP, "method = 'epm'\nsmoothing = 'huber'");
    assert_eq!(
        cap.headline(0),
        "The start has cost −6, and breaks a constraint by 0.2."
    );
    assert_eq!(cap.titles(0), ["Subproblem"]);
    assert_eq!(
        cap.part(0, "Subproblem")[..2],
        ["L = f + ρ(∑ S(h) + ∑ S(g))", "S(h) = √(h^2 + u^2)"]
    );
    assert_eq!(
        Solved::new(CAP, "").part(0, "Multipliers")[..2],
        ["μ = (1, 1)", "λ = 1"]
    );
}

#[test]
fn the_classic_method_is_explained_in_its_own_sign() {
    let line = Solved::new(LINE, "method = 'classic-alm'");
    assert!((line.0.history[1].lambda[0] + 1.0).abs() < 1e-6);
    assert_eq!(line.part(1, "Subproblem")[0], "L = f − ∑ λ h + (ρ/2) ∑ h^2");
    assert_eq!(
        line.part(1, "Multipliers"),
        [
            "λ ← λ − ρ h",
            "λ_1 ← 0 − 1·(-1) = 1",
            "h₁ is below 0, so λ₁ rises, to push it back. The readouts and charts show −λ."
        ]
    );
    // With λ = 1 the second subproblem is least at x = 1.5.
    assert_eq!(
        line.headline(2),
        "‖h‖ fell from 1 to 0.5, not below τ·1 = 0.25, so ρ grows from 1 to 10."
    );
    let typeset = explain(&line.0, 1, &line.1);
    assert!(typeset.parts[1].formulas[0].contains("classic-lambda"));
    let capped = Solved::new(LINE, "method = 'classic-alm'\nrho_max = 4");
    assert!(capped.headline(2).ends_with("so ρ is at its ceiling, 4."));
}

#[test]
fn the_quadratic_penalty_pushes_by_rho_times_the_violation() {
    // x²/2 + 3(x − 2)²/2 is least at x = 1.5.
    let line = Solved::new(
        LINE,
        &format!("method = 'quadratic-penalty'\nrho = 3\n{PRECISE}"),
    );
    assert_eq!(
        line.headline(1),
        "The violation is still 0.5, so ρ grows from 3 to 10."
    );
    assert_eq!(
        line.part(1, "Multipliers")[0],
        "λ_1 = ρ h_1 = 3·(-0.5) = -1.5"
    );
    let test = line.part(1, "KKT test");
    assert_eq!(test[0], "violation = 0.5 > 1e-6");
    assert_eq!(test[1], "s = max(1, ‖grad f‖) = 1.5");
    assert!(test[2].ends_with("≤ 1e-5 s = 1.5e-5"), "{test:?}");
    assert_eq!(test[3], "Not passed: a constraint is broken.");
}

#[test]
fn the_inner_solver_says_why_it_stopped() {
    let sentence = |run| Solved::new(CAP, run).part(1, "Subproblem").pop().unwrap();
    assert_eq!(
        sentence("inner = 'newton'\ninner_iterations = 1"),
        "Newton's method stopped after 1 step because it may take no more."
    );
    assert!(sentence("").ends_with("because the gradient was small enough."));
}

#[test]
fn maximising_without_constraints_speaks_of_the_users_cost_and_of_no_penalty() {
    let hill = Solved::new(
        "manifold = 'sphere(2)'\nmaximize = '3*z'\nstart = [0.8, 0, 0.6]",
        "",
    );
    assert_eq!(
        hill.headline(0),
        "The start has cost 1.8, and there are no constraints."
    );
    assert_eq!(hill.part(0, "Subproblem")[0], "L = -f");
    assert_eq!(hill.titles(1), ["Subproblem", "KKT test"]);
    assert!(
        hill.headline(usize::MAX)
            .starts_with("No way leads down any more: the run ends with gradient norm")
    );
}

#[test]
fn a_record_without_its_vectors_keeps_its_decisions() {
    for (run, lost) in [("method = 'alm'", 0), ("method = 'epm'", 1)] {
        let mut cap = Solved::new(CAP, run);
        let (headline, parts) = (cap.headline(3), cap.titles(3).len());
        cap.0.history[3].drop_vectors();
        assert_eq!(
            (cap.headline(3), cap.titles(3).len()),
            (headline, parts - lost)
        );
    }
}

#[test]
fn a_safeguard_that_turns_the_run_makes_the_headline() {
    let mut cap = Solved::new(CAP, "");
    cap.0.history[2].safeguards = vec![
        note!(KeptCurvature { pairs: 2 }),
        note!(Restored {
            from: 0.25,
            to: 1e-9,
        }),
    ];
    assert!(
        cap.headline(2).contains("stuck at a violation of 0.25")
            && cap.headline(2).contains("10⁻⁹")
    );
    assert_eq!(
        cap.part(2, "Safeguards"),
        ["L-BFGS began with the curvature learnt from 2 earlier steps."]
    );
}

#[test]
fn each_safeguard_gives_its_numbers() {
    // The third iteration of this run raises ρ to 3.33.
    let mut cap = Solved::new(CAP, &format!("{PRECISE}mu_max = 2"));
    for (safeguard, phrase) in [
        (
            note!(Scaled {
                cost: 8.0,
                smallest: 0.5,
                largest: 2.0,
            }),
            "by 8 and the constraints by 0.5 to 2.",
        ),
        (note!(FirstRho { rho: 12.0 }), "The first ρ, 12,"),
        (
            note!(Discarded {
                violation: 40.0,
                cost: -9.0,
            }),
            "violation of 40, so its result is discarded and it starts again with ρ = 3.33",
        ),
        (
            note!(LeftSaddle {
                curvature: -4.0,
                step: 0.3,
            }),
            "curvature −4 in an allowed direction, so the run moves 0.3",
        ),
        (
            note!(Shielded { inequalities: 2 }),
            "at 2 active constraints",
        ),
        (
            note!(Refitted {
                from: 0.5,
                to: 0.002,
            }),
            "from 0.5 to 0.002",
        ),
        (note!(Refined { gap: 0.01 }), "off by 0.01"),
        (note!(Polished { step: 0.02 }), "which moved it by 0.02"),
        (
            note!(Resized {
                smallest: 0.5,
                largest: 40.0
            }),
            "divided by 0.5 to 40, and the method begins afresh",
        ),
        (
            note!(Held { from: 0.5, to: 0.1 }),
            "from 0.5 to 0.1, in step with u",
        ),
        (
            note!(Eased {
                gradient_norm: 0.10004,
                tolerance: 0.1,
            }),
            "to 0.10004, not 0.1, so the next ρ is 3.33",
        ),
    ] {
        cap.0.history[3].safeguards = vec![safeguard];
        let said = format!("{:?}", explain(&cap.0, 3, &cap.1));
        assert_eq!(said.matches(phrase).count(), 1, "{said}");
    }
}

/// With β = 4 the slack and μ start at 2, and the first step aims at β = 2. It takes μ to 40, and
/// so s by (2 − 4 − 2·38)/2 = −39.
const WALL: &str = "manifold = 'euclidean(2)'\nminimize = '40*(x + y^2)'\nsubject_to = ['x >= 0']\nstart = [2, 1]\n";

#[test]
fn an_interior_step_gives_its_beta_its_equations_and_its_share() {
    let wall = Solved::new(
        WALL,
        "method = 'interior-point'\nbeta = 4\nto_boundary = 0.5",
    );
    assert_eq!(wall.titles(0), ["Barrier", "Newton step"]);
    assert_eq!(
        wall.headline(1),
        "β is 2, or 0.5 times the gap; the boundary allows only 0.0256 of the Newton step."
    );
    assert_eq!(wall.part(1, "Barrier")[2], "β ← 0.5·4 = 2");
    assert_eq!(
        wall.part(1, "Newton step")[..4],
        [
            "grad(f + μᵀg) = 0",
            "g_i + s_i = 0",
            "μ_i s_i = β",
            "‖v‖ = 39"
        ]
    );
    assert_eq!(wall.part(1, "Fraction to boundary")[0], "t_max = 0.0256");
    assert_eq!(wall.part(1, "Line search")[0], "t = 0.0256");
    assert_eq!(wall.part(0, "Barrier")[2], "μ_i = s_i = √β");
    // Without a fraction to the boundary, 1/32 is the first share that moves s by less than 2.
    let halved = Solved::new(WALL, "method = 'interior-point'\nbeta = 4");
    assert_eq!(halved.part(1, "Staying positive")[0], "t_max = 0.0312");
    let tuned = Solved::new(WALL, "method = 'interior-point'\nprofile = 'tuned'");
    assert!(tuned.titles(1).contains(&"Filter"));
}

#[test]
fn the_interior_point_method_has_a_barrier_only_for_inequalities() {
    let line = Solved::new(LINE, "method = 'interior-point'");
    assert_eq!(line.titles(1), ["Newton step", "Line search", "KKT test"]);
    assert!(!format!("{:?}", explain(&line.0, 1, &line.1)).contains('β'));
    let free = Solved::new(
        "manifold = 'sphere(2)'\nminimize = 'z'",
        "method = 'interior-point'",
    );
    assert_eq!(free.titles(1), ["Subproblem", "KKT test"]);
}

#[test]
fn the_kkt_test_is_shown_with_its_own_tolerance() {
    let line = Solved::new(LINE, "tolerance = 1e-8");
    assert!(line.part(1, "KKT test")[2].contains("1e-8 s = "));
}

#[test]
fn epm_defines_its_smoothing_and_the_scale_of_its_test_in_every_iteration() {
    let cap = Solved::new(CAP, "method = 'epm'");
    let last = cap.0.last().k;
    for k in [1, 30, last] {
        let parts = draft(&cap.0, k, &cap.1).parts;
        let formulas: Vec<_> = parts.iter().flat_map(|part| &part.formulas).collect();
        assert!(formulas.iter().any(|formula| formula.starts_with("S(g) =")));
        assert!(
            k < last
                || formulas
                    .iter()
                    .any(|formula| formula.starts_with("s = max(1, ‖grad f‖)"))
        );
    }
    let key = explain(&cap.0, last, &cap.1).parts.pop().unwrap().sentence;
    assert!(key.contains("S: ") && key.contains("; s: "), "{key}");
}

#[test]
fn with_kinks_the_violation_is_that_of_the_problem_as_written() {
    // With ρ = 1 the first subproblem leaves t below |x|, while the written bound is far away.
    let problem = "manifold = 'euclidean(1)'\nminimize = '(x - 3)^2 + abs(x)'\n\
                   subject_to = 'x <= 100'\nstart = [1]";
    let run = Solved::new(problem, "method = 'quadratic-penalty'\nmax_iterations = 1");
    assert!(
        run.headline(1).contains("violation 0 and"),
        "{}",
        run.headline(1)
    );
    let test = run.part(1, "KKT test");
    assert!(
        test[0].starts_with("violation = 0 ≤") && test[1].starts_with("K = 1 >"),
        "{test:?}"
    );
}
