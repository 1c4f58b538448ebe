#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| tagscope::instruments::invariants::file(bytes));
