//! `send` with pictures and video. ffmpeg makes the inputs and judges the outputs.

use chirpline_toolchain::{Program, or_skip};

use crate::support::{Desk, random_bytes};

const FADING: &str = "--alpha pi/4 --code none --channel multipath --doppler 0.001 --snr 18";

/// Runs ffmpeg at the desk, and returns its output and its messages.
fn ffmpeg(desk: &Desk, arguments: &str) -> Option<(Vec<u8>, String)> {
    let mut command = or_skip(Program::FFMPEG.command(arguments.split(' ')))?;
    let run = command.current_dir(desk.path("")).output().unwrap();
    let messages = String::from_utf8_lossy(&run.stderr).into_owned();
    assert!(run.status.success(), "{messages}");
    Some((run.stdout, messages))
}

fn pixels(desk: &Desk, input: &str) -> Vec<u8> {
    ffmpeg(desk, &format!("-i {input} -f rawvideo -")).unwrap().0
}

/// The PSNR of one file against another, as ffmpeg has it.
fn psnr(desk: &Desk, a: &str, b: &str) -> f64 {
    let (_, messages) = ffmpeg(desk, &format!("-i {a} -i {b} -lavfi psnr -f null -")).unwrap();
    messages.split_once("average:").unwrap().1.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn a_picture_keeps_its_pixels_whatever_its_colours() {
    let desk = Desk::new();
    for (colours, channels) in [("gray", 1), ("rgba", 4)] {
        let make = format!("-y -f lavfi -i testsrc=33x17 -frames 1 -pix_fmt {colours} in.png");
        let Some(_) = ffmpeg(&desk, &make) else { return };
        let result = desk.json("send in.png -o out.png", 0);
        assert_eq!(result["bits"], 33 * 17 * channels * 8);
        assert!(result["psnr_db"].is_null());
        assert!(pixels(&desk, "in.png") == pixels(&desk, "out.png"));
    }
    desk.json("send in.png -o out.jpg", 0);
    assert_eq!(desk.json("send out.jpg -o again.png", 0)["bits"], 33 * 17 * 3 * 8);
    assert!(psnr(&desk, "in.png", "again.png") > 30.0);
    desk.json("send out.jpg -o same.jpg --bytes", 0);
    assert!(desk.read("out.jpg") == desk.read("same.jpg"));
}

#[test]
fn chirps_deliver_a_better_video_than_ofdm_over_the_same_fading() {
    let desk = Desk::new();
    let Some(_) = ffmpeg(&desk, "-f lavfi -i testsrc=96x64 -frames 6 -pix_fmt yuv420p in.y4m")
    else {
        return;
    };
    let result = desk.json(&format!("send in.y4m -o out.y4m --compare all.y4m {FADING}"), 1);
    let (chirps, ofdm) = (&result, &result["ofdm"]);
    assert_eq!(result["pictures"], 6);
    assert!(chirps["ber"].as_f64() < ofdm["ber"].as_f64(), "{result}");

    let third = |index: usize| {
        ffmpeg(&desk, &format!("-y -i all.y4m -vf crop=96:64:{}:0 third.y4m", 96 * index));
        "third.y4m"
    };
    assert!(pixels(&desk, third(0)) == pixels(&desk, "in.y4m"));
    assert!(pixels(&desk, third(2)) == pixels(&desk, "out.y4m"));
    for (name, told) in [("out.y4m", chirps), (third(1), ofdm)] {
        assert!((psnr(&desk, name, "in.y4m") - told["psnr_db"].as_f64().unwrap()).abs() < 0.01);
    }
}

#[test]
fn other_video_goes_through_ffmpeg_both_ways() {
    let desk = Desk::new();
    let Some(_) = ffmpeg(&desk, "-f lavfi -i testsrc=32x24 -frames 4 in.avi") else { return };
    assert_eq!(desk.json("send in.avi -o out.avi --pictures 3", 0)["pictures"], 3);
    assert_eq!(pixels(&desk, "out.avi").len(), 3 * 32 * 24 * 3 / 2);
    desk.write("broken.mp4", random_bytes(1, 500));
    assert!(
        desk.json("send broken.mp4 -o out.y4m", 2)["error"]
            .as_str()
            .unwrap()
            .contains("ffmpeg says")
    );
}

#[test]
fn a_file_that_is_no_picture_is_refused_and_leaves_nothing() {
    let desk = Desk::new();
    let header = "YUV4MPEG2 W2 H2 F25:1 Cmono\n";
    let faults = [
        ("text.png", "hello".to_owned(), "neither PNG nor JPEG"),
        ("cut.y4m", format!("{header}FRAME\nabcdFRAME\nab"), "middle of a frame"),
        ("empty.y4m", header.to_owned(), "no frames"),
        ("deep.y4m", header.replace("mono", "420p10"), "8 bits"),
    ];
    for (name, contents, cause) in faults {
        desk.write(name, contents);
        let result = desk.json(&format!("send {name} -o out.y4m"), 2);
        assert!(result["error"].as_str().unwrap().contains(cause), "{result}");
        assert!(!desk.path("out.y4m").exists());
    }
    assert!(desk.json("send cut.y4m -o out.png", 2)["help"].as_str().unwrap().contains(".y4m"));
}
