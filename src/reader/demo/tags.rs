//! The tags that lie beside the demo reader.

use crate::ndef::form::{Content, Forms};
use crate::ndef::types::poster::Poster;
use crate::ndef::types::signed_link::SignedLink;
use crate::ndef::types::text::Text;
use crate::ndef::types::uri::Uri;
use crate::ndef::types::wifi::{Security, Wifi};

use crate::tag::family::type4::{Spec, dna};
use crate::tag::plan::{Job, Plan, WriteOptions};
use crate::tag::{Analysis, Chip, Fact, Image, Kind, Layout, factory};

pub(crate) struct DemoTag {
    /// Its name on the command line.
    pub key: &'static str,
    pub label: &'static str,
    chip: &'static str,
    contents: Contents,
}

enum Contents {
    Blank,
    Message(fn() -> Vec<Content>),
    /// A message whose two lengths are one short, as a much-copied tutorial has them.
    Broken,
    /// The chip with its own settings and keys, and a message as Tagscope would write it.
    Dna(fn() -> Vec<Content>),
    BankCard,
}

fn link() -> Vec<Content> {
    vec![Content::Uri(Uri("https://example.com".into()))]
}

fn signed_link() -> Vec<Content> {
    vec![Content::SignedLink(SignedLink::new("https://example.com/check"))]
}

fn poster() -> Vec<Content> {
    vec![Content::Poster(Poster::new("https://example.com/exhibition", "Spring exhibition"))]
}

fn wifi() -> Vec<Content> {
    vec![Content::Wifi(Wifi::new("Guests", "example-key", Security::Wpa2))]
}

fn link_and_text() -> Vec<Content> {
    [link(), vec![Content::Text(Text::english("Shelf 12"))]].concat()
}

#[rustfmt::skip]
pub(crate) static DEMO_TAGS: [DemoTag; 14] = [
    DemoTag { key: "ntag215", label: "NTAG215 with a link", chip: "NTAG215", contents: Contents::Message(link) },
    DemoTag { key: "ntag213", label: "NTAG213, empty", chip: "NTAG213", contents: Contents::Message(Vec::new) },
    DemoTag { key: "ntag216", label: "NTAG216 with Wi-Fi", chip: "NTAG216", contents: Contents::Message(wifi) },
    DemoTag { key: "broken", label: "NTAG213 with a fault", chip: "NTAG213", contents: Contents::Broken },
    DemoTag { key: "ultralight", label: "Ultralight, blank", chip: "Ultralight", contents: Contents::Blank },
    DemoTag { key: "classic", label: "Classic 1K with a poster", chip: "Classic 1K", contents: Contents::Message(poster) },
    DemoTag { key: "classic-blank", label: "Classic 4K, blank", chip: "Classic 4K", contents: Contents::Blank },
    DemoTag { key: "type4", label: "NTAG 424 DNA with a link", chip: "NTAG 424 DNA", contents: Contents::Dna(link) },
    DemoTag { key: "desfire", label: "DESFire, factory-fresh", chip: "DESFire 2K", contents: Contents::Blank },
    DemoTag { key: "slix2", label: "ICODE SLIX2 with two records", chip: "SLIX2", contents: Contents::Message(link_and_text) },
    DemoTag { key: "felica", label: "FeliCa Lite-S with a link", chip: "FeliCa Lite-S", contents: Contents::Message(link) },
    DemoTag { key: "topaz", label: "Topaz 512 with a poster", chip: "Topaz 512", contents: Contents::Message(poster) },
    DemoTag { key: "bank-card", label: "A bank card", chip: "", contents: Contents::BankCard },
    DemoTag { key: "signed", label: "NTAG 424 DNA with a signed link", chip: "NTAG 424 DNA", contents: Contents::Dna(signed_link) },
];

/// A chip that answers for its identity as the real one does: formatted and holding `message`, or else blank.
pub(crate) fn tag(chip: &'static Chip, serial: u32, message: Option<&[u8]>) -> Image {
    let mut image = if message.is_some() { factory::empty(chip, serial) } else { factory::blank(chip, serial) };
    if let Kind::Type4(Spec::Version { kind, storage }) = chip.kind {
        let part = [4, kind, 1, 0x33, 0, storage, 5];
        image.set_fact(Fact::Version, &[&part[..], &part, &image.uid().unwrap_or_default(), &[0; 7]].concat());
    }
    let Some(message) = message else { return image };
    image.with_message(&Analysis::of(&image), message).unwrap_or(image)
}

impl DemoTag {
    /// Each `number` gives another UID.
    pub fn image(&self, number: u32) -> Image {
        let serial = 0x5eed_0000_u32.wrapping_add(number);
        let Some(chip) = Chip::named(self.chip) else {
            let mut card = Image::new(Layout::Type4, Vec::new());
            card.set_fact(Fact::Uid, &serial.to_be_bytes());
            return card;
        };
        match self.contents {
            Contents::Blank | Contents::BankCard => tag(chip, serial, None),
            Contents::Message(records) => tag(chip, serial, Some(&Forms::of(records()).encode())),
            Contents::Dna(records) => {
                let mut image = tag(chip, serial, None);
                dna::furnish(&mut image);
                let job = Job::Write(Forms::of(records()).encode(), WriteOptions::default());
                Plan::new(&image, &job).map_or(image, |plan| plan.target)
            }
            Contents::Broken => {
                let mut image = tag(chip, serial, Some(&Forms::of(link()).encode()));
                let start = Analysis::of(&image).message_place.start().unwrap_or(1);
                for length in [start - 1, start + 2] {
                    image.memory.set(length, image.memory.byte(length).map(|byte| byte - 1));
                }
                image
            }
        }
    }
}
