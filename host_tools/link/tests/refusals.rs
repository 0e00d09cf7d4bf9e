//! The firmware refuses, for its cause, what would reach beyond a buffer or make no sense.

use chirpline_model::ModelFabric;
use chirpline_modem::{Memory, Modem};
use chirpline_protocol::job::{
    Deinterleave, Demap, Invalid, Lengths, MAX_JOB_BYTES, OrderEntry, Settings, Size,
};
use chirpline_protocol::{Command, Refusal, Request, Response, SLOT_BYTES, Slot, Stream};

const END: u32 = SLOT_BYTES as u32;
const SYMBOL_BYTES: u32 = 32;

/// The refusal that each request meets in turn, on one board.
fn refusals<const N: usize>(requests: [Request<'_>; N]) -> [Option<Refusal>; N] {
    let mut modem = Modem::new(ModelFabric::default(), 0);
    let mut memory = bytemuck::zeroed_box::<Memory>();
    requests.map(|request| match modem.handle(&mut memory, &request, &mut drop) {
        Response::Refused(refusal) => Some(refusal),
        _ => None,
    })
}

#[test]
fn a_slot_can_be_reached_to_its_last_byte_and_no_further() {
    let start = Request::Run(Command::Start(Stream::Clip { limit: 1 }));
    for (offset, expected) in
        [(END - 4, None), (END - 3, Some(Refusal::OutOfRange)), (!3, Some(Refusal::OutOfRange))]
    {
        let [_, found @ ..] = refusals([
            start.clone(),
            Request::Write { slot: Slot::Output, offset, bytes: &[1; 4] },
            Request::Read { slot: Slot::Input, offset, length: 4 },
            Request::Run(Command::Feed { from: offset, to: offset.wrapping_add(4), last: true }),
        ]);
        assert_eq!(found, [expected; 3], "{offset}");
    }
}

#[test]
fn a_stream_takes_input_only_between_its_start_and_its_end() {
    let feed = |last| Request::Run(Command::Feed { from: 0, to: 8, last });
    let start = Request::Run(Command::Start(Stream::Clip { limit: 1 }));
    let gone = Some(Refusal::NoStream);
    let found = refusals([feed(false), start, feed(false), feed(true), feed(false)]);
    assert_eq!(found, [gone, None, None, None, gone]);
}

#[test]
fn a_job_that_does_not_fit_its_buffers_is_refused() {
    let fitting = Lengths { input: SYMBOL_BYTES, carriers: 8, order: 2, rows: 0, corrections: 16 };
    let demapping = Settings {
        demap: Some(Demap::default()),
        deinterleave: Some(Deinterleave { bits_per_symbol: 1 }),
        ..Settings::bypass(Size::MIN, 1)
    };
    let long = |symbols| Settings { symbols, deinterleave: None, ..demapping };
    for (settings, lengths, carrier, expected) in [
        (demapping, fitting, 7, None),
        (demapping, fitting, 8, Some(Invalid::Order)),
        (demapping, Lengths { input: SYMBOL_BYTES - 4, ..fitting }, 0, Some(Invalid::Input)),
        (demapping, Lengths { input: SYMBOL_BYTES + 4, ..fitting }, 0, Some(Invalid::Input)),
        (demapping, Lengths { carriers: 7, ..fitting }, 0, Some(Invalid::Table)),
        (demapping, Lengths { order: 0, ..fitting }, 0, Some(Invalid::Table)),
        (Settings { demap: None, ..demapping }, fitting, 0, Some(Invalid::Stages)),
        (Settings { strip: Some(9), ..demapping }, fitting, 0, Some(Invalid::Setting)),
        (long(0), fitting, 0, Some(Invalid::Symbols)),
        (long(MAX_JOB_BYTES as u32), fitting, 0, Some(Invalid::Symbols)),
        (long(END / SYMBOL_BYTES), Lengths { input: END, ..fitting }, 0, Some(Invalid::Output)),
    ] {
        let entry = OrderEntry::new(carrier, 0).0.to_le_bytes();
        let [_, found] = refusals([
            Request::Write { slot: Slot::Order, offset: 0, bytes: &entry },
            Request::Run(Command::Job { settings, lengths }),
        ]);
        assert_eq!(found, expected.map(Refusal::InvalidJob), "{settings:?} {lengths:?}");
    }
}
