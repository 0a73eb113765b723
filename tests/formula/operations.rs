//! Every operation: its value against a closed form, and its gradient against differences.

use riemann_lab::Problem;
use riemann_lab::formula::Formulas;

use crate::curvature::assert_derivatives;
use crate::support::*;

/// Checks `formula` as a constraint's left side, so that it may have any shape.
#[track_caller]
fn check(shape: (usize, usize), p: &[f64], formula: &str, expected: &[f64]) {
    let formulas = with_data(Formulas::minimize("0")).subject_to(&format!("{formula} = 0"));
    let mut problem = formulas
        .build(shape)
        .unwrap_or_else(|error| panic!("{formula}: {error}"));
    assert_close(&values(&mut problem, p)[1..], expected, 1e-13, formula);
    assert_derivatives(&mut problem, p, formula);
}

#[test]
fn functions_of_each_entry() {
    type Function = fn(f64) -> f64;
    let functions: [(&str, Function); 17] = [
        ("sin", f64::sin),
        ("cos", f64::cos),
        ("tan", f64::tan),
        ("asin", f64::asin),
        ("acos", f64::acos),
        ("atan", f64::atan),
        ("sinh", f64::sinh),
        ("cosh", f64::cosh),
        ("tanh", f64::tanh),
        ("asinh", f64::asinh),
        ("acosh", f64::acosh),
        ("atanh", f64::atanh),
        ("exp", f64::exp),
        ("log", f64::ln),
        ("log10", f64::log10),
        ("log2", f64::log2),
        ("sqrt", f64::sqrt),
    ];
    for (name, function) in functions {
        let p = POINT.map(|x| if name == "acosh" { x + 1.0 } else { x });
        check((3, 1), &p, &format!("{name}(p)"), &p.map(function));
        check((3, 1), &p, &format!("{name}(y)"), &[function(p[1])]);
    }
}

#[test]
fn arithmetic_and_its_precedence() {
    let [x, y, z] = POINT;
    for (formula, expected) in [
        ("x + y - z", x + y - z),
        ("x - (y - z)", x - y + z),
        ("x/y/z", x / y / z),
        ("x/y*z", x / y * z),
        ("x + y*z", x + y * z),
        ("-x^2", -x * x),
        ("2^3^x", 2.0_f64.powf(3.0_f64.powf(x))),
        ("x^-2*y", y / x / x),
        ("2*-x", -2.0 * x),
        ("x^y", x.powf(y)),
        (
            "x^2.5 + y^0.5 + z^1 + x^0",
            x.powf(2.5) + y.sqrt() + z + 1.0,
        ),
        (
            "(x - 1)^3 + (-2)^3 + (y - 1)^(n + 1)",
            (x - 1.0).powi(3) - 8.0 + (y - 1.0).powi(4),
        ),
        ("(z - 1.7)^101", -1.0),
        ("x1*x2*x3 - p[1]*p[n - 1]*p[end] + pi", std::f64::consts::PI),
        ("x*x/x", x),
    ] {
        check((3, 1), &POINT, formula, &[expected]);
    }
}

#[test]
fn operations_on_vectors() {
    let [x, y, z] = POINT;
    let square = x * x + y * y + z * z;
    let a_p = [2.0 * x - y + 0.5 * z, x + 3.0 * y, y + 4.0 * z];
    let table: [(&str, &[f64]); 31] = [
        ("p + c - 1", &[x + 5.0, y + 2.0, z + 4.0]),
        ("x - p", &[0.0, x - y, x - z]),
        ("p.*c", &[6.0 * x, 3.0 * y, 5.0 * z]),
        ("x*p", &[x * x, x * y, x * z]),
        ("p./c", &[x / 6.0, y / 3.0, z / 5.0]),
        ("c./p", &[6.0 / x, 3.0 / y, 5.0 / z]),
        ("p/z", &[x / z, y / z, 1.0]),
        ("x./p", &[1.0, x / y, x / z]),
        ("(-p).^3", &[-x * x * x, -y * y * y, -z * z * z]),
        ("(-p).^[1, 2, 0]", &[-x, y * y, 1.0]),
        ("p.^p", &[x.powf(x), y.powf(y), z.powf(z)]),
        ("x.^p", &[x.powf(x), x.powf(y), x.powf(z)]),
        ("p.^x", &[x.powf(x), y.powf(x), z.powf(x)]),
        ("[z, 2, x*y]", &[z, 2.0, x * y]),
        ("[[x, y], [z, 1]]", &[x, z, y, 1.0]),
        ("p[2:3]", &[y, z]),
        ("sum(p)", &[x + y + z]),
        ("sum(p.^2)", &[square]),
        (
            "dot(c, p) + dot(p', c)",
            &[2.0 * (6.0 * x + 3.0 * y + 5.0 * z)],
        ),
        ("norm(p)", &[square.sqrt()]),
        ("norm(p)^2", &[square]),
        (
            "cross(p, c)",
            &[5.0 * y - 3.0 * z, 6.0 * z - 5.0 * x, 3.0 * x - 6.0 * y],
        ),
        ("A*p", &a_p),
        ("p'*A'", &a_p),
        ("p'*A*p", &[x * a_p[0] + y * a_p[1] + z * a_p[2]]),
        ("B*p", &[x + 2.0 * y + 3.0 * z, 4.0 * x + 5.0 * y + 6.0 * z]),
        ("p[1:2]*p[2:3]'", &[x * y, y * y, x * z, y * z]),
        ("p*p'*p", &[square * x, square * y, square * z]),
        ("diag(p[1:2])", &[x, 0.0, 0.0, y]),
        (
            "B*diag(p)",
            &[x, 4.0 * x, 2.0 * y, 5.0 * y, 3.0 * z, 6.0 * z],
        ),
        (
            "inv(x) + det(y) + logdet(z) + trace(x)",
            &[1.0 / x + y + z.ln() + x],
        ),
    ];
    table
        .into_iter()
        .for_each(|(formula, expected)| check((3, 1), &POINT, formula, expected));
}

