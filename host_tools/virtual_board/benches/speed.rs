//! Measures a virtual board: `cargo bench -p chirpline-virtual-board`.

use std::error::Error;
use std::time::{Duration, Instant};

use chirpline_link::{Connection, Serial, Transport, Udp};
use chirpline_protocol::job::{Lengths, Settings, Size};
use chirpline_protocol::link::BAUD;
use chirpline_protocol::{Command, SLOT_BYTES, Slot};
use chirpline_toolchain::{FabricOptions, Program, fabric, firmware};
use chirpline_virtual_board::{Options, VirtualBoard};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TIMEOUT: Duration = Duration::from_secs(30);
const SYMBOL_BYTES: u32 = 32;
/// Enough to fill the pseudo-terminal with their log, as on a board that has long been up.
const SMALL_JOBS: u32 = 3000;

fn seconds<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((work()?, start.elapsed().as_secs_f64()))
}

fn copy(connection: &mut Connection, symbols: u32) -> Result<u64> {
    let lengths = Lengths { input: symbols * SYMBOL_BYTES, ..Lengths::default() };
    let job = Command::Job { settings: Settings::bypass(Size::MIN, symbols), lengths };
    Ok(connection.run(&job)?.report.cycles.unwrap_or(0))
}

fn transfer(name: &str, transport: Box<dyn Transport>, bytes: usize) -> Result<()> {
    let mut connection = Connection::open(transport, TIMEOUT, None)?;
    let data: Vec<u8> = (0..=u8::MAX).cycle().take(bytes).collect();
    let (_, write) = seconds(|| Ok(connection.write(Slot::Input, &data)?))?;
    let (_, read) = seconds(|| Ok(connection.read(Slot::Input, bytes)?))?;
    let [write, read] = [write, read].map(|seconds| bytes as f64 / seconds / 1e6);
    println!("{name}: {write:.2} MB/s to the board, {read:.2} MB/s from it");
    Ok(())
}

fn main() -> Result<()> {
    let library = fabric(&FabricOptions::default())?;
    let options = Options::new(Program::QEMU.find()?, firmware()?, Some(library));
    let udp = |board: &VirtualBoard| Udp::open("127.0.0.1", board.udp().port()).map(Box::new);
    let ((board, mut connection), start) = seconds(|| {
        let board = VirtualBoard::start(options)?;
        let connection = Connection::open(udp(&board)?, TIMEOUT, None)?;
        Ok((board, connection))
    })?;
    println!("start: {start:.2} s to the first answer");

    let (_, all) =
        seconds(|| (0..SMALL_JOBS).try_for_each(|_| copy(&mut connection, 1).map(drop)))?;
    println!("smallest job: {:.2} ms", 1e3 * all / f64::from(SMALL_JOBS));
    let (clocks, time) = seconds(|| copy(&mut connection, SLOT_BYTES as u32 / SYMBOL_BYTES))?;
    println!("fabric: {:.0} thousand clocks a second", clocks as f64 / time / 1e3);
    transfer("UDP", udp(&board)?, SLOT_BYTES)?;
    transfer("serial", Box::new(Serial::open(board.serial(), BAUD)?), SLOT_BYTES / 8)
}
