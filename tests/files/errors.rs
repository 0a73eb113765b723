//! Every refusal names its cause and marks its place.

use riemann_lab::experiment::Experiment;

/// `marked` is a file with ⟦ and ⟧ around the place at fault.
#[track_caller]
fn assert_refused(marked: &str, part: &str) {
    let text = marked.replace(['⟦', '⟧'], "");
    let error = Experiment::parse(&text).expect_err(marked);
    let place = error.place.as_ref().expect(marked);
    let (before, span) = (&text[..place.span.start], place.span.clone());
    assert_eq!(
        format!("{before}⟦{}⟧{}", &text[span.clone()], &text[span.end..]),
        marked,
        "{error}"
    );
    let line = before.rsplit('\n').next().unwrap();
    assert_eq!(
        (place.line, place.column),
        (before.matches('\n').count() + 1, line.chars().count() + 1)
    );
    assert!(error.message.contains(part), "{marked}\n{error}");
}

fn assert_all_refused(head: &str, cases: &[(&str, &str)]) {
    for (tail, part) in cases {
        assert_refused(&format!("{head}{tail}"), part);
    }
}

const SOUND: &str = "manifold = \"sphere(2)\"\nminimize = \"x\"\n";

#[test]
fn a_formulas_fault_is_found_through_any_quoting() {
    let tails = [
        r#"minimize = "x + ⟦oops⟧""#,
        r#"minimize = 'π*x + ⟦oops⟧'"#,
        r#"minimize = "\u03C0*x\t+ \U000003C0 + ⟦oops⟧ + 1""#,
        "minimize = \"\"\"\nx +\n  y + \\\n\n   ⟦oops⟧\"\"\"",
        "minimize = '''\nx +\n  ⟦oops⟧\n'''",
        "Minimise\u{A0}= “π*x + ⟦oops⟧”",
        "minimize = x + ⟦oops⟧ # bare",
        "title = “ρ”\nminimize = 'x'\nsubject to = [“x <= 1”,\n  \"y <= ⟦oops⟧\"]",
        "minimize = 'x'\n[data]\nα = .5\nb = \"2*⟦oops⟧\"",
        "minimize = 'x'\nstart = [1, '1 + ⟦oops⟧', 0]",
    ];
    assert_all_refused(
        "manifold = 'sphere(2)'\n",
        &tails.map(|tail| (tail, "oops")),
    );
    assert_refused(
        "minimize = 'x'\nmanifold = 'stiefel(3, 1 + ⟦oops⟧)'",
        "oops",
    );
}

#[test]
fn an_unknown_key_suggests_the_right_one() {
    assert_all_refused(
        SOUND,
        &[
            ("⟦subjet_to⟧ = []", "did you mean `subject_to`"),
            ("⟦s.t.⟧ = 'x <= 1'", "did you mean `subject_to`"),
            ("⟦constraints⟧ = []", "did you mean `subject_to`"),
            ("[[⟦runs⟧]]", "did you mean `run`"),
            ("⟦ρ⟧ = 2", "[settings]"),
            ("⟦method⟧ = 'epm'", "[[run]]"),
            ("⟦c⟧ = [1, 2, 3]", "[data]"),
            ("[settings]\n⟦thetarh⟧ = 0.5", "did you mean `theta_rho`"),
            ("[[run]]\n⟦lable⟧ = 'a'", "did you mean `label`"),
            ("[[run]]\n⟦lamda⟧ = 1", "did you mean `lambda`"),
            (
                "[sliders]\na = { value = 0, ⟦mn⟧ = 0, max = 1 }",
                "did you mean `min`",
            ),
            ("[data]\nA = { ⟦fiel⟧ = 'a.csv' }", "did you mean `file`"),
        ],
    );
}

