//! The parts of the page, and where each stands.

mod alerts;
mod editor;
mod header;
mod layers;
mod lesson;
mod runs;
mod settings;
mod statement;

use leptos::prelude::*;

use super::controls::Choice;
use super::state::Lab;

pub(super) fn layout(
    lab: Lab,
    drafts: RwSignal<Vec<Choice>>,
    tooltip: impl IntoView,
) -> impl IntoView {
    let in_lesson = Memo::new(move |_| lab.reading.read().is_some());
    let editing = Memo::new(move |_| lab.editing.get() && !lab.embedded.get());
    let aside = move || match (editing.get(), in_lesson.get()) {
        (true, _) => Some(editor::editor(lab).into_any()),
        (_, true) => Some(lesson::lesson(lab).into_any()),
        _ => None,
    };
    view! {
        <div class="page" class:embedded=lab.embedded class:empty=move || lab.outline.read().is_none()>
            {header::header(lab, drafts)}
            <main aria-busy=move || lab.is_busy().to_string()>
                {aside}
                <div class="lab" class:old=move || lab.is_old()>
                    {alerts::alerts(lab)}
                    {statement::statement(lab)}
                    <div class="controls">{settings::settings(lab)}</div>
                    {runs::runs(lab)}
                </div>
            </main>
            {alerts::progress(lab)}
            {tooltip}
        </div>
    }
}
