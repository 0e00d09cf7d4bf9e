//! Outputs appear whole or not at all; pipes, links and devices behave as in a shell.

use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

use chirpline_samples::{Complex32, Format, OutputFile, Reader, Writer, refuse_overwrite};
use tempfile::TempDir;

use crate::common::{assert_refused, signal, written};

/// A folder that holds one file, `out`, with the text `old`.
fn folder_with_old_file() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    (folder, path)
}

#[track_caller]
fn assert_only_file(folder: &TempDir, text: &str) {
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    assert_eq!(fs::read_to_string(folder.path().join("out")).unwrap(), text);
}

fn fifo(folder: &TempDir) -> PathBuf {
    let path = folder.path().join("fifo");
    assert!(Command::new("mkfifo").arg(&path).status().unwrap().success());
    path
}

#[test]
fn the_old_file_stays_until_finish_and_hands_on_its_permissions() {
    let (folder, path) = folder_with_old_file();
    fs::set_permissions(&path, Permissions::from_mode(0o640)).unwrap();
    let mut file = OutputFile::create(&path).unwrap();
    file.write_all(b"new").and_then(|()| file.flush()).unwrap();
    assert_only_file(&folder, "old");
    file.finish().unwrap();
    assert_only_file(&folder, "new");
    assert_eq!(path.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_new_file_has_the_usual_permissions() {
    let (folder, usual) = folder_with_old_file();
    let path = folder.path().join("new");
    OutputFile::save(&path, b"new").unwrap();
    assert_eq!(path.metadata().unwrap().permissions(), usual.metadata().unwrap().permissions());
}

#[test]
fn a_dropped_or_failed_writer_leaves_nothing() {
    let (folder, _) = folder_with_old_file();
    for extension in Format::ALL.iter().flat_map(|format| format.extensions()) {
        let start = || Writer::create(&folder.path().join(format!("a.{extension}")), None, None);
        start().unwrap().write(&signal(20_000)).unwrap();
        let mut writer = start().unwrap();
        assert_refused(writer.write(&[Complex32::from(f32::NAN)]), "NaN");
        assert_refused(writer.finish(), "NaN");
    }
    assert_only_file(&folder, "old");
}

/// Runs [`child_that_writes`] in a shell, after the commands of `prelude`.
fn child(path: &Path, prelude: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{prelude} exec \"$0\" child_that_writes --ignored --nocapture")]);
    shell.arg(std::env::current_exe().unwrap()).env("CHILD_OUTPUT", path);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
    shell
}

#[test]
#[ignore = "the process that other tests interrupt"]
fn child_that_writes() {
    let Some(path) = std::env::var_os("CHILD_OUTPUT") else { return };
    let mut file = OutputFile::create(path.as_ref()).unwrap();
    eprintln!("{:?}", file.write_all(&vec![0; 1 << 20]).map_err(|error| error.to_string()));
    std::io::stdin().lines().next();
    assert_refused(file.finish(), "free some space");
}

#[test]
fn a_killed_process_leaves_the_old_file_and_no_other() {
    let (folder, path) = folder_with_old_file();
    let mut child = child(&path, "").spawn().unwrap();
    let said = BufReader::new(child.stderr.take().unwrap()).lines().next().unwrap().unwrap();
    assert_eq!(said, "Ok(())");
    child.kill().unwrap();
    assert!(child.wait().unwrap().signal().is_some());
    assert_only_file(&folder, "old");
}

#[test]
fn running_out_of_room_fails_finish_and_leaves_the_old_file() {
    let (folder, path) = folder_with_old_file();
    let run = child(&path, "trap '' XFSZ; ulimit -f 64;").output().unwrap();
    let said = String::from_utf8_lossy(&run.stderr);
    assert!(
        run.status.success() && said.contains(&format!("cannot write {}", path.display())),
        "{said}"
    );
    assert_only_file(&folder, "old");
}

