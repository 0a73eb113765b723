//! The switch that keeps the code for large sparse problems out of the page's module.
//!
//! The page solves only small problems itself, and leaves the others to its workers. Only they turn the
//! switch on. In the page's module nothing writes it, so the linker drops all that depends on it.

use std::sync::atomic::{AtomicBool, Ordering};

static IS_ALLOWED: AtomicBool = AtomicBool::new(false);

/// Lets a worker of the page use the code for large problems. Every other program may from the start.
pub fn allow_large_problems() {
    IS_ALLOWED.store(true, Ordering::Relaxed);
}

#[inline(always)]
pub fn allows_large_problems() -> bool {
    !cfg!(all(target_arch = "wasm32", feature = "web")) || IS_ALLOWED.load(Ordering::Relaxed)
}
