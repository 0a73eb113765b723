//! What a page without its menus shows: `&embed`, with `&controls=…` and `&charts=…` if it chooses.

use leptos::prelude::*;

use super::Lab;

/// Each list holds names, and is `None` for the usual choice.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Embed {
    pub controls: Option<Vec<String>>,
    pub charts: Option<Vec<String>>,
}

impl Embed {
    /// The keys of a fragment that belong to an embed.
    pub const KEYS: [&str; 3] = ["embed", "controls", "charts"];

    /// From the value of each key in a fragment.
    pub fn read<'a>(value: impl Fn(&str) -> Option<&'a str>) -> Option<Self> {
        let [embed, controls, charts] = Self::KEYS.map(value);
        let names = |list: &str| {
            let names = list
                .split(',')
                .map(str::trim)
                .filter(|name| !name.is_empty());
            names.map(String::from).collect()
        };
        embed
            .filter(|value| !matches!(*value, "0" | "false"))
            .map(|_| Self {
                controls: controls.map(names),
                charts: charts.map(names),
            })
    }

    /// What [`read`](Self::read) takes, to follow a fragment.
    pub fn suffix(&self) -> String {
        let list = |key: &str, names: &Option<Vec<String>>| {
            names
                .as_ref()
                .map_or(String::new(), |names| format!("&{key}={}", names.join(",")))
        };
        format!(
            "&embed{}{}",
            list("controls", &self.controls),
            list("charts", &self.charts)
        )
    }
}

impl Lab {
    pub fn is_embedded(self) -> bool {
        self.display.embed.read().is_some()
    }

    /// The names of the controls that an embed has chosen, if it has.
    pub fn chosen_controls(self) -> Option<Vec<String>> {
        self.display.embed.read().as_ref()?.controls.clone()
    }

    /// Whether an embed has chosen its controls, and not this one.
    pub fn leaves_out(self, control: &str) -> bool {
        self.chosen_controls()
            .is_some_and(|names| !names.iter().any(|name| name == control))
    }
}
