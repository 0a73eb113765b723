//! Export: figures as images, and the history as tables.

use base64::Engine;
use leptos::prelude::*;
use wasm_bindgen::JsValue;

use crate::ui::browser::canvas::{new_canvas, on_canvas, paint};
use crate::ui::browser::{download, reason};
use crate::ui::controls::{button, coded, menu, select};
use crate::ui::saving::files::file_name;
use crate::ui::state::Lab;
use crate::ui::views::messages::sentence;
use riemann_model::internal::{Definitions, ProblemFile, Run, history_csv, report_json};
use riemann_view::plot::{Charted, Drawing, Figure, Image, PICTURE, PanelView, Theme, figure, svg};

/// Pixels of a PNG for each pixel of the figure.
const PNG_RATIO: f64 = 2.0;

/// Why the runs would misstate the problem on the page, if they would.
fn obstacle(lab: Lab) -> Option<&'static str> {
    if lab.results.solved.read().is_none() {
        Some("Nothing has been solved yet, so there is nothing to export.")
    } else if lab.is_prose_alone() {
        Some("This page of the lesson has no problem, so there is nothing to export.")
    } else if lab.is_stale() {
        Some(
            "The runs are old, from before the last change. They can be exported once that is solved.",
        )
    } else if lab.results.runs.read().iter().any(Run::is_provisional) {
        Some("The best of the starts is not known yet. The runs can be exported once it is.")
    } else {
        None
    }
}

fn png(drawing: &Drawing) -> Result<Vec<u8>, JsValue> {
    let (paper, canvas) = (new_canvas(), new_canvas());
    paint(&paper, None, &drawing.blank(Theme::LIGHT.paper), PNG_RATIO)?;
    paint(&canvas, Some(&paper), drawing, PNG_RATIO)?;
    let address = canvas.to_data_url()?;
    let data = address.split_once(',').map_or("", |(_, data)| data);
    base64::prelude::BASE64_STANDARD
        .decode(data)
        .map_err(|error| error.to_string().into())
}

fn png_url(image: &Image) -> Result<String, String> {
    on_canvas(image)
        .and_then(|canvas| canvas.to_data_url())
        .map_err(|error| reason(&error))
}

pub(super) fn export(lab: Lab) -> AnyView {
    let chosen = RwSignal::new("lab".to_owned());
    let figures = Memo::new(|_| {
        vec![(
            "",
            Figure::all()
                .map(|(_, name, title)| (name.into(), title.into()))
                .collect::<Vec<_>>(),
        )]
    });
    let drawing = move || {
        let which = Figure::named(&chosen.read());
        let trace = lab.trace();
        // Figures are for paper and slides, so they are light in either theme.
        let draw = lab.with_views(PICTURE, |renderer, views| {
            figure(
                which,
                renderer,
                &views.map(|view| PanelView {
                    theme: Theme::LIGHT,
                    ..view
                }),
                Charted {
                    runs: &views.map(|view| view.run)[..lab.panels()],
                    against: None,
                },
                (lab.results.sweep.read().as_ref(), trace.as_ref()),
            )
        });
        draw.unwrap_or_else(|| Err("nothing has been solved yet".into()))
    };
    let failure = RwSignal::new(None::<String>);
    let save = move |extension: &str, kind: &str, make: &dyn Fn() -> Result<Vec<u8>, String>| {
        if obstacle(lab).is_none() {
            let name = file_name(lab, extension);
            let saved = make()
                .and_then(|bytes| download(&name, kind, &bytes).map_err(|error| reason(&error)));
            failure.set(
                saved
                    .err()
                    .map(|why| format!("{name} could not be made: {why}")),
            );
        }
    };
    let as_png = move || png(&drawing()?).map_err(|error| reason(&error));
    let as_svg = move || svg(&drawing()?, Theme::LIGHT.paper, png_url).map(String::into_bytes);
    let as_csv = move || {
        let runs = lab.results.runs.read();
        Ok(history_csv(&runs.iter().collect::<Vec<_>>()).into_bytes())
    };
    let as_json = move || {
        let (outline, runs) = (lab.results.outline.get(), lab.results.runs.read());
        let outline = outline.ok_or("nothing has been solved yet")?;
        let mut definitions =
            Definitions::of(ProblemFile::Document(&lab.state.document.read()), &outline)
                .map_err(|error| error.message)?;
        let report = |run| report_json(&outline, &mut definitions, run);
        let reports: Vec<String> = runs.iter().map(report).collect();
        Ok(format!("[{}]\n", reports.join(",\n")).into_bytes())
    };
    let choose = Callback::new(move |name| {
        chosen.set(name);
        failure.set(None);
    });
    let obstacle = Memo::new(move |_| obstacle(lab));
    let content = view! {
        <div class="row">
            <span>"Figure"</span>
            {select("Figure", "figure", figures, Memo::new(move |_| chosen.get()), choose)}
            {button("PNG", "", move || save("png", "image/png", &as_png))}
            {button("SVG", "", move || save("svg", "image/svg+xml", &as_svg))}
        </div>
        <div class="row">
            <span>"History of both runs"</span>
            {button("CSV", "", move || save("csv", "text/csv", &as_csv))}
            {button("JSON", "", move || save("json", "application/json", &as_json))}
        </div>
        {move || obstacle.get().map(|words| view! { <p class="obstacle">{words}</p> })}
        {move || failure.get().map(|words| view! { <p class="error" role="alert">{coded(&sentence(&words))}</p> })}
    };
    let opened = Callback::new(move |()| failure.set(None));
    menu("Export", "export", opened, content.into_any())
}
