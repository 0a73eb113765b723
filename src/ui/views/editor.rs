//! The editor of the problem file.

use leptos::html::{Input, Textarea};
use leptos::prelude::*;

use super::alerts::{input_error, sentence};
use crate::experiment::Document;
use crate::ui::controls::{button, fold};
use crate::ui::state::{Lab, Origin, drafts, files};

/// The text up to an error, the error's own stretch of it, and the rest of that line.
fn around_error(lab: Lab) -> Option<[String; 3]> {
    let span = lab
        .error
        .read()
        .as_ref()?
        .place
        .as_ref()
        .filter(|place| place.file.is_none())?
        .span
        .clone();
    let document = lab.document.read();
    let (before, marked, after) = (
        document.text.get(..span.start)?,
        document.text.get(span.clone())?,
        document.text.get(span.end..)?,
    );
    Some([before, marked, after.split('\n').next().unwrap_or_default()].map(String::from))
}

fn tables(lab: Lab) -> impl IntoView {
    let names = Memo::new(move |_| {
        lab.document
            .read()
            .files
            .iter()
            .map(|(name, _)| name.clone())
            .collect::<Vec<_>>()
    });
    let table = move |(index, name): (usize, String)| {
        let remove = move || {
            let mut document = Document::clone(&lab.document.read());
            document.files.remove(index);
            drafts::edit(lab, document);
        };
        view! { <li><span>{name}</span>{button("Download", "quiet", move || files::save_table(lab, index))}{button("Remove", "quiet", remove)}</li> }
    };
    move || {
        (!names.read().is_empty()).then(|| view! { <ul class="tables" aria-label="Tables">{names.get().into_iter().enumerate().map(table).collect_view()}</ul> })
    }
}

pub(super) fn editor(lab: Lab) -> impl IntoView {
    let (area, chooser) = (NodeRef::<Textarea>::new(), NodeRef::<Input>::new());
    let (scrolled, error) = (RwSignal::new(0), input_error(lab));
    Effect::new(move |_| {
        let (area, document) = (area.get()?, lab.document.read());
        // Setting the same text again would cost the caret and the undo history.
        (area.value() != document.text).then(|| area.set_value(&document.text))
    });
    let typed = move |event| {
        let files = lab.document.read().files.clone();
        drafts::edit(
            lab,
            Document {
                text: event_target_value(&event),
                files,
            },
        );
    };
    // The mark lies under the text, in a copy of it that is laid out alike.
    let mark = move || {
        around_error(lab)
            .map(|[before, marked, after]| view! { {before}<mark>{marked}</mark>{after} })
    };
    let go_to_error = move || {
        if let (Some(area), Some([before, marked, _])) = (area.get(), around_error(lab)) {
            let [start, length] = [before, marked].map(|text| text.encode_utf16().count() as u32);
            let _ = area
                .set_selection_range(start, start + length)
                .and_then(|()| area.focus());
        }
    };
    let complaint = move || {
        let placed = around_error(lab)
            .is_some()
            .then(|| button("Go there", "small", go_to_error));
        error.get().map(|message| view! { <div class="banner"><p role="alert" id="file-error">{sentence(&message)}</p>{placed}</div> })
    };
    let delete = move || {
        if window()
            .confirm_with_message("Delete this draft from the browser?")
            .unwrap_or(false)
        {
            drafts::delete(lab);
        }
    };
    let reference = view! { <div inner_html=include_str!("../../../assets/reference.html") /> };
    view! {
        <section class="aside editor" aria-label="Source">
            <div class="heading">
                <h2><label for="source">"Problem file"</label></h2>
                {button("Open…", "small", move || chooser.get().map_or((), |chooser| chooser.click()))}
                {button("Save", "small", move || files::save(lab))}
                {button("Close", "quiet", move || lab.editing.set(false))}
                <input type="file" multiple hidden node_ref=chooser on:change=move |_| {
                    if let Some(chooser) = chooser.get() {
                        files::open(lab, chooser.files());
                        chooser.set_value("");
                    }
                } />
            </div>
            <div class="source">
                <pre aria-hidden="true" style=move || format!("top:-{}px", scrolled.get())>{mark}</pre>
                <textarea
                    id="source"
                    node_ref=area
                    spellcheck="false"
                    autocapitalize="off"
                    autocomplete="off"
                    aria-invalid=move || error.read().is_some().to_string()
                    aria-describedby=move || error.read().is_some().then_some("file-error")
                    on:input=typed
                    on:scroll=move |_| scrolled.set(area.get().map_or(0, |area| area.scroll_top()))
                />
            </div>
            {complaint}
            {tables(lab)}
            <p class="hint">
                {move || match lab.origin.get() {
                    Origin::Draft(_) => view! { "Kept in this browser, under Problem. " {button("Delete draft", "quiet", delete)} }.into_any(),
                    _ => "It solves as you type. Drop a problem file or a table anywhere on the page.".into_any(),
                }}
            </p>
            {fold("Formula reference", "reference", RwSignal::new(true), reference.into_any())}
        </section>
    }
}
