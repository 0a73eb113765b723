//! `where`: its values, its derivatives beside a branch that is undefined, and its misuse.

use riemann_lab::formula::Formulas;

use crate::curvature::*;
use crate::support::*;

#[test]
fn each_entry_takes_its_own_branch() {
    for (test, expected) in [
        ("v > 3", [1, 0, 1]),
        ("v >= 5", [1, 0, 1]),
        ("v < 5", [0, 1, 0]),
        ("v <= 5", [0, 1, 1]),
        ("v == 5", [0, 0, 1]),
        ("v != 5", [1, 1, 0]),
        ("3 < v < 6", [0, 0, 1]),
        ("(v + 1)*2 > 12", [1, 0, 0]),
        ("(where(v > 5, 0, v)) > 4", [0, 0, 1]),
        ("v = 6 or v = 3 and v > 4", [1, 0, 0]),
        ("(v = 6 or v = 3) and v < 4", [0, 1, 0]),
        ("not v = 6 and v > 4", [0, 0, 1]),
        ("not (v = 5 and 1 < 2)", [1, 1, 0]),
        ("(v > 3) & (v < 6)", [0, 0, 1]),
        ("(v < 4) | ~(v < 6)", [1, 1, 0]),
    ] {
        let expected = expected.map(|holds| if holds == 1 { 7.0 } else { -2.0 });
        for name in ["where", "np.where", "ifelse"] {
            let formula = |v: &str| format!("{name}({}, 7, -2)", test.replace('v', v));
            assert_eq!(entries(&formula("[6, 3, 5]")), expected, "{test}");
            for formula in [formula("p"), format!("[{} for i in 1:3]", formula("p[i]"))] {
                let found = values(&mut constrained(&formula, (3, 1)), &[6.0, 3.0, 5.0]);
                assert_eq!(found[1..], expected, "{formula}");
            }
        }
    }
}

#[test]
fn hubers_loss_has_its_closed_form_derivatives_and_a_diagonal_hessian() {
    let loss = "sum(where(abs(p) <= 1 and sum(p) < 100, p.^2/2, abs(p) - 1/2))";
    let (mut problem, p) = (
        Formulas::minimize(loss).build((3, 1)).unwrap(),
        [0.5, -3.0, 2.0],
    );
    assert_eq!(values(&mut problem, &p), [0.125 + 2.5 + 1.5]);
    assert_eq!(gradient(&mut problem, &p, &[1.0]), [0.5, -1.0, 1.0]);
    let patterns = Patterns::of(&mut problem);
    assert_eq!(patterns.hessian, [(0, 0), (1, 1), (2, 2)]);
    assert_eq!(patterns.matrices(&mut problem, &[1.0])[1], [1.0, 0.0, 0.0]);
    assert!(problem.notes().is_empty());
}

#[test]
fn an_undefined_branch_that_is_not_taken_harms_no_derivative() {
    // The first column is positive, and the others are not.
    let p = [3.0, 0.2, 0.4, -0.7, 2.0, 0.1, -0.3, -0.5, 1.0];
    for formula in [
        "where(p > 0, p.*log(p), p.^2)",
        "where(p <= 0, sin(p), sqrt(p)./(1 + p.^1.5))",
        "where(p[1, 2] > 0, log(p[1, 2])*p[1, 1], p[1, 2]^3)",
        "where(p[1, 2] > 0, norm(sqrt(p)*p), det(p))",
        "where(p > 0, where(p > 1.5, log(p - 1.5), sqrt(p)), sqrt(-p))",
        "where(A > 0, log(A).*p.^2, p./(1 - A))",
        "where(A != 0, p.^2./A, 0)",
        "where(n > 3, p.^2/(n - 3) + log(n - 3), p.^3)",
        "[where(p[1, i] > 0, log(p[1, i])*p[2, i], p[3, i]^2) for i in 1:3]",
        "[where(i > 1, p[1, i]^2/(i - 1) + log(i - 1), 0) for i in 1:3]",
        "[where(p[1, i] > 0, dot(log(p[:, i]), p[:, i]), 0) for i in 1:3]",
        "[where(p[1, i] > 0, dot(log(p[:, i]), p[:, 1]), 0) for i in 1:3]",
        "[where(p[1, i] > 0, norm(sqrt(p[:, i])), 1) for i in 1:3]",
        "[where(p[1, i] > 0, logsumexp(sqrt(p[:, i])) + prod(log(p[:, i])), 1) for i in 1:3]",
        "[where(p[1, i] > 0, logdet(diag(p[:, i])), 1) for i in 1:3]",
        "[where(p[1, i] > 0, sum(eigvals(diag(sqrt(p[:, i]))).^3), 1) for i in 1:3]",
        "sum(where(p[1, i] > 0, p*sqrt(p[:, i]), c) for i in 1:3)",
        "sum(where(i > 1, sum(log(p[:, 1]*(i - 1))), 0) for i in 1:3)",
        "sum(where(i > 1, sum(p[1:i, 1].^2)/(i - 1), 0) for i in 1:3)",
    ] {
        let mut problem = constrained(formula, (3, 3));
        assert!(
            values(&mut problem, &p).iter().all(|x| x.is_finite()),
            "{formula}"
        );
        assert_derivatives(&mut problem, &p, formula);
    }
}

#[test]
fn a_branch_that_is_taken_is_as_undefined_as_ever() {
    let mut problem = constrained("where(p < 1, log(p), 0)", (2, 1));
    let found = values(&mut problem, &[-1.0, 2.0]);
    assert!(found[1].is_nan() && found[2] == 0.0);
    assert_eq!(entries("where([0, 1] > 0, 1./[0, 4], 9)"), [9.0, 0.25]);
}

#[test]
fn misuse_is_an_error_at_its_place() {
    for (cost, place, words) in [
        ("where(x, 1, 2)", "x", "needs a comparison"),
        ("where(x > 0 and y, 1, 2)", "y", "needs a comparison"),
        ("where(x > 0, 1)", "where(x > 0, 1)", "`where(test, a, b)`"),
        ("where()", "where()", "`where(test, a, b)`"),
        ("x.where(1, 2)", "x.where", "the test first"),
        ("where(x > 0, y > 0, 1)", ">", "only in its first argument"),
        ("where(p > B, 1, 2)", "p > B", "cannot compare"),
        (
            "where(p > 0 or B > 0, 1, 2)",
            "p > 0 or B > 0",
            "cannot combine",
        ),
        ("where(p > 0, B, 2)", "p > 0, B", "cannot combine"),
        ("where(n > 0, 1/0, 2)", "where(n > 0, 1/0, 2)", "infinite"),
        ("where(1/0 > x, 1, 2)", "1/0", "infinite"),
        ("where(x > 0, p[1/0], 2)", "1/0", "no finite value"),
        (
            "where(x > 0, sum(x for i in 1:1/0), 2)",
            "1/0",
            "no finite value",
        ),
        (
            "where(x > 0, sum(log(c - 4)), 0) + sum(log(c - 4))",
            "log(c - 4)",
            "no finite value",
        ),
    ] {
        let error = with_data(Formulas::minimize(cost))
            .build((3, 1))
            .expect_err(cost);
        assert!(error.message().contains(words), "{cost}: {error}");
        assert_eq!(&cost[error.span()], place, "{error}");
    }
    for depth in ["not ", "("] {
        let deep = format!("where({}x > 0, 1, 2)", depth.repeat(10_000));
        let error = Formulas::minimize(&deep).build((3, 1)).unwrap_err();
        assert!(error.message().contains("nested too deeply"), "{error}");
    }
}
