//! Canvases that know their size and are sharp at any pixel density.

use std::cell::RefCell;
use std::rc::Rc;

use leptos::html::Canvas;
use leptos::prelude::*;
use wasm_bindgen::Clamped;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, Element, HtmlCanvasElement, ImageData, MouseEvent};

use super::effect;
use super::observe::Watch;
use super::{backend, set_if_new};
use riemann_view::plot::{Drawing, Image, Xy};

/// A canvas element and the size of its drawing. That is its size in CSS pixels, unless the style
/// sheet's `--zoom` magnifies the lines and labels.
#[derive(Clone, Copy)]
pub(crate) struct SizedCanvas {
    pub node: NodeRef<Canvas>,
    pub size: RwSignal<Xy>,
    pub zoom: RwSignal<f64>,
}

impl SizedCanvas {
    pub fn new() -> Self {
        let sized = Self {
            node: NodeRef::new(),
            size: RwSignal::new([0.0; 2]),
            zoom: RwSignal::new(1.0),
        };
        effect(move |_: Option<Option<Watch>>| {
            let canvas = sized.node.get()?;
            sized.measure();
            Watch::sizes(&[canvas.into()], Box::new(move || _ = sized.measure()))
        });
        sized
    }

    fn measure(self) -> Option<()> {
        let canvas = self.node.get_untracked()?;
        let style = window().get_computed_style(&canvas).ok()??;
        let zoom = style.get_property_value("--zoom").ok()?;
        let zoom = zoom.trim().parse().unwrap_or(1.0);
        let bounds = canvas.get_bounding_client_rect();
        set_if_new(self.zoom, zoom);
        let size = [bounds.width(), bounds.height()];
        set_if_new(self.size, size.map(|side| side.round() / zoom));
        Some(())
    }

    /// Where the pointer is in the drawing.
    pub fn position(self, event: &MouseEvent) -> Xy {
        let corner = event_target::<Element>(event).get_bounding_client_rect();
        let across = f64::from(event.client_x()) - corner.left();
        let down = f64::from(event.client_y()) - corner.top();
        [across, down].map(|pixels| pixels / self.zoom.get_untracked())
    }

    /// The canvas and its size, once it is on the screen.
    pub fn ready(self) -> Option<(HtmlCanvasElement, Xy)> {
        Some((self.node.get()?, self.size.get()))
            .filter(|(_, [width, height])| *width >= 40.0 && *height >= 40.0)
    }
}

/// Paints in this frame, but after the effects that are under way and those that they set off. Text on a
/// canvas has the browser lay out the page, which is then done once instead of after every few effects.
pub(crate) fn after_effects(paint: impl FnOnce() + 'static) {
    queue_microtask(move || queue_microtask(paint));
}

pub(crate) fn new_canvas() -> HtmlCanvasElement {
    document()
        .create_element("canvas")
        .unwrap_throw()
        .unchecked_into()
}

/// A drawing, and the pixel ratio at which it was painted.
type Painted = Option<(Rc<Drawing>, f64)>;

thread_local! {
    static SCRATCH: HtmlCanvasElement = new_canvas();
    /// Each panel's last backdrop.
    static BACKDROPS: RefCell<Vec<(Painted, HtmlCanvasElement)>> = RefCell::new(vec![(None, new_canvas()), (None, new_canvas())]);
}

/// The canvas's context, blank and of the given size in its own pixels.
fn blank(canvas: &HtmlCanvasElement, size: Xy) -> Result<CanvasRenderingContext2d, JsValue> {
    let [width, height] = size.map(|side| side.round() as u32);
    if (canvas.width(), canvas.height()) != (width, height) {
        canvas.set_width(width);
        canvas.set_height(height);
    }
    let context: CanvasRenderingContext2d = canvas
        .get_context("2d")?
        .ok_or("no canvas is available")?
        .unchecked_into();
    context.reset_transform()?;
    context.clear_rect(0.0, 0.0, width.into(), height.into());
    Ok(context)
}

/// A canvas that holds the image until this is called again.
pub(crate) fn on_canvas(image: &Image) -> Result<HtmlCanvasElement, JsValue> {
    let scratch = SCRATCH.with(Clone::clone);
    let pixels = ImageData::new_with_u8_clamped_array(Clamped(&image.rgba), image.width as u32)?;
    blank(&scratch, [image.width as f64, image.height as f64])?
        .put_image_data(&pixels, 0.0, 0.0)?;
    Ok(scratch)
}

/// Clears a canvas and paints `under`, which has the same size, and then the drawing.
pub(crate) fn paint(
    canvas: &HtmlCanvasElement,
    under: Option<&HtmlCanvasElement>,
    drawing: &Drawing,
    ratio: f64,
) -> Result<(), JsValue> {
    let context = blank(canvas, drawing.size.map(|side| side * ratio))?;
    if let Some(under) = under {
        context.draw_image_with_html_canvas_element(under, 0.0, 0.0)?;
    }
    paint_over(&context, drawing, ratio)
}

/// Clears a canvas and paints two drawings, where the first is not worth keeping.
pub(crate) fn paint_both(
    canvas: &HtmlCanvasElement,
    drawings: [&Drawing; 2],
    ratio: f64,
) -> Result<(), JsValue> {
    let context = blank(canvas, drawings[1].size.map(|side| side * ratio))?;
    drawings
        .into_iter()
        .try_for_each(|drawing| paint_over(&context, drawing, ratio))
}

fn paint_over(
    context: &CanvasRenderingContext2d,
    drawing: &Drawing,
    ratio: f64,
) -> Result<(), JsValue> {
    context.set_transform(ratio, 0.0, 0.0, ratio, 0.0, 0.0)?;
    for image in &drawing.images {
        let place = image.place;
        context.draw_image_with_html_canvas_element_and_dw_and_dh(
            &on_canvas(image)?,
            place.left,
            place.top,
            place.width(),
            place.height(),
        )?;
    }
    backend::draw(context, drawing)
}

/// A canvas with the backdrop on it, painted only if neither panel has it already.
pub(crate) fn backdrop(
    panel: usize,
    drawing: &Rc<Drawing>,
    ratio: f64,
) -> Result<HtmlCanvasElement, JsValue> {
    BACKDROPS.with_borrow_mut(|slots| {
        let holds = |held: &Painted| {
            held.as_ref()
                .is_some_and(|held| Rc::ptr_eq(&held.0, drawing) && held.1 == ratio)
        };
        if let Some((_, canvas)) = slots.iter().find(|(held, _)| holds(held)) {
            return Ok(canvas.clone());
        }
        let (held, canvas) = &mut slots[panel];
        *held = Some((drawing.clone(), ratio));
        paint(canvas, None, drawing, ratio).map(|()| canvas.clone())
    })
}
