//! The worker's side: answers one request after another.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

use super::message::{Job, Reply, Request, pack, unpack};
use super::opened::LastOpened;
use riemann_core::solver::Interrupt;
use riemann_model::experiment::Experiment;
use riemann_model::internal::{Adjustments, Detail, Document, PageState, Plan, ProblemFile, Run};
use riemann_model::text::error::InputError;
use riemann_view::lesson::Lesson;
use riemann_view::plot::Trial;

/// The least milliseconds between two reports of a run. Stop ends the worker, and so loses whatever it
/// has not reported.
const REPORT_EVERY: f64 = 2.0;
/// The same for a trace, whose every report is drawn.
const TRACE_EVERY: f64 = 90.0;
/// The same for the count of a run's evaluations.
const COUNT_EVERY: u32 = 250;

fn send(reply: Reply) {
    let scope: DedicatedWorkerGlobalScope = js_sys::global().unchecked_into();
    scope.post_message(&pack(&reply)).unwrap_throw();
}

/// Passes on the evaluations of a run that begins now, whenever a message is due.
fn counter() -> impl Fn(usize) + Clone {
    let (began, due) = (js_sys::Date::now(), Arc::new(AtomicU32::new(COUNT_EVERY)));
    move |evaluations| {
        let elapsed = (js_sys::Date::now() - began) as u32;
        if elapsed >= due.load(Ordering::Relaxed) {
            due.store(elapsed.saturating_add(COUNT_EVERY), Ordering::Relaxed);
            send(Reply::Evaluations(evaluations));
        }
    }
}

#[derive(Default)]
struct WorkerState {
    document: Arc<Document>,
    opened: LastOpened,
    lesson: Option<Lesson>,
}

impl WorkerState {
    fn answer(
        &mut self,
        Request {
            document,
            adjustments,
            job,
        }: Request,
    ) -> Result<Reply, InputError> {
        if let Some(document) = document {
            (self.document, self.opened) = (Arc::new(document), LastOpened::default());
        }
        match job {
            Job::Lesson(job) => {
                let state = PageState {
                    document: self.document.clone(),
                    adjustments,
                    ..PageState::default()
                };
                job.run(&state, &mut self.lesson).map(Reply::Lesson)
            }
            Job::Trials(trials) => {
                let (experiment, plans) = self.open(&adjustments)?;
                let attempt =
                    |(number, trial): &(usize, Trial)| (*number, trial.attempt(experiment, &plans));
                Ok(Reply::Trials(trials.iter().map(attempt).collect()))
            }
            Job::Trace { plan, panel } => {
                let (mut points, mut reported) = (Vec::new(), js_sys::Date::now());
                plan.solve(
                    ProblemFile::Document(&self.document),
                    &adjustments,
                    panel,
                    None,
                    &mut |point| {
                        points.push(point);
                        if js_sys::Date::now() - reported > TRACE_EVERY {
                            send(Reply::Traced {
                                points: std::mem::take(&mut points),
                                is_last: false,
                            });
                            reported = js_sys::Date::now();
                        }
                    },
                );
                Ok(Reply::Traced {
                    points,
                    is_last: true,
                })
            }
            Job::Solve { panel, start_index } => {
                let (experiment, plans) = self.open(&adjustments)?;
                let whole = |run: Run| Reply::Run(Box::new((experiment.outline().clone(), run)));
                let (mut reported, mut sent) = (f64::NEG_INFINITY, 0);
                let count = counter();
                let within = count.clone();
                let watch = Interrupt::new().with_listener(move |pulse| within(pulse.evaluations));
                let mut report = |run: &Run| {
                    count(run.evaluations);
                    if run.verdict.is_none() && js_sys::Date::now() - reported > REPORT_EVERY {
                        send(if sent == 0 {
                            whole(run.clone())
                        } else {
                            Reply::Rows(run.history[sent..].to_vec())
                        });
                        (reported, sent) = (js_sys::Date::now(), run.history.len());
                    }
                    true
                };
                let run = experiment.run_until(
                    Some(&watch),
                    start_index,
                    &plans[panel],
                    Detail::Full,
                    &mut report,
                );
                run.map(whole)
            }
        }
    }

    fn open(&mut self, adjustments: &Adjustments) -> Result<(&Experiment, [Plan; 2]), InputError> {
        let sliders = &adjustments.sliders;
        let open = || Experiment::open(&self.document, sliders);
        let experiment = self.opened.get_or_open(sliders, open)?;
        Ok((experiment, experiment.plans(adjustments)?))
    }
}

/// Runs a worker.
pub fn serve() {
    riemann_core::internal::allow_large_problems();
    let scope: DedicatedWorkerGlobalScope = js_sys::global().unchecked_into();
    let mut state = WorkerState::default();
    let listener = Closure::<dyn FnMut(MessageEvent)>::new(move |event: MessageEvent| {
        send(Reply::Began);
        let request = unpack(&event.data()).expect_throw("the request could not be read");
        send(state.answer(request).unwrap_or_else(Reply::Refused));
    });
    scope.set_onmessage(Some(listener.into_js_value().unchecked_ref()));
}
