//! Share and Export: the state as a link, figures as images, and the history as tables.

use base64::Engine;
use leptos::prelude::*;
use wasm_bindgen::JsValue;
use wasm_bindgen_futures::{JsFuture, spawn_local};
use web_sys::HtmlInputElement;

use crate::experiment::{history_csv, report_json};
use crate::plot::{Drawing, Figure, Image, PICTURE, PanelView, Theme, figure, svg};
use crate::ui::browser::canvas::{new_canvas, on_canvas, paint};
use crate::ui::browser::reason;
use crate::ui::controls::{button, menu, select};
use crate::ui::state::{Lab, address, files};
use crate::ui::views::alerts::sentence;

/// Pixels of a PNG for each pixel of the figure.
const PNG_RATIO: f64 = 2.0;

/// The lengths from which chat programs cut a link, and from which Firefox refuses one.
const MAIL_LINK: usize = 8000;
const FIREFOX_LINK: usize = 1 << 20;

async fn copy(text: &str) -> Result<JsValue, JsValue> {
    // Without HTTPS there is no clipboard.
    let clipboard = window().navigator().clipboard();
    if clipboard.is_undefined() {
        Err(JsValue::NULL)
    } else {
        JsFuture::from(clipboard.write_text(text)).await
    }
}

/// What may keep a link from arriving, if anything.
fn caveat(link: &str) -> Option<String> {
    let size = format!("It is {} KB long", link.len().div_ceil(1000));
    let instead = "Save the problem under Edit and send its files";
    match link.len() {
        _ if link.starts_with("file:") => Some("It leads to a file on this computer. Elsewhere, put the part from # on after the lab's address.".into()),
        FIREFOX_LINK.. => Some(format!("{size}, which is too long to travel: Firefox will not open it. {instead} instead.")),
        MAIL_LINK.. => Some(format!("{size}, which may be too long to travel by mail or chat. {instead} if it is cut off.")),
        _ => None,
    }
}

pub(super) fn share(lab: Lab) -> AnyView {
    let (link, result) = (RwSignal::new(String::new()), RwSignal::new(String::new()));
    let opened = Callback::new(move |()| {
        link.set(String::new());
        result.set(String::new());
        let fragment = match lab.state().to_link() {
            Ok(fragment) => fragment,
            Err(error) => return result.set(sentence(&error.to_string())),
        };
        address::remember(lab);
        address::push(lab, &fragment);
        link.set(address::link(&fragment));
        spawn_local(async move {
            let copied = copy(&link.get_untracked()).await.is_ok();
            result.set(
                if copied {
                    "The link is copied."
                } else {
                    "Copy the link from here."
                }
                .into(),
            );
        });
    });
    let select_all =
        |event: leptos::ev::FocusEvent| event_target::<HtmlInputElement>(&event).select();
    let field = move |label: &'static str, suffix: &'static str| {
        view! {
            <label hidden=move || link.read().is_empty()>
                {label}
                <input type="text" readonly prop:value=move || link.get() + suffix on:focus=select_all />
            </label>
        }
    };
    let content = view! {
        <p aria-live="polite"><b>{result}</b>" "{move || caveat(&link.read())}</p>
        {field("Link to exactly this state", "")}
        {field("The same without menus, for a slide or a course page", "&embed")}
        <p class="hint" hidden=move || link.read().is_empty()>
            "To choose what that shows, add for example "<code>"&controls=rho,u,transport&charts=violation,cost"</code>
        </p>
    };
    menu("Share", "share", opened, content.into_any())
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
        // Figures are for paper and slides, so they are light in either theme.
        let draw = lab.with_views(PICTURE, |renderer, views| {
            figure(
                which,
                renderer,
                &views.map(|view| PanelView {
                    theme: Theme::LIGHT,
                    ..view
                }),
                lab.sweep.read().as_ref(),
            )
        });
        draw.unwrap_or_else(|| Err("nothing has been solved yet".into()))
    };
    let save = move |extension: &str, kind: &str, bytes: Result<Vec<u8>, String>| {
        files::offer(lab, &lab.file_name(extension), kind, bytes)
    };
    let save_png = move || {
        save(
            "png",
            "image/png",
            drawing().and_then(|drawing| png(&drawing).map_err(|error| reason(&error))),
        )
    };
    let save_svg = move || {
        save(
            "svg",
            "image/svg+xml",
            drawing()
                .and_then(|drawing| svg(&drawing, Theme::LIGHT.paper, png_url))
                .map(String::into_bytes),
        )
    };
    let save_csv = move || {
        save(
            "csv",
            "text/csv",
            Ok(history_csv(&lab.runs.read().iter().collect::<Vec<_>>()).into_bytes()),
        )
    };
    let save_json = move || {
        let outline = lab.outline.get();
        let reports: Vec<String> = lab
            .runs
            .read()
            .iter()
            .filter_map(|run| Some(report_json(outline.as_ref()?, run)))
            .collect();
        save(
            "json",
            "application/json",
            Ok(format!("[{}]\n", reports.join(",\n")).into_bytes()),
        );
    };
    let content = view! {
        <div class="row">
            <span>"Figure"</span>
            {select("Figure", "figure", figures, Memo::new(move |_| chosen.get()), Callback::new(move |name| chosen.set(name)))}
            {button("PNG", "", save_png)} {button("SVG", "", save_svg)}
        </div>
        <div class="row"><span>"History of both runs"</span>{button("CSV", "", save_csv)} {button("JSON", "", save_json)}</div>
    };
    menu(
        "Export",
        "export",
        Callback::new(|()| ()),
        content.into_any(),
    )
}
