//! An analysis in the making, with the steps that every layout shares.

use std::ops::Range;

use super::analysis::Guarded;
use super::memory::onward;
use super::{Analysis, Fact, Guard, Image, Memory, Protection, Slot, State, misplaced, originality};
use crate::field::{self, Code, Field, Finding, Findings, Fix, Gathered, Label, Ranges, Role, View, text};
use crate::ndef::phone::{Line, Obstacles, Preview};
use crate::ndef::{self, Salvage};

pub(crate) struct Survey<'a> {
    pub image: &'a Image,
    pub memory: &'a Memory,
    pub findings: Findings,
    pub obstacles: Obstacles,
    pub out: Analysis,
    /// An unread byte that may say that the data area is larger than it seems.
    pub hidden_extent: Option<usize>,
    /// The data area goes on past the bytes at hand, or past those that are sure to be part of it.
    pub has_partial_area: bool,
    salvage: Salvage,
}

impl<'a> Survey<'a> {
    pub fn new(image: &'a Image, salvage: Salvage) -> Self {
        Self {
            image,
            memory: &image.memory,
            findings: Findings::default(),
            obstacles: Obstacles::default(),
            out: Analysis::default(),
            hidden_extent: None,
            has_partial_area: false,
            salvage,
        }
    }

    pub fn report(&mut self, code: Code, ranges: impl Into<Ranges>, text: impl Into<String>) -> &mut Finding {
        self.findings.add(code, ranges.into().below(self.memory.len()), text)
    }

    pub fn guard(&mut self, range: Range<usize>, guard: Guard) {
        self.out.guards.push(Guarded { range, guard });
    }

    /// Guards all from `start` on, however far the memory turns out to go.
    pub fn guard_from(&mut self, start: usize, guard: Guard) {
        self.guard(onward(start), guard);
    }

    /// A field that `describe` explains if all of it was read. It has no ranges if it lies past the end.
    pub fn field<V: Into<Label>>(
        &self,
        label: impl Into<Label>,
        ranges: impl Into<Ranges>,
        role: Role,
        describe: impl FnOnce(&[u8]) -> V,
    ) -> Field {
        let ranges = ranges.into();
        let present = ranges.below(self.memory.len());
        match self.memory.first_unknown(&ranges) {
            Some(_) => Field::new(label, "not read", present, Role::Unknown),
            None => Field::new(label, describe(&self.gather(&ranges).view()), present, role),
        }
    }

    pub fn hex(&self, label: impl Into<Label>, ranges: impl Into<Ranges>, role: Role) -> Field {
        self.field(label, ranges, role, text::hex_preview)
    }

    /// A one-byte field, to which `explain` adds bit fields if it was read.
    pub fn bits(&self, label: impl Into<Label>, offset: usize, explain: impl FnOnce(Field, u8) -> Field) -> Field {
        let field = self.hex(label, offset, Role::Control);
        match self.memory.byte(offset) {
            Some(byte) => explain(field, byte),
            None => field,
        }
    }

    pub fn gather(&self, ranges: &Ranges) -> Gathered {
        Gathered::from_memory(self.memory.zero_filled(), ranges)
    }

    /// The bytes along `ranges`, up to the first unknown one.
    pub fn gather_known(&self, ranges: &Ranges) -> Gathered {
        match self.memory.first_unknown(ranges) {
            Some(unknown) => self.gather(&ranges.below(unknown)),
            None => self.gather(ranges),
        }
    }

    pub fn push(&mut self, field: Field) {
        if !field.ranges.is_empty() {
            self.out.tree.push(field);
        }
    }

    pub fn push_group(&mut self, label: impl Into<Label>, value: impl Into<Label>, children: Vec<Field>) {
        self.push(group(label, value, children));
    }