#[test]
fn operations_on_matrices() {
    let p @ [a, c, b, d] = [0.5, -2.0, 1.5, 3.0];
    let det = a * d - b * c;
    let inverse = [d / det, -c / det, -b / det, a / det];
    let table: [(&str, &[f64]); 17] = [
        ("p'", &[a, b, c, d]),
        ("[p[1, 2], p[2, 1]]", &[b, c]),
        ("p[2, :]", &[c, d]),
        ("p[:, 2]", &[b, d]),
        ("trace(p)", &[a + d]),
        ("diag(p)", &[a, d]),
        ("det(p)", &[det]),
        ("logdet(p)", &[det.ln()]),
        ("inv(p)", &inverse),
        ("p^-1", &inverse),
        ("p^0", &[1.0, 0.0, 0.0, 1.0]),
        (
            "p^2",
            &[a * a + b * c, c * (a + d), b * (a + d), b * c + d * d],
        ),
        ("p^3*p^-2", &p),
        (
            "p'*p - eye(2)",
            &[
                a * a + c * c - 1.0,
                a * b + c * d,
                a * b + c * d,
                b * b + d * d - 1.0,
            ],
        ),
        ("p*ones(2)", &[a + b, c + d]),
        ("norm(p)", &[(a * a + b * b + c * c + d * d).sqrt()]),
        ("trace(p*p)", &[a * a + 2.0 * b * c + d * d]),
    ];
    table
        .into_iter()
        .for_each(|(formula, expected)| check((2, 2), &p, formula, expected));
}

#[test]
fn a_singular_matrix_has_a_determinant_with_a_gradient() {
    // Of rank 2 with the zero pivot last, of rank 2 with it first, of rank 1, and zero.
    for p in [
        [1.0, 2.0, 3.0, 2.0, 4.0, 6.0, 0.0, 1.0, 5.0],
        [0.0, 2.0, 3.0, 0.0, 1.0, 7.0, 0.0, 4.0, 5.0],
        [1.0; 9],
        [0.0; 9],
    ] {
        check((3, 3), &p, "det(p)", &[0.0]);
        let mut inverse = Formulas::minimize("sum(inv(p))").build((3, 3)).unwrap();
        assert!(values(&mut inverse, &p)[0].is_nan());
    }
}

#[test]
fn logdet_does_not_overflow_and_is_undefined_for_a_negative_determinant() {
    assert_close(
        &entries("logdet(1e10*eye(100))"),
        &[1000.0 * 10.0_f64.ln()],
        1e-14,
        "large",
    );
    assert_close(
        &entries("logdet(1e-10*eye(100))"),
        &[-1000.0 * 10.0_f64.ln()],
        1e-14,
        "small",
    );
    let mut problem = Formulas::minimize("logdet(p)").build((2, 2)).unwrap();
    assert!(values(&mut problem, &[0.0, 1.0, 1.0, 0.0])[0].is_nan());
}

#[test]
fn constraints_come_in_order_with_their_signs() {
    let formulas = Formulas::maximize("x + y")
        .subject_to("-2 <= p <= 3")
        .subject_to("x == 4")
        .subject_to("x >= y = 7");
    let mut problem = formulas.build((2, 1)).unwrap();
    assert_eq!((problem.inequalities(), problem.equalities()), (5, 2));
    assert_eq!(
        values(&mut problem, &[1.0, 10.0]),
        [-11.0, -3.0, -12.0, -2.0, 7.0, 9.0, -3.0, 3.0]
    );
    assert_derivatives(&mut problem, &[1.0, 10.0], "chains");
    assert!(problem.prepare(&[0.0; 3]).is_err());
}

#[test]
fn a_zero_weight_silences_an_infinite_slope() {
    let formulas = Formulas::minimize("sqrt(x)")
        .subject_to("sqrt(p) <= 1")
        .subject_to("p.^0.3 <= 1./p");
    let mut problem = formulas.build((2, 1)).unwrap();
    assert_eq!(
        gradient(&mut problem, &[0.0, 4.0], &[0.0, 0.0, 1.0, 0.0, 0.0]),
        [0.0, 0.25]
    );
}

#[test]
fn a_norm_at_zero_has_a_finite_gradient() {
    for cost in ["norm(p)", "norm(p)^2", "norm(p)^3"] {
        assert_eq!(
            gradient(
                &mut Formulas::minimize(cost).build((2, 1)).unwrap(),
                &[0.0; 2],
                &[1.0]
            ),
            [0.0; 2]
        );
    }
}
