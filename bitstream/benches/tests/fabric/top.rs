//! What lies between the fabric and the chip, which no simulation includes.

use crate::rtl;

#[test]
fn the_reset_holds_from_configuration_until_the_processor_lets_go_and_comes_back() {
    // Clock by clock: the processor's request, and the reset that Yosys must prove for it.
    let request_n = [0, 0, 1, 1, 1, 1, 0, 0, 0, 0];
    let reset = [1, 1, 1, 1, 1, 0, 0, 0, 0, 1];
    let mut script = "read_verilog -sv reset_synchroniser.sv; proc;".to_owned();
    for (last, level) in (1..).zip(reset) {
        script += &format!(" sat -verify -seq {last} -prove-skip {} -prove rst {level}", last - 1);
        for (clock, request) in (1..=last).zip(request_n) {
            script += &format!(" -set-at {clock} request_n {request}");
        }
        script += ";";
    }
    let Some(output) = rtl::yosys("top", &["-p", &script]) else { return };
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
