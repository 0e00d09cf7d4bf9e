//! Serves the requests that a debugger leaves in the mailbox.

use core::sync::atomic::{AtomicU32, Ordering};

use chirpline_boot_image::{Invalid, mailbox};
use zynq7000_hal::pac::qspi::MmioRegisters;

use crate::fabric::Devcfg;
use crate::failure::Failure;
use crate::flash;

/// Returns an application's entry point, once one is loaded and the debugger says to start it.
pub fn serve(qspi: &MmioRegisters<'static>, staging: &mut [u8], devcfg: &mut Devcfg) -> u32 {
    say!("the jumpers say JTAG: waiting for `chirpline flash`");
    // The debugger writes the image behind the compiler's back, so no reference to it is kept.
    let (start, capacity) = (staging.as_mut_ptr(), staging.len());
    // SAFETY: the memory map sets these two aligned words aside.
    let [state, length] = [mailbox::STATE, mailbox::LENGTH]
        .map(|address| unsafe { AtomicU32::from_ptr(address as *mut u32) });
    let image = || match length.load(Ordering::Acquire) as usize {
        // SAFETY: this lies within `staging`, which the debugger leaves alone during a request.
        length if length <= capacity => Ok(unsafe { core::slice::from_raw_parts(start, length) }),
        _ => Err(Failure::Image(Invalid::TooLong)),
    };

    let mut entry_point = None;
    state.store(mailbox::READY, Ordering::Release);
    loop {
        let outcome = match (state.load(Ordering::Acquire), entry_point) {
            (mailbox::LOAD, _) => image()
                .and_then(|image| crate::load(image, devcfg))
                .map(|address| entry_point = Some(address)),
            (mailbox::PROGRAM, _) => image().and_then(|image| flash::program(qspi, image)),
            (mailbox::START, Some(entry_point)) => return entry_point,
            _ => continue,
        };
        if let Err(failure) = &outcome {
            say!("error: {failure}");
        }
        state.store(
            if outcome.is_ok() { mailbox::READY } else { mailbox::FAILED },
            Ordering::Release,
        );
    }
}
