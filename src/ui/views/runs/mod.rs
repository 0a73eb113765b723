//! What the two runs did: their pictures, the cursor, the charts and the explanation.

mod algorithm;
mod charts;
mod diagrams;
mod explanation;
mod inner;
mod minima;
mod numbers;
mod panel;
mod picture;
mod playback;
mod readouts;
mod scoreboard;
mod sweep;
mod transport;

use leptos::prelude::*;

pub(super) use self::inner::control as step_control;
use super::layers;
use crate::ui::state::Lab;
use riemann_view::plot::Layer;

pub(super) fn runs(lab: Lab) -> impl IntoView {
    let accounts = explanation::Accounts::new(lab);
    view! {
        <div class="results" class:stepping=move || lab.shows(Layer::Step)>
            {layers::when(lab, Layer::Scoreboard, scoreboard::scoreboard)}
            <div class="stage-top" />
            <div class="stage">
                <div class="pair panels" class:together=move || lab.shows(Layer::Together)>{panel::panel(lab, 0)} {panel::panel(lab, 1)}</div>
                <div class="bars">{transport::transport(lab)} {inner::bars(lab)}</div>
            </div>
            {layers::when(lab, Layer::Algorithm, algorithm::algorithms)}
            {accounts.headlines(lab)}
            {diagrams::diagrams(lab)}
            {layers::when(lab, Layer::Sweep, sweep::sweeps)}
            {charts::charts(lab)}
            {numbers::numbers(lab)}
            {accounts.workings(lab)}
        </div>
        {layers::picture_keys(lab)}
    }
}
