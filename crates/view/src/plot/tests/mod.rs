//! Whole figures: of every preset, and of records that no sound run would give.

mod axes;
mod barrier;
mod captions;
mod charts;
mod colours;
mod formulas;
mod pairs;
mod subjects;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::chart::history::{Extent, Quantity, history_chart};
use super::draw::drawing::{Drawing, Shape};
use super::draw::geometry::Rect;
use super::draw::lettering::Glyph;
use super::layers::LAYERS;
use super::scene::space::projection::over;
use super::*;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Adjustments, Camera, Detail, Document, PRESETS, Run};

pub const CAP: &str = "manifold = 'sphere(2)'\nminimize = '6*x + 3*y + 5*z'\n\
    subject_to = ['z >= 0.2', 'y <= 0.9', 'x - y = 0.1']\nstart = [-0.6, -0.8, 0]";

/// Every run from this start stays on the ridge x = 0, and ends at the saddle (0, 0).
pub const RIDGE: &str = "manifold = 'euclidean(2)'\nminimize = '(x^2 - 1)^2 + y^2'\n\
    subject_to = ['y <= 5']\nstart = [0, -1]";

fn solved_up_to(text: &str, rows: usize) -> (Experiment, [Run; 2]) {
    let document = Document {
        text: text.into(),
        files: Vec::new(),
    };
    let experiment = Experiment::open(&document, &Default::default()).unwrap();
    let plans = experiment.plans(&Adjustments::default()).unwrap();
    let runs = plans.map(|plan| {
        experiment
            .run(&plan, Detail::Full, &mut |run| run.history.len() < rows)
            .unwrap()
    });
    (experiment, runs)
}

pub fn solved(text: &str) -> (Experiment, [Run; 2]) {
    solved_up_to(text, usize::MAX)
}

fn lab(
    experiment: &Experiment,
    runs: &[Run; 2],
    cursor: usize,
    show: Layers,
    camera: Option<Camera>,
) -> Drawing {
    let mut renderer = Renderer::new(experiment.outline().clone().into(), Some(experiment));
    let camera = camera.unwrap_or_else(|| renderer.home(&runs.each_ref(), show));
    let view = PanelView::new(runs.each_ref(), cursor, camera, show, PICTURE);
    figure(
        Figure::Lab,
        &mut renderer,
        &[view, view.twin()],
        Charted {
            runs: &runs.each_ref(),
            against: None,
        },
        (Sweep::new(None, runs).as_ref(), None),
    )
    .unwrap()
}

/// A figure at the end of both runs.
fn drawn(which: Figure, experiment: &Experiment, runs: &[Run; 2], show: Layers) -> Drawing {
    let mut renderer = Renderer::new(experiment.outline().clone().into(), Some(experiment));
    let camera = renderer.home(&runs.each_ref(), show);
    let view = PanelView::new(runs.each_ref(), usize::MAX, camera, show, PICTURE);
    let sweep = Sweep::new(None, runs);
    let trace = TracePlan::new(experiment.outline(), &runs[0], view.options);
    let trace = trace.map(|plan| Trace::after(None, plan));
    let charted = Charted {
        runs: &runs.each_ref(),
        against: None,
    };
    figure(
        which,
        &mut renderer,
        &[view, view.twin()],
        charted,
        (sweep.as_ref(), Some(&trace)),
    )
    .unwrap()
}

/// What one panel draws over its backdrop.
fn picture(experiment: &Experiment, runs: &[Run; 2], panel: usize, cursor: usize) -> Drawing {
    let mut renderer = Renderer::new(experiment.outline().clone().into(), Some(experiment));
    let (show, both) = (Layers::default(), runs.each_ref());
    let view = PanelView::new(both, cursor, renderer.home(&both, show), show, PICTURE);
    renderer.paint(&[view, view.twin()][panel]).overlay
}

/// Every text of the whole figure of a problem, with these layers.
fn texts(text: &str, cursor: usize, layers: &[&str]) -> Vec<String> {
    let (experiment, runs) = solved(text);
    let show = Layers::from_names(&layers.iter().map(ToString::to_string).collect::<Vec<_>>());
    texts_of(&lab(&experiment, &runs, cursor, show, None))
}