    /// Bytes that belong to no structure: free, holding something, or unread.
    pub fn remainder(&self, ranges: &Ranges, label: &'static str) -> Vec<Field> {
        const SECRET_REACH: usize = 128;
        let ranges = ranges.below(self.memory.len());
        let unread = Ranges::of_offsets(ranges.offsets().filter(|offset| self.memory.byte(*offset).is_none()));
        let known = ranges.without(&unread);
        let bytes = self.gather(&known);
        let used = bytes.view().iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
        let sized = |label, ranges: Ranges, role| Field::new(label, text::count(ranges.len(), "byte"), ranges, role);
        let data = bytes.view().slice(0..used);
        // A secret may start in the message just before.
        let start = known.start().unwrap_or(0);
        let before = &self.memory.zero_filled()[start.saturating_sub(SECRET_REACH)..start];
        let is_secret = ndef::secret::reaches(&[before, &data].concat(), before.len());
        let fields = [
            data.data_field(label, Role::Unused).secret_if(is_secret),
            sized("Free", known.skip(used), Role::Unused),
            sized("Not read", unread, Role::Unknown),
        ];
        fields.into_iter().filter(|field| !field.ranges.is_empty()).collect()
    }

    pub fn push_remainder(&mut self, ranges: &Ranges) {
        for field in self.remainder(ranges, "Other data") {
            self.push(field);
        }
    }

    /// Notes that nothing shows the bytes from `offset` on to be user memory. A dump may still be edited there.
    pub fn doubt_from(&mut self, offset: usize) {
        self.out.unproven = onward(offset).into();
        let is_from_reader = self.image.fact(Fact::Atr).is_some();
        if is_from_reader && let Some(slot) = &mut self.out.slot {
            slot.ranges = slot.ranges.below(offset);
        }
    }

    /// For fields that are changed after they are decoded, and so cannot be used again.
    pub fn decode_afresh(&mut self) {
        self.salvage = Salvage::default();
    }

    /// Notes that the message cannot be found until `offset` is read.
    pub fn lacks(&mut self, offset: usize) {
        self.out.missing.get_or_insert(offset);
    }

    /// Settles the state of a tag that has no NDEF structure; `marker` is where that would be declared.
    pub fn unformatted(&mut self, marker: impl Into<Ranges>, user_memory: &Ranges) {
        let mut contents = user_memory.offsets().filter_map(|offset| self.memory.byte(offset));
        if contents.all(|byte| byte == 0 || byte == 0xff) {
            self.out.state = State::Blank;
            let text = match self.memory.first_unknown(user_memory) {
                None => "The tag is blank: it has no data, and is not yet formatted for NDEF.",
                Some(_) => "The tag is not yet formatted for NDEF, and what was read of it is blank.",
            };
            self.report(Code::Blank, marker, text);
        } else {
            self.out.state = State::NotFormatted;
            self.report(Code::NotFormatted, marker, "The tag is not formatted for NDEF; its data is of another kind.");
            self.find_misplaced(user_memory, "the tag is not formatted");
        }
    }

    /// Reports a whole message among `ranges`, where no phone looks because of `why`. True if there is one.
    pub fn find_misplaced(&mut self, ranges: &Ranges, why: &str) -> bool {
        let gathered = self.gather(&ranges.below(self.memory.len()));
        let bytes = gathered.view();
        let Some(found) = misplaced::find(&bytes).map(|place| bytes.slice(place)) else { return false };
        let Some(start) = found.ranges().start().filter(|_| self.memory.first_unknown(&found.ranges()).is_none())
        else {
            return false;
        };
        let text =
            format!("A whole message lies at {}, where no phone looks: {why}.", self.image.places(&start.into()));
        let fix = Fix::Message(found.to_vec());
        self.report(Code::MessageMisplaced, found.slice(0..1), text).offer("Put it where phones look", fix);
        true
    }

    pub fn read_only(&mut self, marker: impl Into<Ranges>) {
        self.out.read_only = true;
        self.report(Code::ReadOnly, marker, "The tag is marked read-only.");
    }

