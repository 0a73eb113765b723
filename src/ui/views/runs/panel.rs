//! One run: its method, its verdict, its picture and its numbers.

use leptos::prelude::*;

use super::minima::minima;
use super::picture::picture;
use crate::experiment::Run;
use crate::explain::{rounded, short};
use crate::plot::{Layer, coordinates};
use crate::solver::{Iteration, Method, Multipliers, Status};
use crate::ui::controls::tooltip::symbol;
use crate::ui::controls::{Choice, select};
use crate::ui::state::{Activity, Lab};

/// The file's runs and then the other methods, each with its value in the select.
fn methods(lab: Lab) -> Vec<(Choice, Option<usize>, Method)> {
    let runs = lab
        .outline
        .read()
        .as_ref()
        .map(|outline| outline.runs.clone())
        .unwrap_or_default();
    let mut all: Vec<(Choice, Option<usize>, Method)> = Vec::new();
    let has = |all: &[(Choice, Option<usize>, Method)], method: Method| {
        all.iter().any(|known| known.2 == method)
    };
    for (index, (text, method)) in runs.into_iter().enumerate() {
        let value = if has(&all, method) {
            format!("run-{index}")
        } else {
            method.name().into()
        };
        all.push(((value, text), Some(index), method));
    }
    for &method in Method::ALL {
        if !has(&all, method) {
            all.push((
                (method.name().into(), method.definition().label.into()),
                None,
                method,
            ));
        }
    }
    all
}

fn method_select(lab: Lab, panel: usize) -> impl IntoView {
    let choices = Memo::new(move |_| {
        vec![(
            "",
            methods(lab)
                .into_iter()
                .map(|(choice, ..)| choice)
                .collect::<Vec<_>>(),
        )]
    });
    let chosen = Memo::new(move |_| {
        let wanted = lab.adjustments.read().panels[panel].clone();
        let by_run = |&(_, run, _): &(Choice, Option<usize>, Method)| {
            wanted.method.is_none() && run == Some(wanted.run.unwrap_or(panel))
        };
        let found = methods(lab)
            .into_iter()
            .find(by_run)
            .map(|((value, _), ..)| value);
        let method = wanted.method.or_else(|| {
            lab.runs
                .read()
                .get(panel)
                .map(|run| run.plan.settings.method())
        });
        found
            .or(method.map(|method| method.name().into()))
            .unwrap_or_default()
    });
    let choose = Callback::new(move |value: String| {
        if let Some((_, run, method)) = methods(lab)
            .into_iter()
            .find(|((known, _), ..)| *known == value)
        {
            lab.adjustments.update(|adjustments| {
                let chosen = &mut adjustments.panels[panel];
                (chosen.run, chosen.method) = (run, run.is_none().then_some(method));
            });
        }
    });
    let help = move || {
        lab.runs
            .read()
            .get(panel)
            .map(|run| run.plan.settings.method().name())
    };
    let label = move || lab.runs.read().get(panel).map(|run| run.plan.label.clone());
    view! {
        <span data-help=help hidden=move || lab.leaves_out("method")>{select(["Left method", "Right method"][panel], "method", choices, chosen, choose)}</span>
        {move || lab.leaves_out("method").then(|| view! { <h2 data-help=help>{label}</h2> })}
    }
}

/// The first few of a list of multipliers.
fn few(values: &[f64]) -> Option<String> {
    let most = if values.len() > 3 { 2 } else { 3 };
    let shown: Vec<String> = values
        .iter()
        .take(most)
        .map(|&value| short(if value.abs() < 1e-12 { 0.0 } else { value }))
        .collect();
    (!values.is_empty()).then(|| shown.join(", ") + if values.len() > 3 { ", …" } else { "" })
}

