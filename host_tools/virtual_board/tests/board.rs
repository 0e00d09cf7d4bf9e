//! The firmware image on the virtual board, seen through a host's connection.

use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use chirpline_link::{Connection, Entry, Error, Listener, Log, Pace, Serial, Transport, Udp};
use chirpline_protocol::job::{Fault, Lengths, Settings, Size};
use chirpline_protocol::link::BAUD;
use chirpline_protocol::{Command, Refusal, SLOT_BYTES, Slot};
use chirpline_toolchain::{FabricOptions, Program, app_binary, fabric, or_skip};
use chirpline_virtual_board::{BusError, Mishap, Options, VirtualBoard};
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const TIMEOUT: Duration = Duration::from_secs(30);
const APP: &str = "chirpline-app";
/// A symbol of the smallest size.
const SYMBOL_BYTES: usize = 32;

fn without_fabric(image: &str) -> Option<Options> {
    Some(Options::new(or_skip(Program::QEMU.find())?, or_skip(app_binary(image))?, None))
}

fn with_fabric() -> Option<Options> {
    let fabric = Some(or_skip(fabric(&FabricOptions::default()))?);
    Some(Options { fabric, ..without_fabric(APP)? })
}

fn log(options: &Options) -> (Log, Receiver<Entry>) {
    let (sender, entries) = mpsc::channel();
    let elf = std::fs::read(&options.elf).unwrap();
    (Log::new(&elf, move |entry| drop(sender.send(entry))).unwrap(), entries)
}

fn serial(board: &VirtualBoard) -> Box<dyn Transport> {
    Box::new(Serial::open(board.serial(), BAUD).unwrap())
}

fn udp(board: &VirtualBoard) -> Box<dyn Transport> {
    Box::new(Udp::open("127.0.0.1", board.udp().port()).unwrap())
}

fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    ChaCha8Rng::seed_from_u64(length as u64).fill_bytes(&mut bytes);
    bytes
}

/// Sends noise through the fabric with every stage bypassed.
fn copy(connection: &mut Connection, symbols: usize) -> Result<(), Error> {
    let input = noise(symbols * SYMBOL_BYTES);
    let lengths = Lengths { input: input.len() as u32, ..Lengths::default() };
    let settings = Settings::bypass(Size::MIN, symbols as u32);
    connection.write(Slot::Input, &input)?;
    let outcome = connection.run(&Command::Job { settings, lengths })?;
    assert!(connection.read(Slot::Output, outcome.output_bytes as usize)? == input);
    Ok(())
}

fn text(entries: &Receiver<Entry>) -> String {
    entries.try_iter().map(|entry| format!("{entry}\n")).collect()
}

/// Boots an image, and reads its log from the UART until `wanted` is in it.
fn log_until(options: Options, log: (Log, Receiver<Entry>), wanted: &str) -> String {
    let board = VirtualBoard::start(options).unwrap();
    let mut listener = Listener::new(serial(&board), log.0);
    let (mut seen, deadline) = (String::new(), Instant::now() + TIMEOUT);
    while !seen.contains(wanted) {
        assert!(Instant::now() < deadline, "no {wanted:?} in:\n{seen}");
        listener.poll(TIMEOUT).unwrap();
        seen += &text(&log.1);
    }
    seen
}

fn own_log_until(image: &str, wanted: &str) -> Option<String> {
    let options = without_fabric(image)?;
    let log = log(&options);
    Some(log_until(options, log, wanted))
}

#[test]
fn jobs_run_over_both_ports_with_and_without_stalls() {
    let Some(options) = with_fabric() else { return };
    let board = VirtualBoard::start(options).unwrap();
    for transport in [serial, udp] {
        let mut connection = Connection::open(transport(&board), TIMEOUT, None).unwrap();
        for stalls in [None, Some(1)] {
            board.set_stalls(stalls);
            [1, 129, 2, 600].into_iter().try_for_each(|n| copy(&mut connection, n)).unwrap();
        }
    }
}

/// Damages or doubles a fifth of the frames to the board, and loses a tenth of what comes back.
struct Lossy(Box<dyn Transport>, ChaCha8Rng);

impl Transport for Lossy {
    fn send(&mut self, frame: &[u8]) -> std::io::Result<()> {
        let mut bytes = frame.to_vec();
        match self.1.random_range(0..10) {
            0 => bytes[self.1.random_range(0..frame.len())] ^= 0x10,
            1 => self.0.send(frame)?,
            _ => {}
        }
        self.0.send(&bytes)
    }

    fn receive(&mut self, buffer: &mut [u8], wait: Duration) -> std::io::Result<usize> {
        let count = self.0.receive(buffer, wait)?;
        Ok(if self.1.random_bool(0.1) { 0 } else { count })
    }

    fn pace(&self) -> Pace {
        self.0.pace()
    }
}

#[test]
fn jobs_come_back_whole_over_a_lossy_network() {
    let Some(options) = with_fabric() else { return };
    let board = VirtualBoard::start(options).unwrap();
    let lossy = Lossy(udp(&board), ChaCha8Rng::seed_from_u64(1));
    let mut connection = Connection::open(Box::new(lossy), TIMEOUT, None).unwrap();
    (1..=10).try_for_each(|n| copy(&mut connection, 100 * n)).unwrap();
}

#[test]
fn more_jobs_run_than_the_doorbell_can_count() {
    let Some(options) = with_fabric() else { return };
    let board = VirtualBoard::start(options).unwrap();
    let mut connection = Connection::open(udp(&board), TIMEOUT, None).unwrap();
    (0..300).try_for_each(|n| copy(&mut connection, 1 + n % 3)).unwrap();
}

