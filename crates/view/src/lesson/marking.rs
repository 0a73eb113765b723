//! What a student is given, what counts as their answer, and whether it is right.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::goal::Goal;
use super::values::{Solved, asks_for_right};
use super::{Exercise, Formula, Lesson, Result, Screen, Task};
use crate::plot::ending::{RUN_NAMES, mentions};
use riemann_core::internal::Key;
use riemann_model::internal::{Detail, Document, PageState, ProblemFile, Slider, read_profile};
use riemann_model::limits::LESSON_SECONDS;
use riemann_model::text::decode::decode;
use riemann_model::text::number::read_number;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Mark {
    Right,
    Wrong,
    /// The answer cannot be tried, for this reason. It earns no points.
    Invalid(String),
    /// The lecturer marks it.
    Unmarked,
}

/// A control that changes the runs, and so can be part of an answer.
pub(super) enum Offered<'s> {
    Slider(&'s Slider),
    Setting(&'static str),
    Profile,
    Problem,
}

/// A student's name without its capitals and its spacing.
pub(super) fn plain_name(student: &str) -> String {
    let words: Vec<String> = student.split_whitespace().map(str::to_lowercase).collect();
    words.join(" ")
}

/// A number in the range that depends on the student's name and the slider's.
/// Handed-in answers depend on it, so it must never change.
fn drawn(student: &str, slider: &str, [low, high]: [f64; 2]) -> f64 {
    // FNV-1a, and then the finaliser of SplitMix64, so that similar names give unrelated numbers.
    let hash = (plain_name(student) + "\n" + slider)
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        });
    let hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    let share = ((hash ^ hash >> 31) >> 11) as f64 / (1_u64 << 53) as f64;
    // The number is rounded to a power of ten that leaves 100 to 1000 values, so that it can be typed.
    let width = format!("{:.6e}", high - low);
    let exponent = width
        .split_once('e')
        .and_then(|(_, exponent)| exponent.parse::<i32>().ok());
    let decimals = 2 - exponent.unwrap_or(0);
    let decimal = |text: String| text.parse::<f64>().unwrap_or(low);
    let steps = ((low + share * (high - low)) * decimal(format!("1e{decimals}"))).round();
    decimal(format!("{steps}e{}", -decimals)).clamp(low, high)
}

fn number(value: &Value) -> Result<f64, String> {
    match value {
        Value::String(text) => read_number(text),
        _ => value.as_f64().ok_or_else(|| "this is not a number".into()),
    }
}

impl Screen {
    /// The lab as the page opens for a student. Without a name, nothing is varied.
    pub fn setup_for(&self, student: &str) -> PageState {
        self.varied(self.setup.clone(), student)
    }

    /// The lab as the answer shows it to a student. A slider that `reveal` moves is not varied.
    pub fn reveal_for(&self, student: &str) -> Option<PageState> {
        let reveal = self.reveal.as_ref()?;
        let mut state = self.varied(reveal.clone(), student);
        let moved = (reveal.adjustments.sliders.iter())
            .filter(|(name, value)| self.setup.adjustments.sliders.get(*name) != Some(value));
        (state.adjustments.sliders).extend(moved.map(|(name, value)| (name.clone(), *value)));
        Some(state)
    }

    /// Whether its numbers depend on the student's name.
    pub fn varies(&self) -> bool {
        self.exercises().any(|exercise| !exercise.vary.is_empty())
    }

    /// `state` with the sliders that the page's exercises vary at this student's values.
    pub fn varied(&self, mut state: PageState, student: &str) -> PageState {
        let ranges = self.exercises().flat_map(|exercise| &exercise.vary);
        for (name, range) in ranges.filter(|_| !student.trim().is_empty()) {
            let mut value = drawn(student, name, *range);
            // A slider with a step, such as a size, takes only its own positions.
            let slider = self.sliders.iter().find(|slider| slider.name == *name);
            if let Some(step) = slider
                .and_then(|slider| slider.step)
                .filter(|step| step.fract() == 0.0)
            {
                value = range[0]
                    + ((value - range[0]) / step)
                        .round()
                        .min(((range[1] - range[0]) / step).floor())
                        * step;
            }
            state.adjustments.sliders.insert(name.clone(), value);
        }
        state
    }

    pub(super) fn offered(&self) -> impl Iterator<Item = (&str, Offered<'_>)> {
        self.controls.iter().filter_map(|name| {
            let slider = self.sliders.iter().find(|slider| slider.name == *name);
            let control = match (slider, name.as_str()) {
                (Some(slider), _) => Offered::Slider(slider),
                (_, "profile") => Offered::Profile,
                (_, "problem") => Offered::Problem,
                (_, "inner") => return None,
                (_, "inner-solver") => Offered::Setting("inner"),
                (_, key) => Offered::Setting(Key::find(key).ok()?.name),
            };
            Some((name.as_str(), control))
        })
    }

    /// The names of the controls that count in the answer to a goal.
    pub fn answer_controls(&self) -> impl Iterator<Item = &str> {
        self.offered().map(|(name, _)| name)
    }

    /// The answer to a goal that `state` gives: each control that differs from how the page opens.
    pub fn answer_in(&self, state: &PageState, student: &str) -> Map<String, Value> {
        let setup = self.setup_for(student);
        let (now, before) = (&state.adjustments, &setup.adjustments);
        let change = |control| -> Option<Value> {
            match control {
                Offered::Slider(slider) => {
                    let [now, before] = [now, before]
                        .map(|all| *all.sliders.get(&slider.name).unwrap_or(&slider.value));
                    (now != before).then(|| now.into())
                }
                Offered::Setting(key) => {
                    let panels = now.panels.iter().zip(&before.panels);
                    let mut typed = panels.filter_map(|(now, before)| {
                        now.settings
                            .get(key)
                            .filter(|text| before.settings.get(key) != Some(text))
                    });
                    typed
                        .next()
                        .map(|text| read_number(text).map_or(text.as_str().into(), Value::from))
                }
                Offered::Profile => (now.profile.filter(|_| now.profile != before.profile))
                    .map(|profile| profile.name().into()),
                Offered::Problem => (state.document.text != setup.document.text)
                    .then(|| state.document.text.as_str().into()),
            }
        };
        let changes = self
            .offered()
            .filter_map(|(name, control)| Some((name.into(), change(control)?)));
        changes.collect()
    }

