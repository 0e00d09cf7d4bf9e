//! Stands in for the SLCR, the DDR controller and devcfg, and keeps what the loader wrote to them.
//!
//! Like the chip, it answers only once the steps that come before have been taken.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use chirpline_virtual_board::{Page, Peripheral};

pub const SLCR: u32 = 0xF800_0000;
pub const DDRC: u32 = 0xF800_6000;
pub const DEVCFG: u32 = 0xF800_7000;

const LOCK: u32 = SLCR + 0x004;
const UNLOCK: u32 = SLCR + 0x008;
const PLL_STATUS: u32 = SLCR + 0x10C;
pub const FABRIC_RESET: u32 = SLCR + 0x240;
const BOOT_MODE: u32 = SLCR + 0x25C;
pub const LEVEL_SHIFTERS: u32 = SLCR + 0x900;
const DCI_CONTROL: u32 = SLCR + 0xB70;
const DCI_STATUS: u32 = SLCR + 0xB74;
const DDR_STATUS: u32 = DDRC + 0x54;
const PCAP_EVENTS: u32 = DEVCFG + 0x0C;
const PCAP_STATUS: u32 = DEVCFG + 0x14;
pub const PCAP_DESTINATION_LENGTH: u32 = DEVCFG + 0x24;

const PROG_B: u32 = 1 << 30;
const INIT: u32 = 1 << 4;
const DONE: u32 = 1 << 13 | 1 << 2;
const AXI_READ_ERROR: u32 = 1 << 20;

/// The clock registers after a reset: the HAL refuses a divisor of zero.
const RESET_VALUES: &[(&[u32], u32)] = &[
    (&[0x100, 0x104, 0x108], 0x0001_A008),
    (&[0x120], 0x1F00_0400),
    (&[0x124], 0x1840_0003),
    (&[0x140, 0x144, 0x148], 0x0000_3C01),
    (&[0x14C, 0x150, 0x154, 0x158, 0x164, 0x168], 0x0000_3F01),
    (&[0x15C], 0x0050_1903),
    (&[0x170, 0x180, 0x190, 0x1A0], 0x0010_1800),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Jumpers {
    Jtag = 0,
    Qspi = 1,
    Sd = 5,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Defect {
    DdrNeverTrains,
    TransferFails,
}

#[derive(Default)]
pub struct Chip {
    registers: HashMap<u32, u32>,
    unlocked: bool,
    cleared: bool,
    defect: Option<Defect>,
    /// Every write that took effect, in order.
    pub writes: Vec<(u32, u32)>,
    /// The addresses of those that the lock dropped.
    pub dropped: Vec<u32>,
}

impl Chip {
    pub fn new(jumpers: Jumpers, defect: Option<Defect>) -> Arc<Mutex<Self>> {
        let mut chip = Self { defect, ..Self::default() };
        for (offsets, value) in RESET_VALUES {
            chip.registers.extend(offsets.iter().map(|offset| (SLCR + offset, *value)));
        }
        chip.registers.extend([(BOOT_MODE, jumpers as u32), (DEVCFG, PROG_B), (PLL_STATUS, 0x3F)]);
        Arc::new(Mutex::new(chip))
    }

    pub fn pages(chip: &Arc<Mutex<Self>>) -> Vec<Page> {
        let page = |base: u32| (base..base + 0xC00, Box::new(Window(chip.clone(), base)) as _);
        [SLCR, DDRC, DEVCFG].map(page).into()
    }

    fn value(&self, address: u32) -> u32 {
        self.registers.get(&address).copied().unwrap_or(0)
    }

    fn read(&self, address: u32) -> u32 {
        let calibrated = self.value(DCI_CONTROL) & 0b11 == 0b11;
        let trains = self.defect != Some(Defect::DdrNeverTrains);
        match address {
            DCI_STATUS => u32::from(calibrated) << 13,
            DDR_STATUS => u32::from(calibrated && trains && self.value(DDRC) & 1 == 1),
            PCAP_STATUS if self.value(DEVCFG) & PROG_B != 0 => INIT,
            _ => self.value(address),
        }
    }

    fn write(&mut self, address: u32, value: u32) {
        match address {
            LOCK => self.unlocked &= value != 0x767B,
            UNLOCK => self.unlocked |= value == 0xDF0D,
            SLCR..DDRC if !self.unlocked => return self.dropped.push(address),
            PCAP_EVENTS => drop(self.registers.insert(address, self.value(address) & !value)),
            _ => drop(self.registers.insert(address, value)),
        }
        self.writes.push((address, value));
        self.cleared |= self.value(DEVCFG) & PROG_B == 0;
        if address == PCAP_DESTINATION_LENGTH && self.cleared && self.read(PCAP_STATUS) == INIT {
            let fails = self.defect == Some(Defect::TransferFails);
            self.registers.insert(PCAP_EVENTS, if fails { AXI_READ_ERROR } else { DONE });
        }
    }
}

struct Window(Arc<Mutex<Chip>>, u32);

impl Peripheral for Window {
    fn read(&mut self, offset: u32) -> u32 {
        self.0.lock().unwrap().read(self.1 + offset)
    }

    fn write(&mut self, offset: u32, value: u32) {
        self.0.lock().unwrap().write(self.1 + offset, value);
    }
}
