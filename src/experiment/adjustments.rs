//! What the user changes on top of a problem file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::solver::{Method, Profile};

/// What the page changes on top of the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Adjustments {
    pub sliders: BTreeMap<String, f64>,
    /// Ignored unless it fits the manifold, which a slider or an edit may have changed.
    pub start: Option<Vec<f64>>,
    pub profile: Option<Profile>,
    pub panels: [Panel; 2],
}

/// One side of the comparison.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Panel {
    /// Which `[[run]]`. By default, the panel's own index.
    pub run: Option<usize>,
    /// Another method: the file's first run of it, if there is one.
    pub method: Option<Method>,
    /// Key → text as typed. Keys that the method lacks are ignored.
    pub settings: BTreeMap<String, String>,
}
