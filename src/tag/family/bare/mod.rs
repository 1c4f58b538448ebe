//! Bytes with no tag around them.

use super::Family;
use crate::field::{Code, Ranges, text};
use crate::ndef;
use crate::tag::recognise::{self, Evidence, Sample};
use crate::tag::survey::Survey;
use crate::tag::{Framing, Image, Layout, Slot, State, tlv};

impl Image {
    pub fn message(message: Vec<u8>) -> Self {
        Self::new(Layout::Message, message)
    }
}

pub(in crate::tag) struct Message;

impl Family for Message {
    fn key(&self) -> &'static str {
        "message"
    }

    fn name(&self) -> &'static str {
        "NDEF message"
    }

    fn unit(&self) -> usize {
        8
    }

    fn evidence(&self, sample: &Sample<'_>) -> Option<Evidence> {
        if sample.head.len() == sample.memory.len() && recognise::is_message(sample.head) {
            return Some(Evidence::WholeMessage);
        }
        ndef::starts_like_message(sample.head).then_some(Evidence::RecordAtStart)
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        let whole = Ranges::from(0..survey.memory.len());
        survey.out.tree = survey.message(&whole, whole.len(), &Ranges::default());
        survey.out.slot = Some(Slot { framing: Framing::Bare, ranges: whole });
    }
}

pub(in crate::tag) struct TlvStream;

impl Family for TlvStream {
    fn key(&self) -> &'static str {
        "tlv"
    }

    fn name(&self) -> &'static str {
        "TLV stream"
    }

    fn unit(&self) -> usize {
        8
    }

    fn evidence(&self, sample: &Sample<'_>) -> Option<Evidence> {
        let value = tlv::find_ndef(sample.head)?;
        let rest = &sample.head[value.start..];
        let is_empty_tag = value.is_empty() && rest.first() == Some(&tlv::TERMINATOR);
        (is_empty_tag || ndef::starts_like_message(rest)).then_some(Evidence::RecordInTlv)
    }

    fn is_fragment(&self, _: &Image) -> bool {
        true
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        tlv::decode(survey, Ranges::from(0..survey.memory.len()).into());
    }
}

pub(in crate::tag) struct Unknown;

impl Family for Unknown {
    fn key(&self) -> &'static str {
        "raw"
    }

    fn name(&self) -> &'static str {
        "Raw bytes"
    }

    fn unit(&self) -> usize {
        16
    }

    fn evidence(&self, _: &Sample<'_>) -> Option<Evidence> {
        None
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        survey.out.state = State::NotFormatted;
        let text = match &survey.image.description {
            Some(card) => format!("{}: no NDEF data was found. Tagscope leaves it alone.", text::preview(card)),
            None => "The bytes are no tag image, TLV stream or NDEF message that Tagscope knows.".into(),
        };
        survey.report(Code::NotFormatted, Ranges::default(), text);
    }
}
