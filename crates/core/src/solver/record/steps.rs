//! The inner steps of a run without constraints, and the times in records.

use serde::{Deserialize, Serialize};

/// A time in seconds. All times compare as equal, so that two solves of one problem have equal records.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Seconds(pub f64);

impl PartialEq for Seconds {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// Where one step of the inner solver led, in the problem's own units.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct InnerIterate {
    /// Counts from 1 in each outer iteration.
    pub step: usize,
    /// Empty if the points of this iteration's steps have too many numbers to keep.
    pub point: Vec<f64>,
    pub cost: f64,
    /// ‖grad f‖
    pub gradient_norm: f64,
    /// Evaluations of the problem since the run began.
    pub evaluations: usize,
    /// The solver gives the reading of [`clock::now`](crate::clock::now).
    pub seconds: Seconds,
}
