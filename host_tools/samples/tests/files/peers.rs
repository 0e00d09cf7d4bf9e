//! Files that NumPy, SciPy and the sigmf package wrote, and ours as they read them.

use std::path::{Path, PathBuf};
use std::process::Command;

use chirpline_samples::{Annotation, Format, Reader, annotate};

use crate::common::{RATE, assert_refused, load, save, signal, skip};

const LEN: usize = 5001;

/// Runs peers.py, and says whether its packages are there.
fn peers(action: &str, folder: &Path) -> bool {
    let python = || Command::new(std::env::var_os("CHIRPLINE_PYTHON").unwrap_or("python3".into()));
    let found = "import importlib.util as u; assert all(map(u.find_spec, ['scipy', 'sigmf']))";
    if !python().args(["-c", found]).output().is_ok_and(|run| run.status.success()) {
        skip("python3 or CHIRPLINE_PYTHON with numpy, scipy and sigmf");
        return false;
    }
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/peers.py");
    let run = python().args([script, action]).arg(folder).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    true
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
fn what_the_peers_write_is_read_exactly_or_refused_for_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    if !peers("write", folder.path()) {
        return;
    }
    let stem = |path: &Path| path.file_stem().unwrap().to_str().unwrap().to_owned();
    let (read, refused) =
        (files_in(&folder.path().join("read")), files_in(&folder.path().join("refused")));
    assert_eq!((read.len(), refused.len()), (109, 15));
    for path in read {
        let mut reader = Reader::open(&path, None).unwrap();
        assert_eq!(
            reader.sample_rate(),
            stem(&path).ends_with("_rate").then_some(RATE),
            "{path:?}"
        );
        assert!(reader.read_to_end().unwrap() == signal(LEN), "{path:?}");
    }
    let real: Vec<_> = signal(LEN).iter().map(|x| x.re.into()).collect();
    for name in ["real-only.npy", "real-only.mat", "real-only.txt"] {
        let path = folder.path().join("refused").join(name);
        assert!(Reader::open_real_or_complex(&path, None).unwrap().read_to_end().unwrap() == real);
    }
    for path in refused {
        let anonymous = folder.path().join("file").with_extension(path.extension().unwrap());
        std::fs::rename(&path, &anonymous).unwrap();
        assert_refused(load(&anonymous), &stem(&path));
    }
}

#[test]
fn the_peers_read_every_format_and_the_annotations() {
    let folder = tempfile::tempdir().unwrap();
    for format in Format::ALL {
        save(&folder.path().join(format!("signal.{format}")), &signal(LEN), Some(RATE));
    }
    let frame = |start, label: &str| Annotation {
        start,
        count: Some(720),
        label: label.into(),
        comment: "QPSK".into(),
    };
    let mut reader = Reader::open(&folder.path().join("signal.wav"), None).unwrap();
    reader.read_to_end().unwrap();
    for name in ["marked.sigmf-meta", "packed.sigmf"] {
        let frames = [frame(5000, "cut"), frame(10, "good")];
        annotate(&mut reader, &folder.path().join(name), None, frames).unwrap();
    }
    peers("check", folder.path());
}
