//! Stops a run from outside: at its time limit, or on request.
//!
//! A stop takes the same way out as an error in one of the problem's functions. It is kept as the
//! evaluator's failure, so the problem is not called again and the iteration under way soon returns.
//! `driver/halting.rs` then makes the last record.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{EvaluatorState, Sample};
use crate::clock;
use crate::problem::Failure;
use crate::solver::parameters::value::SettingError;

/// Asks a run to stop, from another thread, an observer or one of the problem's functions.
///
/// Give a clone to [`Solver::interruptible`](crate::Solver::interruptible). All clones share one
/// request, which cannot be taken back.
#[derive(Clone, Default)]
pub struct Interrupt {
    is_requested: Arc<AtomicBool>,
    listener: Option<Arc<dyn Fn(Pulse) + Send + Sync + RefUnwindSafe>>,
}

/// Where a run stands after an inner step. The cost is the one that is minimised.
#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub cost: f64,
    pub violation: f64,
    pub evaluations: usize,
}

impl fmt::Debug for Interrupt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple("Interrupt")
            .field(&self.is_requested)
            .finish()
    }
}

impl Interrupt {
    /// One that has not been requested yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends every run that has a clone of this, at its next call of the problem.
    pub fn request(&self) {
        self.is_requested.store(true, Ordering::Relaxed);
    }

    /// Whether this or one of its clones has been requested.
    pub fn is_requested(&self) -> bool {
        self.is_requested.load(Ordering::Relaxed)
    }

    /// A clone whose runs call `listener` after each inner step, so that a long subproblem can be followed.
    #[doc(hidden)]
    pub fn with_listener(
        &self,
        listener: impl Fn(Pulse) + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self {
            is_requested: self.is_requested.clone(),
            listener: Some(Arc::new(listener)),
        }
    }
}

/// Why a run is stopped from outside.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum Halt {
    #[error("the run has reached its time limit")]
    TimeLimit,
    #[error("the run was interrupted")]
    Interrupted,
}

/// The time limit and the interrupt of a solver, which all its starts share.
#[derive(Clone, Default)]
pub(crate) struct Watch {
    pub interrupt: Option<Interrupt>,
    max_seconds: Option<f64>,
    /// The time at which the limit is reached, once the run has begun.
    deadline: Option<f64>,
    /// Whether a call of the problem may be refused now.
    is_armed: bool,
}

impl Watch {
    pub fn new(max_seconds: Option<f64>) -> Result<Self, SettingError> {
        if max_seconds.is_some() && !clock::EXISTS {
            let complaint = "needs a clock, and bare WebAssembly has none; use an Interrupt";
            return Err(SettingError::new("max_seconds", complaint));
        }
        Ok(Self {
            max_seconds,
            ..Self::default()
        })
    }

    /// Whether anything can stop the run.
    pub fn is_set(&self) -> bool {
        self.max_seconds.is_some() || self.interrupt.is_some()
    }

    /// Starts the time, unless it is running already.
    pub fn start(&mut self) {
        if let (Some(seconds), None) = (self.max_seconds, self.deadline) {
            self.deadline = Some(clock::now() + seconds);
        }
    }

    /// Gives the next run the whole time again.
    pub fn rewind(&mut self) {
        self.deadline = None;
    }

    pub fn arm(&mut self) {
        self.is_armed = self.is_set();
    }

    /// The failure that refuses the next call of the problem, if the run must stop.
    #[inline]
    pub(super) fn refusal(&self) -> Option<Failure> {
        if !self.is_armed {
            None
        } else if self.interrupt.as_ref().is_some_and(Interrupt::is_requested) {
            Some(Failure::new(Halt::Interrupted))
        } else if self.deadline.is_some_and(|end| clock::now() >= end) {
            Some(Failure::new(Halt::TimeLimit))
        } else {
            None
        }
    }
}

impl EvaluatorState {
    /// Tells the interrupt's listener, if there is one, that an inner step has reached `at`.
    pub fn pulse(&self, at: &Sample) {
        let interrupt = self.watch.interrupt.as_ref();
        if let Some(listener) = interrupt.and_then(|interrupt| interrupt.listener.as_ref()) {
            listener(Pulse {
                cost: at.f,
                violation: at.violation(),
                evaluations: self.all_evaluations(),
            });
        }
    }

    /// Why the run was stopped, if it was.
    pub fn halt(&self) -> Option<Halt> {
        self.failure.as_ref()?.error().downcast_ref().copied()
    }

    /// Lets the problem be called until the watch is armed again. Returns why the run was stopped, if it was.
    pub fn disarm(&mut self) -> Option<Halt> {
        self.watch.is_armed = false;
        self.halt().inspect(|_| self.failure = None)
    }
}
