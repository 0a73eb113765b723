//! The fragment of the page's address, and the browser's Back and Forward.
//!
//! A fragment is `preset=ID`, `lesson=ID`, `draft=ID` or `state=…`, with `&screen=N` after a lesson
//! and the keys of an [`Embed`] after any.

use leptos::prelude::*;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::spawn_local;
use web_sys::PopStateEvent;

use super::embed::Embed;
use super::lessons::{self, LessonPlace};
use super::storage::load_draft;
use super::{Lab, Origin};
use crate::experiment::{Adjustments, PRESETS, Preset, Shared, View};
use crate::explain::LESSONS;
use crate::ui::browser::{listen, set_if_new};

fn fragment() -> String {
    let hash = window().location().hash().unwrap_or_default();
    // Mail and chat programs escape the separators.
    js_sys::decode_uri_component(&hash)
        .map_or(hash, String::from)
        .trim_start_matches('#')
        .into()
}

/// Each key of a fragment, with its value.
fn parts(fragment: &str) -> impl Iterator<Item = (&str, &str)> {
    fragment
        .split('&')
        .map(|part| part.split_once('=').unwrap_or((part, "")))
}

/// The page's address with another fragment.
pub(crate) fn link(fragment: &str) -> String {
    let address = window().location().href().unwrap_or_default();
    format!(
        "{}#{fragment}",
        address.split('#').next().unwrap_or_default()
    )
}

/// `target`, embedded as the page is.
fn within_embed(lab: Lab, target: &str) -> String {
    let embed = lab.embed.read_untracked().as_ref().map(Embed::suffix);
    [target, &embed.unwrap_or_default()].concat()
}

/// Puts a fragment in the address, as a new entry of the history unless it is there already. A browser
/// may refuse a long one, or many in a row, so nothing relies on the address having changed.
pub(crate) fn push(lab: Lab, target: &str) {
    let target = within_embed(lab, target);
    if let (Ok(history), true) = (window().history(), target != fragment()) {
        let _ = history.push_state_with_url(&JsValue::NULL, "", Some(&link(&target)));
    }
}

/// Keeps what was changed on a preset with its entry of the history, for Back to restore.
pub(crate) fn remember(lab: Lab) {
    let state = lab.state();
    if let (Ok(history), Some(_), false) = (
        window().history(),
        &state.preset,
        fragment().contains("state="),
    ) {
        let _ = history.replace_state(&state.to_json().into(), "");
    }
}

/// Goes to a fragment as if a link to it had been followed.
pub(crate) fn go(lab: Lab, target: &str) {
    remember(lab);
    push(lab, target);
    follow(lab, within_embed(lab, target));
}

/// Goes to another problem, with the same views switched on.
pub(crate) fn choose(lab: Lab, target: &str) {
    let show = lab.show.get_untracked();
    go(lab, target);
    if target.starts_with("preset=") {
        lab.show.set(show);
    }
}

fn open_preset(lab: Lab, id: &str) -> Result<(), String> {
    let preset = Preset::find(id).ok_or_else(|| format!("There is no preset called “{id}”."))?;
    let document = preset.document();
    open_state(
        lab,
        Shared {
            preset: Some(preset.id.into()),
            document,
            adjustments: Default::default(),
            view: View::default(),
        },
    );
    Ok(())
}

/// Opens a preset with these changes beside whatever is being read, with the same views switched on.
pub(crate) fn open_case(lab: Lab, preset: &Preset, adjustments: Adjustments) {
    let (show, reading) = (lab.show.get_untracked(), lab.reading.get_untracked());
    go(lab, &format!("preset={}", preset.id));
    lab.adjustments.set(adjustments);
    lab.show.set(show);
    lab.reading.set(reading);
}

fn open_state(lab: Lab, state: Shared) {
    // A link made from a preset that has since changed opens the text that it holds.
    let preset = PRESETS.iter().find(|preset| {
        state.preset.as_deref() == Some(preset.id) && preset.text == state.document.text
    });
    lab.reading.set(None);
    lab.restore(
        preset.map_or(Origin::Given, |preset| Origin::Preset(preset.id.into())),
        state,
    );
}

fn open_lesson(lab: Lab, id: &str, screen: Option<&str>) -> Result<(), String> {
    let index = LESSONS
        .iter()
        .position(|lesson| lesson.id == id)
        .ok_or_else(|| format!("There is no lesson called “{id}”."))?;
    let lesson = lab.lessons.read_untracked()[index].clone();
    let screen = screen
        .and_then(|number| number.parse::<usize>().ok())
        .unwrap_or(1)
        .clamp(1, lesson.screens.len())
        - 1;
    lab.restore(Origin::Given, lesson.screens[screen].setup.clone());
    lab.editing.set(false);
    lab.guess.set(None);
    lab.reading.set(Some(LessonPlace {
        index,
        lesson,
        screen,
        answered: false,
    }));
    Ok(())
}

/// Opens what a fragment names, once any lesson that it names has arrived.
fn follow(lab: Lab, fragment: String) {
    let names_lesson = parts(&fragment).any(|(key, _)| key == "lesson");
    if !names_lesson || !lab.lessons.read_untracked().is_empty() {
        return open(lab, &fragment, Ok(()));
    }
    let before = lab.document.get_untracked();
    spawn_local(async move {
        let loaded = lessons::load(lab).await;
        // The reader may have gone on to something else.
        if std::sync::Arc::ptr_eq(&before, &lab.document.get_untracked()) {
            open(lab, &fragment, loaded);
        }
    });
}

/// If it fails, the page says why and keeps what it shows. `loaded` tells whether the lessons could be had.
fn open(lab: Lab, fragment: &str, loaded: Result<(), String>) {
    let value =
        |key: &str| parts(fragment).find_map(|(name, value)| (name == key).then_some(value));
    set_if_new(lab.embed, Embed::read(value));
    let opened = if let Some(state) = value("state") {
        Shared::from_link(&format!("state={state}"))
            .map(|state| open_state(lab, state))
            .map_err(|error| error.to_string())
    } else if let Some(id) = value("lesson") {
        loaded.and_then(|()| open_lesson(lab, id, value("screen")))
    } else if let Some(id) = value("draft") {
        load_draft(id).map(|state| {
            lab.reading.set(None);
            lab.restore(Origin::Draft(id.into()), state);
            lab.editing.set(true);
        })
    } else if let Some(id) = value("preset") {
        open_preset(lab, id)
    } else if parts(fragment).all(|(name, _)| name.is_empty() || Embed::KEYS.contains(&name)) {
        open_preset(lab, PRESETS[0].id)
    } else {
        Err("This link is damaged or cut off: it names no preset, lesson or shared state.".into())
    };
    if let Err(message) = opened {
        if lab.document.read_untracked().text.is_empty() && !lab.editing.get_untracked() {
            let _ = open_preset(lab, PRESETS[0].id);
        }
        lab.notice.set(Some(message));
    }
}

pub(crate) fn keep_in_step(lab: Lab) {
    follow(lab, fragment());
    listen("popstate", move |event: PopStateEvent| {
        follow(lab, fragment());
        if let Some(state) = event
            .state()
            .as_string()
            .and_then(|json| Shared::from_json(&json).ok())
        {
            open_state(lab, state);
        }
    });
}
