//! The page. It holds no mathematics: it sets up experiments, and shows their runs.

mod browser;
mod controls;
mod saving;
mod state;
mod views;
mod work;

use leptos::prelude::*;

use self::browser::loader;
use self::controls::tooltip;
use self::state::{Activity, Lab};
pub use self::work::serve;

/// Runs the page.
pub fn start() {
    leptos::mount::mount_to_body(page);
}

fn page() -> impl IntoView {
    let lab = Lab::new();
    let tooltip = StoredValue::new_local(Some(tooltip::provide()));
    saving::start(lab);
    work::keep_solved(lab);
    work::keep_maps_filled(lab);
    work::keep_trace_filled(lab);

    // A poster stays until there are runs to take its place.
    let is_live = Memo::new(move |was_live: Option<&bool>| {
        was_live == Some(&true)
            || !loader::has_poster()
            || lab.results.activity.get() != Activity::Reading
    });
    move || {
        let tooltip = is_live.get().then(|| tooltip.write_value().take())??;
        loader::go_live(saving::library::built_in_files());
        Some(untrack(|| views::layout(lab, tooltip)))
    }
}
