//! A panel's picture, and what the pointer and the keys do to it.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement, KeyboardEvent, PointerEvent, WheelEvent};

use super::inner::set_length;
use crate::ui::browser::canvas::{self, SizedCanvas};
use crate::ui::browser::{effect, reason};
use crate::ui::controls::button;
use crate::ui::controls::tooltip::Tooltip;
use crate::ui::state::{Lab, Notice, Topic};
use crate::ui::views::layers::switch_layer;
use riemann_model::internal::Camera;
use riemann_view::plot::{Layer, PanelView, Renderer, Scene, Xy, distance, shifted};

/// How near a handle, in pixels, a pointer takes hold of it.
const REACH: f64 = 17.0;

/// A ring in the picture that can be dragged.
#[derive(Clone, Copy, PartialEq)]
enum Handle {
    Start,
    /// The tip of an inner step.
    Tip,
}

/// The pointers that are down, and what the first of them holds.
#[derive(Default)]
struct Drag {
    pointers: Vec<(i32, Xy)>,
    holds: Option<Handle>,
    travelled: f64,
}

#[derive(Clone, Copy)]
struct Picture {
    lab: Lab,
    panel: usize,
    sized: SizedCanvas,
    drag: StoredValue<Drag>,
    over: RwSignal<Option<Handle>>,
    tooltip: Tooltip,
}

impl Picture {
    fn ask<T>(self, question: impl FnOnce(&mut Renderer, &PanelView) -> Option<T>) -> Option<T> {
        self.lab
            .with_views(self.sized.size.get(), |renderer, views| {
                question(renderer, &views[self.panel])
            })?
    }

    fn draw(self) {
        let Some((canvas, _)) = self.sized.ready() else {
            return;
        };
        let guess = self.lab.state.guess.get().filter(|_| self.asks_for_guess());
        let (truth, glide) = (
            guess.as_ref().and_then(|_| self.lab.truth()),
            self.lab.display.glide.get(),
        );
        let Some((rendering, words)) = self.ask(|renderer, view| {
            let guess = guess.as_deref().map(|guess| (guess, truth.as_deref()));
            Some((
                renderer.paint(&PanelView {
                    glide,
                    is_rough: self.lab.display.is_rough.get(),
                    guess,
                    ..*view
                }),
                renderer.describe(view, &self.lab.hidden_readouts()),
            ))
        }) else {
            return;
        };
        let ratio = self.lab.display.pixel_ratio.get() * self.sized.zoom.get();
        let is_fleeting = self.lab.display.is_rough.get() && self.lab.shows(Layer::Subproblem);
        canvas::after_effects(move || {
            let overlay = &rendering.overlay;
            let painted = match &rendering.backdrop {
                Some(backdrop) if is_fleeting => {
                    canvas::paint_both(&canvas, [backdrop, overlay], ratio)
                }
                Some(backdrop) => canvas::backdrop(self.panel, backdrop, ratio)
                    .and_then(|under| canvas::paint(&canvas, Some(&under), overlay, ratio)),
                None => canvas::paint(&canvas, None, overlay, ratio),
            };
            if let Err(error) = painted.and_then(|()| canvas.set_attribute("aria-label", &words)) {
                let text = format!("The picture could not be drawn: {}.", reason(&error));
                self.lab.tell(Notice::error(Topic::Drawing, text));
            } else {
                self.lab.dismiss(Topic::Drawing);
            }
        });
    }

    /// Moving the camera by hand ends the following, and goes on from the view that it had reached.
    fn move_camera(self, moved: &dyn Fn(&Renderer, &PanelView) -> Camera) {
        let Some(camera) = self.ask(|renderer, view| Some(moved(renderer, view))) else {
            return;
        };
        if self.lab.state.show.get_untracked().has(Layer::Follow) {
            let scene = self.lab.scene();
            switch_layer(self.lab, Layer::Follow, false);
            if scene != self.lab.scene() {
                switch_layer(self.lab, Layer::Unrolled, true);
            }
        }
        self.lab.display.stir();
        self.lab
            .state
            .change_view(|view| view.camera = Some(camera));
    }

    fn move_start(self, to: Xy) {
        if let Some(start) = self.ask(|renderer, view| renderer.pick(view, to)) {
            // A camera that followed the iterate would run away from the pointer.
            self.move_camera(&|renderer, view| renderer.framed(view).camera);
            self.lab
                .state
                .adjust(|adjustments| adjustments.start = Some(start));
        }
    }

