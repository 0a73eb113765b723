//! Each preset ends as it should, and does what its description says.

use std::f64::consts::{PI, SQRT_2};

use riemann_lab::Status;
use riemann_lab::experiment::Experiment;
use serde_json::Value;

use crate::command::{ROOT, assert_near, run};

fn solve(words: &str) -> Value {
    run(&format!("solve {words} --json")).json()
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|x| x.as_f64().unwrap())
        .collect()
}

/// The least value of `f` on a fine grid: the answer of a problem with one free dimension.
fn least(from: f64, to: f64, f: impl Fn(f64) -> f64) -> f64 {
    (0..=100_000)
        .map(|i| f(from + (to - from) * f64::from(i) / 1e5))
        .fold(f64::INFINITY, f64::min)
}

/// The root of an increasing function.
fn root(mut low: f64, mut high: f64, f: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if f(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    low
}

/// The optimal cost, worked out without the solvers.
fn answer(id: &str) -> Option<f64> {
    let degrees = f64::to_radians;
    Some(match id {
        "cap" => 9.0 * (-0.2 - 7.64_f64.sqrt()) / 4.0 + 1.6,
        "small-pca" => 4.0,
        "small-circle" => 0.64 + 6.0 * 0.36,
        "triangle" => {
            // The edge from b to c has the normal (0.48, −0.64, −0.36).
            let off = 0.3_f64.cos() * (0.48 * 0.9_f64.cos() - 0.64 * 0.9_f64.sin())
                - 0.36 * 0.3_f64.sin();
            8.0 - 8.0 * (1.0 - off * off / 0.7696).sqrt()
        }
        "telescope" => {
            // On both cones x is known, and so is 2y + 3z.
            let x = degrees(35.0).cos();
            let along = (7.0 * degrees(20.0).cos() - 6.0 * x) / 13_f64.sqrt();
            let across = (1.0 - x * x - along * along).sqrt();
            10.0 * (12.0 * x + (18.0 * along + across) / 13_f64.sqrt()) / 13.0
        }
        "wavy-band" => least(PI, 1.5 * PI, |longitude| {
            let z = root(-1.0, 1.0, |z| {
                z - 0.4 * (1.0 - z * z).powi(2) * (4.0 * longitude).cos() + 0.12
            });
            4.0 * z + 0.5 * (1.0 - z * z).sqrt() * longitude.cos()
        }),
        "two-penalties" => 0.4 - 2.0 * 0.99_f64.sqrt(),
        "arc" => -1.2 + (3.0 * 0.4_f64.asin()).cos(),
        "rosenbrock-disc" => least(0.5, 0.8, |t| {
            (1.0 - t.cos()).powi(2) + 100.0 * (t.sin() - t.cos().powi(2)).powi(2)
        }),
        "polygon" => 4.5,
        "hyperbola" => least(0.5, 2.0, |x| x * x + 2.0 / (x * x) - x / 2.0),
        "saddle" => 1.49,
        "entropy" => {
            let weights =
                |t: f64| (1..=6).map(move |face| (f64::from(face), (t * f64::from(face)).exp()));
            let t = root(0.0, 1.0, |t| {
                weights(t).map(|(face, weight)| (face - 4.5) * weight).sum()
            });
            weights(t).map(|(_, weight)| weight).sum::<f64>().ln() - 4.5 * t
        }
        "arm" => 3.0 * 0.49,
        "pendulum" => least(0.45, 1.0, |x| {
            -4.0 * x.cos() - 2.0 * (1.4 - x.sin()).asin().cos()
        }),
        "hyperbolic-mean" => least(0.0, 0.4, |y| {
            let x = root(-0.9, 0.0, |x| {
                2.0 * x / (1.0 - x * x - y * y) + 0.5_f64.sinh()
            });
            let term =
                |(a, b): (f64, f64)| ((x - a).powi(2) + (y - b).powi(2)) / (1.0 - a * a - b * b);
            [(0.7, 0.1), (0.2, 0.7), (0.3, -0.4)]
                .map(term)
                .iter()
                .sum::<f64>()
                / (1.0 - x * x - y * y)
        }),
        "horocycle" => 3.0 * ((1.16_f64 / 0.84).ln() - 1.0),
        "attitude" => 4.0 - 4.0 * (0.28_f64.acos() - degrees(30.0)).cos(),
        "solar-panel" => 4.0 * (0.6_f64.acos() - degrees(20.0)).cos() + 1.0,
        "principal-plane" => 6.0 + 0.6 * 0.91_f64.sqrt(),
        "procrustes" => 1.0,
        "charges" => {
            let chord = |steps: f64| 2.0 * 0.84_f64.sqrt() * (steps * PI / 5.0).sin();
            5.0 * (1.0 / 1.2_f64.sqrt() + 1.0 / chord(1.0) + 1.0 / chord(2.0))
        }
        "chain" => least(0.0, 1.0, |inner| {
            -3.0 * (1.5 - inner.cos()).acos().sin() - inner.sin()
        }),
        "covariance" => 2.0,
        "ellipse" => {
            // Through a and b, inv(p) is [[1/4, t], [t, 1]]; c then fixes t.
            let t: f64 = 1.0 / 1.8_f64.powi(2) - 0.5;
            -(0.25 - t * t).ln()
        }
        // The square antiprism.
        "tammes" => ((2.0 * SQRT_2 - 1.0) / 7.0).acos(),
        "karcher" => {
            // The matrices commute, so the logarithms of their eigenvalues are points of a plane.
            let square = |(a, b): (f64, f64)| (a.ln() - 1.0).powi(2) + b.ln().powi(2);
            [(9.0, 1.0), (4.0, 2.0), (6.0, 0.5)]
                .map(square)
                .iter()
                .sum()
        }
        "best-line" => 4.0 + 2.0 * degrees(40.0).sin(),
        "best-plane" => 7.0 + 2.0 * degrees(40.0).sin(),
        "portfolio" => least(0.0, 0.4, |safe| {
            let risky = 1.0 / 6.0 + safe;
            2.0 * safe * safe + 6.0 * (1.0 - safe - risky).powi(2) + 12.0 * risky * risky
        }),
        "mixed-strategy" => 3.0 * (0.15 - 1.0 / 3.0),
        "times-table" => 0.0,
        "correlation" => least(0.5, 1.0, |a| {
            4.0 * (1.0 - a).powi(2) + 2.0 * (2.0 * a * a - 1.0).powi(2)
        }),
        // With r = Bs and ‖s‖ = 1, Powell's change has the squared norm 2‖r‖² − (rᵀs)².
        "secant" => 2.0 * 2.08 - 1.36 * 1.36,
        // V's symmetric part is left over, and its skew part is shrunk from 1.5 to 1.
        "spin" => 0.08 + 2.0 * 0.25,
        "shortest-turn" => degrees(70.0).powi(2),
        "registration" => 16.0 - 16.0 * (0.6_f64.acos() - degrees(25.0)).cos(),
        "enclosing-circle" => 5_f64.sqrt(),
        _ => return None,
    })
}

#[test]
fn every_run_of_every_preset_ends_as_expected() {
    let listed = run("presets").out;
    let ids: Vec<&str> = listed
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert_eq!(
        ids.len(),
        std::fs::read_dir(format!("{ROOT}/crates/model/presets"))
            .unwrap()
            .count()
    );
    for id in ids {
        let expected = match id {
            "infeasible" => Status::Infeasible,
            "unbounded" => Status::Unbounded,
            _ => Status::Converged,
        };
        let experiment = Experiment::parse(&run(&format!("presets {id}")).out).unwrap();
        let verdict = experiment.solve().unwrap().verdict;
        assert_eq!(
            (verdict.status, verdict.saddle),
            (expected, id == "saddle"),
            "{id}"
        );

        let table = run(&format!("compare {id}")).out;
        for row in table.lines().skip(3).take(2) {
            let (_, rest) = row
                .split_once(expected.name())
                .unwrap_or_else(|| panic!("{table}"));
            let cost: f64 = rest.split_whitespace().next().unwrap().parse().unwrap();
            assert!(
                answer(id).is_none_or(|best| (cost - best).abs() <= 1e-4 * (1.0 + best.abs())),
                "{:?}\n{table}",
                answer(id)
            );
        }
    }
}

#[test]
fn sliders_do_what_the_descriptions_say() {
    // The slider's place, and then which inequalities have a multiplier there.
    for (words, active) in [
        ("cap --slider height=-0.58", "x."),
        ("cap --slider height=-0.62", ".."),
        ("small-pca", "..x"),
        ("small-pca --slider least=-0.5", "..."),
        ("triangle", ".x."),
        ("triangle --slider longitude=0", "..."),
        ("triangle --slider longitude=1.5", "xx."),
        ("telescope", "xx."),
        ("telescope --slider glare=5", ".x."),
        ("infeasible --slider height=0.59", "xx"),
        ("arc --slider height=-1", "."),
        ("rosenbrock-disc --slider radius=1.38", "x"),
        ("rosenbrock-disc --slider radius=1.43", "."),
        ("polygon --slider budget=3.9", "x..."),
        ("polygon --slider budget=4.1", ".xx."),
        ("arm --slider wall=1.55", ".."),
        ("hyperbolic-mean --slider fence=0.6", "x"),
        ("hyperbolic-mean --slider fence=0.7", "."),
        ("attitude --slider tilt=73", "x"),
        ("attitude --slider tilt=74", "."),
        ("solar-panel --slider beam=53", "x"),
        ("solar-panel --slider beam=54", "."),
        ("principal-plane --slider rise=0.7", ".x"),
        ("principal-plane --slider rise=0.71", ".."),
        ("charges", "xxx.xx"),
        ("ellipse --slider reach=1.45", "xxx"),
        ("ellipse --slider reach=1.4", "xx."),
        ("karcher --slider radius=1.78", "x"),
        ("karcher --slider radius=1.8", "."),
        ("best-line --slider slope=44", "x"),
        ("best-line --slider slope=46", "."),
        ("best-plane --slider tilt=44", "x"),
        ("best-plane --slider tilt=46", "."),
        ("correlation --slider link=0.72", "x"),
        ("correlation --slider link=0.7", "."),
        ("spin --slider limit=1.49", "x"),
        ("spin --slider limit=1.51", "."),
        ("registration --slider tilt=53", "x"),
        ("registration --slider tilt=54", "."),
        ("enclosing-circle", "xxx."),
        ("enclosing-circle --slider height=1.7", "xx.."),
    ] {
        let report = solve(words);
        let found: String = numbers(&report["mu"])
            .iter()
            .map(|&mu| if mu > 1e-3 { 'x' } else { '.' })
            .collect();
        assert_eq!(
            (&*found, &report["status"]),
            (active, &"converged".into()),
            "{words}"
        );
    }
    for (words, field, expected) in [
        ("small-circle", "/lambda/0", -6.0),
        ("small-circle --slider height=-0.6", "/lambda/0", 6.0),
        ("polygon", "/mu/0", 3.0),
        ("unbounded --slider bowl=0.01", "/cost", -49.995),
        ("saddle --profile tuned", "/cost", 0.49),
        ("entropy --slider average=3.5", "/lambda/1", 0.0),
        ("arm --slider wall=1.55", "/cost", 0.0),
        ("pendulum --slider reach=0", "/lambda/0", 0.0),
        (
            "horocycle --slider radius=2",
            "/cost",
            answer("horocycle").unwrap() - 3.0,
        ),
        ("charges --slider height=-1", "/cost", 12.0 / SQRT_2 + 1.5),
        ("chain", "/lambda/2", -2.0),
        ("chain --slider span=2", "/lambda/2", -2.0),
        ("horocycle", "/mu/0", 3.0),
        ("portfolio --slider target=6.5", "/point/0", 0.0),
        ("mixed-strategy --slider ration=0.34", "/cost", 0.0),
        ("times-table", "/point/3/0", 4.0),
        ("secant --slider curvature=1", "/lambda/0", 0.0),
        // The eigenvalues of A are 3 + 4·cos(kπ/8), and the two largest are kept.
        (
            "nonnegative-low-rank --slider least=-1",
            "/cost",
            (3..=7)
                .map(|k| (3.0 + 4.0 * (f64::from(k) * PI / 8.0).cos()).powi(2))
                .sum(),
        ),
        ("covariance --slider total=4", "/lambda/0", 0.5),
        ("covariance --slider total=5", "/lambda/0", -0.5),
    ] {
        assert_near(solve(words).pointer(field).unwrap(), expected, 1e-3);
    }
    assert_near(
        &numbers(&solve("ellipse")["mu"]).iter().sum::<f64>().into(),
        2.0,
        1e-3,
    );
}

#[test]
fn paths_go_as_the_descriptions_say() {
    let rows = |words: &str| solve(words)["history"].as_array().unwrap().clone();
    let at = |row: &Value, field: &str| row.pointer(field).unwrap().as_f64().unwrap();
    let last_rho = |words: &str| at(rows(words).last().unwrap(), "/rho");

    let (alm, epm) = (rows("cap"), rows("cap --method epm"));
    assert!(at(&alm[0], "/point/2") < 0.0 && alm.is_sorted_by_key(|row| at(row, "/point/2")));
    assert!(
        epm.iter()
            .all(|row| (at(row, "/rho") > 6.3) == (at(row, "/point/2") > 0.15))
    );
    assert!(last_rho("small-circle") < 6.0 && last_rho("small-circle --method epm") > 6.0);
    assert!(
        ["", " --method epm"]
            .iter()
            .all(|method| at(&rows(&format!("wavy-band{method}"))[0], "/point/2") < -0.95)
    );
    let (gentle, harsh) = (rows("two-penalties"), rows("two-penalties --set rho=1000"));
    assert!(at(&harsh[0], "/violation") < 0.01 && at(&gentle[0], "/violation") > 0.5);
    assert!(at(&harsh[0], "/evaluations") > 2.5 * at(&gentle[0], "/evaluations"));
    assert!(
        last_rho("hyperbola") == 10.0 && last_rho("hyperbola --method quadratic-penalty") > 1e6
    );
}

#[test]
fn the_arc_has_three_valleys_and_its_runs_end_at_a_local_minimum() {
    // At the angle t the cost is 3 sin t + cos 3t.
    let cost = |t: f64| 3.0 * t.sin() + (3.0 * t).cos();
    let angles = (0..3600).map(|i| f64::from(i) * PI / 1800.0);
    let is_valley = |t: &f64| cost(*t) < cost(t - PI / 1800.0).min(cost(t + PI / 1800.0));
    let [_, across, deepest] = angles.filter(is_valley).collect::<Vec<_>>()[..] else {
        panic!("there are not three valleys")
    };
    assert!(deepest.sin() < -0.4 && across.sin() > -0.4 && cost(deepest) < cost(across));
    for method in ["alm", "epm"] {
        let end = solve(&format!("arc --method {method}"));
        assert_near(&end["point"][0], 0.84_f64.sqrt(), 1e-4);
        assert!(end["cost"].as_f64().unwrap() > cost(across) + 0.5);
        let lowered = solve(&format!("arc --method {method} --slider height=-1"));
        assert_near(&lowered["cost"], cost(deepest), 1e-4);
    }
    let text = run("presets arc").out;
    assert!(text.contains("three valleys") && text.contains("local minimum"));
}

#[test]
fn the_applications_find_what_was_planted() {
    let clusters = solve("k-means");
    assert!(
        clusters["cost"].as_f64().unwrap() <= -450.0
            && clusters["violation"].as_f64().unwrap() <= 1e-6
    );
    let cluster = |row: &Value| numbers(row).iter().position(|&entry| entry > 0.01).unwrap();
    let labels: Vec<usize> = clusters["point"]
        .as_array()
        .unwrap()
        .iter()
        .map(cluster)
        .collect();
    assert!(
        labels
            .iter()
            .enumerate()
            .all(|(i, &label)| (label == labels[0]) == (i < 50)),
        "setosa is not apart"
    );

    let cut = solve("balanced-cut");
    let first_half_minus_second = |row: &Value| {
        let entries = numbers(row);
        entries[..100].iter().sum::<f64>() - entries[100..].iter().sum::<f64>()
    };
    let apart =
        first_half_minus_second(&cut["point"][0]).hypot(first_half_minus_second(&cut["point"][1]));
    assert!(apart > 0.85 * 200.0, "{apart}");

    let support = |words| {
        numbers(&solve(words)["point"])
            .iter()
            .filter(|x| x.abs() > 1e-5)
            .count()
    };
    assert_eq!(
        (
            support("sparse-pca"),
            support("sparse-pca --slider weight=0")
        ),
        (5, 40)
    );
    assert!(solve("nonnegative-low-rank")["cost"].as_f64().unwrap() > 33.0);

    let mut entries = numbers(&solve("nonnegative-pca")["point"]);
    entries.sort_by(|a, b| b.total_cmp(a));
    assert!(entries[..15].iter().map(|x| x * x).sum::<f64>() > 0.75);
}

/// The reports of both runs of a preset, which converge to one cost.
fn both_runs(words: &str) -> [Value; 2] {
    let reports: [Value; 2] =
        serde_json::from_value(run(&format!("compare {words} --json")).json()).unwrap();
    for report in &reports {
        assert_eq!(report["status"], "converged", "{words}");
    }
    assert_near(
        &reports[0]["cost"],
        reports[1]["cost"].as_f64().unwrap(),
        1e-3,
    );
    reports
}

#[test]
fn the_fence_holds_the_robot_at_some_poses_until_it_is_wide() {
    let pushed = |fence: f64| {
        let [report, _] = both_runs(&format!("robot-loop --slider fence={fence}"));
        let x = numbers(&report["variables"]["t"][0]);
        assert!(x.len() == 300 && x.iter().all(|x| x.abs() <= fence + 1e-6));
        let mu = numbers(&report["mu"]);
        mu[..600].iter().filter(|&&mu| mu > 1e-4).count()
    };
    assert!((2..60).contains(&pushed(9.5)));
    assert_eq!(pushed(15.5), 0);
}

#[test]
fn the_rocket_has_a_singular_arc_unless_the_drag_is_low() {
    // The summit in km, and the arcs of the thrust. A single step between two arcs is left out.
    let flown = |drag: f64| {
        let [report, _] = both_runs(&format!("rocket --slider drag={drag}"));
        let arc = |&thrust: &f64| match thrust {
            3.49.. => "full",
            0.01.. => "singular",
            _ => "coast",
        };
        let steps: Vec<_> = numbers(&report["variables"]["T"]).iter().map(arc).collect();
        let arcs = steps.chunk_by(|a, b| a == b).filter(|arc| arc.len() > 1);
        let arcs: Vec<_> = arcs.map(|arc| arc[0]).collect();
        (report["cost"].as_f64().unwrap(), arcs.join(" "))
    };
    let (summit, arcs) = flown(310.0);
    // COPS reports a final radius of 1.01283.
    assert!((summit / 6371.0 - 0.01283).abs() < 1e-5, "{summit}");
    assert_eq!(arcs, "full singular coast");
    assert_eq!(flown(800.0).1, arcs);
    assert_eq!(flown(100.0).1, "full coast");
}