pub fn texts_of(drawing: &Drawing) -> Vec<String> {
    let text = |shape: &Shape| match shape {
        Shape::Text { text, .. } => Some(text.clone()),
        Shape::Typeset { glyphs, .. } => Some(spelled(glyphs)),
        _ => None,
    };
    drawing.shapes.iter().filter_map(text).collect()
}

/// The glyphs with `^{…}` round what is raised and `_{…}` round what is lowered, and no thin spaces.
fn spelled(glyphs: &[Glyph]) -> String {
    let spell = |run: &[Glyph]| {
        let letters = run.iter().map(|glyph| glyph.letter);
        let text: String = letters.filter(|&letter| letter != '\u{2009}').collect();
        match run[0].style.rise {
            0.0 => text,
            rise => format!("{}{{{text}}}", if rise > 0.0 { '^' } else { '_' }),
        }
    };
    let runs = glyphs.chunk_by(|a, b| a.style.rise == b.style.rise);
    runs.map(spell).collect::<String>().replace("  ", " ")
}

fn assert_on_the_sheet(drawing: &Drawing) {
    let layout = Rect::sized(drawing.size).inset(-12.0, -12.0, -12.0, -12.0);
    for shape in &drawing.shapes {
        let points = match shape {
            Shape::Line { points, .. } | Shape::Polygon { points, .. } => points.as_slice(),
            Shape::Dot { centre: at, .. } | Shape::Text { at, .. } | Shape::Typeset { at, .. } => {
                std::slice::from_ref(at)
            }
        };
        assert!(
            points.iter().all(|&point| layout.contains(point)),
            "{shape:?}"
        );
    }
    assert!(
        drawing.shapes.len() < 40_000,
        "{} shapes",
        drawing.shapes.len()
    );
}

#[test]
fn every_preset_has_a_picture_that_changes_with_the_cursor() {
    let everything = LAYERS.iter().fold(Layers::default(), |show, (layer, _)| {
        show.with(*layer, true)
    });
    for preset in PRESETS {
        let (experiment, runs) = solved_up_to(preset.text, 3);
        for show in [Layers::default(), everything] {
            let [start, later] = [0, 2].map(|cursor| lab(&experiment, &runs, cursor, show, None));
            assert_on_the_sheet(&later);
            assert_ne!(start, later, "{}", preset.id);
        }
    }
}

#[test]
fn a_chart_holds_the_records_own_numbers() {
    let (_, runs) = solved(CAP);
    let chart = history_chart(
        Quantity::Rho,
        &runs.each_ref(),
        Extent {
            cursor: 3,
            against: Some(Against::Evaluations),
            ..Extent::default()
        },
        &Theme::LIGHT,
    );
    for (series, run) in chart.series.iter().zip(&runs) {
        assert_eq!(
            series.points.last(),
            Some(&[run.evaluations as f64, run.history.last().unwrap().rho])
        );
    }
    let chart = history_chart(
        Quantity::Multipliers,
        &runs.each_ref(),
        Extent::default(),
        &Theme::LIGHT,
    );
    assert_eq!(
        chart.rules,
        [(20.0, "μ_max, λ_max".into()), (-20.0, "λ_min".into())]
    );
}

#[test]
fn markup_in_a_title_stays_text_in_svg() {
    let (experiment, runs) = solved_up_to(&format!("title = \"<script>&\\u0001\"\n{CAP}"), 2);
    let file = svg(
        &lab(&experiment, &runs, 1, Layers::default(), None),
        Theme::LIGHT.paper,
        |_| Ok(String::new()),
    )
    .unwrap();
    assert!(
        file.contains("&lt;script&gt;&amp;")
            && !file.contains("<script")
            && !file.contains('\u{1}')
    );
}

#[test]
fn charts_of_empty_runs_have_axes_and_no_lines() {
    let (_, mut runs) = solved_up_to(CAP, 1);
    runs.iter_mut().for_each(|run| run.history.clear());
    for quantity in Quantity::ALL {
        let chart = history_chart(
            quantity,
            &runs.each_ref(),
            Extent {
                cursor: 5,
                ..Extent::default()
            },
            &Theme::LIGHT,
        );
        assert!(chart.series.is_empty());
        assert_on_the_sheet(&chart.draw([200.0, 100.0], &Theme::LIGHT));
    }
}

