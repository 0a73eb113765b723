//! Running `riemann-lab` in a folder of its own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_riemann-lab");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[derive(Debug)]
pub struct Output {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let piped = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        // A command that refuses its input early closes the pipe.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self {
            code: output
                .status
                .code()
                .unwrap_or_else(|| panic!("killed by a signal: {err}")),
            out,
            err,
        }
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{self:?}"))
    }

    /// The JSON without any field `seconds`, which is all that differs between two solves.
    pub fn timeless(&self) -> serde_json::Value {
        fn strip(value: &mut serde_json::Value) {
            if let Some(fields) = value.as_object_mut() {
                fields.remove("seconds");
                fields.values_mut().for_each(strip);
            }
            value.as_array_mut().into_iter().flatten().for_each(strip);
        }
        let mut value = self.json();
        strip(&mut value);
        value
    }

    /// Asserts exit status 2, no report, and `part` in the message.
    #[track_caller]
    pub fn assert_refused(&self, part: &str) {
        assert!(
            self.code == 2 && self.out.is_empty() && self.err.contains(part),
            "no {part:?} in {self:?}"
        );
    }
}

/// Runs the command with these words, and `input` on standard input.
pub fn pipe(words: &str, input: impl AsRef<[u8]>) -> Output {
    Output::of(
        Command::new(BINARY)
            .args(words.split(' '))
            .current_dir(ROOT),
        input.as_ref(),
    )
}

pub fn run(words: &str) -> Output {
    pipe(words, "")
}

/// An empty folder for one test.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new(name: &str) -> Self {
        let path =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}", std::process::id()));
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.0.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    pub fn run(&self, words: &str) -> Output {
        Output::of(
            Command::new(BINARY)
                .args(words.split(' '))
                .current_dir(&self.0),
            b"",
        )
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
    }
}

#[track_caller]
pub fn assert_near(found: &serde_json::Value, expected: f64, tolerance: f64) {
    assert!(
        found
            .as_f64()
            .is_some_and(|x| (x - expected).abs() <= tolerance),
        "{found} is not {expected}"
    );
}
