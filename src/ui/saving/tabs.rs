//! Drafts that several tabs have open.

use leptos::prelude::*;
use web_sys::Event;

use super::drafts::{self, Elsewhere};
use super::navigation;
use crate::ui::browser::{confirm, listen};
use crate::ui::state::{Lab, Notice, Topic};

/// Keeps the list of drafts up to date, and tells the reader what other tabs do to the open one.
pub(super) fn watch(lab: Lab) {
    drafts::list(lab);
    // A page that Back restores from the browser's memory has heard nothing while it was away.
    for name in ["storage", "pageshow"] {
        listen(name, move |_: Event| {
            drafts::list(lab);
            report(lab);
        });
    }
}

fn report(lab: Lab) {
    let Some(id) = untrack(|| lab.state.draft()) else {
        return;
    };
    let notice = match drafts::elsewhere(lab, &id) {
        Elsewhere::Untouched => return,
        Elsewhere::Deleted => Notice::new(
            Topic::OtherTab,
            "This draft was deleted in another tab. A change here keeps it again.",
        ),
        Elsewhere::Changed => Notice::new(
            Topic::OtherTab,
            "This draft has a newer version in another tab. A change here makes a copy.",
        )
        .with_action("Open that version", move || {
            navigation::open_draft(lab, &id)
        }),
    };
    lab.tell(notice);
}

/// Deletes the open draft, unless that would delete work which this tab has not shown.
pub(crate) fn delete_draft(lab: Lab) {
    let id = untrack(|| lab.state.draft());
    let Some(id) = id.filter(|_| confirm("Delete this draft from the browser?")) else {
        return;
    };
    if drafts::elsewhere(lab, &id) == Elsewhere::Changed {
        navigation::replace(lab, &format!("draft={id}"));
        let text =
            "The draft is not deleted, since another tab has changed it. This is that version.";
        return lab.tell(Notice::new(Topic::OtherTab, text));
    }
    drafts::remove(&id);
    drafts::list(lab);
    navigation::replace(lab, "");
}