    /// The inverse of [`answer_in`](Self::answer_in). Whatever the page does not offer is passed over.
    pub fn state_of(&self, answer: &Value, student: &str) -> Result<PageState, String> {
        let mut state = self.setup_for(student);
        let given = |name: &str| match answer {
            Value::String(_) if name == "problem" => Some(answer),
            _ => answer.get(name),
        };
        let text = |value: &Value| {
            value
                .as_str()
                .map_or_else(|| value.to_string(), String::from)
        };
        // An edit takes back the controls that it overrules, so it comes first.
        if let Some(value) = given("problem").filter(|_| {
            self.offered()
                .any(|(_, control)| matches!(control, Offered::Problem))
        }) {
            let text = decode(text(value).as_bytes()).map_err(|error| error.message)?;
            let files = state.document.files.clone();
            state.edit(Document { text, files });
        }
        for (name, control) in self.offered() {
            let (Some(value), adjustments) = (given(name), &mut state.adjustments) else {
                continue;
            };
            match control {
                Offered::Slider(&Slider { min, max, .. }) => {
                    let value = Some(number(value)?).filter(|value| (min..=max).contains(value));
                    let value =
                        value.ok_or_else(|| format!("`{name}` has to be from {min} to {max}"))?;
                    adjustments.sliders.insert(name.into(), value);
                }
                Offered::Setting(key) => {
                    for panel in &mut adjustments.panels {
                        panel.settings.insert(key.into(), text(value));
                    }
                }
                Offered::Profile => adjustments.profile = Some(read_profile(&text(value))?),
                Offered::Problem => {}
            }
        }
        Ok(state)
    }
}

fn solve(state: &PageState, formula: &Formula) -> Result<Solved, String> {
    let solved = Solved::new(state, asks_for_right(&formula.text), Detail::Last)
        .map_err(|error| error.to_string())?;
    match solved.is_out_of_time() {
        true => Err(format!(
            "the solve reached its time limit, which is at most {LESSON_SECONDS} seconds"
        )),
        false => Ok(solved),
    }
}

/// Whether a goal holds in a state of its page, or why that cannot be told.
pub(super) fn is_met(goal: &Formula, screen: &Screen, state: &PageState) -> Result<bool, String> {
    // The problem's own names come first, so a student's file could otherwise define `converged`.
    let is_redefined = |name: &String| {
        let is_asked = mentions(&goal.text, name);
        let has_name = |state: &PageState| ProblemFile::Document(&state.document).has_name(name);
        is_asked && has_name(state) && !has_name(&screen.setup)
    };
    let mut names = RUN_NAMES
        .iter()
        .flat_map(|name| [name.to_string(), format!("right_{name}")]);
    if let Some(name) = names.find(is_redefined) {
        return Err(format!(
            "the goal asks for the run's `{name}`, so the problem needs another name for its own"
        ));
    }
    let parsed = Goal::parse(&goal.text)?;
    let values = solve(state, goal)?.evaluate(&parsed.formulas()).into_iter();
    let values: Result<Vec<_>, String> = values.map(|value| Ok(value?.entries)).collect();
    parsed.holds(&mut values?.into_iter())
}

impl Lesson {
    /// The number that an exercise asks this student for, and the runs that it comes from.
    pub(super) fn expected(
        &self,
        screen: &Screen,
        value: &Formula,
        student: &str,
    ) -> Result<(f64, Solved)> {
        let placed = |why| self.error(&value.span, why);
        let solved = solve(&screen.setup_for(student), value).map_err(placed)?;
        let evaluated = solved.evaluate(&[&value.text]).remove(0);
        let number = evaluated.and_then(|evaluated| match evaluated.entries[..] {
            [number] if number.is_finite() => Ok(number),
            _ => Err("the value of an exercise has to be one finite number".into()),
        });
        Ok((number.map_err(placed)?, solved))
    }

    /// Marks an answer by working it out again. An error is a fault of the lesson, and not of the answer.
    pub fn mark(
        &self,
        screen: &Screen,
        exercise: &Exercise,
        student: &str,
        answer: &Value,
    ) -> Result<Mark> {
        let is_right = match &exercise.task {
            Task::Text => return Ok(Mark::Unmarked),
            Task::Choice { correct, .. } => number(answer).map(|choice| choice == *correct as f64),
            Task::Number { value, within } => {
                let (expected, _) = self.expected(screen, value, student)?;
                // Decimal numbers that differ by exactly `within` may differ by a little more in binary.
                let margin = within + 4.0 * f64::EPSILON * expected.abs().max(*within);
                number(answer).map(|typed| (typed - expected).abs() <= margin)
            }
            Task::Goal(_) if !answer.is_object() && !answer.is_string() => {
                Err("this sets no control".into())
            }
            Task::Goal(goal) => {
                (screen.state_of(answer, student)).and_then(|state| is_met(goal, screen, &state))
            }
        };
        Ok(match is_right {
            Ok(true) => Mark::Right,
            Ok(false) => Mark::Wrong,
            Err(why) => Mark::Invalid(why),
        })
    }
}
