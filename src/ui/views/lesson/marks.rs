//! The marks of a class, for the answers that were opened on the lesson's page.

use leptos::prelude::*;

use crate::ui::browser::{effect, set_if_new};
use crate::ui::controls::dialog::dialog;
use crate::ui::controls::{button, coded};
use crate::ui::saving::files::{named_after, offer};
use crate::ui::state::Lab;
use riemann_core::format::count;
use riemann_view::lesson::Marks;

fn table(lab: Lab, marks: Marks) -> AnyView {
    let row = |cells: &Vec<String>| {
        let cell = |(cell, is_text): (&String, &bool)| view! { <td class:written=*is_text>{cell.clone()}</td> };
        view! { <tr>{cells.iter().zip(&marks.is_text).map(cell).collect_view()}</tr> }
    };
    let heading = |(name, is_text): (&String, &bool)| view! { <th scope="col" class:written=*is_text>{name.clone()}</th> };
    let csv = marks.csv();
    let save = move || {
        let title = lab.reading().map(|reading| reading.lesson.title.clone());
        let name = named_after(&format!("marks {}", title.unwrap_or_default()), "csv");
        offer(lab, &name, "text/csv", &csv);
    };
    view! {
        <div class="row">
            {button("Save as CSV", "primary", save)}
            <span class="hint">{count(marks.rows.len(), "file")}" graded. Every answer was worked out again."</span>
        </div>
        <div class="found" tabindex="0" role="group" aria-label="Marks of each student">
            {marks.refused.iter().map(|why| view! { <p class="error" role="alert">"Not graded: "{coded(why)}</p> }).collect_view()}
            {marks.repeated.iter().map(|note| view! { <p class="note">{coded(note)}</p> }).collect_view()}
            <table>
                <thead><tr>{marks.header.iter().zip(&marks.is_text).map(heading).collect_view()}</tr></thead>
                <tbody>{marks.rows.iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
    .into_any()
}

pub(super) fn marks(lab: Lab) -> AnyView {
    let is_open = RwSignal::new(false);
    effect(move |_| set_if_new(is_open, lab.lessons.marks.read().is_some()));
    let content =
        move |()| (move || lab.lessons.marks.get().map(|marks| table(lab, marks))).into_any();
    dialog(
        Signal::stored("Marks".into()),
        "marks",
        is_open,
        Callback::new(content),
    )
}
