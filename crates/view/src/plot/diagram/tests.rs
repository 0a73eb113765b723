use std::collections::BTreeMap;

use super::rate::{Fit, pairs};
use super::*;
use crate::plot::tests::solved;
use crate::plot::{Layers, Options, PanelView, Renderer, Trace, Xy};
use riemann_model::internal::{Adjustments, Document, PRESETS, ProblemFile};

const CAP: &str = "manifold = 'sphere(2)'\nminimize = '3*z - 4*x'\nsubject_to = 'z >= h'\nstart = [0.6, -0.8, 0]\n\
    [sliders]\nh = { value = 0.6, min = -0.9, max = 1.1 }\n";

/// The left run's diagram at an iteration, with options such as "slice-angle=30, slice-of=cost".
fn diagram(text: &str, layer: Layer, cursor: usize, options: &str) -> Result<Diagram, String> {
    let (experiment, runs) = solved(text);
    let given = options
        .split(", ")
        .filter_map(|option| option.split_once('='));
    let given: BTreeMap<_, _> = given
        .map(|(name, value)| (name.into(), value.into()))
        .collect();
    let (options, both, show) = (Options(&given), runs.each_ref(), Layers::default());
    assert!(
        given
            .keys()
            .all(|name: &String| options.text(name).is_some())
    );
    let mut renderer = Renderer::new(experiment.outline().clone().into(), Some(&experiment));
    let view = PanelView {
        options,
        ..PanelView::new(both, cursor, renderer.home(&both, show), show, [400.0; 2])
    };
    let document = Document {
        text: text.into(),
        files: Vec::new(),
    };
    let trace = (layer == Layer::Trace).then(|| {
        let problem = (ProblemFile::Document(&document), &Adjustments::default());
        Trace::solved(
            problem,
            experiment.outline(),
            (&both[..1], cursor),
            options,
            None,
        )
    });
    let [left, _] = renderer.diagrams(layer, &[view, view.twin()], trace.as_ref());
    left
}

fn curve<'a>(diagram: &'a Diagram, label: &str) -> &'a [Xy] {
    let series = diagram
        .chart
        .series
        .iter()
        .find(|series| series.label == label);
    &series.unwrap_or_else(|| panic!("no {label}")).points
}

#[track_caller]
fn assert_follows(points: &[Xy], exact: impl Fn(f64) -> f64, within: f64) {
    assert!(points.len() > 10);
    for &[x, y] in points {
        assert!(
            (y - exact(x)).abs() < within || (y.is_nan() && exact(x).is_nan()),
            "{y} at {x}, not {}",
            exact(x)
        );
    }
}

#[test]
fn a_trace_is_the_least_cost_with_the_multiplier_as_its_slope_and_gaps_where_nothing_is_feasible() {
    let trace = diagram(
        CAP,
        Layer::Trace,
        usize::MAX,
        "trace-value=cost; mu, trace-slope=mu[1], trace-to=1.12",
    )
    .unwrap();
    let least = |h: f64| 3.0 * h.max(-0.6) - 4.0 * (1.0 - h.max(-0.6).powi(2)).sqrt();
    assert_follows(curve(&trace, "cost"), least, 1e-4);
    let price = |h: f64| {
        if h > 1.0 {
            f64::NAN
        } else {
            (3.0 + 4.0 * h / (1.0 - h * h).sqrt()).max(0.0)
        }
    };
    assert_follows(curve(&trace, "mu"), price, 1e-2);
    assert_follows(
        curve(&trace, "slope mu[1]"),
        |h| -1.4 + 6.0 * (h - 0.6),
        1e-4,
    );
    assert_eq!(
        trace.note,
        "At h = 0.6: cost = −1.4, mu = 6, slope 6. Gaps: 3 of 41 solves found no minimum (infeasible)."
    );
}

#[test]
fn the_marker_of_a_trace_follows_the_cursor() {
    assert!(
        diagram(CAP, Layer::Trace, 0, "")
            .unwrap()
            .note
            .starts_with("At h = 0.6: cost = −2.4.")
    );
}

