//! The lessons that have been read, the reader's place in one, and their way through the course.

use std::collections::BTreeMap;
use std::sync::Arc;

use futures::future::{AbortHandle, LocalBoxFuture, abortable};
use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;

use super::Lab;
use riemann_model::internal::{LessonPlace, PageState};
use riemann_model::text::error::InputError;
use riemann_view::lesson::{Course, Lesson, Marks, Progress, Screen};

#[derive(Clone, Copy, Default)]
pub(crate) struct Lessons {
    pub course: RwSignal<Option<Arc<Course>>>,
    /// Those from the site, by their IDs or paths.
    pub fetched: RwSignal<BTreeMap<String, Arc<Lesson>>>,
    /// The last one that came with a link, a file or a draft.
    pub own: RwSignal<Option<OwnLesson>>,
    /// The byte of the lesson file that its author has last pointed at, until the preview has gone there.
    pub caret: RwSignal<Option<usize>>,
    /// By each lesson's [key](Reading::key).
    pub progress: RwSignal<BTreeMap<String, Progress>>,
    /// The name that was typed last, for a lesson that has none yet.
    pub last_name: RwSignal<String>,
    /// The table for the answers that were last opened, while it is shown.
    pub marks: RwSignal<Option<Marks>>,
    /// How many tasks are under way.
    tasks: RwSignal<usize>,
    stoppable: StoredValue<Vec<AbortHandle>>,
}

/// A lesson file that is not on the site.
#[derive(Clone)]
pub(crate) struct OwnLesson {
    pub text: Arc<str>,
    /// While the text has a fault, this is what it last read as, if it ever could be read.
    pub lesson: Option<Arc<Lesson>>,
    pub fault: Option<InputError>,
}

/// The page of a lesson that the reader is at.
#[derive(Clone)]
pub(crate) struct Reading {
    /// The ID or the path of a lesson on the site.
    pub id: Option<String>,
    pub lesson: Arc<Lesson>,
    pub screen: usize,
    pub answered: bool,
}

impl PartialEq for Reading {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.lesson, &other.lesson)
            && (self.screen, self.answered) == (other.screen, other.answered)
    }
}

impl Reading {
    pub fn page(&self) -> &Screen {
        &self.lesson.screens[self.screen]
    }

    /// What the lesson's progress is kept under. One that is not on the site is known by its title,
    /// so that a corrected copy finds the answers.
    pub fn key(&self) -> String {
        (self.id.clone()).unwrap_or_else(|| format!("title:{}", self.lesson.title))
    }
}

/// Work on a lesson, during which the page counts as busy. Dropping this cancels it.
pub(crate) struct Task(AbortHandle);

impl Drop for Task {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl Lessons {
    pub fn is_busy(self) -> bool {
        self.tasks.get() > 0
    }

    pub fn task(self, work: impl Future<Output = ()> + 'static) -> Task {
        Task(self.spawn(Box::pin(work)))
    }

    /// Like [`task`](Self::task), for work that goes on to its end unless the reader stops it.
    pub fn finish(self, work: impl Future<Output = ()> + 'static) {
        let handle = self.spawn(Box::pin(work));
        self.stoppable.write_value().push(handle);
    }

    pub fn stop(self) {
        self.stoppable
            .write_value()
            .drain(..)
            .for_each(|work| work.abort());
    }

    fn spawn(self, work: LocalBoxFuture<'static, ()>) -> AbortHandle {
        let (work, handle) = abortable(work);
        *self.tasks.write() += 1;
        spawn_local(async move {
            let _ = work.await;
            *self.tasks.write() -= 1;
        });
        handle
    }

    /// The student's name in this lesson.
    pub fn student(self, reading: &Reading) -> String {
        let own =
            (self.progress.read().get(&reading.key())).and_then(|progress| progress.name.clone());
        own.unwrap_or_else(|| self.last_name.get())
    }

    /// Whether the lesson of this place has been read, well or not.
    pub fn has_read(self, place: &LessonPlace) -> bool {
        match &place.text {
            Some(text) => (self.own.read_untracked().as_ref()).is_some_and(|own| own.text == *text),
            None => self.fetched.read_untracked().contains_key(&place.id),
        }
    }

