//! What each term, symbol, setting, method, status and view means.

mod concepts;
mod quantities;
mod search;
mod settings;
mod views;

pub use self::search::{Found, mentions, search};
use riemann_core::internal::Family;
use riemann_core::solver::Method;

/// One term. A setting and the symbol that it starts share an entry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub(crate) key: &'static str,
    /// Inline HTML: the symbol, or the key in words if it has none.
    pub symbol: &'static str,
    /// The same as plain text.
    pub plain: &'static str,
    /// One to three words.
    pub name: &'static str,
    /// One or two plain sentences.
    pub help: &'static str,
}

impl Entry {
    /// The symbol and its name, or the name alone if it repeats the symbol's words.
    pub fn title(&self) -> String {
        let words = |text: &str| text.to_lowercase().replace('-', " ");
        if self.plain.len() > 3 && words(self.name).contains(&words(self.plain)) {
            self.name.into()
        } else {
            format!("{}: {}", self.plain, self.name)
        }
    }
}

/// Every entry, after the kind of thing that it explains. Methods and manifolds describe themselves.
fn classified() -> impl Iterator<Item = (&'static str, Entry)> {
    let methods = Method::EVERY.iter().map(|method| {
        let (label, [name, help]) = (method.definition().label, method.definition().description);
        Entry {
            key: method.name(),
            symbol: label,
            plain: label,
            name,
            help,
        }
    });
    let manifolds = Family::ALL.iter().map(|family| {
        let definition = family.definition();
        Entry {
            key: definition.name,
            symbol: definition.label,
            plain: definition.label,
            name: definition.label,
            help: definition.about,
        }
    });
    let tables = [
        ("setting", settings::SETTINGS),
        ("quantity", quantities::QUANTITIES),
        ("status", views::STATUSES),
        ("view", views::VIEWS),
        ("concept", concepts::CONCEPTS),
    ];
    tables
        .into_iter()
        .flat_map(|(kind, table)| table.iter().map(move |&entry| (kind, entry)))
        .chain(methods.map(|entry| ("method", entry)))
        .chain(manifolds.map(|entry| ("manifold", entry)))
}

fn all() -> impl Iterator<Item = Entry> {
    classified().map(|(_, entry)| entry)
}

pub fn lookup(key: &str) -> Option<Entry> {
    all().find(|entry| entry.key == key)
}

/// The entry of a symbol in plain text, such as `θ_ρ`.
pub(super) fn find_symbol(plain: &str) -> Option<Entry> {
    all().find(|entry| entry.plain == plain)
}

/// `key: symbol, name, help;` where `"θ" _ "ρ"` is a symbol with a subscript.
macro_rules! entries {
    ($($key:literal: $base:literal $(_ $index:literal)?, $name:literal, $help:literal;)*) => {
        &[$(Entry {
            key: $key,
            symbol: concat!($base $(, "<sub>", $index, "</sub>")?),
            plain: concat!($base $(, "_", $index)?),
            name: $name,
            help: $help,
        }),*]
    };
}
use entries;

#[cfg(test)]
mod tests {
    use super::*;
    use riemann_core::internal::KEYS;
    use riemann_core::solver::Status;

    #[test]
    fn every_setting_method_and_status_has_an_entry() {
        let keys = KEYS.iter().map(|key| key.name);
        let methods = Method::EVERY.iter().map(|method| method.name());
        let statuses = Status::ALL.iter().map(|status| status.name());
        for key in keys.chain(methods).chain(statuses) {
            assert!(lookup(key).is_some(), "{key} has no entry");
        }
        assert_eq!(lookup("kappa"), None);
    }

    #[test]
    fn entries_are_distinct_and_short() {
        for (index, entry) in all().enumerate() {
            let Entry { key, help, .. } = entry;
            assert!(all().take(index).all(|e| e.key != key), "{key}");
            assert!(entry.name.split(' ').count() <= 3, "{key}");
            assert!(
                help.ends_with('.') && help.matches(". ").count() <= 1,
                "{key}"
            );
        }
    }

    #[test]
    fn a_title_says_nothing_twice() {
        let titles =
            ["section", "iteration-limit", "u", "alm"].map(|key| lookup(key).unwrap().title());
        assert_eq!(
            titles,
            [
                "cross-section",
                "iteration limit",
                "u: smoothing width",
                "ALM: augmented Lagrangian"
            ]
        );
    }

    #[test]
    fn a_subscript_is_typeset_and_also_given_as_text() {
        let entry = lookup("theta_rho").unwrap();
        assert_eq!((entry.symbol, entry.plain), ("θ<sub>ρ</sub>", "θ_ρ"));
    }
}
