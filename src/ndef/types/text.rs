//! The Text record: a status byte, a language code and the text.

use std::borrow::Cow;

use super::Payload;
use crate::field::{Code, Fix, Role, View, text};
use crate::ndef::form::{Control, Editable, Input, choice};
use crate::ndef::{Decoder, Record, Tnf};

const UTF16: u8 = 0x80;
const RESERVED: u8 = 0x40;
const LANGUAGE_LENGTH: u8 = 0x3f;

pub(crate) fn is_text(record: &Record) -> bool {
    record.is(Tnf::WellKnown, "T")
}

choice!(Encoding {
    Utf8 "UTF-8",
    Utf16 "UTF-16",
});

/// How UTF-16 was laid out, so that an edit keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum ByteOrder {
    BigMarked,
    LittleMarked,
    Unmarked,
}

fn read_utf16(bytes: &[u8]) -> (ByteOrder, Cow<'_, str>, bool) {
    let (order, encoding, units) = match bytes {
        [0xfe, 0xff, units @ ..] => (ByteOrder::BigMarked, encoding_rs::UTF_16BE, units),
        [0xff, 0xfe, units @ ..] => (ByteOrder::LittleMarked, encoding_rs::UTF_16LE, units),
        units => (ByteOrder::Unmarked, encoding_rs::UTF_16BE, units),
    };
    let (text, had_errors) = encoding.decode_without_bom_handling(units);
    (order, text, !had_errors)
}

fn language_problem(language: &[u8]) -> Option<&'static str> {
    match language.len() {
        0 => Some("The text has no language code, such as en."),
        64.. => Some("A language code may be at most 63 characters long."),
        _ if language.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'-') => None,
        _ => Some("A language code is made of letters, digits and hyphens, such as en or pt-BR."),
    }
}

/// Reads `part`, the end of `payload`, as UTF-8. The result is borrowed exactly if it is valid.
pub(super) fn check_utf8<'a>(payload: View<'_>, part: View<'a>, decoder: &mut Decoder<'_>) -> Cow<'a, str> {
    if let Err(error) = str::from_utf8(&part) {
        let bad = part.slice(error.valid_up_to()..usize::MAX);
        if bad[0] == 0xfe && bad[1..].iter().all(|byte| *byte == 0) {
            let extra = text::count(bad.len(), "byte");
            let fix = decoder.payload_fix(payload[..payload.len() - bad.len()].to_vec());
            let text = format!("The lengths are {extra} too long, so the text swallows the terminator (FE) behind it.");
            decoder.report(Code::TerminatorSwallowed, bad, text).offer(format!("Shorten the lengths by {extra}"), fix);
        } else {
            let text = format!("The text is not valid UTF-8 from byte {:02X} on.", bad[0]);
            decoder.report(Code::InvalidText, bad.slice(0..1), text);
        }
    }
    String::from_utf8_lossy(part.bytes())
}

pub(super) fn decode(payload: View<'_>, decoder: &mut Decoder<'_>) -> Payload {
    let mut body = payload;
    let head = body.cut(1);
    let Some(&status) = head.first() else {
        decoder.report(Code::PayloadCutShort, payload, "A Text record needs at least its status byte.");
        return Payload::new("Text", String::new(), Vec::new());
    };
    let claimed = usize::from(status & LANGUAGE_LENGTH);
    let language = body.cut(claimed);
    if language.len() < claimed {
        let (claimed, left) = (text::count(claimed, "byte"), language.len());
        let text = format!("The status byte gives the language code {claimed}, but the payload has {left} left.");
        let fix = text::as_text(&payload).map(|text| decoder.payload_fix(Text::english(text).record().payload));
        let finding = decoder.report(Code::PayloadCutShort, head, text);
        if let Some(fix) = fix {
            finding.offer("Take all of it as text, in language en", fix);
        }
    } else if let Some(problem) = language_problem(&language) {
        decoder.report(Code::TextLanguage, if claimed == 0 { head } else { language }, problem);
    }
    if status & RESERVED != 0 {
        let finding = decoder.report(Code::TextReservedBit, head, "Bit 6 of the status byte must be 0.");
        if language_problem(&language).is_none() && language.len() == claimed {
            finding.offer("Clear the bit", Fix::Patch(head.patch(&[status & !RESERVED])));
        }
    }
    let content = if status & UTF16 == 0 {
        check_utf8(payload, body, decoder)
    } else {
        check_utf16(head, &language, body, decoder)
    };
    let summary = text::preview(&content);
    let fields = vec![
        head.hex_field("Status", Role::Control)
            .bits(UTF16, "Encoding", Encoding::NAMES[usize::from(status >> 7)])
            .flag(status, RESERVED, "Reserved")
            .bits(LANGUAGE_LENGTH, "Language length", text::count(claimed, "byte")),
        language.text_field("Language", Role::Type),
        body.field("Text", summary.clone(), Role::Payload),
    ];
    Payload::new("Text", summary, fields)
}

