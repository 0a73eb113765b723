//! The lessons' files, which arrive after the page.

use std::sync::Arc;

use leptos::prelude::*;
use wasm_bindgen_futures::JsFuture;

use super::Lab;
use crate::explain::{LESSONS, LessonFile};
use crate::ui::browser::{loader, reason};

pub(crate) fn files() -> Vec<String> {
    let name = |lesson: &LessonFile| format!("lessons/{}.toml", lesson.id);
    LESSONS.iter().map(name).collect()
}

/// Fills in `lab.lessons`, unless that is done.
pub(crate) async fn load(lab: Lab) -> Result<(), String> {
    if lab.lessons.read_untracked().is_empty() {
        lab.fetching.update(|count| *count += 1);
        let texts = JsFuture::from(loader::texts(files())).await;
        lab.fetching.update(|count| *count -= 1);
        let texts = texts
            .map_err(|error| format!("The lessons could not be loaded: {}.", reason(&error)))?;
        let read = |(file, text): (&LessonFile, wasm_bindgen::JsValue)| {
            file.parse(&text.as_string().unwrap_or_default())
                .map(Arc::new)
        };
        let lessons = LESSONS.iter().zip(js_sys::Array::from(&texts)).map(read);
        lab.lessons.set(lessons.collect::<Result<_, _>>()?);
    }
    Ok(())
}
