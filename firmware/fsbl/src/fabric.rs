//! Configures the programmable logic through PCAP, and connects it to the processor.
//!
//! The HAL's routine has no time-outs, sees no errors and leaves the level shifters alone.

use zynq7000_hal::pac::devcfg::{ConfigAccessPortSelect, Interrupt, MmioRegisters, PlConfigAccess};
use zynq7000_hal::pac::slcr::LevelShifterConfig;
use zynq7000_hal::{configure_level_shifter, pl};

use crate::failure::Failure;
use crate::timer;

pub type Devcfg = MmioRegisters<'static>;

/// The status bits for bus errors, overflows, bad commands and failed authentication.
const ERRORS: u32 = 0x00F4_C860;
/// In a source address: the transfer is done only once PCAP has taken all of it.
const LAST_TRANSFER: u32 = 1;
/// The destination address that means the fabric.
const TO_FABRIC: u32 = u32::MAX;

pub fn configure(devcfg: &mut Devcfg, bitstream: &[u8]) -> Result<(), Failure> {
    say!("configuring the fabric with {} bytes", bitstream.len());
    pl::assert_reset();
    configure_level_shifter(LevelShifterConfig::DisableAll);
    configure_level_shifter(LevelShifterConfig::EnablePsToPl);

    devcfg.modify_misc_control(|control| control.with_loopback(false));
    devcfg.modify_control(|control| {
        control
            .with_config_access_select(PlConfigAccess::ConfigAccessPort)
            .with_access_port_select(ConfigAccessPortSelect::Pcap)
            .with_pcap_rate_enable(false)
            .with_prog_b_bit(true)
    });
    devcfg.modify_control(|control| control.with_prog_b_bit(false));
    timer::wait_for("the fabric to clear", || !devcfg.read_status().pcfg_init())?;
    devcfg.modify_control(|control| control.with_prog_b_bit(true));
    // With the old design gone, its "done" must go too.
    devcfg.write_interrupt_status(Interrupt::new_with_raw_value(u32::MAX));
    timer::wait_for("the fabric to be ready", || devcfg.read_status().pcfg_init())?;

    devcfg.write_dma_source_addr(bitstream.as_ptr() as u32 | LAST_TRANSFER);
    devcfg.write_dma_dest_addr(TO_FABRIC);
    devcfg.write_dma_source_len((bitstream.len() / size_of::<u32>()) as u32);
    devcfg.write_dma_dest_len(0);
    let configured = |status: Interrupt| status.dma_done() && status.pl_programming_done();
    let waited = timer::wait_for("the fabric to start", || {
        let status = devcfg.read_interrupt_status();
        configured(status) || status.raw_value() & ERRORS != 0
    });
    match devcfg.read_interrupt_status() {
        status if configured(status) => Ok(()),
        status => waited.and(Err(Failure::Bitstream(status.raw_value()))),
    }
}

/// Opens the level shifters and lifts the reset, if there is a design to talk to.
///
/// The application trusts the same bit, and an access to a fabric that is cut off hangs the chip.
/// So this also serves a design that was loaded over JTAG before the loader ran.
pub fn connect_if_configured(devcfg: &Devcfg) {
    if devcfg.read_interrupt_status().pl_programming_done() {
        configure_level_shifter(LevelShifterConfig::EnableAll);
        pl::assert_reset();
        // Long enough for the reset to cross the synchroniser and reach every register.
        timer::sleep_ms(1);
        pl::deassert_reset();
    } else {
        say!("the fabric has no bitstream");
    }
}
