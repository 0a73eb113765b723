//! The inner loops that the page's build compiles for speed.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::command::ROOT;

/// The word that follows each `prefix`.
fn words_after(text: &str, prefix: &str) -> Vec<String> {
    let word = |rest: &str| {
        rest.chars()
            .take_while(|c| c.is_alphanumeric() || *c == '_')
            .collect()
    };
    text.split(prefix).skip(1).map(word).collect()
}

fn marked(path: &Path) -> Vec<String> {
    if let Ok(entries) = fs::read_dir(path) {
        return entries
            .flat_map(|entry| marked(&entry.unwrap().path()))
            .collect();
    }
    let text = fs::read_to_string(path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let kernels = code
        .split("\nvectorised! {")
        .skip(1)
        .map(|kernel| words_after(kernel, "fn ").remove(0));
    kernels
        .chain(words_after(code, "export_name = \"fast_"))
        .collect()
}

#[test]
fn the_flags_name_exactly_the_marked_functions() {
    let flags = fs::read_to_string(Path::new(ROOT).join(".cargo/config.toml")).unwrap();
    let named = BTreeSet::from_iter(words_after(&flags, "=fast_"));
    assert!(!named.is_empty());
    assert_eq!(
        named,
        BTreeSet::from_iter(marked(&Path::new(ROOT).join("src")))
    );
}
