//! Small conveniences over the browser's own interfaces.

mod backend;
pub(super) mod canvas;
pub(super) mod loader;
pub(super) mod observe;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::time::Duration;

use leptos::prelude::*;
use riemann_core::gather::Gather;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Blob, BlobPropertyBag, Element, Event, FocusOptions, HtmlAnchorElement, HtmlElement,
    ScrollIntoViewOptions, ScrollLogicalPosition, Storage, Url,
};

/// Milliseconds without a change after which the page catches up on what it has put off.
pub(super) const REST: u32 = 200;

/// How long a download stays readable. Safari reads it only once the user has agreed.
const DOWNLOAD_LIFE: Duration = Duration::from_secs(300);

// An id is opaque here: tools that replace the clock give out ids beyond web-sys's 32 bits.
#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = setTimeout)]
    fn set_timeout(callback: &Closure<dyn FnMut()>, milliseconds: u32) -> JsValue;
    #[wasm_bindgen(js_name = clearTimeout)]
    fn clear_timeout(id: &JsValue);
    #[wasm_bindgen(js_name = requestAnimationFrame)]
    fn request_frame(callback: &Closure<dyn FnMut()>) -> JsValue;
    #[wasm_bindgen(js_name = cancelAnimationFrame)]
    fn cancel_frame(id: &JsValue);
}

/// Calls a function once after a delay, unless it is dropped first.
pub(super) struct Timer {
    id: JsValue,
    cancel: fn(&JsValue),
    _callback: Closure<dyn FnMut()>,
}

impl Timer {
    pub fn new(milliseconds: u32, callback: impl FnOnce() + 'static) -> Self {
        Self::boxed(Some(milliseconds), Box::new(callback))
    }

    /// Waits for the next frame.
    pub fn frame(callback: impl FnOnce() + 'static) -> Self {
        Self::boxed(None, Box::new(callback))
    }

    /// Waits until the next frame has been drawn. Once that has begun, dropping this no longer cancels it.
    pub fn after_frame(callback: impl FnOnce() + 'static) -> Self {
        Self::frame(move || leptos::prelude::set_timeout(callback, Duration::ZERO))
    }

    fn boxed(milliseconds: Option<u32>, callback: Box<dyn FnOnce()>) -> Self {
        let callback = Closure::once(callback);
        let (id, cancel): (_, fn(&JsValue)) = match milliseconds {
            Some(milliseconds) => (set_timeout(&callback, milliseconds), clear_timeout),
            None => (request_frame(&callback), cancel_frame),
        };
        Self {
            id,
            cancel,
            _callback: callback,
        }
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        (self.cancel)(&self.id);
    }
}

/// Sets a signal, but leaves its readers alone if it has that value already.
pub(super) fn set_if_new<T: PartialEq + Send + Sync + 'static>(signal: RwSignal<T>, value: T) {
    signal.maybe_update(|known| std::mem::replace(known, value) != *known);
}

/// Listens on the window for as long as the page lives.
pub(super) fn listen<E: JsCast>(name: &str, listener: impl Fn(E) + 'static) {
    let listener: Box<dyn Fn(Event)> = Box::new(move |event| listener(event.unchecked_into()));
    let _ = window().add_event_listener_with_callback(
        name,
        Closure::wrap(listener).into_js_value().unchecked_ref(),
    );
}

/// The nearest element from an event's target upwards that matches `selector`.
pub(super) fn within(event: &Event, selector: &str) -> Option<Element> {
    event
        .target()?
        .dyn_into::<Element>()
        .ok()?
        .closest(selector)
        .ok()?
}

/// The first element of the page that matches `selector`.
pub(super) fn find(selector: &str) -> Option<Element> {
    document().query_selector(selector).ok()?
}

/// Scrolls as little as it takes to show an element, once the page has been laid out anew.
pub(super) fn bring_into_sight(selector: &'static str) {
    thread_local! {
        static WAITING: Cell<Option<Timer>> = const { Cell::new(None) };
    }
    let scroll = move || _ = find(selector).inspect(scroll_to_nearest);
    WAITING.set(Some(Timer::frame(scroll)));
}

/// Scrolls as little as it takes to show an element.
pub(super) fn scroll_to_nearest(element: &Element) {
    let options = ScrollIntoViewOptions::new();
    options.set_block(ScrollLogicalPosition::Nearest);
    element.scroll_into_view_with_scroll_into_view_options(&options);
}

/// Gives an element the keyboard's focus, and leaves the scrolling as it is.
pub(super) fn focus(selector: &str) {
    let options = FocusOptions::new();
    options.set_prevent_scroll(true);
    find(selector).map(|element| {
        element
            .unchecked_into::<HtmlElement>()
            .focus_with_options(&options)
    });
}

pub(super) fn media_matches(query: &str) -> bool {
    window()
        .match_media(query)
        .ok()
        .flatten()
        .is_some_and(|list| list.matches())
}

/// The storage that outlasts the page. A sandboxed frame has none.
pub(super) fn storage() -> Option<Storage> {
    window().local_storage().ok()?
}

/// What the storage holds under each key that begins with `prefix`, by the rest of the key.
pub(super) fn stored_under(prefix: &str) -> BTreeMap<String, String> {
    let entries = |storage: Storage| {
        let entry = |index| {
            let key = storage.key(index).ok()??;
            let rest = key.strip_prefix(prefix)?;
            Some((rest.to_owned(), storage.get_item(&key).ok()??))
        };
        (0..storage.length().unwrap_or(0))
            .filter_map(entry)
            .gather()
    };
    storage().map(entries).unwrap_or_default()
}

/// `Effect::new`, with one copy of its code for all effects, which keeps the page's download small.
pub(super) fn effect<T: 'static>(mut run: impl FnMut(Option<T>) -> T + 'static) {
    fn erased(mut run: Box<dyn FnMut()>) {
        Effect::new(move |_| run());
    }
    let mut last = None;
    erased(Box::new(move || last = Some(run(last.take()))));
}

/// Asks the reader a question in the browser's own dialog.
pub(super) fn confirm(question: &str) -> bool {
    window().confirm_with_message(question).unwrap_or(false)
}

/// Puts a text on the clipboard, and returns whether that worked.
pub(super) async fn copy(text: &str) -> bool {
    // Without HTTPS there is no clipboard.
    let clipboard = window().navigator().clipboard();
    !clipboard.is_undefined() && JsFuture::from(clipboard.write_text(text)).await.is_ok()
}

/// Offers bytes as a file to save.
pub(super) fn download(name: &str, kind: &str, bytes: &[u8]) -> Result<(), JsValue> {
    let options = BlobPropertyBag::new();
    options.set_type(kind);
    let parts = js_sys::Array::of1(&js_sys::Uint8Array::from(bytes));
    let blob = Blob::new_with_u8_array_sequence_and_options(&parts, &options)?;
    let address = Url::create_object_url_with_blob(&blob)?;
    let anchor: HtmlAnchorElement = document().create_element("a")?.unchecked_into();
    anchor.set_href(&address);
    anchor.set_download(name);
    anchor.click();
    leptos::prelude::set_timeout(move || _ = Url::revoke_object_url(&address), DOWNLOAD_LIFE);
    Ok(())
}

/// What went wrong, in words.
pub(super) fn reason(error: &JsValue) -> String {
    let message = || {
        error
            .dyn_ref::<js_sys::Error>()
            .map(|error| error.message().into())
    };
    error
        .as_string()
        .or_else(message)
        .unwrap_or_else(|| "the browser gave no reason".into())
}
