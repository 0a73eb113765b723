//! The parts of the page, and where each stands.

mod alerts;
mod browse;
mod editor;
mod fit;
mod header;
mod layers;
mod lesson;
mod messages;
mod named;
mod options;
mod runs;
mod settings;
mod statement;

use leptos::prelude::*;

use super::saving::files;
use super::state::{Editor, Lab};

pub(super) fn layout(lab: Lab, tooltip: impl IntoView) -> impl IntoView {
    let in_lesson = Memo::new(move |_| lab.card(|_, _| Some(())).is_some());
    let (editor, dialogs) = (Memo::new(move |_| lab.editor()), lesson::Dialogs::default());
    let has_settings = Memo::new(move |_| !in_lesson.get() && lab.chosen_controls().is_none());
    let is_charted = move || {
        lab.display
            .embed
            .get()
            .and_then(|embed| embed.charts)
            .is_some_and(|names| !names.is_empty())
    };
    let editor = move || {
        editor.get().map(|editor| match editor {
            Editor::Problem => editor::editor(lab).into_any(),
            Editor::Lesson => editor::lesson::editor(lab).into_any(),
        })
    };
    let card = move || in_lesson.get().then(|| lesson::lesson(lab, dialogs));
    fit::keep_fitted(lab);
    view! {
        <div class="page" class:embedded=move || lab.is_embedded() class:charted=is_charted class:reading=in_lesson class:prose-alone=move || lab.is_prose_alone() class:presenting=lab.display.is_presenting class:empty=move || lab.results.outline.read().is_none()>
            {header::header(lab)}
            {alerts::alerts(lab)}
            <main aria-busy=move || lab.is_busy().to_string()>
                <div class="asides">{editor}{card}</div>
                <div class="lab" class:old=move || lab.is_old() class:single=move || lab.panels() == 1>
                    {statement::statement(lab)}
                    {named::chosen(lab)}
                    {move || has_settings.get().then(|| view! { <div class="controls">{settings::settings(lab)}</div> })}
                    {runs::runs(lab)}
                </div>
            </main>
            {alerts::progress(lab)}
            {files::chooser(lab)}
            {tooltip}
        </div>
        {dialogs.view(lab)}
    }
}
