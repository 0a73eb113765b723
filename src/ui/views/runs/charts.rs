//! The charts of both runs, with values on hover. Any chart can be opened large.

use leptos::prelude::*;
use web_sys::MouseEvent;

use super::transport::counter;
use crate::ui::browser::canvas::{SizedCanvas, after_effects, paint};
use crate::ui::browser::observe::in_sight;
use crate::ui::browser::{REST, Timer, effect};
use crate::ui::controls::dialog::dialog;
use crate::ui::controls::tooltip::Tooltip;
use crate::ui::state::Lab;
use crate::ui::views::layers::switch_layer;
use riemann_model::internal::Run;
use riemann_view::explain::in_print;
use riemann_view::plot::{Chart, Colour, Extent, Layer, Quantity, history_chart};

/// Each series at the point nearest to `x`, or at its cursor.
fn values(chart: &Chart, x: Option<f64>) -> Vec<(Option<Colour>, String)> {
    let mut lines = Vec::new();
    for series in chart
        .series
        .iter()
        .filter(|series| !series.label.is_empty() && (series.points.len() > 1 || chart.counted))
    {
        let index = match (x, series.cursor) {
            (None, Some((index, _))) => Some(index),
            _ => x.or(chart.focus).and_then(|x| series.nearest(x)),
        };
        if let Some(&[at, value]) = index
            .and_then(|index| series.points.get(index))
            .filter(|point| !point[1].is_nan())
        {
            let ended = chart.counted && x.is_some_and(|x| (x - at).abs() > 0.5);
            let place = if ended {
                format!(" (at {at})")
            } else {
                String::new()
            };
            lines.push((
                Some(series.pen.colour),
                format!("{} = {}{place}", series.label, in_print(value, 4)),
            ));
        }
    }
    lines
}

/// A chart, and how it takes part in the page.
#[derive(Clone, Copy)]
pub(super) struct Plot {
    pub title: Signal<String>,
    pub chart: Callback<(), Option<Chart>>,
    /// Is given the value of x at a click.
    pub clicked: Option<Callback<f64>>,
    pub follows_cursor: bool,
}

/// A chart's canvas, with the button that opens it large.
pub(super) fn chart_canvas(lab: Lab, plot: Plot) -> AnyView {
    let content = Callback::new(move |()| large(lab, plot));
    (canvas(lab, plot), enlarge(lab, plot.title, content)).into_any()
}

/// The button in a figure's corner that opens its content large.
pub(super) fn enlarge(lab: Lab, title: Signal<String>, content: Callback<(), AnyView>) -> AnyView {
    let is_open = RwSignal::new(false);
    let name = move || format!("Enlarge: {}", title.get());
    view! {
        <button type="button" class="enlarge" title="Enlarge" aria-label=name aria-haspopup="dialog" hidden=move || lab.chosen_controls().is_some() on:click=move |_| is_open.set(true) />
        {dialog(title, "large", is_open, content)}
    }
    .into_any()
}

fn large(lab: Lab, plot: Plot) -> AnyView {
    let curves = Memo::new(move |_| {
        let all = plot
            .chart
            .run(())
            .into_iter()
            .flat_map(|chart| chart.series);
        all.filter(|series| !series.label.is_empty())
            .map(|series| (series.pen.css(), series.label))
            .collect::<Vec<_>>()
    });
    let key =
        |(style, label): (String, String)| view! { <li><i class="line" style=style />{label}</li> };
    let seek = Callback::new(move |k: usize| {
        lab.display.playing.set(false);
        lab.seek(k);
    });
    let cursor = plot.follows_cursor.then(|| {
        let (k, last) = (Memo::new(move |_| lab.k()), Memo::new(move |_| lab.last()));
        counter("Iteration", "large-iteration", k, last, seek)
    });
    view! {
        <ul class="curves" aria-label="Curves">{move || curves.get().into_iter().map(key).collect_view()}</ul>
        {canvas(lab, plot)}
        {cursor}
    }
    .into_any()
}

