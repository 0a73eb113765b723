//! Text that other languages and toolboxes read in their own way is read as meant, or gets a note.

use riemann_lab::Problem;
use riemann_lab::experiment::Experiment;

fn open(text: &str) -> Experiment {
    Experiment::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn refusal(text: &str) -> (String, &str) {
    let error = Experiment::parse(text).expect_err(text);
    (error.message, &text[error.place.unwrap().span])
}

/// Asserts one note with these `words`, or no note if they are empty.
#[track_caller]
fn assert_noted(text: &str, words: &str) {
    let mut notes = open(text).notes().to_vec();
    notes.retain(|note| !note.starts_with("There are no constraints"));
    let is_right = match notes.as_slice() {
        [] => words.is_empty(),
        [note] => !words.is_empty() && note.contains(words),
        _ => false,
    };
    assert!(is_right, "{text}\n{notes:?}");
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], what: &str) {
    let is_close = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-12);
    assert!(
        is_close && found.len() == expected.len(),
        "{what}: {found:?}"
    );
}

/// A problem whose equalities, at 0, are the entries of `formula`.
fn with_value(formula: &str) -> String {
    format!(
        "manifold = 'real'\nsubject_to = [{:?}]\n[data]\nA = [[2, 0], [0, 4]]\nX = [[1, 0], [0, 2], [0, 0]]\n\
         alpha = 3\nn = 2\ntau = [5, 6, 7]\nquad = 9\nrho = 6\nvarrho = 7\n{}",
        format!("{formula} = p"),
        [
            "mu", "nu_1", "beta0", "varphi", "top", "right", "times", "hat", "left", "big"
        ]
        .map(|name| format!("{name} = [8, 4]\n"))
        .concat()
    )
}

#[track_caller]
fn assert_value(formula: &str, expected: &[f64]) {
    let mut problem = open(&with_value(formula)).problem();
    let mut found = vec![0.0; problem.equalities()];
    problem.evaluate(&[0.0], &mut [], &mut found);
    assert_close(&found, expected, formula);
}

#[test]
fn a_backslash_before_a_name_of_latex_divides_where_it_can() {
    let cases: &[(&str, &[f64])] = &[
        (r"A\mu", &[4.0, 1.0]),
        (r"(A + 2*eye(2))\mu", &[2.0, 4.0 / 6.0]),
        (r"A'\exp(0*mu)", &[0.5, 0.25]),
        (r"A'\exp.(0*mu)", &[0.5, 0.25]),
        (r"A^2\mu", &[2.0, 0.25]),
        (r"inv(A)\nu_1", &[16.0, 16.0]),
        (r"A[:, :]\beta0", &[4.0, 1.0]),
        (r"A\varphi", &[4.0, 1.0]),
        (r"A\ones(2)", &[0.5, 0.25]),
        (r"A\sum(A, 2)", &[1.0, 1.0]),
        (r"A\log2(mu)", &[1.5, 0.5]),
        (r"X\tau", &[5.0, 3.0]),
        (r"X \tau", &[5.0, 3.0]),
        (r"[sum((i*A)\mu) for i in 1:2]", &[5.0, 2.5]),
    ];
    for (formula, expected) in cases {
        assert_value(formula, expected);
        assert_noted(&with_value(formula), "solves a linear system");
    }
    assert_value(r"A\mu + A\nu_1", &[8.0, 2.0]);
    for name in ["top", "right", "times", "hat"] {
        assert_value(&format!(r"A\{name} + 1"), &[5.0, 2.0]);
    }
}

#[test]
fn a_backslash_in_latex_is_part_of_a_factor() {
    let cases: &[(&str, &[f64], &str)] = &[
        (r"\frac{1}{2} A\mu", &[8.0, 8.0], ""),
        (r"\left(A\mu\right)", &[16.0, 16.0], ""),
        (r"\mu^\top A\mu", &[192.0], ""),
        (r"A\mathbf{mu}", &[16.0, 16.0], ""),
        (r"A\,\mu", &[16.0, 16.0], ""),
        (r"mu\alpha", &[24.0, 12.0], ""),
        (r"2\alpha", &[6.0], ""),
        (r"n\times alpha", &[6.0], ""),
        (r"A \mu", &[16.0, 16.0], "is a product"),
        (r"X\mu", &[8.0, 8.0, 0.0], "is a product"),
        (r"mu'*A\mu", &[192.0], "is a product"),
        (r"(n + 1)\mu", &[24.0, 12.0], "is a product"),
        (r"\alpha*A\mu", &[48.0, 48.0], "is a product"),
    ];
    for (formula, expected, words) in cases {
        assert_value(formula, expected);
        assert_noted(&with_value(formula), words);
    }
}

