//! The parts of the page, and where each stands.

mod alerts;
mod editor;
mod fit;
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
    let in_lesson = Memo::new(move |_| lab.card(|_, _| Some(())).is_some());
    let editing = Memo::new(move |_| lab.editing.get() && !lab.embedded.get());
    let aside = move || match (editing.get(), in_lesson.get()) {
        (true, _) => Some(editor::editor(lab).into_any()),
        (_, true) => Some(lesson::lesson(lab).into_any()),
        _ => None,
    };
    fit::keep_fitted(lab);
    view! {
        <div class="page" class:embedded=lab.embedded class:reading=in_lesson class:empty=move || lab.outline.read().is_none()>
            {header::header(lab, drafts)}
            <main aria-busy=move || lab.is_busy().to_string()>
                <div class="asides">{aside}</div>
                <div class="lab" class:old=move || lab.is_old() class:single=move || lab.panels() == 1>
                    {alerts::alerts(lab)}
                    {statement::statement(lab)}
                    {move || (!in_lesson.get()).then(|| view! { <div class="controls">{settings::settings(lab)}</div> })}
                    {runs::runs(lab)}
                </div>
            </main>
            {alerts::progress(lab)}
            {tooltip}
        </div>
    }
}