#[test]
fn nothing_is_dropped_without_a_word() {
    assert_all_refused(
        SOUND,
        &[
            ("[data]\nc = 1\n⟦subject_to⟧ = ['x <= 0']", "move it above"),
            ("[data]\n⟦start⟧ = [1, 0, 0]", "move it above"),
            ("⟦Minimise⟧ = 'y'", "twice"),
            (
                "subject_to = '''\nx >= 0\n\n ⟦-y >= 0⟧\n'''",
                "its own entry",
            ),
            ("⟦minimize⟧ = 'y'", "twice"),
            ("maximize = ⟦'y'⟧", "not both"),
            ("[settings]\nrho = 1\n⟦ρ⟧ = 2", "twice"),
            ("[[run]]\nmethod = 'alm'\nu = ⟦0.5⟧", "not of alm"),
            (
                "sliders.a = { value = 0, min = 0, max = 1 }\n[data]\n⟦a⟧ = 1",
                "twice",
            ),
        ],
    );
}

#[test]
fn broken_toml_is_explained() {
    assert_all_refused(
        SOUND,
        &[
            (
                "start = ⟦[⟧1, 0, 0\nsubject_to = [\"x <= 1\"]",
                "never closed",
            ),
            ("start = ⟦[⟧1, 0, 0\n", "never closed"),
            ("title = ⟦\"⟧open\n", "never closed"),
            ("title = ⟦“⟧open\n", "curly quote"),
            ("⟦title: mine⟧", "write `title = \"mine\"`"),
            ("⟦z >= 0.2⟧", "write `subject_to = [\"z >= 0.2\"]`"),
            ("⟦s.t. x + y <= 1⟧", "write `subject_to = [\"x + y <= 1\"]`"),
            ("⟦maximize x^2⟧", "write `maximize = \"x^2\"`"),
            ("[settings]\n⟦rho⟧ =\n", "no value"),
            ("start = [1, 0, 0]⟦;⟧", "semicolon"),
            ("start = ⟦1, 0, 0⟧", "brackets"),
            ("start = ⟦[0,6, 0,8, 0]⟧", "decimal mark"),
            (
                "sliders.a = { value = 0,⟦5⟧, min = 0, max = 1 }",
                "decimal mark",
            ),
            ("data.A = ⟦'matrix.csv'⟧", "{ file = "),
            ("start = [0,⟦05⟧, 1]", "decimal mark"),
        ],
    );
}

#[test]
fn values_are_checked() {
    assert_all_refused(
        SOUND,
        &[
            ("format = ⟦2⟧\nnew_key = 1", "newer version"),
            ("profile = ⟦'tunned'⟧", "did you mean `tuned`"),
            ("subject_to = [⟦['x <= 1']⟧]", "text in quotes"),
            ("start = ⟦[0, 0, 0]⟧", "must not be zero"),
            ("start = ⟦[1, 0]⟧", "has 3 numbers"),
            ("start = [1, ⟦nan⟧, 0]", "finite"),
            ("[data]\nA = [[1, 2], ⟦[3]⟧]", "row 2 has 1 number"),
            ("[data]\nA = ⟦[]⟧", "empty"),
            ("[data]\nA = ⟦true⟧", "number"),
            (
                "[data]\nA = { file = ⟦'https://example.org/a.csv'⟧ }",
                "never fetched",
            ),
            ("[sliders]\na = ⟦0.5⟧", "min = -1"),
            (
                "[sliders]\na = { value = ⟦2⟧, min = 0, max = 1 }",
                "between 0 and 1",
            ),
            (
                "[sliders]\na = { value = 1, min = 1, max = ⟦1⟧ }",
                "above `min`",
            ),
            (
                "[sliders]\na = { value = 1, min = 0, max = 1, step = ⟦0⟧ }",
                "above 0",
            ),
            ("[settings]\ntheta_rho = ⟦1.5⟧", "below 1"),
            ("[settings]\nrho = ⟦1,000⟧", "1 or 1000"),
            ("[settings]\nlambda_max = 1\nlambda_min = ⟦2⟧", "lambda_max"),
        ],
    );
    assert_refused("⟦⟧", "no manifold");
    assert_refused("⟦⟧manifold = 'sphere(2)'", "no cost");
}

