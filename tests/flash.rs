//! `flash`, `doctor`, `setup` and the manual.

use std::fs;

use chirpline_toolchain::{FabricOptions, Program, fabric, firmware, or_skip};

use crate::support::Desk;

/// A .bit file for `part` with one word of data.
fn bit_file(part: &str) -> Vec<u8> {
    let mut file = b"\x00\x09\x0f\xf0\x0f\xf0\x0f\xf0\x0f\xf0\x00\x00\x01".to_vec();
    for (key, text) in b"abcd".iter().zip(["top", part, "2000/01/01", "00:00:00"]) {
        file.extend([&[*key, 0, text.len() as u8 + 1], text.as_bytes(), &[0]].concat());
    }
    [&file, &b"e\0\0\0\x04\xAA\x99\x55\x66"[..]].concat()
}

fn desk_with_card() -> Desk {
    let desk = Desk::new();
    fs::create_dir(desk.path("card")).unwrap();
    desk.write("card/BOOT.BIN", "old");
    desk
}

fn card_is_untouched(desk: &Desk) -> bool {
    fs::read_dir(desk.path("card")).unwrap().count() == 1 && desk.read("card/BOOT.BIN") == b"old"
}

#[test]
fn a_card_gets_a_boot_image_and_keeps_its_old_one() {
    let Some(_) = or_skip(Program::BOOTGEN.find().and_then(|_| firmware())) else { return };
    let desk = desk_with_card();
    desk.write("fabric.bit", bit_file("7z020clg484"));
    desk.json("flash --sd card --bitstream fabric.bit", 0);
    assert_eq!(desk.read("card/BOOT1.OLD"), b"old");
    assert_eq!(&desk.read("card/BOOT.BIN")[0x24..0x28], b"XNLX");

    fs::create_dir(desk.path("second")).unwrap();
    desk.json("flash --sd second --image card/BOOT.BIN", 0);
    assert!(desk.read("second/BOOT.BIN") == desk.read("card/BOOT.BIN"));
}

#[test]
fn a_dry_run_lists_its_steps_and_needs_no_tool() {
    let desk = desk_with_card();
    for (way, step) in
        [("--sd card", "BOOT1.OLD"), ("--jtag", "start the"), ("--qspi", "read it back")]
    {
        let output =
            desk.command(&format!("flash {way} --dry-run")).env("PATH", "").output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap();
        assert!(
            output.status.success() && text.contains("Vivado") && text.contains(step),
            "{text}"
        );
    }
    assert!(card_is_untouched(&desk));
}

#[test]
fn a_wrong_file_or_name_is_bad_input_and_leaves_the_card_alone() {
    let desk = desk_with_card();
    desk.write("zybo.bit", bit_file("7z020clg400"));
    desk.write("empty", "");
    for (arguments, reason) in [
        (
            "--sd card --bitstream zybo.bit",
            "is for a 7z020clg400, but the ZedBoard has a 7z020clg484",
        ),
        ("--sd card --bitstream empty", "is not a .bit file"),
        ("--sd card --bitstream absent.bit", "absent.bit"),
        ("--sd card --image zybo.bit", "not a Zynq boot image"),
        ("--sd card --hardware pynq", "no hardware called `pynq`"),
        ("--sd nowhere --no-bitstream", "cannot open the card at nowhere"),
        ("--sd card --jtag", "cannot be used with"),
    ] {
        let error = desk.json(&format!("flash {arguments}"), 2)["error"].to_string();
        assert!(error.contains(reason), "{error}");
    }
    assert!(card_is_untouched(&desk));
}

#[test]
fn after_setup_the_doctor_finds_nothing_wrong_with_the_virtual_board() {
    let built = Program::QEMU
        .find()
        .and_then(|_| firmware())
        .and_then(|_| fabric(&FabricOptions::default()));
    let Some(library) = or_skip(built) else { return };
    let desk = Desk::new();
    assert_eq!(desk.json("setup", 0)["fabric"], library.to_str().unwrap());
    let report = desk.json("doctor --board virtual --timeout 60", 0);
    let checks = report["checks"].as_array().unwrap();
    assert_eq!(
        checks.iter().map(|check| &check["name"]).collect::<Vec<_>>(),
        ["link", "firmware", "fabric"]
    );
}

#[test]
fn the_doctor_names_a_port_that_is_not_there() {
    let report = Desk::new().json("doctor --board serial:absent", 3);
    assert_eq!(report["checks"][0]["name"], "port");
}

#[test]
fn the_manual_and_the_completions_know_the_flags() {
    let desk = Desk::new();
    desk.json("manual -o man", 0);
    assert!(
        String::from_utf8(desk.read("man/chirpline-flash.1")).unwrap().contains(r"\-\-dry\-run")
    );
    assert!(String::from_utf8(desk.run("completions bash").stdout).unwrap().contains("--dry-run"));
}
