//! A student's name, answers and place in each lesson, in the browser's storage.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use leptos::prelude::*;
use serde_json::Value;
use web_sys::Event;

use crate::ui::browser::{effect, listen, loader, set_if_new, storage, stored_under};
use crate::ui::state::lessons::Reading;
use crate::ui::state::{Lab, Notice, Topic};
use riemann_core::gather::Gather;
use riemann_view::lesson::Progress;

/// After it comes the lesson's key.
const PREFIX: &str = "riemann-lab.progress.";
const STUDENT: &str = "riemann-lab.student";

thread_local! {
    /// The keys whose latest value the storage has refused. Only this tab holds those values, so reading the storage must not replace them.
    static REFUSED: RefCell<BTreeSet<String>> = RefCell::default();
}

fn is_refused(key: &str) -> bool {
    REFUSED.with_borrow(|keys| keys.contains(key))
}

fn store(key: &str, value: &str) -> bool {
    let is_stored = storage().is_some_and(|storage| storage.set_item(key, value).is_ok());
    REFUSED.with_borrow_mut(|keys| match is_stored {
        true => keys.remove(key),
        false => keys.insert(key.into()),
    });
    is_stored
}

/// Reads what the storage holds.
fn read(lab: Lab) {
    let entry = |(key, json): (String, String)| Some((key, Progress::from_json(&json)?));
    let mut all: BTreeMap<_, _> = stored_under(PREFIX).into_iter().filter_map(entry).gather();
    let known = lab.lessons.progress.get_untracked().into_iter();
    all.extend(known.filter(|(key, _)| is_refused(&format!("{PREFIX}{key}"))));
    set_if_new(lab.lessons.progress, all);
    if !is_refused(STUDENT) {
        let name = storage().and_then(|storage| storage.get_item(STUDENT).ok()?);
        set_if_new(lab.lessons.last_name, name.unwrap_or_default());
    }
}

fn change(lab: Lab, reading: &Reading, change: &dyn Fn(&mut Progress)) {
    let key = reading.key();
    let known = lab.lessons.progress.read_untracked().get(&key).cloned();
    let mut progress = known.clone().unwrap_or_default();
    change(&mut progress);
    progress.visit(&reading.lesson, reading.screen);
    if known.as_ref() == Some(&progress) {
        return;
    }
    let place = format!("{PREFIX}{key}");
    let was_told = is_refused(&place) && known.is_some_and(|known| !known.answers.is_empty());
    if store(&place, &progress.to_json()) {
        lab.dismiss(Topic::Answers);
    } else if !progress.answers.is_empty() && !was_told {
        let text = "This browser does not keep your answers, so a reload would lose them. Hand in saves them as a file.";
        lab.tell(Notice::error(Topic::Answers, text).holds_while(|| true));
    }
    lab.lessons.progress.write().insert(key, progress);
}

/// Keeps the answer to an exercise of this lesson, or takes it back.
pub(crate) fn answer(lab: Lab, reading: &Reading, id: &str, value: Option<Value>) {
    loader::persist_storage();
    let name = lab.lessons.last_name.get_untracked();
    change(lab, reading, &|progress| {
        if !name.is_empty() {
            progress.name.get_or_insert_with(|| name.clone());
        }
        _ = match value.clone() {
            Some(value) => progress.answers.insert(id.into(), value),
            None => progress.answers.remove(id),
        }
    });
}

/// Takes the student's name for the open lesson, and for those in which they have given none.
pub(crate) fn rename(lab: Lab, name: String) {
    if let Some(reading) = untrack(|| lab.reading()) {
        change(lab, &reading, &|progress| {
            progress.name = Some(name.clone())
        });
    }
    store(STUDENT, &name);
    lab.lessons.last_name.set(name);
}

pub(super) fn keep_progress(lab: Lab) {
    read(lab);
    for name in ["storage", "pageshow"] {
        listen(name, move |_: Event| read(lab));
    }
    // While a lesson is being written, its title and so its key change with every letter.
    let visited = Memo::new(move |_| lab.reading().filter(|_| lab.editor().is_none()));
    effect(move |_| {
        if let Some(reading) = visited.get() {
            change(lab, &reading, &|_| ());
        }
    });
    // The open page follows the name, also when that is typed in another tab.
    let named = Memo::new(move |_| lab.reading().map(|reading| (reading, lab.student())));
    effect(move |before: Option<Option<Reading>>| {
        let (reading, name) = named.get()?;
        if before.flatten().as_ref() == Some(&reading) && reading.page().varies() {
            (lab.state).change(|state| *state = reading.page().varied(state.clone(), &name));
        }
        Some(reading)
    });
}
