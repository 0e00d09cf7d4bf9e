//! End-to-end tests, through the `chirpline` program and its public library.

mod boards;
mod channel;
mod logs;
mod support;
mod transform;
