//! What the two runs did: their pictures, the cursor, the charts and the explanation.

mod charts;
mod explanation;
mod panel;
mod picture;
mod section;
mod sweep;
mod transport;

use leptos::prelude::*;

use super::layers;
use crate::plot::Layer;
use crate::ui::state::Lab;

pub(super) fn runs(lab: Lab) -> impl IntoView {
    view! {
        <div class="results">
            <div class="pair panels">{panel::panel(lab, 0)} {panel::panel(lab, 1)}</div>
            {transport::transport(lab)}
            {layers::when(lab, Layer::Section, section::sections)}
            {layers::when(lab, Layer::Sweep, sweep::sweeps)}
            {charts::charts(lab)}
            {explanation::explanations(lab)}
        </div>
    }
}
