//! What each run did in the iteration under the cursor, and why.

use leptos::prelude::*;

use super::controls::prose;
use super::lab::Lab;
use crate::explain::{Part, explain};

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

fn explanation(lab: Lab, panel: usize) -> impl IntoView {
    let content = move || {
        let (k, runs, outline) = (lab.k(), lab.runs.read(), lab.outline.get()?);
        let run = runs.get(panel)?;
        let k = k.min(run.history.len() - 1);
        let explanation = explain(run, k, &outline);
        Some(view! {
            <p class="headline">
                <i class="key" />
                <b>{format!("{}, {}. ", run.plan.label, if k == 0 { "start".into() } else { format!("iteration {k}") })}</b>
                {prose(&explanation.headline)}
            </p>
            {explanation.parts.into_iter().map(part).collect_view()}
        })
    };
    view! { <div class=["explanation left", "explanation right"][panel]>{content}</div> }
}

pub(super) fn explanations(lab: Lab) -> impl IntoView {
    view! {
        <section class="pair explanations" aria-labelledby="explanation-title">
            <h2 class="unseen" id="explanation-title">"Explanation"</h2>
            {explanation(lab, 0)} {explanation(lab, 1)}
        </section>
    }
}
