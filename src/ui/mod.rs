//! The page. It holds no mathematics: it sets up experiments, and shows their runs.

mod address;
mod alerts;
mod browser;
mod brush;
mod canvas;
mod charts;
mod controls;
mod drafts;
mod editor;
mod explanation;
mod export;
mod files;
mod header;
mod lab;
mod lesson;
mod panel;
mod picture;
mod section;
mod settings;
mod statement;
mod sweep;
mod theme;
mod tooltip;
mod transport;
mod views;
mod work;

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlElement};

use self::lab::Lab;
use crate::plot::Layer;

/// Runs the page or, where there is no window, one of its workers.
pub fn start() {
    if js_sys::global().dyn_ref::<web_sys::Window>().is_none() {
        return work::serve();
    }
    wasm_bindgen_futures::spawn_local(async {
        match work::worker_script().await {
            Ok(script) => {
                let body: HtmlElement = document()
                    .body()
                    .unwrap_or_else(|| wasm_bindgen::throw_str("the page has no body"));
                leptos::mount::mount_to(body, move || page(&script)).forget();
                // assets/boot.js shows the loading screen until this event, and reports any failure.
                let _ = Event::new("lab-ready").and_then(|event| window().dispatch_event(&event));
            }
            Err(error) => wasm_bindgen::throw_val(error),
        }
    });
}

fn page(worker_script: &str) -> impl IntoView + use<> {
    let lab = Lab::new();
    let tooltip = tooltip::provide();
    address::keep_in_step(lab);
    let drafts = drafts::keep_saved(lab);
    work::keep_solved(lab, worker_script);
    work::keep_surveyed(lab, worker_script);
    files::accept_drops(lab);
    browser::listen("resize", move |_: Event| {
        let ratio = window().device_pixel_ratio();
        lab.pixel_ratio
            .maybe_update(|known| std::mem::replace(known, ratio) != ratio);
    });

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
                <div class="lab">
                    {alerts::alerts(lab)}
                    {statement::statement(lab)}
                    <div class="controls">{settings::settings(lab)}</div>
                    <div class="stage">
                        <div class="pair panels">{panel::panel(lab, 0)} {panel::panel(lab, 1)}</div>
                        {transport::transport(lab)}
                        {views::when(lab, Layer::Section, section::sections)}
                        {views::when(lab, Layer::Sweep, sweep::sweeps)}
                        {charts::charts(lab)}
                        {explanation::explanations(lab)}
                    </div>
                </div>
            </main>
            {alerts::progress(lab)}
            {tooltip}
        </div>
    }
}
