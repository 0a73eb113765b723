//! Past a limit the refusal is clear, and nothing large is allocated first.
#![cfg(target_os = "linux")]

use std::fs::File;
use std::process::Command;

use crate::command::{BINARY, Folder, Output, assert_near};

const HEAD: &str = "manifold = 'sphere(2)'\nminimize = 'x'\n";

/// Solves with 256 MiB of address space: an eighth of what the limits are stated for.
fn capped(folder: &Folder, file: &str) -> Output {
    let script = format!("ulimit -v 262144 && exec '{BINARY}' solve {file} --json");
    Output::of(
        Command::new("sh")
            .args(["-c", &script])
            .current_dir(&folder.0),
        b"",
    )
}

#[test]
fn a_problem_file_past_a_limit_is_refused() {
    let folder = Folder::new("file-limits");
    let names: String = (0..10_001).map(|i| format!("a{i} = 1\n")).collect();
    for (text, part) in [
        (
            format!("{HEAD}data.c = [{}]", "[0],".repeat(200_000)),
            "200000 keys and lists",
        ),
        (
            format!("{HEAD}subject_to = [{}]", "'x <= 1',".repeat(100_001)),
            "100000 entries",
        ),
        (format!("{HEAD}#{}", " ".repeat(32 << 20)), "32 MiB"),
        (
            format!("{HEAD}data.c = [{}]", "0,".repeat(3_000_000)),
            "6000000 tokens",
        ),
        (
            format!(
                "{HEAD}data.c = {}1{}",
                "[".repeat(100_000),
                "]".repeat(100_000)
            ),
            "nested",
        ),
        (format!("{HEAD}[data]\n{names}"), "10000 entries"),
        (format!("{HEAD}{}", "[[run]]\n".repeat(101)), "100 runs"),
        (format!("{HEAD}settings.max_iterations = 1e9"), "100000"),
        (
            format!("{HEAD}data.A = 'randn(100000, 100000, 1)'"),
            "limit",
        ),
        (
            format!(
                "{HEAD}subject_to = '{}x{} <= 1'",
                "(".repeat(50_000),
                ")".repeat(50_000)
            ),
            "limit",
        ),
        (
            format!("{HEAD}subject_to = '{}x <= 1'", "x + ".repeat(500_000)),
            "the limit is 2000000",
        ),
        (
            "manifold = 'sphere(1e30)'\nminimize = 'x'".into(),
            "1000000 entries",
        ),
        (
            "manifold = 'spd(100000)'\nminimize = 'x'\ndata.A = 'randn(7000, 7000, 1)'".into(),
            "1000000 entries",
        ),
        (
            "manifold = 'sphere(99999)'\nminimize = \"sum(sin(p*p'))\"".into(),
            "limit",
        ),
    ] {
        folder.write("p.toml", text);
        capped(&folder, "p.toml").assert_refused(part);
    }
    capped(&folder, "- < /dev/zero").assert_refused("32 MiB");
}

#[test]
fn a_table_past_a_limit_is_refused() {
    let folder = Folder::new("table-limits");
    folder.write("p.toml", format!("{HEAD}data.A.file = 'table'"));
    for (text, part) in [
        ("0,0,0,0,0\n".repeat(5_000_001), "25000000 cells"),
        ("0,".repeat(1_000_001), "1000000 cells"),
        (
            format!("1\n\"{}", "unclosed quote\n".repeat(2 << 20)),
            "row 2, column 1: this row",
        ),
        ("1\r".repeat(33 << 20), "64 MiB"),
        (
            "%%MatrixMarket matrix array real general\n900000 900000\n".into(),
            "25000000 cells",
        ),
        (
            "%%MatrixMarket matrix coordinate real general\n1000000000000 1 1\n".into(),
            "1 to 1000000",
        ),
    ] {
        folder.write("table", text);
        capped(&folder, "p.toml").assert_refused(part);
    }
    File::create(folder.0.join("table"))
        .unwrap()
        .set_len(1 << 32)
        .unwrap();
    capped(&folder, "p.toml").assert_refused("512 MiB");
    folder.write("p.toml", format!("{HEAD}data.A.file = '/dev/zero'"));
    capped(&folder, "p.toml").assert_refused("not an ordinary file");
}

#[test]
fn below_the_limits_large_jobs_solve() {
    let folder = Folder::new("within-limits");
    let terms: Vec<String> = (0..10_000).map(|i| format!("(x - {i})^2/10000")).collect();
    folder.write(
        "sum.toml",
        format!(
            "manifold = 'euclidean(1)'\nminimize = '{}'",
            terms.join(" + ")
        ),
    );
    assert_near(
        &capped(&folder, "sum.toml").json()["point"][0],
        4999.5,
        1e-4,
    );

    // Dense, this matrix would take 80 GB.
    let entries: String = (1..=100_000)
        .map(|i| format!("{i} {i} {}\n", 1 + usize::from(i == 7)))
        .collect();
    folder.write(
        "A.mtx",
        format!("%%MatrixMarket matrix coordinate real general\n100000 100000 100000\n{entries}"),
    );
    folder.write(
        "sparse.toml",
        "manifold = 'sphere(99999)'\nmaximize = \"p'*A*p\"\ndata.A.file = 'A.mtx'",
    );
    assert_near(&capped(&folder, "sparse.toml").json()["cost"], 2.0, 1e-6);
}
