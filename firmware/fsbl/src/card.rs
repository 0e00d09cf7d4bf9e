//! Reads BOOT.BIN from the first partition of the card, as the boot ROM did.

use core::cell::RefCell;

use chirpline_boot_image::Invalid;
use embedded_sdmmc::{
    Block, BlockCount, BlockDevice, BlockIdx, Mode, TimeSource, Timestamp, VolumeIdx, VolumeManager,
};
use embedded_sdmmc_types::sdcard::CardType;
use zynq7000_hal::pac::sdio::{InterruptStatus, MmioRegisters};
use zynq7000_hal::pac::slcr::clocks::SrcSelIo;
use zynq7000_hal::sd::commands::CMD17_READ_SINGLE_BLOCK;
use zynq7000_hal::sd::{self, SdCardInfo, SdClockConfig, SdLowLevel, SdioDivisors};
use zynq7000_hal::time::Hertz;

use crate::failure::Failure;
use crate::{clocks, timer};

/// The speed that every card takes.
const CARD_CLOCK: Hertz = Hertz::MHz(25);

/// Nothing is written, so no file needs a date.
struct NoCalendar;

impl TimeSource for NoCalendar {
    fn get_timestamp(&self) -> Timestamp {
        Timestamp::from_fat(0, 0)
    }
}

/// A card that is read block by block.
///
/// The HAL's own reading can clear "data ready" together with "command complete", and then waits
/// for it for ever. It also reads one block over and over when asked for several.
struct Card {
    controller: RefCell<SdLowLevel>,
    info: SdCardInfo,
}

/// A block that could not be read.
#[derive(Debug, thiserror::Error)]
#[error("block {0} is unreadable")]
pub struct Unreadable(u32);

impl Card {
    fn read_block(&self, block: &mut Block, index: u32) -> Result<(), Unreadable> {
        let mut controller = self.controller.borrow_mut();
        let wait = |controller: &SdLowLevel, event: fn(&InterruptStatus) -> bool| {
            let status = || controller.read_status().0;
            let waited =
                timer::wait_for("the card", || event(&status()) || status().error_interrupt());
            if waited.is_ok() && !status().error_interrupt() {
                Ok(())
            } else {
                Err(Unreadable(index))
            }
        };
        let address = match self.info.card_type() {
            CardType::SdhcSdxc => index,
            CardType::SD1 | CardType::SD2 => index.wrapping_mul(Block::LEN_U32),
        };
        controller.write_command(CMD17_READ_SINGLE_BLOCK, address);
        wait(&controller, InterruptStatus::buffer_read_ready)?;
        for word in block.contents.as_chunks_mut().0 {
            *word = controller.read_data_word().to_le_bytes();
        }
        wait(&controller, InterruptStatus::transfer_complete)
    }
}

impl BlockDevice for Card {
    type Error = Unreadable;

    fn read(&self, blocks: &mut [Block], first: BlockIdx) -> Result<(), Unreadable> {
        blocks
            .iter_mut()
            .zip(first.0..)
            .try_for_each(|(block, index)| self.read_block(block, index))
    }

    fn write(&self, _: &[Block], _: BlockIdx) -> Result<(), Unreadable> {
        unreachable!("the loader opens its file to read")
    }

    fn num_blocks(&self) -> Result<BlockCount, Unreadable> {
        Ok(BlockCount(self.info.csd().card_capacity_blocks()))
    }
}

pub fn read<'a>(
    registers: MmioRegisters<'static>,
    staging: &'a mut [u8],
) -> Result<&'a [u8], Failure> {
    say!("reading BOOT.BIN from the card");
    let divisors = SdioDivisors::calculate(clocks::SD, CARD_CLOCK);
    let clock =
        SdClockConfig::new(SrcSelIo::IoPll, clocks::io_divisor(clocks::SD), divisors, false);
    let mut controller = SdLowLevel::new(registers).expect("an SD controller");
    let info = sd::initialize_card(&mut controller, &clock)
        .map_err(|error| Failure::Card(error.step()))?;

    let volumes =
        VolumeManager::new(Card { controller: RefCell::new(controller), info }, NoCalendar);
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
