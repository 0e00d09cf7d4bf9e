//! Reads the Zynq's BOOT.BIN, and decides whether the loader can boot it.
//!
//! The host applies the same checks before it flashes an image. Nothing here touches hardware.

#![no_std]

pub mod mailbox;

use core::ops::Range;

/// The longest image: what the boot ROM reaches of the flash chip, less its last sector.
pub const MAX_BYTES: usize = (16 << 20) - (64 << 10);

/// The start of an image that is enough for [`Table::read`].
pub const HEADER_BYTES: usize = 8 << 10;

/// Where in DDR the loader keeps the image.
pub const STAGING_ADDRESS: u32 = 0x1800_0000;

/// Where an application may be loaded: above the on-chip memory's window, and below the image.
pub const APPLICATION_SPACE: Range<u32> = 0x0010_0000..STAGING_ADDRESS;

/// The boot header's words that its checksum covers, and the checksum.
const CHECKED_HEADER: Range<usize> = 0x20..0x4C;
const SIGNATURE: [u32; 2] = [0xAA99_5566, u32::from_be_bytes(*b"XLNX")];
const PARTITION_TABLE_POINTER: usize = 0x9C;

/// A partition's header: its size, and the offsets of its fields.
mod entry {
    pub const BYTES: usize = 64;
    pub const LENGTH_IN_WORDS: usize = 0x08;
    pub const LOAD_ADDRESS: usize = 0x0C;
    pub const ENTRY_POINT: usize = 0x10;
    pub const OFFSET_IN_WORDS: usize = 0x14;
    pub const ATTRIBUTES: usize = 0x18;
    pub const FOR_PROCESSOR: u32 = 1;
    pub const FOR_FABRIC: u32 = 2;
}

/// Why an image cannot be booted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Invalid {
    /// It lacks the signature.
    #[error("it is not a Zynq boot image")]
    NotAnImage,
    /// A header does not match its checksum, or makes no sense.
    #[error("one of its headers is damaged")]
    Damaged,
    /// A header or a partition lies beyond the end.
    #[error("it is cut short")]
    Truncated,
    /// It is longer than [`MAX_BYTES`].
    #[error("it is longer than the loader takes")]
    TooLong,
    /// A partition would land outside [`APPLICATION_SPACE`].
    #[error("it loads code at {0:#010x}, outside the application's memory")]
    Misplaced(u32),
    /// Nothing follows the loader that could be started.
    #[error("it holds no application")]
    NoApplication,
}

/// What a partition is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    /// A bitstream, with its words in the order that the configuration port takes.
    Fabric,
    /// A segment of the application, and its address.
    Memory(u32),
}

/// A part of the image that follows the loader.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    /// What it is for.
    pub destination: Destination,
    /// Where in the image it lies, on word boundaries.
    pub bytes: Range<usize>,
}

/// An image's checked partition table.
#[derive(Clone, Copy, Debug)]
pub struct Table<'a> {
    entries: &'a [[u8; entry::BYTES]],
    entry_point: u32,
}

impl<'a> Table<'a> {
    /// Checks the headers of an image, of which only the first [`HEADER_BYTES`] need be given.
    pub fn read(image: &'a [u8]) -> Result<Self, Invalid> {
        let header = image.get(CHECKED_HEADER).ok_or(Invalid::NotAnImage)?;
        if !words(header).take(SIGNATURE.len()).eq(SIGNATURE) {
            return Err(Invalid::NotAnImage);
        }
        check_sum(header)?;
        let start = word(image, PARTITION_TABLE_POINTER).ok_or(Invalid::Truncated)?;
        let (slots, _) = image.get(start as usize..).ok_or(Invalid::Truncated)?.as_chunks();
        let is_end = |slot: &[u8; entry::BYTES]| words(slot).rev().skip(1).all(|word| word == 0);
        let count = slots.iter().position(is_end).ok_or(Invalid::Truncated)?;
        slots[..=count].iter().try_for_each(|slot| check_sum(slot))?;

        // The first partition is the loader itself.
        let entries = slots.get(1..count).unwrap_or_default();
        let mut entry_point = None;
        for entry in entries {
            if let Destination::Memory(_) = partition(entry)?.destination {
                entry_point = entry_point.or(word(entry, entry::ENTRY_POINT));
            }
        }
        let entry_point = entry_point.filter(|address| APPLICATION_SPACE.contains(address));
        Ok(Self { entries, entry_point: entry_point.ok_or(Invalid::NoApplication)? })
    }

    /// Checks the headers of a whole image, and that it holds all that they promise.
    pub fn read_whole(image: &'a [u8]) -> Result<Self, Invalid> {
        let table = Self::read(image)?;
        match image.len() {
            length if length > MAX_BYTES => Err(Invalid::TooLong),
            length if length < table.image_bytes() => Err(Invalid::Truncated),
            _ => Ok(table),
        }
    }

    /// The partitions that follow the loader, in order.
    pub fn partitions(&self) -> impl Iterator<Item = Partition> + 'a {
        self.entries.iter().flat_map(partition)
    }

    /// Where the application starts.
    pub fn entry_point(&self) -> u32 {
        self.entry_point
    }

    /// How far into the image the partitions reach: at most [`MAX_BYTES`].
    pub fn image_bytes(&self) -> usize {
        self.partitions().map(|partition| partition.bytes.end).max().unwrap_or(0)
    }
}

fn partition(entry: &[u8; entry::BYTES]) -> Result<Partition, Invalid> {
    let field = |offset| word(entry, offset).ok_or(Invalid::Truncated);
    let start = 4 * u64::from(field(entry::OFFSET_IN_WORDS)?);
    let length = 4 * u64::from(field(entry::LENGTH_IN_WORDS)?);
    if start + length > MAX_BYTES as u64 {
        return Err(Invalid::TooLong);
    }
    let address = field(entry::LOAD_ADDRESS)?;
    let fits = address >= APPLICATION_SPACE.start
        && u64::from(address) + length <= u64::from(APPLICATION_SPACE.end);
    let destination = match field(entry::ATTRIBUTES)? >> 4 & 0xF {
        entry::FOR_FABRIC => Destination::Fabric,
        entry::FOR_PROCESSOR if fits => Destination::Memory(address),
        entry::FOR_PROCESSOR => return Err(Invalid::Misplaced(address)),
        _ => return Err(Invalid::Damaged),
    };
    Ok(Partition { destination, bytes: start as usize..(start + length) as usize })
}

/// A header's last word is the inverted sum of the others, so that all together add up to −1.
fn check_sum(header: &[u8]) -> Result<(), Invalid> {
    let sum = words(header).fold(0, u32::wrapping_add);
    if sum == u32::MAX { Ok(()) } else { Err(Invalid::Damaged) }
}

fn words(bytes: &[u8]) -> impl DoubleEndedIterator<Item = u32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word))
}

fn word(bytes: &[u8], offset: usize) -> Option<u32> {
    words(bytes.get(offset..)?).next()
}

#[cfg(test)]
mod tests;
