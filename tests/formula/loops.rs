//! A loop means what its turns mean when they are written out.

use riemann_lab::experiment::Experiment;
use riemann_lab::formula::Formulas;

use crate::curvature::assert_derivatives;
use crate::memory::usage;
use crate::pasted::values_of;
use crate::support::*;

#[rustfmt::skip]
const WRITTEN_OUT: &[(&str, &str)] = &[
    ("sum(c[i]*p[i] for i in 1:n)", "6x + 3y + 5z"),
    ("prod(p[i] + i for i in 1:2:n)", "(x + 1)*(z + 3)"),
    ("mean(p[i]^i for i in n:-1:2)", "(z^3 + y^2)/2"),
    ("[max(c[i]*p[i] for i in 1:3), min(c[i]*p[i] for i in 1:3)]", "[5z, 3y]"),
    ("logsumexp(i*x for i in 1:2)", "log(e^x + e^(2x))"),
    ("sum(x for i in 1:0) + prod(y for i in 3:2)", "1"),
    ("sum(p[i]*p[j] for i in 1:n for j in i+1:n)", "x*y + x*z + y*z"),
    ("sum(p[i]*p[j] for i in 1:n, j in 1:n if A[i, j] > 0 and i != j)", "y*x + z*y + x*z"),
    ("sum(p[i] for i in 1:n if i < 2 or i == n)", "x + z"),
    ("sum(sum(A[i, j]*p[j] for j in 1:i)^2 for i in 1:n)", "(2x)^2 + (x + 3y)^2 + (y + 4z)^2"),
    ("sum(prod(p[j] for j in 1:i - 1) for i in 1:n)", "1 + x + x*y"),
    ("sum(A[:, i]*p[i] for i in 1:n)", "A*p"),
    ("sum(A[:, i]*B[:, i]'*sin(p[i]) for i in 1:n)", "A*diag(sin(p))*B'"),
    ("sum(norm(p[1:i]) for i in 1:n)", "x + sqrt(x^2 + y^2) + norm(p)"),
    ("sum(A[i, j]*dot((p*p')[:, i], sin(p*c')[:, j]) for i in 1:n for j in 1:i)", "sum(tril(A).*((p*p')*sin(p*c')))"),
    ("sum(dot((p*p')[1:2, i], (p*p')[2:3, j]) for i in 1:n for j in 1:i)", "(x*y + y*z)*sum(tril(p*p'))"),
    ("sum(dot(x*(p*p')[:, i], (p*p')[:, j]) for i in 1:n for j in 1:i)", "x*norm(p)^2*sum(tril(p*p'))"),
    ("sum(A^i*p for i in 0:2)", "p + A*p + A*A*p"),
    ("sum(p[c[i] - 3] for i in 1:2:3)", "z + y"),
    ("sum(p[mod(i, n) + 1]*i for i in 1:n)", "y + 2z + 3x"),
    ("sum(t*x for t in c)", "14x"),
    ("[p[i]/i for i in 1:n]", "[x, y/2, z/3]"),
    ("[i*p for i in 1:2][2]", "2p"),
    ("sum([i*p*p' for i in 1:n][j][1, 2] for j in 2:3)", "5x*y"),
];

#[test]
fn values_and_gradients_are_those_of_the_turns() {
    for (looped, plain) in WRITTEN_OUT {
        let (found, expected) = (
            values_of(&format!("{looped} = 0")),
            values_of(&format!("{plain} = 0")),
        );
        assert_close(&found.1, &expected.1, 1e-14, looped);
        let formulas = with_data(Formulas::minimize("y")).subject_to(&format!("{looped} = 0"));
        assert_derivatives(&mut formulas.build((3, 1)).unwrap(), &POINT, looped);
    }
}

#[test]
fn long_arrays_have_the_values_and_gradients_of_their_entries() {
    for n in [20_001, 20_481] {
        let cost = "sum((sin(p[i + 1])*p[1] - sin(p[i]))^2 + cos(sin(p[i]) + p[2]) for i in 1:n)";
        let shifted = "norm(sin(p)[2:end]*p[1] - sin(p)[1:n])^2 + sum(cos(sin(p) + p[2])[1:n])";
        let p = scattered(n + 1, 0);
        let term = |pair: &[f64]| {
            (pair[1].sin() * p[0] - pair[0].sin()).powi(2) + (pair[0].sin() + p[1]).cos()
        };
        for formula in [cost, shifted] {
            let mut problem = Formulas::minimize(formula)
                .number("n", n as f64)
                .build((n + 1, 1))
                .unwrap();
            assert_close(
                &values(&mut problem, &p),
                &[p.windows(2).map(term).sum()],
                1e-12,
                formula,
            );
            assert_derivatives(&mut problem, &p, formula);
        }
    }
}

#[test]
fn a_constraint_gives_its_rows_turn_by_turn() {
    for (constraint, expected) in [
        ("p[i] <= p[i + 1] for i in 1:2", &[-0.2, -0.2][..]),
        ("p[1:2] <= i for i in 1:2", &[-0.7, -0.5, -1.7, -1.5]),
        ("0 <= p[i] <= i for i in 1:2", &[-0.3, -0.7, -0.5, -1.5]),
        ("p[1:i] = i for i in 1:2", &[-0.7, -1.7, -1.5]),
        (
            "p[i] >= p[j] for i in 1:3 for j in 1:i - 1",
            &[-0.2, -0.4, -0.2],
        ),
        ("p[i] <= 1 for i in 1:0", &[]),
    ] {
        assert_close(&values_of(constraint).1[1..], expected, 1e-14, constraint);
    }
}

#[test]
fn lists_come_from_data_tables_and_definitions() {
    let experiment = Experiment::parse(
        "manifold = 'euclidean(2)'\nminimize = 'sum(dot(p, images[i]) for i in 1:2) + L[2][1, 2]'\n\
         define.images = '[(K[i] + L[i])*p for i in 1:length(K)]'\n\
         [data]\nK = [[[1, 0], [0, 2]], [[3, 0], [0, 4]]]\nT = [[1, 2], [3, 4], [5, 6], [7, 8]]\n\
         L = '[T[2*i-1:2*i, :] for i in 1:2]'",
    );
    // The matrices add up to [10 8; 10 18].
    assert_eq!(
        values(&mut experiment.unwrap().problem(), &[1.0, 2.0]),
        [10.0 + 36.0 + 72.0 + 6.0]
    );
}

#[test]
fn a_loop_past_the_limits_is_refused_in_little_memory() {
    for cost in [
        "sum(x*i for i in 1:1e15)",
        "sum(x*i*j for i in 1:1e5 for j in 1:1e5)",
        "sum(x for i in 1:1e5 for j in 1:1e5 if i == j)",
        "sum(sum(sum(x*i*j*k for k in 1:2000) for j in 1:2000) for i in 1:2000)",
        "sum(sum(sin(i*p*p')) for i in 1:1e6)",
        "sum(sum(p[1:mod(i, 1000) + 1]) for i in 1:1e6)",
    ] {
        let (result, usage) = usage(|| Formulas::minimize(cost).build((1000, 1)));
        let error = result.expect_err(cost);
        assert!(error.message().contains("limit"), "{cost}: {error}");
        assert!(usage.peak < 300 << 20, "{cost}: {} bytes", usage.peak);
    }
}
