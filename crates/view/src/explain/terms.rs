//! The terms of a subproblem under the user's rule, which the explanation and the pseudo-code both show.

use riemann_core::internal::RulePart;
use riemann_model::internal::OwnRule;

/// The symbol and the formula of the term for each kind of constraint that the problem has, in the notation
/// of [`typeset`](super::typeset). `None` if those terms are all ALM's.
pub(super) fn own_terms(
    rule: Option<&OwnRule>,
    has_h: bool,
    has_g: bool,
) -> Option<Vec<(&'static str, String)>> {
    let kinds = [
        (has_h, RulePart::Equality, "ψ(h)", "(ρ/2)(h + λ/ρ)^2"),
        (
            has_g,
            RulePart::Inequality,
            "φ(g)",
            "(ρ/2) max(0, g + μ/ρ)^2",
        ),
    ];
    let (mut terms, mut is_own) = (Vec::new(), false);
    for (_, part, symbol, usual) in kinds.into_iter().filter(|kind| kind.0) {
        let own = rule?.mathml(part);
        is_own |= own.is_some();
        terms.push((symbol, own.unwrap_or(usual.into())));
    }
    is_own.then_some(terms)
}
