//! The switches for the extra layers and views.

use leptos::prelude::*;

use crate::ui::browser::{bring_into_sight, effect};
use crate::ui::controls::{fold, select};
use crate::ui::state::Lab;
use riemann_model::internal::HistoryRow;
use riemann_view::plot::{Layer, Layers, Scene};

const COLOURINGS: [(Option<Layer>, &str, &str); 4] = [
    (None, "cost", "Cost"),
    (Some(Layer::Subproblem), "subproblem", "Subproblem"),
    (Some(Layer::Basins), "basins", "Basin"),
    (Some(Layer::Work), "work", "Work"),
];

/// Each switch, with its key in the glossary, its label, and the part of the page that it changes.
const SWITCHES: [(Layer, &str, &str, &str); 19] = [
    (Layer::NoCentralPath, "central-path", "Central path", STAGE),
    (
        Layer::Together,
        "together",
        "Both paths on one picture",
        STAGE,
    ),
    (Layer::Step, "step", "One inner step", STAGE),
    (Layer::Metric, "metric", "Unit balls", STAGE),
    (Layer::Inner, "inner-path", "Inner iterates", STAGE),
    (Layer::Forces, "forces", "Forces", STAGE),
    (Layer::Cones, "cones", "Cones", STAGE),
    (Layer::Follow, "follow", "Follow the iterate", STAGE),
    (Layer::Unrolled, "unrolled", "Unroll the torus", STAGE),
    (Layer::Algorithm, "algorithm", "Algorithm", ".algorithms"),
    (Layer::Section, "section", "Cross-section", ".sections"),
    (Layer::Slice, "slice", "Slice", ".slices"),
    (Layer::Trace, "trace", "Trace", ".traces"),
    (Layer::Rate, "rate-view", "Rate", ".rates"),
    (Layer::Sweep, "sweep", "Sweep", ".sweeps"),
    (Layer::Scoreboard, "scoreboard", "Scoreboard", ".scoreboard"),
    (
        Layer::Evaluations,
        "by-evaluations",
        "Charts over evaluations",
        ".charts",
    ),
    (
        Layer::Seconds,
        "by-seconds",
        "Charts over seconds",
        ".charts",
    ),
    (Layer::MoreCharts, "more-charts", "More charts", ".charts"),
];
const STAGE: &str = ".stage";

pub(super) fn switch_layer(lab: Lab, layer: Layer, on: bool) {
    let (scene, show) = (untrack(|| lab.scene()), lab.state.show.get_untracked());
    if show.has(layer) != on {
        lab.state
            .change_view(|view| view.show = show.with(layer, on).names());
        // The torus and its square have cameras of different kinds, and an inner step has its own.
        if scene != untrack(|| lab.scene()) || layer == Layer::Step {
            lab.state.change_view(|view| view.camera = None);
            lab.go_home();
        }
    }
}

/// A view that is on the page only while its layer is on.
pub(super) fn when(lab: Lab, layer: Layer, view: fn(Lab) -> AnyView) -> impl IntoView {
    let on = Memo::new(move |_| lab.shows(layer));
    move || on.get().then(|| view(lab))
}

/// The switch of the layer that has this name in lessons.
pub(super) fn control(lab: Lab, name: &str) -> Option<AnyView> {
    let layers = Layers::from_names(&[name.into()]);
    SWITCHES
        .into_iter()
        .find(|(layer, ..)| layers.has(*layer))
        .map(|entry| switch(lab, entry))
}

