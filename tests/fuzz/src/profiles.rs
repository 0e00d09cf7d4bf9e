//! A transmitter and a receiver of each kind, with settings that make short signals.

use chirpline_protocol::job::{Chirps, Code, Modulation, Size};
use chirpline_protocol::native::{CodeRate, Format, Loading, Numerology};
use chirpline_protocol::{Guard, Receiver, Transmitter, dvbt, lte, native, wifi, wimax};

/// The usual shape of a native symbol.
pub const NUMEROLOGY: Numerology = numerology(64, 16, false);
/// Coded OFDM.
pub const FORMAT: Format =
    Format { chirps: Chirps::NONE, used: 52, modulation: Modulation::Qpsk, code: CodeRate::Half };

/// Two ends that understand each other.
pub struct Profile {
    /// What makes the signal.
    pub transmitter: Transmitter,
    /// What it is given.
    pub message: Vec<u8>,
    /// What takes the signal.
    pub receiver: Receiver,
}

/// Every profile.
pub fn profiles() -> Vec<Profile> {
    let chirps = Chirps { c1: 1 << 41, c2: 1 << 41, phase: 7 << 45 };
    let loaded = Format { modulation: Modulation::Unused, ..FORMAT };
    let cell = |prefix, ports| {
        let mib = Some(lte::Mib { bandwidth: lte::Bandwidth::Prb6, ports, sfn: 0 });
        lte::Cell { id: 301, prefix, mib, start: 0, offset: 0 }
    };
    let (plain, rich) =
        (cell(lte::Prefix::Normal, lte::Ports::One), cell(lte::Prefix::Extended, lte::Ports::Four));
    vec![
        wifi(wifi::Rate::Mbps6),
        wifi(wifi::Rate::Mbps54),
        native(NUMEROLOGY, FORMAT),
        native(NUMEROLOGY, loaded),
        native(NUMEROLOGY, Format { chirps, used: 64, ..FORMAT }),
        native(numerology(64, 8, true), FORMAT),
        native(numerology(8, 0, false), Format { used: 6, ..FORMAT }),
        native(numerology(1536, 100, false), Format { used: 900, ..FORMAT }),
        wimax(wimax::Rate::BpskHalf, Guard::Quarter),
        wimax(wimax::Rate::Qam64ThreeQuarters, Guard::Eighth),
        lte(plain, lte::Receiver::Search),
        lte(plain, lte::Receiver::Payload(plain)),
        lte(rich, lte::Receiver::Payload(rich)),
        dvbt(),
    ]
}

const fn numerology(size: u32, prefix: u16, real: bool) -> Numerology {
    Numerology { size: Size::new(size).unwrap(), prefix, real }
}

fn profile(transmitter: Transmitter, receiver: Receiver) -> Profile {
    Profile { transmitter, message: (0..150).collect(), receiver }
}

fn wifi(rate: wifi::Rate) -> Profile {
    let settings = wifi::Transmitter { rate, length: 100, append_fcs: true, scrambler: 1 };
    profile(Transmitter::Wifi(settings), Receiver::Wifi)
}

fn native(numerology: Numerology, format: Format) -> Profile {
    let is_loaded = format.modulation == Modulation::Unused;
    let settings = native::Transmitter {
        numerology,
        format,
        loading: is_loaded.then_some(Loading::uniform(Modulation::Qam16)),
        length: Some(100),
        taper: 0,
        first_sequence: 0,
        ends_message: true,
    };
    let needed_snr = is_loaded.then_some([1000; _]);
    profile(
        Transmitter::Native(settings),
        Receiver::Native(native::Receiver { numerology, needed_snr }),
    )
}

fn wimax(rate: wimax::Rate, guard: Guard) -> Profile {
    let link = wimax::Link { guard, sample_rate: None };
    let settings = wimax::Transmitter { link, rate, length: 100 };
    profile(Transmitter::Wimax(settings), Receiver::Wimax(link))
}

fn lte(cell: lte::Cell, receiver: lte::Receiver) -> Profile {
    let lte::Mib { bandwidth, ports, .. } = cell.mib.unwrap();
    let settings = lte::Transmitter {
        id: cell.id,
        prefix: cell.prefix,
        bandwidth,
        ports,
        modulation: Modulation::Qpsk,
        code: CodeRate::Half,
    };
    profile(Transmitter::Lte(settings), Receiver::Lte(receiver))
}

fn dvbt() -> Profile {
    let mode = dvbt::Mode { modulation: Modulation::Qpsk, code: Code::HALF, guard: Guard::Eighth };
    Profile {
        transmitter: Transmitter::Dvbt { mode, megahertz: 8 },
        message: [dvbt::SYNC; dvbt::PACKET_BYTES].repeat(4),
        receiver: Receiver::Dvbt { megahertz: 8 },
    }
}
