//! Clocks a sample from DDR to DDR. They are counted in the fabric, so they hold on any machine.

use chirpline_protocol::job::{Code, Size, Transform};

use crate::random::Dice;
use crate::random::stage::*;
use crate::rtl;

const SAMPLES: u32 = 1 << 14;
const BUDGET: f64 = 1.05;

/// The rate on a long run: what further symbols add, without the job's start and the latency.
fn clocks_a_sample(stages: u16, carriers: u32, table_symbols: fn(u32) -> u32) -> Option<f64> {
    let mut fabric = rtl::fabric(0)?;
    let size = Size::new(carriers).unwrap();
    let [short, long] = [SAMPLES / 2, 3 * SAMPLES / 2].map(|samples| {
        let mut dice = Dice::new(0);
        let mut settings = dice.settings(stages, size, samples / carriers);
        settings.first = settings.first.and(Some(Transform::FFT));
        // QPSK, with every bit decided.
        let bits_per_symbol = 2 * carriers as u16;
        settings.map.iter_mut().for_each(|map| map.bits_per_symbol = bits_per_symbol);
        settings.deinterleave.iter_mut().for_each(|stage| stage.bits_per_symbol = bits_per_symbol);
        if let Some(decode) = &mut settings.decode {
            (decode.code, decode.bits) = (Some(Code::HALF), samples);
        }
        let mut case = dice.case(settings, 1);
        for table in &mut case.buffers[3..] {
            *table = table.repeat(table_symbols(settings.symbols) as usize);
        }
        case.run(&mut fabric).unwrap().1.cycles.unwrap()
    });
    let rate = (long - short) as f64 / f64::from(SAMPLES);
    println!("stages {stages:#05x}, N = {carriers}: {rate:.3} clocks a sample, {long} in all");
    Some(rate)
}

#[test]
fn each_pass_takes_a_sample_a_clock_with_tables_tiny_or_large() {
    let receive = EQUALISE | DEMAP | DEINTERLEAVE | DECODE;
    for (stages, carriers) in
        [(0, 8), (FIRST, 64), (MAP | FIRST, 64), (receive, 8), (receive, 4096)]
    {
        let Some(rate) = clocks_a_sample(stages, carriers, |_| 1) else { return };
        assert!(rate <= BUDGET, "stages {stages:#x}, N = {carriers}: {rate}");
    }
}

#[test]
fn a_channel_estimate_for_every_symbol_costs_little() {
    let stages = EQUALISE | DEMAP | DEINTERLEAVE | DECODE;
    let Some(rate) = clocks_a_sample(stages, 256, |symbols| symbols) else { return };
    assert!(rate <= BUDGET, "{rate}");
}
