//! Past a limit the refusal comes first; below it, long formulas work on a small stack.

use riemann_lab::formula::Formulas;
use riemann_lab::manifold::Euclidean;
use riemann_lab::solver::Solver;
use riemann_lab::{Method, Problem, Profile, Settings, Status};

use crate::memory::usage;
use crate::support::*;

/// WebAssembly's stack is 1 MiB; half is left to the caller.
fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new()
        .stack_size(512 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}

fn joined(count: usize, separator: &str, term: impl Fn(usize) -> String) -> String {
    (1..=count).map(term).collect::<Vec<_>>().join(separator)
}

#[test]
fn too_much_is_refused_before_it_is_allocated() {
    for (cost, shape, words) in [
        ("sum(ones(1e9, 1e9))", (1, 1), "too large"),
        ("sum(randn(50000, 50000, 1))", (1, 1), "MiB"),
        (
            "sum(randn(4000, 4000, 1)*randn(4000, 4000, 2)*sin(ones(4000, 4000)))*0 + norm(rand(3000, 3000, 1)*rand(3000, 3000, 2))",
            (1, 1),
            "too much work",
        ),
        ("det(randn(3000, 3000, 1))", (1, 1), "too much work"),
        ("sum(planted(1e6, 0.5, 0.5, 1))", (1, 1), "MiB"),
        ("sum(eye(1e5) + 1)", (1, 1), "MiB"),
        ("p[sum(ones(1e5, 1e5))]", (1, 1), "MiB"),
        ("sum(sin(p*p'))", (100_000, 1), "MiB"),
        ("norm(p^1000000)", (1000, 1000), "too much work"),
        ("x", (2_000_000, 1), "entries"),
        ("x", (usize::MAX, usize::MAX), "entries"),
        ("0", (0, 1), "entries"),
    ] {
        let (result, usage) = usage(|| Formulas::minimize(cost).build(shape));
        assert!(
            result
                .as_ref()
                .is_err_and(|error| error.message().contains(words)),
            "{cost}: {result:?}"
        );
        assert!(usage.peak < 1 << 20, "{cost}: {} bytes", usage.peak);
    }
    let refused = |formulas: Formulas| formulas.build((10_000, 1)).unwrap_err().to_string();
    assert!(
        refused(Formulas::minimize("x").subject_to("p*p' >= 0")).contains("too many constraints")
    );
    let long = format!("x = {}1", " ".repeat(1_500_000));
    assert!(
        refused(Formulas::minimize(&"x + ".repeat(600_000)))
            .contains("this formula is 2400000 bytes long")
    );
    assert!(
        refused(Formulas::minimize("x").subject_to(&long).subject_to(&long))
            .starts_with("in constraint 2: with this one")
    );
    assert!(
        refused(Formulas::minimize(&format!("{}x", "x*y*".repeat(250_000))))
            .contains("too many operations")
    );
}

#[test]
fn a_sparse_product_that_fills_in_is_refused() {
    let column = (0..50_000).map(|i| (i, 0, 1.0));
    let error = Formulas::minimize("x")
        .sparse("S", (50_000, 50_000), column)
        .define("F", "S*S'")
        .build((1, 1))
        .unwrap_err();
    assert!(error.message().contains("too large"), "{error}");
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_past_it() {
    on_a_small_stack(|| {
        let brackets = [
            ("(", ")"),
            ("sin(", ")"),
            ("[", "]"),
            ("-", ""),
            ("√", ""),
            ("1^", ""),
            ("1 + x*sin(", ")'^2"),
            ("p[0 + 1*", "]^0"),
        ];
        for (open, close) in brackets {
            let nested = |depth: usize| format!("{}1{}", open.repeat(depth), close.repeat(depth));
            let mut problem = Formulas::minimize("x")
                .subject_to(&format!("{} = 0", nested(99)))
                .build((1, 1))
                .unwrap();
            assert!(values(&mut problem, &[0.5])[1].is_finite());
            assert!(
                Formulas::minimize(&nested(50_000))
                    .build((1, 1))
                    .unwrap_err()
                    .message()
                    .contains("nested"),
                "{open}"
            );
        }
        for postfix in ["'", "[1, 1]", "²'", ".sum()"] {
            let error = Formulas::minimize(&format!("p{}", postfix.repeat(100_000)))
                .build((1, 1))
                .unwrap_err();
            assert!(error.message().contains("nested"), "{postfix}");
        }
    });
}

#[test]
fn a_sum_of_ten_thousand_terms_is_solved() {
    on_a_small_stack(|| {
        let sum = joined(10_000, " + ", |i| {
            format!("(x - {})^2", i as f64 / 10_000.0)
        });
        let problem = Formulas::minimize(&sum)
            .subject_to(&format!("{sum} <= 1e4"))
            .subject_to("x >= 0.75")
            .build((1, 1))
            .unwrap();
        let solution = Solver::new(
            Euclidean::new(1),
            problem,
            &Settings::new(Method::Alm, Profile::Tuned),
        )
        .unwrap()
        .solve();
        assert_eq!(solution.verdict.status, Status::Converged);
        assert_close(&solution.point, &[0.75], 1e-6, "the minimiser");
    });
}

#[test]
fn long_products_and_lists_are_not_nested() {
    on_a_small_stack(|| {
        for (cost, expected) in [
            (joined(10_000, "*", |_| "x".into()), 1.0),
            (format!("sum(p{})", "/x*y".repeat(5000)), 2.0),
            (format!("sum({}p)", "[0 1; 1 0]*".repeat(5000)), 2.0),
            (
                format!("sum([{}])", joined(10_000, ", ", |i| format!("{i}*y"))),
                50_005_000.0,
            ),
        ] {
            let mut problem = Formulas::minimize(&cost)
                .subject_to(&format!("{cost} = 0"))
                .build((2, 1))
                .unwrap();
            assert_eq!(values(&mut problem, &[1.0, 1.0]), [expected; 2]);
        }
    });
}

#[test]
fn allocation_grows_in_proportion_to_terms_and_constraints() {
    let total = |count: usize| {
        let mut formulas = Formulas::minimize(&joined(count, " + ", |i| format!("c[{i}]*x{i}^2")))
            .vector("c", scattered(count, 0));
        for i in 1..=count {
            formulas = formulas.subject_to(&format!("x{i} + p[{}] < c[{i}]/sum(c)", i % count + 1));
        }
        let (problem, usage) = usage(|| formulas.build((count, 1)).unwrap());
        assert_eq!(problem.inequalities(), count);
        usage.total
    };
    assert!(total(8000) < 9 * total(1000));
}
