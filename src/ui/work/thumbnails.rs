//! A small picture of each preset, at the end of its first run.

use std::rc::Rc;
use std::sync::Arc;

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::message::{Job, Reply};
use super::pool::WorkerPool;
use super::prepared;
use crate::ui::browser::canvas::{new_canvas, paint, paint_both};
use crate::ui::browser::effect;
use crate::ui::state::Input;
use riemann_model::internal::{Outline, PRESETS, Run};
use riemann_view::plot::{Layers, PanelView, Renderer, Theme, Xy};

/// A picture's size, which is too low for keys in its corners, and its pixels for each of those.
const SIZE: Xy = [272.0, 170.0];
const RATIO: f64 = 1.25;
const QUALITY: f64 = 0.6;

fn input(preset: usize) -> Option<Input> {
    PRESETS.get(preset).map(Input::of_preset)
}

/// The picture as a data URL.
fn draw(input: &Input, outline: Outline, run: &Run, theme: Theme) -> Option<String> {
    let experiment = input.open_if_light(&outline);
    let mut renderer = Renderer::new(Arc::new(outline), experiment.as_ref());
    let camera = renderer.home(&[run], Layers::default());
    let view = PanelView::new([run; 2], run.last().k, camera, Layers::default(), SIZE);
    let rendering = renderer.paint(&PanelView { theme, ..view });
    let (paper, overlay) = (rendering.overlay.blank(theme.paper), &rendering.overlay);
    let (under, canvas) = (new_canvas(), new_canvas());
    paint(&under, None, &paper, RATIO).ok()?;
    if let Some(backdrop) = &rendering.backdrop {
        paint_both(&under, [&paper, backdrop], RATIO).ok()?;
    }
    paint(&canvas, Some(&under), overlay, RATIO).ok()?;
    canvas
        .to_data_url_with_type_and_encoder_options("image/webp", &QUALITY.into())
        .ok()
}

/// The pictures so far, in the order of the presets. Without a release's file, a worker solves one
/// preset after another for as long as the caller's view lives.
pub(crate) fn thumbnails(theme: Theme) -> RwSignal<Vec<String>> {
    let file = match theme == Theme::LIGHT {
        true => "gallery-light.bin",
        false => "gallery-dark.bin",
    };
    let (pictures, is_wanted) = (RwSignal::new(Vec::new()), RwSignal::new(false));
    spawn_local(async move {
        match prepared::fetch(file).await {
            Some(all) => _ = pictures.try_set(all),
            None => _ = is_wanted.try_set(true),
        }
    });
    let receive = move |_, reply: Result<Reply, _>| {
        if let Ok(Reply::Run(whole)) = reply
            && whole.1.verdict.is_some()
            && let Some(done) = pictures.try_with_untracked(Vec::len)
            && let Some(picture) =
                input(done).and_then(|input| draw(&input, whole.0, &whole.1, theme))
        {
            pictures.write().push(picture);
        }
    };
    let pool = StoredValue::new_local(WorkerPool::new(1, Rc::new(receive)));
    effect(move |_| {
        let done = is_wanted.get().then(|| pictures.read().len())?;
        let job = Job::Solve {
            panel: 0,
            start_index: 0,
        };
        match input(done) {
            Some(next) => (pool.write_value()).send(0, &next.document, &next.adjustments, job),
            None => {
                prepared::keep(file, &*pictures.read());
                pool.write_value().dismiss();
            }
        }
        Some(())
    });
    pictures
}
