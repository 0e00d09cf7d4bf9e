//! `chirpline doctor`: follows the way from the USB cable to the fabric, and names what is wrong.

use std::io::ErrorKind;
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use chirpline::protocol::Identity;
use chirpline::protocol::link::BAUD;
use chirpline::{BoardName, Error, Result};
use chirpline_link::{Log, Serial, Transport};
use chirpline_toolchain::{self as toolchain, Hardware, USB_DEVICES};
use clap::Args;
use serde::Serialize;
use serde_json::json;

use crate::context::Context;

/// The port's name that means "look for it".
const ANY_PORT: &str = "auto";

/// A loader that has failed says why once a second.
const LISTEN: Duration = Duration::from_millis(2500);

const INSTALL_RULES: &str = "run `chirpline setup --udev-rules | sudo tee \
                             /etc/udev/rules.d/60-chirpline.rules` and plug the board in again";

#[derive(Args)]
pub struct Flags {
    /// The circuit board: zedboard or zybo-z7-20
    #[arg(long, value_name = "NAME", default_value = Hardware::DEFAULT)]
    hardware: String,
}

/// What `doctor` examines unless told otherwise.
pub fn default_board() -> BoardName {
    BoardName::Serial { port: ANY_PORT.into(), baud: None }
}

#[derive(Serialize)]
struct Check {
    name: &'static str,
    ok: bool,
    detail: String,
    help: Option<String>,
}

#[derive(Default)]
struct Findings(Vec<Check>);

impl Findings {
    fn pass(&mut self, name: &'static str, detail: impl ToString) {
        self.0.push(Check { name, ok: true, detail: detail.to_string(), help: None });
    }

    fn fail(&mut self, name: &'static str, detail: impl ToString, help: Option<impl ToString>) {
        let help = help.map(|help| help.to_string());
        self.0.push(Check { name, ok: false, detail: detail.to_string(), help });
    }
}

pub fn run(flags: &Flags, context: &Context) -> Result<ExitCode> {
    let hardware = Hardware::named(&flags.hardware)?;
    let mut findings = Findings::default();
    let found = locate(&context.board, &hardware, Path::new(USB_DEVICES), &mut findings);
    let board = found.clone().unwrap_or_else(|| context.board.clone());
    let context = Context { board, options: context.options.clone(), ..*context };
    let identity = found.and_then(|_| greet(&context, &hardware, &mut findings));
    if let Some(identity) = identity.filter(|_| context.board != BoardName::Model) {
        let firmware = firmware_build()?;
        compare(identity, firmware, toolchain::fabric_build()?, &mut findings);
    }

    let lines: Vec<String> = findings.0.iter().map(describe).collect();
    let failure = findings.0.iter().find(|check| !check.ok).map(|check| match identity {
        Some(_) => Error::failure(&check.detail),
        None => Error::board(format!("cannot reach {}", context.board)),
    });
    context.conclude(&json!({ "checks": findings.0 }), lines.join("\n"), None, failure)
}

fn describe(check: &Check) -> String {
    let verdict = if check.ok { "ok" } else { "WRONG" };
    let help = check.help.as_ref().map(|help| format!("\n{:20}{help}", "")).unwrap_or_default();
    format!("{verdict:<7}{:<13}{}{help}", check.name, check.detail)
}

/// Finds the serial port, if none was named, and looks at its USB device.
fn locate(
    board: &BoardName,
    hardware: &Hardware,
    usb: &Path,
    findings: &mut Findings,
) -> Option<BoardName> {
    let BoardName::Serial { port, baud } = board else { return Some(board.clone()) };
    let (title, socket) = (&hardware.title, &hardware.uart.socket);
    let plugged = hardware.uart.plugged(usb);
    let ports: Vec<String> = plugged
        .iter()
        .filter_map(|device| Some(device.port.as_ref()?.display().to_string()))
        .collect();
    let port = match &ports[..] {
        _ if port != ANY_PORT => Ok(port),
        [only] => Ok(only),
        [_, ..] => Err((
            format!("there are several such boards: {}", ports.join(", ")),
            "choose one with --board serial:PORT".to_owned(),
        )),
        [] if !plugged.is_empty() => Err((
            format!("the {title} is plugged in, but has no serial port"),
            "load the kernel's cdc_acm or ftdi_sio module".to_owned(),
        )),
        [] if !hardware.jtag.plugged(usb).is_empty() => Err((
            format!("only the {title}'s JTAG cable is plugged in"),
            format!("connect a second cable to {socket}"),
        )),
        [] => Err((
            format!("no {title} is on USB"),
            format!("switch it on and connect {socket}, or pass --hardware or --board"),
        )),
    };
    let port = port.map_err(|(detail, help)| findings.fail("usb", detail, Some(help))).ok()?;

    let path = Path::new(port).canonicalize().unwrap_or_else(|_| port.into());
    if let Some(device) = plugged.iter().find(|device| device.port.as_ref() == Some(&path)) {
        findings.pass("usb", format!("a {title} on {port}"));
        match &device.autosuspend {
            None => findings.pass("autosuspend", "off"),
            Some(file) => findings.fail(
                "autosuspend",
                format!("{} lets the port sleep, which drops the board's output", file.display()),
                Some(INSTALL_RULES),
            ),
        }
    }
    Some(BoardName::Serial { port: port.clone(), baud: *baud })
}