fn check_utf16<'a>(head: View<'_>, language: &[u8], body: View<'a>, decoder: &mut Decoder<'_>) -> Cow<'a, str> {
    let (_, content, is_valid) = read_utf16(body.bytes());
    // Pairs of ASCII bytes are also Chinese characters, which in these languages is what they are.
    let may_be_han = [b"zh", b"ja", b"ko"].iter().any(|code| language.to_ascii_lowercase().starts_with(*code));
    let is_ascii = !may_be_han && !body.is_empty() && body.iter().all(|byte| text::is_printable(*byte));
    if is_ascii || (!is_valid && text::as_text(&body).is_some()) {
        let text = "The text is flagged as UTF-16, but its bytes read as plain UTF-8, so phones will show nonsense.";
        decoder
            .report(Code::TextNotUtf16, head, text)
            .offer("Flag it as UTF-8", Fix::Patch(head.patch(&[head[0] & !UTF16])));
    } else if !is_valid {
        decoder.report(Code::InvalidText, body, "The text is not valid UTF-16: a character is incomplete.");
    }
    content
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Text {
    pub text: String,
    pub language: String,
    pub encoding: Encoding,
    order: ByteOrder,
}

impl Text {
    pub fn new(text: &str, language: &str, encoding: Encoding) -> Self {
        Self { text: text.into(), language: language.into(), encoding, order: ByteOrder::BigMarked }
    }

    pub fn english(text: &str) -> Self {
        Self::new(text, "en", Encoding::Utf8)
    }

    pub fn with_text(&self, text: String) -> Self {
        Self { text, language: self.language.clone(), ..*self }
    }

    pub fn read(record: &Record) -> Option<Self> {
        let (status, rest) = record.payload.split_first().filter(|_| is_text(record))?;
        let (language, body) = rest.split_at_checked(usize::from(status & LANGUAGE_LENGTH))?;
        let language = str::from_utf8(language).ok()?;
        if status & UTF16 == 0 {
            return Some(Self::new(str::from_utf8(body).ok()?, language, Encoding::Utf8));
        }
        let (order, text, is_valid) = read_utf16(body);
        is_valid.then(|| Self { order, ..Self::new(&text, language, Encoding::Utf16) })
    }
}

impl Default for Text {
    fn default() -> Self {
        Self::english("")
    }
}

impl Editable for Text {
    fn read(record: &Record) -> Option<Self> {
        Self::read(record)
    }

    fn record(&self) -> Record {
        let language = &self.language.as_bytes()[..self.language.len().min(LANGUAGE_LENGTH.into())];
        let mut payload = [&[language.len() as u8], language].concat();
        if self.encoding == Encoding::Utf8 {
            payload.extend_from_slice(self.text.as_bytes());
        } else {
            payload[0] |= UTF16;
            let mark = (self.order != ByteOrder::Unmarked).then_some(0xfeff);
            let to_bytes = if self.order == ByteOrder::LittleMarked { u16::to_le_bytes } else { u16::to_be_bytes };
            payload.extend(mark.into_iter().chain(self.text.encode_utf16()).flat_map(to_bytes));
        }
        Record::new(Tnf::WellKnown, "T", payload)
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = language_problem(self.language.as_bytes());
        vec![
            Input::new("Text", Control::Lines(&mut self.text)),
            Input::line("Language", &mut self.language, "en").checked(problem),
            Input::new("Encoding", Control::Choice(&mut self.encoding)),
        ]
    }
}
