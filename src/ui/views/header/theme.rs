//! Light or dark: the system's choice, until the user makes another.

use leptos::prelude::*;
use wasm_bindgen::prelude::*;

use crate::ui::browser::{effect, media_matches, storage};
use crate::ui::state::Lab;
use riemann_view::plot::Theme;

const KEY: &str = "riemann-lab.display.theme";
const DARK: &str = "(prefers-color-scheme: dark)";

pub(super) fn switch(lab: Lab) -> impl IntoView {
    let system = RwSignal::new(media_matches(DARK));
    if let Ok(Some(query)) = window().match_media(DARK) {
        let listener = Closure::<dyn Fn()>::new(move || system.set(media_matches(DARK)));
        let _ = query
            .add_event_listener_with_callback("change", listener.into_js_value().unchecked_ref());
    }
    let chosen = RwSignal::new(
        storage()
            .and_then(|storage| storage.get_item(KEY).ok()?)
            .map(|name| name == "dark"),
    );
    let dark = Memo::new(move |_| chosen.get().unwrap_or(system.get()));
    let name = |dark: bool| if dark { "dark" } else { "light" };
    effect(move |_| {
        lab.display.theme.set(if dark.get() {
            Theme::DARK
        } else {
            Theme::LIGHT
        });
        document()
            .document_element()
            .map(|root| root.set_attribute("data-theme", name(dark.get())))
    });
    let toggle = move |_| {
        // Choosing what the system has means following the system again.
        let choice = Some(!dark.get()).filter(|&dark| dark != system.get());
        chosen.set(choice);
        let _ = storage().map(|storage| {
            choice.map_or_else(
                || storage.remove_item(KEY),
                |dark| storage.set_item(KEY, name(dark)),
            )
        });
    };
    view! { <button type="button" class="theme" aria-label="Dark theme" title="Dark theme" aria-pressed=move || dark.get().to_string() on:click=toggle /> }
}
