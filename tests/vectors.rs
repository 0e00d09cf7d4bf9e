//! The host's vector instructions, which are chosen at run time, change no result.
#![cfg(target_arch = "x86_64")]

use chirpline_toolchain::{Program, or_skip};
use serde_json::Value;

use crate::support::{Desk, random_bytes};

/// One with nothing beyond SSE2, which runs the plain code, and one with AVX2.
const PROCESSORS: [&str; 2] = ["qemu64", "Haswell"];

/// Between them they reach every kernel. Each reads what the one before left in `out`.
const COMMANDS: [&str; 8] = [
    "tx in.bin -o out.cs16 --profile wifi --mbps 54",
    "channel in.cs16 -o out.cs16 --paths 3 --rician 10 --doppler 0.001 --snr 32 --cfo 0.3 --sto 9.4",
    "rx in.cs16 --profile wifi",
    "tx in.bin -o out.cs16 --size 1536 --alpha 0.3 --modulation 16qam",
    "rx in.cs16 --size 1536",
    "ber --snr 6 --max-bits 40000 --min-errors 0 --threads 1",
    "ber --size 128 --ocdm --paths 8 --snr 12 --modulation 16qam --max-bits 40000 --min-errors 0",
    "ber --code 3/4 --modulation 8psk --snr 7 --max-bits 40000 --min-errors 0",
];

#[test]
fn every_processor_gives_the_same_bits() {
    let Some(qemu) = or_skip(Program::QEMU_USER.find()) else { return };
    let desk = Desk::new();
    desk.write("in.bin", random_bytes(1, 3000));
    let timeless = |mut result: Value| {
        result.as_object_mut().unwrap().remove("seconds");
        (result, std::fs::read(desk.path("out.cs16")).unwrap())
    };
    for arguments in COMMANDS {
        let own = timeless(desk.json(arguments, 0));
        for processor in PROCESSORS {
            let plain = desk.command(&format!("{arguments} --json"));
            let mut emulated = std::process::Command::new(&qemu);
            emulated.args(["-cpu", processor]).arg(plain.get_program()).args(plain.get_args());
            emulated.current_dir(desk.path("")).env("XDG_STATE_HOME", desk.path(processor));
            let output = emulated.env_remove("CHIRPLINE_BOARD").output().unwrap();
            let theirs = timeless(serde_json::from_slice(&output.stdout).unwrap());
            assert!(theirs == own, "{arguments} on {processor}: {} for {}", theirs.0, own.0);
        }
        desk.write("in.cs16", own.1);
    }
}
