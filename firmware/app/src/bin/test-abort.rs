//! A test image that reads an address which the MMU does not map.
#![no_std]
#![no_main]
#![allow(unsafe_code, reason = "safe code cannot abort")]

const UNMAPPED: usize = 0x2BAD_0000;

#[cortex_a_rt::entry]
fn main() -> ! {
    chirpline_app::start();
    // SAFETY: the read aborts, and the handler does not return.
    let word = unsafe { core::ptr::with_exposed_provenance::<u32>(UNMAPPED).read_volatile() };
    panic!("read {word:#x} from an unmapped address");
}
