//! The cross-section of each run's subproblem.

use leptos::prelude::*;

use super::charts::{Plot, chart_canvas};
use crate::ui::state::Lab;
use riemann_view::plot::Chart;

/// Each run's chart, after the name of the constraint that it crosses.
type Sections = Memo<Option<[Option<(String, Chart)>; 2]>>;

fn figure(lab: Lab, sections: Sections, panel: usize) -> impl IntoView {
    let crossed = RwSignal::new(None::<String>);
    let chart = Callback::new(move |()| {
        let (name, chart) = sections
            .read()
            .as_ref()
            .and_then(|both| both[panel].clone())
            .unzip();
        crossed.set(name);
        chart
    });
    let caption = move || {
        crossed.get().map_or(
            "No cross-section: there is no constraint to cross, or the problem is too large".into(),
            |name| format!("Across {name}"),
        )
    };
    let key = move || {
        let (both, theme) = (sections.read(), lab.display.theme.get());
        let section = both.as_ref().and_then(|both| both[panel].as_ref());
        section.map_or(String::new(), |(_, chart)| chart.key_html(&[], &theme))
    };
    let title = Signal::derive(move || {
        let (runs, both) = (lab.results.runs.read(), sections.read());
        let section = both.as_ref().and_then(|both| both[panel].as_ref());
        match runs.get(panel).zip(section) {
            Some((run, (name, _))) => format!("Cross-section of {} across {name}", run.plan.label),
            None => "Cross-section".into(),
        }
    });
    view! {
        <figure class=["left", "right"][panel] class:blank=move || crossed.read().is_none()>
            <figcaption>
                <span tabindex="0" data-help="section">{caption}</span>
                <span class="legend" inner_html=key />
            </figcaption>
            {chart_canvas(lab, Plot { title, chart, clicked: None, follows_cursor: true })}
        </figure>
    }
}

pub(super) fn sections(lab: Lab) -> AnyView {
    let draw =
        move |_: Option<&_>| lab.with_views([0.0; 2], |renderer, views| renderer.sections(views));
    let both = Memo::new_with_compare(draw, |_, _| true);
    view! { <section class="pair sections" aria-label="Cross-sections">{figure(lab, both, 0)} {figure(lab, both, 1)}</section> }.into_any()
}
