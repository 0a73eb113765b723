//! A lesson's card: one page of it, beside the lab.

mod course;
mod exercise;
mod hand_in;
mod marks;
mod presenter;
mod print;
mod values;

use leptos::prelude::*;

pub(super) use self::course::{menu, start};
use super::named::control;
use super::{settings, statement};
use crate::ui::browser::{
    Timer, bring_into_sight, effect, find, focus, media_matches, scroll_to_nearest,
};
use crate::ui::controls::{button, fold};
use crate::ui::saving::pages::{close_lesson, present, reveal_answer, show_editor, turn_to};
use crate::ui::state::lessons::Reading;
use crate::ui::state::{Editor, Lab};
use riemann_core::internal::Family;
use riemann_view::explain::in_print;
use riemann_view::lesson::{Part, Role, Screen};
use riemann_view::plot::Layer;

/// The label of the button that leads on from a page, and what it does.
type Onward = (&'static str, Box<dyn Fn()>);

/// The dialogs that a card opens. They stand outside the page, which is not printed with a handout.
#[derive(Clone, Copy, Default)]
pub(super) struct Dialogs {
    print: RwSignal<bool>,
    ending: RwSignal<bool>,
}

impl Dialogs {
    pub fn view(self, lab: Lab) -> impl IntoView {
        presenter::listen_for_keys(lab, self);
        view! { {print::handout(lab, self.print)} {course::ending(lab, self.ending)} {marks::marks(lab)} {presenter::exit(lab)} }
    }
}

fn reveal(lab: Lab) {
    reveal_answer(lab);
    // Where the card stands above the lab, the answer would scroll away.
    if untrack(|| lab.shows(Layer::Scoreboard)) && media_matches("(min-width: 1101px)") {
        bring_into_sight(".scoreboard");
    }
}

/// Asks for a click, until there has been one.
fn guessing(lab: Lab) -> &'static str {
    match (lab.state.guess.read().is_some(), lab.truth().is_some()) {
        (false, false) if lab.hides_future() => "Click the picture to pick your spot.",
        (true, false) => "Your spot is marked.",
        _ => "",
    }
}

/// How near the click was, once the cursor has got there.
fn miss(lab: Lab) -> Option<String> {
    let (guess, outline) = (lab.state.guess.get()?, lab.results.outline.get()?);
    let truth = lab.truth().filter(|truth| truth.len() == guess.len())?;
    let distance = outline.manifold.build().distance(&guess, &truth);
    Some(match outline.manifold.list[0].kind.parts().0 {
        Family::Sphere => format!("Your guess was {}° away.", distance.to_degrees().round()),
        _ => format!("Your guess was {} away.", in_print(distance, 2)),
    })
}

/// The page's prose in its order. An answer stands in the box of its question.
fn parts(lab: Lab, reading: &Reading) -> Vec<AnyView> {
    let (page, answered) = (reading.page(), reading.answered);
    let is_asked = |part: &Part| matches!(part.role, Role::Question | Role::Answer);
    let first_exercise = page.exercises().next().map(|exercise| &exercise.id);
    let part = |Part { role, html }: &Part| {
        let html = html.clone();
        Some(match role {
            Role::Text | Role::Question => {
                view! { <div class="text" inner_html=html /> }.into_any()
            }
            Role::Answer if !answered => return None,
            Role::Answer => {
                view! { <div class="text answer" role="note" tabindex="-1" inner_html=html /> }
                    .into_any()
            }
            Role::Books => {
                // A theorem often gives the answer away, so it waits for it.
                let is_presenting = lab.display.is_presenting.get_untracked();
                let is_open = RwSignal::new(!is_presenting && (answered || !page.has_answer()));
                fold(
                    "In the books",
                    "books",
                    is_open,
                    view! { <div class="text" inner_html=html /> }.into_any(),
                )
            }
            Role::Exercise(own) => {
                let name = (page.varies() && first_exercise == Some(&own.id))
                    .then(|| hand_in::name(lab, reading));
                (name, exercise::exercise(lab, reading, own, html)).into_any()
            }
        })
    };
    let group = |group: &[Part]| {
        let views: Vec<AnyView> = group.iter().filter_map(part).collect();
        match is_asked(&group[0]) && !views.is_empty() {
            true => view! { <div class="question">{views}</div> }.into_any(),
            false => views.into_any(),
        }
    };
    let groups = page.parts.chunk_by(|a, b| is_asked(a) && is_asked(b));
    groups.map(group).collect()
}

fn controls(lab: Lab, page: &Screen) -> impl IntoView + use<> {
    let said = move || miss(lab).unwrap_or_else(|| guessing(lab).into());
    let guess = (page.pick).map(|_| view! { <p class="guess" class:open=move || lab.truth().is_none() aria-live="polite">{said}</p> });
    let other = |name: &String| match name.as_str() {
        _ if page.sliders.iter().any(|slider| slider.name == *name) => None,
        "problem" => Some(button("Edit the problem", "", move || {
            show_editor(lab, Some(Editor::Problem));
        })),
        _ => control(lab, name),
    };
    view! {
        {guess}
        <div class="card-controls">
            {statement::sliders(lab, true)}
            {page.controls.iter().filter_map(other).collect_view()}
        </div>
    }
}

