//! Moving the cursor: buttons, the slider, the arrow keys and space.

use leptos::prelude::*;
use web_sys::KeyboardEvent;

use super::picture::recentre;
use crate::plot::{Layer, Scene};
use crate::ui::browser::{Timer, listen, media_matches, within};
use crate::ui::controls::button;
use crate::ui::state::Lab;
use crate::ui::views::layers::when;

fn step(lab: Lab, by: isize) {
    lab.playing.set(false);
    lab.seek(lab.k().saturating_add_signed(by));
}

fn toggle(lab: Lab) {
    if !lab.playing.get() && lab.k() == lab.last() {
        lab.seek(0);
    }
    lab.playing.update(|playing| *playing = !*playing);
}

/// While playing, each move of the cursor sets the timer for the next. The early iterations, where
/// most happens, get the most time.
fn keep_playing(lab: Lab) {
    let k = Memo::new(move |_| lab.k());
    Effect::new(move |_: Option<Option<Timer>>| {
        let k = lab.playing.get().then(|| k.get())?;
        if k >= untrack(|| lab.last()) {
            lab.playing.set(false);
            return None;
        }
        let pause = if media_matches("(prefers-reduced-motion: reduce)") {
            1000
        } else {
            (3000 / (k + 7)).max(40)
        };
        Some(Timer::new(pause as u32, move || lab.seek(k + 1)))
    });
}

fn listen_for_keys(lab: Lab) {
    listen("keydown", move |event: KeyboardEvent| {
        let modified =
            event.ctrl_key() || event.meta_key() || event.alt_key() || event.default_prevented();
        let free_of = |selector: &str| !modified && within(&event, selector).is_none();
        match event.key().as_str() {
            "ArrowRight" if free_of("input, select, textarea") => step(lab, 1),
            "ArrowLeft" if free_of("input, select, textarea") => step(lab, -1),
            " " if free_of("input:not([type=range]), select, textarea, button, summary") => {
                toggle(lab)
            }
            _ => return,
        }
        event.prevent_default();
    });
}

/// A labelled slider over 0, 1, …, `last`.
fn counter(
    label: &'static str,
    id: &'static str,
    value: Memo<usize>,
    last: Memo<usize>,
    seek: Callback<usize>,
) -> AnyView {
    let node = NodeRef::<leptos::html::Input>::new();
    // The browser clamps a value to the old maximum, so the maximum goes first.
    Effect::new(move |_| {
        if let Some(input) = node.get() {
            input.set_max(&last.get().to_string());
            input.set_value(&value.get().to_string());
        }
    });
    view! {
        <div class="counter">
            <label for=id>{label}</label>
            <span class="count" aria-hidden="true">{value}</span>
            <input type="range" id=id node_ref=node min="0" step="1" on:input=move |event| seek.run(event_target_value(&event).parse().unwrap_or(0)) />
        </div>
    }
    .into_any()
}

fn inner_transport(lab: Lab) -> AnyView {
    let last = Memo::new(move |_| {
        let (k, runs) = (lab.k(), lab.runs.read());
        runs.iter()
            .filter_map(|run| run.history.get(k))
            .map(|row| row.inner_path.len().saturating_sub(1))
            .max()
            .unwrap_or(0)
    });
    let value = Memo::new(move |_| lab.inner.get().unwrap_or(usize::MAX).min(last.get()));
    let seek = Callback::new(move |index: usize| {
        lab.inner
            .set(Some(index).filter(|&index| index < last.get()))
    });
    view! {
        <div class="transport inner" role="group" aria-label="Inner iterates">
            {button("Earlier", "", move || seek.run(value.get().saturating_sub(1)))}
            {button("Later", "", move || seek.run(value.get() + 1))}
            {counter("Inner iterate", "inner-iterate", value, last, seek)}
        </div>
    }
    .into_any()
}

fn random_start(lab: Lab) {
    let seed = (js_sys::Math::random() * 1e15) as u64;
    let start = lab
        .outline
        .read()
        .as_ref()
        .map(|outline| outline.manifold.build().random_point(seed));
    lab.adjustments
        .update(|adjustments| adjustments.start = start);
}

pub(super) fn transport(lab: Lab) -> impl IntoView {
    keep_playing(lab);
    listen_for_keys(lab);
    let seek = Callback::new(move |k: usize| {
        lab.playing.set(false);
        lab.seek(k);
    });
    view! {
        <div class="transport" role="group" aria-label="Transport">
            {button("Reset", "", move || seek.run(0))}
            {button("Back", "", move || step(lab, -1))}
            {button("Step", "", move || step(lab, 1))}
            <button type="button" class="primary" on:click=move |_| toggle(lab)>{move || if lab.playing.get() { "Pause" } else { "Run" }}</button>
            {counter("Iteration", "iteration", Memo::new(move |_| lab.k()), Memo::new(move |_| lab.last()), seek)}
            <span class="extras">
                {button("Random start", "quiet", move || random_start(lab))}
                <span hidden=move || lab.scene() == Some(Scene::Entries)>{button("Recentre", "quiet", move || recentre(lab))}</span>
            </span>
        </div>
        {when(lab, Layer::Inner, inner_transport)}
    }
}
