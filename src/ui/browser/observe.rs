//! Following an element's size, and whether it is in sight.

use js_sys::Array;
use leptos::html::ElementType;
use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{Element, IntersectionObserver, IntersectionObserverEntry, ResizeObserver};

use super::effect;
use super::set_if_new;

/// Calls a function when elements change, until it is dropped.
pub(crate) struct Watch {
    disconnect: Box<dyn Fn()>,
    _callback: Closure<dyn Fn(Array)>,
}

impl Watch {
    pub fn sizes(elements: &[Element], changed: Box<dyn Fn()>) -> Option<Self> {
        let callback = Closure::new(move |_| changed());
        let observer = ResizeObserver::new(callback.as_ref().unchecked_ref()).ok()?;
        elements
            .iter()
            .for_each(|element| observer.observe(element));
        Some(Self {
            disconnect: Box::new(move || observer.disconnect()),
            _callback: callback,
        })
    }

    fn sight(element: &Element, is_in_sight: RwSignal<bool>) -> Option<Self> {
        let callback = Closure::new(move |entries: Array| {
            let now = entries
                .at(-1)
                .unchecked_into::<IntersectionObserverEntry>()
                .is_intersecting();
            set_if_new(is_in_sight, now);
        });
        let observer = IntersectionObserver::new(callback.as_ref().unchecked_ref()).ok()?;
        observer.observe(element);
        Some(Self {
            disconnect: Box::new(move || observer.disconnect()),
            _callback: callback,
        })
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        (self.disconnect)();
    }
}

/// Whether any part of an element is in the window. It is taken to be, until the browser has looked.
pub(crate) fn in_sight<E>(node: NodeRef<E>) -> RwSignal<bool>
where
    E: ElementType + 'static,
    E::Output: JsCast + Clone + Into<Element> + 'static,
{
    let is_in_sight = RwSignal::new(true);
    effect(move |_: Option<Option<Watch>>| Watch::sight(&node.get()?.into(), is_in_sight));
    is_in_sight
}
