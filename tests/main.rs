//! End-to-end tests, through the `chirpline` program and its public library.

mod boards;
mod channel;
mod flash;
mod logs;
mod support;
mod transform;