    /// A place past the end of a lesson is its last page, since a lesson may have become shorter.
    pub fn find(self, place: &LessonPlace) -> Option<Reading> {
        let lesson = match place.text {
            Some(_) => self.own.read().as_ref()?.lesson.clone()?,
            None => self.fetched.read().get(&place.id)?.clone(),
        };
        Some(Reading {
            id: place.text.is_none().then(|| place.id.clone()),
            screen: place.screen.min(lesson.screens.len() - 1),
            answered: place.answered,
            lesson,
        })
    }
}

impl Lab {
    pub fn reading(self) -> Option<Reading> {
        self.lessons.find(self.state.lesson.read().as_ref()?)
    }

    /// The lab as a lesson sets it up at this place, for the student's name. It has no problem while the lesson is not read.
    pub fn page_state(self, mut place: LessonPlace) -> PageState {
        let state = untrack(|| self.lessons.find(&place)).map(|reading| {
            let student = untrack(|| self.lessons.student(&reading));
            place.screen = reading.screen;
            let revealed = reading
                .page()
                .reveal_for(&student)
                .filter(|_| place.answered);
            revealed.unwrap_or_else(|| reading.page().setup_for(&student))
        });
        PageState {
            lesson: Some(place),
            ..state.unwrap_or_default()
        }
    }

    /// Whether the runs are those with which the lesson's page opens.
    pub fn is_as_page_opens(self) -> bool {
        let (input, student) = (self.state.input(), self.student());
        let is_same = |screen: &Screen, _| {
            let (mut setup, mut now) = (screen.setup_for(&student), input.adjustments);
            // A slider that has been moved back is as one that was never moved.
            for all in [&mut setup.adjustments, &mut now] {
                for slider in &screen.sliders {
                    all.sliders
                        .entry(slider.name.clone())
                        .or_insert(slider.value);
                }
            }
            Some(setup.adjustments == now && setup.document == input.document)
        };
        self.card(is_same) == Some(true)
    }

    /// The student's name in the open lesson.
    pub fn student(self) -> String {
        let reading = self.reading();
        reading.map_or_else(String::new, |reading| self.lessons.student(&reading))
    }

    /// The file of the open lesson, as it now stands.
    pub fn lesson_text(self) -> Option<Arc<str>> {
        let own = self.state.lesson.read().as_ref()?.text.clone();
        own.or_else(|| Some(self.reading()?.lesson.text.as_str().into()))
    }

    /// What keeps the open lesson's file from being read.
    pub fn lesson_fault(self) -> Option<InputError> {
        self.state.lesson.read().as_ref()?.text.as_ref()?;
        self.lessons.own.read().as_ref()?.fault.clone()
    }

    /// Whether a lesson is open at a page without a problem.
    pub fn is_prose_alone(self) -> bool {
        self.state.lesson.read().is_some()
            && self.state.document.read().text.is_empty()
            && self.card(|screen, _| Some(screen.has_lab())) != Some(true)
    }

    /// Asks about the page of the lesson that stands beside the lab, if there is one.
    pub fn card<T>(self, question: impl FnOnce(&Screen, bool) -> Option<T>) -> Option<T> {
        let reading = self.reading()?;
        question(reading.page(), reading.answered)
    }

    /// Whether a lesson's card holds this control.
    pub fn is_in_card(self, name: &str) -> bool {
        self.card(|screen, _| Some(screen.controls.iter().any(|control| control == name)))
            == Some(true)
    }

    /// Whether a question is open, so that nothing beyond the cursor may be shown.
    pub fn hides_future(self) -> bool {
        self.card(|screen, answered| Some(screen.has_answer() && !answered)) == Some(true)
    }

    /// The keys of the readouts that a lesson's page hides for now.
    pub fn hidden_readouts(self) -> Vec<String> {
        let keys = self.card(|screen, answered| {
            let waiting = screen.hidden.iter().filter(|_| !answered);
            Some(waiting.chain(&screen.omitted).cloned().collect())
        });
        keys.unwrap_or_default()
    }

    /// Whether the page hides a readout, which no other view may then spell out.
    pub fn withholds_numbers(self) -> bool {
        self.card(|screen, answered| Some(!answered && !screen.hidden.is_empty())) == Some(true)
    }

    /// How many of the runs are shown.
    pub fn panels(self) -> usize {
        self.card(|screen, _| screen.is_single.then_some(1))
            .unwrap_or(2)
    }

    /// The point that the reader was to guess, once the cursor has got there.
    pub fn truth(self) -> Option<Vec<f64>> {
        let (runs, pick) = (
            self.results.runs.read(),
            self.card(|screen, _| screen.pick)?,
        );
        let run = runs.get(self.panels() - 1)?;
        let row = run.history.get(pick).unwrap_or(run.last());
        (row.k <= self.k()).then(|| row.point.clone())
    }
}
