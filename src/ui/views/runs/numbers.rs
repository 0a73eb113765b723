//! Every number of the iterate under the cursor, by variable and by constraint, ready to copy.

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use crate::ui::browser::{copy, effect};
use crate::ui::controls::{button, fold};
use crate::ui::state::Lab;
use riemann_model::internal::{HistoryRow, Numbers};

/// The most numbers that are laid out on the page. Copy takes all of them.
const SHOWN: usize = 20_000;

/// The run's name and iteration, and at most so many of its numbers.
fn listing(lab: Lab, panel: usize, most: usize) -> Option<(String, String)> {
    let old = if lab.is_old() { "Old: " } else { "" };
    lab.with_views([0.0; 2], |renderer, views| {
        let (view, label) = (&views[panel], &views[panel].run.plan.label);
        let row = view.row();
        let (place, numbers) = match view.inner_steps_done() {
            Some(done) => {
                let point = view.inner_trail().pop().unwrap_or_default();
                let (mu, lambda) = (&[], &[]);
                let place = match row.is_thinned() {
                    true => format!(", the stored inner iterate nearest to {done}"),
                    false => format!(", inner iterate {done}"),
                };
                (place, Numbers { point, mu, lambda })
            }
            None => {
                let (point, mu, lambda) = (&row.point, &row.mu, &row.lambda);
                (String::new(), Numbers { point, mu, lambda })
            }
        };
        let mut text = numbers.text(&renderer.outline, most);
        if text.is_empty() {
            text =
                "# A large run keeps the numbers of only some iterations, and always of its last."
                    .into();
        }
        (format!("{old}{label}, iteration {}{place}", row.k), text)
    })
}

fn side(lab: Lab, panel: usize) -> impl IntoView {
    let shown = Memo::new(move |_| listing(lab, panel, SHOWN).unwrap_or_default());
    let outcome = RwSignal::new("");
    effect(move |_| {
        shown.track();
        outcome.set("");
    });
    let copy_all = move || {
        let (title, text) = listing(lab, panel, usize::MAX).unwrap_or_default();
        spawn_local(async move {
            outcome.set(match copy(&format!("# {title}\n{text}")).await {
                true => "Copied.",
                false => "Select the text to copy it.",
            });
        });
    };
    view! {
        <div class=["left", "right"][panel]>
            <div class="heading">
                <i class="key" />
                <h3>{move || shown.read().0.clone()}</h3>
                <span class="hint" aria-live="polite">{outcome}</span>
                {button("Copy", "small", copy_all)}
            </div>
            <pre tabindex="0">{move || shown.read().1.clone()}</pre>
        </div>
    }
}

pub(super) fn numbers(lab: Lab) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let is_shown = Memo::new(move |_| is_open.get() && !lab.withholds_numbers());
    let content = move || {
        is_shown
            .get()
            .then(|| view! { <div class="pair">{side(lab, 0)} {side(lab, 1)}</div> })
    };
    view! {
        <section class="numbers" aria-label="Numbers" hidden=move || lab.withholds_numbers()>
            {fold("Solution and multipliers, as numbers", "", is_open, content.into_any())}
        </section>
    }
}
