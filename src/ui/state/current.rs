//! What the reader has done: one [`PageState`], and a signal for each of its parts.
//!
//! The signals can only be read. Every change goes through [`State::change`], so the views, the
//! address and the draft cannot disagree.

use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;

use riemann_model::internal::{
    Adjustments, Camera, Document, LessonPlace, PageState, Preset, StepView, View,
};
use riemann_view::plot::Layers;

/// Everything that decides the two runs.
#[derive(Clone, Default)]
pub(crate) struct Input {
    pub document: Arc<Document>,
    pub adjustments: Adjustments,
}

impl Input {
    pub fn of_preset(preset: &Preset) -> Self {
        Self {
            document: preset.document().into(),
            adjustments: Adjustments::default(),
        }
    }
}

impl PartialEq for Input {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.document, &other.document) && self.adjustments == other.adjustments
    }
}

/// Where the problem came from, which decides where the reader's changes are kept.
#[derive(Clone, PartialEq)]
pub(crate) enum Origin {
    /// A preset, a page of a lesson or a link. Changes are kept in the address, after its name.
    Named {
        name: Arc<str>,
        /// The state that the name alone opens.
        unchanged: Arc<PageState>,
    },
    /// The draft with this ID. Changes are kept in the browser's storage.
    Draft(String),
}

impl Origin {
    pub fn named(name: &str, unchanged: &PageState) -> Self {
        Self::Named {
            name: name.into(),
            unchanged: Arc::new(unchanged.clone()),
        }
    }
}

/// Brings the signal of one part up to date.
type Update = Box<dyn Fn(&PageState) + Send + Sync>;

#[derive(Clone, Copy)]
pub(crate) struct State {
    value: StoredValue<PageState>,
    updates: StoredValue<Vec<Update>>,
    pub origin: RwSignal<Origin>,
    /// Counts the changes.
    pub revision: RwSignal<u64>,

    pub preset: ReadSignal<Option<String>>,
    pub document: ReadSignal<Arc<Document>>,
    pub adjustments: ReadSignal<Adjustments>,
    pub lesson: ReadSignal<Option<LessonPlace>>,
    pub cursor: ReadSignal<Option<usize>>,
    pub inner: ReadSignal<Option<usize>>,
    pub camera: ReadSignal<Option<Camera>>,
    pub show: ReadSignal<Layers>,
    pub swept: ReadSignal<Option<[String; 2]>>,
    pub step: ReadSignal<StepView>,
    pub options: ReadSignal<BTreeMap<String, String>>,
    pub guess: ReadSignal<Option<Vec<f64>>>,
}

/// A signal that follows a part of the state. Its readers are left alone while that stays the same.
fn part<T: Send + Sync + 'static>(
    updates: &mut Vec<Update>,
    read: fn(&PageState) -> T,
    is_same: fn(&T, &T) -> bool,
) -> ReadSignal<T> {
    let (part, writer) = signal(read(&PageState::default()));
    updates.push(Box::new(move |state| {
        let value = read(state);
        if !part.with_untracked(|known| is_same(known, &value)) {
            writer.set(value);
        }
    }));
    part
}

impl State {
    pub(super) fn new() -> Self {
        let mut updates = Vec::new();
        let all = &mut updates;
        Self {
            preset: part(all, |state| state.preset.clone(), PartialEq::eq),
            document: part(all, |state| state.document.clone(), Arc::ptr_eq),
            adjustments: part(all, |state| state.adjustments.clone(), PartialEq::eq),
            lesson: part(all, |state| state.lesson.clone(), PartialEq::eq),
            cursor: part(all, |state| state.view.cursor, PartialEq::eq),
            inner: part(all, |state| state.view.inner, PartialEq::eq),
            camera: part(all, |state| state.view.camera, PartialEq::eq),
            show: part(
                all,
                |state| Layers::from_names(&state.view.show),
                PartialEq::eq,
            ),
            swept: part(all, |state| state.view.sweep.clone(), PartialEq::eq),
            step: part(all, |state| state.view.step, PartialEq::eq),
            options: part(all, |state| state.view.options.clone(), PartialEq::eq),
            guess: part(all, |state| state.view.guess.clone(), PartialEq::eq),
            value: StoredValue::default(),
            updates: StoredValue::new(updates),
            origin: RwSignal::new(Origin::named("", &PageState::default())),
            revision: RwSignal::default(),
        }
    }

    /// The whole of it. This subscribes to nothing.
    pub fn get(self) -> PageState {
        self.value.get_value()
    }

    pub fn input(self) -> Input {
        Input {
            document: self.document.get(),
            adjustments: self.adjustments.get(),
        }
    }

    pub fn change(self, change: impl FnOnce(&mut PageState)) {
        let mut state = self.get();
        change(&mut state);
        self.set(state);
    }

    fn set(self, state: PageState) {
        for update in self.updates.read_value().iter() {
            update(&state);
        }
        self.value.set_value(state);
        *self.revision.write() += 1;
    }

    pub(super) fn replace(self, mut state: PageState) {
        // A document of its own makes this a new problem, with a first view of its own.
        Arc::make_mut(&mut state.document);
        self.set(state);
    }

    pub fn adjust(self, change: impl FnOnce(&mut Adjustments)) {
        self.change(|state| change(&mut state.adjustments));
    }

    pub fn change_view(self, change: impl FnOnce(&mut View)) {
        self.change(|state| change(&mut state.view));
    }

    /// The ID of the draft that is open, if one is.
    pub fn draft(self) -> Option<String> {
        match &*self.origin.read() {
            Origin::Draft(id) => Some(id.clone()),
            Origin::Named { .. } => None,
        }
    }
}
