//! Every claim of a lesson, checked on the problem of the screen that makes it.
//!
//! A claim quotes its phrase, which must occur on the screen, and the numbers that it checks are
//! read from that phrase. A screen fails if its prose, question or answer holds a number, other than 0,
//! that no claim quotes. A phrase is quoted as a reader sees it, with its live values and whatever its
//! spaces: `$\mu_{\max} = {{ mu[1] }}$` is "μ_max = 6", and `$10^{-6}$` is "10⁻⁶".

mod alm;
mod barrier;
mod basics;
mod choosing;
mod course;
mod degenerate;
mod diagrams;
mod epm;
mod equations;
mod geometry;
mod homework;
mod practice;
mod reading;
mod syllabus;
mod words;

use std::cell::RefCell;

use serde_json::{Value, json};

use self::diagrams::{Diagram, Layer, curve};
use self::words::{find, numbers, words};
use super::values::{Solved, filled};
use super::{Course, Lesson, Mark, Role, Screen, Task};
use riemann_core::problem::Problem;
use riemann_core::solver::{Iteration, Status};
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Detail, InnerStep, PageState, Run};
use riemann_model::text::syntax;

/// A file of the repository, read when the test runs, so that a change of prose needs no new build.
fn file(path: &str) -> String {
    let path = format!("{}/../../{path}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(&path).expect(&path)
}

fn built_in(id: &str) -> Lesson {
    let text = file(&format!("assets/lessons/{id}.md"));
    Lesson::parse(&text).unwrap_or_else(|error| panic!("{id}.md, {error}"))
}

/// A screen under examination.
struct Page {
    lesson: Lesson,
    screen: Screen,
    /// Its prose, question and answer as a reader sees them, and then "In the books" and the exercises.
    words: String,
    /// The bytes of `words` that claims have quoted.
    quoted: RefCell<Vec<bool>>,
    /// The exercises that have been given an answer, and whether that was to be right.
    tried: RefCell<Vec<(String, bool)>>,
    faults: RefCell<Vec<String>>,
}

/// The words of those parts of a screen, with the live values of a state.
fn words_of(screen: &Screen, state: &PageState, is_wanted: fn(&Role) -> bool) -> String {
    let values = match screen.values.is_empty() {
        true => Vec::new(),
        false => Solved::new(state, true, Detail::Last)
            .unwrap()
            .texts(&screen.values),
    };
    let values: Vec<String> = values.into_iter().map(Result::unwrap).collect();
    let parts = screen.parts.iter().filter(|part| is_wanted(&part.role));
    parts
        .map(|part| words(&filled(&part.html, &values)) + " ")
        .collect()
}

/// Runs one check for each screen of a lesson, and reports all that is wrong.
fn check(id: &str, checks: &[fn(&Page)]) {
    let lesson = built_in(id);
    assert_eq!(
        lesson.screens.len(),
        checks.len(),
        "each screen needs its check"
    );
    let mut report = String::new();
    for (index, (screen, check)) in lesson.screens.iter().zip(checks).enumerate() {
        let (setup, reveal) = (
            &screen.setup,
            screen.reveal.as_ref().unwrap_or(&screen.setup),
        );
        let claims = words_of(screen, setup, |role| {
            matches!(role, Role::Text | Role::Question)
        }) + &words_of(screen, reveal, |role| *role == Role::Answer);
        let rest = words_of(screen, setup, |role| {
            matches!(role, Role::Books | Role::Exercise(_))
        });
        let page = Page {
            lesson: lesson.clone(),
            screen: screen.clone(),
            words: claims.clone() + &rest,
            quoted: RefCell::new(vec![false; claims.len() + rest.len()]),
            tried: RefCell::default(),
            faults: RefCell::default(),
        };
        check(&page);
        for (at, number) in numbers(&claims) {
            if number.value != 0.0 && !page.quoted.borrow()[at] {
                let around = &claims[claims.floor_char_boundary(at.saturating_sub(25))
                    ..claims.ceil_char_boundary(at + 25)];
                page.fault(format!("no claim covers {} in “{around}”", number.value));
            }
        }
        for exercise in screen
            .exercises()
            .filter(|exercise| exercise.task != Task::Text)
        {
            if ![true, false].iter().all(|&is_right| {
                page.tried
                    .borrow()
                    .contains(&(exercise.id.clone(), is_right))
            }) {
                page.fault(format!(
                    "exercise {} needs a right and a wrong answer",
                    exercise.id
                ));
            }
        }
        for fault in page.faults.take() {
            report += &format!("\nscreen {}: {fault}", index + 1);
        }
    }
    assert!(report.is_empty(), "lesson {id}:{report}");
}

/// The lab after a change, written as in a lesson's `reveal`.
fn adjusted(screen: &Screen, change: &str) -> PageState {
    let sliders: Vec<&str> = screen.sliders.iter().map(|slider| &*slider.name).collect();
    super::read::adjusted(&screen.setup, &syntax::parse(change).unwrap(), &sliders).unwrap()
}

/// Students whose numbers differ.
const STUDENTS: [&str; 3] = ["student one", "student two", "student three"];

struct Number {
    value: f64,
    /// One unit of its last digit.
    unit: f64,
}

impl Number {
    /// Whether `x` rounds to it, and is within 3% even where it has few digits.
    fn shows(&self, x: f64) -> bool {
        let margin = if self.value == 0.0 {
            1e-3
        } else {
            0.03 * self.value.abs()
        };
        (x - self.value).abs() <= margin.min(0.5001 * self.unit)
    }
}

impl Page {
    fn fault(&self, fault: String) {
        self.faults.borrow_mut().push(fault);
    }

    /// The numbers in a phrase of this screen.
    fn quote<const N: usize>(&self, phrase: &str) -> [f64; N] {
        let values: Vec<_> = self
            .numbers_of(phrase)
            .iter()
            .map(|number| number.value)
            .collect();
        values.try_into().expect(phrase)
    }

    fn numbers_of(&self, phrase: &str) -> Vec<Number> {
        match find(&self.words, phrase) {
            Some(span) => self.quoted.borrow_mut()[span].fill(true),
            None => self.fault(format!("“{phrase}” is not on the screen")),
        }
        numbers(phrase)
            .into_iter()
            .map(|(_, number)| number)
            .collect()
    }

    /// The screen says `phrase`, which is true if `holds`.
    fn says(&self, phrase: &str, holds: bool) {
        self.numbers_of(phrase);
        if !holds {
            self.fault(format!("“{phrase}” is false"));
        }
    }

    /// The numbers in `phrase` are these, to the digits shown.
    fn gives(&self, phrase: &str, values: &[f64]) {
        let shown = self.numbers_of(phrase);
        if shown.len() != values.len()
            || shown
                .iter()
                .zip(values)
                .any(|(number, &x)| !number.shows(x))
        {
            self.fault(format!("“{phrase}” should have {values:?}"));
        }
    }

    /// The one number in `phrase` is less than `x`.
    fn exceeds(&self, phrase: &str, x: f64) {
        let [bound] = self.quote(phrase);
        if x.is_nan() || x <= bound {
            self.fault(format!("“{phrase}”, but it is {x}"));
        }
    }

    /// The one number in `phrase` is more than `x`.
    fn stays_under(&self, phrase: &str, x: f64) {
        let [bound] = self.quote(phrase);
        if x.is_nan() || x >= bound {
            self.fault(format!("“{phrase}”, but it is {x}"));
        }
    }

    /// The value of a slider for this student.
    fn slider_for(&self, student: &str, name: &str) -> f64 {
        let sliders = open(&self.screen.setup_for(student))
            .outline()
            .sliders
            .clone();
        sliders
            .iter()
            .find(|slider| slider.name == name)
            .unwrap()
            .value
    }

    fn marks(&self, id: &str, answer: &dyn Fn(&str) -> Value, expected: Mark) {
        let exercise = self
            .screen
            .exercises()
            .find(|exercise| exercise.id == id)
            .expect(id);
        self.tried
            .borrow_mut()
            .push((id.into(), expected == Mark::Right));
        for student in &STUDENTS[..if self.screen.varies() {
            STUDENTS.len()
        } else {
            1
        }] {
            let answer = answer(student);
            let mark = self.lesson.mark(&self.screen, exercise, student, &answer);
            if mark.as_ref() != Ok(&expected) {
                self.fault(format!(
                    "exercise {id}: {answer} from {student} is {mark:?}"
                ));
            }
        }
    }

    /// The exercise is right for each student with the answer that is worked out from the name,
    /// such as `json!(2)` for a choice and `json!({ "rho": 10 })` for a goal.
    fn accepts(&self, id: &str, answer: impl Fn(&str) -> Value) {
        self.marks(id, &answer, Mark::Right);
    }

    fn refuses(&self, id: &str, answer: impl Fn(&str) -> Value) {
        self.marks(id, &answer, Mark::Wrong);
    }

    /// Both runs as the screen opens.
    fn runs(&self) -> [Run; 2] {
        solve(&self.screen.setup)
    }

    /// Both runs as the answer shows them.
    fn revealed(&self) -> [Run; 2] {
        solve(self.screen.reveal.as_ref().unwrap())
    }

    /// Both runs after a change, written as in a lesson's `reveal`.
    fn after(&self, change: &str) -> [Run; 2] {
        solve(&adjusted(&self.screen, change))
    }

    fn with_setting(&self, key: &str, value: f64) -> [Run; 2] {
        self.after(&format!("settings = {{ {key} = {value:e} }}"))
    }

    fn with_slider(&self, name: &str, value: f64) -> [Run; 2] {
        let slider = open(&self.screen.setup)
            .outline()
            .sliders
            .iter()
            .find(|s| s.name == name)
            .cloned()
            .unwrap();
        assert!(
            (slider.min..=slider.max).contains(&value),
            "{name} cannot be dragged to {value}"
        );
        self.after(&format!("sliders = {{ {name} = {value:e} }}"))
    }

    /// The left run's inner step, as it is shown after a change.
    fn step(&self, change: &str) -> InnerStep {
        let lab = adjusted(&self.screen, change);
        let (experiment, [run, _], view) = (open(&lab), solve(&lab), &lab.view);
        let place = (view.cursor.unwrap_or(run.last().k), view.inner);
        InnerStep::new(
            experiment.outline(),
            experiment.problem(),
            &run,
            place,
            view.step.length,
        )
        .unwrap()
    }

    fn step_of_length(&self, length: f64) -> InnerStep {
        self.step(&format!("length = {length:e}"))
    }

    /// The factor by which the cost changes with each coordinate, if it is linear.
    fn slopes(&self) -> [f64; 3] {
        [0, 1, 2].map(|i| self.values_at(&[0, 1, 2].map(|j| f64::from(i == j)))[0])
    }

    /// f, and then each g and h, at a point.
    fn values_at(&self, p: &[f64]) -> Vec<f64> {
        let mut problem = open(&self.screen.setup).problem();
        let (mut g, mut h) = (
            vec![0.0; problem.inequalities()],
            vec![0.0; problem.equalities()],
        );
        [vec![problem.evaluate(p, &mut g, &mut h)], g, h].concat()
    }
}

fn open(lab: &PageState) -> Experiment {
    Experiment::open(&lab.document, &lab.adjustments.sliders).unwrap()
}

fn solve(lab: &PageState) -> [Run; 2] {
    let experiment = open(lab);
    let plans = experiment.plans(&lab.adjustments).unwrap();
    plans.map(|plan| experiment.run(&plan, Detail::Full, &mut |_| true).unwrap())
}

fn converged(run: &Run) -> bool {
    run.verdict
        .as_ref()
        .is_some_and(|verdict| verdict.status == Status::Converged && !verdict.saddle)
}

fn first(run: &Run) -> &Iteration {
    &run.history[1]
}

fn iterations(run: &Run) -> f64 {
    run.last().k as f64
}

fn evaluations(run: &Run) -> f64 {
    run.evaluations as f64
}

/// The inner steps of a run that converges in one iteration, or else NaN.
fn inner_steps(run: &Run) -> f64 {
    if converged(run) && run.last().k == 1 {
        first(run).inner_iterations as f64
    } else {
        f64::NAN
    }
}

fn setting(run: &Run, key: &str) -> f64 {
    run.plan.settings.number(key).unwrap()
}

/// The values that ρ takes, in order.
fn rhos(run: &Run) -> Vec<f64> {
    let mut rhos: Vec<_> = run.history.iter().map(|row| row.rho).collect();
    rhos.dedup();
    rhos
}

/// The one value that ρ has throughout a run that converges, or else NaN.
fn steady_rho(run: &Run) -> f64 {
    match rhos(run)[..] {
        [rho] if converged(run) => rho,
        _ => f64::NAN,
    }
}

fn near(a: &[f64], b: &[f64], margin: f64) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() <= margin)
}

