//! Tells the style sheet how much height is left for the pictures.
//!
//! What stands above them depends on the problem and on the lesson, and no rule of CSS can measure it.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlElement};

use crate::ui::browser::canvas::Watch;
use crate::ui::browser::{find, listen};
use crate::ui::state::Lab;

/// Sets `--room` to the height that the pictures could have with the transport still in the window,
/// and `--stage` to the height of the two together.
fn measure() -> Option<()> {
    let bounds = |selector: &str| find(selector).map(|element| element.get_bounding_client_rect());
    let (top, stage) = (
        bounds(".stage-top")?.top() + window().scroll_y().ok()?,
        bounds(".stage")?.height(),
    );
    let root: HtmlElement = document().document_element()?.unchecked_into();
    let room = f64::from(root.client_height()) - top - (stage - bounds(".frame")?.height());
    for (name, pixels) in [("--room", room), ("--stage", stage)] {
        root.style()
            .set_property(name, &format!("{}px", pixels.round()))
            .ok()?;
    }
    Some(())
}

pub(super) fn keep_fitted(lab: Lab) {
    let again = || _ = measure();
    listen("resize", move |_: Event| again());
    Effect::new(move |_: Option<Option<Watch>>| {
        let parts = [
            "header",
            ".asides",
            ".banners",
            ".statement",
            ".words",
            ".bars",
            ".panel .heading",
            ".left .readouts",
            ".right .readouts",
            ".left .minima",
            ".right .minima",
        ];
        Watch::new(
            &parts.into_iter().filter_map(find).collect::<Vec<_>>(),
            Box::new(again),
        )
    });
    // A new problem is measured before its first picture is drawn, and not a frame later.
    let problem = Memo::new(move |_| {
        lab.solved
            .read()
            .as_ref()
            .map(|input| std::sync::Arc::as_ptr(&input.document) as usize)
    });
    Effect::new(move |_| {
        problem.track();
        lab.show.track();
        queue_microtask(again);
    });
}
