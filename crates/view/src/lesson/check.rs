//! Solves every page of a lesson, to find what reading it cannot.

use serde::{Deserialize, Serialize};

use super::marking::is_met;
use super::values::{Solved, asks_for_right};
use super::{Exercise, Lesson, Result, Screen, Task};
use crate::explain::rounded;
use crate::plot::{DIAGRAMS, Layers};
use riemann_core::format::count;
use riemann_core::solver::Status;
use riemann_model::internal::{Detail, PageState, Run};
use riemann_model::limits::LESSON_SECONDS;
use riemann_model::text::error::InputError;

/// How many students' names a page that varies is tried with.
const NAMES: usize = 5;

/// What a lesson without errors does.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    /// How each page's runs end, and what each exercise asks for.
    pub lines: Vec<String>,
    /// What its author may not have meant.
    pub notes: Vec<InputError>,
}

/// Whether a run has not converged, unless it has ended at a number of iterations that its author chose.
fn has_failed(run: &Run) -> bool {
    match run.status() {
        Some(Status::IterationLimit) => run.plan.settings.given("max_iterations").is_none(),
        status => status != Some(Status::Converged),
    }
}

/// Whether a live value of the page is taken from the right run.
fn uses_right_run(screen: &Screen) -> bool {
    (screen.values.iter()).any(|value| asks_for_right(&value.formula.text))
}

impl Lesson {
    pub fn check(&self) -> Result<Report> {
        let mut report = Report {
            lines: Vec::new(),
            notes: self.notes.clone(),
        };
        for (index, screen) in self.screens.iter().enumerate() {
            let ending = match screen.has_lab() {
                true => self.check_lab(screen, &mut report.notes)?,
                false => "prose alone".into(),
            };
            report.lines.push(format!("page {}: {ending}", index + 1));
            for exercise in screen.exercises() {
                let task = self.check_exercise(screen, exercise, &mut report.notes)?;
                report
                    .lines
                    .push(format!("  exercise {}: {task}", exercise.id));
            }
        }
        Ok(report)
    }

    /// A page in one of its states, solved, with the texts of its live values.
    pub(super) fn solve(
        &self,
        screen: &Screen,
        state: &PageState,
        detail: Detail,
    ) -> Result<(Solved, Vec<String>)> {
        let has_right = !screen.is_single || uses_right_run(screen);
        let solved = Solved::new(state, has_right, detail)
            .map_err(|error| self.error(&screen.span, error.message))?;
        let texts = (solved.texts(&screen.values).into_iter().zip(&screen.values))
            .map(|(text, value)| text.map_err(|why| self.error(&value.formula.span, why)));
        let texts = texts.collect::<Result<_>>()?;
        Ok((solved, texts))
    }

    /// The live values of a page as it opens for a student, each in print or why it has none.
    pub fn opening_values(
        &self,
        screen: &Screen,
        student: &str,
    ) -> Result<Vec<Result<String, String>>> {
        let solved = Solved::new(
            &screen.setup_for(student),
            uses_right_run(screen),
            Detail::Last,
        )?;
        Ok(solved.texts(&screen.values))
    }

    /// Says how the runs end as the page opens.
    fn check_lab(&self, screen: &Screen, notes: &mut Vec<InputError>) -> Result<String> {
        let (solved, _) = self.solve(screen, &screen.setup, Detail::Last)?;
        if solved.is_out_of_time() {
            let message = format!(
                "this page was stopped at its time limit, which is at most {LESSON_SECONDS} seconds here"
            );
            notes.push(self.error(&screen.span, message));
        }
        if let Some(reveal) =
            (screen.reveal.as_ref()).filter(|reveal| reveal.adjustments != screen.setup.adjustments)
        {
            self.solve(screen, reveal, Detail::Last)?;
        }
        for state in [Some(&screen.setup), screen.reveal.as_ref()]
            .into_iter()
            .flatten()
        {
            self.check_diagrams(screen, state, notes)?;
        }
        let endings = solved.runs.iter().map(|run| {
            let verdict = run.short_verdict().map(|(words, _)| words);
            format!("{} {}", run.plan.label, verdict.unwrap_or_default())
        });
        Ok(endings.collect::<Vec<_>>().join("; "))
    }

    /// Points out each trace, slice and rate that a state of the page asks for and that cannot be drawn.
    fn check_diagrams(
        &self,
        screen: &Screen,
        state: &PageState,
        notes: &mut Vec<InputError>,
    ) -> Result<()> {
        let show = Layers::from_names(&state.view.show);
        if !DIAGRAMS.iter().any(|(layer, ..)| show.has(*layer)) {
            return Ok(());
        }
        let (solved, _) = self.solve(screen, state, Detail::Full)?;
        let (mut renderer, view) = solved.view(screen, [0.0; 2]);
        let trace = solved.trace(screen, &view);
        for (layer, _, name) in DIAGRAMS.into_iter().filter(|(layer, ..)| show.has(*layer)) {
            if let [Err(why), _] = renderer.diagrams(layer, &[view, view.twin()], trace.as_ref()) {
                let note = self.error(
                    &screen.span,
                    format!("this page has no {}: {why}", name.to_lowercase()),
                );
                notes.extend(Some(note).filter(|note| !notes.contains(note)));
            }
        }
        Ok(())
    }

    fn check_exercise(
        &self,
        screen: &Screen,
        exercise: &Exercise,
        notes: &mut Vec<InputError>,
    ) -> Result<String> {
        let names = (1..=NAMES).map(|number| format!("student {number}"));
        let names: Vec<String> = match screen.varies() {
            true => names.collect(),
            false => vec![String::new()],
        };
        Ok(match &exercise.task {
            Task::Text => "a text, for you to mark".into(),
            Task::Choice { choices, correct } => format!("choice {correct} of {}", choices.len()),
            Task::Number { value, within } => {
                let (mut values, mut is_doubtful) = (Vec::new(), false);
                for name in &names {
                    let (number, solved) = self.expected(screen, value, name)?;
                    values.push(rounded(number, 6));
                    // The right run is solved only if the value asks for it, and is then the last.
                    is_doubtful |= solved.runs.last().is_some_and(has_failed);
                }
                // A value without a name in it, such as 2/5, does not depend on the run.
                if is_doubtful && value.text.contains(char::is_alphabetic) {
                    let message = "the run does not converge, so this value is taken at a point that may be no solution";
                    notes.push(self.error(&value.span, message));
                }
                let values = values.join(", ");
                match screen.varies() {
                    true => format!("{values} for {}, within {within}", count(NAMES, "name")),
                    false => format!("{values}, within {within}"),
                }
            }
            Task::Goal(goal) => {
                let is_own_file = screen.controls.iter().any(|name| name == "problem");
                let outcomes = names
                    .iter()
                    .map(|name| is_met(goal, screen, &screen.setup_for(name)));
                let remark = match outcomes.collect::<Result<Vec<_>, _>>() {
                    Ok(met) => met.contains(&true).then(|| {
                        let whom = if met.contains(&false) {
                            ", for some names"
                        } else {
                            ""
                        };
                        format!("this goal already holds as the page opens{whom}")
                    }),
                    // The goal may use what the student is to add to the problem.
                    Err(why) if is_own_file => Some(format!("as the page opens, {why}")),
                    Err(why) => return Err(self.error(&goal.span, why)),
                };
                notes.extend(remark.map(|remark: String| self.error(&goal.span, remark)));
                format!("the goal {}", goal.text)
            }
        })
    }
}
