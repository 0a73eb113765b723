//! One run: its method, its verdict, its picture and its numbers.

use leptos::prelude::*;

use super::minima::minima;
use super::picture::picture;
use super::readouts::readouts;
use crate::ui::controls::{Choice, prose, select};
use crate::ui::state::{Activity, Lab};
use riemann_core::solver::{Method, Status};
use riemann_model::internal::{Picture, Tone};
use riemann_view::explain::{in_words, printed};
use riemann_view::plot::{DIAGRAMS, Layer};

/// An option of the select, with the file's run that it stands for, and its method unless that run has a rule.
type Listed = (Choice, Option<usize>, Option<Method>);

/// The file's runs and then the other methods, each with its value in the select.
fn methods(lab: Lab) -> Vec<Listed> {
    let runs = lab
        .results
        .outline
        .read()
        .as_ref()
        .map(|outline| outline.runs.clone())
        .unwrap_or_default();
    let mut all: Vec<Listed> = Vec::new();
    let has = |all: &[Listed], method: Method| all.iter().any(|known| known.2 == Some(method));
    for (index, (text, method)) in runs.into_iter().enumerate() {
        let value = match method {
            Some(method) if !has(&all, method) => method.name().into(),
            _ => format!("run-{index}"),
        };
        all.push(((value, text), Some(index), method));
    }
    for &method in Method::EVERY {
        if !has(&all, method) {
            all.push((
                (method.name().into(), method.definition().label.into()),
                None,
                Some(method),
            ));
        }
    }
    all
}

fn method_select(lab: Lab, panel: usize) -> impl IntoView {
    let chosen = Memo::new(move |_| {
        let wanted = lab.state.adjustments.read().panels[panel].clone();
        let by_run = |&(_, run, _): &Listed| {
            wanted.method.is_none() && run == Some(wanted.run.unwrap_or(panel))
        };
        let found = methods(lab)
            .into_iter()
            .find(by_run)
            .map(|((value, _), ..)| value);
        let method = lab.method(panel);
        found
            .or(method.map(|method| method.name().into()))
            .unwrap_or_default()
    });
    // The run that is shown has its own label, which differs from the file's if a change has made that false.
    let choices = Memo::new(move |_| {
        let (chosen, runs) = (chosen.get(), lab.results.runs.read());
        let shown = runs
            .get(panel)
            .filter(|run| run.plan.built_in() == lab.method(panel));
        let choice = |((value, label), ..): (Choice, _, _)| match shown {
            Some(run) if value == chosen => (value, in_words(&run.plan.label)),
            _ => (value, in_words(&label)),
        };
        vec![("", methods(lab).into_iter().map(choice).collect::<Vec<_>>())]
    });
    let choose = Callback::new(move |value: String| {
        if let Some((_, run, method)) = methods(lab)
            .into_iter()
            .find(|((known, _), ..)| *known == value)
        {
            lab.state.adjust(|adjustments| {
                let chosen = &mut adjustments.panels[panel];
                (chosen.run, chosen.method) = (run, method.filter(|_| run.is_none()));
            });
        }
    });
    let help = move || {
        lab.results
            .runs
            .read()
            .get(panel)
            .map(|run| run.plan.built_in().map_or("rule", Method::name))
    };
    let label = move || {
        lab.results
            .runs
            .read()
            .get(panel)
            .map(|run| prose(&printed(&run.plan.label)))
    };
    view! {
        <span data-help=help hidden=move || lab.leaves_out("method")>{select(["Left method", "Right method"][panel], "method", choices, chosen, choose)}</span>
        {move || lab.leaves_out("method").then(|| view! { <h2 data-help=help>{label}</h2> })}
    }
}

pub(super) fn panel(lab: Lab, panel: usize) -> impl IntoView {
    // While a lesson's question is open, a run's end is known only once the cursor gets there.
    let is_withheld = Memo::new(move |_| {
        lab.hides_future()
            && lab
                .results
                .runs
                .read()
                .get(panel)
                .is_some_and(|run| lab.k() < run.last().k)
    });
    // The run's short verdict and its status once it has them, and its last iteration.
    let ending = Memo::new(move |_| {
        let runs = lab.results.runs.read();
        let run = runs.get(panel).filter(|_| !is_withheld.get())?;
        let status = run.verdict.as_ref().map(|verdict| verdict.status);
        Some((run.short_verdict().zip(status), run.last().k))
    });
    let status = move || Some(ending.get()?.0.filter(|_| !lab.is_old())?.1);
    let verdict = Memo::new(move |_| {
        let is_withheld = is_withheld.get();
        let words = match (lab.results.activity.get(), ending.get()) {
            (Activity::Reading, _) if lab.is_old() && lab.results.error.read().is_none() => {
                "solving…".into()
            }
            (Activity::Stopped, _) if lab.is_old() => "stopped".into(),
            _ if lab.is_old() => "old".into(),
            _ if is_withheld => format!("at {}", lab.k()),
            (_, Some((Some(((words, tone), _)), _))) => return (words, Some(tone)),
            (Activity::Stopped | Activity::Crashed(_), Some((None, last))) => {
                format!("stopped after {last}")
            }
            (_, Some(_)) => "solving…".into(),
            (_, None) => String::new(),
        };
        (words, None)
    });
    let tone = move || match verdict.read().1 {
        Some(Tone::Good) => "verdict good",
        Some(Tone::Doubtful) => "verdict doubtful",
        Some(Tone::Bad) => "verdict bad",
        None => "verdict",
    };
    let place = move || {
        ending
            .get()
            .filter(|&(_, last)| lab.k() < last)
            .map(|(_, last)| format!("at {} of {last}", lab.k()))
    };
    // Several pictures need the panel's whole width, and the presenter or a lesson without charts has the height to spare.
    let is_wide = Memo::new(move |_| {
        let has_several = lab.results.outline.read().as_ref().is_some_and(|outline| {
            outline.manifold.list.len() > 1
                || !outline.marks.beside.is_empty()
                || outline.target_shape().is_some()
        });
        let has_room = lab.display.is_presenting.get()
            || lab.card(|screen, _| screen.charts.as_ref().map(Vec::is_empty)) == Some(true);
        has_several
            || (has_room
                && lab.panels() == 2
                && !DIAGRAMS.iter().any(|(layer, ..)| lab.shows(*layer))
                && !lab.shows(Layer::Together))
    });
    let is_subject = move || {
        let outline = lab.results.outline.read();
        (outline.as_ref()).is_some_and(|outline| matches!(outline.picture, Picture::Scene))
    };
    view! {
        <section class=["panel left", "panel right"][panel] aria-label=["Left panel", "Right panel"][panel]>
            <div class="heading">
                <i class="key" />
                {method_select(lab, panel)}
                <span class="place">{place}</span>
                <span class=tone role="status" tabindex="0" data-help=move || status().map(Status::name)>{move || verdict.get().0}</span>
            </div>
            <div class="body" class:wide=is_wide class:subject=is_subject>
                <div class="frame">{picture(lab, panel)}</div>
                {readouts(lab, panel)}
                <p class="outdated" hidden=move || !lab.is_old()>"Old: from before the last change"</p>
            </div>
            {minima(lab, panel)}
        </section>
    }
}
