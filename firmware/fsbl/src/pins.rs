//! The MIO pins.

use zynq7000_hal::pac::slcr::GpiobRegisters;
use zynq7000_hal::pac::slcr::mio::Config;

use crate::board::BOARD;
use crate::slcr;

/// The fields of a pin's register, to be joined with `|`.
#[allow(dead_code, reason = "no board uses them all")]
pub mod setting {
    pub const INPUT: u32 = 1 << 0;
    pub const QSPI: u32 = 1 << 1;
    pub const ETHERNET: u32 = 1 << 1;
    pub const SD: u32 = 4 << 5;
    pub const MDIO: u32 = 4 << 5;
    pub const UART: u32 = 7 << 5;
    pub const FAST: u32 = 1 << 8;
    pub const LVCMOS18: u32 = 1 << 9;
    pub const LVCMOS33: u32 = 3 << 9;
    pub const HSTL: u32 = 4 << 9;
    pub const PULL_UP: u32 = 1 << 12;
    pub const NO_HSTL_RECEIVER: u32 = 1 << 13;
}

/// A pin number past the MIO, which selects a line from the fabric instead.
const NO_PIN: u32 = 55;
const CARD_DETECT_SHIFT: u32 = 16;

pub fn configure() {
    slcr::modify(|slcr| {
        if BOARD.pins.iter().any(|(_, pin)| pin & setting::HSTL != 0) {
            // SAFETY: nothing else uses this block. The PAC's own way to it has the wrong offset.
            let mut buffers = unsafe { GpiobRegisters::new_mmio_fixed() };
            buffers.modify_ctrl(|control| control.with_vref_en(true));
        }
        for (pins, setting) in BOARD.pins {
            for pin in pins.clone() {
                slcr.write_mio_pins(pin, Config::new_with_raw_value(*setting)).expect("an MIO pin");
            }
        }
        let write_protect = BOARD.write_protect.unwrap_or(NO_PIN);
        slcr.write_sd_0_wp_cd_sel(BOARD.card_detect << CARD_DETECT_SHIFT | write_protect);
    });
}
