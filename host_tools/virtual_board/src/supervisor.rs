//! The thread that joins QEMU's CPU to everything that QEMU lacks. It sleeps when both are idle.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use crate::fabric::{self, Fabric};
use crate::gdb::Gdb;
use crate::instruction::{self, PC};
use crate::peripherals::{self, Cause, SOFT_RESET, WATCHDOG, Watchdog};
use crate::qtest::Qtest;
use crate::{Error, Page, Peripheral};

pub struct Supervisor {
    gdb: Gdb,
    qtest: Qtest,
    fabric: Option<Arc<Mutex<Fabric>>>,
    /// The level that the GIC sees.
    interrupt: bool,
    watchdog: Watchdog,
    pages: Vec<Page>,
}

impl Supervisor {
    pub fn new(
        mut gdb: Gdb,
        qtest: Qtest,
        fabric: Option<Arc<Mutex<Fabric>>>,
        mut pages: Vec<Page>,
    ) -> Result<Self, Error> {
        pages.extend(fabric.is_some().then(peripherals::configured_fpga));
        let own = [fabric::ADDRESSES, WATCHDOG, SOFT_RESET];
        for addresses in pages.iter().map(|page| &page.0).chain(&own) {
            gdb.watch(addresses)?;
        }
        Ok(Self { gdb, qtest, fabric, interrupt: false, watchdog: Watchdog::default(), pages })
    }

    /// Runs the board until it fails, or QEMU ends.
    pub fn run(mut self) -> Error {
        let Err(error) = self.supervise();
        error
    }

    fn supervise(&mut self) -> Result<Infallible, Error> {
        self.boot(Cause::PowerOn)?;
        loop {
            let due = self.fabric().and_then(|fabric| fabric.due());
            if self.gdb.stopped(due.into_iter().chain(self.watchdog.remaining()).min())? {
                self.execute()?;
            } else if self.watchdog.remaining() == Some(Duration::ZERO) {
                self.gdb.halt()?;
                self.restart(Cause::Watchdog)?;
            }
            self.fabric().map_or(Ok(()), |mut fabric| fabric.advance())?;
            self.follow_interrupt()?;
        }
    }

    fn fabric(&self) -> Option<MutexGuard<'_, Fabric>> {
        self.fabric.as_ref()?.lock().ok()
    }

    fn boot(&mut self, cause: Cause) -> Result<(), Error> {
        peripherals::prepare_slcr(&mut self.qtest, cause)?;
        self.gdb.resume(None)
    }

    /// QEMU loads the ELF again. The fabric is left to the firmware's own reset.
    fn restart(&mut self, cause: Cause) -> Result<(), Error> {
        self.gdb.monitor("system_reset")?;
        // QEMU resets after it has answered, and before it reads another command.
        self.gdb.registers()?;
        (self.watchdog, self.interrupt) = (Watchdog::default(), false);
        self.boot(cause)
    }

    fn follow_interrupt(&mut self) -> Result<(), Error> {
        let level = self.fabric().is_some_and(|fabric| fabric.interrupt());
        if std::mem::replace(&mut self.interrupt, level) != level {
            self.qtest.set_fabric_interrupt(level)?;
        }
        Ok(())
    }

    /// Carries out the load or store before which the CPU stopped, and resumes after it.
    fn execute(&mut self) -> Result<(), Error> {
        let registers = self.gdb.registers()?;
        let pc = registers[PC];
        let word = self.gdb.read_word(pc)?;
        let access =
            instruction::decode(word, &registers).ok_or(Error::Instruction { word, pc })?;
        if access.load {
            let value = self.read(access.address)?;
            self.gdb.set_register(access.register, value)?;
        } else if SOFT_RESET.contains(&access.address) && registers[access.register] & 1 == 1 {
            return self.restart(Cause::Software);
        } else {
            self.write(access.address, registers[access.register])?;
        }
        if let Some((base, value)) = access.write_back {
            self.gdb.set_register(base, value)?;
        }
        self.follow_interrupt()?;
        self.gdb.resume(Some(pc + instruction::LENGTH))
    }

    fn read(&mut self, address: u32) -> Result<u32, Error> {
        match self.peripheral(address) {
            Some((peripheral, offset)) => Ok(peripheral.read(offset)),
            None if SOFT_RESET.contains(&address) => Ok(0),
            None => self.fabric().ok_or(Error::NoBitstream(address))?.read(address),
        }
    }

    fn write(&mut self, address: u32, value: u32) -> Result<(), Error> {
        match self.peripheral(address) {
            Some((peripheral, offset)) => peripheral.write(offset, value),
            None if SOFT_RESET.contains(&address) => {}
            None => self.fabric().ok_or(Error::NoBitstream(address))?.write(address, value)?,
        }
        Ok(())
    }

    /// The block at an address, and the offset within it.
    fn peripheral(&mut self, address: u32) -> Option<(&mut dyn Peripheral, u32)> {
        match self.pages.iter_mut().find(|(addresses, _)| addresses.contains(&address)) {
            Some((addresses, block)) => Some((block.as_mut(), address - addresses.start)),
            None if WATCHDOG.contains(&address) => {
                Some((&mut self.watchdog, address - WATCHDOG.start))
            }
            None => None,
        }
    }
}