#[test]
fn manifolds_are_checked() {
    assert_all_refused(
        "minimize = 'x'\n",
        &[
            ("manifold = '⟦sphear⟧(2)'", "did you mean `sphere`"),
            ("manifold = ⟦'sphere'⟧", "one size"),
            ("manifold = ⟦'stiefel(2, 3)'⟧", "stiefel(3, 2)"),
            ("manifold = 'sphere(⟦2.5⟧)'", "whole number"),
            ("manifold = 'sphere⟦(2⟧'", "`)`"),
            (
                "manifold = 'sphere(3)'\nstart = ⟦[1, 0, 0]⟧",
                "S², which is `sphere(2)`",
            ),
            (
                "manifold = 'hyperbolic(2)'\nstart = ⟦[1, 1]⟧",
                "length below 1",
            ),
            (
                "manifold = 'spd(2)'\nstart = ⟦[1, 0, 0, 1]⟧",
                "list of rows",
            ),
        ],
    );
}

#[test]
fn two_constraints_on_one_line_are_not_read_as_a_chain() {
    assert_all_refused(
        SOUND,
        &[
            ("subject_to = 'x>=0.2 ⟦y⟧>=0.3'", "second constraint"),
            (
                "subject_to = ['x = 0.2 ⟦y⟧ + z = 0.3']",
                "second constraint",
            ),
        ],
    );
    for chain in ["2 x <= 2y <= 3 z", "0 <= (2 x) <= 1"] {
        Experiment::parse(&format!("{SOUND}subject_to = '{chain}'")).unwrap();
    }
}

#[test]
fn a_run_that_does_not_fit_the_constraints_is_refused_at_its_place() {
    assert_all_refused(
        &format!("{SOUND}subject_to = 'z >= 0'\n"),
        &[
            ("[settings]\nmu = ⟦[1, 2]⟧", "mu"),
            ("[[run]]\n[[run]]\nlambda = ⟦[1, 2]⟧", "lambda"),
            ("[[run]]\nmethod = ⟦'classic-alm'⟧", "equalit"),
        ],
    );
}

#[test]
fn a_size_after_empty_ones_is_not_lost() {
    let error = Experiment::parse("manifold = 'sphere(2,,,5)'\nminimize = 'x'").unwrap_err();
    assert!(error.message.contains("sphere"), "{error}");
}

#[test]
fn a_fault_among_the_variables_names_its_variable() {
    assert_all_refused(
        "minimize = 'sum(q[1])'\n[variables]\n",
        &[
            ("q = { in = 'sphere(2)', start = ⟦[1, 0]⟧ }", "start of `q`"),
            (
                "q = { in = 'sphere(1)', count = 3, start = ⟦[[1, 0], [0, 1]]⟧ }",
                "start of `q`",
            ),
            (
                "q = { in = 'simplex(1)', start = ⟦[2, -1]⟧ }",
                "start of `q`",
            ),
            ("q = { in = 'sphere(2)', count = ⟦0⟧ }", "at least 1"),
            ("q = { in = 'real', ⟦min⟧ = 0 }", "subject_to"),
            ("q = ⟦'R^2^3'⟧", "`(R^2)^3`"),
            ("⟦q⟧ = { start = [1, 0] }", "needs its manifold"),
            ("q = { in = 'sphere(2)', ⟦strat⟧ = [1, 0, 0] }", "`start`"),
            ("q = 'R^2'\n⟦2b⟧ = 'real'", "cannot be a name"),
        ],
    );
    assert_refused(
        "minimize = '⟦x⟧ + t'\nvariables.t = 'real'",
        "unknown name `x`",
    );
    assert_refused(
        "minimize = 'a'\nvariables.t = 'real'\n[define]\na = '⟦b⟧ + 1'\nb = 't'",
        "`b`",
    );
}

#[test]
fn a_manifold_that_is_written_otherwise_is_shown_as_it_should_be() {
    assert_all_refused(
        "minimize = '0'\n",
        &[
            ("manifold = ⟦'sphere(2) x R^3'⟧", "[variables]"),
            ("manifold = ⟦'SE(3)'⟧", "\"rotations(3)\""),
            ("manifold = '⟦ComplexCircle⟧(3)'", "not supported"),
            ("manifold = 'Sphere(3)'\nstart = ⟦[1, 0, 0]⟧", "pymanopt"),
        ],
    );
}

