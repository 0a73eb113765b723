//! Reading and solving, all of it in Web Workers, so that the page never waits.

mod crew;
mod message;
mod solving;
mod surveying;
mod worker;

pub(super) use crew::worker_script;
pub(super) use solving::keep_solved;
pub(super) use surveying::keep_surveyed;
pub(super) use worker::serve;
