//! What becomes of the file that `plot` writes to.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::io::{Read, Seek};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Command;

use crate::command::{BINARY, Folder, Output};

const PLOT: &str = "plot cap --figure cost -o";

/// Runs `plot` after a command of the shell.
fn plot(folder: &Folder, before: &str, output: &str) -> Output {
    let script = format!("{before}\n\"$0\" {PLOT} {output}");
    let mut shell = Command::new("sh");
    Output::of(
        shell.args(["-c", &script, BINARY]).current_dir(&folder.0),
        b"",
    )
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.0.join(name)).unwrap()
}

fn is_figure(text: &str) -> bool {
    text.starts_with("<svg") && text.trim_end().ends_with("</svg>")
}

#[test]
fn a_failed_write_leaves_the_folder_as_it_was() {
    let folder = Folder::new("failed-write");
    folder.write("old.svg", "the old figure");
    symlink("old.svg", folder.0.join("link.svg")).unwrap();
    for name in ["old.svg", "link.svg", "new.svg"] {
        // A limit of one block on the size of files stands in for a full disk.
        plot(&folder, "trap '' XFSZ; ulimit -f 1", name)
            .assert_refused(&format!("cannot write {name}"));
        assert_eq!(read(&folder, "old.svg"), "the old figure");
        assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 2);
    }
}

#[test]
fn an_old_file_keeps_its_permissions_and_a_new_one_follows_the_umask() {
    let folder = Folder::new("permissions");
    folder.write("old.svg", "");
    fs::set_permissions(folder.0.join("old.svg"), Permissions::from_mode(0o664)).unwrap();
    for (name, mode) in [("old.svg", 0o664), ("new.svg", 0o640)] {
        assert_eq!(plot(&folder, "umask 027", name).code, 0);
        assert!(is_figure(&read(&folder, name)));
        let permissions = fs::metadata(folder.0.join(name)).unwrap().permissions();
        assert_eq!(permissions.mode() & 0o777, mode, "{name}");
    }
}

#[test]
fn symbolic_links_are_followed_even_to_a_file_that_is_not_there_yet() {
    let folder = Folder::new("links");
    folder.write("figures/old.svg", "");
    for name in ["old.svg", "new.svg"] {
        symlink(name, folder.0.join(format!("figures/to-{name}"))).unwrap();
        symlink(format!("figures/to-{name}"), folder.0.join(name)).unwrap();
        assert_eq!(plot(&folder, "", name).code, 0);
        assert!(folder.0.join(name).is_symlink());
        assert!(is_figure(&read(&folder, &format!("figures/{name}"))));
    }
    plot(&folder, "ln -s loop.svg loop.svg", "loop.svg").assert_refused("cannot write loop.svg");
}

#[test]
fn pipes_and_standard_output_are_written_in_place() {
    let folder = Folder::new("pipes");
    assert!(is_figure(&plot(&folder, "", "/dev/stdout").out));
    assert!(is_figure(
        &plot(&folder, "mkfifo pipe; cat pipe &", "pipe").out
    ));
    let pipe = fs::metadata(folder.0.join("pipe")).unwrap();
    assert!(pipe.file_type().is_fifo());

    let mut file = File::create_new(folder.0.join("redirected")).unwrap();
    let mut command = Command::new(BINARY);
    command.args(PLOT.split(' ')).arg("/dev/stdout");
    let status = command.stdout(file.try_clone().unwrap()).status();
    assert!(status.unwrap().success());
    let mut text = String::new();
    file.rewind().unwrap();
    file.read_to_string(&mut text).unwrap();
    assert!(is_figure(&text));
}
