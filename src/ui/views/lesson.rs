//! The list of lessons, and the screen of one beside the lab.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

use crate::explain::LESSONS;
use crate::ui::controls::{self, button, prose};
use crate::ui::state::{Lab, LessonPlace, Origin, address};

fn turn_to(lab: Lab, index: usize, screen: usize) {
    let screen = if screen == 0 {
        String::new()
    } else {
        format!("&screen={}", screen + 1)
    };
    address::go(lab, &format!("lesson={}{screen}", LESSONS[index].id));
}

pub(super) fn menu(lab: Lab) -> AnyView {
    let wanted = RwSignal::new(false);
    let entry = move |index: usize| {
        let lesson = LESSONS[index].read().ok()?;
        let open = move |event: leptos::ev::MouseEvent| {
            event.prevent_default();
            let _ = document()
                .get_element_by_id("lessons")
                .map(|menu| menu.unchecked_into::<HtmlElement>().hide_popover());
            turn_to(lab, index, 0);
        };
        Some(
            view! { <li><a href=format!("#lesson={}", LESSONS[index].id) on:click=open><b>{lesson.title}</b>{lesson.summary}</a></li> },
        )
    };
    let list = move || {
        wanted
            .get()
            .then(|| view! { <ol>{(0..LESSONS.len()).map(entry).collect_view()}</ol> })
    };
    controls::menu(
        "Lessons",
        "lessons",
        Callback::new(move |()| wanted.set(true)),
        list.into_any(),
    )
}

fn reveal(lab: Lab) {
    let Some(reading) = lab.reading.get() else {
        return;
    };
    if let Some(state) = reading.lesson.screens[reading.screen].reveal.clone() {
        lab.restore(Origin::Given, state);
    }
    lab.reading.set(Some(LessonPlace {
        answered: true,
        ..reading
    }));
}

fn screen(
    lab: Lab,
    LessonPlace {
        index,
        lesson,
        screen,
        answered,
    }: LessonPlace,
) -> impl IntoView {
    let (count, shown) = (lesson.screens.len(), lesson.screens[screen].clone());
    let answer = shown.answer.map(|answer| match answered {
        true => view! { <p class="answer" role="note">{prose(&answer)}</p> }.into_any(),
        false => button("Show the answer", "small", move || reveal(lab)),
    });
    let next = match (screen + 1 < count, index + 1 < LESSONS.len()) {
        (true, _) => Some(("Next", index, screen + 1)),
        (false, true) => Some(("Next lesson", index + 1, 0)),
        (false, false) => None,
    };
    view! {
        <div class="heading">
            <span class="place">{format!("Lesson {}, page {} of {count}", index + 1, screen + 1)}</span>
            {button("Close", "quiet", move || lab.reading.set(None))}
        </div>
        <h2>{lesson.title.clone()}</h2>
        <div class="prose" aria-live="polite">
            {shown.text.into_iter().map(|paragraph| view! { <p>{prose(&paragraph)}</p> }).collect_view()}
            {shown.question.map(|question| view! { <div class="question"><p>{prose(&question)}</p>{answer}</div> })}
        </div>
        <div class="row">
            {(screen > 0).then(|| button("Previous", "", move || turn_to(lab, index, screen - 1)))}
            {next.map(|(label, index, screen)| button(label, "primary", move || turn_to(lab, index, screen)))}
        </div>
    }
}

pub(super) fn lesson(lab: Lab) -> impl IntoView {
    let node = NodeRef::<leptos::html::Section>::new();
    // The button that was pressed may be gone from the next screen, and the focus with it.
    let refocus = move |answered: &Option<bool>, _: Option<&Option<bool>>, _: Option<()>| {
        if let Some(section) = node.get_untracked() {
            let _ = section.focus();
            section.set_scroll_top(if *answered == Some(true) {
                section.scroll_height()
            } else {
                0
            });
        }
    };
    Effect::watch(
        move || lab.reading.read().as_ref().map(|reading| reading.answered),
        refocus,
        false,
    );
    view! {
        <section class="aside lesson" aria-label="Lesson" tabindex="-1" node_ref=node>
            {move || lab.reading.get().map(|reading| screen(lab, reading))}
        </section>
    }
}
