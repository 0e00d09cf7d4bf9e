//! End-to-end tests, through the `chirpline` program and its public library.

mod analyse;
mod ber;
mod block;
mod boards;
mod channel;
mod dvbt;
mod error_rates;
mod flash;
mod hil;
mod logs;
mod lte;
mod native;
mod passband;
mod pictures;
mod real;
mod recordings;
mod reports;
mod reproduce;
mod scope;
mod send;
mod support;
mod synchronisation;
mod theory;
mod transform;
mod wifi;
mod wimax;
