//! Run: the cursor moves on by itself, and the iterates glide from each point to the next.

use leptos::prelude::*;

use crate::ui::browser::{Timer, effect, media_matches, set_if_new};
use crate::ui::state::Lab;
use riemann_view::explain::Moment;
use riemann_view::plot::Layer;

/// Milliseconds for an iteration in which nothing visible happens, for one in which little does, and
/// for the longest step.
const QUIET: f64 = 22.0;
const BRIEF: f64 = 260.0;
const LONGEST: f64 = 1200.0;
/// Milliseconds for an iteration whose lines light up one after another.
const LISTED: f64 = 2600.0;
/// With reduced motion there is no glide. The milliseconds for a quiet iteration, and for any other.
const STILL: [f64; 2] = [150.0, 1000.0];
/// A step below this share of the longest cannot be seen.
const VISIBLE: f64 = 0.004;
/// The share of an iteration's time in which the iterate moves. It then rests.
const MOVING: f64 = 0.8;

/// How far iteration `k` moves, as a share of the longest step, and whether it changes anything visibly.
fn change(lab: Lab, k: usize) -> (f64, bool) {
    let motion = lab
        .with_views([0.0; 2], |renderer, views| renderer.motion(&views[0], k))
        .unwrap_or(0.0);
    let changes_rho = lab.results.runs.read().iter().any(
        |run| matches!(run.history.get(k - 1..=k), Some([before, row]) if before.rho != row.rho),
    );
    (motion, motion > VISIBLE || changes_rho)
}

/// Whether iteration `k` is played line by line. One that changes nothing visibly is not.
fn is_listed(lab: Lab, k: usize) -> bool {
    lab.shows(Layer::Algorithm) && k > 0 && change(lab, k).1
}

/// The milliseconds that iteration `k` takes.
fn duration(lab: Lab, k: usize, is_still: bool) -> f64 {
    let (motion, is_visible) = change(lab, k);
    let is_magnified = [Layer::Follow, Layer::Section, Layer::Step, Layer::Rate]
        .into_iter()
        .any(|layer| lab.shows(layer));
    match (is_visible || is_magnified, is_still) {
        _ if is_listed(lab, k) => LISTED,
        (is_visible, true) => STILL[usize::from(is_visible)],
        (false, _) => QUIET,
        (true, _) => {
            (BRIEF + (LONGEST - BRIEF) * motion.sqrt())
                * if lab.shows(Layer::Inner) { 2.0 } else { 1.0 }
        }
    }
}

/// Plays on for so many milliseconds, from a share of the cursor's iteration. Returns the new share.
fn advance(lab: Lab, mut share: f64, mut elapsed: f64, is_still: bool) -> f64 {
    loop {
        let (k, duration) = (lab.k(), duration(lab, lab.k().max(1), is_still));
        if share + elapsed / duration < 1.0 {
            return share + elapsed / duration;
        }
        if k >= lab.last()
            || lab
                .display
                .stop_at
                .get_value()
                .is_some_and(|stop| k >= stop)
        {
            lab.display.playing.set(false);
            return 1.0;
        }
        (elapsed, share) = (elapsed - (1.0 - share) * duration, 0.0);
        lab.seek(k + 1);
    }
}

pub(super) fn keep_playing(lab: Lab, speed: RwSignal<f64>) {
    let frame = Trigger::new();
    // Each frame hands on its time, the share reached, and the request for the next.
    effect(move |last: Option<Option<(f64, f64, Timer)>>| {
        frame.track();
        let (now, is_still) = (
            js_sys::Date::now(),
            media_matches("(prefers-reduced-motion: reduce)"),
        );
        let (then, share) = last
            .flatten()
            .map_or((now, f64::from(!is_still)), |(then, share, _)| {
                (then, share)
            });
        // A tab that was out of sight goes on where it was.
        let elapsed = (now - then).clamp(0.0, 250.0) * speed.get_untracked();
        let share = lab
            .display
            .playing
            .get()
            .then(|| untrack(|| advance(lab, share, elapsed, is_still)))
            .filter(|_| lab.display.playing.get());
        let phase = share.filter(|_| untrack(|| is_listed(lab, lab.k())));
        set_if_new(lab.display.phase, phase);
        let [from, to] = phase.map_or([0.0, MOVING], |_| Moment::MOVING);
        let moved = share
            .filter(|_| !is_still)
            .map_or(1.0, |share| ((share - from) / (to - from)).clamp(0.0, 1.0));
        let eased = moved * moved * (3.0 - 2.0 * moved);
        set_if_new(lab.display.glide, eased);
        Some((now, share?, Timer::frame(move || frame.notify())))
    });
}
