//! `chirpline hil`: it passes on the real RTL, and fails on a faulty one.

use std::fs;
use std::path::Path;

use chirpline_toolchain::{FabricOptions, fabric, or_skip};

use crate::boards::{Virtual, can_boot};
use crate::support::Desk;

fn has_virtual_board() -> bool {
    can_boot() && or_skip(fabric(&FabricOptions::default())).is_some()
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target)
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

#[test]
fn the_whole_suite_passes_on_the_virtual_board() {
    let (desk, true) = (Desk::new(), has_virtual_board()) else { return };
    let result = desk.json("hil --junit results.xml", 0);
    let cases = result["cases"].as_array().unwrap();
    assert_eq!(result["board"], "virtual");
    assert_eq!(cases.len(), desk.json("hil --list", 0)["names"].as_array().unwrap().len());
    assert_eq!(result["passed"], cases.len());
    assert!(
        cases.iter().all(|case| case["mismatches"] == 0 && case["samples"].as_u64().unwrap() > 0)
    );
    let xml = String::from_utf8(desk.read("results.xml")).unwrap();
    assert!(xml.contains(&format!(r#"tests="{}""#, cases.len())) && !xml.contains("<failure"));
}

#[test]
fn it_passes_over_the_serial_port_and_over_udp() {
    let desk = Desk::new();
    let Some(board) = Virtual::start(&desk, "") else { return };
    for port in [&board.serial, &board.udp] {
        assert_eq!(desk.json(&format!("hil --quick --board {port}"), 0)["failed"], 0);
    }
}

#[test]
fn rounding_ties_upwards_in_the_rtl_is_caught_located_and_traced() {
    let (desk, true) = (Desk::new(), has_virtual_board()) else { return };
    copy_folder(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("../../bitstream/rtl"),
        &desk.path("rtl"),
    );
    let rounding = String::from_utf8(desk.read("rtl/common/round_saturate.sv")).unwrap();
    let faulty =
        rounding.replace("(value[SHIFT] | (|value[SHIFT-2:0]))", "(1'b1 | (|value[SHIFT-2:0]))");
    assert_ne!(faulty, rounding);
    desk.write("rtl/common/round_saturate.sv", faulty);

    // Tracing from the start spares a second build of the fabric for the rerun.
    let result = desk.json("hil both-cores/64 --rtl rtl --trace first.fst --junit results.xml", 1);
    let case = &result["cases"][0];
    assert!(case["ok"] == false && case["mismatches"].as_u64().unwrap() > 0);
    assert_eq!(case["first_mismatch"]["stage"], "transform");
    assert!(String::from_utf8(desk.read("results.xml")).unwrap().contains("<failure"));

    let rerun = result["rerun"].as_str().unwrap().strip_prefix("chirpline ").unwrap();
    assert_eq!(desk.json(rerun, 1)["cases"][0]["first_mismatch"], case["first_mismatch"]);
    // An FST file opens with a header block of 329 bytes.
    let trace = desk.read("both-cores-64.fst");
    assert!(trace.starts_with(&[0, 0, 0, 0, 0, 0, 0, 1, 73]) && trace.len() > 10_000);
}

#[test]
fn the_model_meets_every_bound_whatever_the_seed() {
    for seed in 1..=5 {
        assert_eq!(Desk::new().json(&format!("hil --board model --seed {seed}"), 0)["failed"], 0);
    }
}

#[test]
fn a_filter_that_selects_nothing_is_bad_usage() {
    let desk = Desk::new();
    assert!(desk.json("hil nonesuch", 2)["error"].as_str().unwrap().contains("nonesuch"));
    assert!(
        desk.json("hil stalls/ --board model", 2)["help"].as_str().unwrap().contains("virtual")
    );
}
