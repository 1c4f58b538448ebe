//! Reads a payload part by part, so that its fields cover it wherever it breaks off.

use super::Payload;
use crate::field::{Code, Field, Label, Role, View, text};
use crate::ndef::Decoder;

pub(super) struct Parts<'a, 'd, 'f> {
    whole: View<'a>,
    pub rest: View<'a>,
    pub fields: Vec<Field>,
    pub decoder: &'d mut Decoder<'f>,
    broken: bool,
}

impl<'a, 'd, 'f> Parts<'a, 'd, 'f> {
    pub fn new(payload: View<'a>, decoder: &'d mut Decoder<'f>) -> Self {
        Self { whole: payload, rest: payload, fields: Vec::new(), decoder, broken: false }
    }

    /// Whether a list goes on.
    pub fn has_more(&mut self) -> bool {
        !self.broken && !self.rest.is_empty() && self.decoder.may_expand(self.rest)
    }

    /// The next `length` bytes. Where they are not all there, that is reported and nothing more is read.
    pub fn cut(&mut self, length: usize, what: &str) -> Option<View<'a>> {
        if self.broken {
            return None;
        }
        let part = self.rest.cut_exact(length);
        if part.is_none() {
            self.broken = true;
            self.report_cut_short(length, what);
        }
        part
    }

    fn report_cut_short(&mut self, length: usize, what: &str) {
        let needed = text::count(length, "byte");
        let left = self.rest.len();
        let place = if left == 0 { self.whole } else { self.rest };
        let text = format!("{what} needs {needed}, but the payload has {left} left.");
        self.decoder.report(Code::PayloadCutShort, place, text);
    }

    /// Reads a part and adds its field.
    pub fn take<V: Into<Label>>(
        &mut self,
        length: usize,
        label: &'static str,
        role: Role,
        describe: impl FnOnce(View<'a>) -> V,
    ) -> Option<View<'a>> {
        let part = self.cut(length, label)?;
        if !part.is_empty() {
            self.fields.push(part.field(label, describe(part), role));
        }
        Some(part)
    }

    /// Reads a big-endian number of `width` bytes.
    pub fn number(&mut self, width: usize, label: &'static str, role: Role) -> Option<usize> {
        let part = self.take(width, label, role, |part| part.big_endian().to_string())?;
        Some(part.big_endian())
    }

    /// Reads a length of `width` bytes, then that many bytes of text or data.
    pub fn sized(&mut self, width: usize, label: &'static str) -> Option<View<'a>> {
        let length = self.number(width, "Length", Role::Length)?;
        self.take(length, label, Role::Payload, |part| text::data_preview(&part))
    }

    /// Reads one byte whose bits `explain` adds to its field.
    pub fn flags(&mut self, label: &'static str, explain: impl FnOnce(Field, u8) -> Field) -> Option<u8> {
        let part = self.cut(1, label)?;
        let flags = part[0];
        let field = part.hex_field(label, Role::Control);
        self.fields.push(explain(field, flags));
        Some(flags)
    }

    /// Puts the fields from `first` on under one parent.
    pub fn fold(&mut self, first: usize, label: impl Into<Label>, value: impl Into<Label>) {
        let children = self.fields.split_off(first);
        self.fields.push(Field::group(label, value, children));
    }

    pub fn malformed(&mut self, text: impl Into<String>) {
        self.decoder.report(Code::PayloadMalformed, self.whole, text);
    }

    /// Reports bytes after a payload of fixed shape.
    pub fn expect_end(&mut self) {
        if !self.broken && !self.rest.is_empty() {
            let text = format!("The payload has {} more than its type allows.", text::count(self.rest.len(), "byte"));
            self.decoder.report(Code::PayloadMalformed, self.rest, text);
        }
    }

    pub fn into_fields(mut self) -> Vec<Field> {
        if !self.rest.is_empty() {
            self.fields.push(self.rest.data_field("Other bytes", Role::Payload));
        }
        self.fields
    }

    pub fn finish(self, type_name: &'static str, summary: impl Into<String>) -> Payload {
        Payload::new(type_name, summary.into(), self.into_fields())
    }
}
