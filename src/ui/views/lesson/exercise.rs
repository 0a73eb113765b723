//! An exercise: the field for its answer, and the mark.

use leptos::prelude::*;
use serde_json::Value;
use web_sys::HtmlInputElement;

use crate::ui::browser::{Timer, effect};
use crate::ui::controls::{button, coded};
use crate::ui::saving::pages::reopen_page;
use crate::ui::saving::{progress, save};
use crate::ui::state::Lab;
use crate::ui::state::lessons::{self, Reading};
use crate::ui::views::messages::sentence;
use crate::ui::work;
use riemann_core::format::{listed, quote, write_number};
use riemann_model::internal::Document;
use riemann_model::text::number::read_number;
use riemann_view::lesson::{Exercise, Mark, Task};

/// Milliseconds of rest after which a changed answer is marked.
const PAUSE: u32 = 350;

/// One exercise, and the student's answer to it.
#[derive(Clone, Copy)]
struct Sheet {
    lab: Lab,
    reading: StoredValue<Reading>,
    exercise: StoredValue<Exercise>,
    student: Memo<String>,
    answer: Memo<Option<Value>>,
    /// The mark of that answer, once it is known, or why there is none.
    mark: RwSignal<Option<Result<Mark, String>>>,
    /// Whether the page's numbers wait for the student's name.
    needs_name: Memo<bool>,
}

/// An answer as it was typed.
fn typed(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        _ => value
            .as_f64()
            .map_or_else(|| value.to_string(), write_number),
    }
}

impl Sheet {
    fn give(self, value: Option<Value>) {
        let id = &self.exercise.read_value().id;
        progress::answer(self.lab, &self.reading.read_value(), id, value);
    }

    /// Marks the answer that the page opens with at once, and a changed one after a pause.
    fn keep_marked(self) {
        let due = RwSignal::new(None);
        effect(move |last: Option<Option<Timer>>| {
            self.mark.set(None);
            due.set(None);
            let asked = (self.answer.get()?, self.student.get());
            let is_typed = !matches!(self.exercise.read_value().task, Task::Choice { .. });
            let pause = if last.is_some() && is_typed { PAUSE } else { 0 };
            Some(Timer::new(pause, move || due.set(Some(asked))))
        });
        effect(move |_: Option<Option<lessons::Task>>| {
            let (answer, student) = due.get()?;
            let lesson = self.reading.read_value().lesson.clone();
            let id = self.exercise.read_value().id.clone();
            Some(self.lab.lessons.task(async move {
                let mark = work::lessons::mark(&lesson.text, id, student, &answer).await;
                self.mark.try_set(Some(mark.map_err(|why| why.to_string())));
            }))
        });
    }

    /// The class and the words of the mark. An exercise that is not checked says only what cannot be read.
    fn verdict(self) -> (&'static str, String) {
        let is_checked = self.exercise.read_value().is_checked;
        match self.mark.get() {
            None => ("", String::new()),
            Some(Err(why)) => ("invalid", format!("This cannot be marked: {why}.")),
            Some(Ok(Mark::Invalid(why))) => ("invalid", sentence(&why)),
            Some(Ok(Mark::Right)) if is_checked => ("right", "Right.".into()),
            Some(Ok(Mark::Wrong)) if is_checked => ("wrong", "Not yet.".into()),
            Some(Ok(_)) => ("", "Noted. It is marked once you hand it in.".into()),
        }
    }

    /// Shows the stored answer in a field, unless what stands there means the same.
    fn follow(self, id: String, read: fn(&str) -> Option<Value>) {
        effect(move |_| {
            let answer = self.answer.get();
            let field = document().get_element_by_id(&id)?;
            // A text area has the same property `value`.
            let field: HtmlInputElement = wasm_bindgen::JsCast::unchecked_into(field);
            let text = answer.as_ref().map(typed).unwrap_or_default();
            (read(&field.value()) != answer).then(|| field.set_value(&text))
        });
    }

    fn number(self, label: String, within: f64) -> AnyView {
        let read = |text: &str| {
            let value = read_number(text).ok().filter(|number| number.is_finite());
            (!text.trim().is_empty()).then(|| value.map_or(text.into(), Value::from))
        };
        let id = format!("answer-{}", self.exercise.read_value().id);
        self.follow(id.clone(), read);
        let is_moved = move || {
            !self.needs_name.get() && !self.lab.is_as_page_opens() && self.verdict().0 != "right"
        };
        view! {
            <div class="row">
                <input type="text" class="number" id=id aria-label=label autocomplete="off" autocapitalize="off" spellcheck="false" disabled=self.needs_name on:input=move |event| self.give(read(&event_target_value(&event))) />
                <span class="hint">{format!("to within {}", write_number(within))}</span>
            </div>
            <p class="hint" hidden=move || !is_moved()>
                "This is marked with the page as it opens, which the lab no longer shows. "
                {button("Go back to that", "quiet", move || reopen_page(self.lab))}
            </p>
        }
        .into_any()
    }

    fn text(self, label: String) -> AnyView {
        let read = |text: &str| (!text.trim().is_empty()).then(|| text.into());
        let id = format!("answer-{}", self.exercise.read_value().id);
        self.follow(id.clone(), read);
        view! { <textarea id=id aria-label=label rows="4" maxlength="10000" on:input=move |event| self.give(read(&event_target_value(&event))) /> }.into_any()
    }

