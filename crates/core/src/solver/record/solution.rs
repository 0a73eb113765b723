//! What a run leaves behind.

use serde::{Deserialize, Serialize};

use super::status::Verdict;
use crate::solver::evaluator::Units;
use crate::solver::record::stop::Stop;
use crate::solver::subproblem::Penalty;

/// The result of a run or, with several `starts`, of the best. Look at the verdict before trusting
/// the point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The last point, column by column.
    pub point: Vec<f64>,
    /// f at the point.
    pub cost: f64,
    /// max(0, gᵢ, |hⱼ|)
    pub violation: f64,
    /// ‖grad(f + μᵀg + λᵀh)‖
    pub stationarity: f64,
    /// The inequalities' multipliers, as the KKT test used them.
    pub mu: Vec<f64>,
    /// The equalities' multipliers, as the KKT test used them.
    pub lambda: Vec<f64>,
    /// The status, and the reason for it.
    pub verdict: Verdict,
    /// The part of the criterion given to [`stop_when`](crate::Solver::stop_when) that ended the run.
    pub stopped_by: Option<Stop>,
    /// Outer iterations, those before a [`resume`](crate::Solver::resume) included.
    pub iterations: usize,
    /// Evaluations of the problem by this solver, from all its starts.
    pub evaluations: usize,
    /// All that is needed to go on.
    pub state: State,
    /// The distinct minima that the starts reached, the best first.
    #[serde(default)]
    pub minima: Vec<Minimum>,
}

/// A point at which runs converged, and which is no saddle.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Minimum {
    /// f at the point.
    pub cost: f64,
    /// How many starts reached it.
    pub count: usize,
    /// Where the first of them ended, column by column.
    pub point: Vec<f64>,
}

/// A run between two iterations, from which [`Solver::resume`](crate::Solver::resume) goes on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct State {
    /// The iterations done.
    pub k: usize,
    /// The iterate.
    pub point: Vec<f64>,
    /// The next subproblem, with its ρ, u and multipliers.
    pub penalty: Penalty,
    /// The next ϵ.
    pub epsilon: f64,
    /// The σ with which the next is compared.
    pub sigma: Option<f64>,
    /// The units of the variables, for which the penalty's scales were measured.
    #[serde(default, skip_serializing_if = "Units::are_given")]
    #[doc(hidden)]
    pub units: Units,
}
