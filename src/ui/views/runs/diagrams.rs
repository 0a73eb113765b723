//! The trace, the slice, the rate and the cross-section: a chart for each run, under the view's options.

use leptos::prelude::*;

use super::charts::{Plot, chart_canvas};
use crate::ui::controls::{coded, fold, prose};
use crate::ui::state::Lab;
use crate::ui::views::messages::sentence;
use crate::ui::views::options;
use riemann_view::plot::{DIAGRAMS, Diagram, Diagrams, Layer, Layers};

fn figure(
    lab: Lab,
    both: Memo<Option<Diagrams>>,
    [help, name]: [&'static str; 2],
    panel: usize,
) -> AnyView {
    let diagram = move || Some(both.read().as_ref()?[panel].clone());
    let chart = Callback::new(move |()| Some(diagram()?.ok()?.chart));
    let key = Memo::new(move |_| {
        chart.run(()).map_or(String::new(), |chart| {
            chart.key_html(&[], &lab.display.theme.get())
        })
    });
    let words = Memo::new(move |_| match diagram() {
        Some(Ok(Diagram { title, note, .. })) => Ok((title, note)),
        Some(Err(why)) => Err(format!("There is no {}: {why}", name.to_lowercase())),
        None => Err("Nothing has been solved yet".into()),
    });
    let note = move || match words.get() {
        Ok(_) if lab.withholds_numbers() => ().into_any(),
        Ok((_, note)) => prose(&note),
        Err(why) => coded(&sentence(&why)),
    };
    let caption = move || words.get().map_or(name.into(), |(title, _)| title);
    let title = Signal::derive(move || {
        let runs = lab.results.runs.read();
        let label = runs.get(panel).map_or("", |run| &run.plan.label);
        match caption().starts_with(name) {
            true => format!("{label}: {}", caption()),
            false => format!("{name} of {label}: {}", caption()),
        }
    });
    view! {
        <figure class=["left", "right"][panel] class:blank=move || words.read().is_err()>
            <figcaption><span tabindex="0" data-help=help>{move || prose(&caption())}</span></figcaption>
            <span class="legend" inner_html=key />
            {chart_canvas(lab, Plot { title, chart, clicked: None, follows_cursor: true })}
            <p class="finding">{note}</p>
        </figure>
    }
    .into_any()
}

fn section(lab: Lab, (layer, help, name): (Layer, &'static str, &'static str)) -> AnyView {
    let draw = move |_: Option<&_>| {
        let trace = (layer == Layer::Trace).then(|| lab.trace()).flatten();
        lab.with_views([0.0; 2], |renderer, views| {
            renderer.diagrams(layer, views, trace.as_ref())
        })
    };
    let both = Memo::new_with_compare(draw, |_, _| true);
    // A lesson's page that opens the view has the controls that it needs in its card.
    let controls = move || {
        let is_taught = lab.card(|screen, _| {
            let states = [Some(&screen.setup), screen.reveal.as_ref()]
                .into_iter()
                .flatten();
            Some(
                states
                    .into_iter()
                    .any(|state| Layers::from_names(&state.view.show).has(layer)),
            )
        });
        let all = untrack(|| options::of_layer(lab, layer))?;
        Some(match is_taught {
            Some(true) => fold("Options", "taught", RwSignal::new(false), all),
            _ => all,
        })
    };
    view! {
        <section class=format!("pair diagrams {}s", layer.name()) aria-label=name>
            {figure(lab, both, [help, name], 0)} {figure(lab, both, [help, name], 1)}
            {controls}
        </section>
    }
    .into_any()
}

pub(super) fn diagrams(lab: Lab) -> impl IntoView {
    let when_on = |entry: (Layer, &'static str, &'static str)| {
        let is_on = Memo::new(move |_| lab.shows(entry.0));
        move || is_on.get().then(|| section(lab, entry))
    };
    view! { <div class="all-diagrams">{DIAGRAMS.map(when_on).into_iter().collect_view()}</div> }
}
