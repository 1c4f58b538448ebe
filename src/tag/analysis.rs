//! What an image means: the result of decoding it.

use std::ops::Range;

use super::survey::Survey;
use super::{Image, Slot};
use crate::field::{self, Code, Field, Finding, Gathered, Ranges, Severity};
use crate::ndef::phone::Preview;
use crate::ndef::types::wifi;
use crate::ndef::{Entry, Message, Salvage, secret};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum State {
    /// Too little was read to tell.
    #[default]
    Unread,
    Blank,
    NotFormatted,
    /// Formatted, but with something other than a message in it.
    NoMessage,
    Empty,
    Message,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            Self::Unread => "not fully read",
            Self::Blank => "blank",
            Self::NotFormatted => "not formatted",
            Self::NoMessage => "formatted, no message",
            Self::Empty => "formatted but empty",
            Self::Message => "holds a message",
        }
    }
}

/// Why some bytes are not ordinary data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Guard {
    /// Set by the maker, or out of our reach.
    Factory,
    /// Reads as zeros whatever it holds.
    Secret,
    Lock,
    Capabilities,
    Configuration,
    Trailer,
}

/// What a chip keeps others out with. `secret` is what its documents call that: a password or a key.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Protection {
    /// The chip has none that we know of.
    #[default]
    NotOffered,
    Off {
        secret: &'static str,
    },
    Writes {
        secret: &'static str,
    },
    Reads {
        secret: &'static str,
    },
    /// The bytes that would tell were not read.
    Unread {
        secret: &'static str,
    },
    /// Each sector has its keys.
    Sectors {
        unopened: Vec<usize>,
    },
}

/// What is known of the MAC that the chip put into its link for this reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TapCheck {
    Good {
        counter: Option<u32>,
    },
    /// Under the keys that were given.
    Wrong,
    /// The factory's keys do not give it, and no others were given.
    NeedsKeys,
}

#[derive(Clone, Debug)]
pub(crate) struct Guarded {
    pub range: Range<usize>,
    pub guard: Guard,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Analysis {
    pub tree: Vec<Field>,
    /// The most serious first.
    pub findings: Vec<Finding>,
    pub state: State,
    /// The message as its container delimits it.
    pub message: Option<Vec<u8>>,
    pub records: Message,
    pub phones: Preview,
    /// In a line, what the tag holds in a maker's own format in place of a message.
    pub vendor_data: Option<String>,
    /// Where a message can go.
    pub slot: Option<Slot>,
    /// The largest message, where that is known.
    pub capacity: Option<usize>,
    /// The first unknown byte that stands between us and the message.
    pub missing: Option<usize>,
    /// The bytes of the message itself, once its length is known.
    pub message_place: Ranges,
    /// The first unknown byte that hides whether other TLVs follow the message.
    pub follower_missing: Option<usize>,
    /// The tag declares that it is not to be written.
    pub read_only: bool,
    pub locked: Ranges,
    /// Writable only after the password, or on some chips a key.
    pub protected: Ranges,
    pub protection: Protection,
    /// Bytes that even a healthy, open tag keeps to itself.
    pub never_shown: Ranges,
    /// Whether the maker has signed the UID, where that can be checked.
    pub is_original: Option<bool>,
    /// On a chip that is in no table, what may not be user memory. It is never written.
    pub unproven: Ranges,
    /// Overlaid by the chip on every read.
    pub mirrored: Ranges,
    pub tap: Option<TapCheck>,
    pub guards: Vec<Guarded>,
}

impl Analysis {
    pub fn of(image: &Image) -> Self {
        Self::default().redone_for(image)
    }

    /// The analysis of `image`, made from this one's records as far as they are the same.
    pub fn redone_for(self, image: &Image) -> Self {
        let salvage = self.message.map(|message| Salvage::new(message, self.tree, self.records.entries));
        let mut survey = Survey::new(image, salvage.unwrap_or_default());
        image.layout.family().decode(&mut survey);
        survey.finish()
    }

    pub fn errors(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.severity() == Severity::Error)
    }

    pub fn has_errors(&self) -> bool {
        self.errors().next().is_some()
    }

    /// Whether the message can never be replaced.
    pub fn is_locked(&self) -> bool {
        let start = self.slot.as_ref().and_then(|slot| slot.ranges.start());
        self.read_only || start.is_some_and(|start| self.locked.contains(start))
    }

    pub fn count(&self, code: Code) -> usize {
        self.findings.iter().filter(|finding| finding.code == code).count()
    }

    pub fn guard_at(&self, offset: usize) -> Option<Guard> {
        let guarded = self.guards.iter().find(|guarded| guarded.range.contains(&offset))?;
        Some(guarded.guard)
    }

    pub fn guarded_by(&self, guard: Guard) -> Ranges {
        self.guards.iter().filter(|guarded| guarded.guard == guard).map(|guarded| guarded.range.clone()).collect()
    }

    /// Every byte that is or may be a key or a password: those in the tree, one among leftovers, and those
    /// that the family suspects.
    pub fn secrets(&self, image: &Image) -> Ranges {
        self.secrets_in(image, &(0..image.memory.len()).into())
    }

    /// At least those [`Self::secrets`] that lie in `wanted`.
    pub fn secrets_in(&self, image: &Image, wanted: &Ranges) -> Ranges {
        let guarded: Ranges = self.guards.iter().map(|guarded| guarded.range.clone()).collect();
        let data = Ranges::from(0..image.memory.len()).without(&guarded).without(&self.message_place);
        let gathered = Gathered::from_memory(image.memory.zero_filled(), &data);
        let bytes = gathered.view();
        let stray: Vec<_> =
            wifi::stray_keys(&bytes).chain(secret::find(&bytes)).map(|key| bytes.slice(key).ranges()).collect();
        let suspected = image.layout.family().possible_secrets(image, &guarded);
        let declared = field::secret_ranges(&self.tree, wanted);
        Ranges::union(stray.iter().chain([&declared, &suspected]))
    }

    /// A line for each record, or the state where there are none.
    pub fn summary(&self) -> Vec<String> {
        const MOST_LINES: usize = 12;
        let entries = &self.records.entries;
        if entries.is_empty() {
            return vec![self.vendor_data.clone().unwrap_or_else(|| format!("({})", self.state.name()))];
        }
        let mut lines: Vec<_> = entries.iter().take(MOST_LINES).map(summary_line).collect();
        if entries.len() > MOST_LINES {
            lines.push(format!("and {} more", entries.len() - MOST_LINES));
        }
        lines
    }
}

fn summary_line(entry: &Entry) -> String {
    match entry.summary.as_str() {
        "" => entry.type_name.to_owned(),
        summary => format!("{}: {summary}", entry.type_name),
    }
}
