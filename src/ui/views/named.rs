//! Controls by name, for a lesson's card and for an embed.

use leptos::prelude::*;

use super::{layers, options, runs, settings};
use crate::ui::controls::coded;
use crate::ui::state::Lab;
use riemann_core::format::quote;
use riemann_view::plot::Quantity;

/// The control of a setting, the profile, a layer, a view's option or an inner step.
pub(super) fn control(lab: Lab, name: &str) -> Option<AnyView> {
    // `inner` is both a layer and a setting. It names the layer's switch, and this the setting's menu.
    let key = if name == "inner-solver" {
        "inner"
    } else {
        name
    };
    layers::control(lab, name)
        .or_else(|| settings::control(lab, key))
        .or_else(|| options::control(lab, name))
        .or_else(|| runs::step_control(lab, name))
}

/// The controls that an embed has chosen, but for those that have a place of their own or stand in
/// a lesson's card, and a word on any name that means nothing.
pub(super) fn chosen(lab: Lab) -> impl IntoView {
    let sliders = Memo::new(move |_| {
        let outline = lab.results.outline.get()?;
        Some(
            outline
                .sliders
                .iter()
                .map(|slider| slider.name.clone())
                .collect::<Vec<_>>(),
        )
    });
    move || {
        let (embed, sliders) = (lab.display.embed.get()?, sliders.get()?);
        let unknown = |kind: &str, name: &str| {
            let message = format!(
                "This embed asks for the {kind} {}, and there is none.",
                quote(name)
            );
            view! { <p class="error" role="alert">{coded(&message)}</p> }.into_any()
        };
        let is_elsewhere = |name: &String| {
            ["transport", "method"].contains(&name.as_str())
                || sliders.contains(name)
                || lab.is_in_card(name)
        };
        let controls = embed
            .controls
            .iter()
            .flatten()
            .filter(|name| !is_elsewhere(name));
        let charts = embed
            .charts
            .iter()
            .flatten()
            .filter(|name| Quantity::ALL.iter().all(|known| known.names().0 != *name));
        let views: Vec<_> = controls
            .map(|name| untrack(|| control(lab, name)).unwrap_or_else(|| unknown("control", name)))
            .chain(charts.map(|name| unknown("chart", name)))
            .collect();
        (!views.is_empty())
            .then(|| view! { <section class="chosen" aria-label="Controls">{views}</section> })
    }
}