#[test]
fn along_a_slider_each_solve_starts_at_the_last_solution() {
    // The left well lasts until the tilt is 8/√27 ≈ 1.54, although the start lies above the right one from 1.2 on.
    let text = "manifold = 'euclidean(1)'\nminimize = '(x^2 - 1)^2 - tilt*x'\nstart = [-0.34]\n\
        [sliders]\ntilt = { value = 0, min = 0, max = 2 }";
    let trace = diagram(text, Layer::Trace, 0, "trace-value=place: p[1:1]").unwrap();
    for &[tilt, x] in curve(&trace, "place") {
        assert!((4.0 * x * (x * x - 1.0) - tilt).abs() < 1e-4);
        assert!(tilt > 1.45 || x < 0.0, "{tilt}");
        assert!(tilt < 1.55 || x > 0.0, "{tilt}");
    }
}

#[test]
fn along_a_setting_the_work_is_that_of_a_run_from_the_start() {
    let trace = diagram(
        CAP,
        Layer::Trace,
        0,
        "trace-over=rho, trace-from=1, trace-to=100",
    )
    .unwrap();
    for (index, rho) in [(0, 1.0), (20, 10.0), (40, 100.0)] {
        let (_, runs) = solved(&format!("{CAP}[settings]\nrho = {rho}"));
        assert_eq!(
            curve(&trace, "evaluations")[index],
            [rho, runs[0].evaluations as f64]
        );
    }
}

#[test]
fn a_trace_that_cannot_be_made_says_why() {
    for (options, why) in [
        (
            "trace-over=height",
            "`height` is neither a setting nor one of the sliders h",
        ),
        ("trace-over=inner", "is not a number"),
        ("trace-over=u", "this method has no setting `u`"),
        ("trace-from=1.1", "ends must differ"),
        ("trace-value=cost + banana", "`banana`"),
        ("trace-slope=lambda[1]", "the run has no value of `lambda`"),
        ("trace-over=rho, trace-from=-2, trace-to=-1", "above 0"),
    ] {
        let error = diagram(CAP, Layer::Trace, 0, options).unwrap_err();
        assert!(error.contains(why), "{options}: {error}");
    }
}

#[test]
fn a_linear_cost_curves_along_a_great_circle_and_not_along_the_straight_line() {
    // At the start f = −2.4 and ‖grad f‖² = 25 − 2.4².
    let steepest = -(25.0_f64 - 5.76).sqrt();
    for angle in [0.0_f64, 30.0, -135.0] {
        let slice = diagram(
            CAP,
            Layer::Slice,
            0,
            &format!("slice-line=true, slice-angle={angle}"),
        )
        .unwrap();
        let slope = steepest * angle.to_radians().cos();
        assert_follows(
            curve(&slice, "on the manifold"),
            |t| -2.4 * t.cos() + slope * t.sin(),
            1e-9,
        );
        assert_follows(
            curve(&slice, "on the straight line"),
            |t| -2.4 + slope * t,
            1e-9,
        );
        assert_follows(curve(&slice, "first order"), |t| -2.4 + slope * t, 1e-9);
        assert_follows(
            curve(&slice, "second order"),
            |t| -2.4 + slope * t + 1.2 * t * t,
            1e-9,
        );
    }
}

#[test]
fn a_positive_angle_turns_anticlockwise() {
    let plane = "manifold = 'euclidean(2)'\nminimize = '-x + y^3'\nstart = [0, 0]";
    let sphere = "manifold = 'sphere(2)'\nminimize = '-x + y^3'\nstart = [0, 0, 1]";
    for text in [plane, sphere] {
        let slice = diagram(text, Layer::Slice, 0, "slice-angle=90, slice-reach=1").unwrap();
        assert!(curve(&slice, "on the manifold").last().unwrap()[1] > 0.5);
    }
}

#[test]
fn along_a_constraint_the_lagrangian_curves_where_the_cost_does_not() {
    let disc = "manifold = 'euclidean(2)'\nminimize = '3*x + 4*y'\nsubject_to = 'x^2 + y^2 <= 1'\nstart = [0.1, 0]";
    let note = |of: &str| {
        diagram(
            disc,
            Layer::Slice,
            usize::MAX,
            &format!("slice-along=constraints, slice-of={of}"),
        )
        .unwrap()
        .note
    };
    assert!(note("cost").contains("curvature 0."), "{}", note("cost"));
    // μ = 5/2, and the constraint's Hessian is 2I.
    assert!(
        note("lagrangian").starts_with("Slope 0, curvature 5."),
        "{}",
        note("lagrangian")
    );
}

