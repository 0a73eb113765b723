//! Writing a lesson: its draft, and the preview that follows the text.

use std::sync::Arc;

use leptos::prelude::*;

use super::history::Entry;
use super::navigation::open_as_draft;
use super::save::{save, write_address};
use super::{drafts, library, pages};
use crate::ui::browser::{effect, set_if_new};
use crate::ui::state::lessons::{OwnLesson, Reading, Task};
use crate::ui::state::{Editor, Lab, Notice, Topic};
use riemann_model::internal::LessonPlace;
use riemann_view::lesson::template;

fn draft_place(text: Arc<str>) -> LessonPlace {
    LessonPlace {
        text: Some(text),
        is_draft: true,
        ..LessonPlace::default()
    }
}

/// Opens a lesson file as a new draft. The editor opens too if that is asked for, or if the file has a fault.
pub(super) async fn open_lesson_file(lab: Lab, text: &str, is_edited: bool) -> Result<(), String> {
    let own = library::read_own(text.into()).await?;
    let state = move || {
        lab.lessons.own.set(Some(own.clone()));
        let has_editor = is_edited || own.fault.is_some();
        set_if_new(lab.display.editor, has_editor.then_some(Editor::Lesson));
        lab.page_state(draft_place(own.text.clone()))
    };
    open_as_draft(lab, state, || ());
    Ok(())
}

/// Begins a lesson with the present problem and view.
pub(crate) async fn new_lesson(lab: Lab) {
    if let Err(why) = open_lesson_file(lab, &template(&lab.state.get()), true).await {
        lab.tell(Notice::error(Topic::Opening, why));
    }
}

/// Takes in a change to the lesson's file. The first makes the lesson a draft.
pub(crate) fn edit_lesson(lab: Lab, text: &str) {
    let Some(place) = lab.state.get().lesson else {
        return;
    };
    if !place.is_draft {
        save(lab);
        if let Some(reading) = untrack(|| lab.reading()).filter(|_| place.text.is_none()) {
            lab.lessons.own.set(Some(OwnLesson {
                text: reading.lesson.text.as_str().into(),
                lesson: Some(reading.lesson),
                fault: None,
            }));
        }
        lab.state.origin.set(drafts::fresh(lab));
    }
    lab.state.change(|state| {
        state.preset = None;
        state.lesson = Some(LessonPlace {
            screen: place.screen,
            answered: place.answered,
            ..draft_place(text.into())
        });
    });
    if !place.is_draft {
        write_address(lab, Entry::New);
    }
}

/// Whether two readings set up the lab alike, so that what the author has tried there can stay.
fn have_one_lab(old: &Reading, new: &Reading) -> bool {
    let (old_page, new_page) = (old.page(), new.page());
    old.screen == new.screen
        && old_page.setup == new_page.setup
        && old_page.reveal == new_page.reveal
}

async fn read_again(lab: Lab, text: Arc<str>) {
    let mut own = match library::read_own(text).await {
        Ok(own) => own,
        Err(why) => return lab.tell(Notice::error(Topic::Opening, why)),
    };
    let before = untrack(|| lab.reading());
    own.lesson = (own.lesson).or_else(|| Some(before.clone()?.lesson));
    lab.lessons.own.set(Some(own));
    let state = lab.state.get();
    let (Some(place), Some(after)) = (state.lesson, untrack(|| lab.reading())) else {
        return;
    };
    let is_kept = before.is_some_and(|before| have_one_lab(&before, &after))
        && state.document == after.page().setup.document;
    if !is_kept {
        lab.show(lab.page_state(place));
    }
}

/// Turns to the page in which the author's caret stands, once the text has been read.
fn follow_caret(lab: Lab) -> Option<()> {
    let (caret, reading) = (lab.lessons.caret.get()?, lab.reading()?);
    if lab.lesson_text()?.as_ref() != reading.lesson.text {
        return None;
    }
    lab.lessons.caret.set(None);
    let begun = (reading.lesson.screens).partition_point(|page| page.span.start <= caret);
    let screen = begun.checked_sub(1)?;
    if screen != reading.screen {
        pages::open_page(lab, screen, false, Entry::Present);
    }
    Some(())
}

pub(super) fn keep_previewed(lab: Lab) {
    let text = Memo::new(move |_| lab.state.lesson.read().as_ref()?.text.clone());
    effect(move |_: Option<Option<Task>>| {
        let text = text.get()?;
        let is_read = lab.lessons.has_read(&draft_place(text.clone()));
        (!is_read).then(|| lab.lessons.task(read_again(lab, text)))
    });
    effect(move |_| follow_caret(lab));
}