    /// Decodes the message that `length` says has `claimed` bytes at the start of `room`.
    pub fn message(&mut self, room: &Ranges, claimed: usize, length: &Ranges) -> Vec<Field> {
        let overruns = claimed > room.len();
        if overruns && self.hidden_extent.is_none() {
            self.report_overrun(room, claimed, length);
        }
        let place = room.slice(0..claimed);
        let gathered = self.gather_known(&place);
        let bytes = gathered.view();
        self.out.message_place = place.clone();
        if let Some(unread) = self.memory.first_unknown(&place).or(self.hidden_extent.filter(|_| overruns)) {
            self.lacks(unread);
            let text = format!("Only the first {} of the message's {claimed} bytes were read.", bytes.len());
            self.report(Code::MessageUnread, length.clone(), text);
            let mut fields = self.records_without_findings(bytes);
            fields.extend(self.remainder(&place.skip(bytes.len()), "Rest of the message"));
            return fields;
        }
        self.out.message = Some(bytes.to_vec());
        if claimed == 0 {
            self.out.state = State::Empty;
            self.report(Code::Empty, length.clone(), "The tag is formatted but empty: it holds no message.");
        } else {
            self.out.state = State::Message;
        }
        let (fields, records) = ndef::decode_again(bytes, &mut self.findings, std::mem::take(&mut self.salvage));
        self.out.records = records;
        fields
    }

    /// Decodes records that are cut off or out of place, whose faults are likely faults of that.
    pub fn records_without_findings(&mut self, bytes: View<'_>) -> Vec<Field> {
        let (fields, records) = ndef::decode(bytes, &mut Findings::default());
        self.out.records = records;
        fields
    }

    fn report_overrun(&mut self, room: &Ranges, claimed: usize, length: &Ranges) {
        let text = format!("The length says {}, but only {} fit.", text::count(claimed, "byte"), room.len());
        let gathered = self.gather_known(room);
        let bytes = gathered.view();
        let finding = self.report(Code::LengthOverrun, length.clone(), text);
        if let Some(extent) = ndef::extent(&bytes) {
            finding.offer(format!("Set the length to {extent}"), Fix::Message(bytes[..extent].to_vec()));
        }
    }

    /// Reports a length that stops short of where the records end. True if it does.
    pub fn check_too_short(&mut self, room: &Ranges, claimed: usize, length: &Ranges, filler: u8) -> bool {
        let bytes = self.gather_known(room);
        let bytes = bytes.view();
        let is_filler = |at: usize| bytes.get(at).is_none_or(|byte| *byte == filler);
        let Some(extent) = ndef::extent(&bytes) else { return false };
        if extent <= claimed || is_filler(claimed) || !is_filler(extent) {
            return false;
        }
        // The records' own complaints are this fault seen from inside, and their repairs would cut the message.
        let place = room.slice(0..claimed);
        self.findings.0.retain(|finding| !finding.ranges.iter().any(|range| place.overlaps(&range)));
        let text = format!("The length says {}, but the records take {extent}.", text::count(claimed, "byte"));
        let fix = Fix::Message(bytes[..extent].to_vec());
        self.report(Code::LengthTooShort, length.clone(), text).offer(format!("Set the length to {extent}"), fix);
        true
    }

    /// The unused end of a data area, with a note if an old message or other data lies there.
    pub fn leftovers(&mut self, ranges: &Ranges) -> Vec<Field> {
        const LABEL: &str = "Leftover data";
        let fields = self.remainder(ranges, LABEL);
        if let Some(data) = fields.first().filter(|field| field.label == LABEL) {
            let size = text::count(data.ranges.len(), "byte");
            let text =
                format!("{size} after the message hold an older message or a vendor's data. Phones ignore them.");
            self.report(Code::LeftoverData, data.ranges.clone(), text);
        }
        fields
    }

