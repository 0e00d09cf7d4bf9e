//! A test image that logs one line and panics.
#![no_std]
#![no_main]

#[cortex_a_rt::entry]
fn main() -> ! {
    chirpline_app::start();
    defmt::info!("about to panic");
    panic!("this image panics on purpose");
}
