//! Text as people save it: with a byte-order mark, in UTF-16, or in a legacy code page.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The control characters that text does have: tab, line ends, form feed, DOS's end of file, and escape.
const TEXT_CONTROLS: &[u8] = b"\t\n\r\x0c\x1a\x1b";
pub(super) const DOS_END_OF_FILE: char = '\x1a';
pub(super) const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decoded {
    pub text: String,
    encoding: &'static Encoding,
    has_mark: bool,
}

impl Decoded {
    pub fn new(bytes: &[u8]) -> Self {
        let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
        let (text, _had_errors) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
        Self { text: text.into_owned(), encoding, has_mark: mark_length > 0 }
    }

    /// Whether the encoding is a guess: bytes that are not UTF-8 do not say which code page they are in.
    pub fn is_guessed(&self) -> bool {
        self.encoding == WINDOWS_1252
    }

    /// The share of characters that no text has, which is small where only a listing's ASCII column holds them.
    pub fn control_share(&self) -> f64 {
        let controls = self.text.bytes().filter(|byte| *byte < b' ' && !TEXT_CONTROLS.contains(byte)).count();
        controls as f64 / self.text.len().max(1) as f64
    }

    /// Other text, encoded as this was.
    pub fn encode_alike(&self, text: &str) -> Vec<u8> {
        let text = if self.has_mark { format!("{BYTE_ORDER_MARK}{text}") } else { text.to_owned() };
        if self.encoding == UTF_16LE {
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            text.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            let (bytes, ..) = self.encoding.encode(&text);
            bytes.into_owned()
        }
    }
}

fn unmarked(bytes: &[u8]) -> &'static Encoding {
    if is_utf16(bytes, u16::from_le_bytes) {
        UTF_16LE
    } else if is_utf16(bytes, u16::from_be_bytes) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Nearly every character of a dump or a table is ASCII. Seven in ten, in this byte order, are enough.
fn is_utf16(bytes: &[u8], code_unit: fn([u8; 2]) -> u16) -> bool {
    const FEWEST_UNITS: usize = 4;
    const SAMPLED_UNITS: usize = 256;
    let (pairs, odd_byte) = bytes.as_chunks();
    if pairs.len() < FEWEST_UNITS || !odd_byte.is_empty() {
        return false;
    }
    let sample = &pairs[..pairs.len().min(SAMPLED_UNITS)];
    let is_ascii =
        |unit: u16| u8::try_from(unit).is_ok_and(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    let ascii = sample.iter().filter(|pair| is_ascii(code_unit(**pair))).count();
    ascii * 10 >= sample.len() * 7
}

/// Trimmed lines that are not blank, with their numbers. LF, CRLF and a lone CR all end a line.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_blank = |c: char| c.is_whitespace() || c == DOS_END_OF_FILE || c == BYTE_ORDER_MARK;
    let all = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    let trimmed = all.map(move |line| line.trim_matches(is_blank));
    (1..).zip(trimmed).filter(|(_, line)| !line.is_empty())
}

pub(super) fn is_comment(line: &str) -> bool {
    line.starts_with('#') || line.starts_with("//")
}

/// The number of the line on which `part`, a slice of `text`, starts.
pub(super) fn line_of(text: &str, part: &str) -> usize {
    let position = part.as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len());
    1 + text.as_bytes()[..position].iter().filter(|byte| **byte == b'\n').count()
}