fn canvas(lab: Lab, plot: Plot) -> AnyView {
    let Plot {
        title,
        chart,
        clicked,
        ..
    } = plot;
    let (sized, tooltip, shown) = (
        SizedCanvas::new(),
        Tooltip::get(),
        StoredValue::new(None::<Chart>),
    );
    let is_in_sight = in_sight(sized.node);
    // Each run of the effect drops the timer of the one before.
    effect(move |_: Option<Option<Timer>>| {
        let (canvas, size) = sized.ready()?;
        shown.set_value(chart.run(()));
        let lines: Vec<String> = values(shown.read_value().as_ref()?, None)
            .into_iter()
            .map(|(_, line)| line)
            .collect();
        canvas
            .set_attribute(
                "aria-label",
                &match lines.is_empty() {
                    true => title.get(),
                    false => format!("{}, at the cursor: {}.", title.get(), lines.join("; ")),
                },
            )
            .ok()?;
        let (theme, ratio) = (lab.display.theme.get(), lab.display.pixel_ratio.get());
        let ratio = ratio * sized.zoom.get();
        let draw = move || {
            let drawing = shown.try_with_value(|chart| Some(chart.as_ref()?.draw(size, &theme)));
            drawing
                .flatten()
                .map(|drawing| paint(&canvas, None, &drawing, ratio));
        };
        if !is_in_sight.get() {
            return Some(Timer::new(REST, draw));
        }
        after_effects(draw);
        None
    });
    let x_at = move |event: &MouseEvent| {
        let (size, at) = (sized.size.get(), sized.position(event));
        shown
            .read_value()
            .as_ref()
            .map(|chart| chart.frame(size).x_at(at))
    };
    let hover = move |event: &MouseEvent| {
        if let (Some(x), Some(chart)) = (x_at(event), &*shown.read_value()) {
            let place = if chart.counted {
                x.round().to_string()
            } else {
                in_print(x, 3)
            };
            tooltip.show(
                event,
                format!("{} {place}", chart.x_name),
                values(chart, Some(x)),
            );
        }
    };
    view! {
        <canvas
            node_ref=sized.node
            role="img"
            aria-label=title.get_untracked()
            on:pointermove=move |event| hover(&event)
            on:click=move |event| clicked.zip(x_at(&event)).map_or((), |(clicked, x)| clicked.run(x))
        />
    }
    .into_any()
}

/// Does something with the runs that have a panel.
fn with_runs<R>(lab: Lab, act: impl FnOnce(&[&Run]) -> R) -> R {
    let runs = lab.results.runs.read();
    act(&runs.iter().take(lab.panels()).collect::<Vec<_>>())
}

fn figure(lab: Lab, quantity: Quantity) -> impl IntoView {
    let caption = Memo::new(move |_| with_runs(lab, |runs| quantity.caption(runs)));
    let title = Signal::derive(move || caption.get().title.to_owned());
    let extent = Memo::new(move |_| Extent {
        hides_future: lab.hides_future(),
        ..Extent::new(lab.k(), lab.state.inner.get(), lab.state.show.get())
    });
    let key = RwSignal::new(String::new());
    let chart = Callback::new(move |()| {
        let theme = lab.display.theme.get();
        with_runs(lab, |runs| {
            let chart = history_chart(quantity, runs, extent.get(), &theme);
            key.set(chart.key_html(runs, &theme));
            Some(chart)
        })
    });
    let help = match quantity {
        Quantity::Violation => "sigma",
        _ => quantity.names().0,
    };
    let clicked = Callback::new(move |x: f64| {
        let Some((k, inner)) = with_runs(lab, |runs| extent.get().nearest(quantity, runs, x))
        else {
            return;
        };
        lab.seek(k);
        // The pictures can stand at an inner step only while they show the inner iterates.
        if inner.is_some() {
            if !lab.state.show.get().has_inner_cursor() {
                switch_layer(lab, Layer::Inner, true);
            }
            lab.state.change_view(|view| view.inner = inner);
        }
    });
    view! {
        <figure>
            <figcaption>
                <span tabindex="0" data-help=move || caption.get().key>{title}</span>
                <span class="legend" data-help=help inner_html=move || key.get() />
            </figcaption>
            {chart_canvas(lab, Plot { title, chart, clicked: Some(clicked), follows_cursor: true })}
        </figure>
    }
}

pub(super) fn charts(lab: Lab) -> impl IntoView {
    let shown = Memo::new(move |_| {
        let chosen = lab.display.embed.get().and_then(|embed| embed.charts);
        let chosen = chosen.or_else(|| lab.card(|screen, _| screen.charts.clone()));
        // The presenter shows only the charts that were asked for.
        let chosen = chosen.or_else(|| lab.display.is_presenting.get().then(Vec::new));
        with_runs(lab, |runs| {
            Quantity::shown(chosen.as_deref(), lab.state.show.get(), runs, 3)
        })
    });
    view! {
        <section class="charts" aria-label="Charts" hidden=move || shown.read().is_empty() style=move || format!("--count:{}", shown.read().len().min(4))>
            {move || shown.get().into_iter().map(|quantity| figure(lab, quantity)).collect_view()}
        </section>
    }
}
