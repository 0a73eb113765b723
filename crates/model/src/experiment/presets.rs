//! The problem files that come with the lab.

use crate::text::names;
use riemann_core::internal::PRODUCT;

/// A problem file in this crate's folder presets/.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Preset {
    pub id: &'static str,
    pub text: &'static str,
}

macro_rules! presets {
    ($($id:literal,)*) => {
        &[$(Preset { id: $id, text: include_str!(concat!("../../presets/", $id, ".toml")) },)*]
    };
}

/// In the order of the pickers. The page opens on the first.
pub const PRESETS: &[Preset] = presets![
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
    "sparse-pca",
    "tammes",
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
    "karcher",
    "best-line",
    "best-plane",
    "portfolio",
    "mixed-strategy",
    "nonnegative-low-rank",
    "times-table",
    "correlation",
    "secant",
    "spin",
    "shortest-turn",
    "registration",
    "enclosing-circle",
    "robot-loop",
    "rocket",
];

/// The presets of the scoreboard. The last two are left out, since from a random start most methods
/// need many seconds for each of them.
pub const RACED: &[Preset] = PRESETS.split_at(PRESETS.len() - 2).0;

impl Preset {
    /// The preset of this ID, in any letter case.
    pub fn find(id: &str) -> Option<&'static Preset> {
        PRESETS
            .iter()
            .find(|preset| names::find(id, &[preset.id]).is_some())
    }

    pub fn document(&self) -> super::Document {
        super::Document {
            text: self.text.into(),
            files: Vec::new(),
        }
    }

    pub fn maximizes(&self) -> bool {
        !self.line("maximize = ").is_empty()
    }

    pub fn title(&self) -> &'static str {
        self.line("title = ")
    }

    pub fn description(&self) -> &'static str {
        self.line("description = ")
    }

    /// The manifold's family, such as `sphere`, or `product` for a file with `[variables]`.
    pub fn manifold(&self) -> &'static str {
        self.line("manifold = ")
            .split_once('(')
            .map_or(PRODUCT, |(family, _)| family)
    }

    /// The name and label of each of those, in the order of their first presets.
    pub fn groups() -> Vec<(&'static str, &'static str)> {
        let mut groups = Vec::new();
        for name in PRESETS.iter().map(Preset::manifold) {
            let family = riemann_core::internal::Family::named(name);
            let group = (
                name,
                family.map_or("Products", |family| family.definition().label),
            );
            groups.extend(Some(group).filter(|group| !groups.contains(group)));
        }
        groups
    }

    /// A string read without parsing the file, so that a list of presets costs nothing.
    fn line(&self, start: &str) -> &'static str {
        let value = self.text.lines().find_map(|line| line.strip_prefix(start));
        value.unwrap_or_default().trim_matches('"')
    }
}
