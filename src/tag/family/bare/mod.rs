//! Bytes with no tag around them.

use super::Family;
use crate::field::{Code, Ranges, text};
use crate::ndef;
use crate::tag::recognise::{self, Evidence, Sample};
use crate::tag::survey::Survey;
use crate::tag::{Fact, Framing, Image, Layout, Slot, State, tlv};

/// The description of raw bytes that are all keys.
pub(crate) const KEY_FILE: &str = "Proxmark3 key file";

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

    fn possible_secrets(&self, image: &Image, _: &Ranges) -> Ranges {
        let is_keys = image.description.as_deref() == Some(KEY_FILE);
        (0..if is_keys { image.memory.len() } else { 0 }).into()
    }

    fn decode(&self, survey: &mut Survey<'_>) {
        let image = survey.image;
        let name = text::preview(image.chip_name());
        // Only a reader has asked the card for its NDEF data.
        if image.fact(Fact::Atr).is_some() {
            survey.out.state = State::NotFormatted;
            let text = format!("{name}: no NDEF data was found. Tagscope leaves it alone.");
            survey.report(Code::NotFormatted, Ranges::default(), text);
            return;
        }
        let text = match &image.description {
            _ if image.memory.is_empty() => {
                "The file has none of the tag's memory, so nothing is known of its message.".into()
            }
            Some(_) => format!("{name}: Tagscope knows of no message in such bytes."),
            None => "The bytes are no tag image, TLV stream or NDEF message that Tagscope knows.".into(),
        };
        survey.report(Code::NotUnderstood, Ranges::default(), text);
    }
}