#[test]
fn the_hessian_of_a_subproblem_has_rho_across_the_constraint() {
    let text = "manifold = 'euclidean(3)'\nminimize = 'x^2 + 2*y^2 + 3*z^2'\nsubject_to = 'y = 1'\n\
        start = [1, 1, 1]\n[settings]\nrho = 96";
    let note = diagram(text, Layer::Slice, 0, "slice-of=subproblem")
        .unwrap()
        .note;
    assert!(
        note.ends_with("run from 2 to 100; condition number 50."),
        "{note}"
    );
}

#[test]
fn backtracking_halves_until_the_armijo_condition_holds() {
    // Along −grad, φ(t) = (1 − t)² meets φ(t) ≤ 1 − 2ct for t ≤ 2(1 − c).
    let bowl = "manifold = 'euclidean(2)'\nminimize = 'x^2 + y^2'\nstart = [0.6, 0.8]";
    for (c, accepted, rejected) in [(0.1, 1.5, 2), (0.5, 0.75, 3), (0.9, 0.1875, 5)] {
        let slice = diagram(
            bowl,
            Layer::Slice,
            0,
            &format!("slice-armijo=true, slice-reach=6, slice-c={c}"),
        )
        .unwrap();
        assert_eq!(
            (
                curve(&slice, "accepted")[0][0],
                curve(&slice, "rejected").len()
            ),
            (accepted, rejected)
        );
        assert_follows(curve(&slice, "Armijo line"), |t| 1.0 - 2.0 * c * t, 1e-12);
    }
    let uphill = diagram(bowl, Layer::Slice, 0, "slice-armijo=true, slice-angle=120").unwrap();
    assert!(uphill.note.contains("no descent direction"));
}

#[test]
fn the_solvers_step_is_marked_where_it_ends() {
    let (_, [run, _]) = solved(CAP);
    let next = &run.history[1].inner_path[1];
    let slice = diagram(CAP, Layer::Slice, 0, "slice-along=step").unwrap();
    assert!((curve(&slice, "solver's step")[0][1] - (3.0 * next[2] - 4.0 * next[0])).abs() < 1e-6);
}

#[test]
fn on_every_preset_the_second_order_model_matches_the_function_to_second_order() {
    let mut checked = 0;
    for preset in PRESETS {
        let text = format!("{}\n", preset.text);
        let options = "slice-of=lagrangian, slice-angle=40, slice-reach=1e-3";
        let slice = diagram(&text, Layer::Slice, 0, options)
            .unwrap_or_else(|why| panic!("{}: {why}", preset.id));
        let ends = |label: &str| {
            let points = curve(&slice, label);
            points[0][1] + points[points.len() - 1][1]
        };
        let [own, first, second] = ["on the manifold", "first order", "second order"].map(ends);
        // A start on a kink has no second derivative.
        if !text.contains("abs(") && !text.contains("max(") && !text.contains("norm(") {
            assert!(
                (own - second).abs() <= 1e-3 * (own - first).abs() + 1e-13 * own.abs().max(1.0),
                "{}",
                preset.id
            );
            checked += 1;
        }
    }
    assert!(checked > 12, "{checked}");
}

#[test]
fn a_fit_finds_the_order_and_the_factor_of_a_sequence() {
    let fit = |next: &dyn Fn(f64) -> f64| {
        let errors: Vec<f64> = std::iter::successors(Some(0.1), |&e| Some(next(e)))
            .take(7)
            .collect();
        Fit::new(
            &errors
                .windows(2)
                .map(|pair| [pair[0], pair[1]])
                .collect::<Vec<_>>(),
        )
        .unwrap()
    };
    let linear = fit(&|e| 0.3 * e);
    assert!((linear.order.unwrap() - 1.0).abs() < 1e-9 && (linear.factor - 0.3).abs() < 1e-9);
    assert!((fit(&|e| 2.0 * e * e).order.unwrap() - 2.0).abs() < 1e-9);
    assert_eq!(fit(&|e| e).order, None);
    assert_eq!(fit(&|e| 2.0 * e).order, None);
    assert!(Fit::new(&[]).is_none());
}

