//! The Text record: a status byte, a language code and the text.

use std::borrow::Cow;

use super::Payload;
use crate::field::{Code, Field, Fix, Role, View, text};
use crate::ndef::bounds::TERMINATOR;
use crate::ndef::form::{Control, Editable, Input, choice, tidy};
use crate::ndef::{Decoder, Record, Tnf};

const UTF16: u8 = 0x80;
const RESERVED: u8 = 0x40;
const LANGUAGE_LENGTH: u8 = 0x3f;

const LONGEST_LANGUAGE: usize = LANGUAGE_LENGTH as usize;
const BYTE_ORDER_MARK: u16 = 0xfeff;
const HAN_LANGUAGES: [&[u8]; 3] = [b"zh", b"ja", b"ko"];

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

struct Utf16<'a> {
    order: ByteOrder,
    text: Cow<'a, str>,
    is_valid: bool,
}

fn read_utf16(bytes: &[u8]) -> Utf16<'_> {
    let (order, units) = match bytes {
        [0xfe, 0xff, units @ ..] => (ByteOrder::BigMarked, units),
        [0xff, 0xfe, units @ ..] => (ByteOrder::LittleMarked, units),
        units => (ByteOrder::Unmarked, units),
    };
    let encoding = if order == ByteOrder::LittleMarked { encoding_rs::UTF_16LE } else { encoding_rs::UTF_16BE };
    let (text, had_errors) = encoding.decode_without_bom_handling(units);
    Utf16 { order, text, is_valid: !had_errors }
}

fn push_utf16(payload: &mut Vec<u8>, text: &str, order: ByteOrder) {
    let to_bytes = if order == ByteOrder::LittleMarked { u16::to_le_bytes } else { u16::to_be_bytes };
    if order != ByteOrder::Unmarked {
        payload.extend(to_bytes(BYTE_ORDER_MARK));
    }
    payload.extend(text.encode_utf16().flat_map(to_bytes));
}

fn language_problem(language: &[u8]) -> Option<&'static str> {
    if language.is_empty() {
        return Some("The text has no language code, such as en.");
    }
    if language.len() > LONGEST_LANGUAGE {
        return Some("A language code may be at most 63 characters long.");
    }
    if !language.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'-') {
        return Some("A language code is made of letters, digits and hyphens, such as en or pt-BR.");
    }
    None
}

/// Reads `part`, the end of `payload`, as UTF-8. The result is borrowed exactly if it is valid.
pub(super) fn check_utf8<'a>(payload: View<'_>, part: View<'a>, decoder: &mut Decoder<'_>) -> Cow<'a, str> {
    if let Err(error) = str::from_utf8(&part) {
        let bad = part.slice(error.valid_up_to()..usize::MAX);
        let is_terminator_and_padding = bad[0] == TERMINATOR && bad[1..].iter().all(|byte| *byte == 0);
        if is_terminator_and_padding {
            let extra = text::count(bad.len(), "byte");
            let fix = decoder.payload_fix(payload.before(bad).to_vec());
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
        report_language_cut_short(payload, claimed, language.len(), decoder);
    } else if let Some(problem) = language_problem(&language) {
        let place = if claimed == 0 { head } else { language };
        decoder.report(Code::TextLanguage, place, problem);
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
        status_field(head, status),
        language.text_field("Language", Role::Type),
        body.field("Text", summary.clone(), Role::Payload),
    ];
    Payload::new("Text", summary, fields)
}

fn status_field(head: View<'_>, status: u8) -> Field {
    let encoding = if status & UTF16 == 0 { Encoding::Utf8 } else { Encoding::Utf16 };
    let language_length = usize::from(status & LANGUAGE_LENGTH);
    head.hex_field("Status", Role::Control)
        .bits(UTF16, "Encoding", encoding.name())
        .flag(status, RESERVED, "Reserved")
        .bits(LANGUAGE_LENGTH, "Language length", text::count(language_length, "byte"))
}

fn report_language_cut_short(payload: View<'_>, claimed: usize, left: usize, decoder: &mut Decoder<'_>) {
    let head = payload.slice(0..1);
    let claimed = text::count(claimed, "byte");
    let text = format!("The status byte gives the language code {claimed}, but the payload has {left} left.");
    let Some(bare_text) = text::as_text(&payload) else {
        decoder.report(Code::PayloadCutShort, head, text);
        return;
    };
    let fix = decoder.payload_fix(Text::english(bare_text).record().payload);
    decoder.report(Code::PayloadCutShort, head, text).offer("Take all of it as text, in language en", fix);
}

fn check_utf16<'a>(head: View<'_>, language: &[u8], body: View<'a>, decoder: &mut Decoder<'_>) -> Cow<'a, str> {
    let utf16 = read_utf16(body.bytes());
    // Pairs of ASCII bytes are also Chinese characters, which in these languages is what they are.
    let language = language.to_ascii_lowercase();
    let may_be_han = HAN_LANGUAGES.iter().any(|code| language.starts_with(code));
    let is_ascii = !may_be_han && !body.is_empty() && body.iter().all(|byte| text::is_printable(*byte));
    let reads_only_as_utf8 = !utf16.is_valid && text::as_text(&body).is_some();
    if is_ascii || reads_only_as_utf8 {
        let text = "The text is flagged as UTF-16, but its bytes read as plain UTF-8, so phones will show nonsense.";
        let fix = Fix::Patch(head.patch(&[head[0] & !UTF16]));
        decoder.report(Code::TextNotUtf16, head, text).offer("Flag it as UTF-8", fix);
    } else if !utf16.is_valid {
        decoder.report(Code::InvalidText, body, "The text is not valid UTF-16: a character is incomplete.");
    }
    utf16.text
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
        if !is_text(record) {
            return None;
        }
        let (status, rest) = record.payload.split_first()?;
        let (language, body) = rest.split_at_checked(usize::from(status & LANGUAGE_LENGTH))?;
        let language = str::from_utf8(language).ok()?;
        if status & UTF16 == 0 {
            let text = str::from_utf8(body).ok()?;
            return Some(Self::new(text, language, Encoding::Utf8));
        }
        let utf16 = read_utf16(body);
        if !utf16.is_valid {
            return None;
        }
        Some(Self { order: utf16.order, ..Self::new(&utf16.text, language, Encoding::Utf16) })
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
        let language_length = self.language.len().min(LONGEST_LANGUAGE);
        let language = &self.language.as_bytes()[..language_length];
        let mut status = language_length as u8;
        if self.encoding == Encoding::Utf16 {
            status |= UTF16;
        }
        let mut payload = [&[status], language].concat();
        match self.encoding {
            Encoding::Utf8 => payload.extend_from_slice(self.text.as_bytes()),
            Encoding::Utf16 => push_utf16(&mut payload, &self.text, self.order),
        }
        Record::new(Tnf::WellKnown, "T", payload)
    }

    fn inputs(&mut self) -> Vec<Input<'_>> {
        let problem = language_problem(self.language.as_bytes());
        vec![
            Input::new("Text", Control::Lines(&mut self.text)).tidied_by(tidy::ends),
            Input::line("Language", &mut self.language, "en").checked(problem).tidied_by(tidy::line),
            Input::new("Encoding", Control::Choice(&mut self.encoding)).technical(),
        ]
    }
}
