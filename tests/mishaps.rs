//! Runs that cannot finish: the exit status says so, and no output is left half written.

use std::io::Write;
use std::process::{Child, Command, Stdio};

use crate::boards::Virtual;
use crate::support::{Desk, Run, random_bytes};

/// Starts `transform` on a pipe over an old output, and returns once it has taken more than a pipe holds.
fn in_mid_run(desk: &Desk, flags: &str) -> Child {
    desk.write("out.cs16", "old");
    let plain = desk.command(&format!("transform - --format cs16 -o out.cs16 {flags}"));
    // Tests that a script starts in the background inherit its deafness to Ctrl-C.
    let mut command = Command::new("env");
    command.arg("--default-signal=INT").arg(plain.get_program()).args(plain.get_args());
    command.current_dir(desk.path("")).env("XDG_STATE_HOME", desk.path("state"));
    command.env_remove("CHIRPLINE_BOARD");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&random_bytes(1, 1 << 17)).unwrap();
    child
}

#[track_caller]
fn assert_only_the_old_output(desk: &Desk) {
    assert_eq!(desk.read("out.cs16"), b"old");
    assert_eq!(desk.path("").read_dir().unwrap().count(), 1);
}

#[test]
fn ctrl_c_leaves_the_old_output_and_nothing_else() {
    let desk = Desk::new();
    let mut child = in_mid_run(&desk, "");
    let _open = child.stdin.take();
    let interrupt = format!("kill -INT {}", child.id());
    assert!(Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    assert!(!child.wait().unwrap().success());
    assert_only_the_old_output(&desk);
}

#[test]
fn a_board_that_restarts_or_vanishes_in_mid_run_gives_status_3_and_no_output() {
    let desk = Desk::new();
    let Some(board) = Virtual::start(&desk, "") else { return };
    let assert_lost = |child: Child, cause: &str| {
        let run = Run::from(child.wait_with_output().unwrap());
        assert_eq!(run.status, 3, "{}", run.stderr);
        assert!(run.stderr.contains(cause), "{}", run.stderr);
        assert_only_the_old_output(&desk);
    };
    let child = in_mid_run(&desk, &format!("--board {}", board.udp));
    desk.json(&format!("reset --board {}", board.serial), 0);
    // `reset` has greeted the restarted board before the run speaks again.
    assert_lost(child, "took over the board");

    let child = in_mid_run(&desk, &format!("--board {} --timeout 3", board.udp));
    drop(board);
    assert_lost(child, "lost the board");
}

#[test]
fn a_closed_pipe_ends_a_command_quietly_and_a_full_disk_fails_it() {
    let desk = Desk::new();
    desk.write("message", random_bytes(2, 1000));
    desk.json("tx message -o in.cf32", 0);
    for arguments in
        ["tx message -o - --format cs8", "rx in.cf32 -o -", "rx in.cf32 --json", "ber --snr 0"]
    {
        let run =
            |output: Stdio| Run::from(desk.command(arguments).stdout(output).output().unwrap());
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let closed = run(writer.into());
        assert_eq!((closed.status, closed.stderr.as_str()), (0, ""), "{arguments}");
        let full = run(std::fs::File::create("/dev/full").unwrap().into());
        assert!(full.status == 2 && full.stderr.contains("No space"), "{arguments}: {full:?}");
    }
}
