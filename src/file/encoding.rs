//! Text as people save it: with a byte-order mark, in UTF-16, or in a legacy code page.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Decoded {
    pub text: String,
    encoding: &'static Encoding,
    has_mark: bool,
}

impl Decoded {
    pub fn new(bytes: &[u8]) -> Self {
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
        Self { text: encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned(), encoding, has_mark: mark > 0 }
    }

    /// Whether the encoding is a guess: bytes that are not UTF-8 do not say which code page they are in.
    pub fn is_guessed(&self) -> bool {
        self.encoding == WINDOWS_1252
    }

    /// The share of characters that no text has, which is small where only a listing's ASCII column holds them.
    pub fn control_share(&self) -> f64 {
        let controls = self.text.bytes().filter(|byte| *byte < 0x20 && !b"\t\n\r\x0c\x1a\x1b".contains(byte)).count();
        controls as f64 / self.text.len().max(1) as f64
    }

    /// Other text, encoded as this was.
    pub fn encode_alike(&self, text: &str) -> Vec<u8> {
        let text = if self.has_mark { format!("\u{feff}{text}") } else { text.to_owned() };
        match self.encoding {
            encoding if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            encoding if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            encoding => encoding.encode(&text).0.into_owned(),
        }
    }
}

fn unmarked(bytes: &[u8]) -> &'static Encoding {
    // Nearly every character of a dump or a table is ASCII, which in UTF-16 has a zero beside it.
    let pairs = || bytes.chunks_exact(2).take(256);
    let is_wide = |high: usize| {
        let ascii = pairs().filter(|pair| {
            pair[high] == 0 && (pair[1 - high].is_ascii_graphic() || pair[1 - high].is_ascii_whitespace())
        });
        bytes.len() >= 8 && bytes.len().is_multiple_of(2) && ascii.count() * 10 >= pairs().count() * 7
    };
    match () {
        () if is_wide(1) => UTF_16LE,
        () if is_wide(0) => UTF_16BE,
        () if str::from_utf8(bytes).is_ok() => UTF_8,
        () => WINDOWS_1252,
    }
}

/// Trimmed lines that are not blank, with their numbers. LF, CRLF and a lone CR all end a line.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let all = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    (1..)
        .zip(all.map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\x1a' || c == '\u{feff}')))
        .filter(|(_, line)| !line.is_empty())
}

pub(super) fn is_comment(line: &str) -> bool {
    line.starts_with('#') || line.starts_with("//")
}

/// The number of the line on which `part`, a slice of `text`, starts.
pub(super) fn line_of(text: &str, part: &str) -> usize {
    let position = part.as_ptr().addr().saturating_sub(text.as_ptr().addr()).min(text.len());
    1 + text.as_bytes()[..position].iter().filter(|byte| **byte == b'\n').count()
}
