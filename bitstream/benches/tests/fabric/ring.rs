//! The ring, the interrupt, and recovery from faults, with jobs that copy.

use chirpline_descriptor::{Region, SLOT_BYTES, WORDS, completion, encode};
use chirpline_pac::raw;
use chirpline_protocol::job::{Fault, Report, Settings, Size};
use chirpline_verilated::{BusError, Memory, Simulation, Stop};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::rtl;

const RING: u32 = 0x10_0200;
const SLOTS: u32 = 4;
const SOURCE: u32 = 0x20_0F88;
const TARGET: u32 = 0x30_0FD0;
const MEMORY_BYTES: u32 = 0x40_0000;
/// Each slot has buffers of its own, this far from the last one's.
const STRIDE: u32 = 0x1_0008;
const SYMBOL_BYTES: u32 = 32;
const AMPLE_CLOCKS: u64 = 1 << 18;
const BOTH_EVENTS: u32 = raw::INTERRUPT_STATUS_DONE | raw::INTERRUPT_STATUS_ERROR;

struct Bench {
    fabric: Simulation,
    memory: Memory,
    random: ChaCha8Rng,
    head: u32,
}

struct Offered {
    slot: u32,
    data: Vec<u8>,
}

impl Bench {
    /// Odd seeds stall.
    fn new(seed: u64) -> Option<Self> {
        let mut fabric = rtl::simulation(seed)?;
        fabric.set_stalls((seed % 2 == 1).then_some(seed));
        fabric.write(raw::RING, RING | (SLOTS - 1)).unwrap();
        fabric.write(raw::INTERRUPT_ENABLE, raw::INTERRUPT_ENABLE_DONE).unwrap();
        let memory = Memory::new(MEMORY_BYTES as usize).unwrap();
        Some(Self { fabric, memory, random: ChaCha8Rng::seed_from_u64(seed), head: 0 })
    }

    fn offer(&mut self, symbols: u32) -> Offered {
        self.offer_altered(symbols, |_, _| {})
    }

    fn offer_altered(&mut self, symbols: u32, alter: fn(&mut Region, &mut Region)) -> Offered {
        let (slot, bytes) = (self.head % SLOTS, symbols * SYMBOL_BYTES);
        let mut data = vec![0; bytes as usize];
        self.random.fill_bytes(&mut data);
        let mut inputs = [Region::default(); 5];
        inputs[0] = Region { address: SOURCE + slot * STRIDE, bytes };
        let mut output = Region { address: TARGET + slot * STRIDE, bytes };
        self.memory.write(inputs[0].address, &data).unwrap();
        alter(&mut inputs[0], &mut output);
        let words = encode(&Settings::bypass(Size::MIN, symbols), inputs, output);
        self.memory.write(RING + slot * SLOT_BYTES as u32, bytemuck::cast_slice(&words)).unwrap();
        self.head += 1;
        let doorbell = self.head & raw::DOORBELL_HEAD | raw::DOORBELL_ACKNOWLEDGE;
        self.fabric.write(raw::DOORBELL, doorbell).unwrap();
        Offered { slot, data }
    }

    fn run(&mut self, clocks: u64) -> Stop {
        self.fabric.run(&mut self.memory, clocks).unwrap()
    }

    fn outcome(&self, job: &Offered) -> Option<Result<Report, Fault>> {
        let mut words = [0; 2];
        let address = RING + job.slot * SLOT_BYTES as u32;
        self.memory.read(address, bytemuck::cast_slice_mut(&mut words)).unwrap();
        completion(words)
    }

    fn assert_copied(&self, job: &Offered) {
        assert!(matches!(self.outcome(job), Some(Ok(Report { overflows: 0, .. }))));
        let mut found = vec![0; job.data.len()];
        self.memory.read(TARGET + job.slot * STRIDE, &mut found).unwrap();
        assert!(found == job.data, "the copy differs");
    }

    fn assert_works(&mut self) {
        let job = self.offer(9);
        assert_eq!(self.run(AMPLE_CLOCKS), Stop::Idle);
        self.assert_copied(&job);
        assert_eq!(self.events(), raw::INTERRUPT_STATUS_DONE);
    }

    fn events(&mut self) -> u32 {
        self.fabric.read(raw::INTERRUPT_STATUS).unwrap()
    }

    fn reset(&mut self) {
        self.fabric.write(raw::CONTROL, raw::CONTROL_RESET).unwrap();
        assert_eq!(self.run(AMPLE_CLOCKS), Stop::Idle);
        assert_eq!((self.fabric.read(raw::STATUS).unwrap(), self.events()), (0, 0));
        self.head = 0;
    }
}

#[test]
fn a_full_ring_runs_in_order_past_the_wrap_of_its_counters() {
    let Some(mut bench) = Bench::new(0) else { return };
    for round in 0..66 {
        let jobs: Vec<_> = (0..SLOTS).map(|slot| bench.offer(1 + (round + slot) % 5)).collect();
        for (index, job) in jobs.iter().enumerate() {
            let next = jobs.get(index + 1);
            let stop = if next.is_some() { Stop::Interrupt } else { Stop::Idle };
            assert_eq!(bench.run(AMPLE_CLOCKS), stop);
            bench.assert_copied(job);
            assert_eq!(next.and_then(|next| bench.outcome(next)), None);
            bench.fabric.write(raw::INTERRUPT_STATUS, raw::INTERRUPT_STATUS_DONE).unwrap();
        }
    }
    assert_eq!(bench.fabric.read(raw::STATUS).unwrap(), 0x0808);
}

