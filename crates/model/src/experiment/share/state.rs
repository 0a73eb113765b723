//! All that the reader of the page has done, as one value. The address, a draft and a link are views of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::adjustments::Adjustments;
use super::stated::Stated;
use crate::experiment::document::Document;
use crate::experiment::view::{Camera, StepView};
use riemann_core::kernel::all_finite;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PageState {
    /// The preset that the document came from. Its text is kept too, since presets may change.
    pub preset: Option<String>,
    pub document: Arc<Document>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub adjustments: Adjustments,
    #[serde(default, skip_serializing_if = "is_default")]
    pub view: View,
    #[serde(default, skip_serializing_if = "is_default")]
    pub lesson: Option<LessonPlace>,
    /// While the text cannot be read, what it stated when it last could.
    #[serde(default, skip_serializing_if = "is_default")]
    pub last_stated: Option<Stated>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct View {
    /// The outer iteration shown. `None` is the last.
    pub cursor: Option<usize>,
    /// How many inner steps of that iteration are done. `None` is all.
    pub inner: Option<usize>,
    /// `None` until the reader moves it.
    pub camera: Option<Camera>,
    /// The overlays that are on.
    pub show: Vec<String>,
    /// The keys of the two settings that are swept.
    pub sweep: Option<[String; 2]>,
    pub step: StepView,
    /// What has been chosen for the trace, the slice and the rate, by the options' names.
    #[serde(skip_serializing_if = "is_default")]
    pub options: BTreeMap<String, String>,
    /// The point that the reader has picked, where a lesson asks for one.
    #[serde(skip_serializing_if = "is_default")]
    pub guess: Option<Vec<f64>>,
}

/// The reader's place in a lesson.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct LessonPlace {
    /// The ID of a built-in lesson, or the path of one on the lab's site. For a lesson with a `text`,
    /// it is empty, or the ID of the draft from which the reader came.
    pub id: String,
    /// From 0.
    pub screen: usize,
    pub answered: bool,
    /// The file of a lesson that is not on the site.
    #[serde(default, skip_serializing_if = "is_default")]
    pub text: Option<Arc<str>>,
    /// Whether the state is a draft of that file. Its problem then comes from the file, and is no work of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_draft: bool,
}

impl LessonPlace {
    /// Another page of the same lesson, with its question open.
    pub fn at(self, screen: usize) -> Self {
        Self {
            screen,
            answered: false,
            ..self
        }
    }

    /// The same place, for a state that is no longer the draft with this ID. If that was the lesson's own
    /// draft, `id` records it, so that the next page opens there again.
    pub fn leaving(mut self, draft: Option<String>) -> Self {
        if std::mem::take(&mut self.is_draft) {
            self.id = draft.unwrap_or_default();
        }
        self
    }

    /// The same place without any reference to a draft.
    pub fn without_draft(mut self) -> Self {
        if self.text.is_some() {
            self.id.clear();
        }
        self.is_draft = false;
        self
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl PageState {
    /// Takes in a change to the problem's text or tables. The latest edit wins: what the text sets
    /// anew is no longer overridden by the page's controls.
    pub fn edit(&mut self, document: Document) {
        let old = std::mem::replace(&mut self.document, Arc::new(document));
        self.preset = None;
        let known = self.last_stated.take();
        let before = || known.or_else(|| Stated::read(&old.text));
        let Some(after) = Stated::read(&self.document.text) else {
            self.last_stated = before();
            return;
        };
        let has_adjustments = !is_default(&self.adjustments) || self.view.camera.is_some();
        let Some(before) = has_adjustments.then(before).flatten() else {
            return;
        };
        after.overrule(&before, &mut self.adjustments);
        self.view
            .camera
            .take_if(|_| after.manifold != before.manifold);
    }

    /// The lesson file of which this is a draft, if it is one.
    pub fn lesson_draft(&self) -> Option<&Arc<str>> {
        let place = self.lesson.as_ref().filter(|place| place.is_draft)?;
        place.text.as_ref()
    }

    /// What a link holds: only those tables that the problem reads, and no reference to a draft.
    pub fn for_link(mut self) -> Self {
        self.lesson = self.lesson.map(LessonPlace::without_draft);
        Self {
            document: Arc::new(self.document.without_unused_tables()),
            last_stated: None,
            ..self
        }
    }

    /// Whether the two differ in nothing but what is looked at.
    pub fn has_work_of(&self, other: &Self) -> bool {
        match (self.lesson_draft(), other.lesson_draft()) {
            (None, None) => {
                self.document == other.document && self.adjustments == other.adjustments
            }
            (text, others) => text == others,
        }
    }

    /// All but the problem and the lesson file of `named`, for an address that names that state apart.
    pub fn changes(&self, named: &Self) -> Self {
        let mut lesson = self.lesson.clone();
        if let (Some(place), Some(known)) = (&mut lesson, &named.lesson) {
            place.text.take_if(|text| known.text.as_ref() == Some(text));
        }
        Self {
            preset: None,
            document: Arc::default(),
            lesson,
            ..self.clone()
        }
    }

    /// The inverse of [`changes`](Self::changes).
    pub fn with(self, mut changes: Self) -> Self {
        if let (Some(place), Some(known)) = (&mut changes.lesson, self.lesson) {
            place.text = place.text.take().or(known.text);
        }
        Self {
            preset: self.preset,
            document: self.document,
            ..changes
        }
    }

    /// Without the numbers that JSON cannot hold or that no camera can have.
    pub(super) fn sound(mut self) -> Self {
        let (adjustments, view) = (&mut self.adjustments, &mut self.view);
        adjustments.sliders.retain(|_, value| value.is_finite());
        for point in [&mut adjustments.start, &mut view.guess] {
            point.take_if(|point| !all_finite(point));
        }
        view.step
            .length
            .take_if(|length| !(0.0..1e100).contains(length));
        view.camera.take_if(|camera| {
            camera.zoom <= 0.0
                || !all_finite(&[camera.yaw, camera.pitch, camera.zoom, camera.x, camera.y])
        });
        self
    }
}