#[test]
fn a_backslash_beside_the_notation_of_a_paper_is_a_product() {
    let cases: &[(&str, &[f64])] = &[
        (r"A^T\mu", &[16.0, 16.0]),
        (r"Aᵀ\mu", &[16.0, 16.0]),
        (r"A⁻¹\mu", &[4.0, 1.0]),
        (r"⟨mu, A\mu⟩", &[192.0]),
        (r"A\mu + 2\alpha", &[22.0, 22.0]),
    ];
    for (formula, expected) in cases {
        assert_value(formula, expected);
    }
    assert_value(r"A\mu + mu\alpha", &[40.0, 28.0]);
    assert_noted(&with_value(r"A^T\mu"), "is a product");
    // These shapes allow no product.
    assert_value(r"‖X\tau‖²", &[34.0]);
}

#[test]
fn data_with_the_name_of_a_command_leaves_latex_readable() {
    let cases: &[(&str, &[f64], &str)] = &[
        (r"n\times -alpha", &[-6.0], "LaTeX's command, not"),
        (r"n\times .5", &[1.0], ""),
        (r"n\times [1, 2]", &[2.0, 4.0], "LaTeX's command, not"),
        (r"X\top*tau", &[5.0, 12.0], "LaTeX's command, not"),
        (r"X^\top tau", &[5.0, 12.0], ""),
        (r"2\left[n + alpha\right]", &[10.0], ""),
        (r"\left\|n\right\| + 1", &[3.0], ""),
        (r"\big(n + alpha\big)^2", &[25.0], ""),
        (r"n\quad + alpha", &[5.0], ""),
        (r"A\times - 1", &[3.0, 0.0], "MATLAB's left division and"),
        (r"A\left", &[4.0, 1.0], "MATLAB's left division and"),
        (r"\varphi", &[8.0, 4.0], ""),
        (r"\varrho", &[7.0], "not as `rho`"),
    ];
    for (formula, expected, words) in cases {
        assert_value(formula, expected);
        assert_noted(&with_value(formula), words);
    }
    let text = on("R^n*matrices") + "\ndata = { n = 2, matrices = 3 }";
    assert_eq!(open(&text).manifold().random_point(1).len(), 6);
}

#[test]
fn only_a_fraction_of_numbers_takes_a_factor_without_a_note() {
    assert_noted(
        &with_value("1 + n/2 alpha"),
        "`n/2 alpha` is ambiguous, and is read as `(n/2)*alpha`. Write `(n/2)*alpha` to say so, or `n/(2*alpha)`",
    );
    let cases: &[(&str, &[f64], &str)] = &[
        ("n/2 alpha", &[3.0], "`(n/2)*alpha`"),
        ("alpha/2 norm(mu)^2", &[120.0], "`alpha/(2*norm(mu)^2)`"),
        ("n^2/2 alpha", &[6.0], "`(n^2/2)*alpha`"),
        ("n/3/2 alpha", &[1.0], "`(n/3/2)*alpha`"),
        ("(n + 1)/2 (alpha + 1)", &[6.0], "`((n + 1)/2)*(alpha + 1)`"),
        ("mu./2 n", &[8.0, 4.0], "`mu./(2*n)`"),
        (r"A/2 \mu", &[8.0, 8.0], r"`(A/2)*\mu`"),
        ("-1/2 alpha + n*3/4 n", &[1.5], ""),
    ];
    for (formula, expected, words) in cases {
        assert_value(formula, expected);
        assert_noted(&with_value(formula), words);
    }
    for formula in ["1/2n", "n/2alpha", "n/alpha n"] {
        let message = refusal(&with_value(formula)).0;
        assert!(message.contains("ambiguous"), "{formula}");
    }
}

