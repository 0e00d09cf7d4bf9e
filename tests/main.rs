//! End-to-end tests, through the `chirpline` program and its public library.

mod boards;
mod channel;
mod flash;
mod hil;
mod logs;
mod lte;
mod native;
mod recordings;
mod support;
mod synchronisation;
mod transform;
mod wifi;
