//! How soon the virtual board answers, and how much of Verilator's speed it keeps.

use std::time::Instant;

use anyhow::{Context, Result, ensure};
use chirpline::job::{Settings, Size, Transform};
use chirpline::protocol::{SLOT_BYTES, Slot};
use chirpline::{Board, BoardName, BoardOptions, Inputs, Sample};
use chirpline_modem::Fabric;
use chirpline_modem::fabric::{Buffer, Job};
use chirpline_toolchain::{FabricOptions, Program, fabric, firmware, set_up_virtual_board};
use chirpline_verilated::{RtlFabric, Simulation};
use chirpline_virtual_board::{Options, VirtualBoard};

use crate::figure::{Bound, Figure};
use crate::run::{Bench, fastest, once};

const SIZE: Size = Size::new(1024).unwrap();
const JOBS: usize = 3;

pub fn measure(bench: &Bench) -> Result<Vec<Figure>> {
    set_up_virtual_board()?;
    std::fs::write(bench.file("block.cs16"), crate::payload(64 * size_of::<Sample>()))?;
    let first = bench
        .chirpline("transform block.cs16 --format cs16 -o bins.cs16 --size 64 --board virtual");
    let ((board, alone), [udp, serial]) = (clock_rates()?, link_rates()?);
    Ok(vec![
        Figure::new("From the command to its first result", fastest(&first, 2)?.seconds, "s")
            .goal(Bound::AtMost(2.0)),
        Figure::new("The whole of `hil`", once(&mut bench.chirpline("hil"))?.seconds, "s")
            .goal(Bound::AtMost(60.0)),
        Figure::new("A long transform, from the host and back", board / 1e3, "kclock/s")
            .beside("Verilator alone", alone / 1e3)
            .goal(Bound::TimesPeer(0.5)),
        Figure::new("To the board over UDP", udp / 1e6, "MB/s").beside("Serial", serial / 1e6),
    ])
}

/// Bytes a second to the board, over UDP and over the serial port.
fn link_rates() -> Result<[f64; 2]> {
    let machine = VirtualBoard::start(Options::new(Program::QEMU.find()?, firmware()?, None))?;
    let rate = |name: String, length: usize| -> Result<f64> {
        let mut board = Board::open(&name.parse()?, &BoardOptions::default())?;
        let (bytes, started) = (crate::payload(length), Instant::now());
        board.write(Slot::Input, &bytes)?;
        Ok(length as f64 / started.elapsed().as_secs_f64())
    };
    let udp = rate(format!("udp:{}", machine.udp()), SLOT_BYTES)?;
    Ok([udp, rate(format!("serial:{}", machine.serial()), SLOT_BYTES / 8)?])
}

/// The fabric's clocks a second for the longest job: through the link and the firmware, and bare.
fn clock_rates() -> Result<(f64, f64)> {
    let [mut input, mut output] =
        [(); 2].map(|()| bytemuck::zeroed_box::<Buffer<u8, SLOT_BYTES>>());
    input.copy_from_slice(&crate::payload(SLOT_BYTES));
    let symbols = SLOT_BYTES / size_of::<Sample>() / SIZE.get();
    let settings =
        Settings { first: Some(Transform::FFT), ..Settings::bypass(SIZE, symbols as u32) };
    let inputs = Inputs { input: &input, ..Inputs::default() };

    let mut rtl = RtlFabric::new(Simulation::load(&fabric(&FabricOptions::default())?, 1)?)?;
    let alone = best_rate(|| Ok(rtl.run(Job::new(&settings, inputs, output.output())?)?.cycles))?;
    let mut board = Board::open(&BoardName::Virtual, &BoardOptions::default())?;
    let through = best_rate(|| {
        let (bins, report) = board.job(&settings, inputs)?;
        ensure!(bins == output[..], "the virtual board and Verilator differ");
        Ok(report.cycles)
    })?;
    Ok((through, alone))
}

fn best_rate(mut job: impl FnMut() -> Result<Option<u64>>) -> Result<f64> {
    (0..JOBS).try_fold(0f64, |best, _| {
        let started = Instant::now();
        let clocks = job()?.context("the fabric counted no clocks")?;
        Ok(best.max(clocks as f64 / started.elapsed().as_secs_f64()))
    })
}
