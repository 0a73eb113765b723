//! What the page and a worker say to each other.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wasm_bindgen::JsValue;

use super::lesson_job::LessonJob;
use riemann_core::solver::Iteration;
use riemann_model::internal::{Adjustments, Document, Outline, Run};
use riemann_model::text::error::InputError;
use riemann_view::plot::{TracePlan, TracePoint, Trial, TrialResults};

#[derive(Serialize, Deserialize)]
pub(super) struct Request {
    /// Left out if it is the one that this worker was given last.
    pub document: Option<Document>,
    pub adjustments: Adjustments,
    pub job: Job,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Job {
    /// The run of a panel, from one of its starts.
    Solve {
        panel: usize,
        start_index: usize,
    },
    Trials(Vec<(usize, Trial)>),
    /// The chain of solves of a panel's run.
    Trace {
        plan: TracePlan,
        panel: usize,
    },
    Lesson(LessonJob),
}

#[derive(Serialize, Deserialize)]
pub(super) enum Reply {
    /// The first answer to every request, which shows that the worker is alive.
    Began,
    /// The start of the run, or the whole of it if it has a verdict.
    Run(Box<(Outline, Run)>),
    /// Further iterations of the run.
    Rows(Vec<Iteration>),
    /// The evaluations of a long run so far, which also come within an iteration.
    Evaluations(usize),
    Trials(Vec<(usize, TrialResults)>),
    /// Further points of a trace.
    Traced {
        points: Vec<TracePoint>,
        is_last: bool,
    },
    /// The packed result of a [`LessonJob`].
    Lesson(Vec<u8>),
    Refused(InputError),
}

impl Reply {
    pub fn is_last(&self) -> bool {
        match self {
            Self::Began | Self::Rows(_) | Self::Evaluations(_) => false,
            Self::Traced { is_last, .. } => *is_last,
            Self::Run(run) => run.1.verdict.is_some(),
            Self::Trials(_) | Self::Lesson(_) | Self::Refused(_) => true,
        }
    }
}

pub(super) fn pack(message: &impl Serialize) -> JsValue {
    js_sys::Uint8Array::from(&postcard::to_allocvec(message).unwrap_or_default()[..]).into()
}

pub(super) fn unpack<T: DeserializeOwned>(data: &JsValue) -> Option<T> {
    postcard::from_bytes(&js_sys::Uint8Array::new(data).to_vec()).ok()
}
