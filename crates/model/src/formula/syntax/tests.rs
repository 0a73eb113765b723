use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::formula::function::Function;

fn parse(text: &str) -> Expr {
    let parsed = parse_expression(text, &|_| Known::No);
    parsed.unwrap_or_else(|error| panic!("{text}: {error}")).0
}

fn node(form: Form) -> Expr {
    Expr::new(form, 0..0)
}

/// Any tree that the parser can make.
fn trees() -> impl Strategy<Value = Expr> {
    use Operator::*;
    use Relation::*;
    use prop::collection::vec;
    use prop::sample::select;
    let leaf = prop_oneof![
        prop::num::f64::POSITIVE.prop_map(Form::Number),
        (0..2000).prop_map(|n| Form::Number(f64::from(n) / 8.0)),
        select(vec!["x", "x1", "p", "A", "e", "mu_max", "θ"])
            .prop_map(|name| Form::Name(name.into())),
    ];
    leaf.prop_map(node).prop_recursive(5, 40, 4, |tree| {
        let subscript = prop_oneof![
            Just(Subscript::All),
            tree.clone().prop_map(Subscript::One),
            vec(tree.clone(), 2..4).prop_map(Subscript::Range),
        ];
        let relation = select(vec![AtMost, AtLeast, Equal, Less, Greater, Unequal]);
        let comparison = (tree.clone(), vec((relation, tree.clone()), 1..3))
            .prop_map(|(first, rest)| Comparison { first, rest });
        let compared = comparison
            .clone()
            .prop_map(|chain| node(Form::Compare(chain.into())));
        let test = compared.prop_recursive(2, 4, 2, |test| {
            prop_oneof![
                test.clone().prop_map(|test| Form::Not(test.into())),
                (
                    select(vec![Connective::And, Connective::Or]),
                    vec(test, 2..4)
                )
                    .prop_map(|(connective, tests)| Form::Connect(connective, tests)),
            ]
            .prop_map(node)
        });
        let (choosing, plain): (Vec<_>, Vec<_>) =
            Function::all().partition(|function| function.chooses());
        let values = prop_oneof![
            tree.clone().prop_map(Subscript::One),
            vec(tree.clone(), 2..4).prop_map(Subscript::Range),
        ];
        let turn = (select(vec!["i", "k2"]), values)
            .prop_map(|(name, values)| Clause::For(name.into(), values));
        let clause = prop_oneof![turn.clone(), vec(comparison, 1..3).prop_map(Clause::If)];
        let tail = (turn, vec(clause, 0..2)).prop_map(|(first, rest)| [vec![first], rest].concat());
        let looping = Function::all().filter(|function| function.over_loop.is_some());
        let looping = prop::option::of(select(looping.collect::<Vec<_>>()));
        let operator = select(vec![
            Times,
            Over,
            EntrywiseTimes,
            EntrywiseOver,
            Under,
            Inner,
            Cross,
        ]);
        let entry = tree
            .clone()
            .prop_filter("a list in a list is a row", |tree| {
                !matches!(tree.form, Form::List(_))
            });
        prop_oneof![
            tree.clone().prop_map(|a| Form::Negate(a.into())),
            tree.clone().prop_map(|a| Form::Transpose(a.into())),
            (tree.clone(), vec((any::<bool>(), tree.clone()), 1..4))
                .prop_map(|(a, rest)| Form::Sum([vec![(false, a)], rest].concat())),
            (tree.clone(), vec((operator, tree.clone()), 1..4))
                .prop_map(|(a, rest)| Form::Product([vec![(Times, a)], rest].concat())),
            (
                tree.clone(),
                select(vec![Raise::Matrix, Raise::Entrywise, Raise::Python]),
                tree.clone()
            )
                .prop_map(|(a, raise, b)| Form::Power(a.into(), raise, b.into())),
            (tree.clone(), vec(subscript, 1..3))
                .prop_map(|(a, subscripts)| Form::Index(a.into(), subscripts)),
            (looping, tree.clone(), tail).prop_map(|(function, term, tail)| Form::Loop(
                function,
                term.into(),
                tail
            )),
            (select(choosing), test, tree.clone(), tree.clone())
                .prop_map(|(function, test, a, b)| Form::Call(function, vec![test, a, b])),
            (select(plain), vec(tree, 4)).prop_map(|(function, mut arguments)| {
                arguments.truncate(function.parameters.split(',').count());
                Form::Call(function, arguments)
            }),
            (1..3_usize, vec(entry, 4)).prop_map(|(width, entries)| Form::List(
                entries.chunks(width).map(<[_]>::to_vec).collect()
            )),
        ]
        .prop_map(node)
    })
}