    fn handle_at(self, at: Xy, reach: f64) -> Option<Handle> {
        self.ask(|renderer, view| {
            let tip = renderer
                .step_handle(view, at)
                .map(|(tip, _)| (tip, Handle::Tip));
            let (place, handle) =
                tip.or(renderer.start_at(view).map(|start| (start, Handle::Start)))?;
            (distance(place, at) <= reach).then_some(handle)
        })
    }

    fn asks_for_guess(self) -> bool {
        self.lab.card(|screen, _| screen.pick).is_some()
    }

    /// Takes a click as the reader's guess, while the answer is not yet out, or else as a start on a map.
    fn click(self, at: Xy) {
        let Some(point) = self.ask(|renderer, view| renderer.under(view, at)) else {
            return;
        };
        if self.asks_for_guess() && self.lab.truth().is_none() {
            self.lab.state.change_view(|view| view.guess = Some(point));
        } else if self.lab.state.show.get().maps_starts() {
            self.move_start(at);
        }
    }

    fn press(self, event: &PointerEvent) {
        if event.button() != 0 {
            return;
        }
        // The canvas takes the focus from the keyboard alone, so that after a drag the arrow keys still step.
        event.prevent_default();
        let _ = document()
            .active_element()
            .map(|element| element.unchecked_into::<HtmlElement>().blur());
        let _ = event_target::<Element>(event).set_pointer_capture(event.pointer_id());
        let at = self.sized.position(event);
        let holds = self.handle_at(
            at,
            if event.pointer_type() == "touch" {
                1.6 * REACH
            } else {
                REACH
            },
        );
        let mut drag = self.drag.write_value();
        drag.pointers.push((event.pointer_id(), at));
        (drag.holds, drag.travelled) = (holds.filter(|_| drag.pointers.len() == 1), 0.0);
        self.tooltip.hide();
    }

    fn drag(self, event: &PointerEvent) {
        let (at, mut drag) = (self.sized.position(event), self.drag.write_value());
        let Some(index) = drag
            .pointers
            .iter()
            .position(|(id, _)| *id == event.pointer_id())
        else {
            return self.hover(event);
        };
        let from = std::mem::replace(&mut drag.pointers[index].1, at);
        drag.travelled += distance(from, at);
        match drag.pointers[..] {
            [_] if drag.holds == Some(Handle::Start) => self.move_start(at),
            [_] if drag.holds == Some(Handle::Tip) => {
                if let Some((_, length)) = self.ask(|renderer, view| renderer.step_handle(view, at))
                {
                    set_length(self.lab, length);
                }
            }
            [_] if drag.travelled > 3.0 => self.move_camera(&|renderer, view| {
                renderer.dragged(view, [at[0] - from[0], at[1] - from[1]])
            }),
            [a, b] => {
                let pivot = if index == 0 { b.1 } else { a.1 };
                self.move_camera(&|renderer, view| {
                    renderer.zoomed(
                        view,
                        pivot,
                        distance(pivot, at).max(1.0) / distance(pivot, from).max(1.0),
                    )
                });
            }
            _ => {}
        }
    }

    fn hover(self, event: &PointerEvent) {
        let at = self.sized.position(event);
        self.over.set(self.handle_at(at, REACH));
        let words = self.ask(|renderer, view| {
            renderer
                .under(view, at)
                .map(|point| renderer.describe_point(&point))
        });
        match words.as_ref().and_then(|words| words.split_once('\n')) {
            _ if self.over.get() == Some(Handle::Tip) => self.tooltip.show(
                event,
                "The step".into(),
                vec![(None, "Drag to change its length.".into())],
            ),
            _ if self.over.get() == Some(Handle::Start) => self.tooltip.show(
                event,
                "The start".into(),
                vec![(None, "Drag to move it.".into())],
            ),
            Some((point, values)) => {
                self.tooltip
                    .show(event, point.into(), vec![(None, values.into())])
            }
            None => self.tooltip.hide(),
        }
    }

    fn release(self, event: &PointerEvent, completed: bool) {
        let mut drag = self.drag.write_value();
        let clicked = completed && drag.pointers.len() == 1 && drag.travelled <= 3.0;
        drag.pointers.retain(|(id, _)| *id != event.pointer_id());
        if clicked {
            self.click(self.sized.position(event));
        }
    }

