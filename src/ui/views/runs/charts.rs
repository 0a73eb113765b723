//! The charts of both runs, with values on hover.

use leptos::prelude::*;
use web_sys::MouseEvent;

use crate::explain::rounded;
use crate::plot::{Chart, Colour, Layer, Quantity, history_chart};
use crate::ui::browser::canvas::{SizedCanvas, paint};
use crate::ui::browser::position;
use crate::ui::controls::tooltip::Tooltip;
use crate::ui::state::Lab;

/// Each series at the point nearest to `x`, or at its cursor.
fn values(chart: &Chart, x: Option<f64>) -> Vec<(Option<Colour>, String)> {
    let mut lines = Vec::new();
    for series in chart
        .series
        .iter()
        .filter(|series| series.points.len() > 1 || chart.counted)
    {
        let index = x.map_or(
            Some(
                series
                    .cursor
                    .map_or(series.points.len() / 2, |(index, _)| index),
            ),
            |x| series.nearest(x),
        );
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
                format!("{} = {}{place}", series.label, rounded(value, 4)),
            ));
        }
    }
    lines
}

/// A canvas that shows whatever `chart` gives. A click passes on the value of x.
pub(super) fn chart_canvas(
    lab: Lab,
    title: &'static str,
    chart: Callback<(), Option<Chart>>,
    clicked: Option<Callback<f64>>,
) -> AnyView {
    let (sized, tooltip, shown) = (
        SizedCanvas::new(),
        Tooltip::get(),
        StoredValue::new(None::<Chart>),
    );
    Effect::new(move |_| {
        let (canvas, size) = sized.ready()?;
        shown.set_value(chart.run(()));
        let shown = shown.read_value();
        let chart = shown.as_ref()?;
        let lines: Vec<String> = values(chart, None)
            .into_iter()
            .map(|(_, line)| line)
            .collect();
        canvas
            .set_attribute(
                "aria-label",
                &format!("{title}, at the cursor: {}.", lines.join("; ")),
            )
            .ok()?;
        paint(
            &canvas,
            None,
            &chart.draw(size, &lab.theme.get()),
            lab.pixel_ratio.get(),
        )
        .ok()
    });
    let x_at = move |event: &MouseEvent| {
        shown
            .read_value()
            .as_ref()
            .map(|chart| chart.frame(sized.size.get()).x_at(position(event)))
    };
    let hover = move |event: &MouseEvent| {
        if let (Some(x), Some(chart)) = (x_at(event), &*shown.read_value()) {
            let place = if chart.counted {
                x.round().to_string()
            } else {
                rounded(x, 3)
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
            aria-label=title
            on:pointermove=move |event| hover(&event)
            on:click=move |event| clicked.zip(x_at(&event)).map_or((), |(clicked, x)| clicked.run(x))
        />
    }
    .into_any()
}

fn figure(lab: Lab, quantity: Quantity) -> impl IntoView {
    let (key, title) = quantity.names();
    let by_evaluations = Memo::new(move |_| lab.show.get().has(Layer::Evaluations));
    let chart = Callback::new(move |()| {
        let (k, runs) = (lab.k(), lab.runs.read());
        Some(history_chart(
            quantity,
            &runs.iter().collect::<Vec<_>>(),
            k,
            by_evaluations.get(),
            &lab.theme.get(),
        ))
    });
    let clicked = Callback::new(move |x: f64| {
        let nearest = chart.run(()).and_then(|chart| {
            chart
                .series
                .iter()
                .filter_map(|series| series.nearest(x))
                .max()
        });
        nearest.into_iter().for_each(|k| lab.seek(k));
    });
    view! {
        <figure>
            <figcaption>
                <span tabindex="0" data-help=key>{title}</span>
                {(quantity == Quantity::Violation).then(|| view! { <span class="legend" data-help="sigma"><i class="line dotted" />"σ"</span> })}
            </figcaption>
            {chart_canvas(lab, title, chart, Some(clicked))}
        </figure>
    }
}

pub(super) fn charts(lab: Lab) -> impl IntoView {
    let figures = move |quantities: &[Quantity]| {
        quantities
            .iter()
            .map(|&quantity| figure(lab, quantity))
            .collect_view()
    };
    let more = Memo::new(move |_| lab.show.get().has(Layer::MoreCharts));
    view! {
        <section class="charts" aria-label="Charts">
            {figures(&Quantity::ALL[..4])}
            {move || more.get().then(|| figures(&Quantity::ALL[4..]))}
        </section>
    }
}