/// Asks the firmware who it is, and finds out why if it does not say.
fn greet(context: &Context, hardware: &Hardware, findings: &mut Findings) -> Option<Identity> {
    let error = match context.open_board().and_then(|mut board| board.identity()) {
        Ok(identity) => {
            findings
                .pass("link", format!("{} speaks protocol {}", context.board, identity.protocol));
            return Some(identity);
        }
        Err(error) => error,
    };
    let BoardName::Serial { port, .. } = &context.board else {
        findings.fail("link", &error, error.help());
        return None;
    };
    match Serial::open(port, BAUD).map(listen) {
        Err(chirpline_link::Error::Open { cause, .. })
            if cause.kind() == ErrorKind::PermissionDenied =>
        {
            findings.fail("permissions", format!("you may not open {port}"), Some(INSTALL_RULES));
        }
        Err(error) => {
            findings.fail(
                "port",
                error,
                Some("check the name, and close any terminal on the port"),
            );
        }
        Ok(text) => {
            findings.fail("link", &error, error.help());
            let jumpers = &hardware.jumpers;
            match text.lines().find_map(|line| Some(line.split_once("loader: error: ")?.1)) {
                Some(reason) => findings.fail("loader", reason, Some("`chirpline flash` writes a new image")),
                None => findings.fail(
                    "jumpers",
                    "no loader reports a failure, so the board may not have booted Chirpline at all",
                    Some(format!("for the card, set {}; for the flash chip, set {}", jumpers.sd, jumpers.qspi)),
                ),
            }
        }
    }
    None
}

/// The text that comes from a port in a short while.
fn listen(mut port: Serial) -> String {
    let (deadline, mut bytes, mut buffer) = (Instant::now() + LISTEN, Vec::new(), [0; 256]);
    while let Some(wait) = deadline.checked_duration_since(Instant::now())
        && let Ok(length) = port.receive(&mut buffer, wait)
    {
        bytes.extend(
            buffer[..length].iter().filter(|&&byte| byte == b'\n' || (b' '..=b'~').contains(&byte)),
        );
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The build of this program's own firmware, unless the tools to build it are missing.
fn firmware_build() -> Result<Option<u32>> {
    let path = match toolchain::firmware() {
        Err(toolchain::Error::Missing { .. }) => return Ok(None),
        path => path?,
    };
    let elf = std::fs::read(&path)
        .map_err(|error| Error::io(format_args!("read {}", path.display()), &error))?;
    Ok(Some(Log::new(&elf, drop).map_err(Error::input)?.image()))
}

fn compare(identity: Identity, firmware: Option<u32>, fabric: u32, findings: &mut Findings) {
    let mut versions = |name, running: u32, expected| match expected {
        Some(expected) if expected != running => findings.fail(
            name,
            format!("the board has {name} {running:08x}, and this program has {expected:08x}"),
            Some("`chirpline flash` writes the one that belongs to this program"),
        ),
        Some(_) => findings.pass(name, format!("{running:08x}, this program's own")),
        None => findings
            .pass(name, format!("{running:08x}; `chirpline setup` builds one to compare it with")),
    };
    versions("firmware", identity.firmware_build, firmware);
    match identity.fabric_build {
        Some(running) => versions("fabric", running, Some(fabric)),
        None => findings.fail(
            "fabric",
            "the board has no bitstream that its firmware knows",
            Some("`chirpline flash` without --no-bitstream writes one"),
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn failed(findings: &Findings) -> Vec<&str> {
        findings.0.iter().filter(|check| !check.ok).map(|check| check.name).collect()
    }

    #[test]
    fn a_board_is_found_as_its_cables_are_plugged_in() {
        let (usb, zedboard) = (tempfile::tempdir().unwrap(), Hardware::named("zedboard").unwrap());
        let plug = |files: &[(&str, &str)]| {
            for (name, text) in files {
                let path = usb.path().join(name);
                std::fs::create_dir_all(path.parent().unwrap()).unwrap();
                std::fs::write(path, text).unwrap();
            }
            let mut findings = Findings::default();
            let board = locate(&default_board(), &zedboard, usb.path(), &mut findings);
            (board.map(|board| board.to_string()), findings.0.last().unwrap().detail.clone())
        };
        assert_eq!(plug(&[]), (None, "no ZedBoard is on USB".into()));
        assert!(plug(&[("1/idVendor", "0403"), ("1/idProduct", "6014")]).1.contains("only the"));
        assert!(
            plug(&[("2/idVendor", "04b4"), ("2/idProduct", "0008")]).1.contains("no serial port")
        );
        let found = plug(&[("2/0/bInterfaceNumber", "00"), ("2/0/tty/ttyACM1/dev", "")]);
        assert_eq!(found, (Some("serial:/dev/ttyACM1".into()), "off".into()));
        assert!(plug(&[("2/power/control", "auto")]).1.contains("lets the port sleep"));
    }

    #[test]
    fn a_foreign_firmware_and_a_foreign_or_missing_fabric_are_named() {
        for (firmware_build, fabric_build, expected) in [
            (1, Some(2), &[][..]),
            (9, Some(2), &["firmware"]),
            (1, Some(9), &["fabric"]),
            (1, None, &["fabric"]),
        ] {
            let mut findings = Findings::default();
            compare(
                Identity { protocol: 1, firmware_build, fabric_build },
                Some(1),
                2,
                &mut findings,
            );
            assert_eq!(failed(&findings), expected);
        }
    }
}
