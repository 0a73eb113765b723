//! The lines of each method, as in docs/methods.md. Which of them ran is read from an iteration's record.

use crate::explain::terms::own_terms;
use riemann_core::internal::{BetaRule, RhoChange, RhoTest, RulePart};
use riemann_core::solver::{Iteration, Method, Profile, Settings, Term};
use riemann_model::internal::{Outline, OwnRule, Run};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Line {
    /// Words, with formulas between dollar signs in the notation of [`typeset`](crate::explain::typeset).
    pub source: String,
    pub has_run: bool,
}

/// The lines of a listing as they are written, and what decides them.
struct Draft<'a> {
    row: &'a Iteration,
    settings: &'a Settings,
    rule: Option<&'a OwnRule>,
    cost: &'static str,
    has_g: bool,
    has_h: bool,
    is_tuned: bool,
    lines: Vec<Line>,
    /// The line that moves the iterate.
    moving: usize,
}

impl Draft<'_> {
    fn line(&mut self, has_run: bool, source: &str) {
        let source = source.into();
        self.lines.push(Line { source, has_run });
    }

    fn moving_line(&mut self, has_run: bool, source: &str) {
        self.moving = self.lines.len();
        self.line(has_run, source);
    }

    /// The parts for the kinds of constraint that the problem has, joined by `between`.
    fn joined(&self, of_h: &str, between: &str, of_g: &str) -> String {
        match (self.has_h, self.has_g) {
            (true, true) => format!("{of_h}{between}{of_g}"),
            (true, false) => of_h.into(),
            (false, _) => of_g.into(),
        }
    }

    fn is_set(&self, key: &str, word: &str) -> bool {
        self.settings.get(key) == Some(word.into())
    }

    fn subproblem(&mut self, given: &str, penalty: &str) {
        self.line(true, &format!("<b>given</b> $p, {given}$, <b>repeat</b>"));
        let source = format!("$p ← argmin {}{penalty}$ within\u{a0}$ϵ$", self.cost);
        self.moving_line(true, &source);
    }

    /// The penalty with this weight and these terms for an equality and an inequality.
    fn penalty(&self, weight: &str, h: &str, g: &str) -> String {
        let sums = self.joined(&format!("∑ {h}"), " + ", &format!("∑ {g}"));
        match self.has_g && self.has_h {
            true => format!(" + {weight}({sums})"),
            false => format!(" + {weight} {sums}"),
        }
    }

    /// What the method's own rule did to ρ, if it was asked.
    fn rho_change(&self) -> Option<RhoChange> {
        let update = self.row.decisions.as_ref()?.rho;
        (!matches!(update.test, RhoTest::Safeguard | RhoTest::Skipped)).then_some(update.change)
    }

    fn schedule(&mut self) {
        let decisions = self.row.decisions.as_ref();
        let has_shrunk = self.rho_change().is_some()
            || decisions.is_some_and(|decisions| decisions.epsilon.next != self.row.epsilon);
        let epsilon = match self.is_tuned {
            true => "adapt $ϵ$ to the progress",
            false => "$ϵ ← max(ϵ_min, θ_ϵ ϵ)$",
        };
        let u = self.row.u.map_or("", |_| ", $u ← max(u_min, θ_u u)$");
        let has_sharpened = decisions.and_then(|decisions| decisions.u);
        let has_sharpened = has_sharpened.is_some_and(|u| Some(u.next) != self.row.u);
        self.line(has_shrunk || has_sharpened, &format!("{epsilon}{u}"));
    }

    /// The rule for ρ: it `grows` if that holds, `falls` if that holds, and otherwise stays.
    fn rho_rule(&mut self, grows: &str, falls: Option<&str>) {
        let change = self.rho_change();
        let grown = match Settings::has(self.settings.method(), "rho_max") {
            true => "min(ρ/θ_ρ, ρ_max)",
            false => "ρ/θ_ρ",
        };
        self.line(
            matches!(change, Some(RhoChange::Grew | RhoChange::Capped)),
            &format!("<b>if</b> {grows} <b>then</b> $ρ ← {grown}$"),
        );
        if let Some(falls) = falls {
            let source = format!("<b>else if</b> {falls} <b>then</b> $ρ ← θ_ρ ρ$");
            self.line(change == Some(RhoChange::Fell), &source);
        }
        self.line(change == Some(RhoChange::Stayed), "<b>else</b> keep $ρ$");
    }

    /// The update of `symbol` by the user's rule, if that has this part.
    fn own(&self, symbol: &str, part: RulePart) -> Option<String> {
        Some(format!("${symbol} ← {}$", self.rule?.mathml(part)?))
    }

    fn augmented(&mut self, is_classic: bool) {
        let (lambda, mu) = (self.own("λ", RulePart::Lambda), self.own("μ", RulePart::Mu));
        let (penalty, sigma, update) = match is_classic {
            true => (
                " − ∑ λ h + (ρ/2) ∑ h^2".into(),
                "‖h‖".into(),
                "$λ ← λ − ρ h$".into(),
            ),
            false => (
                self.penalty("(ρ/2)", "(h + λ/ρ)^2", "max(0, g + μ/ρ)^2"),
                format!("max({})", self.joined("|h_j|", ", ", "|max(g_i, -μ_i/ρ)|")),
                self.joined(
                    lambda
                        .as_deref()
                        .unwrap_or("$λ ← clip(λ + ρ h, λ_min, λ_max)$"),
                    ", ",
                    mu.as_deref().unwrap_or("$μ ← clip(μ + ρ g, 0, μ_max)$"),
                ),
            ),
        };
        let terms = own_terms(self.rule, self.has_h, self.has_g);
        let sums = format!(" + {}", self.joined("∑ ψ(h)", " + ", "∑ φ(g)"));
        let given = format!("{}, ρ, ϵ", self.joined("λ", ", ", "μ"));
        self.subproblem(&given, if terms.is_some() { &sums } else { &penalty });
        for (symbol, term) in terms.into_iter().flatten() {
            self.lines[self.moving].source += &format!(",<br>${symbol} = {term}$");
        }
        let mut updates = [format!("$σ ← {sigma}$"), update];
        if self.is_set("penalty_rule", "manopt") {
            updates.reverse();
        }
        for source in updates {
            self.line(self.row.sigma.is_some(), &source);
        }
        self.schedule();
        if let Some(source) = self.own("ρ", RulePart::Rho) {
            return self.line(self.rho_change().is_some(), &source);
        }
        let grows = match self.is_set("penalty_rule", "on-progress") {
            true => "$σ ≤ θ_ρ σ_old$",
            false => "$σ > τ σ_old$",
        };
        let is_adaptive = self.is_set("penalty_rule", "adaptive");
        self.rho_rule(grows, is_adaptive.then_some("$σ ≤ min(1e-3, θ_ρ τ σ_old)$"));
    }

    fn exact(&mut self) {
        self.subproblem("ρ, u, ϵ", &self.penalty("ρ", "S(h)", "S(g)"));
        let kinks = self.joined("$|h|$", " and ", "$max(0, g)$");
        let source = format!("with $S$ for {kinks} smoothed over a width $u$");
        self.lines[self.moving].source += &format!(",<br>{source}");
        self.schedule();
        self.rho_rule("$violation ≥ u_old$", None);
    }

    fn quadratic(&mut self) {
        self.subproblem("ρ, ϵ", &self.penalty("(ρ/2)", "h^2", "max(0, g)^2"));
        self.schedule();
        match self.is_tuned {
            true => self.rho_rule("the violation is above its tolerance", None),
            false => self.line(self.rho_change().is_some(), "$ρ ← ρ/θ_ρ$"),
        }
    }

    fn interior(&mut self) {
        let step = self.row.barrier_step;
        let others = self.joined("λ", ", ", "μ, s");
        self.line(true, &format!("<b>given</b> $p, {others}$, <b>repeat</b>"));
        let rule = step.map(|step| step.rule);
        if self.has_g && self.is_tuned {
            self.line(
                matches!(
                    rule,
                    Some(BetaRule::Lowered { .. } | BetaRule::Predicted { .. })
                ),
                "<b>if</b> $E ≤ 10 β$ and $β$ is above its floor <b>then</b> lower $β$",
            );
            let is_held = matches!(rule, Some(BetaRule::Held { .. }));
            self.line(is_held, "<b>else</b> keep $β$");
        } else if self.has_g {
            self.line(true, "$β ← min(θ_β, √F)·gap$");
        }
        let source = format!(
            "$v ←$ Newton's step on $grad({} + {}) = 0$, {}",
            self.cost,
            self.joined("λᵀh", " + ", "μᵀg"),
            self.joined("$h = 0$", ", ", "$g + s = 0$, $μ_i s_i = β$")
        );
        self.line(true, &source);
        let test = match self.is_tuned {
            true => "the filter accepts",
            false => "$F$ falls enough",
        };
        let source = match self.has_g {
            true => format!("shorten $t$ from 1 until $μ, s > 0$ and {test}"),
            false => format!("shorten $t$ from 1 until {test}"),
        };
        self.line(step.is_some(), &source);
        let has_moved = step.is_some_and(|step| step.taken > 0.0);
        let source =
            format!("<b>if</b> some $t$ does <b>then</b> $p ← R(t v)$, and step ${others}$");
        self.moving_line(has_moved, &source);
        self.line(!has_moved, "<b>else</b> keep $p$");
    }

    /// The tuned profile's line, which has run if the record tells of any safeguard.
    fn safeguards(&mut self) {
        let decisions = self.row.decisions.as_ref();
        let has_acted = !self.row.safeguards.is_empty()
            || decisions.is_some_and(|decisions| decisions.rho.test == RhoTest::Safeguard);
        self.line(has_acted, "apply any safeguard that is called for");
    }
}

