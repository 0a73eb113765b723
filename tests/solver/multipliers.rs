//! What the multipliers are worth, on problems whose constraint gradients are known by hand.

use riemann_lab::solver::Multipliers::{self, Diverging, NotUnique, Unique};
use riemann_lab::{Method, Status};

use crate::common::{file, solve, solver_of, textbook, tuned};

fn problem(manifold: &str, cost: &str, constraints: &str, start: &str) -> String {
    format!(
        "manifold = '{manifold}'\nminimize = '{cost}'\nsubject_to = [{constraints}]\nstart = [{start}]"
    )
}

fn on_sphere(cost: &str, constraints: &str) -> String {
    problem("sphere(2)", cost, constraints, "0.6, -0.8, 0")
}

fn in_plane(cost: &str, constraints: &str) -> String {
    problem("euclidean(2)", cost, constraints, "0.5, 0.3")
}

/// Every run that converges says `expected`, and tuned ALM is among them.
#[track_caller]
fn assert_all(expected: Multipliers, words: &str, texts: &[String]) {
    for text in texts {
        for (index, settings) in [tuned, textbook]
            .into_iter()
            .flat_map(|profile| [Method::Alm, Method::Epm, Method::QuadraticPenalty].map(profile))
            .enumerate()
        {
            let verdict = solver_of(&file(text), &settings).solve().verdict;
            if index == 0 || verdict.status == Status::Converged {
                assert_eq!(
                    verdict.multipliers,
                    Some(expected),
                    "run {index} of\n{text}\n{verdict}"
                );
                assert!(verdict.reason.contains(words), "{verdict}");
                assert_eq!(
                    verdict.reason.contains("The multipliers"),
                    expected != Unique
                );
            }
        }
    }
}

#[test]
fn independent_gradients_have_unique_multipliers_in_any_units() {
    let texts = [
        on_sphere("3*z - 4*x", "'z >= 0.6'"),
        on_sphere("3*z - 4*x", "'z >= 0.6', 'z >= 0.5', 'y = 0.1'"),
        on_sphere("3*z - 4*x", "'z >= -0.9', 'z >= -0.9'"),
        on_sphere("x", "'z >= 0.999'"),
        in_plane("x + y", "'1e-3*(x^2 + y^2) <= 1e-3'"),
        in_plane("1e4*(x + y)", "'x >= 0', 'y >= 0'"),
        in_plane("x^2 + y^2", "'x >= 0'"),
        in_plane("abs(x) + abs(y) + x^2", "'x + 2*y >= 1'"),
    ];
    assert_all(Unique, "", &texts);
}

#[test]
fn dependent_gradients_that_can_balance_the_cost_have_many() {
    let texts = [
        on_sphere("3*z - 4*x", "'z >= 0.6', '2*z >= 1.2'"),
        on_sphere("3*z - 4*x", "'z >= 0.6', 'z <= 0.6'"),
        on_sphere("3*z - 4*x", "'z >= 0.6', 'norm(p)^2 = 1'"),
        in_plane("x + y", "'x >= 0', 'y >= 0', 'x + 2*y >= 0'"),
        in_plane("x^2 + y^2", "'x + y = 1', '2*x + 2*y = 2'"),
    ];
    assert_all(NotUnique, "not unique", &texts);
}

#[test]
fn gradients_that_vanish_or_align_across_the_costs_pull_have_none() {
    let texts = [
        on_sphere("x", "'z >= 1'"),
        in_plane("x + y^2", "'x^2 <= 0'"),
        in_plane("x + y^2", "'x^2 = 0'"),
        in_plane("y", "'(x - 1)^2 + y^2 <= 1', '(x + 1)^2 + y^2 <= 1'"),
        in_plane("-x", "'y <= (1 - x)^3', 'y >= 0'"),
    ];
    assert_all(Diverging, "diverge", &texts);
}

#[test]
fn nothing_is_said_of_an_infeasible_point_or_of_a_thousand_active_constraints() {
    let many = "manifold = 'euclidean(1000)'\nminimize = 'sum((p + 1).^2)'\nsubject_to = 'p >= 0'";
    for text in [&on_sphere("x", "'z >= 0.8', 'z <= -0.8'"), many] {
        assert_eq!(
            solve(&file(text), &tuned(Method::Alm)).verdict.multipliers,
            None
        );
    }
}
