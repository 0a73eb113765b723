//! What the page tells the reader about something that has happened. Each notice goes once it no longer holds.

use std::sync::Arc;

use leptos::prelude::*;

use super::Lab;
use crate::ui::browser::effect;

/// A notice replaces the last one on its topic.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Topic {
    Opening,
    Course,
    Answers,
    Tables,
    Undo,
    Saving,
    Storage,
    OtherTab,
    Drawing,
}

type Action = Arc<dyn Fn() + Send + Sync>;
type Condition = Arc<dyn Fn() -> bool + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Notice {
    pub topic: Topic,
    pub is_error: bool,
    pub text: String,
    /// A button's label, and what it does.
    pub action: Option<(&'static str, Action)>,
    holds: Option<Condition>,
}

impl Notice {
    /// It holds until the problem is edited or another is opened.
    pub fn new(topic: Topic, text: impl Into<String>) -> Self {
        Self {
            topic,
            is_error: false,
            text: text.into(),
            action: None,
            holds: None,
        }
    }

    pub fn error(topic: Topic, text: impl Into<String>) -> Self {
        Self {
            is_error: true,
            ..Self::new(topic, text)
        }
    }

    pub fn with_action(self, label: &'static str, act: impl Fn() + Send + Sync + 'static) -> Self {
        Self {
            action: Some((label, Arc::new(act))),
            ..self
        }
    }

    /// It holds while this reactive condition does.
    pub fn holds_while(self, holds: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self {
            holds: Some(Arc::new(holds)),
            ..self
        }
    }
}

impl Lab {
    pub fn tell(self, mut notice: Notice) {
        let document = Arc::downgrade(&self.state.document.get_untracked());
        let is_unedited = move || document.as_ptr() == Arc::as_ptr(&self.state.document.read());
        notice.holds.get_or_insert(Arc::new(is_unedited));
        self.dismiss(notice.topic);
        self.notices.write().push(notice);
    }

    pub fn notice(self, topic: Topic) -> Option<Notice> {
        let notices = self.notices.read_untracked();
        notices.iter().find(|notice| notice.topic == topic).cloned()
    }

    pub fn dismiss(self, topic: Topic) {
        self.keep_notices(&|notice| notice.topic != topic);
    }

    fn keep_notices(self, is_kept: &dyn Fn(&Notice) -> bool) {
        let mut notices = self.notices.get_untracked();
        if notices.extract_if(.., |notice| !is_kept(notice)).count() > 0 {
            self.notices.set(notices);
        }
    }

    pub(super) fn expire_notices(self) {
        effect(move |_| {
            self.notices.track();
            self.keep_notices(&|notice| notice.holds.as_ref().is_some_and(|holds| holds()));
        });
    }
}
