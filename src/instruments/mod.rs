//! Hooks for the benchmarks and the fuzz targets. They are no part of the library's contract.

pub mod invariants;

#[cfg(all(feature = "gui", feature = "instruments"))]
pub use crate::gui::headless::Headless;

/// Decodes a message into its records, findings and full field tree, and gives the number of records.
pub fn decode_tree(message: &[u8]) -> usize {
    let decoded = crate::ndef::decode(crate::field::View::whole(message), &mut Default::default());
    std::hint::black_box(&decoded).1.entries.len()
}
