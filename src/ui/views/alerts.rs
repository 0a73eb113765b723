//! Errors and notices, and the progress of long work.

use leptos::prelude::*;

use super::editor::show_error;
use super::messages::{input_error, is_out_of_reach, sentence};
use crate::ui::browser::{Timer, effect};
use crate::ui::controls::{button, coded};
use crate::ui::state::{Activity, Editor, Fault, Lab, Notice};
use riemann_core::format::count;
use riemann_model::internal::Adjustments;

/// Milliseconds of work after which its progress is shown.
const LONG: u32 = 200;

/// It is red if it tells of an error.
fn banner(message: &str, is_error: bool, actions: impl IntoView + 'static) -> AnyView {
    let message = coded(&sentence(message));
    view! { <div class="banner" class:fault=is_error><p role="alert">{message}</p>{actions}</div> }
        .into_any()
}

/// Takes back the setting at fault, or else all that the page's controls have changed.
fn take_back(adjustments: &mut Adjustments, setting: Option<&str>) {
    let panels = adjustments.panels.iter_mut();
    let removed = panels.filter_map(|panel| panel.settings.remove(setting?));
    if removed.count() == 0 {
        *adjustments = Adjustments::default();
    }
}

fn refusal(lab: Lab) -> impl IntoView {
    let message = input_error(lab);
    move || {
        let error = lab.results.error.get()?;
        if is_out_of_reach(lab, &error) {
            let (message, setting) = (error.to_string(), error.setting);
            let reset = move || lab.state.adjust(|all| take_back(all, setting.as_deref()));
            let reset = button("Use the file's settings", "small", reset);
            return Some(banner(&message, true, reset));
        }
        let message = message
            .get()
            .filter(|_| lab.editor() != Some(Editor::Problem))?;
        let is_in_reach = error.place.is_some() && !lab.is_embedded();
        let show =
            is_in_reach.then(|| button("Show in the file", "small", move || show_error(lab)));
        Some(banner(&message, true, show))
    }
}

fn notice(lab: Lab, notice: Notice) -> AnyView {
    let action = (notice.action).map(|(label, act)| button(label, "small", move || act()));
    let dismiss = button("Dismiss", "small", move || lab.dismiss(notice.topic));
    banner(&notice.text, notice.is_error, (action, dismiss))
}

/// Why the solvers are not at work, if they have not finished.
fn halt(lab: Lab) -> impl IntoView {
    let is_unfinished = move || {
        lab.results
            .runs
            .read()
            .iter()
            .any(|run| run.verdict.is_none())
    };
    let halt = Memo::new(move |_| {
        Some(match lab.results.activity.get() {
            Activity::Crashed(Fault::Missing) => (
                "The solver for larger problems could not be loaded. Check the connection. Your problem and settings are kept.",
                true,
            ),
            Activity::Crashed(Fault::Refused) => (
                "The browser would not start the solver's worker; the site's content security policy may forbid it. Small problems need none.",
                true,
            ),
            Activity::Crashed(Fault::Died) => (
                "The solver's worker has died, perhaps for want of memory. Your problem and settings are kept.",
                true,
            ),
            Activity::Stopped if lab.is_stale() => (
                "Stopped before there was anything new to show. The pictures are those of the last finished solve.",
                false,
            ),
            Activity::Stopped if is_unfinished() => (
                "Stopped. An interrupted run keeps its iterations so far, but has no verdict: its last point need not be a solution.",
                false,
            ),
            Activity::Stopped => ("Stopped. What was finished is shown.", false),
            _ => return None,
        })
    });
    move || {
        let (message, is_error) = halt.get()?;
        let again = button("Solve again", "small", move || lab.results.again.notify());
        Some(banner(message, is_error, again))
    }
}

pub(super) fn alerts(lab: Lab) -> impl IntoView {
    let notices = move || {
        let all = lab.notices.get().into_iter();
        all.map(|one| notice(lab, one)).collect_view()
    };
    view! { <section class="banners" aria-label="Notices">{refusal(lab)} {notices} {halt(lab)}</section> }
}

pub(super) fn progress(lab: Lab) -> impl IntoView {
    let (busy, long) = (Memo::new(move |_| lab.is_busy()), RwSignal::new(false));
    effect(move |_: Option<Option<Timer>>| {
        long.set(false);
        busy.get().then(|| Timer::new(LONG, move || long.set(true)))
    });
    let share = move || {
        lab.results
            .map_progress
            .iter()
            .filter_map(|share| share.get())
            .reduce(f64::min)
    };
    let words = move || match (lab.results.activity.get(), share()) {
        (Activity::Solving, _) => {
            let [left, right] = lab.results.evaluations.get();
            let work = count(left + right, "evaluation");
            format!("Solving: iteration {}, {work}", lab.last())
        }
        (Activity::Reading, _) if lab.state.revision.get_untracked() > 0 => "Solving…".into(),
        (_, None) => "Working on the lesson…".into(),
        (_, Some(share)) => format!("Solving many: {:.0}%", 100.0 * share),
    };
    view! {
        <aside class="progress" aria-label="Progress" hidden=move || !long.get()>
            <progress aria-label="Work done" value=share />
            <span>{words}</span>
            {button("Stop", "small", move || {
                lab.results.stop.notify();
                lab.lessons.stop();
            })}
        </aside>
    }
}
