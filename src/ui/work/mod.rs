//! Reading and solving: on the spot if that fits in a frame, and otherwise in Web Workers.

mod lesson_job;
pub(super) mod lessons;
mod message;
mod opened;
mod pool;
mod prepared;
mod quick;
mod solving;
mod thumbnails;
mod tracing;
mod trials;
mod worker;

pub(super) use lesson_job::Handed;
pub(super) use solving::keep_solved;
pub(super) use thumbnails::thumbnails;
pub(super) use tracing::keep_trace_filled;
pub(super) use trials::keep_maps_filled;
pub use worker::serve;
