//! Decoding, typing and tapping, inside one process. `./dev bench` runs this and the rest.

use std::hint::black_box;

use divan::Bencher;
use tagscope::instruments::{Headless, decode_tree};

/// The same messages as in processes.py.
const MESSAGES: [(&str, &[u8]); 3] = [
    ("uri", b"\xd1\x01\x0cU\x04example.com"),
    ("uri_and_text", b"\x91\x01\x0cU\x04example.com\x51\x01\x0bT\x02enShelf 12"),
    ("poster", b"\xd1\x02\x26Sp\x91\x01\x0cU\x04example.com\x11\x01\x0bT\x02enShelf 12\x51\x03\x01act\x00"),
];
const NAMES: [&str; 3] = [MESSAGES[0].0, MESSAGES[1].0, MESSAGES[2].0];

fn message(name: &str) -> &'static [u8] {
    MESSAGES.iter().find(|(known, _)| *known == name).map_or(&[], |(_, message)| message)
}

#[divan::bench(args = NAMES, sample_count = 2000)]
fn tagscope_tree(bencher: Bencher, name: &str) {
    let message = message(name);
    assert!(tagscope::Inspection::of_message(message).findings().is_empty());
    bencher.bench(|| decode_tree(black_box(message)));
}

#[divan::bench(args = NAMES, sample_count = 2000)]
fn ndef_rs_plain(bencher: Bencher, name: &str) {
    let message = message(name);
    assert!(ndef_rs::NdefMessage::decode(message).is_ok());
    bencher.bench(|| drop(ndef_rs::NdefMessage::decode(black_box(message))));
}

#[divan::bench(args = [30, 300, 1000], sample_count = 400, sample_size = 1)]
fn keystroke_with_records(bencher: Bencher, records: usize) {
    let home = tempfile::tempdir().expect("a scratch folder");
    let mut window = Headless::new(home.path().into());
    window.fill(records);
    bencher.bench_local(|| window.keystroke());
}

fn main() {
    const TAPS: usize = 11;
    divan::main();
    let mut taps = Vec::new();
    for _ in 0..TAPS {
        let home = tempfile::tempdir().expect("a scratch folder");
        let mut window = Headless::new(home.path().into());
        taps.push(window.tap());
    }
    taps.sort();
    let (to_message, to_all) = taps[TAPS / 2];
    println!("NTAG215 placed: message on screen after {to_message:.0?}, all of it after {to_all:.0?}");
}
