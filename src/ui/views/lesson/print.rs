//! The lesson as a handout, in a dialog that is all that the browser then prints.

use leptos::prelude::*;

use crate::ui::browser::effect;
use crate::ui::controls::coded;
use crate::ui::controls::dialog::dialog;
use crate::ui::state::Lab;
use crate::ui::state::lessons::Task;
use crate::ui::work::lessons;
use riemann_view::lesson::{HandoutOptions, Screen};

fn preview(lab: Lab) -> AnyView {
    let has_answers = RwSignal::new(false);
    let handout = RwSignal::new(None::<Result<String, String>>);
    effect(move |_: Option<Option<Task>>| {
        handout.set(None);
        let (text, reading) = untrack(|| lab.lesson_text().zip(lab.reading()))?;
        // A student's own numbers come without their answers.
        let is_personal = reading.lesson.screens.iter().any(Screen::varies) && !has_answers.get();
        let options = HandoutOptions {
            has_answers: has_answers.get(),
            student: if is_personal {
                untrack(|| lab.student())
            } else {
                String::new()
            },
        };
        Some(lab.lessons.task(async move {
            let html = lessons::handout(&text, options).await;
            handout.try_set(Some(
                html.map_err(|why| format!("The handout could not be made: {why}.")),
            ));
        }))
    });
    let sheet = move || match handout.get() {
        None => view! { <p class="hint" aria-live="polite">"Solving every page…"</p> }.into_any(),
        Some(Err(why)) => view! { <p class="error" role="alert">{coded(&why)}</p> }.into_any(),
        Some(Ok(html)) => view! { <div class="paper" inner_html=html /> }.into_any(),
    };
    view! {
        <div class="row">
            <button type="button" class="primary" disabled=move || !matches!(*handout.read(), Some(Ok(_))) on:click=|_| _ = window().print()>"Print now"</button>
            <label class="switch">
                <input type="checkbox" on:change=move |event| has_answers.set(event_target_checked(&event)) />
                "With the answers at the end"
            </label>
        </div>
        <div class="found" tabindex="0" role="group" aria-label="Preview">{sheet}</div>
    }
    .into_any()
}

pub(super) fn handout(lab: Lab, is_open: RwSignal<bool>) -> AnyView {
    dialog(
        Signal::stored("Handout".into()),
        "printing",
        is_open,
        Callback::new(move |()| preview(lab)),
    )
}
