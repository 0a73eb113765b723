//! The editor of the problem file.

use std::ops::Range;

use leptos::html::{Input, Textarea};
use leptos::prelude::*;

use super::alerts::{input_error, sentence};
use crate::experiment::Document;
use crate::text::format::escaped;
use crate::text::highlight::{Role, roles};
use crate::ui::controls::{button, fold};
use crate::ui::state::{Lab, Origin, drafts, files};

/// Bytes of the longest text that is coloured. A longer one would slow the typing.
const COLOURED: usize = 30_000;

/// The bytes of the text that are at fault.
fn fault(lab: Lab) -> Option<Range<usize>> {
    let span = lab
        .error
        .read()
        .as_ref()?
        .place
        .as_ref()
        .filter(|place| place.file.is_none())?
        .span
        .clone();
    lab.document.read().text.get(span.clone()).map(|_| span)
}

/// The text as HTML: coloured, with the fault marked. Of a long text, only as much as leads to that.
fn markup(text: &str, fault: Option<Range<usize>>) -> String {
    let is_long = text.len() > COLOURED;
    let roles = if is_long { Vec::new() } else { roles(text) };
    let write = |html: &mut String, part: Range<usize>| {
        let mut at = part.start;
        let inside = roles
            .iter()
            .filter(|(span, _)| span.start < part.end && part.start < span.end);
        for (span, role) in inside {
            let span = span.start.max(at)..span.end.min(part.end);
            let [before, own] = [at..span.start, span.clone()].map(|part| escaped(&text[part]));
            *html += &format!("{before}<span class=\"{}\">{own}</span>", class(*role));
            at = span.end;
        }
        *html += &escaped(&text[at..part.end]);
    };
    let (mut html, mut rest) = (String::new(), 0);
    if let Some(fault) = fault {
        write(&mut html, 0..fault.start);
        html += "<mark>";
        write(&mut html, fault.clone());
        html += "</mark>";
        rest = fault.end;
    }
    let end = if is_long {
        text[rest..].find('\n').map_or(rest, |line| rest + line)
    } else {
        text.len()
    };
    write(&mut html, rest..end);
    html
}

fn class(role: Role) -> &'static str {
    match role {
        Role::Comment => "comment",
        Role::Header => "table",
        Role::Key => "name",
        Role::Number => "digits",
        Role::Call => "call",
        Role::Word => "keyword",
        Role::Text => "quoted",
    }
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
    // The colours and the mark lie under the text, in a copy of it that is laid out alike.
    let copy = move || markup(&lab.document.read().text, fault(lab));
    let go_to_error = move || {
        if let (Some(area), Some(fault)) = (area.get(), fault(lab)) {
            let [start, end] = [fault.start, fault.end]
                .map(|at| lab.document.read().text[..at].encode_utf16().count() as u32);
            let _ = area
                .set_selection_range(start, end)
                .and_then(|()| area.focus());
        }
    };
    let complaint = move || {
        let placed = fault(lab)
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
            <div class="source" class:coloured=move || lab.document.read().text.len() <= COLOURED>
                <pre aria-hidden="true" style=move || format!("top:-{}px", scrolled.get()) inner_html=copy />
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
                    Origin::Draft(_) if !lab.is_kept.get() => "Not kept in this browser.".into_any(),
                    Origin::Draft(_) => view! { "Kept in this browser, under Problem. " {button("Delete draft", "quiet", delete)} }.into_any(),
                    _ => "It solves as you type. Drop a problem file or a table anywhere on the page.".into_any(),
                }}
            </p>
            {fold("Formula reference", "reference", RwSignal::new(true), reference.into_any())}
        </section>
    }
}
