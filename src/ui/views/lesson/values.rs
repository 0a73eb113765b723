//! The values in a lesson's prose. They follow the runs, but for those that ask an exercise.

use leptos::prelude::*;

use super::exercise::is_fixed;
use crate::ui::browser::{effect, find, scroll_to_nearest};
use crate::ui::controls::coded;
use crate::ui::state::Lab;
use crate::ui::state::lessons::{Reading, Task};
use crate::ui::work::lessons::{self, Failure, Texts};
use riemann_model::text::error::InputError;
use riemann_view::lesson::{Part, Role};

/// Selectors for the two kinds of values.
const FIXED: &str = ".exercise.fixed *";
const FOLLOWING: &str = ":not(.exercise.fixed *)";

/// Writes each text into its element, if that is of this kind. Returns the first fault among those.
fn write(reading: &Reading, kind: &str, texts: Result<Texts, Failure>) -> Option<String> {
    let texts = match texts {
        Ok(texts) => texts,
        Err(why) => return Some(format!("The values cannot be given: {why}.")),
    };
    let mut fault = None;
    for (index, (text, value)) in texts.iter().zip(&reading.page().values).enumerate() {
        if let Some(element) = find(&format!(".lesson [data-value=\"{index}\"]:is({kind})")) {
            element.set_text_content(Some(text.as_deref().unwrap_or("?")));
            let placed =
                |why| InputError::at(&value.formula.span, why).locate(&reading.lesson.text);
            fault = fault.or(text.as_ref().err().map(placed));
        }
    }
    // The values may have pushed an answer that has just been shown out of sight.
    find(".answer:focus").inspect(scroll_to_nearest);
    fault.map(|fault| format!("A value cannot be given. In the lesson, {fault}."))
}

/// Sets the attribute that greys one kind of values out while they are old.
fn mark_old(attribute: &str, is_old: bool) {
    find(".reading-area").map(|area| area.toggle_attribute_with_force(attribute, is_old));
}

fn follow_runs(lab: Lab, reading: Reading, fault: RwSignal<Option<String>>) {
    effect(move |_: Option<Option<Task>>| {
        mark_old("data-old-runs", true);
        let (input, outline) = (lab.results.solved.get()?, lab.results.outline.get()?);
        let runs = lab.results.runs.read();
        let is_unfinished = (runs.iter()).any(|run| run.verdict.is_none() || run.is_provisional());
        if is_unfinished || lab.is_stale() {
            return None;
        }
        let texts = lessons::values(reading.page().values.clone(), input, &outline, &runs);
        let reading = reading.clone();
        Some(lab.lessons.task(async move {
            let texts = texts.await;
            mark_old("data-old-runs", texts.is_err());
            fault.try_set(write(&reading, FOLLOWING, texts));
        }))
    });
}

fn follow_name(lab: Lab, reading: Reading, fault: RwSignal<Option<String>>) {
    let student = Memo::new(move |_| lab.student());
    effect(move |_: Option<Task>| {
        mark_old("data-old-name", true);
        let (reading, student) = (reading.clone(), student.get());
        lab.lessons.task(async move {
            let texts =
                lessons::opening_values(&reading.lesson.text, reading.screen, student).await;
            mark_old("data-old-name", texts.is_err());
            fault.try_set(write(&reading, FIXED, texts));
        })
    });
}

/// Keeps the values of the open page up to date. The view is a message if one cannot be given.
pub(super) fn values(lab: Lab, reading: &Reading) -> impl IntoView + use<> {
    let (of_runs, of_name) = (RwSignal::new(None), RwSignal::new(None));
    let has_fixed_value = |Part { role, html }: &Part| {
        matches!(role, Role::Exercise(exercise) if is_fixed(exercise))
            && html.contains("data-value")
    };
    if !reading.page().values.is_empty() {
        follow_runs(lab, reading.clone(), of_runs);
    }
    if reading.page().parts.iter().any(has_fixed_value) {
        follow_name(lab, reading.clone(), of_name);
    }
    move || {
        (of_runs.get().or(of_name.get()))
            .map(|fault| view! { <p class="error">{coded(&fault)}</p> })
    }
}
