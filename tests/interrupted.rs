//! Tests that a run which is stopped, or cannot write, leaves the older file and no other.
#![cfg(unix)]

mod common;

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::Duration;

use common::{Folder, PROGRAM, assert_contains};

fn folder_with_older_file(name: &str) -> Folder {
    let folder = Folder::new();
    folder.write(name, "older");
    folder
}

#[track_caller]
fn assert_only_older_file(folder: &Folder, name: &str) {
    assert_eq!(folder.names(), [name]);
    assert_eq!(folder.read(name), "older");
}

#[test]
fn a_signal_removes_the_file_that_is_being_written() {
    for (signal, number) in [("-INT", 2), ("-TERM", 15)] {
        let folder = folder_with_older_file("a.png");
        let mut child = folder
            .command(PROGRAM, "render star --dpi 2400 -o a.png")
            .spawn()
            .unwrap();
        // Wait until the temporary file appears beside the older one.
        while folder.names().len() < 2 {
            assert!(child.try_wait().unwrap().is_none(), "the run ended early");
            std::thread::sleep(Duration::from_millis(5));
        }
        folder.tool_output("sh", &format!("-c 'kill {signal} {}'", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_only_older_file(&folder, "a.png");
    }
}

#[test]
fn a_write_that_runs_out_of_room_fails_with_its_cause() {
    for extension in ["svg", "hpgl", "gcode", "dxf", "pdf", "png", "tiff", "csv"] {
        let name = format!("a.{extension}");
        let folder = folder_with_older_file(&name);
        // A limit on the size of files stands in for a full disk.
        let script = format!("ulimit -f 8; exec \"$0\" render star -o {name}");
        let output = folder.tool("sh", &format!("-c '{script}' '{PROGRAM}'"));
        assert_eq!(output.status.code(), Some(1), "{name}");
        assert_contains(
            &String::from_utf8_lossy(&output.stderr),
            &format!("cannot write {name}"),
        );
        assert_only_older_file(&folder, &name);
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = Folder::new();
    for line in [
        "render star -o -",
        "list",
        "schema",
        "man",
        "completions bash",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(PROGRAM, line);
        command.stdout(writer).stderr(Stdio::null());
        assert!(command.status().unwrap().success(), "{line}");
    }
}
