//! The switches for the extra layers and views.

use leptos::prelude::*;

use crate::plot::{Layer, Layers, Scene};
use crate::ui::controls::{fold, select};
use crate::ui::state::Lab;

const COLOURINGS: [(Option<Layer>, &str, &str); 4] = [
    (None, "cost", "Cost"),
    (Some(Layer::Subproblem), "subproblem", "Subproblem"),
    (Some(Layer::Basins), "basins", "Basin"),
    (Some(Layer::Work), "work", "Work"),
];

/// Each switch, with its key in the glossary and its label.
const SWITCHES: [(Layer, &str, &str); 8] = [
    (Layer::Inner, "inner-path", "Inner iterates"),
    (Layer::Forces, "forces", "Forces"),
    (Layer::Follow, "follow", "Follow the iterate"),
    (Layer::Unrolled, "unrolled", "Unroll the torus"),
    (Layer::Section, "section", "Cross-section"),
    (Layer::Sweep, "sweep", "Sweep"),
    (
        Layer::Evaluations,
        "by-evaluations",
        "Charts over evaluations",
    ),
    (Layer::MoreCharts, "more-charts", "More charts"),
];

pub(super) fn switch_layer(lab: Lab, layer: Layer, on: bool) {
    let (scene, show) = (untrack(|| lab.scene()), lab.show.get_untracked());
    if show.has(layer) != on {
        lab.show.set(show.with(layer, on));
        // The torus and its square have cameras of different kinds.
        if scene != untrack(|| lab.scene()) {
            lab.camera.set(None);
            lab.go_home();
        }
    }
}

/// Whether a layer can be drawn for the present problem.
fn applies(lab: Lab, layer: Layer) -> bool {
    lab.outline
        .read()
        .as_ref()
        .is_some_and(|outline| layer.applies(outline, lab.show.get()))
}

/// A view that is on the page only while its layer is on.
pub(super) fn when(lab: Lab, layer: Layer, view: fn(Lab) -> AnyView) -> impl IntoView {
    let on = Memo::new(move |_| lab.show.get().has(layer) && applies(lab, layer));
    move || on.get().then(|| view(lab))
}

pub(super) fn switches(lab: Lab) -> impl IntoView {
    let open = RwSignal::new(false);
    let any_on = Memo::new(move |_| lab.show.get() != Layers::default());
    Effect::new(move |_| any_on.get().then(|| open.set(true)));

    let offered = move || {
        COLOURINGS
            .into_iter()
            .filter(move |(layer, ..)| layer.is_none_or(|layer| applies(lab, layer)))
    };
    let colourings = Memo::new(move |_| {
        vec![(
            "",
            offered()
                .map(|(_, name, label)| (name.into(), label.into()))
                .collect::<Vec<_>>(),
        )]
    });
    let colouring = Memo::new(move |_| {
        let chosen =
            offered().rfind(|(layer, ..)| layer.is_none_or(|layer| lab.show.get().has(layer)));
        chosen.map_or("cost", |(_, name, _)| name).to_owned()
    });
    let colour_by = Callback::new(move |chosen: String| {
        let layers = COLOURINGS
            .into_iter()
            .filter_map(|(layer, name, _)| Some((layer?, name == chosen)));
        lab.show
            .update(|show| *show = layers.fold(*show, |show, (layer, on)| show.with(layer, on)));
    });
    let switch = move |(layer, help, label): (Layer, &'static str, &'static str)| {
        view! {
            <label class="switch" data-help=help hidden=move || !applies(lab, layer)>
                <input
                    type="checkbox"
                    prop:checked=move || lab.show.get().has(layer)
                    on:change=move |event| switch_layer(lab, layer, event_target_checked(&event))
                />
                {label}
            </label>
        }
    };
    let content = view! {
        <div class="setting wide" data-help=colouring hidden=move || offered().count() == 1>
            <span>"Colour by"</span>
            {select("Colour by", "colouring", colourings, colouring, colour_by)}
        </div>
        {SWITCHES.map(switch).into_iter().collect_view()}
    };
    view! {
        {fold("Show", "views", open, content.into_any())}
        <p class="hint" id="picture-keys" hidden=move || lab.scene().is_none_or(|scene| matches!(scene, Scene::Entries | Scene::Factors { has_globe: false }))>
            {move || match lab.scene() {
                Some(Scene::Surface(_) | Scene::Circle) => "Drag the picture to turn it, scroll to zoom, and drag the ring to move the start.",
                Some(Scene::Factors { .. }) => "Drag a globe to turn it. Rings mark the start.",
                _ => "Drag the picture to turn it, and scroll to zoom.",
            }}
            <span class="unseen">" With the picture focused, the arrow keys turn it, plus and minus zoom, Home recentres it, and Shift with an arrow key moves the start."</span>
        </p>
    }
}
