//! The fuzzer's checks on fixed inputs. An input that fails them under the fuzzer is added here.

use super::*;

#[test]
fn the_presets_pass_the_checks() {
    for preset in PRESETS {
        fuzz::problem_file(preset.text.as_bytes());
    }
    fuzz::formula(b"dot(c, p) + a\nA*p <= S*c");
    fuzz::table(b"cx,y\n1,2\n");
    fuzz::link(include_bytes!(
        "../../../tests/fixtures/format-1/draft.json"
    ));
}