#[test]
fn devices_are_written_in_place() {
    let null = Path::new("/dev/null");
    refuse_overwrite(&[null], &[null, null]).unwrap();
    OutputFile::save(null, b"gone").unwrap();
    assert!(null.metadata().unwrap().file_type().is_char_device());
    assert_refused(OutputFile::save("/dev/full".as_ref(), b"x"), "free some space");
}

#[test]
fn a_link_stays_and_its_target_is_written() {
    let (folder, _) = folder_with_old_file();
    for target in ["out", "absent"] {
        let link = folder.path().join(format!("to-{target}"));
        symlink(target, &link).unwrap();
        OutputFile::save(&link, b"new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(folder.path().join(target)).unwrap(), b"new");
    }
}

#[test]
fn an_impossible_output_fails_before_any_work() {
    let (folder, _) = folder_with_old_file();
    assert_refused(OutputFile::create(folder.path()), "not a folder");
    assert_refused(OutputFile::create(&folder.path().join("absent/")), "not a folder");
    assert_refused(OutputFile::create(&folder.path().join("absent/a")), "folder exists");
}

#[test]
fn an_input_is_known_under_any_name() {
    let (folder, input) = folder_with_old_file();
    let at = |name| folder.path().join(name);
    symlink("out", at("soft")).unwrap();
    fs::hard_link(&input, at("hard")).unwrap();
    fs::create_dir(at("below")).unwrap();
    for name in ["out", "soft", "hard", "below/../out"] {
        assert_refused(refuse_overwrite(&[&input], &[&at(name)]), "would overwrite the input");
    }
    assert_refused(refuse_overwrite(&[], &[&at("new"), &at("below/../new")]), "two outputs");
    assert_refused(refuse_overwrite(&[], &["-".as_ref(), "-".as_ref()]), "two outputs");
    refuse_overwrite(&[&input, &fifo(&folder)], &[&at("new"), &at("below/out")]).unwrap();
}

#[test]
fn every_format_goes_through_a_fifo_and_can_be_read_twice() {
    let folder = tempfile::tempdir().unwrap();
    let path = fifo(&folder);
    for &format in Format::ALL {
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut writer = Writer::create(&path, Some(format), None).unwrap();
                writer.write(&signal(20_000)).and_then(|()| writer.finish()).unwrap();
            });
            let mut reader = Reader::open(&path, Some(format)).unwrap().rewindable().unwrap();
            assert_eq!(reader.total_samples(), Some(20_000));
            for _ in 0..2 {
                assert!(reader.read_to_end().unwrap() == signal(20_000), "{format}");
                reader.rewind().unwrap();
            }
        });
    }
}

#[test]
fn a_pipe_may_split_samples_anywhere_but_not_end_inside_one() {
    let folder = tempfile::tempdir().unwrap();
    let (path, bytes) = (fifo(&folder), written("a.cf32", &signal(20_000)));
    let piped = |bytes: &[u8]| {
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut pipe = fs::File::create(&path).unwrap();
                bytes.chunks(1001).for_each(|piece| pipe.write_all(piece).unwrap());
            });
            Reader::open(&path, Some(Format::Cf32))?.read_to_end()
        })
    };
    assert!(piped(&bytes).unwrap() == signal(20_000));
    assert_refused(piped(&bytes[..159_999]), "middle of a sample (159,999 bytes");
}

#[test]
fn a_closed_pipe_is_told_from_other_errors() {
    let folder = tempfile::tempdir().unwrap();
    let path = fifo(&folder);
    thread::scope(|scope| {
        scope.spawn(|| drop(fs::File::open(&path)));
        let mut writer = Writer::create(&path, Some(Format::Cf32), None).unwrap();
        assert!(writer.write(&signal(500_000)).unwrap_err().is_broken_pipe());
    });
    assert!(!OutputFile::save("/dev/full".as_ref(), b"x").unwrap_err().is_broken_pipe());
}