/// The lines for one record of a run, and the index of the one that moves the iterate.
pub(super) fn of(
    run: &Run,
    row: &Iteration,
    outline: &Outline,
    has_ended: bool,
) -> (Vec<Line>, usize) {
    let (settings, method) = (&run.plan.settings, run.method_of(row));
    let mut draft = Draft {
        row,
        settings,
        rule: run.plan.rule.as_ref(),
        cost: if outline.maximize { "-f" } else { "f" },
        has_g: outline.rewritten.is_some()
            || outline.constraints.iter().any(|entry| !entry.g.is_empty()),
        has_h: !run.history[0].h.is_empty(),
        is_tuned: settings.profile() == Profile::Tuned,
        lines: Vec::new(),
        moving: 0,
    };
    match row.penalty.term {
        _ if !draft.has_g && !draft.has_h => draft.subproblem("ϵ", ""),
        _ if run.is_interior_at(row) => draft.interior(),
        Term::Smoothed { .. } => draft.exact(),
        _ if method.definition().keeps_multipliers => draft.augmented(method == Method::ClassicAlm),
        _ => draft.quadratic(),
    }
    if draft.is_tuned {
        draft.safeguards();
    }
    let goal = match draft.is_set("stop", "schedule") {
        true => "stops moving",
        false => "passes the KKT test",
    };
    let source = format!("<b>until</b> $p$ {goal}, or the run gives up");
    draft.line(has_ended, &source);
    (draft.lines, draft.moving)
}
