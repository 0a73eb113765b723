//! What each run did in the iteration under the cursor, and why.

use leptos::prelude::*;
use web_sys::Event;

use crate::explain::{Part, explain};
use crate::ui::browser::{Timer, listen};
use crate::ui::controls::prose;
use crate::ui::state::Lab;

/// Milliseconds for which a drag must rest before the formulas are typeset. Laying them out
/// takes a browser much of a frame.
const REST: u32 = 70;

fn part(
    Part {
        title,
        formulas,
        sentence,
    }: Part,
) -> impl IntoView {
    view! {
        <div class="part">
            <h3>{title}</h3>
            <div class="formulas" inner_html=formulas.concat() />
            <p>{prose(&sentence)}</p>
        </div>
    }
}

fn explanation(lab: Lab, panel: usize, is_dragging: RwSignal<bool>) -> impl IntoView {
    let (heading, parts) = (RwSignal::new(None), RwSignal::new(Vec::new()));
    // Each run of the effect drops the timer of the one before.
    Effect::new(move |_: Option<Option<Timer>>| {
        let (k, runs, outline) = (lab.k(), lab.runs.read(), lab.outline.get()?);
        let run = runs.get(panel)?;
        let k = k.min(run.history.len() - 1);
        let explanation = explain(run, k, &outline);
        let place = if k == 0 {
            "start".into()
        } else {
            format!("iteration {k}")
        };
        heading.set(Some((
            format!("{}, {place}. ", run.plan.label),
            explanation.headline,
        )));
        if !is_dragging.get() {
            parts.set(explanation.parts);
            return None;
        }
        Some(Timer::new(REST, move || parts.set(explanation.parts)))
    });
    let headline = move || {
        heading.get().map(|(place, headline)| {
            view! { <p class="headline"><i class="key" /><b>{place}</b>{prose(&headline)}</p> }
        })
    };
    view! {
        <div class=["explanation left", "explanation right"][panel]>
            {headline} {move || parts.get().into_iter().map(part).collect_view()}
        </div>
    }
}

pub(super) fn explanations(lab: Lab) -> impl IntoView {
    let is_dragging = RwSignal::new(false);
    for name in ["pointerdown", "pointerup", "pointercancel"] {
        listen(name, move |_: Event| is_dragging.set(name == "pointerdown"));
    }
    view! {
        <section class="pair explanations" aria-labelledby="explanation-title">
            <h2 class="unseen" id="explanation-title">"Explanation"</h2>
            {explanation(lab, 0, is_dragging)} {explanation(lab, 1, is_dragging)}
        </section>
    }
}
