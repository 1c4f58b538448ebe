//! Text as people save it: with a byte-order mark, in UTF-16, or in a legacy code page.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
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
        Self::with_fallback(bytes, || unmarked(bytes))
    }

    /// For text in any language. `chosen` overrules everything but a byte-order mark.
    pub fn in_any_language(bytes: &[u8], chosen: Option<&'static Encoding>) -> Self {
        let found = || match unmarked(bytes) {
            legacy if legacy == WINDOWS_1252 => likeliest_code_page(bytes),
            unicode => unicode,
        };
        Self::with_fallback(bytes, || chosen.unwrap_or_else(found))
    }

    fn with_fallback(bytes: &[u8], unmarked: impl FnOnce() -> &'static Encoding) -> Self {
        let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(), 0));
        let (text, _had_errors) = encoding.decode_without_bom_handling(&bytes[mark_length..]);
        Self { text: text.into_owned(), encoding, has_mark: mark_length > 0 }
    }

    /// `None` for Unicode. Other bytes do not say which code page they are in, so it is a guess or a person's choice.
    pub fn code_page(&self) -> Option<&'static str> {
        let is_unicode = [UTF_8, UTF_16LE, UTF_16BE].contains(&self.encoding);
        (!is_unicode).then(|| self.encoding.name())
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

fn likeliest_code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// By a web label such as `windows-1250`, or by the number that Windows gives it.
pub(crate) fn code_page_named(label: &str) -> Option<&'static Encoding> {
    let label = label.trim().to_ascii_lowercase();
    let known = match label.trim_start_matches("cp") {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        number if number.parse::<u16>().is_ok() && number != "866" => format!("windows-{number}"),
        _ => label.clone(),
    };
    Encoding::for_label_no_replacement(known.as_bytes())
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
