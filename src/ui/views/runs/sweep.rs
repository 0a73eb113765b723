//! The sweep over two settings: its axes, and a map for each run on which a cell can be applied.

use leptos::prelude::*;
use web_sys::{KeyboardEvent, MouseEvent};

use super::charts::enlarge;
use super::picture::arrow;
use crate::ui::browser::canvas::{SizedCanvas, paint};
use crate::ui::browser::effect;
use crate::ui::controls::tooltip::Tooltip;
use crate::ui::controls::{prose, select};
use crate::ui::state::Lab;
use riemann_view::explain::{in_words, lookup, rounded};
use riemann_view::plot::{CELLS, SLIDER_RANGES, Sweep};

fn apply(lab: Lab, cell: [usize; 2]) {
    let Some(values) = lab
        .results
        .sweep
        .read()
        .as_ref()
        .map(|sweep| sweep.values(cell))
    else {
        return;
    };
    lab.state.adjust(|adjustments| {
        for panel in &mut adjustments.panels {
            panel
                .settings
                .extend(values.clone().map(|(key, value)| (key, rounded(value, 5))));
        }
    });
}

/// A run's map, and under it the cell that the keys have chosen.
fn map(lab: Lab, panel: usize) -> AnyView {
    let (sized, tooltip) = (SizedCanvas::new(), Tooltip::get());
    let chosen = RwSignal::new(None::<[usize; 2]>);
    effect(move |_| {
        let (canvas, size) = sized.ready()?;
        let (sweep, runs) = (lab.results.sweep.read(), lab.results.runs.read());
        let (sweep, settings) = (sweep.as_ref()?, &runs.get(panel)?.plan.settings);
        canvas
            .set_attribute("aria-label", &sweep.describe(panel))
            .ok()?;
        paint(
            &canvas,
            None,
            &sweep.draw(
                panel,
                settings,
                chosen.get(),
                size,
                &lab.display.theme.get(),
            ),
            lab.display.pixel_ratio.get() * sized.zoom.get(),
        )
        .ok()
    });
    let words = move |cell: [usize; 2]| {
        lab.results
            .sweep
            .read()
            .as_ref()
            .map(|sweep| sweep.describe_cell(cell, panel))
    };
    let cell_at = move |event: &MouseEvent| Sweep::cell_at(sized.size.get(), sized.position(event));
    let hover = move |event: &MouseEvent| match cell_at(event).and_then(words) {
        Some(words) => tooltip.show(event, words, vec![(None, "Click to apply.".into())]),
        None => tooltip.hide(),
    };
    let key = move |event: KeyboardEvent| {
        let cell = chosen.get().unwrap_or(CELLS.map(|count| count / 2));
        match (event.key().as_str(), arrow(&event)) {
            (_, Some([right, down])) => {
                chosen.set(Some([(0, right), (1, -down)].map(|(axis, by)| {
                    cell[axis]
                        .saturating_add_signed(by as isize)
                        .min(CELLS[axis] - 1)
                })));
            }
            ("Enter" | " ", _) => apply(lab, cell),
            _ => return,
        }
        event.prevent_default();
    };
    view! {
        <canvas
            node_ref=sized.node
            role="img"
            tabindex="0"
            aria-label="Sweep"
            aria-describedby="sweep-keys"
            on:pointermove=move |event| hover(&event)
            on:click=move |event| cell_at(&event).map_or((), |cell| apply(lab, cell))
            on:keydown=key
            on:blur=move |_| chosen.set(None)
        />
        <p aria-live="polite">{move || chosen.get().and_then(words).map(|words| prose(&words))}</p>
    }
    .into_any()
}

fn figure(lab: Lab, panel: usize) -> impl IntoView {
    let title = Signal::derive(move || {
        let runs = lab.results.runs.read();
        let label = runs.get(panel).map_or("", |run| &run.plan.label);
        format!("Sweep of {}", in_words(label))
    });
    let content = Callback::new(move |()| map(lab, panel));
    view! { <figure>{map(lab, panel)}{enlarge(lab, title, content)}</figure> }
}

fn axis(lab: Lab, axis: usize) -> AnyView {
    let keys = move || {
        lab.results
            .sweep
            .read()
            .as_ref()
            .map_or(["rho", "theta_rho"], |sweep| {
                sweep.ranges.map(|range| range.key)
            })
    };
    let choices = Memo::new(move |_| {
        let runs = lab.results.runs.read();
        let used =
            |key: &str| keys()[axis] == key || runs.iter().any(|run| run.plan.settings.uses(key));
        let choice = |key: &str| {
            (
                key.into(),
                in_words(lookup(key).map_or(key, |entry| entry.plain)),
            )
        };
        vec![(
            "",
            SLIDER_RANGES
                .iter()
                .filter(|range| used(range.key))
                .map(|range| choice(range.key))
                .collect::<Vec<_>>(),
        )]
    });
    let choose = Callback::new(move |key: String| {
        let mut keys = keys().map(String::from);
        // Choosing the other axis's setting swaps the two.
        if keys[1 - axis] == key {
            keys.reverse();
        }
        keys[axis] = key;
        lab.state.change_view(|view| view.sweep = Some(keys));
    });
    select(
        ["Sweep across", "Sweep up"][axis],
        "sweep",
        choices,
        Memo::new(move |_| keys()[axis].to_owned()),
        choose,
    )
}

pub(super) fn sweeps(lab: Lab) -> AnyView {
    view! {
        <section class="pair sweeps" aria-label="Sweep">
            <div class="heading">
                <h2 tabindex="0" data-help="sweep">"Sweep"</h2>
                {axis(lab, 0)} "against" {axis(lab, 1)}
                <span class="hint" id="sweep-keys">"Click a cell to apply it, or use the arrow keys and Enter."</span>
            </div>
            {figure(lab, 0)} {figure(lab, 1)}
        </section>
    }
    .into_any()
}
