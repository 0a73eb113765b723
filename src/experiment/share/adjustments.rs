//! What the page's controls change on top of a problem file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::experiment::Experiment;
use crate::experiment::run::plan::{Panel, Plan};
use crate::solver::Profile;
use crate::text::error::Result;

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

impl Experiment {
    /// The two panels. A file with one run is compared with the other default method.
    pub(crate) fn plans(&self, adjustments: &Adjustments) -> Result<[Plan; 2]> {
        let plan = |i: usize| {
            self.plan(
                i,
                &adjustments.panels[i],
                adjustments.profile,
                adjustments.start.as_deref(),
            )
        };
        Ok([plan(0)?, plan(1)?])
    }
}