#[test]
fn the_output_is_in_memory_before_the_completion_and_that_before_the_interrupt() {
    for seed in 0..8 {
        let Some(mut bench) = Bench::new(seed) else { return };
        let job = bench.offer(20);
        while bench.outcome(&job).is_none() {
            assert!(!bench.fabric.interrupt() && bench.fabric.clocks() < AMPLE_CLOCKS);
            bench.run(1);
        }
        bench.assert_copied(&job);
    }
}

#[test]
fn the_line_follows_the_enabled_events_and_the_doorbell_clears_them() {
    let Some(mut bench) = Bench::new(0) else { return };
    bench.assert_works();
    assert!(bench.fabric.interrupt());
    bench.fabric.write(raw::INTERRUPT_ENABLE, raw::INTERRUPT_ENABLE_ERROR).unwrap();
    assert!(!bench.fabric.interrupt());
    bench.fabric.inject(BusError::WriteAfter(0));
    bench.offer(1);
    bench.run(AMPLE_CLOCKS);
    assert!(bench.fabric.interrupt());
    bench.fabric.write(raw::INTERRUPT_STATUS, raw::INTERRUPT_STATUS_ERROR).unwrap();
    assert_eq!((bench.fabric.interrupt(), bench.events()), (false, raw::INTERRUPT_STATUS_DONE));
    bench.offer(1);
    assert_eq!(bench.events(), 0);
}

#[test]
fn the_line_ignores_an_error_that_is_not_enabled() {
    let Some(mut bench) = Bench::new(0) else { return };
    bench.fabric.inject(BusError::WriteAfter(0));
    bench.offer(1);
    bench.run(AMPLE_CLOCKS);
    bench.fabric.write(raw::INTERRUPT_STATUS, raw::INTERRUPT_STATUS_DONE).unwrap();
    assert_eq!((bench.events(), bench.fabric.interrupt()), (raw::INTERRUPT_STATUS_ERROR, false));
}

#[test]
fn a_reset_at_any_clock_lets_bursts_finish_and_leaves_a_working_fabric() {
    for seed in 0..2 {
        let Some(mut bench) = Bench::new(seed) else { return };
        for clocks in 0..480 {
            bench.offer(12);
            bench.run(clocks);
            bench.reset();
            bench.assert_works();
        }
    }
}

#[test]
fn a_job_that_waits_for_ever_is_freed_by_a_reset() {
    let Some(mut bench) = Bench::new(1) else { return };
    let job = bench.offer_altered(40, |input, _| input.bytes /= 2);
    assert_eq!(bench.run(10_000), Stop::Clocks);
    let progress = bench.fabric.read(raw::PROGRESS).unwrap();
    assert_eq!(bench.run(1_000), Stop::Clocks);
    assert!(progress > 0 && progress == bench.fabric.read(raw::PROGRESS).unwrap());
    assert_ne!(bench.fabric.read(raw::STATUS).unwrap() & raw::STATUS_BUSY, 0);
    bench.reset();
    assert_eq!(bench.outcome(&job), None);
    bench.assert_works();
}

#[test]
fn an_error_in_any_transfer_is_reported_and_the_next_job_runs() {
    const SYMBOLS: u32 = 8;
    let beats = (WORDS as u64 * 4 + u64::from(SYMBOLS * SYMBOL_BYTES)) / 8;
    // The output of 256 bytes meets two boundaries of 128.
    let errors = (0..beats).map(BusError::ReadAfter).chain((0..3).map(BusError::WriteAfter));
    for seed in 0..2 {
        let Some(mut bench) = Bench::new(seed) else { return };
        for error in errors.clone() {
            bench.fabric.inject(error);
            let job = bench.offer(SYMBOLS);
            assert_eq!(bench.run(AMPLE_CLOCKS), Stop::Idle);
            assert_eq!(bench.outcome(&job), Some(Err(Fault::Bus)), "{error:?}");
            assert_eq!(bench.events(), BOTH_EVENTS);
            bench.assert_works();
        }
    }
}

#[test]
fn a_lost_completion_shows_in_the_interrupt_status() {
    let Some(mut bench) = Bench::new(0) else { return };
    bench.fabric.inject(BusError::WriteAfter(1));
    let job = bench.offer(1);
    assert_eq!(bench.run(AMPLE_CLOCKS), Stop::Idle);
    assert_eq!((bench.outcome(&job), bench.events()), (None, BOTH_EVENTS));
    bench.assert_works();
}

#[test]
fn a_buffer_beyond_the_memory_is_a_bus_fault() {
    let Some(mut bench) = Bench::new(1) else { return };
    let alterations: [fn(&mut Region, &mut Region); 2] = [
        |input, _| input.address = MEMORY_BYTES - 64,
        |_, output| output.address = MEMORY_BYTES - 64,
    ];
    for alter in alterations {
        let job = bench.offer_altered(100, alter);
        assert_eq!(bench.run(AMPLE_CLOCKS), Stop::Idle);
        assert_eq!(bench.outcome(&job), Some(Err(Fault::Bus)));
        bench.assert_works();
    }
}

#[test]
fn the_bridge_refuses_a_burst_in_the_first_mebibyte() {
    let Some(mut bench) = Bench::new(0) else { return };
    bench.offer_altered(1, |input, _| input.address = 0x1000);
    let error = bench.fabric.run(&mut bench.memory, AMPLE_CLOCKS).unwrap_err();
    assert!(error.to_string().contains("first MiB"), "{error}");
}