/// Checks that tags nest, are of MathML Core, and have as many children as they need.
fn assert_well_formed(mathml: &str) {
    let mut open = vec![("", 0)];
    for tag in mathml
        .split('<')
        .skip(1)
        .map(|rest| rest.split(['>', ' ']).next().unwrap())
    {
        let Some(closed) = tag.strip_prefix('/') else {
            open.last_mut().unwrap().1 += 1;
            open.push((tag, 0));
            continue;
        };
        let (opened, children) = open.pop().unwrap();
        let expected = match opened {
            "mi" | "mn" | "mo" | "mspace" | "mtext" => 0,
            "msub" | "msup" | "mfrac" => 2,
            "msubsup" => 3,
            "math" | "mrow" | "msqrt" | "mtable" | "mtr" | "mtd" => children,
            _ => panic!("<{opened}> in {mathml}"),
        };
        assert_eq!((closed, children), (opened, expected), "{mathml}");
    }
    assert_eq!(open, [("", 1)], "{mathml}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn printing_and_parsing_gives_a_formula_back(tree in trees()) {
        prop_assert_eq!(parse(&tree.to_string()), tree);
    }

    #[test]
    fn every_formula_is_typeset_as_mathml_core(tree in trees()) {
        assert_well_formed(&expression_mathml(&tree));
    }
}

/// What the eye sees, with `{}` around the parts of fractions, scripts and roots.
fn seen(text: &str) -> String {
    let mathml = expression_mathml(&parse(text));
    assert_well_formed(&mathml);
    let part = |rest: &str| {
        let (tag, text) = rest.split_once('>').unwrap();
        match tag.trim_start_matches('/') {
            "mfrac" | "msub" | "msup" | "msubsup" | "msqrt" if tag.starts_with('/') => "}".into(),
            "mfrac" | "msub" | "msup" | "msubsup" | "msqrt" => format!("{}{{", &tag[1..]),
            _ => text.replace(['\u{2061}', '\u{2062}'], ""),
        }
    };
    mathml.split('<').skip(1).map(part).collect()
}

#[test]
fn typesetting_keeps_the_meaning_with_the_fewest_brackets() {
    for (text, expected) in [
        ("6*x - 3*y", "6x−3y"),
        ("x*2*3", "x⋅2⋅3"),
        ("a - (b - c)*-d", "a−(b−c)(−d)"),
        ("a + -b*c", "a+(−bc)"),
        ("-(a + b)/(2*c)", "−frac{a+b2c}"),
        ("a/b*c/d", "frac{ab}frac{cd}"),
        ("(-x)^2 + -x^2", "sup{(−x)2}+(−sup{x2})"),
        ("(x^2)^3", "sup{(sup{x2})3}"),
        ("x1^2 + p[1, 2]", "subsup{x12}+sub{p1,2}"),
        ("theta_max*pi", "sub{θmax}π"),
        ("p'*inv(A)*p", "sup{pT}sup{A−1}p"),
        ("norm(p - c)^2 + dot(c, p)", "sup{‖p−c‖2}+⟨c,p⟩"),
        (
            "2*where(x < 0 or not (x > 1 and y = 2), a, where(y >= 0, b, c))",
            "2({aif\u{a0}x&lt;0\u{a0}or\u{a0}not\u{a0}(x&gt;1\u{a0}and\u{a0}y=2)bif\u{a0}y≥0cotherwise)",
        ),
        ("sqrt(x + 1)", "sqrt{x+1}"),
        ("2.5e-7*x", "2.5×sup{10−7}x"),
        ("sum(a)*b + sum(a)^2", "(∑a)b+sup{(∑a)2}"),
        ("A.*B*C", "(A⊙B)C"),
        ("A./B/2", "(A⊘B)⋅frac{12}"),
        ("2*a.*b", "2a⊙b"),
        ("sum(a[i] for i in 1:n)", "subsup{∑i=1n}sub{ai}"),
        (
            "sum(a[i] - 1 for i in 1:n)*b",
            "(subsup{∑i=1n}(sub{ai}−1))b",
        ),
        ("max(a[i] for i in 1:n)", "sub{max1≤i≤n}sub{ai}"),
    ] {
        assert_eq!(seen(text), expected, "{text}");
    }
}

#[test]
fn a_long_sum_is_printed_whole_and_typeset_in_short() {
    let text = (1..=10_000)
        .map(|i| format!("{i}*x"))
        .collect::<Vec<_>>()
        .join(" + ");
    assert_eq!(parse(&text).to_string(), text);
    assert!(seen(&text).ends_with("+40x+⋯+10000x"));
}

#[test]
fn markup_in_a_name_stays_text() {
    assert_eq!(
        expression_mathml(&node(Form::Name("<b>&".into()))),
        "<math><mi>&lt;b&gt;&amp;</mi></math>"
    );
}