    fn choice(self, label: String, choices: &[String]) -> AnyView {
        let name = format!("answer-{}", self.exercise.read_value().id);
        let option = |(html, number): (&String, u64)| {
            let is_chosen =
                move || self.answer.read().as_ref().and_then(Value::as_u64) == Some(number);
            view! {
                <label class="switch">
                    <input type="radio" name=name.clone() prop:checked=is_chosen on:change=move |_| self.give(Some(number.into())) />
                    <span class="hint">{format!("{number}.")}</span>
                    <span inner_html=html.clone() />
                </label>
            }
        };
        view! { <div role="radiogroup" aria-label=label>{choices.iter().zip(1..).map(option).collect_view()}</div> }.into_any()
    }

    /// Sets the lab's controls to the answer to a goal.
    fn restore(self) -> Option<()> {
        let (lab, reading) = (self.lab, self.reading.get_value());
        let student = self.student.get_untracked();
        let state = reading
            .page()
            .state_of(&self.answer.get_untracked()?, &student)
            .ok()?;
        if state.document != lab.state.get().document {
            save::edit(lab, Document::clone(&state.document));
        }
        lab.state.adjust(|all| *all = state.adjustments);
        Some(())
    }

    /// The page's controls are the answer as they move, until that is right. Then it stays.
    fn goal(self) -> AnyView {
        let lab = self.lab;
        let present = Memo::new(move |_| {
            let (_, student) = (lab.state.input(), self.student.get());
            let reading = lab
                .reading()
                .filter(|now| *now == *self.reading.read_value())?;
            let controls = reading.page().answer_in(&lab.state.get(), &student);
            (!controls.is_empty() && !self.needs_name.get()).then_some(Value::Object(controls))
        });
        // An answer from an earlier visit stays too, until it is known to be wrong.
        let is_own = StoredValue::new(false);
        let take = move |value: Option<Value>| {
            is_own.set_value(true);
            self.give(value);
        };
        let moved = move |value: &Option<Value>, _: Option<&Option<Value>>, _: Option<()>| {
            let stays = match self.mark.get_untracked() {
                None => !is_own.get_value() && self.answer.read_untracked().is_some(),
                Some(mark) => mark == Ok(Mark::Right) && self.exercise.read_value().is_checked,
            };
            if value.is_some() && !stays {
                take(value.clone());
            }
        };
        Effect::watch(move || present.get(), moved, false);
        let offered = listed(
            self.reading
                .read_value()
                .page()
                .answer_controls()
                .map(|name| match name {
                    "problem" => "the problem".into(),
                    _ => quote(name),
                }),
        );
        let said = move || match self.answer.get() {
            Some(Value::Object(controls)) => {
                let setting = |(name, value): (&String, &Value)| match name.as_str() {
                    "problem" => "your own problem file".into(),
                    _ => format!("`{name} = {}`", typed(value)),
                };
                let given = listed(controls.iter().map(setting));
                format!(
                    "Your answer: {given}. Only {offered} can be changed; other changes in the lab do not count."
                )
            }
            _ => format!("Answer by changing {offered}. No other change counts."),
        };
        let differs = move || *present.read() != *self.answer.read();
        view! {
            <p class="hint">{move || coded(&said())}</p>
            <div class="row" hidden=move || !differs()>
                {move || present.read().is_some().then(|| button("Answer with the present values", "small", move || take(present.get_untracked())))}
                {move || self.answer.read().is_some().then(|| button("Show my answer", "small", move || _ = self.restore()))}
            </div>
        }
        .into_any()
    }
}

/// Whether the values in its prose are those with which the page opens, since its answer is marked for those.
pub(super) fn is_fixed(exercise: &Exercise) -> bool {
    !matches!(exercise.task, Task::Goal(_))
}

/// `html` is the prose that asks it.
pub(super) fn exercise(lab: Lab, reading: &Reading, exercise: &Exercise, html: String) -> AnyView {
    let (key, id) = (reading.key(), exercise.id.clone());
    let is_varied =
        reading.page().varies() && matches!(exercise.task, Task::Number { .. } | Task::Goal(_));
    let student = Memo::new(move |_| lab.student());
    let sheet = Sheet {
        lab,
        student,
        reading: StoredValue::new(reading.clone()),
        exercise: StoredValue::new(exercise.clone()),
        answer: Memo::new(move |_| {
            lab.lessons
                .progress
                .read()
                .get(&key)?
                .answers
                .get(&id)
                .cloned()
        }),
        mark: RwSignal::new(None),
        needs_name: Memo::new(move |_| is_varied && student.read().trim().is_empty()),
    };
    sheet.keep_marked();
    let earlier = (reading.lesson.exercises()).take_while(|(_, other)| other.id != exercise.id);
    let title = format!("Exercise {}", earlier.count() + 1);
    let label = format!("Answer to {}", title.to_lowercase());
    let field = match &exercise.task {
        Task::Number { within, .. } => sheet.number(label, *within),
        Task::Choice { choices, .. } => sheet.choice(label, choices),
        Task::Goal(_) => sheet.goal(),
        Task::Text => sheet.text(label),
    };
    view! {
        <div class="exercise" class:fixed=is_fixed(exercise) role="group" aria-label=title.clone() data-exercise=exercise.id.clone()>
            <h4>{title.clone()}<span class="hint">{exercise.worth()}</span></h4>
            <div class="text" inner_html=html />
            {field}
            <p class="hint" hidden=move || !sheet.needs_name.get()>"Type your name above first."</p>
            <p class="mark" data-mark=move || sheet.verdict().0 aria-live="polite">{move || coded(&sheet.verdict().1)}</p>
        </div>
    }
    .into_any()
}
