//! The page. It holds no mathematics: it sets up experiments, and shows their runs.

mod browser;
mod controls;
mod state;
mod views;
mod work;

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlElement};

use self::controls::tooltip;
use self::state::{Lab, address, drafts, files};

/// Runs the page or, where there is no window, one of its workers.
pub fn start() {
    if js_sys::global().dyn_ref::<web_sys::Window>().is_none() {
        return work::serve();
    }
    wasm_bindgen_futures::spawn_local(async {
        match work::worker_script().await {
            Ok(script) => {
                let body: HtmlElement = document()
                    .body()
                    .unwrap_or_else(|| wasm_bindgen::throw_str("the page has no body"));
                leptos::mount::mount_to(body, move || page(&script)).forget();
                // assets/boot.js shows the loading screen until this event, and reports any failure.
                let _ = Event::new("lab-ready").and_then(|event| window().dispatch_event(&event));
            }
            Err(error) => wasm_bindgen::throw_val(error),
        }
    });
}

fn page(worker_script: &str) -> impl IntoView + use<> {
    let lab = Lab::new();
    let tooltip = tooltip::provide();
    address::keep_in_step(lab);
    let drafts = drafts::keep_saved(lab);
    work::keep_solved(lab, worker_script);
    work::keep_maps_filled(lab, worker_script);
    files::accept_drops(lab);
    browser::listen("resize", move |_: Event| {
        let ratio = window().device_pixel_ratio();
        lab.pixel_ratio
            .maybe_update(|known| std::mem::replace(known, ratio) != ratio);
    });

    views::layout(lab, drafts, tooltip)
}
