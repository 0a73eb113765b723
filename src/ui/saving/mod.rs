//! Where the state goes, and where it comes from: the address, the browser's history, drafts and files.

mod drafts;
pub(super) mod files;
mod fragment;
mod history;
pub(super) mod navigation;
pub(super) mod save;
pub(super) mod tabs;

use crate::ui::state::Lab;

/// Opens what the address names, and from then on saves every change.
pub(super) fn start(lab: Lab) {
    navigation::follow_address(lab);
    save::keep_saved(lab);
    tabs::watch(lab);
    files::accept_drops(lab);
}
