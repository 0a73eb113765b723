//! A mistake is named, at its place.

use riemann_lab::formula::{FormulaError, Formulas};

use crate::support::with_data;

#[track_caller]
fn assert_error(result: Result<impl Sized, FormulaError>, text: &str, place: &str, words: &str) {
    let Err(error) = result else {
        panic!("{text} was accepted")
    };
    assert!(error.message().contains(words), "{text}: {error}");
    assert_eq!(&text[error.span()], place, "{text}: {error}");
}

/// A cost, the text that the error points at, and words of its message.
#[rustfmt::skip]
const COSTS: &[(&str, &str, &str)] = &[
    ("  ", "  ", "empty"),
    ("x +", "+", "a value is missing after `+`"),
    ("x + * y", "*", "missing before `*`"),
    ("2*(x + y", "(", "not closed"),
    ("x + y)", ")", "closes no bracket"),
    ("sin(x]", "]", "does not match"),
    ("x 2", "2", "operator is missing"),
    ("0,5*x", "0,5", "with a point"),
    ("1.2.3", "1.2.3", "not a number"),
    ("1e999*x", "1e999", "too large"),
    ("f(x) = x^2", "=", "belongs in a constraint"),
    ("1/2x", "2x", "ambiguous"),
    ("x/2(y + 1)", "2(", "ambiguous"),
    ("x^2y", "2y", "ambiguous"),
    ("√2x", "2x", "ambiguous"),
    ("x(2) + y", "x(2)", "an entry or a product"),
    ("sum((x(i) - i)^2 for i in 1:n)", "x(i)", "an entry or a product"),
    ("p(n)", "p(n)", "an entry or a product"),
    ("sum(A**2)", "A**2", "`.^`"),
    ("c·p×c", "c·p×c", "triple product"),
    ("“x”", "“", "Remove it"),
    ("x\0", "\0", "U+0000"),
    ("\\int x", "\\int", "LaTeX"),
    ("\\sum_{i=1}^n p_i", "\\sum", "for i in 1:n"),
    ("‖p‖^2_2", "2_2", "subscript before"),
    ("x^{2}_{1}", "_{1}", "subscript before"),
    ("‖A‖²_F", "_F", "subscript before"),
    ("sin(30°)", "°", "radians"),
    ("eˣ", "ˣ", "`^`"),
    ("π + xy", "xy", "`x*y`"),
    ("x1x2", "x1x2", "`x1*x2`"),
    ("pᵀAp", "Ap", "`A*p`"),
    ("sinx", "sinx", "`sin(x)`"),
    ("X + y", "X", "`x`"),
    ("c1*x", "c1", "`c[1]`"),
    ("alhpa*x", "alhpa", "`alpha`"),
    ("w + x", "w", "unknown name `w`"),
    ("trace(I)", "I", "`eye(n)`"),
    ("sin x", "sin", "needs brackets"),
    ("sin²(x)", "sin", "`sin(x)^2`"),
    ("sin^2(x)", "2(", "`sin(x)^2`"),
    ("lambda p: x", ":", "body"),
    ("@(p) x", "@", "body"),
    ("sqtr(x)", "sqtr", "`sqrt`"),
    ("sin(x, y)", "sin(x, y)", "`sin(a)`"),
    ("sin()", "sin()", "0 arguments"),
    ("sum(randn(3, 3))", "randn(3, 3)", "seed"),
    ("norm(p*p', 1)", "norm(p*p', 1)", "`sum(abs(A))`"),
    ("sum(np.sum(A, 1))", "np.sum(A, 1)", "axis"),
    ("sum(reshape(p, 2, 2))", "reshape(p, 2, 2)", "3"),
    ("sum(hcat(p, B))", "p, B", "rows"),
    ("sum(eigvals(A))", "A", "symmetric"),
    ("sum(p[i + 1] for i in 1:3)", "i + 1", "i = 3"),
    ("sum(A[i, j]*x for i in 1:3 for j in i:i + 1)", "j", "i = 3, j = 4"),
    ("sum(p[i/2] for i in 2:3)", "i/2", "i = 3"),
    ("sum(x + 1/(i - 2) for i in 1:3)", "1/(i - 2)", "no finite value"),
    ("sum(x for i in 1:y)", "y", "cannot depend on"),
    ("sum(x for i in 1:3 if y > 0)", "y", "cannot depend on"),
    ("sum(x for i in 1:0:3)", "0", "step"),
    ("max(p[i] for i in 3:1)", "max(p[i] for i in 3:1)", "no turn"),
    ("mean(p[i] for i in 1:3 if i > 3)", "mean(p[i] for i in 1:3 if i > 3)", "no turn"),
    ("sum(p[i] for i in 1:3) + i", "i", "`for i in 1:n`"),
    ("sin(p[i] for i in 1:3)", "sin(p[i] for i in 1:3)", "`sum`"),
    ("p[0]", "0", "count from 1"),
    ("x0", "x0", "count from 1"),
    ("p[-1]", "-1", "`end`"),
    ("p[4]", "4", "3 × 1"),
    ("x4", "x4", "only 3"),
    ("p[1.5]", "1.5", "whole number"),
    ("p[x]", "x", "cannot depend on the variables"),
    ("x[2] + y", "x[2]", "whole point is `p`"),
    ("A[2]", "A[2]", "two indices"),
    ("sum(p[1:])", "1:", "both ends"),
    ("sum(p[3:1])", "3:1", "empty"),
    ("p", "p", "must be a number"),
    ("c*p", "c*p", "`dot(a, b)`"),
    ("1 + sum(p*A)", "p*A", "3 × 3 matrix"),
    ("sum(p + p')", "p + p'", "Transpose"),
    ("sum(p + [1, 2])", "p + [1, 2]", "2 × 1"),
    ("sum(p^2)", "p^2", "`.^`"),
    ("sum(A^0.5)", "A^0.5", "whole exponent"),
    ("sum(c/p)", "c/p", "`./`"),
    ("sum(1/A)", "1/A", "`inv(A)`"),
    ("dot(c, x) + y", "c, x", "whole point is `p`"),
    ("det(B)", "B", "square"),
    ("sum(cross(p, [1, 2]))", "[1, 2]", "3 entries"),
    ("sum([p, c])", "p", "must be a number"),
    ("sum([1 2; 3])", "3", "rows differ"),
    ("sum([])", "[]", "empty"),
    ("x + 1/(n - 3)", "1/(n - 3)", "infinite"),
    ("x + sqrt(-1)", "sqrt(-1)", "undefined"),
    ("dot(p, log(-c))", "log(-c)", "no finite value"),
    ("sum(inv(ones(3, 3))*p)", "inv(ones(3, 3))", "singular"),
    ("sum(ones(0))", "0", "at least 1"),
    ("sum(randn(2, 2, -1))", "-1", "seed"),
    ("sum(planted(10, 2, 0, 1))", "2", "from 0 to 1"),
    ("sum(spike(5, 6, 1))", "6", "from 1 to 5"),
    ("sum(standardize(p))", "standardize(p)", "cannot depend on the variables"),
];