/// A readout's key in the glossary, and its text given the record and the evaluations so far.
type Readout = (&'static str, fn(&Iteration, usize) -> Option<String>);

const READOUTS: [Readout; 11] = [
    ("cost", |row, _| Some(rounded(row.cost, 6))),
    ("violation", |row, _| Some(short(row.violation))),
    ("sigma", |row, _| row.sigma.map(short)),
    ("rho", |row, _| Some(short(row.rho))),
    ("beta", |row, _| row.barrier().map(short)),
    ("u", |row, _| row.u.map(short)),
    ("mu", |row, _| few(&row.mu)),
    ("lambda", |row, _| few(&row.lambda)),
    ("point", |row, _| {
        (1..=3)
            .contains(&row.point.len())
            .then(|| coordinates(&row.point))
    }),
    ("inner-steps", |row, _| {
        Some(row.inner_iterations.to_string())
    }),
    ("evaluations", |_, spent| Some(spent.to_string())),
];

fn readouts(lab: Lab, panel: usize) -> impl IntoView {
    let texts = Memo::new(move |_| {
        let (k, runs) = (lab.k(), lab.runs.read());
        let past = runs
            .get(panel)
            .map_or(&[][..], |run| &run.history[..run.history.len().min(k + 1)]);
        let spent = past.iter().map(|row| row.evaluations).sum();
        let is_withheld = |key: &str| {
            lab.card(|screen, answered| {
                screen
                    .hidden
                    .iter()
                    .find(|hidden| *hidden == key && !answered)
                    .map(drop)
            })
            .is_some()
        };
        let is_free = runs.get(panel).is_some_and(|run| !run.is_constrained());
        let is_interior = runs.get(panel).is_some_and(Run::is_interior);
        READOUTS.map(|(key, text)| match key {
            "rho" if is_interior => None,
            _ if is_withheld(key) => Some("?".into()),
            "violation" | "rho" | "u" | "sigma" if is_free => None,
            "inner-steps" => lab.shows(Layer::Inner).then(|| text(past.last()?, spent))?,
            _ => text(past.last()?, spent),
        })
    });
    let readout = move |index: usize| {
        let key = READOUTS[index].0;
        view! {
            <div hidden=move || texts.read()[index].is_none()>
                <dt>{symbol(key)}</dt>
                <dd data-readout=key>{move || texts.read()[index].clone()}</dd>
            </div>
        }
    };
    view! { <dl class="readouts">{(0..READOUTS.len()).map(readout).collect_view()}</dl> }
}

pub(super) fn panel(lab: Lab, panel: usize) -> impl IntoView {
    // While a lesson's question is open, a run's end is known only once the cursor gets there.
    let is_withheld = Memo::new(move |_| {
        lab.hides_future()
            && lab
                .runs
                .read()
                .get(panel)
                .is_some_and(|run| lab.k() < run.last().k)
    });
    let ending = Memo::new(move |_| {
        let runs = lab.runs.read();
        runs.get(panel).filter(|_| !is_withheld.get()).map(|run| {
            (
                run.verdict.clone().filter(|_| !run.is_provisional()),
                run.last().k,
            )
        })
    });
    let status = move || {
        ending
            .get()
            .and_then(|(verdict, _)| verdict)
            .map(|verdict| verdict.status)
    };
    let verdict = Memo::new(move |_| match (lab.activity.get(), ending.get()) {
        (Activity::Stopped { outdated: true }, _) => "stopped".into(),
        (_, Some((Some(verdict), last))) if verdict.saddle => {
            format!("converged in {last}, to a saddle")
        }
        _ if is_withheld.get() => format!("at {}", lab.k()),
        (_, Some((Some(verdict), last)))
            if verdict.status == Status::Converged
                && verdict.multipliers == Some(Multipliers::Diverging) =>
        {
            format!("converged in {last}, multipliers diverge")
        }
        (_, Some((Some(verdict), last))) if verdict.status == Status::Converged => {
            format!("converged in {last}")
        }
        (_, Some((Some(verdict), last))) => format!("{} after {last}", verdict.status),
        (Activity::Stopped { .. } | Activity::Crashed(_), Some((None, last))) => {
            format!("stopped after {last}")
        }
        (_, Some(_)) => "solving…".into(),
        (_, None) => String::new(),
    });
    let tone = move || match ending.get().and_then(|(verdict, ..)| verdict) {
        _ if verdict.read().starts_with("stopped") => "verdict",
        Some(verdict) if verdict.status == Status::Converged && !verdict.saddle => {
            if verdict.multipliers == Some(Multipliers::Diverging) {
                "verdict doubtful"
            } else {
                "verdict good"
            }
        }
        Some(_) => "verdict bad",
        None => "verdict",
    };
    let place = move || {
        ending
            .get()
            .filter(|&(_, last)| lab.k() < last)
            .map(|(_, last)| format!("at {} of {last}", lab.k()))
    };
    // Several pictures need the panel's whole width, and a lesson without charts has the height to spare.
    let is_wide = Memo::new(move |_| {
        let has_several = lab.outline.read().as_ref().is_some_and(|outline| {
            outline.manifold.list.len() > 1 || !outline.marks.beside.is_empty()
        });
        let has_room =
            lab.card(|screen, _| screen.charts.as_ref().map(Vec::is_empty)) == Some(true);
        has_several
            || (has_room
                && lab.panels() == 2
                && !lab.shows(Layer::Section)
                && !lab.shows(Layer::Together))
    });
    view! {
        <section class=["panel left", "panel right"][panel] aria-label=["Left panel", "Right panel"][panel]>
            <div class="heading">
                <i class="key" />
                {method_select(lab, panel)}
                <span class="place">{place}</span>
                <span class=tone role="status" tabindex="0" data-help=move || status().map(Status::name)>{verdict}</span>
            </div>
            <div class="body" class:wide=is_wide>
                <div class="frame">{picture(lab, panel)}</div>
                {readouts(lab, panel)}
                <p class="outdated" hidden=move || !lab.is_old()>"Old: from before the last change"</p>
            </div>
            {minima(lab, panel)}
        </section>
    }
}