    fn facts(&mut self) -> Vec<Field> {
        let image = self.image;
        let mut fields = Vec::new();
        for (fact, value) in &image.facts {
            if let Some(field) = image.layout.family().explain_fact(*fact, value) {
                fields.push(field);
                continue;
            }
            let shown = match fact {
                Fact::TapCheck => continue,
                Fact::Uid if image.stored_uid().as_ref() == Some(value) => continue,
                Fact::Uid => text::hex_with(value, ":"),
                Fact::Version => {
                    let parts = image.layout.family().explain_version(value);
                    fields.push(Field::fact(fact.name(), text::hex_preview(value)).with(parts));
                    continue;
                }
                Fact::Signature => format!("{}: {}", self.signature_verdict(value), text::hex_preview(value)),
                Fact::Counter0 | Fact::Counter1 | Fact::Counter2 => text::little_endian(value).to_string(),
                Fact::BlockLocks => format!("{} locked", value.iter().filter(|lock| **lock & 1 != 0).count()),
                _ => text::hex_preview(value),
            };
            fields.push(Field::fact(fact.name(), shown));
        }
        fields
    }

    fn signature_verdict(&mut self, signature: &[u8]) -> &'static str {
        self.out.is_original = originality::verify(self.image, signature);
        match self.out.is_original {
            Some(true) => "NXP signed this UID",
            Some(false) => {
                let text = "The originality signature is not NXP's for this UID: a compatible chip, or an edited dump.";
                self.report(Code::SignatureInvalid, Ranges::default(), text);
                "not valid"
            }
            None => "not checked",
        }
    }

    pub fn finish(mut self) -> Analysis {
        let rest = field::uncovered(&self.out.tree, &(0..self.memory.len()).into());
        let rest = self.remainder(&rest, "Other data");
        self.out.tree.extend(rest);
        let facts = self.facts();
        if !facts.is_empty() {
            self.out.tree.push(Field::fact("Chip details", text::preview(self.image.chip_name())).with(facts));
        }
        if !self.image.is_fragment() && self.hidden_extent.is_none() && !self.has_partial_area {
            self.out.capacity = self.out.slot.as_ref().and_then(Slot::capacity);
        }
        self.report_unread();
        self.report_locked();
        self.out.phones = self.phones();
        self.out.findings = self.findings.0;
        self.out.findings.sort_by_key(Finding::severity);
        self.out
    }

    fn report_unread(&mut self) {
        let unread = self.memory.unknown_ranges().without(&self.out.never_shown);
        if unread.is_empty() {
            return;
        }
        let mut text = format!("{} of {} bytes were not read, and show as ??.", unread.len(), self.memory.len());
        if let Protection::Sectors { unopened } = &self.out.protection
            && !unopened.is_empty()
        {
            let sectors = text::numbered("sector", unopened.iter().copied());
            text = format!("Nothing is known of {sectors}. {text}");
        }
        self.report(Code::BytesUnread, unread, text);
    }

    fn report_locked(&mut self) {
        const LONGEST_LIST: usize = 80;
        self.out.locked = self.out.locked.below(self.memory.len());
        if !self.out.locked.is_empty() {
            let places = text::shorten(&self.image.places(&self.out.locked), LONGEST_LIST).into_owned();
            self.report(Code::Locked, self.out.locked.clone(), format!("Locked against writing: {places}."));
        }
    }

    fn phones(&self) -> Preview {
        Preview::same(match self.out.state {
            State::Message => return Preview::of(&self.out.records, &self.obstacles),
            State::Unread => Line::unknown("Not known: the message was not fully read."),
            State::Empty => Line::nothing("the message is empty"),
            State::NoMessage => Line::nothing("there is no NDEF message where phones look for one"),
            State::Blank | State::NotFormatted => Line::nothing("the tag is not formatted for NDEF"),
        })
    }
}

/// A parent for those of `children` that lie inside the image.
pub(super) fn group(label: impl Into<Label>, value: impl Into<Label>, mut children: Vec<Field>) -> Field {
    children.retain(|child| !child.ranges.is_empty());
    Field::group(label, value, children)
}
