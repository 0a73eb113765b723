//! The editor of a lesson's file. The card beside it is the preview.

use std::sync::Arc;

use leptos::prelude::*;

use super::source::{Source, show_line_of};
use super::whereabouts;
use crate::ui::browser::{Timer, bring_into_sight, effect};
use crate::ui::controls::{button, coded, fold};
use crate::ui::saving::files;
use crate::ui::saving::pages::show_editor;
use crate::ui::saving::writing::edit_lesson;
use crate::ui::state::lessons::Task;
use crate::ui::state::{Editor, Lab};
use crate::ui::views::messages::sentence;
use crate::ui::work::lessons::{self, Failure};
use riemann_model::text::error::InputError;
use riemann_view::lesson::{Report, roles};

fn note(note: &InputError) -> impl IntoView + use<> {
    view! { <p class="note">{coded(&sentence(&note.to_string()))}</p> }
}

fn report(report: &Report) -> AnyView {
    view! {
        <div class="report">
            <b>"Every page is solved, and has no error."</b>
            <ul>{report.lines.iter().map(|line| view! { <li>{line.clone()}</li> }).collect_view()}</ul>
            {report.notes.iter().map(note).collect_view()}
        </div>
    }
    .into_any()
}

pub(in crate::ui::views) fn editor(lab: Lab) -> impl IntoView {
    let text: Memo<Arc<str>> = Memo::new(move |_| lab.lesson_text().unwrap_or_default());
    // The result of Check holds until the text changes.
    let checked = RwSignal::new(None::<Result<Report, Failure>>);
    let checking = StoredValue::new_local(None::<Task>);
    let check = move || {
        let text = text.get_untracked();
        let work = async move {
            checked.try_set(Some(lessons::check(&text).await));
            bring_into_sight(".editor :is(.fault, .report)");
        };
        checking.set_value(Some(lab.lessons.task(work)));
    };
    effect(move |_| {
        text.track();
        lab.results.stop.track();
        checking.set_value(None);
        checked.set(None);
    });
    let failure = Memo::new(move |_| {
        let found = || checked.read().as_ref()?.as_ref().err().cloned();
        lab.lesson_fault().map(Failure::Input).or_else(found)
    });
    let fault = move || match failure.get()? {
        Failure::Input(error) => Some(error.place?.span),
        Failure::Worker(_) => None,
    };
    let source = Source {
        id: "lesson-source",
        text,
        roles,
        fault: Signal::derive(fault),
        error: Memo::new(move |_| failure.get().map(|failure| failure.to_string())),
        typed: Callback::new(move |text: String| edit_lesson(lab, &text)),
        pointed: Some(Callback::new(move |byte| lab.lessons.caret.set(Some(byte)))),
    };
    // The text follows the card to each page but the first, above which stands the title.
    let screen = Memo::new(move |_| Some(lab.reading()?.screen));
    effect(move |_: Option<Option<Timer>>| {
        let (screen, reading) = (screen.get()?, untrack(|| lab.reading())?);
        let byte = if screen == 0 {
            0
        } else {
            reading.page().span.start
        };
        Some(Timer::frame(move || {
            _ = show_line_of(&reading.lesson.text, byte)
        }))
    });
    let findings = move || match (&*checked.read(), lab.reading()) {
        _ if failure.read().is_some() => None,
        (Some(Ok(checked)), _) => Some(report(checked)),
        (_, reading) => Some(
            reading?
                .lesson
                .notes
                .iter()
                .map(note)
                .collect_view()
                .into_any(),
        ),
    };
    let hint = "The card follows as you type. Your first change makes a draft of your own.";
    let reference =
        view! { <div inner_html=include_str!("../../../../assets/lesson-reference.html") /> };
    view! {
        <section class="aside editor of-lesson" aria-label="Source">
            <div class="heading">
                <h2><label for=source.id>"Lesson file"</label></h2>
                {button("Check", "small", check)}
                {button("Open…", "small", || files::choose(None))}
                {button("Save", "small", move || files::save_lesson(lab))}
                {button("Close", "quiet", move || show_editor(lab, None))}
            </div>
            {source.view()}
            <div class="findings" aria-live="polite">{findings}</div>
            <p class="hint">{move || whereabouts(lab, Editor::Lesson, hint)}</p>
            {fold("Lesson reference", "reference", RwSignal::new(false), reference.into_any())}
        </section>
    }
}