/// The settings that the page does not put forward.
fn other_settings(lab: Lab) -> AnyView {
    let is_unfolded = RwSignal::new(false);
    // A setting's error stands beside its field, which must then be in sight.
    effect(move |_| {
        let error = lab.results.error.read();
        let key = error.as_ref()?.setting.as_deref()?;
        (!untrack(|| lab.is_in_card(key))).then(|| is_unfolded.set(true))
    });
    let rest = view! { {statement::sliders(lab, false)} {settings::settings(lab)} };
    fold("All settings", "rest", is_unfolded, rest.into_any())
}

fn onward(lab: Lab, reading: &Reading, dialogs: Dialogs) -> Option<Onward> {
    let next = reading.screen + 1;
    match next < reading.lesson.screens.len() {
        true => Some(("Next", Box::new(move || turn_to(lab, next, false)))),
        false => course::onward(lab, reading, dialogs.ending),
    }
}

fn page(lab: Lab, reading: Reading, dialogs: Dialogs) -> impl IntoView {
    let (page, screen) = (reading.page(), reading.screen);
    let count = reading.lesson.screens.len();
    let place = match course::number(lab, &reading) {
        Some(number) => format!("Lesson {number}, page {} of {count}", screen + 1),
        None => format!("Lesson, page {} of {count}", screen + 1),
    };
    let summary = (screen == 0 && reading.id.is_none()).then(|| reading.lesson.summary.clone());
    let sets_homework = page.exercises().next().is_some()
        || (screen + 1 == count && reading.lesson.exercises().next().is_some());
    view! {
        <div class="heading">
            <span class="place">{place}</span>
            {(screen > 0).then(|| button("Previous", "quiet", move || turn_to(lab, screen - 1, false)))}
            {move || (!lab.is_embedded()).then(|| button("Close", "quiet close", move || close_lesson(lab)))}
        </div>
        <div class="reading-area" tabindex="0">
            <h2 inner_html=reading.lesson.heading.clone() />
            {summary.filter(|html| !html.is_empty()).map(|html| view! { <div class="text summary" inner_html=html /> })}
            <h3 inner_html=page.title.clone() />
            <div class="prose">{parts(lab, &reading)}</div>
            {values::values(lab, &reading)}
            {sets_homework.then(|| hand_in::hand_in(lab, &reading))}
            {page.has_lab().then(|| other_settings(lab))}
        </div>
        {controls(lab, page)}
        <div class="row">
            {(page.has_answer() && !reading.answered).then(|| button("Show the answer", "", move || reveal(lab)))}
            {onward(lab, &reading, dialogs).map(|(label, go)| button(label, "primary", go))}
        </div>
        <div class="row tools" role="group" aria-label="Lesson tools">
            {button("Edit lesson", "quiet", move || show_editor(lab, Some(Editor::Lesson)))}
            {button("Print", "quiet", move || dialogs.print.set(true))}
            {button("Present", "quiet", move || present(lab, true))}
        </div>
    }
}

/// Brings a new page or its answer into sight. The focus goes there too, since the button that was
/// pressed may be gone, unless the lesson's author is typing.
fn show_and_focus(lab: Lab, is_answer: bool, takes_focus: bool) {
    let has_answer = is_answer && find(".answer").is_some();
    let takes_focus = takes_focus && find("#lesson-source:focus").is_none();
    if takes_focus {
        focus(if has_answer { ".answer" } else { ".lesson" });
    }
    if has_answer {
        find(".answer").inspect(scroll_to_nearest);
    } else if takes_focus && !lab.is_embedded() {
        window().scroll_to_with_x_and_y(0.0, 0.0);
    }
}

pub(super) fn lesson(lab: Lab, dialogs: Dialogs) -> impl IntoView {
    let reading = Memo::new(move |_| lab.reading());
    let place = Memo::new(move |_| {
        let (reading, is_edited) = (reading.get()?, untrack(|| lab.editor()).is_some());
        // A title that is being typed does not make another lesson.
        let key = (!is_edited).then(|| reading.key());
        Some((key, reading.screen, reading.answered))
    });
    effect(move |last: Option<Option<Timer>>| {
        let (.., answered) = place.get()?;
        // A frame that has just loaded must not take the focus from the page around it.
        let takes_focus = last.is_some() || !untrack(|| lab.is_embedded());
        Some(Timer::new(0, move || {
            show_and_focus(lab, answered, takes_focus)
        }))
    });
    // An edit of the lesson draws its page anew, at the same scroll position.
    let drawn = StoredValue::new(None);
    let shown = move || {
        let (reading, now) = (reading.get()?, place.get_untracked());
        let before = drawn.get_value();
        let top = find(".reading-area")
            .filter(|_| before == now)
            .map_or(0, |area| area.scroll_top());
        drawn.set_value(now);
        queue_microtask(move || _ = find(".reading-area").inspect(|area| area.set_scroll_top(top)));
        Some(untrack(|| page(lab, reading, dialogs)).into_any())
    };
    view! {
        <section
            class="aside lesson"
            class:outdated-lesson=move || lab.lesson_fault().is_some()
            class:homework=move || lab.card(|page, _| page.exercises().next().map(drop)).is_some()
            aria-label="Lesson"
            tabindex="-1"
        >
            {move || lab.lesson_fault().map(|_| view! { <p class="obstacle">"Old: the file has an error, and this is how it last read."</p> })}
            {shown}
        </section>
    }
}
