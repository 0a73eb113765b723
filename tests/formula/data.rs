//! Constants and generators.

use riemann_lab::formula::Formulas;

use crate::curvature::assert_derivatives;
use crate::support::*;

fn value(formula: &str) -> f64 {
    entries(formula)[0]
}

#[test]
fn constants_are_divided_exactly() {
    assert_eq!(entries("[3, 150]/10"), [0.3, 15.0]);
    assert_eq!(entries("ones(0.1*30)"), [1.0; 3]);
    assert_eq!(entries("zeros(1, 2) + sum(eye(40))"), [40.0; 2]);
}

#[test]
fn random_entries_have_their_moments() {
    // Of 200,000 samples, within about four standard errors.
    let mean = |formula: &str| value(&format!("sum({formula})/200000"));
    assert!(mean("randn(500, 400, 1)").abs() < 0.01);
    assert!((mean("randn(500, 400, 1).^2") - 1.0).abs() < 0.013);
    assert!((mean("randn(500, 400, 1).^4") - 3.0).abs() < 0.09);
    assert!(mean("randn(500, 400, 1).*randn(500, 400, 2)").abs() < 0.01);
    assert!((mean("rand(500, 400, 1)") - 0.5).abs() < 0.003);
    assert!((mean("rand(500, 400, 1).^2") - 1.0 / 3.0).abs() < 0.003);
}

/// Saved problem files and links depend on these numbers.
#[test]
fn a_seed_always_gives_the_same_numbers() {
    assert_eq!(
        entries("randn(3, 1, 7)"),
        [
            1.9447775906461937,
            -0.24341075856843208,
            -0.14535871791476163
        ]
    );
    assert_eq!(
        entries("rand(2, 1, 7)"),
        [0.6898974102408354, 0.47623220624341733]
    );
    assert_eq!(entries("spike(4, 1, 7)"), [0.0, 0.0, 1.0, 0.0]);
    assert_eq!(
        entries("planted(6, 0.8, 0.3, 7)*ones(6)"),
        [3.0, 3.0, 3.0, 3.0, 2.0, 2.0]
    );
}

#[test]
fn a_spike_is_a_unit_vector_with_equal_entries() {
    for (k, support) in [(1.0, 1), (15.5, 16), (155.0, 155)] {
        let nonzeros: Vec<f64> = entries(&format!("spike(155, {k}, 3)"))
            .into_iter()
            .filter(|x| *x != 0.0)
            .collect();
        assert_close(
            &nonzeros,
            &vec![(support as f64).powf(-0.5); support],
            1e-15,
            "spike",
        );
    }
}

#[test]
fn a_planted_graph_has_its_two_densities() {
    let w = "planted(2000, 0.01, 0.002, 5)";
    assert_eq!(
        value(&format!(
            "norm({w} - {w}') + trace({w}) + norm({w}.^2 - {w})"
        )),
        0.0
    );
    // The counts of edges are binomial; the bounds are four standard deviations.
    for (block, expected) in [
        ("1:1000, 1:1000]/2", 4995.0),
        ("1001:end, 1001:end]/2", 4995.0),
        ("1:1000, 1001:end]", 2000.0_f64),
    ] {
        assert!(
            (value(&format!("sum({w}[{block})")) - expected).abs() < 4.0 * expected.sqrt(),
            "{block}"
        );
    }
    assert_eq!(
        entries("planted(4, 1, 0, 1)"),
        entries("[0 1 0 0; 1 0 0 0; 0 0 0 1; 0 0 1 0]")
    );
    assert_eq!(entries("planted(5, 1, 1, 1)"), entries("1 - eye(5)"));
}

#[test]
fn laplacian_and_standardize() {
    assert_eq!(
        entries("laplacian([0 2 0; 2 0 1; 0 1 0])"),
        entries("[2 -2 0; -2 3 -1; 0 -1 1]")
    );
    let s = 1.5_f64.sqrt();
    assert_close(
        &entries("standardize([1 0.1; 2 0.1; 3 0.1])"),
        &[-s, 0.0, s, 0.0, 0.0, 0.0],
        1e-15,
        "standardize",
    );
}

#[test]
fn repeated_entries_of_a_sparse_matrix_are_added() {
    let triplets = [
        (19, 0, 1.0),
        (3, 2, 5.0),
        (19, 0, 2.0),
        (4, 4, 1.0),
        (4, 4, -1.0),
    ];
    let mut problem = Formulas::minimize("p'*S*p")
        .sparse("S", (20, 20), triplets)
        .build((20, 1))
        .unwrap();
    let p: Vec<f64> = (1..=20).map(f64::from).collect();
    assert_eq!(values(&mut problem, &p), [3.0 * 20.0 + 5.0 * 4.0 * 3.0]);
    assert_derivatives(&mut problem, &p, "sparse");
}
