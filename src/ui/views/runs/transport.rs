//! Moving the cursor: buttons, the slider, the arrow keys and space.

use leptos::prelude::*;
use web_sys::KeyboardEvent;

use super::playback::keep_playing;
use crate::ui::browser::{effect, listen, within};
use crate::ui::controls::{button, select};
use crate::ui::state::Lab;

fn step(lab: Lab, by: isize) {
    lab.display.playing.set(false);
    lab.seek(lab.k().saturating_add_signed(by));
}

fn toggle(lab: Lab) {
    if !lab.display.playing.get() && lab.k() == lab.last() {
        lab.seek(0);
    }
    lab.display.stop_at.set_value(None);
    lab.display.playing.update(|playing| *playing = !*playing);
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
pub(super) fn counter(
    label: &'static str,
    id: &'static str,
    value: Memo<usize>,
    last: Memo<usize>,
    seek: Callback<usize>,
) -> AnyView {
    let node = NodeRef::<leptos::html::Input>::new();
    // The browser clamps a value to the old maximum, so the maximum goes first.
    effect(move |_| {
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

pub(super) fn transport(lab: Lab) -> impl IntoView {
    let speed = RwSignal::new(1.0);
    keep_playing(lab, speed);
    listen_for_keys(lab);
    let speeds = Memo::new(|_| {
        vec![(
            "",
            ["0.25", "0.5", "1", "2", "4"]
                .map(|speed| (speed.into(), format!("{speed}×")))
                .to_vec(),
        )]
    });
    let set_speed = Callback::new(move |text: String| speed.set(text.parse().unwrap_or(1.0)));
    let seek = Callback::new(move |k: usize| {
        lab.display.playing.set(false);
        lab.seek(k);
    });
    view! {
        <div class="transport" role="group" aria-label="Transport" hidden=move || lab.leaves_out("transport") && lab.reading().is_none()>
            {button("Reset", "", move || seek.run(0))}
            {button("Back", "", move || step(lab, -1))}
            {button("Step", "", move || step(lab, 1))}
            <button type="button" class="primary" on:click=move |_| toggle(lab)>{move || if lab.display.playing.get() { "Pause" } else { "Run" }}</button>
            <span data-help="speed">{select("Speed", "speed", speeds, Memo::new(move |_| speed.get().to_string()), set_speed)}</span>
            {counter("Iteration", "iteration", Memo::new(move |_| lab.k()), Memo::new(move |_| lab.last()), seek)}
        </div>
    }
}
