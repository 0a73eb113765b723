//! The numbers beside a panel's picture, which are those of the point that it shows.

use leptos::prelude::*;

use crate::ui::controls::tooltip::symbol;
use crate::ui::state::Lab;
use riemann_model::internal::HistoryRow;
use riemann_view::explain::{coordinates, in_print};
use riemann_view::lesson::READOUTS;
use riemann_view::plot::{Layer, PanelView, Renderer};

/// Stands for a number that is not known between two outer iterates.
const UNKNOWN: &str = "–";

fn short(x: f64) -> String {
    in_print(x, 3)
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

/// The text of each readout that the run has, in the order of [`READOUTS`].
fn texts(renderer: &mut Renderer, view: &PanelView) -> [Option<String>; 11] {
    let (run, row, point) = (view.run, view.row(), view.point());
    let done = view.inner_steps_done();
    let values = renderer.cost_and_violation(view);
    let outer = |text: String| if done.is_none() { text } else { UNKNOWN.into() };
    // During a subproblem, the multipliers are still those of the iteration before.
    let estimates = &run.history[view.k().saturating_sub(usize::from(done.is_some()))];
    let spent: usize = run.history[..=view.k()]
        .iter()
        .map(|row| row.evaluations)
        .sum();
    let constrained = |text: Option<String>| text.filter(|_| run.is_constrained());
    [
        Some(values.map_or(UNKNOWN.into(), |(cost, _)| in_print(cost, 6))),
        constrained(Some(
            values.map_or(UNKNOWN.into(), |(_, violation)| short(violation)),
        )),
        constrained(row.sigma.map(short).map(outer)),
        constrained(run.rho_and_epsilon(row)[0].map(short)),
        row.barrier().map(short),
        constrained(row.u.map(short)),
        few(&estimates.mu),
        few(&estimates.lambda),
        (1..=3).contains(&point.len()).then(|| coordinates(point)),
        Some(done.unwrap_or(row.inner_iterations).to_string()),
        Some(outer(spent.to_string())),
    ]
}

pub(super) fn readouts(lab: Lab, panel: usize) -> impl IntoView {
    let texts = Memo::new(move |_| {
        let read = lab.with_views([0.0; 2], |renderer, views| texts(renderer, &views[panel]));
        let mut texts = read.filter(|_| panel < lab.panels()).unwrap_or_default();
        let withheld = lab.hidden_readouts();
        let omitted = lab.card(|screen, _| Some(screen.omitted.clone()));
        for (key, text) in READOUTS.into_iter().zip(&mut texts) {
            if omitted.iter().flatten().any(|omitted| omitted == key) {
                *text = None;
            } else if withheld.iter().any(|hidden| hidden == key) {
                *text = Some("?".into());
            } else if key == "inner-steps" && !lab.shows(Layer::Inner) {
                *text = None;
            }
        }
        texts
    });
    let readout = move |(index, key): (usize, &'static str)| {
        view! {
            <div hidden=move || texts.read()[index].is_none()>
                <dt>{symbol(key)}</dt>
                <dd data-readout=key>{move || texts.read()[index].clone()}</dd>
            </div>
        }
    };
    view! { <dl class="readouts">{READOUTS.into_iter().enumerate().map(readout).collect_view()}</dl> }
}
