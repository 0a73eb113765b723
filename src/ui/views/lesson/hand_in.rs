//! The student's name, and the button that saves their answers as a file.

use leptos::prelude::*;

use crate::ui::browser::{bring_into_sight, effect, focus};
use crate::ui::controls::button;
use crate::ui::saving::files::{named_after, offer};
use crate::ui::saving::progress::rename;
use crate::ui::state::Lab;
use crate::ui::state::lessons::Reading;
use riemann_view::lesson::{HandIn, Screen};

/// A page has one such field. It stands before the exercises if their numbers depend on it.
pub(super) fn name(lab: Lab, reading: &Reading) -> AnyView {
    let is_varied = reading.lesson.screens.iter().any(Screen::varies);
    view! {
        <div class="student">
            <label for="student">"Your name"</label>
            <input type="text" id="student" autocomplete="name" maxlength="200" prop:value=move || lab.student() on:input=move |event| rename(lab, event_target_value(&event)) />
            {is_varied.then(|| view! { <p class="hint">"Your numbers are drawn from it, so keep it as it is."</p> })}
        </div>
    }
    .into_any()
}

pub(super) fn hand_in(lab: Lab, reading: &Reading) -> AnyView {
    let (key, lesson) = (reading.key(), StoredValue::new(reading.lesson.clone()));
    let answers = Memo::new(move |_| {
        let progress = lab.lessons.progress.read();
        progress
            .get(&key)
            .map(|progress| progress.answers.clone())
            .unwrap_or_default()
    });
    let student = Memo::new(move |_| lab.student());
    // What the button last did holds until an answer or the name changes.
    let outcome = RwSignal::new(None::<String>);
    effect(move |_| {
        answers.track();
        student.track();
        outcome.set(None);
    });
    let save = move || {
        let (lesson, student) = (lesson.get_value(), student.get());
        if student.trim().is_empty() {
            focus("#student");
            bring_into_sight("#student");
            return outcome.set(Some("Type your name first.".into()));
        }
        let name = named_after(&format!("{student} {}", lesson.title), "json");
        let file = HandIn::write(&lesson, &student, answers.get());
        if offer(lab, &name, "application/json", &file) {
            outcome.set(Some(format!(
                "Saved {name}. Send that file to your lecturer."
            )));
            bring_into_sight(".hand-in");
        }
    };
    let tally = move || {
        let (lesson, answers) = (lesson.get_value(), answers.read());
        let given = lesson
            .exercises()
            .filter(|(_, exercise)| answers.contains_key(&exercise.id));
        format!(
            "{} of {} answered",
            given.count(),
            lesson.exercises().count()
        )
    };
    view! {
        <div class="hand-in">
            {(!reading.page().varies()).then(|| name(lab, reading))}
            <div class="row">{button("Hand in", "", save)}<span class="hint">{tally}</span></div>
            <p aria-live="polite">{outcome}</p>
        </div>
    }
    .into_any()
}
