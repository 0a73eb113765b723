//! Formulas as they are pasted from Python, MATLAB, Julia or a PDF give what the clean form gives.

use riemann_lab::formula::Formulas;

use crate::support::*;

pub fn values_of(constraint: &str) -> (usize, Vec<f64>) {
    let formulas = with_data(Formulas::minimize("0")).subject_to(constraint);
    let mut problem = formulas
        .build((3, 1))
        .unwrap_or_else(|error| panic!("{constraint}: {error}"));
    (
        riemann_lab::Problem::equalities(&problem),
        values(&mut problem, &POINT),
    )
}

#[rustfmt::skip]
const EXPRESSIONS: &[(&str, &[&str])] = &[
    ("x^2", &["x**2", "x²", "x^{2}", "pow(x, 2)", "np.square(x)", "𝑥²", "ｘ＾２", "xˆ2"]),
    ("2*x", &["2x", "2 x", "2·x", "2⋅x", "2×x", "2∗x", "2.*x", "2. * x", "2\u{a0}*\u{202f}x", "2\u{200b}x", "+2x;", "2\n\t*x"]),
    ("2*(x + y)", &["2(x + y)", "2 (x+y)", "2{x + y}", "2[x + y]"]),
    ("3*x^2*y", &["3x^2 y", "3x²y", "3x^2*y", "3 x^{2}y"]),
    ("(x + 1)*(y - 2)", &["(x + 1)(y − 2)", "(x + 1)(y – 2)"]),
    ("x*(1 - x)", &["x(1 - x)"]),
    ("0.5*x", &[".5x", "½x", "1/2 x", "x÷2", "5E-1x", "5e−1*x", "5×10⁻¹x", "500/1_000*x"]),
    ("2^x", &["2.**x", "2.^x"]),
    ("2*pi*x", &["2πx", "2*math.pi*x", "2*np.pi*x", "2*Math.PI*x", "2pi x", "2𝜋𝑥"]),
    ("log(x)", &["ln(x)", "np.log(x)", "math.log(x)", "Log(x)", "log (x)"]),
    ("2*exp(x)", &["2exp(x)", "2e^x", "2*np.e**x", "2ℯ^x"]),
    ("asin(x)", &["np.arcsin(x)"]),
    ("sqrt(x + y)*z", &["√(x + y)z", "√(x + y)*z", "z√{x + y}"]),
    ("sqrt(x) + y", &["√x + y"]),
    ("x1 + x2", &["x_1 + x_2", "x₁ + x₂", "x_{1} + x_{2}", "p(1) + p(2)", "p_1 + p₂", "x .+ y"]),
    ("alpha*x", &["α x", "α·x"]),
    ("A[2, 1] + B[1, 3]", &["A[2][1] + B(1, end)"]),
    ("A[:, 2]", &["A(:, 2)", "A(1:3, 2)"]),
    ("p'*A*p", &["p.T @ A @ p", "p @ A @ p", "pᵀA p", "p^T A p", "p^{T}*A*p", "p^⊤ A p", "p.'*A*p", "p’*A*p", "p′A*p", "transpose(p)*A*p", "np.dot(p, A.dot(p))", "p·A·p"]),
    ("dot(c, p)", &["c·p", "c @ p", "⟨c, p⟩", "c'p", "np.dot(c, p)", "c.dot(p)", "sum(c⊙p)"]),
    ("A*A", &["np.dot(A, A)", "A @ A", "A²"]),
    ("cross(c, p)", &["c × p", "np.cross(c, p)"]),
    ("inv(A)*p", &["A⁻¹p", "A^-1*p", "np.linalg.inv(A) @ p"]),
    ("A*(p - c)", &["A(p - c)"]),
    ("norm(p - c)^2", &["‖p − c‖²", "||p - c||^2", "‖p - c‖₂²", "‖p - c‖_F^2", "np.linalg.norm(p - c)**2", "norm(p - c, 2)^2"]),
    ("norm(p)*norm(c)", &["‖p‖‖c‖"]),
    ("sum(p.^2)", &["np.sum(p**2)", "(p**2).sum()", "∑(p.^2)"]),
    ("sin(p)", &["sin.(p)", "numpy.sin(p)"]),
    ("1./p", &["1/p"]),
    ("trace(A)", &["tr(A)", r"\operatorname{tr}(A)", r"\mathrm{tr}\left(A\right)"]),
    ("x/2 + sqrt(y)*alpha", &[r"\frac{x}{2} + \sqrt{y} \cdot \alpha", r"\frac{1}{2}x + \alpha\sqrt{y}"]),
    ("sin(x)*norm(p)^2", &[r"\sin(x) \|p\|^2", r"\sin(x)\, p^\top p", r"\sin\left(x\right) \left\|p\right\|_2^2"]),
    ("norm(B)", &["norm(B, 'fro')", "norm(B, \"fro\")", "np.linalg.norm(B, 'fro')", r"\|B\|_F"]),
    ("inv(A)*c", &[r"A\c", r"A \ c"]),
    ("sum(abs(p - c))", &["norm(p - c, 1)", "‖p - c‖₁", "np.sum(np.abs(p - c))"]),
    ("max(abs(p - c))", &["norm(p - c, inf)", "norm(p - c, Inf)", "‖p - c‖_∞", "np.linalg.norm(p - c, np.inf)"]),
    ("abs(x - y)", &["|x - y|", "max(x - y, y - x)", "np.maximum(x - y, y - x)"]),
    ("sum(B, 1)", &["np.sum(B, axis=0)", "B.sum(axis=0)", "sum(B, dims=1)"]),
    ("sum(B, 2)", &["np.sum(B, axis=1)", "sum(B, dims=2)"]),
    ("sum(p[i]^2 for i in 1:n)", &["sum(p[i]^2 for i = 1:n)", "sum(p[i]^2 for i ∈ 1:n)", "sum([p[i]^2 for i in 1:n])"]),
    ("[1, -2, x]", &["[1 -2 x]", "[1; -2; x]", "[1, -2, x,]", "[ 1  −2  x ]", "np.array([1, -2, x])", "[[1], [-2], [x]]", "[2 - 1 -2 x]"]),
    ("[x - y, 2*z]", &["[x -y, 2 z]", "[x-y 2z]", "[x - y (2 z)]"]),
    ("[[1, 2], [x, -y]]", &["[1 2; x -y]", "[1, 2; x, -y;]", "[[1 2] [x -y]]", "[[1 2]; [x -y]]"]),
];

