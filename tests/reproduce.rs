//! `chirpline reproduce`

use crate::support::Desk;

#[test]
fn a_result_that_differs_has_its_reason_in_the_report() {
    let desk = Desk::new();
    let results = desk.json("reproduce frft-video -o report", 0)["results"].take();
    let page = String::from_utf8(desk.read("report/index.html")).unwrap();
    assert_eq!((&results[0]["published"], &results[0]["agrees"]), (&2.35e-3.into(), &false.into()));
    assert!(page.contains(results[0]["reason"].as_str().unwrap()));
    assert_eq!(
        (&results[3]["name"], &results[3]["agrees"]),
        (&"frft-video/order".into(), &true.into())
    );
}

#[test]
fn the_prefix_estimator_finds_the_published_offsets_and_is_drawn() {
    let desk = Desk::new();
    let results = desk.json("reproduce prefix -o report", 0)["results"].take();
    assert_eq!(results[0]["measured"], 4.0);
    assert!((results[1]["measured"].as_f64().unwrap() - 0.25).abs() < 0.005);
    assert_eq!(
        String::from_utf8(desk.read("report/index.html")).unwrap().matches("<svg").count(),
        3
    );
}

#[test]
fn an_unknown_name_is_refused_and_leaves_nothing() {
    let desk = Desk::new();
    assert!(desk.json("reproduce nothing -o report", 2)["help"].to_string().contains("frft-video"));
    assert!(!desk.path("report").exists());
}

#[test]
#[ignore = "takes a minute: the whole report"]
fn no_result_differs_without_a_known_reason() {
    Desk::new().json("reproduce -o report", 0);
}
