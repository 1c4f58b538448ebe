//! What makers put into records. A further kind is a file here, and a row in one of the two tables.

mod gs1;
pub(crate) mod homekit;
pub(crate) mod matter;
pub(crate) mod open_print_tag;
pub(crate) mod open_spool;
pub(crate) mod provisioning;
pub(crate) mod spool;
#[cfg(test)]
pub(crate) mod tests;

use std::ops::Range;

use super::Payload;
use crate::field::{self, Field, Role, View};
use crate::ndef::{Decoder, Record};

/// Each gives `None` for a record that is not of its kind.
type RecordDecoder = fn(&Record, View<'_>, &mut Decoder<'_>) -> Option<Payload>;
type LinkDecoder = fn(&Link<'_>, &mut Decoder<'_>) -> Option<Meaning>;

const RECORDS: [RecordDecoder; 3] = [open_print_tag::decode, open_spool::decode, provisioning::decode];
const LINKS: [LinkDecoder; 3] = [matter::decode, homekit::decode, gs1::decode];

/// A URI record's address, and the bytes of all of it but the prefix.
pub(super) struct Link<'a> {
    pub address: &'a str,
    pub tail: View<'a>,
}

impl Link<'_> {
    /// The bytes of a slice of the address.
    fn bytes_of(&self, part: &str) -> View<'_> {
        self.bytes_at(self.place_of(part))
    }

    fn place_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr() - self.address.as_ptr().addr();
        start..start + part.len()
    }

    fn bytes_at(&self, place: Range<usize>) -> View<'_> {
        let prefix = self.address.len() - self.tail.len();
        self.tail.slice(place.start.saturating_sub(prefix)..place.end.saturating_sub(prefix))
    }

    /// What follows a scheme that is written in either case.
    fn after(&self, scheme: &str) -> Option<&str> {
        let (start, rest) = self.address.split_at_checked(scheme.len())?;
        start.eq_ignore_ascii_case(scheme).then_some(rest)
    }
}

/// What an address stands for.
struct Meaning {
    /// In place of the address.
    summary: Option<String>,
    fields: Vec<Field>,
}

pub(super) fn decode(record: &Record, payload: View<'_>, decoder: &mut Decoder<'_>) -> Option<Payload> {
    RECORDS.iter().find_map(|decode| decode(record, payload, decoder))
}

/// Gives the address, which is the last of the fields, its parts.
pub(super) fn explain_link(link: &Link<'_>, decoded: &mut Payload, decoder: &mut Decoder<'_>) {
    let Some(Meaning { summary, mut fields }) = LINKS.iter().find_map(|decode| decode(link, decoder)) else { return };
    let Some(address) = decoded.fields.last_mut() else { return };
    fields.retain(|field| !field.ranges.is_empty());
    let rest = field::uncovered(&fields, &address.ranges);
    if !rest.is_empty() {
        fields.push(Field::new("Other text", "", rest, Role::Type));
    }
    address.set_children(fields);
    address.value = decoded.summary.clone().into();
    if let Some(summary) = summary {
        decoded.summary = summary;
    }
}
