//! The scoreboard: a performance profile and the standings for each profile, and every case in a table.

use leptos::prelude::*;
use web_sys::MouseEvent;

use super::charts::{Plot, chart_canvas};
use crate::ui::browser::{bring_into_sight, within};
use crate::ui::saving::navigation::open_case;
use crate::ui::state::Lab;
use riemann_core::format::escaped;
use riemann_core::solver::{Method, Profile};
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Adjustments, RACED};
use riemann_view::explain::short;
use riemann_view::plot::{Outcome, Scoreboard};

const PROFILES: [&str; 2] = ["Textbook", "Tuned"];

fn labels(board: &Scoreboard, profile: usize) -> impl Iterator<Item = String> {
    board.labels(profile).into_iter().map(escaped)
}

/// Each method's line, its counts, and the problems on which it wins.
fn standings(board: &Scoreboard, profile: usize) -> String {
    let mut html = String::from(
        "<tr><th scope=col>Method<th scope=col>solves<th scope=col>wins<th scope=col>median factor",
    );
    let mut wins = String::new();
    for (index, (standing, label)) in board
        .standings(profile)
        .into_iter()
        .zip(labels(board, profile))
        .enumerate()
    {
        let pen = Scoreboard::pen(index);
        html += &format!(
            "<tr><th scope=row><i class=line style='{}'></i>{label}<td>{} of {}<td>{}<td>{}",
            pen.css(),
            standing.solved(),
            standing.taken,
            standing.within(1.0),
            standing.median().map_or("–".into(), short)
        );
        let titles: Vec<String> = standing
            .problems
            .iter()
            .map(|&problem| escaped(RACED[problem].title()))
            .collect();
        let listed = match titles.len() {
            0 => "no preset".into(),
            1..=4 => titles.join("; "),
            count => format!("{} and {} more", titles[..3].join("; "), count - 3),
        };
        wins += &format!("<li><b>{label}</b> wins from most starts on {listed}.");
    }
    format!("<table>{html}</table><ul>{wins}</ul>")
}

/// A button for each run of a built-in method. The keyboard reaches the first of each row.
fn cases(board: &Scoreboard) -> String {
    let (mut groups, mut methods) = (String::new(), String::new());
    for (profile, name) in PROFILES.into_iter().enumerate() {
        groups += &format!(
            "<th scope=colgroup colspan={}>{name}",
            board.labels(profile).len()
        );
        methods.extend(labels(board, profile).map(|label| format!("<th scope=col>{label}")));
    }
    let mut html = format!(
        "<table><thead><tr><th scope=col rowspan=2>Problem<th scope=col rowspan=2>Start{groups}<tr>{methods}<tbody>"
    );
    for case in 0..board.cases() {
        let start = case % board.starts;
        html += "<tr>";
        if start == 0 {
            html += &format!(
                "<th scope=rowgroup rowspan={}>{}",
                board.starts,
                escaped(RACED[case / board.starts].title())
            );
        }
        html += &if start == 0 {
            "<th scope=row>own".into()
        } else {
            format!("<th scope=row>random {start}")
        };
        for profile in 0..PROFILES.len() {
            for (method, outcome) in board.outcomes(case, profile).into_iter().enumerate() {
                let class = match outcome {
                    Outcome::Pending | Outcome::Refused => {
                        html += &format!("<td>{}", outcome.text());
                        continue;
                    }
                    Outcome::Failed(_) => "failed",
                    _ if outcome.wins() => "wins",
                    _ => "solved",
                };
                if method >= Method::ALL.len() {
                    html += &format!("<td class={class}>{}", outcome.text());
                    continue;
                }
                let order = if method + profile == 0 { 0 } else { -1 };
                html += &format!(
                    "<td><button type=button class={class} tabindex={order} data-case='{case} {profile} {method}'>{}</button>",
                    outcome.text()
                );
            }
        }
    }
    html + "</table>"
}

/// Opens a run on the left, and on the right the best of its rivals.
fn open(lab: Lab, event: &MouseEvent) -> Option<()> {
    let place = within(event, "[data-case]")?.get_attribute("data-case")?;
    let [case, profile, method] = place
        .split(' ')
        .filter_map(|number| number.parse::<usize>().ok())
        .collect::<Vec<_>>()
        .try_into()
        .ok()?;
    let outcomes = lab
        .results
        .scoreboard
        .read()
        .as_ref()?
        .outcomes(case, profile);
    let rank = |other: &usize| match outcomes[*other] {
        Outcome::Solved { evaluations, .. } => evaluations,
        Outcome::Refused => usize::MAX,
        _ => usize::MAX - 1,
    };
    let rival = (0..Method::ALL.len())
        .filter(|&other| other != method)
        .min_by_key(rank)?;
    let preset = &RACED[case / Scoreboard::STARTS];
    let mut adjustments = Adjustments {
        start: Experiment::parse(preset.text)
            .ok()?
            .nth_start(case % Scoreboard::STARTS),
        profile: Some(Profile::ALL[profile]),
        ..Adjustments::default()
    };
    for (panel, method) in adjustments.panels.iter_mut().zip([method, rival]) {
        (panel.run, panel.method) = (Some(0), Some(Method::ALL[method]));
    }
    open_case(lab, preset, adjustments);
    bring_into_sight(".stage");
    Some(())
}

pub(super) fn scoreboard(lab: Lab) -> AnyView {
    let html = move |write: &dyn Fn(&Scoreboard) -> String| {
        lab.results
            .scoreboard
            .read()
            .as_ref()
            .map(write)
            .unwrap_or_default()
    };
    let profile = move |profile: usize| {
        let chart = Callback::new(move |()| {
            lab.results
                .scoreboard
                .read()
                .as_ref()
                .map(|board| board.profile_chart(profile))
        });
        let title = format!(
            "Performance profile, {}: % of cases solved within a factor of the best",
            Profile::ALL[profile]
        );
        let title = Signal::stored(title);
        view! {
            <figure>
                <figcaption><span tabindex="0" data-help="performance-profile">{PROFILES[profile]}": % of cases solved within a factor of the best"</span></figcaption>
                {chart_canvas(lab, Plot { title, chart, clicked: None, follows_cursor: false })}
                <div class="standings" inner_html=move || html(&|board| standings(board, profile)) />
            </figure>
        }
    };
    view! {
        <section class="pair scoreboard" aria-label="Scoreboard">
            <p>
                <b tabindex="0" data-help="scoreboard">"Scoreboard. "</b>
                {format!(
                    "Every method on {} presets, all but the largest, from {} starts each. A method wins a case by converging in the fewest evaluations, alone or tied. \
                     Cases that none solves are left out of the counts, and the classic ALM takes no inequalities.",
                    RACED.len(), Scoreboard::STARTS
                )}
            </p>
            {profile(0)}
            {profile(1)}
            <p class="hint">"Evaluations in each case: the fewest are bold, and * marks a worse minimum. Click one of a built-in method to open that run beside its best rival."</p>
            <div class="cases" tabindex="0" role="group" aria-label="Cases" inner_html=move || html(&cases) on:click=move |event| _ = open(lab, &event) />
        </section>
    }
    .into_any()
}
