//! The floating-point reference, written from the equations.
//!
//! It uses no other Chirpline crate, so it shares no mistake with what it checks.
