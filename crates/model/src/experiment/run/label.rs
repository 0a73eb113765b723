//! Settings in words, and the label of a run whose settings are not those of the file.

use crate::experiment::file::runs::{Recipe, Runs};
use crate::text::names;
use riemann_core::format::Notation;
use riemann_core::internal::KEYS;
use riemann_core::solver::Value;

/// The most entries of a list that are written out.
const ENTRIES: usize = 24;

/// `name = value`, to six digits.
pub(super) fn equation(name: &str, value: &Value) -> String {
    let number = |x: &f64| {
        if x.fract() != 0.0 {
            return Notation::SENTENCE.rounded(*x, 6);
        }
        // A seed or a count needs every digit.
        let [plain, with_exponent] =
            [Notation::FILE, Notation::SENTENCE].map(|n| n.rounded(*x, 16));
        std::cmp::min_by_key(plain, with_exponent, String::len)
    };
    match value {
        Value::Number(x) => format!("{name} = {}", number(x)),
        Value::List(list) => {
            let more = (list.len() > ENTRIES).then(|| format!("… {} in all", list.len()));
            let entries: Vec<_> = list.iter().take(ENTRIES).map(number).chain(more).collect();
            format!("{name} = [{}]", entries.join(", "))
        }
        _ => format!("{name} = {value}"),
    }
}

/// A key with its Greek letters: `θ_ρ` for `theta_rho`.
fn symbol(key: &str) -> String {
    let letters = key.split('_').map(|word| match word {
        "rho" => "ρ",
        "theta" => "θ",
        "tau" => "τ",
        "mu" => "μ",
        "lambda" => "λ",
        "beta" => "β",
        "epsilon" => "ϵ",
        _ => word,
    });
    letters.collect::<Vec<_>>().join("_")
}

/// Such as "θ_ρ = 0.5".
pub(super) fn setting(key: &str, value: &Value) -> String {
    equation(&symbol(key), value)
}

/// Whether a word of the label is a spelling of `name`.
fn mentions(label: &str, name: &str) -> bool {
    label
        .split(|c: char| !c.is_alphanumeric() && !"_-".contains(c))
        .any(|word| names::find(word, &[name]).is_some())
}

impl Runs {
    /// A label for `changed` to replace the one that the file gives to `written`, if that may have
    /// become false.
    ///
    /// A label stands for the settings that distinguish its run: those that the file's runs do not
    /// all give alike, and any that it mentions. If one of them has another value, the new label is
    /// the method with all of them, as in "ALM, ρ = 2.5". The profile counts as a setting.
    pub(super) fn corrected_label(&self, written: &Recipe, changed: &Recipe) -> Option<String> {
        let label = written.label.as_ref()?;
        let (before, after) = (self.settings(written).ok()?, self.settings(changed).ok()?);
        // A file's only run is compared with a method at its defaults.
        let plain = Recipe::plain(written.method);
        let others = || {
            let default = (self.recipes.len() == 1).then_some(&plain);
            self.recipes.iter().chain(default)
        };
        let own = |recipe: &Recipe, key: &str| {
            let found = recipe.settings.iter().find(|setting| setting.key == key);
            found.map(|setting| setting.value.clone())
        };
        let distinguishes = |key: &&str| {
            let word = match before.get(key) {
                Some(Value::Word(word)) => Some(word),
                _ => None,
            };
            let mut spellings = [key.to_string(), symbol(key)].into_iter().chain(word);
            before.uses(key)
                && (others().any(|other| own(other, key) != own(written, key))
                    || spellings.any(|name| mentions(label, &name)))
        };
        let keys = KEYS.iter().map(|key| key.name).filter(distinguishes);
        let keys: Vec<&str> = keys.collect();
        let has_own_profile = others().any(|other| other.profile != written.profile)
            || mentions(label, before.profile().name());

        // A default that follows the profile or another setting has not been overridden itself.
        let is_overridden = |key: &&str| {
            own(changed, key) != own(written, key) && after.get(key) != before.get(key)
        };
        let is_outdated = keys.iter().any(is_overridden)
            || (has_own_profile && after.profile() != before.profile());
        is_outdated.then(|| {
            let mut parts = vec![written.name().to_owned()];
            parts.extend(has_own_profile.then(|| after.profile().name().to_owned()));
            let given = keys
                .iter()
                .filter_map(|key| Some(setting(key, after.given(key)?)));
            parts.extend(given);
            parts.join(", ")
        })
    }
}
