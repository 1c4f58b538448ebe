#![no_main]

// With every byte printable, the time goes to the listing reader and not to the binary formats.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text: Vec<u8> = bytes.iter().map(|byte| if byte.is_ascii_graphic() || *byte == b'\n' { *byte } else { b' ' }).collect();
    tagscope::instruments::invariants::file(&text);
});