#[test]
fn a_stuck_fabric_and_bus_errors_are_logged_and_survived() {
    let Some(options) = with_fabric() else { return };
    let (log, entries) = log(&options);
    let board = VirtualBoard::start(options).unwrap();
    let mut connection = Connection::open(udp(&board), TIMEOUT, Some(log)).unwrap();
    for (mishap, fault) in [
        (Mishap::Stuck, Fault::Stuck),
        (Mishap::Bus(BusError::ReadAfter(100)), Fault::Bus),
        (Mishap::Bus(BusError::WriteAfter(1)), Fault::Bus),
    ] {
        board.inject(mishap);
        let failed = copy(&mut connection, 100);
        assert!(matches!(failed, Err(Error::Refused(Refusal::Fabric(seen))) if seen == fault));
        assert!(text(&entries).contains(&format!("ERROR {fault}")), "{mishap:?}");
        copy(&mut connection, 100).unwrap();
    }
}

#[test]
fn without_a_bitstream_the_firmware_says_so_and_leaves_the_port_alone() {
    let Some(options) = without_fabric(APP) else { return };
    let (log, entries) = log(&options);
    let mut board = VirtualBoard::start(options).unwrap();
    let mut connection = Connection::open(udp(&board), TIMEOUT, Some(log)).unwrap();
    assert_eq!(connection.identity().fabric_build, None);
    let refused = copy(&mut connection, 1);
    assert!(matches!(refused, Err(Error::Refused(Refusal::Fabric(Fault::NoBitstream)))));
    assert!(text(&entries).contains("ERROR no jobs can run: the FPGA holds no bitstream"));
    assert!(board.failure().is_none());
}

#[test]
fn boards_side_by_side_each_keep_a_whole_slot() {
    let Some(options) = [APP; 2].map(without_fabric).into_iter().collect::<Option<Vec<_>>>() else {
        return;
    };
    let boards: Vec<_> = options.into_iter().map(|one| VirtualBoard::start(one).unwrap()).collect();
    let connect = |board| Connection::open(udp(board), TIMEOUT, None).unwrap();
    let mut connections: Vec<_> = boards.iter().map(connect).collect();
    let contents = [noise(SLOT_BYTES), noise(SLOT_BYTES - 1)];
    for (connection, bytes) in connections.iter_mut().zip(&contents) {
        connection.write(Slot::Rows, bytes).unwrap();
    }
    for (connection, bytes) in connections.iter_mut().zip(&contents) {
        assert!(connection.read(Slot::Rows, bytes.len()).unwrap() == *bytes);
    }
}

#[test]
fn a_reset_clears_the_board_and_the_next_log_gives_the_cause() {
    let Some(options) = without_fabric(APP) else { return };
    let (log, entries) = log(&options);
    let board = VirtualBoard::start(options).unwrap();
    let mut connection = Connection::open(udp(&board), TIMEOUT, Some(log)).unwrap();
    connection.write(Slot::Input, &[1]).unwrap();
    connection.reset().unwrap();
    assert_eq!(connection.read(Slot::Input, 1).unwrap(), [0]);
    assert!(text(&entries).contains("restarted at a host's request"));
}

#[test]
fn a_panic_is_logged_with_its_place_after_the_line_before_it() {
    let Some(log) = own_log_until("test-panic", "on purpose") else { return };
    let source = include_str!("../../../firmware/app/src/bin/test-panic.rs");
    let line = 1 + source.lines().position(|line| line.contains("panic!")).unwrap();
    let (before, _) = log.split_once(&format!("src/bin/test-panic.rs:{line}: ")).expect(&log);
    assert!(before.contains("about to panic"), "{log}");
}

#[test]
fn the_neon_routines_equal_their_plain_twins() {
    let Some(log) = own_log_until("test-kernels", "panicked") else { return };
    assert!(log.contains("the NEON routines equal the plain ones"), "{log}");
}

#[test]
fn an_abort_is_logged_with_its_address() {
    let Some(log) = own_log_until("test-abort", "ERROR data abort") else { return };
    assert!(log.contains("data abort at 0x2bad0000"), "{log}");
}

#[test]
fn the_watchdog_restarts_hung_firmware_and_the_next_log_says_so() {
    let Some(log) = own_log_until("test-hang", "restarted by the watchdog") else { return };
    let (before, _) = log.split_once("the board restarted").expect(&log);
    assert!(before.contains("about to hang") && !before.contains("watchdog"), "{log}");
}

#[test]
fn another_image_s_log_is_not_decoded() {
    let (Some(running), Some(other)) = (without_fabric(APP), without_fabric("test-hang")) else {
        return;
    };
    let log = log_until(running, log(&other), "cannot be read");
    assert_eq!(log.lines().count(), 1, "{log}");
}

#[test]
fn a_port_in_use_is_refused_by_its_number() {
    let (Some(first), Some(second)) = (without_fabric(APP), without_fabric(APP)) else { return };
    let board = VirtualBoard::start(first).unwrap();
    let udp_port = board.udp().port();
    let error = VirtualBoard::start(Options { udp_port, ..second }).err().unwrap();
    assert!(error.to_string().contains(&format!("UDP port {udp_port}")), "{error}");
}

#[test]
fn qemu_s_complaint_is_passed_on() {
    let Some(options) = without_fabric(APP) else { return };
    let qemu_arguments = vec!["-no-such-option".into()];
    let error = VirtualBoard::start(Options { qemu_arguments, ..options }).err().unwrap();
    assert!(error.to_string().contains("-no-such-option"), "{error}");
}
