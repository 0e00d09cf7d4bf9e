//! A test image that stops feeding the watchdog.
#![no_std]
#![no_main]

#[cortex_a_rt::entry]
fn main() -> ! {
    chirpline_app::start();
    chirpline_app::watchdog::arm(1);
    defmt::info!("about to hang");
    loop {
        aarch32_cpu::asm::wfi();
    }
}
