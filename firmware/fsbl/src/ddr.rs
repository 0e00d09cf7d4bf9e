//! Brings up DDR. The HAL's own sequence has no time-outs and calibrates on the wrong clock.

use chirpline_boot_image::{MAX_BYTES, STAGING_ADDRESS};
use zynq7000_hal::ddr::{ll, memtest};
use zynq7000_hal::pac::ddrc::MmioRegisters;
use zynq7000_hal::pac::ddrc::regs::{OperatingMode, SoftReset};
use zynq7000_hal::pac::slcr::ddriob::{DciControl, DdrIobRegisters};

use crate::board::BOARD;
use crate::failure::Failure;
use crate::{slcr, timer};

/// Steps of the impedance calibration's control register. Bit 0 is its reset, active low; bit 1
/// starts it; bit 11 selects DDR3's termination; bit 5 is reserved, and set as Vivado sets it.
const CALIBRATION_STEPS: [u32; 3] = [0x001, 0x020, 0x823];

/// Enough to cover every data line and several bursts.
const TESTED_WORDS: usize = 256;

/// Starts the memory, and returns the part of it in which the boot image is kept.
pub fn configure(mut controller: MmioRegisters<'static>) -> Result<&'static mut [u8], Failure> {
    say!("starting DDR");
    controller.write_ddrc_ctrl(BOARD.ddr_controller.ctrl.with_soft_reset(SoftReset::Reset));
    // SAFETY: the controller is in reset, and only this function touches the pads.
    let mut pads = unsafe {
        ll::configure_iob(&BOARD.ddr_pads);
        DdrIobRegisters::new_mmio_fixed()
    };
    slcr::modify(|_| {
        pads.write_ddriob_drive_slew_addr(BOARD.ddr_address_drive);
        pads.write_ddriob_drive_slew_data(BOARD.ddr_data_drive);
        pads.write_ddriob_drive_slew_diff(BOARD.ddr_data_drive);
        pads.write_ddriob_drive_slew_clock(BOARD.ddr_data_drive);
        pads.write_ddr_control(BOARD.ddr_pads.ddr_control);
        for step in CALIBRATION_STEPS {
            pads.write_dci_control(DciControl::new_with_raw_value(step));
        }
    });

    let settings = &BOARD.ddr_controller;
    ll::configure_ddr_config(&mut controller, settings);
    // The HAL leaves these out, and the address map's reset value suits no board in particular.
    controller.write_dram_addr_map_bank(settings.dram_addr_map_bank);
    controller.write_dram_addr_map_col(settings.dram_addr_map_col);
    controller.write_dram_addr_map_row(settings.dram_addr_map_row);
    controller.write_dram_odt_reg(settings.dram_odt);

    timer::wait_for("the DDR pads' calibration", || pads.read_dci_status().done())?;
    controller.write_ddrc_ctrl(settings.ctrl.with_soft_reset(SoftReset::Active));
    timer::wait_for("DDR's training", || {
        controller.read_mode_status().operating_mode() == OperatingMode::NormalOperation
    })?;

    // SAFETY: DDR now answers, nothing else refers to this part, and any bytes are valid bytes.
    unsafe {
        memtest::checkerboard_test(STAGING_ADDRESS as usize, TESTED_WORDS)
            .map_err(|_| Failure::Memory)?;
        Ok(core::slice::from_raw_parts_mut(STAGING_ADDRESS as *mut u8, MAX_BYTES))
    }
}
