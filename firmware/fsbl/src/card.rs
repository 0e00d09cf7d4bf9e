//! Reads BOOT.BIN from the first partition of the card, as the boot ROM did.

use chirpline_boot_image::Invalid;
use embedded_sdmmc::{Mode, TimeSource, Timestamp, VolumeIdx, VolumeManager};
use zynq7000_hal::gpio::mio::Pin;
use zynq7000_hal::pac::sdio::MmioRegisters;
use zynq7000_hal::pac::slcr::clocks::SrcSelIo;
use zynq7000_hal::pac::slcr::mio::IoType;
use zynq7000_hal::sd::{SdCardUninit, SdClockConfig, SdioDivisors};
use zynq7000_hal::time::Hertz;

use crate::failure::Failure;
use crate::{clocks, pins};

/// The speed that every card takes.
const CARD_CLOCK: Hertz = Hertz::MHz(25);

/// Nothing is written, so no file needs a date.
struct NoCalendar;

impl TimeSource for NoCalendar {
    fn get_timestamp(&self) -> Timestamp {
        Timestamp::from_fat(0, 0)
    }
}

pub fn read<'a>(
    registers: MmioRegisters<'static>,
    staging: &'a mut [u8],
) -> Result<&'a [u8], Failure> {
    use zynq7000_hal::gpio::mio::{Mio40, Mio41, Mio42, Mio43, Mio44, Mio45};

    say!("reading BOOT.BIN from the card");
    let divisors = SdioDivisors::calculate(clocks::SD, CARD_CLOCK);
    let clock =
        SdClockConfig::new(SrcSelIo::IoPll, clocks::io_divisor(clocks::SD), divisors, false);
    // SAFETY: the boot ROM reads a card on these pins alone, and nothing else here uses them.
    let (clock_pin, command_pin, data_pins) = unsafe {
        let data = (
            Pin::<Mio42>::steal(),
            Pin::<Mio43>::steal(),
            Pin::<Mio44>::steal(),
            Pin::<Mio45>::steal(),
        );
        (Pin::<Mio40>::steal(), Pin::<Mio41>::steal(), data)
    };
    let card = SdCardUninit::new_for_sdio_0(
        registers,
        clock,
        IoType::LvCmos18,
        clock_pin,
        command_pin,
        data_pins,
    )
    .expect("the first SD controller");
    // The driver has just given the pins settings of its own.
    pins::configure();
    let card = card.initialize().map_err(|error| Failure::Card(error.step()))?;

    let volumes = VolumeManager::new(card, NoCalendar);
    let file = volumes
        .open_raw_volume(VolumeIdx(0))
        .and_then(|volume| volumes.open_root_dir(volume))
        .and_then(|folder| volumes.open_file_in_dir(folder, "BOOT.BIN", Mode::ReadOnly))
        .map_err(Failure::File)?;
    let length = volumes.file_length(file).map_err(Failure::File)? as usize;
    let image = staging.get_mut(..length).ok_or(Invalid::TooLong)?;
    let length = volumes.read(file, image).map_err(Failure::File)?;
    Ok(&image[..length])
}
