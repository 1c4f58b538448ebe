//! Bytes as people type and copy them: keys, passwords, addresses, searches, and arrays for their code.

use std::ops::Range;

use super::settings::Numbering;
use crate::field::{Ranges, text};
use crate::tag::Image;
use crate::tag::Key;
use crate::tag::aes::{AesKey, OwnKeys};
use crate::tag::plan::Password;

/// The error never repeats what was typed.
fn fixed<const N: usize>(typed: &str, what: &str) -> Result<[u8; N], String> {
    let digits = typed.trim().trim_start_matches("0x");
    let bytes = text::parse_hex(digits).unwrap_or_default();
    bytes.try_into().map_err(|_| format!("{what} is {} hex digits (0-9, A-F).", 2 * N))
}

pub(crate) fn password(typed: &str) -> Result<Password, String> {
    fixed(typed, "A password").map(Password)
}

pub(crate) fn key(typed: &str) -> Result<Key, String> {
    fixed(typed, "A key")
}

/// Adds one that is typed as `2=HEX`.
pub(crate) fn add_aes_key(keys: &mut OwnKeys, typed: &str) -> Result<(), String> {
    const FORM: &str = "An AES key is its number, 0 to 4, then = and 32 hex digits.";
    let (number, digits) = typed.split_once('=').ok_or(FORM)?;
    let slot = number.trim().parse::<usize>().ok().and_then(|number| keys.typed.get_mut(number)).ok_or(FORM)?;
    *slot = Some(AesKey(fixed(digits, "An AES key")?));
    Ok(())
}

/// Several, with commas between them.
pub(crate) fn add_aes_keys(keys: &mut OwnKeys, typed: &str) -> Result<(), String> {
    for key in typed.split([',', ';']).filter(|key| !key.trim().is_empty()) {
        add_aes_key(keys, key)?;
    }
    Ok(())
}

pub(crate) fn byte(typed: &str) -> Result<u8, String> {
    fixed(typed, "A byte").map(|[byte]| byte)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Digit {
    First,
    Second,
}

/// A byte after typing over one of its hex digits.
pub(crate) fn with_digit(old: Option<u8>, typed: char, which: Digit) -> Option<u8> {
    let old = old.unwrap_or(0);
    let digit = typed.to_digit(16)? as u8;
    Some(match which {
        Digit::First => digit << 4 | old & 0x0f,
        Digit::Second => old & 0xf0 | digit,
    })
}

/// Hex as people copy it: with or without `0x`, commas, quotes and brackets.
pub(crate) fn pasted_hex(pasted: &str) -> Result<Vec<u8>, String> {
    let is_ornament = |c: char| matches!(c, ',' | '[' | ']' | '{' | '}' | '"' | '\'');
    let digits = pasted.replace("0x", " ").replace("0X", " ").replace("\\x", " ").replace(is_ornament, " ");
    text::parse_hex(&digits)
        .map_err(|cause| format!("Nothing was pasted: {cause}. To paste text, click in the text column first."))
}

/// Where `count` pasted bytes go: over the selection, or from a single selected byte on.
pub(crate) fn paste_place(image: &Image, selected: &Ranges, count: usize) -> Result<Ranges, String> {
    let start = selected.start().ok_or("Nothing was pasted: select where the bytes go first.")?;
    let (room, name) = match selected.len() {
        1 => (Ranges::from(start..image.memory.len()), "the rest of the memory"),
        _ => (selected.clone(), "the selection"),
    };
    if count > room.len() {
        return Err(format!("Nothing was pasted: it has {count} bytes, and {name} has {}.", room.len()));
    }
    Ok(room.slice(0..count))
}

/// `12` is a page or block where the layout has them; `0x30` and `@48` are offsets.
pub(crate) fn offset(image: &Image, typed: &str, numbering: Numbering) -> Result<usize, String> {
    let unit_size = if image.unit_name().is_some() { image.unit } else { 1 };
    let Some(offset) = parse_offset(&typed.trim().to_ascii_lowercase(), unit_size, numbering) else {
        let unit = image.unit_name().unwrap_or("byte");
        return Err(format!("Type a {unit} number, or an offset such as 0x30 or @48."));
    };
    if offset >= image.memory.len() {
        return Err(format!("The memory ends at {}.", image.place(image.memory.len().saturating_sub(1))));
    }
    Ok(offset)
}

fn parse_offset(typed: &str, unit_size: usize, numbering: Numbering) -> Option<usize> {
    if let Some(hex) = typed.trim_start_matches('@').strip_prefix("0x") {
        return usize::from_str_radix(hex, 16).ok();
    }
    if let Some(decimal) = typed.strip_prefix('@') {
        return decimal.parse().ok();
    }
    numbering.parse(typed)?.checked_mul(unit_size)
}

/// The next place from `from` on, going round, that holds `typed` as hex or as text in either case.
pub(crate) fn find(image: &Image, typed: &str, from: usize) -> Option<Range<usize>> {
    let memory = &image.memory;
    let hex = text::parse_hex(typed).unwrap_or_default();
    for start in (from..memory.len()).chain(0..from.min(memory.len())) {
        let as_hex = start..start + hex.len();
        if !hex.is_empty() && memory.get(as_hex.clone()) == Some(&hex[..]) {
            return Some(as_hex);
        }
        let as_text = start..start + typed.len();
        if !typed.is_empty()
            && memory.get(as_text.clone()).is_some_and(|held| held.eq_ignore_ascii_case(typed.as_bytes()))
        {
            return Some(as_text);
        }
    }
    None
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
        match self {
            Self::Hex => "hex",
            Self::Text => "text",
            Self::C => "a C array",
            Self::Python => "Python bytes",
            Self::Rust => "a Rust array",
        }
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
            Self::Text => {
                let bytes: Vec<_> = cells.iter().map(|cell| cell.unwrap_or(b'?')).collect();
                text::visible(&String::from_utf8_lossy(&bytes)).into_owned()
            }
            Self::C => format!("const uint8_t data[{}] = {{ {} }};", cells.len(), list("0x", ", ")),
            Self::Python => format!("data = bytes([{}])", list("0x", ", ")),
            Self::Rust => format!("const DATA: [u8; {}] = [{}];", cells.len(), list("0x", ", ")),
        }
    }
}
