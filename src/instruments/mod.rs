//! Hooks for the benchmarks and the fuzz targets. They are no part of the library's contract.

pub mod invariants;

use crate::field::{Findings, View};
use crate::ndef;

#[cfg(all(feature = "gui", feature = "instruments"))]
pub use crate::gui::headless::Headless;

/// Decodes a message into its records, findings and full field tree, and gives the number of records.
pub fn decode_tree(message: &[u8]) -> usize {
    let mut findings = Findings::default();
    let decoded = ndef::decode(View::whole(message), &mut findings);
    let (_tree, records) = std::hint::black_box(&decoded);
    records.entries.len()
}
