//! A file as people type and save it gives the same run as the clean one.

use riemann_lab::experiment::Experiment;

use crate::command::pipe;

const CLEAN: &str = r#"title = "Café"
manifold = "sphere(2)"
minimize = "c'*p"
subject_to = ["z >= 0.2"]
start = [-0.6, -0.8, 0]

[data]
c = [6, 3, 0.5]

[settings]
rho = 2
theta_rho = 0.25
warm_start = true

[[run]]
method = "epm"
smoothing = "log-sum-exp"
"#;

#[test]
fn spellings_give_the_same_run() {
    let solution = |text: &str| {
        let experiment = Experiment::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        experiment.solve().unwrap()
    };
    let clean = solution(CLEAN);
    let spellings: [(&str, &[&str]); 16] = [
        (
            "manifold",
            &[
                "Manifold",
                "MANIFOLD",
                "  manifold\u{A0}",
                "\u{200B}manifold",
                "“manifold”",
            ],
        ),
        (
            "\"sphere(2)\"",
            &[
                "\"Sphere (2)\"",
                "\" SPHERE( 2 ) \"",
                "'sphere 2'",
                "sphere(2) # bare",
                "\"S²\"",
                "\"S^2\"",
            ],
        ),
        ("minimize", &["minimise", "Minimise"]),
        (
            "\"c'*p\"",
            &[
                "“c'*p”",
                "„c'*p“",
                "\"c'*p”",
                "“c'*p\"",
                "‘c'*p’",
                "'c'*p'",
                "c'*p",
                "\"\"\"\nc'\\\n  *p\"\"\"",
            ],
        ),
        (
            "subject_to",
            &[
                "subject to",
                "Subject To",
                "subject-to",
                "subjectTo",
                "\"subject to\"",
            ],
        ),
        (
            "[\"z >= 0.2\"]",
            &[
                "\"z >= 0.2\"",
                "[“z >= 0.2”,]",
                "[\n  z >= 0.2, # bare\n]",
                "z ≥ 0.2",
                "'''z >=\n0.2'''",
            ],
        ),
        (
            "[-0.6, -0.8, 0]",
            &[
                "[−.6, –0.8, 0.]",
                "[-3/5, -4/5, 0]",
                "[[-0.6, -0.8, 0]]",
                "[[-0.6], [-0.8], [0]]",
                "\"[-0.6, -0.8, 0]\"",
            ],
        ),
        ("[data]", &["[Data]", "[ DATA ]"]),
        (
            "[6, 3, 0.5]",
            &["[6.0, \"3\", 1/2]", "[\"2*3\", sqrt(9), 5E-1]"],
        ),
        (
            "rho = 2\n",
            &["ρ = 2\n", "\"ρ\" = 2\n", "Rho=\"2\"\n", "RHO\t=\t2,0\n"],
        ),
        ("theta_rho", &["θ_ρ", "theta rho", "Theta-Rho"]),
        ("0.25", &["0,25", ".25", "1/4", "\"1/4\"", "25%"]),
        ("true", &["True", "on", "\"yes\""]),
        ("[[run]]", &["[run]", "[[ Run ]]"]),
        ("\"epm\"", &["\"EPM\"", "epm"]),
        ("log-sum-exp", &["Log Sum Exp", "logsumexp"]),
    ];
    for (usual, others) in spellings {
        assert!(CLEAN.contains(usual), "{usual}");
        for other in others {
            assert!(
                solution(&CLEAN.replacen(usual, other, 1)) == clean,
                "{other}"
            );
        }
    }
}

#[test]
fn encodings_and_line_ends_give_the_same_run() {
    let solution = |bytes: Vec<u8>| pipe("solve - --json", bytes).timeless()["history"].clone();
    let clean = solution(CLEAN.into());
    let windows = format!("\u{FEFF}{}", CLEAN.replace('\n', "\r\n"));
    let curly = CLEAN.replace("\"c'*p\"", "\u{93}c\u{92}*p\u{94}");
    for bytes in [
        windows.clone().into_bytes(),
        format!("```toml\n{CLEAN}```\n").into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        CLEAN.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        CLEAN.replace('\n', "\r").into_bytes(),
        curly.chars().map(|c| c as u8).collect(),
    ] {
        assert_eq!(solution(bytes), clean);
    }
}

#[test]
fn sizes_may_use_sliders_and_data() {
    let text = "manifold = 'stiefel(2*n, k)'\nminimize = 'sum(p)'\nstart = 'randn(2*n, k, 1)'\n\
                [data]\nk = 'n - 1'\n[sliders]\nn = { value = 3, min = 2, max = 9, step = 1 }";
    assert_eq!(Experiment::parse(text).unwrap().manifold().shape(), (6, 2));
}

#[test]
fn the_start_is_projected_or_drawn_from_the_seed() {
    let start = |more: &str| {
        let text = format!("manifold = 'sphere(1)'\nminimize = 'x'\n{more}");
        let experiment = Experiment::parse(&text).unwrap();
        let mut solver = experiment.solver(&experiment.settings()).unwrap();
        solver.current().point.clone()
    };
    assert_eq!(start("start = [0, 5]"), [0.0, 1.0]);
    assert_eq!(start(""), start("settings.seed = 0"));
    assert_ne!(start(""), start("settings.seed = 1"));
}
