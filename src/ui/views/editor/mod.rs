//! The editor of the problem file.

mod source;
mod tables;

use leptos::html::Input;
use leptos::prelude::*;

use self::source::{fault, go_to_fault};
use super::messages::{input_error, sentence};
use crate::ui::controls::{button, coded, fold};
use crate::ui::saving::{files, tabs};
use crate::ui::state::Lab;

/// Opens the editor at the text that is at fault.
pub(super) fn show_error(lab: Lab) {
    lab.display.editing.set(true);
    request_animation_frame(move || _ = go_to_fault(lab));
}

/// Where the text is kept.
fn whereabouts(lab: Lab) -> AnyView {
    match lab.state.draft() {
        Some(id) if !lab.kept.has_draft(&id) => "Not kept in this browser.".into_any(),
        Some(_) => {
            let delete = button("Delete draft", "quiet", move || tabs::delete_draft(lab));
            view! { "Kept in this browser, under Problem. " {delete} }.into_any()
        }
        None => {
            "It solves as you type. Drop a problem file or a table anywhere on the page.".into_any()
        }
    }
}

pub(super) fn editor(lab: Lab) -> impl IntoView {
    let error = input_error(lab);
    let complaint = move || {
        let placed = fault(lab).map(|_| button("Go there", "small", move || _ = go_to_fault(lab)));
        let message = coded(&sentence(&error.get()?));
        Some(
            view! { <div class="banner fault"><p role="alert" id="file-error">{message}</p>{placed}</div> },
        )
    };
    // The name of the table that the chooser was opened for, if it was opened for one.
    let (chooser, wanted) = (NodeRef::<Input>::new(), StoredValue::new(None));
    let choose = Callback::new(move |table: Option<String>| {
        if let Some(chooser) = chooser.get() {
            chooser.set_multiple(table.is_none());
            wanted.set_value(table);
            chooser.click();
        }
    });
    let chosen = move |_| {
        if let Some(chooser) = chooser.get() {
            files::open(lab, chooser.files(), wanted.write_value().take());
            chooser.set_value("");
        }
    };
    let reference = view! { <div inner_html=include_str!("../../../../assets/reference.html") /> };
    view! {
        <section class="aside editor" aria-label="Source">
            <div class="heading">
                <h2><label for="source">"Problem file"</label></h2>
                {button("Open…", "small", move || choose.run(None))}
                {button("Save", "small", move || files::save_problem(lab))}
                {button("Close", "quiet", move || lab.display.editing.set(false))}
                <input type="file" multiple hidden node_ref=chooser on:change=chosen />
            </div>
            {source::source(lab, error)}
            {complaint}
            {tables::tables(lab, choose)}
            <p class="hint">{move || whereabouts(lab)}</p>
            {fold("Formula reference", "reference", RwSignal::new(true), reference.into_any())}
        </section>
    }
}