#[test]
fn what_the_manifold_rules_out_is_refused() {
    for (manifold, cost, words) in [
        ("grassmann(4, 2)", "⟦p[1, 1]⟧", "stiefel(4, 2)"),
        (
            "stiefel(4, 2)",
            "⟦dist(p, eye(4)[:, 1:2])⟧",
            "no closed form",
        ),
        ("sphere(2)", "⟦dist(2*p, [1, 0, 0])⟧", "gives the manifold"),
        ("hyperbolic(2)", "dist(p, ⟦[1, 1]⟧)", "cannot be moved"),
        ("rotations(3)", "trace(logm(⟦p⟧))", "symmetric"),
    ] {
        assert_refused(
            &format!("manifold = '{manifold}'\nminimize = '{cost}'"),
            words,
        );
    }
}

#[test]
fn a_mark_that_cannot_be_drawn() {
    let cases = [
        ("draw = [{ point = '2*⟦oops⟧' }]", "oops"),
        ("draw = [{ point = ⟦[1, 2]⟧ }]", "3 entries"),
        ("draw = [⟦{ label = 'A' }⟧]", "one of the keys"),
        ("draw = [⟦{ point = 'p', arrow = 'p' }⟧]", "one of the keys"),
        ("draw = [⟦{ circle = 'p' }⟧]", "needs its `radius`"),
        ("draw = [{ point = 'p', ⟦angle⟧ = 1 }]", "does not go with"),
        ("draw = [⟦{ segment = 'p' }⟧]", "two points"),
        (
            "draw = [⟦{ circle = 'eye(3)', radius = [1, 2] }⟧]",
            "one or as many",
        ),
        (
            "draw = [{ point = 'eye(3)', label = ⟦['a', 'b']⟧ }]",
            "each of the 3",
        ),
        ("draw = [{ point = 'p', constraint = ⟦1⟧ }]", "has only 0"),
        ("draw = [{ point = '⟦ones(3, 3000)⟧' }]", "6000 numbers"),
        (
            "scene = [{ point = '[x, y]' }, { point = ⟦'p'⟧ }]",
            "2 entries",
        ),
        ("scene = [⟦{ cone = '[x, y]', angle = 1 }⟧]", "3 entries"),
        ("view = ⟦[1]⟧", "longitude"),
        ("⟦kind⟧ = 'scene'", "needs the key scene"),
        ("draw = [⟦{ frame = 'eye(3)' }⟧]", "belongs in `scene`"),
        ("scene = [⟦{ frame = [1, 2] }⟧]", "two points"),
        (
            "scene = [{ frame = 'eye(2)', ⟦label⟧ = 'a' }]",
            "does not go with",
        ),
        (
            "scene = [{ point = 'p', ⟦axes⟧ = ['a', 'b'] }]",
            "does not go with",
        ),
        (
            "scene = [{ frame = 'eye(2)', axes = ⟦'a'⟧ }]",
            "a list of two",
        ),
        (
            "scene = [⟦{ frame = 'eye(3)', axes = ['a', 'b'] }⟧]",
            "2 entries",
        ),
        ("scene = [{ point = 'p', thin = ⟦3⟧ }]", "`thin`"),
        (
            "scene = [{ frame = 'eye(2)' }, { frame = 'eye(2)' }, { frame = 'eye(2)' }, \
             { frame = 'eye(2)' }, ⟦{ frame = 'eye(2)' }⟧]",
            "limit of 4 frames",
        ),
    ];
    assert_all_refused(&format!("{SOUND}[picture]\n"), &cases);
    assert_refused(
        "manifold = 'sphere(9)'\nminimize = 'p[1]'\n[picture]\ndraw = [⟦{ point = 'p' }⟧]",
        "write `scene`",
    );
}
