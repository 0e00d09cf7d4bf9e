//! `rx --report` and `hil --report`, and what the receiver returns for their plots.

use chirpline::channel::Channel;
use chirpline::job::Size;
use chirpline::profile::Wifi;
use chirpline::protocol::{self, Extras};
use chirpline::receive::Receiver;
use chirpline::{Board, transmit};

use crate::support::{Desk, noise, random_bytes};

/// The dots of the SVG path that this text begins in.
fn dots(path: &str) -> usize {
    path.split_once('>').unwrap().0.matches("h0").count()
}

fn page(desk: &Desk) -> String {
    let html = String::from_utf8(desk.read("report.html")).unwrap();
    assert!(!html.contains("<script") && !html.contains("href"));
    assert_eq!(html.matches("src=\"").count(), html.matches("src=\"data:").count());
    html
}

#[test]
fn the_report_of_rx_needs_no_other_file_and_keeps_a_name_as_text() {
    let desk = Desk::new();
    desk.write("message", random_bytes(1, 3000));
    desk.json("tx message -o <b>.cs16", 0);
    desk.json("rx <b>.cs16 --report report.html", 0);
    let html = page(&desk);
    assert_eq!((html.matches("<svg").count(), html.matches("<td>good").count()), (7, 3));
    assert_eq!(html.split("<path").skip(1).map(dots).sum::<usize>(), 2 * 768);
    assert!(html.contains("&lt;b&gt;.cs16") && !html.contains("<b>.cs16"));

    desk.write_samples("noise.cs16", &noise(1, 5000, -20.0));
    desk.json("rx noise.cs16 --report report.html", 1);
    assert_eq!(page(&desk).matches("<svg").count(), 3);
}

#[test]
fn the_report_of_hil_lists_every_case() {
    let desk = Desk::new();
    let result = desk.json("hil transform/64/ --board model --report report.html", 0);
    assert_eq!(result["passed"], page(&desk).matches("<td>passed").count());
}

#[test]
fn the_timing_metric_peaks_at_the_preamble_and_the_bins_are_the_points_times_the_channel() {
    let mut board = Board::model();
    let sent = transmit::modulate(
        &mut board,
        &Wifi::default().transmitter().unwrap(),
        &random_bytes(1, 100),
    )
    .unwrap();
    let setup = Channel { sto: 200.0, ..Channel::default() }.setup(Size::MIN, 1, 3.0).unwrap();
    let (heard, _) = setup.run(&mut board, &sent).unwrap();
    let mut receiver = Receiver::new(protocol::Receiver::Wifi);
    receiver.extras = Extras { symbols: true, bins: true, timing: true, ..Extras::default() };
    let frame = receiver.run(&mut board, &heard).unwrap().0.remove(0);

    // Four blocks correlate, over the energy of five. The magnitude is a rough one.
    let at = |place| frame.timing.iter().find(|point| point.0 == place).unwrap().1;
    assert!((at(0) - 0.8).abs() < 0.05, "{}", at(0));
    assert!(at(128) < 0.3);
    // A still channel gives each of the 48 data carriers one gain, in every symbol.
    let gains: Vec<_> =
        frame.bins.iter().zip(&frame.symbols).map(|(bin, point)| bin / point).collect();
    assert_eq!(gains.len(), 768);
    assert!(gains.iter().zip(&gains[48..]).all(|(gain, later)| (later / gain - 1.0).norm() < 0.02));
}
