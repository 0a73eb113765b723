#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| riemann_lab::experiment::fuzz::formula(bytes));
