//! What each run did in the iteration under the cursor, and why.

use leptos::html::Section;
use leptos::prelude::*;

use crate::ui::browser::observe::in_sight;
use crate::ui::browser::{REST, Timer, effect};
use crate::ui::controls::{button, coded, prose};
use crate::ui::state::Lab;
use crate::ui::views::settings::choose_profile;
use riemann_core::solver::{Profile, Status};
use riemann_view::explain::{Part, explain, explain_inner, headline_of, printed};
use riemann_view::plot::Layer;

fn part(
    Part {
        title,
        formulas,
        sentence,
    }: Part,
) -> impl IntoView {
    view! {
        <div class="part">
            <h3>{title}</h3>
            <div class="formulas" inner_html=formulas.concat() />
            <p>{prose(&sentence)}</p>
        </div>
    }
}

/// Where a run stands, what it did there, and the formulas of an inner step if one is shown.
type Headline = (String, String, String);

type Account = (RwSignal<Option<Headline>>, RwSignal<Vec<Part>>);

/// The explanation of each run. Its sentence stands under the transport, and its working further down.
#[derive(Clone, Copy)]
pub(super) struct Accounts {
    runs: [Account; 2],
    workings: NodeRef<Section>,
    is_in_sight: RwSignal<bool>,
}

impl Accounts {
    pub fn new(lab: Lab) -> Self {
        let workings = NodeRef::new();
        let is_in_sight = in_sight(workings);
        let runs = [0, 1].map(|panel| {
            let (headline, parts) = (RwSignal::new(None), RwSignal::new(Vec::new()));
            // Each run of the effect drops the timer of the one before.
            effect(move |_: Option<Option<Timer>>| {
                let of_step = inner_headline(lab, panel);
                let (k, runs, outline) =
                    (lab.k(), lab.results.runs.read(), lab.results.outline.get()?);
                let run = runs.get(panel)?;
                let k = k.min(run.history.len() - 1);
                let place = if k == 0 {
                    "start".into()
                } else {
                    format!("iteration {k}")
                };
                headline.set(of_step.or(Some((
                    format!("{}, {place}. ", run.plan.label),
                    headline_of(run, k, &outline),
                    String::new(),
                ))));
                let typeset = move || parts.set(working(lab, panel).unwrap_or_default());
                // Laying out the formulas takes a browser much of a frame.
                Some(
                    match lab.display.is_pressed.get()
                        || lab.display.playing.get()
                        || !is_in_sight.get()
                    {
                        true => Timer::new(REST, typeset),
                        false => Timer::after_frame(typeset),
                    },
                )
            });
            (headline, parts)
        });
        Self {
            runs,
            workings,
            is_in_sight,
        }
    }

    pub fn headlines(self, lab: Lab) -> impl IntoView {
        let side = move |panel: usize| {
            let headline = move || {
                self.runs[panel].0.get().map(|(place, sentence, formulas)| {
                    view! {
                        <p class="headline"><i class="key" /><b>{move || lab.is_old().then_some("Old: ")}{prose(&printed(&place))}</b>{prose(&sentence)}</p>
                        <div class="formulas" inner_html=formulas />
                    }
                })
            };
            view! { <div class=["left", "right"][panel]>{headline} {advice(lab, panel)}</div> }
        };
        view! { <section class="pair headlines" aria-label="This step">{side(0)} {side(1)}</section> }
    }

    pub fn workings(self, lab: Lab) -> impl IntoView {
        let is_skipped = move || lab.display.is_rough.get() && !self.is_in_sight.get();
        let side = move |panel: usize| {
            view! { <div class=["explanation left", "explanation right"][panel]>{move || self.runs[panel].1.get().into_iter().map(part).collect_view()}</div> }
        };
        view! {
            <section class="pair explanations" aria-labelledby="explanation-title" hidden=move || lab.withholds_numbers() node_ref=self.workings class:skipped=is_skipped>
                <h2 class="unseen" id="explanation-title">"Explanation"</h2>
                {side(0)}
                {side(1)}
            </section>
        }
    }
}

fn working(lab: Lab, panel: usize) -> Option<Vec<Part>> {
    untrack(|| {
        let (runs, outline) = (lab.results.runs.read(), lab.results.outline.get()?);
        let run = runs.get(panel)?;
        Some(explain(run, lab.k().min(run.history.len() - 1), &outline).parts)
    })
}

fn inner_headline(lab: Lab, panel: usize) -> Option<Headline> {
    lab.shows(Layer::Step).then_some(())?;
    lab.with_views([0.0; 2], |renderer, views| {
        let view = &views[panel];
        let (place, part) = explain_inner(
            &renderer.inner_step(view)?,
            view.step.stage,
            view.run,
            &renderer.outline,
        );
        Some((place, part.sentence, part.formulas.concat()))
    })?
}

/// The verdict's reason, if there is more to say than that the run has converged.
fn advice(lab: Lab, panel: usize) -> impl IntoView {
    let ending = Memo::new(move |_| {
        let runs = lab.results.runs.read();
        // What to do about a failure is often the very thing that a lesson asks.
        let run = runs
            .get(panel)
            .filter(|_| !lab.hides_future() && !lab.is_old())?;
        let can_be_tuned =
            run.plan.rule.is_none() && run.plan.settings.profile() == Profile::Textbook;
        Some((run.verdict.clone()?, can_be_tuned))
    });
    move || {
        let (verdict, can_be_tuned) = ending.get()?;
        let has_failed = verdict.status != Status::Converged || verdict.saddle;
        let is_own_fault = has_failed && !verdict.status.is_stopped();
        let offer = (is_own_fault && can_be_tuned).then(|| {
            button("Try the tuned profile", "small", move || {
                choose_profile(lab, Profile::Tuned)
            })
        });
        // Of a success, the first sentence says what the headline does.
        let words = if has_failed {
            &verdict.reason
        } else {
            verdict.reason.split_once(". ")?.1
        };
        Some(view! { <p class="advice">{coded(&printed(words))}" "{offer}</p> })
    }
}
