//! Mishaps, and the progress of long work.

use leptos::prelude::*;

use crate::experiment::Adjustments;
use crate::text::error::InputError;
use crate::ui::browser::Timer;
use crate::ui::controls::button;
use crate::ui::state::{Activity, Fault, Lab};

/// Milliseconds of work after which its progress is shown.
const LONG: u32 = 200;

/// A message with a capital letter and a full stop.
pub(super) fn sentence(message: &str) -> String {
    let mut text = message.to_owned();
    // A first word such as `rho` or `a.csv` is a name, and stays as it is.
    if ["this ", "the ", "there ", "line ", "unpacked"]
        .iter()
        .any(|word| text.starts_with(word))
    {
        text[..1].make_ascii_uppercase();
    }
    if text.ends_with(['.', '?']) || text.ends_with(".)") || text.contains('\n') {
        text
    } else {
        text + "."
    }
}

fn banner(message: String, action: AnyView) -> AnyView {
    let message = sentence(&message);
    view! { <div class="banner"><p role="alert">{message}</p>{action}</div> }.into_any()
}

/// Whether the user's settings may be at fault while their fields are not on the page.
fn is_out_of_reach(lab: Lab, error: &InputError) -> bool {
    error.place.is_none()
        && (lab.outline.read().is_none() || lab.is_embedded())
        && *lab.adjustments.read() != Adjustments::default()
}

/// What is wrong with the input, unless a setting's own field or its own banner says so.
pub(super) fn input_error(lab: Lab) -> Memo<Option<String>> {
    Memo::new(move |_| {
        lab.error
            .read()
            .as_ref()
            .filter(|error| error.setting.is_none() || error.place.is_some())
            .filter(|error| !is_out_of_reach(lab, error))
            .map(ToString::to_string)
    })
}

pub(super) fn alerts(lab: Lab) -> impl IntoView {
    let message = input_error(lab);
    let refusal = move || {
        let error = lab.error.get()?;
        if is_out_of_reach(lab, &error) {
            let reset = move || lab.adjustments.set(Adjustments::default());
            return Some(banner(
                error.to_string(),
                button("Use the file's settings", "small", reset),
            ));
        }
        let message = message
            .get()
            .filter(|_| !lab.editing.get() || lab.is_embedded())?;
        let show = |_| button("Show in the file", "small", move || lab.editing.set(true));
        Some(banner(message, error.place.map(show).into_any()))
    };
    let notice = move || {
        lab.notice.get().map(|message| {
            banner(
                message,
                button("Dismiss", "small", move || lab.notice.set(None)),
            )
        })
    };
    let halt = Memo::new(move |_| match lab.activity.get() {
        Activity::Crashed(Fault::Missing) => Some(
            "The solver for larger problems could not be loaded. Check the connection. Your problem and settings are kept.",
        ),
        Activity::Crashed(Fault::Refused) => Some(
            "The browser would not start the solver's worker; the site's content security policy may forbid it. Small problems need none.",
        ),
        Activity::Crashed(Fault::Died) => Some(
            "The solver's worker has died, perhaps for want of memory. Your problem and settings are kept.",
        ),
        Activity::Stopped { outdated: true } => Some(
            "Stopped before there was anything new to show. The pictures are those of the last finished solve.",
        ),
        Activity::Stopped { outdated: false } => Some("Stopped. What was finished is shown."),
        _ => None,
    });
    let halted = move || {
        halt.get().map(|message| {
            banner(
                message.into(),
                button("Solve again", "small", move || lab.again.notify()),
            )
        })
    };
    view! { <div class="banners">{refusal} {notice} {halted}</div> }
}

pub(super) fn progress(lab: Lab) -> impl IntoView {
    let (busy, long) = (Memo::new(move |_| lab.is_busy()), RwSignal::new(false));
    Effect::new(move |_: Option<Option<Timer>>| {
        long.set(false);
        busy.get().then(|| Timer::new(LONG, move || long.set(true)))
    });
    let share = move || {
        lab.map_progress
            .iter()
            .filter_map(|share| share.get())
            .reduce(f64::min)
    };
    let words = move || match (lab.activity.get(), share()) {
        (Activity::Solving, _) => format!("Solving: iteration {}", lab.last()),
        (Activity::Reading, _) | (_, None) => "Solving…".into(),
        (_, Some(share)) => format!("Solving many: {:.0}%", 100.0 * share),
    };
    view! {
        <aside class="progress" aria-label="Progress" hidden=move || !long.get()>
            <progress aria-label="Work done" value=share />
            <span>{words}</span>
            {button("Stop", "small", move || lab.stop.notify())}
        </aside>
    }
}