const MARKS: &str = "[picture]\nscene = [{ cone = 'sum(p)*[1, 0, 1]', angle = 'sum(p)', label = 'c' }, \
    { circle = '[0, 0, 1/sum(p)]', radius = 'log(sum(p))' }, { arrow = 'sum(p)*ones(3)', label = 'a' }]";

const CHARTS: &str = "[picture]\nscene = [{ frame = ['[0, 0]', '[sum(p), 1/sum(p)]'], axes = ['t', 'u'] }, \
    { segment = ['[0, 0]', '[log(sum(p)), 1]'], label = 's' }, { frame = 'sum(p)*eye(2)' }, { point = '[sum(p), 0]' }]";

fn awkward() -> impl Strategy<Value = f64> {
    prop::sample::select(vec![
        f64::NAN,
        f64::INFINITY,
        f64::NEG_INFINITY,
        0.0,
        -0.0,
        1.0,
        -0.3,
        f64::MAX,
        f64::MIN,
        1e-320,
        1e100,
        -1e17,
    ])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 160, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn figures_survive_any_numbers(
        manifold in prop::sample::select(vec![
            "sphere(2)", "sphere(1)", "euclidean(1)", "euclidean(2)", "torus(2)", "hyperbolic(2)", "rotations(3)", "spd(2)", "sphere(5)", "oblique(2, 4)",
            "simplex(2)",
        ]),
        cost in prop::sample::select(vec!["sum(p)", "sum(log(p))", "0*sum(p)", "1e300*sum(1./p)"]),
        numbers in prop::collection::vec(awkward(), 7..23),
        layers in prop::collection::vec(any::<bool>(), LAYERS.len()),
        cursor in 0..5usize,
        own_camera: bool,
        is_charted: bool,
    ) {
        let marks = if is_charted { CHARTS } else { MARKS };
        let (experiment, mut runs) = solved_up_to(&format!("manifold = '{manifold}'\nminimize = '{cost}'\nsubject_to = ['sum(p) >= 0.1']\n{marks}"), 4);
        let mut next = numbers.iter().copied().cycle();
        for row in runs.iter_mut().flat_map(|run| &mut run.history) {
            let vectors = [&mut row.point, &mut row.mu, &mut row.mu_estimate].into_iter().chain(&mut row.inner_path).flatten();
            let scalars = [&mut row.cost, &mut row.violation, &mut row.rho, &mut row.epsilon, &mut row.stationarity];
            vectors.chain(scalars).chain(&mut row.u).zip(&mut next).for_each(|(slot, value)| *slot = value);
        }
        let show = LAYERS.iter().zip(layers).fold(Layers::default(), |show, ((layer, _), on)| show.with(*layer, on));
        let camera = Camera { yaw: numbers[0], pitch: numbers[1], zoom: numbers[2], x: numbers[3], y: numbers[4] };
        assert_on_the_sheet(&lab(&experiment, &runs, cursor, show, own_camera.then_some(camera)));
    }
}

#[test]
fn a_line_loses_only_the_corners_that_cannot_be_seen() {
    use super::draw::drawing::Pen;
    use super::draw::geometry::{distance_to_segment, spaced};

    let arc = spaced(0.0, 3.0, 1000).map(|t| [200.0 + 150.0 * t.cos(), 200.0 + 150.0 * t.sin()]);
    let given: Vec<_> = arc.chain([[50.0, 10.0], [50.0, 100.0]]).collect();
    let mut drawing = Drawing::new([400.0; 2]);
    drawing.line(given.iter().copied(), Pen::of_run(0, 1.0));
    let [Shape::Line { points, .. }] = &drawing.shapes[..] else {
        panic!("{:?}", drawing.shapes)
    };
    assert!(points.len() < 100, "{}", points.len());
    for point in given {
        assert!(
            points
                .windows(2)
                .any(|pair| distance_to_segment(point, pair[0], pair[1]) < 0.16)
        );
    }
}
