//! The problem files that come with the lab.

use crate::text::names;

/// A problem file in assets/presets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Preset {
    pub id: &'static str,
    pub text: &'static str,
}

macro_rules! presets {
    ($($id:literal,)*) => {
        &[$(Preset { id: $id, text: include_str!(concat!("../../assets/presets/", $id, ".toml")) },)*]
    };
}

/// In the order of the pickers. The page opens on the first.
pub(crate) const PRESETS: &[Preset] = presets![
    "cap",
    "small-pca",
    "small-circle",
    "triangle",
    "telescope",
    "wavy-band",
    "two-penalties",
    "infeasible",
    "arc",
    "nonnegative-pca",
    "rosenbrock-disc",
    "polygon",
    "hyperbola",
    "unbounded",
    "saddle",
    "entropy",
    "arm",
    "pendulum",
    "hyperbolic-mean",
    "horocycle",
    "attitude",
    "solar-panel",
    "principal-plane",
    "procrustes",
    "k-means",
    "charges",
    "chain",
    "balanced-cut",
    "covariance",
    "ellipse",
];

impl Preset {
    /// The preset of this ID, in any letter case.
    pub fn find(id: &str) -> Option<&'static Preset> {
        PRESETS
            .iter()
            .find(|preset| names::find(id, &[preset.id]).is_some())
    }

    pub fn title(&self) -> &'static str {
        self.line("title = ")
    }

    /// The manifold's family, such as `sphere`.
    pub fn manifold(&self) -> &'static str {
        self.line("manifold = ")
            .split('(')
            .next()
            .unwrap_or_default()
    }

    /// The families that have presets, in the order of their first ones.
    #[cfg(any(feature = "web", test))]
    pub fn families() -> Vec<crate::manifold::Family> {
        let mut families = Vec::new();
        for preset in PRESETS {
            let family = crate::manifold::Family::named(preset.manifold());
            families.extend(family.filter(|family| !families.contains(family)));
        }
        families
    }

    /// A string read without parsing the file, so that a list of presets costs nothing.
    fn line(&self, start: &str) -> &'static str {
        let value = self.text.lines().find_map(|line| line.strip_prefix(start));
        value.unwrap_or_default().trim_matches('"')
    }
}
