//! The user's own problems: begun by an edit, saved with every change, and listed.

use std::sync::Arc;

use leptos::prelude::*;

use super::storage::{PREFIX, load_draft, storage};
use super::{Lab, Origin, address};
use crate::experiment::{Adjustments, Document};
use crate::text::names;
use crate::ui::browser::set_if_new;

/// Returns whether the browser had room for it.
fn save(lab: Lab, id: &str) -> bool {
    let mut state = lab.state();
    state.view.camera = lab.camera.get_untracked();
    let kept = storage().is_some_and(|storage| {
        storage
            .set_item(&format!("{PREFIX}{id}"), &state.to_json())
            .is_ok()
    });
    set_if_new(lab.is_kept, kept);
    if !kept {
        let cause = storage().map_or("does not let this page keep", |_| "has no room to keep");
        let advice = format!(
            "This browser {cause} the draft, so a reload would lose it. Save it as a file."
        );
        lab.notice.set(Some(advice));
    }
    kept
}

/// The ID and the name of every draft, the newest first.
fn list() -> Vec<(String, String)> {
    let Some(storage) = storage() else {
        return Vec::new();
    };
    let keys = (0..storage.length().unwrap_or(0)).filter_map(|index| storage.key(index).ok()?);
    let ids: std::collections::BTreeSet<String> = keys
        .filter_map(|key| Some(key.strip_prefix(PREFIX)?.to_owned()))
        .collect();
    let name = |id: &str| {
        let title = load_draft(id)
            .map(|state| state.document.title())
            .ok()
            .filter(|title| !title.is_empty());
        let date = js_sys::Date::new(&id.parse::<f64>().unwrap_or(0.0).into());
        let (month, day, hours, minutes) = (
            date.get_month() + 1,
            date.get_date(),
            date.get_hours(),
            date.get_minutes(),
        );
        format!(
            "{} ({month:02}-{day:02} {hours:02}:{minutes:02})",
            title.as_deref().unwrap_or("Untitled")
        )
    };
    ids.into_iter()
        .rev()
        .map(|id| (name(&id), id))
        .map(|(name, id)| (id, name))
        .collect()
}

/// Saves the open draft whenever it changes, and returns the list of drafts.
pub(crate) fn keep_saved(lab: Lab) -> RwSignal<Vec<(String, String)>> {
    let drafts = RwSignal::new(Vec::new());
    // The draft that this tab last saved, and the problem in it.
    let saved = StoredValue::new(None::<(String, Arc<Document>)>);
    Effect::new(move |listed: Option<(Origin, String)>| {
        let mut origin = lab.origin.get();
        let is_foreign = |(id, document): (String, Arc<Document>)| {
            origin == Origin::Draft(id.clone())
                && load_draft(&id).is_ok_and(|stored| {
                    stored.document != *document && stored.document != **lab.document.read()
                })
        };
        if saved.write_value().take().is_some_and(is_foreign) {
            begin(lab);
            origin = lab.origin.get_untracked();
            let advice = "This draft was changed in another tab. That version is kept under Problem, and this one is now a copy.";
            lab.notice.set(Some(advice.into()));
        }
        if let Origin::Draft(id) = &origin {
            lab.adjustments.track();
            saved.set_value(save(lab, id).then(|| (id.clone(), lab.document.get())));
        }
        let now = (origin, lab.document.read().title());
        if listed.as_ref() != Some(&now) {
            drafts.set(list());
        }
        now
    });
    drafts
}

pub(crate) fn delete(lab: Lab) {
    if let (Origin::Draft(id), Some(storage)) = (lab.origin.get_untracked(), storage()) {
        let _ = storage.remove_item(&format!("{PREFIX}{id}"));
        address::go(lab, "");
    }
}

/// Makes what is open a draft of its own.
pub(super) fn begin(lab: Lab) {
    let id = js_sys::Date::now().to_string();
    address::remember(lab);
    address::push(lab, &format!("draft={id}"));
    lab.reading.set(None);
    lab.origin.set(Origin::Draft(id));
}

/// The lines that set `key`, however it is spelled, and those that continue them.
fn lines_of<'a>(key: &str, text: &'a str) -> impl Iterator<Item = &'a str> {
    let mut inside = false;
    text.lines().map(str::trim).filter(move |line| {
        let name = match line.split_once('=') {
            _ if line.is_empty() || line.starts_with('#') => return false,
            Some((path, _)) => path.rsplit('.').next(),
            None => line
                .trim_start_matches('[')
                .starts_with(char::is_alphabetic)
                .then_some(*line),
        };
        inside = name.map_or(inside, |name| names::find(name, &[key]).is_some());
        inside
    })
}

/// Takes in a change to the problem's text or tables. What it sets anew is no longer overridden by
/// the page's controls.
pub(crate) fn edit(lab: Lab, document: Document) {
    match lab.origin.get_untracked() {
        Origin::Draft(id) => address::push(lab, &format!("draft={id}")),
        _ => begin(lab),
    }
    let before = lab.document.get_untracked();
    let changed = |key: &str| !lines_of(key, &before.text).eq(lines_of(key, &document.text));
    lab.adjustments.update(
        |Adjustments {
             sliders,
             start,
             profile,
             panels,
         }| {
            sliders.retain(|name, _| !changed(name));
            start.take_if(|_| changed("start") || changed("manifold"));
            profile.take_if(|_| changed("profile"));
            for panel in panels {
                panel.settings.retain(|key, _| !changed(key));
                if changed("method") || changed("[[run]]") {
                    (panel.run, panel.method) = (None, None);
                }
            }
        },
    );
    if changed("manifold") {
        lab.camera.set(None);
    }
    lab.document.set(Arc::new(document));
}
