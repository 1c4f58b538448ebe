//! Decoding, typing and tapping, inside one process. `./dev bench` runs this and the rest.

use std::hint::black_box;
use std::time::Instant;

use divan::Bencher;
use tagscope::instruments::{Headless, decode_tree};
use tempfile::TempDir;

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

#[divan::bench(args = NAMES, sample_count = 2000, sample_size = 50)]
fn tagscope_tree(bencher: Bencher, name: &str) {
    let message = message(name);
    assert!(tagscope::Inspection::of_message(message).findings().is_empty());
    bencher.bench(|| decode_tree(black_box(message)));
}

#[divan::bench(args = NAMES, sample_count = 2000, sample_size = 50)]
fn ndef_rs_plain(bencher: Bencher, name: &str) {
    let message = message(name);
    assert!(ndef_rs::NdefMessage::decode(message).is_ok());
    bencher.bench(|| drop(ndef_rs::NdefMessage::decode(black_box(message))));
}

/// A window with a folder of its own, which goes when the window has.
struct Window {
    headless: Headless,
    _home: TempDir,
}

impl Window {
    fn new() -> Self {
        let home = tempfile::tempdir().expect("a scratch folder");
        Self { headless: Headless::new(home.path().into()), _home: home }
    }
}

fn median<T: Ord + Copy>(samples: &mut [T]) -> T {
    samples.sort();
    samples[samples.len() / 2]
}

/// The sizes take turns, so that a machine whose speed drifts slows them all alike.
fn keystrokes() {
    const RECORDS: [usize; 3] = [30, 300, 1000];
    const TURNS: usize = 20;
    const KEYSTROKES_IN_A_TURN: usize = 50;
    let mut windows = RECORDS.map(|records| {
        let mut window = Window::new();
        window.headless.fill(records);
        window
    });
    let mut times = RECORDS.map(|_| Vec::new());
    for _ in 0..TURNS {
        for (window, times) in windows.iter_mut().zip(&mut times) {
            for _ in 0..KEYSTROKES_IN_A_TURN {
                let start = Instant::now();
                window.headless.keystroke();
                times.push(start.elapsed());
            }
        }
    }
    let medians = times.map(|mut times| median(&mut times));
    for (records, time) in RECORDS.into_iter().zip(medians) {
        let ratio = time.div_duration_f64(medians[0]);
        println!("A keystroke on {records} records: {time:.2?}, {ratio:.2} times the first");
    }
}

fn taps() {
    const TAPS: usize = 11;
    let mut taps = Vec::new();
    for _ in 0..TAPS {
        taps.push(Window::new().headless.tap());
    }
    let (to_message, to_all) = median(&mut taps);
    println!("NTAG215 placed: message on screen after {to_message:.0?}, all of it after {to_all:.0?}");
}

fn main() {
    divan::main();
    keystrokes();
    taps();
}