fn switch(
    lab: Lab,
    (layer, help, label, place): (Layer, &'static str, &'static str, &'static str),
) -> AnyView {
    // The central path is shown unless its layer is on, and only a run with a barrier has one.
    let hides = layer == Layer::NoCentralPath;
    let is_offered = move || {
        lab.offers(layer)
            && (!hides
                || lab
                    .results
                    .runs
                    .read()
                    .iter()
                    .any(|run| run.last().barrier().is_some()))
    };
    let changed = move |on: bool| {
        switch_layer(lab, layer, on != hides);
        if on {
            // The charts have one horizontal axis, and the iterate has room for one set of arrows.
            match layer {
                Layer::Evaluations => switch_layer(lab, Layer::Seconds, false),
                Layer::Seconds => switch_layer(lab, Layer::Evaluations, false),
                Layer::Forces => switch_layer(lab, Layer::Cones, false),
                Layer::Cones => switch_layer(lab, Layer::Forces, false),
                _ => {}
            }
            // At the end of a run the gradient is 0, and there is no step to see.
            if layer == Layer::Step && lab.k() == lab.last() {
                lab.seek(0);
            }
            bring_into_sight(place);
        }
    };
    view! {
        <label class="switch" data-help=help hidden=move || !is_offered()>
            <input type="checkbox" prop:checked=move || lab.state.show.get().has(layer) != hides on:change=move |event| changed(event_target_checked(&event)) />
            {label}
        </label>
    }
    .into_any()
}

pub(super) fn switches(lab: Lab) -> impl IntoView {
    let open = RwSignal::new(false);
    let any_on = Memo::new(move |_| lab.state.show.get() != Layers::default());
    effect(move |_| any_on.get().then(|| open.set(true)));

    let offered = move || {
        COLOURINGS
            .into_iter()
            .filter(move |(layer, ..)| layer.is_none_or(|layer| lab.offers(layer)))
    };
    let colourings = Memo::new(move |_| {
        let has_barrier = lab
            .results
            .runs
            .read()
            .iter()
            .take(lab.panels())
            .all(|run| run.last().barrier().is_some());
        vec![(
            "",
            offered()
                .map(|(layer, name, label)| match layer {
                    Some(Layer::Subproblem) if has_barrier => (name.into(), "Barrier".into()),
                    _ => (name.into(), label.into()),
                })
                .collect::<Vec<_>>(),
        )]
    });
    let colouring = Memo::new(move |_| {
        let chosen = offered()
            .rfind(|(layer, ..)| layer.is_none_or(|layer| lab.state.show.get().has(layer)));
        chosen.map_or("cost", |(_, name, _)| name).to_owned()
    });
    let colour_by = Callback::new(move |chosen: String| {
        let layers = COLOURINGS
            .into_iter()
            .filter_map(|(layer, name, _)| Some((layer?, name == chosen)));
        let show = layers.fold(lab.state.show.get(), |show, (layer, on)| {
            show.with(layer, on)
        });
        lab.state.change_view(|view| view.show = show.names());
        bring_into_sight(STAGE);
    });
    let in_card = untrack(|| lab.card(|screen, _| Some(Layers::from_names(&screen.controls))))
        .unwrap_or_default();
    let content = view! {
        <div class="setting wide" data-help=colouring hidden=move || offered().count() == 1>
            <span>"Colour by"</span>
            {select("Colour by", "colouring", colourings, colouring, colour_by)}
        </div>
        {SWITCHES.into_iter().filter(|(layer, ..)| !in_card.has(*layer)).map(|entry| switch(lab, entry)).collect_view()}
        <p class="hint">
            {move || match lab.scene() {
                Some(Scene::Surface(_) | Scene::Circle) => "Drag the picture to turn it, scroll to zoom, and drag the ring to move the start.",
                Some(Scene::Factors { has_globe: true }) => "Drag a globe to turn it. Rings mark the start.",
                Some(Scene::Entries | Scene::Diagonal | Scene::Factors { .. }) => "",
                _ => "Drag the picture to turn it, and scroll to zoom.",
            }}
        </p>
    };
    fold("Show", "views", open, content.into_any())
}

/// The keys that act on the present picture. They describe it, and show while it has the keyboard's focus.
pub(super) fn picture_keys(lab: Lab) -> impl IntoView {
    let keys = Memo::new(move |_| {
        let scene = lab.scene().zip(lab.results.outline.get());
        let scene = scene.and_then(|(scene, outline)| scene.has_camera(&outline).then_some(scene));
        let is_surface = matches!(scene, Some(Scene::Surface(_)));
        let picks = lab.card(|screen, _| screen.pick).is_some() && lab.truth().is_none();
        let all = [
            (scene.is_some(), "<kbd>Arrow keys</kbd> move the view"),
            (scene.is_none(), "<kbd>←</kbd> <kbd>→</kbd> step"),
            (scene.is_some(), "<kbd>+</kbd> <kbd>−</kbd> zoom"),
            (scene.is_some(), "<kbd>Home</kbd> recentres"),
            (
                is_surface || scene == Some(Scene::Circle),
                "<kbd>Shift</kbd> with an arrow moves the start",
            ),
            (picks, "<kbd>Enter</kbd> picks the middle"),
            (
                !picks && is_surface && lab.state.show.get().maps_starts(),
                "<kbd>Enter</kbd> starts from the middle",
            ),
            (true, "<kbd>Space</kbd> runs"),
        ];
        let offered = all.into_iter().filter(|(applies, _)| *applies);
        offered
            .map(|(_, words)| format!("<span>{words}.</span> "))
            .collect::<String>()
    });
    view! { <p class="keys" id="picture-keys" inner_html=keys /> }
}