#[test]
fn mistakes_in_a_cost() {
    for (cost, place, words) in COSTS {
        assert_error(
            with_data(Formulas::minimize(cost)).build((3, 1)),
            cost,
            place,
            words,
        );
    }
}

#[test]
fn mistakes_in_a_constraint() {
    for (constraint, place, words) in [
        ("x + y", "x + y", "needs `<=`"),
        ("x != 1", "!=", "not equal"),
        ("x <= 1, y <= 1", ",", "its own entry"),
        ("x <= 1 and y <= 1", "and", "its own entry"),
        ("x <= 1 && y <= 1", "&&", "its own entry"),
        ("x <= 0,5", "0,5", "with a point"),
        ("x <= Inf", "Inf", "leave out"),
        ("x <=", "<=", "missing"),
        ("0 <= p <= [1, 2]", "p <= [1, 2]", "cannot compare"),
    ] {
        let result = Formulas::minimize("x")
            .subject_to("y >= 0")
            .subject_to(constraint)
            .build((3, 1));
        assert!(
            result
                .as_ref()
                .is_err_and(|error| error.to_string().starts_with("in constraint 2: ")),
            "{constraint}"
        );
        assert_error(result, constraint, place, words);
    }
}

#[test]
fn names_that_the_point_does_not_have() {
    assert_error(
        Formulas::minimize("x + z").build((2, 1)),
        "x + z",
        "z",
        "only 2",
    );
    assert_error(
        Formulas::minimize("2*x + sum(p)").build((2, 2)),
        "2*x + sum(p)",
        "x",
        "`p[i, j]`",
    );
    assert_error(
        Formulas::minimize("x + y").number("y", 1.0).build((2, 1)),
        "x + y",
        "y",
        "both data and an entry",
    );
    assert_error(
        Formulas::minimize("x").define("a", "2*p").build((2, 1)),
        "2*p",
        "p",
        "cannot depend on the point",
    );
}

#[test]
fn data_that_cannot_be_defined() {
    let start = || Formulas::minimize("x").number("a", 1.0);
    for (formulas, words) in [
        (start().number("p", 1.0), "is the point"),
        (start().number("π", 1.0), "is the number"),
        (start().number("sin", 1.0), "is a function"),
        (start().number("a", 1.0), "twice"),
        (start().number("2b", 1.0), "cannot be a name"),
        (start().number("b c", 1.0), "cannot be a name"),
        (start().number("", 1.0), "cannot be a name"),
        (start().number("b", f64::NAN), "not a finite number"),
        (start().vector("b", []), "empty"),
        (start().matrix("B", (2, 2), [1.0]), "2 × 2"),
        (start().sparse("B", (2, 2), [(2, 0, 1.0)]), "(2, 0)"),
        (start().sparse("B", (usize::MAX, 2), []), "limit"),
    ] {
        assert_error(formulas.build((1, 1)), "", "", words);
    }
}