#[test]
fn a_function_that_differs_elsewhere_gets_a_note() {
    for (formula, words) in [
        ("exp(A)", "`expm`"),
        ("sqrt(A + 1)", "`sqrtm`"),
        ("log([[1, 2], [3, 4]])", "`logm`"),
        ("cos(A)", "Julia"),
        ("exp.(A) + np.sqrt(A)", ""),
        ("exp(X)", ""),
        ("np.linalg.eigvals(A)", "`eigvalsh`"),
        ("eigvals(A) @ mu", "`eigvalsh`"),
        ("np.linalg.eig(A)", "eigenvectors"),
        ("np.linalg.eigvalsh(A)", ""),
        ("eigvals(A) + eig(A)", ""),
        ("np.linalg.svd(X)", "`svdvals`"),
        ("svd(X)", "`svdvals`"),
        ("svd(X(:, 1:2))", ""),
        ("np.linalg.svd(X, compute_uv=False)", ""),
    ] {
        assert_noted(&with_value(formula), words);
    }
    assert_value("np.linalg.svd(X, compute_uv=False)", &[2.0, 1.0]);
    assert_noted(&(with_value("B") + "B = 'exp(A)'"), "`expm`");
}

#[test]
fn an_inequality_between_symmetric_matrices_gets_a_note() {
    for (manifold, constraint, is_noted) in [
        ("spd(2)", "p >= [[2, 1], [1, 2]]", true),
        ("symmetric(3)", "p >= 0", true),
        ("symmetric(3)", "eye(3) - p ≤ 0", true),
        ("euclidean(3, 2)", "p'*p <= eye(2)", true),
        ("euclidean(2)", "[[x, y], [y, 1]] >= 0", true),
        ("spd(2)^3", "p[i] <= p[i + 1] for i in 1:2", true),
        ("euclidean(2, 2)^3", "p[i] <= p[i + 1] for i in 1:2", false),
        ("euclidean(2, 2)", "p >= eye(2)", false),
        ("euclidean(2)", "diag(p) >= 0", false),
        ("spd(2)", "p .>= 0", false),
        ("spd(2)", "(p - 1).^2 = 0", false),
        ("spd(2)", "eigvals(p - eye(2)) >= 0", false),
    ] {
        let text = format!("manifold = '{manifold}'\nsubject_to = {constraint:?}");
        assert_noted(&text, if is_noted { "semidefinite" } else { "" });
    }
}

#[test]
fn a_matrix_of_rank_one_has_its_norm_and_its_eigenvalues() {
    for seed in 0..12 {
        let ones = format!("spike(25, 5, {seed})*spike(25, 5, {seed})'");
        assert_value(
            &format!("[opnorm({ones}), sum(svdvals({ones})), eigvals({ones})[end]]"),
            &[1.0; 3],
        );
    }
}

#[test]
fn one_number_starts_every_entry() {
    let text =
        |entry: &str| format!("minimize = '0'\ndata.n = 4\nvariables.q = {{ in = {entry} }}");
    let cases: &[(&str, &[f64])] = &[
        ("'euclidean(2, 3)', start = 7", &[7.0; 6]),
        ("'euclidean(n)', start = '1/n'", &[0.25; 4]),
        ("'real', count = 3, start = -2", &[-2.0; 3]),
        ("'torus(2)^2', start = 0.5", &[0.5; 4]),
        ("'sphere(3)', start = 1", &[0.5; 4]),
        ("'simplex(4)', start = 1", &[0.2; 5]),
    ];
    for (entry, expected) in cases {
        assert_close(open(&text(entry)).start().unwrap(), expected, entry);
    }
    assert_noted(&text("'sphere(3)', start = 1"), "was moved onto");
    for (entry, words) in [
        ("'spd(2)', start = 1", "eye(2)"),
        ("'sphere(2)', start = 0", "fills every entry"),
        ("'euclidean(2)', start = [1]", "has 1 number"),
        ("'euclidean(2)', start = '1,5'", "has 1 number"),
    ] {
        assert!(refusal(&text(entry)).0.contains(words), "{entry}");
    }
}

fn on(manifold: &str) -> String {
    format!("manifold = '{manifold}'\nminimize = '0'")
}

