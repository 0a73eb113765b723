//! Has the height for the pictures measured again, whenever what stands above them changes.

use leptos::prelude::*;

use crate::ui::browser::loader::fit;
use crate::ui::browser::observe::Watch;
use crate::ui::browser::{effect, find};
use crate::ui::state::Lab;

pub(super) fn keep_fitted(lab: Lab) {
    let reading = Memo::new(move |_| lab.reading());
    effect(move |_: Option<Option<Watch>>| {
        // Each page of a lesson has controls of its own.
        reading.track();
        let parts = [
            ".card-controls",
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
        Watch::sizes(
            &parts.into_iter().filter_map(find).collect::<Vec<_>>(),
            Box::new(fit),
        )
    });
    // A new problem is measured before its first picture is drawn, and not a frame later.
    let problem = Memo::new(move |_| {
        lab.results
            .solved
            .read()
            .as_ref()
            .map(|input| std::sync::Arc::as_ptr(&input.document) as usize)
    });
    effect(move |_| {
        problem.track();
        lab.state.show.track();
        queue_microtask(fit);
    });
}
