//! Tagscope explains every byte of an NFC tag. This library is its decoder, and the two programs built on it.
//!
//! [`Inspection`] reads any file or pasted hex that Tagscope opens:
//!
//! ```
//! let inspection = tagscope::Inspection::of_file(b"D1 01 0C 55 04 65 78 61 6D 70 6C 65 2E 63 6F 6D")?;
//!
//! let uris: Vec<_> = inspection.records().filter_map(tagscope::Record::uri).collect();
//! assert_eq!(uris, ["https://example.com"]);
//! assert!(inspection.findings().is_empty());
//! assert_eq!(inspection.tree()[0].ranges(), [0..16]);
//! # Ok::<(), tagscope::Error>(())
//! ```
//!
//! Without the default `gui` feature, the library and the command line build without eframe.

// Documents, drafts and the worker thread serve the window alone.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

pub mod cli;
mod field;
mod file;
#[cfg(feature = "gui")]
pub mod gui;
mod inspection;
#[cfg(any(test, feature = "instruments"))]
#[doc(hidden)]
pub mod instruments;
mod ndef;
mod reader;
mod tag;
mod workbench;

pub use field::{Field, Finding, Severity};
pub use inspection::{Error, Inspection};
pub use ndef::Record;