#[test]
fn alm_is_linear_with_a_factor_that_falls_with_rho_and_newton_is_quadratic() {
    // For x²/2 subject to x = 1, each update divides the multiplier's error by 1 + ρ.
    for (rho, factor) in [(1.0, 0.5), (4.0, 0.2)] {
        let text = format!(
            "manifold = 'euclidean(1)'\nminimize = 'x^2/2'\nsubject_to = 'x = 1'\nstart = [0]\n\
             [[run]]\nrho = {rho}\ntau = 0.99\nepsilon = 1e-10\nepsilon_min = 1e-10"
        );
        for of in ["kkt", "violation", "distance"] {
            let (experiment, [run, _]) = solved(&text);
            let pairs: Vec<Xy> = pairs(experiment.outline(), &run, of)
                .unwrap()
                .iter()
                .map(|pair| pair.1)
                .collect();
            let fit = Fit::new(&pairs).unwrap();
            assert!(
                (fit.factor / factor - 1.0).abs() < 0.02 && (fit.order.unwrap() - 1.0).abs() < 0.03,
                "{of} {fit:?}"
            );
        }
    }
    let newton = "manifold = 'euclidean(1)'\nminimize = 'exp(x) - x'\nstart = [1]\n[settings]\ninner = 'newton'\ntolerance = 1e-10";
    let note = diagram(newton, Layer::Rate, usize::MAX, "").unwrap().note;
    assert!(
        note.starts_with("Order 2.0;") || note.starts_with("Order 1.9;"),
        "{note}"
    );
    assert_eq!(
        diagram(newton, Layer::Rate, 0, "").unwrap().note,
        "Step on to see the errors."
    );
}

#[test]
fn scattered_errors_have_no_order() {
    let errors = [1.0, 1e-3, 0.3, 1e-2, 0.2, 1e-4, 0.1, 1e-3, 1e-2];
    let pairs: Vec<Xy> = errors.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    assert_eq!(Fit::new(&pairs).unwrap().order, None);
}

#[test]
fn the_curvature_of_every_methods_subproblem_is_its_second_difference() {
    for run in [
        "method = 'alm'",
        "method = 'epm'",
        "method = 'interior-point'",
        "rule = { inequality = 'mu/rho*(exp(rho*g) - 1)' }",
    ] {
        let text = CAP.replace("[0.6, -0.8, 0]", "[0, -0.6, 0.8]") + "[[run]]\n" + run;
        let slice = diagram(
            &text,
            Layer::Slice,
            0,
            "slice-of=subproblem, slice-angle=30, slice-reach=1e-4",
        )
        .unwrap();
        let ends =
            |label: &str| curve(&slice, label)[0][1] + curve(&slice, label).last().unwrap()[1];
        let [own, first, second] = ["on the manifold", "first order", "second order"].map(ends);
        assert!((own - second).abs() < 1e-3 * (own - first).abs(), "{run}");
    }
}

#[test]
fn a_kink_has_two_slopes_and_no_model() {
    let text = "manifold = 'euclidean(1)'\nminimize = 'abs(x) + (x - 0.5)^2/2'\nstart = [2]";
    let slice = diagram(text, Layer::Slice, usize::MAX, "slice-reach=1").unwrap();
    let slopes = ["−1.5 behind and 0.5 ahead.", "−0.5 behind and 1.5 ahead."];
    assert!(
        slopes
            .iter()
            .any(|slopes| slice.note.replace("0.501", "0.5").ends_with(slopes)),
        "{}",
        slice.note
    );
    assert!(
        slice
            .chart
            .series
            .iter()
            .all(|series| !series.label.contains("order"))
    );
}

#[test]
fn small_units_and_a_large_condition_number_are_not_taken_for_zero() {
    let note = |cost: &str, start: &str| {
        let text = format!("manifold = 'euclidean(2)'\nminimize = '{cost}'\nstart = {start}");
        diagram(&text, Layer::Slice, 0, "").unwrap().note
    };
    assert!(note("x^2 + y^2", "[1e-6, 0]").starts_with("Slope −2×10⁻⁶, curvature 2."));
    assert!(note("x^2 + 1e8*y^2", "[1, 0]").ends_with("from 2 to 2×10⁸; condition number 10⁸."));
}
