//! Bytes with no tag around them.

use crate::field::{Code, Ranges, text};
use crate::tag::survey::Survey;
use crate::tag::{Framing, Slot, State, tlv};

pub(in crate::tag) fn decode_message(survey: &mut Survey<'_>) {
    let whole = Ranges::from(0..survey.memory.len());
    survey.out.tree = survey.message(&whole, whole.len(), &Ranges::default());
    survey.out.slot = Some(Slot { framing: Framing::Bare, ranges: whole });
}

pub(in crate::tag) fn decode_tlvs(survey: &mut Survey<'_>) {
    tlv::decode(survey, Ranges::from(0..survey.memory.len()).into());
}

pub(in crate::tag) fn decode_unknown(survey: &mut Survey<'_>) {
    survey.out.state = State::NotFormatted;
    let text = match &survey.image.description {
        Some(card) => format!("{}: no NDEF data was found. Tagscope leaves it alone.", text::preview(card)),
        None => "The bytes are no tag image, TLV stream or NDEF message that Tagscope knows.".into(),
    };
    survey.report(Code::NotFormatted, Ranges::default(), text);
}
