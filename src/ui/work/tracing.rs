//! Fills in the trace, with a worker for each run's chain of solves.

use std::rc::Rc;

use leptos::prelude::*;

use super::message::{Job, Reply};
use super::pool::WorkerPool;
use crate::ui::browser::{Timer, effect};
use crate::ui::state::{Activity, Fault, Lab};
use riemann_model::internal::Parameter;
use riemann_view::plot::{Layer, Options, Trace, TracePlan};

/// Milliseconds of calm before a trace begins, so that a drag does not restart it in every frame.
const CALM: u32 = 60;

pub(crate) fn keep_trace_filled(lab: Lab) {
    let (trace, progress) = (lab.results.trace, lab.results.map_progress[4]);
    let (pool, calm) = (
        StoredValue::new_local(None::<WorkerPool>),
        StoredValue::new_local(None::<Timer>),
    );
    let halt = move || {
        calm.set_value(None);
        pool.write_value().as_mut().map(WorkerPool::cancel);
        progress.set(None);
    };
    let receive = move |panel: usize, reply: Result<Reply, Fault>| match reply {
        Ok(Reply::Began) => {}
        Ok(Reply::Traced { points, .. }) => {
            let is_busy = pool.read_value().as_ref().is_some_and(WorkerPool::is_busy);
            if let Some(Ok(trace)) = trace.write().as_mut() {
                trace.points[panel].extend(points);
                progress.set(is_busy.then(|| trace.share_done(panel)));
            }
        }
        _ => {
            halt();
            (lab.results.activity).set(Activity::Crashed(reply.err().unwrap_or(Fault::Died)));
        }
    };
    pool.set_value(Some(WorkerPool::new(2, Rc::new(receive))));

    // The input leaves out what the trace varies, so moving that slider moves only the marker.
    let wanted = Memo::new(move |_| {
        let is_on = lab.state.show.get().has(Layer::Trace);
        let mut input = is_on.then(|| lab.results.solved.get())??;
        let (outline, runs) = (lab.results.outline.get()?, lab.results.runs.read());
        let mut options = lab.state.options.get();
        // An edit may have removed the slider, and the default then takes its place.
        if (options.get("trace-over")).is_some_and(|name| Parameter::find(&outline, name).is_err())
        {
            options.retain(|name, _| !Options::OF_PARAMETER.contains(&name.as_str()));
        }
        let plan = TracePlan::new(&outline, runs.first()?, Options(&options));
        match plan.as_ref().map(|plan| &plan.over) {
            Ok(Parameter::Slider(name)) => _ = input.adjustments.sliders.remove(name),
            Ok(Parameter::Setting(key)) => {
                for panel in &mut input.adjustments.panels {
                    panel.settings.remove(key);
                }
            }
            Err(_) => {}
        }
        Some((input, plan, lab.panels()))
    });
    effect(move |_| {
        lab.results.again.track();
        let wanted = wanted.get();
        halt();
        let before = trace.write().take().and_then(Result::ok);
        let Some((input, plan, panels)) = wanted else {
            return pool.write_value().as_mut().map_or((), WorkerPool::dismiss);
        };
        trace.set(Some(plan.clone().map(|plan| Trace::after(before, plan))));
        let Ok(plan) = plan else { return };
        progress.set(Some(0.0));
        calm.set_value(Some(Timer::new(CALM, move || {
            for panel in 0..panels {
                let job = Job::Trace {
                    plan: plan.clone(),
                    panel,
                };
                let send = |pool: &mut WorkerPool| {
                    pool.send(panel, &input.document, &input.adjustments, job)
                };
                pool.write_value().as_mut().map(send);
            }
        })));
    });

    let stop = move |_: &(), _: Option<&()>, _: Option<()>| {
        if progress.get_untracked().is_some()
            && lab.results.activity.get_untracked() == Activity::Idle
        {
            lab.results.activity.set(Activity::Stopped);
        }
        halt();
    };
    Effect::watch(move || lab.results.stop.track(), stop, false);
}
