//! Saves the state whenever it changes: a draft in the browser's storage, and anything else in the address.

use leptos::prelude::*;
use web_sys::Event;

use super::drafts;
use super::fragment::{Address, address};
use super::history::{self, Entry};
use crate::ui::browser::{Timer, effect, listen};
use crate::ui::state::{Input, Lab};
use riemann_model::internal::Document;

/// Safari allows a page 100 changes of its address in ten seconds. So this many saves may come at
/// once, and after them one in so many milliseconds.
const BURST: f64 = 40.0;
const INTERVAL: f64 = 250.0;

/// The milliseconds between two saves during a drag or while Run plays, when each frame counts.
const INTERVAL_IN_MOTION: u32 = 1000;

/// The length from which Firefox refuses an address.
pub(crate) const FIREFOX_LINK: usize = 1 << 20;

/// Saves the state now if it has changed, and tries again to store a draft that did not fit.
pub(super) fn save(lab: Lab) {
    let revision = lab.state.revision.get_untracked();
    let is_new = std::mem::replace(&mut *lab.kept.revision.write_value(), revision) != revision;
    if is_new || lab.kept.is_at_risk.get_untracked() {
        drafts::store(lab);
    }
    if is_new {
        write_address(lab, Entry::Present);
    }
}

pub(super) fn write_address(lab: Lab, entry: Entry) {
    let Some(Address { held, shown }) = address(lab) else {
        // The reader's changes have outgrown any address, as a start of a million entries does.
        lab.state.origin.set(drafts::fresh(lab));
        drafts::store(lab);
        return write_address(lab, Entry::New);
    };
    if entry == Entry::New || lab.kept.fragment.read_value().as_ref() != Some(&held) {
        history::write(entry, &held, &shown);
        lab.kept.fragment.set_value(Some(held));
    }
}

/// Takes in a change to the problem's text or tables. The first makes the problem a draft of its own,
/// beside the same lesson.
pub(crate) fn edit(lab: Lab, document: Document) {
    if untrack(|| lab.state.draft()).is_none() || lab.state.get().lesson_draft().is_some() {
        save(lab);
        let left = untrack(|| lab.state.draft());
        lab.state.origin.set(drafts::fresh(lab));
        lab.state
            .change(|state| state.lesson = state.lesson.take().map(|place| place.leaving(left)));
        write_address(lab, Entry::New);
    }
    lab.state.change(|state| state.edit(document));
}

/// The whole link with this fragment. The address shows it until the next change, for those who
/// copy it from there, while a reload still opens the draft or the lesson.
pub(crate) fn show_link(lab: Lab, fragment: &str) -> String {
    save(lab);
    let link = history::link(fragment);
    if let Some(Address { held, .. }) = address(lab).filter(|_| link.len() < FIREFOX_LINK) {
        // Of a draft that the browser has not stored, the link is the only copy.
        let held = if lab.kept.is_at_risk.get_untracked() {
            fragment
        } else {
            &held
        };
        history::write(Entry::Present, held, fragment);
        lab.kept.fragment.set_value(None);
    }
    link
}

pub(super) fn keep_saved(lab: Lab) {
    let waiting = StoredValue::new_local(None::<Timer>);
    let wait = move |milliseconds: u32| {
        let later = move || {
            waiting.set_value(None);
            save(lab);
        };
        waiting
            .write_value()
            .get_or_insert_with(|| Timer::new(milliseconds, later));
    };
    // The rate limit: each save moves this time one interval on, and it may run a burst ahead of the clock.
    let due = StoredValue::new(0.0_f64);
    effect(move |before: Option<Input>| {
        let (input, display) = (lab.state.input(), lab.display);
        let is_moving = display.is_pressed.get() | display.playing.get();
        let is_browsing = display.is_rough.get() && before.as_ref() == Some(&input);
        let is_saved = lab.state.revision.get() == lab.kept.revision.get_value();
        let now = js_sys::Date::now();
        match (is_saved, is_moving) {
            (true, _) => {}
            (_, true) => wait(INTERVAL_IN_MOTION),
            // A quick series of steps or turns is saved when it comes to rest.
            _ if is_browsing => {}
            _ if due.get_value() > now + BURST * INTERVAL => wait(INTERVAL as u32),
            _ => {
                due.set_value(due.get_value().max(now) + INTERVAL);
                untrack(|| save(lab));
            }
        }
        input
    });
    // Another tab that changes the storage may have made room in it.
    for name in ["pagehide", "visibilitychange", "storage"] {
        listen(name, move |_: Event| save(lab));
    }
    listen("beforeunload", move |event: Event| {
        save(lab);
        if lab.kept.is_at_risk.get_untracked() {
            event.prevent_default();
        }
    });
}