#[test]
fn a_manifold_has_the_names_and_the_sizes_of_other_toolboxes() {
    for (theirs, ours, words) in [
        ("spherefactory(3)", "sphere(2)", ""),
        ("multinomialfactory(3)", "simplex(2)", ""),
        ("euclideanfactory(3, 2)", "euclidean(3, 2)", ""),
        ("stiefelfactory(4, 2)", "stiefel(4, 2)", ""),
        ("grassmannfactory(4, 2)", "grassmann(4, 2)", ""),
        ("obliquefactory(3, 2)", "oblique(3, 2)", ""),
        ("rotationsfactory(3)", "rotations(3)", ""),
        ("sympositivedefinitefactory(3)", "spd(3)", ""),
        ("skewsymmetricfactory(3)", "skew(3)", ""),
        ("poincareballfactory(2)", "hyperbolic(2)", ""),
        (
            "fixedrankembeddedfactory(4, 3, 2)",
            "fixedrank(4, 3, 2)",
            "",
        ),
        ("pymanopt.manifolds.Sphere(3)", "sphere(2)", ""),
        ("Manifolds.Sphere(3)", "sphere(3)", ""),
        ("FixedRankEmbedded(m=4, n=3, k=2)", "fixedrank(4, 3, 2)", ""),
        ("geoopt.EuclideanStiefel(4, 2)", "stiefel(4, 2)", ""),
        ("Hypersphere(2)", "sphere(2)", ""),
        ("Hypersphere(dim=2)^3", "sphere(2)^3", ""),
        ("SPDMatrices(n = 3)", "spd(3)", ""),
        ("Stiefel(n=4, p=2)", "stiefel(4, 2)", ""),
        ("Matrices(3, 2)", "euclidean(3, 2)", ""),
        (
            "Sphere(3)",
            "sphere(3)",
            "pymanopt's `Sphere(3)` is `sphere(2)`",
        ),
        ("Hyperbolic(2)", "hyperbolic(2)", "hyperboloid"),
        ("Grassmannian(4, 2)", "grassmann(4, 2)", "projector"),
        ("CanonicalStiefel(4, 2)", "stiefel(4, 2)", "metric"),
    ] {
        let point = |manifold| open(&on(manifold)).manifold().random_point(1);
        assert_eq!(point(theirs), point(ours), "{theirs}");
        assert_noted(&on(theirs), words);
        assert_noted(&on(ours), "");
    }
}

#[test]
fn a_manifold_that_is_not_built_in_is_not_taken_for_one_that_is() {
    for (theirs, words) in [
        ("PSDFixedRank(5, 2)", "`Y*Y'`"),
        ("symfixedrankYYfactory(5, 2)", "`Y*Y'`"),
        ("Elliptope(5, 2)", "`oblique(k, n)`"),
        ("hyperbolicfactory(2)", "Poincaré ball"),
        ("Hyperboloid(dim=2)", "Poincaré ball"),
        ("SymplecticStiefel(4, 2)", "the choices are"),
        ("Symplectic(4)", "the choices are"),
        ("grassman(4, 2)", "did you mean `grassmann`"),
        ("specialeuclideanfactory(3)", "rotations(3)"),
        ("spherefactory(1)", "at least 2 entries"),
        ("spherefactory(3, 2)", "one size"),
        ("Stiefel(p=2, n=4)", "rows first"),
        (
            "SpecialOrthogonal(n=3, point_type=\"vector\")",
            "`point_type` is not read",
        ),
    ] {
        let message = refusal(&on(theirs)).0;
        assert!(message.contains(words), "{theirs}: {message}");
    }
    for rest in [
        "minimize = '0'\nstart = [0, 0, 1]",
        "minimize = 'z'",
        "minimize = 'p[3]'",
        "minimize = 'dot(p, [1, 2, 3])'",
    ] {
        let message = refusal(&format!("manifold = 'Hyperbolic(2)'\n{rest}")).0;
        assert!(message.contains("hyperboloid"), "{rest}: {message}");
    }
}

#[test]
fn an_unknown_name_beside_the_point_is_the_one_that_is_blamed() {
    for (cost, place, words) in [
        ("norm(X'*X - I)", "I", "`eye(n)`"),
        ("norm(W'*W - I_2)", "I_2", "`eye(n)`"),
        ("norm(X'*X - I(2))", "I", "`eye(n)`"),
        ("norm(X - targte)", "targte", "`target`"),
        ("trace(X'*A*X)", "X", "`A`, `X`"),
    ] {
        let text = format!(
            "manifold = 'euclidean(3, 2)'\nminimize = {cost:?}\ndata.target = 'ones(3, 2)'"
        );
        let (message, blamed) = refusal(&text);
        assert!(
            blamed == place && message.contains(words),
            "{cost}: {blamed}: {message}"
        );
    }
}
