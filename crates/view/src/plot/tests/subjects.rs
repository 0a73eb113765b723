//! A picture names its problem, its subject and the parts of a step.

use super::*;
use crate::explain::in_print;
use crate::plot::draw::geometry::Xy;
use crate::plot::draw::geometry::distance;
use riemann_model::internal::{Preset, Stage};

#[track_caller]
fn assert_named(texts: &[String], names: &[&str]) {
    for name in names {
        assert!(
            texts.iter().any(|text| text.contains(name)),
            "no {name} in {texts:?}"
        );
    }
}

#[test]
fn presets_show_their_subjects_and_their_constraints() {
    for (id, names) in [
        ("arm", &["hand", "goal", "wall"][..]),
        ("ellipse", &["a", "b", "c"]),
        ("chain", &["span"]),
        ("karcher", &["ball", "I"]),
        ("nonnegative-low-rank", &["target"]),
        ("attitude", &["R₃", "g₁"]),
        ("charges", &["g₁"]),
        ("hyperbolic-mean", &["friend 1", "friend 3"]),
        ("robot-loop", &["fence", "start"]),
        ("rocket", &["altitude", "time", "summit", "full thrust"]),
    ] {
        let found = texts(Preset::find(id).unwrap().text, 5, &[]);
        for name in names {
            assert!(
                found
                    .iter()
                    .any(|text| text.starts_with(name) && text.len() < name.len() + 20),
                "{id} lacks {name}"
            );
        }
    }
}

#[test]
fn a_mark_is_drawn_where_its_formula_says() {
    let text = "manifold = 'euclidean(2)'\nminimize = 'x^2 + y^2'\nstart = [0.5, 0]\n[picture]\n\
        draw = [{ point = ['[0, 0]', 'p', '[0, 3*x]'] }]";
    let dots = |text: &str| {
        let (experiment, runs) = solved(text);
        let mut renderer = Renderer::new(experiment.outline().clone().into(), Some(&experiment));
        let view = PanelView::new(
            runs.each_ref(),
            0,
            over([0.0; 2], 2.0),
            Layers::default(),
            PICTURE,
        );
        let shapes = renderer.paint(&view).overlay.shapes.into_iter();
        let mut dots: Vec<Xy> = shapes
            .filter_map(|shape| {
                if let Shape::Dot { centre, .. } = shape {
                    Some(centre)
                } else {
                    None
                }
            })
            .collect();
        dots.dedup();
        dots
    };
    let [origin, point, above, ..] = dots(text)[..] else {
        panic!()
    };
    let unit = 2.0 * (point[0] - origin[0]);
    assert!(unit > 20.0 && distance(above, [origin[0], origin[1] - 1.5 * unit]) < 1e-6);
}

#[test]
fn frames_stack_their_charts_in_place_of_the_manifold() {
    let text = "manifold = 'euclidean(2)'\nminimize = 'norm(p - [5, 300])^2'\nstart = [0, 100]\n\
        [picture]\nkind = 'scene'\nscene = [\
        { frame = ['[0, 0]', '[10, 400]'], axes = ['<t>', 'up'] }, { point = 'p' }, \
        { frame = ['[0, 0]', '[20, 600]'], axes = ['across', 'down'] }, { point = ['p', '9*p'] }]";
    let (experiment, runs) = solved(text);
    let drawing = picture(&experiment, &runs, 0, 99);
    assert_named(&texts_of(&drawing), &["<t>", "up", "across", "down"]);
    let tick = |label: &str, axis: usize, is_lower: bool| {
        let place = drawing.shapes.iter().find_map(|shape| match shape {
            Shape::Text { at, text, .. } if text == label => {
                ((at[1] > PICTURE[1] / 2.0) == is_lower).then_some(at[axis])
            }
            _ => None,
        });
        place.expect(label)
    };
    let mut dots = Vec::new();
    for shape in &drawing.shapes {
        if let Shape::Dot { centre, .. } = shape {
            dots.push(*centre);
        }
    }
    dots.dedup();
    // The point 9p lies outside its frame.
    let [upper, lower] = dots[..] else {
        panic!("{dots:?}")
    };
    let between = |is_lower| tick("200", 1, is_lower).midpoint(tick("400", 1, is_lower));
    let middle = tick("4", 0, false).midpoint(tick("6", 0, false));
    assert!(
        distance(upper, [middle, between(false)]) < 1e-2,
        "{upper:?}"
    );
    assert!(lower[0] < upper[0] && (lower[1] - between(true)).abs() < 1e-2);
}

