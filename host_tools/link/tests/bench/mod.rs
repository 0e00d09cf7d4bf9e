//! A toy board behind the firmware's own `Responder`, and a bad line, both on a simulated clock.

mod faulty;

use std::collections::VecDeque;
use std::io;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use chirpline_link::{Pace, Transport};
use chirpline_protocol::job::Report;
use chirpline_protocol::link::{Action, Deframer, MAX_FRAME, Packet, Responder};
use chirpline_protocol::{Command, Identity, MAX_CHUNK, Outcome, Request, Response, VERSION};
pub use faulty::{Faults, Faulty};

pub const TIMEOUT: Duration = Duration::from_secs(5);
const HEARTBEAT: Duration = Duration::from_millis(100);
const TRANSIT: Duration = Duration::from_micros(10);

/// It has one buffer, which a command reverses. It reports as `overflows` how many commands ran.
pub struct Board {
    pub version: u16,
    pub dead: bool,
    pub command_time: Duration,
    pub elapsed: Duration,
    pub restarts: u32,
    buffer: Vec<u8>,
    commands: u64,
    responder: Responder,
    deframer: Deframer,
    /// Frames for the host, each with the time at which it is due.
    outbox: VecDeque<(Duration, Vec<u8>)>,
}

impl Board {
    pub fn restart(&mut self) {
        (self.responder, self.commands) = (Responder::default(), 0);
        self.buffer.fill(0);
        self.restarts += 1;
    }

    fn take(&mut self, byte: u8) {
        let Some(Ok(payload)) = self.deframer.push(byte) else { return };
        let (buffer, commands, protocol) = (&mut self.buffer, &mut self.commands, self.version);
        let mut busy = Duration::ZERO;
        let entropy = self.elapsed.as_nanos() as u32;
        let action = self.responder.accept(payload, entropy, |request| {
            if matches!(request, Request::Run(_)) {
                busy = self.command_time;
            }
            handle(request, protocol, buffer, commands)
        });
        let frame = |packet: Packet<'_>| packet.frame(&mut [0; MAX_FRAME]).unwrap().to_vec();
        match action {
            Action::Send(packet) => {
                let beats = (1..).map(|n| n * HEARTBEAT).take_while(|&at| at < busy);
                self.outbox.extend(beats.map(|at| (self.elapsed + at, frame(Packet::Working))));
                self.outbox.push_back((self.elapsed + busy, frame(packet)));
            }
            Action::Restart => self.restart(),
            Action::Ignore => {}
        }
    }
}

fn handle<'m>(
    request: &Request<'_>,
    protocol: u16,
    buffer: &'m mut [u8],
    commands: &mut u64,
) -> Response<'m> {
    match *request {
        Request::Hello => {
            Response::Identity(Identity { protocol, firmware_build: 0, fabric_build: None })
        }
        Request::Write { offset, bytes, .. } => {
            buffer[offset as usize..][..bytes.len()].copy_from_slice(bytes);
            Response::Written
        }
        Request::Read { offset, length, .. } => {
            Response::Data(&buffer[offset as usize..][..length as usize])
        }
        Request::Run(Command::Job { lengths, .. }) => {
            buffer[..lengths.input as usize].reverse();
            *commands += 1;
            let report = Report { overflows: *commands, ..Report::default() };
            #[allow(clippy::needless_update, reason = "the toy fills in only these")]
            Response::Done(Outcome { output_bytes: lengths.input, report, ..Outcome::default() })
        }
        #[allow(unreachable_patterns, reason = "the toy knows one command")]
        _ => panic!("unexpected {request:?}"),
    }
}

/// A perfect line to a [`Board`].
#[derive(Clone)]
pub struct Bench {
    board: Arc<Mutex<Board>>,
    epoch: Instant,
}

impl Bench {
    pub fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap()
    }
}

impl Default for Bench {
    fn default() -> Self {
        let board = Board {
            version: VERSION,
            dead: false,
            command_time: Duration::ZERO,
            elapsed: Duration::ZERO,
            restarts: 0,
            buffer: vec![0; 4 * MAX_CHUNK],
            commands: 0,
            responder: Responder::default(),
            deframer: Deframer::new(),
            outbox: VecDeque::new(),
        };
        Self { board: Arc::new(Mutex::new(board)), epoch: Instant::now() }
    }
}

impl Transport for Bench {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        let mut board = self.board();
        board.elapsed += TRANSIT;
        if !board.dead {
            frame.iter().for_each(|&byte| board.take(byte));
        }
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], wait: Duration) -> io::Result<usize> {
        let mut board = self.board();
        let limit = board.elapsed + wait;
        let (due, frame) =
            board.outbox.pop_front_if(|(due, _)| *due <= limit).unwrap_or((limit, vec![]));
        board.elapsed = board.elapsed.max(due);
        buffer[..frame.len()].copy_from_slice(&frame);
        Ok(frame.len())
    }

    fn pace(&self) -> Pace {
        Pace { window: 3, patience: Duration::from_millis(50) }
    }

    fn now(&self) -> Instant {
        self.epoch + self.board().elapsed
    }
}
