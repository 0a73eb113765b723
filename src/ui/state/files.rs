//! Opening problem files and tables from the user's disk, and saving them to it.

use leptos::prelude::*;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::{DragEvent, File, FileList};

use super::{Lab, drafts};
use crate::experiment::{Document, write_adjustments};
use crate::limits;
use crate::text::decode::decode;
use crate::ui::browser::{download, listen, reason};

async fn read(file: &File) -> Result<(String, String), String> {
    let name = file.name();
    if file.size() > limits::PAGE_FILE_BYTES as f64 {
        return Err(format!(
            "{name} has {:.0} MiB, and the limit is {} MiB.",
            file.size() / 1048576.0,
            limits::PAGE_FILE_BYTES >> 20
        ));
    }
    let buffer = JsFuture::from(file.array_buffer())
        .await
        .map_err(|error| format!("{name} could not be read: {}", reason(&error)))?;
    let text = decode(&js_sys::Uint8Array::new(&buffer).to_vec())
        .map_err(|error| format!("{name}: {error}"))?;
    Ok((name, text))
}

fn is_problem((name, text): &(String, String)) -> bool {
    let sets_manifold = |line: &str| {
        line.split_once('=')
            .is_some_and(|(key, _)| key.trim().eq_ignore_ascii_case("manifold"))
    };
    name.to_lowercase().ends_with(".toml") || text.lines().take(200).any(sets_manifold)
}

/// A problem file becomes a new draft. Tables join it, or the open problem if they come alone.
async fn take_in(lab: Lab, files: Vec<File>) -> Result<(), String> {
    let mut texts = Vec::new();
    for file in &files {
        texts.push(read(file).await?);
    }
    let (mut problems, tables): (Vec<_>, Vec<_>) = texts.into_iter().partition(is_problem);
    if let [(first, _), (second, _), ..] = &problems[..] {
        return Err(format!(
            "{first} and {second} are both problem files. Open one at a time, with its tables."
        ));
    }
    let mut state = lab.state();
    let is_new = !problems.is_empty();
    if let Some((_, text)) = problems.pop() {
        state.document.files.retain(|(name, _)| text.contains(name));
        (state.document.text, state.adjustments, state.view) =
            (text, Default::default(), Default::default());
    }
    let Document { text, files } = &mut state.document;
    files.retain(|(name, _)| tables.iter().all(|(new, _)| new != name));
    let unused = tables.iter().find(|(name, _)| !text.contains(name));
    let unused = unused.map(|(name, _)| {
        format!("{name} is loaded. To use it, write A = {{ file = \"{name}\" }} under [data].")
    });
    files.extend(tables);
    if is_new {
        drafts::begin(lab);
        lab.restore(lab.origin.get_untracked(), state);
    } else {
        drafts::edit(lab, state.document);
    }
    lab.editing.set(true);
    lab.notice.set(unused);
    Ok(())
}

pub(crate) fn open(lab: Lab, files: Option<FileList>) {
    let files: Vec<File> = files
        .iter()
        .flat_map(|list| (0..list.length()).filter_map(|index| list.get(index)))
        .collect();
    if !files.is_empty() {
        spawn_local(async move {
            if let Err(message) = take_in(lab, files).await {
                lab.notice.set(Some(message));
            }
        });
    }
}

pub(crate) fn accept_drops(lab: Lab) {
    let carried = |event: &DragEvent| {
        event
            .data_transfer()
            .filter(|data| data.types().includes(&"Files".into(), 0))
            .inspect(|_| event.prevent_default())
    };
    listen("dragover", move |event: DragEvent| drop(carried(&event)));
    listen("drop", move |event: DragEvent| {
        open(lab, carried(&event).and_then(|data| data.files()))
    });
}

/// Offers a file to save, or says why that failed.
pub(crate) fn offer(lab: Lab, name: &str, kind: &str, bytes: Result<Vec<u8>, String>) {
    if let Err(why) =
        bytes.and_then(|bytes| download(name, kind, &bytes).map_err(|error| reason(&error)))
    {
        lab.notice
            .set(Some(format!("{name} could not be made: {why}")));
    }
}

/// Saves the problem with the page's settings written into it or, if it has an error, as it stands.
pub(crate) fn save(lab: Lab) {
    let document = lab.document.get_untracked();
    let text = write_adjustments(&document, &lab.adjustments.read_untracked())
        .unwrap_or_else(|_| document.text.clone());
    offer(
        lab,
        &lab.file_name("toml"),
        "application/toml",
        Ok(text.into_bytes()),
    );
}

pub(crate) fn save_table(lab: Lab, index: usize) {
    if let Some((name, text)) = lab.document.get_untracked().files.get(index) {
        offer(lab, name, "text/csv", Ok(text.clone().into_bytes()));
    }
}