#[test]
fn a_line_through_many_points_is_one_shape_and_may_be_thin() {
    let text = "manifold = 'euclidean(2, 50)'\nminimize = 'norm(p)^2'\n[picture]\nkind = 'scene'\n\
        scene = [{ segment = 'p' }, { segment = '2*p', thin = true }]";
    let (experiment, runs) = solved(text);
    let [
        _border,
        Shape::Line { pen: bold, .. },
        Shape::Line { pen: thin, .. },
    ] = &picture(&experiment, &runs, 0, 0).shapes[..]
    else {
        panic!()
    };
    assert!(thin.width < bold.width && thin.colour.alpha < bold.colour.alpha);
}

#[test]
fn a_step_names_both_gradients_and_shows_the_metric_where_that_is_curved() {
    assert_named(
        &texts(CAP, 0, &["step"]),
        &["−∇L", "−grad L", "normal part", "tangent plane"],
    );
    for id in ["hyperbolic-mean", "portfolio", "ellipse"] {
        assert_named(
            &texts(Preset::find(id).unwrap().text, 0, &["metric"]),
            &["unit balls", "−∇L", "−grad L"],
        );
    }
}

#[test]
fn a_figure_states_its_problem_with_the_sliders_as_they_stand() {
    let text = format!(
        "{}\n[sliders]\nh = {{ value = 0.3, min = 0, max = 1 }}",
        CAP.replace("0.2", "h")
    );
    let words = texts(&text, 1, &[]).join(" ");
    assert!(words.contains("minimise 6x + 3y + 5z over p ∈ S^{2}, subject to z ≥ h; y ≤ 0.9; x − y = 0.1, where h = 0.3"), "{words}");
}

#[test]
fn a_target_stands_beside_its_matrix_with_blanks_for_what_is_not_known() {
    let text = "manifold = 'euclidean(2, 2)'\nminimize = 'norm(p)^2'\nstart = [[1, 2], [3, 4]]\n\
        [picture]\ntruth = [[5, 6], [7, 8]]\nknown = [[1, 0], [1, 1]]";
    let (experiment, runs) = solved(text);
    let words = texts_of(&picture(&experiment, &runs, 0, 0)).join(" ");
    assert_eq!(words, "5 7 ? 8 p target 1 3 2 4 entries −8 8");
}

#[test]
fn many_points_show_only_their_last_steps() {
    // Only the ring around a start has a pen of this width.
    let counts = |points: usize, cursor: usize| {
        let text = format!(
            "manifold = 'sphere(2)^{points}'\nminimize = 'sum(p[i][3] for i in 1:{points})'\n\
             subject_to = ['p[i][3] >= 0 for i in 1:{points}']"
        );
        let (experiment, runs) = solved(&text);
        let shapes = picture(&experiment, &runs, 0, cursor).shapes;
        let is_ring = |shape: &&Shape| matches!(shape, Shape::Line { pen, .. } if pen.width == 1.6);
        shapes.iter().filter(is_ring).count()
    };
    assert_eq!([counts(4, 9), counts(6, 3), counts(6, 9)], [4, 6, 0]);
}

#[test]
fn the_spoken_label_gives_each_arrow_with_its_length() {
    let (experiment, runs) = solved(
        "manifold = 'euclidean(2)'\nminimize = 'x^2 + 3*y'\nsubject_to = ['2*y >= 0']\nstart = [2, 1]",
    );
    let mut renderer = Renderer::new(experiment.outline().clone().into(), Some(&experiment));
    let mut spoken = |layer: Layer, cursor: usize, stage: Stage| {
        let show = Layers::default().with(layer, true);
        let mut view = PanelView::new(runs.each_ref(), cursor, over([0.0; 2], 3.0), show, PICTURE);
        (view.step.stage, view.inner) = (stage, (layer == Layer::Step).then_some(0));
        let length = renderer.inner_step(&view).map_or(0.0, |step| step.length);
        (vec![renderer.describe(&view, &[])], in_print(length, 3))
    };
    assert!(!spoken(Layer::Inner, 99, Stage::Gradient).0[0].contains("rrow"));
    assert_named(
        &spoken(Layer::Forces, 99, Stage::Gradient).0,
        &[
            "−grad f, the pull of the cost, of length 3;",
            "−μ₁ grad g₁, the push of g₁, of length 3;",
            "left over, the sum of all forces",
        ],
    );
    let (words, _) = spoken(Layer::Step, 1, Stage::Gradient);
    assert_named(
        &words,
        &["−grad L, the Riemannian gradient downhill, of length 5."],
    );
    let (words, length) = spoken(Layer::Step, 1, Stage::Retraction);
    assert_named(
        &words,
        &[&format!(
            "step v in the tangent plane at p, of length {length}."
        )],
    );
    let (words, length) = spoken(Layer::Step, 1, Stage::Transport);
    assert_named(&words, &[&format!("transported to q, of length {length}.")]);
}
