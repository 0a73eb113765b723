//! What can be shown of a problem before it is solved.

use serde::{Deserialize, Serialize};

use crate::formula::{Constraint, Typeset};
use crate::manifold::Variables;
use crate::solver::{Method, Profile};

/// A problem's description. Only `formulas`, `rewritten`, the constraints' `mathml` and the values
/// in `data` are markup; all other strings are the user's text.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub title: String,
    pub description: String,
    pub manifold: Variables,
    pub maximize: bool,
    pub formulas: Typeset,
    /// Empty if the problem asks only for a feasible point.
    pub cost_text: String,
    pub constraints: Vec<Constraint>,
    /// The formulas and the constraints without their kinks, if any were rewritten.
    pub rewritten: Option<(Typeset, Vec<String>)>,
    pub sliders: Vec<Slider>,
    /// The label and method of each `[[run]]`.
    pub runs: Vec<(String, Method)>,
    pub profile: Profile,
    /// What was assumed or skipped while reading.
    pub notes: Vec<String>,
    /// Each name with its value in MathML or, for a large one, its size.
    pub data: Vec<(String, String)>,
    pub picture: Picture,
    /// Roughly the arithmetic operations of one evaluation.
    pub work: usize,
    /// Roughly those that opening the problem spent on its constants.
    pub setup: usize,
}

/// A number that the reader can drag.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Slider {
    pub name: String,
    /// The value in use, which a typed number can put outside the range.
    pub value: f64,
    pub min: f64,
    pub max: f64,
    pub step: Option<f64>,
}

/// How a point is drawn.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Picture {
    /// The manifold's own.
    Automatic,
    /// The extent of a flat map.
    Window { x: [f64; 2], y: [f64; 2] },
    /// The entries of p against those that it should find.
    Estimate { truth: Vec<f64> },
    /// The columns of p as nodes on a circle. Each edge is listed once, from 0.
    Graph { edges: Vec<(u32, u32)> },
    /// One point for each row of p, in the cluster of that row's largest entry.
    Clusters {
        points: Vec<[f64; 2]>,
        axes: [String; 2],
    },
}