    fn has_camera(self) -> bool {
        self.lab
            .scene()
            .zip(self.lab.results.outline.get())
            .is_some_and(|(scene, outline)| scene.has_camera(&outline))
    }

    fn wheel(self, event: &WheelEvent) {
        if self.has_camera()
            && !matches!(
                self.lab.scene(),
                Some(Scene::Circle | Scene::Entries | Scene::Factors { .. })
            )
        {
            event.prevent_default();
            let pixels = event.delta_y()
                * if event.delta_mode() == WheelEvent::DOM_DELTA_PIXEL {
                    1.0
                } else {
                    30.0
                };
            self.move_camera(&|renderer, view| {
                renderer.zoomed(
                    view,
                    self.sized.position(event),
                    (-0.002 * pixels.clamp(-400.0, 400.0)).exp(),
                )
            });
        }
    }

    fn key(self, event: &KeyboardEvent) {
        if !self.has_camera() || event.ctrl_key() || event.meta_key() || event.alt_key() {
            return;
        }
        let centre = self
            .ask(|renderer, view| Some(renderer.framed(view).size.map(|side| side / 2.0)))
            .unwrap_or_default();
        match (event.key().as_str(), arrow(event)) {
            (_, Some(way)) if event.shift_key() => {
                if let Some(start) = self.ask(|renderer, view| renderer.start_at(view)) {
                    self.move_start(shifted(start, way.map(|v| 10.0 * v)));
                }
            }
            (_, Some(way)) => {
                self.move_camera(&|renderer, view| renderer.dragged(view, way.map(|v| 24.0 * v)))
            }
            ("+" | "=", _) => {
                self.move_camera(&|renderer, view| renderer.zoomed(view, centre, 1.5))
            }
            ("-" | "_", _) => {
                self.move_camera(&|renderer, view| renderer.zoomed(view, centre, 1.0 / 1.5))
            }
            ("Enter", _) => self.click(centre),
            ("Home" | "0", _) => recentre(self.lab),
            _ => return,
        }
        event.prevent_default();
    }
}

/// The direction on the screen of an arrow key.
pub(super) fn arrow(event: &KeyboardEvent) -> Option<Xy> {
    match event.key().as_str() {
        "ArrowLeft" => Some([-1.0, 0.0]),
        "ArrowRight" => Some([1.0, 0.0]),
        "ArrowUp" => Some([0.0, -1.0]),
        "ArrowDown" => Some([0.0, 1.0]),
        _ => None,
    }
}

fn recentre(lab: Lab) {
    switch_layer(lab, Layer::Follow, false);
    let camera = lab.card(|screen, _| screen.setup.view.camera);
    lab.state.change_view(|view| view.camera = camera);
    lab.go_home();
}

pub(super) fn picture(lab: Lab, panel: usize) -> impl IntoView {
    let (sized, tooltip) = (SizedCanvas::new(), Tooltip::get());
    let picture = Picture {
        lab,
        panel,
        sized,
        drag: StoredValue::default(),
        over: RwSignal::new(None),
        tooltip,
    };
    effect(move |_| picture.draw());
    if panel == 0 {
        effect(move |_| {
            sized
                .ready()
                .map(|(_, size)| lab.display.picture_size.set(size))
        });
    }
    let is_moved = Memo::new(move |_| {
        lab.state
            .camera
            .get()
            .is_some_and(|camera| Some(camera) != lab.card(|screen, _| screen.setup.view.camera))
    });
    let class = move || match (picture.has_camera(), picture.over.get().is_some()) {
        (false, _) => "picture",
        (true, false) => "picture movable",
        (true, true) => "picture movable over-start",
    };
    view! {
        <canvas
            node_ref=sized.node
            class=class
            role="img"
            tabindex="0"
            aria-label="Nothing has been solved yet."
            aria-describedby="picture-keys"
            on:pointerdown=move |event| picture.press(&event)
            on:pointermove=move |event| picture.drag(&event)
            on:pointerup=move |event| picture.release(&event, true)
            on:pointercancel=move |event| picture.release(&event, false)
            on:dblclick=move |_| recentre(lab)
            on:wheel=move |event| picture.wheel(&event)
            on:keydown=move |event| picture.key(&event)
        />
        {(panel == 0).then(|| view! { <span class="recentre" hidden=move || !is_moved.get()>{button("Recentre", "small", move || recentre(lab))}</span> })}
    }
}
