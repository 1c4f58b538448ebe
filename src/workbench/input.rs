//! Bytes as people type and copy them: keys, passwords, addresses, searches, and arrays for their code.

use std::ops::Range;

use crate::field::{Ranges, text};
use crate::tag::Image;
use crate::tag::Key;
use crate::tag::plan::Password;

/// The error never repeats what was typed.
fn fixed<const N: usize>(typed: &str, what: &str) -> Result<[u8; N], String> {
    let bytes = text::parse_hex(typed.trim().trim_start_matches("0x")).ok().and_then(|bytes| bytes.try_into().ok());
    bytes.ok_or_else(|| format!("{what} is {} hex digits (0-9, A-F).", 2 * N))
}

pub(crate) fn password(typed: &str) -> Result<Password, String> {
    fixed(typed, "A password").map(Password)
}

pub(crate) fn key(typed: &str) -> Result<Key, String> {
    fixed(typed, "A key")
}

pub(crate) fn byte(typed: &str) -> Result<u8, String> {
    fixed(typed, "A byte").map(|[byte]| byte)
}

/// A byte after typing one hex digit over its first half, or its second.
pub(crate) fn with_digit(old: Option<u8>, typed: char, is_second: bool) -> Option<u8> {
    let (old, digit) = (old.unwrap_or(0), typed.to_digit(16)? as u8);
    Some(if is_second { old & 0xf0 | digit } else { digit << 4 | old & 0x0f })
}

/// `12` is a page or block where the layout has them; `0x30` and `@48` are offsets.
pub(crate) fn offset(image: &Image, typed: &str) -> Result<usize, String> {
    let typed = typed.trim().to_ascii_lowercase();
    let offset = match (typed.trim_start_matches('@').strip_prefix("0x"), typed.strip_prefix('@')) {
        (Some(hex), _) => usize::from_str_radix(hex, 16).ok(),
        (None, Some(decimal)) => decimal.parse().ok(),
        (None, None) => typed
            .parse::<usize>()
            .ok()
            .and_then(|number| number.checked_mul(image.unit_name().map_or(1, |_| image.unit))),
    };
    match offset {
        Some(offset) if offset < image.memory.len() => Ok(offset),
        Some(_) => Err(format!("The memory ends at {}.", image.place(image.memory.len().saturating_sub(1)))),
        None => {
            Err(format!("Type a {} number, or an offset such as 0x30 or @48.", image.unit_name().unwrap_or("byte")))
        }
    }
}

/// The next place from `from` on, going round, that holds `typed` as hex or as text in either case.
pub(crate) fn find(image: &Image, typed: &str, from: usize) -> Option<Range<usize>> {
    let (hex, memory) = (text::parse_hex(typed).unwrap_or_default(), &image.memory);
    let at = |start: usize| {
        let as_hex = memory.get(start..start + hex.len()).filter(|bytes| *bytes == hex);
        let as_text =
            || memory.get(start..start + typed.len()).filter(|bytes| bytes.eq_ignore_ascii_case(typed.as_bytes()));
        as_hex
            .filter(|bytes| !bytes.is_empty())
            .or_else(as_text)
            .filter(|bytes| !bytes.is_empty())
            .map(|bytes| start..start + bytes.len())
    };
    (from..memory.len()).chain(0..from.min(memory.len())).find_map(at)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Notation {
    Hex,
    Text,
    C,
    Python,
    Rust,
}

impl Notation {
    pub const ALL: [Self; 5] = [Self::Hex, Self::Text, Self::C, Self::Python, Self::Rust];

    pub fn name(self) -> &'static str {
        ["hex", "text", "a C array", "Python bytes", "a Rust array"][self as usize]
    }

    /// An unknown byte is `??` in every notation, so that code which holds one does not compile.
    pub fn write(self, image: &Image, ranges: &Ranges) -> String {
        let cells: Vec<_> = ranges.iter().flat_map(|range| image.memory.cells(range)).collect();
        let list = |prefix: &str, separator: &str| {
            let item = |cell: &Option<u8>| cell.map_or("??".into(), |byte| format!("{prefix}{byte:02X}"));
            cells.iter().map(item).collect::<Vec<_>>().join(separator)
        };
        match self {
            Self::Hex => list("", " "),
            Self::Text => text::visible(&String::from_utf8_lossy(
                &cells.iter().map(|cell| cell.unwrap_or(b'?')).collect::<Vec<_>>(),
            ))
            .into_owned(),
            Self::C => format!("const uint8_t data[{}] = {{ {} }};", cells.len(), list("0x", ", ")),
            Self::Python => format!("data = bytes([{}])", list("0x", ", ")),
            Self::Rust => format!("const DATA: [u8; {}] = [{}];", cells.len(), list("0x", ", ")),
        }
    }
}
