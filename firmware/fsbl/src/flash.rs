//! The QSPI flash chip.
//!
//! It is read on one data line at 25 MHz, which works whatever the chip's configuration register
//! holds and needs no feedback clock. That takes 1.4 s for an image with a whole bitstream.

use chirpline_boot_image::{HEADER_BYTES, MAX_BYTES, Table};
use zedboard_bsp::qspi_spansion::{Config, QspiSpansionS25Fl256SIoMode, SECTOR_SIZE};
use zynq7000_hal::gpio::mio::{Mio1, Mio2, Mio3, Mio4, Mio5, Mio6, Pin};
use zynq7000_hal::pac::qspi::{BaudRateDivisor, MmioRegisters};
use zynq7000_hal::qspi::{
    BaudRateConfig, ClockConfig, IoType, MODE_0, OperatingMode, QSPI_START_ADDRESS, Qspi,
    QspiDeviceCombination, QspiVendor, SrcSelIo,
};

use crate::failure::Failure;
use crate::{clocks, pins};

const WORD_BYTES: usize = size_of::<u32>();

/// Copies the image at the start of the chip.
pub fn read<'a>(
    registers: &MmioRegisters<'static>,
    staging: &'a mut [u8],
) -> Result<&'a [u8], Failure> {
    say!("reading the image from the flash chip");
    let copy = |staging: &mut [u8]| {
        with_words(registers, |words| {
            staging.as_chunks_mut().0.iter_mut().zip(words).for_each(|(to, word)| *to = word);
        })
    };
    copy(&mut staging[..HEADER_BYTES]);
    let length = Table::read(&staging[..HEADER_BYTES])?.image_bytes();
    copy(&mut staging[..length]);
    Ok(&staging[..length])
}

/// Replaces the image at the start of the chip, and reads it back.
pub fn program(registers: &MmioRegisters<'static>, image: &[u8]) -> Result<(), Failure> {
    let image = &image[..Table::read_whole(image)?.image_bytes()];
    say!("writing {} bytes to the flash chip", image.len());
    let mut chip =
        QspiSpansionS25Fl256SIoMode::new(open(registers).into_io_mode(false), Config::default());
    // The header goes first and comes back last, so that the ROM never boots half an image.
    chip.erase_sector(0).map_err(|_| Failure::Flash(0))?;
    for (index, sector) in image.chunks(SECTOR_SIZE).enumerate().rev() {
        let address = index * SECTOR_SIZE;
        if index > 0 {
            chip.erase_sector(address as u32).map_err(|_| Failure::Flash(address))?;
        }
        chip.write_pages(address as u32, sector).map_err(|_| Failure::Flash(address))?;
    }

    say!("reading it back");
    let wrong = with_words(registers, |words| {
        image.as_chunks().0.iter().zip(words).position(|(written, read)| *written != read)
    });
    wrong.map_or(Ok(()), |index| Err(Failure::Flash(index * WORD_BYTES)))
}

/// Lends `read` the chip's words from its start, through the controller's linear window.
fn with_words<T>(
    registers: &MmioRegisters<'static>,
    read: impl FnOnce(&mut dyn Iterator<Item = [u8; WORD_BYTES]>) -> T,
) -> T {
    let mode = QspiDeviceCombination {
        vendor: QspiVendor::WinbondAndSpansion,
        operating_mode: OperatingMode::Read,
        two_devices: false,
    };
    let mut linear = open(registers).into_linear_addressed(mode.into());
    let _enabled = linear.read_guard();
    let window = QSPI_START_ADDRESS as *const u32;
    read(&mut (0..MAX_BYTES / WORD_BYTES).map(|index| {
        // SAFETY: the window is open, and longer than the longest image.
        unsafe { window.add(index).read_volatile() }.to_le_bytes()
    }))
}

/// Resets the controller.
fn open(registers: &MmioRegisters<'static>) -> Qspi {
    let speed = BaudRateConfig::WithoutLoopback(BaudRateDivisor::_8);
    let clock = ClockConfig::new(SrcSelIo::IoPll, clocks::io_divisor(clocks::QSPI), speed);
    // SAFETY: the boot ROM fixes these pins, and each driver is done with before the next is made.
    let qspi = unsafe {
        let data = (
            Pin::<Mio2>::steal(),
            Pin::<Mio3>::steal(),
            Pin::<Mio4>::steal(),
            Pin::<Mio5>::steal(),
        );
        let (select, clock_pin) = (Pin::<Mio1>::steal(), Pin::<Mio6>::steal());
        Qspi::new_single_qspi(
            registers.clone(),
            clock,
            MODE_0,
            IoType::LvCmos33,
            select,
            data,
            clock_pin,
        )
    };
    // The driver has just given the pins settings of its own.
    pins::configure();
    qspi
}
