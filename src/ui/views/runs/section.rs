//! The cross-section of each run's subproblem.

use leptos::prelude::*;

use super::charts::chart_canvas;
use crate::plot::subproblem_name;
use crate::ui::state::Lab;

fn figure(lab: Lab, panel: usize) -> impl IntoView {
    let crossed = RwSignal::new(None::<String>);
    let chart = Callback::new(move |()| {
        let section = lab.with_views([0.0; 2], |renderer, views| {
            renderer.sections(views)[panel].take()
        });
        let (name, chart) = section.flatten().unzip();
        crossed.set(name);
        chart
    });
    let caption = move || {
        crossed.get().map_or(
            "No cross-section: there is no constraint to cross, or the problem is too large".into(),
            |name| format!("Across {name}"),
        )
    };
    let name = Memo::new(move |_| {
        let runs = lab.runs.read();
        runs.get(panel)
            .map_or("", |run| subproblem_name(run.last()))
    });
    view! {
        <figure class=["left", "right"][panel] class:blank=move || crossed.read().is_none()>
            <figcaption>
                <span tabindex="0" data-help="section">{caption}</span>
                <span class="legend">
                    <i class="line muted" />"cost"
                    <span hidden=move || name.get() != "subproblem"><i class="line dashed" />"exact penalty"</span>
                    <i class="line run" />{name}
                </span>
            </figcaption>
            {chart_canvas(lab, "Cross-section".into(), chart, None)}
        </figure>
    }
}

pub(super) fn sections(lab: Lab) -> AnyView {
    view! { <section class="pair sections" aria-label="Cross-sections">{figure(lab, 0)} {figure(lab, 1)}</section> }.into_any()
}
