//! The lessons, which arrive after the page, and the reader's place in one.

use std::sync::Arc;

use leptos::prelude::*;
use wasm_bindgen_futures::JsFuture;

use super::Lab;
use crate::explain::{LESSONS, Lesson, LessonFile, Screen};
use crate::ui::browser::{loader, reason};

/// A lesson and the reader's place in it.
#[derive(Clone, PartialEq)]
pub(crate) struct LessonPlace {
    pub index: usize,
    pub lesson: Arc<Lesson>,
    pub screen: usize,
    pub answered: bool,
}

impl Lab {
    /// Asks about the page of the lesson that stands beside the lab, if there is one.
    pub fn card<T>(self, question: impl FnOnce(&Screen, bool) -> Option<T>) -> Option<T> {
        let reading = self.reading.read();
        let place = reading
            .as_ref()
            .filter(|_| !self.editing.get() || self.is_embedded())?;
        question(&place.lesson.screens[place.screen], place.answered)
    }

    /// Whether a lesson's card holds this control.
    pub fn is_in_card(self, name: &str) -> bool {
        self.card(|screen, _| {
            screen
                .controls
                .iter()
                .find(|control| *control == name)
                .map(drop)
        })
        .is_some()
    }

    /// Whether a question is open, so that nothing beyond the cursor may be shown.
    pub fn hides_future(self) -> bool {
        self.card(|_, answered| (!answered).then_some(())).is_some()
    }

    /// How many of the runs are shown.
    pub fn panels(self) -> usize {
        self.card(|screen, _| screen.is_single.then_some(1))
            .unwrap_or(2)
    }

    /// The point that the reader was to guess, once the cursor has got there.
    pub fn truth(self) -> Option<Vec<f64>> {
        let (runs, pick) = (self.runs.read(), self.card(|screen, _| screen.pick)?);
        let run = runs.get(self.panels() - 1)?;
        let row = run.history.get(pick).unwrap_or(run.last());
        (row.k <= self.k()).then(|| row.point.clone())
    }
}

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