/// The factor by which the error in μ shrinks, where it is small but above the solver's noise.
/// The price of the fence z ≥ 0.6 under the cost 3z − 4x is 3 + 4·0.6/0.8 = 6.
fn contraction(run: &Run) -> f64 {
    let errors: Vec<_> = run.history.iter().map(|row| 6.0 - row.mu[0]).collect();
    let pair = errors.windows(2).find(|pair| pair[0] < 0.01).unwrap();
    pair[1] / pair[0]
}

/// The a in a contraction of 1/(1 + aρ).
fn compliance(run: &Run) -> f64 {
    (1.0 / contraction(run) - 1.0) / run.last().rho
}

#[test]
fn a_number_is_held_to_the_digits_that_it_shows() {
    let found = numbers("From −0.6, by 10⁻⁶, to 6.3 million, or 6, or 3.3×10⁻⁶.");
    let shows = |index: usize, x: f64| found[index].1.shows(x);
    assert!(shows(0, -0.61) && shows(1, 1.01e-6) && shows(2, 6.27e6) && shows(3, 6.1));
    assert!(shows(4, 3.33e-6) && !shows(4, 3.36e-6));
    assert!(!shows(0, 0.6) && !shows(1, 1.4e-6) && !shows(2, 6.24e6) && !shows(3, 6.4));
}

#[test]
#[should_panic(expected = "no claim covers 4.8")]
fn a_number_without_a_claim_is_noticed() {
    let nothing: fn(&Page) = |_| {};
    check("forces", &vec![nothing; built_in("forces").screens.len()]);
}
