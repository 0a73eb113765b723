//! A run with a rule is explained by the user's formulas.

use crate::explain::{algorithm_html, explain};
use riemann_model::experiment::Experiment;
use riemann_model::internal::Detail;

/// What can be read in the explanation and in the pseudo-code of each record, without any spaces.
fn shown(rule: &str) -> Vec<[String; 2]> {
    let text = format!(
        "manifold = 'euclidean(2)'\nminimize = 'x^2 + y^2'\nsubject_to = ['x >= 1', 'y = 2']\nstart = [0, 0]\n\
         [data]\nw = 3\n[[run]]\nrho = 2\nmu = 0\nlambda = 0\nepsilon = 1e-9\n[run.rule]\n{rule}"
    );
    let experiment = Experiment::parse(&text).unwrap();
    let [plan, _] = experiment.plans(&Default::default()).unwrap();
    let run = experiment.run(&plan, Detail::Rows, &mut |_| true).unwrap();
    let visible = |html: String| {
        let texts = html
            .split('<')
            .map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
        let text: String = texts.collect();
        text.replace(
            |c: char| c.is_whitespace() || ('\u{2061}'..='\u{2064}').contains(&c),
            "",
        )
    };
    let of = |k: usize| {
        let parts = explain(&run, k, experiment.outline()).parts.into_iter();
        let explanation = parts
            .map(|part| part.formulas.concat() + &part.sentence)
            .collect();
        [explanation, algorithm_html(&run, k, experiment.outline())].map(visible)
    };
    (0..run.history.len()).map(of).collect()
}

#[test]
fn each_formula_is_shown_as_written_and_with_its_numbers() {
    let records = shown(
        "equality = 'lambda*h + h^2'\nlambda = 'lambda + 2*h'\nrho = 'where(sigma < sigma_before, w*rho, k)'",
    );
    // The first subproblem ends at x = 0.5 and y = 1, and the second, with ρ = 6, at y = 1.5.
    for (k, phrase) in [
        (1, "ψ(h)=λh+h2"),
        (1, "φ(g)=(ρ/2)max(0,g+μ/ρ)2"),
        (1, "λ←λ+2h"),
        (1, "λ1←0+2(−1)=−2"),
        (1, "μ1←0+2·0.5=1"),
        (1, "ρ←6={3⋅2if1&lt;∞1otherwise"),
        (2, "λ1←−2+2(−0.5)=−3"),
        (2, "ρ←18={3⋅6if0.5&lt;12otherwise"),
    ] {
        assert!(
            records[k][0].contains(phrase),
            "{phrase} in {}",
            records[k][0]
        );
    }
    let listing = &records[1][1];
    for phrase in ["ψ(h)=λh+h2", "λ←λ+2h", "μ←clip(", "ρ←{wρifσ&lt;σbefore"] {
        assert!(listing.contains(phrase), "{phrase} in {listing}");
    }
    assert!(!listing.contains("θρ"), "{listing}");
}

#[test]
fn a_rule_that_fails_is_explained_to_its_end() {
    for (rule, phrase) in [
        ("mu = 'log(-g)'", "μ1←log(−0.5)=NaN"),
        ("rho = '-rho'", "ρ←−2=−2"),
        ("inequality = 'log(-g)'", "φ(g)=log(−g)"),
        ("inequality = 'sqrt(1.5 - k)*g^2'", "k=2"),
    ] {
        let [explanation, listing] = shown(rule).pop().unwrap();
        assert!(
            explanation.contains(phrase) && listing.ends_with("failed"),
            "{explanation} {listing}"
        );
    }
}
