//! Reading and solving, all of it in Web Workers, so that the page never waits.

mod message;
mod pool;
mod solving;
mod trials;
mod worker;

pub(super) use pool::worker_script;
pub(super) use solving::keep_solved;
pub(super) use trials::keep_maps_filled;
pub(super) use worker::serve;
