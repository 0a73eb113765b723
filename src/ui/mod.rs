//! The page. It holds no mathematics: it sets up experiments, and shows their runs.

mod browser;
mod controls;
mod state;
mod views;
mod work;

use leptos::prelude::*;
use web_sys::Event;

use self::browser::loader;
use self::controls::tooltip;
use self::state::{Activity, Lab, address, drafts, files, lessons};
pub use self::work::serve;

/// Runs the page.
pub fn start() {
    leptos::mount::mount_to_body(page);
}

fn page() -> impl IntoView {
    let lab = Lab::new();
    let tooltip = StoredValue::new_local(Some(tooltip::provide()));
    address::keep_in_step(lab);
    let drafts = drafts::keep_saved(lab);
    work::keep_solved(lab);
    work::keep_maps_filled(lab);
    files::accept_drops(lab);
    browser::listen("resize", move |_: Event| {
        browser::set_if_new(lab.pixel_ratio, window().device_pixel_ratio());
    });

    for name in ["pointerup", "pointercancel"] {
        browser::listen(name, move |_: Event| lab.refine());
    }

    // A poster stays until there are runs to take its place.
    let is_live = Memo::new(move |was_live: Option<&bool>| {
        was_live == Some(&true) || !loader::has_poster() || lab.activity.get() != Activity::Reading
    });
    move || {
        let tooltip = is_live.get().then(|| tooltip.write_value().take())??;
        loader::go_live(lessons::files());
        Some(untrack(|| views::layout(lab, drafts, tooltip)))
    }
}