#[test]
fn expressions() {
    for (clean, pasted) in EXPRESSIONS {
        let expected = values_of(&format!("0 = {clean}")).1;
        pasted.iter().for_each(|pasted| {
            assert_close(
                &values_of(&format!("0 = {pasted}")).1,
                &expected,
                1e-14,
                pasted,
            )
        });
    }
}

#[test]
fn relations() {
    for (clean, signs) in [
        ("<=", ["≤", "⩽", "<", "=<", ".<=", r"\le", r"\leq"]),
        (">=", ["≥", "⩾", ">", "=>", ".>=", r"\ge", r"\geqslant"]),
        ("=", ["==", "＝", ".==", " = ", "=\u{a0}", r"=\,", r"\;="]),
    ] {
        for sign in signs {
            assert_eq!(
                values_of(&format!("p {sign} c")),
                values_of(&format!("p {clean} c")),
                "{sign}"
            );
        }
    }
}

#[test]
fn data_takes_a_name_that_has_no_other_meaning_in_the_problem() {
    let formulas = Formulas::minimize("z*e + 2^T + x + μ_1")
        .number("z", 2.0)
        .number("e", 3.0)
        .number("T", 4.0)
        .number("μ₁", 100.0);
    assert_eq!(
        values(&mut formulas.build((2, 1)).unwrap(), &[1.0, 0.0]),
        [123.0]
    );
}
