//! End-to-end tests, through the `chirpline` program and its public library.

mod support;
mod transform;
