//! The browser's storage, which holds each draft under a key of its own.

use leptos::prelude::window;
use web_sys::Storage;

use crate::experiment::Shared;

/// A draft's ID is the time of its first edit, in milliseconds.
pub(super) const PREFIX: &str = "riemann-lab.draft.";

pub(crate) fn storage() -> Option<Storage> {
    window().local_storage().ok()?
}

pub(super) fn load_draft(id: &str) -> Result<Shared, String> {
    let json = storage().and_then(|storage| storage.get_item(&format!("{PREFIX}{id}")).ok()?);
    let json = json.ok_or("This draft is not in this browser. Drafts stay where they were written; Share makes a link that works anywhere.")?;
    Shared::from_json(&json).map_err(|error| error.to_string())
}
