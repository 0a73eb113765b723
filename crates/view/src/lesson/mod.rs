//! Lessons: pages of prose, each of which sets up the lab and may set exercises.
//!
//! docs/lessons.md describes the file. The page has its workers read, mark and print lessons, so its
//! own module holds little more of this than the types.

mod check;
mod course;
#[cfg(any(fuzzing, test))]
pub mod fuzz;
mod goal;
mod handout;
mod highlight;
mod homework;
mod marking;
mod progress;
mod read;
mod template;
#[cfg(test)]
mod tests;
mod values;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use self::check::Report;
pub use self::course::{Course, CourseEntry, CoursePart};
pub use self::handout::HandoutOptions;
pub use self::highlight::roles;
pub use self::homework::{Answers, HandIn, Marks};
pub use self::marking::Mark;
pub use self::progress::Progress;
pub use self::read::markdown::is_web_page;
pub use self::template::template;
pub use crate::plot::ending::Ending;
use riemann_core::format::write_number;
use riemann_model::internal::{PageState, Slider};
use riemann_model::text::error::InputError;

type Result<T, E = InputError> = std::result::Result<T, E>;

/// The readouts beside a picture, by their keys in the glossary. A page may hide any of them.
pub const READOUTS: [&str; 11] = [
    "cost",
    "violation",
    "sigma",
    "rho",
    "beta",
    "u",
    "mu",
    "lambda",
    "point",
    "inner-steps",
    "evaluations",
];

/// A lesson that has been read. Its HTML can run no script and fetches nothing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Lesson {
    /// The file.
    pub text: String,
    /// Plain text, which names the lesson in handed-in answers.
    pub title: String,
    /// The title as HTML.
    pub heading: String,
    /// HTML.
    pub summary: String,
    /// There is at least one.
    pub screens: Vec<Screen>,
    /// What is not shown as its author may expect, each with its line.
    pub notes: Vec<InputError>,
}

/// A page of a lesson.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Screen {
    /// HTML.
    pub title: String,
    /// The bytes of the file that hold its heading.
    pub span: Range<usize>,
    pub parts: Vec<Part>,
    /// The element with the attribute `data-value="i"` shows value i.
    pub values: Vec<LiveValue>,
    /// The lab as the page opens. Its document is empty on a page of prose alone.
    #[serde(with = "as_json")]
    pub setup: PageState,
    /// The lab when the answer is shown. Its document is that of `setup`.
    #[serde(with = "as_json")]
    pub reveal: Option<PageState>,
    /// Whether the left run is shown alone.
    pub is_single: bool,
    /// The problem's sliders, as the page opens.
    pub sliders: Vec<Slider>,
    /// Sliders, settings, layers, `profile`, `stage`, `length` or `problem`.
    pub controls: Vec<String>,
    /// The iteration whose point the reader is to guess, in the last run shown.
    pub pick: Option<usize>,
    pub charts: Option<Vec<String>>,
    /// Readouts that wait for the answer. On a page without one, they stay hidden.
    pub hidden: Vec<String>,
    /// Readouts that have no bearing on the page, and are never shown.
    pub omitted: Vec<String>,
}

/// A stretch of a page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub role: Role,
    pub html: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Role {
    Text,
    Question,
    Answer,
    /// "In the books".
    Books,
    /// The part's HTML asks it.
    Exercise(Exercise),
}

/// A formula in the problem's language, and its bytes in the file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Formula {
    pub text: String,
    pub span: Range<usize>,
}

/// What stands between `{{` and `}}`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LiveValue {
    pub formula: Formula,
    /// Significant digits.
    pub digits: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Exercise {
    pub id: String,
    pub points: f64,
    pub task: Task,
    /// The sliders that are drawn from the student's name, each with its range.
    pub vary: Vec<(String, [f64; 2])>,
    /// Whether the page tells the student if an answer is right.
    pub is_checked: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Task {
    Number {
        value: Formula,
        within: f64,
    },
    /// The choices are HTML, and `correct` counts from 1.
    Choice {
        choices: Vec<String>,
        correct: usize,
    },
    Goal(Formula),
    Text,
}

impl Lesson {
    /// Each exercise, after its page.
    pub fn exercises(&self) -> impl Iterator<Item = (&Screen, &Exercise)> {
        let screens = self.screens.iter();
        screens.flat_map(|screen| screen.exercises().map(move |exercise| (screen, exercise)))
    }

    /// An error at these bytes of the file, with its line.
    fn error(&self, span: &Range<usize>, message: impl Into<String>) -> InputError {
        InputError::at(span, message).locate(&self.text)
    }
}

impl Exercise {
    /// Its points in words, unless the lecturer marks it.
    pub fn worth(&self) -> Option<String> {
        let unit = if self.points == 1.0 {
            "point"
        } else {
            "points"
        };
        (self.task != Task::Text).then(|| format!("{} {unit}", write_number(self.points)))
    }
}

impl Screen {
    pub fn exercises(&self) -> impl Iterator<Item = &Exercise> {
        self.parts.iter().filter_map(|part| match &part.role {
            Role::Exercise(exercise) => Some(exercise),
            _ => None,
        })
    }

    /// Whether it has a problem, and not prose alone.
    pub fn has_lab(&self) -> bool {
        !self.setup.document.text.is_empty()
    }

    /// Whether it holds something back until the reader asks for the answer.
    pub fn has_answer(&self) -> bool {
        self.reveal.is_some() || self.parts.iter().any(|part| part.role == Role::Answer)
    }
}

/// Writes a value as one string of JSON. A [`PageState`] leaves out the fields that have their
/// defaults, which the workers' binary messages cannot do.
mod as_json {
    use serde::de::{DeserializeOwned, Error as _};
    use serde::ser::Error as _;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(value: &impl Serialize, to: S) -> Result<S::Ok, S::Error> {
        to.serialize_str(&serde_json::to_string(value).map_err(S::Error::custom)?)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: DeserializeOwned>(
        from: D,
    ) -> Result<T, D::Error> {
        serde_json::from_str(&String::deserialize(from)?).map_err(D::Error::custom)
    }
}
