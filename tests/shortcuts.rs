//! The work that the error-rate tester leaves out changes no count.

use serde_json::Value;

use crate::support::Desk;

fn counts(desk: &Desk, flags: &str) -> Vec<Value> {
    let results = desk.json(&format!("ber --min-errors 0 --max-bits 3e5 {flags}"), 0);
    results["points"].as_array().unwrap().iter().map(|point| point["counts"].clone()).collect()
}

#[test]
fn plain_noise_counts_the_same_without_the_equaliser() {
    let desk = Desk::new();
    let link = "--modulation bpsk,qpsk,16qam --alpha pi/2,1 --snr=-12,-1,0,6";
    // The empty slot changes no sample, but the tester cannot know that, and equalises.
    let equalised = counts(&desk, &format!("{link} --block-at before"));
    assert!(equalised[0]["overflows"].as_u64() > Some(0), "the equaliser never saturates");
    assert_eq!(counts(&desk, link), equalised);
}

#[test]
fn a_probe_with_a_short_prefix_finds_the_same_channel() {
    // As counted with probes that had the symbols' own prefix, each transformed anew.
    const ERRORS: [u64; 2] = [4336, 1088];
    let found = counts(&Desk::new(), "--paths 8 --size 1024 --alpha pi/2,pi/4 --snr 15");
    assert_eq!(found.iter().map(|counts| &counts["errors"]).collect::<Vec<_>>(), ERRORS);
}
